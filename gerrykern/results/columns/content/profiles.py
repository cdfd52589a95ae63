"""What can be told of one column from its cells alone."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gerrykern.results.text import vocabulary as words
from gerrykern.support.arrays import Bools, Floats, Ints
from gerrykern.support.groups import varies
from gerrykern.tables import marks
from gerrykern.tables.labels import Labels, group_ids
from gerrykern.tables.numbers import is_number, read_figures, read_shares

#: Real files have faults and exceptions, so what holds in these shares of the cases is the rule.
MOST, NEARLY_ALL, ALL_BUT_FAULTS = 0.75, 0.9, 0.97
_DATE = re.compile(r"\d{4}|\d{8}|.*\d[-./ ].*\d{4}|\d{4}[-./]\d\d?[-./]\d\d?")
_ROWS_TRIED = 200
#: Numbers that change fewer times than this may be in rising order by chance.
_LEAST_STEPS = 10


@dataclass(frozen=True, eq=False)
class Column:
    """A column's title and cells, with what kind of thing those are."""

    title: str
    cells: Labels
    #: Its place among all the columns of the table.
    position: int
    decimal: str | None

    def __getitem__(self, rows: Bools | Ints) -> "Column":
        cells = self.cells[rows]
        if len(cells) < len(cells.names):  # or each test would go through the texts of all rows
            cells = cells.sorted()
        return Column(self.title, cells, self.position, self.decimal)

    @cached_property
    def codes(self) -> Ints:
        """Its texts, numbered in order of appearance."""
        return group_ids(self.cells.codes)

    @cached_property
    def n_values(self) -> int:
        return int(self.codes.max(initial=-1)) + 1

    @cached_property
    def is_empty(self) -> Bools:
        """Which cells are blank, or say that there is no value."""
        return self.cells.test(
            lambda text: text in ("", "-", "NA") or marks.NO_NAME.fullmatch(text)
        )

    @cached_property
    def _tried(self) -> Labels:
        """Some filled cells from all over the column."""
        filled = np.flatnonzero(~self.is_empty)
        return self.cells[filled[:: max(len(filled) // _ROWS_TRIED, 1)]].sorted()

    @cached_property
    def is_numeric(self) -> bool:
        """Whether its cells are mostly numbers or percentages."""
        if not len(tried := self._tried):
            return False
        return bool((is_number(tried) | ~np.isnan(read_shares(tried)[0])).mean() > MOST)

    @property
    def is_text(self) -> bool:
        return not self.is_numeric and bool(len(self._tried))

    @cached_property
    def numbers(self) -> Floats:
        """Its cells as counts, or NaN."""
        if not self.is_numeric:
            return np.full(len(self.cells), np.nan)
        return read_figures(self.cells, self.decimal)

    @cached_property
    def shares(self) -> tuple[Floats, Floats]:
        """Its cells as fractions or percentages, and the unit of each one's last digit."""
        return read_shares(self.cells)

    @cached_property
    def is_whole(self) -> bool:
        """Whether it holds whole numbers."""
        known = self.numbers[~np.isnan(self.numbers)]
        mostly_read = 2 * len(known) > np.count_nonzero(~self.is_empty)
        return bool(mostly_read and (known % 1 == 0).mean() > ALL_BUT_FAULTS)

    @cached_property
    def is_flag(self) -> bool:
        """Whether it only says yes or no."""
        return bool(self._tried.means(f"{words.YES.pattern}|{words.NO.pattern}|n|f|").all())

    @cached_property
    def is_code(self) -> bool:
        """Whether its numbers are names: padded with zeros, counting up, or filling a range."""
        if not self.is_whole or self.is_empty.mean() > 0.5:
            return False
        if self._tried.test(re.compile(r"0\d+").fullmatch).any():
            return True
        known = self.numbers[~np.isnan(self.numbers)]
        steps = np.diff(known)
        steps = steps[steps != 0]
        if len(steps) and (steps == 1).mean() >= 0.5:
            return True
        is_sorted = len(steps) >= _LEAST_STEPS and (steps > 0).mean() >= NEARLY_ALL
        return bool(
            is_sorted or (known.min() == 1 and len(np.unique(known)) >= NEARLY_ALL * known.max())
        )

    @cached_property
    def years(self) -> Ints | None:
        """Each cell's year or 0, if it is a column of years or dates."""
        are_dates = self._tried.test(lambda text: _DATE.fullmatch(text) and words.YEAR.search(text))
        if not len(are_dates) or self.is_empty.mean() > 0.5 or are_dates.mean() < ALL_BUT_FAULTS:
            return None
        found = map(words.YEAR.search, self.cells.names)
        return np.array([int(match[0]) if match else 0 for match in found])[self.cells.codes]

    @property
    def stands_in_runs(self) -> bool:
        """Whether its values change seldom from row to row, as states or regions do."""
        return self.n_values > 1 and n_runs(self.codes) < len(self.codes) / 2

    def numbers_rows_of(self, groups: Ints) -> bool:
        """Whether it numbers each group's rows, as a rank or a place on the ballot does."""
        if not self.is_whole:
            return False
        known = ~np.isnan(self.numbers)
        is_small = self.numbers[known] <= 2 * np.bincount(groups)[groups[known]]
        return bool(is_small.mean() >= NEARLY_ALL)

    def is_constant_in(self, groups: Ints) -> bool:
        """Whether it has one value in nearly every group of several rows."""
        differs = np.bincount(groups, varies(groups, self.codes)) > 0
        return bool(
            differs.sum() <= (1 - ALL_BUT_FAULTS) * np.count_nonzero(np.bincount(groups) > 1)
        )


def n_groups(*codes: Ints) -> int:
    """The number of distinct combinations of some codes."""
    return int(group_ids(*codes).max(initial=-1)) + 1


def n_runs(codes: Ints) -> int:
    """The number of stretches of one code."""
    return int(np.count_nonzero(np.diff(codes))) + 1


def combined(columns: Sequence[Column], n_rows: int) -> Ints:
    """Number the distinct combinations of some columns' cells, of which there may be none."""
    return group_ids(np.zeros(n_rows, np.int64), *(column.codes for column in columns))


def n_combined(columns: Sequence[Column]) -> int:
    """The number of distinct combinations of some columns' cells."""
    return n_groups(*(column.codes for column in columns)) if columns else 1
