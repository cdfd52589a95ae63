"""Heading rows that divide a table, as columns that say which heading each row is under."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from gerrykern.results.text.vocabulary import TOTAL, YEAR
from gerrykern.tables.labels import Labels
from gerrykern.tables.sheet import Sheet
from gerrykern.tables.spelling import plain_words

PLAIN = "heading"
_KEYED = re.compile(r"([^\W\d][^:\d]{0,40}?) ?: ?(.+)")
_REMARK = re.compile(r"(?i)(notes?|nb|sources?|uwaga|remarks?)\b|[*†\[(©]")
_DATE = re.compile(
    r" ?\b(\d+(st|nd|rd|th)?|(jan|febr?)(uary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?"
    r"|(sept?|nov|dec)(ember)?|oct(ober)?|(mon|tues|wednes|thurs|fri|satur|sun)day)\b"
)
_OF_A_POLL = re.compile(r"|(\w+ ){0,3}(elections?|wybory|\w*wahl|results?|year|date)( \w+){0,2}")
_MOST_KEYS = 8
#: In a table of more columns than this, a row with just two filled cells may be a heading.
_NARROW_TABLE = 4


def with_headings(sheet: Sheet) -> Sheet:
    """The sheet with a column for each kind of heading.

    "Date: 2001-05-01" makes a column called Date. Other headings go in one called heading.
    """
    found: dict[str, list[tuple[int, str]]] = {}
    headings = _headings(sheet)
    forms = Counter(_without_date(text) for text in (*sheet.above, *(text for _, text in headings)))
    for row, text in headings:
        # A lone remark may mention a year, and divides nothing.
        if (
            not YEAR.search(text)
            or forms[_without_date(text)] > 1
            or _OF_A_POLL.fullmatch(_without_date(text))
        ):
            key, value = _key_and_value(text)
            found.setdefault(key, []).append((row, value))
    added = {}
    for key, entries in list(found.items())[:_MOST_KEYS]:
        rows, values = zip(*entries, strict=True)
        under = np.searchsorted(rows, np.arange(len(sheet)), side="right")
        title = f"{key} ({PLAIN})" if sheet.matches(key) else key
        added[title] = Labels.merged(under, [_first_heading(sheet, key, values), *values])
    return replace(sheet.with_columns(added), headings=tuple(added)) if added else sheet


def _without_date(text: str) -> str:
    """A heading without its date."""
    return _DATE.sub("", plain_words([text])[0]).strip()


def _key_and_value(text: str) -> tuple[str, str]:
    keyed = _KEYED.fullmatch(text)
    return (keyed[1], keyed[2]) if keyed else (PLAIN, text)


def _first_heading(sheet: Sheet, key: str, values: tuple[str, ...]) -> str:
    """Find the heading of the table's first part, which may stand above the header."""
    above = [value for kind, value in map(_key_and_value, sheet.above) if kind == key]
    dated = [value for value in above if YEAR.search(value)] if YEAR.search(values[0]) else []
    return (dated or above or [""])[-1]


def _names_poll(text: str) -> bool:
    """Whether a cell names an election with its year, as "General election 2001" does."""
    return bool(
        YEAR.search(text) and _without_date(text) and _OF_A_POLL.fullmatch(_without_date(text))
    )


def _sparse_rows(sheet: Sheet) -> list[int]:
    """List the rows that have one or two filled cells, and a fuller row somewhere below them."""
    if len(sheet.header) < 3 or not any(sheet.column(c).is_blank().any() for c in range(3)):
        return []
    rows, filled = np.arange(len(sheet)), np.zeros(len(sheet), np.int8)
    for c in range(len(sheet.header)):  # most rows drop out within three columns
        filled += ~sheet.column(c)[rows].is_blank()
        rows, filled = rows[filled <= 2], filled[filled <= 2]
        if not len(rows):
            return []
    last_full = np.delete(np.arange(len(sheet)), rows).max(initial=-1)
    return rows[(filled > 0) & (rows < last_full)].tolist()


def _headings(sheet: Sheet) -> list[tuple[int, str]]:
    """Find the rows that are headings, and the text of each.

    A heading has text in one cell, or a key and its value in two, as "Date:" and "2001-05-01".
    Remarks and totals are no headings, and nor is anything below the last row of results.
    """
    width, found = len(sheet.header), []
    for row in _sparse_rows(sheet):
        cells = [text for c in range(width) if (text := sheet.column(c).at(row))]
        text = " ".join(cells)
        heading = len(cells) == 1 or cells[0].endswith(":")
        # In a wide table, the other cell may be a row's number, or the file's name.
        if not heading and width > _NARROW_TABLE and (dated := list(filter(_names_poll, cells))):
            heading, text = True, dated[0]
        if text.isdigit():  # a bare sum, unless it is a year at the start of its row
            heading = bool(YEAR.fullmatch(sheet.column(0).at(row)))
        if heading and not (_REMARK.match(text) or TOTAL.fullmatch(text.lower())):
            found.append((row, text))
    return found
