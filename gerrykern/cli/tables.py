"""Fit a table to the width of a terminal, and never cut a cell.

Text and headings are wrapped first. A table that is still too wide becomes several, each of which
repeats the columns that name the rows. A number is never wrapped.
"""

from typing import NamedTuple

from rich import box
from rich.cells import cell_len
from rich.console import Console, JustifyMethod
from rich.table import Table
from rich.text import Text

_GAP = 2  # between two columns
#: Text is not wrapped to less than this, though its words may be shorter.
_NARROWEST_TEXT = 12


class Column(NamedTuple):
    """A heading and its cells, which hold text or else numbers."""

    heading: str
    cells: list[str]
    is_text: bool

    def full_width(self) -> int:
        """The width at which nothing is wrapped."""
        return max(1, *map(cell_len, [self.heading, *self.cells]))

    def least_width(self, longest_word: int) -> int:
        """The width that keeps whole every number, and every word up to the `longest_word`."""
        words = " ".join([self.heading, *self.cells]).split()
        width = max([_NARROWEST_TEXT if self.is_text else 1, *map(cell_len, words)])
        numbers = [] if self.is_text else map(cell_len, self.cells)
        return max([min(width, longest_word, self.full_width()), *numbers])


def print_fitted(console: Console, columns: list[Column], *, may_split: bool) -> None:
    """Print the columns as one table, or if that is too wide and `may_split`, as several."""
    room, names = console.width, _naming_rows(columns)
    longest_word = max((room + _GAP) // (len(names) + 1) - _GAP, _NARROWEST_TEXT)
    parts = [list(names)]
    for column in columns[len(names) :]:
        least = _total([each.least_width(longest_word) for each in (*parts[-1], column)])
        if may_split and least > room and len(parts[-1]) > len(names):
            parts.append(list(names))
        parts[-1].append(column)
    for i, part in enumerate(parts):
        widths = _widths(part, room, longest_word)
        console.size = (max(room, _total(widths)), console.height)  # Rich cuts what is wider
        if i:
            console.print()
        console.print(_table(console, part, widths))


def _naming_rows(columns: list[Column]) -> list[Column]:
    """Return the first column, and the second too if it names rows that the first leaves alike."""
    if len(columns) > 2 and columns[1].is_text:
        first = columns[0].cells
        return columns[: 2 if len(set(first)) < len(first) else 1]
    return columns[:1]


def _total(widths: list[int]) -> int:
    return sum(widths) + _GAP * (len(widths) - 1)


def _widths(columns: list[Column], room: int, longest_word: int) -> list[int]:
    """Narrow the widest columns, those of text first, until the table fits or none can give."""
    widths = [column.full_width() for column in columns]
    least = [column.least_width(longest_word) for column in columns]
    while _total(widths) > room and (loose := [i for i, w in enumerate(widths) if w > least[i]]):
        widths[max(loose, key=lambda i: (columns[i].is_text, widths[i]))] -= 1
    return widths


def _table(console: Console, columns: list[Column], widths: list[int]) -> Table:
    def wrapped(text: str, width: int) -> str:
        if cell_len(text) <= width:
            return text
        lines = Text(text).wrap(console, width, overflow="fold")
        return "\n".join(line.plain.rstrip() for line in lines)

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    for column, width in zip(columns, widths, strict=True):
        side: JustifyMethod = "left" if column.is_text else "right"
        table.add_column(wrapped(column.heading, width), justify=side, no_wrap=True)
    for row in zip(*(column.cells for column in columns), strict=True):
        table.add_row(*map(wrapped, row, widths))
    return table
