"""Make a graph connected: leave out empty islands, and bridge the others on request."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from gerrykern.plans.graph import (
    PrecinctGraph,
    components,
    distinct_edges,
    district_pieces,
    is_in_pieces,
    part_of,
)
from gerrykern.plans.labels import name_precincts
from gerrykern.plans.reading.outlines import date_line_shift, in_degrees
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


def _regions_in_pieces(graph: PrecinctGraph) -> Iterator[tuple[str, Ints, PrecinctGraph, Ints]]:
    """Each region that is not connected: its name, its precincts, their graph and their pieces."""
    region, names = regions_of(graph)
    piece = district_pieces(graph.edges, region)
    for r in np.flatnonzero(is_in_pieces(region, piece)):
        own = np.flatnonzero(region == r)
        pieces = np.unique(piece[own], return_inverse=True)[1]
        yield names[r], own, part_of(graph, region == r), pieces


def check_connected(graph: PrecinctGraph, origin: str) -> None:
    """Refuse a graph in several parts, or if it has regions, one with a region in several."""
    for name, _, region, part in _regions_in_pieces(graph):
        sizes = np.bincount(part)
        is_single = np.sort(sizes)[-2] == 1
        cause = "are islands, with no edge" if is_single else "are disconnected from the rest"
        advice = "add an edge where a bridge or a ferry runs."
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
    """The shortest edges that make one piece of a graph's parts."""
    from scipy.spatial import KDTree

    points, owner = _places(graph, part, origin)
    trees = {p: KDTree(points[part[owner] == p]) for p in np.unique(part).tolist()}
    owners = {p: owner[part[owner] == p] for p in trees}
    main = np.bincount(part).argmax()
    gaps = []
    for p in trees.keys() - {main}:
        for q in (q for q in trees if q == main or q < p):
            distance, nearest = trees[q].query(trees[p].data)
            i = distance.argmin()
            gaps.append((distance[i], owners[p][i], owners[q][nearest[i]]))
    bridges = []
    for _, a, b in sorted(gaps):
        if part[a] != part[b]:
            part[part == part[a]] = part[b]
            bridges.append((a, b))
    return bridges


def _places(graph: PrecinctGraph, part: Ints, origin: str) -> tuple[Floats, Ints]:
    """Points at true distances from each other, and the precinct of each."""
    points, owner = _centres(graph) if graph.shapes is None else _outlines(graph.shapes)
    if (lost := ~np.isin(part, part[owner])).any():
        islands = part != np.bincount(part).argmax()
        raise InputError(
            f"{origin}: does not say where the precincts "
            f"{name_precincts(graph, islands if lost.all() else lost)} lie, so their nearest "
            f"cannot be found. Add {flag('shapes')}, the attributes x and y, or their edges."
        )
    if in_degrees(points):
        points = date_line_shift(points)(points) * (np.cos(np.radians(points[:, 1].mean())), 1)
    return points, owner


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


def _outlines(shapes: list[list[Floats]]) -> tuple[Floats, Ints]:
    """Points along every outline. A long side gets several, since its middle may be the nearest."""
    rings = [ring for own in shapes for ring in own]
    owner = np.arange(len(shapes)).repeat([sum(len(ring) - 1 for ring in own) for own in shapes])
    starts, sides = np.vstack([r[:-1] for r in rings]), np.vstack([r[1:] - r[:-1] for r in rings])
    length = np.hypot(*sides.T)
    spacing = length.sum() / max(len(length), _LEAST_PIECES) or 1
    pieces = np.ceil(length / spacing).astype(np.int64)
    side = np.arange(len(pieces)).repeat(pieces)
    along = (np.arange(len(side)) - (pieces.cumsum() - pieces)[side] + 0.5) / pieces[side]
    return starts[side] + along[:, None] * sides[side], owner[side]
