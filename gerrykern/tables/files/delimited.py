"""Read CSV and its relatives: find the separator and the header, and split the rows into cells."""

import csv
import io
import re
from contextlib import suppress
from itertools import islice, zip_longest
from typing import NamedTuple

import numpy as np
import pandas as pd

from gerrykern.kernels import prefer_compiled
from gerrykern.support.arrays import Bools, Bytes, Ints
from gerrykern.support.errors import InputError
from gerrykern.support.threads import run, thread_count
from gerrykern.tables.files.encoding import as_utf8
from gerrykern.tables.files.header import HEADER_SEARCH_ROWS, Header, check_given, find_header
from gerrykern.tables.files.unpack import check_cells
from gerrykern.tables.labels import Labels
from gerrykern.tables.options import TableOptions
from gerrykern.tables.sheet import Sheet

_SEPARATORS = ",;\t|"
_DECLARED = re.compile(rb'"?sep=([ -~\t])"?[,;\t]*(?=[\r\n])', re.I)
_NUMBER = re.compile(r"[\d., ]*\d[\d., ]*")
_MOST_COLUMNS = 20_000
#: Each blank line would be filled out to the width of the header.
_LONG_GAP = b"\n" * 20
QUOTE_ADVICE = "Put quotes around a cell that holds the separator, and close every quote."

_BYTES_WORTH_COMPILING = 2**22  # Python splits so many in less time than Numba takes to load
_MANY_BYTES = 2**23
_MOST_THREADS = 4  # every thread scans all the bytes, so more would gain little


def read_delimited(name: str, data: bytes, options: TableOptions, notes: list[str]) -> Sheet:
    """Find the separator and the header, and split the rest into cells."""
    data = as_utf8(name, data, options.encoding, notes).rstrip(b"\x1a")
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if not data.endswith(b"\n"):
        data += b"\n"
    declared = _DECLARED.match(data)
    lines = io.StringIO(data[: 2**20].decode(errors="ignore")).readlines()
    separator, found, rows, ends = _likeliest_start(lines, declared, options)
    start, header, above = found.start, found.names, found.above
    check_given(name, rows, options)
    if len(header) > _MOST_COLUMNS:
        raise InputError(f"{name}: has over {_MOST_COLUMNS:,} columns. Check its line ends.")

    skipped = len("".join(lines[: ends[start]]).encode())
    body, numbers = _without_blank_lines(data[skipped:])
    most = body.count(b"\n")

    def under(header: list[str]) -> tuple[Sheet, list[Labels]]:
        check_cells(name, most * len(header) - len(body), options.max_mb)  # short rows, filled out
        cells = np.frombuffer(body, np.uint8)
        columns = split_columns(name, cells, separator, most, len(header), start)
        own = (np.arange(most) if numbers is None else numbers)[: len(columns[0])] + start + 1
        return Sheet(name, header, columns.__getitem__, own, rows_above=above), columns

    sheet, columns = under(header)
    padded = all(len(row) == len(header) for row in rows[start:] if row)
    if overflow := _overflow(sheet, columns, padded):
        longest = max(line.count(separator.encode()) for line in data.split(b"\n")) + 1
        sheet, _ = under(header + [""] * (min(longest, _MOST_COLUMNS) - len(header)))
        sheet.overflow = overflow
    if b'"' in data:
        _check_quotes(sheet, columns, separator)
    return sheet


class _Start(NamedTuple):
    """The first rows of a file, as one separator splits them."""

    separator: str
    header: Header
    rows: list[list[str]]
    ends: list[int]  # the number of lines before each row


def _likeliest_start(
    lines: list[str], declared: re.Match[bytes] | None, options: TableOptions
) -> _Start:
    """Try each separator, or the `declared` one, and take that which gives the best table."""
    tries = []
    for separator in declared[1].decode() if declared else _SEPARATORS:
        rows, ends = _first_rows(lines, separator)
        if declared and rows:
            rows[0] = []  # the line "sep=;" is no row of the table
        found = find_header(rows, options)
        width = max(map(len, rows), default=0) if options.columns else len(found.names)
        divides_rows = 2 * sum(len(row) > 1 for row in rows) >= sum(map(bool, rows))
        # Decimal commas divide the rows too, but not their header.
        is_even = len({len(row) for row in rows if row}) == 1
        tries.append(
            ((divides_rows, found.score, is_even, width), _Start(separator, found, rows, ends))
        )
    return max(tries, key=lambda attempt: attempt[0])[1]


def _without_blank_lines(body: bytes) -> tuple[bytes, Ints | None]:
    """Shorten long runs of blank lines. If any were, also return each line's old place, from 0."""
    if _LONG_GAP not in body:
        return body, None
    lines = body.split(b"\n")
    kept = [i for i, line in enumerate(lines) if line or not i or lines[i - 1]]
    return b"\n".join(lines[i] for i in kept).removesuffix(b"\n") + b"\n", np.array([*kept, 0])


def _first_rows(lines: list[str], separator: str) -> tuple[list[list[str]], list[int]]:
    """The first rows, and the number of lines before each."""
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    rows, ends = [], [0]
    try:
        for row in islice(reader, HEADER_SEARCH_ROWS):
            rows.append(row)
            ends.append(reader.line_num)
    except csv.Error:  # an open quote; the full parse will say where
        pass
    return rows, ends


def _shifted(named: list[Labels], stray: str, row: int, usual: int) -> bool:
    """Whether a row's cells have slipped: a number is left over, or stands where none should."""
    pairs = ((column.at(row), column.at(usual)) for column in named)
    unlike = (
        a and b and bool(_NUMBER.fullmatch(a)) != bool(_NUMBER.fullmatch(b)) for a, b in pairs
    )
    return bool(_NUMBER.fullmatch(stray)) or any(unlike)


def _named_width(sheet: Sheet, columns: list[Labels]) -> int:
    """The number of columns, less any that are only a separator at the end of the line."""
    width = len(columns) - 1
    while width and not sheet.header[width - 1]:
        if 2 * columns[width - 1].test(str.strip).sum() > len(sheet):
            break
        width -= 1
    return width


def _overflow(sheet: Sheet, columns: list[Labels], padded: bool) -> InputError | None:
    """The error for the first row that ran over the header, if one did.

    `padded` says that the first rows have just as many cells as the header, blank ones included.
    """
    width = _named_width(sheet, columns)
    over = np.any([column.test(str.strip) for column in columns[width:]], axis=0)
    for row in np.flatnonzero(over).tolist():  # a footnote may run over; a row with numbers may not
        if not any(_NUMBER.fullmatch(column.at(row)) for column in columns[1:]):
            continue
        if columns[-1].at(row).strip() or not padded:
            return InputError(
                f"{sheet.place(row)}: has more cells than the header's {width}. {QUOTE_ADVICE}"
            )
        # A remark in a column without a name is harmless, unless it is the end of a shifted row.
        if _shifted(columns[:width], columns[width].at(row), row, int(over.argmin())):
            return InputError(
                f"{sheet.place(row)}: has more cells than the header's {width} names. If a number "
                "or a name was split at the separator, put quotes around it. If the last column "
                "is meant, give it a name in the header."
            )
    return None


def _check_quotes(sheet: Sheet, columns: list[Labels], separator: str) -> None:
    """Refuse cells that swallowed rows."""
    width = _named_width(sheet, columns)
    for column in columns:
        if "\n" in "".join(column.names.tolist()):
            ran_on = column.test(lambda t: "\n" in t and t.count(separator) >= max(width - 1, 2))
            if ran_on.any():
                raise InputError(
                    f"{sheet.place(ran_on.argmax())}: opens a quote that takes in the rows below. "
                    + QUOTE_ADVICE
                )


class _OpenQuoteError(Exception):
    """A quote never closes. The argument is its row, from 0."""


def split_columns(
    name: str, body: Bytes, separator: str, n: int, width: int, start: int
) -> list[Labels]:
    """The columns of at most n rows, and one more for the cells beyond the header."""
    try:
        if not prefer_compiled(len(body) > _BYTES_WORTH_COMPILING):
            with suppress(csv.Error):  # a cell longer than Python's limit
                return _by_python(body, separator, width)
        return _by_kernel(body, separator, n, width)
    except _OpenQuoteError as error:
        row = start + error.args[0] + 1
        raise InputError(
            f"{name}, row {row}: opens a quote that never closes. {QUOTE_ADVICE}"
        ) from None


def _by_python(body: Bytes, separator: str, width: int) -> list[Labels]:
    lines = io.StringIO(body.tobytes().decode() + "\n", newline="\n")
    *rows, last = csv.reader(lines, delimiter=separator, skipinitialspace=separator != " ")
    if last:  # it took in the blank line that was added
        raise _OpenQuoteError(len(rows))
    for row in rows:
        if len(row) > width + 1:
            row[width:] = [next(filter(None, row[width:]), "")]
    # A first row of blanks gives every column its place, and the blank its code of 0.
    columns = zip_longest([""] * (width + 1), *rows, fillvalue="")
    coded = (pd.factorize(np.array(column, dtype=object)) for column in columns)
    return [Labels(codes[1:], names) for codes, names in coded]


def _by_kernel(body: Bytes, separator: str, n: int, width: int) -> list[Labels]:
    from gerrykern.kernels.text import cells

    codes = np.zeros((width + 1, n), np.int64)

    def number(mine: Bools) -> dict[int, Labels]:
        pool = np.empty(len(body) + 1, np.uint8)
        state = np.zeros(4, np.int64)
        owners = np.empty(0, np.int64)
        slots = np.zeros((0, 4), np.int64)
        sizes = np.ones(width + 1, np.int64)
        while state[cells.BYTE] < len(body):
            if (needed := int(state[cells.TEXTS]) + width + 1) > len(owners):
                room = 2 ** max(13, needed.bit_length() + 1)
                owners = np.pad(owners, (0, room - len(owners)))
                old_slots = slots
                slots = np.zeros((2 * room, 4), np.int64)
                cells.move_slots(old_slots, slots)
            tables = (codes, sizes, pool, owners, slots, state)
            if not cells.split_rows(body, ord(separator), mine, *tables):
                raise _OpenQuoteError(int(state[cells.ROW]))
        texts = np.array(pool[: state[cells.POOL]].tobytes().decode().split("\0"), dtype=object)
        order = np.argsort(owners[: len(texts) - 1], kind="stable")
        own = np.split(order, (sizes - 1).cumsum())  # the last text is the blank, which is code 0
        return {
            c: Labels(codes[c, : state[cells.ROW]], texts[np.r_[-1, own[c]]])
            for c in np.flatnonzero(mine).tolist()
        }

    threads = min(thread_count(None), _MOST_THREADS) if len(body) > _MANY_BYTES else 1
    shares = [np.arange(width + 1) % threads == turn for turn in range(threads)]
    found = {c: column for some in run(number, shares, threads) for c, column in some.items()}
    return [found[c] for c in range(width + 1)]
