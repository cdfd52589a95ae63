"""Tell rows that were copied, as by a bootstrap, from rows that merely happen to be equal.

A copy predicts its row perfectly, so a search that leaves out one row at a time shrinks the kernel
to nothing. Equal rows must then be left out together. But where the columns and the response take
few values, equal rows are evidence, and leaving them out would make the kernel far too wide.
"""

import numpy as np

from gerrykern.smoothing.radii import SortedColumn
from gerrykern.smoothing.sample import Sample
from gerrykern.support.arrays import Bools, Floats, Ints

_UNLIKELY = 0.5  # a row that chance gives fewer twins than this probably has none
_BEYOND_CHANCE = 2  # times as many of those rows must have twins as chance would give
_ALIKE_AT_A_PLACE = 4  # how much likelier a response is among rows with the same columns, at most
_LEAST_SHARE = 0.02  # of all rows; fewer copies do not move the choice
# A bootstrap hardly ever draws a row over 10 times. A row that is ten times as common as the usual
# one is a point that new rows will hit too, such as a zero.
_TIMES_USUAL = 10
_FEWEST_ROWS = 10  # distinct ones. Fewer that often recur are taken for all the values there are.


def with_copies_grouped(sample: Sample, threads: int) -> Sample:
    """The sample with each row in the same group as its copies."""
    copies = groups_of_copies(sample, threads)
    if copies is None:
        return sample
    if sample.groups is not None:
        # Joining every two groups that share a row could join them all. Copies move instead, to
        # the group of the first of them.
        firsts = np.unique(copies, return_index=True)[1]
        moved = np.unique(sample.groups[firsts], return_inverse=True)[1][copies]
        return sample.with_groups(moved if moved.any() else copies)
    return sample.with_groups(copies)


def groups_of_copies(sample: Sample, threads: int) -> Ints | None:
    """Number the rows so that copies share a number. Return None if copies are too few."""
    columns = sample.sorted_columns(threads)
    if len(sample.categorical):
        columns += map(SortedColumn, sample.rows().T[sample.categorical])
    if not columns:
        return None
    fewest_ties = min(np.count_nonzero(np.diff(column.ordered) == 0) for column in columns)
    if fewest_ties < _LEAST_SHARE * sample.n / 2:
        return None
    by_column = [_numbered(column) for column in columns]
    response = _numbered(SortedColumn(sample.y))
    # Rows share a `place` if all their columns are equal, and are twins if their responses are too.
    place = by_column[0]
    for numbers in by_column[1:]:
        place = _joined(place, numbers)
    equal = _joined(place, response)
    sizes = np.bincount(equal)
    is_lookup = not len(sample.active) and equal.max() == place.max()  # each category has one value
    if is_lookup or (len(sizes) < _FEWEST_ROWS and np.median(sizes) > _TIMES_USUAL):
        return None
    size = sizes[equal]
    expected = _twins_by_chance(by_column, place, response, equal, size)
    is_unlikely: Bools = expected < _UNLIKELY
    is_rare = is_unlikely & (size <= _TIMES_USUAL * np.median(sizes))
    n_copies = np.count_nonzero(is_rare & (size > 1))
    if n_copies < max(_LEAST_SHARE * sample.n, _BEYOND_CHANCE * expected[is_rare].sum()):
        return None
    # Since rows have been copied, the common ones may have been too.
    groups = _joined(equal, np.where(is_unlikely, 0, np.arange(sample.n)))
    return groups if groups.any() else None


def _numbered(column: SortedColumn) -> Ints:
    """Number some values, so that equal ones get the same number."""
    numbers = np.empty(len(column.order), np.int64)
    numbers[column.order] = np.r_[0, np.cumsum(np.diff(column.ordered) > 0)]
    return numbers


def _joined(first: Ints, second: Ints) -> Ints:
    return np.unique(first * (second.max() + 1) + second, return_inverse=True)[1]


def _twins_by_chance(
    columns: list[Ints], place: Ints, response: Ints, equal: Ints, size: Ints
) -> Floats:
    """Estimate how many rows would equal each row by chance, from the rows that differ from it."""
    n = len(equal)

    def others(numbers: Ints) -> Ints:
        return np.bincount(numbers)[numbers] - size

    # Three guesses at the rows with the same columns. The first takes those to be independent.
    if_independent = n * np.prod([others(numbers) / n for numbers in columns], axis=0)
    at_the_usual_place = (equal.max() - place.max()) / (place.max() + 1)
    seen = _ALIKE_AT_A_PLACE * np.maximum(others(place), at_the_usual_place)
    return np.maximum(if_independent, seen) * others(response) / n
