"""The reasons in words, on made-up elections whose reasons are plain."""

import numpy as np
import pytest

import gerrykern as gk
from gerrykern.detect import wording
from gerrykern.detect.reasons import sentences
from gerrykern.detect.reasons.parties import ShownParties
from gerrykern.detect.reasons.swing import SeatsUnderSwings, seats_under_swings
from gerrykern.results import dropped
from tests.facts import states
from tests.samples import two_way, with_unopposed


def swing_of(shares, party="A"):
    shown = ShownParties.of_party(gk.audit(two_way(shares, cast=1000)), None, party)
    return sentences.swing(
        next(shown.sides.itertuples()), SeatsUnderSwings(*np.array(seats_under_swings(shown))[:, 0])
    )


def test_small_districts_are_given_as_the_reason():
    table = two_way([58, 60, 62, 64] * 4 + [36, 38, 40, 42] * 2, cast=[100] * 16 + [300] * 8)
    reason = sentences.reason(gk.audit(table))
    assert states(reason, "size gave", "to A", "distribution")
    assert states(reason, "16 districts", "won", "10,000", "30,000", 8, "B won")


def test_packing_is_given_as_the_reason():
    reason = sentences.reason(gk.audit(two_way([56] * 9 + [25] * 3)))
    assert states(reason, "distribution", "gave", "to A", "size")
    assert states(reason, "won 9", "12 points", "lost 3", "50 points")


@pytest.mark.parametrize("share", [35, 65])
def test_a_party_that_wins_all_or_nothing_has_no_missing_number(share):
    shown = ShownParties.of_page(gk.audit(two_way(share + np.arange(6))))
    for party in shown.sides.itertuples():
        for say in (sentences.why, sentences.parts, sentences.margins):
            assert "nan" not in say(party)
        assert states(sentences.sizes(party, "it"), "10,000 votes")
        assert not states(sentences.sizes(party, "it"), "against")


def test_a_built_in_edge_outlasts_a_swing():
    shares = [57, 58, 59] * 5 + [20] * 5
    assert states(swing_of(shares), "A", "above", "gain outlasts")
    assert states(swing_of(shares, "B"), "B", "below", "loss outlasts")


def test_the_edge_is_given_in_seats_with_its_rarity():
    parties = ShownParties.of_page(gk.audit(two_way([57, 58, 59] * 5 + [20] * 5))).sides.set_index(
        "party", drop=False
    )
    a, b = (sentences.edge(parties.loc[name]) for name in "AB")
    assert states(a, "A", "edge", f"{parties.edge['A']:.1f} seats", "Under 1", 100)
    assert states(b, "B", "handicap", f"{-parties.edge['B']:.1f} seats")


def test_reasons_count_only_real_votes():
    table = two_way([58, 60, 62, 36, 38], cast=[100, 100, 100, 300, 300])
    audit = gk.audit(with_unopposed(with_unopposed(table, 2), 1, "B"))
    party = next(ShownParties.of_party(audit, None, "A").sides.itertuples())
    assert sentences.sizes(party, "it") == (
        "In real contests, the 3 districts that it won had 10,000 votes on average, against 30,000 "
        "in the 2 that B won."
    )
    margins = sentences.margins(party)
    assert states(margins, "A won 2 seats", "conceded 1", "no real contest")
    assert states(margins, "real contests", "won 3", "20 points", "lost 2", "26 points")
    assert sentences.vote(party).startswith("about ")


def test_a_run_of_narrow_wins_does_not():
    text = swing_of([50.2] * 14 + [*np.linspace(30, 45, 13), *np.linspace(55, 70, 13)])
    assert states(text, "5 points less", "A", "12.5 seats", "5 points more", "gain vanishes")


def test_a_usual_result_is_called_neither():
    text = swing_of(np.linspace(30, 70, 20))
    assert states(text, "within", "real election", "every swing")
    assert not any(states(text, word) for word in ("outlasts", "vanishes"))


def with_dropped(*records):
    results = gk.read_results(two_way([40, 45, 55, 60, 65]))
    results._dropped += [dropped.record(["Odd"], [why], seats, why) for why, seats in records]
    return wording.left_out(gk.audit(results))


def test_seats_left_out():
    text = with_dropped(("votes missing", 2))["Odd"]
    assert states(text, "2 seats were", "left out", "lacked", "votes")
    text = with_dropped(("unopposed", 1), ("multi-member", 1200))["Odd"]
    assert states(text, "1,201 seats", "1,200 were", "multi-member", "1 was", "unopposed")
    assert with_dropped(("unopposed", 1)) == {
        "Odd": "1 seat was left out, because it was unopposed."
    }
    assert with_dropped() == {}


def test_a_party_that_only_conceded_is_not_said_to_have_won_none():
    audit = gk.audit(with_unopposed(two_way([58, 60, 62, 36, 38]), 1, "B"))
    text = sentences.margins(next(ShownParties.of_party(audit, None, "A").sides.itertuples()))
    assert text.startswith("A conceded 1 seat with no real contest.")


def test_malaysia_2013_and_north_carolina_2018(data):
    path = data / "raw/malaysia-meco/raw_ballots.csv"
    reason = sentences.reason(gk.audit(gk.read_results(path, where={"election": "GE-13"})))
    assert states(reason, "38,764", "66,284", 89, "PR won")
    path = next((data / "raw/us-house-medsl-2018").iterdir())
    reason = sentences.reason(
        gk.audit(gk.read_results(path, where={"state_po": "NC", "year": 2018}))
    )
    assert states(reason, "won 1 seat with no real contest")
    assert states(reason, "won 9", "11.3 points", "lost 3", "44.7 points")
