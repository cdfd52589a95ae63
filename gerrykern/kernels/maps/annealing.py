"""Local search over plans: towards equal populations, and towards one party's seats."""

import math
from typing import NamedTuple

from gerrykern.kernels.jit import helper, kernel, signed
from gerrykern.kernels.maps.moves import (
    Map,
    Plans,
    Scratch,
    added_excess,
    apply,
    excess,
    propose,
    stays_connected,
    uniform,
)
from gerrykern.support.arrays import Floats, Ints

#: The chance that a moving precinct takes a neighbour along.
_BOND = 0.1
#: The most credit that a lost district gets. It is under 1, so that a win is always worth more.
_MOST_CREDIT_IF_LOST = 0.8
#: A move changes two districts, so it cannot gain more seats than this.
_MOST_GAIN = 2.0
#: The column of the votes that holds the party whose seats are sought.
_FAVOURED = 0


class Goal(NamedTuple):
    """What the search maximises: one party's seats, less three penalties that are in seats too.

    The party is column 0 of `votes`. If that has no columns, only the penalties count.
    """

    votes: Floats  # (n, parties)
    margin: float  # of a district's votes
    deficit_scale: float  # a deficit, in votes, at which a lost district keeps 1/e of its credit
    wanted: int  # the seats at which the search stops
    per_excess: float  # the penalty for each person outside the bounds on the populations
    per_spread: float  # the penalty on the sum of the squared populations
    per_cut: float  # the penalty for each cut edge


@helper
def _seat_credit(totals: Floats, d: int, goal: Goal) -> float:
    """A won district counts 1. A lost one gets part credit, convex so that losses concentrate."""
    if totals.shape[1] == 0:
        return 0.0
    rival, cast = 0.0, totals[d, _FAVOURED]
    for party in range(1, totals.shape[1]):
        rival, cast = max(rival, totals[d, party]), cast + totals[d, party]
    lead = totals[d, _FAVOURED] - rival - goal.margin * cast
    if lead >= 0 and totals[d, _FAVOURED] > rival:
        return 1.0
    return _MOST_CREDIT_IF_LOST * math.exp(min(lead, 0.0) / goal.deficit_scale)


@kernel
def anneal(
    graph: Map,
    plans: Plans,
    scratch: Scratch,
    goal: Goal,
    totals: Floats,
    temperature: float,
    steps: int,
    best: Ints,
    record: int,
) -> int:
    """Take Metropolis steps on plan 0.

    `totals` has a row of votes for each district, and two spare rows for a move that is tried.
    A valid plan with more seats than `record` is copied to `best`. Return the new record, and stop
    early if it reaches the seats wanted.
    """
    k, p = plans.load.shape[1], signed(0)
    seats = total_excess = 0
    for d in range(k):
        seats += _seat_credit(totals, d, goal) == 1.0
        total_excess += excess(graph, plans.load[p, d])
    for _ in range(steps):
        if total_excess == 0 and seats > record:
            record = seats
            for node in range(len(best)):
                best[node] = plans.district[p, node]
            if record >= goal.wanted:
                break
        move = propose(graph, plans, p, _BOND, scratch)
        if move.to_old == 0:
            continue
        added = added_excess(graph, plans, p, move)
        spread = (
            2.0 * move.people * (plans.load[p, move.new] - plans.load[p, move.old] + move.people)
        )
        slack = -temperature * math.log(1.0 - uniform(scratch.state)) - goal.per_excess * added
        slack -= goal.per_spread * spread + goal.per_cut * (move.to_old - move.to_new)
        if slack < -_MOST_GAIN:
            continue
        for party in range(totals.shape[1]):
            moved = 0.0
            for i in range(move.size):
                moved += goal.votes[scratch.cluster[i], party]
            totals[k, party] = totals[move.old, party] - moved
            totals[k + 1, party] = totals[move.new, party] + moved
        after = seats
        for present_row, spare_row in ((move.old, k), (move.new, k + 1)):
            was = _seat_credit(totals, present_row, goal)
            becomes = _seat_credit(totals, spare_row, goal)
            slack += becomes - was
            after += (becomes == 1.0) - (was == 1.0)
        allowed = slack >= 0 and after <= max(goal.wanted, seats)
        if allowed and stays_connected(graph, plans, p, move, scratch):
            apply(graph, plans, p, move, scratch)
            seats, total_excess = after, total_excess + added
            for party in range(totals.shape[1]):
                totals[move.old, party] = totals[k, party]
                totals[move.new, party] = totals[k + 1, party]
    return record
