"""Gaussian sums in the plane in near-linear time, with a measure of each one's error.

The queries are halved into boxes, again and again. At each box, a source is dropped if it is
negligible there, put on the box's Chebyshev grid if it is smooth there, and otherwise passed on
to both halves. Small boxes sum what is left directly. Weights are absolute (shift 0), and groups
and sharpness are ignored.
"""

from typing import TypeAlias

import numpy as np

from gerrykern.kernels.jit import helper, kernel, unsigned
from gerrykern.kernels.sums import chebyshev
from gerrykern.kernels.sums.boxes import enclose, halve
from gerrykern.kernels.sums.chebyshev import NODES, Frame
from gerrykern.kernels.sums.classify import CHUNK, SCRATCH, classify_sources
from gerrykern.kernels.sums.lanes import (
    LANES,
    lane_sum,
    load,
    minus,
    multiply_add,
    store,
    times,
    weights,
)
from gerrykern.kernels.sums.layout import (
    CENTRE,
    COST,
    DROP_BITS,
    FOUND_ERROR,
    FOUND_TOTAL,
    FOUND_WEIGHTED,
    MAX_COST,
    NUMBER,
    VALUE,
    Limits,
    X,
    Y,
)
from gerrykern.support.arrays import Floats, Ints

#: (start, stop, sources left, grid or no rows, the grid's frame, error so far)
Box: TypeAlias = tuple[int, int, Ints, Floats, Frame, float]

_SPARE_BITS = 10.0  # passing a source on is nearly free, so a rough one is kept a little longer

# What a grid, a source on it, and cutting a box each cost, in units of one pair summed directly.
_PER_GRID, _PER_SOURCE_ON_GRID, _PER_SPLIT = 4000, 80, 1200
_LEAF = 32  # a box with no more queries than this is not cut
_FIELDS = 8  # of a source in the plane
_BATCH_ROWS = 12  # each of LANES sources


@helper
def _add_directly(
    sources: Floats, chosen: Ints, points: Floats, totals: Floats, batch: Floats
) -> None:
    """Sum every pair. `batch` (9, _BATCH_ROWS, LANES) is scratch: 8 fields, then the costs."""
    costs = batch[_FIELDS]
    for first in range(0, len(chosen), _BATCH_ROWS * LANES):
        n = min(_BATCH_ROWS * LANES, len(chosen) - first)
        rows = (n + LANES - 1) // LANES
        for s in range(rows * LANES):
            source, at = sources[unsigned(chosen[first + min(s, n - 1)])], unsigned(s)
            for field in range(_FIELDS):
                batch[field, 0, at] = source[field]  # runs on through the field's rows
        for s in range(n, rows * LANES):
            batch[COST, 0, unsigned(s)] = MAX_COST
        for i in range(len(points)):
            for r in range(rows):
                a = times(minus(points[i, X], load(batch[CENTRE], r)), load(batch[CENTRE + 1], r))
                b = times(
                    minus(points[i, Y], load(batch[CENTRE + 2], r)), load(batch[CENTRE + 3], r)
                )
                store(costs, r, multiply_add(a, a, multiply_add(b, b, load(batch[COST], r))))
            for r in range(rows):
                store(costs, r, weights(load(costs, r)))
            total = weighted = times(0.0, 0.0)
            for r in range(rows):
                total = multiply_add(load(costs, r), 1.0, total)
                weighted = multiply_add(load(costs, r), load(batch[VALUE], r), weighted)
            totals[i, FOUND_TOTAL] += lane_sum(total)
            totals[i, FOUND_WEIGHTED] += lane_sum(weighted)


@kernel
def descend(
    sources: Floats, points: Floats, found: Floats, box: Box, limits: Limits, grain: int
) -> list[Box]:
    """Sum `sources` (n, 8) over a box, or just cut it in two and return those if over `grain`.

    `points` (m, 3) is reordered, and `found` (m, 3) gets each query's total, weighted total and
    error.
    """
    work, batch = np.empty(chebyshev.WORK_SHAPE), np.empty((_FIELDS + 1, _BATCH_ROWS, LANES))
    single = np.empty(chebyshev.WORK_SHAPE, np.float32)
    _, _, remaining, _, _, _ = box
    near, far = np.empty(len(remaining) + 1, np.int64), np.empty(len(remaining) + 1, np.int64)
    copies, kinds = np.empty(SCRATCH), np.empty(CHUNK, np.int64)
    stack = [box]
    while len(stack):
        start, stop, remaining, grid, frame, error = stack.pop()
        inside, m = points[start:stop], stop - start
        here = enclose(inside)
        rough = np.empty(len(remaining) + 1, np.int64)
        drop_bits = limits[DROP_BITS] + _SPARE_BITS * (m > _LEAF)
        n, n_near, n_far, lost, axis = classify_sources(
            sources, remaining, here, limits, drop_bits, (rough, near, far), copies, kinds
        )
        error += lost
        if (n_near + n_far) * (m - _PER_SOURCE_ON_GRID) > _PER_GRID:
            own = np.zeros((2 * NODES, NODES))
            error += chebyshev.add_far_sources(own, here, sources, far[:n_far], single)
            chebyshev.add_sources(own, here, sources, near[:n_near], work)
            error += chebyshev.interpolation_error(own)
            if len(grid):
                chebyshev.add_grid(own, here, grid, frame, work)
            grid, frame = own, here
        else:
            for s in range(n_near):
                rough[n + s] = near[s]
            for s in range(n_far):
                rough[n + n_near + s] = far[s]
            n += n_near + n_far

        if m > grain or (m > _LEAF and (n - 8) * m > _PER_SPLIT):
            middle = start + halve(inside, here, axis)
            stack.append((middle, stop, rough[:n], grid, frame, error))
            stack.append((start, middle, rough[:n], grid, frame, error))
            if m > grain:
                break
        else:
            totals = np.zeros((m, 2))
            _add_directly(sources, rough[:n], inside, totals, batch)
            if len(grid):
                chebyshev.add_values(grid, frame, inside, totals, work)
            for i in range(m):
                j = unsigned(inside[i, NUMBER])
                found[j, FOUND_TOTAL], found[j, FOUND_ERROR] = totals[i, FOUND_TOTAL], error
                found[j, FOUND_WEIGHTED] = totals[i, FOUND_WEIGHTED]
    return stack
