"""Arithmetic on the rings of many shapes at once."""

from itertools import chain
from typing import Any

import numpy as np

from gerrykern.support.arrays import Bools, Floats, Ints

#: These mix a side's four coordinates into one number, by which equal sides sort together.
_ODD_NUMBERS = np.random.default_rng(0).integers(2**63, size=4, dtype=np.uint64) | np.uint64(1)


def points_along(start: Floats, step: Floats, pieces: Ints) -> tuple[Floats, Ints]:
    """Cut each side into so many `pieces`. Return the middle of each piece, and its side."""
    side = np.arange(len(pieces)).repeat(pieces)
    along = (np.arange(len(side)) - (pieces.cumsum() - pieces)[side] + 0.5) / pieces[side]
    return start[side] + along[:, None] * step[side], side


class Corners:
    """The points of all the features' rings in one array, for arithmetic on all at once."""

    def __init__(self, rings: list[list[Floats]]) -> None:
        every = list(chain.from_iterable(rings))
        self.n_features = len(rings)
        self.points: Floats = np.concatenate(every) if every else np.empty((0, 2))
        self.ring: Ints = np.arange(len(every)).repeat(list(map(len, every)))
        self.ring_owner: Ints = np.arange(len(rings)).repeat(list(map(len, rings)))
        #: The points at which a side starts. It ends at the next one.
        self.starts: Ints = np.flatnonzero(self.ring[1:] == self.ring[:-1])

    @property
    def side_owner(self) -> Ints:
        """The feature that each side belongs to."""
        return self.ring_owner[self.ring[self.starts]]

    def ring_areas(self) -> Floats:
        """Each ring's `area`."""
        own = self.ring[self.starts]
        origin = self.points[self.ring.searchsorted(np.arange(len(self.ring_owner)))][own]
        a, b = self.points[self.starts] - origin, self.points[self.starts + 1] - origin
        return np.bincount(own, a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0], len(self.ring_owner)) / 2

    def areas(self) -> Floats:
        """Each feature's area."""
        return np.bincount(self.ring_owner, self.ring_areas(), self.n_features).astype(float)

    def middles(self) -> Floats:
        """The mean of the corners of each feature's largest ring, or NaN if it has none."""
        own = self.ring[self.starts]
        sums = np.column_stack([np.bincount(own, axis) for axis in self.points[self.starts].T])
        smallest_first = np.argsort(self.ring_areas(), kind="stable")
        middles = np.full((self.n_features, 2), np.nan)
        middles[self.ring_owner[smallest_first]] = (sums.T / np.bincount(own)).T[smallest_first]
        return middles

    def twins(self) -> Ints:
        """For each side, another between the same two points, or -1."""
        # Points become complex numbers, so that each can be compared as one value.
        ends = [self.points[self.starts + step] @ (1, 1j) + 0.0 for step in (0, 1)]
        low, high = np.minimum(*ends), np.maximum(*ends)
        bits = np.column_stack([low, high]).view(np.uint64)
        order = np.argsort((bits ^ bits >> np.uint64(29)) @ _ODD_NUMBERS, kind="stable")
        first, second = order[:-1], order[1:]
        same: Bools = (low[first] == low[second]) & (high[first] == high[second])
        same &= low[first] != high[first]
        twin = np.full(len(low), -1)
        twin[first[same]], twin[second[same]] = second[same], first[same]
        return twin

    def geometries(self, shapely: Any) -> Any:
        """Each feature as a geometry of that package."""
        is_outline = (self.ring_areas() >= 0) | (np.diff(self.ring_owner, prepend=-1) != 0)
        rings = shapely.linearrings(self.points, indices=self.ring)
        polygons = shapely.polygons(rings, indices=is_outline.cumsum() - 1)
        shapes = np.full(self.n_features, shapely.MultiPolygon(), object)
        return shapely.multipolygons(polygons, indices=self.ring_owner[is_outline], out=shapes)
