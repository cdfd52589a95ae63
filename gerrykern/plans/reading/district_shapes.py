"""Lay a plan that is given as its districts' polygons over the precincts."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gerrykern.plans.coordinates import date_line_shift
from gerrykern.plans.corners import Corners
from gerrykern.plans.graph import PrecinctGraph
from gerrykern.plans.labels import Plan, is_unassigned, label_districts, name_precincts
from gerrykern.plans.reading.features import Features, need_geo, repaired
from gerrykern.plans.reading.splits import AREA, REAL_DISTRICT, Parts, whole_precincts
from gerrykern.plans.reading.systems import in_system, system_of
from gerrykern.support.arrays import Bools, Floats, Ints
from gerrykern.support.errors import InputError, listing
from gerrykern.support.text import count
from gerrykern.tables.files.typed import read_frame
from gerrykern.tables.options import flag

#: The titles of a column of districts' labels, the likeliest first.
_LABEL_TITLES = (
    r"(cd|sld[ul]?)\d*(fp|st)?\d*|dist(rict)?_?(n|no|num|number|id)?|constituency|ward|plan",
    r".*(dist|constituenc|ward|division|riding).*",
    r"name.*|label",
    r".*",
)
#: A polygon with less of its area on the map, and few of its people, is a neighbouring state's.
_ON_THE_MAP = 0.05
#: Simplified coasts leave a few precincts outside. With more of the people, the files differ.
_MOST_OUTSIDE = 0.02
#: Borders that are drawn twice overlap a little: by less than this share of a district's people.
_MOST_OVERLAP = 0.02
#: A precinct that has over this share of its area in each of two districts is not merely split.
_MOST_OF_IT = 0.6


def overlaid_plans(
    features: Features, graph: PrecinctGraph, titles: Sequence[str] | None
) -> list[Plan]:
    """A plan for each of the columns `titles`, or for the likeliest."""
    name = features.name
    notes: list[str] = []
    shapely = need_geo(name, "shapely")
    features = features.with_polygons()
    if n_others := sum(not rings for rings in features.rings):
        notes.append(f"{name}: passed over {count(n_others, 'feature')} with no polygon.")
        features = features.some(np.flatnonzero(list(map(bool, features.rings))))
    districts, precincts = _on_one_plane(shapely, features, graph, notes)
    overlaps = _overlaps(shapely, districts, precincts)
    is_used = _on_the_map(shapely, graph, districts, precincts, overlaps)
    if not is_used.any():
        raise _not_covered_error(name, "none of them")
    if not is_used.all():
        notes.append(f"{name}: left out {count((~is_used).sum(), 'polygon')} beyond the map.")
    sheet = read_frame(name, features.table).some_rows(np.flatnonzero(is_used))
    row = is_used.cumsum() - 1
    polygon, precinct, size = _Overlaps._make(each[is_used[overlaps.polygon]] for each in overlaps)

    if graph.shapes is None:  # a station on a border is in neither district's inside
        is_deep = shapely.contains(districts[polygon], precincts[precinct])
    else:
        is_deep = size > _MOST_OF_IT * shapely.area(precincts[precinct])

    plans = []
    for title in titles or [""]:
        own = list(notes)
        labels = _labels(sheet, title, own)
        parts = Parts(precinct, labels[row[polygon]], size, AREA)
        _check_apart(graph, parts, is_deep, name, own)
        found, note = whole_precincts(graph, parts, name)
        if graph.shapes is not None:
            own.append(note)
        if (is_outside := (found == "") & (graph.population > 0)).any():
            outside = graph.population[is_outside].sum() / graph.population.sum()
            if outside > _MOST_OUTSIDE:
                raise _not_covered_error(name, f"only those of {1 - outside:.0%} of the people")
            is_district = ~is_unassigned(labels)
            tree = shapely.STRtree(districts[is_used][is_district])
            has_place = is_outside & ~shapely.is_empty(precincts)
            found[has_place] = labels[is_district][tree.nearest(precincts[has_place])]
            own.append(
                f"{name}: no district covers the precincts {name_precincts(graph, is_outside)}. "
                "Each went to the nearest."
            )
        plan = label_districts(graph, found, name, needs_people=True)
        called = PurePath(name).name + (f", {title}" if len(titles or ()) > 1 else "")
        plans.append(replace(plan, name=called, notes=own + plan.notes))
    return plans


def _not_covered_error(name: str, covered: str) -> InputError:
    return InputError(
        f"{name}: its districts should cover all the precincts, and cover {covered}. Check that "
        "both files are of one place, and that each names its coordinate system."
    )


def _on_one_plane(
    shapely: Any, features: Features, graph: PrecinctGraph, notes: list[str]
) -> tuple[Any, Any]:
    """The districts and the precincts as geometries, in the precincts' coordinate system."""
    if graph.shapes is None and graph.points is None:
        raise InputError(
            f"{features.name}: holds the districts' shapes, but the precincts have none. Add "
            f"{flag('shapes')}, or give the plan as a table."
        )
    ours = Corners(graph.shapes or [])
    points = ours.points if graph.shapes is not None or graph.points is None else graph.points
    theirs = Corners(in_system(features, system_of(graph.crs, points), notes).rings)
    if not len(theirs.points):
        raise _not_covered_error(features.name, "none of them")
    shift = date_line_shift(points)
    ours.points, theirs.points = shift(ours.points), shift(theirs.points)
    districts = repaired(shapely, theirs.geometries(shapely))
    if graph.shapes is None:
        return districts, shapely.points(shift(points))
    return districts, repaired(shapely, ours.geometries(shapely))


def _check_apart(
    graph: PrecinctGraph, parts: Parts, is_deep: Bools, name: str, notes: list[str]
) -> None:
    """Stop if districts overlap. `is_deep` marks the parts that are most of their precincts."""
    table = pd.DataFrame({"precinct": parts.precinct, "label": parts.label})
    table = table[is_deep & ~is_unassigned(parts.label)].drop_duplicates()
    if (table := table[table["precinct"].duplicated(keep=False)]).empty:
        return
    doubled = table["precinct"].unique()
    fault = (
        f"{name}: the districts {listing(table['label'].unique())} overlap, so that the precincts "
        f"{name_precincts(graph, doubled)} lie in two of them."
    )
    mean_people = graph.population.sum() / len(set(parts.label))
    if graph.population[doubled].sum() > _MOST_OVERLAP * mean_people:
        raise InputError(f"{fault} Mend their borders. If the file has several plans, keep one.")
    notes.append(f"{fault} Each went to just one.")


class _Overlaps(NamedTuple):
    """The pairs of a district's polygon and a precinct that meet."""

    polygon: Ints
    precinct: Ints
    size: Floats  # their common area, or 1 for a station


def _overlaps(shapely: Any, districts: Any, precincts: Any) -> _Overlaps:
    polygon, precinct = shapely.STRtree(precincts).query(districts, predicate="intersects")
    if shapely.get_type_id(precincts[0]) == shapely.GeometryType.POINT:
        return _Overlaps(polygon, precinct, np.ones(len(polygon)))
    shapely.prepare(districts)
    size = shapely.area(precincts[precinct])
    is_cut = ~shapely.contains(districts[polygon], precincts[precinct])
    cut = districts[polygon[is_cut]], precincts[precinct[is_cut]]
    size[is_cut] = shapely.area(shapely.intersection(*cut))
    return _Overlaps(polygon[size > 0], precinct[size > 0], size[size > 0])


def _on_the_map(
    shapely: Any, graph: PrecinctGraph, districts: Any, precincts: Any, overlaps: _Overlaps
) -> Bools:
    """Mark the polygons that cover enough of the map, or of its people, to be its districts."""
    polygon, precinct, size = overlaps
    if graph.shapes is None or not len(polygon):
        return np.isin(np.arange(len(districts)), polygon)
    covered_area = np.bincount(polygon, size, len(districts))
    on_the_map = covered_area > _ON_THE_MAP * shapely.area(districts)
    people = graph.population[precinct] * size / shapely.area(precincts[precinct])
    mean_people = graph.population.sum() / max(on_the_map.sum(), 1)
    is_populous = np.bincount(polygon, people, len(districts)) > REAL_DISTRICT * mean_people
    return on_the_map | is_populous


def _labels(sheet: Any, title: str, notes: list[str]) -> Any:
    """Each polygon's district. One district may have several polygons."""
    if title:
        return sheet.column(title).text()
    distinct = {title: len(set(sheet.column(title).text())) for title in sheet.titles()}
    for pattern in _LABEL_TITLES:
        fitting = [t for t, n in distinct.items() if n > 1 and re.fullmatch(pattern, t, re.I)]
        if pattern == _LABEL_TITLES[-1]:  # with no name to go by, only a key will do
            fitting = [title for title in fitting if distinct[title] == len(sheet)]
        if fitting:
            title = max(fitting, key=distinct.__getitem__)
            notes.append(
                f"{sheet.name}: took {title!r} for the districts' labels. Choose another with "
                f"{flag('column')}."
            )
            return sheet.column(title).text()
    notes.append(f"{sheet.name}: has no labels, so its polygons are the districts 1 and up.")
    return (np.arange(len(sheet)) + 1).astype(str).astype(object)
