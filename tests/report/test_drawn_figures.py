"""The page's script puts each figure with its own party, and in its own place."""

import pandas as pd

import gerrykern as gk
from gerrykern.detect.reasons import level
from tests.facts import states
from tests.samples import two_way

PACKED = [54] * 10 + [20] * 2


def test_the_chart_of_level_votes_gives_each_party_its_own_seats(show):
    audit = gk.audit(two_way(PACKED))
    (own,) = level.levels(audit)
    assert dict(zip(own.parties, own.seats, strict=True)) == {"A": 10, "B": 2}
    marks = show(audit).locator("figure svg title").all_text_contents()
    at_level = [mark for mark in marks if states(mark, "equal votes")]
    for party, seats in zip(own.parties, own.seats, strict=True):
        assert any(states(mark, party, int(seats)) for mark in at_level), at_level


def test_an_election_with_no_p_value_is_last_in_either_order(show):
    shares = {"Few": [60, 45], "Packed": PACKED, "Plain": [35, 42, 47, 52, 58, 66]}
    page = show(gk.audit(pd.concat(two_way(own, name) for name, own in shares.items())))
    names = page.locator("#ranking tbody a")
    assert names.all_inner_texts() == ["Packed", "Plain", "Few"]
    page.locator("#ranking th[data-key=p] button").click()
    assert names.all_inner_texts() == ["Plain", "Packed", "Few"]
