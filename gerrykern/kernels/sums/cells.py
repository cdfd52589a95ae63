"""Running sums of the weights as a table, for queries of two columns whose second has few values.

A *cell* is a short stretch of the first column at one value of the second. Within it, any sum of
weights is a smooth function of the query, and is held as `TERMS` Chebyshev coefficients. The table
has such a sum before each *run* of `RUN` sources, and what lies inside a run is weighed exactly.

`runs` (responses, runs, 5, RUN) holds the sources in the order of each response: their costs, and
their centres and slopes along both columns.
"""

from typing import Any, TypeAlias

import numpy as np

from gerrykern.kernels.jit import helper, kernel, signed, unsigned
from gerrykern.kernels.sums.layout import JUST_UNDER_ONE, NO_GROUP, POINT, QUERY_GROUP
from gerrykern.kernels.sums.vectors import broadcast, dot, four, fused, put, scaled, weights_of
from gerrykern.support.arrays import Floats, Ints

#: `values` has each response's values in order. `starts` says where each of the `BUCKETS` starts
#: among them, and where the last ends. There are `per_unit` buckets to a unit. They lie evenly
#: about 0, and the outermost take all beyond.
Responses: TypeAlias = tuple[Floats, Ints, float]
BUCKETS = 2**13

_RUN_BITS = 4
RUN, TERMS = 2**_RUN_BITS, 12
_KEY_Y, _KEY_CELL = range(2)  # columns of `keys`
# From place RUN - k on, this has k ones and then zeros.
_MASK = np.repeat([1.0, 0.0], RUN)


@helper
def _weigh_run(runs: Floats, run: int, x: float, y: float, weights: Floats, row: int) -> None:
    """Fill a row of `weights` with those of one run, counted through all the responses."""
    for lane in range(0, RUN, 4):
        at = 5 * RUN * run + lane
        a = scaled(fused(four(runs, at + RUN), -1.0, broadcast(x)), four(runs, at + 2 * RUN))
        b = scaled(fused(four(runs, at + 3 * RUN), -1.0, broadcast(y)), four(runs, at + 4 * RUN))
        put(weights, RUN * row + lane, weights_of(fused(a, a, fused(b, b, four(runs, at)))))


@kernel
def add_up_runs(runs: Floats, nodes: Floats, y: float, sums: Floats) -> None:
    """Fill `sums` (responses, runs + 2, nodes) with the running sums of the weights at `nodes`.

    The weight before each run comes first, then the total, and then the sum of the squares.
    """
    weights, n_runs = np.empty(RUN), runs.shape[1]
    for r in range(len(runs)):
        for node in range(len(nodes)):
            total = squares = 0.0
            for run in range(n_runs):
                sums[r, run, node] = total
                _weigh_run(runs, r * n_runs + run, nodes[node], y, weights, signed(0))
                for s in range(RUN):
                    total += weights[s]
                    squares += weights[s] * weights[s]
            sums[r, n_runs, node], sums[r, n_runs + 1, node] = total, squares


@helper
def _value(table: Floats, row: int, basis: Floats) -> float:
    at = TERMS * row
    low = fused(four(table, at), four(basis, 0), scaled(four(table, at + 4), four(basis, 4)))
    return dot(fused(four(table, at + 8), four(basis, 8), low), broadcast(1.0))


@helper
def _first_of(weights: Floats, row: int, k: int) -> float:
    """The sum of the first k weights in a row."""
    found = broadcast(0.0)
    for lane in range(0, RUN, 4):
        found = fused(four(weights, RUN * row + lane), four(_MASK, RUN - k + lane), found)
    return dot(found, broadcast(1.0))


@helper
def _count_up_to(responses: Responses, r: int, limit: float) -> int:
    """How many values of response r are at most `limit`."""
    values, starts, per_unit = responses
    bucket = unsigned(min(max(0.0, np.floor(limit * per_unit) + BUCKETS // 2), BUCKETS - 1.0))
    low, high = starts[r, bucket], starts[r, bucket + unsigned(1)]
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if values[r, unsigned(middle)] <= limit else (low, middle)
    return low


@helper
def _find_slot(keys: Floats, slots: Ints, y: float, cell: float) -> int:
    start, size = unsigned(0), unsigned(len(slots))
    while size > 1:
        half = size >> unsigned(1)
        its_y, its_cell = keys[start + half, _KEY_Y], keys[start + half, _KEY_CELL]
        start += half * unsigned((its_y < y) | ((its_y == y) & (its_cell <= cell)))
        size -= half
    return slots[start] if keys[start, _KEY_Y] == y and keys[start, _KEY_CELL] == cell else -1


@helper
def _by_slot(its_slot: Ints, starts: Ints, order: Ints) -> int:
    """List and count the queries that have a slot. Those of one come together, for the cache."""
    for slot in its_slot:
        starts[slot + 1] += slot >= 0
    for slot in range(1, len(starts)):
        starts[slot] += starts[slot - 1]
    for i in range(len(its_slot)):
        if its_slot[i] >= 0:
            order[starts[its_slot[i]]] = i
            starts[its_slot[i]] += 1
    return starts[-1]


@kernel
def read_cells(
    runs: Floats,
    responses: Responses,
    shares: Floats,
    per_unit: float,
    kept: tuple[Floats, Ints, Floats, Any],
    queries: Floats,
    cuts: Floats,
    below: Floats,
    quantiles: Floats,
    effective_n: Floats,
) -> None:
    """Write the fields of a `Summary`, for each query that has a cell and leaves no group out.

    Queries whose `effective_n` is not 0 are done already. Each response has two `cuts`, and the
    first column has `per_unit` cells to a unit. `kept` has four arrays:

    - `keys` has each cell's value of the second column and its number, in order. It is not empty.
    - `slots` has each cell's place in the next two arrays, or -1.
    - `table` has the coefficients of `add_up_runs`, (slots, responses, runs + 2, TERMS).
    - `guesses` has the run that holds each quantile in each of some equal parts of the cell,
      (slots, responses, shares, parts). A search starts there.
    """
    keys, slots, table, guesses = kept
    values, _, _ = responses
    n_runs, n, n_shares = runs.shape[1], values.shape[1], len(shares)
    # Each response has two cuts and then the quantiles. Every step is taken for all of those
    # before the next, so that the processor need not wait for one to end.
    basis, weights = np.ones(TERMS), np.empty((2 + n_shares, RUN))
    places, before = np.empty(2 + n_shares, np.int64), np.empty(2 + n_shares)
    its_slot, order = np.empty(len(queries), np.int64), np.empty(len(queries), np.int64)
    for i in range(len(queries)):
        is_open = effective_n[i] == 0 and queries[i, QUERY_GROUP] == NO_GROUP
        cell = np.floor(queries[i, POINT] * per_unit)
        its_slot[i] = _find_slot(keys, slots, queries[i, POINT + 1], cell) if is_open else -1
    for turn in range(_by_slot(its_slot, np.zeros(len(table) + 1, np.int64), order)):
        i = unsigned(order[turn])
        x, y, slot = queries[i, POINT], queries[i, POINT + 1], its_slot[i]
        inside = x * per_unit - np.floor(x * per_unit)
        part = unsigned(min(max(signed(inside * guesses.shape[3]), 0), guesses.shape[3] - 1))
        basis[1] = 2 * inside - 1
        for term in range(2, TERMS):
            basis[term] = 2 * basis[1] * basis[term - 1] - basis[term - 2]
        start = slot * len(runs) * (n_runs + 2)
        total = _value(table, start + n_runs, basis)
        effective_n[i] = total * total / _value(table, start + n_runs + 1, basis)
        for r in range(cuts.shape[1]):
            row = start + r * (n_runs + 2)
            for c in range(2):
                places[c] = _count_up_to(responses, r, cuts[i, r, c])
                before[c] = _value(table, row + (places[c] >> _RUN_BITS), basis)
            for q in range(n_shares):
                wanted = shares[q] * total * JUST_UNDER_ONE
                run = signed(guesses[unsigned(slot), r, q, part])
                while run < n_runs - 1 and _value(table, row + run + 1, basis) < wanted:
                    run += 1
                reached = _value(table, row + run, basis)
                while reached >= wanted and run > 0:
                    run -= 1
                    reached = _value(table, row + run, basis)
                places[2 + q], before[2 + q] = run * RUN, reached - wanted
            for k in range(len(places)):
                run = min(places[k] >> _RUN_BITS, n_runs - 1)
                _weigh_run(runs, r * n_runs + run, x, y, weights, k)
            for c in range(2):
                found = before[c] + _first_of(weights, c, places[c] & (RUN - 1))
                below[i, r, c] = 1.0 if places[c] == n else min(max(found / total, 0.0), 1.0)
            for q in range(n_shares):
                place, running = places[2 + q], before[2 + q]
                for s in range(RUN - 1):
                    running += weights[2 + q, s]
                    place += running < 0
                quantiles[i, r, q] = values[r, unsigned(min(place, n - 1))]
