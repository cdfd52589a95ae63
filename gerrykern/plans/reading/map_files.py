"""Open a map's file, whichever kind it is."""

import io
import json
import re
import sqlite3
import tempfile
import zipfile
from collections.abc import Mapping
from contextlib import closing
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any

from gerrykern.plans.reading.features import Features
from gerrykern.plans.reading.gdal import choose_layer, read_by_gdal, read_geoparquet
from gerrykern.plans.reading.geojson import read_geojson
from gerrykern.support.errors import InputError
from gerrykern.tables.files.encoding import as_utf8
from gerrykern.tables.files.kinds import refuse_other_kinds
from gerrykern.tables.files.unpack import Content, read_content, unpack
from gerrykern.tables.options import MAX_MB

_SHAPEFILE, _GEOPACKAGE = b"\0\0\x27\x0a", b"SQLite format 3\0"
_NEEDED_COMPANIONS = (".shx", ".dbf")
_COMPANIONS = (*_NEEDED_COMPANIONS, ".cpg", ".prj")
_INDEXES = (".shx", ".sbn", ".sbx")  # which begin as the shapes do
_JSON = re.compile(rb"(\xef\xbb\xbf|\xff\xfe)?[\s\0]*\{")
_NEIGHBOURS = re.compile(rb'\s*\{\s*"\w*\d\w*"\s*:\s*\[\s*"')
_FLATGEOBUF = b"fgb\x03"
#: A document type could define entities, so KML that has one is not given to GDAL.
_KML = re.compile(rb"(\xef\xbb\xbf)?\s*(<\?[^>]*>\s*|<!--[^>]*-->\s*)*<(kml:)?kml\b")
_MAP_TYPE = re.compile(rb'"type"\s*:\s*"(FeatureCollection|Topology)"')
_TOPOJSON_MEMBERS = ("type", "transform", "crs", "objects", "arcs")
#: So many bytes at each end of a file tell its kind, and so many hold a Parquet file's schema.
_ENDS, _PARQUET_FOOTER = 4096, 2**20
_OTHER_MAPS = (
    (rb".*opengis\.net/gml", "GML"),
    (rb".*<(osm|gpx)\b", "OpenStreetMap's XML or GPX"),
    (rb".{4,16}OSMHeader", "OpenStreetMap's PBF"),
    (rb'.*"(geometryType"\s*:\s*"esri|attributes"\s*:.*"rings")', "Esri's JSON"),
    (rb'\x1e?\{\s*"type"\s*:\s*"Feature"', "GeoJSON with no collection of features"),
    (rb"\x03\0\0\0.{8}\x05\0\0\0", "a part of a file geodatabase"),
    (rb"(?i)!table|version \d+\s+charset", "a MapInfo file"),
    (rb"\s*0\s+SECTION\s|AC10\d\d", "an AutoCAD drawing"),
    (rb"PMTiles", "a set of map tiles"),
)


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
    name = "The graph" if "nodes" in content else "The shapes"
    found = _from_json(name, content, layer)
    # A GeoDataFrame knows its coordinate system, and leaves it out of its GeoJSON.
    if isinstance(found, Features) and (crs := getattr(source, "crs", None)):
        found = replace(found, crs=crs.to_string() if hasattr(crs, "to_string") else str(crs))
    return name, found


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
        maps, layer = [maps[choose_layer(source, stems, layer)]], None
    file = (maps or files)[0]
    name, data = file.name, file.data
    refuse_other_maps([] if maps else files)
    if data.startswith(_SHAPEFILE):
        return name, read_by_gdal(name, _bundle(file, files), None)
    if data.startswith((_GEOPACKAGE, _FLATGEOBUF)):
        return name, read_by_gdal(name, _with_saved_edits(file, files), layer)
    if _KML.match(data):
        return name, read_by_gdal(name, data, layer, is_kml=True)
    if not is_json(file):
        if maps:
            return name, read_geoparquet(name, data)
        refuse_other_kinds(name, data, None, advice)
    content = _from_json(name, load_json(file, advice), layer)
    if isinstance(content, Features):
        beside = (other for other in files if other is not file and _lists_neighbours(other))
        content = replace(content, neighbours=next(beside, None))
    return name, content


def _from_json(name: str, content: Any, layer: str | None) -> Any:
    if not isinstance(content, Mapping):
        return content
    if content.get("type") == "Topology":
        # Only TopoJSON's own members go to GDAL, which could take others for another format's.
        members = {key: content[key] for key in _TOPOJSON_MEMBERS if key in content}
        return read_by_gdal(name, json.dumps(members).encode(), layer)
    return read_geojson(name, content) if "features" in content else content


def _lists_neighbours(file: Content) -> bool:
    """Whether a file is the list of neighbours that Dave's Redistricting puts beside its shapes."""
    return is_json(file) and bool(_NEIGHBOURS.match(file.data) or "graph" in file.path.stem.lower())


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
    data = file.data
    if data.startswith(_SHAPEFILE):
        return file.path.suffix.lower() not in _INDEXES
    if is_json(file):
        ends = data[:_ENDS] + data[-_ENDS:]
        return file.path.suffix.lower() == ".geojson" or bool(_MAP_TYPE.search(ends))
    is_geoparquet = data.startswith(b"PAR1") and b"primary_column" in data[-_PARQUET_FOOTER:]
    return is_geoparquet or data.startswith((_GEOPACKAGE, _FLATGEOBUF)) or bool(_KML.match(data))


def refuse_other_maps(files: list[Content]) -> None:
    """Stop at a map in a format that cannot be read, and say what it is."""
    for file in files:
        for start, kind in _OTHER_MAPS:
            if re.match(start, file.data[:_ENDS], re.DOTALL):
                raise InputError(
                    f"{file.name}: is {kind}, which cannot be read. Save it as a GeoPackage or as "
                    "GeoJSON, as QGIS and ogr2ogr can."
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
