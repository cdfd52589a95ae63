"""Flags that few runs use. The elections and the map are simulated."""

import io

import pandas as pd
import pytest

from tests import maps
from tests.facts import states


def test_a_training_set_with_other_columns_is_read_without_the_flags(
    cli, corpus, corpus_file, tmp_path
):
    table = corpus.results.table.query("election == 'Simulated 001'").drop(columns="won")
    table.to_csv(tmp_path / "usual.csv", index=False)
    table.rename(columns={"votes": "n"}).to_csv(tmp_path / "other.csv", index=False)
    rest = "--reference", corpus_file, "--format", "csv"
    run = cli("audit", tmp_path / "other.csv", "--votes", "n", *rest)
    assert states(run.err, "Training set", "without those flags")
    assert run.out == cli("audit", tmp_path / "usual.csv", *rest).out != ""


@pytest.mark.parametrize(
    ("flags", "facts"),
    [
        (["--where", "year"], ("--where year", "COLUMN=VALUE")),
        (["--model", "m.gkm", "--strata", "banded"], ("--model", "strata")),
        (["--encoding", "klingon"], ("'klingon'",)),
        (["--parties", "A,B", "--votes", "votes"], ("--parties",)),
    ],
)
def test_flags_that_cannot_be_followed(cli, corpus_file, flags, facts):
    run = cli("audit", corpus_file, *flags)
    assert (run.code, run.out) == (2, "")
    assert states(run.err, *facts)


@pytest.fixture
def plans_test(cli, tmp_path):
    state = maps.daves_zip(tmp_path)
    plan = pd.DataFrame({"GEOID20": maps.IDS, "District": maps.PLAN + 1})
    plan.to_csv(tmp_path / "plan.csv", index=False)
    common = "--plan", tmp_path / "plan.csv", "--plans", 200, "--ignore-counties"
    return lambda *flags: cli("plans", "test", state, *common, *flags)


@pytest.mark.parametrize(
    ("table", "title"), [("ranks", "Margins for"), ("groups", "Shares of the group")]
)
def test_the_longer_tables_of_a_plan_are_shown_only_if_asked_for(plans_test, table, title):
    assert title in plans_test("--table", table).out
    assert title not in plans_test().out


def test_the_natural_bias_of_each_election(plans_test, corpus_file):
    run = plans_test("--reference", corpus_file, "--format", "csv")
    parties = pd.read_csv(io.StringIO(run.out))
    assert parties.election.nunique() > 1
    expected = parties.fair_mean - parties.expected_seats
    assert parties.natural_bias.tolist() == pytest.approx(expected.tolist(), abs=1e-3)
    assert "Natural bias" in plans_test("--reference", corpus_file).out
