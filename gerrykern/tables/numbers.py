"""Counts of votes, however their thousands are marked."""

import re
import unicodedata
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gerrykern.support.arrays import Bools, Floats
from gerrykern.support.errors import InputError
from gerrykern.tables.labels import Labels
from gerrykern.tables.marks import NO_COUNT, SPREADSHEET_ERROR
from gerrykern.tables.options import flag
from gerrykern.tables.spelling import plain_words

_MOST_VOTES = 1e18
#: A count of fewer digits than this is under `_MOST_VOTES`, and needs no further check.
_TOO_MANY_DIGITS = 18
#: A file that marks thousands with spaces does so from this number up, if not before.
_ALWAYS_GROUPED = 10_000
#: Cells with spaces that are this many times the largest other count hold two numbers each.
_IMPLAUSIBLY_LARGER = 20


def _form(thousands: str, decimal: str) -> re.Pattern[str]:
    # Groups of two before the last are India's: 12,34,567.
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands} '’]\d{{2,3}})*[{thousands} '’]\d{{3}}"
    fraction = rf"[{decimal}]\d+"
    plain = rf"(?:\d+(?:{fraction})?|{fraction})(?:[eE][-+]?\d+)?"  # 1.200E+03 has no thousands
    return re.compile(rf"[-+]?(?:{plain}|{grouped}(?:{fraction})?)", re.A)


_SHARE = re.compile(r"[-+]?(?=[.,]?\d)(\d{0,3})(?:[.,](\d{1,30}))? ?%?", re.A)
_FORMS = {".": _form(",", "."), ",": _form(".", ",")}


class Counts(NamedTuple):
    """Cells as numbers, NaN where there is none; `garbled` marks text other than a blank."""

    values: Floats
    garbled: Bools


def is_number(cells: Labels) -> Bools:
    """Which cells hold a number in any notation."""
    found = np.fromiter(map(str.isdigit, cells.names), bool, len(cells.names))
    for i in np.flatnonzero(~found):
        found[i] = not all(np.isnan(_parse(cells.names[i], mark)) for mark in _FORMS)
    return cells.by_row(found)


def _parse(text: str, decimal: str) -> float:
    text = unicodedata.normalize("NFKC", text).replace("−", "-")
    if not text.isascii():  # as in the digits of Bengali, Arabic or Thai
        text = "".join(str(unicodedata.decimal(character, character)) for character in text)
    if not _FORMS[decimal].fullmatch(text):
        return np.nan
    digits = re.sub(rf"[^\deE+\-{decimal}]", "", text).replace(",", ".")
    value = float(digits)
    return value if abs(value) < _MOST_VOTES else np.nan


def read_counts(cells: Labels, decimal: str | None, place: Callable[[int], str]) -> Counts:
    """Read a column under one notation. `place` says where a cell is, for a message."""
    names = cells.names.tolist()
    plain = np.fromiter(map(str.isdigit, names), bool, len(names))
    if max(map(len, names), default=0) >= _TOO_MANY_DIGITS or not "".join(names).isascii():
        plain &= [text.isascii() and len(text) < _TOO_MANY_DIGITS for text in names]
    values = np.full(len(names), np.nan)
    garbled = np.zeros(len(names), bool)
    values[plain] = list(map(int, cells.names[plain]))
    if len(rest := np.flatnonzero(~plain & (cells.names != ""))):
        rest = rest[np.bincount(cells.codes, minlength=len(names))[rest] > 0]
    if len(rest):
        point, comma = (np.array([_parse(names[i], mark) for i in rest]) for mark in ".,")

        def example(which: Bools) -> str:
            code = rest[which.argmax()]
            return f"{place(int((cells.codes == code).argmax()))} has {names[code]!r}"

        values[rest] = (
            {".": point, ",": comma}[decimal] if decimal else _agreed(point, comma, example)
        )
        # "625 331" is two numbers in a table whose other large counts have no such spaces.
        spaced = np.array([" " in name for name in names]) & ~np.isnan(values)
        if spaced.any() and decimal is None:
            unspaced = np.nan_to_num(values[cells.codes[~spaced[cells.codes]]])
            n = spaced[cells.codes].sum()
            least = values[spaced].min()
            others_lack_spaces = (unspaced >= _ALWAYS_GROUPED).sum() > n
            dwarf_the_others = (
                len(unspaced) > 2 * n and least > _IMPLAUSIBLY_LARGER * unspaced.max()
            )
            if others_lack_spaces or dwarf_the_others:
                values[spaced] = np.nan
        texts = cells.names[rest].tolist()
        blank = [
            NO_COUNT.fullmatch(words) and not SPREADSHEET_ERROR.fullmatch(text) and "?" not in text
            for text, words in zip(texts, plain_words(texts), strict=True)
        ]
        garbled[rest] = np.isnan(values[rest]) & ~np.array(blank, bool)
    return Counts(values[cells.codes], cells.by_row(garbled))


def read_figures(cells: Labels, decimal: str | None) -> Floats:
    """A column of counts that only serves as a check: NaN where a cell cannot be read."""
    if len(cells) < len(cells.names):  # a few rows of a large column
        used, codes = np.unique(cells.codes, return_inverse=True)
        cells = Labels(codes, cells.names[used])
    try:
        return read_counts(cells, decimal, str).values
    except InputError:
        return np.full(len(cells), np.nan)


def read_shares(cells: Labels) -> tuple[Floats, Floats]:
    """A column of fractions or percentages as written, and the unit of each one's last digit."""
    found = [_SHARE.fullmatch(name) for name in cells.names]
    digits = [m.groups("") if m else None for m in found]
    values = np.array([float(f"0{each[0]}.{each[1]}") if each else np.nan for each in digits])
    units = 10.0 ** -np.array([len(each[1]) if each else np.nan for each in digits])
    return values[cells.codes], units[cells.codes]


def _agreed(point: Floats, comma: Floats, example: Callable[[Bools], str]) -> Floats:
    """Choose between the readings with a decimal point and with a decimal comma.

    Both can read 1.234 and 1,234. Votes are whole, so those are thousands, unless other cells
    show the same mark in use for fractions.
    """
    for_point = (np.isnan(comma) & ~np.isnan(point)) | (point > comma)
    for_comma = (np.isnan(point) & ~np.isnan(comma)) | (comma > point)
    if for_point.any() and for_comma.any():
        raise InputError(
            f"{example(for_comma)}, and {example(for_point)}: which mark is for thousands and "
            f"which for fractions cannot be told. Give {flag('decimal')}, or write plain counts."
        )
    return comma if for_comma.any() else point
