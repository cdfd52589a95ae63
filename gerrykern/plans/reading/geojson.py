"""Read GeoJSON's shapes, and flatten its properties, however deeply they are nested."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from gerrykern.plans.reading.features import ADVICE, Features, checked_features
from gerrykern.support.errors import InputError
from gerrykern.tables.sheet import cell_text, typed_labels

JsonPath = tuple[str, ...]


def read_geojson(name: str, content: Mapping[str, Any]) -> Features:
    """The features of a collection."""
    rows: list[dict[JsonPath, Any]] = []
    polygons: list[list[Any]] = []
    points: dict[int, Any] = {}
    try:
        for feature in content["features"]:
            shapes = list(_members(feature["geometry"]))
            polygons.append([part for kind, part in shapes if kind == "Polygon"])
            points |= {len(rows): part for kind, part in shapes if kind == "Point"}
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
    features = checked_features(
        name, table.set_axis(titles, axis=1), polygons, points, _crs(content)
    )
    return replace(features, dotted=dotted)


def _members(shape: Any) -> Iterator[tuple[str, Any]]:
    """The kind and the coordinates of each polygon, line and point in a geometry."""
    if not shape:
        return
    if shape["type"] == "GeometryCollection":
        for member in shape["geometries"]:
            yield from _members(member)
    elif (kind := shape["type"].removeprefix("Multi")) in ("Polygon", "Point", "LineString"):
        is_one = kind == shape["type"]
        parts = [shape["coordinates"]] if is_one else shape["coordinates"]
        yield from ((kind, part) for part in parts if len(part))
    else:
        raise ValueError("no geometry")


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
    """Title each property. Also map its other unambiguous dotted names to that title.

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
