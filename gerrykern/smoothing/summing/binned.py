"""Leave-one-out sums by way of a grid, for one to four columns.

A kernel that is a product over the columns can be applied to a grid one column at a time. The
grid's cells follow each setting's bandwidths, so a narrower setting costs more and errs no more.
"""

import math
from typing import NamedTuple

import numpy as np

from gerrykern.kernels import sums
from gerrykern.smoothing.radii import SortedColumn, column_threads
from gerrykern.smoothing.sample import Sample, Setting
from gerrykern.smoothing.summing.axes import Axis, Fineness, Placed
from gerrykern.smoothing.summing.levels import Levels
from gerrykern.support.arrays import Floats, Ints
from gerrykern.support.threads import run

#: The grid of the scores that callers get.
FINE = Fineness(width=0.6, ratio=1.15)

#: Nanoseconds that even the smallest grid takes.
LEAST_COST = 5e5

MOST_COLUMNS = 4
_MOST_NUMBERS = 2**24  # in a grid
_NUMBERS_WORTH_THREADS = 30_000  # a smaller grid is convolved on one thread


class Grid(NamedTuple):
    """The convolved `layers` of one setting, and the rows' places in them."""

    layers: Floats
    shape: tuple[int, ...]
    axes: list[Placed]  # four, of which the last ``shape[0]`` count
    heights: Floats


def can_bin(sample: Sample) -> bool:
    """Whether the sample's kernel is a product over few enough columns."""
    return sample.separable and 1 <= len(sample.active) <= MOST_COLUMNS


class Bins:
    """Grids for a `sample` that `can_bin`."""

    def __init__(self, sample: Sample, fine: Fineness) -> None:
        self.sample, self.fine = sample, fine
        self._mass = np.ones(sample.n) if sample.mass is None else sample.mass
        self._membership: tuple[Ints, Ints, Ints] | None = None
        self._group_size = 0.0
        if (groups := sample.groups) is not None:
            sizes = np.bincount(groups)
            self._membership = (groups, np.r_[0, sizes.cumsum()], np.argsort(groups, kind="stable"))
            self._group_size = float(sizes[groups].mean())
        self._dummy_axes: list[Axis] = []
        if len(sample.active) == 1:  # the kernels work in planes
            self._dummy_axes = [
                Axis(SortedColumn(np.zeros(sample.n)), np.ones(sample.n), 1.0, fine)
            ]

    def _axis(self, c: int, setting: Setting) -> Axis:
        sample = self.sample
        k, scale = (values[sample.active[c]] for values in setting)
        return sample.axes.get(
            (c, k, scale, sample.floor(c), self.fine),
            lambda: Axis(sample.sorted_column(c), sample.column_radii(c, int(k)), scale, self.fine),
        )

    def _axes_of(self, setting: Setting, threads: int) -> list[Axis]:
        columns = range(len(self.sample.active))
        threads = column_threads(self.sample.n, threads)
        return run(lambda c: self._axis(c, setting), columns, threads) + self._dummy_axes

    def cost(self, setting: Setting, layers: int, n_rows: int, threads: int) -> float:
        """Rough nanoseconds to make the grid and read `n_rows`. Infinite if it is too large."""
        n = self.sample.n
        counts = [axis.nodes for axis in self._axes_of(setting, threads)]
        numbers = layers * math.prod(counts)
        planes = 4 ** (len(counts) - 2)
        if not 0 < numbers <= _MOST_NUMBERS:
            return math.inf
        by_node = sum(numbers * (3 + min(count, 48) / 8) + 12 * count**2 for count in counts)
        of_groups = 4 * len(counts) * self._group_size * n_rows
        return LEAST_COST + of_groups + by_node + 30 * n + planes * (12 * n + 6 * layers * n_rows)

    def grid(self, setting: Setting, levels: Levels, threads: int) -> Grid:
        """The grid of a setting whose `cost` is finite."""
        axes = self._axes_of(setting, threads)
        threads = column_threads(self.sample.n, threads)
        counts = [axis.nodes for axis in axes]
        size = math.prod(counts)
        placed = run(Axis.placed, axes, threads)
        # The kernels always take four axes, and ignore those that pad the front.
        unused = MOST_COLUMNS - len(axes)
        shape = (len(axes), *[1] * unused, *counts)
        padded = placed[:1] * unused + placed
        layers = np.zeros((levels.size, size + sums.splines.PANEL))
        spread = sums.bins.spread_in_plane if len(axes) == 2 else sums.bins.spread_in_space
        firsts, shares = _places(padded)
        spread(firsts, shares, shape, levels.heights, self._mass, layers)

        def convolve(layer: Floats) -> None:
            now, spare = layer, np.empty_like(layer)
            for axis in placed:
                sums.bins.convolve(now, size, axis.panels, axis.near, spare)
                now, spare = spare, now
            if now is not layer:
                layer[:] = now

        run(convolve, list(layers), threads if layers.size > _NUMBERS_WORTH_THREADS else 1)
        return Grid(layers, shape, padded, levels.heights)

    def left_out(self, grid: Grid, rows: Ints) -> tuple[Floats, Floats, Ints]:
        """An estimate of `Tiles.left_out`, and the places in `rows` where it cannot be trusted."""
        shares, others = np.empty((len(grid.layers), len(rows))), np.empty(len(rows))
        d, heights, mass = grid.shape[0], grid.heights, self._mass
        firsts, on_nodes = _places(grid.axes)
        read = sums.bins.read_in_plane if d == 2 else sums.bins.read_in_space
        read(firsts, on_nodes, grid.shape, grid.layers, rows, shares)
        if self._membership is not None:
            matrices = tuple(axis.matrix for axis in grid.axes)
            sums.bins.leave_out_group(
                firsts, on_nodes, matrices, d, self._membership, heights, mass, rows, shares
            )
        own = tuple(axis.own for axis in grid.axes)
        peaks = tuple(axis.peaks for axis in grid.axes)
        sums.bins.leave_out(own, peaks, d, heights, mass, rows, shares, others)
        doubtful = np.empty(len(rows), np.int64)
        count = sums.bins.find_doubtful(shares, others, heights, rows, doubtful)
        return shares, others, doubtful[:count]


def _places(axes: list[Placed]) -> tuple[tuple[Ints, ...], tuple[Floats, ...]]:
    return tuple(axis.firsts for axis in axes), tuple(axis.shares for axis in axes)
