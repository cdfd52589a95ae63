"""Each district's electorate: the number of people entitled to vote there."""

import numpy as np

from gerrykern.results.rows.reading import Rows, SheetReading
from gerrykern.results.text.titles import KIND_OF_BALLOT
from gerrykern.support.arrays import Bools, Floats, Ints
from gerrykern.support.errors import InputError, shortened
from gerrykern.support.groups import first_rows, group_max, turns, varies
from gerrykern.tables.labels import group_ids
from gerrykern.tables.notes import note
from gerrykern.tables.numbers import read_counts, read_figures
from gerrykern.tables.options import flag
from gerrykern.tables.spelling import header_key

_UNKNOWN = "so the seats of parties that stood there are not split into apportionment and turnout"


def read_electorates(read: Rows, kept: Rows, reading: SheetReading) -> Floats | None:
    """The electorate of each `kept` candidate's district, or NaN. `read` is before any rule.

    A fault stops the reading if the caller named the column. In a column that was only found,
    it costs the electorate of that district and a note.
    """
    if not reading.layout.electorate:
        return None
    title = reading.layout.electorate[0]
    asked = bool(reading.options.roles.get("electorate"))
    cast = np.bincount(kept.race, kept.votes, read.race.max() + 1)
    rows = read[cast[read.race] > 0]
    cells = reading.sheet.column(title)[rows.source]
    try:
        values, garbled = read_counts(
            cells, reading.options.decimal, lambda i: reading.sheet.place(rows.source[i])
        )
    except InputError as error:
        if asked:
            raise
        kind = "Did not use the electorates in {title!r}"
        cause = str(error).removesuffix(".")
        reading.notes.append(note(kind, title=title, remedy=cause))
        return None

    def faulty(which: Bools, cause: str) -> Bools:
        if asked and which.any():
            raise reading.refuse(
                rows,
                which,
                f"has {cause} in column {title!r} "
                f"({shortened(cells.at(which.argmax()), 40)!r}). "
                f"Correct it, leave it blank, or name another column with {flag('electorate')}.",
            )
        return rows.race_total(which) > 0

    bad = faulty(garbled | (values < 0), "an electorate that is not a count")
    values = np.where(values > 0, values, -np.inf)  # a 0 stands for "not known"
    found, differs = _of_districts(rows, values, cast[rows.race], reading)
    bad |= faulty(differs, "two different electorates")
    too_few = (values > 0) & (found > 0) & (found < cast[rows.race])
    bad |= faulty(too_few, "an electorate smaller than its votes")

    unknown = ~(found > 0) & ~bad
    reading.note_races(rows, unknown, f"Found no electorate for {{}}, {_UNKNOWN}")
    why = "is no count, differs between rows or is under the votes cast"
    reading.note_races(rows, bad, f"Did not use the electorate of {{}}, which {why}, {_UNKNOWN}")
    by_race = np.full(len(cast), np.nan)
    by_race[rows.race] = np.where(unknown | bad, np.nan, found)
    return by_race[kept.race]


def _of_districts(
    rows: Rows, values: Floats, cast: Floats | Ints, reading: SheetReading
) -> tuple[Floats, Bools]:
    """Return the electorate of each row's district, and whether the row's own figure conflicts."""
    found = group_max(rows.race, values)[rows.race]
    known = values > 0
    differs = known & (values != found)
    too_few = (found > 0) & (found < cast)
    parts = _parts(rows, reading)
    divided = rows.race_total(varies(rows.race, parts)) > 0
    if ((differs | too_few) & divided).any():  # then the column counts each part's own voters
        own = group_max(parts, values)
        race_of_part = rows.race[first_rows(parts)]
        idle = np.bincount(parts, np.nan_to_num(rows.votes)) == 0
        found = np.bincount(race_of_part, np.where(idle, own.clip(0), own)).astype(float)[rows.race]
        differs = known & (values != own[parts])
        reading.note_races(rows, divided, "Summed the electorates of precincts or parts in {}")
    else:
        message = "Took the electorate that its parts repeat for the whole district's in {}"
        reading.note_races(rows, divided & known, message)
    return found, differs


def electorates_of_parts(lines: Rows, reading: SheetReading) -> Floats | None:
    """Put each part's electorate on one of its lines. Share a whole district's out by the votes."""
    if not reading.layout.electorate:
        return None
    cells = reading.cells(reading.layout.electorate[0], lines)
    values = np.nan_to_num(read_figures(cells, reading.options.decimal)).clip(0)
    parts = _parts(lines, reading)
    is_whole = not varies(lines.race, values).any() and parts.max() >= 2 * lines.races(values >= 0)
    if is_whole and (values >= lines.race_total(lines.votes)).all():
        return values * lines.votes / lines.race_total(lines.votes).clip(1)
    if varies(parts, values).any():  # then a station has several tables, each with its own voters
        parts = group_ids(
            parts, lines.source if reading.layout.parties else turns(group_ids(parts, lines.person))
        )
    electorate = np.zeros(len(lines))
    electorate[first_rows(parts)] = group_max(parts, values)
    return electorate


def _parts(rows: Rows, reading: SheetReading) -> Ints:
    """Number the precincts or counties that districts are given in. An undivided one is a part."""
    layout = reading.layout
    # Postal and other kinds of ballot are cast by one electorate.
    kinds = [t for t in layout.precincts if KIND_OF_BALLOT.fullmatch(header_key(t))]
    places = [title for title in (*layout.precincts, *layout.regions) if title not in kinds]
    parts = group_ids(rows.race, *(reading.sheet.column(t).codes[rows.source] for t in places))
    if reading.options.repeats != "sum" or layout.precincts:
        return parts
    # No column names the parts. A wide row is one, and so is each candidate's n-th long row.
    if layout.parties:
        return group_ids(rows.source)
    ticket = group_ids(parts, rows.party.codes, rows.candidate.codes)
    return group_ids(parts, turns(ticket))
