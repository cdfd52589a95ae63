"""Each kernel against the naive reference."""

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gerrykern as gk
from gerrykern.kernels.sums import compiled, plain
from gerrykern.kernels.sums.fastexp import MAX_COST, logarithm, weight
from gerrykern.smoothing import sample as samples
from gerrykern.smoothing.sample import Sample, Setting
from gerrykern.smoothing.smoother import Smoother
from tests import naive
from tests.samples import SHAPES, sample

BANDWIDTHS = ["per_column", "adaptive", "generalized", "fixed"]


@pytest.fixture(params=["plain", "compiled"])
def loops(request, monkeypatch):
    """Small samples go through NumPy, or through the kernels as large ones do."""
    monkeypatch.setattr(samples, "FEW_ROWS", 700 if request.param == "plain" else 0)


def test_the_fast_power_of_two_is_accurate_and_never_underflows():
    each = numba.njit(lambda costs: np.array([weight(cost) for cost in costs]))
    costs = np.linspace(-60, MAX_COST, 200_001)
    np.testing.assert_allclose(each(costs), np.exp2(-costs), rtol=4e-12)
    assert each(np.array([0.0, 1e300, np.inf])).tolist() == [1, 2**-MAX_COST, 2**-MAX_COST]


@given(st.lists(st.integers(-5, 5) | st.floats(-1e6, 1e6), min_size=2, max_size=40), st.data())
def test_radius_of_any_column(values, data):
    X = np.array(values, float)[:, None]
    k = data.draw(st.integers(1, len(X) - 1))
    order, out = np.argsort(X[:, 0]), np.empty(len(X))
    for module in (plain, compiled):
        module.slide_radius(X[order, 0], order, k, out)
        np.testing.assert_array_equal(out, naive.radius(X, k)[:, 0])


@pytest.mark.parametrize("shape", SHAPES)
def test_radius_with_a_k_for_each_column(shape):
    X, _ = sample(shape)
    k = [299, 1, 17, 150, 2][: X.shape[1]]
    np.testing.assert_array_equal(gk.knn_radius(X, k), naive.radius(X, k))


@pytest.mark.parametrize("bandwidth", BANDWIDTHS)
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(("k", "scale"), [(3, 0.3), (60, 1.7)])
@pytest.mark.slow
def test_criteria(loops, shape, bandwidth, k, scale):
    X, y = sample(shape, 500)
    for cv_weight in (None, np.random.default_rng(1).exponential(size=len(y))):
        options = {"bandwidth": bandwidth, "cv_weight": cv_weight}
        for name, expected in naive.criteria(X, y, k, scale, **options).items():
            found = gk.cv_score(X, y, k, scale, name, "exact", **options)
            assert found == pytest.approx(expected, rel=1e-8, abs=1e-9), name


@pytest.mark.parametrize("bandwidth", BANDWIDTHS)
@pytest.mark.parametrize("shape", SHAPES)
def test_mean_cdf_and_quantile(loops, shape, bandwidth):
    X, y = sample(shape, 500)
    rng = np.random.default_rng(2)
    points = np.vstack([X[:20], X[20:60] + rng.normal(0, 0.1, X[:40].shape), X[:2] + 30])
    scale = np.linspace(0.4, 0.9, X.shape[1])
    w = naive.shares(naive.log_weights(X, points, 12, scale, bandwidth))
    model = gk.ConditionalCDF(12, scale, bandwidth=bandwidth, method="exact").fit(X, y)
    np.testing.assert_allclose(model.predict(points), w @ y, atol=1e-8)

    at = rng.choice([-1, 0, 0.1, 0.2, 8 / 15, 1, 2], len(points))
    np.testing.assert_allclose(model.cdf(points, at), (w * (y <= at[:, None])).sum(1), atol=1e-8)

    levels, q = np.unique(y), rng.random(len(points))
    reached = w @ (y[:, None] <= levels) >= q[:, None]
    np.testing.assert_array_equal(model.quantile(points, q), levels[reached.argmax(axis=1)])


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("n", [40, 64, 129, 300])
def test_a_summary_matches_the_naive_one(loops, shape, n):
    (X, y), rng = sample(shape, n), np.random.default_rng(n)
    d, groups, without = X.shape[1], np.arange(n) % 7, rng.integers(-1, 7, 30)
    points, cuts = X[:30] + 0.01, rng.choice([-np.inf, 0, 0.1, 8 / 15, 1, np.inf], (30, 3, 4))
    further = [rng.normal(size=n), rng.integers(0, 3, n) / 2]
    smoother = Smoother(Sample(X, y), Setting((9,) * d, (1.0,) * d), 1, groups, further)
    found = smoother.summarise(points, cuts, q := np.array([0.05, 0.5, 0.95]), 2, without)

    log_w = naive.log_weights(X, points, 9, 1)
    w = naive.shares(np.where(groups == without[:, None], -np.inf, log_w))
    np.testing.assert_allclose(found.effective_n, 1 / (w**2).sum(axis=1), 1e-8)
    for r, response in enumerate([y, *further]):
        below, levels = (w[:, None] * (response <= cuts[:, r, :, None])).sum(2), np.unique(response)
        np.testing.assert_allclose(found.cdf[:, r], below, atol=1e-8)
        reached = (w @ (response[:, None] <= levels))[:, None] >= q[:, None] - 1e-12
        np.testing.assert_array_equal(found.quantiles[:, r], levels[reached.argmax(axis=2)])


@pytest.mark.parametrize("bandwidth", BANDWIDTHS)
@pytest.mark.parametrize("unit", [1e-300, 1, 1e300])
@pytest.mark.parametrize("scale", [1e-250, 1, 1e250])
def test_no_nan_at_any_magnitude(loops, bandwidth, unit, scale):
    X, y = sample("ties", 60)
    model = gk.ConditionalCDF(5, scale, bandwidth=bandwidth).fit(X * unit, y)
    points = np.array([[1e308, -1e308], [0, 0], [1e-308, 1e200]])
    for found in (model.predict(points), model.cdf(points, 0.3), model.quantile(points, 0.5)):
        assert ((found >= 0) & (found <= 1)).all()
    assert not np.isnan(gk.cv_score(X * unit, y, 5, scale, bandwidth=bandwidth))


def test_all_columns_constant_gives_the_plain_mean():
    y = np.array([0, 0.5, 1, 1])
    assert gk.ConditionalCDF().fit(np.ones((4, 2)), y).predict([[7, 7]]) == pytest.approx(y.mean())


def test_the_thread_count_changes_no_bit():
    X, y = sample("plain", 4000)
    scores = {gk.cv_score(X, y, 50, method="exact", n_jobs=n) for n in (1, 2, 5)}
    assert len(scores) == 1
    one, three = (gk.ConditionalCDF(50, 1, method="exact", n_jobs=n).fit(X, y) for n in (1, 3))
    np.testing.assert_array_equal(one.cdf(X, y), three.cdf(X, y))


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_fixed_bandwidths_agree_with_statsmodels():
    from statsmodels.nonparametric.kernel_regression import KernelReg

    X, y = sample("plain", 200)
    h = np.array([0.05, 0.03])
    peer = KernelReg(y, X, "cc", reg_type="lc", bw=h)
    model = gk.ConditionalCDF(scale=h, bandwidth="fixed").fit(X, y)
    np.testing.assert_allclose(model.predict(X), peer.fit(X)[0], atol=1e-10)
    for name, theirs in (("aicc", peer.aic_hurvich(h)), ("l2", peer.cv_loo(h, peer.est["lc"]))):
        ours = gk.cv_score(X, y, scale=h, criterion=name, bandwidth="fixed")
        assert ours == pytest.approx(np.ravel(theirs)[0], abs=1e-9)


def test_the_logarithm():
    x = np.r_[np.geomspace(1e-300, 1e300, 2001), 1 + np.linspace(-0.5, 1, 2001), 1 + 1e-12]
    each = numba.njit(lambda x: [logarithm(value) for value in x])
    np.testing.assert_allclose(each(x), np.log(x), rtol=2e-15, atol=0)


@pytest.mark.parametrize("bandwidth", BANDWIDTHS)
@pytest.mark.parametrize("shape", SHAPES)
def test_numpy_and_the_kernels_agree(monkeypatch, shape, bandwidth):
    X, y = sample(shape)

    def answers():
        model = gk.ConditionalCDF(20, 0.7, bandwidth=bandwidth).fit(X, y, sample_weight=1 + y)
        scores = gk.sweep(X, y, 20, 0.7, ["kl_aicc", "crps"], bandwidth=bandwidth).score
        return [
            model.predict(X),
            model.cdf(X, y),
            model.effective_n(X),
            model.quantile(X, 0.3),
            scores,
        ]

    by_numpy = answers()
    monkeypatch.setattr(samples, "FEW_ROWS", 0)
    monkeypatch.setattr("gerrykern.smoothing.sweeping.sweeps.FEW_ROWS", 0)
    for ours, theirs in zip(by_numpy, answers(), strict=True):
        np.testing.assert_allclose(ours, theirs, rtol=1e-9, atol=1e-9)
