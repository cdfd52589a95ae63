"""Degrees and planes: the date line, and true distances."""

from collections.abc import Callable

import numpy as np

from gerrykern.support.arrays import Floats

#: A map spans the date line if its longitudes are spread over more degrees than the first, and
#: leave a gap of more than the second.
_DATE_LINE_SPREAD, _LEAST_GAP = 300, 120
#: Converted coordinates may pass 180 degrees by a rounding error.
_MOST_DEGREES = (180.000001, 89)


def in_degrees(points: Floats) -> bool:
    """Whether points can be longitudes and latitudes. Those that are NaN do not count."""
    return not (abs(points) > _MOST_DEGREES).any()


def date_line_shift(points: Floats) -> Callable[[Floats], Floats]:
    """A function that lets longitudes run on past 180, if the map of `points` spans that line."""
    x = points[~np.isnan(points[:, 0]), 0]
    if len(x) and np.ptp(x) > _DATE_LINE_SPREAD and in_degrees(points):
        x = np.unique(x.round())
        if (gaps := np.diff(x)).max() > _LEAST_GAP:
            cut = x[gaps.argmax()] + gaps.max() / 2
            return lambda some: some + np.outer(some[:, 0] < cut, (360, 0))
    return lambda some: some


def on_a_plane(points: Floats) -> Floats:
    """Points at about their true distances from each other."""
    if not in_degrees(points):
        return points
    return date_line_shift(points)(points) * (np.cos(np.radians(np.nanmean(points[:, 1]))), 1)
