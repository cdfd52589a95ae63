"""Read election results as they are published."""

from __future__ import annotations

from collections.abc import Generator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias

import pandas as pd

from gerrykern.results.account import origin
from gerrykern.results.account.notes import note, warning
from gerrykern.results.advice import with_whole_remedy
from gerrykern.results.checks.doubts import warn_of_doubts
from gerrykern.results.checks.places import check_places, place_of
from gerrykern.results.checks.reconcile import reconcile
from gerrykern.results.columns.choose import choose_layout
from gerrykern.results.combine import carry_over, combine, for_contested_seats, under_name
from gerrykern.results.files import load
from gerrykern.results.options import MAX_MB, MendableError, Options, as_list, flag
from gerrykern.results.publishers.layout import ROLES
from gerrykern.results.rows.extract import extract
from gerrykern.results.rows.reading import Rows, SheetReading
from gerrykern.results.rows.years import election_years
from gerrykern.results.rules import contests, lumps, order, parties
from gerrykern.results.rules.aliases import read_aliases
from gerrykern.results.rules.allies import sum_allies
from gerrykern.results.rules.driver import Driver, Rule
from gerrykern.results.rules.electorates import read_electorates
from gerrykern.results.rules.systems import judge_system
from gerrykern.results.rules.unopposed import dropped_with_winners
from gerrykern.results.sources import flat_tables
from gerrykern.results.table import Results, coded, origin_of, with_origin
from gerrykern.results.text.merging import one_spelling
from gerrykern.results.text.spelling import tidied
from gerrykern.support.errors import InputError, listing

#: Results, a path, an open file, a pandas or polars frame, or a list of any but the first.
Readable: TypeAlias = Any
Columns: TypeAlias = str | Sequence[str] | None
_FOR_FILES = ("sheet", "encoding", "decimal", "columns")


def read_results(
    source: Readable,
    election: Columns = None,
    district: Columns = None,
    party: Columns = None,
    votes: Columns = None,
    *,
    parties: Columns = None,
    candidate: Columns = None,
    winner: str | None = None,
    seats: str | None = None,
    electorate: str | None = None,
    name: str | None = None,
    where: Mapping[str, Any] | None = None,
    exclude: Mapping[str, Any] | None = None,
    aliases: Any = None,
    join: Any = None,
    repeats: str | None = None,
    fusion: bool | None = None,
    drop_incomplete: bool = False,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    max_mb: float = MAX_MB,
    columns: Columns = None,
    parts: Columns = None,
    allies: Any = None,
    guessed: bool = False,
) -> Results:
    """Read results into one checked table of candidates. Every argument but `source` is optional.

    Whatever is dropped, merged or guessed is counted in the result's ``notes``. Where two
    readings are possible, an :class:`InputError` names the argument that settles it. A note that
    starts with "Warning:" says where the result may be wrong.

    Parameters
    ----------
    source : path, "-", open file, pandas or polars frame, or a list of these
        CSV or TSV (also gzipped or zipped), xlsx, xls, ods, JSON, XML, Parquet or Stata.
    election, district, party, candidate : str or list of str
        The columns that together name each. With no election column, a file is one election.
    votes : str or list of str
        The column of counts; several are summed.
    parties : list of str
        For a wide table, the column of each party. "first..last" is a range of columns.
    winner : str
        A column that marks winners, or names them. It breaks ties, and checks the result.
    seats : str
        A column of districts' seats. Those with more than one are dropped.
    electorate : str
        A column of the number of people entitled to vote in each district. With it, an audit
        splits the seats that come from district size into apportionment and turnout.
    name : str
        What to call the election, if the results hold just one.
    where, exclude : dict
        Keep, or drop, the rows in which a column has a value, or one of a list of values.
    aliases : dict or path
        Labels to count as another party or a coalition; a file has the columns label, party
        and, if wanted, election. The label of a candidate who has no party may be their name.
    join : path or frame, or a list of them
        More tables, each matched to the rows on the columns that they share, or else on the
        column that holds its ids.
    repeats : {"sum", "separate"}
        Whether a party's several rows in a district are parts to add up, or rival candidates.
    fusion : bool
        Whether one name under several parties in a district is one candidate. By default, it
        is where the file shows that.
    drop_incomplete : bool
        Drop districts where some candidate's votes are missing or unreadable, rather than stop.
    sheet, encoding, decimal : str
        The workbook's sheet or the list in JSON or XML, the text's encoding, and the decimal mark
        ("." or ",").
    max_mb : float
        Refuse a file of more megabytes than this, unpacked.
    columns : list of str
        For a table without a header, the names of all its columns, in order.
    parts : str or list of str
        The columns of counties or polling stations, the widest first. Their rows are added up.
    allies : dict or path
        Like `aliases`, for parties that had one candidate: their votes are added up. A file may
        have a column district, for alliances that held in some districts only.
    guessed : bool
        Warn that the other arguments are a guess. An error's advice sets it where it had a choice.

    Examples
    --------
    >>> import io
    >>> file = io.StringIO("Ward;LAB;CON;Total\\nEast;1.200;900;2.100\\nWest;700;1.050;1.750")
    >>> results = read_results(file, parties=["LAB", "CON"])
    >>> results.parties()[["party", "votes", "seats"]]
      party  votes  seats
    0   CON   1950    1.0
    1   LAB   1900    1.0
    >>> results.notes[0]
    'Took columns by their names: district = Ward.'
    """
    arguments = {name: value for name, value in locals().items() if name != "source"}
    given = {name: value for name, value in arguments.items() if _is_given(name, value)}
    if name is not None:
        name = tidied([str(name)])[0]
        if not name:
            raise InputError(f"{flag('name')} is blank. Give the election a name, or leave it out.")
        given["name"] = name
    _options(given)  # so that a bad argument is refused before any file is read
    if isinstance(source, Results):
        if for_files := [each for each in _FOR_FILES if each in given]:
            raise InputError(
                f"{flag(for_files[0])} says how to read a file, and these results have been read "
                "already. Give it when reading the file."
            )
        if given.keys() <= {"name", "max_mb"}:
            return under_name(source, name) if name else source
    sources = list(source) if isinstance(source, list | tuple | Generator | map) else [source]
    if not sources:
        raise InputError("The list of files is empty. Give at least one.")
    inputs = _Inputs(sources, given)
    try:
        results = inputs.read(given)
    except MendableError as error:
        raise with_whole_remedy(error, sources, given, inputs.read) from None
    return with_origin(under_name(results, name) if name else results, _origin(sources, given))


def _is_given(name: str, value: Any) -> bool:
    if name in ("where", "exclude", "join", *ROLES) and isinstance(value, dict | list):
        return bool(value)
    unset = {"drop_incomplete": False, "guessed": False, "max_mb": MAX_MB}
    return value is not None and not (name in unset and value == unset[name])


def _options(given: Mapping[str, Any]) -> Options:
    columns = given.get("columns")
    listed = columns.split(",") if isinstance(columns, str) else as_list(columns)
    plain = ("where", "exclude", "repeats", "fusion", "drop_incomplete", "max_mb", *_FOR_FILES)
    return Options(
        roles={role: list(map(str, as_list(given.get(role)))) for role in (*ROLES, "parts")},
        **{name: given[name] for name in plain if name in given and name != "columns"},
        columns=tuple(tidied(list(map(str, listed)))),
        named="name" in given,
        has_allies="allies" in given,
    )


def _origin(sources: list[Any], arguments: dict[str, Any]) -> origin.Origin:
    inputs = [origin_of(each) if isinstance(each, Results) else each for each in sources]
    return origin.origin_of_call(
        "gk.read_results", inputs if len(inputs) > 1 else inputs[0], arguments
    )


class _Inputs:
    """The content of every file, taken once, since a stream cannot be read again for advice."""

    def __init__(self, sources: list[Any], given: Mapping[str, Any]) -> None:
        max_mb, join = given.get("max_mb", MAX_MB), given.get("join", [])
        self.notes: list[str] = []
        self.aliases = read_aliases(given.get("aliases"), max_mb, self.notes)
        self.allies = read_aliases(given.get("allies"), max_mb, self.notes, by_district=True)
        joined = list(join) if isinstance(join, list | tuple) else [join]
        self.joined = load.gather_files(joined, max_mb, self.notes)
        self.earlier = [source for source in sources if isinstance(source, Results)]
        frames = [_as_frame(each) if isinstance(each, Results) else each for each in sources]
        self.files = load.gather_files(frames, max_mb, self.notes)

    def read(self, given: Mapping[str, Any]) -> Results:
        """The results under some arguments of `read_results`."""
        asked, notes = _options(given), list(self.notes)
        options = for_contested_seats(asked, self.earlier)
        unused = {alias for alias in (*self.aliases, *self.allies) if not alias.repair}
        parts, places = [], []
        for table in flat_tables(self.files, self.joined, options, notes):
            sheet, layout = choose_layout(table.sheet, options, table.notes)
            if table.prefix and layout.election:
                layout = replace(layout, election_prefix=table.prefix)
            reading = SheetReading(sheet, layout, options, table.notes)
            # Several files stay several elections: one name must not pool them.
            name = given.get("name", table.name) if table.is_only_one else table.name
            part, rows = _read_sheet(reading, name, self.aliases, self.allies, unused)
            parts.append((sheet.name, part))
            if not table.is_only_one:
                places.append(place_of(rows, reading))
        check_places(places, notes)
        results = combine(parts, notes)
        for source in self.earlier:
            carry_over(source, results, asked, [*self.aliases, *self.allies], unused)
        if unused:
            labels = listing(
                sorted(" in ".join(filter(None, (a.label, a.district))) for a in unused)
            )
            kind = "Some aliases went unused, since no party has their labels {labels}"
            results.notes.append(
                note(kind, labels=labels, is_warning=bool(unused & set(self.allies)))
            )
        if given.get("guessed"):
            kind = "The flags are a guess, and the file allows another reading"
            remedy = "Check the seats against the official ones, and then leave out --guessed"
            results.notes.append(warning(kind, remedy=remedy))
        results.notes += [text for source in self.earlier for text in source.notes]
        return results


def _as_frame(results: Results) -> pd.DataFrame:
    electorate = coded(results).electorate
    return results.table if electorate is None else results.table.assign(electorate=electorate)


def _read_sheet(
    reading: SheetReading,
    name: str,
    aliases: list[parties.Alias],
    allies: list[parties.Alias],
    unused: set[parties.Alias],
) -> tuple[Results, Rows]:
    """Apply the rules, in an order that matters: each relies on those before it."""
    sheet, layout, notes = reading.sheet, reading.layout, reading.notes
    rows, filtered = extract(reading, name)
    as_read = rows
    driver = Driver(reading)
    for before, after, what in filtered:
        driver.watch_filter(before, after, what)
    rows = rows.replace(party=one_spelling(rows.party, "party", notes, rows.race))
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
    rows = parties.parties_of_one(rows, reading)
    kind = layout.name or ("wide" if layout.parties else "long")
    layouts = [f"{sheet.name}: {kind}; {layout.describe()}"]
    electorate = read_electorates(as_read, rows, reading)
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
    return results, rows
