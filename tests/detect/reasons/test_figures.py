"""Swings, districts and similar parties, against slow and obvious answers."""

import numpy as np
import pandas as pd
import pytest

import gerrykern as gk
from gerrykern.detect.reasons import standing
from gerrykern.detect.reasons.parties import ShownParties
from gerrykern.detect.reasons.swing import ACTUAL, SWINGS, seats_under_swings
from tests import naive
from tests.samples import two_way


def one_election(seed):
    return gk.audit(gk.datasets.simulate(1, 12, gerrymandered=seed % 2, random_state=seed).results)


@pytest.mark.parametrize("seed", range(3))
def test_a_swing_is_the_test_of_the_moved_votes(seed):
    audit, known = one_election(seed), gk.MarginTest.built_in().parties_
    shown = ShownParties.of_page(audit)
    found = np.array(seats_under_swings(shown))
    for i, party in enumerate(shown.parties.itertuples()):
        for j in (0, 7, ACTUAL, 20):
            moved = naive.swing(audit.results.table, party.party, SWINGS[j])
            seats, lead = (
                moved.won[moved.party == party.party].sum(),
                naive.margin_figures(moved, party.party)["lead"],
            )
            usual = naive.margin_scores(known, lead, party.contested, seats)
            assert found[:, i, j].tolist() == [
                seats,
                *(usual[f"usual_{n}"] for n in ("low", "seats", "high")),
            ]


def test_no_swing_is_the_real_election_and_more_votes_never_cost_seats(audited):
    shown = ShownParties.of_page(audited)
    found = seats_under_swings(shown)
    real = shown.parties[["seats", "usual_low", "usual_seats", "usual_high"]].to_numpy().T
    np.testing.assert_array_equal(np.array(found)[..., ACTUAL], real)
    assert (np.diff(found.seats) >= 0).all()


def test_a_swing_that_makes_a_tie_shares_the_seat():
    seats = seats_under_swings(
        ShownParties.of_party(gk.audit(two_way([48, 30, 70, 80, 20])), None, "A")
    ).seats[0]
    assert dict(zip(SWINGS, seats, strict=True)).items() >= {1.5: 2, 2: 2.5, 2.5: 3}.items()


@pytest.mark.parametrize("seed", range(3))
def test_won_and_lost_districts(seed):
    audit = one_election(seed)
    table = audit.results.table
    races = table.groupby("district").votes
    table["cast"] = races.transform("sum")
    for party in ShownParties.of_page(audit).sides.itertuples():
        own = table[table.party == party.party].set_index("district")
        rival = table[table.party != party.party].groupby("district").votes.max()
        margin, won = ((own.votes - rival) / own.cast).dropna(), own.index[own.won == 1]
        others = (races.sum() if len(own) == 12 else own.cast).drop(won)
        expected = [
            own.cast[won].mean(),
            others.mean(),
            margin[won].mean(),
            -margin.drop(won).mean(),
        ]
        found = [party.size_won, party.size_other, party.won_by, party.lost_by]
        np.testing.assert_allclose(found, expected)
        assert (party.close, party.close_won) == (
            (margin.abs() < 0.1).sum(),
            (margin[won] < 0.1).sum(),
        )


def test_the_similar_parties_are_the_nearest_of_other_elections(corpus):
    test = gk.MarginTest("simulated").fit(corpus.results)
    audit = gk.audit(corpus.results.table.query("election == 'Simulated 007'"), margin_test=test)
    shown, known = ShownParties.of_page(audit), test.parties_
    points = pd.DataFrame({"lead": known.lead, "size": np.log(known.contested)})
    for party, rows in zip(
        shown.parties.itertuples(), standing.similar_parties(shown), strict=True
    ):
        steps = (points - [party.lead, np.log(party.contested)]) / (points.std(ddof=0) * [1, 2])
        distance = (steps**2).sum(axis=1)
        assert known.election[distance.idxmin()] == "Simulated 007" or abs(party.lead) == 4
        nearest = distance[known.election != "Simulated 007"].nsmallest(5)
        np.testing.assert_allclose(distance[rows], nearest, atol=1e-6)
        assert "Simulated 007" not in set(known.election[rows])


def test_the_histograms_line_divides_the_verdicts(audited):
    scores, elections = standing.scores(audited.workings), audited.workings.verdicts.elections
    assert ((elections.score > scores.limit) == (elections.verdict == "unusual")).all()
    assert scores.counts().sum() == scores.counts(twin=0).sum() + 1 == elections.compared[0]


def test_a_party_or_an_election_that_is_not_there_is_named(audited):
    with pytest.raises(gk.InputError, match=r"no scored party 'Oak'\. Choose from .*'Alder'"):
        ShownParties.of_party(audited, None, "Oak")
    with pytest.raises(gk.InputError, match="no election 'Nowhere'"):
        ShownParties.of_party(audited, "Nowhere", None)
    with pytest.raises(gk.InputError, match="Odd has no party that the test can score"):
        ShownParties.of_party(gk.audit(two_way([40, 60])), None, None)
