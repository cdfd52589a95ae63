"""Score settings on one sample, by whichever way of summing was asked for or is quickest."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gerrykern.kernels import sums as kernels
from gerrykern.kernels.sums import layout
from gerrykern.smoothing.recent import Recent
from gerrykern.smoothing.sample import Sample, Setting
from gerrykern.smoothing.summing import precompile
from gerrykern.smoothing.summing.axes import Fineness
from gerrykern.smoothing.summing.binned import FINE, LEAST_COST, Bins, can_bin
from gerrykern.smoothing.summing.exact import Pairs
from gerrykern.smoothing.summing.fast import fast_sums, tree_is_quicker, uses_tree
from gerrykern.smoothing.summing.levels import Levels, choose_levels
from gerrykern.smoothing.summing.shares import Shares
from gerrykern.smoothing.summing.strips import Strips, can_cut
from gerrykern.smoothing.summing.tiles import Tiles, spatial_order
from gerrykern.support.arrays import Floats, Ints
from gerrykern.support.threads import blocks, run

MEAN_CRITERIA = ("kl_aicc", "kl", "l1", "l2", "aicc")

# Levels are added until the CRPS needs a correction of at most this share for their fewness.
_LEVELS_ERROR = 0.005
_FEWEST_LEVELS, _MOST_LEVELS = 16, 256
_LEVELS_FOR_TREE = 64  # at most, since the tree makes one pass for each
# The CRPS of many rows with many levels is found to this share, with so many standard errors.
_CRPS_ERROR, _STANDARD_ERRORS = 1e-4, 5
_ROWS_FOR_SAMPLE, _FIRST_SAMPLE = 10_000, 1000
_LEVELS_FOR_SAMPLE, _LEVELS_FOR_CHECK = 160, 2000
_ROWS_FOR_TILES, _ROWS_FOR_STRIPS = 2000, 10_000  # with fewer rows, these ways are not tried
_MOST_DOUBTFUL = 0.3  # of the rows; the tree sums more of them in less time than the tiles do
_ROWS_BEYOND_CACHE = 100_000  # from where the tree, too, gains more by the order than it costs


class AveragedRows(NamedTuple):
    """The rows whose errors are averaged, in order, and their weights, which sum to 1."""

    numbers: Ints
    weights: Floats

    def thinned(self, most: int) -> "AveragedRows":
        """Draw at most so many of the rows by weight. Every run draws the same ones."""
        if len(self.numbers) <= most:
            return self
        draws = (np.arange(most) + np.random.default_rng(0).random(most)) / most
        drawn = self.weights.cumsum()[:-1].searchsorted(draws, "right")
        chosen, counts = np.unique(drawn, return_counts=True)
        return AveragedRows(self.numbers[chosen], counts / most)


class LeftOut(NamedTuple):
    """A function that gives `Tiles.left_out` for a block of rows, and the best size of block."""

    sums: Callable[[slice], tuple[Floats, Floats]]
    rows: int


def _can_tile(sample: Sample) -> bool:
    return sample.is_gaussian_product and len(sample.active) > 0


def in_order(
    sample: Sample, cv_weight: Floats, method: str, threads: int
) -> tuple[Sample, AveragedRows]:
    """Put the sample in the order that suits `method`. Return it, and all its rows to average."""
    by_tiles = method == "binned" or len(sample.active) > 2
    if _can_tile(sample) and sample.n >= (_ROWS_FOR_TILES if by_tiles else _ROWS_BEYOND_CACHE):
        order = spatial_order(sample, threads)
        sample, cv_weight = sample.reordered(order), cv_weight[order]
    return sample, AveragedRows(np.arange(sample.n), cv_weight)


def leave_one_out(
    sample: Sample, setting: Setting, method: str, threads: int, rows: Ints | None = None
) -> Floats:
    """The sums of `rows`, or of each row, over the others."""
    precompile.wait()
    sources, queries = sample.tables(setting, threads)
    own = slice(None) if rows is None or len(rows) == sample.n else rows
    queries = queries[own]
    if uses_tree(method, sources, queries):
        return fast_sums(sources, queries, threads, own_rows=own if sample.groups is None else None)
    return Pairs(sources, queries, threads, sample.is_small).sums()


def criteria(sample: Sample, losses: ArrayLike) -> dict[str, float]:
    """The five criteria of the mean, from the five sums of `add_losses`."""
    kl, l1, l2, in_sample, eta = np.asarray(losses).tolist()
    room = 1 - eta - 2 / sample.n
    penalty = (1 + eta) / room if room > 0 else math.inf
    return {
        "kl_aicc": math.log(max(kl, 0.0) + 1e-12) + penalty,
        "kl": kl,
        "l1": l1 * sample.span,
        "l2": l2 * sample.span**2,
        "aicc": math.log(max(in_sample * sample.span**2, 1e-300)) + penalty,
    }


class Scorer:
    """The criteria over some `rows` of a `sample` that is `in_order`."""

    def __init__(
        self, sample: Sample, rows: AveragedRows, method: str, fine: Fineness = FINE
    ) -> None:
        self.sample, self.rows, self.method = sample, rows, method
        by_grid = method == "binned" and can_bin(sample) and not sample.is_small
        by_tiles = method != "exact" and _can_tile(sample) and not sample.is_small
        self._bins = Bins(sample, fine) if by_grid else None
        self._strips = Strips(sample) if by_grid and can_cut(sample) else None
        self._tiles = Tiles(sample) if by_tiles else None
        self._values = sample.values[rows.numbers]
        self._levels: dict[int, Levels] = {}
        self._crps: Recent[Floats] = Recent(least=1)
        self._rough: Scorer | None = None
        #: Whether any setting has been scored on a grid.
        self.used_grid = False

    def levels(self, most: int) -> Levels:
        """Up to so many levels of the response."""
        if most not in self._levels:
            self._levels[most] = choose_levels(self.sample.values, most)
        return self._levels[most]

    def is_quick(self, setting: Setting, threads: int, layers: int = 2) -> bool:
        """Whether the setting has a grid, and that is quicker than any other way."""
        if self._bins is None:
            return False
        n, d = self.sample.n, len(self.sample.active)
        m = len(self.rows.numbers)
        of_a_pair = (0.3 + 0.1 * d) * (1 if n >= _ROWS_FOR_TILES else 2) + 2 * (layers > 2)
        without_grid = n * m * of_a_pair + 20 * n  # nanoseconds
        if layers == 2 and d <= 2 and tree_is_quicker(n, m):
            without_grid = 1000 * (n + m)
        if without_grid <= LEAST_COST:
            return False
        return self._bins.cost(setting, layers, m, threads) < without_grid

    def _by_grid(self, setting: Setting, levels: Levels, threads: int) -> LeftOut | None:
        bins, tiles, numbers = self._bins, self._tiles, self.rows.numbers
        if bins is None or tiles is None or not self.is_quick(setting, threads, levels.size):
            return None
        grid = bins.grid(setting, levels, threads, len(numbers))
        self.used_grid = True

        def sums(b: slice) -> tuple[Floats, Floats]:
            shares, others, doubtful = bins.left_out(grid, numbers[b])
            if len(doubtful):
                exact = tiles.left_out(setting, levels, numbers[b][doubtful])
                shares[:, doubtful], others[doubtful] = exact
            return shares, others

        # Few blocks, and an even number: threads wait on each other between kernels.
        d = len(self.sample.active)
        most = max(2**16 // (levels.size * 4 ** max(d - 2, 0)), 1024)
        count = 2 * math.ceil(len(numbers) / most / 2) if 2 * len(numbers) > most else 1
        return LeftOut(sums, math.ceil(len(numbers) / count))

    def _by_strips(self, setting: Setting, threads: int) -> LeftOut | None:
        """Sum by strips, or return None if they do not serve. Only the upper layer is given."""
        tiles, numbers = self._tiles, self.rows.numbers
        if self._strips is None or tiles is None or self.sample.n < _ROWS_FOR_STRIPS:
            return None
        if (found := self._strips.means(setting, threads)) is None:
            return None
        if (is_doubtful := found.is_doubtful[numbers]).mean() > _MOST_DOUBTFUL:
            return None
        means, others = found.means[numbers], found.others[numbers]

        def sums(b: slice) -> tuple[Floats, Floats]:
            doubtful = b.start + np.flatnonzero(is_doubtful[b])
            if len(doubtful):
                shares, exact_others = tiles.left_out(setting, self.levels(2), numbers[doubtful])
                means[doubtful] = shares[1]
                others[doubtful] = exact_others
            return means[None, b], others[b]

        return LeftOut(sums, 2**14)

    def _by_tiles(self, setting: Setting, levels: Levels, threads: int) -> LeftOut | None:
        if (tiles := self._tiles) is None or self.sample.n < _ROWS_FOR_TILES:
            return None
        self.sample.radii(setting.n_neighbors, threads)  # once, before the threads each want them
        size = max(2**23 // self.sample.n, 16)
        return LeftOut(lambda b: tiles.left_out(setting, levels, self.rows.numbers[b]), size)

    def _by_table(self, setting: Setting, threads: int) -> LeftOut:
        """Sum by the tree or pair by pair. Of the two layers, only the upper is given."""
        sums = leave_one_out(self.sample, setting, self.method, threads, self.rows.numbers)
        costs = self.sample.radii(setting.n_neighbors, threads).costs

        def means(b: slice) -> tuple[Floats, Floats]:
            shift, total, weighted = sums[b].T
            own = np.minimum(costs.take(self.rows.numbers[b]) - shift, 500)
            return (weighted / total)[None], total * np.exp2(own)

        return LeftOut(means, 2**13)

    def mean_scores(self, setting: Setting, threads: int) -> dict[str, float]:
        """The five criteria of the mean, from one pass."""
        sample, weights = self.sample, self.rows.weights
        ends = self.levels(2)  # with just two levels, the upper one's share is the mean
        way = self._by_grid(setting, ends, threads) or self._by_strips(setting, threads)
        if way is None and len(sample.active) > 2:
            way = self._by_tiles(setting, ends, threads)
        sums, size = way or self._by_table(setting, threads)
        add_losses = kernels.loops(is_small=sample.is_small).add_losses

        def add(b: slice) -> tuple[float, ...]:
            shares, others = sums(b)
            means, values = np.ascontiguousarray(shares[-1]), self._values[b]
            return add_losses(means, others, values, weights[b], sample.low, sample.span)

        return criteria(sample, np.sum(run(add, blocks(len(weights), size), threads), axis=0))

    def crps(self, setting: Setting, threads: int) -> float:
        """Find the mean CRPS: by a grid or a sample of rows if possible, or else exactly."""
        if self.method == "auto" and (found := self._crps_by_sample(setting, threads)) is not None:
            return found
        if self.is_quick(setting, threads):
            most = self.enough_levels(setting, threads, _LEVELS_ERROR, _MOST_LEVELS)
            found, error = self.crps_over(most, setting, threads)
            if error <= _LEVELS_ERROR * found:
                return found
        return self.crps_over(self.sample.n + 1, setting, threads)[0]

    def _crps_by_sample(self, setting: Setting, threads: int) -> float | None:
        """Estimate the CRPS from a few levels, and correct it by the exact one of a sample of rows.

        The sample grows until that error is sure to `_CRPS_ERROR`. None if it would save no time.
        """
        sample = self.sample
        if (
            sample.n < _ROWS_FOR_SAMPLE
            or not _can_tile(sample)
            or len(sample.levels) <= _LEVELS_FOR_TREE
        ):
            return None
        if self._rough is None:
            self._rough = Scorer(*in_order(sample, self.rows.weights, "binned", threads), "binned")
        rough = self._rough
        each = rough.crps_by_row(_LEVELS_FOR_SAMPLE, setting, threads)[0]
        whole, size = float((rough.rows.weights * each).sum()), _FIRST_SAMPLE
        while size < sample.n // 2:
            some = rough.rows.thinned(size)
            pairs = Scorer(rough.sample, some, "exact")
            exact, corrections = pairs.crps_by_row(_LEVELS_FOR_CHECK, setting, threads)
            errors = each[some.numbers] - exact
            error = float((some.weights * errors).sum())
            deviation = math.sqrt((some.weights * (errors - error) ** 2).sum() / size)
            room = _CRPS_ERROR * whole - (some.weights * corrections).sum()
            excess = _STANDARD_ERRORS * deviation / max(room, 1e-100)
            if excess <= 1:
                return whole - error
            size = int(min(size * max(1.2 * excess**2, 2), sample.n))
        return None

    def enough_levels(self, setting: Setting, threads: int, share: float, limit: int) -> int:
        """Count the levels, up to `limit`, that bring the CRPS's correction to a `share` of it."""
        most = _FEWEST_LEVELS
        while True:
            found, error = self.crps_over(most, setting, threads)
            if error <= share * found or most >= limit:
                return most
            # The error falls with about the square of the number of levels.
            needed = most * math.sqrt(error / (share * max(found, error)))
            most = min(_FEWEST_LEVELS * math.ceil(1.1 * needed / _FEWEST_LEVELS), limit)

    def crps_over(self, most: int, setting: Setting, threads: int) -> tuple[float, float]:
        """The mean CRPS over up to `most` levels, and the size of its correction."""
        each, weights = self.crps_by_row(most, setting, threads), self.rows.weights
        return float((weights * each[0]).sum()), float((weights * each[1]).sum())

    def crps_by_row(self, most: int, setting: Setting, threads: int) -> Floats:
        """As `crps_over`, for each row: shape (2, rows)."""
        return self._crps.get((most, setting), lambda: self._find_crps(most, setting, threads))

    def _find_crps(self, most: int, setting: Setting, threads: int) -> Floats:
        sample, numbers = self.sample, self.rows.numbers
        levels = self.levels(most)
        heights = levels.heights[numbers]
        out = np.empty((len(numbers), 2))

        def add(b: slice, layers: Floats, others: Floats) -> None:
            squares = 1 / (1 + 2 ** (len(sample.active) / 2) * others)  # as for evenly spread rows
            layers = np.ascontiguousarray(layers.T)
            kernels.losses.crps_of_layers(
                layers, squares, levels.gaps, levels.coarse, heights[b], out[b]
            )

        few = levels.size <= _LEVELS_FOR_TREE and not levels.coarse.any()
        by_tree = few and self.method != "exact" and sample.is_planar
        by_tree &= self.method == "tree" or tree_is_quicker(sample.n // levels.size, len(numbers))
        way = None
        if levels.size <= _MOST_LEVELS:
            way = self._by_grid(setting, levels, threads)
            if way is None and not by_tree:
                way = self._by_tiles(setting, levels, threads)
        if way is not None:
            run(lambda b: add(b, *way.sums(b)), blocks(len(numbers), way.rows), threads)
        else:
            sources, queries = sample.tables(setting, threads)
            order = np.argsort(levels.heights, kind="stable")
            sources, ranks = sources[:, order], levels.heights[order]
            queries = queries[numbers]
            if by_tree:
                sources[layout.RANK] = ranks.round()
                layers = Shares(sources, queries, threads).by_rank(levels.size)
                add(slice(None), layers, np.full(len(numbers), np.inf))
            else:
                Pairs(sources, queries, threads, sample.is_small).crps(ranks, levels, heights, out)
        return sample.span * out.T
