"""Leave-one-out means over two columns, where a setting has no grid because it is so narrow."""

import math
from typing import Any, NamedTuple

import numpy as np

from gerrykern.kernels import sums
from gerrykern.kernels.sums.layout import CLIP
from gerrykern.smoothing.recent import Recent
from gerrykern.smoothing.sample import Sample, Setting
from gerrykern.support.arrays import Bools, Floats, Ints
from gerrykern.support.threads import blocks, run

# A source is dropped where it weighs this many bits less than most rows do at their peak.
_DROP_BITS = 27.0
# What is dropped adds up to a few times that. It must be small beside a row's total, and beside the
# part of it that makes a surprising mean, whose logarithm the divergence takes.
_SPARE_FOR_TOTAL, _SPARE_FOR_MEAN = 2.0**13, 2.0**7
_STEEPEST = 1e8  # within which two parts in single precision give a distance to five digits
# The kernel's costs are moved so that it drops a source here, well within single precision.
_KERNELS_LIMIT, _HIGHEST_LIMIT = 30.0, 120.0
_PAIRS_A_RUN, _MOST_PAIRS = 12, 1500  # for a row; beyond that, the tree is quicker
_ROWS_TRIED = 200  # to estimate the work from
_TASKS = 4
_SURPRISING_ERROR = 0.01  # a mean is surprising if it is further than this from the row's value


class _Layout(NamedTuple):
    """The rows' `order` in the strips, each row's place there, and the kernel's tables."""

    order: Ints
    places: Ints
    tables: tuple[Any, ...]


class LeftOutMeans(NamedTuple):
    """Each row's mean without it, and the other rows' weight over its own."""

    means: Floats
    others: Floats
    is_doubtful: Bools


def can_cut(sample: Sample) -> bool:
    """Whether strips can serve the sample."""
    return sample.separable and len(sample.active) == 2 and sample.groups is None


class Strips:
    """Sums that are good to about five digits, for a `sample` that `can_cut`."""

    def __init__(self, sample: Sample) -> None:
        self.sample = sample
        self._size = sums.strips.LANES * math.ceil(1.4 * math.sqrt(sample.n) / sums.strips.LANES)
        self._layouts: Recent[_Layout] = Recent(least=2, rows=sample.n, width=4)

    def _layout(self, narrow: int) -> _Layout:
        n, size = self.sample.n, self._size
        across, along = (self.sample.sorted_column(c) for c in (narrow, 1 - narrow))
        strip = np.empty(n, np.int32)
        strip[across.order] = np.arange(n) // size
        order = along.order[np.argsort(strip[along.order], kind="stable")]
        points = self.sample.columns[[narrow, 1 - narrow]].take(order, axis=1)
        starts = np.arange(0, n, size)
        edges = across.ordered[np.column_stack([starts, np.minimum(starts + size, n) - 1])]
        marks = np.r_[-np.inf, np.unique(along.ordered[::size]), np.inf]
        reached = np.array([s + points[1, s : s + size].searchsorted(marks) for s in starts])
        points = np.pad(points, ((0, 0), (0, -n % size)))
        parts = np.vstack([points, points - points.astype(np.float32)]).astype(np.float32)
        return _Layout(order, np.argsort(order), (points, parts, edges, marks, reached))

    def means(self, setting: Setting, threads: int) -> LeftOutMeans | None:
        """Find every row's mean, or return None if the kernel is too wide to be quick."""
        sample = self.sample
        step = sample.n // _ROWS_TRIED + 1
        slopes, costs, _ = sample.radii(setting.n_neighbors, threads)
        scale = np.take(setting.scale, sample.active)[:, None]
        if (slopes.max(axis=1, keepdims=True) / _STEEPEST > scale).any() or scale.max() > _STEEPEST:
            return None
        limit = float(np.quantile(costs[::step], 0.9)) + _DROP_BITS
        if limit > _HIGHEST_LIMIT:
            return None
        reach = np.sqrt(np.maximum(limit - costs[::step], 0)) / slopes[:, ::step] * scale
        spans = [
            np.ptp(sample.sorted_column(c).ordered.searchsorted([x - far, x + far]), axis=0)
            for c, (x, far) in enumerate(zip(sample.columns[:, ::step], reach, strict=True))
        ]
        narrow = int(spans[1].mean() < spans[0].mean())
        in_a_run = spans[1 - narrow] * self._size / sample.n + _PAIRS_A_RUN
        if ((spans[narrow] / self._size + 1) * in_a_run).mean() > _MOST_PAIRS:
            return None

        order, places, tables = self._layouts.get(narrow, lambda: self._layout(narrow))
        steep = [slopes[c] / scale[c] for c in (narrow, 1 - narrow)]
        shift = limit - _KERNELS_LIMIT
        sources = np.column_stack([*steep, costs - shift, sample.values]).take(order, axis=0)
        points, _, edges, _, _ = tables
        found = np.zeros(points.shape, np.float32)
        add = sums.strips.add_to_strips
        count = len(edges)
        tasks = blocks(count, -(-count // _TASKS))
        run(lambda b: add(tables, sources, _KERNELS_LIMIT, b.start, b.stop, found), tasks, threads)

        lower, weighted = found.take(places, axis=1).astype(np.float64) * 2.0**-shift
        total = lower + weighted
        means = weighted / np.maximum(total, 1e-300)
        lost = 2.0**-limit
        nearness = np.maximum(np.where(sample.values > means, means, 1 - means), CLIP)
        is_surprising = abs(sample.values - means) > _SURPRISING_ERROR
        is_faint = is_surprising & (nearness * total < _SPARE_FOR_MEAN * lost)
        is_doubtful = is_faint | (total < _SPARE_FOR_TOTAL * lost)
        return LeftOutMeans(means, total * np.exp2(np.minimum(costs, 500)), is_doubtful)
