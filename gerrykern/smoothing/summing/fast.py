"""Near-linear sums over one or two columns, each checked against `TOLERANCE`."""

from typing import Any

import numpy as np

from gerrykern.kernels import sums as kernels
from gerrykern.kernels.sums import layout
from gerrykern.kernels.sums.layout import Limits
from gerrykern.smoothing.summing import precompile
from gerrykern.smoothing.summing.exact import empty_sums
from gerrykern.support.arrays import Floats, Ints
from gerrykern.support.threads import blocks, run, run_branching

METHODS = ("auto", "exact", "tree", "binned")

#: A sum is kept if its error is within this share of the query's total weight, and is otherwise
#: summed again. A mean, the ratio of two sums, is then within twice this.
TOLERANCE = 5e-7

# A quick pass for all queries, then a fine one for those in doubt. The limits decide only how
# many are left in doubt, and so the speed: the accuracy is that of `TOLERANCE`.
_ATTEMPTS: tuple[Limits, ...] = ((3.8, 0.22, 29.0, 8.0), (2.6, 0.1, 44.0, 44.0))
_FEW = 50  # queries that are quicker to sum exactly than to try again
_LARGE_GROUP = 1000  # sources, over which a query's own group is summed by the tree
# What the tree takes for each source or query, and to set out, in the time of one exact pair.
_PAIRS_A_ROW, _PAIRS_TO_START = 300, 100_000
_NONE = np.empty((0, 0))


def uses_tree(method: str, sources: Floats, queries: Floats) -> bool:
    """Whether `method` means the tree for this job. Three columns or more are always exact."""
    if method == "exact" or queries.shape[1] > layout.POINT + 2:
        return False
    return method == "tree" or tree_is_quicker(sources.shape[1], len(queries))


def tree_is_quicker(n: int, m: int) -> bool:
    """Whether the tree is quicker than all pairs, for n sources and m queries."""
    return n * m > _PAIRS_A_ROW * (n + m) + _PAIRS_TO_START


def absolute(sums: Floats) -> Floats:
    """Return the total and the weighted total, (m, 2), at shift 0. They may underflow to zero."""
    return sums[:, layout.TOTAL : layout.BRIEF] * np.exp2(-sums[:, layout.SHIFT, None])


def fast_sums(
    sources: Floats,
    queries: Floats,
    threads: int,
    *,
    own_rows: Ints | slice | None = None,
    against: Floats | None = None,
) -> Floats:
    """Sum by the tree, to within `TOLERANCE` of each total, or of `against` where that is more.

    `own_rows` says which of the sources the queries are, if each is one and leaves itself out.
    """
    precompile.wait()
    rows, m = np.ascontiguousarray(sources.T), len(queries)
    if (queries[:, layout.SHARPNESS] != 1).any():  # a query's own bandwidth is not separable
        return _pruned_sums(rows, queries, threads)
    grouped = own_rows is None and queries[:, layout.QUERY_GROUP].max() > layout.NO_GROUP
    own = _NONE if own_rows is None else rows[own_rows]
    floor = np.empty(0) if against is None else against
    sums, states = np.empty((m, layout.BRIEF)), np.empty(m, np.int64)

    def attempt(chosen: Ints, limits: Limits) -> None:
        found = _estimate(rows, queries, chosen, limits, threads)
        group = _own_group(rows, queries[chosen], limits, threads) if grouped else _NONE
        kernels.tables.settle(found, chosen, own, group, floor, TOLERANCE, sums, states)

    attempt(np.arange(m), _ATTEMPTS[0])
    in_doubt = np.flatnonzero(states == kernels.tables.IN_DOUBT)
    if len(in_doubt) > _FEW:
        attempt(in_doubt, _ATTEMPTS[1])
    left = np.flatnonzero(states != kernels.tables.SETTLED)
    if len(left) > _FEW:
        sums[left] = _pruned_sums(rows, queries[left], threads)
    elif len(left):
        sums[left] = _few_sums(rows, queries[left])
    return sums


def _points(queries: Floats, chosen: Ints) -> Floats:
    points = np.empty((len(chosen), 3))
    kernels.tables.fill_points(queries, chosen, points)
    return points


def _estimate(rows: Floats, queries: Floats, chosen: Ints, limits: Limits, threads: int) -> Floats:
    """The total, the weighted total and the error of the chosen queries, with nothing left out."""
    m = len(chosen)
    points, found = _points(queries, chosen), np.empty((m, 3))
    no_grid, no_frame = np.empty((0, kernels.chebyshev.NODES)), (0.0, 0.0, 0.0, 0.0)
    whole = (0, m, np.arange(len(rows)), no_grid, no_frame, 0.0)  # a `tree.Box`
    grain = min(max(m // 32, 512), 16384)

    def sum_box(box: Any) -> list[Any]:
        return kernels.tree.descend(rows, points, found, box, limits, grain)

    run_branching(sum_box, [whole], threads if m > grain else 1)
    return found


def _few_sums(rows: Floats, queries: Floats) -> Floats:
    """Weigh every pair, for queries that are too few to repay compiling `_pruned_sums`."""
    sums = empty_sums(len(queries))
    for some in blocks(len(rows), 4096):  # so that each is transposed within the cache
        kernels.pairs.add_pairs(np.ascontiguousarray(rows[some].T), queries, sums)
    return sums


def _pruned_sums(rows: Floats, queries: Floats, threads: int) -> Floats:
    m = len(queries)
    points, sums = _points(queries, np.arange(m)), empty_sums(m)
    grain = min(max(m // 16, 256), 1024)
    whole = (0, m, np.arange(len(rows)))

    def sum_box(box: Any) -> list[Any]:
        return kernels.pruned.descend_exactly(rows, queries, points, sums, box, grain)

    run_branching(sum_box, [whole], threads if m > grain else 1)
    return sums


def _own_group(rows: Floats, queries: Floats, limits: Limits, threads: int) -> Floats:
    """Estimate the sums over only the sources in each query's group. It overwrites `queries`."""
    rows = rows[np.argsort(rows[:, layout.GROUP], kind="stable")]
    sources = np.ascontiguousarray(rows.T)
    starts = sources[layout.GROUP].searchsorted(queries[:, layout.QUERY_GROUP], "left")
    stops = sources[layout.GROUP].searchsorted(queries[:, layout.QUERY_GROUP], "right")
    queries[:, layout.QUERY_GROUP] = layout.NO_GROUP

    found = np.zeros((len(queries), 3))
    large = np.flatnonzero(stops - starts > _LARGE_GROUP)
    for start in np.unique(starts[large]):
        members = large[starts[large] == start]
        own = rows[start : stops[members[0]]]
        found[members] = _estimate(own, queries, members, limits, threads)
    stops[large] = starts[large]

    sums = empty_sums(len(queries))

    def add_block(b: slice) -> None:
        kernels.pairs.add_runs(sources, starts[b], stops[b], queries[b], sums[b])

    run(add_block, blocks(len(queries), 4096), threads)
    found[:, :2] += absolute(sums)
    return found
