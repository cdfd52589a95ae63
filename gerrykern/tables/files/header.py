"""Find a table's header among its first rows, or give it the one that the caller supplies."""

from collections.abc import Sequence
from typing import NamedTuple

from gerrykern.support.errors import InputError, shortened
from gerrykern.support.text import count
from gerrykern.tables.notes import Count, note
from gerrykern.tables.options import TableOptions, flag
from gerrykern.tables.spelling import header_key, header_keys, tidied

#: How far down a header may be.
HEADER_SEARCH_ROWS = 60
#: A cell of this many characters is a remark, and no column's title.
_LONGEST_TITLE = 200
#: A header fills more than this share of the cells that a usual row does, and a line of title
#: fewer.
_FULL_ROW = 0.6


class Header(NamedTuple):
    """A possible header, with its `score`, the row where its data starts, and the rows above it."""

    score: int
    start: int
    names: list[str]
    above: list[list[str]]


def find_header(rows: Sequence[Sequence[str]], options: TableOptions) -> Header:
    """The best header among the first `rows`."""
    cells = [tidied(row) for row in rows]
    if options.columns:
        fits = sum(len(row) >= len(options.columns) >= _width(row) > 1 for row in cells)
        return Header(fits, 0, list(options.columns), [])
    wanted = set(map(header_key, options.named_columns()))
    filled = [sum(map(bool, row)) for row in cells]
    usual = sorted(filled)[len(filled) * 3 // 4] if filled else 0
    best_rank = (-1, False, 0)
    best_row = 0
    for i, row in enumerate(cells):
        if best_rank[0] < 2 and (names := options.titles_for(row)):
            # A full row above it is a row of results with a fault, and no title.
            start = next(j for j in range(i + 1) if 2 * filled[j] > filled[i])
            if any(map(str.isdigit, cells[start])):  # or else it is a header, in unknown words
                return Header(len(names), start, names, cells[:start])
        keys = set(header_keys([cell for cell in row if 0 < len(cell) < _LONGEST_TITLE]))
        score = 2 * len(keys & wanted) + options.familiarity(keys)
        # A title or a line of metadata has one usual name at most, and fewer cells than a table.
        score = score if score > 1 and len(keys) > 1 else 0
        is_full = filled[i] > _FULL_ROW * usual
        rank = (score, is_full, min(len(keys), 3))
        if rank > best_rank:
            best_rank, best_row = rank, i
    if not rows:
        return Header(0, 0, [], [])
    return Header(
        score=best_rank[0], start=best_row + 1, names=cells[best_row], above=cells[:best_row]
    )


def check_given(name: str, rows: Sequence[Sequence[str]], options: TableOptions) -> None:
    """Refuse names for more or fewer columns than the table has."""
    if options.columns and rows:
        least, most = max(map(_width, rows)), max(map(len, rows))
        if not least <= len(options.columns) <= most:
            raise InputError(
                f"{name}: has {count(least, 'column')}, and {flag('columns')} names "
                f"{len(options.columns)}. Give one name for each column, in order."
            )


def note_titles(above: list[str], notes: list[str]) -> None:
    """Say what stood above the header."""
    if above:
        kind = "Passed over {rows} above the header"
        notes.append(note(kind, rows=Count(len(above), "row"), detail=f": {shortened(above[0])!r}"))


def _width(row: Sequence[str]) -> int:
    return max((i + 1 for i, cell in enumerate(row) if cell.strip()), default=0)
