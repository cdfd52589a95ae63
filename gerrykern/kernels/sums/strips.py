"""Leave-one-out sums in the plane, for a kernel that is too narrow for a grid.

The rows are cut into *strips* along the column in which the kernel is narrower, and each strip is
sorted along the other. A source then reaches a short run of rows in each of a few strips.
"""

import math
from typing import TypeAlias

from gerrykern.kernels.jit import helper, kernel, unsigned
from gerrykern.kernels.sums.vectors import broadcast, four, fused, put, weights_of
from gerrykern.support.arrays import Floats, Ints

#: The rows' two columns in the strips' order, filled up to whole strips; each strip's least and
#: greatest value; some rising marks along the other column; and where each strip reaches each mark.
#: The first mark is -inf and the last +inf.
StripTables: TypeAlias = tuple[Floats, Floats, Floats, Ints]


@helper
def _add_run(points: Floats, j: int, source: Floats, start: int, stop: int, sums: Floats) -> None:
    n, across, along = points.shape[1], source[0], source[1]
    x, y = broadcast(-points[0, j] * across), broadcast(-points[1, j] * along)
    cost = broadcast(source[2])
    for at in range(start & -4, stop, 4):
        a, b = fused(four(points, at), across, x), fused(four(points, n + at), along, y)
        weights = weights_of(fused(a, a, fused(b, b, cost)))
        put(sums, at, fused(weights, 1.0, four(sums, at)))
        put(sums, n + at, fused(weights, source[3], four(sums, n + at)))


@kernel
def add_to_strips(
    tables: StripTables, sources: Floats, limit: float, first: int, end: int, sums: Floats
) -> None:
    """Add every other row that costs under `limit` to the rows of the strips from `first` to `end`.

    `sources` (n, 4) has the rows' two slopes, own costs and values. `sums` (2, as many as the
    points) gets the total weight and the weighted values.
    """
    points, edges, marks, places = tables
    size, low, high = points.shape[1] // len(edges), 0, 0
    for j in range(len(sources)):
        source, own = sources[j], j // size
        reach = math.sqrt(max(limit - source[2], 0.0))
        left, right = points[0, j] - reach / source[0], points[0, j] + reach / source[0]
        if right < edges[first, 0] or left > edges[end - 1, 1]:
            continue
        # The marks are near those of the row before.
        bottom, top = points[1, j] - reach / source[1], points[1, j] + reach / source[1]
        while marks[unsigned(low)] >= bottom:
            low -= 1
        while marks[unsigned(low + 1)] < bottom:
            low += 1
        while marks[unsigned(high)] <= top:
            high += 1
        while marks[unsigned(high - 1)] > top:
            high -= 1
        strip = min(max(own, first), end - 1)
        while strip > first and edges[strip - 1, 1] >= left:
            strip -= 1
        total, weighted = sums[0, j], sums[1, j]
        while strip < end and edges[strip, 0] <= right:
            _add_run(points, j, source, places[strip, low], places[strip, high], sums)
            strip += 1
        if first <= own < end:  # restoring these takes out the row's own weight without rounding
            sums[0, j], sums[1, j] = total, weighted
