"""The rows that a caller's filter names."""

from collections.abc import Iterator

import numpy as np

from gerrykern.results.files.sheet import Sheet, cell_text
from gerrykern.results.options import Options, as_list
from gerrykern.results.text.labels import commonest
from gerrykern.results.text.spelling import tidied
from gerrykern.support.arrays import Bools
from gerrykern.support.errors import InputError


def filter_values(values: object) -> list[str]:
    """The value or the values of a filter, as cells would read."""
    return tidied([cell_text(value) for value in as_list(values) or [None]])


def rows_with(sheet: Sheet, title: str, values: object) -> Bools:
    """The rows in which a column has one of some values, each of which must be there."""
    column = sheet.column(title)
    rows = np.zeros(len(sheet), bool)
    folded = np.array([name.casefold() for name in column.names], dtype=object)
    for value in filter_values(values):
        found = (folded == value.casefold())[column.codes]
        if not found.any():
            raise InputError(
                f"{sheet.name}: no row has {value!r} in column {title!r}. "
                f"Filter on a value that it has: {commonest(column, 12)}."
            )
        rows |= found
    return rows


def each_filter(options: Options) -> Iterator[tuple[object, object, bool]]:
    """Each filter's column and values, and whether it keeps the rows that have those."""
    for wanted, conditions in ((True, options.where), (False, options.exclude)):
        for title, values in conditions.items():
            yield title, values, wanted
