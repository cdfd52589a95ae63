"""A sample under one bandwidth: what it says of the response at new points."""

import copy
from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple, Self

import numpy as np

from gerrykern.kernels import can_compile
from gerrykern.kernels.sums import layout
from gerrykern.smoothing.reach import Reach
from gerrykern.smoothing.recent import Kept
from gerrykern.smoothing.sample import Sample, Setting
from gerrykern.smoothing.summing.exact import Pairs
from gerrykern.smoothing.summing.fast import fast_sums, uses_tree
from gerrykern.smoothing.summing.nearby import Nearby
from gerrykern.smoothing.summing.shares import Shares
from gerrykern.support.arrays import Bools, Floats, Ints
from gerrykern.support.former import loads_former_pickles
from gerrykern.support.threads import blocks

# Exact pairs that take as long as the tree does to find one query's share of one stretch of the
# response.
_PAIRS_A_STRETCH = 600
_FEW_PAIRS = 2**22  # which NumPy weighs in a twentieth of a second
# So few queries of so many rows first look for the rows that are near.
_FEW_QUERIES, _MANY_ROWS = 8, 300_000
_SHARES_AT_ONCE = 2**22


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
    """Return a p-value: the smaller tail and half the ties, shrunk towards 1/2 by one added row."""
    tail = np.minimum(below, above) + same / 2
    return np.minimum((effective_n * tail + 0.5) / (effective_n + 1), 0.5)


@loads_former_pickles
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

    def remember(self, key: Hashable, make: Callable[[], Kept]) -> Kept:
        """Call `make` once, and keep its result out of any pickle, hash or copy."""
        kept = self.__dict__.setdefault("_kept", {})
        if key not in kept:
            kept[key] = make()
        return kept[key]

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in self.__dict__.copy().items() if name != "_kept"}

    def for_own_rows(self, groups: Ints) -> Self:
        """Copy the smoother for queries that are its own rows and leave out these `groups`."""
        other = copy.copy(self)
        other.sources = self.sources.copy()
        other.sources[layout.GROUP] = groups[self.order]
        if self.sample.bandwidth == "generalized":  # a row is its own nearest neighbour
            k, scale = self.setting
            other.setting = Setting(tuple(each + 1 for each in k), scale)
        return other

    def mirrored(self) -> Self:
        """Copy the smoother with its responses negated, so that upper tails keep their digits."""
        other = copy.copy(self)
        other.sample = self.sample.with_responses(-self.sample.y)
        other.sources = self.sources[:, ::-1].copy()
        other.sources[layout.RANK] = len(self.sample.levels) - 1 - other.sources[layout.RANK]
        other.sources[layout.VALUE] = 1 - other.sources[layout.VALUE]
        return other

    @property
    def order(self) -> Ints:
        """The row of the sample that each source is."""
        return self.remember("order", lambda: np.argsort(self.sample.y, kind="stable"))

    def pairs(self, X: Floats, groups: Ints | None, threads: int, effort: int = 1) -> Pairs:
        """Pair the sources with the rows of `X`, for a job of `effort` times a plain sum."""
        queries = self.sample.queries(X, self.setting, threads)
        if groups is not None:
            queries[:, layout.QUERY_GROUP] = groups
        is_little = effort * self.sample.n * len(X) <= _FEW_PAIRS or not can_compile()
        return Pairs(self.sources, queries, threads, self.sample.is_small and is_little)

    def _near_pairs(self, X: Floats, groups: Ints | None, method: str, threads: int) -> Pairs:
        """Make `pairs`. For a few queries of many rows, keep only the near sources, in no order."""
        pairs = self.pairs(X, groups, threads)
        if method in ("exact", "tree") or len(X) > _FEW_QUERIES or self.sample.n < _MANY_ROWS:
            return pairs
        near = self.remember("nearby", lambda: Nearby(self.sources)).sources(pairs.queries)
        return pairs if near is None else pairs._replace(sources=near)

    def _means(self, sums: Floats) -> Floats:
        share = np.minimum(np.maximum(sums[:, layout.WEIGHTED] / sums[:, layout.TOTAL], 0.0), 1.0)
        return self.sample.low + self.sample.span * share

    def mean(self, X: Floats, method: str, threads: int, groups: Ints | None = None) -> Floats:
        """The expected response at each row of `X`."""
        return self._means(sums_by(method, self._near_pairs(X, groups, method, threads)))

    def weights(self, X: Floats, threads: int) -> Floats:
        """Each row's share of the weight at each of `X`: (m, n)."""
        sources = self.sources.take(np.argsort(self.order), axis=1)
        return self.pairs(X, None, threads)._replace(sources=sources).shares()

    def averages(
        self, columns: Floats, X: Floats, method: str, threads: int, groups: Ints
    ) -> Floats:
        """Average other `columns` (n, p) as `mean` does the response. None may be constant."""
        pairs, columns = self.pairs(X, groups, threads), columns[self.order]
        if not _by_tree(method, pairs):
            some = blocks(len(X), _SHARES_AT_ONCE // self.sample.n + 1)
            parts = (pairs._replace(queries=pairs.queries[b]) for b in some)
            return np.vstack([part.shares() @ columns for part in parts])
        sources, found = self.sources.copy(), np.empty((len(X), columns.shape[1]))
        for c, column in enumerate(columns.T):
            sources[layout.VALUE] = (column - column.min()) / np.ptp(column)
            _, total, weighted = fast_sums(sources, pairs.queries, threads).T
            found[:, c] = column.min() + np.ptp(column) * weighted / total
        return found

    def effective_n(
        self, X: Floats, method: str, threads: int, groups: Ints | None = None
    ) -> Floats:
        """The number of equally weighted rows that would give as much evidence at each of `X`."""
        pairs = self._near_pairs(X, groups, method, threads)
        if _by_tree(method, pairs):
            return Shares(self.sources, pairs.queries, threads).effective_n()
        sums = pairs.sums(layout.DETAILED)
        return sums[:, layout.TOTAL] ** 2 / sums[:, layout.SQUARES]

    def compare(
        self, X: Floats, y: Floats, method: str, threads: int, groups: Ints | None = None
    ) -> Comparison:
        """Place each ``y[i]`` in the distribution at ``X[i]``."""
        pairs = self.pairs(X, groups, threads)
        pairs.queries[:, layout.QUERY_RANK] = self.sample.ranks(y)
        if _by_tree(method, pairs):
            shares = Shares(self.sources, pairs.queries, threads)
            sums, effective_n = shares.sums, shares.effective_n()
            below, same = shares.below_and_same()
        else:
            sums = pairs.sums(layout.DETAILED)
            effective_n = sums[:, layout.TOTAL] ** 2 / sums[:, layout.SQUARES]
            below, same = sums[:, layout.BELOW :].T / sums[:, layout.TOTAL]
        below = np.minimum(below, 1.0)
        same = np.minimum(same, 1.0 - below)
        return Comparison(
            mean=self._means(sums),
            below=below,
            same=same,
            above=1.0 - below - same,
            effective_n=effective_n,
        )

    def cdf(
        self, X: Floats, y: Floats, method: str, threads: int, groups: Ints | None = None
    ) -> Floats:
        """Find the chance of a response of at most ``y[i]`` at ``X[i]``. One `y` may serve all."""
        pairs = self._near_pairs(X, groups, method, threads)
        levels = self.sample.levels
        pairs.queries[:, layout.QUERY_RANK] = levels.searchsorted(y, "right") - 0.5
        if _by_tree(method, pairs):
            below = Shares(self.sources, pairs.queries, threads).below_and_same()[0]
        else:
            sums = pairs.sums(layout.DETAILED)
            below = sums[:, layout.BELOW] / sums[:, layout.TOTAL]
        return np.where(y >= levels[-1], 1.0, np.minimum(below, 1.0))

    def cdf_grid(self, X: Floats, y: Floats, method: str, threads: int) -> Floats:
        """The `cdf` (m, values) at every row of `X`, of one list `y` or of a list for each row."""
        pairs, shape = self.pairs(X, None, threads), (len(X), y.shape[-1])
        if _by_tree(method, pairs) and (method == "tree" or self._tree_pays(shape[1])):
            each = np.broadcast_to(y, shape).ravel()
            return self.cdf(X.repeat(shape[1], axis=0), each, method, threads).reshape(shape)
        responses, orders = self.in_order
        counts = np.broadcast_to(responses[0].searchsorted(y, "right"), shape).copy()
        return pairs.summary(orders, counts[:, None], np.empty(0)).below[:, 0]

    def quantile(self, X: Floats, q: Floats, method: str, threads: int) -> Floats:
        """The least responses whose `cdf` at each row of `X` reaches some levels: (m, levels).

        `q` is a list of levels for all rows, or a column with one for each.
        """
        pairs = self._near_pairs(X, None, method, threads)
        responses = self.in_order[0][0]
        stretches = min(q.shape[-1], len(self.sample.levels))
        if _by_tree(method, pairs) and (method == "tree" or self._tree_pays(stretches)):
            return responses.take(Shares(self.sources, pairs.queries, threads).locate(q))
        if pairs.sources is not self.sources:
            near = pairs.sources.take(np.argsort(pairs.sources[layout.RANK]), axis=1)
            pairs = pairs._replace(sources=near)
            responses = self.sample.levels[near[layout.RANK].astype(np.int64)]
        return responses.take(pairs.locate(np.broadcast_to(q, (len(X), q.shape[-1]))))

    def _tree_pays(self, stretches: int) -> bool:
        """Whether the tree is quicker, if each query needs so many stretches of the response."""
        return stretches == 1 or stretches * _PAIRS_A_STRETCH < self.sample.n

    def beyond_reach(self, X: Floats) -> dict[int, Bools]:
        """Mark the rows of `X` that are far from every row, for each column in which some are."""
        if self.sample.bandwidth == "generalized":  # which widens until it reaches some
            return {}
        return self.remember("reach", lambda: Reach(self.sources, self.sample)).beyond(X)

    @property
    def in_order(self) -> tuple[Floats, Ints]:
        """Each response's sorted values, and the order that sorts each of the further responses."""
        return self.remember("in order", self._put_in_order)

    def _put_in_order(self) -> tuple[Floats, Ints]:
        further = np.reshape(self._further, (-1, self.sample.n))
        own = self.sample.levels[self.sources[layout.RANK].astype(np.int64)]
        return np.vstack([own, np.sort(further)]), np.argsort(further, kind="stable")

    def summarise(
        self, X: Floats, cuts: Floats, levels: Floats, threads: int, groups: Ints | None = None
    ) -> Summary:
        """Find each response's `cdf` at its `cuts`, and its quantiles, at every row of `X`.

        Response 0 is the sample's own. It weighs each pair once, and exactly, so a query's answer
        owes nothing to the others.
        """
        responses, orders = self.in_order
        asked = np.arange(cuts.shape[1])
        counts = np.stack([responses[r].searchsorted(cuts[:, r], "right") for r in asked], axis=1)
        pairs = self.pairs(X, groups, threads, effort=4)  # running sums are slow in NumPy
        cdf, found, size = pairs.summary(orders, counts, levels)
        return Summary(cdf, responses[asked[:, None], found], size)

    def is_near(
        self, X: Floats, bandwidths: float, threads: int, groups: Ints | None = None
    ) -> Bools:
        """Whether each row of `X` lies within so many bandwidths of some row of the sample."""
        return self.pairs(X, groups, threads).has_neighbor(bandwidths)


def sums_by(method: str, pairs: Pairs) -> Floats:
    """Each query's sums, by the tree or pair by pair."""
    if _by_tree(method, pairs):
        return fast_sums(pairs.sources, pairs.queries, pairs.threads)
    return pairs.sums()


def _by_tree(method: str, pairs: Pairs) -> bool:
    if pairs.is_small and method != "tree":
        return False
    return uses_tree(method, pairs.sources, pairs.queries)
