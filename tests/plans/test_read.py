"""Graphs and plans as files, and the ``plans`` commands."""

import io
import json

import numpy as np
import pandas as pd
import pytest

import gerrykern as gk
from gerrykern import plans
from gerrykern.plans.labels import label_districts
from tests.graphs import graph as small_graph

NODES = [
    {"id": name, "pop": 10 * i, "A": i, "B": 2} for i, name in enumerate(["z", "=y", "007", 5])
]
LINKS = [("z", "=y"), ("=y", "007"), ("007", 5)]


def read(nodes=NODES, links=LINKS, **options):
    content = {"nodes": nodes, "links": [{"source": a, "target": b} for a, b in links]}
    return plans.read_precincts(io.StringIO(json.dumps(content)), **{"population": "pop"} | options)


def test_three_forms_of_one_graph():
    adjacency = [[{"id": b} for a, b in LINKS if a == node["id"]] for node in NODES]
    as_json = io.StringIO(json.dumps({"nodes": NODES, "adjacency": adjacency}))
    nodes = io.StringIO(pd.DataFrame(NODES).to_csv(index=False, sep=";") + "\n")
    edges = io.StringIO("Source,Target\n" + "".join(f"{b},{a}\n" for a, b in LINKS * 2))
    for graph in (
        read(parties=["A", "B"]),
        plans.read_precincts(as_json, "pop", ["A", "B"]),
        plans.read_precincts(nodes, "pop", ["A", "B"], edges=edges),
    ):
        assert graph.ids == ["z", "=y", "007", "5"]
        assert graph.edges.tolist() == [[0, 1], [1, 2], [2, 3]]
        assert graph.population.tolist() == [0, 10, 20, 30]
        assert graph.votes.T.tolist() == [[0, 1, 2, 3], [2] * 4]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"links": LINKS[:2]}, r"precincts '5' .*\bislands\b.*--bridge-islands"),
        ({"links": LINKS[::2]}, "precincts '007', '5' .*disconnected"),
        ({"links": [*LINKS, ("z", "q")]}, "edges to 'q'"),
        ({"nodes": NODES * 2}, "more than once"),
        ({"nodes": [*NODES[:3], {"id": 5, "pop": -1}]}, "'pop'.*negative.*'5'"),
        ({"nodes": [*NODES[:3], {"id": 5}]}, "'pop' is missing.*'5'"),
        ({"population": "people"}, "no column 'people'"),
        ({"nodes": 7}, "lacks nodes"),
    ],
)
def test_bad_graphs_name_the_precincts(options, message):
    with pytest.raises(gk.InputError, match=message):
        read(**options)


def test_plans_go_to_csv_and_back(tmp_path):
    graph, path, own = read(), tmp_path / "plans.csv", np.array([[0, 0, 1, 1], [2, 1, 1, 0]])
    plans.write_plans(path, graph, own)
    assert "'=y" in path.read_text()
    assert (plans.read_plans(path, graph) == own).all()
    path.write_text(path.read_text().replace("007", "7"))
    with pytest.raises(gk.InputError, match="no precincts '7'"):
        plans.read_plans(path, graph)


@pytest.mark.parametrize("gap", [None, np.nan, "", "NaN", "n/a", "NA", "#REF!", "inf"])
def test_a_missing_value_is_no_district(gap):
    table = pd.DataFrame({"precinct": read().ids, "plan": [1, 1, gap, 2]})
    with pytest.raises(gk.InputError, match=f"no district.*'{read().ids[2]}'"):
        plans.read_plans(table, read())


def test_a_files_name_is_no_graph(tmp_path):
    for call in (
        lambda graph: plans.to_results(graph, [0]),
        lambda graph: plans.sample_plans(graph, 2),
        lambda graph: plans.write_plans(tmp_path / "plan.csv", graph, [0]),
        lambda graph: plans.read_plans(tmp_path / "plan.csv", graph),
    ):
        with pytest.raises(gk.InputError, match=r"graph.*read_precincts.*\bstr\b"):
            call("city.json")


def test_plans_become_results():
    parties = plans.to_results(read(parties=["A", "B"]), [0, 0, 1, 1]).parties().set_index("party")
    assert parties.votes.to_dict() == {"B": 8, "A": 6}
    assert parties.seats.tolist() == [1, 1]


def test_a_map_matches_shapes_by_id_and_not_by_order():
    graph, shapes = plans.simulate_city(30, random_state=0)
    turned = shapes | {"features": shapes["features"][::-1]}
    one, other = (gk.report.plot_plan(graph, np.arange(30) // 10, s) for s in (shapes, turned))
    assert [text.get_position() for text in one.texts] == [
        text.get_position() for text in other.texts
    ]
    with pytest.raises(gk.InputError, match=r"no property.*precinct"):
        gk.report.plot_plan(
            graph, np.arange(30) // 10, shapes | {"features": shapes["features"][1:]}
        )


@pytest.mark.slow
def test_the_commands(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "p = 0.0" in cli("plans", "demo", "--out", ".").out
    city = ["city.json", "--parties", "Alder,Birch,Cedar,Elm"]
    request = [*city, "--districts", 10, "--tolerance", 0.2]
    assert "r_hat" in cli("plans", "sample", *request, "--plans", 8, "--out", "few.csv").out
    assert pd.read_csv("few.csv").shape == (300, 9)
    goal = ["--party", "Alder", "--seats", 7]
    run = cli("plans", "gerrymander", *request, *goal, "-o", "own.csv", "--format", "json")
    tested = cli("plans", "test", *city, "--plan", "own.csv", "--plans", 40, "--format", "json")
    assert json.loads(tested.out)[0]["seats"] >= json.loads(run.out)[0]["seats"] == 7
    assert (
        cli(
            "plans", "map", *city, "--plan", "own.csv", "--shapes", "city.geojson", "-o", "own.png"
        ).code
        == 0
    )
    assert (tmp_path / "own.png").read_bytes().startswith(b"\x89PNG")


def test_new_hampshires_enacted_plan(data):
    graph = plans.read_precincts(
        data / "graphs/new-hampshire.json", "TOTPOP", ["PRES16D", "PRES16R"]
    )
    assert (graph.population == 0).sum() == 15
    fair = plans.sample_ensemble(graph, 24, 200, 0.1, random_state=0)
    found = plans.compare_plan(graph, graph.plan("SEND"), fair)
    assert found.parties.seats.sum() == found.parties.fair_mean.sum().round() == 24


@pytest.mark.parametrize("around", [[1, 1, 2], [1, 2, 2]])
def test_an_empty_precinct_with_no_district_joins_most_of_its_neighbours(around):
    wheel = small_graph([0, 10, 10, 10], [(0, 1), (0, 2), (0, 3), (1, 2), (2, 3)])
    plan = label_districts(wheel, ["ZZ", *map(str, around)], "Wheel")
    assert plan.labels[plan.district[0]] == str(around[1])
