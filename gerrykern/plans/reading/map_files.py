"""Read the polygons of a shapefile, a GeoPackage or a GeoJSON file, and what it says of each."""

import importlib
import io
import json
import re
import warnings
import zipfile
from collections.abc import Mapping
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gerrykern.results.files.encoding import as_utf8
from gerrykern.results.files.sheet import cell_text
from gerrykern.results.files.unpack import Content, read_content, unpack
from gerrykern.results.options import MAX_MB, flag
from gerrykern.support.arrays import Floats
from gerrykern.support.errors import InputError, listing

ADVICE = "Give a shapefile, a GeoPackage or GeoJSON, with a polygon for each precinct."
_SHAPEFILE, _GEOPACKAGE = b"\0\0\x27\x0a", b"SQLite format 3\0"
_COMPANIONS = (".shx", ".dbf", ".cpg")
_WITHIN = "\0"


class Features(NamedTuple):
    """A file's name, a table of text with a row for each feature, and each feature's rings."""

    name: str
    table: pd.DataFrame
    #: Outlines run anticlockwise, and each is followed by its holes, which run clockwise.
    rings: list[list[Floats]]


def need_geo(name: str, package: str) -> Any:
    """One of the packages of the extra ``geo``."""
    try:
        return importlib.import_module(package)
    except ImportError:
        raise InputError(
            f"{name}: reading its shapes needs the extra geo. In gerrykern's folder, run "
            'pip install ".[geo]"; or pip install pyogrio shapely.'
        ) from None


def open_map(source: Any, layer: str | None, advice: str) -> tuple[str, Any]:
    """A file's name, and its `Features` if it has shapes, or else its JSON.

    The kind is told by the first bytes, and only bytes go to GDAL. Given a name, it would also
    open addresses, and formats that point to other files.
    """
    if isinstance(content := getattr(source, "__geo_interface__", source), Mapping):
        name = "The shapes" if "features" in content else "The graph"
    else:
        files = unpack(read_content(source, MAX_MB), MAX_MB, [])
        if len(files) == 1 and files[0].data.startswith(_SHAPEFILE):
            files += _beside(source)
        maps = [file for file in files if _is_map(file)]
        if len(maps) > 1:
            stems = [file.path.stem for file in maps]
            maps, layer = [maps[_choose_layer(str(source), stems, layer)]], None
        name, _, data = (maps or files)[0]
        if data.startswith(_SHAPEFILE):
            return name, _from_gdal(name, _bundle(maps[0], files), None)
        if data.startswith(_GEOPACKAGE):
            return name, _from_gdal(name, data, layer)
        try:
            content = json.loads(as_utf8(name, data, None, []))
        except (ValueError, RecursionError) as error:
            cause = "is not JSON" if isinstance(error, InputError) else f"is not JSON ({error})"
            raise InputError(f"{name}: {cause}. {advice}") from None
    has_shapes = isinstance(content, Mapping) and "features" in content
    return name, _from_geojson(name, content) if has_shapes else content


def area(ring: Floats) -> float:
    """The area within a closed ring, positive if it runs anticlockwise."""
    x, y = (ring - ring[0]).T
    return float(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2


def _is_map(file: Content) -> bool:
    if file.data.startswith(_SHAPEFILE):
        return file.path.suffix.lower() != ".shx"  # the index begins as the shapes do
    return file.data.startswith(_GEOPACKAGE) or file.path.suffix.lower() == ".geojson"


def _choose_layer(name: str, layers: list[str], layer: str | None) -> int:
    if layer in layers or (layer is None and len(layers) == 1):
        return 0 if layer is None else layers.index(layer)
    if not layers:
        raise InputError(f"{name}: holds no shapes. {ADVICE}")
    raise InputError(
        f"{name}: holds the layers {listing(layers, 30)}. Name that of the precincts with "
        f"{flag('layer')}."
    )


def _beside(source: Any) -> list[Content]:
    """The other files of a shapefile on the disk."""
    if hasattr(source, "read"):
        return []
    path = Path(source).expanduser()
    if path.suffix.lower() == ".shx":
        raise InputError(f"{source}: is a shapefile's index. Give the .shp file beside it.")
    endings = (*_COMPANIONS, *map(str.upper, _COMPANIONS))
    return [read_content(p, MAX_MB) for p in map(path.with_suffix, endings) if p.is_file()]


def _bundle(shapes: Content, files: list[Content]) -> bytes:
    """A shapefile and its companions as one plain archive."""

    def stem(path: PurePosixPath) -> str:
        return str(path.with_suffix("")).lower()

    own = {f.path.suffix.lower(): f.data for f in files if stem(f.path) == stem(shapes.path)}
    if lacking := [ending for ending in _COMPANIONS[:2] if ending not in own]:
        raise InputError(
            f"{shapes.name}: has no {' and no '.join(lacking)} file beside it. A shapefile is "
            "several files of one name: keep them together, or give the zip that they came in."
        )
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("map.shp", shapes.data)
        for ending in own.keys() & _COMPANIONS:
            archive.writestr("map" + ending, own[ending])
    return buffer.getvalue()


def _from_gdal(name: str, data: bytes, layer: str | None) -> Features:
    pyogrio, shapely = need_geo(name, "pyogrio"), need_geo(name, "shapely")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of the name that the bytes lack, and of heights
            layers = [title for title, kind in pyogrio.list_layers(data) if kind]
            chosen = layers[_choose_layer(name, layers, layer)]
            facts, _, shapes, columns = pyogrio.raw.read(data, layer=chosen, force_2d=True)
            shapes = shapely.from_wkb(shapes)
    except InputError:
        raise
    except (RuntimeError, ValueError, shapely.errors.ShapelyError) as error:
        cause = re.sub(r"/vsi\S*", "it", str(error)).split(";")[0].rstrip(". ")
        raise InputError(f"{name}: is damaged ({cause}). Fetch it again.") from None
    parts, owner = shapely.get_parts(shapes, return_index=True)
    if (other := shapely.get_type_id(parts) != shapely.GeometryType.POLYGON).any():
        raise InputError(f"{name}: feature {owner[other][0] + 1} is no polygon. {ADVICE}")
    polygons: list[list[Any]] = [[] for _ in shapes]
    for i, part in zip(owner.tolist(), parts, strict=True):
        polygons[i].append([shapely.get_coordinates(ring) for ring in shapely.get_rings(part)])
    cells = {t: map(cell_text, c.tolist()) for t, c in zip(facts["fields"], columns, strict=True)}
    table = pd.DataFrame({title: list(column) for title, column in cells.items()})
    return _checked(name, table.reindex(range(len(shapes))), polygons)


def _from_geojson(name: str, content: Mapping[str, Any]) -> Features:
    rows: list[dict[str, str]] = []
    polygons = []
    try:
        for feature in content["features"]:
            shape = feature["geometry"] or {"type": "MultiPolygon", "coordinates": []}
            parts = {"Polygon": [shape["coordinates"]], "MultiPolygon": shape["coordinates"]}
            polygons.append(parts[shape["type"]])
            own = {"id": feature["id"]} if "id" in feature else {}
            rows.append(_flat(own | dict(feature.get("properties") or {})))
    except (LookupError, TypeError, AttributeError, ValueError):
        raise InputError(
            f"{name}: is not a collection of polygons: see feature {len(rows) + 1}. {ADVICE}"
        ) from None
    table = pd.DataFrame(rows).fillna("")
    # A property within another keeps its own name, unless that is taken.
    inner = pd.Index([title.rpartition(_WITHIN)[2] for title in table.columns])
    whole = [title.replace(_WITHIN, ".") for title in table.columns]
    table.columns = inner.where(~inner.duplicated(keep=False), whole)
    return _checked(name, table, polygons)


def _flat(properties: dict[str, Any]) -> dict[str, str]:
    """Properties as text, with those within another beside the rest."""
    flat = {cell_text(k): cell_text(v) for k, v in properties.items() if not isinstance(v, Mapping)}
    for outer, group in properties.items():
        for key, value in group.items() if isinstance(group, Mapping) else ():
            flat[cell_text(f"{outer}{_WITHIN}{key}")] = cell_text(value)
    return flat


def _checked(name: str, table: pd.DataFrame, polygons: list[list[Any]]) -> Features:
    rings: list[list[Floats]] = []
    try:
        for own in polygons:
            rings.append([_ring(points, i == 0) for part in own for i, points in enumerate(part)])
    except (LookupError, TypeError, ValueError):
        raise InputError(
            f"{name}: feature {len(rings) + 1} has a ring of under four points, or a point that "
            "is not two numbers. Repair its shape."
        ) from None
    if not any(rings):
        raise InputError(f"{name}: holds no shapes. {ADVICE}")
    return Features(name, table, rings)


def _ring(points: Any, is_outline: bool) -> Floats:
    ring = np.array(points, np.float64)[:, [0, 1]]
    if len(ring) < 4 or not (abs(ring) < 1e100).all():
        raise ValueError("not a ring")
    ring = ring if (ring[0] == ring[-1]).all() else np.vstack([ring, ring[:1]])
    return ring if (area(ring) > 0) == is_outline else ring[::-1]
