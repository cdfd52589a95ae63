"""Dates and durations as numbers. NumPy would count each array in a unit of its own."""

import datetime
import sys
from contextlib import suppress
from typing import Any, TypeAlias

import numpy as np

from gerrykern.support.errors import InputError

#: The type of each column that holds times, by its place.
Units: TypeAlias = dict[int, np.dtype[Any]]

_OBJECTS = (datetime.date, datetime.timedelta, np.datetime64, np.timedelta64)


def as_numbers(name: str, values: Any, wanted: Units | None = None) -> tuple[Any, Units]:
    """Return `values` with any times as numbers, and the units that those times came in.

    Times are counted in the `wanted` units, or in their own if none are given.
    """
    if not _holds_times(values):
        return values, {}
    pandas, polars = sys.modules.get("pandas"), sys.modules.get("polars")
    if pandas is not None and isinstance(values, pandas.DataFrame):
        counted, units = _count_columns(name, [column for _, column in values.items()], wanted)
        values = values.copy()
        for c, numbers in counted.items():
            values.isetitem(c, numbers)
        return values, units
    if polars is not None and isinstance(values, polars.DataFrame):
        counted, units = _count_columns(name, values.get_columns(), wanted)
        return values.with_columns(**{values.columns[c]: counted[c] for c in counted}), units
    values = _array(values)
    columns = list(values.T) if values.ndim == 2 else [values]
    own = {c: column.dtype for c, column in enumerate(columns)}
    units = own if wanted is None else wanted
    found = [_counted(name, column, units.get(c)) for c, column in enumerate(columns)]
    return (np.column_stack(found) if values.ndim == 2 else found[0]), own


def _count_columns(
    name: str, columns: list[Any], wanted: Units | None
) -> tuple[dict[int, Any], Units]:
    """Turn a frame's columns of times into numbers. Return those, and their original units."""
    times = {c: _array(column) for c, column in enumerate(columns) if _holds_times(column)}
    own = {c: column.dtype for c, column in times.items()}
    units = own if wanted is None else wanted
    counted = {
        c: _counted(f"Column {columns[c].name!r} of {name}", column, units.get(c))
        for c, column in times.items()
    }
    return counted, own


def _array(values: Any) -> Any:
    if getattr(getattr(values, "dtype", None), "tz", None) is not None:
        values = getattr(values, "dt", values).tz_convert(None)
    return np.asarray(values)


def _holds_times(values: Any) -> bool:
    if isinstance(values, float) or (isinstance(values, np.ndarray) and values.dtype.kind in "fiu"):
        return False  # the rest of this takes longer than a single query does
    if not hasattr(type(values), "dtype") and not hasattr(type(values), "dtypes"):
        try:
            values = np.asarray(values)
        except (TypeError, ValueError):
            return False  # whoever turns it into numbers says what is wrong
    kinds = [values.dtype] if hasattr(type(values), "dtype") else list(values.dtypes)
    # Names cover NumPy's, pandas', Arrow's and polars' types without loading those libraries.
    names = [str(getattr(getattr(k, "categories", None), "dtype", k)).lower() for k in kinds]
    if any(name.startswith(("date", "time", "duration", "period")) for name in names):
        return True
    return "object" in names and any(isinstance(v, _OBJECTS) for v in np.asarray(values).flat)


def _counted(name: str, times: Any, unit: np.dtype[Any] | None) -> Any:
    if times.dtype.kind not in "mM":
        raise InputError(
            f"{name} holds dates or durations that have no unit. Give them as NumPy's datetime64 "
            "or timedelta64, in an array of their own or in a column of a data frame."
        )
    if (missing := np.isnat(times)).any():
        raise InputError(
            f"{name} has a missing time (NaT) at row {np.argmax(missing)}. Remove or fill in such "
            "values first."
        )
    if unit is not None and unit.kind == times.dtype.kind:
        steps = [np.ones((), kind.str.replace("M8", "m8")) for kind in (times.dtype, unit)]
        with suppress(TypeError, OverflowError):  # a month is no number of days
            return times.astype(np.float64) * (steps[0] / steps[1])
    raise InputError(
        f"{name} holds {times.dtype}, where the model was fitted to {unit or 'plain numbers'}. "
        "Give it the same kind of values."
    )
