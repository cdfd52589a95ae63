"""Level votes, against moving the votes one step at a time."""

import numpy as np
import pandas as pd
import pytest

import gerrykern as gk
from gerrykern.detect.reasons import level
from tests import naive
from tests.samples import two_way, with_gaps, with_unopposed


@pytest.mark.parametrize("seed", range(12))
def test_level_votes_match_the_naive_swing(seed):
    audit = gk.audit(with_gaps(seed))
    unopposed = audit.results.dropped.set_index("district").party
    table, (found,) = naive.with_walkovers(audit.results.table, unopposed)[0], level.levels(audit)
    real, far = (naive.between_two_largest(table, swing)[0] for swing in (0, 0.25))

    def seats_at(lead):
        return naive.between_two_largest(table, 0.25 * (real - lead) / (real - far))[1:]

    assert found.real_lead == pytest.approx(real)
    assert found.seats == seats_at(0) if far <= 0 else not found.is_known
    even = audit.elections.even_lead.item()
    ends = (2 * real - far, far) if np.isnan(even) else (even + 1e-8, even - 1e-8)
    is_ahead = [first > second for first, second in map(seats_at, ends)]
    assert is_ahead[0] == is_ahead[1] if np.isnan(even) else is_ahead == [True, False]
    (leads,), (lines,) = level.curves(audit)
    for lead, seats in zip(leads[::6], lines.T[::6], strict=True):
        assert (
            np.isnan(seats).all()
            if abs(lead - real) > real - far
            else tuple(seats) == seats_at(lead)
        )


def test_an_election_gets_the_same_even_lead_alone_and_in_a_set():
    tables = [with_gaps(seed, f"E{seed}") for seed in range(5)]
    together = gk.audit(pd.concat(tables)).elections.sort_values("election").even_lead
    np.testing.assert_array_equal(together, [gk.audit(t).elections.even_lead[0] for t in tables])


@pytest.mark.parametrize(
    ("shares", "even_lead", "words"),
    [
        # A leads by 4 points. Its middle district goes when it has lost 10 points of share.
        ([60, 62, 64, 36, 38], -0.16, "A would still have won 3 seats to 2 for B. It could trail"),
        ([75, 70, 45, 44, 41], 0.2, "B would still have won 3 seats to 2 for A. It could trail"),
        ([90, 80, 51, 44, 35], 0.18, "B would have won 3 seats to 2 for A. It could trail"),
        ([70, 60, 46, 40], 0.16, "A and B would each have won 2 seats."),
    ],
)
def test_level_votes_by_hand(shares, even_lead, words):
    audit = gk.audit(two_way(shares))
    assert audit.elections.even_lead.item() == pytest.approx(even_lead)
    if words.endswith("trail"):
        other = "A" if even_lead > 0 else "B"
        words += f" by {100 * abs(even_lead):.0f} points and win as many as {other}."
    assert level.first_sentence(audit) == f"With equal votes, {words}"


def test_no_figure_is_given_beyond_25_points_or_for_parties_that_never_meet():
    apart = pd.concat(
        [
            two_way([60] * 5),
            two_way([70] * 5)
            .replace({"party": {"A": "C", "B": "D"}})
            .assign(district=lambda t: t.district + 5),
        ]
    )
    for table in (two_way([80, 85, 90, 95, 88]), apart):
        audit = gk.audit(table)
        assert np.isnan(audit.elections.even_lead.item())
        assert "too far apart, or meet in too few districts" in level.first_sentence(audit)


def test_the_sentence_owns_its_estimates_and_gaps():
    audit = gk.audit(with_unopposed(with_unopposed(two_way([60, 62, 36, 38, 45]), 2), 1, "Tiny"))
    assert level.first_sentence(audit).endswith(
        "That uses estimates in 2 seats and leaves out 1 seat."
    )


@pytest.mark.parametrize(
    ("file", "election", "seats", "even_lead"),
    [
        ("national", "UK 2010", (254, 307), 0.04),
        ("national", "Malaysia 2013", (78, 144), 0.074),
        ("elsewhere/hungary", "Hungary 2014", (60, 45), -0.029),
    ],
)
def test_real_elections(data, file, election, seats, even_lead):
    results = gk.read_results(data / f"tidy/{file}.csv.gz", where={"election": election})
    (found,) = level.levels(gk.audit(results))
    assert (found.seats, round(found.even_lead, 3)) == (seats, even_lead)
