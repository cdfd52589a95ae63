"""Open any source of precincts as a table, with what it says of their edges, shapes or places."""

import re
from collections.abc import Mapping, Sequence
from pathlib import PurePath
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gerrykern.plans.corners import Corners
from gerrykern.plans.reading.edges import (
    GRAPH_ADVICE,
    Edges,
    networkx_shapes,
    read_edges,
    read_networkx,
)
from gerrykern.plans.reading.features import Features
from gerrykern.plans.reading.map_files import (
    holds_map,
    open_files,
    open_map,
    refuse_other_maps,
    unpacked,
)
from gerrykern.plans.reading.repeats import ID_TITLE, without_repeats
from gerrykern.plans.reading.stations import checked_points, likely_coordinates, read_points
from gerrykern.plans.reading.systems import in_system, points_of, system_of
from gerrykern.results.read import sources_in
from gerrykern.results.sources import plain_table
from gerrykern.support.arrays import Floats, Ints
from gerrykern.support.errors import InputError, listing
from gerrykern.support.groups import repeated
from gerrykern.tables.files import kinds
from gerrykern.tables.files.load import require_one_file
from gerrykern.tables.files.typed import is_frame, read_frame
from gerrykern.tables.labels import Labels
from gerrykern.tables.notes import warning
from gerrykern.tables.options import FILE_NAME, flag
from gerrykern.tables.sheet import Sheet, one_below_another, typed_labels, with_file_name

ID_COLUMNS = ("id", "precinct", "node", "geoid")
_BEST_ID_TITLE = re.compile(r"(geo_?id|unique_?id|id)\d*", re.I)
_USUAL_TITLES = (*ID_COLUMNS, "longitude", "latitude")
#: Dave's Redistricting has such columns in its tables of votes and people, which have no shapes.
_DAVES_TABLE = re.compile(r"[ET]_\d\d_\w+_Total")
#: Ids that are the same in more than this share of the rows are a column of some other kind.
_FEW_REPEATS = 0.1


class Source(NamedTuple):
    """A row for each precinct, and the edges, the shapes or the positions that the source has."""

    sheet: Sheet
    ids: Labels
    edges: Edges | None = None
    features: Features | None = None
    points: Floats | None = None
    #: The columns that the points were read from.
    axes: Sequence[str] = ()
    #: The ids of the precincts that it had, and that were cut away.
    cut_away: frozenset[str] = frozenset()

    def middles(self) -> Floats:
        """A point for each precinct, or NaN."""
        if self.points is not None:
            return self.points
        return Corners(self.features.rings if self.features else [[]] * len(self.ids)).middles()

    def some(self, rows: Ints) -> "Source":
        """Some of the precincts."""
        return self._replace(
            sheet=self.sheet.some_rows(rows),
            ids=self.ids[rows],
            features=self.features and self.features.some(rows),
            points=None if self.points is None else self.points[rows],
            cut_away=frozenset(np.delete(self.ids.text(), rows)),
        )


def open_source(
    source: Any,
    layer: str | None,
    titles: Sequence[str],
    axes: list[str],
    notes: list[str],
    *,
    has_edges: bool = False,
) -> Source:
    """A map or a table, or several that are parts of one. `titles` help to find a header."""
    sources = sources_in(source)
    parts = [
        _opened(each, layer, [*titles, *axes, *_USUAL_TITLES], has_edges or bool(axes))
        for each in sources
    ]
    name, content = parts[0]
    if len(parts) > 1:
        content = _together(parts, notes)
    features, points = None, None
    if isinstance(content, Features):
        features = without_repeats(content, notes)
        sheet = read_frame(features.name, features.table)
        if not axes and features.points is not None:
            points = checked_points(features.points, f"{name}: holds")
            return Source(*_likely_ids(sheet, notes), None, features, points)
        if not axes:
            sheet, ids = _likely_ids(sheet, notes)
            edges = features.neighbours and read_edges(features.neighbours, notes)
            return Source(sheet, ids, edges, features)
    elif isinstance(content, Sheet):
        sheet = content
        if not (axes or has_edges):
            axes = _usual_axes(sheet, notes)
    else:
        sheet, edges = read_networkx(name, content)
        points = read_points(sheet, axes, notes) if axes else None
        return Source(sheet, id_column(sheet), edges, networkx_shapes(name, content), points, axes)
    sheet, ids = (
        (sheet, id_column(sheet)) if has_edges and not features else _likely_ids(sheet, notes)
    )
    return Source(
        sheet, ids, None, features, read_points(sheet, axes, notes) if axes else None, axes
    )


def _opened(
    source: Any, layer: str | None, titles: list[str], may_be_table: bool
) -> tuple[str, Any]:
    """A source's name, and its `Features`, its table as a `Sheet`, or its other JSON."""
    has_shapes = isinstance(source, Mapping) or hasattr(source, "__geo_interface__")
    if is_frame(source) and (may_be_table or not has_shapes):
        return "data frame", plain_table(source, "data frame", titles)
    if has_shapes:
        return open_map(source, layer, GRAPH_ADVICE)
    if holds_map(files := unpacked(source)):
        return open_files(files, str(source), layer, GRAPH_ADVICE)
    refuse_other_maps(files)
    file = files[0]
    tables = (kinds.WORKBOOK, kinds.PARQUET, kinds.STATA, kinds.R_DATA)
    if not (may_be_table or any(kind.match(file.data) for kind in tables)):
        kinds.refuse_other_kinds(file.name, file.data, None, GRAPH_ADVICE)
    return file.name, plain_table(require_one_file(source, files), file.name, titles)


def _together(parts: list[tuple[str, Any]], notes: list[str]) -> Features | Sheet:
    """Several files' shapes or tables as one, with a column that names each row's file."""
    names = [PurePath(name).stem for name, _ in parts]
    contents = [content for _, content in parts]
    if all(isinstance(each, Sheet) for each in contents):
        return one_below_another(list(map(with_file_name, contents, names)))
    first = contents[0]
    for name, each in parts:
        if not isinstance(each, Features) or (each.points is None) != (first.points is None):
            raise InputError(
                f"{name}: cannot be a part of one map with {parts[-1 if each is first else 0][0]}. "
                "Give files that all have polygons, that all have points, or that all are tables."
            )
    system = system_of(first.crs, points_of(first))
    contents = [in_system(each, system, notes) for each in contents]
    tables = [each.table.assign(**{FILE_NAME: n}) for each, n in zip(contents, names, strict=True)]
    return Features(
        f"{first.name} and {len(parts) - 1:,} more",
        pd.concat(tables, ignore_index=True).fillna(""),
        [rings for each in contents for rings in each.rings],
        first.crs,
        {name: title for each in contents for name, title in each.dotted.items()},
        points=None if first.points is None else np.vstack([each.points for each in contents]),
    )


def _usual_axes(sheet: Sheet, notes: list[str]) -> list[str]:
    if axes := likely_coordinates(sheet):
        notes.append(f"Took {axes[0]!r} and {axes[1]!r} for the stations' positions.")
        return axes
    if any(map(_DAVES_TABLE.fullmatch, sheet.header)):
        raise InputError(
            f"{sheet.name}: is a table from Dave's Redistricting, which has no shapes. Give the "
            "state's zip whose name begins with Geojson_, which has the votes and the people too."
        )
    raise InputError(
        f"{sheet.name}: is a table with the columns {listing(sheet.header, 12)}, and does not say "
        f"where its rows lie. {GRAPH_ADVICE} If it holds results, name their map first, and give "
        f"the table to {flag('results')}."
    )


def _likely_ids(sheet: Sheet, notes: list[str]) -> tuple[Sheet, Labels]:
    """A table and its ids: a column that tells the rows apart, or else their positions."""
    titles = [title for title in sheet.titles() if ID_TITLE.search(title)]
    titles.sort(key=lambda title: not _BEST_ID_TITLE.fullmatch(title))
    for title in titles + sheet.titles()[:1]:
        ids = sheet.column(title)
        if not ids.is_blank().any() and not repeated(ids.codes).any():
            notes.append(f"Took {title!r} for the precincts' ids.")
            return sheet, ids
        twice = repeated(ids.codes) & ~ids.is_blank()
        if _BEST_ID_TITLE.fullmatch(title) and 0 < twice.mean() <= _FEW_REPEATS:
            kind = (
                "{name}: has rows with the same {title!r} and other values, and all of them count"
            )
            detail = f": {listing(ids[twice].sorted().names)}"
            remedy = "If one is an old copy, delete it"
            notes.append(warning(kind, name=sheet.name, title=title, detail=detail, remedy=remedy))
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
