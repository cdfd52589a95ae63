"""Leave-one-out sums over many columns, and how they change with each column's bandwidth.

They serve only to guide a search, and so are made in single precision, which is twice as quick.
The sources are in order of their responses.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from gerrykern.kernels.jit import helper, kernel, signed, unsigned
from gerrykern.kernels.sums.fastexp import single_weight
from gerrykern.kernels.sums.losses import row_crps
from gerrykern.support.arrays import Floats, Ints

Singles: TypeAlias = NDArray[np.float32]
#: The columns (d, n), their slopes (d, n), and the rows' own costs and groups.
GradientRows: TypeAlias = tuple[Singles, Singles, Singles, NDArray[np.int32]]
#: `starts` says where each gap between two levels starts among the rows, and `parts` how far across
#: its gap each row is. `gaps` and `coarse` are those of `crps_of_layers`.
Layers: TypeAlias = tuple[Ints, Singles, Floats, Floats]

#: Columns of `found`. SCORE is the mean of the others' values or the row's CRPS, and ERROR is the
#: size of the latter's correction. TOTAL is in units of 2 ** -SHIFT.
SHIFT, TOTAL, SCORE, ERROR = range(4)
_OF_TOTAL, _OF_SCORE = range(2)  # rows of a query's `changes`
#: Columns handled in one loop, which spares two thirds of the stores. The caller pads the columns
#: of numbers to a multiple of this, with slopes of 0, and likewise the categories after them.
COLUMNS_AT_ONCE = 3

single: Any = np.float32
# A batch of sources stays in the cache while a batch of queries passes over it.
_SOURCE_BATCH, _QUERY_BATCH = 256, 16
_IGNORED, _NEGLIGIBLE = np.float32(3e38), np.float32(40)
_PER_LOG = 2 * float(np.log(2))  # a weight's logarithm gains this for each bit of a column's cost


@helper
def _three_costs(
    columns: Singles, slopes: Singles, first: int, x: Any, j: int, are_categories: bool
) -> Any:
    """What source j costs the point `x` along three columns."""
    second, third = first + unsigned(1), first + unsigned(2)
    if are_categories:
        return (
            min(abs(x[0] - columns[first, j]), single(1)) * -slopes[first, j],
            min(abs(x[1] - columns[second, j]), single(1)) * -slopes[second, j],
            min(abs(x[2] - columns[third, j]), single(1)) * -slopes[third, j],
        )
    a = (x[0] - columns[first, j]) * slopes[first, j]
    b = (x[1] - columns[second, j]) * slopes[second, j]
    c = (x[2] - columns[third, j]) * slopes[third, j]
    return a * a, b * b, c * c


@helper
def _costs(rows: GradientRows, i: int, start: int, stop: int, out: Singles) -> None:
    columns, slopes, own, groups = rows
    for j in range(unsigned(start), unsigned(stop)):
        out[j] = _IGNORED if groups[j] == groups[i] else own[j]
    for first in range(0, len(columns), COLUMNS_AT_ONCE):
        x = (columns[first, i], columns[first + 1, i], columns[first + 2, i])
        are_categories = slopes[first, 0] < 0
        for j in range(unsigned(start), unsigned(stop)):
            a, b, c = _three_costs(columns, slopes, unsigned(first), x, j, are_categories)
            out[j] += a + b + c


@helper
def _to_weights(costs: Singles) -> Any:
    """Turn costs into weights, the largest being 1, and return the least cost."""
    least = single(_IGNORED).view(np.int32)  # see `pairs.lowest`
    for j in range(unsigned(len(costs))):
        least = min(least, single(costs[j]).view(np.int32))
    shift = np.int32(least).view(np.float32)
    for j in range(unsigned(len(costs))):
        cost = costs[j] - shift
        costs[j] = single_weight(cost) if cost < _NEGLIGIBLE else single(0)
    return shift


@helper
def _divide(weights: Singles, starts: Ints, parts: Singles, layers: Floats) -> tuple[float, float]:
    """Divide the weights among the layers. Return their sum, and that of their squares."""
    total = all_squares = layers[0] = 0.0
    for g in range(len(layers) - 1):
        whole = upper = squares = single(0)
        for j in range(unsigned(starts[g]), unsigned(starts[g + 1])):
            whole, upper = whole + weights[j], upper + weights[j] * parts[j]
            squares += weights[j] * weights[j]
        layers[g], layers[g + 1] = layers[g] + whole - upper, upper
        total, all_squares = total + whole, all_squares + squares
    return total, all_squares


@helper
def _effects(layers: Floats, total: float, gaps: Floats, height: float, out: Floats) -> None:
    """Write what the score gains as weight moves to each layer.

    The score is the CRPS, or the mean if `height` is negative.
    """
    running = usual = out[0] = 0.0
    for g in range(len(gaps)):
        running += layers[g] / total
        observed = min(max(g + 1 - height, 0.0), 1.0)
        out[g + 1] = out[g] + gaps[g] * (1.0 if height < 0 else 2 * (observed - running))
        usual += out[g + 1] * layers[g + 1] / total
    for g in range(len(out)):
        out[g] -= usual


@helper
def _add_changes(
    rows: GradientRows,
    i: int,
    start: int,
    stop: int,
    weights: Singles,
    weighted_effects: Singles,
    out: Floats,
) -> None:
    """Add to `out` (2, d) each column's costs, times the weights and times their effects."""
    columns, slopes, _, _ = rows
    for first in range(0, len(columns), COLUMNS_AT_ONCE):
        x = (columns[first, i], columns[first + 1, i], columns[first + 2, i])
        total_a = total_b = total_c = score_a = score_b = score_c = single(0)
        are_categories = slopes[first, 0] < 0
        for j in range(unsigned(start), unsigned(stop)):
            a, b, c = _three_costs(columns, slopes, unsigned(first), x, j, are_categories)
            w, e = weights[j], weighted_effects[j]
            total_a, total_b, total_c = total_a + w * a, total_b + w * b, total_c + w * c
            score_a, score_b, score_c = score_a + e * a, score_b + e * b, score_c + e * c
        totals, scores = (total_a, total_b, total_c), (score_a, score_b, score_c)
        for place in range(COLUMNS_AT_ONCE):
            out[_OF_TOTAL, first + place] += totals[place]
            out[_OF_SCORE, first + place] += scores[place]


@kernel
def sum_with_changes(
    rows: GradientRows,
    levels: Layers,
    chosen: Ints,
    heights: Floats,
    found: Floats,
    changes: Floats,
) -> None:
    """Fill `found` (chosen, 4) with each row's sums over the rows outside its group.

    The score is the CRPS if the chosen rows' `heights` are given, and the mean if they are -1.
    Unless `changes` (chosen, 2, d) is empty, its zeros become the derivatives of the total's
    logarithm and of the score, by the logarithm of each column's bandwidth.
    """
    (starts, parts, gaps, coarse), (_, _, own_costs, _) = levels, rows
    n = len(own_costs)
    weights = np.empty((_QUERY_BATCH, n), np.float32)
    weighted_effects = np.empty((_QUERY_BATCH, n), np.float32)
    layers, effects = np.empty(len(gaps) + 1), np.empty(len(gaps) + 1)
    for first in range(0, len(chosen), _QUERY_BATCH):
        some = chosen[first : first + _QUERY_BATCH]
        for start in range(0, n, _SOURCE_BATCH):
            for q in range(len(some)):
                _costs(rows, some[q], start, min(start + _SOURCE_BATCH, n), weights[q])
        for q in range(len(some)):
            out, height = found[first + q], heights[first + q]
            own, effect = weights[q], weighted_effects[q]
            out[SHIFT] = _to_weights(own)
            total, squares = _divide(own, starts, parts, layers)
            out[TOTAL], out[SCORE], out[ERROR] = total, layers[1] / total, 0.0
            if height >= 0:
                unit = 1 / total
                out[SCORE], out[ERROR] = row_crps(
                    layers, unit, squares * unit**2, gaps, coarse, height
                )
            if len(changes):
                _effects(layers, total, gaps, height, effects)
                for g in range(len(gaps)):
                    low, rise = single(effects[g]), single(effects[g + 1] - effects[g])
                    for j in range(unsigned(starts[g]), unsigned(starts[g + 1])):
                        effect[j] = own[j] * (low + rise * parts[j])
        for start in range(0, n * signed(len(changes) > 0), _SOURCE_BATCH):
            for q in range(len(some)):
                stop = min(start + _SOURCE_BATCH, n)
                _add_changes(
                    rows, some[q], start, stop, weights[q], weighted_effects[q], changes[first + q]
                )
    for s in range(len(changes)):
        for c in range(changes.shape[2]):
            changes[s, _OF_TOTAL, c] *= _PER_LOG / found[s, TOTAL]
            changes[s, _OF_SCORE, c] *= _PER_LOG / found[s, TOTAL]
