"""Leave-one-out sums in the plane, for a kernel that is too narrow for a grid.

The rows are cut into *strips* along the column in which the kernel is narrower, and each strip is
sorted along the other. A source then reaches a short run of rows in each of a few strips.
"""

import math
from typing import Any, TypeAlias

from gerrykern.kernels.jit import helper, kernel, unsigned
from gerrykern.kernels.sums.vectors import fused, put, scaled, singles, weights_of
from gerrykern.support.arrays import Floats, Ints

#: The rows' two columns in the strips' order, filled up to whole strips; the same in two parts;
#: each strip's least and greatest value; some rising marks along the other column; and where each
#: strip reaches each mark. The first mark is -inf and the last +inf.
StripTables: TypeAlias = tuple[Floats, Any, Floats, Floats, Ints]
#: A strip holds a multiple of so many rows, which are weighed together in single precision.
LANES = 8


@helper
def _add_run(parts: Any, j: int, source: Floats, start: int, stop: int, sums: Any) -> None:
    """`parts` has each column in single precision, and then what that rounding took from each."""
    n, across, along, cost, value = parts.shape[1], source[0], source[1], source[2], source[3]
    x, y, x_rest, y_rest = parts[0, j], parts[1, j], parts[2, j], parts[3, j]
    for at in range(start & -LANES, stop, LANES):
        a = fused(
            fused(singles(parts, at), -1.0, x), 1.0, fused(singles(parts, 2 * n + at), -1.0, x_rest)
        )
        b = fused(
            fused(singles(parts, n + at), -1.0, y),
            1.0,
            fused(singles(parts, 3 * n + at), -1.0, y_rest),
        )
        a, b = scaled(a, across), scaled(b, along)
        weights = weights_of(fused(a, a, fused(b, b, cost)))
        put(sums, at, fused(weights, 1 - value, singles(sums, at)))
        put(sums, n + at, fused(weights, value, singles(sums, n + at)))


@kernel
def add_to_strips(
    tables: StripTables, sources: Floats, limit: float, first: int, end: int, sums: Any
) -> None:
    """Add every other row that costs under `limit` to the rows of the strips from `first` to `end`.

    `sources` (n, 4) has the rows' two slopes, own costs and values. `sums` (2, as many as the
    points) gets the weighted sums of one less the values, and of the values, in single precision.
    """
    points, parts, edges, marks, places = tables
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
        lower, upper = sums[0, j], sums[1, j]
        while strip < end and edges[strip, 0] <= right:
            _add_run(parts, j, source, places[strip, low], places[strip, high], sums)
            strip += 1
        if first <= own < end:  # restoring these takes out the row's own weight without rounding
            sums[0, j], sums[1, j] = lower, upper
