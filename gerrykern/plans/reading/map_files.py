"""Open a map's file, whichever kind it is: a shapefile, a GeoPackage, GeoJSON or other JSON."""

import io
import json
import re
import sqlite3
import tempfile
import warnings
import zipfile
from collections.abc import Mapping
from contextlib import closing
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any

import pandas as pd

from gerrykern.plans.reading.features import ADVICE, Features, checked_rings, need_geo
from gerrykern.plans.reading.geojson import read_geojson
from gerrykern.support.errors import InputError, listing
from gerrykern.tables.files.encoding import as_utf8
from gerrykern.tables.files.unpack import Content, read_content, unpack
from gerrykern.tables.options import MAX_MB, flag
from gerrykern.tables.sheet import cell_text

_SHAPEFILE, _GEOPACKAGE = b"\0\0\x27\x0a", b"SQLite format 3\0"
_NEEDED_COMPANIONS = (".shx", ".dbf")
_COMPANIONS = (*_NEEDED_COMPANIONS, ".cpg", ".prj")
_INDEXES = (".shx", ".sbn", ".sbx")  # which begin as the shapes do
_JSON = re.compile(rb"(\xef\xbb\xbf|\xff\xfe)?[\s\0]*\{")
#: Dave's Redistricting puts such a file beside its shapes.
_NEIGHBOURS = re.compile(r".*graph\.json", re.I)


def unpacked(source: Any) -> list[Content]:
    """The files in a source, with those that belong beside it on the disk."""
    files = unpack(read_content(source, MAX_MB), MAX_MB, [])
    if len(files) == 1 and not hasattr(source, "read"):
        if files[0].data.startswith(_SHAPEFILE):
            files += _beside(source)
        elif files[0].data.startswith(_GEOPACKAGE):
            log = Path(f"{Path(source).expanduser().resolve()}-wal")
            if log.is_file():
                files.append(read_content(log, MAX_MB)._replace(path=_log_path(files[0])))
    return files


def is_json(file: Content) -> bool:
    """Whether a file begins as a JSON object does."""
    return bool(_JSON.match(file.data))


def holds_map(files: list[Content]) -> bool:
    """Whether some files are for `open_map`, and not a table."""
    return any(map(_is_map, files)) or is_json(files[0])


def load_json(file: Content, advice: str) -> Any:
    """A file's JSON."""
    try:
        return json.loads(as_utf8(file.name, file.data, None, []))
    except (ValueError, RecursionError) as error:
        cause = "is not JSON" if isinstance(error, InputError) else f"is not JSON ({error})"
        raise InputError(f"{file.name}: {cause}. {advice}") from None


def open_map(source: Any, layer: str | None, advice: str) -> tuple[str, Any]:
    """A source's name, and its `Features` if it has shapes, or else its JSON."""
    content = getattr(source, "__geo_interface__", source)
    if not isinstance(content, Mapping):
        return open_files(unpacked(source), str(source), layer, advice)
    if "features" in content:
        return "The shapes", read_geojson("The shapes", content)
    return "The graph", content


def open_files(
    files: list[Content], source: str, layer: str | None, advice: str
) -> tuple[str, Any]:
    """As `open_map`, for a source that is `unpacked`.

    The kind is told by the first bytes, and only bytes go to GDAL. Given a name, it would also
    open addresses, and formats that point to other files.
    """
    maps = [file for file in files if _is_map(file)]
    if len(maps) > 1:
        stems = [file.path.stem for file in maps]
        maps, layer = [maps[_choose_layer(source, stems, layer)]], None
    file = (maps or files)[0]
    name, data = file.name, file.data
    if data.startswith(_SHAPEFILE):
        return name, _from_gdal(name, _bundle(file, files), None)
    if data.startswith(_GEOPACKAGE):
        return name, _from_gdal(name, _with_saved_edits(file, files), layer)
    content = load_json(file, advice)
    if not isinstance(content, Mapping) or "features" not in content:
        return name, content
    beside = (other for other in files if other != file and _NEIGHBOURS.fullmatch(other.path.name))
    return name, replace(read_geojson(name, content), neighbours=next(beside, None))


def _log_path(file: Content) -> PurePosixPath:
    return file.path.with_name(f"{file.path.name}-wal")


def _with_saved_edits(file: Content, files: list[Content]) -> bytes:
    """A GeoPackage's bytes. While an editor has it open, the saved edits are in a log beside it.

    They are applied to a copy, so the user's files are never opened for writing.
    """
    logs = [other.data for other in files if other.path == _log_path(file) and other.data]
    if not logs:
        return file.data
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / "map.gpkg"
        copy.write_bytes(file.data)
        copy.with_name("map.gpkg-wal").write_bytes(logs[0])
        try:
            with closing(sqlite3.connect(copy)) as database:
                database.execute("pragma journal_mode=delete")
        except sqlite3.Error as error:
            raise InputError(
                f"{file.name}: its latest edits cannot be read ({error}). Close the program that "
                "has it open."
            ) from None
        return copy.read_bytes()


def _is_map(file: Content) -> bool:
    if file.data.startswith(_SHAPEFILE):
        return file.path.suffix.lower() not in _INDEXES
    return file.data.startswith(_GEOPACKAGE) or file.path.suffix.lower() == ".geojson"


def _choose_layer(name: str, layers: list[str], layer: str | None) -> int:
    if layer in layers or (layer is None and len(layers) == 1):
        return 0 if layer is None else layers.index(layer)
    if not layers:
        raise InputError(f"{name}: holds no shapes. {ADVICE}")
    raise InputError(
        f"{name}: holds the layers {listing(layers, 30)}. Name that of the precincts with "
        f"{flag('layer')}. That of a plan needs a file of its own."
    )


def _beside(source: Any) -> list[Content]:
    """The other files of a shapefile on the disk."""
    path = Path(source).expanduser()
    if path.suffix.lower() in _INDEXES:
        raise InputError(f"{source}: is a shapefile's index. Give the .shp file beside it.")
    endings = (*_COMPANIONS, *map(str.upper, _COMPANIONS))
    return [read_content(p, MAX_MB) for p in map(path.with_suffix, endings) if p.is_file()]


def _bundle(shapes: Content, files: list[Content]) -> bytes:
    """A shapefile and its companions as one plain archive."""

    def stem(path: PurePosixPath) -> str:
        return str(path.with_suffix("")).lower()

    own = {f.path.suffix.lower(): f.data for f in files if stem(f.path) == stem(shapes.path)}
    if lacking := [ending for ending in _NEEDED_COMPANIONS if ending not in own]:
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
            warnings.simplefilter("ignore")  # GDAL warns of the missing file name, and of heights
            layers = [title for title, kind in pyogrio.list_layers(data) if kind]
            chosen = layers[_choose_layer(name, layers, layer)]
            key = pyogrio.read_info(data, layer=chosen)["fid_column"]
            facts, keys, shapes, columns = pyogrio.raw.read(
                data, layer=chosen, force_2d=True, return_fids=True
            )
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
    if key and key.lower() != "fid":  # GDAL's own name for a key that only counts the rows
        cells.setdefault(key, map(cell_text, keys.tolist()))
    table = pd.DataFrame({title: list(column) for title, column in cells.items()})
    rings = checked_rings(name, polygons)
    return Features(name, table.reindex(range(len(shapes))), rings, facts["crs"] or "")
