"""Find a workbook's error cells and uncalculated formulas, which calamine gives as empty.

An empty cell means that a party did not stand, so these must be told from it.
"""

import io
import posixpath
import re
import struct
import zipfile
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple
from xml.etree import ElementTree

from gerrykern.tables.marks import SPREADSHEET_ERROR, UNCALCULATED

_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
# An XML parser takes ten times as long as reading the whole workbook, so xlsx is searched as text.
_ROW, _CELL, _FORMULA = (re.compile(rf"<(?:\w+:)?{tag}(?=[\s>/])") for tag in ("row", "c", "f"))
_VALUE = re.compile(r"<(?:\w+:)?v(?:>([^<]*)|\s*/>)")
_FORMULA_END = r"(?:</(?:\w+:)?f>|<(?:\w+:)?f(?:\s[^>]*)?/>)"
_SUSPECT = re.compile(rf"""t=["']e["']|{_FORMULA_END}(?!\s*<(?:\w+:)?v>[^<])""")
_CALCULATED = re.compile(rf"{_FORMULA_END}\s*<(?:\w+:)?v>(?!0?<)")
_XLS_SHEET = re.compile(rb"\x09\x08\x10\x00\x00\x06\x10\x00")
_XLS_ERROR = re.compile(rb"\x05\x02\x08\x00(...\x00)..([\x00\x07\x0f\x17\x1d\x24\x2a])\x01", re.S)
_XLS_FORMULA = re.compile(rb"\x06\x00[\x17-\xff]\x00(...\x00)..(.{8})[\0-\x3f]\x00", re.S)


class Fault(NamedTuple):
    """A cell, counted from 0, and the text to put in it."""

    row: int
    column: int
    text: str


class FaultFinder:
    """Finds the faulty cells of one workbook, whose list of sheets it reads just once."""

    def __init__(self, data: bytes) -> None:
        self.data = data

    def in_sheet(self, title: str, position: int) -> list[Fault]:
        """Find the faults of the worksheet that has this title and this place in the book."""
        if not self.data.startswith(b"PK"):
            return _of_xls(self._xls_parts[position] if position < len(self._xls_parts) else b"")
        if "content.xml" in self._archive.NameToInfo:
            return list(_of_ods(self._ods_tables[title])) if self._ods_tables else []
        if "xl/workbook.xml" not in self._archive.NameToInfo:
            return []
        parts, is_pending = self._xlsx_book
        return _of_xlsx(self._archive.read(parts[title]).decode("latin-1"), is_pending)

    @cached_property
    def _archive(self) -> zipfile.ZipFile:
        return zipfile.ZipFile(io.BytesIO(self.data))

    @cached_property
    def _xls_parts(self) -> list[bytes]:
        return _XLS_SHEET.split(self.data)[1:]

    @cached_property
    def _ods_tables(self) -> dict[str, ElementTree.Element]:
        if b"formula" not in (text := self._archive.read("content.xml")):
            return {}
        tables = ElementTree.fromstring(text).iterfind(".//{*}table")
        return {_attributes(table)["name"]: table for table in tables}

    @cached_property
    def _xlsx_book(self) -> tuple[dict[str, str], bool]:
        """Each sheet's part of the archive, and whether the workbook awaits a calculation."""
        book = ElementTree.fromstring(self._archive.read("xl/workbook.xml"))
        links = ElementTree.fromstring(self._archive.read("xl/_rels/workbook.xml.rels"))
        targets = {each.get("Id"): posixpath.join("/xl", each.attrib["Target"]) for each in links}
        parts = {
            sheet.attrib["name"]: posixpath.normpath(targets[_attributes(sheet)["id"]])[1:]
            for sheet in book.iterfind(".//{*}sheet")
        }
        return parts, any(each.get("fullCalcOnLoad") for each in book.iterfind("{*}calcPr"))


def column_number(letters: str) -> int:
    """1 for column A, and 27 for AA."""
    return sum((ord(letter) - 64) * 26**i for i, letter in enumerate(letters[::-1]))


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {name.rpartition("}")[2]: value for name, value in element.items()}


def _of_xlsx(text: str, pending: bool) -> list[Fault]:
    # Some programs write 0 for every formula, and ask for a calculation when the file is opened.
    pending = pending and not _CALCULATED.search(text)
    if not (pending or _SUSPECT.search(text)):
        return []
    faults = []
    r = 0
    for row in _ROW.split(text)[1:]:
        r = int(_attribute("r", row) or r + 1)
        if not (pending or _SUSPECT.search(row)):
            continue
        c = 0
        for cell in _CELL.split(row)[1:]:
            c = column_number(_attribute("r", cell).rstrip("0123456789")) or c + 1
            kind = _attribute("t", cell)
            value = _VALUE.search(cell)
            shown = (value[1] or "") if value else None
            if kind == "e":
                faults.append(Fault(r - 1, c - 1, shown or "#N/A"))
            elif _FORMULA.search(cell) and kind != "inlineStr":
                empty = shown is None or (shown == "" and kind != "str")
                if empty or (pending and shown == "0"):
                    faults.append(Fault(r - 1, c - 1, UNCALCULATED))
    return faults


def _attribute(name: str, tag: str) -> str:
    found = re.search(rf"""\s{name}=["']([^"']*)""", tag.partition(">")[0])
    return found[1] if found else ""


def _of_ods(table: ElementTree.Element) -> Iterator[Fault]:
    r = 0
    for row in table.iterfind(".//{*}table-row"):
        c = 0
        for cell in row:
            facts = _attributes(cell)
            shown = "".join(text for line in cell.iterfind("{*}p") for text in line.itertext())
            if "formula" in facts and (
                facts.get("value-type") == "error" or SPREADSHEET_ERROR.fullmatch(shown)
            ):
                yield Fault(r, c, shown if SPREADSHEET_ERROR.fullmatch(shown) else "#N/A")
            elif "formula" in facts and "value-type" not in facts and not len(cell):
                yield Fault(r, c, UNCALCULATED)
            c += int(facts.get("number-columns-repeated", 1))
        r += int(_attributes(row).get("number-rows-repeated", 1))


def _of_xls(part: bytes) -> list[Fault]:
    """Find an xls sheet's faults by their bytes. A chance match fills only an empty cell."""
    errors, formulas = _XLS_ERROR.findall(part), _XLS_FORMULA.findall(part)
    special = [(place, value) for place, value in formulas if value.endswith(b"\xff\xff")]
    errors += [(place, value[2:3]) for place, value in special if value[0] == 2]
    found = [(place, _ERRORS.get(code[0], "#N/A")) for place, code in errors]
    empty = [place for place, value in special if value[0] == 3]
    if len(empty) == len(formulas):  # as programs write them that cannot calculate
        found += [(place, UNCALCULATED) for place in empty]
    return [Fault._make((*struct.unpack("<HH", place), text)) for place, text in found]
