"""Plans of census blocks, of parts of precincts, and of polygons. Most are made up."""

import io

import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely

import gerrykern as gk
from gerrykern import plans
from tests import maps
from tests.facts import states
from tests.places import FIXTURES

CASES = FIXTURES / "maps"


def said(plan):
    return " ".join(plan.notes)


@pytest.fixture(scope="module")
def grid():
    return plans.read_precincts(CASES / "grid.json")


@pytest.fixture(scope="module")
def state(tmp_path_factory):
    return plans.read_precincts(maps.daves_zip(tmp_path_factory.mktemp("state")))


def blocks():
    """Three in each precinct. In the first, two small ones are in district 2."""
    precinct = np.arange(144).repeat(3)
    ids = [f"{maps.IDS[p][:5]}{i:010}" for i, p in enumerate(precinct)]
    plan = pd.DataFrame({"GEOID20": ids, "District": maps.PLAN[precinct] + 1})
    plan.loc[1:2, "District"] = 2
    columns = {"BLOCK": ids, "PRECINCT": np.array(maps.IDS)[precinct], "POP": [64, 18, 18] * 144}
    return plan, pd.DataFrame(columns)


def test_a_precinct_goes_with_most_of_its_people(grid):
    plan = plans.read_plan(CASES / "blocks.csv", grid, blocks=CASES / "blocks-to-precincts.csv")
    assert (plan.district == plans.read_plan(CASES / "plan.csv", grid).district).all()
    assert states(said(plan), "1 precinct", "split", "25 people")
    with pytest.raises(gk.InputError, match="--blocks"):
        plans.read_plan(CASES / "blocks.csv", grid)


def test_people_decide_before_blocks_do(state):
    plan, table = blocks()
    apart = [table[["BLOCK", "POP"]][::-1], table[["PRECINCT", "BLOCK"]]]
    for tables in (table, apart):
        found = plans.read_plan(plan, state, blocks=tables)
        assert (found.district == maps.PLAN).all()
        assert states(said(found), "36 people", "1.0%")
    by_blocks = plans.read_plan(maps.as_file(plan, header=False), state, blocks=apart[1])
    assert by_blocks.district.tolist() == [1, *maps.PLAN[1:]] and "about 33" in said(by_blocks)


def test_the_census_bureaus_own_table_of_blocks(state):
    plan, table = blocks()
    own = {
        "BLOCKID": table.BLOCK,
        "COUNTYFP": table.BLOCK.str[2:5],
        "DISTRICT": table.PRECINCT.str[5:],
    }
    found = plans.read_plan(plan, state, blocks=maps.as_file(pd.DataFrame(own), sep="|"))
    assert (found.district[1:] == maps.PLAN[1:]).all()


def test_block_groups_need_no_table():
    nodes = pd.DataFrame({"id": ["090010000011", "090010000012"], "population": 30})
    graph = plans.read_precincts(nodes, edges={nodes.id[0]: [nodes.id[1]]})
    ids = [f"{group}00{i}" for group in nodes.id for i in range(3)]
    plan = pd.DataFrame({"GEOID20": ids, "District": [2, 2, 1, 1, 1, 1]})
    assert plans.read_plan(plan, graph).district.tolist() == [1, 0]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda t: t[1:], "lacks the blocks '090000000000000'"),
        (lambda t: pd.concat([t, t[:1]]), "more than once"),
        (lambda t: t[["BLOCK", "POP"]], "not their precincts"),
        (lambda t: t.assign(PRECINCT="x", POP=None)[["BLOCK", "PRECINCT"]], "none of its columns"),
        (lambda t: t.replace({maps.IDS[5]: "other"}), "blocks '090010000000015'.*precincts.*graph"),
        (lambda t: t.replace({64: -1}), "'POP'.*negative"),
    ],
)
def test_tables_of_blocks_that_do_not_fit(state, change, message):
    plan, table = blocks()
    with pytest.raises(gk.InputError, match=message):
        plans.read_plan(plan, state, blocks=change(table))


@pytest.mark.parametrize("larger", "12")
def test_daves_rows_for_parts_count_their_blocks(grid, larger):
    text = (CASES / "split-precinct.csv").read_text()  # j/x/ has 18 bits set, and cAMA 5
    if larger == "2":
        text = text.replace("j/x/,1", "j/x/,2").replace("cAMA,2", "cAMA,1")
    plan = plans.read_plan(io.StringIO(text), grid)
    assert plan.labels[plan.district[2]] == larger and "about 22 people" in said(plan)


def test_rows_for_parts_may_give_their_people(state):
    table = maps.plan_table().assign(population=100)
    table.loc[0, "population"], table.loc[144] = 30, (maps.IDS[0], 2, 70)
    plan = plans.read_plan(table, state)
    assert plan.district.tolist() == [1, *maps.PLAN[1:]] and "moved 30 people" in said(plan)


def polygons(shift=0.0, crs=None):
    squares = np.array([shapely.geometry.shape(maps.square(i)) for i in range(144)])
    shapes = [shapely.union_all(squares[np.equal(maps.PLAN, d)]) for d in range(4)]
    shapes.append(shapely.box(-74, 41, -73, 42))  # of the next state
    shapes = [shapely.affinity.translate(shape, shift) for shape in shapes]
    if crs:
        convert = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform
        shapes = shapely.transform(shapes, lambda xy: np.column_stack(convert(*xy.T)))
    features = [
        {
            "geometry": shape.__geo_interface__,
            "properties": {"ALAND": 9 - i, "CD118FP": f"0{i % 4}"},
        }
        for i, shape in enumerate(shapes)
    ]
    return {"features": features, "crs": crs and {"properties": {"name": f"EPSG:{crs}"}}}


@pytest.mark.parametrize("crs", [None, 26918])
def test_a_precinct_goes_with_most_of_its_area(state, crs):
    plan = plans.read_plan(polygons(0.03, crs), state)
    assert (plan.district == maps.PLAN).all() and plan.labels == ["00", "01", "02", "03"]
    assert states(said(plan), "left out", "1 polygon", "14 precincts", "split")
    assert ("converted" in said(plan)) == bool(crs)


def test_polygons_need_a_place_for_the_precincts(state):
    with pytest.raises(gk.InputError, match=r"cover.* 50% .*people"):
        plans.read_plan({"features": polygons()["features"][::2][:2]}, state)
    with pytest.raises(gk.InputError, match="none of them"):
        plans.read_plan(polygons(20), state)
    table = maps.rdabase_table().assign(lon=maps.COLUMN / 10 - 72.95, lat=maps.ROW / 10 + 41.05)
    with pytest.raises(gk.InputError, match=r"districts' shapes.*--shapes"):
        plans.read_plan(polygons(), plans.read_precincts(table, edges=maps.neighbours()))
    stations = plans.read_precincts(table, coordinates="lon,lat")
    assert (plans.read_plan(polygons(), stations).district == maps.PLAN).all()


def test_nevadas_blocks_and_illinois_parts(data):
    nevada = plans.read_precincts(data / "maps/Geojson_NV.v06.zip")
    tables = [data / f"maps/NV_2020_block_{part}.csv" for part in ("vtd", "data")]
    plan = plans.read_plan(data / "maps/NV_2022_Congress_Official.csv", nevada, blocks=tables)
    precinct, people = (
        pd.read_csv(t, index_col=0, dtype={"PRECINCT": str}).iloc[:, 0] for t in tables
    )
    district = pd.read_csv(data / "maps/NV_2022_Congress_Official.csv", index_col=0).District
    parts = people.groupby([precinct, district]).sum().unstack().loc[nevada.ids]
    lived_in = nevada.population > 0
    assert (parts.idxmax(axis=1) == plan.district + 1)[lived_in].all()
    assert f"moved {parts.sum().sum() - parts.max(axis=1).sum():,.0f} people" in said(plan)

    files = data / "maps/IL_2020_data.csv", data / "maps/IL_2020_graph.json"
    illinois = plans.read_precincts(files[0], edges=files[1])
    plan = plans.read_plan(data / "maps/IL_2022_Congress_Official_Proxy.csv", illinois)
    assert len(plan.labels) == 17 and states(said(plan), "5 precincts", "split")


def test_people_without_a_district_are_counted_and_no_district_is_lost(state):
    plan, table = blocks()
    plan = plan.astype(object)
    plan.loc[4, "District"] = "ZZ"
    assert states(said(plans.read_plan(plan, state, blocks=table)), "18 people", "no district")
    plan.loc[2::3, "District"] = 5
    with pytest.raises(gk.InputError, match=r"districts '5' .*no precinct"):
        plans.read_plan(plan, state, blocks=table)


def test_a_district_that_is_mostly_sea_is_kept(state):
    content = polygons()
    land = shapely.geometry.shape(content["features"][0]["geometry"])
    content["features"][0]["geometry"] = (land | shapely.box(-73, 21, -72, 41)).__geo_interface__
    assert (plans.read_plan(content, state).district == maps.PLAN).all()


def test_a_block_that_is_listed_twice_is_refused(state):
    plan, table = blocks()
    twice = pd.concat([table, table[:1].assign(PRECINCT=maps.IDS[5])])
    with pytest.raises(gk.InputError, match=table.BLOCK[0]):
        plans.read_plan(plan, state, blocks=twice)


def test_a_precinct_that_no_polygon_covers_goes_to_the_nearest(state):
    corner = shapely.Polygon(state.shapes[0][0]).buffer(1e-3)
    collection = polygons()
    for feature in collection["features"]:
        whole = shapely.geometry.shape(feature["geometry"])
        feature["geometry"] = shapely.geometry.mapping(whole - corner)
    plan = plans.read_plan(collection, state)
    assert (plan.district == maps.PLAN).all()
    assert states(said(plan), "no district covers", maps.IDS[0], "nearest")
