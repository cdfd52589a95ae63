"""Level votes, against moving the votes one step at a time."""

import numpy as np
import pandas as pd
import pytest

import gerrykern as gk
from gerrykern.detect.reasons import level
from tests import naive
from tests.facts import states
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
    ("shares", "even_lead", "facts"),
    [
        # A leads by 4 points. Its middle district goes when it has lost 10 points of share.
        ([60, 62, 64, 36, 38], -0.16, ("A", "still", "3 seats", 2, "B", "trail", "16 points", "B")),
        ([75, 70, 45, 44, 41], 0.2, ("B", "still", "3 seats", 2, "A", "trail", "20 points", "A")),
        ([90, 80, 51, 44, 35], 0.18, ("B", "3 seats", 2, "A", "trail", "18 points", "A")),
        ([70, 60, 46, 40], 0.16, ("A", "B", "each", "2 seats")),
    ],
)
def test_level_votes_by_hand(shares, even_lead, facts):
    audit = gk.audit(two_way(shares))
    sentence = level.first_sentence(audit)
    assert audit.elections.even_lead.item() == pytest.approx(even_lead)
    assert states(sentence, "equal votes", *facts)
    for word in ("still", "trail"):
        assert states(sentence, word) == (word in facts)


def test_a_whole_sentence_on_level_votes():
    assert level.first_sentence(gk.audit(two_way([60, 62, 64, 36, 38]))) == (
        "With equal votes, A would still have won 3 seats to 2 for B. It could trail by 16 points "
        "and win as many as B."
    )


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
        assert states(level.first_sentence(audit), "too far apart", "too few districts")


def test_the_sentence_owns_its_estimates_and_gaps():
    audit = gk.audit(with_unopposed(with_unopposed(two_way([60, 62, 36, 38, 45]), 2), 1, "Tiny"))
    assert states(level.first_sentence(audit), "estimates", "2 seats", "leaves out", "1 seat")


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
