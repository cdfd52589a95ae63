"""Cases for the kernels of sums and votes, on one thread: ``pytest benchmarks``."""

import numpy as np
import pytest

import gerrykern as gk
from benchmarks.suite.data import simulated_rows, simulated_votes, with_more_columns
from gerrykern.detect.candidates import of_array
from gerrykern.detect.index.threshold import thresholds_of
from gerrykern.detect.margin.compiled import compiled_reference
from gerrykern.kernels.sums import layout
from gerrykern.kernels.sums.losses import add_losses
from gerrykern.smoothing.choosing.gradient import GradientScorer
from gerrykern.smoothing.radii import SortedColumn, joint_radius
from gerrykern.smoothing.sample import Sample, Setting
from gerrykern.smoothing.scoring import AveragedRows
from gerrykern.smoothing.summing import exact, fast
from gerrykern.smoothing.summing.axes import Axis
from gerrykern.smoothing.summing.binned import FINE, Bins
from gerrykern.smoothing.summing.levels import choose_levels
from gerrykern.smoothing.summing.strips import Strips
from gerrykern.smoothing.summing.tiles import Tiles, spatial_order

N, FEW = 50_000, 500
SETTING = Setting((2000, 2000), (1.0, 1.0))


@pytest.fixture(scope="module")
def rows():
    return Sample(*simulated_rows(N))


@pytest.fixture(scope="module")
def tables(rows):
    sources, queries = rows.tables(SETTING, 1)
    return np.ascontiguousarray(sources), queries


def few(tables):
    return exact.Pairs(tables[0], tables[1][:FEW], 1)


def test_radius(timed, rows):
    assert timed(SortedColumn(rows.columns[0]).radius, 2000).min() > 0


def test_tables(timed, rows):
    assert timed(rows.tables, SETTING, 1)[0].shape == (8, N)


@pytest.mark.parametrize("width", [layout.BRIEF, layout.DETAILED])
def test_pairs(timed, tables, width):
    assert timed(few(tables).sums, width)[:, layout.TOTAL].min() >= 1


def test_locate(timed, tables):
    assert timed(few(tables).locate, np.full((FEW, 1), 0.5)).max() < N


def test_summary(timed, tables):
    orders = np.random.default_rng(0).permutation(N)[None]
    asked = (orders, np.full((FEW, 2, 2), N // 2), np.array([0.05, 0.5, 0.95]))
    assert timed(few(tables).summary, *asked)[2].min() >= 1


def test_any_within(timed, tables):
    assert timed(exact.Pairs(*tables, 1).has_neighbor, 3.0).mean() > 0.99


def test_tree(timed, tables):
    sums = timed(lambda: fast.fast_sums(*tables, 1, own_rows=slice(None)))
    assert sums[:, layout.TOTAL].min() > 0


def test_runs_of_groups(timed, tables):
    sources, queries = (table.copy() for table in tables)
    sources[layout.GROUP] = queries[:, layout.QUERY_GROUP] = np.arange(N) // 200
    assert timed(fast.fast_sums, sources, queries, 1)[:, layout.TOTAL].min() > 0


def test_pruned(timed, rows):
    sources, queries = rows.tables(Setting((20, 20), (0.1, 0.1)), 1)
    assert timed(fast._pruned_sums, sources.T, queries, 1)[:, layout.TOTAL].min() >= 1


def test_losses(timed, rows):
    means, others, weights = rows.values[::-1].copy(), np.full(N, 30.0), np.full(N, 1 / N)
    assert timed(add_losses, means, others, rows.values, weights, 0.0, 1.0)[0] > 0


def test_axis(timed, rows):
    given = (rows.sorted_column(0), rows.column_radii(0, 2000), 1.0, FINE)
    assert timed(lambda: Axis(*given).placed()).own.min() > 0


def test_spread_and_convolve(timed, rows):
    assert timed(Bins(rows, FINE).grid, SETTING, choose_levels(rows.values, 2), 1).layers.sum() > 0


def test_read_the_grid(timed, rows):
    bins = Bins(rows, FINE)
    grid = bins.grid(SETTING, choose_levels(rows.values, 2), 1)
    assert np.median(timed(bins.left_out, grid, np.arange(N))[1]) > 1


def test_tiles(timed, rows):
    tiles, ends = Tiles(rows.reordered(spatial_order(rows, 1))), choose_levels(rows.values, 2)
    assert timed(tiles.left_out, SETTING, ends, np.arange(FEW))[1].min() > 0


def test_strips(timed, rows):
    assert timed(Strips(rows).means, Setting((300, 300), (0.2, 2.0)), 1)[2].mean() < 0.1


def test_gradient(timed):
    wide = Sample(*with_more_columns(*simulated_rows(N), 8))
    scorer = GradientScorer(wide, AveragedRows(np.arange(FEW), np.full(FEW, 1 / FEW)))
    assert timed(scorer.gradient, Setting((N // 4,) * 8, (1.0,) * 8), "crps", 32, 1)[1].any()


def test_rings(timed, rows):
    assert timed(joint_radius, rows.columns.T, rows.columns.T[:5000], 500, 1).min() > 0


@pytest.mark.parametrize("absent", [0, 0.4])
def test_measure_elections(timed, absent):
    reference = compiled_reference(gk.MarginTest.built_in().table_)
    assert timed(reference.measure, simulated_votes(2000, absent=absent))[0][2].min() > 30


def test_compare_elections(timed):
    reference = compiled_reference(gk.MarginTest.built_in().table_)
    given = (*reference.measure(simulated_votes(2000)), np.arange(2000).repeat(9), 1)
    assert timed(reference.compare, *given)[1][3].min() > 0


def test_thresholds(timed):
    model = gk.SeatThreshold().fit(gk.datasets.simulate(20, random_state=0).results)
    candidates = of_array(simulated_votes(2000)).candidates
    assert timed(lambda: thresholds_of(model, candidates, compiled=True)).min() > 0.1
