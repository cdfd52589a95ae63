"""Exact Gaussian sums, pair by pair. See `layout` for the arrays."""

import numpy as np

from gerrykern.kernels.fastexp import weight
from gerrykern.kernels.jit import helper, kernel, signed, unsigned
from gerrykern.kernels.layout import (
    BELOW,
    CENTRE,
    COST,
    DETAILED,
    GROUP,
    IGNORED,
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

#: Sources handled at a time. A tile stays in the first-level cache while queries pass over it.
TILE = 448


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
        for s in range(unsigned(n)):
            a = (x - sources[row, first + s]) * sources[row + unsigned(1), first + s]
            costs[s] += sharpness * a * a


@helper
def _lowest(costs: Floats, n: int) -> float:
    """The least of ``costs[:n]``.

    Non-negative floats sort as their bit patterns do. LLVM vectorises the integer minimum, but
    not the floating-point one unless it may assume away NaN.
    """
    least = np.float64(IGNORED).view(np.int64)
    for s in range(unsigned(n)):
        least = min(least, np.float64(costs[s]).view(np.int64))
    return np.int64(least).view(np.float64)


@helper
def add_tile(
    sources: Floats, start: int, n: int, queries: Floats, i: int, costs: Floats, sums: Floats
) -> None:
    """Add the n sources from `start` to ``sums[i]``. `costs` is scratch space."""
    _costs(sources, start, n, queries, i, costs)
    shift = min(sums[i, SHIFT], _lowest(costs, n))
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
    costs = np.empty(TILE)
    for first in range(0, sources.shape[1], TILE):
        n = min(TILE, sources.shape[1] - first)
        for i in range(len(queries)):
            add_tile(sources, first, n, queries, i, costs, sums)


@kernel
def locate_share(sources: Floats, queries: Floats, shares: Floats, out: Ints) -> None:
    """Find the first source at which each query's running weight reaches its share of the whole."""
    n = sources.shape[1]
    weights = np.empty(n)
    for i in range(len(queries)):
        _costs(sources, signed(0), n, queries, i, weights)
        shift, total = _lowest(weights, n), 0.0
        for s in range(unsigned(n)):
            weights[s] = weight(weights[s] - shift)
            total += weights[s]
        # The slack keeps rounding from stepping past a source that meets the share exactly.
        missing, j = shares[i] * total * (1.0 - 1e-12), 0
        while j < n - 1 and missing > weights[j]:
            missing -= weights[j]
            j += 1
        out[i] = j


@kernel
def any_within(sources: Floats, queries: Floats, limit: float, out: Bools) -> None:
    """Say whether some source costs each query at most `limit`."""
    costs = np.empty(TILE)
    for i in range(len(queries)):
        out[i] = False
        for first in range(0, sources.shape[1], TILE):
            n = min(TILE, sources.shape[1] - first)
            _costs(sources, first, n, queries, i, costs)
            if _lowest(costs, n) <= limit:
                out[i] = True
                break


@kernel
def add_runs(sources: Floats, starts: Ints, stops: Ints, queries: Floats, sums: Floats) -> None:
    """Add to each query's sums a run of sources of its own."""
    costs = np.empty(TILE)
    for i in range(len(queries)):
        for first in range(starts[i], stops[i], TILE):
            add_tile(sources, first, min(TILE, stops[i] - first), queries, i, costs, sums)
