"""What a verdict's sentence says, and of whom."""

import re

import numpy as np
import pandas as pd
import pytest

import gerrykern as gk
from gerrykern.detect import wording
from gerrykern.detect.margin.sentences import MISSED
from gerrykern.detect.reasons.sentences import reason
from tests.detect.claims import Claims
from tests.facts import states
from tests.samples import two_way, with_gaps, with_unopposed


@pytest.fixture(scope="module")
def audit_of_many(corpus):
    tables = [with_gaps(seed, f"Gaps {seed}") for seed in range(200)]
    return gk.audit(pd.concat([*tables, corpus.results.table.drop(columns="won")]), index=False)


@pytest.fixture(scope="module")
def many(audit_of_many):
    audit = audit_of_many
    parties = dict(list(audit.margins.set_index("party").groupby("election")))
    rows = wording.ranked(audit).dropna(subset="p_value").itertuples()
    return [(row, parties[row.election]) for row in rows]


def first_named(sentence):
    return re.search(r": (.+?) (won|has a lasting|would win) ", sentence)[1]


def test_a_map_that_would_survive_a_bad_year_is_told_by_its_edge():
    audit = gk.audit(two_way([*np.linspace(60, 66, 12), 22, 25, 28, 30]))
    a = audit.margins.set_index("party").loc["A"]
    assert a.edge_p_value < a.p_value
    assert first_named(audit.sentence()) == "A"
    assert states(
        audit.sentence(), "Odd is unusual", "edge", f"{round(a.edge, 1):g} seats", "won 12", 16
    )


def test_a_map_of_thin_wins_is_told_by_its_seats():
    audit = gk.audit(two_way([*[50.3] * 22, *np.linspace(30, 45, 9), *np.linspace(55, 70, 9)]))
    assert states(audit.sentence(), "Odd is unusual", "A won 31", 40)
    assert not states(audit.sentence(), "edge")


def test_where_nothing_stands_out_it_is_about_the_largest_party(many):
    quiet = [each for each in many if each[0].verdict == "ordinary" and each[0].p_value > 0.2]
    assert len(quiet) > 100
    for row, parties in quiet:
        assert first_named(row.sentence) == parties.weight.idxmax()
        assert not states(row.sentence, "leans")
        assert not states(row.sentence, "lasting")


def test_an_ordinary_election_leans_up_to_a_fifth_and_says_to_whom(many):
    sides = set()
    for row, parties in many:
        leans = row.verdict == "ordinary" and row.p_value <= 0.2
        assert ("it leans" in row.sentence) == leans
        if leans:
            party = parties.loc[name := first_named(row.sentence)]
            by_edge = bool(re.search(f"{name} (has a lasting|would win)", row.sentence))
            is_up = party.edge > 0 if by_edge else party.seats > party.usual_seats
            assert f"it leans {'towards' if is_up else 'against'} {name}:" in row.sentence
            assert party.seats >= party.usual_low if is_up else party.seats <= party.usual_high
            assert party.edge_p_value < party.p_value or not by_edge
            sides.add((is_up, by_edge))
    assert len(sides) >= 3


def test_every_sentence_agrees_with_its_figures(audit_of_many):
    claims = Claims(audit_of_many)
    assert claims.faults == []
    assert len(claims.checked) >= 15, "a pattern no longer finds its claim"


@pytest.mark.parametrize("name", ["national", "subnational", "us-house", "elsewhere"])
def test_every_sentence_on_a_real_election_agrees_with_its_figures(data, name):
    files = sorted(data.glob(f"tidy/{name}.csv.gz")) or sorted(data.glob(f"tidy/{name}/*.csv.gz"))
    audit = gk.audit(files, index=False)
    claims = Claims(audit)
    assert claims.faults == []
    assert claims.checked["has shares"] == len(audit.elections)


def test_every_estimate_is_owned(many):
    for row, _ in many:
        assert (f"estimated in {row.estimated} seat" in row.sentence) == (row.estimated > 0)


def test_the_miss_rate_stands_beside_the_verdict_and_not_in_it(cli, tmp_path):
    two_way(np.linspace(30, 70, 20)).to_csv(tmp_path / "fair.csv", index=False)
    audit = gk.audit(tmp_path / "fair.csv")
    assert not states(audit.sentence(), f"{MISSED:.0%}")
    terminal = " ".join(cli("audit", tmp_path / "fair.csv").out.split())
    for text in (terminal, audit._repr_html_()):
        assert text.count(f"This test misses {MISSED:.0%}") == text.count("honest count") == 1


def test_the_measured_share_is_not_claimed_for_other_settings():
    text = wording.not_cleared(gk.audit(two_way(np.linspace(30, 70, 20)), alpha=0.1))
    assert states(text, "default settings", "misses", f"{MISSED:.0%}")


def test_the_shares_are_of_the_whole_election_and_not_of_where_each_stood():
    """A stands in 6 of 10 districts and B in all. C takes A's place in the other 4."""
    table = two_way([60] * 6 + [30] * 4)
    table.loc[(table.party == "A") & (table.district >= 6), "party"] = "C"
    audit = gk.audit(table)
    assert states(audit.sentence(), "B won 4 seats", "40.0%", "52.0%", "A won 6", "60.0%", "36.0%")
    cells = pd.DataFrame(wording.party_cells(audit)).set_index("Party")
    assert cells.loc["A", ["Vote", "Seats", "Districts", "Vote there"]].tolist() == [
        *("36.0%", "6 (60.0%)", "6", "60.0%")
    ]


def test_shares_that_leave_out_unopposed_seats_votes_say_so():
    table = two_way([58, 60, 62, 36, 38])
    assert not states(gk.audit(table).sentence(), "in contested seats")
    sentence = gk.audit(with_unopposed(table, 3)).sentence()
    assert states(sentence, "A won 6 seats", "75.0%", "50.8% of the vote in contested seats")


@pytest.mark.parametrize(("n", "is_large"), [(3, True), (1, False)])
def test_a_large_bloc_of_independents_is_mentioned(n, is_large):
    table = two_way(np.linspace(30, 70, 20))
    table.loc[(table.party == "B") & (table.district < n), "party"] = "Independent"
    sentence = gk.audit(table).sentence()
    assert states(sentence, "Independents") == is_large
    assert states(sentence, "Independents", "won 3 seats", "15.0%", "10.2%") == is_large


@pytest.mark.parametrize(
    ("shares", "finding", "outcome"),
    [
        ([48, 47, 46, 46, 25, 25], ("A would win", "more"), "gained nothing"),
        ([19, 21, 21, 42, 44, 44], ("B would win", "fewer"), "lost nothing"),
    ],
)
def test_a_party_that_won_nothing_has_not_gained(shares, finding, outcome):
    audit = gk.audit(two_way(shares))
    row, a = wording.ranked(audit).iloc[0], audit.margins.set_index("party").loc["A"]
    assert (a.seats, a.edge > a.edge_high, row.gained) == (0, True, "")
    assert states(row.sentence, "unusual", *finding, "closer election", outcome)
    assert states(row.gain, "No scored party", *finding)
    assert states(reason(audit), "halved", "could expect", "similar parties")


def test_where_the_winner_is_not_scored_the_table_says_what_was_found():
    table = two_way([47, 47, 46.5, 66])
    table.loc[(table.party == "B") & (table.district == 3), "party"] = "C"
    row = wording.ranked(gk.audit(table)).iloc[0]
    assert (row.verdict, row.gained) == ("unusual", "")
    assert states(row.gain, "No scored party", "A has a handicap")


@pytest.mark.parametrize(("n_lost", "verdict"), [(20, "unusual"), (21, "cannot tell")])
def test_with_most_seats_unused_the_test_cannot_tell_whatever_p_is(n_lost, verdict):
    lost = two_way([50] * n_lost).assign(votes=[np.nan, 5000] * n_lost)
    table = pd.concat([two_way([55] * 15 + [20] * 5), lost.assign(district=lost.district + 100)])
    audit = gk.audit(table, drop_incomplete=True)
    assert audit.elections.p_value.item() < 0.01
    assert audit.elections.verdict.item() == verdict
    assert states(audit.sentence(), f"{n_lost} of its {20 + n_lost} seats")
    assert states(audit.sentence(), "In the 20 seats used")


def test_a_party_whose_name_is_a_number_is_not_read_as_a_count():
    table = two_way([58, 60, 62, 64] * 4 + [36, 38, 40, 42] * 2, cast=[100] * 16 + [300] * 8)
    audit = gk.audit(table.replace({"party": {"A": "5", "B": "List 7"}}))
    assert states(audit.sentence(), "Party 5 won 16")
    assert states(reason(audit), "seats to Party 5")
    assert Claims(audit).faults == []


def test_ceylon_1970_connecticut_2014_and_nevada_2024(data):
    ceylon = gk.audit(data / "raw/sri-lanka/general-election-1970.json", official=[87, 17])
    assert states(ceylon.sentence(), "SLFP won 87 seats", "36.5%", "UNP won 17 seats", "36.1%")
    rows = wording.ranked(gk.audit(data / "tidy/us-house.csv.gz", index=False))
    rows = rows.set_index("election")
    assert states(rows.sentence["CT 2014"], "unusual", "REPUBLICAN", "gained nothing")
    assert states(rows.gain["NV 2024"], "No scored party", "REPUBLICAN", "handicap")


def test_hungary_singapore_and_canada(data):
    hungary, singapore = (
        gk.audit(data / f"tidy/elsewhere/{n}.csv.gz") for n in ("hungary", "singapore")
    )
    assert states(hungary.sentence("Hungary 2018"), "FIDESZ-KDNP won 91", 106)
    assert (
        "People's Action"
        not in wording.ranked(singapore).set_index("election").gain["Singapore 2001"]
    )
    canada = gk.audit(data / "raw/canada-2021/table_tableau12.csv")
    assert canada.elections.verdict.item() == "ordinary"
    assert "leans towards Liberal" in canada.sentence()
