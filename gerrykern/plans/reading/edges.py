"""Read which precincts touch: from a table of pairs, lists of neighbours, or GerryChain's JSON."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gerrykern.plans.graph import distinct_edges
from gerrykern.plans.reading.features import Features
from gerrykern.plans.reading.geojson import read_geojson
from gerrykern.plans.reading.map_files import is_json, load_json
from gerrykern.results.sources import plain_sheet
from gerrykern.support.arrays import Ints
from gerrykern.support.errors import InputError, listing, shortened
from gerrykern.tables.files.load import one_file
from gerrykern.tables.files.typed import read_frame
from gerrykern.tables.files.unpack import Content
from gerrykern.tables.join import rows_of
from gerrykern.tables.labels import Labels
from gerrykern.tables.options import MAX_MB, flag
from gerrykern.tables.sheet import Sheet, cell_text
from gerrykern.tables.spelling import tidied

GRAPH_ADVICE = (
    "Give a graph as GerryChain saves it, a file of the precincts' shapes, or a table of "
    f"precincts with {flag('edges')} or {flag('coordinates')}."
)
_LISTS_ADVICE = 'Give each id its neighbours, as in {"a": ["b", "c"], "b": ["a"]}.'
_END_COLUMNS = (("source", "target"), ("from", "to"), ("u", "v"), ("a", "b"))
_SHAPE = "geometry"
#: In the lists of rdabase and Dave's Redistricting, the neighbour of precincts on a state's edge.
_OUT_OF_STATE = "OUT_OF_STATE"


class Edges(NamedTuple):
    """A file's name, and the ids at the two ends of each edge."""

    name: str
    ends: Any
    #: The ids that have a list of neighbours, if the file has such lists.
    listed: frozenset[str] = frozenset()

    def positions(self, ids: Labels, cut_away: Collection[str] = ()) -> Ints:
        """The distinct edges among these precincts, (edges, 2), less any to those `cut_away`."""
        is_gone = rows_of(self.ends.ravel(), list(cut_away)).reshape(-1, 2) >= 0
        ends = self.ends[~is_gone.any(axis=1)].ravel()
        position = rows_of(ends, ids)
        if (position < 0).any():
            raise InputError(
                f"{self.name}: has edges to {listing(dict.fromkeys(ends[position < 0]))}, which "
                "are not among the precincts. Add those precincts, or delete their edges."
            )
        return distinct_edges(position)


def read_edges(source: Any, notes: list[str]) -> Edges:
    """The edges in a file or a data frame, or in a dictionary of each id's neighbours."""
    if isinstance(source, Mapping):
        return _from_lists("The edges", source, notes)
    is_open = isinstance(source, Content)
    item, name = (source, source.name) if is_open else one_file(source, MAX_MB, [])
    if isinstance(item, Content) and is_json(item):
        return _from_lists(item.name, load_json(item, _LISTS_ADVICE), notes)
    sheet = plain_sheet(item, name, sum(_END_COLUMNS, ()))
    for pair in _END_COLUMNS:
        if all(map(sheet.matches, pair)):
            return Edges(sheet.name, np.column_stack([sheet.column(end).text() for end in pair]))
    raise InputError(
        f"{sheet.name}: has the columns {listing(sheet.header)}. "
        "Start a table of edges with the header source,target."
    )


def _from_lists(name: str, lists: Mapping[Any, Any], notes: list[str]) -> Edges:
    for key, others in lists.items():
        is_list = isinstance(others, list | tuple | set)
        if not is_list or any(isinstance(other, dict | list) for other in others):
            raise InputError(f"{name}: {shortened(key)!r} has no list of ids. {_LISTS_ADVICE}")
    ends = _tidy_ends([(key, other) for key, others in lists.items() for other in others])
    if (is_outside := (ends == _OUT_OF_STATE).any(axis=1)).any():
        notes.append(
            f"{name}: left out {_OUT_OF_STATE}, which marks the map's edge and is no precinct."
        )
    return Edges(name, ends[~is_outside], frozenset(tidied(list(map(cell_text, lists)))))


def _tidy_ends(pairs: list[tuple[Any, Any]]) -> Any:
    ends = tidied([cell_text(end) for pair in pairs for end in pair])
    return np.array(ends, dtype=object).reshape(-1, 2)


def read_networkx(name: str, content: Any) -> tuple[Sheet, Edges]:
    """The nodes and the edges of adjacency or node-link JSON."""
    try:
        nodes = [
            {cell_text(key): cell_text(value) for key, value in node.items() if key != _SHAPE}
            for node in content["nodes"]
        ]
        if "adjacency" in content:
            lists = zip(content["nodes"], content["adjacency"], strict=True)
            pairs = [(node["id"], other["id"]) for node, others in lists for other in others]
        else:
            links = content["links" if "links" in content else "edges"]
            pairs = [(link["source"], link["target"]) for link in links]
    except (LookupError, TypeError, AttributeError, ValueError):
        raise InputError(f"{name}: lacks nodes with ids, or their edges. {GRAPH_ADVICE}") from None
    if not nodes:
        raise InputError(f"{name}: has no precincts. {GRAPH_ADVICE}")
    return read_frame(name, pd.DataFrame(nodes)), Edges(name, _tidy_ends(pairs))


def networkx_shapes(name: str, content: Any) -> Features | None:
    """The nodes' shapes, if GerryChain saved them as GeoJSON."""
    shapes = [node.get(_SHAPE) for node in content["nodes"]]
    if not any(isinstance(shape, Mapping) for shape in shapes):
        return None
    features = read_geojson(name, {"features": [{"geometry": shape} for shape in shapes]})
    try:
        crs = dict(content.get("graph") or {}).get("crs") or ""
    except (TypeError, ValueError):
        crs = ""
    return replace(features, crs=str(crs)) if features.points is None else None
