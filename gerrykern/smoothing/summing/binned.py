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
from gerrykern.support.threads import blocks, run

#: The grid of the scores that callers get.
FINE = Fineness(width=0.6, ratio=1.15)

#: Nanoseconds that even the smallest grid takes.
LEAST_COST = 3e5

MOST_COLUMNS = 4
_MOST_NUMBERS = 2**24  # in a grid
_NUMBERS_AT_ONCE = 30_000  # that are convolved together, and so are worth a thread


class Grid(NamedTuple):
    """The convolved `layers` of one setting, and the rows' places in them.

    Each of the `n_large` largest groups has its own layers, which lack its rows. They follow each
    other in memory, with those of all the rows last, and a row's last first node leads to its own.
    """

    layers: Floats
    shape: tuple[int, ...]
    axes: list[Placed]  # four, of which the last ``shape[0]`` count
    heights: Floats
    n_large: int
    last_firsts: Ints  # as they are within any one layer


class GridSums(NamedTuple):
    """A grid's estimates of the two results of `Tiles.left_out`."""

    shares: Floats
    others: Floats
    doubtful: Ints  # the places at which they cannot be trusted


def can_bin(sample: Sample) -> bool:
    """Whether the sample's kernel is a product over few enough columns."""
    return sample.is_gaussian_product and 1 <= len(sample.active) <= MOST_COLUMNS


class Bins:
    """Grids for a `sample` that `can_bin`."""

    def __init__(self, sample: Sample, fine: Fineness) -> None:
        self.sample, self.fine = sample, fine
        self._mass = np.ones(sample.n) if sample.mass is None else sample.mass
        self._membership: tuple[Ints, Ints, Ints] | None = None
        self._sizes = np.zeros(0)
        if (groups := sample.groups) is not None:
            largest_first = np.argsort(-np.bincount(groups), kind="stable")
            groups = np.argsort(largest_first)[groups]
            sizes = np.bincount(groups)
            self._membership = (groups, np.r_[0, sizes.cumsum()], np.argsort(groups, kind="stable"))
            self._sizes = sizes.astype(np.float64)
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

    def _plan(self, counts: list[int], layers: int, n_rows: int) -> tuple[float, int]:
        """Estimate a grid's `cost`, and count the large groups that get layers of their own."""
        n, numbers, planes = self.sample.n, layers * math.prod(counts), 4 ** (len(counts) - 2)
        if not 0 < numbers <= _MOST_NUMBERS:
            return math.inf, 0
        of_layers = sum(numbers * (3 + min(count, 48) / 8) for count in counts)
        of_axes = sum(12 * count**2 for count in counts)
        cost = LEAST_COST + of_layers + of_axes + 30 * n + planes * (12 * n + 6 * layers * n_rows)
        if self._membership is None:
            return cost, 0
        # A group is taken out pair by pair, or by its own layers if that is quicker.
        of_pairs, of_own = 4 * len(counts) * n_rows / n * self._sizes**2, of_layers / 3
        n_large = min(int(np.count_nonzero(of_pairs > of_own)), _MOST_NUMBERS // numbers - 1)
        return cost + n_large * of_own + of_pairs[n_large:].sum(), n_large

    def cost(self, setting: Setting, layers: int, n_rows: int, threads: int) -> float:
        """Rough nanoseconds to make the grid and read `n_rows`. Infinite if it is too large."""
        counts = [axis.nodes for axis in self._axes_of(setting, threads)]
        return self._plan(counts, layers, n_rows)[0]

    def grid(self, setting: Setting, levels: Levels, threads: int, n_rows: int = 0) -> Grid:
        """Make the grid of a setting whose `cost` is finite. `n_rows` will be read, or all if 0."""
        axes = self._axes_of(setting, threads)
        threads = column_threads(self.sample.n, threads)
        counts = [axis.nodes for axis in axes]
        size = math.prod(counts)
        _, n_large = self._plan(counts, levels.size, n_rows or self.sample.n)
        placed = run(Axis.placed, axes, threads)
        # The kernels always take four axes, and ignore those that pad the front.
        unused = MOST_COLUMNS - len(axes)
        shape = (len(axes), *[1] * unused, *counts)
        padded = placed[:1] * unused + placed
        stacks = np.zeros((n_large + 1, levels.size, size + sums.splines.PANEL))
        if n_large and self._membership is not None:
            last, groups = padded[-1], self._membership[0]
            firsts = last.firsts + np.minimum(groups, n_large) * stacks[0].size
            padded[-1] = last._replace(firsts=firsts, own=last.own * (groups >= n_large))
        spread = sums.bins.spread_in_plane if len(axes) == 2 else sums.bins.spread_in_space
        spread(*_places(padded), shape, levels.heights, self._mass, stacks[0])
        if n_large:
            stacks[-1] = stacks.sum(axis=0)
            np.subtract(stacks[-1], stacks[:-1], out=stacks[:-1])
        layers = stacks.reshape(-1, stacks.shape[2])

        def convolve(b: slice) -> None:
            now, spare = layers[b], np.empty_like(layers[b])
            for axis in placed:
                sums.bins.convolve(now, size, axis.panels, axis.near, spare)
                now, spare = spare, now
            if len(placed) % 2:
                layers[b] = now

        run(convolve, blocks(len(layers), _NUMBERS_AT_ONCE // size + 1), threads)
        return Grid(stacks[0], shape, padded, levels.heights, n_large, placed[-1].firsts)

    def left_out(self, grid: Grid, rows: Ints) -> GridSums:
        """Read the grid at some `rows`, and take each row's own group out of its sums."""
        shares, others = np.empty((len(grid.layers), len(rows))), np.empty(len(rows))
        d, heights, mass = grid.shape[0], grid.heights, self._mass
        firsts, on_nodes = _places(grid.axes)
        read = sums.bins.read_in_plane if d == 2 else sums.bins.read_in_space
        read(firsts, on_nodes, grid.shape, grid.layers, rows, shares)
        if self._membership is not None:
            matrices = tuple(axis.matrix for axis in grid.axes)
            firsts, groups = (*firsts[:-1], grid.last_firsts), (*self._membership, grid.n_large)
            sums.bins.leave_out_group(
                firsts, on_nodes, matrices, d, groups, heights, mass, rows, shares
            )
        own = tuple(axis.own for axis in grid.axes)
        peaks = tuple(axis.peaks for axis in grid.axes)
        sums.bins.leave_out(own, peaks, d, heights, mass, rows, shares, others)
        doubtful = np.empty(len(rows), np.int64)
        count = sums.bins.find_doubtful(shares, others, heights, rows, doubtful)
        return GridSums(shares, others, doubtful[:count])


def _places(axes: list[Placed]) -> tuple[tuple[Ints, ...], tuple[Floats, ...]]:
    return tuple(axis.firsts for axis in axes), tuple(axis.shares for axis in axes)
