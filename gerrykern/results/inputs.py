"""The steps from the caller's files to results, under one set of arguments."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import pandas as pd

from gerrykern.results.checks.doubts import warn_of_doubts
from gerrykern.results.checks.gate import check_reading, check_whole
from gerrykern.results.checks.places import check_places, place_of
from gerrykern.results.checks.reconcile import reconcile
from gerrykern.results.columns.choose import choose_layout
from gerrykern.results.combine import carry_over, combine, for_contested_seats, under_name
from gerrykern.results.filters import FilterCheck, rows_with
from gerrykern.results.options import Arguments, Options
from gerrykern.results.publishers.known import matching_layouts
from gerrykern.results.publishers.layout import ROLES
from gerrykern.results.rows.elections import election_years
from gerrykern.results.rows.extract import extract
from gerrykern.results.rows.reading import Rows, SheetReading
from gerrykern.results.rules import contests, lumps, order, parties
from gerrykern.results.rules.aliases import read_aliases, sum_allies
from gerrykern.results.rules.driver import Driver, Rule
from gerrykern.results.rules.electorates import read_electorates
from gerrykern.results.rules.systems import judge_system
from gerrykern.results.rules.unopposed import dropped_with_winners
from gerrykern.results.sources import flat_tables, possible_tables
from gerrykern.results.table import Results, coded
from gerrykern.results.text.merging import one_spelling
from gerrykern.support.errors import InputError, listing
from gerrykern.tables.files import load
from gerrykern.tables.files.unpack import Content
from gerrykern.tables.labels import Labels
from gerrykern.tables.notes import CONFIRMED, UNCHECKED, facts_of, note, of_file, warning
from gerrykern.tables.options import FILE_NAME, MAX_MB, as_list
from gerrykern.tables.sheet import Sheet, with_file_name
from gerrykern.tables.spelling import tidied

#: The arguments that say how to read a file.
FOR_FILES = ("sheet", "encoding", "decimal", "columns")


def options_of(given: Mapping[str, Any], **more: Any) -> Options:
    """Check some arguments of `read_results`, and gather them as `Options`."""
    columns = given.get("columns")
    listed = columns.split(",") if isinstance(columns, str) else as_list(columns)
    plain = ("where", "exclude", "repeats", "fusion", "drop_incomplete", "max_mb", *FOR_FILES)
    return Options(
        roles={role: list(map(str, as_list(given.get(role)))) for role in (*ROLES, "parts")},
        **{name: given[name] for name in plain if name in given and name != "columns"},
        columns=tuple(tidied(list(map(str, listed)))),
        named="name" in given,
        has_allies="allies" in given,
        has_official="official" in given,
        **more,
    )


class Inputs:
    """The content of every file, taken once, since a stream cannot be read again for advice."""

    def __init__(self, sources: list[Any], given: Mapping[str, Any]) -> None:
        max_mb, join = given.get("max_mb", MAX_MB), given.get("join", [])
        self.sources = sources
        self.trees: dict[object, Any] = {}
        self.notes: list[str] = []
        #: Whether the last reading found a known publisher's layout in every file.
        self.has_known_layouts = False
        self.aliases = read_aliases(given.get("aliases"), max_mb, self.notes)
        self.allies = read_aliases(given.get("allies"), max_mb, self.notes, by_district=True)
        joined = list(join) if isinstance(join, list | tuple) else [join]
        self.joined = load.gather_files(joined, max_mb, self.notes)
        self.earlier = [source for source in sources if isinstance(source, Results)]
        frames = [_as_frame(each) if isinstance(each, Results) else each for each in sources]
        self.files = load.gather_files(frames, max_mb, self.notes)
        first, name = self.files[0]
        self.name = first.name if isinstance(first, Content) else name
        self.name += f" and {len(self.files) - 1:,} more" if len(self.files) > 1 else ""

    def tables(self, given: Arguments) -> list[tuple[Arguments, Sheet]]:
        """Each table that could hold the results, with the arguments that choose it."""
        return possible_tables(self.files, self.joined, options_of(given, trees=self.trees))

    def read(self, given: Mapping[str, Any]) -> Results:
        """The results under some arguments of `read_results`."""
        asked, notes = options_of(given, trees=self.trees), list(self.notes)
        options = for_contested_seats(asked, self.earlier)
        unused = {alias for alias in (*self.aliases, *self.allies) if not alias.repair}
        filters = FilterCheck(options)
        has_new_files = len(self.earlier) < len(self.sources)  # earlier results have met the gate
        parts, places, has_guess, self.has_known_layouts = [], [], False, True
        for table in flat_tables(self.files, self.joined, options, notes):
            self.has_known_layouts &= any(
                each.exact for each in matching_layouts(table.sheet.header)
            )
            name = given.get("name", table.name)
            sheet = table.sheet
            if FILE_NAME in options.named_columns():
                is_election = FILE_NAME in options.roles["election"]
                sheet = with_file_name(sheet, name if is_election else table.name)
            filters.look_in(sheet)
            if table.is_only_one:
                filters.finish()
            wanted = (rows_with(sheet, str(title), v) for title, v in options.where.items())
            if not table.is_only_one and not all(rows.any() for rows in wanted):
                kind = "Passed over the file, since --where keeps none of its rows"
                notes.append(of_file(sheet.name, note(kind)))
                continue
            sheet, layout = choose_layout(sheet, options, table.notes)
            if table.prefix and layout.election:
                layout = replace(layout, election_prefix=table.prefix)
            reading = SheetReading(sheet, layout, options, table.notes)
            part, as_read, _, rows, _ = read_sheet(reading, name, self.aliases, self.allies, unused)
            has_guess |= (is_guess := layout.is_guess or "guessed" in given)
            if has_new_files:
                check_reading(as_read, rows, reading, is_guess=is_guess)
            part.notes = table.notes
            parts.append((sheet.name, part))
            if not table.is_only_one:
                places.append(place_of(rows, reading))
        filters.finish()
        if not parts:
            raise InputError(f"{self.name}: no row meets every --where. Leave one of them out.")
        check_places(places, notes)
        results = combine(parts, notes)
        for source in self.earlier:
            carry_over(source, results, asked, [*self.aliases, *self.allies], unused)
        results.notes += self.closing_notes(given, unused)
        if has_new_files:
            check_whole(results, options, self.name, is_guess=has_guess)
        # The official seats confirmed the earlier results, and not what is now made of them.
        earlier_notes = (text for source in self.earlier for text in source.notes)
        results.notes += [text for text in earlier_notes if facts_of(text).bearing != CONFIRMED]
        return under_name(results, given["name"]) if "name" in given else results

    def closing_notes(self, given: Mapping[str, Any], unused: set[parties.Alias]) -> list[str]:
        """What there is to say of the caller's aliases and flags, once all is read."""
        notes: list[str] = []
        if unused:
            labels = listing(
                sorted(" in ".join(filter(None, (a.label, a.district))) for a in unused)
            )
            kind = "Some aliases went unused, since no party has their labels {labels}"
            notes.append(note(kind, labels=labels, is_warning=bool(unused & set(self.allies))))
        if given.get("guessed"):
            kind = "The flags are a guess, and the file allows another reading"
            remedy = (
                "Give the official seats with --official, or check them and leave out --guessed"
            )
            notes.append(warning(kind, remedy=remedy, bearing=UNCHECKED))
        return notes


class SheetResults(NamedTuple):
    """One sheet's results, and its rows at some stages on the way."""

    results: Results
    #: The rows before any rule.
    as_read: Rows
    #: The candidates' rows, before any are summed.
    lines: Rows
    #: The candidates under the file's labels, and then each one's `party` in the results.
    as_labelled: Rows
    party: Labels


def _as_frame(results: Results) -> pd.DataFrame:
    electorate = coded(results).electorate
    return results.table if electorate is None else results.table.assign(electorate=electorate)


def read_sheet(
    reading: SheetReading,
    name: str,
    aliases: list[parties.Alias],
    allies: list[parties.Alias],
    unused: set[parties.Alias],
) -> SheetResults:
    """Apply the rules, in an order that matters: each relies on those before it."""
    sheet, layout, notes = reading.sheet, reading.layout, reading.notes
    rows, filtered = extract(reading, name)
    as_read = rows
    driver = Driver(reading)
    for before, after, what in filtered:
        driver.watch_filter(before, after, what)
    rows = rows.replace(
        party=one_spelling(rows.party, "party", notes, partial(reading.parts, rows))
    )
    rows = lines = driver.run(rows, *order.TO_LINES)
    summing = partial(sum_allies, allies=allies, unused=unused)
    rows = driver.run(rows, *order.TO_CANDIDATES)
    rows = driver.run(rows, Rule(summing, "Summing allies changed the winner in {}"))
    rows = driver.run(rows, *order.TO_CONTESTS)
    driver.report(rows)

    rows = parties.under_aliases(rows, reading, aliases, unused)
    won = judge_system(rows, contests.decide(rows, reading), reading)
    is_judged = ~rows.election.test(reading.other_systems.__contains__)
    independents = rows[rows.is_independent & (won > 0) & is_judged]
    parties.name_winners(independents[~lumps.warn_of_lumps(independents, reading)], reading)
    reconcile(as_read, lines, rows, won, reading)
    warn_of_doubts(rows, reading)
    as_labelled, rows = rows, parties.parties_of_one(rows, reading)
    kind = layout.name or ("wide" if layout.parties else "long")
    layouts = [f"{sheet.name}: {kind}; {layout.describe()}"]
    electorate = None if reading.options.by_station else read_electorates(as_read, rows, reading)
    years = election_years(rows, reading)
    dropped = dropped_with_winners(reading, aliases, unused, rows.party)
    results = Results(
        election=rows.election,
        district=rows.district,
        party=rows.party,
        votes=rows.votes,
        won=won,
        notes=notes,
        layouts=layouts,
        dropped=[dropped],
        electorate=electorate,
        years=years,
        other_systems=reading.other_systems,
    )
    return SheetResults(results, as_read, lines, as_labelled, rows.party)
