"""The effective seat threshold."""

import numpy as np
import pytest

import gerrykern as gk
from gerrykern.detect.index.competition import competition, threshold_bounds

PAPER = [0.0137, 0.0152, 0.0137, 0.0136, 0.0068, 0.0073, 0.0067, 0.0142, 0.0186]  # n = 4 to 12


@pytest.fixture(scope="module")
def model(audited):
    return audited.detector.threshold_


def test_effective_rivals_by_hand():
    found = competition(np.array([0, 0, 0, 1, 1, 1]), np.array([50, 30, 20, 1e15, 1, 1.0]))
    np.testing.assert_allclose(found.rivals, [1 / 0.52, 49 / 29, 64 / 34, 2, 1, 1])


@pytest.mark.parametrize("n", [3, 4, 7, 30])
def test_the_bounds_hold_the_share_that_wins(n):
    z = np.random.default_rng(0).dirichlet(np.full(n - 1, 0.7), 5000)
    low, high = threshold_bounds(n, 1 / (z**2).sum(axis=1))
    needed = z.max(axis=1) / (1 + z.max(axis=1))
    assert ((low - 1e-9 <= needed) & (needed <= high + 1e-9)).all()


def test_two_and_three_candidates_are_exact(model):
    assert model.threshold(2, 1) == 0.5
    rivals = np.linspace(1, 2, 50)
    z = (1 + np.sqrt(2 / rivals - 1)) / 2
    np.testing.assert_allclose(model.threshold(3, rivals), z / (1 + z), atol=1e-12)


@pytest.mark.parametrize("n", [4, 5, 8, 12, 13, 19, 100, 480, 5000])
def test_curves_are_pinned_decreasing_and_in_bounds(model, n):
    rivals = np.geomspace(1, n - 1, 2000)
    t = model.threshold(n, rivals)
    assert (t[0], t[-1]) == pytest.approx((0.5, 1 / n))
    assert (np.diff(t) < 0).all()
    z = t / (1 - t)
    assert ((z >= 1 / rivals - 1e-9) & (z <= rivals**-0.5 + 1e-9)).all()


@pytest.mark.parametrize("n", [4, 6, 15])
def test_the_curve_beats_either_bound_on_fresh_districts(model, n):
    votes = np.random.default_rng(1).dirichlet(np.ones(n), 20_000)
    won = (votes == votes.max(axis=1, keepdims=True)).ravel()
    races = competition(np.arange(len(votes)).repeat(n), votes.ravel())
    curves = [model.threshold(n, races.rivals), *threshold_bounds(n, races.rivals)]
    learnt, *bounds = (np.mean((races.share > t) != won) for t in curves)
    assert learnt < 0.9 * min(bounds)


@pytest.mark.parametrize("arguments", [(1, 1), (3.5, 1), (4, 0.5), (4, 3.2), (4, np.nan)])
def test_impossible_districts_are_refused(model, arguments):
    with pytest.raises(gk.InputError, match=r"n_candidates|effective_competitors"):
        model.threshold(*arguments)


def test_errors_on_national_elections_are_within_the_papers(data):
    errors = gk.SeatThreshold().fit(data / "tidy/national.csv.gz").errors_
    errors = errors.set_index("n_candidates").error
    assert (errors.loc[4:12] <= PAPER).all()
