"""A page says how to make it again, and nothing of the user's folders."""

import html
import re
import shlex

import pandas as pd
import pytest

import gerrykern as gk
from gerrykern.report.citation import Citation
from gerrykern.report.page import page
from tests.facts import states
from tests.samples import two_way


@pytest.fixture(autouse=True)
def _no_pictures(monkeypatch):
    groups = {"trust": [], "shares": [], "thresholds": []}
    monkeypatch.setattr("gerrykern.report.diagnostics.diagnostic_pictures", lambda _: groups)


@pytest.fixture
def home(tmp_path, corpus):
    """A folder with a telling name, which holds results, aliases and a reference."""
    home = tmp_path / "secret folder"
    home.mkdir()
    table = two_way([56, 25, 53, 58, 20, 57]).assign(stage="GEN")
    pd.concat([table, table.assign(stage="OTHER")]).to_csv(home / "my town.csv", index=False)
    (home / "aliases.csv").write_text("label,party\nA,Alder\n")
    past = corpus.results.table.drop(columns="won")
    past[past.election < "Simulated 016"].to_csv(home / "past 1.csv", index=False)
    past[past.election > "Simulated 110"].to_csv(home / "past 2.csv", index=False)
    return home


def recipe(text):
    return "\n".join(map(html.unescape, re.findall("<code>(.*?)</code>", text)))


@pytest.mark.parametrize("reference", ["none", "files", "saved"])
def test_the_cited_command_makes_the_same_page(cli, home, tmp_path, monkeypatch, reference):
    words = {"none": ["--alpha", 0.1], "files": ["--reference", home / "past*.csv"]}.get(reference)
    if reference == "saved":
        past = sorted(home.glob("past*"))
        cli("fit", *past, "--out", home / "past.gkm")
        cli("fit", *past, "--margin-test", "--out", home / "past.gkt")
        words = [f"--model={home / 'past.gkm'}", "--margin-test", home / "past.gkt"]
    reading = ["--where", "stage=GEN", "--aliases", home / "aliases.csv", "--no-fusion"]
    assert cli("audit", home / "my town.csv", *reading, *words, "-o", home / "out").code == 0
    first = (home / "out/report.html").read_text()
    assert "secret" not in first
    assert tmp_path.name not in first
    assert "<dd>my town.csv, aliases.csv</dd>" in first
    assert f"<dd>gerrykern {gk.__version__}</dd>" in first
    named = {
        "none": "built-in, version",
        "files": "past 1.csv, past 2.csv, aliases.csv (25",
        "saved": "past.gkm (25",
    }
    assert f"<dd>{named[reference]}" in first

    monkeypatch.chdir(home)
    program, *again = shlex.split(recipe(first))
    assert (program, cli(*again).code) == ("gerrykern", 0)
    assert (home / "report/report.html").read_text() == first


@pytest.mark.parametrize("kind", ["one", "version", "set", "reference", "saved", "simulated"])
def test_the_cited_python_makes_the_same_audit(home, monkeypatch, kind):
    past = sorted(home.glob("past*"))
    results = gk.read_results(home / "my town.csv", where={"stage": "GEN"}, aliases={"A": "Alder"})
    if kind == "one":
        audit = gk.audit(gk.read_results(results, name="Town"), alpha=0.2)
    elif kind == "version":
        audit = gk.audit(results, margin_test=gk.MarginTest.built_in(version=2))
    elif kind == "set":
        audit = gk.audit(past, strata="at_least", margin_test=gk.MarginTest("mine").fit(past))
    elif kind == "simulated":
        audit = gk.audit(gk.datasets.simulate(2, (5, 9), random_state=4).results)
    else:
        detector = gk.BiasDetector(alpha=0.3).fit(past)
        detector.save(home / "past.gkm")
        audit = (gk.BiasDetector.load(home / "past.gkm") if kind == "saved" else detector).audit(
            results
        )
    text = page(audit)
    assert "secret" not in text
    monkeypatch.chdir(home)
    start, call = recipe(text).splitlines()
    assert start == "import gerrykern as gk"
    pd.testing.assert_frame_equal(eval(call, {"gk": gk}).elections, audit.elections)


def test_files_of_one_name_keep_only_the_folders_that_tell_them_apart(home):
    paths = [home / year / "general" / "votes.csv" for year in ("2019", "2024")]
    for path in paths:
        path.parent.mkdir(parents=True)
        two_way([56, 25, 53, 58, 20]).drop(columns="election").to_csv(path, index=False)
    text = page(gk.audit(paths))
    assert "<dd>2019/general/votes.csv, 2024/general/votes.csv</dd>" in text
    assert "secret" not in text


@pytest.mark.parametrize(
    ("note", "shown"),
    [
        ("/home/a b/past.csv: Dropped 1 row.", "past.csv: Dropped 1 row."),
        (r"Joined C:\Users\A B\more.csv on 'id'.", "Joined more.csv on 'id'."),
        (
            "Counted 'Lab/Co-op', 'A / 1 / 2' and 'x/y/z'.",
            "Counted 'Lab/Co-op', 'A / 1 / 2' and 'x/y/z'.",
        ),
    ],
)
def test_a_saved_models_notes_lose_their_folders(audited, note, shown):
    assert Citation(audited).without_any_folders(note) == shown


def test_a_public_set_is_cited_with_its_makers(downloaded, tmp_path):
    text = page(gk.audit(gk.datasets.load("uk-ge2024")))
    assert states(
        re.search("<dd>(candidacies.csv.*?)</dd>", text)[1], "uk-ge2024", "House of Commons Library"
    )
    assert recipe(text).endswith("gk.audit(gk.datasets.load('uk-ge2024'))")
    assert tmp_path.name not in text
