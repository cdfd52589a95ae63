"""Drive the pair-by-pair kernels over blocks of queries."""

import numpy as np

from gerrykern.kernels.sums import layout
from gerrykern.kernels.sums.losses import crps_of_pairs
from gerrykern.kernels.sums.pairs import add_pairs, any_within, locate_share, summarise_weights
from gerrykern.smoothing.summing.levels import Levels
from gerrykern.support.arrays import Bools, Floats, Ints
from gerrykern.support.threads import blocks, run

_PAIRS_PER_TASK = 2**21  # two milliseconds: worth a thread, and quick to interrupt


def empty_sums(m: int, width: int = layout.BRIEF) -> Floats:
    """Sums of nothing, for m queries."""
    sums = np.zeros((m, width))
    sums[:, layout.SHIFT] = layout.EMPTY
    return sums


def _tasks(m: int, n: int) -> list[slice]:
    return blocks(m, max(64, _PAIRS_PER_TASK // max(n, 1)))


def exact_sums(sources: Floats, queries: Floats, threads: int, width: int = layout.BRIEF) -> Floats:
    """Every query's sums over every source outside its group."""
    sources = np.ascontiguousarray(sources)
    n, sums = sources.shape[1], empty_sums(len(queries), width)
    run(lambda b: add_pairs(sources, queries[b], sums[b]), _tasks(len(queries), n), threads)
    return sums


def exact_locate(sources: Floats, queries: Floats, shares: Floats, threads: int) -> Ints:
    """The first source at which each query's running weight reaches its share."""
    n, out = sources.shape[1], np.empty(len(queries), np.int64)
    tasks = _tasks(len(queries), n)
    run(lambda b: locate_share(sources, queries[b], shares[b], out[b]), tasks, threads)
    return out


def exact_summary(
    sources: Floats, queries: Floats, orders: Ints, counts: Ints, shares: Floats, threads: int
) -> tuple[Floats, Ints, Floats]:
    """Each query's share of weight in its first `counts` sources, its `exact_locate` of each of
    `shares`, and its effective number of sources. See `summarise_weights` for the `orders`."""
    m, counts = len(queries), np.ascontiguousarray(counts, np.int64)
    below, size = np.empty(counts.shape), np.empty(m)
    found = np.empty((*counts.shape[:2], len(shares)), np.int64)
    run(
        lambda b: summarise_weights(
            sources, queries[b], orders, counts[b], shares, below[b], found[b], size[b]
        ),
        _tasks(m, sources.shape[1]),
        threads,
    )
    return below, found, size


def exact_crps(
    sources: Floats,
    ranks: Floats,
    queries: Floats,
    levels: Levels,
    heights: Floats,
    out: Floats,
    threads: int,
) -> None:
    """Fill `out` as `crps_of_layers` does. `ranks` are the sources' heights, and are in order."""
    sources, parts = np.ascontiguousarray(sources), ranks % 1
    starts, gaps = ranks.searchsorted(np.arange(levels.size)), (levels.gaps, levels.coarse)
    run(
        lambda b: crps_of_pairs(sources, parts, starts, queries[b], *gaps, heights[b], out[b]),
        _tasks(len(queries), len(ranks)),
        threads,
    )


def has_neighbor(sources: Floats, queries: Floats, bandwidths: float, threads: int) -> Bools:
    """Whether each query is within so many of some source's bandwidths of that source."""
    # Shuffled, a near source comes early if there are many, and the search stops there.
    plain = sources.take(np.random.default_rng(0).permutation(sources.shape[1]), axis=1)
    plain[layout.COST] = 0.0
    limit = (bandwidths * layout.SLOPE_PER_BANDWIDTH) ** 2
    out = np.empty(len(queries), np.bool_)
    run(lambda b: any_within(plain, queries[b], limit, out[b]), blocks(len(out), 1024), threads)
    return out
