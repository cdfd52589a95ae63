"""Find the neighbours that a source lists, or that its shapes show by sharing a border.

Touching at a corner does not count. Shapes that show no neighbours are taken for points.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from gerrykern.plans.coordinates import date_line_shift
from gerrykern.plans.corners import Corners
from gerrykern.plans.graph import components, distinct_edges
from gerrykern.plans.reading.edges import Edges
from gerrykern.plans.reading.features import Features, need_geo, repaired
from gerrykern.plans.reading.sources import Source
from gerrykern.support.arrays import Floats, Ints
from gerrykern.support.text import count

#: Polygons do not tile if they fall into more pieces than this share of them, and this number.
_MOST_PIECES, _FEW_ISLANDS = 0.25, 10
_PAIRS_NAMED = 4
#: Borders this close count as one, as a share of the median precinct's width. Published shapes
#: have hairline gaps and overlaps.
_GAP = 1e-4
#: The shortest such border, in gaps. Two sides that meet at an angle of two degrees are within a
#: gap of each other for about this length, so a shorter contact may be only a corner.
_SHORTEST = 30
#: A seam, where two surveys or files meet, may be this share of the median precinct's width, or
#: half as much of the smaller precinct's own.
_SEAM = 0.02
#: Precincts face each other across a seam for at least so many times its width.
_SHORTEST_SEAM = 8


def with_borders(opened: Source, more: Edges | None, notes: list[str]) -> tuple[Source, Ints]:
    """Find a source's own edges. It needs none if it has points, or if `more` lists them all."""
    none = np.empty((0, 2), np.int64)
    if opened.points is not None:
        return opened, none
    if opened.edges is not None:
        return opened, opened.edges.positions(opened.ids, opened.cut_away)
    features, ids = opened.features, opened.ids.text()
    if features is None or (more and more.listed >= set(ids)):
        return opened, none
    touching, across_seams = _shared_borders(features)
    pairs = distinct_edges(np.vstack([touching, across_seams]))
    added = more.positions(opened.ids, opened.cut_away) if more else none
    n_pieces = components(len(ids), np.vstack([pairs, added])).max() + 1
    if n_pieces > max(_MOST_PIECES * len(ids), _FEW_ISLANDS):
        notes.append(
            f"The {len(ids):,} shapes do not tile the map: they fall into {n_pieces:,} pieces that "
            "touch no other. So each precinct is taken for a point in its shape."
        )
        points = opened.middles()
        return opened._replace(features=replace(features, points=points), points=points), none
    notes.append(f"Found {count(len(pairs), 'shared border')} between the shapes.")
    if len(across_seams):
        named = "; ".join(f"{a!r} and {b!r}" for a, b in ids[across_seams[:_PAIRS_NAMED]])
        rest = f"; and {n:,} more" if (n := len(across_seams) - _PAIRS_NAMED) > 0 else ""
        notes.append(
            f"Those include {count(len(across_seams), 'pair')} of shapes that nearly touch, with "
            f"only a narrow empty strip between them: {named}{rest}."
        )
    return opened, pairs


class Borders(NamedTuple):
    """The pairs of features that touch, and those that only a narrow empty strip parts."""

    touching: Ints
    across_seams: Ints


def _shared_borders(features: Features) -> Borders:
    """The neighbours among some polygons."""
    shapely = need_geo(features.name, "shapely")
    corners = Corners(features.rings)
    corners.points = date_line_shift(corners.points)(corners.points)
    areas, shapes = abs(corners.areas()), corners.geometries(shapely)
    width = np.sqrt(np.median(areas[~shapely.is_empty(shapes)]))
    # Sides in common settle most of a clean map.
    twin, owner = corners.twins(), corners.side_owner
    codes = np.unique(owner[twin >= 0] * len(areas) + owner[twin[twin >= 0]])
    exact = distinct_edges(np.column_stack(np.divmod(codes, len(areas))))
    shapes = repaired(shapely, shapes)

    gap = np.full(len(areas), _GAP * width)
    close, outline = _facing(shapely, shapes, areas, gap, exact)
    touching = distinct_edges(
        np.vstack([exact, close[shapely.length(outline) > _SHORTEST * _GAP * width]])
    )

    has_open_side = np.bincount(owner, twin < 0, len(areas)) > 0
    gap = _SEAM * np.maximum(width, np.sqrt(areas) / 2)
    close, outline = _facing(shapely, np.where(has_open_side, shapes, None), areas, gap, touching)
    is_long = shapely.length(outline) > _SHORTEST_SEAM * gap[close[:, 0]]
    close, outline = close[is_long], outline[is_long]
    middle = shapely.line_interpolate_point(_lines(shapely, outline), 0.5, normalized=True)
    strip = shapely.centroid(shapely.shortest_line(middle, shapes[close[:, 1]]))
    pair, holder = shapely.STRtree(shapes).query(strip, predicate="within")
    has_third_between = pair[(holder[:, None] != close[pair]).all(axis=1)]
    seams = distinct_edges(np.delete(close, has_third_between, axis=0))
    return Borders(touching, seams)


def _facing(shapely: Any, shapes: Any, areas: Floats, gap: Floats, known: Ints) -> tuple[Ints, Any]:
    """Find the pairs within a gap of each other that are not `known`, and their facing outlines.

    The smaller of a pair comes first. Its gap counts, and its outline, so that a precinct that is
    drawn on top of another touches it.
    """
    n = len(shapes)
    boxes = shapely.box(*(shapely.bounds(shapes) + np.outer(gap, [-2, -2, 2, 2])).T)
    close = distinct_edges(shapely.STRtree(boxes).query(boxes).T.astype(np.int64))
    close = close[~np.isin(close @ (n, 1), known @ (n, 1))]
    close = np.where(np.diff(areas[close]) < 0, close[:, ::-1], close)
    shapely.prepare(shapes)
    close = close[shapely.dwithin(*shapes[close.T], gap[close[:, 0]])]
    small, large = close.T
    near = shapely.intersection(shapes[large], boxes[small])
    near = shapely.buffer(near, gap[small], quad_segs=2)
    return close, shapely.intersection(shapely.boundary(shapes[small]), near)


def _lines(shapely: Any, outlines: Any) -> Any:
    """Some stretches of outline, without any lone points among them."""
    parts, owner = shapely.get_parts(outlines, return_index=True)
    is_line = shapely.length(parts) > 0
    return shapely.multilinestrings(parts[is_line], indices=owner[is_line]) if len(parts) else parts
