"""Maps in every format, and with the faults that published ones have. All are one made-up grid."""

import io
import json
import math
import random
import zipfile
from contextlib import suppress
from dataclasses import replace
from itertools import combinations
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pyogrio
import pyproj
import pytest
import shapely

import gerrykern as gk
from gerrykern import plans
from gerrykern.plans.compactness import perimeters
from tests.facts import states
from tests.places import FIXTURES
from tests.test_fuzz import TRIES, mangled, mangled_json

CASES = FIXTURES / "shapes"


def read(source="grid.geojson", **options):
    source = CASES / source if isinstance(source, str) else source
    return plans.read_precincts(source, **{"parties": ["D", "R"]} | options)


def loaded(name):
    return json.loads((CASES / name).read_text())


def collection(shapes, **columns):
    table = pd.DataFrame({"population": 1} | columns, range(len(shapes))).to_dict("records")
    pairs = zip(shapes, table, strict=True)
    return {
        "features": [{"geometry": shapely.geometry.mapping(s), "properties": p} for s, p in pairs]
    }


def moved(content, move):
    """GeoJSON with its coordinates changed."""
    for feature in content["features"]:
        shape = shapely.transform(shapely.geometry.shape(feature["geometry"]), move)
        feature["geometry"] = shapely.geometry.mapping(shape)
    return content


def converted(content, crs):
    convert = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform
    named = {"crs": {"properties": {"name": crs}}}
    return moved(content, lambda xy: np.column_stack(convert(*xy.T))) | named


@pytest.fixture(scope="module")
def grid():
    return read()


def is_like(found, grid):
    return np.array_equal(found.edges, grid.edges) and np.array_equal(found.votes, grid.votes)


@pytest.mark.parametrize(
    ("name", "facts"),
    [
        ("grid.topojson", ["264 shared borders"]),
        ("grid.parquet", ["264 shared borders"]),
        ("antimeridian.geojson", ["264 shared borders"]),
        ("gerrychain-with-shapes.json", []),
        ("seam.geojson", ["11 pairs", "nearly touch", "'09001000014' and '09001000015'"]),
        ("seam-on-border.geojson", ["11 pairs", "nearly touch"]),
        ("duplicate-features.geojson", ["Warning", "4 features", "'09001000000'"]),
    ],
)
def test_every_form_of_the_map_is_the_same_map(grid, name, facts):
    found = read(name)
    assert is_like(found, grid) and all(found.shapes) and states(" ".join(found.notes), *facts)


@pytest.mark.parametrize("driver", ["KML", "FlatGeobuf"])
def test_formats_that_gdal_writes(grid, tmp_path, driver):
    if driver == "KML" and "LIBKML" not in pyogrio.list_drivers():
        pytest.skip("this pyogrio reads only the names and descriptions of a KML file")
    facts, _, shapes, columns = pyogrio.raw.read(CASES / "grid.geojson")
    path = tmp_path / f"grid.{'kml' if driver == 'KML' else 'fgb'}"
    options = {"driver": driver, "geometry_type": "Polygon", "crs": "EPSG:4326"}
    pyogrio.raw.write(path, shapes, columns, facts["fields"], **options)
    with zipfile.ZipFile(tmp_path / "grid.kmz", "w") as archive:
        archive.write(path, path.name)
    found = read(tmp_path / "grid.kmz")
    assert len(found.edges) == 264 and np.array_equal(
        found.votes[np.argsort(found.attributes.GEOID)], grid.votes[np.argsort(grid.ids)]
    )


@pytest.mark.parametrize(
    ("name", "blocks", "facts"),
    [
        ("districts.kml", None, []),
        ("districtr.json", None, []),
        ("districts-collection.geojson", None, []),
        ("districts-label-point.geojson", None, ["1 feature", "no polygon"]),
        ("national-bef.txt", "BlockAssign_VTD_dry.txt", ["50 blocks", "other states"]),
        ("BlockAssign_CD_dry.txt", "BlockAssign.zip", ["BlockAssign_VTD.txt"]),
        ("BlockAssign_CD.txt", "BlockAssign_VTD.txt", []),
    ],
)
def test_every_form_of_the_plan_is_the_same_plan(grid, name, blocks, facts):
    plan = plans.read_plan(CASES / name, grid, blocks=blocks and CASES / blocks)
    assert (plan.district == grid.plan("CD")).all() and states(" ".join(plan.notes), *facts)
    assert list(map(int, plan.labels)) == [1, 2, 3, 4]


def test_another_datum_is_converted_though_both_are_degrees(grid):
    plan = plans.read_plan(converted(loaded("districts.geojson"), "EPSG:4301"), grid)
    assert (plan.district == grid.plan("CD")).all() and states(
        " ".join(plan.notes), "converted", "splits no"
    )
    halves = [
        {"features": loaded("grid.geojson")["features"][part]}
        for part in (slice(72), slice(72, None))
    ]
    assert is_like(read([halves[0], converted(halves[1], "EPSG:4301")]), grid)


def test_a_geodataframe_gives_its_own_coordinate_system(grid):
    content = converted(loaded("districts.geojson"), "EPSG:6677")
    frame = SimpleNamespace(
        __geo_interface__={"features": content["features"]}, crs=pyproj.CRS(6677)
    )
    assert (plans.read_plan(frame, grid).district == grid.plan("CD")).all()


def test_districts_across_the_date_line():
    graph = read("antimeridian.geojson")
    shapes = np.array([shapely.Polygon(rings[0]) for rings in graph.shapes])
    districts = collection([shapely.union_all(shapes[graph.plan("CD") // 2 == d]) for d in (0, 1)])
    assert (plans.read_plan(districts, graph).district == graph.plan("CD") // 2).all()


def test_overlapping_districts_are_named(grid):
    with pytest.raises(gk.InputError, match=r"districts '1', '2' overlap.*'09003000006'"):
        plans.read_plan(CASES / "districts-overlap.geojson", grid)


def test_a_narrow_precinct_is_no_seam_and_nor_is_a_river():
    boxes = [(0, 100), (100, 101), (101, 200), (210, 300)]
    shapes = [shapely.box(1000 + left, 0, 1000 + right, 100) for left, right in boxes]
    assert read(collection(shapes[:3]), parties=None).edges.tolist() == [[0, 1], [1, 2]]
    with pytest.raises(gk.InputError, match="'3' are islands"):
        read(collection(shapes), parties=None)


def test_pieces_that_each_carry_the_precincts_counts_count_once():
    shapes = [shapely.box(1000 + i, 0, 1001 + i, 1) for i in range(4)]
    found = read(collection(shapes, GEOID=list("abca"), OBJECTID=range(4)), parties=None)
    assert found.ids == list("abc") and found.edges.tolist() == [[0, 1], [0, 2], [1, 2]]
    content = loaded("duplicate-features.geojson")
    content["features"][-1]["properties"]["D"] += 1
    assert states(
        " ".join(read(content).notes), "same 'GEOID'", "all of them count", "'09003000143'"
    )


@pytest.mark.parametrize("bridge", [False, True])
def test_shapes_that_do_not_tile_are_points(grid, bridge):
    content = loaded("grid.geojson")
    for feature in content["features"]:
        shrunk = shapely.geometry.shape(feature["geometry"]).buffer(-0.001)
        feature["geometry"] = shapely.geometry.mapping(shrunk)
    found = read(content, bridge_islands=bridge)
    assert found.shapes is None and states(
        " ".join(found.notes), "do not tile", "144 pieces", "point"
    )
    assert {*map(tuple, grid.edges.tolist())} <= {*map(tuple, found.edges.tolist())}


@pytest.mark.parametrize("seed", range(5))
def test_bridges_are_the_shortest_that_join_all_islands(seed):
    xy = np.random.default_rng(seed).random((60, 2)) * 1000 + 1000
    nodes = pd.DataFrame({"id": range(60), "population": 1, "x": xy[:, 0], "y": xy[:, 1]})
    pairs = pd.DataFrame({"source": range(0, 60, 2), "target": range(1, 60, 2)})
    found = plans.read_precincts(nodes, edges=pairs, bridge_islands=True)
    part, wanted = np.arange(60) // 2, {*map(tuple, pairs.to_numpy().tolist())}
    for a, b in sorted(combinations(range(60), 2), key=lambda pair: math.dist(*xy[list(pair)])):
        if part[a] != part[b]:
            part[part == part[a]] = part[b]
            wanted.add((a, b))
    assert {*map(tuple, found.edges.tolist())} == wanted


def test_the_population_is_the_one_that_the_plan_makes_equal(tmp_path):
    with (
        zipfile.ZipFile(CASES / "dra-prisons.zip") as old,
        zipfile.ZipFile(tmp_path / "v08.zip", "w") as new,
    ):
        for name, renamed in zip(old.namelist(), ("neighbours.json", "shapes.json"), strict=True):
            new.writestr(renamed, old.read(name))
    graph = plans.read_precincts(tmp_path / "v08.zip")
    plan = plans.read_plan(CASES / "plan.csv", graph)
    audit = plans.audit_plans(graph, plan, n_plans=60, random_state=0)
    assert audit.ensemble.tolerance == 0.01 and not any("shared border" in n for n in audit.notes)
    assert states(" ".join(audit.notes), "17.6%", "0.0%", "'T_20_CENS_ADJ.Total'", "the latter")
    assert (plans.audit_plans(graph, plan, audit.ensemble).graph.population == 1000).all()
    worse = replace(audit.graph, other_populations={"other": graph.population})
    assert (
        plans.audit_plans(worse, plan, n_plans=60, random_state=0).graph.population == 1000
    ).all()
    named = plans.read_precincts(CASES / "dra-prisons.zip", "T_20_CENS.Total")
    assert plans.audit_plans(named, plan, n_plans=60, random_state=0).ensemble.tolerance == 0.18


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        ((CASES / "dra-election-csv.zip").read_bytes(), "begins with Geojson_"),
        (b'<?xml version="1.0"?><a xmlns:gml="http://www.opengis.net/gml">', "is GML"),
        (b'{"geometryType": "esriGeometryPolygon", "features": []}', "is Esri's JSON"),
        (b'{"type": "Feature", "geometry": null}\n' * 2, "no collection of features"),
        (b"%PDF-1.4", "is a PDF. Give a graph"),
        (b'<!DOCTYPE kml [<!ENTITY a "b">]><kml/>', "is a web page or XML"),
        (bytes(range(1, 256)) * 99, "is a binary file"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_cannot_be_read_is_named(content, kind):
    with pytest.raises(gk.InputError, match=kind):
        read(io.BytesIO(content))


@pytest.mark.parametrize(
    "name",
    [
        "grid.topojson",
        "grid.parquet",
        "districts.kml",
        "districtr.json",
        "gerrychain-with-shapes.json",
        "districts-collection.geojson",
    ],
)
def test_damaged_files_give_an_answer_or_an_error(grid, name):
    whole = (CASES / name).read_bytes()
    for seed in range(len(TRIES) // 20):
        rng = random.Random(seed)
        data = mangled(whole, rng)
        if name.endswith("json") and seed % 2:
            data = json.dumps(mangled_json(json.loads(whole), rng)).encode()
        with suppress(gk.InputError):
            if name.startswith("district"):
                assert len(plans.read_plan(io.BytesIO(data), grid).district) == 144
            else:
                assert np.isfinite(read(io.BytesIO(data)).votes).all()


def test_an_ensemble_of_a_release_that_missed_the_seam_still_opens(tmp_path):
    graph = read("seam.geojson")
    before = replace(graph, edges=graph.edges[1:])
    fair = plans.sample_ensemble(before, 4, 20, 0.1, method="recom", random_state=0)
    plans.save_ensemble(tmp_path / "new.gke", before, fair)
    with pytest.raises(gk.InputError, match="other edges"):
        plans.load_ensemble(tmp_path / "new.gke", graph)
    with (
        zipfile.ZipFile(tmp_path / "new.gke") as new,
        zipfile.ZipFile(tmp_path / "old.gke", "w") as old,
    ):
        old.writestr(
            "ensemble.json", new.read("ensemble.json").replace(b'"knows_seams": true,', b"")
        )
        old.writestr("plans", new.read("plans"))
    with pytest.warns(UserWarning, match="earlier version missed"):
        assert (plans.load_ensemble(tmp_path / "old.gke", graph).plans == fair.plans).all()


@pytest.mark.parametrize("seed", range(6))
def test_polsby_popper_is_that_of_the_districts_own_polygons(seed):
    """Odd seeds give each side corners of its own, so that no two precincts share one."""
    rng = np.random.default_rng(seed)
    frame = shapely.box(1000, 0, 2000, 1000)
    sites = shapely.multipoints(rng.random((80, 2)) * 1000 + (1000, 0))
    cells = shapely.intersection(
        shapely.get_parts(shapely.voronoi_polygons(sites, extend_to=frame)), frame
    )
    drawn = shapely.segmentize(cells, rng.uniform(5, 9, 80)) if seed % 2 else cells
    graph = read(collection([*drawn, cells[0].centroid.buffer(3)]), parties=None)
    plan = plans.sample_plans(graph, 5, 1, 0.3, method="recom", random_state=seed)[0].copy()
    plan[-1] = plan[0]  # a building that is drawn on top of its precinct
    districts = [shapely.union_all(shapely.buffer(cells[plan[:-1] == d], 1e-3)) for d in range(5)]
    right = 4 * np.pi * shapely.area(districts) / shapely.length(districts) ** 2
    assert perimeters(graph.shapes, graph.edges).polsby_popper(plan) == pytest.approx(
        right, rel=0.02 if seed % 2 else 0.002
    )


@pytest.mark.parametrize("name", ["grid.geojson", "seam.geojson", "antimeridian.geojson"])
def test_polsby_popper_stands_beside_cut_edges(cli, name):
    graph = read(name)
    east = np.cos(np.radians(graph.shapes[0][0][0, 1]))  # each district is a square in degrees
    found = plans.audit_plans(graph, graph.plan("CD"), n_plans=60, random_state=0).overall[0]
    assert found.districts["polsby_popper"].tolist() == pytest.approx(
        [np.pi * east / (1 + east) ** 2] * 4, rel=0.01
    )
    assert found.measures["measure"][:2].tolist() == ["cut_edges", "polsby_popper"]
    assert 0.3 < found.summary["fair_polsby_popper"] < found.summary["polsby_popper"]
    run = cli(
        "plans",
        "test",
        CASES / name,
        "--parties",
        "D,R",
        "--plan",
        "CD",
        "--plans",
        60,
        "--table",
        "districts",
    )
    assert states(
        run.out,
        "Cut edges",
        "Mean Polsby-Popper",
        "District",
        "Polsby-Popper",
        f"{found.districts.polsby_popper[0]:.2f}",
    )
