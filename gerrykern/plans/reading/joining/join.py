"""The steps from a map and some results to one table with the votes of each precinct."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from gerrykern.plans.coordinates import on_a_plane
from gerrykern.plans.reading.joining import layout
from gerrykern.plans.reading.joining.checks import are_scattered, check_join
from gerrykern.plans.reading.joining.key import Key, KeySearch, columns_on
from gerrykern.plans.reading.joining.places import Neighbourhood, Places
from gerrykern.plans.reading.joining.placing import (
    on_the_map,
    unplace_ambiguous,
    unplace_early_polls,
)
from gerrykern.plans.reading.joining.spreading import Spread, spread_votes
from gerrykern.plans.reading.joining.stations import Stations, describing_titles
from gerrykern.plans.reading.sources import Source
from gerrykern.results.publishers.layout import Layout
from gerrykern.results.stations import StationRows, read_stations
from gerrykern.support.arrays import Bools, Floats, Ints
from gerrykern.support.errors import listing
from gerrykern.support.text import count
from gerrykern.tables.labels import Labels
from gerrykern.tables.notes import warning
from gerrykern.tables.options import FILE_NAME, as_list, flag
from gerrykern.tables.sheet import Sheet, typed_labels
from gerrykern.tables.spelling import header_key

#: So many independents get a column each. Those with the fewest votes are left out.
_MOST_INDEPENDENTS = 100
#: Polygons without results are kept as empty precincts, unless they are over this share of the map.
_MOST_EMPTY = 0.2
#: The electorate is used if the precincts that have one cast this share of the votes.
_MOSTLY_KNOWN = 0.9
_OWN_TITLES = {
    *map(
        header_key,
        (layout.DISTRICT, layout.ELECTORATE, layout.VOTES_FOR, "population", "fid", "geom"),
    )
}


class Joined(NamedTuple):
    """A map with its results, and those `roles` that the results' columns turned out to have."""

    source: Source
    roles: dict[str, tuple[str, ...]]


def with_results(
    opened: Source,
    results: Any,
    arguments: Mapping[str, Any],
    on: Any,
    notes: list[str],
    if_present: Mapping[str, list[str]] | None = None,
) -> Joined:
    """The part of a map that some results are of, with their votes, districts and electorates.

    `arguments` are those of `read_results`. So are `if_present`, if the results have such columns.
    """
    places = Places(opened.sheet, opened.middles(), are_stations=opened.points is not None)
    keys: dict[int, tuple[Sheet, Key, set[str]]] = {}

    def find_key(sheet: Sheet, roles: Layout, rows: Ints) -> list[str]:
        named = columns_on(on, sheet, places.sheet)
        search = KeySearch(sheet, rows, describing_titles(sheet, roles), places)
        district = sheet.key(roles.district).codes[rows]
        if pairs := [pair for pair in named if pair[1]]:
            key = search.named(pairs)
        else:
            key = search.best(
                lambda found: not are_scattered(Neighbourhood(places, found), district)
            )
        keys[id(sheet)] = sheet, key, {ours[0] for ours, theirs in named if not theirs}
        return list(dict.fromkeys(title for ours, _ in key.pairs for title in ours.titles))

    read = read_stations(results, arguments, find_key, places.sheet.titles(), if_present or {})
    _, key, unchecked = keys[id(read.sheet)]
    notes += read.notes
    stations = Stations(read, key.pairs, places)
    matched = stations.row.copy()
    own_notes: list[str] = []
    unplace_ambiguous(stations, own_notes)
    unplace_early_polls(stations, own_notes)
    is_kept = on_the_map(stations, own_notes)
    notes.append(_what_matched(stations, str(key), matched, is_kept))
    check_join(stations, str(key), unchecked, notes)
    notes += own_notes

    district = _districts_of_rows(stations, notes)
    parties, votes = _votes(read, stations, is_kept, notes)
    spread = spread_votes(stations, votes, is_kept, district)
    _note_spreading(stations, spread, notes)
    rows = np.flatnonzero(district >= 0)
    added = _areas_in_the_results(stations, rows)
    added |= _plan_column(read, stations, district, arguments.get("district"), notes)
    added |= _count_columns(read, parties, spread, rows)
    kept = opened.some(rows)
    roles = {role: getattr(read.layout, role) for role in if_present or ()}
    return Joined(kept._replace(sheet=_with_columns(kept.sheet, added, notes)), roles)


def _plan_column(
    read: StationRows, stations: Stations, district: Ints, named: Any, notes: list[str]
) -> dict[str, Labels]:
    """Make the column of districts, from the results or from the map's column that is `named`."""
    rows, sheet = np.flatnonzero(district >= 0), stations.places.sheet
    on_map = [title for title in as_list(named) if title not in read.sheet.header]
    if read.has_several_seats and stations.has_districts:
        notes.append("The results' districts have several seats, so they are no plan to test.")
    elif stations.has_districts:
        return {layout.DISTRICT: Labels(district[rows], stations.district.names)}
    elif len(on_map) == 1 and on_map[0] in sheet.titles():
        return {layout.DISTRICT: sheet.column(on_map[0])[rows]}
    return {}


def _count_columns(
    read: StationRows, parties: list[str], spread: Spread, rows: Ints
) -> dict[str, Labels]:
    """Make the columns of the electorate and of each party's votes, in some rows of the map."""
    added = {}
    if spread.votes[spread.electorate > 0].sum() > _MOSTLY_KNOWN * spread.votes.sum():
        added[layout.ELECTORATE] = typed_labels(spread.electorate[rows].round())
    votes_for = "candidates" if read.has_own_candidates else "unknown"
    added[layout.VOTES_FOR] = Labels.constant(votes_for, len(rows))
    parties = [
        f"{party} (party)" if header_key(party) in _OWN_TITLES else party for party in parties
    ]
    for titles, counts in (
        (parties, spread.votes),
        (map(layout.spread_title, parties), spread.spread),
    ):
        added |= {
            title: typed_labels(own) for title, own in zip(titles, counts[rows].T, strict=True)
        }
    return added


def _what_matched(stations: Stations, key: str, row: Ints, is_kept: Bools) -> str:
    is_matched = is_kept & (row >= 0)
    n_precincts = np.isin(stations.first_of_key, row[is_matched]).sum()
    votes, whole = stations.cast[is_matched].sum(), stations.cast[is_kept].sum()
    return (
        f"Joined the results to {stations.places.sheet.name} by matching {key}. That matches "
        f"{n_precincts:,} of the map's {count(len(stations.places), 'precinct')}, and "
        f"{is_matched.sum():,} of the results' {count(is_kept.sum(), 'station')}, with "
        f"{votes:,.0f} of their {whole:,.0f} votes ({votes / max(whole, 1):.1%})."
    )


def _districts_of_rows(stations: Stations, notes: list[str]) -> Ints:
    """The district of each row of the map, or -1 for a row that is left out."""
    from scipy.spatial import KDTree

    places, is_placed = stations.places, stations.row >= 0
    of_key = np.full(len(places) + 1, -1)  # the last entry is for rows without a key
    of_key[stations.row[is_placed]] = stations.district.codes[is_placed]
    district = np.where(places.has_point, of_key[stations.first_of_key], -1)
    is_empty = (district < 0) & places.has_point
    if not places.are_stations and FILE_NAME in places.sheet.header:
        file = places.sheet.column(FILE_NAME)
        if (is_other := ~np.isin(file.codes, file.codes[district >= 0])).any():
            others = file[is_other].sorted().names
            kind = "Left out {n} of the map with none of the results' stations"
            notes.append(warning(kind, n=count(len(others), "file"), detail=f": {listing(others)}"))
            is_empty &= ~is_other
    if places.are_stations or not is_empty.any():
        return district
    titles = list(dict.fromkeys(title for _, theirs in stations.pairs for title in theirs.titles))
    names = listing(places.sheet.key(titles)[is_empty].text(), 4)
    facts = {"n": count(is_empty.sum(), "precinct"), "detail": f": {names}"}
    if is_empty.mean() > _MOST_EMPTY:
        notes.append(warning("Left out {n} of the map with no votes in the results", **facts))
        return district
    notes.append(warning("Found no votes for {n} of the map, which stay in it", **facts))
    known = np.flatnonzero(district >= 0)
    points = on_a_plane(np.nan_to_num(places.points))
    district[is_empty] = district[known[KDTree(points[known]).query(points[is_empty])[1]]]
    return district


def _areas_in_the_results(stations: Stations, rows: Ints) -> dict[str, Labels]:
    """The results' columns of counties, regions or other plans that the map lacks, in some rows."""
    station_of = np.full(len(stations.places) + 1, -1)
    station_of[stations.row] = np.arange(len(stations))
    station_of[-1] = -1
    own = station_of[stations.first_of_key[rows]]
    found = {}
    for form, column in stations.described.items():
        (title,) = form.titles
        is_new = not (
            form.part or stations.places.sheet.matches(title) or header_key(title) in _OWN_TITLES
        )
        if is_new and stations.names_areas(column, within_districts=False):
            found[title] = stations.sheet.column(title)[stations.source[own]].blanked(own < 0)
    return found


def _votes(
    read: StationRows, stations: Stations, is_kept: Bools, notes: list[str]
) -> tuple[list[str], Floats]:
    """The parties from the largest down, and their votes, (stations, parties)."""
    party = read.party.codes
    totals = np.bincount(party, read.votes * is_kept[stations.of_line])
    order = np.argsort(-totals, kind="stable")[: np.count_nonzero(totals)]
    is_alone = (np.bincount(party, read.is_independent) > 0)[order]
    # Without districts or names, a column of independents would add up to a party.
    can_part = read.layout.candidate or np.ptp(read.sheet.key(read.layout.district).codes)
    is_left_out = is_alone & (is_alone.cumsum() > (_MOST_INDEPENDENTS if can_part else 0))
    if is_left_out.any():
        which = "the smallest independents" if can_part else "independents, who are no party"
        lost = totals[order[is_left_out]].sum()
        notes.append(f"Left out the {lost:,.0f} votes ({lost / totals.sum():.1%}) of {which}.")
    order = order[~is_left_out]
    column = np.full(len(totals), len(order))
    column[order] = np.arange(len(order))
    width = len(order) + 1
    votes = np.bincount(stations.of_line * width + column[party], read.votes, len(stations) * width)
    return read.party.names[order].tolist(), votes.reshape(-1, width)[:, :-1].astype(float)


def _note_spreading(stations: Stations, spread: Spread, notes: list[str]) -> None:
    if n_spread := spread.spread.sum():
        areas = "; ".join(f"{n:,.0f} over {name}" for name, n in spread.by_area.items() if n)
        notes.append(
            f"Spread {count(round(n_spread), 'vote')} ({n_spread / spread.votes.sum():.1%}) that "
            f"have no place of their own, such as postal and early ones: {areas}. Each party's "
            "went where its other votes are."
        )
    if lost := stations.cast[spread.is_lost].sum():
        notes.append(
            warning(
                "Left out {n} ({share:.1%}) of stations that have no place and no known area",
                n=count(round(lost), "vote"),
                share=stations.share_of_votes(spread.is_lost),
                detail=f": {stations.name(spread.is_lost)}",
                remedy=f"To spread them over their districts, name those with {flag('district')}",
            )
        )


def _with_columns(sheet: Sheet, added: dict[str, Labels], notes: list[str]) -> Sheet:
    """The map's table with more columns. Any of its own that has such a title is renamed."""
    taken = {*map(header_key, (*added, layout.DISTRICT))}
    header = [f"map {title}" if header_key(title) in taken else title for title in sheet.header]
    if renamed := [new for old, new in zip(sheet.header, header, strict=True) if old != new]:
        notes.append(f"The map's own columns of the same names are now {listing(renamed, 4)}.")
    return replace(sheet, header=header).with_columns(added)
