"""Drive the pair-by-pair kernels over blocks of queries."""

from typing import Any, NamedTuple

import numpy as np

from gerrykern.kernels import sums as kernels
from gerrykern.kernels.sums import layout
from gerrykern.smoothing.summing.levels import Levels
from gerrykern.support.arrays import Bools, Floats, Ints
from gerrykern.support.threads import blocks, run

_PAIRS_PER_TASK = 2**21  # two milliseconds: worth a thread, and quick to interrupt


def empty_sums(m: int, width: int = layout.BRIEF) -> Floats:
    """Sums of nothing, for m queries."""
    sums = np.zeros((m, width))
    sums[:, layout.SHIFT] = layout.EMPTY
    return sums


class RunningSums(NamedTuple):
    """What `summarise_weights` reads from each query's running sums of the weights."""

    below: Floats  # the share of the weight in its first so many sources
    places: Ints  # the source at which it reaches each share
    effective_n: Floats


class Pairs(NamedTuple):
    """Every query with every source outside its group. NumPy weighs them if the job `is_small`."""

    sources: Floats
    queries: Floats
    threads: int
    is_small: bool = False

    @property
    def _loops(self) -> Any:
        return kernels.loops(is_small=self.is_small)

    def _run(self, work: Any) -> None:
        size = max(64, _PAIRS_PER_TASK // max(self.sources.shape[1], 1))
        run(work, blocks(len(self.queries), size), self.threads)

    def sums(self, width: int = layout.BRIEF) -> Floats:
        """Each query's sums."""
        sources, queries = np.ascontiguousarray(self.sources), self.queries
        add = self._loops.add_pairs
        sums = empty_sums(len(queries), width)
        self._run(lambda b: add(sources, queries[b], sums[b]))
        return sums

    def shares(self) -> Floats:
        """Each source's share of each query's weight: (queries, sources)."""
        share_out = self._loops.share_out
        out = np.empty((len(self.queries), self.sources.shape[1]))
        self._run(lambda b: share_out(self.sources, self.queries[b], out[b]))
        return out

    def locate(self, shares: Floats) -> Ints:
        """The first source at which query i's running weight reaches each of ``shares[i]``."""
        locate = self._loops.locate_shares
        shares = np.require(shares, requirements=["C", "W"])
        out = np.empty(shares.shape, np.int64)
        self._run(lambda b: locate(self.sources, self.queries[b], shares[b], out[b]))
        return out

    def summary(self, orders: Ints, counts: Ints, shares: Floats) -> RunningSums:
        """Read the running sums at some `counts` and `shares`, in each of several `orders`."""
        summarise = self._loops.summarise_weights
        counts = np.ascontiguousarray(counts, np.int64)
        below, size = np.empty(counts.shape), np.empty(len(counts))
        found = np.empty((*counts.shape[:2], len(shares)), np.int64)
        sources, queries = self.sources, self.queries

        def summarise_block(b: slice) -> None:
            summarise(sources, queries[b], orders, counts[b], shares, below[b], found[b], size[b])

        self._run(summarise_block)
        return RunningSums(below, found, size)

    def crps(self, ranks: Floats, levels: Levels, heights: Floats, out: Floats) -> None:
        """Fill `out` as `crps_of_layers` does. `ranks` are the sources' heights, and in order."""
        crps = self._loops.crps_of_pairs
        sources, queries = np.ascontiguousarray(self.sources), self.queries
        parts = ranks % 1
        starts = ranks.searchsorted(np.arange(levels.size))

        def score_block(b: slice) -> None:
            crps(sources, parts, starts, queries[b], levels.gaps, levels.coarse, heights[b], out[b])

        self._run(score_block)

    def has_neighbor(self, bandwidths: float) -> Bools:
        """Whether each query is within so many of some source's bandwidths of that source."""
        # Shuffled, a near source comes early if there are many, and the search stops there.
        order = np.random.default_rng(0).permutation(self.sources.shape[1])
        search = self._loops.any_within
        sources = self.sources.take(order, axis=1)
        sources[layout.COST] = 0.0
        limit = (bandwidths * layout.SLOPE_PER_BANDWIDTH) ** 2
        out = np.empty(len(self.queries), np.bool_)
        tasks = blocks(len(out), 1024)
        run(lambda b: search(sources, self.queries[b], limit, out[b]), tasks, self.threads)
        return out
