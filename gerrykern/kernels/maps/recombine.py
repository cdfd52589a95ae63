"""Even out populations by merging two districts and cutting a random spanning tree of them.

Under a tolerance narrower than a precinct, single moves only ever make a plan worse.
"""

import math

import numpy as np

from gerrykern.kernels.jit import helper, kernel, signed
from gerrykern.kernels.maps.moves import (
    LATEST_MARK,
    Map,
    Move,
    Plans,
    Scratch,
    apply,
    excess,
    uniform,
)
from gerrykern.support.arrays import Ints

#: A district's penalty is this at the bounds, and falls as a square to 0 in their middle.
_OFF_CENTRE_PENALTY = 0.2
#: What is added for any population outside the bounds.
_INVALID_PENALTY = 2.0
#: The chance of recutting two districts that are both within the bounds already.
_RECUT_VALID_CHANCE = 0.1
#: Columns of `frontier`: a precinct that the tree can reach, and the one from which it can.
_NODE, _ABOVE = range(2)


@helper
def _imbalance(graph: Map, people: int) -> float:
    """The penalty on a district's population, which is small within the bounds.

    It is least in their middle, where the district can give people to a neighbour or take some.
    """
    half = (graph.most - graph.least) / 2 + 0.5
    off = (people - (graph.most + graph.least) / 2) / half
    outside = excess(graph, people) / half
    return _OFF_CENTRE_PENALTY * off * off + outside + _INVALID_PENALTY * (outside > 0)


@helper
def _random_tree(
    graph: Map, plans: Plans, edge: int, scratch: Scratch, parent: Ints, frontier: Ints
) -> int:
    """Span the two districts at an edge. The queue gets their precincts, parents first."""
    state, mark, _, order = scratch
    a, b = plans.district[0, graph.ends[edge, 0]], plans.district[0, graph.ends[edge, 1]]
    state[LATEST_MARK] += 3
    frontier[0, _NODE], frontier[0, _ABOVE] = graph.ends[edge, 0], -1
    waiting, size = 1, 0
    while waiting:
        pick = signed(uniform(state) * waiting)
        node, above = frontier[pick, _NODE], frontier[pick, _ABOVE]
        waiting -= 1
        frontier[pick, _NODE] = frontier[waiting, _NODE]
        frontier[pick, _ABOVE] = frontier[waiting, _ABOVE]
        if mark[node] == state[LATEST_MARK]:
            continue
        mark[node], parent[node], order[size] = state[LATEST_MARK], above, node
        size += 1
        for at in range(graph.starts[node], graph.starts[node + 1]):
            other = graph.neighbours[at]
            district = plans.district[0, other]
            if mark[other] != state[LATEST_MARK] and (district == a) | (district == b):
                frontier[waiting, _NODE], frontier[waiting, _ABOVE] = other, node
                waiting += 1
    return size


@kernel
def recombine(graph: Map, plans: Plans, scratch: Scratch, temperature: float, work: int) -> bool:
    """Recut pairs of plan 0's districts until all are in bounds, or `work` precincts were met."""
    n, p, order = len(graph.population), signed(0), scratch.queue
    parent, below = np.empty(n, np.int64), np.empty(n, np.int64)
    frontier = np.empty((len(graph.neighbours) + 1, 2), np.int64)
    outside = 0
    for people in plans.load[p]:
        outside += excess(graph, people)
    while outside and work > 0:
        work -= 1
        edge = plans.cut[p, signed(uniform(scratch.state) * plans.n_cut[p])]
        a, b = plans.district[p, graph.ends[edge, 0]], plans.district[p, graph.ends[edge, 1]]
        old_excess = excess(graph, plans.load[p, a]) + excess(graph, plans.load[p, b])
        if old_excess == 0 and uniform(scratch.state) > _RECUT_VALID_CHANCE:
            continue
        size = _random_tree(graph, plans, edge, scratch, parent, frontier)
        work -= size
        both = plans.load[p, a] + plans.load[p, b]
        least = _imbalance(graph, plans.load[p, a]) + _imbalance(graph, plans.load[p, b])
        least, top = least - temperature * math.log(1.0 - uniform(scratch.state)), -1
        for i in range(size):
            below[order[i]] = graph.population[order[i]]
        for i in range(size - 1, 0, -1):
            node = order[i]
            below[parent[node]] += below[node]
            imbalance = _imbalance(graph, below[node]) + _imbalance(graph, both - below[node])
            if imbalance <= least:
                least, top = imbalance, node
        if top < 0:
            continue
        outside += excess(graph, below[top]) + excess(graph, both - below[top]) - old_excess
        for i in range(size):  # from here on, `below` holds each precinct's new district
            node = order[i]
            below[node] = b if node == top else a if i == 0 else below[parent[node]]
        for old, new in ((a, b), (b, a)):
            moving = people = 0
            for node in order[:size]:
                if plans.district[p, node] == old and below[node] == new:
                    scratch.cluster[moving] = node
                    moving += 1
                    people += graph.population[node]
            apply(graph, plans, p, Move(moving, old, new, people, signed(0), signed(0)), scratch)
    return outside == 0
