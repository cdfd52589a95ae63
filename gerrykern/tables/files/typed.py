"""Data frames and Parquet files, whose cells come with types."""

import io
from typing import Any

import numpy as np
import pandas as pd

from gerrykern.support.errors import InputError
from gerrykern.tables.files.unpack import check_size
from gerrykern.tables.options import TableOptions
from gerrykern.tables.sheet import BYTES_PER_CELL, Sheet, cell_text, typed_labels
from gerrykern.tables.spelling import tidied


def is_frame(source: object) -> bool:
    """Whether this is a pandas or a polars data frame."""
    from_polars = type(source).__module__.startswith("polars") and "Frame" in type(source).__name__
    return isinstance(source, pd.DataFrame) or from_polars


def read_frame(name: str, frame: Any) -> Sheet:
    """A data frame, with its rows counted from 1. A named index counts as columns."""
    if isinstance(frame, pd.DataFrame):
        index = [level for level in frame.index.names if level and level not in frame.columns]
        frame = frame.reset_index(index) if index else frame
        values = [frame.iloc[:, i] for i in range(frame.shape[1])]
    else:
        frame = frame.lazy().collect()
        values = [column.to_numpy() for column in frame.get_columns()]
    header = tidied([cell_text(title) for title in frame.columns])
    return Sheet(name, header, lambda i: typed_labels(values[i]), np.arange(len(frame)) + 1)


def read_parquet(name: str, data: bytes, options: TableOptions) -> Sheet:
    """A Parquet file."""
    return read_frame(name, parquet_frame(name, data, options.max_mb))


def parquet_frame(name: str, data: bytes, max_mb: float) -> pd.DataFrame:
    """A Parquet file's table, with its own types."""
    try:
        from pyarrow import parquet
    except ImportError:
        raise InputError(
            f'{name}: reading Parquet needs the extra parquet. Run pip install ".[parquet]" '
            "in the folder of gerrykern, or pip install pyarrow."
        ) from None
    try:
        file = parquet.ParquetFile(io.BytesIO(data), page_checksum_verification=True)
        facts = file.metadata
        stored = sum(facts.row_group(i).total_byte_size for i in range(facts.num_row_groups))
        cells = facts.num_rows * facts.num_columns
        check_size(name, max(stored, cells * BYTES_PER_CELL), max_mb)
        table = file.read(use_threads=False)
        table.validate(full=True)  # text is otherwise decoded later, when a column is used
        return table.to_pandas(use_threads=False)
    except InputError:
        raise
    except Exception as error:  # pyarrow passes on whatever its decoders raise
        raise InputError(f"{name}: is a damaged Parquet file ({error}). Fetch it again.") from None
