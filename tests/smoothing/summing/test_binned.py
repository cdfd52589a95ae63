"""Sums on a grid and by tiles, against the exact ones."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import BSpline

import gerrykern as gk
from gerrykern.kernels.sums import bins, splines
from gerrykern.kernels.sums.knots import lay_cells
from gerrykern.smoothing.radii import SortedColumn
from gerrykern.smoothing.sample import Sample, Setting
from gerrykern.smoothing.scoring import Scorer, in_order
from gerrykern.smoothing.summing import binned
from gerrykern.smoothing.summing.axes import Axis
from gerrykern.smoothing.summing.levels import choose_levels
from gerrykern.smoothing.summing.tiles import Tiles
from tests import naive
from tests.samples import SHAPES, sample

seeds = st.integers(0, 2**32 - 1)


def scorer(X, y, method, **options):
    weights = np.full(len(y), 1 / len(y))
    return Scorer(*in_order(Sample(X, y, **options), weights, method, 1), method)


def on_a_grid(X, y, setting, **options):
    """The scores of a grid, even where another way would be quicker, or None if there is none."""
    grid = scorer(X, y, "binned", **options)
    grid.is_quick = lambda *_: True
    if binned.Bins(grid.sample, binned.FINE).cost(setting, 2, len(y), 1) < 2e8:
        return grid.mean_scores(setting, 2)
    return None


def assert_close(found, exact):
    for name in ("kl", "l1", "l2"):
        assert found[name] == pytest.approx(exact[name], rel=0.004), name
    if exact["aicc"] < 0:  # beyond, the penalty is near its pole
        assert found["kl_aicc"] == pytest.approx(exact["kl_aicc"], abs=0.004)
        assert found["aicc"] == pytest.approx(exact["aicc"], abs=0.004)


def test_the_shares_are_b_splines():
    x = np.sort(np.random.default_rng(0).beta(2, 5, 3000))
    cells, nodes = np.zeros((200, splines.CELL_FIELDS)), np.zeros((200, splines.NODE_FIELDS))
    n_cells, n_nodes = lay_cells(x, 0.1 + x, (0.5, 0.75, 1.25), cells, nodes)
    firsts, shares = np.empty(3000, np.int64), np.empty((3000, 4))
    splines.place_rows(x, np.arange(3000), cells[:n_cells], firsts, shares)
    found = np.zeros((3000, n_nodes))
    np.put_along_axis(found, firsts[:, None] + np.arange(4), shares, axis=1)
    knots = np.r_[[x[0]] * 3, cells[:n_cells, splines.LEFT], [x[-1]] * 4]
    np.testing.assert_allclose(found, BSpline.design_matrix(x, knots, 3).toarray(), atol=1e-12)
    place, radius = nodes[:n_nodes, :2].T
    np.testing.assert_allclose(radius, 0.1 + place, rtol=0.005)


@pytest.mark.parametrize(("scale", "rest"), [(0.3, 4), (1, 7), (4, 50), (300, 101)])
def test_a_convolution_is_a_product_with_the_kernel(scale, rest):
    rng = np.random.default_rng(0)
    x = rng.random(2000)
    placed = Axis(SortedColumn(x), np.full(2000, 0.05), scale, binned.FINE).placed()
    n = placed.panels.shape[1]
    shares = np.zeros((2000, n))
    np.put_along_axis(shares, placed.firsts[:, None] + np.arange(4), placed.shares, axis=1)
    values, out = rng.random((2000, rest)), np.empty(n * rest + splines.PANEL)
    layers = (shares.T @ values).reshape(1, -1)
    bins.convolve(layers, n * rest, placed.panels, placed.near, out[None])
    kernel = np.exp(-0.5 * (np.subtract.outer(x, x) / (0.05 * scale)) ** 2)
    found = shares @ out[: n * rest].reshape(rest, n).T
    np.testing.assert_allclose(found, kernel @ values, rtol=0.003)


@pytest.mark.parametrize("shape", SHAPES[:-1])
@pytest.mark.parametrize("k", [30, 400, 3000])
def test_the_criteria(shape, k):
    X, y = sample(shape, 5000)
    d, exact = X.shape[1], scorer(X, y, "auto")
    for scale in [(0.4, 1), (1, 1), (20, 20), (0.3, 10), (4, 0.5)]:
        setting = Setting((k,) * d, scale[:d])
        if found := on_a_grid(X, y, setting):
            assert_close(found, exact.mean_scores(setting, 2))
        else:
            assert k == 30


@pytest.mark.parametrize("d", [3, 4])
@pytest.mark.parametrize("bandwidth", ["per_column", "fixed"])
def test_three_and_four_columns_with_weights(d, bandwidth):
    X, y = sample("five_columns", 1500)
    X, mass = X[:, :d].round(3), np.random.default_rng(0).uniform(0.05, 1, 1500)
    setting = Setting(
        (700,) * d, tuple(0.9 * X.std(axis=0)) if bandwidth == "fixed" else (1.2,) * d
    )
    expected = naive.criteria(X, y, *setting, mass=mass, bandwidth=bandwidth)
    assert_close(on_a_grid(X, y, setting, mass=mass, bandwidth=bandwidth), expected)


def cloud(rng, n, d):
    cluster = rng.integers(4, size=n)
    spread = 10.0 ** rng.integers(-12, 1, (4, d))
    X = 1000 + rng.normal(size=(4, d))[cluster] + spread[cluster] * rng.standard_t(2, (n, d))
    return X, np.clip(0.3 * cluster + rng.normal(0, 0.2, n), 0, 1)


@given(seeds, st.integers(50, 2500), st.integers(1, 2), st.floats(-3, 4))
def test_any_cloud_of_clusters(seed, n, d, log_scale):
    rng = np.random.default_rng(seed)
    X, y = cloud(rng, n, d)
    setting = Setting((int(rng.integers(1, n)),) * d, tuple(np.exp(rng.normal(log_scale, 1, d))))
    if found := on_a_grid(X, y, setting):
        assert_close(found, scorer(X, y, "exact").mean_scores(setting, 2))


def test_lonely_rows_are_what_keeps_the_accuracy(monkeypatch):
    X, y = sample("plain", 2000)
    setting = Setting((100, 100), (0.15, 0.15))
    exact = scorer(X, y, "exact").mean_scores(setting, 2)["l1"]
    assert on_a_grid(X, y, setting)["l1"] == pytest.approx(exact, rel=0.002)
    monkeypatch.setattr(bins, "find_doubtful", lambda *_: 0)
    assert on_a_grid(X, y, setting)["l1"] != pytest.approx(exact, rel=0.01)


def test_a_setting_too_narrow_for_a_grid_is_summed_another_way():
    X, y = sample("plain", 6000)
    wide, narrow = (
        gk.cv_score(X, y, 300, scale, "kl", "binned") / gk.cv_score(X, y, 300, scale, "kl", "exact")
        for scale in (1.0, 0.01)
    )
    assert abs(narrow - 1) < 1e-7 < abs(wide - 1) < 0.002


@pytest.mark.parametrize("criterion", ["kl_aicc", "crps"])
def test_the_thread_count_changes_no_bit(criterion):
    X, y = sample("skewed", 40_000)
    assert len({gk.cv_score(X, y, 900, 1, criterion, "binned", n_jobs=n) for n in (1, 2, 7)}) == 1


@given(seeds, st.integers(2, 700), st.integers(1, 6), st.floats(-5, 3), st.sampled_from([2, 9]))
def test_tiles_against_the_naive_reference(seed, n, d, log_scale, most):
    rng = np.random.default_rng(seed)
    X, y = rng.standard_t(3, (n, d)), rng.random(n)
    X = X[np.argsort(X[:, 0])]
    rows, k, scale = Sample(X, y), int(rng.integers(1, n)), np.exp(log_scale)
    levels = choose_levels(rows.values, most)
    found, _ = Tiles(rows).left_out(Setting((k,) * d, (scale,) * d), levels, np.arange(n))
    log_w = np.where(np.eye(n, dtype=bool), -np.inf, naive.log_weights(X, X, k, scale))
    layers = np.maximum(1 - abs(levels.heights[:, None] - np.arange(levels.size)), 0)
    np.testing.assert_allclose(found.T, naive.shares(log_w) @ layers, atol=2e-7)


def test_many_columns_are_within_the_bound():
    X, y = sample("five_columns", 3000)
    auto, exact = (gk.cv_score(X, y, 300, 0.8, "l1", method) for method in ("auto", "exact"))
    assert auto == pytest.approx(exact, abs=1e-7)


RESPONSES = {
    "steps": lambda X, y, noise: y,
    "smooth": lambda X, y, noise: y + 0.05 * noise,
    "sharp": lambda X, y, noise: X[:, 0] + 0.01 * noise,
    "long tail": lambda X, y, noise: np.exp(3 * y + noise),
    "many zeros": lambda X, y, noise: np.where(y > 0, y + 0.05 * noise, 0),
    "constant": lambda X, y, noise: 0 * y + 3,
}


@pytest.mark.parametrize("response", RESPONSES)
def test_the_crps_by_every_method(response):
    X, y = sample("plain", 8000)
    y = RESPONSES[response](X, y, np.random.default_rng(0).normal(size=8000))
    exact = gk.cv_score(X, y, 700, 1, "crps", "exact")
    assert gk.cv_score(X, y, 700, 1, "crps", "binned") == pytest.approx(exact, rel=0.005)
    assert gk.cv_score(X, y, 700, 1, "crps") == pytest.approx(exact, rel=1e-6)
    few = X[:400], y[:400]
    expected = naive.criteria(few[0], np.clip(few[1], 0, 1), 40, 1.0)["crps"]
    for method in ("exact", "tree"):
        found = gk.cv_score(few[0], np.clip(few[1], 0, 1), 40, 1, "crps", method)
        assert found == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(("k", "scale"), [(30, (4.5, 16)), (112, (3.8, 5.8)), (25_000, 0.05)])
def test_real_parties(real_audit, k, scale):
    parties = real_audit("national").parties
    X, y = parties[["vote_share", "threshold"]], parties.seat_share
    found, true = (gk.cv_score(X, y, k, scale, method=method) for method in ("binned", "auto"))
    assert 0 < abs(found - true) < 0.002
