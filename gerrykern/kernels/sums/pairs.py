"""Exact Gaussian sums, pair by pair. See `layout` for the arrays."""

import numpy as np

from gerrykern.kernels.jit import helper, kernel, signed, unsigned
from gerrykern.kernels.sums.fastexp import weight
from gerrykern.kernels.sums.layout import (
    BELOW,
    CENTRE,
    COST,
    DETAILED,
    GROUP,
    IGNORED,
    JUST_UNDER_ONE,
    POINT,
    QUERY_GROUP,
    QUERY_RANK,
    RANK,
    SAME,
    SHARPNESS,
    SHIFT,
    SQUARES,
    TOTAL,
    VALUE,
    WEIGHTED,
)
from gerrykern.support.arrays import Bools, Floats, Ints

#: Sources handled at a time. A batch stays in the first-level cache while queries pass over it.
SOURCE_BATCH = 448
#: Weights that are added up at a time, which vectorises, where a running sum is wanted.
_RUN = 64


@helper
def _costs(sources: Floats, start: int, n: int, queries: Floats, i: int, costs: Floats) -> None:
    """Fill ``costs[:n]`` with what the n sources from `start` cost query i."""
    first, sharpness, group = unsigned(start), queries[i, SHARPNESS], queries[i, QUERY_GROUP]
    x, y = queries[i, POINT], queries[i, POINT + 1]
    for s in range(unsigned(n)):
        j = first + s
        a = (x - sources[CENTRE, j]) * sources[CENTRE + 1, j]
        b = (y - sources[CENTRE + 2, j]) * sources[CENTRE + 3, j]
        cost = sources[COST, j] + sharpness * (a * a + b * b)
        costs[s] = IGNORED if sources[GROUP, j] == group else cost
    for column in range(2, queries.shape[1] - POINT):
        x, row = queries[i, POINT + column], unsigned(CENTRE + 2 * column)
        slope = sources[row + unsigned(1), first]
        if slope < 0:
            for s in range(unsigned(n)):
                costs[s] -= min(abs(x - sources[row, first + s]), 1.0) * slope
        else:
            for s in range(unsigned(n)):
                a = (x - sources[row, first + s]) * sources[row + unsigned(1), first + s]
                costs[s] += sharpness * a * a


@helper
def lowest(costs: Floats, n: int) -> float:
    """The least of ``costs[:n]``.

    Non-negative floats sort as their bit patterns do. LLVM vectorises the integer minimum, but
    not the floating-point one unless it may assume away NaN.
    """
    least = np.float64(IGNORED).view(np.int64)
    for s in range(unsigned(n)):
        least = min(least, np.float64(costs[s]).view(np.int64))
    return np.int64(least).view(np.float64)


@helper
def _sum(weights: Floats, start: int, stop: int) -> float:
    total = 0.0
    for s in range(unsigned(start), unsigned(stop)):
        total += weights[s]
    return total


@helper
def _reach(weights: Floats, start: int, missing: float) -> int:
    """The first place at which the weights from `start` on add up to `missing`, or the last."""
    j = start
    while j < len(weights) - 1 and missing > weights[j]:
        missing -= weights[j]
        j += 1
    return j


@helper
def add_batch(
    sources: Floats, start: int, n: int, queries: Floats, i: int, costs: Floats, sums: Floats
) -> None:
    """Add the n sources from `start` to ``sums[i]``. `costs` is scratch space."""
    _costs(sources, start, n, queries, i, costs)
    shift = min(sums[i, SHIFT], lowest(costs, n))
    first = unsigned(start)
    total = weighted = 0.0
    carry = weight(sums[i, SHIFT] - shift)
    if sums.shape[1] == DETAILED:
        rank = queries[i, QUERY_RANK]
        squares = below = same = 0.0
        for s in range(unsigned(n)):
            w = weight(costs[s] - shift)
            total += w
            weighted += w * sources[VALUE, first + s]
            squares += w * w
            below += w if sources[RANK, first + s] < rank else 0.0
            same += w if sources[RANK, first + s] == rank else 0.0
        sums[i, SQUARES] = sums[i, SQUARES] * carry * carry + squares
        sums[i, BELOW] = sums[i, BELOW] * carry + below
        sums[i, SAME] = sums[i, SAME] * carry + same
    else:
        for s in range(unsigned(n)):
            w = weight(costs[s] - shift)
            total += w
            weighted += w * sources[VALUE, first + s]
    sums[i, SHIFT] = shift
    sums[i, TOTAL] = sums[i, TOTAL] * carry + total
    sums[i, WEIGHTED] = sums[i, WEIGHTED] * carry + weighted


@kernel
def add_pairs(sources: Floats, queries: Floats, sums: Floats) -> None:
    """Add every source to every query's sums."""
    costs = np.empty(SOURCE_BATCH)
    for first in range(0, sources.shape[1], SOURCE_BATCH):
        n = min(SOURCE_BATCH, sources.shape[1] - first)
        for i in range(len(queries)):
            add_batch(sources, first, n, queries, i, costs, sums)


@helper
def weigh_all(sources: Floats, queries: Floats, i: int, weights: Floats) -> float:
    """Fill `weights` with every source's for query i, the largest being 1, and return their sum."""
    n = sources.shape[1]
    _costs(sources, signed(0), n, queries, i, weights)
    shift, total = lowest(weights, n), 0.0
    for s in range(unsigned(n)):
        weights[s] = weight(weights[s] - shift)
        total += weights[s]
    return total


@kernel
def share_out(sources: Floats, queries: Floats, out: Floats) -> None:
    """Fill `out` (queries, sources) with each source's share of each query's weight."""
    for i in range(len(queries)):
        unit = 1 / weigh_all(sources, queries, i, out[i])
        for s in range(unsigned(sources.shape[1])):
            out[i, s] *= unit


@helper
def _add_up_runs(weights: Floats, before: Floats) -> float:
    """Fill `before` with the weight before each run and then the total, which is returned."""
    before[0] = 0.0
    for run in range(len(before) - 1):
        stop = min((run + 1) * _RUN, len(weights))
        before[run + 1] = before[run] + _sum(weights, run * _RUN, stop)
    return before[-1]


@helper
def _locate(weights: Floats, before: Floats, share: float) -> int:
    """The first place at which the running weight reaches this share of the whole."""
    wanted, run, last = share * before[-1] * JUST_UNDER_ONE, signed(0), (len(weights) - 1) // _RUN
    while run < last:
        middle = (run + last) // 2
        run, last = (middle + 1, last) if before[middle + 1] < wanted else (run, middle)
    return _reach(weights, run * _RUN, wanted - before[run])


@kernel
def locate_shares(sources: Floats, queries: Floats, shares: Floats, out: Ints) -> None:
    """Find the first source at which query i's running weight reaches each of ``shares[i]``."""
    weights, before = np.empty(sources.shape[1]), np.empty(sources.shape[1] // _RUN + 2)
    for i in range(len(queries)):
        weigh_all(sources, queries, i, weights)
        _add_up_runs(weights, before)
        for q in range(shares.shape[1]):
            out[i, q] = _locate(weights, before, shares[i, q])


@kernel
def summarise_weights(
    sources: Floats,
    queries: Floats,
    orders: Ints,
    counts: Ints,
    shares: Floats,
    below: Floats,
    found: Ints,
    effective_n: Floats,
) -> None:
    """Weigh the sources once for each query i, and read several things from running sums.

    Sum 0 takes the sources as they stand, and sum r in the order ``orders[r - 1]``. In sum r,
    ``below[i, r, c]`` is the share of the first ``counts[i, r, c]`` sources, and ``found[i, r, q]``
    the first place at which the running share reaches ``shares[q]``.
    """
    n = sources.shape[1]
    weights, reordered, before = np.empty(n), np.empty(n), np.empty(n // _RUN + 2)
    totals = np.empty(counts.shape[1])
    for i in range(len(queries)):
        _costs(sources, signed(0), n, queries, i, weights)
        shift, squares = lowest(weights, n), 0.0
        for s in range(unsigned(n)):
            weights[s] = weight(weights[s] - shift)
            squares += weights[s] * weights[s]
        for r in range(counts.shape[1]):
            if r:
                for s in range(unsigned(n)):
                    reordered[s] = weights[unsigned(orders[r - 1, s])]
            ordered = reordered if r else weights
            total = totals[r] = _add_up_runs(ordered, before)
            for c in range(counts.shape[2]):
                run = counts[i, r, c] // _RUN
                part = before[run] + _sum(ordered, run * _RUN, counts[i, r, c])
                below[i, r, c] = 1.0 if counts[i, r, c] == n else min(part / total, 1.0)
            for q in range(len(shares)):
                found[i, r, q] = _locate(ordered, before, shares[q])
        effective_n[i] = totals[0] * totals[0] / squares


@kernel
def any_within(sources: Floats, queries: Floats, limit: float, out: Bools) -> None:
    """Say whether some source costs each query at most `limit`."""
    costs = np.empty(SOURCE_BATCH)
    for i in range(len(queries)):
        out[i] = False
        for first in range(0, sources.shape[1], SOURCE_BATCH):
            n = min(SOURCE_BATCH, sources.shape[1] - first)
            _costs(sources, first, n, queries, i, costs)
            if lowest(costs, n) <= limit:
                out[i] = True
                break


@kernel
def add_runs(sources: Floats, starts: Ints, stops: Ints, queries: Floats, sums: Floats) -> None:
    """Add to each query's sums a run of sources of its own."""
    costs = np.empty(SOURCE_BATCH)
    for i in range(len(queries)):
        for first in range(starts[i], stops[i], SOURCE_BATCH):
            add_batch(sources, first, min(SOURCE_BATCH, stops[i] - first), queries, i, costs, sums)
