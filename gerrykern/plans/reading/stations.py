"""Estimate which polling stations are neighbours, from their positions alone."""

import re
from typing import Any

import numpy as np
import pandas as pd

from gerrykern.plans.coordinates import date_line_shift, in_degrees
from gerrykern.plans.graph import distinct_edges
from gerrykern.support.arrays import Floats, Ints
from gerrykern.support.errors import InputError, listing
from gerrykern.support.text import count
from gerrykern.tables.options import as_list, flag
from gerrykern.tables.sheet import Sheet
from gerrykern.tables.spelling import header_key

#: An edge is dropped if it is this many times as long as the median edge at each of its ends.
_TOO_LONG = 3
_LATITUDE = re.compile(r".*lat(itude)?(dd|deg)?\d*|y|northing")
_LONGITUDE = re.compile(r".*(lon|lng|long|longitude)(dd|deg)?\d*|x|easting")
_USUAL_AXES = (
    ("lon|lng|long|longitude?|laengengrad|langengrad", "lat|latitude?|breitengrad"),
    ("x|easting", "y|northing"),
)
#: Where stations really stand, at least this share of the positions differ.
_LEAST_DISTINCT = 0.05
#: A larger coordinate is no position.
_MOST_COORDINATE = 1e15
#: 0, 0 stands for no position if all other stations are further from it than this share of the
#: map's width. On a made-up grid they are nearer, and it is a real position.
_FAR_FROM_ORIGIN = 0.25


def coordinate_names(coordinates: Any) -> list[str]:
    """The two columns that a caller named."""
    names = [part.strip() for entry in as_list(coordinates) for part in str(entry).split(",")]
    if len(names) != 2 or names[0] == names[1]:
        raise InputError(
            f"{flag('coordinates')} takes two columns, the longitude and then the latitude, or x "
            f"and then y; got {listing(names)}."
        )
    return names


def likely_coordinates(sheet: Sheet) -> list[str]:
    """The columns that are called longitude and latitude, or else x and y, if there is one pair."""
    keys = {title: header_key(title) for title in sheet.titles()}
    for axes in _USUAL_AXES:
        found = [[title for title, key in keys.items() if re.fullmatch(axis, key)] for axis in axes]
        if all(len(titles) == 1 for titles in found):
            return [titles[0] for titles in found]
    return []


def read_points(sheet: Sheet, names: list[str], notes: list[str]) -> Floats:
    """Each row's (x, y), or NaN if it has none. Files write 0, 0 for that too."""
    if _LATITUDE.fullmatch(header_key(names[0])) and _LONGITUDE.fullmatch(header_key(names[1])):
        names = names[::-1]
        notes.append(f"Took {names[0]!r} for east and west, and {names[1]!r} for north and south.")
    texts = (pd.Series(sheet.column(name).text(), dtype=object) for name in names)
    plain = (text.str.replace(",", ".").str.replace("−", "-").str.rstrip("°") for text in texts)
    points = np.column_stack([pd.to_numeric(text, errors="coerce").astype(float) for text in plain])
    return checked_points(points, f"{sheet.name}: {listing(names)} hold")


def checked_points(points: Floats, subject: str) -> Floats:
    """Some points, with NaN for those that are no position."""
    is_placed: Any = (abs(points) < _MOST_COORDINATE).all(axis=1)
    at_zero = (points == 0).all(axis=1)
    if at_zero.any() and (is_placed & ~at_zero).any():
        others = points[is_placed & ~at_zero]
        if np.hypot(*others.T).min() > _FAR_FROM_ORIGIN * np.ptp(others, axis=0).max():
            is_placed &= ~at_zero
    if not is_placed.any():
        raise InputError(f"{subject} no positions. Give decimal numbers, as in 19.945.")
    return np.where(is_placed[:, None], points, np.nan)


def _projected(points: Floats) -> Floats:
    """Points on a plane. Degrees go through Mercator's projection, which keeps angles."""
    if not in_degrees(points):
        return points
    x, y = date_line_shift(points)(points).T
    return np.column_stack([x, np.degrees(np.arcsinh(np.tan(np.radians(y))))])


def station_edges(name: str, points: Floats, notes: list[str]) -> Ints:
    """The edges of a connected graph of stations, (edges, 2)."""
    places, address = np.unique(_projected(points), axis=0, return_inverse=True)
    address = address.ravel()
    if len(places) < max(_LEAST_DISTINCT * len(points), min(len(points), 2)):
        raise InputError(
            f"{name}: its {len(points):,} stations have only {count(len(places), 'position')}, "
            f"which cannot tell their neighbours. Check {flag('coordinates')}."
        )
    edges = _between_stations(places, address, _between_addresses(places))
    notes.append(
        f"Adjacency is approximate: estimated {count(len(edges), 'pair')} of neighbours from the "
        "stations' positions, which know nothing of borders, rivers or roads."
    )
    if (sharing := (np.bincount(address) > 1)[address]).any():
        shared = count(len(set(address[sharing])), "address", "addresses")
        notes.append(
            f"{sharing.sum():,} stations share {shared}. Those at one address were joined to each "
            "other, and each keeps its votes and its district."
        )
    return edges


def triangle_sides(places: Floats) -> Ints:
    """The sides of Delaunay's triangulation of some distinct points, which are in sorted order."""
    from scipy.spatial import Delaunay, QhullError

    try:
        mesh = Delaunay(places - places.mean(axis=0))
    except QhullError:  # all on one line
        return np.column_stack([np.arange(len(places) - 1), np.arange(1, len(places))])
    sides = mesh.simplices[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)
    too_near_to_place = mesh.coplanar[:, [0, 2]]
    return distinct_edges(np.vstack([sides, too_near_to_place]).astype(np.int64))


def _between_addresses(places: Floats) -> Ints:
    """Delaunay's triangulation without its long edges, but with its minimum spanning tree."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import minimum_spanning_tree

    n, edges = len(places), triangle_sides(places)
    if n == 1:
        return edges
    length = np.hypot(*(places[edges[:, 0]] - places[edges[:, 1]]).T)
    usual = pd.Series(length.repeat(2)).groupby(edges.ravel()).median().to_numpy()
    is_short = length <= _TOO_LONG * usual[edges].max(axis=1)
    tree = minimum_spanning_tree(coo_array((length, tuple(edges.T.astype(np.int32))), (n, n)))
    return distinct_edges(np.vstack([edges[is_short], np.transpose(tree.nonzero())]))


def _between_stations(places: Floats, address: Ints, edges: Ints) -> Ints:
    """Set an address's stations in a ring, where each gets the edges in its own direction.

    To merge them would be wrong where one building serves two districts.
    """
    size = np.bincount(address)
    by_address = np.argsort(address, kind="stable")
    first = size.cumsum() - size

    def facing(here: Ints, there: Ints) -> Ints:
        turn = np.arctan2(*(places[there] - places[here]).T) / (2 * np.pi) % 1
        return by_address[first[here] + (turn * size[here]).astype(np.int64) % size[here]]

    own = address[by_address]
    following = first[own] + (np.arange(len(own)) - first[own] + 1) % size[own]
    ring = np.column_stack([by_address, by_address[following]])
    across = np.column_stack([facing(*edges.T), facing(*edges.T[::-1])])
    return distinct_edges(np.vstack([across, ring]))


def is_axis_title(title: str) -> bool:
    """Whether a column of this title could be taken for a coordinate."""
    return any(re.fullmatch(axis, header_key(title)) for axes in _USUAL_AXES for axis in axes)
