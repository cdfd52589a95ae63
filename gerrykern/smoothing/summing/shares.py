"""Conditional distributions in near-linear time.

Each query needs the weight of the sources below a response of its own. With the sources in order
of response, the lower half counts in full for all queries in the upper half, which is one fast
sum; then each half is treated likewise, until it is small enough to sum directly.
"""

from typing import NamedTuple

import numpy as np

from gerrykern.kernels.sums import layout
from gerrykern.smoothing.summing.exact import Pairs
from gerrykern.smoothing.summing.fast import absolute, fast_sums, tree_is_quicker
from gerrykern.support.arrays import Floats, Ints


class _Sought(NamedTuple):
    """The queries (`rows`) that look for shares in one part of the sources.

    Each has some share of its weight `before` the part. Of the shares that it seeks, those
    numbered from `first` up to `end` lie in the part.
    """

    rows: Ints
    before: Floats
    first: Ints
    end: Ints

    def unfinished(self) -> "_Sought":
        """Keep the queries that still have a share to find in this part."""
        kept = self.first < self.end
        return _Sought(self.rows[kept], self.before[kept], self.first[kept], self.end[kept])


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
            if not tree_is_quicker(stop - start, len(rows)):
                sums = Pairs(*self._part(start, stop, rows), self.threads).sums(layout.DETAILED)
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
        starts = self.ranks.searchsorted(np.arange(n_ranks + 1))
        rows = np.arange(len(self.queries))
        found = np.zeros((n_ranks, len(rows)))
        for rank in np.flatnonzero(np.diff(starts)):  # their errors add up, so each gets a part
            found[rank] = self._share(starts[rank], starts[rank + 1], rows, 1 / n_ranks)
        return found

    def locate(self, shares: Floats) -> Ints:
        """Find a source of the first rank at which a query's running weight reaches each share.

        `shares` is a list for all queries, or a column with one for each. The answer has a row for
        each query. A query is summed once over a part, however many of its shares lie there.
        """
        if shares.ndim == 1 and (np.diff(shares) < 0).any():
            order = np.argsort(shares)
            return self.locate(shares[order])[:, np.argsort(order)]
        m, width = len(self.queries), shares.shape[-1]
        found = np.zeros((m, width), np.int64)
        table = np.broadcast_to(shares, (m, width))
        whole = _Sought(
            rows=np.arange(m),
            before=np.zeros(m),
            first=np.zeros(m, np.int64),
            end=np.full(m, width),
        )
        waiting = [(0, len(self.ranks), whole)]
        while waiting:
            start, stop, sought = waiting.pop()
            rows, before, first, end = sought.unfinished()
            if not len(rows) or self.ranks[start] == self.ranks[stop - 1]:
                found[rows, first] = start  # the running maximum below fills the shares that follow
            elif not tree_is_quicker(stop - start, len(rows)):
                offsets = np.arange((end - first).max())
                places = np.minimum(first[:, None] + offsets, end[:, None] - 1)
                within = table[rows[:, None], places] - before[:, None]
                within /= np.maximum(self._share(start, stop, rows), 1e-300)[:, None]
                pairs = Pairs(*self._part(start, stop, rows), self.threads)
                found[rows[:, None], places] = start + pairs.locate(np.minimum(within, 1))
            else:
                middle = self._middle(start, stop)
                reached = before + self._share(start, middle, rows)
                if shares.ndim == 1:
                    split = shares.searchsorted(reached, "right").clip(first, end)
                else:
                    split = (shares[rows, 0] <= reached).astype(np.int64)
                waiting.append((start, middle, _Sought(rows, before, first, split)))
                waiting.append((middle, stop, _Sought(rows, reached, split, end)))
        return np.maximum.accumulate(found, axis=1, out=found)

    def _middle(self, start: int, stop: int) -> int:
        """The change of rank nearest to the middle."""
        half = (start + stop) // 2
        edges = np.searchsorted(self.ranks, self.ranks[half] + np.array([-0.5, 0.5])).tolist()
        return min((edge for edge in edges if start < edge < stop), key=lambda e: abs(e - half))

    def _part(self, start: int, stop: int, rows: Ints) -> tuple[Floats, Floats]:
        return np.ascontiguousarray(self.sources[:, start:stop]), self.queries[rows]

    def _share(self, start: int, stop: int, rows: Ints, leeway: float = 1.0) -> Floats:
        part = self._part(start, stop, rows)
        if tree_is_quicker(stop - start, len(rows)):
            sums = fast_sums(*part, self.threads, against=leeway * self._whole[rows])
        else:
            sums = Pairs(*part, self.threads).sums()
        return sums[:, layout.TOTAL] * self._unit(sums, rows)

    def _unit(self, sums: Floats, rows: Ints) -> Floats:
        """What one unit of `sums` is, as a share of each query's whole weight."""
        shift = np.minimum(self.sums[rows, layout.SHIFT] - sums[:, layout.SHIFT], 500)
        return np.exp2(shift) / self.sums[rows, layout.TOTAL]
