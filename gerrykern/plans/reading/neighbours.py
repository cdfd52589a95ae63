"""The neighbours that a source lists or that its shapes show. Shapes that show none are points."""

from dataclasses import replace

import numpy as np

from gerrykern.plans.graph import components, distinct_edges
from gerrykern.plans.reading.borders import shared_borders
from gerrykern.plans.reading.edges import Edges
from gerrykern.plans.reading.sources import Source
from gerrykern.support.arrays import Ints
from gerrykern.support.text import count

#: Polygons do not tile if they fall into more pieces than this share of them, and this number.
_MOST_PIECES, _FEW_ISLANDS = 0.25, 10
_PAIRS_NAMED = 4


def with_borders(opened: Source, more: Edges | None, notes: list[str]) -> tuple[Source, Ints]:
    """A source and its own edges. It needs none if it has points, or `more` lists them all."""
    none = np.empty((0, 2), np.int64)
    if opened.points is not None:
        return opened, none
    if opened.edges is not None:
        return opened, opened.edges.positions(opened.ids, opened.cut_away)
    features, ids = opened.features, opened.ids.text()
    if features is None or (more and more.listed >= set(ids)):
        return opened, none
    touching, across_seams = shared_borders(features)
    pairs = distinct_edges(np.vstack([touching, across_seams]))
    added = more.positions(opened.ids, opened.cut_away) if more else none
    n_pieces = components(len(ids), np.vstack([pairs, added])).max() + 1
    if n_pieces > max(_MOST_PIECES * len(ids), _FEW_ISLANDS):
        notes.append(
            f"The {len(ids):,} shapes do not tile the map: they fall into {n_pieces:,} pieces that "
            "touch no other. So each precinct is taken for a point in its shape."
        )
        points = opened.middles()
        return opened._replace(features=replace(features, points=points), points=points), none
    notes.append(f"Found {count(len(pairs), 'shared border')} between the shapes.")
    if len(across_seams):
        named = "; ".join(f"{a!r} and {b!r}" for a, b in ids[across_seams[:_PAIRS_NAMED]])
        rest = f"; and {n:,} more" if (n := len(across_seams) - _PAIRS_NAMED) > 0 else ""
        notes.append(
            f"Those include {count(len(across_seams), 'pair')} of shapes that nearly touch, with "
            f"only a narrow empty strip between them: {named}{rest}."
        )
    return opened, pairs
