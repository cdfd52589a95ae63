"""The near-linear sums against the exact ones."""

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gerrykern as gk
from gerrykern.kernels.sums.chebyshev import NODES, WORK_SHAPE, add_far_sources
from gerrykern.smoothing.sample import Sample, Setting
from gerrykern.smoothing.scoring import leave_one_out
from gerrykern.smoothing.smoother import Smoother
from gerrykern.smoothing.summing import fast
from tests import naive
from tests.samples import SHAPES, sample


def means(rows, setting, method):
    sums = leave_one_out(rows, setting, method, 2)
    return sums[:, 2] / sums[:, 1]


@pytest.mark.parametrize("shape", SHAPES[:-1])
@pytest.mark.parametrize("k", [20, 300, 2000])
def test_leave_one_out_means_and_criteria(shape, k):
    X, y = sample(shape, 4000)
    rows, d = Sample(X, y), X.shape[1]
    for scale in [(0.1, 0.1), (1, 1), (10, 10), (0.1, 10), (4, 0.3)]:
        setting = Setting((k,) * d, scale[:d])
        tree, exact = means(rows, setting, "tree"), means(rows, setting, "exact")
        np.testing.assert_allclose(tree, exact, atol=1e-6, rtol=0)
        scores = [gk.cv_score(X, y, k, scale[:d], method=method) for method in ("tree", "exact")]
        assert scores[0] == pytest.approx(scores[1], abs=1e-4)


@given(st.integers(0, 10**6), st.integers(2, 2500), st.floats(-4, 4), st.floats(-4, 4))
def test_any_cloud_of_clusters(seed, n, log_x, log_y):
    rng = np.random.default_rng(seed)
    cluster = rng.integers(5, size=n)
    spread = 10.0 ** rng.integers(-12, 1, (5, 2))
    X = 1000 + rng.normal(size=(5, 2))[cluster] + spread[cluster] * rng.standard_t(2, (n, 2))
    rows = Sample(X, rng.random(n).round(), min_radius=rng.choice([1e-6, 0.01]))
    setting = Setting((int(rng.integers(1, n)),) * 2, (np.exp(log_x), np.exp(log_y)))
    tree, exact = means(rows, setting, "tree"), means(rows, setting, "exact")
    np.testing.assert_allclose(tree, exact, atol=1e-6, rtol=0)


def test_the_error_test_is_what_keeps_the_accuracy(monkeypatch):
    rows, setting = Sample(*sample("plain", 4000)), Setting((300, 300), (1.0, 1.0))
    exact = means(rows, setting, "exact")
    monkeypatch.setattr(fast, "_ATTEMPTS", ((7.0, 0.2, 12.0, 0.0),) * 2)
    assert abs(means(rows, setting, "tree") - exact).max() < 1e-6
    monkeypatch.setattr(fast, "TOLERANCE", 1.0)
    assert abs(means(rows, setting, "tree") - exact).max() > 1e-5


@pytest.mark.parametrize("bandwidth", ["per_column", "adaptive", "generalized", "fixed"])
def test_the_tree_against_the_naive_reference(bandwidth):
    X, y = sample("isolated", 900)
    expected = naive.criteria(X, y, 40, 0.5, bandwidth=bandwidth)["kl_aicc"]
    assert gk.cv_score(X, y, 40, 0.5, method="tree", bandwidth=bandwidth) == pytest.approx(expected)


@pytest.mark.parametrize("shape", ["plain", "ties", "skewed", "one_column"])
@pytest.mark.parametrize("continuous", [False, True])
def test_predictions_cdfs_and_quantiles(shape, continuous):
    X, y = sample(shape, 6000)
    rng = np.random.default_rng(1)
    y = y + continuous * rng.normal(0, 0.05, len(y))
    points = np.vstack([X[:3000], X[:3000] + rng.normal(0, 0.2, X[:3000].shape), X[:3] + 1e6])
    tree, exact = (gk.ConditionalCDF(200, 0.8, method=m).fit(X, y) for m in ("tree", "exact"))
    at, q = rng.choice(np.r_[y, [-5, 0.31, 5] * 100], len(points)), rng.random(len(points))
    np.testing.assert_allclose(tree.predict(points), exact.predict(points), atol=1e-6, rtol=0)
    np.testing.assert_allclose(tree.cdf(points, at), exact.cdf(points, at), atol=1e-6, rtol=0)
    found = tree.quantile(points, q)
    assert (exact.cdf(points, found) > q - 1e-6).all()
    assert (exact.cdf(points, np.nextafter(found, -9)) < q + 1e-6).all()


def test_groups_are_left_out():
    X, y = sample("skewed", 6000)
    groups = np.where(X[:, 1] > 0.45, 0, np.arange(6000) % 30 + 1)  # one large, and all alone
    smoother = Smoother(Sample(X, y), Setting((100, 100), (1.0, 1.0)), 1, groups)
    asked = np.where(np.arange(6000) % 7, groups, -1)
    tree, exact = (smoother.compare(X, y, method, 2, asked) for method in ("tree", "exact"))
    np.testing.assert_allclose(tree[:4], exact[:4], atol=1e-6, rtol=0)
    np.testing.assert_allclose(tree.effective_n, exact.effective_n, rtol=2e-6)


def test_the_thread_count_changes_no_bit():
    X, y = sample("skewed", 20_000)
    assert len({gk.cv_score(X, y, 100, method="tree", n_jobs=n) for n in (1, 2, 7)}) == 1


def test_far_queries_give_no_nan():
    X, y = sample("plain", 3000)
    model = gk.ConditionalCDF(50, 1, method="tree").fit(X, y)
    points = np.random.default_rng(0).normal(size=(3000, 2)) * np.geomspace(1, 1e300, 3000)[:, None]
    for found in (model.predict(points), model.cdf(points, 0.3), model.quantile(points, 0.5)):
        assert ((found >= 0) & (found <= 1)).all()


@pytest.mark.parametrize(("k", "scale"), [(20, 0.1), (2000, 1.0)])
def test_real_parties(real_audit, k, scale):
    parties = real_audit("national").parties
    X, y = parties[["vote_share", "threshold"]], parties.seat_share
    tree, exact = (gk.cv_score(X, y, k, scale, "kl", method) for method in ("tree", "exact"))
    assert tree == pytest.approx(exact, rel=1e-5)


@given(st.integers(0, 10**6), st.booleans())
def test_single_precision_stays_within_its_stated_error(seed, tied):
    rng = np.random.default_rng(seed)
    sources = np.zeros((3000, 8))
    sources[:, :2] = rng.random((3000, 2)) * [5, 1]
    sources[:, [4, 6]], sources[:, [5, 7]] = (
        rng.uniform(-3, 3, (3000, 2)),
        rng.uniform(1, 5, (3000, 2)),
    )
    gaps = ((np.maximum(abs(sources[:, [4, 6]]) - 1, 0) * sources[:, [5, 7]]) ** 2).sum(axis=1)
    far = np.flatnonzero((gaps > 8) & (gaps < 29))
    far = np.full(200, far[0]) if tied else far
    grid, work = np.zeros((2 * NODES, NODES)), np.empty(WORK_SHAPE, np.float32)
    error = add_far(grid, (0.0, 1.0, 0.0, 1.0), sources, far, work)
    cost, value, _, _, x, slope_x, y, slope_y = sources[far].T[:, :, None]
    nodes = np.cos(np.pi * (np.arange(NODES) + 0.5) / NODES)
    along_x, along_y = (
        2 ** -(cost + ((nodes - x) * slope_x) ** 2),
        2 ** -(((nodes - y) * slope_y) ** 2),
    )
    expected = np.vstack([along_x.T @ along_y, along_x.T @ (value * along_y)])
    assert abs(grid - expected).max() < error < 1e-3 * expected.max()


@numba.njit
def add_far(grid, frame, sources, chosen, work):
    return add_far_sources(grid, frame, sources, chosen, work)
