"""The tables of elections and of districts, in a real browser. The votes are made up."""

import pandas as pd
import pytest

import gerrykern as gk
from tests.report.layout import table_faults, unfold

LONG = "Yuvajana Sramika Rythu Congress Party"
LONGER = "Nationaldemokratische Arbeitnehmervereinigung"
#: The first party's share in each district.
SHARES = {
    "Thiruvananthapuram": 0.56,
    "Île 10": 0.25,
    "Île 9": 0.53,
    "North Visakhapatnam": 0.58,
    "South Visakhapatnam": 0.20,
    "Wolverhampton": 0.57,
}


def election(name, shares):
    rows = []
    for i, (district, share) in enumerate(zip(SHARES, shares, strict=True)):
        cast = 47_307 + 1000 * i
        own = round(share * cast)
        rows += [(name, district, LONG, own), (name, district, LONGER, cast - own)]
    return pd.DataFrame(rows, columns=["election", "district", "party", "votes"])


@pytest.fixture(scope="module")
def audit():
    shares = {
        "Northamptonshire 2019": SHARES.values(),
        "Northamptonshire 2024": [0.49, 0.48, 0.47, 0.9, 0.46, 0.45],
        "Even": [0.4, 0.4, 0.42, 0.6, 0.6, 0.6],
        "Safe": [0.55, 0.56, 0.57, 0.58, 0.59, 0.45],
    }
    return gk.audit(pd.concat(election(*each) for each in shares.items()))


@pytest.fixture(scope="module")
def report(audit, tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "report.html"
    audit.to_html(path)
    return path


def districts(page):
    return page.locator(".districts tbody td:first-child").all_inner_texts()


def test_no_table_breaks_a_word_or_cuts_a_number(show, report):
    page = show(report, 360, "#election=Northamptonshire+2019")
    unfold(page)
    assert "47,307" in page.locator(".districts").inner_text()
    for width in (360, 390, 660, 800, 1200):
        page.set_viewport_size({"width": width, "height": 740})
        page.evaluate("dispatchEvent(new Event('resize'))")
        assert table_faults(page) == [], width


def test_the_districts_are_searched_and_sorted_and_stay_so_for_another_party(show, report):
    page = show(report, 360, "#election=Northamptonshire+2019&party=" + LONG.replace(" ", "+"))
    page.get_by_text("The table of 6 districts").click()
    assert districts(page) == sorted(SHARES, key=SHARES.get)
    box, table = page.locator("#districts").get_by_role("searchbox"), page.locator(".districts")
    table.get_by_role("button", name="District").press("Enter")
    assert districts(page)[:3] == ["Île 9", "Île 10", "North Visakhapatnam"]
    for text, found in (("ile", 2), ("yuvajana", 4), ("yuvajana visakha", 1), ("Oslo", 0)):
        box.fill(text)
        assert len(districts(page)) == found
    box.fill("visakha")
    for _ in range(2):
        table.get_by_role("button", name="Votes").press("Space")
    page.get_by_label("Follow the party").select_option(LONGER)
    assert table.is_visible() and box.input_value() == "visakha"
    assert districts(page) == ["South Visakhapatnam", "North Visakhapatnam"]
    assert table.locator("tbody td:nth-child(3)").all_inner_texts() == ["+60.0", "−16.0"]
    assert table.locator("[aria-sort=descending]").inner_text() == "Votes"


def test_the_efficiency_gap_names_the_party_that_it_favours(show, audit, report):
    page = show(report, address="#election=Northamptonshire+2024")
    page.get_by_role("button", name="Efficiency gap").click()
    gaps = gk.two_party_measures(audit.results, LONG).set_index("election").efficiency_gap
    gaps = gaps.sort_values(key=abs, ascending=False)
    assert gaps.min() < 0 < gaps.max()
    said = [f"{abs(gap):.3f} for {LONG if gap > 0 else LONGER}" for gap in gaps]
    assert page.locator("#ranking tbody a").all_inner_texts() == gaps.index.tolist()
    assert page.locator("#ranking td.gap").all_text_contents() == said
    own = said[gaps.index.get_loc("Northamptonshire 2024")]
    assert f"efficiency gap {own}" in page.locator("#index").inner_text()
