"""The report's files, its plots, and its page in a real browser."""

import io
import shutil

import numpy as np
import pandas as pd
import pytest

import gerrykern as gk
from gerrykern.detect.calibration import outside_central
from gerrykern.report import canvas
from gerrykern.report.page import page as render
from gerrykern.report.page import write_folder
from gerrykern.report.payload import payload

HOSTILE = ["<b>x</script><img src=x onerror=alert(1)>", r"$\foo$", "[red]\x1b[2J", "=1+1"]


@pytest.fixture(scope="module")
def hostile_table(corpus, audited):
    table, worst = corpus.results.table, audited.elections.election[:4]
    return table.replace(
        {
            "election": dict(zip(worst, HOSTILE, strict=True)),
            "party": {"Alder": HOSTILE[0], "Birch": HOSTILE[3]},
        }
    )


@pytest.fixture(scope="module")
def folder(hostile_table, tmp_path_factory):
    return write_folder(gk.audit(hostile_table), tmp_path_factory.mktemp("report"))[0].parent


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("needs chromium on the PATH")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program)


@pytest.fixture
def page(browser, folder):
    page, trouble = browser.new_page(offline=True), []
    for event in ("pageerror", "console", "dialog"):
        page.on(event, lambda what: trouble.append(str(what)))
    page.on("request", lambda r: r.url.startswith(("file:", "data:")) or trouble.append(r.url))
    page.goto((folder / "report.html").as_uri())
    yield page
    page.close()
    assert not trouble


def column(page, number):
    return page.locator(f"#ranking tbody td:nth-child({number})").all_inner_texts()


def test_the_table_sorts_and_filters(page, audited):
    page.get_by_role("button", name="Districts").click()
    page.get_by_role("button", name="Districts").click()
    assert list(map(int, column(page, 2))) == audited.elections.districts.nlargest(15).tolist()
    page.get_by_role("button", name="Show more").click()
    assert len(column(page, 1)) == 60
    page.get_by_label("Flagged").check()
    assert len(column(page, 1)) == audited.elections.flagged.sum() > 0
    page.get_by_label("Flagged").uncheck()
    page.get_by_label("Unusual").check()
    assert column(page, 3) == ["unusual"] * (audited.elections.verdict == "unusual").sum()
    page.get_by_label("Unusual").uncheck()
    page.get_by_role("searchbox").fill("FOO")
    assert page.locator("#ranking tbody button").all_inner_texts() == [HOSTILE[1]]


def test_any_election_opens_and_names_stay_text(page):
    page.locator("#ranking").get_by_role("button", name=HOSTILE[1]).click()
    assert page.locator("#detail h2").inner_text() == HOSTILE[1]
    assert HOSTILE[0] in page.locator("#detail h3").all_inner_texts()
    assert page.locator("#detail svg line.won").count() >= 2
    assert HOSTILE[3] in page.locator("#summary").inner_text()
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")


def test_one_election_opens_on_its_verdict(page, hostile_table, tmp_path):
    audit = gk.audit(hostile_table[hostile_table.election == HOSTILE[0]])
    audit.to_html(tmp_path / "one.html")
    page.set_viewport_size({"width": 360, "height": 740})
    page.goto((tmp_path / "one.html").as_uri())
    assert page.locator("#detail .lead").inner_text() == audit.sentence()
    assert page.locator(".parts td:first-child").all_inner_texts() == audit.margins.party.tolist()
    assert not page.locator("#ranking").is_visible()
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_it_fits_a_phone(page):
    page.set_viewport_size({"width": 360, "height": 740})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_names_stay_text_in_spreadsheets_terminals_and_notebooks(
    folder, hostile_table, cli, tmp_path
):
    for name in ("elections.csv", "parties.csv", "margins.csv"):
        assert "'=1+1" in pd.read_csv(folder / name).election.tolist()
    hostile_table.to_csv(tmp_path / "hostile.csv", index=False)
    out = cli("audit", tmp_path / "hostile.csv").out
    assert r"[red]\x1b[2J" in out
    assert "\x1b" not in out
    display = gk.audit(hostile_table)._repr_html_()
    assert "&lt;b&gt;x" in display
    assert "<img" not in display


def test_names_stay_text_in_plots(audited):
    figure = canvas.new_figure(5, 4)
    ax = gk.report.plot_seats_votes(
        dict.fromkeys([*HOSTILE, "_hidden"], audited), ax=figure.subplots()
    )
    assert canvas.image(figure).startswith(b"\x89PNG")  # a formula would fail to parse
    assert len(ax.get_legend().get_texts()) == 6


def test_the_plots_draw_the_models_numbers(audited):
    curve = gk.report.plot_thresholds(audited, 4).lines[-1]
    np.testing.assert_allclose(curve.get_ydata()[[0, -1]], [0.5, 0.25])
    observed, expected, residual = (
        gk.report.plot_seat_shares(audited, kind).collections[0].get_array()
        for kind in ("observed", "expected", "residual")
    )
    np.testing.assert_allclose(np.sort(observed - expected), np.sort(residual))
    for line in gk.report.plot_calibration(audited.detector).lines[1:]:
        assert (np.diff(line.get_ydata()) >= 0).all()


def test_calibration_by_hand():
    parties = pd.DataFrame({"prob_fewer": [0, 0.5, 0.99], "prob_same": [0.5, 0, 0]})
    found = outside_central(parties.assign(vote_share=0.5, contested=20))
    assert found == pytest.approx({"15+": (0.1 + 0 + 1) / 3})


def test_the_bars_are_the_predicted_distribution(audited):
    for party in (party for election in payload(audited) for party in election["parties"]):
        bars = np.array(party["bars"]) / 1000
        assert bars.sum() == pytest.approx(1, abs=0.02)
        assert bars @ np.arange(len(bars)) == pytest.approx(party["expected"], abs=0.6)


def test_the_commands_write_a_folder(cli, tmp_path):
    run = cli("demo", "--elections", 3, "--out", tmp_path / "new" / "demo", "--format", "csv")
    assert "These results are simulated." in (tmp_path / "new/demo/report.html").read_text()
    assert (tmp_path / "new/demo/elections.csv").read_text() == run.out
    assert cli("demo", "--out", tmp_path / "new/demo/report.html").code == 2


def test_one_election_against_a_reference(audited, tmp_path):
    table = pd.read_csv(io.StringIO("district,party,votes\n1,A,500\n1,B,400"))
    audited.detector.audit(table).to_html(tmp_path / "report.html")
    assert "a reference of 120 elections" in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize("name", ["us-house", "national"])
def test_real_reports_are_small(real_audit, name):
    assert len(render(real_audit(name)).encode()) < 5e6
