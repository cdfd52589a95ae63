"""Split the rows of a delimited file into coded columns. Both ways give the same cells."""

import csv
import io
from contextlib import suppress
from itertools import zip_longest

import numpy as np
import pandas as pd

from gerrykern.kernels import prefer_compiled
from gerrykern.support.arrays import Bools, Bytes
from gerrykern.support.errors import InputError
from gerrykern.support.threads import run, thread_count
from gerrykern.tables.labels import Labels

QUOTE_ADVICE = "Put quotes around a cell that holds the separator, and close every quote."

_BYTES_WORTH_COMPILING = 2**22  # Python splits so many in less time than Numba takes to load
_MANY_BYTES = 2**23
_MOST_THREADS = 4  # every thread scans all the bytes, so more would gain little


class _OpenQuoteError(Exception):
    """Its argument is the row, from 0."""


def split_columns(
    name: str, body: Bytes, separator: str, n: int, width: int, start: int
) -> list[Labels]:
    """The columns of at most n rows, and one more for the cells beyond the header."""
    try:
        if not prefer_compiled(len(body) > _BYTES_WORTH_COMPILING):
            with suppress(csv.Error):  # a cell longer than Python's limit
                return _by_python(body, separator, width)
        return _by_kernel(body, separator, n, width)
    except _OpenQuoteError as error:
        row = start + error.args[0] + 1
        raise InputError(
            f"{name}, row {row}: opens a quote that never closes. {QUOTE_ADVICE}"
        ) from None


def _by_python(body: Bytes, separator: str, width: int) -> list[Labels]:
    lines = io.StringIO(body.tobytes().decode() + "\n", newline="\n")
    *rows, last = csv.reader(lines, delimiter=separator, skipinitialspace=separator != " ")
    if last:  # it took in the blank line that was added
        raise _OpenQuoteError(len(rows))
    for row in rows:
        if len(row) > width + 1:
            row[width:] = [next(filter(None, row[width:]), "")]
    # A first row of blanks gives every column its place, and the blank its code of 0.
    columns = zip_longest([""] * (width + 1), *rows, fillvalue="")
    coded = (pd.factorize(np.array(column, dtype=object)) for column in columns)
    return [Labels(codes[1:], names) for codes, names in coded]


def _by_kernel(body: Bytes, separator: str, n: int, width: int) -> list[Labels]:
    from gerrykern.kernels.text import cells

    codes = np.zeros((width + 1, n), np.int64)

    def number(mine: Bools) -> dict[int, Labels]:
        pool = np.empty(len(body) + 1, np.uint8)
        state = np.zeros(4, np.int64)
        owners = np.empty(0, np.int64)
        slots = np.zeros((0, 4), np.int64)
        sizes = np.ones(width + 1, np.int64)
        while state[cells.BYTE] < len(body):
            if (needed := int(state[cells.TEXTS]) + width + 1) > len(owners):
                room = 2 ** max(13, needed.bit_length() + 1)
                owners = np.pad(owners, (0, room - len(owners)))
                old_slots = slots
                slots = np.zeros((2 * room, 4), np.int64)
                cells.move_slots(old_slots, slots)
            tables = (codes, sizes, pool, owners, slots, state)
            if not cells.split_rows(body, ord(separator), mine, *tables):
                raise _OpenQuoteError(int(state[cells.ROW]))
        texts = np.array(pool[: state[cells.POOL]].tobytes().decode().split("\0"), dtype=object)
        order = np.argsort(owners[: len(texts) - 1], kind="stable")
        own = np.split(order, (sizes - 1).cumsum())  # the last text is the blank, which is code 0
        return {
            c: Labels(codes[c, : state[cells.ROW]], texts[np.r_[-1, own[c]]])
            for c in np.flatnonzero(mine).tolist()
        }

    threads = min(thread_count(None), _MOST_THREADS) if len(body) > _MANY_BYTES else 1
    shares = [np.arange(width + 1) % threads == turn for turn in range(threads)]
    found = {c: column for some in run(number, shares, threads) for c, column in some.items()}
    return [found[c] for c in range(width + 1)]
