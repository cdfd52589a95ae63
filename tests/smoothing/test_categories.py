"""Columns of categories, from pandas and polars."""

import pickle

import numpy as np
import pandas as pd
import polars
import pytest

import gerrykern as gk
from tests import naive

KINDS, GRADES = np.array(["red", "green", "blue"]), np.array(["low", "middle", "high", "top"])
GIVEN = {"n_neighbors": 30, "scale": 0.8, "category_weight": [0.2, 0.5]}


def draw(n, seed=0):
    """A frame, its two columns of codes, and a response to which the grade adds nothing."""
    rng = np.random.default_rng(seed)
    x, kind, grade = rng.random(n), rng.integers(0, 3, n), rng.integers(0, 4, n)
    table = pd.DataFrame(
        {
            "kind": pd.Categorical(KINDS[kind]),
            "x": x,
            "grade": pd.Categorical(GRADES[grade], GRADES, ordered=True),
        }
    )
    return table, (kind, grade), np.sin(5 * x) + (kind == 1) + rng.normal(0, 0.2, n)


@pytest.mark.parametrize("n", [200, 900])
@pytest.mark.parametrize("bandwidth", ["per_column", "adaptive", "generalized", "fixed"])
def test_answers_are_the_naive_ones(n, bandwidth):
    (table, (kind, grade), y), (new, at, _) = draw(n), draw(40, seed=1)
    model = gk.ConditionalCDF(bandwidth=bandwidth, **GIVEN).fit(table, y)
    log_w = naive.log_weights(table[["x"]].to_numpy(), new[["x"]].to_numpy(), 30, 0.8, bandwidth)
    log_w += np.log(naive.category_weights(kind, at[0], 0.2, is_ordered=False))
    w = naive.shares(log_w + np.log(naive.category_weights(grade, at[1], 0.5, is_ordered=True)))
    np.testing.assert_allclose(model.weights(new), w, atol=1e-9)
    np.testing.assert_allclose(model.predict(new), w @ y, atol=1e-8)
    np.testing.assert_allclose(model.cdf(new, 0.5), w @ (y <= 0.5), atol=1e-8)
    np.testing.assert_allclose(model.effective_n(new), 1 / (w * w).sum(axis=1), rtol=1e-7)


@pytest.mark.parametrize("n", [400, 1500])
def test_the_search_parts_the_categories_that_matter_and_its_choice_can_be_given_again(n):
    (table, _, y), (new, _, truth) = draw(n), draw(500, seed=1)
    model = gk.ConditionalCDF().fit(table, y)
    assert model.category_weight_[0] < 0.05 < 0.5 < model.category_weight_[1]
    assert model.score(new, truth) > 0.9
    again = gk.ConditionalCDF(
        model.n_neighbors_, model.scale_, category_weight=model.category_weight_
    )
    assert again.fit(table, y).predict(new).tolist() == model.predict(new).tolist()


def test_only_categories_at_weights_of_0_and_1_give_each_kinds_mean():
    table, _, y = draw(200)
    table = table.drop(columns="x")
    found = gk.ConditionalCDF(category_weight=[0, 1]).fit(table, y).predict(table)
    means = pd.Series(y).groupby(table.kind, observed=True).transform("mean")
    np.testing.assert_allclose(found, means, atol=1e-9)


def test_queries_are_matched_by_label_whatever_their_type_or_codes():
    table, _, y = draw(200)
    model = pickle.loads(pickle.dumps(gk.ConditionalCDF(**GIVEN).fit(table, y)))
    expected, text = model.predict(table), table.astype({"kind": str, "grade": str})
    recoded = table.assign(kind=table.kind.cat.set_categories(["unused", *KINDS]))
    types = {"kind": polars.Categorical, "grade": polars.Enum(GRADES)}
    of_polars = polars.DataFrame(text.to_dict("list"), schema_overrides=types)
    for rows in (text, recoded, of_polars):
        assert model.predict(rows).tolist() == expected.tolist()
    assert gk.ConditionalCDF(**GIVEN).fit(of_polars, y).predict(table).tolist() == expected.tolist()


def test_labels_that_are_new_or_missing():
    table, _, y = draw(200)
    model, rows = gk.ConditionalCDF(**GIVEN).fit(table, y), table[:2]
    with pytest.warns(UserWarning, match="'kind' .* 'pink' at row 1, which no training row has"):
        found = model.predict(rows.assign(kind=["red", "pink"]))
    without = gk.ConditionalCDF(30, 0.8, category_weight=[1, 0.5]).fit(table, y)
    assert found[1] == pytest.approx(without.predict(rows)[1])
    with pytest.raises(gk.InputError, match=r"'grade' .* 'Top' at row 0, which has no place"):
        model.predict(rows.assign(grade=["Top", "low"]))
    with pytest.raises(gk.InputError, match=r"'kind' .* missing value at row 1"):
        model.predict(rows.assign(kind=["red", None]))


@pytest.mark.parametrize("weight", [-0.1, 1.5, [0.1, 0.2, 0.3], "none"])
def test_unusable_weights(weight):
    table, _, y = draw(20)
    with pytest.raises(gk.InputError, match="category_weight"):
        gk.ConditionalCDF(category_weight=weight).fit(table, y)


def test_a_given_scale_keeps_categories_that_are_numbers_as_numbers():
    table, (kind, _), y = draw(200)
    plain = table[["x"]].assign(kind=kind)
    typed = plain.astype({"kind": "category"})
    with pytest.warns(UserWarning, match="'kind' are taken as numbers"):
        found = gk.ConditionalCDF(30, 0.8).fit(typed, y).predict(typed)
    assert found.tolist() == gk.ConditionalCDF(30, 0.8).fit(plain, y).predict(plain).tolist()
