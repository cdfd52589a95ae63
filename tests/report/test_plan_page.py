"""What ``plans test`` prints and writes. The grid is made up."""

import html
import io
import itertools
import json
import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

import gerrykern as gk
from gerrykern import plans
from gerrykern.report.colours import party_colours
from gerrykern.report.map_labels import crowded_windows
from tests import maps
from tests.facts import states
from tests.places import FIXTURES
from tests.report.layout import table_faults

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
    assert page.count("data:image/png") == 5 and "on the map" in page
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


@pytest.fixture(scope="module")
def state_files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("secret")
    maps.plan_table().to_csv(folder / "plan.csv", index=False)
    return maps.daves_zip(folder), folder / "plan.csv"


def test_the_pages_command_makes_it_again(state_files, cli, tmp_path, monkeypatch):
    flags = ("--name", "Here's <b>", "--seed", 7, "--effective-n", 80, "--tolerance", 0.05)
    rules = (
        "--minority-districts",
        "Black=50%",
        "--election",
        "E_20_PRES",
        "--election",
        "E_12_PRES",
    )
    run = cli(
        "plans", "test", state_files[0], "--plan", state_files[1], *flags, *rules, "-o", tmp_path
    )
    page = (tmp_path / "report.html").read_text()
    assert run.out.startswith("Here's <b> is ") and "no legal test" in run.out
    assert "<h1><bdi>Here&#39;s &lt;b&gt;" in page and "secret" not in page and "seed 7" in page
    assert all(words in page for words in ("A histogram", "all 4 districts", "% Black"))
    monkeypatch.chdir(state_files[0].parent)
    cli(*shlex.split(html.unescape(re.search("<pre>(.*)</pre>", page)[1]))[1:])
    for name in ("overall.csv", "districts.csv", "groups.csv", "report.html"):
        assert (tmp_path / name).read_text() == Path("report", name).read_text()


def test_a_page_from_python_cites_python_and_a_seed(state_files, tmp_path, monkeypatch):
    graph = plans.read_precincts(state_files[0], groups=["Black"])
    audit = plans.audit_plans(
        graph, plans.read_plan(state_files[1], graph), tolerance=0.1, n_plans=400
    )
    page = gk.report.write_plan_report(audit, tmp_path / "page.html")[0].read_text()
    *setup, call = html.unescape(re.search("<pre>(.*)</pre>", page, re.S)[1]).splitlines()
    monkeypatch.chdir(state_files[0].parent)
    exec("\n".join(setup), names := {})
    assert eval(call, names).overall[0].summary == audit.overall[0].summary


def test_labels_in_a_city_do_not_cover_each_other():
    rng = np.random.default_rng(0)
    points = np.vstack([rng.normal(size=(25, 2)) * 200, rng.uniform(-9000, 9000, (15, 2))])
    table = pd.DataFrame(points, columns=["x", "y"]).assign(A=2, B=1)
    graph = plans.read_precincts(table, parties=["A", "B"], coordinates="x,y")
    ax = gk.report.plot_plan(graph, np.arange(40), ax=Figure().subplots())
    boxes = [text.get_window_extent() for text in ax.texts]
    assert len(boxes) == 40 and not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
    windows = crowded_windows(points, np.full((40, 2), 500), np.full(40, 600), 18_000)
    assert set(range(25)) <= set(windows[0].districts) and windows[0].width < 3000


def test_the_page_fits_a_phone_and_is_in_plain_words(state_files, cli, show, tmp_path):
    flags = ("--name", "N" * 80, "--tolerance", 0.05, "--effective-n", 80, "-o", tmp_path)
    groups = ("--groups", "Black,V_20_VAP.White")
    run = cli("plans", "test", state_files[0], "--plan", state_files[1], *flags, *groups)
    page = show(tmp_path / "report.html", 340)
    assert page.locator("details").count() > 3 and not page.locator("details[open]").count()
    page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
    edges = "[...document.querySelectorAll('body *')].map(e => e.getBoundingClientRect().right)"
    assert max(page.evaluate(edges)) <= 340 == page.evaluate("document.documentElement.scrollWidth")
    for width in (360, 660, 1200):
        page.set_viewport_size({"width": width, "height": 740})
        assert table_faults(page) == [], width

    said = page.locator("#test-1").inner_text()
    assert re.findall(r"\w+_[\w.]+", said) == ["V_20_VAP.White", "V_20_VAP.Total"]
    assert states(said, "% White", "voting age")
    assert "= in Python" not in page.inner_text("body")
    for text in (said, run.out):
        assert "drawn bias" not in text.lower()
        assert text.index("Seats gained") == text.index("Seats gained are")


def test_a_maps_axes_are_in_its_own_degrees(state_files):
    ax = gk.report.plot_plan(
        plans.read_precincts(state_files[0]), maps.PLAN, ax=Figure().subplots()
    )
    assert ax.dataLim.extents == pytest.approx([-73, 41, -71.8, 42.2])
    assert ax.get_aspect() == pytest.approx(1 / np.cos(np.radians(41.6)), rel=1e-3)
    assert all(ax.dataLim.contains(*text.get_position()) for text in ax.texts)
