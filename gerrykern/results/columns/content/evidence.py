"""What a file's own figures say of a reading: its shares, totals, majorities and winners' marks.

Throughout, `race` numbers each row's district, and `votes` has 0 where a cell has no count.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from gerrykern.results.columns.content.profiles import MOST, NEARLY_ALL, Column
from gerrykern.results.text import vocabulary as words
from gerrykern.support.arrays import Bools, Floats, Ints
from gerrykern.support.groups import group_max, group_min, repeated, varies
from gerrykern.tables.labels import Labels, group_ids

#: Two counts of the same ballots differ by less than this share, and two precincts by more.
_RECOUNTED = 0.03
#: Marks confirm a reading if chance would put them on the leaders once in this many files.
_LONG_ODDS = 1000
#: A total may also count rejected ballots, which are fewer than this share.
REJECTED = 0.06
#: A figure that agrees in fewer districts than this could do so by chance.
_LEAST_AGREEING = 3
#: A column of marks says little more than won, lost, and lost the deposit.
MOST_MARKS = 8
#: A party may have as many columns as this, such as votes and shares in two elections.
_WIDEST_STRIDE = 6
#: Sums are sought in so many rows and columns, and only the largest are tried as their totals.
_ROWS_SUMMED, _MOST_SUMMED, _MOST_TOTALS = 40, 250, 24
#: Of the values that leaders have most often, so many are tried as the winners' mark.
_VALUES_TRIED = 3
#: Shares are fractions if this quantile is at most 1, so that a few stray cells do not decide.
_SCALE_QUANTILE = 0.99


class Mark(NamedTuple):
    """The rows that one value of a column marks, once in each district that it marks."""

    rows: Bools
    #: The share of the districts that have a mark, and of the marks that are on the leader.
    coverage: float
    agreement: float
    is_beyond_chance: bool


class Sum(NamedTuple):
    """A column that is the sum of some others, row by row."""

    total: Column
    addends: list[Column]


def leaders(race: Ints, votes: Floats) -> Bools:
    """Which rows have the most votes in their district."""
    return (votes == group_max(race, votes)[race]) & (votes > 0)


def winners_mark(cells: Labels, race: Ints, votes: Floats) -> Mark | None:
    """Find the value, in any language, that marks one row of a district, and mostly its leader."""
    leads = leaders(race, votes)
    if not (on_leaders := np.bincount(cells.codes, leads & ~cells.is_blank())).any():
        return None
    rivals = np.bincount(race, votes > 0)
    for code in np.argsort(-on_leaders, kind="stable")[:_VALUES_TRIED]:
        rows = cells.codes == code
        marks = np.bincount(race, rows)[rivals > 1]
        n_agreeing = (np.bincount(race, rows & leads) > 0)[rivals > 1].sum()
        agreement = float(n_agreeing / max(int(np.count_nonzero(marks)), 1))
        is_single = np.count_nonzero(marks == 1) >= MOST * np.count_nonzero(marks)
        if cells.names[code] and is_single and agreement > 0.5:
            log_odds = np.log(rivals[race[rows & leads]]).sum() * (2 * agreement - 1)
            return Mark(
                rows,
                coverage=(marks > 0).mean(),
                agreement=agreement,
                is_beyond_chance=log_odds > np.log(_LONG_ODDS),
            )
    return None


def qualifiers(cells: Labels, race: Ints, votes: Floats) -> str:
    """Find any value that marks the top two or more in most districts, as for a second round."""
    n_rivals = np.bincount(race)
    for code in np.unique(cells.codes[leaders(race, votes)])[:MOST_MARKS]:
        rows = cells.codes == code
        n_marked = np.bincount(race, rows)
        weakest_marked = group_min(race, np.where(rows, votes, np.inf))
        are_first = weakest_marked > group_max(race, votes * ~rows)
        fits = (n_marked > 1) & (n_marked < n_rivals) & are_first
        if cells.names[code] and fits.sum() > max(np.count_nonzero(n_rivals) / 2, _LEAST_AGREEING):
            return str(cells.names[code])
    return ""


def gives_shares(column: Column, race: Ints, votes: Floats) -> bool:
    """Whether a column has each row's share of its district's votes, or of its ballots."""
    if not column.is_numeric:
        return False
    share, unit = column.shares
    known = ~np.isnan(share) & (votes > 0)
    if known.sum() < max(0.5 * np.count_nonzero(votes), _LEAST_AGREEING):
        return False
    scale = 1 if np.quantile(share[known], _SCALE_QUANTILE) <= 1 else 100
    exact = (scale * votes / np.bincount(race, votes * known)[race].clip(1))[known]
    slack = np.maximum(unit[known], 1e-5 * scale).clip(max=scale / 100)
    agrees = (share[known] <= exact + slack) & (share[known] >= exact * (1 - REJECTED) - slack)
    is_large = exact > scale / 10  # small shares agree with anything
    return bool(is_large.any() and min(agrees.mean(), agrees[is_large].mean()) >= MOST)


def gives_totals(column: Column, race: Ints, votes: Floats) -> float:
    """Score a column as the districts' totals, from 0 to 1. A near match counts half."""
    if not column.is_whole:
        return 0.0
    stated = group_max(race, np.nan_to_num(column.numbers))
    cast = np.bincount(race, votes)
    known = (stated > 0) & (np.bincount(race, votes > 0) > 1)
    if known.sum() < max(_LEAST_AGREEING, len(known) / 4):
        return 0.0
    excess = stated[known] / cast[known] - 1
    is_near = (excess >= 0) & (excess < REJECTED)
    return float((excess == 0).mean() + is_near.mean()) / 2 if is_near.mean() >= MOST else 0.0


def total_rows(race: Ints, votes: Floats) -> Bools:
    """The rows that are the sum of two or more others of their district, if most have one."""
    has_two_others = np.bincount(race, votes > 0) > 2
    is_half = (2 * votes == np.bincount(race, votes)[race]) & has_two_others[race]
    return is_half & (is_half.sum() >= max(_LEAST_AGREEING, (race.max() + 1) / 2))


def gives_majorities(column: Column, race: Ints, votes: Floats) -> bool:
    """Whether a column has, beside each leader, its lead over the next."""
    if not column.is_whole or (leads := leaders(race, votes)).sum() < _LEAST_AGREEING:
        return False
    lead = (votes - group_max(race, votes * ~leads)[race])[leads]
    return bool(((lead == column.numbers[leads]) & (lead != votes[leads])).mean() >= MOST)


def find_sums(columns: Sequence[Column]) -> Iterator[Sum]:
    """Each column that is the sum of a run of others, or of every second, third and so on."""
    if len(columns := columns[:_MOST_SUMMED]) < 3:
        return
    table = np.nan_to_num(np.array([column.numbers for column in columns]))
    filled = np.flatnonzero(np.count_nonzero(table, axis=0) > 2)
    if len(filled) < _LEAST_AGREEING:
        return
    table, used = table[:, filled], table[:, filled].any(axis=1)
    step = math.ceil(len(filled) / _ROWS_SUMMED)
    sample = table[:, ::step]
    seen = set()
    positions = np.array([column.position for column in columns])
    totals = np.flatnonzero((sample > 0).mean(axis=1) >= NEARLY_ALL)
    for total in sorted(totals[np.argsort(-sample[totals].sum(axis=1))[:_MOST_TOTALS]].tolist()):
        for stride in range(1, _WIDEST_STRIDE + 1):
            for offset in range(stride):
                some = np.flatnonzero(positions % stride == offset)
                run = _run_with_sum(table, sample, some[some != total], total)
                if used[run].sum() > 1 and (key := (total, *run[used[run]])) not in seen:
                    seen.add(key)
                    yield Sum(columns[total], [columns[i] for i in run if used[i]])


def has_one_largest(columns: Sequence[Column]) -> bool:
    """Whether the same one of some columns has the most in nearly every row."""
    largest = np.nan_to_num([column.numbers for column in columns]).argmax(axis=0)
    return bool(np.bincount(largest).max() >= NEARLY_ALL * len(largest))


def _run_with_sum(table: Floats, sample: Floats, some: Ints, total: int) -> Ints:
    """Find the run of `some` columns that adds up to column `total` in most rows, if one does."""
    running = np.vstack([np.zeros(sample.shape[1]), sample[some].cumsum(axis=0)])
    agreeing = np.zeros((len(running), len(running)))
    for sums, wanted in zip(running.T, sample[total], strict=True):
        agreeing += sums[None, :] - sums[:, None] == wanted
    if agreeing.max() < MOST * sample.shape[1]:
        return some[:0]
    starts, stops = np.nonzero(np.triu(agreeing >= agreeing.max() - 1))
    if not len(starts):
        return some[:0]
    # A party that stood in few districts may be missing from the sample, so the ends are settled on
    # all rows.
    running = np.vstack([np.zeros(table.shape[1]), table[some].cumsum(axis=0)])

    def fit(ends: tuple[int, int]) -> tuple[int, int]:
        n_rows = np.count_nonzero(running[ends[1]] - running[ends[0]] == table[total])
        return int(n_rows), ends[0] - ends[1]

    return some[slice(*max(zip(starts.tolist(), stops.tolist(), strict=True), key=fit))]


def order_of_counts(
    column: Labels, race: Ints, person: Ints, votes: Floats
) -> tuple[Floats | None, bool]:
    """Order the rows in time if a column tells recounts of the same ballots apart, or give None.

    Also whether the column's words gave the order, which is otherwise that of the file.
    """
    again = np.bincount(person, varies(person, column.codes))[person] > 0
    if not again.any():
        return None, False
    named = np.select([column.means(each) for each in words.COUNTS], [1.0, 2.0, 3.0], 0.0)
    if named[again].all() and varies(person, named).any():
        return named, True
    most, least = group_max(person, votes)[person], group_min(person, votes)[person]
    is_close = 0 < (most - least)[again].sum() < _RECOUNTED * most[again].sum()
    is_once_each = repeated(group_ids(person, column.codes))[again].mean() < _RECOUNTED
    if not (is_close and is_once_each and again.mean() > 0.5 and np.ptp(race) > 1):
        return None, False
    count = group_ids(race, column.codes)
    return group_max(count, np.arange(len(count)))[count], False
