"""Read results as `read_results` does, and keep the rows of the polling stations that it sums."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from gerrykern.results.advice import with_whole_remedy
from gerrykern.results.checks.gate import check_reading
from gerrykern.results.columns.choose import choose_layout
from gerrykern.results.filters import FilterCheck, each_filter, rows_with
from gerrykern.results.inputs import Inputs, SheetResults, options_of, read_sheet
from gerrykern.results.official.choosing import read_officially
from gerrykern.results.official.comparison import as_official
from gerrykern.results.options import Arguments, MendableError, Options, UndecidedError
from gerrykern.results.publishers.layout import Layout
from gerrykern.results.read import given_among, sources_in
from gerrykern.results.rows.cells import seats_of
from gerrykern.results.rows.reading import Rows, SheetReading
from gerrykern.results.rules.electorates import electorates_of_parts
from gerrykern.results.sources import flat_tables
from gerrykern.results.table import Results
from gerrykern.results.text.titles import with_role
from gerrykern.support.arrays import Bools, Floats, Ints
from gerrykern.support.errors import InputError, listing
from gerrykern.support.groups import first_rows, group_max, repeated, varies
from gerrykern.tables.labels import Labels, group_ids
from gerrykern.tables.notes import MISREAD, facts_of, note, of_file, summary, with_bearing
from gerrykern.tables.numbers import is_number
from gerrykern.tables.options import FILE_NAME, as_list, flag, flag_with
from gerrykern.tables.sheet import Sheet, one_below_another, with_file_name

#: The column that makes one district of a table that names none.
_NO_DISTRICT = "no district"
#: The reader's notes that begin so would mislead, or say nothing, about stations.
_GO_WITHOUT_SAYING = ("Found no election column", "Summed {n} of precincts or parts")
#: One district may lie in up to this share of a map's counties or other regions.
_MOST_REGIONS = 0.6
#: A column tells ballots apart if some values that are each at this share of the repeated stations
#: divide this share of their rows evenly.
_NEARLY_ALL = 0.8
#: Given a table, its layout and a row for each station, this names the columns of its key.
KeyFinder = Callable[[Sheet, Layout, Ints], list[str]]


class StationRows(NamedTuple):
    """One entry for each candidate at each polling station."""

    sheet: Sheet
    layout: Layout
    source: Ints  # the row of the sheet
    #: This is None if the table has no districts that are larger than its stations.
    district: Labels | None
    party: Labels
    is_independent: Bools
    votes: Floats
    #: A station's electorate stands in one of its entries, and the others have 0.
    electorate: Floats | None
    has_own_candidates: bool
    has_several_seats: bool
    notes: list[str]


def read_stations(
    source: Any,
    arguments: Mapping[str, Any],
    find_key: KeyFinder,
    map_titles: list[str],
    if_present: Mapping[str, list[str]],
) -> StationRows:
    """The stations of one election. A district that is named may be one of the `map_titles`.

    The roles in `if_present` apply only if the results have their columns.
    """
    given, sources = given_among(arguments), sources_in(source)
    if any(isinstance(each, Results) for each in sources):
        raise InputError(
            "These results are already summed by district. Give the files that they were read from."
        )
    options_of(given)
    inputs = _StationInputs(sources, given, find_key, map_titles)
    if if_present:
        sheet = inputs.one_table(options_of(given, trees=inputs.trees), [])
        given = {
            role: names for role, names in if_present.items() if all(map(sheet.has, names))
        } | given
    if "official" in given:
        results = read_officially(inputs, given, as_official(given["official"]))
    else:
        try:
            results = inputs.read(given)
        except MendableError as error:
            whole = with_whole_remedy(error, sources, given, inputs.read, "plans join")
            more = ["Add --map and --out to it."] if whole.lines[-1].startswith("gerrykern") else []
            raise InputError(*whole.lines, *more) from None
    if faults := with_bearing(results.notes, MISREAD):
        raise InputError(f"{inputs.name}: {replace(faults[0], is_warning=False).text()}")
    notes = [
        text for text in results.notes if not facts_of(text).kind.startswith(_GO_WITHOUT_SAYING)
    ]
    return inputs.stations[id(results)][1]._replace(notes=summary(notes)[0])


class _StationInputs(Inputs):
    """Reads all the files as one table, in which the key's columns name the districts' parts."""

    def __init__(
        self, sources: list[Any], given: Arguments, find_key: KeyFinder, map_titles: list[str]
    ) -> None:
        super().__init__(sources, given)
        self.find_key, self.map_titles = find_key, map_titles
        self.has_known_layouts = True  # so that official seats check the reading, and seek no other
        #: Each reading that was tried, with its stations.
        self.stations: dict[int, tuple[Results, StationRows]] = {}

    def read(self, given: Mapping[str, Any]) -> Results:
        options, notes = options_of(given, trees=self.trees, by_station=True), list(self.notes)
        sheet, layout = self._with_layout(self.one_table(options, notes), options, notes)
        one_each = _one_row_of_each_station(sheet, layout, options)
        key = self.find_key(sheet, layout, one_each)
        district = sheet.key(layout.district).codes[one_each]
        station = group_ids(district, sheet.key(key).codes[one_each])
        has_districts = 1 < len(np.unique(district)) <= (station.max() + 1) / 2
        parts = [t for t in key if varies(district, sheet.column(t).codes[one_each]).any()]
        spanned = [
            t for t in layout.regions if _is_spanned(sheet.column(t).codes[one_each], district)
        ]
        layout = replace(
            layout,
            precincts=tuple(dict.fromkeys([*layout.precincts, *parts])),
            dividers=tuple(title for title in layout.dividers if title not in spanned),
        )

        reading = SheetReading(sheet, layout, options, notes)
        unused = {alias for alias in (*self.aliases, *self.allies) if not alias.repair}
        read = read_sheet(reading, given.get("name", "results"), self.aliases, self.allies, unused)
        _check_one_ballot(read.lines, reading, key)
        if has_districts:
            is_guess = layout.is_guess or "guessed" in given
            check_reading(read.as_read, read.as_labelled, reading, is_guess=is_guess)
        read.results.notes = notes + self.closing_notes(given, unused)
        self.stations[id(read.results)] = read.results, _by_station(read, reading, has_districts)
        return read.results

    def one_table(self, options: Options, notes: list[str]) -> Sheet:
        """All the files' rows."""
        tables = list(flat_tables(self.files, self.joined, options, notes))
        sheets = [table.sheet for table in tables]
        if len(tables) > 1 or FILE_NAME in options.named_columns():
            sheets = [with_file_name(table.sheet, table.name) for table in tables]
        for table in tables:
            notes += (of_file(table.sheet.name, n) if len(tables) > 1 else n for n in table.notes)
        sheet = sheets[0] if len(sheets) == 1 else one_below_another(sheets)
        filters = FilterCheck(options)
        filters.look_in(sheet)
        filters.finish()
        return sheet

    def _with_layout(
        self, sheet: Sheet, options: Options, notes: list[str]
    ) -> tuple[Sheet, Layout]:
        """Choose the layout. Stations need no district, since the map may have the plan."""

        def with_district(table: Sheet, titles: list[str]) -> tuple[Sheet, Layout]:
            own: list[str] = []
            roles = {**options.roles, "district": titles}
            found = choose_layout(table, replace(options, roles=roles), own)
            notes.extend(own)
            return found

        named = as_list(options.roles.get("district"))
        is_on_map = len(named) == 1 and not sheet.has(named[0]) and named[0] in self.map_titles
        titled = with_role(sheet.titles(), "district")
        if not named and not titled:
            # In Australia and New Zealand, an electorate is a district.
            titles = with_role(sheet.titles(), "electorate")
            named = [title for title in titles if not is_number(sheet.column(title)).any()][:1]
        whole = sheet.with_columns({_NO_DISTRICT: Labels.constant("whole map", len(sheet))})
        if is_on_map:
            return with_district(whole, [_NO_DISTRICT])
        try:
            return with_district(sheet, named)
        except UndecidedError:
            if named:
                raise
            with suppress(InputError):
                return with_district(whole, [_NO_DISTRICT])
            if len(titled) != 1:
                raise
        # Left to itself, the guess would take each station for a district.
        return with_district(sheet, titled)


def _one_row_of_each_station(sheet: Sheet, layout: Layout, options: Options) -> Ints:
    """Pick a row for each station that passes the filters: in a long table, one candidate's."""
    is_wanted = np.ones(len(sheet), bool)
    for title, values, keeps in each_filter(options):
        is_wanted &= rows_with(sheet, str(title), values) == keeps
    if not len(rows := np.flatnonzero(is_wanted)):
        raise InputError(f"{sheet.name}: no row meets every filter. Leave one of them out.")
    race = group_ids(sheet.key([*layout.election, *layout.district]).codes[rows])
    person = group_ids(race, sheet.key([*layout.party, *layout.candidate]).codes[rows])
    rank = np.bincount(person)[person] * len(rows) - person
    return rows[rank == group_max(race, rank)[race]]


def _is_spanned(region: Ints, district: Ints) -> bool:
    """Whether districts run across regions. If each numbered its own, most would have a 1."""
    regions_of_district = np.bincount(district[first_rows(group_ids(district, region))])
    return bool(regions_of_district.max() <= _MOST_REGIONS * len(np.unique(region)))


def _check_one_ballot(lines: Rows, reading: SheetReading, key: list[str]) -> None:
    """Stop if most stations are there twice, as they are for two ballots or two elections."""
    layout, sheet = reading.layout, reading.sheet
    station = sheet.key([*layout.district, *key]).codes[lines.source]
    if 2 * np.mean(np.bincount(station, varies(station, lines.election.codes))[station] > 0) > 1:
        raise InputError(
            f"{sheet.name}: has the same stations in the elections "
            f"{listing(lines.election.sorted().names, 4)}. Keep one with {flag('where')}."
        )
    ticket = group_ids(reading.parts(lines), lines.person)
    is_twice = repeated(ticket) & ~lines.is_anonymous
    if reading.options.repeats is not None or 2 * is_twice.sum() <= len(lines):
        return
    n_twice = len(np.unique(ticket[is_twice]))
    for title in reading.spare_titles():
        codes = sheet.column(title).codes[lines.source[is_twice]]
        n_stations = np.bincount(codes[first_rows(group_ids(ticket[is_twice], codes))])
        n_rows = np.bincount(codes)[n_stations >= _NEARLY_ALL * n_twice]
        if len(n_rows) > 1 and len(n_rows) * n_rows.min() >= _NEARLY_ALL * len(codes):
            values = listing(sheet.column(title)[lines.source].sorted().names, 4)
            raise InputError(
                f"{sheet.name}: has most stations once for each {title!r}: {values}. If these are "
                f"different ballots or elections, keep one with {flag('where')}. If they are parts "
                f"of one station, add them up with {flag_with('repeats', 'sum')}."
            )
    kind = "Added up the rows that have the same {titles}, as parts of one station"
    reading.notes.append(note(kind, titles=" and ".join(map(repr, key))))


def _by_station(read: SheetResults, reading: SheetReading, has_districts: bool) -> StationRows:
    """Give each line the district and the party of the candidate that it was summed into."""
    candidates, layout = read.as_labelled, reading.layout
    heir = np.arange(read.as_read.entry.max() + 1)
    for entries, heirs in reading.sums:
        step = np.arange(len(heir))
        step[entries] = heirs
        heir = step[heir]
    place = np.full(len(heir), -1)
    place[candidates.entry] = np.arange(len(candidates))
    lines = read.lines[place[heir[read.lines.entry]] >= 0]
    own = place[heir[lines.entry]]

    district = candidates.district
    if np.ptp(candidates.election.codes):
        district = Labels.joined([candidates.election, district], len(candidates))
    is_named = ~candidates.candidate.is_blank()
    person = group_ids(candidates.party.codes, candidates.candidate.codes)
    local_votes = candidates.votes[is_named & ~repeated(person)].sum()
    seats = seats_of(reading, lines.source)
    party = candidates.party.where(candidates.is_independent, read.party)
    return StationRows(
        sheet=reading.sheet,
        layout=layout,
        source=lines.source,
        district=district[own] if has_districts else None,
        party=party[own],
        is_independent=candidates.is_independent[own],
        votes=lines.votes,
        electorate=electorates_of_parts(lines, reading),
        has_own_candidates=bool(np.ptp(candidates.race) and 2 * local_votes > lines.votes.sum()),
        has_several_seats=bool((seats > 1).any()),
        notes=[],
    )
