"""Match a file's polygons to a graph's precincts."""

from typing import Any

import numpy as np
import pandas as pd

from gerrykern.plans.graph import PrecinctGraph
from gerrykern.plans.reading.features import ADVICE, Features
from gerrykern.plans.reading.map_files import open_map
from gerrykern.support.arrays import Floats
from gerrykern.support.errors import InputError, listing
from gerrykern.tables.join import Pairing, rows_of
from gerrykern.tables.spelling import tidied

#: Ids of at least this many characters are taken for codes, and shorter ones may be row numbers.
_SHORTEST_CODE = 5


def precinct_rings(graph: PrecinctGraph, shapes: Any = None) -> list[list[Floats]]:
    """Each precinct's rings of (x, y), from `shapes` or else from the graph's own file."""
    if shapes is not None:
        return matched_rings(graph.attributes, shapes)[0]
    if graph.shapes is None:
        raise InputError(f"The graph has no shapes. Add them with --shapes (shapes=). {ADVICE}")
    return graph.shapes


def matched_rings(
    attributes: pd.DataFrame, shapes: Any, layer: str | None = None
) -> tuple[list[list[Floats]], str]:
    """Match shapes to `attributes` by a shared column. Return the rows' rings and their system."""
    name, features = open_map(shapes, layer, ADVICE)
    if not isinstance(features, Features):
        raise InputError(f"{name}: is not a collection of polygons. {ADVICE}")
    features = features.with_polygons()
    theirs = {title: tidied(column.tolist()) for title, column in features.table.items()}
    keys = [title for title in attributes if attributes[title].is_unique]
    # Under another name, only codes are trusted: two columns of row numbers agree by chance.
    codes = [key for key in keys if attributes[key].astype(str).str.len().min() >= _SHORTEST_CODE]
    for key, title in [*((k, k) for k in keys), *((k, t) for k in codes for t in theirs)]:
        pairing = Pairing(key, title, rows_of(theirs.get(title, []), attributes[key]))
        if pairing.n_keys == len(attributes):
            rings: list[list[Floats]] = [[] for _ in range(len(attributes))]
            for feature in np.flatnonzero(pairing.rows >= 0):
                rings[pairing.rows[feature]] += features.rings[feature]
            return rings, features.crs
    raise InputError(
        f"{name}: no property names every precinct as the graph does. Give each feature one of the "
        f"graph's identifying attributes, such as id; it has {listing(theirs)}."
    )
