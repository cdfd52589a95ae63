"""Decide which stations count where they stand, and which districts are on the map at all."""

import re

import numpy as np
import pandas as pd

from gerrykern.plans.reading.joining.forms import holds_names
from gerrykern.plans.reading.joining.stations import Stations
from gerrykern.support.arrays import Bools, Floats
from gerrykern.support.errors import InputError, listing
from gerrykern.support.groups import group_max, varies
from gerrykern.support.text import count
from gerrykern.tables.labels import group_ids
from gerrykern.tables.notes import warning
from gerrykern.tables.options import flag

#: Such a station has an address, but its voters come from all over the district.
_NOT_LOCAL = re.compile(
    r".*\b(ppvc|pre ?poll|(early|advance) (vot|poll)\w*|postal vot\w*|absentee|by mail"
    r"|(mobile|hospital) (team|poll)\w*|briefwahl\w*)\b.*"
)
#: A district is not on the map if it has a place for under the first share of its votes, and under
#: the second share of its stations. With only the second share of its votes, it gets a warning.
_HARDLY_ANY, _FEW = 0.1, 0.25
#: A district lies over others if it keeps under this share of the votes that it casts at booths.
_OVERLAID = 1 / 3
#: If more than this share of the stations seem not to be local, the words mean something else.
_MOST_NOT_LOCAL = 0.8


def unplace_early_polls(stations: Stations, notes: list[str]) -> None:
    """Among positions, take the place from the stations that the results call early or mobile."""
    names = [column for column in stations.described.values() if holds_names(column)]
    if not (stations.places.are_stations and stations.has_districts and names):
        return
    is_early = np.any([column.means(_NOT_LOCAL) for column in names], axis=0) & (stations.row >= 0)
    if is_early.any() and is_early.sum() <= _MOST_NOT_LOCAL * np.count_nonzero(stations.row >= 0):
        stations.row[is_early] = -1
        notes.append(
            f"Took {count(is_early.sum(), 'station')} for early or mobile polls by their names. "
            "Their voters come from far around, so their votes have no place."
        )


def unplace_ambiguous(stations: Stations, notes: list[str]) -> None:
    """Take the place from stations whose key the map gives to several places, as it may a name.

    Several polygons with one key are the pieces of a precinct, unless several districts have it.
    """
    first, row = stations.first_of_key + 1, stations.row
    if stations.places.are_stations:
        address = pd.factorize(stations.places.points @ (1, 1j))[0]
        is_ambiguous = np.bincount(first, varies(first, address), len(first) + 1)[row + 1] > 0
    else:
        is_ambiguous = np.bincount(first, minlength=len(first) + 1)[row + 1] > 1
        is_ambiguous &= np.bincount(row + 1, varies(row + 1, stations.district.codes))[row + 1] > 0
    if (is_ambiguous := is_ambiguous & (row >= 0)).any():
        row[is_ambiguous] = -1
        kind = "Gave no place to {n} whose key the map has in several places"
        n, detail = count(is_ambiguous.sum(), "station"), f": {stations.name(is_ambiguous)}"
        notes.append(warning(kind, n=n, detail=detail))


def on_the_map(stations: Stations, notes: list[str]) -> Bools:
    """Mark the stations of the districts on the map, and leave each booth to one district."""
    district = stations.district.codes
    matched = stations.row.copy()

    def share_placed(is_placed: Bools, weight: Floats) -> Floats:
        whole = np.bincount(district, weight)
        return (np.bincount(district, weight * is_placed) / whole.clip(1))[district]

    is_beyond = share_placed(matched >= 0, stations.cast) < _HARDLY_ANY
    is_beyond &= share_placed(matched >= 0, np.ones(len(stations))) < _FEW
    # Districts that lie over the others, as New Zealand's Māori electorates do, keep few booths.
    kept = share_placed(_has_most_of_booth(stations, ~is_beyond), stations.cast)
    is_overlaid = ~is_beyond & (kept < _OVERLAID * share_placed(matched >= 0, stations.cast))
    is_kept = ~is_beyond & ~is_overlaid
    stations.row[~_has_most_of_booth(stations, is_kept)] = -1
    if not (stations.row >= 0).any():
        raise InputError(
            f"{stations.sheet.name}: {stations.places.sheet.name} has a place for hardly any of "
            f"its votes. Keep the rows of the map's own area with {flag('where')}."
        )

    def districts(which: Bools) -> dict[str, str]:
        names = stations.district[which].sorted().names
        return {"n": count(len(names), "district"), "detail": f": {listing(names, 4)}"}

    if is_beyond.any():
        kind = "Left out {n} of the results whose stations the map lacks"
        notes.append(warning(kind, **districts(is_beyond)))
    if is_overlaid.any():
        kind = "Left out {n} whose voters are a minority at most of their booths"
        notes.append(warning(kind, **districts(is_overlaid)))
    if (is_minority := is_kept & (matched >= 0) & (stations.row < 0)).any():
        notes.append(
            "Where a booth serves several districts, it counts in the one that most of its voters "
            f"belong to. That leaves {count(round(stations.cast[is_minority].sum()), 'vote')} of "
            "the other districts with no place."
        )
    if (is_thin := is_kept & (share_placed(stations.row >= 0, stations.cast) < _FEW)).any():
        kind = "Under a quarter of the votes have a place in {n}, so the map may lack a part of it"
        notes.append(warning(kind, **districts(is_thin)))
    return is_kept


def _has_most_of_booth(stations: Stations, among: Bools) -> Bools:
    """Mark the stations whose district casts the most votes at their precinct or address."""
    chosen = np.flatnonzero(among & (stations.row >= 0))
    booth = stations.row[chosen]
    if stations.places.are_stations:
        booth = np.unique(stations.places.points[booth] @ (1, 1j), return_inverse=True)[1]
    side = group_ids(booth, stations.district.codes[chosen])
    votes = np.bincount(side, stations.cast[chosen])[side]
    leads = votes == group_max(booth, votes)[booth]
    has_most = np.zeros(len(stations), bool)
    has_most[chosen] = side == group_max(booth, np.where(leads, side, -1))[booth]  # one of any tie
    return has_most
