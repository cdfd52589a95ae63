"""The totals that a file states for its districts, in a column or in rows of their own."""

from collections.abc import Iterator

import numpy as np

from gerrykern.results.rows.reading import Rows, SheetReading
from gerrykern.results.text import vocabulary as words
from gerrykern.support.arrays import Bools, Floats, Ints
from gerrykern.support.groups import first_rows, group_max, turns
from gerrykern.tables.labels import group_ids
from gerrykern.tables.numbers import read_figures

#: Of a district's differently labelled totals, only so many are tried.
_MOST_TOTAL_LABELS = 5


def sums_by_race(race: Ints, values: Floats, n: int) -> Floats:
    """The sum of the known `values` in each of the first n districts."""
    return np.bincount(race, np.nan_to_num(values), n)[:n].astype(float)


def set_aside(reading: SheetReading, n: int) -> Floats:
    """For each of n districts, its blank, void and scattered votes, which a total may include."""
    spoilt = (sums_by_race(a.rows.race, a.rows.votes * a.counts_ballots, n) for a in reading.aside)
    return sum(spoilt, np.zeros(n))


def totals(rows: Rows, reading: SheetReading) -> Iterator[Floats]:
    """Yield each way to read the file's totals, as one total or NaN for each district."""
    n = rows.race.max() + 1
    for title in reading.layout.total:
        values = read_figures(reading.cells(title, rows), reading.options.decimal)
        values = np.where(values > 0, values, -np.inf)
        yield np.where((most := group_max(rows.race, values)) > 0, most, np.nan)
        if reading.layout.precincts or reading.layout.regions:  # it may be each part's own
            parts = reading.parts(rows)
            own = sums_by_race(rows.race[first_rows(parts)], group_max(parts, values).clip(0), n)
            yield np.where(own > 0, own, np.nan)
    for aside, label, *_ in reading.aside:
        stating = label.means(words.DISTRICT_TOTAL) & (aside.votes > 0)
        yield from _by_label(aside.race[stating], label.codes[stating], aside.votes[stating], n)


def part_totals(reading: SheetReading, n: int) -> Iterator[Floats]:
    """Yield the districts' totals from the rows that total their parts, non-candidates included."""
    for race, label, votes in reading.part_totals:
        yield from _by_label(race, label, votes, n)


def _by_label(race: Ints, label: Ints, votes: Floats, n: int) -> Iterator[Floats]:
    ids = group_ids(race, label)
    sums = np.bincount(ids, votes)
    race_of_total = race[first_rows(ids)]
    turn = turns(race_of_total)
    for k in range(min(turn.max(initial=-1) + 1, _MOST_TOTAL_LABELS)):
        stated = sums_by_race(race_of_total[turn == k], sums[turn == k], n)
        yield np.where(stated > 0, stated, np.nan)


def adds_up(rows: Rows, reading: SheetReading) -> Bools:
    """The rows of districts whose known votes are exactly a total that the file states."""
    n = rows.race.max() + 1
    cast = sums_by_race(rows.race, rows.votes, n)
    agrees = np.zeros(n, bool)
    most = cast + set_aside(reading, n)
    for stated in totals(rows, reading):
        agrees |= (stated == cast) | (stated == most)
    return agrees[rows.race]


def lacks_most_votes(rows: Rows, reading: SheetReading) -> Bools:
    """The rows of districts whose votes, if counted, are under half of every total stated."""
    n = rows.race.max() + 1
    cast = sums_by_race(rows.race, rows.votes, n)
    least = np.full(n, np.nan)
    for stated in totals(rows, reading):
        least = np.fmin(least, stated)
    return ((cast > 1) & (2 * (cast + set_aside(reading, n)) < least))[rows.race]
