"""Neighbours that are estimated from polling stations' positions. The stations are made up."""

import itertools

import numpy as np
import pandas as pd
import pytest

import gerrykern as gk
from gerrykern import plans
from tests import maps, naive
from tests.facts import states


def stations(points, **columns):
    x, y = np.transpose(points)
    return pd.DataFrame({"x": x, "y": y, "A": 30, "B": 20} | columns)


def read(table, **options):
    return plans.read_precincts(table, parties=["A", "B"], **{"coordinates": "x,y"} | options)


def slow_edges(points):
    """Triangles whose circle holds no other point, without long sides, and Kruskal's tree."""
    sides = set()
    for corners in itertools.combinations(range(len(points)), 3):
        a, *others = points[list(corners)]
        centre = a + np.linalg.solve(2 * (others - a), ((others - a) ** 2).sum(axis=1))
        distance = np.linalg.norm(points - centre, axis=1)
        if (np.delete(distance, corners) > distance[corners[0]]).all():
            sides |= set(itertools.combinations(corners, 2))
    length = {side: np.linalg.norm(points[side[0]] - points[side[1]]) for side in sides}
    usual = [np.median([length[s] for s in sides if i in s]) for i in range(len(points))]
    short = {s for s in sides if any(length[s] <= 3 * usual[end] for end in s)}
    return short | set(map(tuple, naive.kruskal(len(points), sorted(sides, key=length.get)))), sides


@pytest.mark.parametrize("seed", range(4))
def test_the_edges_are_those_of_the_definition(seed):
    rng = np.random.default_rng(seed)
    towns = rng.normal(size=(30, 2)) * 100 + np.repeat(rng.normal(size=(3, 2)) * 5000, 10, axis=0)
    right, every = slow_edges(towns)
    graph = read(stations(towns))
    assert {*map(tuple, graph.edges.tolist())} == right < every
    assert "approximate" in " ".join(graph.notes) and graph.keeps_counties


def test_degrees_are_projected_and_may_come_in_any_notation():
    # So far north, a degree of longitude is half one of latitude: 0 and 1 are the nearer pair.
    table = stations([(10, 60), (11.4, 60), (10.7, 60.5), (10.7, 59.5)])
    table = table.rename(columns={"x": "lon", "y": "lat"})
    files = table, maps.as_file(table, sep=";", decimal=",")
    for source, names in zip(files, ("lon,lat", ["lat", "lon"]), strict=True):
        edges = read(source, coordinates=names).edges.tolist()
        assert [0, 1] in edges and [2, 3] not in edges


def test_stations_at_one_address_keep_their_own_districts():
    points = [(1000, 0), (1500, 0), (1500, 0), (1500, 0), (2000, 0)]
    graph = read(stations(points, A=[1, 2, 3, 4, 5], seat=[1, 1, 2, 2, 2]))
    assert {(1, 2), (1, 3), (2, 3)} <= {*map(tuple, graph.edges.tolist())}
    assert graph.votes[:, 0].tolist() == [1, 2, 3, 4, 5]
    assert states(graph.notes[-1], "3 stations", "1 address")
    assert graph.plan("seat").tolist() == [0, 0, 1, 1, 1]


def test_the_population_is_the_electorate_or_else_the_votes():
    table = stations([(1000, 0), (1500, 9)], electorate=[70, 90])
    assert read(table.assign(population=[5, 6])).population.tolist() == [5, 6]
    assert read(table).population.tolist() == [70, 90]
    named = read(table.assign(electorate=["North", "South"], B=[20, None]))
    assert named.population.tolist() == [50, 30]
    assert all(words in " ".join(named.notes) for words in ("numbers of votes", "1 blank cell"))
    with pytest.raises(gk.InputError, match=r"--parties.*: A,B\."):
        plans.read_precincts(table.drop(columns="electorate"), coordinates="x,y")


@pytest.mark.parametrize("gap", [{"x": None}, {"x": 0, "y": 0}, {"y": "postal"}, {"A": "closed"}])
def test_an_incomplete_station_is_left_out_only_on_request(gap):
    table = stations(np.c_[maps.COLUMN / 10 + 19, maps.ROW / 10 + 50], seat=maps.PLAN).astype(
        object
    )
    table.loc[7, list(gap)] = list(gap.values())
    with pytest.raises(gk.InputError, match=r"row 8:.*\b1 station.*--drop-incomplete"):
        read(table)
    graph = read(table, drop_incomplete=True)
    found = plans.audit_plans(graph, graph.plan("seat"), effective_n=70, random_state=0).overall[0]
    assert len(graph) == 143 and states(" ".join(found.warnings), "1 incomplete station")


@pytest.mark.parametrize(
    ("points", "names", "message"),
    [
        ([(1, 2), (3, 4)], "x", "takes two columns"),
        ([(1, 2)] * 3, "x,y", "only 1 position"),
        ([("50°N", "19°E")] * 2, "x,y", "hold no positions"),
    ],
)
def test_positions_that_tell_nothing(points, names, message):
    with pytest.raises(gk.InputError, match=message):
        read(stations(points), coordinates=names)


def test_michigans_points_find_most_borders(data):
    true, near = (
        {
            *map(
                tuple,
                plans.read_precincts(data / "maps/Geojson_MI.v06.zip", **flags).edges.tolist(),
            )
        }
        for flags in ({}, {"coordinates": "labelx,labely"})
    )
    assert 0.75 < len(true & near) / len(true) < 0.9


def test_stations_that_lie_far_from_their_districts_get_no_verdict():
    rng = np.random.default_rng(0)
    graph = read(stations(np.c_[maps.COLUMN, maps.ROW] * 500.0, A=maps.democrats(0)))
    scattered, visitors = maps.PLAN.copy(), rng.choice(144, 60, replace=False)
    scattered[visitors] = rng.permutation(scattered[visitors])
    options = {"tolerance": 0.05, "effective_n": 100, "random_state": 0}
    whole, broken = plans.audit_plans(graph, [maps.PLAN, scattered], **options).overall
    assert whole.verdict != broken.verdict == "cannot tell"
    assert any(states(warning, "pieces", "cannot tell") for warning in broken.warnings)
