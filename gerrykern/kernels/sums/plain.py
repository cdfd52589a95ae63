"""The kernels of `compiled` in NumPy, for work too small to repay loading Numba.

Each takes the arguments that are described there, and agrees with its namesake to about 1e-11.
"""

from collections.abc import Iterator

import numpy as np

from gerrykern.kernels.sums import layout
from gerrykern.support.arrays import Bools, Floats, Ints

_PAIRS_AT_ONCE = 2**14  # so that the arrays between two steps stay in the cache


def slide_radius(ordered: Floats, order: Ints, k: int, out: Floats) -> None:
    """Find every value's window of k + 1 values by bisection, all at once."""
    last = len(ordered) - k - 1
    left = np.zeros(len(ordered), np.int64)
    with np.errstate(over="ignore"):
        for bit in reversed(range(last.bit_length())):
            further = np.minimum(left + (1 << bit), last)
            is_nearer = ordered[further + k] - ordered <= ordered - ordered[further - 1]
            left = np.where(is_nearer, further, left)
        out[order] = np.maximum(ordered - ordered[left], ordered[left + k] - ordered)


def fill_tables(
    columns: Floats,
    slopes: Floats,
    scale: Floats,
    costs: Floats,
    values: Floats,
    start: int,
    rows: Floats,
    queries: Floats,
) -> None:
    """Write the rows from `start` as sources and as queries."""
    some, end = slice(start, start + len(rows)), layout.CENTRE + 2 * len(columns)
    rows[:], queries[:] = 0.0, 0.0
    rows[:, layout.COST], rows[:, layout.VALUE] = costs[some], values[some]
    rows[:, layout.GROUP] = queries[:, layout.QUERY_GROUP] = np.arange(some.start, some.stop)
    rows[:, layout.CENTRE : end : 2] = columns[:, some].T
    with np.errstate(over="ignore"):
        scaled_slopes = slopes[:, some].T / scale
    rows[:, layout.CENTRE + 1 : end : 2] = np.minimum(scaled_slopes, layout.STEEPEST)
    queries[:, layout.SHARPNESS] = 1.0
    queries[:, layout.POINT : layout.POINT + len(columns)] = columns[:, some].T


def _costs(sources: Floats, queries: Floats) -> Iterator[tuple[slice, Floats]]:
    """Yield a few queries at a time, with what every source costs each of them."""
    step = max(_PAIRS_AT_ONCE // sources.shape[1], 1)
    is_sharpened = (queries[:, layout.SHARPNESS] != 1).any()
    slopes = sources[layout.CENTRE + 1 :: 2, 0]
    for start in range(0, len(queries), step):
        some = queries[start : start + step]
        costs = np.zeros((len(some), sources.shape[1]))
        for c in np.flatnonzero(slopes >= 0):
            distances = some[:, layout.POINT + c, None] - sources[layout.CENTRE + 2 * c]
            distances *= sources[layout.CENTRE + 2 * c + 1]
            distances *= distances
            costs += distances
        if is_sharpened:
            costs *= some[:, layout.SHARPNESS, None]
        for c in np.flatnonzero(slopes < 0):
            distances = some[:, layout.POINT + c, None] - sources[layout.CENTRE + 2 * c]
            costs -= np.minimum(abs(distances), 1) * slopes[c]
        costs += sources[layout.COST]
        costs[some[:, layout.QUERY_GROUP, None] == sources[layout.GROUP]] = layout.IGNORED
        yield slice(start, start + step), costs


def _weights(sources: Floats, queries: Floats) -> Iterator[tuple[slice, Floats, Floats]]:
    """Yield a few queries at a time, with their least costs and their weights, which peak at 1."""
    for some, costs in _costs(sources, queries):
        shift = costs.min(axis=1)
        bits = np.subtract(shift[:, None], costs, out=costs)
        np.maximum(bits, -layout.MAX_COST, out=bits)
        yield some, shift, np.exp2(bits, out=bits)


def _dot(rows: Floats, values: Floats) -> Floats:
    """Each row's product with `values`. BLAS would round a row by its place among the others."""
    return np.einsum("ij,j->i", rows, values)


def add_pairs(sources: Floats, queries: Floats, sums: Floats) -> None:
    """Fill `sums`, which must hold nothing yet."""
    for some, shift, weights in _weights(sources, queries):
        found = sums[some]
        found[:, layout.SHIFT], found[:, layout.TOTAL] = shift, weights.sum(axis=1)
        found[:, layout.WEIGHTED] = _dot(weights, sources[layout.VALUE])
        if sums.shape[1] == layout.DETAILED:
            rank = queries[some, layout.QUERY_RANK, None]
            found[:, layout.SQUARES] = (weights * weights).sum(axis=1)
            found[:, layout.BELOW] = (weights * (sources[layout.RANK] < rank)).sum(axis=1)
            found[:, layout.SAME] = (weights * (sources[layout.RANK] == rank)).sum(axis=1)


def share_out(sources: Floats, queries: Floats, out: Floats) -> None:
    """Write each source's share of each query's weight."""
    for some, _, weights in _weights(sources, queries):
        out[some] = weights / weights.sum(axis=1, keepdims=True)


def _reach(running: Floats, shares: Floats) -> Ints:
    """The first places at which one query's running weight reaches these shares."""
    return running.searchsorted(shares * running[-1] * layout.JUST_UNDER_ONE)


def locate_shares(sources: Floats, queries: Floats, shares: Floats, out: Ints) -> None:
    """Find the first source at which each query's running weight reaches each of its shares."""
    for some, _, weights in _weights(sources, queries):
        out[some] = list(map(_reach, weights.cumsum(axis=1), shares[some]))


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
    """Weigh the sources once for each query, and read several things from running sums."""
    for some, _, weights in _weights(sources, queries):
        effective_n[some] = weights.sum(axis=1) ** 2 / (weights * weights).sum(axis=1)
        for r in range(counts.shape[1]):
            running = (weights[:, orders[r - 1]] if r else weights).cumsum(axis=1)
            parts = np.take_along_axis(running, counts[some, r] - 1, axis=1)
            below[some, r] = np.where(counts[some, r] > 0, parts / running[:, -1:], 0.0)
            found[some, r] = [_reach(each, shares) for each in running]


def any_within(sources: Floats, queries: Floats, limit: float, out: Bools) -> None:
    """Say whether some source costs each query at most `limit`."""
    for some, costs in _costs(sources, queries):
        out[some] = costs.min(axis=1) <= limit


def add_losses(
    means: Floats, others: Floats, values: Floats, cv_weight: Floats, low: float, span: float
) -> tuple[float, ...]:
    """Weighted sums of the five terms of the criteria."""
    error, own = values - means, 1 / (1 + others)
    y = np.clip(low + span * values, 0, 1)
    mean = np.clip(low + span * means, layout.CLIP, 1 - layout.CLIP)
    divergence = y * np.log(np.maximum(y, 1e-300) / mean)
    divergence += (1 - y) * np.log(np.maximum(1 - y, 1e-300) / (1 - mean))
    terms = np.array([divergence, abs(error), error**2, (error * others * own) ** 2, own])
    return tuple(_dot(terms, cv_weight).tolist())


def crps_of_pairs(
    sources: Floats,
    parts: Floats,
    starts: Ints,
    queries: Floats,
    gaps: Floats,
    coarse: Floats,
    heights: Floats,
    out: Floats,
) -> None:
    """Write each row's CRPS, and the size of its correction."""
    for some, _, weights in _weights(sources, queries):
        weights /= weights.sum(axis=1, keepdims=True)
        squares = np.einsum("ij,ij->i", weights, weights)
        layers = np.zeros((len(weights), len(gaps) + 1))
        layers[:, 1:] = np.add.reduceat(weights * parts, starts[:-1], axis=1)
        layers[:, :-1] += np.add.reduceat(weights, starts[:-1], axis=1) - layers[:, 1:]
        observed = np.clip(np.arange(1, len(gaps) + 1) - heights[some, None], 0, 1)
        loss = _dot((layers[:, :-1].cumsum(axis=1) - observed) ** 2, gaps)
        blur = _dot(layers[:, :-1] * layers[:, 1:], coarse) / 12
        part, level = np.modf(heights[some])
        inside = gaps[level.astype(np.int64)] * part * (1 - part)
        out[some, layout.CRPS] = loss + inside * (1 + squares) - blur
        out[some, layout.CORRECTION] = blur + inside * squares
