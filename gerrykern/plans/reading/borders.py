"""Find which precincts share a border. Touching at a corner does not count."""

import numpy as np

from gerrykern.plans.graph import distinct_edges
from gerrykern.plans.reading.features import Features, area, as_polygons, need_geo, repaired
from gerrykern.support.arrays import Floats, Ints

#: Borders this close count as one, as a share of the median precinct's width. Published shapes
#: have hairline gaps and overlaps.
_GAP = 1e-4
#: The shortest such border, in gaps. Two sides that meet at an angle of two degrees are within a
#: gap of each other for about this length, so a shorter contact may be only a corner.
_SHORTEST = 30


def shared_borders(features: Features) -> Ints:
    """The pairs of features that share a border, (edges, 2)."""
    shapely = need_geo(features.name, "shapely")
    areas = np.array([sum(map(area, rings)) for rings in features.rings])
    gap = _GAP * np.sqrt(np.median(abs(areas[[bool(rings) for rings in features.rings]])))
    exact = _same_segments(features.rings)
    n = len(areas)
    shapes = np.array([as_polygons(shapely, rings) for rings in features.rings])
    boxes = shapely.box(*(shapely.bounds(shapes) + gap * np.array([-2, -2, 2, 2])).T)
    close = distinct_edges(shapely.STRtree(boxes).query(boxes).T.astype(np.int64))
    close = close[~np.isin(close @ (n, 1), exact @ (n, 1))]
    shapely.prepare(shapes)
    close = close[shapely.dwithin(*shapes[close.T], gap)]

    used = np.unique(close)
    shapes[used] = repaired(shapely, shapes[used])
    # The smaller one's outline, so that a precinct drawn on top of another touches it.
    small, large = np.where((np.diff(areas[close]) < 0), close[:, ::-1], close).T
    near = shapely.buffer(shapely.intersection(shapes[large], boxes[small]), gap, quad_segs=2)
    length = shapely.length(shapely.intersection(shapely.boundary(shapes[small]), near))
    return distinct_edges(np.vstack([exact, close[length > _SHORTEST * gap]]))


def _same_segments(rings: list[list[Floats]]) -> Ints:
    """The pairs whose outlines have a segment in common, which settles most of a clean map."""
    # Points become complex numbers, so that each can be compared as one value.
    corners = [ring @ (1, 1j) for own in rings for ring in own]
    sizes = [sum(len(ring) - 1 for ring in own) for own in rings]
    a, b = (np.concatenate([c[part] for c in corners]) for part in (slice(-1), slice(1, None)))
    low, high = np.minimum(a, b), np.maximum(a, b)
    owner = np.arange(len(rings)).repeat(sizes)
    order = np.flatnonzero(low != high)
    order = order[
        np.lexsort((high.imag[order], high.real[order], low.imag[order], low.real[order]))
    ]
    first, second = order[:-1], order[1:]
    same = (low[first] == low[second]) & (high[first] == high[second])
    codes = np.unique(owner[first[same]] * len(rings) + owner[second[same]])
    return distinct_edges(np.column_stack(np.divmod(codes, len(rings))))
