"""Read assignment files: a row for each precinct, with its id and its district in some plans."""

import re
from collections.abc import Sequence
from dataclasses import replace
from os.path import lexists
from pathlib import PurePath
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gerrykern.plans.graph import PrecinctGraph, attribute_of, check_graph
from gerrykern.plans.labels import Plan, label_districts, name_precincts, noted
from gerrykern.plans.reading.precincts import ID_COLUMNS
from gerrykern.results.files.load import gather, open_sheet
from gerrykern.results.files.sheet import Sheet
from gerrykern.results.options import MAX_MB, Options, flag
from gerrykern.results.text.spelling import header_key
from gerrykern.support.arrays import Ints
from gerrykern.support.errors import InputError, listing

_PLAN_TITLE = re.compile(r"dist|plan|assign|ward|constituency|^(cd|sld)", re.I)
_FILE_NAME = re.compile(r"[/\\]|\.(csv|tsv|txt|zip|gz|xlsx?|parquet)$", re.I)
_CENSUS_BLOCK = re.compile(r"\d{15}")


class _Key(NamedTuple):
    """An attribute that tells precincts apart. None stands for the graph's own ids."""

    attribute: str | None
    values: pd.Index
    of_dropped: frozenset[str]


class _Table(NamedTuple):
    """A file joined to a graph."""

    sheet: Sheet
    ids: list[str]  # what the file calls each precinct
    rows: Ints  # each precinct's row, or -1
    columns: list[int]  # those that can hold plans
    notes: list[str]


def read_plans(source: Any, graph: PrecinctGraph, *, join: str | None = None) -> Ints:
    """Read plans, (plans, precincts), from a table with a column of ids and one for each plan.

    Rows may come in any order, and the header may be missing. The ids may be the graph's own or
    those of an attribute, which `join` names if it must. Districts may have any labels, and are
    numbered in their order.

    Examples
    --------
    >>> from gerrykern.plans import simulate_city
    >>> table = pd.DataFrame({"precinct": [3, 2, 1, 0], "ward": ["East", "East", "West", "West"]})
    >>> read_plans(table, simulate_city(4, random_state=0).graph)
    array([[1, 1, 0, 0]])
    """
    table = _joined(source, graph, join)
    return np.array([noted(_plan(graph, table, i, needs_people=False)) for i in table.columns])


def read_plan(
    source: Any, graph: PrecinctGraph, column: str | None = None, *, join: str | None = None
) -> Plan:
    """Read one plan with its districts' labels, from a file or from an attribute of the graph.

    Parameters
    ----------
    source : path, open file, data frame, or the name of an attribute
    graph : PrecinctGraph
    column : str, optional
        The file's column. By default the first with a name such as "district", or else the first.
    join : str, optional
        The attribute whose values the file's ids are. By default it is found by those values.

    Examples
    --------
    >>> from gerrykern.plans import simulate_city
    >>> table = pd.DataFrame({"VTD": [3, 2, 1, 0], "ward": ["East", "East", "West", "West"]})
    >>> read_plan(table, simulate_city(4, random_state=0).graph).labels
    ['East', 'West']
    """
    return read_columns(source, graph, [] if column is None else [column], join)[0]


def read_columns(
    source: Any, graph: PrecinctGraph, titles: Sequence[str] | None, join: str | None
) -> list[Plan]:
    """As `read_plan`, for several columns. None stands for all, and no titles for the likeliest."""
    check_graph(graph)
    is_name = isinstance(source, str) and source != "-" and not lexists(source)
    if is_name and (source in graph.attributes or not _FILE_NAME.search(source)):
        return [label_districts(graph, attribute_of(graph, source), source, needs_people=True)]
    table = _joined(source, graph, join)
    header, name, notes = table.sheet.header, table.sheet.name, list(table.notes)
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
        plan = _plan(graph, table, i, needs_people=True)
        title = PurePath(name).name + f", {header[i]}" * (len(table.columns) > 1)
        found.append(replace(plan, name=title, notes=notes + plan.notes))
    return found


def _plan(graph: PrecinctGraph, table: _Table, i: int, *, needs_people: bool) -> Plan:
    labels = np.append(table.sheet.column(i).text(), "")[table.rows]
    name = f"{table.sheet.name}, column {table.sheet.header[i]!r}"
    return label_districts(replace(graph, ids=table.ids), labels, name, needs_people=needs_people)


def _joined(source: Any, graph: PrecinctGraph, join: str | None) -> _Table:
    check_graph(graph)
    keys, notes = _keys(graph, join), []
    files = gather([source], MAX_MB, [])
    if len(files) > 1:
        raise InputError(f"{source}: holds {len(files)} files. Give one table.")
    sheet = open_sheet(*files[0], Options({"any": list(ID_COLUMNS)}), []).filled_rows()
    at, key = _best_join(sheet, keys)
    if sheet.header[at] in key.values and sheet.header[at] not in sheet.column(at).names:
        titles = tuple(f"column {i + 1}" for i in range(len(sheet.header)))
        if not isinstance(source, pd.DataFrame):
            sheet = open_sheet(*files[0], Options(columns=titles), []).filled_rows()
            at, key = _best_join(sheet, keys)
            notes.append(f"{sheet.name}: has no header, so its first row was read as a precinct.")
    ids = _ids(sheet, at, key)
    _check_ids(sheet, ids, key, graph)
    if key.attribute is not None or header_key(sheet.header[at]) not in ID_COLUMNS:
        target = "ids" if key.attribute is None else repr(key.attribute)
        notes.append(f"{sheet.name}: joined {sheet.header[at]!r} on the graph's {target}.")
    columns = [i for i, title in enumerate(sheet.header) if title and i != at]
    # A name or a row number differs for every precinct, and is no plan.
    columns = [i for i in columns if len(np.unique(sheet.column(i).codes)) < len(sheet)] or columns
    if not columns:
        raise InputError(f"{sheet.name}: has no plan. Add a column with each precinct's district.")
    return _Table(sheet, key.values.tolist(), ids.get_indexer(key.values), columns, notes)


def _keys(graph: PrecinctGraph, join: str | None) -> list[_Key]:
    def key(title: str) -> _Key:
        dropped = frozenset(graph.dropped.get(title, ()))
        return _Key(title, pd.Index(attribute_of(graph, title)), dropped)

    if join is None:
        own = _Key(None, pd.Index(graph.ids), frozenset(graph.dropped.index))
        return [own, *(key(t) for t in graph.attributes if graph.attributes[t].is_unique)]
    if (twice := (named := key(join)).values.duplicated(keep=False)).any():
        raise InputError(
            f"The precincts {name_precincts(graph, twice)} share their {join!r} with others. "
            "Join on an attribute that tells all precincts apart."
        )
    return [named]


def _ids(sheet: Sheet, column: int, key: _Key) -> pd.Index:
    # An id that a spreadsheet would run was written with an apostrophe before it.
    ids = pd.Index(sheet.column(column).text(), dtype=object)
    return ids.where(ids.isin(key.values), ids.str.removeprefix("'"))


def _best_join(sheet: Sheet, keys: list[_Key]) -> tuple[int, _Key]:
    """The column and the key that have most values in common; of those, the two of one name."""
    distinct = [len(sheet.column(i).names) for i in range(len(sheet.header))]
    columns = [i for i, n in enumerate(distinct) if 2 * n > max(distinct)][:20]
    found = []
    for i in columns:
        title = header_key(sheet.header[i])
        for key in keys:
            usual = ID_COLUMNS if key.attribute is None else (header_key(key.attribute),)
            common = int(key.values.isin(_ids(sheet, i, key)).sum())
            found.append(((common, title in usual), i, key))
    score, at, key = max(found, key=lambda one: one[0])
    rows = _ids(sheet, at, key)
    for same, i, other in found if score[0] == len(rows) == len(key.values) else ():
        if same == score and not score[1]:
            pairing = _ids(sheet, i, other).get_indexer(other.values)
            if (pairing != rows.get_indexer(key.values)).any():
                raise InputError(
                    f"{sheet.name}: {sheet.header[at]!r} fits the graph's {key.attribute or 'id'!r}"
                    f" and {sheet.header[i]!r} its {other.attribute or 'id'!r}, with different "
                    f"results. Name the attribute with {flag('join')}, and give its column that "
                    "name."
                )
    return at, key


def _check_ids(sheet: Sheet, ids: pd.Index, key: _Key, graph: PrecinctGraph) -> None:
    if (blank := ids == "").any():
        raise InputError(f"{sheet.place(blank.argmax())}: has no id. Give each precinct one.")
    unknown = ids[~ids.isin(key.values) & ~ids.isin(key.of_dropped)]
    finer = len(unknown) > max(len(graph), len(ids) / 2)
    if finer or (len(unknown) == len(ids) and _CENSUS_BLOCK.fullmatch(ids[0])):
        raise InputError(
            f"{sheet.name}: looks like a block-level file, and cannot be joined to the graph's "
            f"{len(graph):,} precincts: it has {len(ids):,} rows with ids such as {unknown[0]!r}, "
            f"where the graph has {key.values[0]!r}. A plan of census blocks can cut through "
            "precincts. Give each precinct the district of most of its people, or use a graph of "
            "blocks."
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
            "once. A plan here cannot split a precinct: keep one row for each."
        )
    if (absent := ~key.values.isin(ids) & (graph.population > 0)).any():
        raise InputError(
            f"{sheet.name}: must list each precinct once, and lacks "
            f"{listing(key.values[absent])}. Add them."
        )
