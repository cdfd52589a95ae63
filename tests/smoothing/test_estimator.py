"""ConditionalCDF as scikit-learn's users meet it, and its automatic bandwidth."""

from itertools import product

import joblib
import numpy as np
import pandas as pd
import polars
import pytest
import sklearn
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV, GroupKFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks
from sklearn.utils.validation import check_is_fitted

import gerrykern as gk
from tests import naive
from tests.samples import sample

WEIGHTS_ARE_NOT_COPIES = {
    "check_sample_weight_equivalence_on_dense_data": (
        "Copies of a row are its nearest neighbours, and predict it when it is left out."
    )
}


@parametrize_with_checks(
    [gk.ConditionalCDF(), gk.ConditionalCDF(trend="linear")],
    expected_failed_checks=lambda _: WEIGHTS_ARE_NOT_COPIES,
)
def test_scikit_learn_conventions(estimator, check):
    check(estimator)


def test_grid_search_over_a_pipeline():
    pipeline = make_pipeline(StandardScaler(), gk.ConditionalCDF(scale=1.0))
    grid = {"conditionalcdf__n_neighbors": [20, 190]}
    search = GridSearchCV(pipeline, grid, cv=3).fit(*sample("plain"))
    assert search.best_params_ == {"conditionalcdf__n_neighbors": 20}
    assert search.best_score_ > 0.8


def test_metadata_routing_reaches_groups_and_quantile():
    (X, y), groups = sample("plain", 120), np.arange(120) // 4
    scaled = StandardScaler().fit_transform(X)
    direct = gk.ConditionalCDF().fit(scaled, y, groups=groups)
    assert direct.scale_.tolist() != gk.ConditionalCDF().fit(scaled, y).scale_.tolist()
    with sklearn.config_context(enable_metadata_routing=True):
        model = gk.ConditionalCDF().set_fit_request(groups=True).set_predict_request(quantile=True)
        search = GridSearchCV(make_pipeline(StandardScaler(), model), {}, cv=GroupKFold(2))
        found = search.fit(X, y, groups=groups).best_estimator_.predict(X, quantile=0.9)
    assert found.tolist() == direct.quantile(scaled, 0.9).tolist()


@pytest.mark.parametrize("trend", [None, "linear"])
def test_no_question_changes_the_hash_of_a_model(trend):
    X, y = sample("plain", 900)
    model = gk.ConditionalCDF(40, 1.0, trend=trend).fit(X, y)
    before = joblib.hash(model)
    for ask in (model.predict, model.interval, model.weights, model.effective_n):
        ask(X[:3])
    for ask in (model.cdf, model.quantile, model.pdf):
        ask(X[:3], 0.5)
    model.predict_left_out()
    assert joblib.hash(model) == before


@pytest.mark.parametrize("shape", ["plain", "ties", "skewed"])
def test_the_search_matches_a_grid(shape):
    X, y = sample(shape, 500)
    model = gk.ConditionalCDF(criterion="kl_aicc").fit(X, y)
    scales = np.geomspace(0.1, 10, 9)
    grid = product([5, 15, 50, 120, 250], product(scales, scales))
    best = min(gk.cv_score(X, y, k, scale) for k, scale in grid)
    assert gk.cv_score(X, y, model.n_neighbors_, model.scale_) < best + 0.01


@pytest.mark.parametrize("bandwidth", ["per_column", "adaptive", "generalized", "fixed"])
@pytest.mark.parametrize("criterion", ["kl_aicc", "kl", "l1", "l2", "aicc", "crps"])
def test_every_criterion_and_bandwidth_learns(bandwidth, criterion):
    model = gk.ConditionalCDF(bandwidth=bandwidth, criterion=criterion).fit(*sample("plain"))
    assert model.score(*sample("plain", seed=1)) > 0.8


def test_an_irrelevant_column_is_smoothed_away():
    rng = np.random.default_rng(0)
    X = rng.random((600, 2))
    model = gk.ConditionalCDF().fit(X, np.sin(9 * X[:, 0]) + rng.normal(0, 0.1, 600))
    assert model.scale_[1] > 10 * model.scale_[0]


def test_what_is_given_is_kept():
    X, y = sample("plain")
    assert gk.ConditionalCDF(n_neighbors=[9, 40]).fit(X, y).n_neighbors_.tolist() == [9, 40]
    assert gk.ConditionalCDF(scale=0.7).fit(X, y).scale_.tolist() == [0.7, 0.7]


X, y = sample("plain", 20)


def spoilt(array, value):
    array = array.copy()
    array[3] = value
    return array


@pytest.mark.parametrize(
    "call", [gk.cv_score, lambda X, y, k, **o: gk.ConditionalCDF(k, **o).fit(X, y)]
)
@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ((spoilt(X, np.nan), y, 3), {}, "NaN"),
        ((spoilt(X, np.inf), y, 3), {}, "infinit"),
        ((X, spoilt(y, np.nan), 3), {}, "y .*NaN"),
        ((X[:0], y[:0], 3), {}, "empty"),
        ((X, y[:5], 3), {}, "20"),
        ((X, y, 0), {}, "from 1 to 19"),
        ((X, y, 20), {}, "from 1 to 19"),
        ((X, y, 2.5), {}, "whole number"),
        ((X, y, [1, 2, 3]), {}, "each of the 2 columns"),
        ((X, y, 3), {"scale": -1}, "above 0"),
        ((X, y + 1, 3), {"criterion": "kl"}, "'l1', 'l2' or 'aicc'"),
        ((X, y - 1, 3), {"criterion": "kl_aicc"}, "'l1', 'l2' or 'aicc'"),
        ((X, y, 3), {"criterion": "best"}, "criterion must be one of"),
        ((X, y, 3), {"method": "fast"}, "method must be one of"),
        ((X, y, 3), {"n_jobs": 0}, "n_jobs"),
        ((X, y, [2, 3]), {"bandwidth": "adaptive"}, "one n_neighbors"),
        ((X.round(), y, 3), {"min_radius": 0}, "Raise min_radius"),
    ],
)
def test_bad_input_is_named(call, arguments, options, message):
    with pytest.raises(gk.InputError, match=message):
        call(*arguments, **options)


def test_bad_queries_are_named():
    model = gk.ConditionalCDF(3, 1).fit(X, y)
    with pytest.raises(gk.InputError, match="NaN at row 3"):
        model.predict(spoilt(X, np.nan))
    with pytest.raises(gk.InputError, match="q must lie"):
        model.quantile(X, 1.5)
    with pytest.raises(gk.InputError, match=r"one value .* 20 rows"):
        model.cdf(X, [0.1, 0.2])


def test_a_grid_pairs_every_row_with_every_level():
    model, levels = gk.ConditionalCDF(5, 1).fit(X, y), [0.1, 0.5, 0.9]
    for ask in (model.quantile, model.cdf):
        grid = ask(X[:3], levels, grid=True)
        np.testing.assert_array_equal(grid, [ask(X[i : i + 1], levels) for i in range(3)])
        np.testing.assert_allclose(ask(X[:3], levels), grid.diagonal(), 1e-12)
        assert ask(X[:1], 0.5, grid=True).shape == (1, 1)
        with pytest.raises(gk.InputError, match="pass grid=True"):
            ask(X[:4], levels)


DAYS = np.datetime64("2020-01-01") + np.arange(20)
TIMES = {
    "dates": lambda days: days[:, None],
    "durations": lambda days: (days - days[0])[:, None],
    "a list": lambda days: [[day] for day in days],
    "a frame": lambda days: pd.DataFrame({"share": y, "day": days}),
    "a time zone": lambda days: pd.DataFrame({"day": pd.to_datetime(days, utc=True)}),
    "categories": lambda days: pd.DataFrame({"day": pd.Categorical(days)}),
    "polars": lambda days: polars.DataFrame({"day": days}),
}


@pytest.mark.parametrize("kind", TIMES)
def test_times_in_another_unit_are_the_same_times_and_nat_is_refused(kind):
    form, model = TIMES[kind], gk.ConditionalCDF(3, 1)
    numbers = np.column_stack([y, np.arange(20)])[:, kind != "a frame" :]
    expected = model.fit(numbers, y).predict(numbers)
    assert gk.cv_score(form(DAYS), y, 3) == pytest.approx(gk.cv_score(numbers, y, 3))
    model.fit(form(DAYS), y)
    for unit in ("D", "ms", "ns"):
        np.testing.assert_allclose(model.predict(form(DAYS.astype(f"M8[{unit}]"))), expected)
    gap = form(spoilt(DAYS, np.datetime64("NaT", "D")))
    for call in (
        lambda: model.predict(gap),
        lambda: model.fit(gap, y),
        lambda: gk.knn_radius(gap, 3),
    ):
        with pytest.raises(gk.InputError, match=r"X .*NaT.* row 3"):
            call()


def test_a_response_of_dates():
    model = gk.ConditionalCDF(3, 1).fit(X, pd.Series(DAYS))
    expected = gk.ConditionalCDF(3, 1).fit(X, np.arange(20)).cdf(X, 9.5)
    np.testing.assert_allclose(model.cdf(X, np.datetime64("2020-01-10T12", "h")), expected)


def test_times_that_cannot_be_compared_are_refused():
    dated, plain = (gk.ConditionalCDF(3, 1).fit(rows[:, None], y) for rows in (DAYS, y))
    for model, rows in ((plain, DAYS), (dated, DAYS - DAYS[0]), (dated, DAYS.astype("M8[M]"))):
        with pytest.raises(
            gk.InputError, match=r"(datetime|timedelta)64.* fitted to (plain numbers|datetime64)"
        ):
            model.predict(rows[:, None])
    for rows in ([[day] for day in DAYS.tolist()], [[day, 1.5] for day in DAYS]):
        with pytest.raises(gk.InputError, match="no unit"):
            gk.cv_score(rows, y, 3)


def test_masked_values_are_refused_and_an_empty_mask_is_no_fault():
    hidden = np.ma.array(X, mask=spoilt(np.zeros(X.shape, bool), True))
    model = gk.ConditionalCDF(3, 1).fit(np.ma.array(X), np.ma.array(y))
    assert model.predict(np.ma.array(X)).tolist() == model.predict(X).tolist()
    for call in (
        lambda: model.fit(hidden, y),
        lambda: model.fit(X, hidden[:, 0]),
        lambda: model.fit(X, y, sample_weight=hidden[:, 0]),
        lambda: model.predict(hidden),
        lambda: model.cdf(X, hidden[:, 0]),
        lambda: gk.sweep(hidden, y, [3]),
    ):
        with pytest.raises(gk.InputError, match="masked value at row 3"):
            call()


@pytest.mark.parametrize("bandwidth", ["adaptive", "generalized"])
@pytest.mark.parametrize("columns", [127, 128, 300])
def test_a_radius_across_very_many_columns(bandwidth, columns):
    wide = np.random.default_rng(0).normal(size=(20, columns))
    model = gk.ConditionalCDF(4, 0.3, bandwidth=bandwidth).fit(wide, y)
    expected = naive.shares(naive.log_weights(wide, wide + 0.5, 4, 0.3, bandwidth)) @ y
    np.testing.assert_allclose(model.predict(wide + 0.5), expected, atol=1e-9)


def test_a_refused_fit_leaves_the_model_as_it_was():
    frame, other = pd.DataFrame(X, columns=["v", "t"]), pd.DataFrame({"u": y[:4]})
    model = gk.ConditionalCDF(5, 1)
    with pytest.raises(gk.InputError):
        model.fit(other, y[:4])
    with pytest.raises(NotFittedError):
        check_is_fitted(model)
    before = model.fit(frame, y).predict(frame)
    with pytest.raises(gk.InputError):
        model.fit(other, y[:4])
    assert model.predict(frame).tolist() == before.tolist()


def test_a_missing_value_among_objects_is_named():
    X = pd.DataFrame({"a": range(9), "b": pd.Series([1, 2, pd.NA] * 3, dtype=object)})
    for job in (gk.ConditionalCDF().fit, lambda X, y: gk.cv_score(X, y, 3, criterion="l2")):
        with pytest.raises(gk.InputError, match=r"'b'.*missing.*row 2"):
            job(X, range(9))
