"""One election's page, in a real browser."""

import re
from xml.etree import ElementTree

import pandas as pd
import pytest

import gerrykern as gk
from gerrykern.detect.reasons import level
from tests.facts import states
from tests.places import FIXTURES
from tests.samples import HOSTILE, two_way, with_unopposed

STEPS = ["verdict", "seats", "parts", "districts", "swing", "similar", "index", "cite"]
SHARES = [56, 25, 53, 58, 20, 57, 50, 100]


@pytest.fixture(scope="module")
def packed():
    """It has a tie, and an unopposed district."""
    return gk.audit(two_way(SHARES, cast=[100, 200, 100, 100, 400, 100, 100, 100]))


def saved(page, button):
    with page.expect_download() as download:
        button.click()
    return download.value.path()


def sheets(page, paper):
    return len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper)))


def test_it_opens_on_its_verdict_and_goes_on_in_order(show, packed):
    page = show(packed)
    assert page.eval_on_selector_all("section", "all => all.map(s => s.id)") == STEPS
    assert page.locator("#verdict .lead").inner_text() == packed.sentence()
    assert page.locator("#verdict .lead").bounding_box()["y"] < 150
    assert states(
        page.locator("#verdict").inner_text(), "1 seat was", "walkover", "No seat", "left out"
    )
    assert page.locator("#level").inner_text() == level.first_sentence(packed)
    assert (
        f"lasting edge of {packed.margins.edge.max():.1f} seats"
        in page.locator("#swing").inner_text()
    )
    assert "against" in page.locator("#districts").inner_text()
    assert page.locator("details[open]").count() == 0


def test_districts_are_ranked_and_named_on_hover_and_by_keys(show, packed):
    page = show(packed, address="#party=A")
    chart = page.locator("#districts figure").first
    names = [text.partition(":")[0] for text in chart.locator("svg title").all_text_contents()]
    assert names == [f"District {d}" for d in "41620537"]
    chart.locator("rect:has(title)").first.hover()
    assert (
        chart.locator(".readout").inner_text()
        == "District 4: A lost to B by 60.0 points, of 40,000 votes."
    )
    chart.locator("svg").focus()
    page.keyboard.press("End")
    assert states(
        chart.locator(".readout").inner_text(),
        "District 7",
        "A won",
        "walkover",
        "unopposed",
        "estimate",
    )
    assert chart.locator("rect.estimate").count() == 1
    page.keyboard.press("ArrowLeft")
    assert states(chart.locator(".readout").inner_text(), "District 3", "A won", "16.0 points")
    for _ in range(4):
        page.keyboard.press("ArrowLeft")
    assert chart.locator(".readout").inner_text().startswith("District 6: A tied")


def test_the_menu_follows_another_party_and_a_reload_keeps_it(show, packed):
    page = show(packed)
    page.get_by_label("Follow the party").select_option("B")
    for _ in range(2):
        assert page.locator("#swing figcaption").last.inner_text().startswith("Seats of B ")
        worst = page.locator("#districts svg title").first.text_content()
        assert states(worst, "District 7", "A won", "walkover")
        page.reload()
    link = page.get_by_role("link", name="Link to this election")
    assert link.get_attribute("href").endswith("party=B")


def test_the_districts_download(show, packed):
    page = show(packed, address="#party=A")
    table = pd.read_csv(
        saved(page, page.get_by_text("Download the districts")), index_col="district"
    )
    assert table.party_margin.dropna().to_dict() == {
        d: 2 * s - 100 for d, s in enumerate(SHARES[:-1])
    }
    assert table.winner[[0, 1]].tolist() == ["A", "B"]
    assert sorted(table.winner[6].split(" and ")) == ["A", "B"]
    assert table.walkover.dropna().to_dict() == {7: "unopposed"}
    assert table.loc[7].dropna().tolist() == ["Odd", "A", "A", "unopposed"]
    page.get_by_text("The table of 8 districts").click()
    assert page.locator(".districts tbody tr").first.inner_text().split() == [
        "4",
        "B",
        "−60.0",
        "40,000",
    ]


def test_an_estimate_is_never_shown_as_a_count_of_votes(show):
    lopsided = pd.DataFrame(
        {"election": "Odd", "district": "minor", "party": ["B", "C"], "votes": [8000, 500]}
    )
    table = with_unopposed(with_unopposed(pd.concat([two_way(SHARES[:6]), lopsided]), 1), 1, "Tiny")
    page = show(gk.audit(table), address="#party=A")
    verdict = page.locator("#verdict").inner_text()
    assert states(verdict, "2 seats were", "walkovers", "1 seat was", "left out", "unopposed")
    ranked, sizes = page.locator("#districts figure").all()
    assert ranked.locator("rect.estimate").count() == 2
    assert sizes.locator("svg title").count() == 6
    found = pd.read_csv(
        saved(page, page.get_by_text("Download the districts")), index_col="district"
    )
    assert found.walkover.dropna().to_dict() == {
        "minor": "no large rival",
        "A alone 0": "unopposed",
    }
    assert found.left_out.dropna().to_dict() == {"Tiny alone 0": "unopposed"}
    assert set(found.votes_cast.dropna()) == {10_000, 8500}
    page.get_by_text("The table of 9 districts").click()
    page.locator(".districts").wait_for()
    assert "9,500" not in page.locator("body").inner_html().split("<script")[0]


def test_a_reference_without_the_edge_shows_none(show, packed):
    page = show(gk.audit(packed.results, margin_test=gk.MarginTest.built_in(2)))
    assert states(page.locator("#verdict").inner_text(), "1 seat was", "left out", "unopposed")
    assert page.locator("#swing figure").count() == 2
    assert states(page.locator("#level").inner_text(), "leaves out", "1 seat")


def test_names_stay_text_on_the_page_and_in_what_it_saves(show, hostile_table):
    audit = gk.audit(hostile_table[hostile_table.election == HOSTILE[0]])
    page = show(audit, 360)
    assert page.locator("h1").inner_text() == HOSTILE[0]
    assert page.locator("#seats td:first-child").all_inner_texts() == audit.margins.party.tolist()
    assert page.locator("img").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    table = pd.read_csv(saved(page, page.get_by_text("Download the districts")))
    assert {HOSTILE[0], "'=1+1", 'a,"b"'} < set(table.district)
    buttons = page.get_by_role("button", name="Save as SVG").all()
    assert len(buttons) == page.locator("figure").count() == 8
    for button in buttons:
        picture = ElementTree.parse(saved(page, button)).getroot()
        tags = {
            element.tag.removeprefix("{http://www.w3.org/2000/svg}") for element in picture.iter()
        }
        assert tags <= {
            "svg",
            "title",
            "g",
            "rect",
            "text",
            "tspan",
            "line",
            "circle",
            "polygon",
            "polyline",
        }
        assert picture[0].text.startswith(HOSTILE[0])
        assert "Data: a data frame. Made with gerrykern" in "".join(picture.itertext())


def test_a_readers_warning_stands_beside_the_verdict(show, cli, tmp_path):
    table = two_way(SHARES[:6]).assign(winner=lambda t: t.party == "A")
    table.to_csv(tmp_path / "town.csv", index=False)
    assert states(cli("audit", tmp_path / "town.csv").out, "1 warning", "misread")
    warning = show(gk.audit(tmp_path / "town.csv")).locator("#verdict .warning").inner_text()
    assert states(warning, "winner", "disagrees", "2 districts")


def test_an_election_too_small_to_score_still_shows_its_districts(show):
    page = show(gk.audit(two_way([40, 60])))
    assert page.eval_on_selector_all("section", "all => all.map(s => s.id)") == [
        "verdict",
        "districts",
        "index",
        "cite",
    ]
    assert "only 2 contested districts" in page.locator("#verdict").inner_text()


def test_many_parties_and_an_index_fit_a_phone_and_three_sheets(show, audited):
    parties = [f"The People's Party of the Province of Number {n}" for n in range(14)]
    rows = [
        (d, party, 50 + (37 * d + d * d * n) % 90)
        for d in range(600)
        for n, party in enumerate(parties)
    ]
    page = show(
        audited.detector.audit(pd.DataFrame(rows, columns=["district", "party", "votes"])), 360
    )
    assert states(page.locator("#index").inner_text(), "two tests", "differ")
    assert page.locator("#index .warning").inner_text().count("no party in the training set") == 1
    assert max(sheets(page, paper) for paper in ("A4", "Letter")) <= 3
    for summary in page.locator("summary").all():
        summary.evaluate("summary => summary.parentElement.open = true")
    page.locator("#index line.won").first.wait_for(state="attached")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert not re.search(
        r"\b(NaN|nan|undefined|null)\b", page.locator("body").inner_html().split("<script")[0]
    )


def test_malaysia_2013(show, data):
    path = data / "raw/malaysia-meco/raw_ballots.csv"
    page = show(gk.audit(gk.read_results(path, where={"election": "GE-13"})))
    assert page.locator("h1").inner_text() == "GE-13 2013"
    assert re.search("38,764 .* 66,284", page.locator("#why").inner_text())
    assert "Malaysia 2013" not in page.locator("#similar table").inner_text()
    assert sheets(page, "A4") <= 3


def test_another_voting_system_has_leaders_and_no_winners(show):
    page = show(gk.audit(FIXTURES / "layouts/instant_runoff.csv", party="PartyAb"))
    page.click("text=The table of 20 districts")
    text = page.inner_text("#detail")
    assert states(text, "AMB led in 20", "20 districts")
    assert "Leader's margin" in text
    assert not re.search(r"\b(won|Winner)\b", text)
