"""The automatic choice on awkward rows, and weights."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gerrykern as gk
from gerrykern.smoothing.choosing import search
from gerrykern.smoothing.sample import Sample
from gerrykern.smoothing.summing.axes import Fineness
from tests import naive
from tests.samples import sample

seeds, few = st.integers(0, 2**32 - 1), settings(max_examples=8)


def wave(seed, n=1000):
    """One column in [0, 1], a share that follows it, and the share without its noise."""
    rng = np.random.default_rng(seed)
    x = rng.random((n, 1))
    truth = 0.5 + 0.3 * np.sin(6 * x[:, 0])
    return x, truth + rng.normal(0, 0.03, n), truth


def gap(first, second):
    return np.sqrt(np.mean((first - second) ** 2))


def score(X, y, model, criterion="kl_aicc"):
    return gk.cv_score(X, y, model.n_neighbors_, model.scale_, criterion)


@pytest.mark.parametrize("criterion", ["auto", "crps"])
@pytest.mark.parametrize(("n", "others"), [(1000, 0), (6000, 0), (3000, 2)])
def test_a_spread_that_changes_under_a_constant_mean(criterion, n, others):
    rng = np.random.default_rng(0)
    X = rng.random((n, 1 + others))
    y = 0.5 + (0.02 + 0.45 * X[:, 0]) * rng.uniform(-1, 1, n)
    model = gk.ConditionalCDF(criterion=criterion).fit(X, y)
    at = np.column_stack([[0.1, 0.5, 0.9], np.full((3, others), 0.5)])
    assert model.criterion_ == "crps"
    truth = 0.5 + 0.8 * (0.02 + 0.45 * at[:, 0])
    np.testing.assert_allclose(model.quantile(at, 0.9), truth, atol=0.04)


@pytest.mark.parametrize("n", [500, 2000])
def test_the_default_heeds_a_column_that_sets_only_the_spread(n):
    for seed in range(5):
        rng = np.random.default_rng(seed)
        X = rng.random((n, 2))
        y = np.sin(6 * X[:, 0]) + rng.normal(0, 0.05 + X[:, 1] / 2)
        rows = np.column_stack([rng.random(200), np.repeat([0.1, 0.9], 100)])
        widths = np.diff(gk.ConditionalCDF().fit(X, y).predict(rows, quantile=[0.05, 0.95]))
        assert widths[100:].mean() > 1.5 * widths[:100].mean()


@pytest.mark.parametrize("shape", ["plain", "ties", "skewed"])
def test_a_search_on_grids_keeps_the_papers_criterion_and_does_as_well_as_the_tree(shape):
    X, y = sample(shape, 4000)
    auto, binned = (gk.ConditionalCDF(method=method).fit(X, y) for method in ("auto", "binned"))
    tree = gk.ConditionalCDF(criterion="kl_aicc", method="tree").fit(X, y)
    assert (auto.criterion_, auto.min_radius_.tolist()) == ("kl_aicc", [0.01, 0.01])
    assert max(score(X, y, auto), score(X, y, binned)) < score(X, y, tree) + 0.002


def test_the_tree_puts_right_a_grid_that_misleads(monkeypatch):
    X, y = sample("plain", 4000)
    best = score(X, y, gk.ConditionalCDF(500, criterion="kl_aicc").fit(X, y))
    for name in ("_FIRST_GRID", "_LAST_GRID"):
        monkeypatch.setattr(search, name, Fineness(6.0, 30.0))
    misled, confirmed = (
        score(X, y, gk.ConditionalCDF(500, criterion="kl_aicc", method=method).fit(X, y))
        for method in ("binned", "auto")
    )
    assert confirmed < best + 0.002 < misled


def test_many_columns_are_chosen_on_some_rows_and_nearly_as_well():
    X, y = sample("five_columns", 9000)
    best = score(X[:, :2], y, gk.ConditionalCDF().fit(X[:, :2], y))
    assert score(X[:, :3], y, gk.ConditionalCDF().fit(X[:, :3], y)) < best + 0.01


def test_the_thread_count_changes_no_choice():
    X, y = sample("skewed", 12_000)
    models = [gk.ConditionalCDF(n_jobs=n).fit(X, y) for n in (1, 2, 5)]
    assert len({(model.n_neighbors_, *model.scale_) for model in models}) == 1


@few
@given(seeds, st.integers(-120, 100), st.sampled_from([0, 1]))
def test_rescaling_y_barely_moves_the_fit(seed, power, flipped):
    x, y, _ = wave(seed)
    factor = -1e-6 if flipped else 10.0**power  # shares just under 1 are as hard as those near 0
    moved = gk.ConditionalCDF().fit(x, flipped + factor * y).predict(x)
    assert gap((moved - flipped) / factor, gk.ConditionalCDF().fit(x, y).predict(x)) < 0.005


@few
@given(seeds, st.floats(1, 30), st.sampled_from([1, -1]), st.sampled_from([1, 20]))
def test_far_rows_barely_move_the_fit(seed, power, side, count):
    x, y, _ = wave(seed)
    X = np.vstack([x, np.full((count, 1), side * 10**power)])
    moved = gk.ConditionalCDF().fit(X, np.r_[y, y[:count]]).predict(x)
    assert gap(moved, gk.ConditionalCDF().fit(x, y).predict(x)) < 0.007


@pytest.mark.parametrize("bandwidth", ["per_column", "adaptive", "generalized", "fixed"])
def test_a_far_row_beside_a_second_column(bandwidth):
    x, y, truth = wave(0, 400)
    X = np.column_stack([x, np.random.default_rng(1).random(400)])
    X[0, 0] = 99999
    model = gk.ConditionalCDF(bandwidth=bandwidth).fit(X, y + X[:, 1] / 5)
    assert gap(model.predict(X[1:]), (truth + X[:, 1] / 5)[1:]) < 0.025


def test_a_far_response_moves_only_its_own_neighbourhood():
    x, y, truth = wave(0, 4000)
    y[x.argmin()] = 99999
    away = x[:, 0] > 0.3
    assert gap(gk.ConditionalCDF().fit(x, y).predict(x[away]), truth[away]) < 0.007


@pytest.mark.parametrize("n", [1000, 5000])
def test_a_lognormal_column_gets_a_lower_floor_that_makes_the_same_model_again(n):
    rng = np.random.default_rng(0)
    z = rng.normal(size=(n, 2))
    X, truth = np.column_stack([np.exp(3 * z[:, 0]), z[:, 1]]), np.tanh(z[:, 0]) * np.sin(z[:, 1])
    y = truth + rng.normal(0, 0.1, n)
    model = gk.ConditionalCDF().fit(X, y)
    assert gap(model.predict(X), truth) < 0.05
    assert model.min_radius_[0] < 1e-4 and model.min_radius_[1] == 0.01
    again = gk.ConditionalCDF(model.n_neighbors_, model.scale_, min_radius=model.min_radius_)
    assert (again.fit(X, y).predict(X) == model.predict(X)).all()


@pytest.mark.parametrize("given", [{"min_radius": 0.02}, {"scale": 1.0}])
def test_a_floor_that_was_given_or_that_a_given_scale_rests_on_is_kept(given):
    x, y, _ = wave(0, 300)
    model = gk.ConditionalCDF(**given).fit(np.exp(20 * x), y)
    assert model.min_radius_.tolist() == [given.get("min_radius", 0.01)]


def test_a_floor_for_each_column():
    X, y = sample("ties")
    expected = naive.criteria(X, y, 20, 1.0, min_radius=[0.5, 0.02])["l2"]
    assert gk.cv_score(X, y, 20, 1, "l2", min_radius=[0.5, 0.02]) == pytest.approx(expected)
    with pytest.raises(gk.InputError, match="takes one min_radius"):
        gk.cv_score(X, y, 20, min_radius=[0.5, 0.02], bandwidth="adaptive")


def test_a_row_too_far_for_the_arithmetic_is_warned_of():
    x, y, _ = wave(0, 200)
    x[0] = 1e300
    with pytest.warns(UserWarning, match="Column 0 of X .* missing"):
        gk.ConditionalCDF().fit(x, y)


@pytest.mark.parametrize("method", ["exact", "tree"])
def test_weights_multiply_the_kernel(method):
    X, y = sample("plain", 900)
    weights = np.random.default_rng(0).lognormal(0, 3, 900)
    model = gk.ConditionalCDF(60, 0.8, method=method).fit(X, y, sample_weight=weights)
    shares = naive.shares(naive.log_weights(X, X, 60, 0.8) + np.log(weights))
    np.testing.assert_allclose(model.predict(X), shares @ y, atol=1e-6)
    np.testing.assert_allclose(model.cdf(X, 0.3), shares @ (y <= 0.3), atol=1e-6)


def test_whole_weights_are_copies_under_a_fixed_bandwidth():
    X, y = sample("plain")
    counts, model = np.arange(300) % 4, gk.ConditionalCDF(scale=0.05, bandwidth="fixed")
    copied = model.fit(X.repeat(counts, axis=0), y.repeat(counts)).quantile(X, 0.3)
    assert (model.fit(X, y, sample_weight=counts).quantile(X, 0.3) == copied).all()


def test_only_ratios_matter_and_a_row_of_weight_zero_is_not_there():
    X, y = sample("plain")
    weights = np.arange(300.0) % 4
    kept = weights > 0
    without = gk.ConditionalCDF().fit(X[kept], y[kept], sample_weight=weights[kept] * 2**20)
    X[~kept], y[~kept] = 1e9, -5
    model = gk.ConditionalCDF().fit(X, y, sample_weight=weights)
    assert (model.predict(X[kept]) == without.predict(X[kept])).all()


@pytest.mark.parametrize("n", [600, 5000])
def test_weights_steer_the_choice_and_large_ones_do_not_narrow_it(n):
    x, y, truth = wave(0, n)
    spoilt = np.arange(n) % 2 == 0
    y[spoilt] = np.random.default_rng(1).random(n // 2)
    model = gk.ConditionalCDF().fit(x, y, sample_weight=np.where(spoilt, 1, 50_000))
    assert (
        gap(model.predict(x), truth) < 0.012 < gap(gk.ConditionalCDF().fit(x, y).predict(x), truth)
    )


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        ([1, 1, -1, 1], "no negative"),
        ([0, 0, 0, 0], "zero"),
        ([0, 0, 0, 1], "leaves 1 sample"),
        ([1, 1, np.nan, 1], "NaN at row 2"),
        ([1, 1], "each of the 4 rows"),
    ],
)
def test_bad_weights_are_named(weights, message):
    with pytest.raises(gk.InputError, match=f"sample_weight .*{message}"):
        gk.ConditionalCDF().fit(*sample("plain", 4), sample_weight=weights)


def test_a_start_from_some_of_many_rows_ends_as_well_as_one_from_all(monkeypatch):
    X, y = sample("plain", 32_000)
    sizes = []

    def every(self, step, real=Sample.every):
        thinned = real(self, step)
        sizes.append(thinned.n)
        return thinned

    def score():
        model = gk.ConditionalCDF(criterion="kl_aicc").fit(X, y)
        return gk.cv_score(X, y, model.n_neighbors_, model.scale_)

    monkeypatch.setattr(Sample, "every", every)
    from_some = score()
    monkeypatch.setattr(search, "_PILOTED", 2 * len(y))
    assert from_some == pytest.approx(score(), abs=0.002)
    assert sizes == [10_667]
