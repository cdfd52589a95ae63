"""Random spanning trees of two merged districts, and the edges that cut them in balance.

The two districts are copied into a small graph of their own, which fits the processor's cache. A
tree is never stored. Each precinct keeps only its count of tree edges and the sum of its tree
neighbours, so that a leaf's sum names its parent.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gerrykern.kernels.jit import helper, signed, unsigned
from gerrykern.kernels.maps.moves import uniform
from gerrykern.support.arrays import Ints

UInt32s = NDArray[np.uint32]
UInt64s = NDArray[np.uint64]

_ONE = np.uint64(1)
#: Two 32-bit numbers share one word: the shift to the upper one, and the mask of the lower.
_HALF, _LOW = np.uint64(32), np.uint64(2**32 - 1)
#: In `Tree.link`: the shift to the count of edges, one edge in that count, and the mask of the sum.
_COUNT_AT, _EDGE, _SUM = np.uint64(44), np.uint64(2**44), np.uint64(2**44 - 1)
#: A key that is heavier than any edge's.
_NO_EDGE = np.uint64(2**64 - 1)
#: The stretches of the edges that `lightest_tree` works on side by side.
_STREAMS = np.uint64(4)
_MIX_1, _MIX_2 = np.uint32(0x7FEB352D), np.uint32(0x846CA68B)
#: The top bit of an edge's weight. It makes an edge between counties heavier than any other.
CROSSING = np.uint32(2**31)


class Pair(NamedTuple):
    """Two districts as one graph, with its own numbers for precincts and edges."""

    precinct: UInt32s  # (n,): each one's number on the whole map
    people: Ints  # (n,)
    ends: UInt64s  # (e,): an edge's two precincts, in the two halves of one number
    crossing: UInt32s  # (e,): CROSSING or 0
    side: UInt32s  # (n,): 0 in the first district, 1 in the second
    county: UInt32s  # (n,)


class Tree(NamedTuple):
    """A tree on a pair, and what peeling its leaves has found."""

    link: UInt64s  # (n,): the count of tree edges, above the sum of tree neighbours
    below: Ints  # (n,): the people in a precinct's subtree
    order: UInt32s  # (n + 1,): children before their parents
    cuts: UInt32s  # (n,): the precincts whose edge to their parent cuts in balance


class BoruvkaScratch(NamedTuple):
    """Working space of `lightest_tree`."""

    weight: UInt32s  # (e,)
    keys: UInt64s  # (e,): for each edge still between groups, its weight above its number
    groups: UInt64s  # (e,): and the groups at its ends
    lightest: UInt64s  # (n,): each group's lightest edge, as its weight above its place in `keys`
    joins: UInt32s  # (n,): the group that it joins
    renamed: UInt32s  # (n,)


class WilsonScratch(NamedTuple):
    """Working space of `uniform_tree`."""

    starts: UInt32s  # (n + 1,)
    neighbours: UInt32s  # (2e,)
    left_by: UInt32s  # (n,): where the walk last went from each precinct


@helper
def _join(link: UInt64s, a: int, b: int, times: int) -> None:
    """Add an edge to the tree, once or not at all."""
    link[a] += (_EDGE + b) * times
    link[b] += (_EDGE + a) * times


@helper
def draw_weights(pair: Pair, e: int, state: Ints, weight: UInt32s) -> None:
    """Random weights for the edges. Hashing a counter vectorises, which a stream does not."""
    first, second = np.uint32(uniform(state) * 2.0**32), np.uint32(uniform(state) * 2.0**32)
    crossing = pair.crossing
    for i in range(unsigned(e)):
        x = np.uint32(np.uint32(i) + first)
        x = np.uint32(np.uint32(x ^ (x >> np.uint32(16))) * _MIX_1)
        x = np.uint32(np.uint32(x ^ (x >> np.uint32(15)) ^ second) * _MIX_2)
        x = np.uint32(np.uint32(x ^ (x >> np.uint32(16))) * _MIX_1)
        weight[i] = np.uint32(x ^ (x >> np.uint32(15))) >> np.uint32(1) | crossing[i]


@helper
def _update_lightest(lightest: UInt64s, groups: UInt64s, keys: UInt64s, i: int) -> None:
    """Make edge i the lightest of the groups at its two ends, where it is lighter than theirs."""
    a, b, key = groups[i] >> _HALF, groups[i] & _LOW, keys[i] & ~_LOW | i
    for_a, for_b = min(lightest[a], key), min(lightest[b], key)
    lightest[a], lightest[b] = for_a, for_b


@helper
def lightest_tree(pair: Pair, n: int, e: int, work: BoruvkaScratch, link: UInt64s) -> None:
    """The spanning tree of least weight, by Borůvka's method: every group takes its lightest edge.

    Kruskal's method gives the same tree, but sorts the edges and then takes a branch on each that
    the processor cannot predict.
    """
    weight, keys, merged, lightest, joins, renamed = work
    ends, groups, size, left = pair.ends, pair.ends, unsigned(n), unsigned(e)
    for g in range(size):
        link[g], lightest[g] = 0, _NO_EDGE
    for i in range(left):
        keys[i] = unsigned(weight[i]) << _HALF | i
    while size > _ONE:
        # Edges in a row share a group, and would wait for each other. Distant ones do not.
        stride = left // _STREAMS
        for i in range(stride):
            for stream in range(_STREAMS):
                _update_lightest(lightest, groups, keys, i + stream * stride)
        for i in range(_STREAMS * stride, left):
            _update_lightest(lightest, groups, keys, i)
        fewer = unsigned(0)
        for g in range(size):
            i = lightest[g] & _LOW
            other = (groups[i] >> _HALF) ^ (groups[i] & _LOW) ^ g
            # Two groups that chose each other start a new group, which the lower one heads.
            heads = unsigned((lightest[other] == lightest[g]) & (g < other))
            joins[g], renamed[g] = other ^ ((other ^ g) * heads), fewer
            fewer += heads
            edge = ends[keys[i] & _LOW]
            _join(link, edge >> _HALF, edge & _LOW, _ONE - heads)
        if fewer == _ONE:
            break
        for g in range(size):  # after this, the loop below hardly ever has to go on
            joins[g] = joins[joins[joins[g]]]
        for g in range(size):
            head = joins[joins[g]]
            while head != joins[head]:
                head = joins[head]
            joins[g] = head
        for g in range(size):
            joins[g], lightest[g] = renamed[joins[g]], _NO_EDGE
        kept = unsigned(0)
        for i in range(left):
            a, b = unsigned(joins[groups[i] >> _HALF]), unsigned(joins[groups[i] & _LOW])
            keys[kept], merged[kept] = keys[i], a << _HALF | b
            kept += unsigned(a != b)
        groups, size, left = merged, fewer, kept


@helper
def list_neighbours(pair: Pair, n: int, e: int, walk: WilsonScratch) -> None:
    """Sort a pair's edges by precinct, for `uniform_tree`."""
    starts = walk.starts
    for i in range(n + 1):
        starts[i] = 0
    for i in range(e):
        starts[pair.ends[i] >> _HALF] += 1
        starts[pair.ends[i] & _LOW] += 1
    for i in range(n):
        starts[i + 1] += starts[i]
    for i in range(e):
        a, b = pair.ends[i] >> _HALF, pair.ends[i] & _LOW
        starts[a] -= 1
        starts[b] -= 1
        walk.neighbours[starts[a]], walk.neighbours[starts[b]] = b, a


@helper
def uniform_tree(
    pair: Pair,
    n: int,
    a: int,
    b: int,
    crossing_weight: float,
    state: Ints,
    walk: WilsonScratch,
    link: UInt64s,
) -> None:
    """A spanning tree by Wilson's loop-erased walks, with a chance in proportion to its weight.

    That weight has a factor `crossing_weight` for each edge between counties. If the precincts a
    and b differ, the tree holds their edge and no other between the two districts.
    """
    (starts, neighbours, left_by), county = walk, pair.county
    for i in range(n):
        link[i] = 0
    apart = a != b
    _join(link, unsigned(a), unsigned(b), unsigned(apart))
    for first in range(unsigned(n)):
        node = first
        while link[node] == 0 and node != unsigned(a):
            degree = signed(starts[node + _ONE] - starts[node])
            to = unsigned(neighbours[starts[node] + unsigned(signed(uniform(state) * degree))])
            if apart and pair.side[to] != pair.side[node]:
                continue
            if (
                crossing_weight < 1
                and county[to] != county[node]
                and uniform(state) >= crossing_weight
            ):
                continue
            left_by[node], node = to, to
        last, node = node, first
        while node != last:
            _join(link, node, unsigned(left_by[node]), unsigned(1))
            node = unsigned(left_by[node])


@helper
def parent(tree: Tree, node: int) -> int:
    """A precinct's parent, once the tree is peeled."""
    return tree.link[node] & _SUM


@helper
def balanced_cuts(pair: Pair, n: int, least: int, most: int, tree: Tree) -> int:
    """Peel a tree, and list the precincts with `least` to `most` people in their subtrees."""
    link, below, order, cuts = tree
    waiting, found = unsigned(0), unsigned(0)
    for node in range(unsigned(n)):
        below[node], order[waiting] = pair.people[node], node
        waiting += unsigned(link[node] >> _COUNT_AT == _ONE)
    for i in range(unsigned(n - 1)):
        node = unsigned(order[i])
        above, people = link[node] & _SUM, below[node]
        rest = link[above] - _EDGE - node
        link[above], order[waiting] = rest, above
        below[above] += people
        waiting += unsigned(rest >> _COUNT_AT == _ONE)
        if unsigned(people - least) <= unsigned(most - least):
            cuts[found] = node
            found += _ONE
    return signed(found)


@helper
def cut(tree: Tree, n: int, top: int, side: UInt32s) -> None:
    """Give the subtree of `top` the side 1, and the rest the side 0."""
    side[tree.order[n - 1]] = 0
    for i in range(n - 2, -1, -1):
        node = tree.order[i]
        side[node] = side[parent(tree, node)] | (node == top)
