"""``sweep`` on a table of numbers. The rows are made up."""

import io

import numpy as np
import pandas as pd
import pytest

import gerrykern as gk
from tests.facts import states

GRID = ("--k", 10, "--scale", 1, "--format", "csv")


@pytest.fixture
def table():
    rng = np.random.default_rng(0)
    rows = pd.DataFrame(rng.normal(1, 1, (60, 3)).round(3), columns=["a", "b", "y"])
    return rows.assign(y=rows.a + rows.y)


def scores(outcome):
    assert outcome.code == 0, outcome.err
    return pd.read_csv(io.StringIO(outcome.out)).score.tolist()


@pytest.mark.parametrize(
    "form", [{"index": False}, {}, {"index": False, "sep": ";", "decimal": ","}]
)
def test_the_last_column_is_predicted_from_the_others(cli, table, tmp_path, form):
    table.to_csv(path := tmp_path / "rows.csv", **form)
    outcome = cli("sweep", path, *GRID)
    assert scores(outcome) == pytest.approx(
        [gk.cv_score(table[["a", "b"]], table.y, 10, 1, "aicc")]
    )
    assert states(outcome.err, "Predicting", "'y'", "'a', 'b'", "60 rows")


def test_named_columns_floors_and_bandwidths(cli, table, tmp_path):
    table = table.assign(w=np.arange(60) % 4, subject=list("pqrst") * 12)
    table.to_excel(path := tmp_path / "rows.xlsx", index=False)
    named = (
        "--response",
        "a",
        "--predictors",
        "y,b",
        "--sample-weight",
        "w",
        "--groups",
        "subject",
    )
    rules = ("--min-radius", "0.01,0.9", "--bandwidth", "per_column,adaptive")
    given = {"sample_weight": table.w, "groups": table.subject, "min_radius": [[0.01], [0.9]]}
    given["bandwidth"] = ["per_column", "adaptive"]
    expected = gk.sweep(table[["y", "b"]], table.a, 10, 1, "aicc", **given).score.tolist()
    assert scores(cli("sweep", path, *GRID, *named, *rules)) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("cell", "facts"),
    [
        ("", ["row 7", "no value", "'b'", "--drop-incomplete"]),
        ("tall", ["row 7", "'b'", "'tall'"]),
        ("1,234", ["thousands"]),
        ("1e999", ["row 7", "'b'", "'1e999'"]),
    ],
)
def test_a_cell_that_is_no_number(cli, table, tmp_path, cell, facts):
    table = table.astype(str)
    table.loc[5, "b"] = cell
    table.to_csv(path := tmp_path / "rows.csv", index=False)
    outcome = cli("sweep", path, "--response", "y")
    assert outcome.code == 2 and states(outcome.err, *facts)
    dropped = cli("sweep", path, "--response", "y", "--drop-incomplete")
    assert ("Dropped 1 row" in dropped.err, dropped.code) == ((False, 2) if cell else (True, 0))


def test_what_is_not_taken_for_a_table(cli, table, tmp_path):
    table.to_csv(path := tmp_path / "rows.csv", index=False, header=False)
    assert "has no header" in cli("sweep", path, "--response", "y").err
    assert cli("sweep", path, "--columns", "a,b,y", "--response", "y").code == 0
    filtered = cli("sweep", path, "--response", "y", "--where", "a=1")
    assert filtered.code == 2 and states(filtered.err, "--where", "election results")


def test_parties_are_grouped_by_election(cli, corpus_file):
    apart, together = (
        cli("sweep", corpus_file, "--k", 300, *GRID[2:], *more)
        for more in ((), ("--groups", "election"))
    )
    assert scores(apart) != scores(together) == pytest.approx(scores(apart), abs=0.2)
