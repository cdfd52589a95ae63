"""What a verdict's sentence says, and of whom."""

import re

import numpy as np
import pandas as pd
import pytest

import gerrykern as gk
from gerrykern.detect import wording
from gerrykern.detect.margin.sentences import MISSED
from tests.facts import states
from tests.samples import two_way, with_gaps


@pytest.fixture(scope="module")
def many(corpus):
    tables = [with_gaps(seed, f"Gaps {seed}") for seed in range(200)]
    audit = gk.audit(pd.concat([*tables, corpus.results.table.drop(columns="won")]))
    parties = dict(list(audit.margins.set_index("party").groupby("election")))
    rows = wording.ranked(audit).dropna(subset="p_value").itertuples()
    return [(row, parties[row.election]) for row in rows]


def first_named(sentence):
    return re.search(r": (.+?) (won|has a lasting) ", sentence)[1]


def test_a_map_that_would_survive_a_bad_year_is_told_by_its_edge():
    audit = gk.audit(two_way([*np.linspace(60, 66, 12), 22, 25, 28, 30]))
    a = audit.margins.set_index("party").loc["A"]
    assert a.edge_p_value < a.p_value
    assert first_named(audit.sentence()) == "A"
    assert states(
        audit.sentence(), "Odd is unusual", "edge", f"{round(a.edge, 1):g} seats", "won 12", 16
    )


def test_a_map_of_thin_wins_is_told_by_its_seats():
    audit = gk.audit(two_way([*[50.3] * 22, *np.linspace(30, 45, 9), *np.linspace(55, 70, 9)]))
    assert states(audit.sentence(), "Odd is unusual", "A won 31", 40)
    assert not states(audit.sentence(), "edge")


def test_where_nothing_stands_out_it_is_about_the_largest_party(many):
    quiet = [each for each in many if each[0].verdict == "ordinary" and each[0].p_value > 0.2]
    assert len(quiet) > 100
    for row, parties in quiet:
        assert first_named(row.sentence) == parties.weight.idxmax()
        assert not states(row.sentence, "leans")
        assert not states(row.sentence, "lasting")


def test_an_ordinary_election_leans_up_to_a_fifth_and_says_to_whom(many):
    sides = set()
    for row, parties in many:
        leans = row.verdict == "ordinary" and row.p_value <= 0.2
        assert ("it leans" in row.sentence) == leans
        if leans:
            party = parties.loc[name := first_named(row.sentence)]
            by_edge = f"{name} has a lasting" in row.sentence
            is_up = party.edge > 0 if by_edge else party.seats > party.usual_seats
            assert f"it leans {'towards' if is_up else 'against'} {name}:" in row.sentence
            assert party.seats >= party.usual_low if is_up else party.seats <= party.usual_high
            assert party.edge_p_value < party.p_value or not by_edge
            sides.add((is_up, by_edge))
    assert len(sides) >= 3


def test_a_party_with_too_few_seats_never_gained(many):
    assert {bool(row.gained) for row, _ in many} == {True, False}
    for row, parties in many:
        assert bool(row.gain) == bool(row.gained)
        if row.gained:
            assert row.gain.startswith((f"{row.gained} won ", f"{row.gained} has an edge of "))
            party = parties.loc[row.gained]
            assert party.seats > party.usual_seats or (
                party.seats == party.usual_seats and party.edge > 0
            )


def test_every_ordinary_verdict_says_what_the_test_misses_and_every_estimate_is_owned(many):
    for row, _ in many:
        for words in (f"This test misses {MISSED:.0%}", "gerrykern plans test"):
            assert (words in row.sentence) == (row.verdict == "ordinary")
        assert (f"estimated in {row.estimated} seat" in row.sentence) == (row.estimated > 0)


def test_the_measured_share_is_not_claimed_for_other_settings():
    sentence = gk.audit(two_way(np.linspace(30, 70, 20)), alpha=0.1).sentence()
    assert states(sentence, "default settings", "misses", f"{MISSED:.0%}")


def test_hungary_singapore_and_canada(data):
    hungary, singapore = (
        gk.audit(data / f"tidy/elsewhere/{n}.csv.gz") for n in ("hungary", "singapore")
    )
    assert states(hungary.sentence("Hungary 2018"), "FIDESZ-KDNP won 91", 106)
    assert (
        "People's Action"
        not in wording.ranked(singapore).set_index("election").gain["Singapore 2001"]
    )
    canada = gk.audit(data / "raw/canada-2021/table_tableau12.csv")
    assert canada.elections.verdict.item() == "ordinary"
    assert "leans towards Liberal" in canada.sentence()
