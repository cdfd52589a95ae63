"""What can be told of one column from its cells alone."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gerrykern.results.text import vocabulary as words
from gerrykern.results.text.labels import Labels, group_ids, varies
from gerrykern.results.text.numbers import is_number, read_figures, read_shares
from gerrykern.support.arrays import Bools, Floats, Ints

#: What holds in this share of the cases is taken for the rule, since real files have their faults.
NEARLY_ALL = 0.9
_DATE = re.compile(r"\d{4}|\d{8}|.*\d[-./ ].*\d{4}|\d{4}[-./]\d\d?[-./]\d\d?")
_ROWS_TRIED = 200


@dataclass(frozen=True, eq=False)
class Column:
    """A column's title and cells, with what kind of thing those are."""

    title: str
    cells: Labels
    #: Its place among all the columns of the table.
    position: int
    decimal: str | None

    def __getitem__(self, rows: Bools | Ints) -> "Column":
        return Column(self.title, self.cells[rows], self.position, self.decimal)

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
            lambda text: text in ("", "-", "NA") or words.NO_NAME.fullmatch(text)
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
        return bool((is_number(tried) | ~np.isnan(read_shares(tried)[0])).mean() > 0.75)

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
        return bool(mostly_read and (known % 1 == 0).mean() > 0.98)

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
        if len(steps := steps[steps != 0]) and (steps == 1).mean() >= 0.5:
            return True
        is_sorted = len(steps) >= 10 and (steps > 0).mean() >= NEARLY_ALL
        return bool(
            is_sorted or (known.min() == 1 and len(np.unique(known)) >= NEARLY_ALL * known.max())
        )

    @cached_property
    def years(self) -> Ints | None:
        """Each cell's year or 0, if it is a column of years or dates."""
        are_dates = self._tried.test(lambda text: _DATE.fullmatch(text) and words.YEAR.search(text))
        if not len(are_dates) or self.is_empty.mean() > 0.5 or are_dates.mean() < 0.98:
            return None
        found = map(words.YEAR.search, self.cells.names)
        return np.array([int(match[0]) if match else 0 for match in found])[self.cells.codes]

    def is_constant_in(self, groups: Ints) -> bool:
        """Whether it has one value in nearly every group of several rows."""
        differs = np.bincount(groups, varies(groups, self.codes)) > 0
        return bool(differs.sum() <= 0.03 * np.count_nonzero(np.bincount(groups) > 1))


def n_groups(*codes: Ints) -> int:
    """The number of distinct combinations of some codes."""
    return int(group_ids(*codes).max(initial=-1)) + 1
