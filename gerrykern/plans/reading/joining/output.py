"""Write a joined map as a file that `read_precincts` reads with no further argument."""

import io
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gerrykern.plans.coordinates import in_degrees
from gerrykern.plans.corners import Corners
from gerrykern.plans.reading.features import need_geo
from gerrykern.plans.reading.joining.layout import ELECTORATE, WARNINGS, joined_layout, spread_title
from gerrykern.plans.reading.sources import Source
from gerrykern.plans.reading.stations import is_axis_title
from gerrykern.plans.reading.systems import DEGREES, converter, system_of
from gerrykern.support.errors import InputError
from gerrykern.support.files import PathLike, write_files
from gerrykern.support.text import to_csv
from gerrykern.tables.labels import Labels
from gerrykern.tables.notes import warnings_among
from gerrykern.tables.numbers import read_figures


def check_ending(path: PathLike) -> str:
    """A joined file's ending, which says its format."""
    if (ending := Path(path).suffix.lower()) not in (".gpkg", ".csv"):
        raise InputError(f"{path}: must end in .gpkg, which keeps any shapes, or in .csv.")
    return ending


def write_joined(path: PathLike, joined: Source, notes: list[str]) -> None:
    """Write a GeoPackage, or a CSV file with a position for each precinct."""
    sheet, middles = joined.sheet, joined.middles()
    if np.isnan(middles).all():
        raise InputError(
            f"{sheet.name}: has no shapes or positions to write. Test it at once, with gerrykern "
            "plans test and --results."
        )
    parties = found.parties if (found := joined_layout(sheet)) else []
    counts = {ELECTORATE, *parties, *map(spread_title, parties)}
    table = pd.DataFrame(
        {title: _cells(sheet.column(title), title in counts) for title in sheet.titles()}
    )
    if doubts := warnings_among(notes):
        last = len(table) - 1
        cells = [*doubts[:last], " ".join(doubts[last:])]
        table[WARNINGS] = cells + [""] * (len(table) - len(cells))
    crs = system_of(joined.features.crs if joined.features else "", middles)
    if check_ending(path) == ".gpkg":
        write_files({path: _geopackage(str(path), table, joined, crs)})
        return
    if joined.points is None:
        notes.append(
            "A CSV file keeps only a point of each shape, so neighbours will be estimated. A .gpkg "
            "file keeps the shapes."
        )
    if crs and not in_degrees(middles):
        middles = converter(sheet.name, crs, DEGREES)(middles)
    if clashing := [title for title in parties if is_axis_title(title)]:
        raise InputError(
            f"{path}: the party {clashing[0]!r} would pass for a position. Write a .gpkg."
        )
    table = table.drop(columns=list(filter(is_axis_title, joined.axes)), errors="ignore")
    table = table.rename(columns=lambda title: f"map {title}" if is_axis_title(title) else title)
    table[["longitude", "latitude"] if crs else ["x", "y"]] = middles
    write_files({path: to_csv(table)})


def _cells(column: Labels, holds_counts: bool) -> Any:
    if not holds_counts:
        return column.text()
    counts = read_figures(column, ".")
    return counts.astype(np.int64) if (counts % 1 == 0).all() else counts


def _geopackage(name: str, table: pd.DataFrame, joined: Source, crs: str) -> bytes:
    pyogrio, shapely = need_geo(name, "pyogrio"), need_geo(name, "shapely")
    if joined.points is not None or joined.features is None:
        kind, shapes = "Point", shapely.points(joined.points)
    else:
        kind, shapes = "MultiPolygon", Corners(joined.features.rings).geometries(shapely)
    # A GeoPackage has two columns of its own.
    table = table.rename(columns=lambda t: f"map {t}" if t.lower() in ("fid", "geom") else t)
    buffer = io.BytesIO()
    try:
        with warnings.catch_warnings(action="ignore"):  # of a map that names no coordinate system
            pyogrio.raw.write(
                buffer,
                shapely.to_wkb(shapes),
                [
                    column.to_numpy(None if column.dtype.kind in "if" else object)
                    for _, column in table.items()
                ],
                np.array(table.columns, object),
                layer="precincts",
                driver="GPKG",
                geometry_type=kind,
                crs=crs or None,
            )
    except (RuntimeError, ValueError) as error:
        raise InputError(
            f"{name}: cannot hold these columns ({error}). Write a .csv file."
        ) from None
    return buffer.getvalue()
