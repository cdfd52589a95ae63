"""R's .rds and .RData files, as the tree that JSON would give. No R code is run."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from gerrykern.support.errors import InputError
from gerrykern.tables.sheet import cell_text


def read_r_data(name: str, data: bytes, encoding: str | None) -> Any:
    """Read R data as a tree. A data frame becomes a list of records, and may hold other frames."""
    try:
        import rdata
    except ImportError:
        raise InputError(
            f'{name}: reading R data needs the extra r. Run pip install ".[r]" in the folder of '
            "gerrykern, or pip install rdata."
        ) from None
    try:
        with warnings.catch_warnings(action="ignore"):  # of classes that are read as plainer ones
            parsed = rdata.parser.parse_data(
                data, extension=".rda" if data[:2] == b"RD" else ".rds"
            )
            constructors = {**rdata.conversion.DEFAULT_CLASS_MAP, "Date": _dates}
            found = rdata.conversion.convert(
                parsed, constructors, default_encoding=encoding or parsed.extra.encoding or "utf-8"
            )
            return _as_tree(found)
    except Exception as error:  # the library passes on whatever its parsing raises
        raise InputError(
            f"{name}: is an R data file that is damaged or holds more than tables ({error}). "
            "Save its table with write.csv in R."
        ) from None


def _dates(days: Any, attributes: Any) -> Any:
    dates = pd.to_datetime(np.ma.filled(np.ma.asarray(days, float), np.nan), unit="D")
    return np.array(dates.strftime("%Y-%m-%d").fillna(""), object)


def _as_tree(value: Any) -> Any:
    if isinstance(value, pd.DataFrame):
        if value.index.dtype.kind not in "iu":
            value = value.reset_index(names="row name")
        columns = [_as_tree(value.iloc[:, i].tolist()) for i in range(value.shape[1])]
        titles = list(map(str, value.columns))
        titles = [t if titles.count(t) == 1 else f"{t} {i}" for i, t in enumerate(titles, 1)]
        return [dict(zip(titles, row, strict=True)) for row in zip(*columns, strict=True)]
    if isinstance(value, dict):
        return {str(key): _as_tree(each) for key, each in value.items()}
    if isinstance(value, np.ndarray):
        return _as_tree(value.item() if value.size == 1 else value.tolist())
    if isinstance(value, list):
        return list(map(_as_tree, value))
    return "" if value is pd.NA else cell_text(value)
