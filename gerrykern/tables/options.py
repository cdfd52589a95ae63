"""What a caller says about how to open a table, and how a message names an option."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from gerrykern.support import shell
from gerrykern.support.errors import InputError, check_number

MAX_MB = 1000
#: Any flag may name a column of this title, which holds the name of each row's file.
FILE_NAME = "file name"


class MissingColumnError(InputError):
    """A column that the caller named is not in the table."""


def flag(name: str) -> str:
    """An option's name for a message, which users of either interface may read."""
    return f"--{name.replace('_', '-')} ({name}= in Python)"


def flag_with(name: str, *titles: str) -> str:
    """An option with its columns, ready to be typed."""
    return f"--{name} {shell.quote(','.join(titles), always=True)}"


def as_list(value: Any) -> list[Any]:
    """Nothing, one value or several, as a list."""
    if value is None:
        return []
    return list(value) if np.iterable(value) and not isinstance(value, str | bytes) else [value]


@dataclass(frozen=True)
class TableOptions:
    """How to open a table. A subclass may add what it knows of the tables of its subject."""

    #: Titles that the table is likely to have, which help to find its header.
    titles: Sequence[str] = ()
    sheet: str | None = None
    encoding: str | None = None
    max_mb: float = MAX_MB
    #: The titles of a table that has none.
    columns: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        check_number("max_mb", self.max_mb, strict=True)

    def names_given(self) -> Iterable[str]:
        """The caller's names for columns, any of which may be a list or a range."""
        return self.titles

    def named_columns(self) -> Iterable[str]:
        """Every column that the caller mentions."""
        for name in map(str, self.names_given()):
            yield from (name, *name.replace("..", ",").split(","))

    def familiarity(self, keys: set[str]) -> int:
        """How much a row with these `header_keys` looks like a header. A usual title adds 1."""
        return 0

    def titles_for(self, row: list[str]) -> list[str]:
        """The titles of a known table that has such rows and no header, if there is one."""
        return []

    def likeliest_sheets(self, headers: Mapping[str, list[str]]) -> list[str]:
        """Those of a workbook's likely sheets that are wanted."""
        return list(headers)

    def wants_codes(self, titles: Iterable[str]) -> bool:
        """Whether a Stata file with these columns is read by its codes, and not their labels."""
        return False
