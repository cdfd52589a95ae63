"""Rows that are left out together: groups that the caller names, and copies."""

import numpy as np
import pandas as pd
import pytest

import gerrykern as gk
from gerrykern.smoothing.choosing.copies import groups_of_copies
from gerrykern.smoothing.sample import Sample
from tests import naive
from tests.facts import states
from tests.samples import SHAPES, sample

CRITERIA = ["kl_aicc", "kl", "l1", "l2", "aicc", "crps"]


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(("n", "method"), [(300, "auto"), (900, "exact"), (900, "tree")])
def test_scores_leave_out_whole_groups(shape, n, method):
    X, y = sample(shape, n)
    groups = (X[:, 0] * 40).round() % 17
    found = gk.sweep(X, y, 30, 1.5, CRITERIA, method, groups=[f"g{each}" for each in groups])
    expected = naive.criteria(X, y, 30, 1.5, groups=groups)
    assert found.score.tolist() == pytest.approx([expected[name] for name in CRITERIA], rel=2e-5)
    assert found.score[3] != pytest.approx(gk.cv_score(X, y, 30, 1.5, "l2"), rel=1e-4)


@pytest.mark.parametrize(
    ("d", "method", "error"),
    [(1, "binned", 2e-3), (2, "binned", 2e-3), (3, "binned", 2e-3), (5, "auto", 1e-6)],
)
def test_grids_and_tiles_leave_out_whole_groups(d, method, error):
    X, y = sample("five_columns", 2500)
    X, y, groups = X[:, :d].repeat(4, axis=0), y.repeat(4), np.arange(10_000) // 8
    given = {"groups": groups, "sample_weight": 1 + np.arange(10_000) % 3}
    found, exact = (
        gk.sweep(X, y, 2000, 0.7, ["l2", "crps"], m, **given) for m in (method, "exact")
    )
    assert found.score.tolist() == pytest.approx(exact.score.tolist(), rel=error)
    assert found.score[0] != exact.score[0]


@pytest.mark.parametrize(
    ("groups", "cause"),
    [
        (["a"] * 4, "just one group"),
        ([1, 2, 3], r"groups .* 4 rows.*\(3,\)"),
        (["a", None, "b", "b"], "missing value at row 1"),
        ([1, 2, np.nan, 2], "missing value at row 2"),
        (pd.array(["a", "b", "a", None], dtype="string"), "missing value at row 3"),
    ],
)
def test_unusable_groups(groups, cause):
    with pytest.raises(gk.InputError, match=cause):
        gk.cv_score([1, 2, 3, 4], [0, 1, 0, 1], 1, groups=groups)


def draw(rng, n, d=2):
    X = rng.random((n, d))
    return X, np.sin(4 * X[:, 0]) + 0.5 * rng.normal(size=n)


def coverage(model, X, y):
    low, high = model.predict(X, quantile=[0.05, 0.95]).T
    return np.mean((low <= y) & (y <= high))


@pytest.mark.parametrize(("n", "d"), [(500, 1), (500, 2), (5000, 2), (2500, 3), (1000, 6)])
@pytest.mark.parametrize("repeats", ["bootstrap", "thrice"])
def test_copies_do_not_collapse_the_fit(n, d, repeats):
    rng = np.random.default_rng(0)
    X, y = draw(rng, n, d)
    rows = rng.integers(0, n, n) if repeats == "bootstrap" else np.arange(n) // 3
    assert coverage(gk.ConditionalCDF().fit(X[rows], y[rows]), *draw(rng, 2000, d)) > 0.8


@pytest.mark.parametrize("d", [1, 2, 5])
def test_many_copies_of_few_rows_do_not_collapse_the_fit(d):
    rng = np.random.default_rng(0)
    X, y = (each.repeat(10, axis=0) for each in draw(rng, 40, d))
    assert coverage(gk.ConditionalCDF().fit(X, y), *draw(rng, 2000, d)) > 0.6


def test_a_bootstrap_does_not_collapse_a_fit_whose_groups_part_the_copies():
    rng = np.random.default_rng(0)
    (X, y), rows = draw(rng, 500), rng.integers(0, 500, 500)
    model = gk.ConditionalCDF().fit(X[rows], y[rows], groups=np.arange(500) // 5)
    assert coverage(model, *draw(rng, 2000)) > 0.8


def test_groups_keep_subjects_from_predicting_themselves():
    rng = np.random.default_rng(0)
    X, y = (each.repeat(5, axis=0) for each in draw(rng, 300))
    X, y, new = X + rng.normal(0, 0.002, X.shape), y + rng.normal(0, 0.05, 1500), draw(rng, 2000)
    together = gk.ConditionalCDF().fit(X, y, groups=np.arange(1500) // 5)
    assert coverage(gk.ConditionalCDF().fit(X, y), *new) < 0.5 < 0.8 < coverage(together, *new)


def with_real_ties(kind, rng, n=2000):
    if kind == "a few levels":
        X = rng.integers(0, 5, (n, 2)).astype(float)
        return X, rng.random(n) < np.where(X.sum(axis=1) % 2, 0.95, 0.05)
    if kind == "many flags":
        X = rng.integers(0, 2, (n, 9)).astype(float)
        return X, (X[:, 0] != X[:, 1]) ^ (rng.random(n) < 0.05)
    if kind == "a common zero":
        x = rng.random(n) * (rng.random(n) < 0.6)
        return x[:, None], x * rng.random(n)
    if kind == "households":
        X = rng.random((n // 6, 3)).repeat(6, axis=0)
        return X, rng.poisson(3 * X[:, 0])
    x = rng.normal(size=(n, 1)).round(2)
    return x, (x[:, 0] + rng.normal(size=n)).round()


@pytest.mark.parametrize(
    "kind", ["a few levels", "many flags", "a common zero", "households", "rounded"]
)
def test_real_ties_are_no_copies(kind):
    X, y = with_real_ties(kind, np.random.default_rng(0))
    assert len(np.unique(np.column_stack([X, y]), axis=0)) < 0.7 * len(y)
    assert groups_of_copies(Sample(X, y.astype(float)), 1) is None


@pytest.mark.parametrize("response", [lambda y: y, lambda y: (y > 0.4) * 1.0])
def test_copies_are_grouped_with_their_rows_and_no_others(response):
    rng = np.random.default_rng(0)
    (X, y), rows = draw(rng, 800), rng.integers(0, 800, 800)
    groups = groups_of_copies(Sample(X[rows], response(y)[rows]), 1)
    assert np.array_equal(groups[:, None] == groups, rows[:, None] == rows)


def test_a_sweep_says_so_when_rows_look_copied(caplog):
    X, y = draw(np.random.default_rng(0), 100)
    gk.sweep(X, y, 5, criterion="l2")
    gk.sweep(X.repeat(2, axis=0), y.repeat(2), 5, criterion="l2", groups=np.arange(200) // 2)
    assert "copies" not in caplog.text
    gk.sweep(X.repeat(2, axis=0), y.repeat(2), 5, criterion="l2")
    assert states(caplog.text, "100%", "copies")
