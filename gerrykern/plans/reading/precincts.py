"""Read a graph of precincts: GerryChain's JSON, a file of shapes, or tables of nodes and edges."""

import re
from collections.abc import Sequence
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from gerrykern.plans.graph import PrecinctGraph, distinct_edges
from gerrykern.plans.reading.borders import shared_borders
from gerrykern.plans.reading.islands import bridged, check_connected, empty_islands
from gerrykern.plans.reading.map_files import Features, open_map
from gerrykern.plans.reading.outlines import matched_rings
from gerrykern.results.columns.choose import named
from gerrykern.results.files.load import one_sheet
from gerrykern.results.files.sheet import Sheet, cell_text, typed_labels
from gerrykern.results.files.typed import read_frame
from gerrykern.results.options import Options, as_list, flag
from gerrykern.results.text.labels import Labels, repeated
from gerrykern.results.text.numbers import read_counts
from gerrykern.results.text.spelling import tidied
from gerrykern.support.arrays import Floats, Ints
from gerrykern.support.errors import InputError, listing
from gerrykern.support.text import count

ID_COLUMNS = ("id", "precinct", "node", "geoid")
_END_COLUMNS = (("source", "target"), ("from", "to"), ("u", "v"), ("a", "b"))
_BEST_ID_TITLE = re.compile(r"(geo_?id|unique_?id|id)\d*", re.I)
_ID_TITLE = re.compile(r"id\d*$|precinct|node|vtd|code|name", re.I)
_ADVICE = (
    "Give a graph as GerryChain saves it, a file of the precincts' shapes, or a table of "
    f"precincts with {flag('edges')}."
)


def read_precincts(
    source: Any,
    population: str = "population",
    parties: Sequence[str] | None = None,
    *,
    edges: Any = None,
    shapes: Any = None,
    layer: str | None = None,
    bridge_islands: bool = False,
) -> PrecinctGraph:
    """Read a connected graph of precincts. Empty precincts are fine, and empty islands left out.

    Parameters
    ----------
    source : path, open file or data frame
        NetworkX adjacency or node-link JSON, as GerryChain writes it; a shapefile (zipped or not),
        a GeoPackage or GeoJSON, which need the extra ``geo``; or, with `edges`, a table of
        precincts with a column id.
    population : str
        The attribute or column that districts must share equally.
    parties : list of str, optional
        The one with each party's votes. Sampling needs none.
    edges : path, open file or data frame, optional
        A table with the columns source and target: the ids of two precincts that touch.
    shapes : path, open file or GeoJSON, optional
        The precincts' polygons, if `source` has none: for maps, and to find an island's nearest.
    layer : str, optional
        The one to read, in a GeoPackage or a zip that has several.
    bridge_islands : bool
        Join each island to its nearest precinct, rather than refuse it.

    Examples
    --------
    >>> nodes = pd.DataFrame({"id": ["a", "b", "c"], "people": [5, 0, 7]})
    >>> edges = pd.DataFrame({"source": ["a", "b"], "target": ["b", "c"]})
    >>> read_precincts(nodes, "people", edges=edges)
    <PrecinctGraph: 3 precincts, 2 edges, 0 parties>
    """
    wanted = [str(name) for name in as_list(parties)]
    notes: list[str] = []
    rings = None
    if edges is not None:
        sheet = one_sheet(source, Options({"any": [population, *wanted, *ID_COLUMNS]}), [])
        sheet = sheet.filled_rows()
        origin, ends = _edge_table(edges)
        ids = id_column(sheet)
        pairs = _positions(ids, ends, origin)
    else:
        origin, content = open_map(source, layer, _ADVICE)
        if isinstance(content, Features):
            sheet, ids = _feature_table(content, notes)
            pairs, rings = shared_borders(content), content.rings
            notes.append(f"Found {count(len(pairs), 'shared border')} between the shapes.")
        else:
            sheet, ends = _from_json(origin, content)
            ids = id_column(sheet)
            pairs = _positions(ids, ends, origin)
    titles = list(named(sheet, wanted))
    counted = [sheet.header[sheet.find(population)], *titles]
    numbers = _counts(sheet, counted)
    lost = empty_islands(pairs, (numbers[0] == 0) & ~(numbers[1:] > 0).any(axis=0))
    _check_counts(sheet, ids, counted, np.where(lost, 0, numbers))
    attributes = pd.DataFrame({t: sheet.column(i).text() for i, t in enumerate(sheet.header) if t})
    if lost.any():
        notes.append(
            f"Left out {count(lost.sum(), 'precinct')} with no people, no votes and no way to the "
            f"rest: {listing(ids[lost].text())}."
        )
    kept = attributes[~lost].reset_index(drop=True)
    if shapes is not None:
        rings = matched_rings(kept, shapes, layer)
    elif rings is not None:
        rings = list(compress(rings, ~lost))
    graph = PrecinctGraph(
        ids[~lost].text().tolist(),
        ((~lost).cumsum() - 1)[pairs[~lost[pairs[:, 0]]]],
        numbers[0, ~lost],
        titles,
        np.ascontiguousarray(numbers[1:, ~lost].T),
        kept,
        rings,
        attributes[lost].set_axis(ids[lost].text()),
        notes,
    )
    if bridge_islands:
        return bridged(graph, origin)
    check_connected(graph, origin)
    return graph


def _positions(ids: Labels, ends: Any, origin: str) -> Ints:
    position = pd.Index(ids.text()).get_indexer(ends.ravel())
    if (position < 0).any():
        raise InputError(
            f"{origin}: has edges to {listing(dict.fromkeys(ends.ravel()[position < 0]))}, which "
            "are not among the precincts. Add those precincts, or delete their edges."
        )
    return distinct_edges(position)


def _feature_table(features: Features, notes: list[str]) -> tuple[Sheet, Labels]:
    """The features' table and ids: a column that tells them apart, or else their positions."""
    sheet = read_frame(features.name, features.table)
    titles = [title for title in sheet.titles() if _ID_TITLE.search(title)]
    titles.sort(key=lambda title: not _BEST_ID_TITLE.fullmatch(title))
    for title in titles + sheet.titles()[:1]:
        if not (ids := sheet.column(title)).is_blank().any() and not repeated(ids.codes).any():
            notes.append(f"Took {title!r} for the precincts' ids.")
            return sheet, ids
    notes.append("No attribute is an id, so the precincts are numbered in order, from 0.")
    ids = typed_labels(np.arange(len(sheet)))
    return sheet if "id" in sheet.header else sheet.with_columns({"id": ids}), ids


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


def _from_json(name: str, content: Any) -> tuple[Sheet, Any]:
    try:
        nodes = [
            {cell_text(key): cell_text(value) for key, value in node.items()}
            for node in content["nodes"]
        ]
        if "adjacency" in content:
            lists = zip(content["nodes"], content["adjacency"], strict=True)
            pairs = [(node["id"], other["id"]) for node, others in lists for other in others]
        else:
            links = content["links" if "links" in content else "edges"]
            pairs = [(link["source"], link["target"]) for link in links]
    except (LookupError, TypeError, AttributeError, ValueError):
        raise InputError(f"{name}: lacks nodes with ids, or their edges. {_ADVICE}") from None
    if not nodes:
        raise InputError(f"{name}: has no precincts. {_ADVICE}")
    ends = tidied([cell_text(end) for pair in pairs for end in pair])
    return read_frame(name, pd.DataFrame(nodes)), np.array(ends, dtype=object)


def _edge_table(source: Any) -> tuple[str, Any]:
    sheet = one_sheet(source, Options({"any": [*sum(_END_COLUMNS, ())]}), []).filled_rows()
    for pair in _END_COLUMNS:
        if all(map(sheet.matches, pair)):
            return sheet.name, np.column_stack([sheet.column(name).text() for name in pair])
    raise InputError(
        f"{sheet.name}: has the columns {listing(sheet.header)}. "
        "Start a table of edges with the header source,target."
    )


def _counts(sheet: Sheet, titles: list[str]) -> Floats:
    cells = Labels.stacked([sheet.column(title) for title in titles])
    values = read_counts(cells, None, lambda i: sheet.place(i % len(sheet))).values
    return values.reshape(len(titles), -1)


def _check_counts(sheet: Sheet, ids: Labels, titles: list[str], values: Floats) -> None:
    for title, column in zip(titles, values, strict=True):
        if (bad := ~(column >= 0)).any():
            raise InputError(
                f"{sheet.name}: {title!r} is missing, negative or no number for the precincts "
                f"{listing(ids[bad].text())}. Give a count, or 0 for an empty precinct."
            )
    if not values[0].any():
        raise InputError(f"{sheet.name}: {titles[0]!r} is 0 everywhere. Name the population.")
