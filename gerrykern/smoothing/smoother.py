"""A sample under one bandwidth: what it says of the response at new points."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gerrykern.kernels.sums import layout
from gerrykern.smoothing.sample import Sample, Setting
from gerrykern.smoothing.summing.exact import exact_locate, exact_summary, exact_sums, has_neighbor
from gerrykern.smoothing.summing.fast import fast_sums, uses_tree
from gerrykern.smoothing.summing.shares import Shares
from gerrykern.support.arrays import Bools, Floats, Ints


class Comparison(NamedTuple):
    """How given responses stand in the distributions predicted for them."""

    mean: Floats
    below: Floats
    same: Floats
    above: Floats
    effective_n: Floats


class Summary(NamedTuple):
    """Some points of the distributions predicted for each of m queries."""

    cdf: Floats  # (m, responses, cuts)
    quantiles: Floats  # (m, responses, levels)
    effective_n: Floats


def mid_p(below: Floats, same: Floats, above: Floats, effective_n: Floats) -> Floats:
    """The smaller tail, with half of the ties, shrunk towards 1/2 by one imaginary row."""
    tail = np.minimum(below, above) + same / 2
    return np.minimum((effective_n * tail + 0.5) / (effective_n + 1), 0.5)


class Smoother:
    """Weighted means and distributions of a sample's responses.

    Rows may belong to `groups` (numbered from 0). A query that names a group is then answered
    from the rows outside it; -1 names none. The rows may have `further` responses, which only
    `summarise` looks at.
    """

    def __init__(
        self,
        sample: Sample,
        setting: Setting,
        threads: int,
        groups: Ints | None = None,
        further: Sequence[Floats] = (),
    ) -> None:
        self.sample, self.setting = sample, setting
        sources = sample.tables(setting, threads)[0]
        sources[layout.RANK] = sample.ranks(sample.y)
        if groups is not None:
            sources[layout.GROUP] = groups
        order = np.argsort(sample.y, kind="stable")
        self.sources = np.ascontiguousarray(sources[:, order])
        self._further = [responses[order] for responses in further]
        sample.forget_radii()

    def _queries(self, X: Floats, groups: Ints | None, threads: int) -> Floats:
        queries = self.sample.queries(X, self.setting, threads)
        if groups is not None:
            queries[:, layout.QUERY_GROUP] = groups
        return queries

    def _means(self, sums: Floats) -> Floats:
        share = np.minimum(np.maximum(sums[:, layout.WEIGHTED] / sums[:, layout.TOTAL], 0.0), 1.0)
        return self.sample.low + self.sample.span * share

    def mean(self, X: Floats, method: str, threads: int) -> Floats:
        """The expected response at each row of `X`."""
        queries = self._queries(X, None, threads)
        add = fast_sums if uses_tree(method, self.sources, queries) else exact_sums
        return self._means(add(self.sources, queries, threads))

    def compare(
        self, X: Floats, y: Floats, method: str, threads: int, groups: Ints | None = None
    ) -> Comparison:
        """Place each ``y[i]`` in the distribution at ``X[i]``."""
        queries = self._queries(X, groups, threads)
        queries[:, layout.QUERY_RANK] = self.sample.ranks(y)
        if uses_tree(method, self.sources, queries):
            shares = Shares(self.sources, queries, threads)
            sums, effective_n = shares.sums, shares.effective_n()
            below, same = shares.below_and_same()
        else:
            sums = exact_sums(self.sources, queries, threads, layout.DETAILED)
            effective_n = sums[:, layout.TOTAL] ** 2 / sums[:, layout.SQUARES]
            below, same = sums[:, layout.BELOW :].T / sums[:, layout.TOTAL]
        below = np.minimum(below, 1.0)
        same = np.minimum(same, 1.0 - below)
        return Comparison(self._means(sums), below, same, 1.0 - below - same, effective_n)

    def cdf(
        self, X: Floats, y: Floats, method: str, threads: int, groups: Ints | None = None
    ) -> Floats:
        """The chance of a response of at most ``y[i]`` at ``X[i]``."""
        queries, levels = self._queries(X, groups, threads), self.sample.levels
        queries[:, layout.QUERY_RANK] = levels.searchsorted(y, "right") - 0.5
        if uses_tree(method, self.sources, queries):
            below = Shares(self.sources, queries, threads).below_and_same()[0]
        else:
            sums = exact_sums(self.sources, queries, threads, layout.DETAILED)
            below = sums[:, layout.BELOW] / sums[:, layout.TOTAL]
        return np.where(y >= levels[-1], 1.0, np.minimum(below, 1.0))

    def quantile(self, X: Floats, q: Floats, method: str, threads: int) -> Floats:
        """The least response whose `cdf` at ``X[i]`` reaches ``q[i]``."""
        queries = self._queries(X, None, threads)
        if uses_tree(method, self.sources, queries):
            found = Shares(self.sources, queries, threads).locate(q)
        else:
            found = exact_locate(self.sources, queries, q, threads)
        return self.sample.levels[self.sources[layout.RANK, found].astype(np.int64)]

    @cached_property
    def _in_order(self) -> tuple[Floats, Ints]:
        """Each response's values in order, and the sources' order under each further one."""
        further = np.reshape(self._further, (-1, self.sample.n))
        own = self.sample.levels[self.sources[layout.RANK].astype(np.int64)]
        return np.vstack([own, np.sort(further)]), np.argsort(further, kind="stable")

    def summarise(
        self, X: Floats, cuts: Floats, levels: Floats, threads: int, groups: Ints | None = None
    ) -> Summary:
        """At each ``X[i]``, response r's `cdf` of every ``cuts[i, r]``, and its `quantile`s.

        Response 0 is the sample's own. It weighs each pair once, and exactly, so a query's answer
        owes nothing to the others.
        """
        (responses, orders), asked = self._in_order, np.arange(cuts.shape[1])
        counts = np.stack([responses[r].searchsorted(cuts[:, r], "right") for r in asked], axis=1)
        queries = self._queries(X, groups, threads)
        cdf, found, size = exact_summary(self.sources, queries, orders, counts, levels, threads)
        return Summary(cdf, responses[asked[:, None], found], size)

    def is_near(
        self, X: Floats, bandwidths: float, threads: int, groups: Ints | None = None
    ) -> Bools:
        """Whether each row of `X` lies within so many bandwidths of some row of the sample."""
        return has_neighbor(self.sources, self._queries(X, groups, threads), bandwidths, threads)
