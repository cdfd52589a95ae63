"""What an election is compared with, and which of its districts count."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import gerrykern as gk
from gerrykern.detect.margin.caveats import _is_too_even
from gerrykern.detect.margin.twins import KnownElections, fingerprint
from gerrykern.detect.ranks import rank_among
from gerrykern.detect.twoparty import MEASURES
from tests.samples import two_way


def test_a_tie_counts_as_no_less_unusual_and_an_election_never_counts_itself():
    known = np.array([0.3, 0.1, 0.3, 0.5])
    found = rank_among(known, np.array([0.3, 0.3, 0.0]), np.array([-1, 0, -1]))
    assert [each.tolist() for each in found] == [[3, 2, 0], [4, 3, 4], [4 / 5, 3 / 4, 1 / 5]]


def test_an_election_of_another_size_is_no_twin_however_like_its_figures():
    first, second = np.random.default_rng(0).uniform(1000, 2000, (2, 10))

    def repeated(n):
        return fingerprint(np.zeros(10 * n, int), np.tile(first, n), np.tile(second, n))

    known = KnownElections(pd.DataFrame(repeated(1)))
    assert [known.twins(repeated(n)).item() for n in (1, 2)] == [0, -1]


@pytest.mark.parametrize("party", ["A", "B"])
def test_the_two_party_measures_take_only_districts_where_both_stood(party):
    both = two_way([60, 60, 60, 20, 45])
    more = pd.DataFrame(
        {"election": "Odd", "district": 9, "party": [party, "C"], "votes": [9000, 900]}
    )
    found, expected = (gk.two_party_measures(t, "A") for t in (pd.concat([both, more]), both))
    assert found.districts.item() == 5
    pd.testing.assert_frame_equal(found[MEASURES], expected[MEASURES])


def test_an_elections_own_even_support_does_not_make_it_usual():
    parties = {
        "number": range(100),
        "contested": 20,
        "weight": 0.5,
        "spread": np.linspace(0.1, 0.3, 100),
    }
    table = SimpleNamespace(parties=pd.DataFrame(parties))
    found = _is_too_even(np.full(2, 0.1), np.full(2, 20), np.array([0, -1]), table)
    assert found.tolist() == [True, False]
