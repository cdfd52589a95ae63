"""Lay rows out for the summing kernels, and check what the tree returns.

NumPy could do all this, but in many passes on one thread, which took a fifth of a whole score.
"""

from gerrykern.kernels.jit import kernel, unsigned
from gerrykern.kernels.sums.fastexp import weight
from gerrykern.kernels.sums.layout import (
    CENTRE,
    COST,
    FOUND_ERROR,
    FOUND_TOTAL,
    FOUND_WEIGHTED,
    GROUP,
    NUMBER,
    POINT,
    QUERY_GROUP,
    QUERY_RANK,
    RANK,
    SHARPNESS,
    SHIFT,
    STEEPEST,
    TOTAL,
    VALUE,
    WEIGHTED,
    X,
    Y,
)
from gerrykern.support.arrays import Floats, Ints

#: What `settle` says of a query. A finer pass can help one in doubt, but not an isolated one.
SETTLED, IN_DOUBT, ISOLATED = range(3)
_ROUNDING = 1e-10  # of a total: the fast power of two, and what a subtraction can lose


@kernel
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
    """Write the rows from `start` as sources, one in each row, and as queries that skip them."""
    for s in range(len(rows)):
        j = unsigned(start + s)
        rows[s, COST], rows[s, VALUE], rows[s, RANK], rows[s, GROUP] = costs[j], values[j], 0, j
        queries[s, SHARPNESS], queries[s, QUERY_RANK], queries[s, QUERY_GROUP] = 1, 0, j
        for c in range(queries.shape[1] - POINT):
            centre = slope = 0.0
            if c < len(columns):
                centre, slope = columns[c, j], min(slopes[c, j] / scale[c], STEEPEST)
            rows[s, CENTRE + 2 * c], rows[s, CENTRE + 2 * c + 1] = centre, slope
            queries[s, POINT + c] = centre


@kernel
def fill_points(queries: Floats, chosen: Ints, points: Floats) -> None:
    """Write (x, y, position in `chosen`) for each of the chosen queries."""
    for i in range(len(chosen)):
        query = queries[unsigned(chosen[i])]
        points[i, X], points[i, Y], points[i, NUMBER] = query[POINT], query[POINT + 1], i


@kernel
def settle(
    found: Floats,
    chosen: Ints,
    own_rows: Floats,
    own_group: Floats,
    against: Floats,
    tolerance: float,
    sums: Floats,
    states: Ints,
) -> None:
    """Take each query's own weight out of (total, weighted, error), and judge what is left.

    `found` and `own_group` follow `chosen`; the others follow all queries. Of `own_rows`,
    `own_group` and `against`, an empty one does not apply.
    """
    for i in range(len(chosen)):
        j = unsigned(chosen[i])
        total, weighted = found[i, FOUND_TOTAL], found[i, FOUND_WEIGHTED]
        error = found[i, FOUND_ERROR]
        rounding = _ROUNDING * total + 1e-100
        if len(own_rows):
            peak = weight(own_rows[j, COST])
            total -= peak
            weighted -= peak * own_rows[j, VALUE]
        if len(own_group):
            total -= own_group[i, FOUND_TOTAL]
            weighted -= own_group[i, FOUND_WEIGHTED]
            error += own_group[i, FOUND_ERROR]
        room = tolerance * (max(total, against[j]) if len(against) else total) - rounding
        sums[j, SHIFT], sums[j, TOTAL], sums[j, WEIGHTED] = 0.0, max(total, 0.0), weighted
        states[j] = SETTLED if error <= room else IN_DOUBT if room > 0 else ISOLATED
