"""Near-linear sums over one or two columns, each checked against `TOLERANCE`."""

import numpy as np

from gerrykern.kernels import layout
from gerrykern.kernels.chebyshev import NODES
from gerrykern.kernels.pairs import add_runs
from gerrykern.kernels.pruned import descend_exactly
from gerrykern.kernels.tree import Limits, descend
from gerrykern.smoothing.exact import empty_sums
from gerrykern.support.arrays import Floats, Ints
from gerrykern.support.threads import blocks, run, spread

#: A sum is kept if its error is within this share of the query's total weight, and is otherwise
#: summed again exactly. A mean, the ratio of two sums, is then within twice this.
TOLERANCE = 5e-7
_ROUNDING = 1e-10  # of a total: the fast power of two, and what a subtraction can lose

# A quick pass for all queries, then a fine one for those in doubt. The limits decide only how
# many are left in doubt, and so the speed: the accuracy is that of `TOLERANCE`.
_ATTEMPTS: tuple[Limits, ...] = ((3.8, 0.18, 29.0), (2.6, 0.1, 44.0))
_FEW = 50

METHODS = ("auto", "exact", "tree")


def uses_tree(method: str, sources: Floats, queries: Floats) -> bool:
    """Whether `method` means the tree for this job. Three columns or more are always exact."""
    if method == "exact" or queries.shape[1] > layout.POINT + 2:
        return False
    return method == "tree" or pays(sources.shape[1], len(queries))


def pays(n: int, m: int) -> bool:
    """Whether the tree is quicker than all pairs, for n sources and m queries."""
    return n * m > 250 * (n + m) + 100_000


def absolute(sums: Floats) -> Floats:
    """The total and the weighted total, (m, 2), at shift 0. They may underflow to zero."""
    return sums[:, layout.TOTAL : layout.BRIEF] * np.exp2(-sums[:, layout.SHIFT, None])


def fast_sums(
    sources: Floats,
    queries: Floats,
    threads: int,
    *,
    own_rows: bool = False,
    against: Floats | None = None,
) -> Floats:
    """As `exact_sums`, to within `TOLERANCE` of each total, or of `against` where that is more.

    `own_rows` says that the queries are the sources, in order, each leaving itself out.
    """
    rows = np.ascontiguousarray(sources.T)
    if (queries[:, layout.SHARPNESS] != 1).any():  # a query's own bandwidth is not separable
        return _pruned_sums(rows, queries, threads)

    m = len(queries)
    sums, settled = np.zeros((m, layout.BRIEF)), np.zeros(m, bool)
    left: Ints | slice = slice(None)
    for limits in _ATTEMPTS:
        total, weighted, error = found = _estimate(rows, queries[left], limits, threads)
        rounding = _ROUNDING * total + 1e-100
        if own_rows:
            peak = np.exp2(-sources[layout.COST, left])
            total -= peak
            weighted -= peak * sources[layout.VALUE, left]
        elif queries[left, layout.QUERY_GROUP].max() > layout.NO_GROUP:
            found += _own_group(sources, queries[left], limits, threads) * [[-1], [-1], [1]]
        sums[left, layout.TOTAL], sums[left, layout.WEIGHTED] = np.maximum(total, 0), weighted
        room = (
            TOLERANCE * (total if against is None else np.maximum(total, against[left])) - rounding
        )
        settled[left] = error <= room
        # A finer pass cannot help an isolated row, which loses its total to the subtraction.
        left = np.arange(m)[left][(error > room) & (room > 0)]
        if len(left) <= _FEW:
            break
    if len(again := np.flatnonzero(~settled)):
        sums[again] = _pruned_sums(rows, queries[again], threads)
    return sums


def _points(queries: Floats) -> Floats:
    return np.column_stack([queries[:, layout.POINT :], np.arange(len(queries))])


def _estimate(rows: Floats, queries: Floats, limits: Limits, threads: int) -> Floats:
    """The total, the weighted total and the error, (3, m), with no source left out."""
    m = len(queries)
    points, totals = _points(queries), np.zeros((m, 3))
    whole = (0, m, np.arange(len(rows)), np.empty((0, NODES)), (0.0, 0.0, 0.0, 0.0), 0.0)
    grain = min(max(m // 16, 2048), 16384)
    spread(lambda box: descend(rows, points, totals, box, limits, grain), whole, threads)
    found = np.empty((3, m))
    found[:, points[:, 2].astype(np.int64)] = totals.T
    return found


def _pruned_sums(rows: Floats, queries: Floats, threads: int) -> Floats:
    m = len(queries)
    points, sums = _points(queries), empty_sums(m)
    grain = min(max(m // 16, 128), 1024)
    whole = (0, m, np.arange(len(rows)))
    spread(lambda box: descend_exactly(rows, queries, points, sums, box, grain), whole, threads)
    return sums


def _own_group(sources: Floats, queries: Floats, limits: Limits, threads: int) -> Floats:
    """As `_estimate`, over only the sources in each query's group."""
    sources = sources.take(np.argsort(sources[layout.GROUP], kind="stable"), axis=1)
    group = queries[:, layout.QUERY_GROUP]
    starts: Ints = np.searchsorted(sources[layout.GROUP], group, "left")
    stops: Ints = np.searchsorted(sources[layout.GROUP], group, "right")
    plain = queries.copy()
    plain[:, layout.QUERY_GROUP] = layout.NO_GROUP

    found = np.zeros((3, len(queries)))
    large = np.flatnonzero(stops - starts > 1000)
    for start in np.unique(starts[large]):
        members = large[starts[large] == start]
        rows = np.ascontiguousarray(sources[:, start : stops[members[0]]].T)
        found[:, members] = _estimate(rows, plain[members], limits, threads)
    stops[large] = starts[large]

    sums = empty_sums(len(queries))
    tasks = blocks(len(queries), 4096)
    run(lambda b: add_runs(sources, starts[b], stops[b], plain[b], sums[b]), tasks, threads)
    found[:2] += absolute(sums).T
    return found
