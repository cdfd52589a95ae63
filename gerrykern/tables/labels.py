"""Columns of text held as integer codes, so that millions of rows cost what their names do."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gerrykern.kernels import prefer_compiled
from gerrykern.support.arrays import Bools, Ints
from gerrykern.support.errors import listing
from gerrykern.support.groups import first_rows
from gerrykern.tables.spelling import Words

_ROWS_WORTH_COMPILING = 200_000


@dataclass(frozen=True)
class Labels:
    """Row i reads ``names[codes[i]]``. The names are distinct strings."""

    codes: Ints
    names: NDArray[np.object_]
    _words: list[Words] = field(default_factory=list, repr=False)  # found once, shared by subsets

    @classmethod
    def merged(cls, codes: Ints, names: Sequence[str] | NDArray[Any]) -> Self:
        """Labels from names that may repeat."""
        recode, distinct = pd.factorize(np.asarray(names, dtype=object))
        unchanged = len(distinct) == len(recode) and codes.min(initial=0) >= 0
        return cls(codes if unchanged else recode[codes], distinct)

    @classmethod
    def constant(cls, name: str, n: int) -> Self:
        """The same name in n rows."""
        return cls(np.zeros(n, np.int64), np.array([name], dtype=object))

    @classmethod
    def stacked(cls, columns: Sequence["Labels"]) -> "Labels":
        """One column after another."""
        if len(columns) == 1:
            return columns[0]
        starts = np.cumsum([0] + [len(column.names) for column in columns])
        codes = [column.codes + start for column, start in zip(columns, starts, strict=False)]
        return cls.merged(np.concatenate(codes), np.concatenate([c.names for c in columns]))

    @classmethod
    def joined(cls, columns: Sequence["Labels"], n: int) -> "Labels":
        """Columns of n rows side by side, with spaces between. Distinct rows stay distinct."""
        if len(columns) <= 1:
            return columns[0] if columns else cls.constant("", n)
        ids = group_ids(*(column.codes for column in columns))
        first = first_rows(ids)
        parts = list(zip(*(column[first].text() for column in columns), strict=True))
        names = [" ".join(filter(None, part)) for part in parts]
        if len(set(names)) < len(names):  # as for ("A", "1 1") and ("A 1", "1")
            names = [" / ".join(text.replace("/", "//") for text in part) for part in parts]
            names = [name if any(part) else "" for name, part in zip(names, parts, strict=True)]
        return cls.merged(ids, names)

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, rows: Bools | Ints | slice) -> "Labels":
        return Labels(self.codes[rows], self.names, self._words)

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
        return self.by_row(np.fromiter(map(holds, self.names), bool, len(self.names)))

    def by_row(self, by_name: Bools) -> Bools:
        """Spread a truth value for each name to the rows that have that name."""
        if by_name.any() and not by_name.all():
            return by_name[self.codes]
        return np.full(len(self), by_name.any())

    def means(self, pattern: re.Pattern[str] | str) -> Bools:
        """Which rows' `plain_words` match a pattern."""
        return self.by_row(self.words().matching(re.compile(pattern)))

    def words(self) -> Words:
        """The names, ready to be matched."""
        if not self._words:
            self._words.append(Words(self.names.tolist()))
        return self._words[0]

    def mentions(self, text: str) -> bool:
        """Whether any name, used or not, holds a text without digits. It is quicker than `test`."""
        return text in "".join(self.words().forms)

    def is_blank(self) -> Bools:
        """Which rows have no text."""
        return self.by_row(self.names == "")

    def where(self, rows: Bools, other: "Labels") -> "Labels":
        """A copy with the text of `other` in some rows."""
        both = Labels.stacked([self, other])
        return both[np.arange(len(self)) + rows * len(self)]

    def blanked(self, rows: Bools) -> "Labels":
        """A copy with no text in some rows."""
        return self.where(rows, Labels.constant("", len(self)))

    def sorted(self) -> "Labels":
        """The same text with only the names in use, and codes in alphabetical order."""
        used = np.flatnonzero(np.bincount(self.codes, minlength=len(self.names)))
        names = self.names[used].tolist()
        order = used[sorted(range(len(used)), key=names.__getitem__)]
        recode = np.empty(len(self.names), np.int64)
        recode[order] = np.arange(len(order))
        return Labels(recode[self.codes], self.names[order])


def group_ids(*codes: Ints) -> Ints:
    """Number the distinct combinations of some small codes from 0 up, in order of appearance."""
    ids, *others = codes if len(codes) > 1 else (np.zeros_like(codes[0]), *codes)
    for more in others:
        ids = _number_pairs(*(np.require(column, np.int64, ["C", "W"]) for column in (ids, more)))
    return ids


def _number_pairs(a: Ints, b: Ints) -> Ints:
    n_b = b.max(initial=0) + 1
    if not prefer_compiled(len(a) > _ROWS_WORTH_COMPILING):
        return pd.factorize(a * n_b + b)[0]
    from gerrykern.kernels.text.groups import number_pairs

    starts = np.zeros(a.max(initial=0) + 2, np.int64)
    seen = np.full(n_b, -1, np.int64)
    order, ids = np.empty(len(a), np.int64), np.empty(len(a), np.int64)
    number_pairs(a, b, starts, seen, order, ids)
    return ids


def apart(ids: Ints, single: Bools) -> Ints:
    """Renumber the groups `ids`, so that each `single` row is in a group of its own."""
    return group_ids(ids, np.where(single, np.arange(len(ids)) + 1, 0))


def commonest(labels: Labels, most: int = 4) -> str:
    """The most frequent texts, for a note."""
    counts = np.bincount(labels.codes)
    order = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
    return listing(labels.names[order], most)
