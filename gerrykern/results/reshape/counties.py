"""OpenElections says in a file's name which election it is of, and may give each county a file.

Such a name is 20181106__ks__general__allen__precinct.csv.
"""

import re
from collections.abc import Sequence
from typing import Any

from gerrykern.tables.files.unpack import Content
from gerrykern.tables.notes import note
from gerrykern.tables.sheet import Sheet, one_below_another

_NAME = re.compile(r"(\d{4})\d{4}__([a-z]{2})__(?:special__)?[a-z]+(__.+__precinct)?.*")


def batches(tables: Sequence[tuple[Any, str]]) -> list[tuple[list[tuple[Any, str]], str]]:
    """The tables, with one election's counties together, and a prefix for elections' names.

    Only the files of different elections need a prefix, which is state and year.
    """
    found: dict[object, list[tuple[Any, str]]] = {}
    prefixes: dict[object, str] = {}
    for i, table in enumerate(tables):
        name = _NAME.fullmatch(table[0].stem) if isinstance(table[0], Content) else None
        key = name[0][: name.start(3)] if name and name[3] else i
        found.setdefault(key, []).append(table)
        prefixes[key] = f"{name[2].upper()} {name[1]} " if name else ""
    several = len(set(prefixes.values()) - {""}) > 1
    return [(batch, prefixes[key] if several else "") for key, batch in found.items()]


def stacked(sheets: Sequence[Sheet], notes: list[str]) -> Sheet:
    """The counties' sheets as one, with the columns that any of them has."""
    if len(sheets) == 1:
        return sheets[0]
    notes.append(note("Read the files of {n:,} counties as one table", n=len(sheets)))
    return one_below_another(list(map(Sheet.checked, sheets)))
