"""Find the precinct and the people of each census block, for a plan that is given by block."""

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gerrykern.plans.graph import PrecinctGraph
from gerrykern.plans.labels import is_unassigned
from gerrykern.plans.reading.counts import check_counts, read_columns
from gerrykern.plans.reading.keys import Key, keys_of
from gerrykern.results.sources import plain_sheet
from gerrykern.support.arrays import Bools, Floats, Ints
from gerrykern.support.errors import InputError, listing
from gerrykern.support.text import count
from gerrykern.tables.files.load import gather_files, require_one_file
from gerrykern.tables.join import rows_of
from gerrykern.tables.options import MAX_MB, flag
from gerrykern.tables.sheet import Sheet
from gerrykern.tables.spelling import header_key

PEOPLE_TITLE = re.compile(r"(tot(al)?)?(pop(ulation)?|people|persons)\d*|p0010001|p1001n")
_TITLES = ("block", "blockid", "geoid", "geoid20", "precinct", "vtd", "district", "population")
#: The first digits of a census block's id are those of its state, county and block group.
_STATE_DIGITS, _COUNTY_DIGITS, _GROUP_DIGITS, _BLOCK_DIGITS = 2, 5, 12, 15
#: In place of a precinct's position: the graph never had it, or left it out in reading.
_NOWHERE, _DROPPED = -1, -2


class Blocks(NamedTuple):
    """For each row of a plan: its precinct, which is negative if it has none, and its people."""

    column: int  # the plan's column of blocks
    precinct: Ints
    people: Floats | None


def block_groups(sheet: Sheet, graph: PrecinctGraph) -> Blocks | None:
    """The blocks of a plan, if the graph is of block groups, which their ids name."""
    if any(len(name) != _GROUP_DIGITS for name in graph.ids):
        return None
    key = keys_of(graph, None)[0]
    for i in range(len(sheet.header)):
        ids = _text(sheet, i)
        if (ids.str.len() > _GROUP_DIGITS).all():
            precinct = _places(ids.str[:_GROUP_DIGITS], key)
            is_known = precinct != _NOWHERE
            if (is_known | _in_other_states(ids, is_known)).all():
                return Blocks(i, precinct, None)
    return None


def read_blocks(
    sheet: Sheet, sources: list[Any], graph: PrecinctGraph, join: str | None, notes: list[str]
) -> Blocks:
    """Join a plan to tables of blocks. One gives their precincts, and any may give their people."""
    column = max(range(len(sheet.header)), key=lambda i: len(sheet.column(i).names))
    ids = _text(sheet, column)
    found = block_groups(sheet, graph)
    people = None
    if not ids.is_unique:
        raise InputError(
            f"{sheet.name}: has the blocks {listing(ids[ids.duplicated()].unique())} more than "
            "once. Keep one row for each."
        )
    precinct = None if found is None else found.precinct
    others = (i for i, title in enumerate(sheet.header) if title and i != column)
    is_assigned = np.any([~is_unassigned(sheet.column(i).text()) for i in others], axis=0)
    is_elsewhere = np.zeros(len(ids), bool)
    for source in sources:
        table = _table_of_blocks(source, notes)
        id_column = max(range(len(table.header)), key=lambda i: ids.isin(_text(table, i)).sum())
        rows = rows_of(ids, table.column(id_column))
        is_elsewhere |= _in_other_states(ids, rows >= 0)
        _check_rows(table, id_column, ids[(rows < 0) & ~is_elsewhere & is_assigned], sheet.name)
        places = _precincts(table, id_column, graph, join)
        titles = [title for title in table.titles() if PEOPLE_TITLE.fullmatch(header_key(title))]
        counts = read_columns(table, titles[:1], blank_is_zero=False)
        check_counts(table, table.column(id_column), titles[:1], counts)
        if places is None and not titles:
            raise InputError(
                f"{table.name}: none of its columns {listing(table.header)} holds the graph's "
                f"precincts, whose ids are like {graph.ids[0]!r}, or the blocks' population. Give "
                f"{flag('blocks')} a table with each block's precinct."
            )
        _note_unassigned_blocks(table, id_column, rows, counts, sheet.name, notes)
        precinct = precinct if places is None else np.where(rows < 0, _NOWHERE, places[rows])
        people = counts[0, rows] if titles else people
    if precinct is None:
        raise InputError(
            f"{flag('blocks')} gives the blocks' population, but not their precincts, whose ids "
            f"are like {graph.ids[0]!r}. Repeat it with a table that has each block's precinct."
        )
    if is_elsewhere.any():
        notes.append(
            f"{sheet.name}: left out {count(is_elsewhere.sum(), 'block')} of other states."
        )
    stray = (precinct == _NOWHERE) & is_assigned & ~is_elsewhere
    if people is not None:
        stray &= people > 0
    if stray.any():
        raise InputError(
            f"{sheet.name}: the blocks {listing(ids[stray])} lie in precincts that the graph does "
            "not have. Use a table of blocks that was made for these precincts."
        )
    return Blocks(column, precinct, people)


def _text(sheet: Sheet, column: int) -> pd.Index:
    return pd.Index(sheet.column(column).text(), dtype=object)


def _places(values: pd.Index, key: Key) -> Ints:
    places = rows_of(values, key.values)
    return np.where((places < 0) & values.isin(key.of_dropped), _DROPPED, places)


def _table_of_blocks(source: Any, notes: list[str]) -> Sheet:
    """Open a source's one table. Of the Census Bureau's several, take that of the precincts."""
    files = gather_files([source], MAX_MB, [])
    if len(files) > 1 and len(of_precincts := [f for f in files if f[1].endswith("_VTD")]) == 1:
        files = of_precincts
        notes.append(f"Took {files[0][0].name} for the blocks' precincts.")
    return plain_sheet(*require_one_file(source, files), _TITLES)


def _in_other_states(ids: pd.Index, is_known: Bools) -> Bools:
    """Mark the blocks of any state in which no block is known, as a national plan has them."""
    is_block = ids.str.len() == _BLOCK_DIGITS
    if not is_block.all() or not is_known.any():
        return np.zeros(len(ids), bool)
    states = ids.str[:_STATE_DIGITS]
    return ~states.isin(states[is_known].unique())


def _check_rows(table: Sheet, id_column: int, lacking: pd.Index, plan: str) -> None:
    own = _text(table, id_column)
    if len(lacking):
        raise InputError(
            f"{table.name}: lacks the blocks {listing(lacking)} of {plan}. Check that both "
            "are of one state and one census, and that no leading zero was lost."
        )
    if not own.is_unique:
        raise InputError(
            f"{table.name}: has the blocks {listing(own[own.duplicated()].unique())} more than "
            "once. Give each block one precinct."
        )


def _precincts(table: Sheet, id_column: int, graph: PrecinctGraph, join: str | None) -> Ints | None:
    """Each row's precinct, by the column and the attribute that fit best, if most rows fit."""
    counties = _text(table, id_column).str[:_COUNTY_DIGITS]
    keys = keys_of(graph, join)
    best, most = None, len(table) / 2
    for i, title in enumerate(table.header):
        if i == id_column or PEOPLE_TITLE.fullmatch(header_key(title)):
            continue
        # The Census Bureau's own tables give a precinct's code within its county.
        for values in (_text(table, i), counties + _text(table, i)):
            distinct = values.unique()
            for key in keys:
                if 2 * key.values.isin(distinct).sum() > len(graph):
                    places = _places(values, key)
                    if (fitting := (places != _NOWHERE).sum()) > most:
                        best, most = places, fitting
    return best


def _note_unassigned_blocks(
    table: Sheet, id_column: int, rows: Ints, counts: Floats, plan: str, notes: list[str]
) -> None:
    is_left = ~np.isin(np.arange(len(table)), rows) & (counts > 0).all(axis=0)
    if is_left.any():
        left = listing(_text(table, id_column)[is_left])
        notes.append(
            f"{plan}: gives no district to the blocks {left}. Their precincts' other blocks "
            "decided."
        )
