"""The rows that a caller's filter names."""

import re
from collections.abc import Iterator
from fnmatch import fnmatchcase
from typing import NamedTuple

import numpy as np

from gerrykern.results.options import Options
from gerrykern.support.arrays import Bools
from gerrykern.support.errors import InputError
from gerrykern.tables.labels import Labels, commonest
from gerrykern.tables.options import as_list
from gerrykern.tables.sheet import Sheet, cell_text
from gerrykern.tables.spelling import tidied


def filter_values(values: object) -> list[str]:
    """The value or the values of a filter, as cells would read."""
    return tidied([cell_text(value) for value in as_list(values) or [None]])


def rows_with(sheet: Sheet, title: str, values: object) -> Bools:
    """The rows in which a column has one of some values."""
    column = sheet.column(title)
    return np.any([_is_value(column, value) for value in filter_values(values)], axis=0)


def _is_value(column: Labels, value: str) -> Bools:
    """Mark the rows with this value. A * stands for any text, unless a cell is just the value."""
    value = value.casefold()
    found = column.test(lambda name: name.casefold() == value)
    if found.any() or "*" not in value:
        return found
    pattern = re.sub(r"[\[?]", r"[\g<0>]", value)
    return column.test(lambda name: fnmatchcase(name.casefold(), pattern))


class FilterCheck:
    """Refuses a filter's value that none of the files has, since it is probably misspelt."""

    def __init__(self, options: Options) -> None:
        self.errors: dict[tuple[str, str], InputError | None] = {
            (str(title), value): None
            for title, values, _ in each_filter(options)
            for value in filter_values(values)
        }

    def look_in(self, sheet: Sheet) -> None:
        """Strike off the values that this sheet has."""
        for title, value in list(self.errors):
            if _is_value(column := sheet.column(title), value).any():
                del self.errors[title, value]
            elif not self.errors[title, value]:
                self.errors[title, value] = InputError(
                    f"{sheet.name}: no row has {value!r} in column {title!r}. "
                    f"Filter on a value that it has: {commonest(column, 12)}."
                )

    def finish(self) -> None:
        """Stop if some value was in no sheet."""
        for error in filter(None, self.errors.values()):
            raise error


class Filter(NamedTuple):
    """One of the caller's filters, which `keeps` or drops the rows that have these values."""

    title: object
    values: object
    keeps: bool


def each_filter(options: Options) -> Iterator[Filter]:
    """List the filters of --where, and then those of --exclude."""
    for wanted, conditions in ((True, options.where), (False, options.exclude)):
        for title, values in conditions.items():
            yield Filter(title, values, wanted)
