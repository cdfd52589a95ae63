"""The one join by key: for each row of a table, the row of another that has the same text."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gerrykern.support.arrays import Ints
from gerrykern.tables.labels import Labels
from gerrykern.tables.spelling import header_key


class Pairing(NamedTuple):
    """A column of one table, looked up in a column of another."""

    title: str
    other_title: str
    #: For each row, the other table's row, or -1.
    rows: Ints

    @property
    def n_keys(self) -> int:
        """How many different keys the two columns share."""
        return int(np.count_nonzero(np.bincount(self.rows[self.rows >= 0])))

    @property
    def share_found(self) -> float:
        """The share of the rows whose key the other table has."""
        return float(np.mean(self.rows >= 0))

    @property
    def has_same_title(self) -> bool:
        """Whether both tables call the column alike."""
        return header_key(self.title) == header_key(self.other_title)


def rows_of(wanted: Any, keys: Any) -> Ints:
    """For each wanted text, the first row of `keys` that has it, or -1. A blank matches nothing.

    Both are `Labels`, or sequences of text.

    >>> rows_of(["b", "", "z"], ["a", "b", "b", ""]).tolist()
    [1, -1, -1]
    """
    wanted, keys = _as_labels(wanted), _as_labels(keys)
    first_row = np.full(len(keys.names) + 1, -1)  # the last entry is for names that are not found
    first_row[keys.codes[::-1]] = np.arange(len(keys))[::-1]
    name = pd.Index(keys.names, dtype=object).get_indexer(pd.Index(wanted.names, dtype=object))
    return np.where(wanted.names == "", -1, first_row[name])[wanted.codes]


def pairings(columns: Mapping[str, Any], others: Mapping[str, Any]) -> Iterator[Pairing]:
    """Each of some columns, looked up in each of another table's."""
    keys = {title: _as_labels(column) for title, column in others.items()}
    for title, column in columns.items():
        wanted = _as_labels(column)
        for other_title, other in keys.items():
            yield Pairing(title, other_title, rows_of(wanted, other))


def _as_labels(column: Any) -> Labels:
    return column if isinstance(column, Labels) else Labels.merged(np.arange(len(column)), column)
