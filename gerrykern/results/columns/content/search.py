"""Know columns by their content, where their titles do not say enough.

A reading that the file's own figures confirm, and that has no rival, is used. Any other is offered.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from enum import IntEnum
from typing import Any

import numpy as np

from gerrykern.results.columns.content.finding import Finding, Roles
from gerrykern.results.columns.content.long import find_long
from gerrykern.results.columns.content.profiles import Column
from gerrykern.results.columns.content.wide import find_wide
from gerrykern.results.columns.guess import Guess, UnknownColumnsError
from gerrykern.results.filters import each_filter, rows_with
from gerrykern.results.options import Options, UndecidedError
from gerrykern.results.publishers.layout import CHECKS, Layout
from gerrykern.results.text import vocabulary as words
from gerrykern.support.errors import InputError, listing
from gerrykern.tables.notes import note
from gerrykern.tables.options import flag, flag_with
from gerrykern.tables.sheet import Sheet

#: The first so many rows are enough to show what the columns are.
_ROWS_EXAMINED = 200_000
#: Of the columns of counts that have gaps, only so many are tried on their own rows.
_MOST_GAPPED = 4
_NEEDED = (
    "A table needs a row for each candidate, with three columns like these:",
    "  district,party,votes",
    "  Northfield,Amber,5120",
    "  Northfield,Teal,4875",
)
#: A column of counts is tried on its own rows if more than this share of them lack a count.
_FEWEST_GAPS = 0.1
#: It is not tried if this share do, which leaves too little of the table.
_MOST_GAPS = 0.8


class SignOfResults(IntEnum):
    """What shows that a table holds results, from the weakest sign to the strongest."""

    #: Numbers that may be votes, votes of parties or of named people, or the usual titles.
    NONE, NUMBERS, PARTIES, PEOPLE, TITLES = range(5)


def by_content(
    sheet: Sheet, given: Roles, options: Options, unknown: UnknownColumnsError, notes: list[str]
) -> Roles:
    """Find by content the roles that titles left `unknown`. Stop unless they are beyond doubt."""
    found = find_reading(sheet, given, options)
    if found is None:
        raise UndecidedError(str(unknown), *_NEEDED)
    if found.rivals:
        raise UndecidedError(" ".join([str(unknown), *found.rivals]))
    new = {role: titles for role, titles in found.roles.items() if titles and role not in given}
    if found.doubts or not found.confirmations:
        flags = {"parts" if role == "precincts" else role: list(new[role]) for role in new}
        flags = {role: titles for role, titles in flags.items() if role not in CHECKS}
        causes = [str(unknown)]
        if "parties" in flags:
            flags["parties"] = _as_ranges(new["parties"], sheet.header)
            causes.append(
                f"If each party has a column, as {listing(new['parties'], 4)} suggest, name those "
                f"with {flag('parties')}, as in {flag_with('parties', *flags['parties'])}."
            )
        if not found.confirmations:
            causes.append("No figure in the file confirms a guess.")
        remedy_flags: dict[str, Any] = dict(flags)
        if found.exclude:
            remedy_flags["exclude"] = found.exclude
        message = " ".join([*causes, *found.doubts])
        raise UndecidedError(message, **remedy_flags)
    described = Layout(**{role: new[role] for role in new if role not in CHECKS}).describe()  # type: ignore[arg-type]
    confirmed = f"The votes read agree with {' and '.join(found.confirmations)}"
    notes.append(note("Took columns by their content", detail=f": {described}", remedy=confirmed))
    if len(districts := new.get("district", ())) > 1:
        kind = "Counted every {title!r} as part of one election"
        remedy = "If each elects its own legislature, name that column with --election"
        notes.append(note(kind, title=districts[0], remedy=remedy))
    return given | new


def columns_of(sheet: Sheet, options: Options, most_rows: int = _ROWS_EXAMINED) -> list[Column]:
    """Profile the columns that have cells, in the rows that pass the filters and are no totals."""
    keep = np.sum([~sheet.column(i).is_blank() for i in range(len(sheet.header))], axis=0) > 1
    for title, values, wanted in each_filter(options):
        keep &= rows_with(sheet, str(title), values) == wanted
    for column in map(sheet.column, sheet.titles()):
        is_aside = column.means(words.NO_CANDIDATE_OR_TOTAL)
        # Totals and spoilt ballots would blur every pattern, and are never most of the rows.
        keep &= ~is_aside | (2 * np.bincount(column.codes)[column.codes] > len(sheet))
    rows = np.flatnonzero(keep)[:most_rows]
    columns = [
        Column(t, sheet.column(t)[rows], sheet.find(t), options.decimal) for t in sheet.titles()
    ]
    return [column for column in columns if not column.is_empty.all()]


def find_reading(sheet: Sheet, given: Roles, options: Options) -> Finding | None:
    """The best reading of the rows that the caller's filters leave, as a long or a wide table."""
    columns = columns_of(sheet, options)
    if len(columns) < 3:
        return None
    guess = Guess(sheet, given)
    usual = {
        role: guess.usual(role) for role in ("election", "district", "party", "votes", "candidate")
    }
    readings = []
    for attempt in _attempts(columns, given, usual):
        if attempt and attempt.roles.get("district"):
            if attempt.confirmations:
                return attempt
            readings.append(attempt)
    return next(iter(readings), None)


def _attempts(columns: list[Column], given: Roles, usual: Roles) -> Iterator[Finding | None]:
    """Try the ways to read a table, from the most usual kind to the least."""
    if "parties" in given:
        yield find_wide(columns, usual | given)
        return
    yield find_long(columns, given, usual)
    if not {"party", "votes"} & given.keys():
        yield find_wide(columns, usual | given)
    # A table may hold primaries too, whose candidates have no votes in the general election.
    gapped = [
        c for c in columns if c.is_whole and _FEWEST_GAPS < np.isnan(c.numbers).mean() < _MOST_GAPS
    ]
    for column in gapped[:_MOST_GAPPED]:
        counted = [each[~np.isnan(column.numbers)] for each in columns]
        yield find_long(counted, given, usual | {"votes": (column.title,)})


def sign_of_results(sheet: Sheet, options: Options) -> SignOfResults:
    """How surely a table's cells show that it holds results."""
    try:
        found = find_reading(sheet, dict(sheet.roles), replace(options, where={}, exclude={}))
    except InputError:
        return SignOfResults.NONE
    if found is None:
        return SignOfResults.NONE
    if found.roles.get("candidate"):
        return SignOfResults.PEOPLE
    is_clear = "party" in found.roles or (
        found.confirmations and not (found.doubts or found.rivals)
    )
    return SignOfResults.PARTIES if is_clear else SignOfResults.NUMBERS


def _as_ranges(titles: Sequence[str], header: list[str]) -> list[str]:
    """Neighbouring columns as "first..last"."""
    first, last = header.index(titles[0]), header.index(titles[-1])
    is_plain = not any("," in title or ".." in title for title in (titles[0], titles[-1]))
    if is_plain and header[first : last + 1] == list(titles):
        return [f"{titles[0]}..{titles[-1]}"]
    return list(titles)
