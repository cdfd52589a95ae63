"""Two chains of compact plans. A step merges two districts, and cuts a random tree of them."""

from typing import NamedTuple

import numpy as np

from gerrykern.kernels.jit import helper, kernel, signed, unsigned
from gerrykern.kernels.maps.moves import Map, uniform
from gerrykern.kernels.maps.quotas import Quotas, admit
from gerrykern.kernels.maps.trees import (
    CROSSING,
    BoruvkaScratch,
    Pair,
    Tree,
    UInt32s,
    WilsonScratch,
    balanced_cuts,
    cut,
    draw_weights,
    lightest_tree,
    list_neighbours,
    parent,
    uniform_tree,
)
from gerrykern.support.arrays import Floats, Ints

#: The places in `Chain.counts`. Only the reversible chain keeps the cut edges up to date.
STEPS, MOVES, CUT_EDGES = range(3)

#: An edge is one number. Shifting by the first gives one end, and the second masks the other.
_HALF, _LOW = np.uint64(32), np.uint64(2**32 - 1)
#: The place of a precinct that is not in the pair.
NOT_IN_PAIR = np.uint32(2**32 - 1)
#: So many neighbours of each precinct are copied at once, whether it has them or not. A loop over
#: those that it has would end at a place that the processor cannot predict.
COPIED_NEIGHBOURS = 8


class Chain(NamedTuple):
    """A plan being changed."""

    district: Ints  # (n,)
    first: Ints  # (districts,): the head of each district's list of precincts
    following: Ints  # (n,): the next in that list, or -1
    place: UInt32s  # (n,): a precinct's number in the pair being copied, or else NOT_IN_PAIR
    starts: UInt32s  # (n + 1,): where each precinct's neighbours are in `higher`
    higher: UInt32s  # (e + COPIED_NEIGHBOURS,): the neighbours that have a higher number
    county: UInt32s  # (n,)
    held: Floats  # (counties,): the chance that a step of ReCom holds each together
    is_held: UInt32s  # (counties,): whether this one does
    new_side: UInt32s  # (n,)
    state: Ints  # of the random numbers
    counts: Ints


class Schedule(NamedTuple):
    """Which plans one call of a chain keeps, and how much work it may do."""

    out: Ints  # (plans, n): for the plans after step `first` and every `thin` steps from there
    first: int
    thin: int
    tries: int  # trees to draw for one pair, before the step stays put
    work: int  # the call ends early once its trees have held this many precincts


@helper
def _has_steps(chain: Chain, schedule: Schedule) -> bool:
    return chain.counts[STEPS] < schedule.first + schedule.thin * (len(schedule.out) - 1)


@helper
def _end_step(chain: Chain, schedule: Schedule) -> None:
    """Count a step, and keep the plan if it is due."""
    chain.counts[STEPS] += 1
    since = chain.counts[STEPS] - schedule.first
    if since >= 0 and since % schedule.thin == 0:
        row = since // schedule.thin
        for node in range(len(chain.district)):
            schedule.out[row, node] = chain.district[node]


@helper
def _cut_edge(graph: Map, chain: Chain) -> tuple[int, int]:
    """The ends of a random edge between districts."""
    while True:
        edge = signed(uniform(chain.state) * len(graph.ends))
        a, b = graph.ends[edge, 0], graph.ends[edge, 1]
        if chain.district[a] != chain.district[b]:
            return a, b


@helper
def _merge(graph: Map, chain: Chain, a: int, b: int, pair: Pair) -> tuple[int, int, int, int]:
    """Copy districts a and b into `pair`.

    Return the numbers of its precincts and edges, and the least and most people for either part.
    """
    n = total = 0
    for side in range(2):
        node = chain.first[b if side else a]
        while node >= 0:
            pair.precinct[n], pair.people[n], pair.side[n] = node, graph.population[node], side
            chain.place[node] = n
            total += graph.population[node]
            n, node = n + 1, chain.following[node]
    ends, higher, listed, e = pair.ends, chain.higher, unsigned(0), unsigned(0)
    for i in range(unsigned(n)):
        here = unsigned(pair.precinct[i])
        start = unsigned(chain.starts[here])
        degree = unsigned(chain.starts[here + unsigned(1)]) - start
        for j in range(unsigned(COPIED_NEIGHBOURS)):
            ends[listed + j] = i << _HALF | unsigned(higher[start + j])
        for j in range(unsigned(COPIED_NEIGHBOURS), degree):
            ends[listed + j] = i << _HALF | unsigned(higher[start + j])
        listed += degree
    for i in range(listed):
        other = chain.place[ends[i] & _LOW]
        ends[e] = ends[i] & ~_LOW | unsigned(other)
        e += unsigned(other != NOT_IN_PAIR)
    for i in range(unsigned(n)):
        chain.place[pair.precinct[i]], pair.county[i] = NOT_IN_PAIR, chain.county[pair.precinct[i]]
    return n, signed(e), max(graph.least, total - graph.most), min(graph.most, total - graph.least)


@helper
def _hold_counties(chain: Chain, pair: Pair, e: int) -> None:
    """Choose the counties that this step holds together, and make all other edges heavy."""
    for county in range(len(chain.held)):
        chance = chain.held[county]
        chain.is_held[county] = chance >= 1 or (chance > 0 and uniform(chain.state) < chance)
    for i in range(unsigned(e)):
        a, b = pair.county[pair.ends[i] >> _HALF], pair.county[pair.ends[i] & _LOW]
        pair.crossing[i] = CROSSING * ((a != b) | (chain.is_held[a] == 0))


@helper
def _edges_between_sides(pair: Pair, e: int, side: UInt32s) -> int:
    """The number of edges between the two sides."""
    edges = 0
    for i in range(e):
        edges += side[pair.ends[i] >> _HALF] != side[pair.ends[i] & _LOW]
    return edges


@helper
def _split(chain: Chain, a: int, b: int, pair: Pair, n: int) -> None:
    """Make the new sides districts a and b."""
    chain.first[a] = chain.first[b] = -1
    for i in range(n):
        node, district = pair.precinct[i], b if chain.new_side[i] else a
        chain.district[node], chain.following[node] = district, chain.first[district]
        chain.first[district] = node
    chain.counts[MOVES] += 1


@helper
def _heaviest_cut(pair: Pair, n: int, e: int, tree: Tree, found: int, work: BoruvkaScratch) -> int:
    """Choose the balanced cut that has the heaviest edge, as GerryChain does."""
    if found == 1:
        return signed(tree.cuts[0])
    is_cut, heaviest, top = work.joins, -1, -1
    for i in range(n):
        is_cut[i] = 0
    for i in range(found):
        is_cut[tree.cuts[i]] = 1
    for i in range(e):
        a, b = pair.ends[i] >> _HALF, pair.ends[i] & _LOW
        for node, other in ((a, b), (b, a)):
            if is_cut[node] and parent(tree, node) == other and work.weight[i] > heaviest:
                heaviest, top = signed(work.weight[i]), signed(node)
    return top


@kernel
def run_recom(
    graph: Map,
    chain: Chain,
    quotas: Quotas,
    pair: Pair,
    tree: Tree,
    work: BoruvkaScratch,
    schedule: Schedule,
) -> None:
    """Take the scheduled steps of DeFord, Duchin and Solomon's ReCom."""
    left = schedule.work
    while left > 0 and _has_steps(chain, schedule):
        u, v = _cut_edge(graph, chain)
        a, b = chain.district[u], chain.district[v]
        n, e, low, high = _merge(graph, chain, a, b, pair)
        if len(chain.held):
            _hold_counties(chain, pair, e)
        for _ in range(schedule.tries):
            left -= n
            draw_weights(pair, e, chain.state, work.weight)
            lightest_tree(pair, n, e, work, tree.link)
            found = balanced_cuts(pair, n, low, high, tree)
            if found:
                cut(tree, n, _heaviest_cut(pair, n, e, tree, found, work), chain.new_side)
                if admit(quotas, a, b, pair, n, chain.new_side, chain.state):
                    _split(chain, a, b, pair, n)
                break
        _end_step(chain, schedule)


@helper
def _pick_cut(
    tree: Tree, found: int, county: UInt32s, crossing_weight: float, state: Ints
) -> tuple[int, float]:
    """Draw a balanced cut at random. Return it, and the sum of all the cuts' odds.

    The odds are 1 for an edge within a county, and 1 / `crossing_weight` for one between two.
    """
    top, odds = -1, 0.0
    for i in range(found):
        node = tree.cuts[i]
        own = 1.0 if county[node] == county[parent(tree, node)] else 1 / crossing_weight
        odds += own
        if i == 0 or uniform(state) * odds < own:
            top = signed(node)
    return top, odds


@kernel
def run_reversible(
    graph: Map,
    chain: Chain,
    quotas: Quotas,
    pair: Pair,
    tree: Tree,
    walk: WilsonScratch,
    crossing_weight: float,
    schedule: Schedule,
) -> None:
    """Take the scheduled steps with uniform trees, and the correction in docs/samplers.md."""
    state, counts, left = chain.state, chain.counts, schedule.work
    while left > 0 and _has_steps(chain, schedule):
        u, v = _cut_edge(graph, chain)
        a, b = chain.district[u], chain.district[v]
        n, e, low, high = _merge(graph, chain, a, b, pair)
        list_neighbours(pair, n, e, walk)
        found = first = second = 0
        for i in range(n):
            first += i * (pair.precinct[i] == u)
            second += i * (pair.precinct[i] == v)
        for attempt in range(schedule.tries + 1):
            left -= 3 * n
            # A balanced tree is followed by one that could have led to the present plan.
            is_reverse_tree = found > 0
            if is_reverse_tree:
                top, forward = _pick_cut(tree, found, pair.county, crossing_weight, state)
                cut(tree, n, top, chain.new_side)
            elif attempt == schedule.tries:
                break
            other_end = second if is_reverse_tree else first
            uniform_tree(pair, n, first, other_end, crossing_weight, state, walk, tree.link)
            found = balanced_cuts(pair, n, low, high, tree)
            if is_reverse_tree:
                _, backward = _pick_cut(tree, found, pair.county, crossing_weight, state)
                edges = counts[CUT_EDGES] - _edges_between_sides(pair, e, pair.side)
                edges += _edges_between_sides(pair, e, chain.new_side)
                is_accepted = uniform(state) * edges * backward < counts[CUT_EDGES] * forward
                if is_accepted and admit(quotas, a, b, pair, n, chain.new_side, state):
                    counts[CUT_EDGES] = edges
                    _split(chain, a, b, pair, n)
                break
        _end_step(chain, schedule)
