"""From candidates to parties."""

import numpy as np
import pandas as pd
import pytest

import gerrykern as gk
from gerrykern.results.seats import seats_in_words
from tests.facts import states
from tests.results.following import is_noted


def frame(*rows):
    return pd.DataFrame(rows, columns=["district", "party", "votes"]).assign(election="E")


def test_parties_by_hand():
    results = gk.read_results(
        frame(
            *[("a", "Red", 60), ("a", "Blue", 30), ("a", "Independent", 10)],
            *[("b", "Red", 100), ("b", "Blue", 100)],
            *[("c", "Blue", 20), ("c", "Independent", 80)],
            ("unopposed", "Red", 500),
        )
    )
    parties = results.parties()
    assert parties.party[:2].tolist() == ["Red", "Blue"]
    assert parties.contested.tolist() == [2, 3, 1, 1]
    assert parties.seats.tolist() == [1.5, 0.5, 1, 0]
    np.testing.assert_allclose(parties.vote_share, [160 / 300, 150 / 400, 0.8, 0.1])
    np.testing.assert_allclose(parties.seat_share, [0.75, 0.5 / 3, 1, 0])
    np.testing.assert_allclose(parties.weight, np.array([160, 150, 80, 10]) / 400)
    assert results.table.columns.tolist() == ["election", "district", "party", "votes", "won"]


@pytest.mark.parametrize(("votes", "cause"), [(-3, "negative"), (np.inf, "finite"), (np.nan, "")])
def test_impossible_votes_are_refused(votes, cause):
    with pytest.raises(gk.InputError, match=f"row 2.*{cause}"):
        gk.read_results(frame(("a", "Red", 5), ("a", "Blue", votes), ("a", "Green", 7)))


def test_an_empty_table_is_refused():
    with pytest.raises(gk.InputError, match="empty"):
        gk.read_results(frame())


UNOPPOSED = pd.DataFrame(
    [
        (e, d, p, n)
        for e in "EF"
        for d, p, n in [(1, "A", 5), (1, "B", 4), (2, "A", 7), (3, "B", 2), (3, "A", 9)]
    ],
    columns=["election", "district", "party", "votes"],
)


@pytest.mark.parametrize(
    "filters",
    [
        {"where": {"election": "E"}},
        {"where": {"district": [1, 3]}},
        {"where": {"district": [1, 2]}},
        {"exclude": {"district": 2}},
    ],
)
def test_filtering_results_is_filtering_their_file(filters):
    direct, later = (gk.read_results(x, **filters) for x in (UNOPPOSED, gk.read_results(UNOPPOSED)))
    assert later.table.equals(direct.table)
    assert later.dropped.equals(direct.dropped)


def test_results_can_be_joined_and_have_no_sheet():
    results = gk.read_results(UNOPPOSED)
    blocs = pd.DataFrame({"party": ["A", "B"], "bloc": ["Left", "Right"]})
    assert set(gk.read_results(results, join=blocs, party="bloc").table.party) == {"Left", "Right"}
    assert is_noted(gk.read_results(results, join=blocs), "Joined", "data frame", "'party'")
    with pytest.raises(gk.InputError, match=r"--sheet.*read already"):
        gk.read_results(results, sheet="x")


def test_an_audit_takes_the_readers_arguments_and_names_others():
    assert gk.audit(UNOPPOSED, where={"election": "F"}).elections.election.tolist() == ["F"]
    with pytest.raises(gk.InputError, match="audit has no argument 'wher'"):
        gk.audit(UNOPPOSED, wher={})


@pytest.mark.parametrize("name", ["version_", "elections_", "parties_", "credits_"])
def test_an_unfitted_margin_test_says_so(name):
    assert not hasattr(gk.MarginTest(), name)
    with pytest.raises(gk.InputError, match="not fitted"):
        getattr(gk.MarginTest(), name)


def test_the_seats_in_words_add_up_to_the_house():
    winners = "AAAABBBCCD"
    rows = [(d, party, n) for d, own in enumerate(winners) for party, n in ((own, 600), ("Z", 400))]
    assert states(seats_in_words(gk.read_results(frame(*rows)), 2), "A", 4, "B", 3, "others", 3)
