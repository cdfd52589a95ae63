"""Precincts in the files that publishers give. All but those under `data` are made up."""

import io
import json
import sqlite3
import sys
import zipfile
from contextlib import closing

import numpy as np
import pyogrio
import pytest
import shapely

import gerrykern as gk
from gerrykern import plans
from tests import maps
from tests.places import FIXTURES

CASES = FIXTURES / "maps"


def said(thing):
    return " ".join(thing.notes)


def test_daves_zip_needs_no_flag_and_no_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "shapely", None)
    graph = plans.read_precincts(maps.daves_zip(tmp_path))
    assert graph.ids == maps.IDS and len(graph.edges) == 264 and len(graph.shapes) == 144
    assert set(graph.population) == {100} and (graph.counties("county") == maps.COUNTY).all()
    assert list(graph.elections) == ["Governor 2022", "President 2020", "President 2016"]
    assert (graph.votes[:, 2] == maps.democrats(1)).all() and graph.keeps_counties
    assert all(name in said(graph) for name in [*graph.elections, "Left out 'Senate 2020'"])
    assert list(graph.groups) == ["Black", "Minority"]  # Asians are too few to report unasked
    assert (graph.groups["Minority"].counts == np.c_[maps.BLACK + 1, np.full(144, 80)]).all()


def test_flags_override_a_layout(tmp_path):
    options = {"parties": ["E_12_PRES.Dem", "E_12_PRES.Rep"], "groups": ["Asian", "V_20_VAP.White"]}
    graph = plans.read_precincts(maps.daves_zip(tmp_path), "T_10_CENS.Total", **options)
    assert set(graph.population) == {90} and (graph.votes[:, 0] == maps.democrats(3)).all()
    assert not graph.elections and {group.base for group in graph.groups.values()} == {
        "V_20_VAP.Total"
    }
    with pytest.raises(gk.InputError, match=r"'T_20_CENS.Total'.* 14,400 .* 11,520.*--group-base"):
        plans.read_precincts(
            tmp_path / "Geojson_XX.v06.zip", groups="T_20_CENS.Total", group_base="V_20_VAP.Total"
        )


def test_rdabase_needs_only_its_edges():
    lists = io.StringIO(json.dumps(maps.neighbours()))
    graph = plans.read_precincts(maps.as_file(maps.rdabase_table()), edges=lists)
    assert graph.ids == maps.IDS and len(graph.edges) == 264 and "OUT_OF_STATE" in said(graph)
    assert (graph.votes[:, 0] == maps.democrats(0)).all() and list(graph.groups) == ["Black"]
    assert graph.keeps_counties and (graph.counties("county") == maps.COUNTY).all()


def test_a_released_way_of_reading_keeps_its_defaults():
    pairs = [(a, b) for a in maps.IDS for b in maps.neighbours()[a] if b in maps.IDS]
    edges = io.StringIO("source,target\n" + "".join(f"{a},{b}\n" for a, b in pairs))
    graph = plans.read_precincts(maps.rdabase_table(), "TOTAL_POP", ["DEM_VOTES"], edges=edges)
    assert not (graph.keeps_counties or graph.groups or graph.notes or "county" in graph.attributes)


@pytest.mark.parametrize(
    ("lists", "message"),
    [
        ({"09000000000": ["elsewhere"]}, "edges to 'elsewhere'"),
        ({"nodes": 3}, "'nodes' has no list"),
    ],
)
def test_bad_lists_of_neighbours(lists, message):
    with pytest.raises(gk.InputError, match=message):
        plans.read_precincts(maps.rdabase_table(), edges=io.StringIO(json.dumps(lists)))


@pytest.mark.parametrize("outer", ["", "datasets."])
def test_nested_properties_go_by_dotted_names(outer):
    parties = [f"{outer}E_20_PRES.Dem", f"{outer}E_20_PRES.Rep"]
    found = plans.read_precincts(CASES / "nested-twice.geojson", f"{outer}T_20_CENS.Total", parties)
    right = plans.read_precincts(CASES / "grid.json", parties=["Alder", "Birch"])
    assert (found.votes == right.votes).all() and (found.edges == right.edges).all()


def test_a_property_at_any_depth_keeps_its_short_name_too():
    facts = {"votes": {"D": 3, "R": 4}, "a": {"b": {"c": {"people": 9}}}}
    features = [
        {"geometry": maps.square(i), "properties": facts | {"plans": {"new": i}}} for i in range(2)
    ]
    for people, parties in (("c.people", ["D", "R"]), ("a.b.c.people", ["votes.D,votes.R"])):
        graph = plans.read_precincts({"features": features}, people, parties)
        assert graph.population.tolist() == [9, 9] and graph.votes.tolist() == [[3, 4]] * 2
        assert plans.read_plan("plans.new", graph).labels == plans.read_plan("new", graph).labels


def test_a_ferry_is_added_to_the_borders():
    with pytest.raises(gk.InputError, match="ferry"):
        plans.read_precincts(CASES / "exclave.geojson")
    assert (
        len(plans.read_precincts(CASES / "exclave.geojson", edges=CASES / "ferry.csv").edges) == 59
    )


def test_na_is_no_county_except_among_codes_of_two_letters():
    graph = plans.read_precincts(CASES / "county-na.json")
    with pytest.raises(gk.InputError, match=r"no county.*'NA'.*missing"):
        graph.counties("county")
    graph.attributes["county"] = np.where(graph.attributes["county"] == "NA", "NA", "SA")
    assert graph.counties("county").max() == 1


def geopackage(path, **layer_options):
    boxes = shapely.to_wkb([shapely.box(i, 0, i + 1, 1) for i in range(3)])
    table = [np.arange(101, 104), np.full(3, 10)], ["precinct", "population"]
    options = {"geometry_type": "Polygon", "crs": "EPSG:3857", "layer_options": layer_options}
    pyogrio.raw.write(str(path), boxes, *table, **options)
    return path


def test_a_geopackage_keeps_its_key(tmp_path):
    graph = plans.read_precincts(geopackage(tmp_path / "m.gpkg", FID="precinct"))
    assert graph.ids == graph.attributes["precinct"].tolist() == ["101", "102", "103"]


def test_a_geopackage_keeps_the_edits_of_a_program_that_has_it_open(tmp_path):
    path = geopackage(tmp_path / "m.gpkg", SPATIAL_INDEX="NO")
    with closing(sqlite3.connect(path)) as editor:
        editor.execute("pragma journal_mode=wal")
        editor.execute("update m set population = 5")
        editor.commit()
        before = {file: file.read_bytes() for file in tmp_path.iterdir()}
        editor.execute("update m set population = 7")  # not saved
        assert plans.read_precincts(path).population.tolist() == [5] * 3
        assert path.read_bytes() == before[path] and set(tmp_path.iterdir()) == set(before)


def test_a_shapefiles_spatial_index_is_no_layer(tmp_path):
    (tmp_path / "grid.zip").write_bytes((FIXTURES / "plans/grid.zip").read_bytes())
    with zipfile.ZipFile(tmp_path / "grid.zip", "a") as archive:
        archive.writestr("grid.sbn", b"\0\0\x27\x0a index")
    assert len(plans.read_precincts(tmp_path / "grid.zip")) == 36


@pytest.mark.parametrize(
    ("state", "people", "counties", "elections"),
    [("MI", 10_077_331, 83, 6), ("CO", 5_773_714, 64, 6), ("NV", 3_104_614, 17, 15)],
)
def test_real_zips_have_the_census_figures(data, state, people, counties, elections):
    graph = plans.read_precincts(data / f"maps/Geojson_{state}.v06.zip")
    assert graph.population.sum() == people and graph.counties("county").max() + 1 == counties
    assert len(graph.elections) == elections
