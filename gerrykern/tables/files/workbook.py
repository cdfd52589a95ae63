"""Workbooks: xlsx, xls and ods."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import takewhile
from typing import Any, NamedTuple

import numpy as np

from gerrykern.support.errors import InputError, listing
from gerrykern.tables.files.faults import Fault, FaultFinder, column_number
from gerrykern.tables.files.header import HEADER_SEARCH_ROWS, Header, check_given, find_header
from gerrykern.tables.files.kinds import refuse_documents
from gerrykern.tables.files.unpack import check_cells
from gerrykern.tables.notes import note
from gerrykern.tables.options import TableOptions
from gerrykern.tables.sheet import Sheet, cell_text, typed_labels

_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_ODS_TAG = re.compile(rb"<\w+:(?:covered-)?table(-row|-cell|)(?=[\s>/])([^>]*)")
_ODS_REPEATS = re.compile(rb"""number-\w+-repeated\s*=\s*["'](\d{1,18})""")
#: Titles say nothing of which sheet has the results unless they give district, party and votes.
_TITLES_NEEDED = 3


class _Book(NamedTuple):
    """A workbook's contents, by the titles of its sheets."""

    grids: dict[str, list[list[Any]]]  # the cells of the sheets that may be wanted
    worksheets: list[str]
    hidden: set[str]


def read_workbook(name: str, data: bytes, options: TableOptions, notes: list[str]) -> list[Sheet]:
    """Read the sheet that was asked for, or the only one with likely titles, or else all."""
    with _readable(name, data):
        grids, worksheets, hidden = _load(name, data, options)
    if data.startswith(b"PK") and b"xl/workbook.bin" in data:
        remedy = "Save it as xlsx to be sure"
        notes.append(note("An error cell of an xlsb file reads as empty", remedy=remedy))
    finder = FaultFinder(data)

    def mark_faults(title: str) -> None:
        with _readable(name, data):
            faults = finder.in_sheet(title, worksheets.index(title))
            _mark_faults(name, faults, grids[title], options, is_zipped=data.startswith(b"PK"))

    sheets = sheets_of_grids(name, grids, options, notes, mark_faults)
    return [replace(sheet, is_hidden=sheet.title in hidden) for sheet in sheets]


def sheets_of_grids(
    name: str,
    grids: dict[str, list[list[Any]]],
    options: TableOptions,
    notes: list[str],
    prepare: Callable[[str], None] = lambda title: None,
) -> list[Sheet]:
    """Choose among titled grids as `read_workbook` does. `prepare` may mend one to be read."""
    headers = {title: find_header(_top(rows), options) for title, rows in grids.items() if rows}
    likely = _likely(name, headers, options)
    if len(likely) == 1:
        continued = _continuations(grids, likely[0], headers[likely[0]])
        for title in continued:
            prepare(title)
            grids[likely[0]] += grids[title]
        if continued:
            kind = (
                "Read {others} as more rows of {title!r}, since they have its columns and no header"
            )
            notes.append(note(kind, title=likely[0], others=listing(continued)))
        if others := [other for other in headers if other not in (*likely, *continued)]:
            kind = "Read the sheet {title!r}, and passed over {others}"
            notes.append(note(kind, title=likely[0], others=listing(others)))
    sheets = []
    for title in likely if len(likely) == 1 else headers:
        prepare(title)
        sheet = _sheet(f"{name}, sheet {title!r}", grids[title], options, len(likely) == 1)
        sheets.append(replace(sheet, title=title, is_likely=title in likely))
    return sheets


def _continuations(grids: dict[str, list[list[Any]]], title: str, header: Header) -> list[str]:
    """List the sheets that continue this one: they follow it, and start with data, not a header."""

    def kinds(row: list[Any]) -> tuple[bool, ...]:
        return tuple(cell_text(cell).replace(",", "").replace(".", "").isdigit() for cell in row)

    usual = {kinds(row) for row in grids[title][header.start :][-HEADER_SEARCH_ROWS:]}
    later = [each for each in list(grids)[list(grids).index(title) + 1 :] if grids[each]]
    firsts = {each: kinds(grids[each][0]) for each in later}
    return list(takewhile(lambda each: any(firsts[each]) and firsts[each] in usual, later))


def _sheet(name: str, rows: list[list[Any]], options: TableOptions, is_chosen: bool) -> Sheet:
    top = _top(rows)
    if is_chosen:
        check_given(name, top, options)
    _, start, header, above = find_header(top, options)
    body, header = rows[start:], header[: len(rows[0])]

    def cells(i: int) -> Any:
        return typed_labels(np.array([cell_text(row[i]) for row in body], dtype=object))

    return Sheet(name, header, cells, np.arange(len(body)) + start + 1, rows_above=above)


def _top(rows: list[list[Any]]) -> list[list[str]]:
    return [[cell_text(cell) for cell in row] for row in rows[:HEADER_SEARCH_ROWS]]


def _likely(name: str, headers: dict[str, Header], options: TableOptions) -> list[str]:
    best = max((header.score for header in headers.values()), default=0)
    likely = [
        title
        for title, header in headers.items()
        if 2 * header.score > best or best < _TITLES_NEEDED
    ]
    if not likely:
        raise InputError(f"{name}: is empty. Give a header and rows of results.")
    return options.likeliest_sheets({title: headers[title].names for title in likely})


@contextmanager
def _readable(name: str, data: bytes) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in the library is no Exception
        refuse_documents(name, data)
        raise InputError(
            f"{name}: cannot be read as a workbook ({error}). Save it again, or as CSV."
        ) from None


def _load(name: str, data: bytes, options: TableOptions) -> _Book:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    if data.startswith(b"PK"):
        check_cells(name, _extent(data), options.max_mb)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    worksheets = [each.name for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    hidden = {e.name for e in book.sheets_metadata if e.visible != SheetVisibleEnum.Visible}
    cells, n_cells = {}, 0
    for title in chosen_titles(name, worksheets, options):
        sheet = book.get_sheet_by_name(title)
        last_row, last_column = sheet.end or (0, 0)
        n_cells += (last_row + 1) * (last_column + 1)
        check_cells(name, n_cells, options.max_mb)
        cells[title] = sheet.to_python(skip_empty_area=False)
    return _Book(cells, worksheets, hidden)


def chosen_titles(name: str, titles: list[str], options: TableOptions) -> list[str]:
    """The title that the caller asks for, or else all of them."""
    if options.sheet is None:
        return titles
    if not (chosen := [t for t in titles if t.casefold() == str(options.sheet).casefold()]):
        raise InputError(f"{name}: has no sheet {options.sheet!r}. Choose from {listing(titles)}.")
    return chosen


def _mark_faults(
    name: str, faults: list[Fault], rows: list[list[Any]], options: TableOptions, *, is_zipped: bool
) -> None:
    """Write error cells and uncalculated formulas into `rows`, as a CSV file would show them."""
    height, width = len(rows), len(rows[0])
    if faults and is_zipped:  # they may lie beyond the last cell that has a value
        height = max(height, *(fault.row + 1 for fault in faults))
        width = max(width, *(fault.column + 1 for fault in faults))
        check_cells(name, height * width, options.max_mb)
        rows += ([] for _ in range(height - len(rows)))
        for row in rows:
            row += [""] * (width - len(row))
    for r, c, text in faults:
        if 0 <= r < height and 0 <= c < width and (is_zipped or rows[r][c] == ""):
            rows[r][c] = text


def _extent(data: bytes) -> int:
    """Count the cells that the sheets span. One far cell takes few bytes, but fills a grid."""
    n_cells = 0
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for part in archive.namelist():
            if part == "content.xml":
                n_cells += _extent_of_ods(archive.read(part))
            elif "worksheets/" in part and (cells := _CELL.findall(archive.read(part))):
                last = max({letters for letters, _ in cells}, key=lambda c: (len(c), c))
                n_cells += column_number(last.decode()) * max(int(row) for _, row in cells)
    return n_cells


def _extent_of_ods(text: bytes) -> int:
    """Count an ods file's cells, with repeated rows and cells, up to the last that has a value."""
    n_cells = row = column = height = width = 0
    for kind, attributes in _ODS_TAG.findall(text):
        times = int(found[1]) if (found := _ODS_REPEATS.search(attributes)) else 1
        if not kind:
            n_cells += height * width
            row = height = width = 0
        elif kind == b"-row":
            row, column = row + times, 0
        else:
            column += times
            if b"value" in attributes or not attributes.endswith(b"/"):
                height, width = row, max(width, column)
    return n_cells + height * width
