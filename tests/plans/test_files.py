"""The files that analysts have: shapes, assignments, islands and odd labels. All are made up."""

import io
import json
import random
import sys
import zipfile
from contextlib import suppress

import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely

import gerrykern as gk
from gerrykern import plans
from tests.facts import states
from tests.places import FIXTURES
from tests.test_fuzz import mangled

CASES = FIXTURES / "plans"


def read(source="base.json", **options):
    source = CASES / source if isinstance(source, str) else source
    return plans.read_precincts(source, **{"parties": ["D", "R"]} | options)


def collection(shapes, people=None):
    facts = ({"population": p, "D": p, "R": 0} for p in people or [1] * len(shapes))
    features = zip(shapes, facts, strict=True)
    return {"features": [{"geometry": s.__geo_interface__, "properties": p} for s, p in features]}


@pytest.mark.parametrize("name", ["grid.geojson", "grid.gpkg", "grid.zip", "grid.shp", "deep.zip"])
def test_every_form_of_the_grid(name, tmp_path):
    with zipfile.ZipFile(CASES / "grid.zip") as archive:
        archive.extractall(tmp_path)
        with zipfile.ZipFile(tmp_path / "deep.zip", "w") as deep:
            deep.writestr("README.txt", "A made-up grid.")
            for member in archive.namelist():
                deep.writestr(f"state/{member.upper()}", archive.read(member))
    found, right = (
        read(name if (CASES / name).exists() else tmp_path / name),
        read("string_ids.json"),
    )
    assert found.ids == right.ids and (found.edges == right.edges).all()
    assert (found.votes == right.votes).all() and (found.plan("CD") == right.plan("CD")).all()
    assert len(found.shapes) == 36


def test_shapes_join_a_graph_by_a_code():
    assert read(shapes=CASES / "grid.zip").shapes[7][0].min(axis=0).tolist() == [1, 1]


def test_a_border_is_more_than_a_corner_and_survives_a_hairline():
    hole = shapely.box(10, 0, 13, 3).difference(shapely.box(11, 1, 12, 2))
    shapes = [
        shapely.box(0, 0, 5, 1),
        shapely.box(1, 1, 2, 3),  # on 0, with no point in common
        shapely.box(2, 1 + 1e-6, 3, 2),  # a gap to 0
        shapely.box(3 - 1e-6, 2 - 1e-6, 4, 3),  # overlaps 2 at a corner
        shapely.box(5 - 1e-6, 0, 10, 3),  # overlaps 0
        hole,
        shapely.box(11, 1, 12, 2),  # in the hole
        shapely.Polygon([(4, 2), (5, 3), (5, 2), (4, 3)]),  # crosses itself, with no area
    ]
    edges = [[0, 1], [0, 2], [0, 4], [1, 2], [3, 7], [4, 5], [4, 7], [5, 6]]
    assert read(collection(shapes)).edges.tolist() == edges


def test_krakows_borders(data):
    found, right = (
        plans.read_precincts(data / f"graphs/krakow2024.{kind}", "wyborcy", ["KO", "PiS"])
        for kind in ("geojson", "json")
    )
    place = np.array(found.ids, int) - 1
    ours, theirs = ({*map(tuple, np.sort(e).tolist())} for e in (place[found.edges], right.edges))
    assert ours - theirs == {(193, 197), (196, 197)} and theirs < ours  # slivers part those pairs
    assert states(" ".join(found.notes), "2 pairs", "nearly touch")
    assert (found.votes == right.votes[place]).all()


def test_layers_are_chosen_by_name(tmp_path):
    for name, n in (("towns", 2), ("wards", 3)):
        boxes = shapely.to_wkb([shapely.box(i, 0, i + 1, 1) for i in range(n)])
        table = [np.ones(n)], ["population"]
        options = {"layer": name, "geometry_type": "Polygon", "crs": "EPSG:3857"}
        pyogrio.raw.write(str(tmp_path / "two.gpkg"), boxes, *table, **options)
    with pytest.raises(gk.InputError, match=r"layers 'towns', 'wards'.*--layer"):
        plans.read_precincts(tmp_path / "two.gpkg")
    assert len(plans.read_precincts(tmp_path / "two.gpkg", layer="wards")) == 3


def test_faults_of_shapes_are_named(tmp_path, monkeypatch):
    with zipfile.ZipFile(CASES / "grid.zip") as archive:
        archive.extract("grid.shp", tmp_path)
    (tmp_path / "cut.gpkg").write_bytes((CASES / "grid.gpkg").read_bytes()[:5000])
    for source, message in (
        (tmp_path / "grid.shp", r"grid\.shp.*no \.shx.*\.dbf"),
        (tmp_path / "cut.gpkg", "cut.gpkg: is damaged"),
        (collection([shapely.box(0, 0, 1, 1), shapely.Point(0, 0)]), "'1' have no polygon"),
    ):
        with pytest.raises(gk.InputError, match=message):
            read(source)
    monkeypatch.setitem(sys.modules, "shapely", None)
    with pytest.raises(gk.InputError, match=r"pip install.*\[geo\]"):
        read("grid.geojson")
    assert read(shapes=CASES / "grid.geojson").shapes  # a map from GeoJSON needs none


@pytest.mark.parametrize("name", ["grid.geojson", "grid.gpkg", "grid.shp", "grid.dbf"])
def test_damaged_shapes_never_crash(name, tmp_path):
    with zipfile.ZipFile(CASES / "grid.zip") as archive:
        archive.extractall(tmp_path)
    whole = (CASES / name if (CASES / name).exists() else tmp_path / name).read_bytes()
    for seed in range(25):
        (tmp_path / name).write_bytes(mangled(whole, random.Random(seed)))
        with suppress(gk.InputError):
            assert np.isfinite(read(tmp_path / name.replace(".dbf", ".shp")).votes).all()


def test_an_empty_island_is_left_out_with_a_note():
    found = read("empty_island.json", parties=["D2", "R2"])  # which it lacks
    assert len(found) == 36 and states(found.notes[0], "Left out", "1 precinct", "'36'")
    listed = pd.DataFrame({"id": range(37), "plan": [*found.plan("CD"), 0]})
    assert (plans.read_plans(listed, found) == found.plan("CD")).all()


@pytest.mark.slow
def test_islands_are_bridged_to_the_nearest_shore():
    shapes = [
        shapely.box(0, 0, 100, 1),  # its middle is nearest to 2, though its corners are far
        shapely.box(45, -4, 46, 0),
        shapely.box(50, 2, 51, 3),
        shapely.box(50, 3.5, 51, 4),  # nearest to the other island
        shapely.box(0, 9, 1, 10),
    ]
    islands = collection([shapely.affinity.translate(s, 1000) for s in shapes], [1, 1, 1, 1, 0])
    with pytest.raises(gk.InputError, match=r"'2', '3' are islands.*--bridge-islands"):
        read(islands)
    found = read(islands, bridge_islands=True)
    assert found.edges.tolist() == [[0, 1], [0, 2], [2, 3]]
    assert "Bridged 2 islands to the nearest precinct: '3' to '2', '2' to '0'." in found.notes


def test_islands_are_bridged_by_coordinates_or_not_at_all():
    def far_north(**places):  # where a degree of longitude is half one of latitude
        nodes = pd.DataFrame({"id": list("abc"), "population": 1} | places)
        edges = pd.DataFrame({"source": ["a"], "target": ["b"]})
        return plans.read_precincts(nodes, edges=edges, bridge_islands=True)

    places = {"INTPTLON20": ["-150.0", "-151.5", "-150.0"], "INTPTLAT20": ["+61", "+60", "+60"]}
    assert far_north(**places).edges.tolist() == [[0, 1], [1, 2]]
    with pytest.raises(gk.InputError, match=r"where.*precincts 'c' .*--shapes"):
        far_north()


@pytest.mark.parametrize("graph", ["base.json", "string_ids.json", "grid.gpkg"])
@pytest.mark.parametrize("name", ["baf_geoid20.csv", "baf_noheader.csv"])
def test_assignment_files_join_on_an_attribute(graph, name):
    plan = plans.read_plan(CASES / name, read(graph))
    assert (plan.district == read().plan("CD")).all() and plan.labels == ["1", "2", "3", "4"]
    assert ("no header" in " ".join(plan.notes)) == ("noheader" in name)


@pytest.mark.parametrize(
    "line", ["{id},{d}", "{d}|{geoid}", "{geoid}\t0{d}", "Ward {id};{geoid};{d}", '"{geoid}","{d}"']
)
def test_other_shapes_of_a_file_without_a_header(line):
    grid = read()
    rows = zip(grid.ids, grid.attributes.GEOID20, grid.plan("CD"), strict=True)
    text = "\n".join(line.format(id=i, geoid=g, d=d) for i, g, d in rows)  # it starts 0,0
    assert (plans.read_plans(io.StringIO(text), grid) == grid.plan("CD")).all()


def test_the_plan_is_told_from_other_columns():
    grid = read()
    table = grid.attributes[["COUNTY", "GEOID20", "CD"]].rename(columns={"GEOID20": "VTD"})[::-1]
    plan = plans.read_plan(table, grid)
    assert (plan.district == grid.plan("CD")).all() and "Took 'CD'" in " ".join(plan.notes)
    assert len(plans.read_plan(table, grid, "COUNTY").labels) == 6


def test_a_doubtful_join_is_refused():
    grid = read()
    grid.attributes["FID"] = grid.ids[::-1]
    table = pd.DataFrame({"unit": grid.ids, "plan": np.arange(36) // 18})
    with pytest.raises(gk.InputError, match=r"'unit'.*'id'.*'FID'.*--join"):
        plans.read_plans(table, grid)
    assert plans.read_plans(table, grid, join="FID")[0, 0] == 1
    with pytest.raises(gk.InputError, match="share their 'COUNTY'"):
        plans.read_plans(table, grid, join="COUNTY")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda rows: (CASES / "baf_blocks.csv").read_text().split(), "block-level.*72 rows"),
        (lambda rows: [row.lstrip("0") for row in rows], "Leading zeros.*as text"),
        (lambda rows: rows[:-1], "lacks '01005005'"),
        (lambda rows: [*rows, "01000000,2"], "'01000000' more than once"),
        (
            lambda rows: [*rows[:-1], "01005005,ZZZ"],
            r"no district.*'01005005'.*'ZZZ'.*\b100 people",
        ),
    ],
)
def test_assignments_that_cannot_be_joined(change, message):
    rows = change((CASES / "baf_geoid20.csv").read_text().split())
    with pytest.raises(gk.InputError, match=message):
        plans.read_plan(io.StringIO("\n".join(rows)), read())


@pytest.mark.parametrize("label", ["ZZ", "ZZZ", "", None, "Unassigned", 0, -1, 99])
def test_water_is_no_district(label):
    content = json.loads((CASES / "water_zz_zero.json").read_text())
    content["nodes"][7]["CD"] = label
    lake = read(content)
    plan = plans.read_plan("CD", lake)
    assert plan.labels == ["1", "2", "3", "4"] and (plan.district == read().plan("CD")).all()
    assert states(plan.notes[0], "no district", "empty", "'7'")
    if not isinstance(label, int):
        with pytest.warns(UserWarning, match="empty precincts '7'"):
            assert (lake.plan("CD") == plan.district).all()
