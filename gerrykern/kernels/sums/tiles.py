"""Leave-one-out sums over any number of columns, skipping only what provably cannot matter.

The rows are cut into *tiles* of consecutive rows. If rows that are near in order are near in
space, each tile has a small box, and most tiles are too far from a given row to count.
"""

import math
from typing import TypeAlias

import numpy as np

from gerrykern.kernels.jit import helper, kernel, signed, unsigned
from gerrykern.kernels.sums.fastexp import weight
from gerrykern.kernels.sums.layout import IGNORED, STEEPEST
from gerrykern.kernels.sums.pairs import lowest
from gerrykern.support.arrays import Floats, Ints

#: The columns (d, n), their slopes (d, n), and the rows' own costs, heights and any groups.
TileRows: TypeAlias = tuple[Floats, Floats, Floats, Floats, Ints]

ROWS_PER_TILE = 128
_PRECISION_BITS = 24.0  # all that a row skips is at most 2 ** -_PRECISION_BITS of its total
_LOW, _HIGH = range(2)  # rows of `boxes`
_COST, _SLOPES = range(2)  # rows of `least`, where a row for each column's slope follows the cost


@helper
def _bounds(
    boxes: Floats, least: Floats, columns: Floats, inverse_scale: Floats, i: int, out: Floats
) -> None:
    """Write the least that any row of each tile can cost row i."""
    for t in range(unsigned(len(out))):
        out[t] = least[_COST, t]
    for c in range(len(columns)):
        x, low, high, slope = columns[c, i], boxes[_LOW, c], boxes[_HIGH, c], least[_SLOPES + c]
        for t in range(unsigned(len(out))):
            gap = max(low[t] - x, x - high[t], 0.0) * min(slope[t] * inverse_scale[c], STEEPEST)
            out[t] += gap * gap


@helper
def _costs(rows: TileRows, inverse_scale: Floats, start: int, i: int, out: Floats) -> None:
    """Write what the rows from `start` cost row i."""
    columns, slopes, own, _, groups = rows
    for s in range(unsigned(len(out))):
        out[s] = own[unsigned(start) + s]
    for c in range(len(columns)):
        x, centre = columns[c, i], columns[c, start:]
        slope, factor = slopes[c, start:], inverse_scale[c]
        for s in range(unsigned(len(out))):
            distance = (x - centre[s]) * min(slope[s] * factor, STEEPEST)
            out[s] += distance * distance
    if len(groups):
        for s in range(unsigned(len(out))):
            out[s] = IGNORED if groups[unsigned(start) + s] == groups[i] else out[s]
    elif start <= i < start + len(out):
        out[i - start] = IGNORED


@helper
def _add(costs: Floats, shift: float, heights: Floats, before: float, layers: Floats) -> float:
    """Divide the weights among the layers, and return their sum."""
    total = upper = 0.0
    for s in range(unsigned(len(costs))):
        costs[s] = weight(costs[s] - shift)
        total, upper = total + costs[s], upper + costs[s] * heights[s]
    if len(layers) == 2:
        layers[0], layers[1] = layers[0] + total - upper, layers[1] + upper
        return total
    least = (before + total) * 2.0**-44
    for s in range(unsigned(len(costs))):
        if costs[s] > least:
            level = signed(heights[s])
            upper = (heights[s] - level) * costs[s]
            layers[unsigned(level)] += costs[s] - upper
            layers[unsigned(level + 1)] += upper
    return total


@helper
def _sum_row(
    rows: TileRows,
    inverse_scale: Floats,
    bounds: Floats,
    i: int,
    scratch: Floats,
    layers: Floats,
) -> tuple[float, float]:
    """Add every tile that matters to `layers`. Return their shift and their sum."""
    _, _, own, heights, _ = rows
    shift, limit, total, spare = IGNORED, IGNORED, 0.0, _PRECISION_BITS + math.log2(len(own))
    for turn in range(len(bounds)):
        t = i // ROWS_PER_TILE + turn  # its own tile first, which sets the limit
        t -= len(bounds) * (t >= len(bounds))
        if bounds[t] > limit:
            continue
        costs = scratch[: min(ROWS_PER_TILE, len(own) - t * ROWS_PER_TILE)]
        _costs(rows, inverse_scale, t * ROWS_PER_TILE, i, costs)
        least = lowest(costs, len(costs))
        if least > limit or least == IGNORED:
            continue
        if least < shift:
            carry, shift = weight(shift - least), least
            total *= carry
            for level in range(len(layers)):
                layers[level] *= carry
        total += _add(costs, shift, heights[t * ROWS_PER_TILE :], total, layers)
        # The exponent's bits give the logarithm, rounded down. The margin covers rounding.
        limit = shift * (1 + 1e-14) + spare - ((np.float64(total).view(np.int64) >> 52) - 1023)
    return shift, total


@kernel
def sum_tiles(
    rows: TileRows,
    boxes: Floats,
    least: Floats,
    inverse_scale: Floats,
    chosen: Ints,
    shares: Floats,
    others: Floats,
) -> None:
    """Write what `bins.leave_out` estimates, but with `shares` as (chosen, layers) and all zero.

    Each row leaves out its whole group. `inverse_scale` (d,) multiplies the slopes. `boxes`
    (2, d, tiles) has each tile's least and greatest values, and `least` (1 + d, tiles) its least
    own cost and slopes.
    """
    columns, _, own, _, _ = rows
    scratch, bounds = np.empty(ROWS_PER_TILE), np.empty(boxes.shape[2])
    for s in range(len(chosen)):
        i, layers = chosen[s], shares[s]
        _bounds(boxes, least, columns, inverse_scale, i, bounds)
        shift, total = _sum_row(rows, inverse_scale, bounds, i, scratch, layers)
        for level in range(len(layers)):
            layers[level] /= total
        others[s] = total * weight(shift - own[i])
