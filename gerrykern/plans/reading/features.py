"""Polygons or points, and what their file says of each."""

import importlib
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from gerrykern.support.arrays import Floats, Ints
from gerrykern.support.errors import InputError
from gerrykern.tables.files.unpack import Content

ADVICE = (
    "Give a shapefile, a GeoPackage, GeoJSON, TopoJSON, KML or GeoParquet, with a polygon for each "
    "precinct."
)
#: A closed triangle has four points, since the first comes again.
_LEAST_POINTS = 4
#: A larger coordinate is damage, and no place on a map.
_MOST_COORDINATE = 1e100


@dataclass(frozen=True)
class Features:
    """A file's name, a table of text with a row for each feature, and each feature's rings."""

    name: str
    table: pd.DataFrame
    #: Outlines run anticlockwise, and each is followed by its holes, which run clockwise.
    rings: list[list[Floats]]
    #: The coordinate system, if the file names it.
    crs: str = ""
    #: The column that each dotted name of a nested property stands for.
    dotted: dict[str, str] = field(default_factory=dict)
    #: A file of neighbours that came in the same zip.
    neighbours: Content | None = None
    #: In a file that has no polygons, each feature's point, or NaN.
    points: Floats | None = None

    def some(self, rows: Ints) -> "Features":
        """Some of the features."""
        return replace(
            self,
            table=self.table.iloc[rows].reset_index(drop=True),
            rings=[self.rings[row] for row in rows],
            points=None if self.points is None else self.points[rows],
        )

    def with_polygons(self) -> "Features":
        """The same, unless it has only points."""
        if self.points is not None:
            raise InputError(f"{self.name}: has points, and no polygon. {ADVICE}")
        return self


def need_geo(name: str, package: str) -> Any:
    """One of the packages of the extra ``geo``."""
    try:
        return importlib.import_module(package)
    except ImportError:
        raise InputError(
            f"{name}: its shapes need the extra geo. In gerrykern's folder, run "
            'pip install ".[geo]"; or pip install pyogrio shapely pyproj.'
        ) from None


def area(ring: Floats) -> float:
    """The area within a closed ring, positive if it runs anticlockwise."""
    x, y = (ring - ring[0]).T
    return float(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2


def checked_features(
    name: str, table: pd.DataFrame, polygons: list[list[Any]], points: dict[int, Any], crs: str
) -> Features:
    """Check and gather the features, given each one's polygons as lists of rings, or its point."""
    rings: list[list[Floats]] = []
    try:
        for own in polygons:
            rings.append([_ring(ring, i == 0) for part in own for i, ring in enumerate(part)])
    except (LookupError, TypeError, ValueError, OverflowError):
        raise InputError(
            f"{name}: feature {len(rings) + 1} has a ring of under four points, or a point that "
            "is not two numbers. Repair its shape."
        ) from None
    if any(rings):
        return Features(name, table, rings, crs)
    if not points:
        raise InputError(f"{name}: holds no shapes. {ADVICE}")
    positions = np.full((len(rings), 2), np.nan)
    for feature, point in points.items():
        try:
            positions[feature] = point[0], point[1]
        except (LookupError, TypeError, ValueError, OverflowError):
            raise InputError(
                f"{name}: the point of feature {feature + 1} is not two numbers. Repair it."
            ) from None
    return Features(name, table, rings, crs, points=positions)


def _ring(points: Any, is_outline: bool) -> Floats:
    ring = np.array(points, np.float64)[:, [0, 1]]
    if len(ring) < _LEAST_POINTS or not (abs(ring) < _MOST_COORDINATE).all():
        raise ValueError("not a ring")
    ring = ring if (ring[0] == ring[-1]).all() else np.vstack([ring, ring[:1]])
    return ring if (area(ring) > 0) == is_outline else ring[::-1]


def repaired(shapely: Any, shapes: Any) -> Any:
    """Some geometries, with any that cross themselves made valid."""
    shapes = shapes.copy()
    is_broken = ~shapely.is_valid(shapes)
    shapes[is_broken] = shapely.buffer(shapely.make_valid(shapes[is_broken]), 0)
    return shapes
