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
# A bootstrap hardly ever draws a row over 8 times. A commoner row is a point that new rows will hit
# too, such as a zero, if it is 2% of the rows or ten times as common as the usual one.
_MOST_DRAWS, _LARGE_SHARE, _TIMES_USUAL = 8, 0.02, 10


def groups_of_copies(sample: Sample, threads: int) -> Ints | None:
    """A group for each row, which it shares with its copies; or None if there are too few."""
    columns = sample.sorted_columns(threads)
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
    size = sizes[equal]
    most = max(_MOST_DRAWS, min(_LARGE_SHARE * sample.n, _TIMES_USUAL * np.median(sizes)))
    expected = _twins_by_chance(by_column, place, response, equal, size)
    is_rare: Bools = (expected < _UNLIKELY) & (size <= most)
    is_copy = is_rare & (size > 1)
    if is_copy.sum() < max(_LEAST_SHARE * sample.n, _BEYOND_CHANCE * expected[is_rare].sum()):
        return None
    groups = _joined(equal, np.where(is_copy, 0, np.arange(sample.n)))
    return groups if groups.any() else None


def _numbered(column: SortedColumn) -> Ints:
    """The same number for the same value."""
    numbers = np.empty(len(column.order), np.int64)
    numbers[column.order] = np.r_[0, np.cumsum(np.diff(column.ordered) > 0)]
    return numbers


def _joined(first: Ints, second: Ints) -> Ints:
    return np.unique(first * (second.max() + 1) + second, return_inverse=True)[1]


def _twins_by_chance(
    columns: list[Ints], place: Ints, response: Ints, equal: Ints, size: Ints
) -> Floats:
    """How many other rows would equal each row, judged only by the rows that do not."""
    n = len(equal)

    def others(numbers: Ints) -> Ints:
        return np.bincount(numbers)[numbers] - size

    # Three guesses at the rows with the same columns. The first takes those to be independent.
    if_independent = n * np.prod([others(numbers) / n for numbers in columns], axis=0)
    at_the_usual_place = (equal.max() - place.max()) / (place.max() + 1)
    seen = _ALIKE_AT_A_PLACE * np.maximum(others(place), at_the_usual_place)
    return np.maximum(if_independent, seen) * others(response) / n
