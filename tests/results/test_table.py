"""From candidates to parties."""

import numpy as np
import pandas as pd
import pytest

import gerrykern as gk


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
