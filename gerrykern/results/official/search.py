"""Search one table, quickly and roughly, for the readings that give about the right seats.

No rule of the reader is applied here. The best candidates are then read in full.
"""

import re
from collections.abc import Iterator
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from gerrykern.results.columns.content import evidence
from gerrykern.results.columns.content.profiles import (
    ALL_BUT_FAULTS,
    MOST,
    Column,
    combined,
    n_groups,
)
from gerrykern.results.columns.content.search import columns_of
from gerrykern.results.official.comparison import Official
from gerrykern.results.options import Options
from gerrykern.results.text.titles import has_role
from gerrykern.support.arrays import Floats, Ints
from gerrykern.support.groups import first_rows, repeated, varies
from gerrykern.tables.labels import Labels, group_ids
from gerrykern.tables.sheet import Sheet, columns_named
from gerrykern.tables.spelling import header_key

#: A rough count may be so many seats and this share out, for totals' rows and unopposed seats.
_ROUGH_SEATS, _ROUGH_SHARE = 2, 0.15
#: The parties that the caller lists have at least one seat in so many.
_DISTRICTS_PER_SEAT = 4
#: Limits on the columns of each kind that are tried, and on the cells that the search may visit.
_MOST_KEYS, _MOST_PAIRED, _MOST_LABELS, _MOST_COUNTS, _MOST_WORK = 40, 12, 12, 150, 3 * 10**8
_WORK_OF_A_TRY = 2000
#: A column that tells elections or offices apart has at most so many values.
_MOST_VALUES = 60
#: One that tells a district's ballots or rounds apart has at most so many.
_MOST_BALLOTS = 6
#: A table has at most so many tallies among its parties, such as voters and valid votes.
MOST_TALLIES = 6
#: The evidence for the columns of parties that add up to a total.
CONFIRMED_BY_SUM = 2
#: The start of a contest's name may be its office, as in "Deputy for X" or "State House 12".
_STARTS = (re.compile(r"\S+ "), re.compile(r"\D+(?=\d)"))
_OF_VOTES = ("sheet", "name", "where", "exclude", "party", "votes", "parties")


class Candidate(NamedTuple):
    """Arguments that may read the table rightly."""

    moved: float
    #: How well the file's own arithmetic agrees, from 0 up.
    evidence: float
    flags: dict[str, Any]

    @property
    def votes(self) -> str:
        """A key for the arguments that choose the votes, whichever ones name the districts."""
        return repr([self.flags.get(name) for name in _OF_VOTES])


class Districts(NamedTuple):
    """Some rows of the table, the district of each, and the arguments that choose and name them."""

    rows: Ints
    race: Ints
    flags: dict[str, Any]
    #: The column that chose the rows, and each row's district in the whole table.
    chooser: Column | None
    everywhere: Ints


class Search:
    """One table's columns by what they could hold, and the ways to put its rows in districts."""

    def __init__(self, sheet: Sheet, options: Options, official: Official) -> None:
        self.official, self.work = official, 0
        self.slack = _ROUGH_SEATS + _ROUGH_SHARE * sum(official.seats)
        self.given = {r: columns_named(sheet, names) for r, names in options.roles.items() if names}
        self.columns = columns_of(sheet, options, most_rows=len(sheet))
        self.n_rows = len(self.columns[0].cells) if self.columns else 0
        counts = [c for c in self.columns if c.is_whole and c.years is None and c.n_values > 1]
        self.counts = counts[:_MOST_COUNTS]
        names = [c for c in self.columns if c.n_values > 1 and (c.is_text or c.is_whole)]
        names.sort(key=_unlikeliness_as_name)
        self.keys = [c for c in names if c.is_empty.mean() < 0.5 and _may_name(c)][:_MOST_KEYS]
        labels = [c for c in names if c.n_values <= self.n_rows / 2 and c.years is None]
        labels.sort(key=lambda c: not has_role(header_key(c.title), "party"))
        self.labels = [c for c in labels if c.is_empty.mean() < MOST][:_MOST_LABELS]
        self.sums = list(evidence.find_sums(self.counts))

    def named(self, role: str) -> list[Column]:
        """The columns that the caller gave a role."""
        return [column for column in self.columns if column.title in self.given.get(role, ())]

    def may_go_on(self, n_cells: int) -> bool:
        """Count some work, and say whether the limit allows more."""
        self.work += n_cells + _WORK_OF_A_TRY
        return self.work < _MOST_WORK

    def districts(self) -> Iterator[Districts]:
        """Every choice of rows and of columns that gives a plausible number of districts."""
        self.work = 0
        fewest = max(sum(self.official.seats) - self.slack, 2)
        most = _DISTRICTS_PER_SEAT * sum(self.official.seats) + _ROUGH_SEATS
        paired = [c for c in self.keys if c.is_text or c.is_code or c.n_values < most]
        names = [*combinations(self.keys, 1), *combinations(paired[:_MOST_PAIRED], 2)]
        groupings: dict[int, tuple[tuple[Column, ...], Ints]] = {}
        for columns in [tuple(self.named("district"))] if "district" in self.given else names:
            race = combined(columns, self.n_rows)
            is_needed = len(columns) == 1 or race.max() + 1 > 1.2 * max(c.n_values for c in columns)
            if race.max() + 1 >= fewest and (is_needed or "district" in self.given):
                groupings.setdefault(hash(race.tobytes()), (columns, race))
        for chooser, values in self.choosers():
            for columns, race in groupings.values():
                if not self.may_go_on(self.n_rows):
                    return
                if chooser in columns and values is chooser.cells and len(columns) > 1:
                    continue
                n = np.bincount(values.codes[first_rows(group_ids(values.codes, race))])
                for code in np.flatnonzero((n >= fewest) & (n <= most)):
                    if chooser and not values.names[code]:
                        continue
                    flags: dict[str, Any] = {"district": [c.title for c in columns]}
                    if chooser:
                        flags["where"] = {chooser.title: [values.names[code]]}
                    rows = np.flatnonzero(values.codes == code)
                    yield Districts(rows, group_ids(race[rows]), flags, chooser, race)

    def choosers(self) -> Iterator[tuple[Column | None, Labels]]:
        """Yield None, and then the columns whose values could each pick out one election."""
        yield None, Labels.constant("", self.n_rows)
        for column in sorted(self.keys, key=lambda c: (c.years is None, c.n_values)):
            if has_role(header_key(column.title), "precinct"):
                continue
            if column.n_values <= _MOST_VALUES:
                yield column, column.cells
            if column.is_text and column.n_values > _MOST_BALLOTS:
                for start in _STARTS:
                    found = map(start.match, column.cells.names)
                    patterns = [f"{each[0]}*" if each else "" for each in found]
                    if 1 < len(set(patterns) - {""}) <= min(_MOST_VALUES, column.n_values / 3):
                        yield column, Labels.merged(column.cells.codes, patterns)

    def is_whole_race(self, districts: Districts, party: Ints) -> bool:
        """Whether the chosen rows are whole races, and not just some candidates of each."""
        if (chooser := districts.chooser) is None:
            return True
        race = districts.everywhere
        is_mixed = np.bincount(race, varies(race, chooser.codes))[race] > 0
        if not is_mixed.any():
            return True
        ticket = group_ids(race, party)
        comes_again = np.bincount(ticket, varies(ticket, chooser.codes))[ticket] > 0
        is_named = chooser.is_text or chooser.years is not None
        if not is_named and repeated(ticket[districts.rows]).mean() > 0.5:
            return False  # a small count would pick some of each district's polling stations
        has_few = chooser.n_values <= _MOST_BALLOTS or chooser.years is not None
        return bool(has_few and comes_again[is_mixed].mean() > 0.5)

    def moved(self, leaders: Ints) -> float:
        """How far the seats of these leading labels are from the official ones."""
        return self.official.moved(np.sort(np.bincount(leaders))[::-1].astype(float))

    def summing(self, districts: Districts, party: Ints) -> dict[str, Any]:
        """The arguments that add up a district's parts, by their column if one shows them."""
        if "parts" in self.given:
            return {}
        rows, race = districts.rows, districts.race
        for column in self.keys:
            part = group_ids(race, column.codes[rows])
            is_name = column.is_text or column.is_code
            is_shared = part.max() < len(rows) / 2 if party.any() else is_name
            if is_shared and n_groups(part, party) >= ALL_BUT_FAULTS * len(rows):
                return {"parts": [column.title], "repeats": "sum"}
        return {"repeats": "sum"}


def _unlikeliness_as_name(column: Column) -> tuple[bool, ...]:
    is_titled = has_role(header_key(column.title), "district")
    return not is_titled, column.is_empty.any().item(), not column.is_text, not column.is_code


def _may_name(column: Column) -> bool:
    """Whether a column could hold names. Numbers that are names recur, or follow one another."""
    if column.is_text or column.is_code or column.is_flag or column.years is not None:
        return True
    is_titled = has_role(header_key(column.title), "district", "precinct", "election")
    is_dense = np.nanmax(column.numbers) < 2 * column.n_values
    return bool(
        is_titled or (np.nanmin(column.numbers) > 0 and (is_dense or column.stands_in_runs))
    )


def sums_by_group(column: Column, rows: Ints, groups: Ints) -> Floats:
    """A column's counts in some rows, added up in each group."""
    return np.bincount(groups, np.nan_to_num(column.numbers[rows]).clip(0)).astype(float)
