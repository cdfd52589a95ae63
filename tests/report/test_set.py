"""The page of a set of elections, in a real browser."""

import html

import numpy as np
import pandas as pd
import pytest

import gerrykern as gk
from tests.facts import states
from tests.samples import HOSTILE, two_way


@pytest.fixture
def page(show, folder):
    return show(folder / "report.html")


@pytest.fixture(scope="module")
def state_page(tmp_path_factory):
    """Made-up elections under real states' names, and under numbers. Ohio's last is packed."""
    rng = np.random.default_rng(0)
    names = {f"{state} {year}": year for state in ("NC", "OH") for year in (2014, 2016, 2018)}
    names |= {"GE-12": 2008, "GE-13": 2013, "GE-14": 2019, "Assembly 16": 1999}
    shares = {name: rng.normal(50, 10, 12) for name in names} | {"OH 2018": [54] * 10 + [10] * 2}
    table = pd.concat(two_way(shares[name], name).assign(year=year) for name, year in names.items())
    path = tmp_path_factory.mktemp("states") / "report.html"
    gk.audit(gk.read_results(table, election="election")).to_html(path)
    return path


def column(page, number):
    return page.locator(f"#ranking tbody td:nth-child({number})").all_inner_texts()


def names(page):
    return page.locator("#ranking tbody a").all_inner_texts()


def title(page):
    return page.locator("#detail .title").inner_text()


def test_the_table_sorts_and_filters(page, audited):
    for _ in range(2):
        page.locator("#ranking").get_by_role("button", name="Districts").click()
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
    assert names(page) == [HOSTILE[1]]


@pytest.mark.parametrize("name", [HOSTILE[0], HOSTILE[1], r"[red]\x1b[2J", HOSTILE[3]])
def test_an_elections_link_survives_a_reload_whatever_its_name(page, name):
    page.locator("#ranking").get_by_role("link", name=name).click()
    page.reload()
    assert title(page) == name
    assert abs(page.locator("#detail").bounding_box()["y"]) < 60


def test_the_index_and_its_diagnostics_unfold(page):
    assert HOSTILE[3] in page.locator("#summary").inner_text()
    assert not page.locator("img").first.is_visible()
    page.get_by_text("Each party, as the index sees it").click()
    page.locator("#index line.won").nth(1).wait_for(state="attached")
    page.get_by_text("Can the index's training set be trusted?").click()
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    with page.expect_download() as download:
        page.locator("#diagnostics").get_by_text("Save as SVG").first.click()
    assert b"<svg" in download.value.path().read_bytes()


def test_a_whole_row_opens_its_election_and_back_returns(show, state_page):
    page = show(state_page)
    third = names(page)[2]
    page.locator("#ranking tbody tr:nth-child(3) td:nth-child(3)").click()
    assert title(page).startswith(third)
    page.go_back()
    page.locator("#ranking a:focus", has_text=third).wait_for()


def test_back_returns_to_the_search_and_forward_to_the_election(show, state_page):
    page = show(state_page)
    box, row = page.get_by_role("searchbox"), page.locator("#ranking a:focus")
    page.get_by_label("Unusual").check()
    box.press_sequentially("OH 2018")
    box.press("Enter")
    page.go_back()
    assert page.url.startswith(state_page.as_uri())
    assert row.inner_text() == "OH 2018" and 0 <= row.bounding_box()["y"] < 740
    page.reload()
    assert box.input_value() == "OH 2018" and page.get_by_label("Unusual").is_checked()
    page.go_forward()
    page.locator("#detail:focus").wait_for()
    assert title(page) == "OH 2018"


def test_back_returns_to_the_table_from_every_election_opened_in_it(show, state_page):
    page = show(state_page)
    page.get_by_label("Follow the party").select_option("B")
    page.go_back()
    assert page.url == state_page.as_uri()
    for name in ("NC 2014", "NC 2016"):
        page.locator("#ranking").get_by_role("link", name=name).click()
    page.go_back()
    assert "election" not in page.url.partition("#")[2]
    page.locator("#ranking a:focus", has_text="NC 2016").wait_for()


def test_an_elections_link_keeps_the_party_that_is_followed(show, state_page):
    page = show(state_page, address="#election=NC+2016")
    menu = page.get_by_label("Follow the party")
    other = "B" if menu.input_value() == "A" else "A"
    menu.select_option(other)
    link = page.get_by_role("link", name="Link to this election")
    show(state_page, address=link.get_attribute("href"))
    assert (title(page), menu.input_value()) == ("NC 2016", other)


def test_it_works_when_embedded_in_another_page(show, state_page, tmp_path):
    outer = tmp_path / "article.html"
    inner = html.escape(state_page.read_text(encoding="utf-8"))
    outer.write_text(
        f'<iframe sandbox="allow-scripts" width=900 height=700 srcdoc="{inner}"></iframe>', "utf-8"
    )
    frame = show(outer).frame_locator("iframe")
    frame.locator("#ranking").get_by_role("link", name="NC 2016").click()
    assert title(frame) == "NC 2016"


def test_the_keyboard_alone_reaches_an_election_and_returns(show, state_page):
    page = show(state_page)
    second = names(page)[1]
    page.locator("#ranking tbody a").first.focus()
    for key in ("Tab", "Enter"):
        page.keyboard.press(key)
    assert title(page).startswith(second)
    for key in ("Tab", "Tab", "Enter"):
        page.keyboard.press(key)
    assert page.evaluate("document.activeElement.textContent") == second


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("NC 2018", ["NC 2018"]),
        ("north carolina 2016", ["NC 2016"]),
        ("North Car", ["NC 2014", "NC 2016", "NC 2018"]),
        ("2013", ["GE-13"]),
        ("1999", ["Assembly 16"]),
        ("ge-14", ["GE-14"]),
    ],
)
def test_a_search_never_leaves_another_election_below_it(show, state_page, text, found):
    page = show(state_page)
    assert title(page) == "OH 2018"
    page.get_by_role("searchbox").fill(text)
    assert sorted(names(page)) == found
    assert title(page).startswith(names(page)[0])


def test_nothing_is_shown_for_what_is_not_there(show, state_page):
    page = show(state_page, address="#election=TX+2018")
    assert states(page.locator("#detail").inner_text(), "no election", "TX 2018")
    assert not page.locator("#verdict").count()
    page.get_by_role("searchbox").fill("Texas")
    assert (names(page), page.locator("#detail").inner_text()) == ([], "")


def test_a_series_has_its_line_through_the_years(show, state_page):
    page = show(state_page)
    assert page.locator("#series option").all_inner_texts() == ["GE", "NC", "OH"]
    assert page.locator("#ranking svg").count() == 9
    page.locator("#series").select_option("NC")
    page.locator("#history svg").focus()
    for key in ("Home", "ArrowRight", "Enter"):
        page.keyboard.press(key)
    assert title(page) == "NC 2016"


def test_a_warning_is_shown_with_the_election_that_it_names(show):
    table = pd.concat(two_way([56, 25, 53, 58, 20], name) for name in ("North", "South"))
    leads = table.votes > 5000
    wrong = (table.election == "South") & (table.district == 0)
    audit = gk.audit(table.assign(winner=leads ^ wrong))
    assert (
        "district '0' of 'South'"
        in show(audit, address="#election=South").locator("#verdict .warning").inner_text()
    )
    page = show(audit, address="#election=North")
    assert not page.locator("#verdict .warning").count()
    assert states(page.locator("#verdict").inner_text(), "warning", "not name")


def test_it_fits_a_phone(show, folder):
    page = show(folder / "report.html", 360)
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert page.evaluate("ranking.offsetWidth") <= 360 - 32


def test_real_files_are_found_by_year(show, data):
    page = show(gk.audit(data / "raw/malaysia-meco/raw_ballots.csv"))
    page.get_by_role("searchbox").fill("2013")
    assert "GE-13" in names(page)
    assert {"GE", "SE Perak"} < set(page.locator("#series option").all_inner_texts())
