"""Columns of categories as whole numbers, which follow the labels and not a frame's own codes."""

import sys
from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from gerrykern.support.arrays import Ints
from gerrykern.support.errors import InputError, listing
from gerrykern.support.text import count
from gerrykern.support.warning import warn_caller

_UNSEEN = -1  # which differs from every category


class Categories(NamedTuple):
    """The labels of one column. If they have an order, it is this one."""

    title: Hashable
    labels: tuple[Any, ...]
    is_ordered: bool

    @property
    def steps(self) -> int:
        """The most steps that two of the categories are apart."""
        return len(self.labels) - 1 if self.is_ordered else 1

    @property
    def are_numbers(self) -> bool:
        """Whether every label can be read as a number."""
        try:
            return np.array(self.labels, np.float64).ndim == 1
        except (TypeError, ValueError):
            return False

    def numbers(self, column: Any) -> Ints:
        """The place of each of a column's values among the labels."""
        import pandas as pd

        codes, values = pd.factorize(column)
        place = f"Column {self.title!r} of X"
        if (codes < 0).any():
            raise InputError(
                f"{place} has a missing value at row {codes.argmin()}. Remove such rows, or give "
                "them a category of their own."
            )
        known = {label: number for number, label in enumerate(self.labels)}
        found = np.array([known.get(value, _UNSEEN) for value in values], np.int64)[codes]
        if len(unseen := np.flatnonzero(found == _UNSEEN)):
            new = f"{place} has {listing([values[codes[unseen[0]]]])} at row {unseen[0]}"
            if self.is_ordered:
                raise InputError(
                    f"{new}, which has no place in the order {listing(self.labels)}. Correct it, "
                    "or fit again with it among the column's categories."
                )
            warn_caller(
                f"{new}, which no training row has. The column is ignored in "
                f"{count(len(unseen), 'such row')}. Its categories are {listing(self.labels)}."
            )
        return found


def find_categories(X: Any) -> dict[int, Categories]:
    """The columns of a frame that have a categorical type, by their places. Times are numbers."""
    pandas, polars = sys.modules.get("pandas"), sys.modules.get("polars")
    found = {}
    if pandas is not None and isinstance(X, pandas.DataFrame):
        for c, (title, column) in enumerate(X.items()):
            kind = column.dtype
            if isinstance(kind, pandas.CategoricalDtype) and kind.categories.dtype.kind not in "mM":
                labels = kind.categories if kind.ordered else column.dropna().unique()
                found[c] = Categories(title, tuple(labels), bool(kind.ordered))
    elif polars is not None and isinstance(X, polars.DataFrame):
        for c, column in enumerate(X.get_columns()):
            if isinstance(column.dtype, polars.Enum):
                found[c] = Categories(column.name, tuple(column.dtype.categories), True)
            elif isinstance(column.dtype, polars.Categorical):
                labels = column.drop_nulls().unique(maintain_order=True)
                found[c] = Categories(column.name, tuple(labels), False)
    return found


def numbered(X: Any, categories: dict[int, Categories]) -> Any:
    """`X` with numbers in place of the labels in these columns."""
    if not categories:
        return X
    pandas, polars = sys.modules.get("pandas"), sys.modules.get("polars")
    if pandas is not None and isinstance(X, pandas.DataFrame):
        X = X.copy(deep=False)
        for c, each in categories.items():
            X.isetitem(c, each.numbers(X.iloc[:, c]))
        return X
    if polars is not None and isinstance(X, polars.DataFrame):
        found = {X.columns[c]: each.numbers(X[:, c].to_numpy()) for c, each in categories.items()}
        return X.with_columns(**found)
    X = np.array(X, dtype=object)
    for c, each in categories.items():
        X[:, c] = each.numbers(X[:, c])
    return X
