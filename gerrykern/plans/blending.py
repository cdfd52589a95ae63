"""Take out the steps in the vote at a plan's own borders. docs/samplers.md has the formulas.

A popular candidate, a tactical vote or a party that does not stand lifts or sinks a whole district.
Precincts that face each other across its border then differ by a step, which measures that effect.
"""

import numpy as np
from scipy.sparse import coo_array, diags_array
from scipy.sparse.linalg import spsolve

from gerrykern.plans.outcomes import district_totals
from gerrykern.support.arrays import Bools, Floats, Ints

#: A party with no votes in a district did not stand there, if its share of the whole map would have
#: brought it this many. With fewer, it may have got none by chance.
_LEAST_EXPECTED_VOTES = 20
#: In estimating its share there, its share elsewhere counts as this much of a neighbour. That
#: decides only where no neighbour can.
_WEIGHT_OF_ELSEWHERE = 1e-3
#: Among so many districts or more, a party that stood in one has no geography to go by.
_SEVERAL_DISTRICTS = 4
#: Each party gets this share of a precinct's votes added, which steadies the small ones.
_FLOOR = 0.01
#: A district's effect is drawn towards none as strongly as so many edges without a step would.
_SHRINKAGE = 5.0
#: The totals are restored to this relative error, in at most so many rounds.
_PRECISION, _MOST_ROUNDS = 1e-11, 1000


def blend(votes: Floats, edges: Ints, district: Ints) -> Floats:
    """Smooth the steps at the districts' borders out of an election's votes (precincts, parties).

    Every party and every precinct keeps its total.
    """
    cast = votes.sum(axis=1)
    filled = _with_absent_parties(votes, edges, district)
    raised = filled + _FLOOR * cast[:, None]
    logs = np.log(raised + 0.5)
    logs -= (logs * (votes.sum(axis=0) / cast.sum())).sum(axis=1, keepdims=True)
    effects = _district_effects(logs, cast, edges, district)
    return _with_totals(raised * np.exp(-effects)[district], cast, votes.sum(axis=0))


def absences(votes: Floats, district: Ints) -> Bools:
    """Where parties did not stand, (districts, parties)."""
    totals = district_totals(district[None], votes)[0]
    expected = np.outer(totals.sum(axis=1), totals.sum(axis=0)) / totals.sum()
    return (totals == 0) & (expected >= _LEAST_EXPECTED_VOTES)


def _with_absent_parties(votes: Floats, edges: Ints, district: Ints) -> Floats:
    """Give a party, in each precinct where it did not stand, the mean of its neighbours' shares.

    So large a step as an absence makes would otherwise be taken out only in part. One that stood
    in a single district of several, as an independent does, gets one share everywhere.
    """
    if not (absent := absences(votes, district)).any():
        return votes
    is_absent = absent[district]
    is_local = ((~absent).sum(axis=0) == 1) & (len(absent) >= _SEVERAL_DISTRICTS)
    cast, n = votes.sum(axis=1), len(votes)
    shares = votes / np.where(cast > 0, cast, 1)[:, None]
    a, b = edges[(cast[edges] > 0).all(axis=1)].T.astype(np.int32)
    touching = coo_array((np.ones(2 * len(a)), (np.r_[a, b], np.r_[b, a])), (n, n)).tocsr()
    estimated = np.zeros_like(shares)
    estimated[:, is_local] = votes[:, is_local].sum(axis=0) / cast.sum()
    for party in np.flatnonzero(absent.any(axis=0) & ~is_local):
        unknown = is_absent[:, party]
        rows = touching[unknown]
        elsewhere = votes[:, party].sum() / cast[~unknown].sum()
        system = diags_array(rows.sum(axis=1) + _WEIGHT_OF_ELSEWHERE) - rows[:, unknown]
        known = rows @ shares[:, party] + _WEIGHT_OF_ELSEWHERE * elsewhere
        estimated[unknown, party] = spsolve(system.tocsc(), known)
    shares[:, is_local] = 0
    if is_local.any():
        shares /= shares.sum(axis=1, keepdims=True).clip(_FLOOR)
    left = (1 - estimated.sum(axis=1, keepdims=True)).clip(_FLOOR)
    return (left * shares + estimated) * cast[:, None]


def _district_effects(logs: Floats, cast: Floats, edges: Ints, district: Ints) -> Floats:
    """Fit each district's effect on each party to the steps at its borders, by least squares."""
    a, b = edges[district[edges[:, 0]] != district[edges[:, 1]]].T
    a, b = np.r_[a, b], np.r_[b, a]  # each border, seen from both sides
    # The shares of a small precinct are noisy, and an empty one has none.
    weight = np.minimum(np.minimum(cast[a], cast[b]) / np.median(cast[cast > 0]), 1)
    k = district.max() + 1
    between, steps = np.zeros((k, k)), np.zeros((k, logs.shape[1]))
    np.add.at(between, (district[a], district[b]), weight)
    np.add.at(steps, district[a], weight[:, None] * (logs[a] - logs[b]))
    return np.linalg.solve(np.diag(between.sum(axis=1) + _SHRINKAGE) - between, steps)


def _with_totals(table: Floats, row_totals: Floats, column_totals: Floats) -> Floats:
    """Scale a table's columns and rows in turn, until both have the given totals."""
    rows = np.ones(len(table))
    for _ in range(_MOST_ROUNDS):
        columns = column_totals / (rows @ table)
        sums = table @ columns
        before, rows = rows, row_totals / np.where(sums > 0, sums, 1)
        if (abs(rows - before) <= _PRECISION * rows).all():
            break
    return table * rows[:, None] * columns
