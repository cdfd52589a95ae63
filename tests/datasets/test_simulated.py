"""The simulator of elections."""

import pandas as pd
import pytest

import gerrykern as gk


def test_a_seed_fixes_the_corpus():
    a, b, c = (gk.datasets.simulate(20, random_state=seed).results.table for seed in (1, 1, 2))
    pd.testing.assert_frame_equal(a, b)
    assert not a.equals(c)


def test_elections_are_multiparty_and_partly_contested(corpus):
    sizes = corpus.results.table.groupby(["election", "district"]).size()
    assert sizes.min() == 2
    assert 7 <= sizes.max() <= 10
    parties = corpus.results.parties()
    assert (parties[parties.party.str.startswith("Independent")].contested == 1).all()
    assert parties[parties.party.str.endswith("List")].contested.between(1, 17).all()


@pytest.mark.parametrize("kind", ["packed", "even"])
def test_a_gerrymander_moves_seats_and_no_votes(kind):
    fair = gk.datasets.simulate(80, gerrymandered=0, random_state=3).results
    drawn, truth = gk.datasets.simulate(
        80, gerrymandered=0.5, strength=(0, 1), kind=kind, random_state=3
    )
    before, after = (r.parties().set_index(["election", "party"]) for r in (fair, drawn))
    pd.testing.assert_series_equal(before.votes, after.votes)
    planted = truth[truth.gerrymandered]
    gained = (after.seats - before.seats)[
        list(zip(planted.election, planted.favoured, strict=True))
    ]
    assert len(planted) == 40
    assert (abs(gained.to_numpy() - planted.seats_gained) <= 0.5).all()  # a tie was half a seat
    assert planted.seats_gained.corr(planted.strength) > 0.4


def test_an_even_gerrymander_at_full_strength_splits_every_district_alike():
    drawn = gk.datasets.simulate(1, 30, gerrymandered=1, strength=1, kind="even", random_state=0)
    votes = drawn.results.table.pivot(index="district", columns="party", values="votes")
    assert (votes.Alder / (votes.Alder + votes.Birch)).std() < 0.002
    assert drawn.truth.favoured.item() == votes.sum().idxmax()


@pytest.mark.parametrize(
    "bad", [{"n_elections": 0}, {"n_districts": (5, 2)}, {"strength": 2}, {"kind": "odd"}]
)
def test_bad_options_are_named(bad):
    with pytest.raises(gk.InputError, match=next(iter(bad))):
        gk.datasets.simulate(**bad)
