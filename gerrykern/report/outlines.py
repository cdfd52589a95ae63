"""A plan's districts as outlines on a plane, each with a place for its label."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.path import Path

from gerrykern.plans.coordinates import date_line_shift, in_degrees
from gerrykern.plans.corners import Corners
from gerrykern.plans.graph import PrecinctGraph
from gerrykern.plans.reading.features import area
from gerrykern.plans.reading.outlines import precinct_rings
from gerrykern.support.arrays import Floats, Ints
from gerrykern.support.groups import turns
from gerrykern.tables.labels import group_ids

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


class _Sides(NamedTuple):
    """The sides of the precincts' outlines, which run anticlockwise between numbered `corners`."""

    corners: Floats
    start: Ints
    end: Ints
    district: Ints


def district_outlines(graph: PrecinctGraph, district: Ints, shapes: Any) -> Outlines:
    """From the precincts' shapes, or else from the land that is nearest to each station."""
    rings = None
    if shapes is None and graph.shapes is None and graph.points is not None:
        scale = _scale(graph.points)
        centres = date_line_shift(graph.points)(graph.points) * scale
        sides = _nearest_land(centres, district)
    else:
        rings = precinct_rings(graph, shapes)
        corners = Corners(rings)
        scale, shift = _scale(corners.points), date_line_shift(corners.points)
        corners.points = shift(corners.points) * scale
        number, distinct = pd.factorize(corners.points @ (1, 1j))
        ends = number[corners.starts], number[corners.starts + 1]
        sides = _Sides(np.c_[distinct.real, distinct.imag], *ends, district[corners.side_owner])
        centres = corners.middles()

    def is_inside(precinct: int) -> bool:
        outlines = [] if rings is None else [shift(ring) * scale for ring in rings[precinct]]
        return (
            not outlines
            or sum(Path(ring).contains_point(centres[precinct]) for ring in outlines) == 1
        )

    by_district = _borders(sides, district.max() + 1)
    middles = [
        _middle(own, centres, np.flatnonzero(district == d), is_inside)
        for d, own in enumerate(by_district)
    ]
    widths = [np.sqrt(abs(sum(map(area, own)))) for own in by_district]
    return Outlines(by_district, np.array(middles), np.array(widths), scale)


def _scale(points: Floats) -> Floats:
    return np.array([np.cos(np.radians(points[:, 1].mean())) if in_degrees(points) else 1.0, 1.0])


def _nearest_land(points: Floats, district: Ints) -> _Sides:
    """Give each station the land nearest to it, once for each district that shares its address."""
    from scipy.spatial import Delaunay, KDTree

    address, distinct = pd.factorize(points @ (1, 1j))
    places = np.c_[distinct.real, distinct.imag]
    tree, extent = KDTree(places), np.ptp(places, axis=0).max() or 1.0
    gaps = tree.query(places, min(4, len(places) + 1))[0][:, 1:].clip(max=extent).max(axis=1)
    reach = max(_REACH * np.quantile(gaps, 0.9), extent / _GRID)
    low, high = places.min(axis=0) - 2 * reach, places.max(axis=0) + 2 * reach
    grid = np.stack(np.meshgrid(*np.linspace(low, high, _GRID).T), axis=2).reshape(-1, 2)
    mesh = Delaunay(np.vstack([places, grid[tree.query(grid)[0] > reach]]) - low)
    # A cell's corners are the centres of the circles through the triangles around its station.
    corners = low - mesh.equations[:, :2] / (2 * mesh.paraboloid_scale * mesh.equations[:, 2:3])
    sides = pd.DataFrame(
        {
            "start": np.arange(len(corners)).repeat(3),
            "end": mesh.neighbors[:, [1, 2, 0]].ravel(),
            "address": mesh.simplices.ravel(),
        }
    )
    sides = sides.merge(pd.DataFrame({"address": address, "district": district}).drop_duplicates())
    return _Sides(corners, *(sides[title].to_numpy(np.int64) for title in _Sides._fields[1:]))


def _borders(sides: _Sides, n_districts: int) -> list[list[Floats]]:
    """Trace each district's outline. A side within a district runs both ways, and cancels out."""
    corners, start, end, district = sides
    line = group_ids(district, np.minimum(start, end), np.maximum(start, end))
    way = np.sign(end - start)
    net = np.bincount(line, way)[line]
    left = np.flatnonzero(way * net > 0)
    left = left[turns(line[left]) < abs(net[left])]
    start, end, district = start[left], end[left], district[left]
    # As many sides leave a corner as reach it, so in sorted order they pair off.
    following = np.empty(len(left), np.int64)
    following[np.lexsort((end, district))] = np.lexsort((start, district))
    unvisited = dict(enumerate(following.tolist()))
    rings: list[list[Floats]] = [[] for _ in range(n_districts)]
    while unvisited:
        ring = list(unvisited.popitem())
        while ring[-1] != ring[0]:
            ring.append(unvisited.pop(ring[-1]))
        rings[district[ring[0]]].append(corners[start[ring]])
    return rings


def _middle(
    rings: list[Floats], centres: Floats, precincts: Ints, is_inside: Callable[[int], bool]
) -> Floats:
    """Place a district's label at the precinct's middle that is furthest from the border."""
    from scipy.spatial import KDTree

    if not rings:
        return np.full(2, np.nan)
    precincts = precincts[~np.isnan(centres[precincts, 0])]
    border = np.concatenate([(ring[1:] + ring[:-1]) / 2 for ring in rings])
    deepest_first = precincts[
        np.argsort(-KDTree(border).query(centres[precincts])[0], kind="stable")
    ]
    return centres[next(filter(is_inside, deepest_first), deepest_first[0])]
