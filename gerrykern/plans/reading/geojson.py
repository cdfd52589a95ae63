"""Read GeoJSON's polygons, and flatten its properties, however deeply they are nested."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from gerrykern.plans.reading.features import ADVICE, Features, checked_rings
from gerrykern.support.errors import InputError
from gerrykern.tables.sheet import cell_text, typed_labels

JsonPath = tuple[str, ...]


def read_geojson(name: str, content: Mapping[str, Any]) -> Features:
    """The features of a collection."""
    rows: list[dict[JsonPath, Any]] = []
    polygons = []
    try:
        for feature in content["features"]:
            shape = feature["geometry"] or {"type": "MultiPolygon", "coordinates": []}
            parts = {"Polygon": [shape["coordinates"]], "MultiPolygon": shape["coordinates"]}
            polygons.append(parts[shape["type"]])
            own = {"id": feature["id"]} if "id" in feature else {}
            rows.append(_flatten(own | dict(feature.get("properties") or {}), (), {}))
    except (LookupError, TypeError, AttributeError, ValueError, RecursionError):
        raise InputError(
            f"{name}: is not a collection of polygons: see feature {len(rows) + 1}. {ADVICE}"
        ) from None
    paths = list(dict.fromkeys(path for row in rows for path in row))
    titles, dotted = _names([tuple(map(cell_text, path)) for path in paths])
    columns = [np.fromiter((row.get(path) for row in rows), object, len(rows)) for path in paths]
    table = pd.DataFrame(
        {i: typed_labels(column).text() for i, column in enumerate(columns)}, range(len(rows))
    )
    rings = checked_rings(name, polygons)
    return Features(name, table.set_axis(titles, axis=1), rings, _crs(content), dotted)


def _flatten(
    properties: Mapping[str, Any], outer: JsonPath, flat: dict[JsonPath, Any]
) -> dict[JsonPath, Any]:
    nested = []
    for key, value in properties.items():
        if isinstance(value, dict):
            nested.append(key)
        else:
            flat[*outer, key] = value
    for key in nested:
        _flatten(properties[key], (*outer, key), flat)
    return flat


def _names(paths: list[JsonPath]) -> tuple[list[str], dict[str, str]]:
    """Each property's title, and the title that each other unambiguous dotted name stands for.

    A property within another keeps its own name, unless that is taken. A deeper one takes its
    parent's too, since "Total" alone would say nothing.
    """
    ends = [[".".join(path[i:]) for i in reversed(range(len(path)))] for path in paths]
    uses = Counter(end for own in ends for end in own)
    shallow_uses = Counter(own[0] for own in ends if len(own) <= 2)
    titles = []
    for own in ends:
        if len(own) <= 2:
            titles.append(own[0] if shallow_uses[own[0]] == 1 else own[-1])
        else:
            titles.append(next((end for end in own[1:] if uses[end] == 1), own[-1]))
    pairs = ((end, title) for own, title in zip(ends, titles, strict=True) for end in own)
    return titles, {end: title for end, title in pairs if uses[end] == 1 and end != title}


def _crs(content: Mapping[str, Any]) -> str:
    """Older GeoJSON names its coordinate system."""
    try:
        return str(content["crs"]["properties"]["name"])
    except (LookupError, TypeError):
        return ""
