"""Even out populations by merging two districts and cutting a random spanning tree of them.

Under a tolerance narrower than a precinct, single moves only ever make a plan worse.
"""

import math

import numpy as np

from gerrykern.kernels.jit import helper, kernel, signed
from gerrykern.kernels.maps.moves import Map, Move, Plans, Scratch, apply, excess, uniform
from gerrykern.support.arrays import Ints


@helper
def _strain(graph: Map, people: int) -> float:
    """Nearly nothing within the bounds, but least in their middle, which leaves room to help."""
    half = (graph.most - graph.least) / 2 + 0.5
    off = (people - (graph.most + graph.least) / 2) / half
    outside = excess(graph, people) / half
    return 0.2 * off * off + outside + 2.0 * (outside > 0)


@helper
def _random_tree(
    graph: Map, plans: Plans, edge: int, scratch: Scratch, parent: Ints, frontier: Ints
) -> int:
    """Span the two districts at an edge. The queue gets their precincts, parents first."""
    state, mark, _, order = scratch
    a, b = plans.district[0, graph.ends[edge, 0]], plans.district[0, graph.ends[edge, 1]]
    state[1] += 3
    frontier[0, 0], frontier[0, 1], waiting, size = graph.ends[edge, 0], -1, 1, 0
    while waiting:
        pick = signed(uniform(state) * waiting)
        node, above = frontier[pick, 0], frontier[pick, 1]
        waiting -= 1
        frontier[pick, 0], frontier[pick, 1] = frontier[waiting, 0], frontier[waiting, 1]
        if mark[node] == state[1]:
            continue
        mark[node], parent[node], order[size] = state[1], above, node
        size += 1
        for at in range(graph.starts[node], graph.starts[node + 1]):
            other = graph.neighbours[at]
            district = plans.district[0, other]
            if mark[other] != state[1] and (district == a) | (district == b):
                frontier[waiting, 0], frontier[waiting, 1] = other, node
                waiting += 1
    return size


@kernel
def recombine(graph: Map, plans: Plans, scratch: Scratch, heat: float, work: int) -> bool:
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
        was = excess(graph, plans.load[p, a]) + excess(graph, plans.load[p, b])
        if was == 0 and uniform(scratch.state) > 0.1:
            continue
        size = _random_tree(graph, plans, edge, scratch, parent, frontier)
        work -= size
        both = plans.load[p, a] + plans.load[p, b]
        least = _strain(graph, plans.load[p, a]) + _strain(graph, plans.load[p, b])
        least, top = least - heat * math.log(1.0 - uniform(scratch.state)), -1
        for i in range(size):
            below[order[i]] = graph.population[order[i]]
        for i in range(size - 1, 0, -1):
            node = order[i]
            below[parent[node]] += below[node]
            strain = _strain(graph, below[node]) + _strain(graph, both - below[node])
            if strain <= least:
                least, top = strain, node
        if top < 0:
            continue
        outside += excess(graph, below[top]) + excess(graph, both - below[top]) - was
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
