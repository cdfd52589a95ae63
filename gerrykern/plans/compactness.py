"""Polsby-Popper: a district's area, as a share of that of a circle with the same perimeter."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from gerrykern.plans.coordinates import date_line_shift, in_degrees
from gerrykern.plans.corners import Corners, points_along
from gerrykern.support.arrays import Bools, Floats, Ints

#: Sides that two precincts do not have in common are compared at about so many points.
_POINTS = 100_000
#: They are one border where they face each other within this share of the median precinct's width.
_GAP = 0.02


class Perimeters(NamedTuple):
    """Each precinct's area, and the `length` of its `own` outline that faces each `other`.

    The other is -1 along the map's edge.
    """

    area: Floats
    own: Ints
    other: Ints
    length: Floats

    def polsby_popper(self, plan: Ints) -> Floats:
        """Each district's score, from 0 to 1. One without a shape gets NaN."""
        district = np.append(plan, -1)
        own = district[self.own]
        area = np.bincount(plan, self.area)
        perimeter = np.bincount(own, self.length * (own != district[self.other]), len(area))
        return 4 * np.pi * area / np.where(perimeter > 0, perimeter, np.nan) ** 2


def perimeters(shapes: list[list[Floats]], edges: Ints) -> Perimeters:
    """Measure a graph's shapes. Degrees are measured as on a sphere."""
    corners = Corners(shapes)
    are_degrees = in_degrees(corners.points)
    points = corners.points = date_line_shift(corners.points)(corners.points)
    start, own = points[corners.starts], corners.side_owner
    step = points[corners.starts + 1] - start
    east = np.cos(np.radians(start[:, 1] + step[:, 1] / 2)) if are_degrees else np.ones(len(own))
    length = np.hypot(step[:, 0] * east, step[:, 1])
    n_sides = np.bincount(own, minlength=len(shapes))
    area = corners.areas() * np.bincount(own, east, len(shapes)) / n_sides.clip(1)

    twin = corners.twins()
    is_open = (twin < 0) & (length > 0)
    gap = _GAP * np.sqrt(np.median(abs(area[n_sides > 0])))
    side, weight, facing = _facing_pieces(start[is_open], step[is_open], length[is_open], gap)
    owner = own[is_open][side]
    other = np.where((facing >= 0) & (owner[facing] != owner), owner[facing], -1)
    table = pd.DataFrame(
        {
            "own": np.r_[own[~is_open], owner],
            "other": np.r_[np.where(twin >= 0, own[twin], -1)[~is_open], other],
            "length": np.r_[length[~is_open], weight],
        }
    )
    table = table.groupby(["own", "other"], as_index=False).sum()
    own, other, length = (table[title].to_numpy().copy() for title in table)
    faces_none = np.bincount(own, other >= 0, len(shapes)) == 0
    beneath = _precinct_beneath(corners, edges, faces_none)
    other = np.where(faces_none[own], beneath[own], other)
    return Perimeters(np.where(beneath < 0, area, 0), own, other, length)


class _Pieces(NamedTuple):
    """Short pieces of the sides that no two precincts have in common."""

    side: Ints
    length: Floats
    facing: Ints  # the piece that each one faces, or -1


def _facing_pieces(start: Floats, step: Floats, length: Floats, gap: float) -> _Pieces:
    from scipy.spatial import KDTree

    spacing = max(gap, length.sum() / _POINTS)
    pieces = np.ceil(length / spacing).astype(np.int64)
    places, side = points_along(start, step, pieces)
    # Two outlines run opposite ways along their border, so the way counts as a further distance.
    way = 2 * spacing * (step / np.hypot(*step.T)[:, None])[side]
    tree = KDTree(np.hstack([places, way]))
    facing = tree.query(np.hstack([places, -way]), distance_upper_bound=1.5 * spacing)[1]
    return _Pieces(side, (length / pieces)[side], np.where(facing < len(side), facing, -1))


def _precinct_beneath(corners: Corners, edges: Ints, faces_none: Bools) -> Ints:
    """The neighbour on top of which a precinct is drawn, as a single building may be, or -1."""
    beneath = np.full(corners.n_features, -1)
    pairs = np.vstack([edges, edges[:, ::-1]])
    if len(pairs := pairs[faces_none[pairs[:, 0]]]):
        by_owner = pd.DataFrame(corners.points).groupby(corners.ring_owner[corners.ring])
        low, high = (
            each.reindex(range(len(beneath))).to_numpy()
            for each in (by_owner.min(), by_owner.max())
        )
        top, under = pairs.T
        is_within = ((low[top] > low[under]) & (high[top] < high[under])).all(axis=1)
        beneath[top[is_within]] = under[is_within]
    return beneath
