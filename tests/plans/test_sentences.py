"""Which party a plan's verdict names, and its seats at level votes. The votes are made up."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from gerrykern import plans
from gerrykern.plans import measures
from tests import naive
from tests.facts import states
from tests.graphs import read_stations, stations


@pytest.fixture(scope="module")
def audit():
    city = plans.simulate_city(200, random_state=3).graph
    city = replace(city, votes=city.votes * 1e5 / city.votes.sum(axis=0))  # all four can win
    neutral = plans.sample_plans(city, 14, 60, 0.1, 100, method="recom", random_state=1)
    tangled = plans.sample_plans(city, 14, 20, 0.1, random_state=1)
    fair = plans.sample_ensemble(city, 14, 600, 0.1, method="recom", random_state=0)
    return plans.audit_plans(city, np.vstack([neutral, tangled]), fair)


def test_the_sentence_leads_with_the_largest_gain_or_loss(audit):
    kinds = set()
    for found in audit.overall:
        parties = found.parties.set_index("party")
        own, bias = parties.loc[found.party], parties.drawn_bias.abs()
        assert re.search(r"it gives (\w+)", found.sentence)[1] == found.party
        if "No seat is at stake" in found.sentence:
            assert bias.max() < 0.5 and own.seats + own.fair_high > 0
            kinds.add("none")
        else:
            assert bias[found.party] >= bias.max() - 0.05
            kinds.add("gain" if own.drawn_bias > 0 else "loss")
        assert ("fewer than usual" in found.sentence) == (own.seats < own.fair_low)
        assert ("more than usual" in found.sentence) == (own.seats > own.fair_high)
    assert kinds >= {"gain", "loss"}


def test_a_party_that_can_win_nothing_is_not_said_to_gain():
    town = read_stations(stations(A=300, B=160))
    fair = plans.sample_ensemble(town, 12, 600, 0.1, method="recom", random_state=0)
    plan = plans.sample_plans(town, 12, 1, 0.1, method="recom", random_state=1)[0]
    votes = np.c_[town.votes[:, :2], np.where(plan == 0, 280, 150)]
    found = plans.audit_plans(replace(town, votes=votes), plan, fair, votes_for="whole-map")
    (verdict,) = found.overall
    assert verdict.verdict == "unusual" and verdict.parties.smoothed_bias.idxmax() == 2
    assert states(verdict.sentence, "gives A 12 of 12", "No seat is at stake")
    assert not states(verdict.sentence, "C")


@pytest.mark.parametrize("seed", range(5))
def test_level_seats_are_those_of_a_uniform_swing(seed):
    rng = np.random.default_rng(seed)
    totals = rng.gamma([6, 5, 3], 100, (12, 3)).round()
    totals[0, 1] = 0  # where one of the two did not stand, nothing moves
    district, party = np.nonzero(totals)
    table = pd.DataFrame({"district": district, "party": party, "votes": totals[district, party]})
    before, after = (naive.between_two_largest(table, swing)[0] for swing in (0, 1))
    lead, *seats = naive.between_two_largest(table, before / (before - after))
    largest = np.argsort(-totals.sum(axis=0))[:2]
    assert lead == pytest.approx(0, abs=1e-12)
    assert measures.level_seats(totals[None], *largest)[0, largest].tolist() == seats
    assert np.isnan(measures.level_seats(totals[None] * [9, 1, 1], 0, 1)).all()


def test_the_sentence_gives_the_seats_at_level_votes(audit):
    found = audit.overall[0]
    pair = found.parties.nlargest(2, "vote_share")
    said = found.sentence.partition("At level votes")[2]
    for party in pair.itertuples():
        assert states(said, party.party, f"{party.level_seats:g}", f"{party.fair_level_seats:.1f}")


def test_the_sentence_names_an_election_that_has_a_name(audit):
    named = {"the election of 2022": audit.graph.parties}
    found = plans.audit_plans(audit.graph, audit.overall[0].plan, audit.ensemble, elections=named)
    assert "under the votes of the election of 2022" in found.overall[0].sentence
    assert "under the votes" not in audit.overall[0].sentence


def test_a_party_whose_name_is_a_number_does_not_run_into_its_seats():
    town = read_stations(stations(8).rename(columns={"A": "5", "B": "6", "C": "7"}), "567")
    found = plans.audit_plans(town, np.arange(64) // 16, n_plans=100, random_state=0)
    assert re.search(r"gives [\d.]+ of 4 seats to Party \d,", found.overall[0].sentence)
