"""What a fitted estimator is asked: many levels at once, the evidence, and rows out of reach."""

import warnings

import numpy as np
import pandas as pd
import polars as pl
import pytest
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import gerrykern as gk
from tests import naive
from tests.samples import sample


@pytest.mark.parametrize("method", ["auto", "exact", "tree"])
@pytest.mark.parametrize("noise", [0, 0.1])
def test_many_levels_at_once(method, noise):
    X, y = sample("plain", 3000)
    y = y + np.random.default_rng(0).normal(0, noise, 3000)
    model = gk.ConditionalCDF(200, 1.0, method=method).fit(X, y)
    levels, values = np.array([0.9, 0.02, 0.5, 0.5001, 0.9, 0.3]), np.array([0.5, -9, 0, 9, 0.2])
    w = naive.shares(naive.log_weights(X, X[:1500], 200, 1.0))
    found = model.quantile(X[:1500], levels, grid=True)
    for level, each in zip(levels, found.T, strict=True):
        assert ((w * (y <= each[:, None])).sum(axis=1) > level - 2e-6).all()
        assert ((w * (y < each[:, None])).sum(axis=1) < level + 2e-6).all()
    expected = w @ (y[:, None] <= values)
    np.testing.assert_allclose(model.cdf(X[:1500], values, grid=True), expected, atol=2e-6)
    np.testing.assert_allclose(model.effective_n(X[:1500]), 1 / (w**2).sum(axis=1), 1e-5)


def test_a_pipeline_reaches_the_quantiles():
    X, y = sample("plain")
    pipeline = make_pipeline(StandardScaler(), gk.ConditionalCDF(30, 1.0)).fit(X, y)
    both = pipeline[-1].quantile(pipeline[0].transform(X), [0.1, 0.9], grid=True)
    np.testing.assert_array_equal(pipeline.predict(X, quantile=[0.1, 0.9]), both)
    np.testing.assert_array_equal(pipeline.predict(X, quantile=0.9), both[:, 1])
    with pytest.raises(gk.InputError, match=r"quantile .* 0 to 1.* 90"):
        pipeline.predict(X, quantile=90)


@pytest.fixture(scope="module")
def two_crowds():
    rng = np.random.default_rng(0)
    X = pd.DataFrame(
        {"other": rng.random(1050), "x": np.r_[rng.normal(0, 1, 1000), rng.normal(30, 5, 50)]}
    )
    return X, gk.ConditionalCDF(10, [50, 1]).fit(X, X.x)


@pytest.mark.parametrize("x", [-9, 8, 300])
def test_a_row_beyond_the_data_or_in_a_gap_is_warned_of(two_crowds, x):
    model, asked = two_crowds[1], pd.DataFrame({"other": 0.5, "x": [0, x, 30]})
    for ask in (model.predict, lambda X: model.cdf(X, 0), lambda X: model.quantile(X, 0.5)):
        with pytest.warns(UserWarning, match=f"1 row of 3 .* row 1 .*{x} .*'x'") as said:
            ask(asked)
        assert said[0].filename == __file__


@pytest.mark.parametrize("scale", [1e-30, 1.0])
def test_the_training_rows_are_never_warned_of(two_crowds, scale):
    X = two_crowds[0]
    with warnings.catch_warnings(action="error"):
        assert gk.ConditionalCDF(10, scale).fit(X, X.x).score(X, X.x) > 0.9


def test_an_interval_of_no_width_rests_on_one_row():
    x = np.r_[np.linspace(0, 1, 100), 5.0][:, None]
    model = gk.ConditionalCDF(scale=0.2, bandwidth="fixed").fit(x, x[:, 0])
    assert np.ptp(model.quantile([[5.0]], [0.05, 0.95])) == 0
    assert model.effective_n([[5.0], [0.5]]).round().tolist() == [1, 69]


@pytest.mark.parametrize(("n", "d"), [(300, 5), (3000, 2), (2500, 3), (1000, 5)])
def test_the_order_of_the_columns_changes_nothing(n, d):
    X, y = sample("five_columns", n)
    X, order = X[:, :d], np.roll(np.arange(d), 1)
    one, other = (gk.ConditionalCDF().fit(columns, y) for columns in (X, X[:, order]))
    assert (one.n_neighbors_, *one.scale_[order]) == (other.n_neighbors_, *other.scale_)
    np.testing.assert_allclose(one.predict(X), other.predict(X[:, order]), atol=1e-6)


TEXT = {"x": np.arange(60.0), "kind": list("abc") * 20}


@pytest.mark.parametrize(
    ("X", "name"),
    [
        (pd.DataFrame(TEXT), "'kind'"),
        (pl.DataFrame(TEXT), "'kind'"),
        (pd.DataFrame(TEXT).to_numpy(), "1"),
    ],
)
def test_a_column_of_text_is_named(X, name):
    for job in (gk.ConditionalCDF().fit, lambda X, y: gk.cv_score(X, y, 5, 1, "l2")):
        with pytest.raises(gk.InputError, match=f"Column {name} of X .*'a' at row 0.*get_dummies"):
            job(X, TEXT["x"])


@pytest.mark.parametrize(
    "X",
    [
        pd.DataFrame(TEXT).astype({"kind": "category"}),
        pl.DataFrame(TEXT).cast({"kind": pl.Categorical}),
    ],
)
def test_a_score_names_a_column_of_categories(X):
    with pytest.raises(gk.InputError, match=r"Column 'kind' of X .*'a' at row 0.*get_dummies"):
        gk.cv_score(X, TEXT["x"], 5, 1, "l2")


def test_polars_dates_beside_numbers():
    days, y = np.arange("2020-01-01", 60, dtype="M8[D]"), np.arange(60.0)
    X, plain = pl.DataFrame({"x": y % 7, "day": days}), np.column_stack([y % 7, days.astype(float)])
    model, expected = gk.ConditionalCDF(5, 1).fit(X, y), gk.ConditionalCDF(5, 1).fit(plain, y)
    for asked in (X, X.cast({"day": pl.Datetime("ms")})):
        np.testing.assert_allclose(model.predict(asked), expected.predict(plain))
    with pytest.raises(gk.InputError, match=r"'day' of X .*NaT"):
        model.predict(pl.DataFrame({"x": [1.0], "day": pl.Series([None], dtype=pl.Date)}))


@pytest.mark.parametrize("side", [-1, 1])
def test_a_row_reaches_three_bandwidths_to_either_side(side):
    x = np.linspace(-1, 1, 50)[:, None]
    model = gk.ConditionalCDF(scale=0.1, bandwidth="fixed").fit(x, x[:, 0])
    with warnings.catch_warnings(action="error"):
        model.predict([[side * 1.29]])
    with pytest.warns(UserWarning, match="beyond the reach"):
        model.predict([[side * 1.31]])
