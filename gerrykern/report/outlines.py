"""A plan's districts as outlines on a plane, each with a place for its label."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.path import Path

from gerrykern.plans.coordinates import date_line_shift, in_degrees
from gerrykern.plans.graph import PrecinctGraph
from gerrykern.plans.reading.features import area
from gerrykern.plans.reading.outlines import precinct_rings
from gerrykern.support.arrays import Floats, Ints

#: The land around polling stations is taken to end this many times their wider gaps from them.
_REACH = 1.5
_GRID = 120  # points each way, of those that stand for what is not land


class Outlines(NamedTuple):
    """Each district's rings, the place for its label, and the width of a square of its area."""

    rings: list[list[Floats]]
    middles: Floats
    widths: Floats
    #: What the map's own x and y were multiplied by, to have one scale in both directions.
    scale: Floats


def district_outlines(graph: PrecinctGraph, district: Ints, shapes: Any) -> Outlines:
    """From the precincts' shapes, or else from the land that is nearest to each station."""
    if shapes is None and graph.shapes is None and graph.points is not None:
        shift, scale = date_line_shift(graph.points), _scale(graph.points)
        rings = _nearest_land(shift(graph.points) * scale)
    else:
        rings = precinct_rings(graph, shapes)
        points = np.vstack([ring for own in rings for ring in own])
        shift, scale = date_line_shift(points), _scale(points)
        rings = [[shift(ring) * scale for ring in own] for own in rings]
    # Stations at one address have one and the same ring, which must count once.
    by_district = [
        list({id(ring): ring for i in np.flatnonzero(district == d) for ring in rings[i]}.values())
        for d in range(district.max() + 1)
    ]
    middles = [_middle(own) if own else (np.nan, np.nan) for own in by_district]
    widths = [np.sqrt(abs(sum(map(area, own)))) for own in by_district]
    return Outlines(by_district, np.array(middles), np.array(widths), scale)


def _scale(points: Floats) -> Floats:
    return np.array([np.cos(np.radians(points[:, 1].mean())) if in_degrees(points) else 1.0, 1.0])


def _nearest_land(points: Floats) -> list[list[Floats]]:
    """Each station's cell in Voronoi's diagram. Those at one address get the same."""
    from scipy.spatial import KDTree, Voronoi

    places, address = np.unique(points, axis=0, return_inverse=True)
    tree, extent = KDTree(places), np.ptp(places, axis=0).max() or 1.0
    gaps = tree.query(places, min(4, len(places) + 1))[0][:, 1:].clip(max=extent).max(axis=1)
    reach = max(_REACH * np.quantile(gaps, 0.9), extent / _GRID)
    low, high = places.min(axis=0) - 2 * reach, places.max(axis=0) + 2 * reach
    grid = np.stack(np.meshgrid(*np.linspace(low, high, _GRID).T), axis=2).reshape(-1, 2)
    diagram = Voronoi(np.vstack([places, grid[tree.query(grid)[0] > reach]]) - low)
    cells = []
    for region in diagram.point_region[: len(places)]:
        corners = diagram.vertices[diagram.regions[region]] + low
        ring = np.vstack([corners, corners[:1]])
        cells.append([ring if area(ring) > 0 else ring[::-1]])
    return [cells[i] for i in address.ravel()]


def _middle(rings: list[Floats]) -> tuple[float, float]:
    """A place for a district's label: of its precincts' middles, the furthest from its border."""
    from scipy.spatial import KDTree

    sides = np.concatenate([(ring[1:] + ring[:-1]) @ (1, 1j) / 2 for ring in rings])
    sides, uses = np.unique(sides, return_counts=True)
    border = sides[uses == uses.min()]  # a side within the district belongs to two precincts
    outlines = [ring for ring in rings if area(ring) > 0] or rings
    centres = np.array([(ring.min(axis=0) + ring.max(axis=0)) / 2 for ring in outlines])
    depth = KDTree(np.c_[border.real, border.imag]).query(centres)[0]
    deepest_first = np.argsort(-depth, kind="stable")
    inside = (i for i in deepest_first if Path(outlines[i]).contains_point(centres[i]))
    x, y = centres[next(inside, deepest_first[0])]
    return float(x), float(y)
