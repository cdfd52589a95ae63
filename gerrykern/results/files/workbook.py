"""Workbooks: xlsx, xls and ods."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from gerrykern.results.account.notes import note
from gerrykern.results.files.faults import column_number, find_faults
from gerrykern.results.files.header import HEADER_SEARCH_ROWS, Header, check_given, find_header
from gerrykern.results.files.kinds import refuse_documents
from gerrykern.results.files.sheet import BYTES_PER_CELL, Sheet, cell_text, typed_labels
from gerrykern.results.files.unpack import check_size
from gerrykern.results.options import Options
from gerrykern.results.publishers.known import matching_layouts
from gerrykern.results.text.spelling import header_key
from gerrykern.results.text.titles import has_role
from gerrykern.support.errors import InputError, listing

_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>')
#: Titles say nothing of which sheet has the results unless they give district, party and votes.
_TITLES_NEEDED = 3


def read_workbook(name: str, data: bytes, options: Options, notes: list[str]) -> list[Sheet]:
    """The one sheet whose titles promise results, or the one asked for, or else all of them."""
    with _readable(name, data):
        grids, worksheets = _load(name, data, options)
    headers = {title: find_header(_top(rows), options) for title, rows in grids.items() if rows}
    likely = _likely(name, headers, options)
    if len(likely) == 1 and (others := [other for other in headers if other not in likely]):
        kind = "Read the sheet {title!r}, and passed over {others}"
        notes.append(note(kind, title=likely[0], others=listing(others)))
    if data.startswith(b"PK") and b"xl/workbook.bin" in data:
        remedy = "Save it as xlsx to be sure"
        notes.append(note("An error cell of an xlsb file reads as empty", remedy=remedy))
    sheets = []
    for title in likely if len(likely) == 1 else headers:
        with _readable(name, data):
            _mark_faults(name, data, title, worksheets.index(title), grids[title], options)
        sheet = _sheet(f"{name}, sheet {title!r}", grids[title], options, len(likely) == 1)
        sheets.append(replace(sheet, title=title, is_likely=title in likely))
    return sheets


def _sheet(name: str, rows: list[list[Any]], options: Options, is_chosen: bool) -> Sheet:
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


def _likely(name: str, headers: dict[str, Header], options: Options) -> list[str]:
    best = max((header.score for header in headers.values()), default=0)
    likely = [
        title
        for title, header in headers.items()
        if 2 * header.score > best or best < _TITLES_NEEDED
    ]
    if not likely:
        raise InputError(f"{name}: is empty. Give a header and rows of results.")
    # A handbook gives one election twice, and the sheet of candidates has no lumps.
    if any(known.wide for title in likely for known in matching_layouts(headers[title].names)):
        wide = bool(options.roles.get("parties"))
        fitting = [title for title in likely if _has_party_column(headers[title].names) != wide]
        likely = fitting if len(fitting) == 1 and len(likely) == 2 else likely
    return likely


def _has_party_column(header: list[str]) -> bool:
    return any(has_role(header_key(title), "party") for title in header)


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


def _load(name: str, data: bytes, options: Options) -> tuple[dict[str, list[list[Any]]], list[str]]:
    """The cells of each sheet that may be wanted, and the titles of all that hold cells."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    if data.startswith(b"PK"):
        _check_extent(name, data, options.max_mb)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    worksheets = [each.name for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    titles = worksheets
    if options.sheet is not None:
        titles = [t for t in titles if t.casefold() == str(options.sheet).casefold()]
        if not titles:
            raise InputError(
                f"{name}: has no sheet {options.sheet!r}. Choose from {listing(worksheets)}."
            )
    cells = {t: book.get_sheet_by_name(t).to_python(skip_empty_area=False) for t in titles}
    return cells, worksheets


def _mark_faults(
    name: str, data: bytes, title: str, position: int, rows: list[list[Any]], options: Options
) -> None:
    """Write error cells and uncalculated formulas into `rows`, as a CSV file would show them."""
    faults = find_faults(data, title, position)
    zipped = data.startswith(b"PK")
    height, width = len(rows), len(rows[0])
    if faults and zipped:  # they may lie beyond the last cell that has a value
        height = max(height, *(fault.row + 1 for fault in faults))
        width = max(width, *(fault.column + 1 for fault in faults))
        check_size(name, height * width * BYTES_PER_CELL, options.max_mb)
        rows += ([] for _ in range(height - len(rows)))
        for row in rows:
            row += [""] * (width - len(row))
    for r, c, text in faults:
        if 0 <= r < height and 0 <= c < width and (zipped or rows[r][c] == ""):
            rows[r][c] = text


def _check_extent(name: str, data: bytes, max_mb: float) -> None:
    """One cell in a far corner is a few bytes in the file, and a whole grid in memory."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for part in archive.namelist():
            if "worksheets/" in part and (cells := _CELL.findall(archive.read(part))):
                last = max({letters for letters, _ in cells}, key=lambda c: (len(c), c))
                columns = column_number(last.decode())
                rows = max(int(row) for _, row in cells)
                check_size(name, rows * columns * BYTES_PER_CELL, max_mb)
