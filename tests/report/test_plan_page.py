"""What ``plans test`` prints and writes. The grid is made up."""

import io
import json

import pandas as pd
import pytest
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

import gerrykern as gk
from gerrykern import plans
from gerrykern.report.colours import party_colours
from tests.places import FIXTURES

CASES = FIXTURES / "plans"
GRID = ("plans", "test", CASES / "base.json", "--parties", "D,R")
BLUE, RED = "#2166AC", "#C9252D"


@pytest.mark.parametrize(
    ("flags", "kind"),
    [
        ((), "ReCom"),
        (("--method", "reversible"), "reversible"),
        (("--method", "uniform"), "uniform"),
    ],
)
def test_every_output_names_the_kind_of_plans(flags, kind, cli, tmp_path):
    test = (*GRID, "--plan", "CD", "--tolerance", 0.12, *flags)
    shown = cli(*test, "--out", tmp_path).out
    assert all(words in shown for words in (kind, "Cut edges", "Split counties", "Efficiency gap"))
    for name in ("report.html", "parties.csv", "ranks.csv", "measures.csv"):
        assert kind in (tmp_path / name).read_text()
    assert kind in cli(*test, "--format", "csv", "--table", "ranks").out


def test_an_ensemble_is_saved_and_reused(cli, tmp_path):
    saved, as_json = tmp_path / "fair.gke", ("--format", "json")
    first = cli(*GRID, "--plan", "CD", "--save", saved, *as_json)
    assert cli(*GRID, "--plan", "CD", "--ensemble", saved, *as_json).out == first.out
    more = ("--plan", "CD", "--plan", CASES / "baf_noheader.csv", "--election", "later=d2,r2")
    rows = pd.DataFrame(json.loads(cli(*GRID, *more, "--ensemble", saved, *as_json).out))
    assert rows.plan.tolist() == ["CD"] * 4 + ["baf_noheader.csv"] * 4
    assert rows.party.tolist() == ["D", "R", "D2", "R2"] * 2
    assert rows.p_value[0] == json.loads(first.out)[0]["p_value"] != rows.p_value[2]
    refused = cli(*GRID, "--plan", "CD", "--ensemble", saved, "--plans", 9)
    assert refused.code == 2 and "Leave --plans out" in refused.err


@pytest.mark.parametrize(("name", "method"), [("fair.gke", "recom"), ("fair.csv", "unknown")])
def test_sampled_plans_serve_as_an_ensemble_and_as_plans(name, method, cli, tmp_path):
    sample = ("plans", "sample", CASES / "base.json", "--districts", 4, "--method", "recom")
    assert "drawn by ReCom" in cli(*sample, "--plans", 200, "--out", tmp_path / name).err
    cli(*sample, "--plans", 3, "--out", tmp_path / "three.csv")
    test = (*GRID, "--plan", tmp_path / "three.csv", "--ensemble", tmp_path / name)
    for flags, n in (((), 1), (("--column", "all"), 3), (("--column", "plan_3,plan_2"), 2)):
        table = pd.read_csv(io.StringIO(cli(*test, *flags, "--format", "csv").out))
        assert table.plan.nunique() == n and set(table.method) == {method}


def test_an_output_never_replaces_an_input(cli, tmp_path):
    (tmp_path / "ranks.csv").write_bytes((CASES / "baf_geoid20.csv").read_bytes())
    run = cli(*GRID, "--plan", tmp_path / "ranks.csv", "--out", tmp_path)
    assert run.code == 2 and "is also an input" in run.err


def test_the_page_has_the_map_and_keeps_text_as_text(cli, tmp_path):
    evil = "<img src=x>$a^$"
    content = json.loads((CASES / "grid.geojson").read_text())
    for facts in (feature["properties"] for feature in content["features"]):
        facts |= {"CD": f"={evil}{facts['CD']}", evil: facts["D"]}
    (tmp_path / "map.json").write_text(json.dumps(content))
    flags = ("--parties", f"{evil},R", "--plan", "CD", "--out", tmp_path)
    assert cli("plans", "test", tmp_path / "map.json", *flags).code == 0
    page = (tmp_path / "report.html").read_text()
    assert evil not in page and "=&lt;img src=x&gt;$a^$4" in page
    assert page.count("data:image/png") == 3 and "on the map" in page
    assert "'=<img" in (tmp_path / "ranks.csv").read_text()


def test_plots_keep_the_files_labels_and_the_parties_colours():
    grid = plans.read_precincts(CASES / "grid.zip", parties=["R", "D"])
    labels = grid.attributes.CD.map({"1": "North", "2": "West", "3": "East", "4": "07"})
    drawn = gk.report.plot_plan(grid, labels, ax=Figure().subplots())
    assert {text.get_text() for text in drawn.texts} == set(labels)
    found = plans.audit_plans(grid, labels, random_state=0).comparisons[0]
    boxes, rows = gk.report.plot_ranks(found, "D", Figure().subplots()), found.ranks[4:]
    assert [tick.get_text() for tick in boxes.get_xticklabels()] == rows.district.tolist()
    dots = boxes.collections[-1]
    assert dots.get_offsets()[:, 1].tolist() == (100 * rows.margin).tolist()
    assert to_hex(dots.get_facecolor()[0]).upper() == BLUE


@pytest.mark.parametrize(
    "parties",
    [
        "D R",
        "T16SEND T16SENR",
        "dem_2020 rep_2020",
        "G20PREDBID G20PRERTRU",
        "Democratic GOP",
        "Con Lab",
    ],
)
def test_customary_colours(parties):
    assert party_colours(parties.split(), [1, 2]) == [BLUE, RED]


def test_other_parties_get_colours_of_their_own():
    assert not {BLUE, RED} & set(party_colours(["Alder", "Linden", "Lund"], [3, 2, 1]))
    assert (
        len(set(party_colours(["Lab", "Liberal", "Con", "Alder", "Birch"], [5, 4, 3, 2, 1]))) == 5
    )
