"""Read assignment files: a row for each precinct or part of one, with its districts."""

import re
from base64 import b64decode
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gerrykern.plans.graph import PrecinctGraph
from gerrykern.plans.labels import Plan, label_districts
from gerrykern.plans.reading.blocks import PEOPLE_TITLE, block_groups, read_blocks
from gerrykern.plans.reading.counts import check_counts, read_columns
from gerrykern.plans.reading.keys import Key, keys_of
from gerrykern.plans.reading.sources import ID_COLUMNS
from gerrykern.plans.reading.splits import BLOCKS, PEOPLE, Parts, whole_precincts
from gerrykern.results.sources import plain_sheet
from gerrykern.support.arrays import Floats, Ints
from gerrykern.support.errors import InputError, listing
from gerrykern.tables.files.unpack import Content
from gerrykern.tables.join import Pairing, rows_of
from gerrykern.tables.options import flag
from gerrykern.tables.sheet import Sheet, typed_labels
from gerrykern.tables.spelling import header_key

_PLAN_TITLE = re.compile(r"dist|plan|assign|ward|constituency|^(cd|sld)", re.I)
_CENSUS_BLOCK = re.compile(r"\d{15}")
#: Dave's Redistricting names a part of a precinct by its id and, in base 64, a bit for each block.
_PART = re.compile(r"B_(?P<precinct>.+)_(?P<bits>(?:[A-Za-z0-9+/]{4})*[A-Za-z0-9+/]{2,4})=*")
#: No more columns than this are tried as the ids, since a file may hold thousands of plans.
_MOST_ID_COLUMNS = 20


class JoinedFile(NamedTuple):
    """A file joined to a graph."""

    sheet: Sheet
    ids: list[str]  # what the file calls each precinct
    precinct: Ints  # each row's, which is negative if it has none
    columns: list[int]  # those that can hold plans
    notes: list[str]
    #: Where rows are parts of precincts, the size of each, and what that measures.
    sizes: tuple[Floats, str] | None = None


def chosen_plans(
    graph: PrecinctGraph, table: JoinedFile, titles: Sequence[str] | None
) -> list[Plan]:
    """Read the plans in the columns `titles`. None reads all, and an empty list the likeliest."""
    header, name = table.sheet.header, table.sheet.name
    notes = list(table.notes)
    chosen = table.columns if titles is None else [table.sheet.find(title) for title in titles]
    if not chosen:
        chosen = [min(table.columns, key=lambda i: not _PLAN_TITLE.search(header[i]))]
        if len(table.columns) > 1:
            notes.append(
                f"{name} has {len(table.columns):,} plans. Took {header[chosen[0]]!r}; choose "
                f"another with {flag('column')}."
            )
    found = []
    for i in chosen:
        plan = column_plan(graph, table, i, needs_people=True)
        title = PurePath(name).name
        if len(table.columns) > 1:
            title += f", {header[i]}"
        found.append(replace(plan, name=title, notes=notes + plan.notes))
    return found


def column_plan(graph: PrecinctGraph, table: JoinedFile, i: int, *, needs_people: bool) -> Plan:
    """The plan in one column."""
    graph = replace(graph, ids=table.ids)
    is_placed = table.precinct >= 0
    precinct, cells = table.precinct[is_placed], table.sheet.column(i).text()[is_placed]
    labels = np.full(len(graph), "", object)
    notes = []
    if table.sizes is None:
        labels[precinct] = cells
    else:
        sizes, unit = table.sizes
        parts = Parts(precinct, cells, sizes[is_placed], unit)
        labels, note = whole_precincts(graph, parts, table.sheet.name)
        notes.append(note)
    name = f"{table.sheet.name}, column {table.sheet.header[i]!r}"
    plan = label_districts(graph, labels, name, needs_people=needs_people)
    return replace(plan, notes=notes + plan.notes)


def joined(
    item: Any, name: str, graph: PrecinctGraph, join: str | None, blocks: list[Any]
) -> JoinedFile:
    """Join a file or a data frame to the graph, through any tables of `blocks`."""
    keys = keys_of(graph, join)
    notes: list[str] = []
    sheet = plain_sheet(item, name, ID_COLUMNS)
    id_column, key = _best_join(sheet, keys)
    is_first_row = (
        sheet.header[id_column] in key.values
        and sheet.header[id_column] not in sheet.column(id_column).names
    )
    if isinstance(item, Content) and (is_first_row or any(map(_is_part, sheet.header))):
        titles = tuple(f"column {i + 1}" for i in range(len(sheet.header)))
        sheet = plain_sheet(item, name, (), columns=titles)
        id_column, key = _best_join(sheet, keys)
        notes.append(f"{sheet.name}: has no header, so its first row was read as a precinct.")
    ids = _ids(sheet, id_column, key)
    are_mostly_precincts = 2 * ids.isin(key.values).sum() > len(ids)
    if not are_mostly_precincts:
        found = read_blocks(sheet, blocks, graph, join, notes) if blocks else None
        found = found or block_groups(sheet, graph)
        if found:
            sizes = (
                (np.ones(len(sheet)), BLOCKS) if found.people is None else (found.people, PEOPLE)
            )
            columns = _plan_columns(sheet, [found.column])
            return JoinedFile(sheet, graph.ids, found.precinct, columns, notes, sizes)
    ids, sizes_of_parts, size_columns = _parts(sheet, ids, key)
    _check_ids(sheet, ids.unique() if sizes_of_parts else ids, key, graph)
    if key.attribute is not None or header_key(sheet.header[id_column]) not in ID_COLUMNS:
        target = "ids" if key.attribute is None else repr(key.attribute)
        notes.append(f"{sheet.name}: joined {sheet.header[id_column]!r} on the graph's {target}.")
    columns = _plan_columns(sheet, [id_column, *size_columns])
    precinct = rows_of(ids, key.values)
    return JoinedFile(sheet, key.values.tolist(), precinct, columns, notes, sizes_of_parts)


def _is_part(text: str) -> bool:
    return bool(_CENSUS_BLOCK.fullmatch(text) or _PART.fullmatch(text))


class _RowPrecincts(NamedTuple):
    """The precincts of a file's rows, some of which may be only parts of one."""

    ids: pd.Index
    sizes: tuple[Floats, str] | None = None  # as in `JoinedFile`
    size_columns: Sequence[int] = ()  # the column that gives those, if one does


def _parts(sheet: Sheet, ids: pd.Index, key: Key) -> _RowPrecincts:
    """Find the rows that are parts of a precinct, by their ids or by a column of their people."""
    parts = [None if name in key.values else _PART.fullmatch(name) for name in ids]
    if any(parts):
        bits = (b64decode(part["bits"] + "==") if part else b"\1" for part in parts)
        sizes = np.array([int.from_bytes(own).bit_count() for own in bits], float)
        whole = [part["precinct"] if part else name for part, name in zip(parts, ids, strict=True)]
        plain = ids[[not part for part in parts]]
        if plain.is_unique:
            return _RowPrecincts(pd.Index(whole, dtype=object), (sizes, BLOCKS))
        return _RowPrecincts(plain)  # which will be refused
    titles = [title for title in sheet.titles() if PEOPLE_TITLE.fullmatch(header_key(title))][:1]
    if ids.is_unique or not titles:
        return _RowPrecincts(ids)
    people = read_columns(sheet, titles, blank_is_zero=False)
    check_counts(sheet, typed_labels(ids), titles, people)
    return _RowPrecincts(ids, (people[0], PEOPLE), [sheet.find(titles[0])])


def _plan_columns(sheet: Sheet, taken: list[int]) -> list[int]:
    columns = [i for i, title in enumerate(sheet.header) if title and i not in taken]
    # A name or a row number differs for every precinct, and is no plan.
    columns = [i for i in columns if len(np.unique(sheet.column(i).codes)) < len(sheet)] or columns
    if not columns:
        raise InputError(f"{sheet.name}: has no plan. Add a column with each precinct's district.")
    return columns


def _ids(sheet: Sheet, column: int, key: Key) -> pd.Index:
    # An id that a spreadsheet would run was written with an apostrophe before it.
    ids = pd.Index(sheet.column(column).text(), dtype=object)
    return ids.where(ids.isin(key.values), ids.str.removeprefix("'"))


def _best_join(sheet: Sheet, keys: list[Key]) -> tuple[int, Key]:
    """The column and the key that have most values in common. A shared name breaks a tie."""
    distinct = [len(sheet.column(i).names) for i in range(len(sheet.header))]
    columns = [i for i, n in enumerate(distinct) if 2 * n > max(distinct)][:_MOST_ID_COLUMNS]
    found = []
    for i in columns:
        for key in keys:
            pairing = Pairing(
                sheet.header[i], key.attribute or "id", rows_of(_ids(sheet, i, key), key.values)
            )
            is_usual = key.attribute is None and header_key(pairing.title) in ID_COLUMNS
            found.append(((pairing.n_keys, is_usual or pairing.has_same_title), i, key, pairing))
    score, id_column, key, best = max(found, key=lambda one: one[0])
    n_common, shares_name = score
    if shares_name or not n_common == len(sheet) == len(key.values):
        return id_column, key
    for other_score, _, _, other in found:
        if other_score == score and (other.rows != best.rows).any():
            raise InputError(
                f"{sheet.name}: {best.title!r} fits the graph's {best.other_title!r} and "
                f"{other.title!r} its {other.other_title!r}, with different results. Name the "
                f"attribute with {flag('join')}, and give its column that name."
            )
    return id_column, key


def _check_ids(sheet: Sheet, ids: pd.Index, key: Key, graph: PrecinctGraph) -> None:
    if (blank := ids == "").any():
        raise InputError(f"{sheet.place(blank.argmax())}: has no id. Give each precinct one.")
    unknown = ids[~ids.isin(key.values) & ~ids.isin(key.of_dropped)]
    finer = len(unknown) > max(len(graph), len(ids) / 2)
    if finer or (len(unknown) == len(ids) and _CENSUS_BLOCK.fullmatch(ids[0])):
        raise InputError(
            f"{sheet.name}: looks like a block-level file, and cannot be joined to the graph's "
            f"{len(graph):,} precincts: it has {len(ids):,} rows with ids such as {unknown[0]!r}, "
            f"where the graph has {key.values[0]!r}. A plan of census blocks can cut through "
            f"precincts. Give {flag('blocks')} a table with each block's precinct."
        )
    if len(unknown):
        shortened = unknown.isin(key.values.str.lstrip("0")).all()
        raise InputError(
            f"{sheet.name}: the graph has no precincts {listing(unknown)}; its ids are like "
            f"{key.values[0]!r}. "
            + (
                "Leading zeros were lost, as in a spreadsheet. Save the ids as text."
                if shortened
                else f"Check the ids, or name their attribute with {flag('join')}."
            )
        )
    if not ids.is_unique:
        raise InputError(
            f"{sheet.name}: has the precincts {listing(ids[ids.duplicated()].unique())} more than "
            "once. If the plan splits them, add a column population with the people in each "
            "part. Otherwise keep one row for each."
        )
    if (absent := ~key.values.isin(ids) & (graph.population > 0)).any():
        raise InputError(
            f"{sheet.name}: must list each precinct once, and lacks "
            f"{listing(key.values[absent])}. Add them."
        )
