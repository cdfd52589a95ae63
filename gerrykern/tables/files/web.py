"""The tables of a saved web page, as grids of text. Nothing in a page is run or fetched."""

import re
from collections import Counter
from dataclasses import dataclass, field
from html.parser import HTMLParser
from typing import Any

from gerrykern.support.errors import InputError
from gerrykern.tables.files.encoding import as_declared, as_utf8
from gerrykern.tables.files.unpack import check_cells
from gerrykern.tables.files.workbook import chosen_titles, sheets_of_grids
from gerrykern.tables.options import TableOptions
from gerrykern.tables.sheet import Sheet

_PAGE = re.compile(rb"(?is)<(!doctype html|html\b|table[\s>].{0,2000}<tr\b)")
_CHARSET = re.compile(rb"""(?i)<meta[^>]*charset=["']?([\w-]+)""")
_HEADINGS = {"caption", "h1", "h2", "h3", "h4", "h5", "h6"}
#: What these hold is no part of a cell's value. Superscripts are marks of footnotes.
_UNSEEN = {"script", "style", "sup"}
#: Browsers let a cell span no more columns than this.
_WIDEST_SPAN = 1000


def is_page(data: bytes) -> bool:
    """Whether a file starts as a web page does."""
    head = data[:4000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return head.startswith(b"<") and bool(_PAGE.search(head))


def read_page(name: str, data: bytes, options: TableOptions, notes: list[str]) -> list[Sheet]:
    """Read a web page's tables as if they were a workbook's sheets, each named by its heading."""
    declared = _CHARSET.search(data[:4000])
    encoding = options.encoding or (declared and as_declared(declared[1].decode(), data, notes))
    parser = _Tables(name, options.max_mb)
    try:
        parser.feed(as_utf8(name, data, encoding or None, notes).decode())
        parser.close()
    except AssertionError as error:  # as Python's parser reports a broken declaration
        raise InputError(f"{name}: is a damaged web page ({error}). Save it again.") from None
    tables = [table for table in parser.tables if len(table.cells) > 1]
    uses = Counter(table.title for table in tables)
    titled = {
        table.title if table.title and uses[table.title] == 1 else f"table {i}": table
        for i, table in enumerate(tables, 1)
    }
    if not titled:
        raise InputError(
            f"{name}: is a web page with no table. If a script draws its results, save the data "
            "that the script loads, which is usually JSON."
        )
    check_cells(name, sum(len(t.cells) * t.width for t in tables), options.max_mb)
    grids = {title: titled[title].grid() for title in chosen_titles(name, list(titled), options)}
    return sheets_of_grids(name, grids, options, notes)


@dataclass
class _Table:
    title: str
    #: For each row, the pieces of text in each column. Cells that span share their pieces.
    cells: list[dict[int, list[str]]] = field(default_factory=list)
    #: The cells that reach down from a row above: their last row, and their pieces.
    spanning: dict[int, tuple[int, list[str]]] = field(default_factory=dict)
    next_column: int = 0
    width: int = 0
    pieces: list[str] = field(default_factory=list)

    def grid(self) -> list[list[Any]]:
        texts = ({c: " ".join("".join(p).split()) for c, p in row.items()} for row in self.cells)
        return [[row.get(c, "") for c in range(self.width)] for row in texts]


class _Tables(HTMLParser):
    def __init__(self, name: str, max_mb: float) -> None:
        super().__init__()
        self.name, self.max_mb, self.n_cells = name, max_mb, 0
        self.tables: list[_Table] = []
        self.open: list[_Table] = []
        self.heading: list[str] = []
        self.within = ""

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in _UNSEEN or (tag in _HEADINGS and (tag == "caption" or not self.open)):
            self.within = tag
            self.heading = self.heading if tag in _UNSEEN else []
        elif tag == "table":
            self.open.append(_Table(" ".join("".join(self.heading).split())))
            self.tables.append(self.open[-1])
        elif self.open and tag in ("tr", "td", "th"):
            self.within, table = "", self.open[-1]
            if tag == "tr" or not table.cells:
                self.start_row(table)
            if tag != "tr":
                self.start_cell(table, dict(attrs))
        elif tag in ("br", "p", "div", "li"):
            self.handle_data(" ")

    def start_row(self, table: _Table) -> None:
        row = len(table.cells)
        table.spanning = {c: span for c, span in table.spanning.items() if span[0] >= row}
        table.cells.append({c: pieces for c, (_, pieces) in table.spanning.items()})
        table.next_column, table.pieces = 0, []
        self.count(len(table.spanning))

    def start_cell(self, table: _Table, attributes: dict[str, str | None]) -> None:
        spans = (re.match(r"\d{1,6}", attributes.get(s) or "") for s in ("rowspan", "colspan"))
        height, width = (max(int(span[0]), 1) if span else 1 for span in spans)
        row, table.pieces = table.cells[-1], []
        for _ in range(min(width, _WIDEST_SPAN)):
            while table.next_column in row:
                table.next_column += 1
            row[table.next_column] = table.pieces
            if height > 1:
                table.spanning[table.next_column] = (len(table.cells) + height - 2, table.pieces)
        table.width = max(table.width, table.next_column + 1)
        self.count(width)

    def count(self, n_cells: int) -> None:
        self.n_cells += n_cells
        check_cells(self.name, self.n_cells, self.max_mb)

    def handle_endtag(self, tag: str) -> None:
        if tag == self.within:
            self.within = ""
        if self.open and tag == "caption":
            self.open[-1].title = " ".join("".join(self.heading).split())
        elif self.open and tag in ("td", "th"):
            self.open[-1].pieces = []
        elif self.open and tag == "table":
            self.open.pop()

    def handle_data(self, data: str) -> None:
        if self.within in _HEADINGS:
            self.heading.append(data)
        elif self.open and not self.within:
            self.open[-1].pieces.append(data)
