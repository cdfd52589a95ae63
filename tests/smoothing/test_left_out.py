"""Weights, rows left out, and the intervals and densities that those calibrate."""

import numpy as np
import pytest

import gerrykern as gk
from tests import naive

BANDWIDTHS = ["per_column", "adaptive", "generalized", "fixed"]


def draw(n, d=2, seed=0):
    rng = np.random.default_rng(seed)
    X = rng.random((n, d))
    return X, np.sin(6 * X[:, 0]) + rng.normal(0, 0.05 + X[:, -1] / 2)


def left_out_shares(X, groups, mass=1.0, **options):
    log_w = naive.log_weights(X, X, 30, 0.4, own=True, **options) + np.log(mass)
    return naive.shares(np.where(groups[:, None] == groups, -np.inf, log_w))


@pytest.mark.parametrize("n", [200, 800])
@pytest.mark.parametrize("bandwidth", BANDWIDTHS)
def test_weights_and_rows_left_out_are_the_naive_ones(n, bandwidth):
    (X, y), new = draw(n), draw(20, seed=1)[0]
    groups, mass = np.arange(n) // 3, 1 + np.arange(n) % 4
    model = gk.ConditionalCDF(30, 0.4, bandwidth=bandwidth)
    model.fit(X, y, groups=groups, sample_weight=mass)
    w = naive.shares(naive.log_weights(X, new, 30, 0.4, bandwidth) + np.log(mass))
    np.testing.assert_allclose(model.weights(new), w, atol=1e-9)
    expected = left_out_shares(X, groups, mass, bandwidth=bandwidth) @ y
    np.testing.assert_allclose(model.predict_left_out(), expected, atol=1e-5)


def test_a_row_of_weight_zero_keeps_its_place():
    (X, y), is_kept = draw(100), np.arange(100) % 7 > 0
    model = gk.ConditionalCDF(30, 0.4).fit(X, y, sample_weight=is_kept)
    without = gk.ConditionalCDF(30, 0.4).fit(X[is_kept], y[is_kept])
    np.testing.assert_allclose(model.weights(X) @ y, without.predict(X))
    np.testing.assert_allclose(model.predict_left_out()[is_kept], without.predict_left_out())
    np.testing.assert_allclose(model.predict_left_out()[~is_kept], without.predict(X[~is_kept]))


def test_a_row_is_left_out_with_its_copies():
    X, y = (each.repeat(3, axis=0) for each in draw(80))
    found = gk.ConditionalCDF(30, 0.4).fit(X, y).predict_left_out()
    np.testing.assert_allclose(found, left_out_shares(X, np.arange(240) // 3) @ y, atol=1e-8)


@pytest.mark.parametrize(("n", "method"), [(300, "auto"), (800, "exact"), (800, "tree")])
@pytest.mark.parametrize("coverage", [0.5, 0.9, 0.97])
def test_intervals_are_the_naive_ones(n, method, coverage):
    (X, y), new = draw(n), draw(50, seed=1)[0]
    w = naive.shares(naive.log_weights(X, new, 30, 0.4))
    expected = naive.interval(left_out_shares(X, np.arange(n)), w, y, coverage)
    found = gk.ConditionalCDF(30, 0.4, method=method).fit(X, y).interval(new, coverage)
    assert found.tolist() == expected.tolist()


def held(ends, y):
    return np.mean((ends[:, 0] <= y) & (y <= ends[:, 1]))


@pytest.mark.parametrize("trend", [None, "linear"])
@pytest.mark.parametrize("scale", [0.5, 5])
def test_intervals_cover_new_rows_where_the_quantiles_do_not(trend, scale):
    model = gk.ConditionalCDF(100, scale, trend=trend).fit(*draw(3000))
    X, y = draw(4000, seed=1)
    assert held(model.interval(X, 0.9), y) == pytest.approx(0.9, abs=0.02)
    assert held(model.interval(X, 0.99), y) == pytest.approx(0.99, abs=0.007)
    assert abs(held(model.predict(X, quantile=[0.05, 0.95]), y) - 0.9) > 0.02


def test_intervals_are_calibrated_on_whole_groups():
    rng, (X, y) = np.random.default_rng(0), (each.repeat(5, axis=0) for each in draw(400))
    X, y = X + rng.normal(0, 0.002, X.shape), y + rng.normal(0, 0.02, 2000)
    new, truth = draw(2000, seed=1)
    apart, together = (
        held(gk.ConditionalCDF(100, 0.5).fit(X, y, groups=groups).interval(new), truth)
        for groups in (None, np.arange(2000) // 5)
    )
    assert apart < 0.8 < 0.87 < together < 0.94


@pytest.mark.parametrize(
    ("n", "together", "cause"),
    [
        (60, 1, "worth 60 independent rows, and it takes 99"),
        (600, 20, "worth 30 independent groups, and it takes 99"),
        (150, 1, "each interval takes in all"),
    ],
)
def test_a_coverage_that_the_rows_cannot_support_is_warned_of(n, together, cause, recwarn):
    X, y = draw(n)
    model = gk.ConditionalCDF(30, 1).fit(X, y, groups=np.arange(n) // together)
    model.interval(X, 0.9)
    assert not recwarn
    with pytest.warns(UserWarning, match=f"cannot support a coverage of 99%.*{cause}"):
        model.interval(X, 0.99)


@pytest.mark.parametrize("coverage", [0, 1, 90, "most", [0.5, 0.9]])
def test_unusable_coverages(coverage):
    with pytest.raises(gk.InputError, match="coverage"):
        gk.ConditionalCDF(5, 1).fit(*draw(20)).interval([[0, 0]], coverage)


@pytest.mark.parametrize(
    ("n", "d", "method"), [(200, 2, "auto"), (800, 1, "tree"), (800, 3, "auto")]
)
def test_the_density_is_the_naive_one_at_the_likeliest_width(n, d, method):
    (X, y), (new, at) = draw(n, d), draw(50, d, seed=1)
    model = gk.ConditionalCDF(scale=0.4, bandwidth="fixed", method=method).fit(X, y)
    found = model.pdf(new, at)
    (width,) = set(model._smoother.remember(("widths", method), None))
    w = naive.shares(naive.log_weights(X, new, 1, 0.4, "fixed"))
    np.testing.assert_allclose(found, naive.density(w, y, width, at), rtol=1e-5)
    others = left_out_shares(X, np.arange(n), bandwidth="fixed")
    narrower, chosen, wider = (
        np.log(naive.density(others, y, factor * width, y)).mean() for factor in (0.6, 1, 1.7)
    )
    assert chosen > max(narrower, wider)


@pytest.mark.parametrize("bandwidth", BANDWIDTHS)
@pytest.mark.parametrize("trend", [None, "linear"])
def test_a_density_sums_to_one_and_has_the_predicted_mean(bandwidth, trend):
    X, y = draw(200)
    model = gk.ConditionalCDF(30, 0.4, bandwidth=bandwidth, trend=trend).fit(X, 1000 * y)
    values = np.arange(-9000, 9000, 10)
    chances = 10 * model.pdf(X[:3], values, grid=True)
    assert chances.sum(axis=1) == pytest.approx(1)
    assert chances @ values == pytest.approx(model.predict(X[:3]), abs=0.01)


@pytest.mark.parametrize(
    "change", [np.round, lambda y: np.r_[1e6, y[1:]], lambda y: np.r_[np.full(50, 9), y[50:]]]
)
def test_ties_and_far_responses_do_not_decide_the_width(change):
    rng = np.random.default_rng(0)
    X, y = rng.random((600, 1)), rng.normal(0, 2, 600)
    found = gk.ConditionalCDF(300, 3).fit(X, change(y)).pdf([[0.5]], [-2, 0, 0.5, 2])
    assert found == pytest.approx([0.12, 0.2, 0.19, 0.12], abs=0.045)


def test_a_constant_response_has_no_density():
    with pytest.raises(gk.InputError, match="y is 3 in every row, so it has no density"):
        gk.ConditionalCDF().fit([[0], [1], [2]], [3, 3, 3]).pdf([[1]], 3)
