"""Each quicker way to a sum or a radius, against the plain way."""

import numpy as np
import pytest

import gerrykern as gk
from gerrykern.smoothing import radii, scoring, smoother, tabled
from gerrykern.smoothing.sample import Sample, Setting
from gerrykern.smoothing.summing import binned
from gerrykern.smoothing.summing.levels import choose_levels
from gerrykern.smoothing.summing.tiles import Tiles
from tests.programs import python
from tests.samples import SHAPES, sample


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("k", [1, 7, 333, 1000])
def test_rings_find_the_kth_nearest_row(shape, k):
    rows = sample(shape, 1000)[0].astype(float)
    points = np.vstack([rows[::3], rows[:50] * 1.5, rows[:3] + 1e6])
    expected = np.sort(np.linalg.norm(points[:, None] - rows, axis=2), axis=1)[:, k - 1]
    np.testing.assert_allclose(radii._joint_by_rings(rows, points, k, 2), expected, rtol=1e-12)


@pytest.mark.parametrize("d", [1, 2, 3])
@pytest.mark.parametrize("layers", [2, 5])
def test_large_groups_are_left_out_of_a_grid_by_layers_of_their_own(d, layers):
    rng = np.random.default_rng(d)
    X, y, mass = rng.random((4000, d)), rng.random(4000), rng.uniform(0.2, 1, 4000)
    groups = np.where(rng.random(4000) < 0.7, rng.integers(3, size=4000), 3 + np.arange(4000) // 9)
    groups = np.unique(-groups, return_inverse=True)[1]
    rows, setting = (
        Sample(X, y + groups % 2, mass=mass, groups=groups),
        Setting((1500,) * d, (1.0,) * d),
    )
    bins, levels, some = (
        binned.Bins(rows, binned.FINE),
        choose_levels(rows.values, layers),
        np.arange(0, 4000, 3),
    )
    grid = bins.grid(setting, levels, 2)
    assert 3 <= grid.n_large < groups.max()
    shares, others, doubtful = bins.left_out(grid, some)
    exact_shares, exact_others = Tiles(rows).left_out(setting, levels, some)
    assert not len(doubtful)
    np.testing.assert_allclose(shares, exact_shares, atol=2e-3)
    np.testing.assert_allclose(others, exact_others, rtol=0.02)


@pytest.mark.parametrize("response", [lambda y: y, lambda y: np.exp(6 * y)])
@pytest.mark.parametrize(("k", "is_sampled"), [(2500, True), (4, False)])
def test_the_crps_of_many_rows_is_within_its_tolerance(response, k, is_sampled, monkeypatch):
    X, y = sample("plain", 12_000)
    y += np.random.default_rng(0).normal(0, 0.05, len(y))
    y, weights = response(y), 0.1 + X[:, 0]
    exact = gk.cv_score(X, y, k, criterion="crps", method="exact", cv_weight=weights)
    if is_sampled:
        monkeypatch.setattr(scoring.Scorer, "crps_over", None)
    found = gk.cv_score(X, y, k, criterion="crps", cv_weight=weights)
    assert found == pytest.approx(exact, rel=1e-4)


@pytest.mark.parametrize("bandwidth", ["per_column", "generalized"])
@pytest.mark.parametrize("d", [1, 2, 3])
def test_a_few_queries_of_many_rows_skip_only_what_cannot_matter(bandwidth, d, monkeypatch):
    monkeypatch.setattr(smoother, "_MANY_ROWS", 0)
    rng = np.random.default_rng(0)
    X, y = rng.random((40_001, d)), rng.normal(size=40_001)
    near, every = (
        gk.ConditionalCDF(20, 0.5, bandwidth=bandwidth, method=method).fit(X, y)
        for method in ("auto", "exact")
    )
    for queries in (X[:1], X[1:3] + 0.001):
        for ask in ("predict", "effective_n"):
            expected = getattr(every, ask)(queries)
            np.testing.assert_allclose(getattr(near, ask)(queries), expected, atol=1e-10)
        np.testing.assert_allclose(near.cdf(queries, 0.3), every.cdf(queries, 0.3), atol=1e-10)
        np.testing.assert_array_equal(near.quantile(queries, 0.3), every.quantile(queries, 0.3))
    assert near._smoother._near_pairs(X[:1], None, "auto", 1).sources.shape[1] < len(X) / 3


@pytest.mark.parametrize("n", [37, 2000, 2001])
@pytest.mark.parametrize("room", [2**26, 1])
def test_a_table_summarises_as_every_pair_does(n, room, monkeypatch):
    monkeypatch.setattr(tabled, "_MOST_BYTES", room)
    rng = np.random.default_rng(n)
    X, y = np.column_stack([rng.normal(size=n), rng.random(n)]), rng.normal(size=n).round(1)
    rows = Sample(X, y, min_radius=0.15)
    model = smoother.Smoother(rows, Setting((n // 20,) * 2, (1, 2)), 1, np.arange(n) // 5, [y**3])
    levels = np.array([0.05, 0.5, 0.95])
    table = tabled.Tabled(model, levels)
    for _ in range(3):  # a table with no room starts again
        points = np.column_stack([rng.normal(size=600) ** 3, rng.choice([0.1, 0.7, 30], 600)])
        cuts = rng.choice([-np.inf, np.inf, -50, 50, *y[:20], *rng.normal(size=20)], (600, 2, 2))
        groups = np.where(rng.random(600) < 0.1, 3, -1)
        found = table.summarise(points, cuts, 1, groups)
        expected = model.summarise(points, cuts, levels, 1, groups)
        np.testing.assert_allclose(found.cdf, expected.cdf, atol=1e-9)
        np.testing.assert_array_equal(found.quantiles, expected.quantiles)
        np.testing.assert_allclose(found.effective_n, expected.effective_n, rtol=1e-7)
    assert room == 1 or table._kept.slots.max() > 5


def test_repeated_small_fits_load_the_kernels_and_choose_the_same():
    outcome = python("""
        import sys, numpy as np, gerrykern as gk
        X = np.random.default_rng(0).random((500, 2))
        y = X[:, 0] + np.random.default_rng(1).normal(0, 0.1, 500)
        first = gk.ConditionalCDF().fit(X, y)
        assert "numba" not in sys.modules
        assert gk.ConditionalCDF().fit(X, y).scale_.tolist() == first.scale_.tolist()
        assert "numba" in sys.modules
    """)
    assert outcome.returncode == 0, outcome.stderr
