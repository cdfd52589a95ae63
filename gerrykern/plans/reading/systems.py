"""Bring the coordinates of one file into the system of another."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gerrykern.plans.coordinates import in_degrees
from gerrykern.plans.corners import Corners
from gerrykern.plans.reading.features import Features, need_geo
from gerrykern.support.arrays import Floats
from gerrykern.support.errors import InputError

DEGREES = "OGC:CRS84"
#: Two systems count as one if converting moves no point by this share of the map's width.
_UNNOTICED = 1e-9


def system_of(crs: str, points: Floats) -> str:
    """The system that a file names. Degrees are taken for WGS 84 where it names none."""
    return crs or (DEGREES if in_degrees(points) else "")


def converter(name: str, source: str, target: str) -> Callable[[Floats], Floats]:
    """A function that converts points. One that has no place in `target` becomes infinite."""
    pyproj = need_geo(name, "pyproj")
    try:
        convert = pyproj.Transformer.from_crs(source, target, always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(
            f"{name}: its coordinates cannot be converted to the precincts'. Save both files in "
            "one coordinate system."
        ) from None
    return lambda points: np.column_stack(convert.transform(*points.T))


def points_of(features: Features) -> Floats:
    """All the points of some features."""
    return Corners(features.rings).points if features.points is None else features.points


def in_system(features: Features, target: str, notes: list[str]) -> Features:
    """Convert the features to another system, if both are known. Even degrees differ by datum."""
    points = points_of(features)
    source = system_of(features.crs, points)
    if source == target or not (source and target):
        return features
    moved = converter(features.name, source, target)(points)
    width = np.nanmax(points) - np.nanmin(points)
    if not (abs(moved - points) > _UNNOTICED * width).any():
        return features
    notes.append(f"{features.name}: converted its coordinates to those of the precincts.")
    if features.points is not None:
        return replace(features, points=moved, crs=target)
    sizes = [len(ring) for own in features.rings for ring in own]
    each_ring = iter(np.split(moved, np.cumsum(sizes)[:-1]))
    rings = [[next(each_ring) for _ in own] for own in features.rings]
    finite = [own if all(np.isfinite(ring).all() for ring in own) else [] for own in rings]
    return replace(features, rings=finite, crs=target)
