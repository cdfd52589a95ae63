"""Read shapes through GDAL, which is given bytes only, and GeoParquet through pyarrow."""

import io
import json
import re
import warnings
from typing import Any

import numpy as np
import pandas as pd

from gerrykern.plans.reading.features import ADVICE, Features, checked_features, need_geo
from gerrykern.support.errors import InputError, listing
from gerrykern.tables.files.typed import parquet_frame
from gerrykern.tables.options import MAX_MB, flag
from gerrykern.tables.sheet import typed_labels

#: GDAL gives every feature of KML these fields, which say how to draw it.
_KML_STYLE = ("tessellate", "extrude", "visibility", "drawOrder", "altitudeMode", "icon")


def choose_layer(name: str, layers: list[str], layer: str | None) -> int:
    """The place of the layer that was asked for, or of the only one."""
    if layer in layers or (layer is None and len(layers) == 1):
        return 0 if layer is None else layers.index(layer)
    if not layers:
        raise InputError(f"{name}: holds no shapes. {ADVICE}")
    raise InputError(
        f"{name}: holds the layers {listing(layers, 30)}. Name that of the precincts with "
        f"{flag('layer')}. That of a plan needs a file of its own."
    )


def read_by_gdal(name: str, data: bytes, layer: str | None, *, is_kml: bool = False) -> Features:
    """One layer. KML's layers are only its folders, so by default all of those are read."""
    pyogrio, shapely = need_geo(name, "pyogrio"), need_geo(name, "shapely")
    tables, shapes = [], []
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # GDAL warns of the missing file name, and of heights
            # A layer without a name gets a new one at each call, so layers go by their places.
            layers = {i: title for i, (title, kind) in enumerate(pyogrio.list_layers(data)) if kind}
            places = list(layers)
            if not (is_kml and layers and layer is None):
                places = [places[choose_layer(name, list(layers.values()), layer)]]
            for chosen in places:
                key = pyogrio.read_info(data, layer=chosen)["fid_column"]
                facts, keys, own, columns = pyogrio.raw.read(
                    data, layer=chosen, force_2d=True, return_fids=True
                )
                cells = dict(zip(facts["fields"], columns, strict=True))
                if key and key.lower() != "fid":  # GDAL's name for a key that only counts the rows
                    cells.setdefault(key, keys)
                tables.append(_as_text(cells, len(own)))
                shapes.append(shapely.from_wkb(own, on_invalid="raise"))
    except InputError:
        raise
    except (RuntimeError, ValueError, TypeError, shapely.errors.ShapelyError) as error:
        cause = re.sub(r"/vsi\S*", "it", str(error)).split(";")[0].rstrip(". ")
        raise InputError(f"{name}: is damaged ({cause}). Fetch it again.") from None
    table = pd.concat(tables, ignore_index=True).fillna("")
    if is_kml:
        table = table[[t for t in table if t not in _KML_STYLE and (table[t] != "").any()]]
    return _from_geometries(shapely, name, table, np.concatenate(shapes), facts["crs"] or "")


def read_geoparquet(name: str, data: bytes) -> Features:
    """A Parquet file whose shapes are well-known binary, which is the format's usual form."""
    shapely = need_geo(name, "shapely")
    frame = parquet_frame(name, data, MAX_MB)
    from pyarrow import parquet

    try:
        facts = json.loads(parquet.read_metadata(io.BytesIO(data)).metadata[b"geo"])
        column = facts["primary_column"]
        crs = facts["columns"][column].get("crs")
        shapes = shapely.from_wkb(frame[column].to_numpy(object, na_value=None))
    except (LookupError, TypeError, ValueError, AttributeError, shapely.errors.ShapelyError):
        raise InputError(
            f"{name}: is GeoParquet whose shapes are damaged, or not encoded as WKB. Save it as a "
            "GeoPackage."
        ) from None
    frame = frame.reset_index([level for level in frame.index.names if level])
    table = _as_text({t: frame[t] for t in frame if t not in facts["columns"]}, len(frame))
    system = json.dumps(crs) if isinstance(crs, dict) else str(crs or "")
    return _from_geometries(shapely, name, table, shapes, system)


def _as_text(columns: dict[str, Any], n: int) -> pd.DataFrame:
    return pd.DataFrame({t: typed_labels(cells).text() for t, cells in columns.items()}, range(n))


def _from_geometries(
    shapely: Any, name: str, table: pd.DataFrame, shapes: Any, crs: str
) -> Features:
    parts, owner = shapely.get_parts(shapes, return_index=True)
    parts, whole = shapely.get_parts(parts, return_index=True)  # a collection's parts have parts
    owner, kind = owner[whole], np.where(shapely.is_empty(parts), -1, shapely.get_type_id(parts))
    is_polygon, is_point = (kind == shapely.GeometryType[each] for each in ("POLYGON", "POINT"))
    rings, polygon = shapely.get_rings(parts[is_polygon], return_index=True)
    corners = np.split(shapely.get_coordinates(rings), shapely.get_num_coordinates(rings).cumsum())
    of_polygon: list[list[Any]] = [[] for _ in range(is_polygon.sum())]
    for i, ring in zip(polygon.tolist(), corners, strict=False):
        of_polygon[i].append(ring)
    polygons: list[list[Any]] = [[] for _ in shapes]
    for i, own in zip(owner[is_polygon].tolist(), of_polygon, strict=True):
        polygons[i].append(own)
    points = zip(owner[is_point].tolist(), shapely.get_coordinates(parts[is_point]), strict=True)
    return checked_features(name, table, polygons, dict(points), crs)
