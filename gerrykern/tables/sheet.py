"""A table of text cells under a header, whatever it came from."""

import datetime
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from gerrykern.support.arrays import Ints
from gerrykern.support.errors import InputError, listing
from gerrykern.support.text import encodable
from gerrykern.tables.labels import Labels
from gerrykern.tables.options import FILE_NAME, MissingColumnError
from gerrykern.tables.spelling import header_key, header_keys, tidied

#: What a cell is taken to cost in memory, for the limit on a file's size.
BYTES_PER_CELL = 8


@dataclass(eq=False)
class Sheet:
    """`cells(i)` gives the column under ``header[i]``; it is called only for those needed."""

    name: str
    header: list[str]
    cells: Callable[[int], Labels]
    #: Each row's number, as a spreadsheet would show it.
    numbers: Ints
    #: Cells that stand for a blank.
    missing: tuple[str, ...] = ()
    #: The rows above the header.
    rows_above: Sequence[Sequence[str]] = ()
    #: Columns that the file does not have as such: they were made from its other cells.
    derived: tuple[str, ...] = ()
    #: Each row's file, if the sheet is made of several.
    origins: Labels | None = None
    #: Its name within a workbook, or its path within JSON or XML.
    title: str = ""
    #: False for a workbook's sheet whose titles promise much less than another's.
    is_likely: bool = True
    is_hidden: bool = False
    #: For a list in a tree: the columns that are its own, and the holders whose list is empty.
    own_titles: tuple[str, ...] = ()
    childless: tuple[str, ...] = ()
    #: The error for rows that are longer than the header, unless those turn out to be blocks.
    overflow: InputError | None = None
    #: What reshaping has found out: the columns of some roles, and those made from heading rows.
    roles: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    headings: tuple[str, ...] = ()
    _columns: dict[int, Labels] = field(default_factory=dict)

    @property
    def above(self) -> list[str]:
        """The lines of text above the header."""
        return [" ".join(filter(None, row)) for row in self.rows_above if any(row)]

    def checked(self) -> "Sheet":
        """The same sheet, unless its rows ran over its header."""
        if self.overflow:
            raise self.overflow
        return self

    def with_missing(self, missing: tuple[str, ...]) -> "Sheet":
        """The same cells, some of which stand for a blank."""
        return replace(self, missing=missing, _columns={}) if missing else self

    def with_columns(self, added: Mapping[str, Labels]) -> "Sheet":
        """The same with more columns, which are derived from it."""
        width, more = len(self.header), list(added.values())
        return replace(
            self,
            header=[*self.header, *added],
            cells=lambda i: self.cells(i) if i < width else more[i - width],
            derived=(*self.derived, *added),
            _columns=dict(self._columns),
        )

    def titles(self) -> list[str]:
        """The names that belong to one column each."""
        uses = Counter(self.header)
        return [title for title in self.header if title and uses[title] == 1]

    def filled_rows(self) -> "Sheet":
        """The same without its blank rows."""
        filled = [~self.column(i).is_blank() for i in range(len(self.header))]
        if not len(rows := np.flatnonzero(np.any(filled, axis=0))):
            raise InputError(f"{self.name}: is empty below its header. Give it rows.")
        return self.some_rows(rows)

    def some_rows(self, rows: Ints) -> "Sheet":
        """A sheet of these rows."""
        return replace(
            self,
            cells=lambda i: self.column(i)[rows],
            numbers=self.numbers[rows],
            origins=None if self.origins is None else self.origins[rows],
            _columns={},
        )

    def __len__(self) -> int:
        return len(self.numbers)

    def place(self, row: int | np.integer) -> str:
        """The file and the row, for a message."""
        name = self.name if self.origins is None else self.origins.at(row)
        return f"{name}, row {self.numbers[row]}"

    def matches(self, name: str) -> list[int]:
        """The columns of this name, or failing that, of this name spelt otherwise."""
        alike = self._places.get(header_key(name), [])
        return [i for i in alike if self.header[i] == name] or alike

    @cached_property
    def _places(self) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for i, key in enumerate(header_keys(self.header)):
            found.setdefault(key, []).append(i)
        return found

    def has(self, name: str) -> bool:
        """Whether a name, a list "a,b" or a range "first..last" means only columns that exist."""
        parts = [name] if self.matches(name) else name.replace("..", ",").split(",")
        return all(len(self.matches(part.strip())) == 1 for part in parts)

    def find(self, name: str) -> int:
        """The one column of this name."""
        found = self.matches(name)
        if not found:
            raise MissingColumnError(
                f"{self.name}: has no column {name!r}. Choose from {listing(self.header, 30)}."
            )
        if len(found) > 1:
            raise InputError(
                f"{self.name}: columns {found[0] + 1} and {found[1] + 1} are both called "
                f"{name!r}. Rename one."
            )
        return found[0]

    def column(self, which: str | int) -> Labels:
        """A column, by name or position, with its spaces tidied."""
        i = which if isinstance(which, int) else self.find(which)
        if i not in self._columns:
            raw = self.cells(i)
            before = raw.names.tolist()
            names = tidied(before)
            if self.missing:
                names = ["" if name in self.missing else name for name in names]
            self._columns[i] = raw if names == before else Labels.merged(raw.codes, names)
        return self._columns[i]

    def key(self, names: Sequence[str]) -> Labels:
        """Several columns as one."""
        return Labels.joined([self.column(name) for name in names], len(self))


def columns_named(sheet: Sheet, names: list[str]) -> tuple[str, ...]:
    """The columns that a caller means, by names, lists "a,b" and ranges "first..last"."""
    found: list[str] = []
    for name in names:
        if name in sheet.header or not ("," in name or ".." in name):
            found.append(sheet.header[sheet.find(name)])
        elif "," in name:
            found += columns_named(sheet, [part.strip() for part in name.split(",")])
        else:
            first, last = sorted(sheet.find(end) for end in name.split("..", 1))
            found += filter(None, sheet.header[first : last + 1])
    for title in found:
        sheet.find(title)  # a range may hold one name twice
    return tuple(dict.fromkeys(found))


def one_below_another(sheets: Sequence[Sheet]) -> Sheet:
    """Several sheets as one, in which each row still knows where it is from."""
    header = list({header_key(title): title for s in sheets for title in s.titles()}.values())

    def cells(i: int) -> Labels:
        title = header[i]
        return Labels.stacked([s.key([title] if s.matches(title) else []) for s in sheets])

    origin = np.arange(len(sheets)).repeat(list(map(len, sheets)))
    return Sheet(
        f"{sheets[0].name} and {len(sheets) - 1:,} more",
        header,
        cells,
        np.concatenate([sheet.numbers for sheet in sheets]),
        origins=Labels(origin, np.array([sheet.name for sheet in sheets], object)),
    )


def with_file_name(sheet: Sheet, name: str) -> Sheet:
    """The sheet with a column that holds this name, unless it has one of that title."""
    if sheet.matches(FILE_NAME):
        return sheet
    return sheet.with_columns({FILE_NAME: Labels.constant(name, len(sheet))})


def cell_text(value: Any) -> str:
    """A typed cell as text."""
    if isinstance(value, str):
        return encodable(value)
    if isinstance(value, float | np.floating):
        if value != value:
            return ""
        text = f"{value:.0f}" if float(value).is_integer() else repr(float(value))
        return text + "0" if text[-4:-3] == "." else text  # so as not to pass for thousands
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace")
    return "" if value is None else str(value)


def typed_labels(values: Any) -> Labels:
    """A column of any type as text. What is missing is blank."""
    try:
        codes, distinct = pd.factorize(values)
    except (TypeError, NotImplementedError):  # cells that hold lists
        codes, distinct = pd.factorize(np.array([str(value) for value in values], dtype=object))
    cells = distinct.tolist()
    if str(getattr(values, "dtype", "")).lower() == "float32":  # as 1.1, and not 1.100000023841858
        cells = [cell if cell.is_integer() else float(str(np.float32(cell))) for cell in cells]
    return Labels.merged(codes, [*map(cell_text, cells), ""])
