"""What the commands print is what the library gives."""

import io

import pandas as pd
import pytest

import gerrykern as gk


def test_the_ranking_marks_just_the_elections_that_the_index_flags(cli, corpus_file, audited):
    lines = cli("audit", corpus_file, "--top", 120).out.splitlines()
    marked = {" ".join(line.split()[:2]) for line in lines if line.rstrip().endswith(" !")}
    assert marked == set(audited.elections.query("flagged").election) != set()


def test_a_weighted_sweep_weighs_parties_by_their_votes(cli, corpus_file, audited):
    parties = audited.parties
    X, y = parties[["vote_share", "threshold"]], parties.seat_share
    for flags, weight in (([], None), (["--weighted"], parties.weight)):
        run = cli("sweep", corpus_file, "--k", 40, "--scale", 1, "--format", "csv", *flags)
        expected = gk.cv_score(X, y, 40, cv_weight=weight)
        assert pd.read_csv(io.StringIO(run.out)).score.item() == pytest.approx(expected, rel=1e-4)
