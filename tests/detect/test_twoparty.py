"""The classical measures, by hand and against GerryChain."""

import math

import numpy as np
import pandas as pd
import pytest

import gerrykern as gk
from gerrykern.detect.twoparty import MEASURES


def election(a, b):
    rows = [(d, p, v) for p, votes in (("A", a), ("B", b)) for d, v in enumerate(votes)]
    return pd.DataFrame(rows, columns=["district", "party", "votes"])


def measures(a, b, party="A"):
    return gk.two_party_measures(election(a, b), party)[MEASURES].iloc[0].tolist()


def test_a_packed_map_by_hand():
    # V = 1/2 and S = 3/4. Won districts average 0.6, and the lost one is at 0.2.
    declination = 2 * (math.atan(0.6 / 0.25) - math.atan(0.2 / 0.75)) / math.pi
    a, b = [600, 600, 600, 200], [400, 400, 400, 800]
    assert measures(a, b) == pytest.approx([0.25, 0.1, 0.25, declination])
    assert measures(a, b, "B") == pytest.approx([-0.25, -0.1, -0.25, -declination])


def test_the_total_share_counts_votes_and_not_districts():
    assert measures([900, 40], [100, 60])[0] == pytest.approx(-2 * (940 / 1100 - 0.5))


def test_sweeps_and_ties():
    assert measures([600, 700], [400, 300]) == pytest.approx([0.2, 0, 0, np.nan], nan_ok=True)
    assert measures([500, 500], [500, 500]) == [0, 0, 0, 0]
    assert measures([500, 600, 400], [500, 400, 600]) == pytest.approx([0, 0, 0, 0])


def test_against_gerrychain_at_equal_turnout():
    metrics = pytest.importorskip("gerrychain.metrics")
    from gerrychain.updaters.election import Election, ElectionResults

    a = np.random.default_rng(0).integers(250, 800, 15)
    counts = {"A": dict(enumerate(a.tolist())), "B": dict(enumerate((1001 - a).tolist()))}
    theirs = ElectionResults(Election("E", ["A", "B"]), counts, range(15))
    expected = [
        f(theirs) for f in (metrics.efficiency_gap, metrics.mean_median, metrics.partisan_bias)
    ]
    assert measures(a, 1001 - a)[:3] == pytest.approx(expected)


def test_they_stand_beside_the_index_only_where_two_parties_dominate(audited, corpus):
    top_two = audited.parties.groupby("election").weight.agg(lambda w: w.nlargest(2).sum())
    elections = audited.elections.set_index("election")
    assert (elections.efficiency_gap.notna() == (top_two >= 0.9)[elections.index]).all()
    amber = gk.two_party_measures(corpus.results, "Alder").set_index("election").efficiency_gap
    sides = elections.measured_for[amber.index].map({"Alder": 1, "Birch": -1})
    assert set(sides) == {1, -1}
    np.testing.assert_allclose(elections.efficiency_gap[amber.index], sides * amber)


def test_an_unknown_party_is_refused():
    with pytest.raises(gk.InputError, match="'C' is not one of the two"):
        measures([5], [4], "C")
