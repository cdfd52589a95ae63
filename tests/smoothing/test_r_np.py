"""Agreement with R's package `np`, whose answers on made-up rows `benchmarks.r_np` has stored."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import gerrykern as gk

STORED = json.loads((Path(__file__).parents[1] / "fixtures" / "r-np.json").read_text())
X, Y = np.array(STORED["X"]), np.array(STORED["y"])
MIXED = pd.DataFrame(
    {"x": X[:, 0], "kind": pd.Categorical(X[:, 2]), "grade": pd.Categorical(X[:, 3], ordered=True)}
)


def test_means_under_nearest_neighbours():
    same, next_k = (
        gk.ConditionalCDF(k, 1, min_radius=0).fit(X[:, :2], Y).predict(X[:, :2]) for k in (40, 41)
    )
    theirs = STORED["means under 40 neighbours"]
    assert abs(same - theirs).max() < 1e-7 < 1e-4 < abs(next_k - theirs).max()


def test_means_weights_and_rows_left_out_of_mixed_columns():
    model = gk.ConditionalCDF(scale=0.1, bandwidth="fixed", category_weight=[0.2, 0.4])
    model.fit(MIXED, Y)
    theirs = np.array(STORED["mixed weights at the first row"])
    np.testing.assert_allclose(model.weights(MIXED[:1])[0], theirs / theirs.sum(), atol=1e-9)
    np.testing.assert_allclose(model.predict(MIXED), STORED["mixed means"], atol=1e-9)
    np.testing.assert_allclose(model.predict_left_out(), STORED["mixed means left out"], atol=1e-9)


def test_the_choice_for_mixed_columns():
    model = gk.ConditionalCDF(bandwidth="fixed", criterion="l2").fit(MIXED, Y)
    width, *weights, error = STORED["mixed choice and its error"]
    assert np.mean((model.predict_left_out() - Y) ** 2) == pytest.approx(error, rel=0.01)
    assert model.scale_[0] == pytest.approx(width, rel=0.1)
    assert model.category_weight_ == pytest.approx(weights, abs=0.05)


def test_the_density_and_its_bandwidth_along_y():
    width, _, *theirs = STORED["density's choice along x and y, and its values"]
    model = gk.ConditionalCDF(scale=width, bandwidth="fixed").fit(X[:, :1], Y)
    np.testing.assert_allclose(model.pdf(X[:, :1], Y), theirs, rtol=0.03)
