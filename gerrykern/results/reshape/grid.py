"""A sheet's top as it was laid out: lines of titles, one or more rows of header, and then cells."""

import re
from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gerrykern.tables import marks
from gerrykern.tables.labels import Labels
from gerrykern.tables.notes import Count, note
from gerrykern.tables.sheet import Sheet
from gerrykern.tables.spelling import plain_words

NUMBER = re.compile(r"[-+]?[\d.,' ]*\d[\d.,' ]*%?")
_MOST_HEADER_ROWS = 4
#: The numbers start within this many rows of the one that was taken for the header.
_ROWS_BELOW = 40
#: In a table of more columns than this, a row with just two filled cells is still a line of title.
_NARROW_TABLE = 4


class Top(NamedTuple):
    """A sheet, divided into its `lines` of titles, its `header` rows and its `body`."""

    lines: list[str]
    header: list[list[str]]
    is_numeric: list[bool]
    body: Sheet


def top_of(sheet: Sheet) -> Top | None:
    """Find where the numbers start, whichever row was taken for the header. None if they do not."""
    width = len(sheet.header)
    upper = [(list(row) + [""] * width)[:width] for row in (*sheet.rows_above, sheet.header)]
    columns = [sheet.column(i)[:_ROWS_BELOW].text().tolist() for i in range(width)]
    rows = upper + list(map(list, zip(*columns, strict=True)))
    numbers = np.array([[bool(NUMBER.fullmatch(cell)) for cell in row] for row in rows])
    if not (per_row := numbers.sum(axis=1)).any():
        return None
    start = int((per_row >= np.median(per_row[per_row > 0]) / 2).argmax())
    # An error stands where a number should, and must not hide its column.
    numbers |= np.array([[bool(marks.SPREADSHEET_ERROR.fullmatch(c)) for c in row] for row in rows])
    is_numeric = (
        numbers[start:].sum(axis=0) > 0.5 * np.array(rows[start:], bool).sum(axis=0)
    ).tolist()
    header: list[list[str]] = []
    first = start
    while first and len(header) < _MOST_HEADER_ROWS:
        row = rows[first - 1]
        if _is_header_row(row, is_numeric, rows[start:]):
            header.insert(0, row)
        elif header and (any(row) or len(header) > 1):
            break
        elif any(row):  # a heading, or a result that has no number
            start = first - 1
        first -= 1
    if not header:
        return None
    lines = [" ".join(filter(None, row)) for row in rows[:first] if any(row)]
    return Top(lines, header, is_numeric, _from_row(sheet, upper, start))


def _is_header_row(row: list[str], is_numeric: list[bool], below: list[list[str]]) -> bool:
    """Whether a row is a header's: it has words over numbers, and its cells do not recur below."""
    over_numbers = [cell for cell, numeric in zip(row, is_numeric, strict=True) if numeric and cell]
    if all(map(marks.NO_COUNT.fullmatch, plain_words(over_numbers))):
        return False
    is_title = bool(row[0]) and sum(map(bool, row)) <= (2 if len(row) > _NARROW_TABLE else 1)
    again = sum(any(cell == each[i] for each in below) for i, cell in enumerate(row) if cell)
    return not is_title and again in (0, sum(map(bool, row)))  # a page's header may come again


def _from_row(sheet: Sheet, upper: list[list[str]], start: int) -> Sheet:
    """The sheet's cells from a row on, counted from the first of the `upper` rows."""
    regained = upper[start:]
    skipped = max(start - len(upper), 0)
    numbers = np.r_[sheet.numbers[0] - np.arange(len(regained), 0, -1), sheet.numbers[skipped:]]

    def cells(i: int) -> Labels:
        own = Labels.merged(np.arange(len(regained)), [row[i] for row in regained])
        return Labels.stacked([own, sheet.column(i)[skipped:]])

    return replace(sheet, cells=cells, numbers=numbers, _columns={})


def with_whole_header(sheet: Sheet, notes: list[str]) -> Sheet:
    """Join a header of several rows. A cell of an upper row spans the blanks to its right."""
    top = top_of(sheet)
    if top is None or top.header == [sheet.header]:
        return sheet
    if len(top.header) > 1:
        notes.append(note("Joined {n} into one header", n=Count(len(top.header), "row")))
    return replace(top.body, header=joined_titles(top.header), rows_above=[[x] for x in top.lines])


def joined_titles(header: list[list[str]]) -> list[str]:
    """One title for each column, from the rows of a header."""
    titles, spanning = [], [""] * len(header)
    for cells in zip(*header, strict=True):
        highest = next((level for level, cell in enumerate(cells) if cell), None)
        if highest is not None:
            spanning[highest:] = cells[highest:]
        titles.append("" if highest is None else " ".join(dict.fromkeys(filter(None, spanning))))
    return titles


def with_distinct_titles(sheet: Sheet) -> Sheet:
    """Number the columns whose titles are blank or shared, so that a flag can name each."""
    uses = Counter(sheet.header)
    header = [
        title if title and uses[title] == 1 else f"{title or 'column'} {i}"
        for i, title in enumerate(sheet.header, 1)
    ]
    return sheet if header == sheet.header else replace(sheet, header=header)
