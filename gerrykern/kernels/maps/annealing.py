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
    stays_whole,
    uniform,
)
from gerrykern.support.arrays import Floats, Ints

_BOND = 0.1


class Goal(NamedTuple):
    """What a plan is worth, in seats. The party is column 0 of `votes`; no columns means none."""

    votes: Floats  # (n, parties)
    margin: float  # of a district's votes
    near: float  # a deficit, in votes, at which a lost district keeps 1/e of its credit
    wanted: int
    per_excess: float
    per_spread: float  # of the squared populations
    per_cut: float


@helper
def _worth(totals: Floats, d: int, goal: Goal) -> float:
    """1 for a won district. A lost one gets part credit, convex so that losses concentrate."""
    if totals.shape[1] == 0:
        return 0.0
    rival, cast = 0.0, totals[d, 0]
    for party in range(1, totals.shape[1]):
        rival, cast = max(rival, totals[d, party]), cast + totals[d, party]
    lead = totals[d, 0] - rival - goal.margin * cast
    if lead >= 0 and totals[d, 0] > rival:
        return 1.0
    return 0.8 * math.exp(min(lead, 0.0) / goal.near)


@kernel
def anneal(
    graph: Map,
    plans: Plans,
    scratch: Scratch,
    goal: Goal,
    totals: Floats,
    heat: float,
    steps: int,
    best: Ints,
    record: int,
) -> int:
    """Take Metropolis steps on plan 0, whose districts' votes are the rows of `totals` but two.

    A valid plan with more seats than `record` is copied to `best`. Return the record, at once if
    it reaches the seats wanted.
    """
    k, p = plans.load.shape[1], signed(0)
    seats = outside = 0
    for d in range(k):
        seats += _worth(totals, d, goal) == 1.0
        outside += excess(graph, plans.load[p, d])
    for _ in range(steps):
        if outside == 0 and seats > record:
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
        room = -heat * math.log(1.0 - uniform(scratch.state)) - goal.per_excess * added
        room -= goal.per_spread * spread + goal.per_cut * (move.to_old - move.to_new)
        if room < -2.0:
            continue
        for party in range(totals.shape[1]):
            moved = 0.0
            for i in range(move.size):
                moved += goal.votes[scratch.cluster[i], party]
            totals[k, party] = totals[move.old, party] - moved
            totals[k + 1, party] = totals[move.new, party] + moved
        after = seats
        for now, then in ((move.old, k), (move.new, k + 1)):
            was, becomes = _worth(totals, now, goal), _worth(totals, then, goal)
            room += becomes - was
            after += (becomes == 1.0) - (was == 1.0)
        allowed = room >= 0 and after <= max(goal.wanted, seats)
        if allowed and stays_whole(graph, plans, p, move, scratch):
            apply(graph, plans, p, move, scratch)
            seats, outside = after, outside + added
            for party in range(totals.shape[1]):
                totals[move.old, party] = totals[k, party]
                totals[move.new, party] = totals[k + 1, party]
    return record
