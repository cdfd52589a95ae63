"""Open any source of precincts as a table, with what it says of their edges and shapes."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from gerrykern.plans.reading.edges import GRAPH_ADVICE, Edges, read_edges, read_networkx
from gerrykern.plans.reading.features import Features
from gerrykern.plans.reading.map_files import holds_map, open_files, open_map, unpacked
from gerrykern.results.options import Options
from gerrykern.support.errors import InputError, listing
from gerrykern.support.groups import repeated
from gerrykern.tables.files.load import open_sheet, require_one_file
from gerrykern.tables.files.typed import is_frame, read_frame
from gerrykern.tables.labels import Labels
from gerrykern.tables.sheet import Sheet, typed_labels

ID_COLUMNS = ("id", "precinct", "node", "geoid")
_BEST_ID_TITLE = re.compile(r"(geo_?id|unique_?id|id)\d*", re.I)
_ID_TITLE = re.compile(r"id\d*$|precinct|node|vtd|code|name", re.I)


class Source(NamedTuple):
    """A row for each precinct, and the edges and the shapes if the source has them."""

    sheet: Sheet
    ids: Labels
    edges: Edges | None = None
    features: Features | None = None


def open_source(
    source: Any,
    layer: str | None,
    titles: Sequence[str],
    notes: list[str],
    *,
    has_edges: bool,
    has_stations: bool,
) -> Source:
    """A map, or a table if its neighbours come from elsewhere. `titles` help to find a header."""
    may_be_table = has_edges or has_stations
    table = None
    if is_frame(source) and may_be_table:
        table = source
    elif isinstance(source, Mapping) or hasattr(source, "__geo_interface__"):
        name, content = open_map(source, layer, GRAPH_ADVICE)
    elif holds_map(files := unpacked(source)) or not may_be_table:
        name, content = open_files(files, str(source), layer, GRAPH_ADVICE)
    else:
        table = require_one_file(source, files)
    if table is not None:
        options = Options(titles=[*titles, *ID_COLUMNS])
        sheet = open_sheet(table, "data frame", options, []).filled_rows()
        if has_edges:
            return Source(sheet, id_column(sheet))
        sheet, ids = _likely_ids(sheet, notes)
        return Source(sheet, ids)
    if not isinstance(content, Features):
        sheet, edges = read_networkx(name, content)
        return Source(sheet, id_column(sheet), edges)
    sheet, ids = _likely_ids(read_frame(name, content.table), notes)
    if content.neighbours is None or has_stations:
        return Source(sheet, ids, None, content)
    return Source(sheet, ids, read_edges(content.neighbours, notes), content)


def _likely_ids(sheet: Sheet, notes: list[str]) -> tuple[Sheet, Labels]:
    """A table and its ids: a column that tells the rows apart, or else their positions."""
    titles = [title for title in sheet.titles() if _ID_TITLE.search(title)]
    titles.sort(key=lambda title: not _BEST_ID_TITLE.fullmatch(title))
    for title in titles + sheet.titles()[:1]:
        ids = sheet.column(title)
        if not ids.is_blank().any() and not repeated(ids.codes).any():
            notes.append(f"Took {title!r} for the precincts' ids.")
            return sheet, ids
    notes.append("No attribute is an id, so the precincts are numbered in order, from 0.")
    ids = typed_labels(np.arange(len(sheet)))
    if "id" not in sheet.header:
        sheet = sheet.with_columns({"id": ids})
    return sheet, ids


def id_column(sheet: Sheet) -> Labels:
    """The precincts' ids, each given once."""
    title = next((name for name in ID_COLUMNS if sheet.matches(name)), None)
    if title is None:
        raise InputError(f"{sheet.name}: has no column id among {listing(sheet.header)}. Add one.")
    ids = sheet.column(title)
    if (blank := ids.is_blank()).any():
        raise InputError(f"{sheet.place(blank.argmax())}: has no id. Give each precinct one.")
    if (twice := repeated(ids.codes)).any():
        raise InputError(
            f"{sheet.name}: has the precincts {listing(ids[twice].sorted().names)} more than once. "
            "Give each an id of its own."
        )
    return ids
