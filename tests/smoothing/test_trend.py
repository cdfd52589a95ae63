"""A straight line under the kernel."""

import numpy as np
import pytest

import gerrykern as gk
from tests import naive


def slope(n=300, seed=0):
    rng = np.random.default_rng(seed)
    X = rng.random((n, 2))
    return X, X @ [300, -200] + rng.normal(0, 5, n)


@pytest.mark.parametrize(("n", "method"), [(200, "auto"), (800, "tree")])
@pytest.mark.parametrize("together", [1, 4])
def test_answers_are_those_of_a_ridge_and_its_smoothed_residuals(n, method, together):
    (X, y), groups = slope(n), np.arange(n) // together
    model = gk.ConditionalCDF(30, 0.8, trend="linear", method=method).fit(X, y, groups=groups)
    weights, penalty = model._trend._weights, model._trend._penalty
    line, log_w = naive.line(X, y, weights, penalty), naive.log_weights(X, X, 30, 0.8)
    w = naive.shares(log_w)
    np.testing.assert_allclose(model.residuals_, y - line, atol=1e-7)
    np.testing.assert_allclose(model.predict(X), line + w @ (y - line), atol=1e-4)
    np.testing.assert_allclose(model.cdf(X, line + 2), w @ (y - line <= 2), atol=1e-5)
    for row, found in enumerate(model.predict_left_out()[:12]):
        others = groups != groups[row]
        line = naive.line(X, y, weights * others, penalty)
        w = naive.shares(np.where(others, log_w[[row]], -np.inf))[0]
        assert found == pytest.approx(line[row] + w @ (y - line), abs=1e-4)


def test_the_line_removes_the_bias_at_an_edge_and_narrows_the_interval():
    level, sloped = (gk.ConditionalCDF(trend=each).fit(*slope()) for each in (None, "auto"))
    corner = [[1, 0]]
    assert abs(sloped.predict(corner) - 300) < 3 < 15 < abs(level.predict(corner) - 300)
    X = slope(seed=1)[0]
    assert np.diff(sloped.interval(X)).mean() < np.diff(level.interval(X)).mean() / 1.5


def test_auto_drops_a_line_that_does_not_help():
    rng = np.random.default_rng(0)
    X = rng.random((400, 2))
    y = (X[:, 0] > 0.7) * rng.exponential(size=400)
    model = gk.ConditionalCDF(trend="auto").fit(X, y)
    assert model.trend_ is None
    assert model.predict(X).tolist() == gk.ConditionalCDF().fit(X, y).predict(X).tolist()


def test_a_far_response_does_not_tilt_the_line():
    X, y = slope()
    y[X[:, 0].argmax()] = 1e5
    assert np.median(abs(gk.ConditionalCDF(30, 1, trend="linear").fit(X, y).residuals_)) < 5


@pytest.mark.parametrize(("low", "high"), [(0, 1), (-1, 1), (0, 100), (3, 7)])
def test_a_response_keeps_to_its_bounds(low, high):
    rng = np.random.default_rng(0)
    X = rng.normal(size=(300, 1))
    share = 1 / (1 + np.exp(-3 * X[:, 0] - rng.normal(size=300)))
    model = gk.ConditionalCDF(trend="linear").fit(X, low + (high - low) * share)
    quantiles = model.quantile(X, [0.001, 0.5, 0.999], grid=True)
    for found in (model.predict(X), model.predict_left_out(), model.interval(X), quantiles):
        assert low <= found.min() < found.max() <= high
    assert model.cdf(X, [low - 1e-9, high], grid=True).tolist() == [[0, 1]] * 300
    assert (model.cdf(X, quantiles[:, 1]) >= 0.5).all()


def test_a_line_that_is_carried_far_is_warned_of():
    model = gk.ConditionalCDF(scale=9, bandwidth="fixed", trend="linear").fit(*slope())
    with pytest.warns(UserWarning, match="row 1 has 2 in column 0, over a standard deviation"):
        assert model.predict([[1, 0], [2, 0]]) == pytest.approx([300, 600], abs=5)


def test_an_unknown_trend():
    with pytest.raises(gk.InputError, match=r"trend.*'auto'.*'linear'"):
        gk.ConditionalCDF(trend=True).fit(*slope())
