"""The reasons in words, on made-up elections whose reasons are plain."""

import numpy as np
import pytest

import gerrykern as gk
from gerrykern.detect import wording
from gerrykern.detect.reasons import sentences
from gerrykern.detect.reasons.parties import ShownParties
from gerrykern.detect.reasons.swing import SeatsUnderSwings, seats_under_swings
from tests.samples import two_way, with_unopposed


def swing_of(shares, party="A"):
    shown = ShownParties.of_party(gk.audit(two_way(shares, cast=1000)), None, party)
    return sentences.swing(
        next(shown.sides.itertuples()), SeatsUnderSwings(*np.array(seats_under_swings(shown))[:, 0])
    )


def test_small_districts_are_given_as_the_reason():
    table = two_way([58, 60, 62, 64] * 4 + [36, 38, 40, 42] * 2, cast=[100] * 16 + [300] * 8)
    assert sentences.reason(gk.audit(table)).endswith(
        "The 16 districts that it won had 10,000 votes on average, against 30,000 in the 8 that "
        "B won."
    )


def test_packing_is_given_as_the_reason():
    reason = sentences.reason(gk.audit(two_way([56] * 9 + [25] * 3)))
    assert reason.startswith("The distribution of votes gave A ")
    assert reason.endswith("It won 9 districts, by 12 points on average, and lost 3, by 50 points.")


@pytest.mark.parametrize("share", [35, 65])
def test_a_party_that_wins_all_or_nothing_has_no_missing_number(share):
    shown = ShownParties.of_page(gk.audit(two_way(share + np.arange(6))))
    for party in shown.sides.itertuples():
        for say in (sentences.why, sentences.parts, sentences.margins):
            assert "nan" not in say(party)
        assert sentences.sizes(party, "it") == "The districts had 10,000 votes on average."


def test_a_built_in_edge_outlasts_a_swing():
    shares = [57, 58, 59] * 5 + [20] * 5
    assert "above the usual range" in swing_of(shares)
    assert swing_of(shares).endswith("so most of its gain outlasts a change in the vote.")
    assert swing_of(shares, "B").endswith("so most of its loss outlasts a change in the vote.")


def test_the_edge_is_given_in_seats_with_its_rarity():
    parties = ShownParties.of_page(gk.audit(two_way([57, 58, 59] * 5 + [20] * 5))).sides.set_index(
        "party", drop=False
    )
    a, b = (sentences.edge(parties.loc[name]) for name in "AB")
    assert a.startswith(f"A has a lasting edge of {parties.edge['A']:.1f} seats")
    assert b.startswith(f"B has a lasting handicap of {-parties.edge['B']:.1f} seats")
    assert a.endswith("Under 1 in 100 have one as large.")


def test_reasons_count_only_real_votes():
    table = two_way([58, 60, 62, 36, 38], cast=[100, 100, 100, 300, 300])
    audit = gk.audit(with_unopposed(with_unopposed(table, 2), 1, "B"))
    party = next(ShownParties.of_party(audit, None, "A").sides.itertuples())
    assert sentences.sizes(party, "it") == (
        "In real contests, the 3 districts that it won had 10,000 votes on average, against 30,000 "
        "in the 2 that B won."
    )
    assert sentences.margins(party).startswith(
        "A won 2 walkovers and conceded 1. In real contests it won 3 districts, by 20 points on "
        "average, and lost 2, by 26 points."
    )
    assert sentences.vote(party).startswith("about ")


def test_a_run_of_narrow_wins_does_not():
    text = swing_of([50.2] * 14 + [*np.linspace(30, 45, 13), *np.linspace(55, 70, 13)])
    assert text.startswith("With 5 points less in every district, A would have won 12.5 seats")
    assert text.endswith("so most of its gain vanishes if the vote changes.")


def test_a_usual_result_is_called_neither():
    assert swing_of(np.linspace(30, 70, 20)).endswith(
        "It is within the usual range in the real election, and at every swing shown."
    )


@pytest.mark.parametrize(
    ("seats", "why", "text"),
    [
        (0, "", ""),
        (1, "unopposed: 1", "1 seat was left out, because it was unopposed."),
        (2, "votes missing: 2", "2 seats were left out, because they lacked a candidate's votes."),
        (
            1201,
            "multi-member: 1,200; unopposed: 1",
            "1,201 seats were left out, because 1,200 were in multi-member districts and 1 was "
            "unopposed.",
        ),
    ],
)
def test_seats_left_out(seats, why, text):
    assert wording.left_out(seats, why) == text


def test_malaysia_2013_and_north_carolina_2018(data):
    path = data / "raw/malaysia-meco/raw_ballots.csv"
    reason = sentences.reason(gk.audit(gk.read_results(path, where={"election": "GE-13"})))
    assert "had 38,764 votes on average, against 66,284 in the 89 that PR won" in reason
    path = next((data / "raw/us-house-medsl-2018").iterdir())
    reason = sentences.reason(
        gk.audit(gk.read_results(path, where={"state_po": "NC", "year": 2018}))
    )
    assert "It won 1 walkover and conceded 0." in reason
    assert "it won 9 districts, by 11.3 points on average, and lost 3, by 44.7 points." in reason
