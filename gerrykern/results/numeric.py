"""A table of plain numbers, which is no election: columns to predict from, and a response."""

import re
from typing import Any, NamedTuple

import numpy as np

from gerrykern.results.options import Options
from gerrykern.support.arrays import Floats
from gerrykern.support.errors import InputError, listing, shortened
from gerrykern.support.text import count
from gerrykern.tables.files.load import one_sheet
from gerrykern.tables.labels import Labels
from gerrykern.tables.sheet import Sheet

# No mark for thousands is read: a measurement of 1.234 or 1,234 is as likely to be a fraction.
_NUMBER = re.compile(r"[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?", re.A)
_MISSING = {"", "na", "nan", "n/a", "null", "none", "."}
_LIKE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}", re.A)


class NumericColumns(NamedTuple):
    """The columns that the caller names. The response is by default the last."""

    response: str | None
    predictors: list[str]
    sample_weight: str | None
    groups: str | None


class Numbers(NamedTuple):
    """What is read of a table."""

    X: Floats
    y: Floats
    sample_weight: Floats | None
    groups: Any
    notes: list[str]


def read_numbers(source: Any, named: NumericColumns, options: Options) -> Numbers:
    """Read the `named` columns of a file's one table."""
    notes: list[str] = []
    sheet = one_sheet(source, options, notes).filled_rows()
    # pandas numbers the columns that have no names. Other numbers there are a row of the table.
    is_numbered = sheet.header == list(map(str, range(len(sheet.header))))
    if not (options.columns or is_numbered) and all(map(_NUMBER.fullmatch, sheet.header)):
        raise InputError(f"{sheet.name}: has no header. Name its columns with --columns.")
    weight = None if named.sample_weight is None else sheet.find(named.sample_weight)
    groups = None if named.groups is None else sheet.find(named.groups)
    free = [c for c in range(len(sheet.header)) if c not in (weight, groups)]
    if not sheet.header[0] and not named.predictors:
        notes.append("Passed over the first column, which has no name and may number the rows.")
        free = free[1:]
    free = [c for c in free if sheet.header[c] or not sheet.column(c).is_blank().all()]
    response = free[-1] if named.response is None and free else sheet.find(named.response or "")
    predictors = list(map(sheet.find, named.predictors)) or [c for c in free if c != response]
    if not predictors or response in predictors:
        raise InputError(
            f"{sheet.name}: {sheet.header[response]!r} must be predicted from other columns. Name "
            f"one or more of {listing(sheet.header, 30)} with --predictors."
        )
    used = [response, *predictors]
    if weight is not None:
        used.append(weight)
    values = {c: _numbers(sheet, c, options.decimal) for c in used}
    missing = {c: np.isnan(column) for c, column in values.items()}
    if groups is not None:
        missing[groups] = sheet.column(groups).is_blank()
    kept = _complete_rows(sheet, missing, options.drop_incomplete, notes)
    titles = listing(sheet.header[c] for c in predictors)
    notes.append(f"Predicting {sheet.header[response]!r} from {titles}, in {kept.sum():,} rows.")
    return Numbers(
        X=np.column_stack([values[c][kept] for c in predictors]),
        y=values[response][kept],
        sample_weight=None if weight is None else values[weight][kept],
        groups=None if groups is None else sheet.column(groups).text()[kept],
        notes=notes,
    )


def _numbers(sheet: Sheet, c: int, decimal: str | None) -> Floats:
    """A column's numbers, with NaN where one is missing."""
    cells = sheet.column(c).sorted()
    names = [name.replace("−", "-") for name in cells.names]
    mark = decimal or _decimal_mark(names)
    values = np.full(len(names), np.nan)
    for i, name in enumerate(names):
        if _NUMBER.fullmatch(name) and ("." if mark == "," else ",") not in name:
            values[i] = float(name.replace(",", "."))
        elif name.lower() not in _MISSING:
            values[i] = np.inf
    if np.isinf(values).any():
        raise _no_number(sheet, c, cells, int(np.isinf(values)[cells.codes].argmax()))
    return values[cells.codes]


def _decimal_mark(names: list[str]) -> str:
    """Guess the decimal mark: a comma if one cannot mark thousands and no cell has a point."""
    numbers = [name for name in names if _NUMBER.fullmatch(name)]
    has_comma = any("," in name and not _LIKE_THOUSANDS.fullmatch(name) for name in numbers)
    return "," if has_comma and not any("." in name for name in numbers) else "."


def _no_number(sheet: Sheet, c: int, cells: Labels, row: int) -> InputError:
    remedy = "Name the columns of numbers with --response and --predictors"
    if any(map(str.isdigit, cells.at(row))):
        remedy = "Write numbers without units or marks for thousands, or give --decimal"
    return InputError(
        f"{sheet.place(row)}: column {sheet.header[c]!r} has {shortened(cells.at(row))!r}, which "
        f"is no plain number. {remedy}."
    )


def _complete_rows(sheet: Sheet, missing: dict[int, Any], may_drop: bool, notes: list[str]) -> Any:
    lacking = np.any(list(missing.values()), axis=0)
    if lacking.any():
        row, rows = int(lacking.argmax()), count(int(lacking.sum()), "row")
        title = next(sheet.header[c] for c in missing if missing[c][row])
        if not may_drop or lacking.all():
            raise InputError(
                f"{sheet.place(row)}: has no value in column {title!r}. Fill it in, or give "
                f"--drop-incomplete to leave out the {rows} with a value missing."
            )
        notes.append(f"Dropped {rows} with a value missing, the first being {sheet.place(row)}.")
    return ~lacking
