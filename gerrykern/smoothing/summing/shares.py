"""Conditional distributions in near-linear time.

Each query needs the weight of the sources below a response of its own. With the sources in order
of response, the lower half counts in full for all queries in the upper half, which is one fast
sum; then each half is treated likewise, until it is small enough to sum directly.
"""

import numpy as np

from gerrykern.kernels.sums import layout
from gerrykern.smoothing.summing.exact import exact_locate, exact_sums
from gerrykern.smoothing.summing.fast import absolute, fast_sums, pays
from gerrykern.support.arrays import Floats, Ints


class Shares:
    """How each query's weight divides among `sources`, which are in order of rank."""

    def __init__(self, sources: Floats, queries: Floats, threads: int) -> None:
        self.sources, self.queries, self.threads = sources, queries, threads
        self.ranks = sources[layout.RANK]
        self.sums = fast_sums(sources, queries, threads)
        self._whole = absolute(self.sums)[:, 0]

    def effective_n(self) -> Floats:
        """The squared sum of the weights over the sum of their squares."""
        squared = self.sources.copy()  # a squared Gaussian is a narrower one
        squared[layout.COST] *= 2
        squared[layout.CENTRE + 1 :: 2] *= np.sqrt(2)
        squares = fast_sums(squared, self.queries, self.threads)
        # Where rounding swamps the shifts of a very far query, the answer is still possible.
        shift = np.clip(squares[:, layout.SHIFT] - 2 * self.sums[:, layout.SHIFT], -900, 900)
        found = (self.sums[:, layout.TOTAL] * np.exp2(shift / 2)) ** 2 / squares[:, layout.TOTAL]
        return np.clip(found, 1, len(self.ranks))

    def below_and_same(self) -> Floats:
        """The shares, (2, m), of the sources below each query's rank, and at it."""
        found = np.zeros((2, len(self.queries)))
        waiting = [(0, len(self.ranks), np.arange(len(self.queries)))]
        while waiting:
            start, stop, rows = waiting.pop()
            rank = self.queries[rows, layout.QUERY_RANK]
            rows, rank = rows[rank >= self.ranks[start]], rank[rank >= self.ranks[start]]
            if not len(rows):
                continue
            if not pays(stop - start, len(rows)):
                sums = exact_sums(*self._part(start, stop, rows), self.threads, layout.DETAILED)
                found[:, rows] += sums[:, layout.BELOW :].T * self._unit(sums, rows)
            elif self.ranks[start] == self.ranks[stop - 1]:
                same = (rank == self.ranks[start]).astype(np.int64)
                found[same, rows] += self._share(start, stop, rows)
            else:
                middle = self._middle(start, stop)
                upper = rank > self.ranks[middle - 1]
                found[0, rows[upper]] += self._share(start, middle, rows[upper])
                waiting += [(start, middle, rows[~upper]), (middle, stop, rows[upper])]
        return found

    def by_rank(self, n_ranks: int) -> Floats:
        """The shares, (n_ranks, m), of the sources at each rank from 0."""
        starts, rows = self.ranks.searchsorted(np.arange(n_ranks + 1)), np.arange(len(self.queries))
        found = np.zeros((n_ranks, len(rows)))
        for rank in np.flatnonzero(np.diff(starts)):  # their errors add up, so each gets a part
            found[rank] = self._share(starts[rank], starts[rank + 1], rows, 1 / n_ranks)
        return found

    def locate(self, shares: Floats) -> Ints:
        """A source of the least rank at which each query's running weight reaches its share."""
        missing, found = shares.copy(), np.empty(len(shares), np.int64)
        waiting = [(0, len(self.ranks), np.arange(len(shares)))]
        while waiting:
            start, stop, rows = waiting.pop()
            if not len(rows) or self.ranks[start] == self.ranks[stop - 1]:
                found[rows] = start
            elif not pays(stop - start, len(rows)):
                within = missing[rows] / np.maximum(self._share(start, stop, rows), 1e-300)
                part = self._part(start, stop, rows)
                found[rows] = start + exact_locate(*part, np.minimum(within, 1), self.threads)
            else:
                middle = self._middle(start, stop)
                lower = self._share(start, middle, rows)
                upper = missing[rows] > lower
                missing[rows[upper]] -= lower[upper]
                waiting += [(start, middle, rows[~upper]), (middle, stop, rows[upper])]
        return found

    def _middle(self, start: int, stop: int) -> int:
        """The change of rank nearest to the middle."""
        half = (start + stop) // 2
        edges = np.searchsorted(self.ranks, self.ranks[half] + np.array([-0.5, 0.5])).tolist()
        return min((edge for edge in edges if start < edge < stop), key=lambda e: abs(e - half))

    def _part(self, start: int, stop: int, rows: Ints) -> tuple[Floats, Floats]:
        return np.ascontiguousarray(self.sources[:, start:stop]), self.queries[rows]

    def _share(self, start: int, stop: int, rows: Ints, leeway: float = 1.0) -> Floats:
        part = self._part(start, stop, rows)
        if pays(stop - start, len(rows)):
            sums = fast_sums(*part, self.threads, against=leeway * self._whole[rows])
        else:
            sums = exact_sums(*part, self.threads)
        return sums[:, layout.TOTAL] * self._unit(sums, rows)

    def _unit(self, sums: Floats, rows: Ints) -> Floats:
        """What one unit of `sums` is, as a share of each query's whole weight."""
        shift = np.minimum(self.sums[rows, layout.SHIFT] - sums[:, layout.SHIFT], 500)
        return np.exp2(shift) / self.sums[rows, layout.TOTAL]
