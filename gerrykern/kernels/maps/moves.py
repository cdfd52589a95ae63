"""Move a cluster of precincts to a neighbouring district: the step of every search over plans."""

from typing import NamedTuple

import numpy as np

from gerrykern.kernels.jit import helper, signed, unsigned
from gerrykern.support.arrays import Ints


class Map(NamedTuple):
    """A graph of n precincts and e edges, and the bounds on a district's population."""

    starts: Ints  # (n + 1,): precinct i has the neighbours from starts[i] to starts[i + 1]
    neighbours: Ints  # (2e,)
    edges: Ints  # (2e,): the edge to each of those
    ends: Ints  # (e, 2)
    population: Ints  # (n,)
    least: int
    most: int


class Plans(NamedTuple):
    """Plans being changed, one in each row."""

    district: Ints  # (plans, n)
    load: Ints  # (plans, districts): populations
    cut: Ints  # (plans, e): the edges between districts come first
    place: Ints  # (plans, e): where each edge is in `cut`
    n_cut: Ints  # (plans,)


class Scratch(NamedTuple):
    """One thread's random numbers and working space."""

    state: Ints  # the generator's state, and the latest mark
    mark: Ints  # (n,): the mark of the last search that met each precinct, so none is cleared
    cluster: Ints  # (n,)
    queue: Ints  # (n,)


class Move(NamedTuple):
    """The first `size` precincts of the scratch cluster, going from `old` to `new`."""

    size: int
    old: int
    new: int
    people: int
    to_old: int  # edges from the cluster to the rest of its district
    to_new: int  # edges from the cluster to the new district


#: The places in `Scratch.state`.
_RANDOM, LATEST_MARK = range(2)
_STEP, _MIX_1, _MIX_2 = np.array([0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB], "u8")


@helper
def uniform(state: Ints) -> float:
    """The next number in [0, 1) from Steele, Lea and Flood's SplitMix64."""
    z = unsigned(state[_RANDOM]) + _STEP
    state[_RANDOM] = signed(z)
    z = (z ^ (z >> unsigned(30))) * _MIX_1
    z = (z ^ (z >> unsigned(27))) * _MIX_2
    return signed((z ^ (z >> unsigned(31))) >> unsigned(11)) * 2.0**-53


@helper
def excess(graph: Map, people: int) -> int:
    """How far a district's population lies outside the bounds."""
    return max(graph.least - people, people - graph.most, 0)


@helper
def added_excess(graph: Map, plans: Plans, p: int, move: Move) -> int:
    """What a move adds to plan p's total excess."""
    old, new = plans.load[p, move.old], plans.load[p, move.new]
    after = excess(graph, old - move.people) + excess(graph, new + move.people)
    return after - excess(graph, old) - excess(graph, new)


@helper
def propose(graph: Map, plans: Plans, p: int, bond: float, scratch: Scratch) -> Move:
    """Pick an edge between districts, and the cluster at one of its ends.

    The cluster is that end's component when each edge within the district is kept with chance
    `bond`. Only the edges that it meets need be drawn, and not those of the whole map.
    """
    state, mark, cluster, _ = scratch
    pick = signed(uniform(state) * 2 * plans.n_cut[p])
    edge = plans.cut[p, pick >> 1]
    seed = graph.ends[edge, pick & 1]
    old, new = plans.district[p, seed], plans.district[p, graph.ends[edge, 1 - (pick & 1)]]
    state[LATEST_MARK] += 3  # this mark is the cluster's; `stays_connected` uses the next two
    inside = mark[seed] = state[LATEST_MARK]
    cluster[0], size, done = seed, 1, 0
    people = to_old = to_new = 0
    while done < size:
        node = unsigned(cluster[done])
        done += 1
        people += graph.population[node]
        for at in range(unsigned(graph.starts[node]), unsigned(graph.starts[node + unsigned(1)])):
            other = unsigned(graph.neighbours[at])
            district = plans.district[p, other]
            to_new += district == new
            if district == old and mark[other] != inside and uniform(state) < bond:
                mark[other], cluster[size] = inside, other
                size += 1
    for i in range(size):
        node = unsigned(cluster[i])
        for at in range(unsigned(graph.starts[node]), unsigned(graph.starts[node + unsigned(1)])):
            other = unsigned(graph.neighbours[at])
            to_old += (plans.district[p, other] == old) & (mark[other] != inside)
    return Move(size, old, new, people, to_old, to_new)


@helper
def stays_connected(graph: Map, plans: Plans, p: int, move: Move, scratch: Scratch) -> bool:
    """Whether the old district is connected without the cluster, which is not all of it."""
    state, mark, cluster, queue = scratch
    inside = state[LATEST_MARK]
    sought, seen = inside + 1, inside + 2
    missing = 0
    for i in range(move.size):
        for at in range(graph.starts[cluster[i]], graph.starts[cluster[i] + 1]):
            other = graph.neighbours[at]
            if plans.district[p, other] == move.old and mark[other] < inside:
                mark[other], queue[0] = sought, other
                missing += 1
    # It is enough that the cluster's neighbours reach each other, which they mostly do at once.
    mark[queue[0]], size, done = seen, 1, 0
    while missing > 1 and done < size:
        node = unsigned(queue[done])
        done += 1
        for at in range(unsigned(graph.starts[node]), unsigned(graph.starts[node + unsigned(1)])):
            near = unsigned(graph.neighbours[at])
            if plans.district[p, near] == move.old and mark[near] != inside and mark[near] != seen:
                missing -= mark[near] == sought
                mark[near], queue[size] = seen, near
                size += 1
    return missing == 1


@helper
def apply(graph: Map, plans: Plans, p: int, move: Move, scratch: Scratch) -> None:
    """Make a move."""
    plans.load[p, move.old] -= move.people
    plans.load[p, move.new] += move.people
    for i in range(move.size):
        plans.district[p, scratch.cluster[i]] = move.new
    for i in range(move.size):
        node = scratch.cluster[i]
        for at in range(graph.starts[node], graph.starts[node + 1]):
            edge, n_cut = graph.edges[at], plans.n_cut[p]
            here, is_cut = plans.place[p, edge], plans.district[p, graph.neighbours[at]] != move.new
            if is_cut != (here < n_cut):  # swap it across the border between the two kinds
                there = n_cut if is_cut else n_cut - 1
                other = plans.cut[p, there]
                plans.cut[p, here], plans.place[p, other] = other, here
                plans.cut[p, there], plans.place[p, edge] = edge, there
                plans.n_cut[p] += 1 if is_cut else -1
