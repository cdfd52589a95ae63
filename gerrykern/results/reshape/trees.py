"""A tree from JSON or XML as sheets: one for each list, with the cells of all that holds it."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from gerrykern.results.options import Options
from gerrykern.support.arrays import Ints
from gerrykern.support.errors import InputError, listing
from gerrykern.tables.files.unpack import check_size
from gerrykern.tables.labels import Labels
from gerrykern.tables.numbers import is_number
from gerrykern.tables.sheet import BYTES_PER_CELL, Sheet, cell_text, typed_labels
from gerrykern.tables.spelling import tidied

TreePath = tuple[str, ...]
Record = dict[str, Any]
#: What the column of a dictionary's keys is called, where those name its records.
_KEY = "key"
#: The same for a list that is the whole of its holder.
_INNER = "entries"
#: A record with more single objects than this has no winner among them.
_MOST_SINGLES = 20
#: Up to so many keys are titles of columns, however rare each is.
_MANY_KEYS = 100
#: The title of a list that is the whole file.
_TOP = "records"


class _List(NamedTuple):
    """The records at one path, each with its row in the table that holds it."""

    path: TreePath
    records: list[Record]
    holder: Ints


def sheets_of(name: str, tree: Any, options: Options) -> list[Sheet]:
    """A sheet for each list, the least deeply nested first."""
    tree = _from_pandas(tree)
    top = _records(tree, is_keyed=_is_keyed(tree))
    level: list[tuple[_List, dict[TreePath, Labels]]] = [
        (_List((), top, np.zeros(len(top), int)), {})
    ]
    sheets, n_cells = [], 0
    while level:
        below = []
        for (path, records, holder), inherited in level:
            own: dict[TreePath, Labels] = {}
            lists = list(_fields(name, _with_winners_listed(records), path, own, options.max_mb))
            n_cells += len(records) * (len(inherited) + len(own))
            check_size(name, n_cells * BYTES_PER_CELL, options.max_mb)
            columns = {key: cells[holder] for key, cells in inherited.items()} | own
            if own and len(records) > 1:
                sheet = _sheet(name, ".".join(path) or _TOP, columns, list(own))
                sheets.append(replace(sheet, childless=_childless(inherited, holder)))
            below += [(each, columns) for each in lists]
        level = below
    return sheets


def chosen(name: str, sheets: list[Sheet], options: Options) -> list[Sheet]:
    """The list that the caller chose, or else all of them."""
    wanted = [sheet for sheet in sheets if options.sheet in (None, sheet.title)]
    if sheets and not wanted:
        titles = listing(sheet.title for sheet in sheets)
        raise InputError(f"{name}: has no list {options.sheet!r}. Choose from {titles}.")
    if not wanted:
        raise InputError(f"{name}: holds no list of records. Give one record for each candidate.")
    return wanted


def _from_pandas(tree: Any) -> Any:
    """Turn JSON that pandas wrote column by column, or as "split", back into records."""
    if not isinstance(tree, dict) or len(tree) < 2:
        return tree
    if tree.keys() - {"index"} == {"columns", "data"} and _is_row(tree["columns"]):
        return [tree["columns"], *tree["data"]] if isinstance(tree["data"], list) else tree
    columns = list(tree.values())
    if not all(isinstance(column, dict) for column in columns):
        return tree
    rows = dict.fromkeys(key for column in columns for key in column)
    if not 0 < len(rows) <= min(map(len, columns)) + 1:
        return tree
    # A record has both names and numbers, and a column has only one of the two.
    cells = [[cell for cell in column.values() if cell is not None] for column in columns]
    kinds = [{cell_text(cell).lstrip("-").replace(".", "").isdigit() for cell in c} for c in cells]
    if {True} in kinds and {False} in kinds and all(map(_is_row, cells)):
        has_names = not all(map(str.isdigit, rows))
        return [
            ({"index": key} if has_names else {}) | {title: tree[title].get(key) for title in tree}
            for key in rows
        ]
    return tree


def _with_winners_listed(records: list[Record]) -> list[Record]:
    """Where a winner stands apart from the list of the others, put the winner in that list."""
    singles = {k: v for record in records for k, v in record.items() if isinstance(v, dict)}
    lists = {k: v for record in records for k, v in record.items() if isinstance(v, list) and v}
    for single, many in product(singles, lists) if len(singles) < _MOST_SINGLES else ():
        example, fields = lists[many][0], singles[single].keys()
        if not (isinstance(example, dict) and example.keys() == fields and len(fields) > 1):
            continue
        pairs = [(r.get(single), _records(r.get(many), is_keyed=False)) for r in records]
        if not any(one in others for one, others in pairs):
            records = [
                {k: v for k, v in record.items() if k != single}
                | {many: [one, *others] if one else others}
                for record, (one, others) in zip(records, pairs, strict=True)
            ]
    return records


def _childless(inherited: dict[TreePath, Labels], holder: Ints) -> tuple[str, ...]:
    """Name the records whose list is empty, by the column that names them best."""
    if not (columns := list(inherited.values())):
        return ()
    has_list = np.bincount(holder, minlength=len(columns[0])) > 0
    if has_list.all():
        return ()
    names = max(columns, key=lambda column: (not is_number(column).any(), len(column.names)))
    return tuple(names.at(i) or f"number {i + 1}" for i in np.flatnonzero(~has_list))


def _fields(
    name: str, records: list[Record], path: TreePath, columns: dict[TreePath, Labels], max_mb: float
) -> Iterator[_List]:
    """Put the records' cells in `columns`, flattening single children. Yield their longer lists."""
    keys = dict.fromkeys(key for record in records for key in record)
    check_size(name, (len(keys) + len(columns)) * len(records) * BYTES_PER_CELL, max_mb)
    for key in keys:
        values = [record.get(key) for record in records]
        own = (*path, key) if key else path
        if not any(isinstance(value, dict | list) for value in values):
            columns[own] = typed_labels(np.array(list(map(cell_text, values)), object))
            continue
        is_keyed = any(map(_is_keyed, values))
        if _have_own_keys(values):
            values = [[{_KEY: k, "": v} for k, v in (each or {}).items()] for each in values]
        held = [_records(value, is_keyed=is_keyed) for value in values]
        if max(map(len, held)) <= 1:
            yield from _fields(
                name, [each[0] if each else {} for each in held], own, columns, max_mb
            )
        else:
            holder = np.arange(len(held)).repeat(list(map(len, held)))
            yield _List(own, [record for each in held for record in each], holder)


def _have_own_keys(values: list[Any]) -> bool:
    """Whether dictionaries of cells seldom share a key, and so would each make new columns."""
    if not all(
        each is None or (isinstance(each, dict) and _is_row([*each.values()])) for each in values
    ):
        return False
    keys = [key for each in values for key in each or ()]
    return len(values) > 1 and len(set(keys)) > max(_MANY_KEYS, 0.9 * len(keys))


def _is_keyed(value: Any) -> bool:
    """Whether a dictionary is a list of like records, each under its name."""
    if not isinstance(value, dict) or len(value) < 2:
        return False
    members = [each[0] if isinstance(each, list) and each else each for each in value.values()]
    if not all(isinstance(member, dict) for member in members):
        return False
    first, second = set(members[0]), set(members[1])
    return 2 * len(first & second) > min(len(first), len(second))


def _records(value: Any, *, is_keyed: bool) -> list[Record]:
    """Any value as a list of dictionaries. A bare cell goes under the key ""."""
    if isinstance(value, dict):
        if is_keyed:
            key = (
                _KEY if not any(isinstance(v, dict) and _KEY in v for v in value.values()) else "#"
            )
            if all(map(_is_keyed, value.values())):  # as districts that hold polling stations
                return [{key: k, _INNER: v} for k, v in value.items()]
            return [{key: k} | r for k, v in value.items() for r in _records(v, is_keyed=False)]
        columns = list(value.values())
        if len(columns) > 1 and all(_is_row(c) and len(c) == len(columns[0]) for c in columns):
            return [dict(zip(value, row, strict=True)) for row in zip(*columns, strict=True)]
        return [value]
    if not isinstance(value, list):
        return [] if value in (None, "") else [{"": value}]
    if len(value) > 1 and all(_is_row(row) and len(row) == len(value[0]) for row in value):
        header = list(map(cell_text, value[0]))
        if len(set(header)) == len(header) and not any(map(str.isdigit, header)):
            return [dict(zip(header, row, strict=True)) for row in value[1:]]
        return [{f"column {i}": cell for i, cell in enumerate(row, 1)} for row in value]
    return [record for each in value for record in _records(each, is_keyed=False)]


def _is_row(value: Any) -> bool:
    return isinstance(value, list) and not any(isinstance(each, dict | list) for each in value)


def _sheet(name: str, title: str, columns: dict[TreePath, Labels], own: list[TreePath]) -> Sheet:
    """Make a list's sheet. A column's title is the shortest end of its path that no other has."""
    names: dict[TreePath, str] = {}
    for length in range(max(map(len, columns)), 0, -1):
        uses = Counter(path[-length:] for path in columns)
        names |= {path: ".".join(path[-length:]) for path in columns if uses[path[-length:]] == 1}
    # The list's own columns keep their plain names beside those of a winner that its holder has.
    beside = {
        path[-1]
        for path in columns
        if path and path not in own and path[:-1] != own[0][: len(path) - 1]
    }
    ends = Counter(path[-1] for path in own if path)
    plain = {name for path, name in names.items() if path not in own}
    names |= {p: p[-1] for p in own if p and p[-1] in beside - plain and ends[p[-1]] == 1}
    n = len(columns[own[0]])
    header = tidied([names.get(path, "") for path in columns])
    cells = list(columns.values())
    return Sheet(
        f"{name}, list {title!r}",
        header,
        cells.__getitem__,
        np.arange(n) + 1,
        title=title,
        own_titles=tuple(names.get(path, "") for path in own),
    )
