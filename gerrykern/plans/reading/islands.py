"""Make a graph connected: leave out empty islands, and bridge the others on request."""

from dataclasses import replace

import numpy as np
import pandas as pd

from gerrykern.plans.graph import PrecinctGraph, components, distinct_edges
from gerrykern.plans.labels import name_precincts
from gerrykern.plans.reading.outlines import date_line_shift, in_degrees
from gerrykern.results.options import flag
from gerrykern.support.arrays import Bools, Floats, Ints
from gerrykern.support.errors import InputError
from gerrykern.support.text import count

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


def check_connected(graph: PrecinctGraph, origin: str) -> None:
    """Refuse a graph in several parts."""
    part = components(len(graph), graph.edges)
    sizes = np.bincount(part)
    if len(sizes) > 1:
        cause = (
            "are islands, with no edge"
            if np.sort(sizes)[-2] == 1
            else "are disconnected from the rest"
        )
        raise InputError(
            f"{origin}: the precincts {name_precincts(graph, part != sizes.argmax())} {cause}. "
            f"Join each to its nearest precinct with {flag('bridge_islands')}, or add an edge "
            "where a bridge or a ferry runs."
        )


def bridged(graph: PrecinctGraph, origin: str) -> PrecinctGraph:
    """The graph with an edge from each island to the nearest precinct, until it is one piece."""
    from scipy.spatial import KDTree

    part = components(len(graph), graph.edges)
    if not part.any():
        return graph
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
    named = [f"{graph.ids[a]!r} to {graph.ids[b]!r}" for a, b in bridges[:_MOST_NAMED]]
    more = f" and {len(bridges) - _MOST_NAMED:,} more" if len(bridges) > _MOST_NAMED else ""
    note = f"Bridged {count(len(bridges), 'island')} to the nearest precinct: "
    edges = distinct_edges(np.vstack([graph.edges, bridges]))
    return replace(graph, edges=edges, notes=[*graph.notes, f"{note}{', '.join(named)}{more}."])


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
