"""A precinct that its file gives twice, whose people and votes must count once."""

import re

import numpy as np

from gerrykern.plans.reading.features import Features
from gerrykern.support.errors import listing
from gerrykern.support.groups import first_rows, repeated
from gerrykern.support.text import count
from gerrykern.tables.labels import Labels, group_ids
from gerrykern.tables.notes import warning
from gerrykern.tables.options import FILE_NAME

ID_TITLE = re.compile(r"id\d*$|precinct|node|vtd|code|name", re.I)
#: Programs add these to every feature, so they differ between the copies of one.
OF_THE_FEATURE = re.compile(
    rf"(object|global|cartodb_|ogc_f|o?f|g)id(_\d+)?|shape_*(area|len.*)|{FILE_NAME}", re.I
)
#: A column holds ids if it has at least this many different values for each different row.
_NEARLY_UNIQUE = 0.9


def without_repeats(features: Features, notes: list[str]) -> Features:
    """Merge the features that agree in every attribute, and have the same id or the same shape.

    Where their shapes differ, they are the pieces of one precinct, and each has all its counts.
    """
    n = len(features.rings)
    columns = {
        title: Labels.merged(np.arange(n), cells.to_numpy(object))
        for title, cells in features.table.items()
        if not OF_THE_FEATURE.fullmatch(title)
        and not (title == "id" and _counts_rows(cells.tolist()))
    }
    alike = group_ids(np.zeros(n, np.int64), *(column.codes for column in columns.values()))
    if not (is_alike := repeated(alike)).any():
        return features
    ids = [
        column
        for title, column in columns.items()
        if ID_TITLE.search(title) and len(column.names) > max(_NEARLY_UNIQUE * alike.max(), n / 4)
    ]
    has_id = ~ids[0].is_blank() if ids else np.zeros(n, bool)
    shapes = [_shape(features, i) if is_alike[i] and not has_id[i] else b"" for i in range(n)]
    same = group_ids(alike, Labels.merged(np.arange(n), np.array(shapes, object)).codes)
    first = first_rows(same)
    if not len(copies := np.setdiff1d(np.arange(n), first)):
        return features
    kept = features.some(first)
    for copy in copies:
        known = {ring.tobytes() for ring in kept.rings[same[copy]]}
        more = [ring for ring in features.rings[copy] if ring.tobytes() not in known]
        kept.rings[same[copy]] = kept.rings[same[copy]] + more
    names = ids[0][copies].text() if ids else (f"feature {row + 1}" for row in copies)
    kind = "{name}: repeats the attributes of a precinct in {n}, and each precinct counts once"
    detail = f": {listing(dict.fromkeys(names))}"
    notes.append(warning(kind, name=features.name, n=count(len(copies), "feature"), detail=detail))
    return kept


def _counts_rows(cells: list[str]) -> bool:
    return any(cells == [str(i + start) for i in range(len(cells))] for start in (0, 1))


def _shape(features: Features, i: int) -> bytes:
    """Make a key that equal shapes share, wherever their rings start. Missing ones share none."""
    if features.rings[i]:
        return np.unique(np.concatenate(features.rings[i]), axis=0).tobytes()
    has_point = features.points is not None and not np.isnan(features.points[i]).any()
    return features.points[i].tobytes() if features.points is not None and has_point else b"%d" % i
