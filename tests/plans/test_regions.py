"""Fair plans that keep within regions. The maps are made up."""

import itertools
import json
import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import gerrykern as gk
from gerrykern import plans
from gerrykern.plans import outcomes
from gerrykern.plans.graph import Group, part_of
from tests import maps, naive
from tests.facts import states
from tests.graphs import grid, keys, read_stations, stations
from tests.places import FIXTURES
from tests.plans.test_compact import distance, tree_weights

#: Three regions across a grid of 3 by 7, with two, three and one districts.
REGION = np.tile([0, 0, 0, 1, 1, 1, 2], 3)
DISTRICTS = (2, 3, 1)
#: The made-up state in two halves, of which the east has twice the people and the same seats.
HALF = np.where(maps.COLUMN < 6, "West", "East")
QUARTERS = 2 * (maps.ROW >= 6) + (maps.COLUMN >= 6)
QUICK = {"tolerance": 0.1, "effective_n": 100, "random_state": 0}


def with_columns(graph, **columns):
    return replace(graph, attributes=graph.attributes.assign(**columns))


def state_table(**columns):
    votes = {"D": maps.democrats(0), "R": 60 - maps.democrats(0)}
    people = np.where(HALF == "East", 200, 100)
    table = {"id": maps.IDS, "population": people, "half": HALF, "plan": QUARTERS}
    return pd.DataFrame(table | votes | {"x": maps.COLUMN + 1000, "y": maps.ROW} | columns)


def edges(apart=False):
    pairs = grid(12, 12).edges
    pairs = pairs[HALF[pairs[:, 0]] == HALF[pairs[:, 1]]] if apart else pairs
    return pd.DataFrame(np.array(maps.IDS)[pairs], columns=["source", "target"])


@pytest.fixture(scope="module")
def state():
    return plans.read_precincts(state_table(), parties=["D", "R"], edges=edges())


@pytest.fixture(scope="module")
def audit(state):
    return plans.audit_plans(state, QUARTERS, regions="half", **QUICK)


@pytest.mark.parametrize("method", ["uniform", "reversible", "recom"])
def test_the_plans_are_those_of_each_regions_enumeration(method):
    city = with_columns(grid(3, 7), region=REGION)
    city = replace(city, population=city.population * np.array([1, 5, 2])[REGION])
    parts = [part_of(city, np.equal(REGION, r)) for r in range(3)]
    each = [
        naive.all_plans(part.population, part.edges, k, 0.3)
        for part, k in zip(parts, DISTRICTS, strict=True)
    ]
    every = np.empty((np.prod(list(map(len, each))), 21), int)
    for plan, own in zip(every, itertools.product(*each), strict=True):
        for r, first in enumerate((0, 2, 5)):
            plan[np.equal(REGION, r)] = first + own[r]
    options = {
        "method": method,
        "tolerance": 0.3,
        "n_plans": 40_000,
        "thin": 150,
        "random_state": 0,
    }
    drawn = plans.audit_plans(city, every[0], regions="region", **options).ensemble.plans
    assert len(every) > 100 and set(keys(drawn)) == set(keys(every))
    if method == "uniform":
        assert distance(drawn, every, np.ones(len(every))) < 1.25
    elif method == "reversible":
        assert distance(drawn, every, tree_weights(city, every, np.ones(len(city.edges)))) < 1.25


def test_a_part_is_a_graph_of_its_own():
    city = grid(3, 7)
    city = replace(city, groups={"G": Group(city.votes[:, :2], "all")})
    part = part_of(city, np.equal(REGION, 2))
    assert part.ids == part.attributes.id.tolist() == ["6", "13", "20"]
    assert part.edges.tolist() == [[0, 1], [1, 2]]
    assert (part.groups["G"].counts == city.votes[6::7, :2]).all()


def test_the_table_by_region_adds_up_and_shows_the_apportionment(state, audit):
    found = audit.overall[0]
    table = found.regions.set_index(["region", "party"])
    for name in ("seats", "fair_mean"):
        assert table[name].groupby("party").sum().tolist() == pytest.approx(found.parties[name])
    west = part_of(state, HALF == "West")
    by_hand = outcomes.seats(west, audit.ensemble.plans[:, HALF == "West"]).mean(axis=0)
    assert table.loc["West"].fair_mean.tolist() == pytest.approx(by_hand)
    assert table.loc["East", "D"].districts_due == pytest.approx(8 / 3)
    assert table.loc["West", "D"].deviation == pytest.approx(-1 / 3)
    assert found.districts.deviation.tolist() == [0] * 4
    assert found.districts.region.tolist() == ["West", "East"] * 2
    assert any(states(warning, "unequally", "regions", "2 districts") for warning in found.warnings)


def test_regions_need_not_touch_and_a_saved_ensemble_keeps_them(cli, tmp_path):
    evil = np.where(HALF == "East", "=<b>East", "West")
    state_table(half=evil).to_csv(tmp_path / "state.csv", index=False)
    edges(apart=True).to_csv(tmp_path / "edges.csv", index=False)
    test = ("plans", "test", tmp_path / "state.csv", "--edges", tmp_path / "edges.csv")
    test += ("--parties", "D,R", "--plan", "plan")
    assert states(cli(*test).err, "disconnected", "--regions")
    saved = tmp_path / "fair.gke"
    first = cli(*test, "--regions", "half", "--tolerance", 0.1, "--save", saved, "--out", tmp_path)
    assert states(first.out, "Each region", "West", "0.7", "4 seats", "16.7%", "2.00 times")
    assert cli(*test, "--ensemble", saved).out == first.out
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<b>East" not in page and states(page, "&lt;b&gt;East", "--regions half")
    assert "'=<b>East" in (tmp_path / "regions.csv").read_text(encoding="utf-8")


def test_only_regions_need_version_3_and_it_opens(state, tmp_path):
    fair = plans.load_ensemble(FIXTURES / "version-3.gke", state)
    assert fair.regions == "half" and states(fair.kind, "within each region", "half")
    assert "populations" not in " ".join(plans.compare_plan(state, QUARTERS, fair).warnings)
    for ensemble, version in ((fair, 3), (replace(fair, regions=None), 2)):
        plans.save_ensemble(tmp_path / "fair.gke", state, ensemble)
        with zipfile.ZipFile(tmp_path / "fair.gke") as archive:
            assert json.loads(archive.read("ensemble.json"))["version"] == version


def test_towns_are_kept_whole_within_regions_and_namesakes_are_apart(state):
    town = maps.ROW // 3 * 2 + maps.COLUMN % 6 // 3  # each name stands in both halves
    graph = with_columns(state, town=town, county=HALF)
    free, kept = (
        plans.audit_plans(graph, QUARTERS, regions="half", counties=counties, **QUICK)
        for counties in (None, "town")
    )
    assert free.counties is None and kept.overall[0].summary["split_counties"] == 0
    splits = [outcomes.split_counties(maps.COUNTY, a.ensemble.plans).mean() for a in (free, kept)]
    assert splits[1] < 1 < 3 < splits[0]


def test_what_does_not_fit_the_regions_is_refused(state, audit):
    three_in_the_west = np.where(HALF == "East", 3, maps.ROW // 4)
    free = plans.sample_ensemble(state, 4, 200, 0.1, method="recom", random_state=0)
    lone = replace(state, population=np.where(np.arange(144) == 0, 9000, state.population))
    for graph, plan, options, message in (
        (state, maps.ROW // 3, {}, r"'0', '1', '2', '3'.*'half'.*'East', 'West'.*--counties"),
        (state, [QUARTERS, three_in_the_west], {}, r"different numbers.*'East', 'West'"),
        (state, three_in_the_west, {"fair": audit.ensemble}, "other numbers of districts"),
        (state, QUARTERS, {"fair": free}, "cross the regions"),
        (state, HALF, {}, "one district"),
        (with_columns(state, half=["", *HALF[1:]]), QUARTERS, {}, "no region.*'09000000000'"),
        (lone, QUARTERS, {"tolerance": 0.01}, "region 'West'.*'09000000000'"),
        (replace(state, attributes=state.attributes[["id"]]), QUARTERS, {}, "no attribute 'half'"),
    ):
        with pytest.raises(gk.InputError, match=message):
            plans.audit_plans(graph, plan, regions="half", **options)
    with pytest.raises(gk.InputError, match=r"regions 'half'.*audit_plans"):
        plans.sample_plans(replace(state, regions="half"), 4)


def test_an_exclave_needs_a_bridge_and_an_empty_lake_does_not(state):
    exclave = state_table(half=np.r_[["East"], HALF[1:]], plan=np.r_[1, QUARTERS[1:]])
    options = {"parties": ["D", "R"], "edges": edges(), "regions": "half"}
    with pytest.raises(gk.InputError, match=r"'09000000000'.*region 'East'.*--bridge-islands"):
        plans.read_precincts(exclave, **options)
    with pytest.raises(gk.InputError, match=r"region 'East'.*read_precincts gets regions='half'"):
        plans.audit_plans(with_columns(state, half=exclave.half), exclave.plan, regions="half")
    bridged = plans.read_precincts(exclave, bridge_islands=True, **options)
    assert [0, 6] in bridged.edges.tolist()
    lake = exclave.assign(half=["", *HALF[1:]], population=np.r_[0, state.population[1:]])
    found = plans.audit_plans(plans.read_precincts(lake, **options), lake.plan, **QUICK)
    assert found.overall[0].regions.districts.tolist() == [2] * 4


def test_stations_that_stand_across_the_border_are_joined_to_their_region():
    half = np.r_[["East"], HALF[1:]]
    town = read_stations(stations(12, half=half))
    fair = plans.audit_plans(town, np.r_[1, QUARTERS[1:]], regions="half", **QUICK).ensemble
    assert not set(fair.plans[:, half == "East"].ravel()) & set(
        fair.plans[:, half == "West"].ravel()
    )


def test_an_unusual_plan_within_provinces_is_told_of_regions(state):
    graph = with_columns(state, province=HALF)
    found = plans.audit_plans(graph, QUARTERS, **QUICK).overall[0]
    assert found.verdict == "unusual" and "--regions province" in " ".join(found.warnings)
