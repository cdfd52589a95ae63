"""Take out the steps in the vote at a plan's own borders. docs/samplers.md has the formulas.

A popular candidate, a tactical vote or a party that does not stand lifts or sinks a whole district.
Precincts that face each other across its border then differ by a step, which measures that effect.
"""

import numpy as np

from gerrykern.support.arrays import Floats, Ints

#: Each party first gets this share of a precinct's votes, so that an absent one can come back.
_FLOOR = 0.01
#: A district's effect is drawn towards none as strongly as so many edges without a step would.
_SHRINKAGE = 5.0
#: The totals are restored to this relative error, in at most so many rounds.
_PRECISION, _MOST_ROUNDS = 1e-11, 1000


def blend(votes: Floats, edges: Ints, district: Ints) -> Floats:
    """One election's votes (precincts, parties) without the steps at the districts' borders.

    Every party and every precinct keeps its total.
    """
    cast = votes.sum(axis=1)
    raised = votes + _FLOOR * cast[:, None]
    logs = np.log(raised + 0.5)
    logs -= (logs * (votes.sum(axis=0) / cast.sum())).sum(axis=1, keepdims=True)
    effects = _district_effects(logs, cast, edges, district)
    return _with_totals(raised * np.exp(-effects)[district], cast, votes.sum(axis=0))


def _district_effects(logs: Floats, cast: Floats, edges: Ints, district: Ints) -> Floats:
    """The effects (districts, parties) whose differences best match the steps, by least squares."""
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
