"""Leave-one-out sums in the plane, for a kernel that is too narrow for a grid.

The rows are cut into *strips* along the column in which the kernel is narrower, and each strip is
sorted along the other. A source then reaches a short run of rows in each of a few strips.
"""

import math
from typing import Any, TypeAlias

from gerrykern.kernels.jit import helper, kernel, unsigned
from gerrykern.kernels.sums.vectors import fused, put, scaled, singles, weights_of
from gerrykern.support.arrays import Floats, Ints

#: `points` has the rows' two columns in the strips' order, filled up to whole strips, and `parts`
#: has the same in single precision. `edges` has each strip's least and greatest value. `marks` rise
#: along the strips from -inf to +inf, and `places` says where each strip reaches each mark.
StripTables: TypeAlias = tuple[Floats, Any, Floats, Floats, Ints]
#: A strip holds a multiple of so many rows, which are weighed together in single precision.
LANES = 8

# Columns of `sources`.
_SLOPE_ACROSS, _SLOPE_ALONG, _COST, _VALUE = range(4)
# Rows of `parts`. The last two hold what rounding took from the first two, which `points` has too.
_ACROSS, _ALONG, _ACROSS_REST, _ALONG_REST = range(4)
# Columns of `edges`.
_LEAST, _GREATEST = range(2)
# Rows of `sums`: the weighted sums of one less the values, and of the values.
_LOWER, _UPPER = range(2)


@helper
def _add_run(parts: Any, j: int, source: Floats, start: int, stop: int, sums: Any) -> None:
    """Add the weights of source j to the `sums` of the rows from `start` to `stop`."""
    n, across, along = parts.shape[1], source[_SLOPE_ACROSS], source[_SLOPE_ALONG]
    cost, value = source[_COST], source[_VALUE]
    x, x_rest = parts[_ACROSS, j], parts[_ACROSS_REST, j]
    y, y_rest = parts[_ALONG, j], parts[_ALONG_REST, j]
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

    `sources` is (n, 4). `sums` has the shape of `points`, and is in single precision.
    """
    points, parts, edges, marks, places = tables
    size, low, high = points.shape[1] // len(edges), 0, 0
    for j in range(len(sources)):
        source, own = sources[j], j // size
        reach = math.sqrt(max(limit - source[_COST], 0.0))
        left = points[_ACROSS, j] - reach / source[_SLOPE_ACROSS]
        right = points[_ACROSS, j] + reach / source[_SLOPE_ACROSS]
        if right < edges[first, _LEAST] or left > edges[end - 1, _GREATEST]:
            continue
        # The marks are near those of the row before.
        bottom = points[_ALONG, j] - reach / source[_SLOPE_ALONG]
        top = points[_ALONG, j] + reach / source[_SLOPE_ALONG]
        while marks[unsigned(low)] >= bottom:
            low -= 1
        while marks[unsigned(low + 1)] < bottom:
            low += 1
        while marks[unsigned(high)] <= top:
            high += 1
        while marks[unsigned(high - 1)] > top:
            high -= 1
        strip = min(max(own, first), end - 1)
        while strip > first and edges[strip - 1, _GREATEST] >= left:
            strip -= 1
        lower, upper = sums[_LOWER, j], sums[_UPPER, j]
        while strip < end and edges[strip, _LEAST] <= right:
            _add_run(parts, j, source, places[strip, low], places[strip, high], sums)
            strip += 1
        if first <= own < end:  # restoring these takes out the row's own weight without rounding
            sums[_LOWER, j], sums[_UPPER, j] = lower, upper
