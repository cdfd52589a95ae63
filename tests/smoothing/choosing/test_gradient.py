"""The search among many columns, which follows a gradient."""

import numpy as np
import pytest

import gerrykern as gk
from gerrykern.smoothing.choosing.gradient import GradientScorer, on_log_scale
from gerrykern.smoothing.sample import Sample, Setting
from gerrykern.smoothing.scoring import AveragedRows
from tests import naive
from tests.samples import sample

N = 600
CRITERIA = ["kl_aicc", "kl", "l1", "l2", "aicc", "crps"]


@pytest.mark.parametrize("offset", [0, 1e9])
@pytest.mark.parametrize("groups", [None, np.arange(N) % 11])
def test_scores_and_gradients_are_the_naive_ones(groups, offset):
    X, y = sample("five_columns", N)
    X[:, 2] += offset
    scale, mass = np.array([0.5, 1, 2, 3, 0.8]), np.linspace(0.2, 1, N)
    scorer = GradientScorer(
        Sample(X, y, mass=mass, groups=groups), AveragedRows(np.arange(N), mass / mass.sum())
    )

    def truth(change):
        found = naive.criteria(X, y, 100, scale * np.exp(change), mass, mass, groups)
        return np.array([on_log_scale(name, found[name]) for name in CRITERIA])

    slopes = np.array([truth(step) - truth(-step) for step in 1e-5 * np.eye(5)]).T / 2e-5
    for name, loss, slope in zip(CRITERIA, truth(0), slopes, strict=True):
        levels = 48 if name == "crps" else None
        found = scorer.gradient(Setting((100,) * 5, tuple(scale)), name, levels, 2)
        assert found[0] == pytest.approx(loss, abs=1e-4), name
        np.testing.assert_allclose(found[1], slope, atol=2e-3, err_msg=name)


def test_the_gradient_along_the_weights_of_categories():
    X, y = sample("five_columns", N)
    X[:, 3:] = np.random.default_rng(0).integers(0, 4, (N, 2))
    scale, rows = np.array([0.5, 1, 2, 0.3, 0.6]), AveragedRows(np.arange(N), np.full(N, 1 / N))
    scorer = GradientScorer(Sample(X, y, steps={3: 1, 4: 3}), rows)

    def truth(change):
        # A category's weight is that of a Gaussian at one step, and its bandwidth is what changes.
        kind, grade = scale[3:] ** np.exp(-2 * change[3:])
        mass = naive.category_weights(X[:, 3], X[:, 3], kind, is_ordered=False)
        mass *= naive.category_weights(X[:, 4], X[:, 4], grade, is_ordered=True)
        found = naive.criteria(X[:, :3], y, 100, scale[:3] * np.exp(change[:3]), mass=mass)
        return on_log_scale("crps", found["crps"])

    slopes = [(truth(step) - truth(-step)) / 2e-5 for step in 1e-5 * np.eye(5)]
    found = scorer.gradient(Setting((100,) * 5, tuple(scale)), "crps", 48, 2)
    assert found[0] == pytest.approx(truth(np.zeros(5)), abs=1e-4)
    np.testing.assert_allclose(found[1], slopes, atol=2e-3)


@pytest.fixture(scope="module")
def rows():
    rng = np.random.default_rng(0)
    X = rng.random((1200, 7))
    return X, np.sin(5 * X[:, 1]) + 2 * X[:, 4] + rng.normal(0, 0.2, 1200)


@pytest.mark.parametrize("criterion", ["auto", "aicc", "l1"])
def test_it_does_as_well_as_one_axis_at_a_time(rows, criterion):
    by_gradient = gk.ConditionalCDF(criterion=criterion).fit(*rows)
    name = by_gradient.criterion_
    assert name == criterion.replace("auto", "crps")
    by_axis = gk.ConditionalCDF(criterion=name, method="exact").fit(*rows)
    ours, theirs = (
        gk.cv_score(*rows, m.n_neighbors_, m.scale_, name) for m in (by_gradient, by_axis)
    )
    assert on_log_scale(name, ours) < on_log_scale(name, theirs) + 0.01
    assert set(np.argsort(by_gradient.scale_)[:2]) == {1, 4}


def test_the_threads_change_nothing(rows):
    X, y = (np.concatenate([each, each + 0.01]) for each in rows)
    one, three = (gk.ConditionalCDF(n_jobs=n).fit(X, y) for n in (1, 3))
    assert (one.n_neighbors_, *one.scale_) == (three.n_neighbors_, *three.scale_)


@pytest.mark.parametrize("far", [1e6, 1e30])
def test_a_far_row_hides_nothing(rows, far):
    X, y = rows[0].copy(), rows[1]
    X[0, 1] = far
    assert gk.ConditionalCDF().fit(X, y).score(X[1:], y[1:]) > 0.9
