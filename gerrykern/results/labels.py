"""Columns of text held as integer codes, so that millions of rows cost what their names do."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gerrykern.support.arrays import Bools, Ints


@dataclass(frozen=True)
class Labels:
    """Row i reads ``names[codes[i]]``. The names are distinct strings."""

    codes: Ints
    names: NDArray[np.object_]

    @classmethod
    def merged(cls, codes: Ints, names: Sequence[str] | NDArray[Any]) -> Self:
        """Labels from names that may repeat."""
        recode, distinct = pd.factorize(np.asarray(names, dtype=object))
        return cls(recode[codes], distinct)

    @classmethod
    def constant(cls, name: str, n: int) -> Self:
        """The same name in n rows."""
        return cls(np.zeros(n, np.int64), np.array([name], dtype=object))

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, rows: Bools | Ints) -> "Labels":
        return Labels(self.codes[rows], self.names)

    def at(self, row: int | np.integer) -> str:
        """The text of one row."""
        return str(self.names[self.codes[row]])

    def text(self) -> NDArray[np.object_]:
        """The text of every row."""
        return self.names[self.codes]

    def column(self) -> Any:
        """The text of every row, as pandas holds strings."""
        return pd.Series(self.names, dtype=str).array.take(self.codes)

    def test(self, holds: Callable[[str], object]) -> Bools:
        """Which rows' text passes a test, which runs once for each name."""
        return np.fromiter(map(holds, self.names), bool, len(self.names))[self.codes]

    def replaced(self, rows: Bools | Ints, texts: Sequence[str] | NDArray[Any]) -> "Labels":
        """A copy with new text in some rows."""
        codes = self.codes.copy()
        codes[rows] = len(self.names) + np.arange(len(texts))
        return Labels.merged(codes, np.concatenate([self.names, np.asarray(texts, dtype=object)]))

    def sorted(self) -> "Labels":
        """The same text with only the names in use, and codes in alphabetical order."""
        used = np.flatnonzero(np.bincount(self.codes, minlength=len(self.names)))
        names = self.names[used].tolist()
        order = used[sorted(range(len(used)), key=names.__getitem__)]
        recode = np.empty(len(self.names), np.int64)
        recode[order] = np.arange(len(order))
        return Labels(recode[self.codes], self.names[order])


def group_ids(*codes: Ints) -> Ints:
    """Number the distinct combinations of some non-negative codes, in order of appearance."""
    ids = codes[0]
    for more in codes[1:]:
        if int(ids.max(initial=0) + 1) * int(more.max(initial=0) + 1) >= 2**62:
            ids = pd.factorize(ids)[0]
        ids = ids * (more.max(initial=0) + 1) + more
    return pd.factorize(ids)[0]


def first_rows(ids: Ints) -> Ints:
    """The first row of each group, for ids in order of appearance."""
    return np.flatnonzero(np.diff(np.maximum.accumulate(ids), prepend=-1))


def group_max(ids: Ints, values: NDArray[Any]) -> NDArray[np.float64]:
    """The largest value in each group."""
    top = np.full(ids.max(initial=-1) + 1, -np.inf)
    np.maximum.at(top, ids, values.astype(np.float64, copy=False))
    return top
