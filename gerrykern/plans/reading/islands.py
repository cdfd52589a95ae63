"""Make a graph connected: leave out empty islands, and bridge the others on request."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from gerrykern.plans.coordinates import on_a_plane
from gerrykern.plans.corners import Corners, points_along
from gerrykern.plans.graph import (
    PrecinctGraph,
    components,
    distinct_edges,
    district_pieces,
    is_in_pieces,
    part_of,
)
from gerrykern.plans.labels import name_precincts
from gerrykern.plans.reading.stations import triangle_sides
from gerrykern.plans.regions import regions_of
from gerrykern.support.arrays import Bools, Floats, Ints
from gerrykern.support.errors import InputError
from gerrykern.support.text import count
from gerrykern.tables.options import flag

#: Attributes that give a precinct's place, in lower case and without a census year.
_PLACES = (
    ("intptlon", "intptlat"),
    ("longitude", "latitude"),
    ("lon", "lat"),
    ("lng", "lat"),
    ("c_x", "c_y"),
    ("x", "y"),
)
_MOST_NAMED = 8
#: Outlines are cut into at least about so many pieces, for finding the nearest shore.
_LEAST_PIECES = 100_000


def empty_islands(edges: Ints, is_empty: Bools) -> Bools:
    """The precincts in parts of the graph where every one is empty."""
    part = components(len(is_empty), edges)
    return (np.bincount(part, ~is_empty) == 0)[part] & (not is_empty.all())


class _BrokenRegion(NamedTuple):
    """A region that is not connected."""

    name: str
    places: Ints  # of its precincts in the whole graph
    graph: PrecinctGraph
    piece: Ints  # of each of its precincts


def _regions_in_pieces(graph: PrecinctGraph) -> Iterator[_BrokenRegion]:
    region, names = regions_of(graph)
    piece = district_pieces(graph.edges, region)
    for r in np.flatnonzero(is_in_pieces(region, piece)):
        own = np.flatnonzero(region == r)
        pieces = np.unique(piece[own], return_inverse=True)[1]
        yield _BrokenRegion(names[r], own, part_of(graph, region == r), pieces)


def check_connected(graph: PrecinctGraph, origin: str) -> None:
    """Refuse a graph in several parts, or if it has regions, one with a region in several."""
    for name, _, region, part in _regions_in_pieces(graph):
        sizes = np.bincount(part)
        is_single = np.sort(sizes)[-2] == 1
        cause = "are islands, with no edge" if is_single else "are disconnected from the rest"
        advice = "add an edge where a bridge or a ferry runs."
        shapeless = np.array([not rings for rings in region.shapes or []], bool)
        if region.shapes and (lost := shapeless & (part != sizes.argmax())).any():
            raise InputError(
                f"{origin}: the precincts {name_precincts(region, lost)} have no polygon. Give "
                f"each one, or list its neighbours with {flag('edges')}."
            )
        if graph.regions is not None:
            cause = f"are cut off from the rest of the region {name!r}"
        elif not is_single:
            advice += f" If no district crosses the gap, name the parts with {flag('regions')}."
        raise InputError(
            f"{origin}: the precincts {name_precincts(region, part != sizes.argmax())} {cause}. "
            f"Join each to its nearest precinct with {flag('bridge_islands')}, or {advice}"
        )


def bridged(graph: PrecinctGraph, origin: str) -> PrecinctGraph:
    """The graph with an edge from each island to the nearest precinct of its region."""
    bridges = [
        (own[a], own[b])
        for _, own, region, part in _regions_in_pieces(graph)
        for a, b in _bridges(region, part, origin)
    ]
    if not bridges:
        return graph
    named = [f"{graph.ids[a]!r} to {graph.ids[b]!r}" for a, b in bridges[:_MOST_NAMED]]
    more = f" and {len(bridges) - _MOST_NAMED:,} more" if len(bridges) > _MOST_NAMED else ""
    within = "" if graph.regions is None else " of the same region"
    note = f"Bridged {count(len(bridges), 'island')} to the nearest precinct{within}: "
    edges = distinct_edges(np.vstack([graph.edges, bridges]))
    return replace(graph, edges=edges, notes=[*graph.notes, f"{note}{', '.join(named)}{more}."])


def _bridges(graph: PrecinctGraph, part: Ints, origin: str) -> list[tuple[int, int]]:
    """The shortest edges that make one piece of a graph's parts.

    They are a minimum spanning tree, and so are among the sides of Delaunay's triangulation.
    """
    from scipy.cluster.hierarchy import DisjointSet

    points, owner = _places(graph, part, origin)
    places, first, address = np.unique(points, axis=0, return_index=True, return_inverse=True)
    at_one_place = np.column_stack([np.arange(len(points)), first[address.ravel()]])
    pairs = np.vstack([at_one_place, first[triangle_sides(places)]])
    pairs = pairs[np.diff(part[owner[pairs]]).ravel() != 0]
    lengths = np.hypot(*(points[pairs[:, 0]] - points[pairs[:, 1]]).T)
    ends = owner[pairs[np.argsort(lengths, kind="stable")]]
    # The smaller part comes first in each pair, or else the later one.
    ends = np.where(
        np.diff(np.bincount(part)[part[ends]] * len(part) - part[ends]) < 0, ends[:, ::-1], ends
    )
    joined = DisjointSet(np.unique(part).tolist())
    return [(a, b) for a, b in ends.tolist() if joined.merge(int(part[a]), int(part[b]))]


def _places(graph: PrecinctGraph, part: Ints, origin: str) -> tuple[Floats, Ints]:
    """Points at true distances from each other, and the precinct of each."""
    points, owner = _centres(graph) if graph.shapes is None else _outlines(graph.shapes, part)
    if (lost := ~np.isin(part, part[owner])).any():
        islands = part != np.bincount(part).argmax()
        raise InputError(
            f"{origin}: does not say where the precincts "
            f"{name_precincts(graph, islands if lost.all() else lost)} lie, so their nearest "
            f"cannot be found. Add {flag('shapes')}, the attributes x and y, or their edges."
        )
    return on_a_plane(points), owner


def _centres(graph: PrecinctGraph) -> tuple[Floats, Ints]:
    if graph.points is not None:
        return graph.points, np.arange(len(graph))
    titles = {title.lower().rstrip("0123456789"): title for title in graph.attributes}
    for x, y in _PLACES:
        if x in titles and y in titles:
            table = graph.attributes[[titles[x], titles[y]]].apply(pd.to_numeric, errors="coerce")
            known = np.flatnonzero(np.isfinite(table.to_numpy(float)).all(axis=1))
            return table.to_numpy(float)[known], known
    return np.empty((0, 2)), np.empty(0, np.int64)


def _outlines(shapes: list[list[Floats]], part: Ints) -> tuple[Floats, Ints]:
    """Points along the outline of each part of a graph. A long side gets several."""
    corners = Corners(shapes)
    twin, owner = corners.twins(), corners.side_owner
    is_shore = (twin < 0) | (part[owner[twin]] != part[owner])
    at, owner = corners.starts[is_shore], owner[is_shore]
    starts, sides = corners.points[at], corners.points[at + 1] - corners.points[at]
    length = np.hypot(*sides.T)
    spacing = length.sum() / max(len(length), _LEAST_PIECES) or 1
    points, side = points_along(starts, sides, np.ceil(length / spacing).astype(np.int64))
    return points, owner[side]
