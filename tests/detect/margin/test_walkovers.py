"""Estimates for seats with no real contest: the rule, its invariants, and who may see them."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gerrykern as gk
from gerrykern.detect.margin import figures
from gerrykern.detect.margin.normal import normal_cdf, quick_normal_cdf
from gerrykern.detect.margin.verdicts import SEAT_PART_COLUMNS
from gerrykern.detect.margin.walkovers import NO_WALKOVERS
from tests import naive
from tests.facts import states
from tests.samples import two_way, with_gaps, with_unopposed

SEEDS = st.integers(0, 10**6)
SPREAD = np.linspace(30, 70, 20)


def by_party(audit):
    return audit.margins.set_index("party").select_dtypes("number").sort_index()


def filled(results, shift=0.0):
    return naive.with_walkovers(results.table, results.dropped.set_index("district").party, shift)


def beside_minor(table, share, party="A"):
    """The same election with a district in which one main party met only a tiny one."""
    rows = {"district": "minor", "party": [party, "Tiny"], "votes": [share, 300 - share]}
    return pd.concat([table, pd.DataFrame(rows).assign(election="Odd")])


def test_the_quick_normal_cdf_is_the_exact_one():
    z = np.r_[np.random.default_rng(0).normal(0, 3, 10_000), -1e9, -8, 0, 8, 1e9]
    np.testing.assert_allclose(quick_normal_cdf(z), normal_cdf(z), rtol=0, atol=1e-10)


@pytest.mark.parametrize("seed", range(8))
def test_each_party_matches_the_naive_estimates(seed):
    audit, known = gk.audit(with_gaps(seed)), gk.MarginTest.built_in().parties_
    table, n = filled(audit.results)
    assert audit.elections.estimated.item() == n > 0
    for row in audit.margins.to_dict("records"):
        expected = naive.margin_figures(table, row["party"])
        closer = naive.edge_residual(table, row["party"])
        expected |= naive.edge_scores(known, expected["lead"], row["contested"], *closer)
        expected["weight"] = table.votes[table.party == row["party"]].sum() / table.votes.sum()
        del expected["residual"]
        assert {name: row[name] for name in expected} == pytest.approx(expected, 1e-7, 1e-7, True)


@pytest.mark.parametrize("seed", range(6))
def test_the_other_estimates_are_judged_as_if_they_were_the_votes(seed, monkeypatch):
    audit = gk.audit(with_gaps(seed))
    found = audit.workings.verdicts.elections.iloc[0]
    # With estimates as its votes, a party may cease to be a main one and leave new walkovers.
    monkeypatch.setattr(figures, "find_walkovers", lambda *_: NO_WALKOVERS)
    for shift, p_value in ((-0.05, found.p_narrower), (0, found.p_value), (0.05, found.p_wider)):
        table = filled(audit.results, shift)[0][["district", "party", "votes"]]
        again = gk.audit(table.assign(votes=(1e6 * table.votes).round()))
        assert again.elections.p_value.item() == p_value


@given(SEEDS)
def test_with_no_walkover_nothing_is_estimated(seed):
    rng = np.random.default_rng(seed)
    results = gk.read_results(two_way(rng.uniform(5, 95, rng.integers(5, 40)).round(2)))
    new, old = (gk.audit(results, margin_test=gk.MarginTest.built_in(v)) for v in (3, 2))
    assert not new.elections.estimated.any()
    assert not new.margins.estimated.any()
    assert "estimate" not in new.sentence()
    own = ["party", "contested", "seats", "weight", "lead", "spread", *SEAT_PART_COLUMNS]
    pd.testing.assert_frame_equal(new.margins[own], old.margins[own], check_exact=True)


@given(SEEDS, st.integers(2, 1000))
def test_names_order_and_the_unit_of_votes_change_no_estimate(seed, factor):
    table, names = with_gaps(seed), dict(zip("ABCD", "zyxw", strict=True))
    other = table.sample(frac=1, random_state=seed)
    other = other.assign(
        election="Elsewhere",
        district=other.district.str[::-1],
        party=other.party.map(names),
        votes=other.votes * factor,
    )
    before, after = gk.audit(table), gk.audit(other)
    renamed = by_party(before).rename(names).sort_index()
    pd.testing.assert_frame_equal(renamed, by_party(after), atol=1e-9, check_index_type=False)
    same = ["verdict", "p_value", "estimated", "even_lead"]
    pd.testing.assert_frame_equal(before.elections[same], after.elections[same], atol=1e-9)


@given(SEEDS, st.integers(0, 9), st.integers(0, 9))
def test_mirrored_walkovers_give_mirrored_edges(seed, ours, theirs):
    shares = np.random.default_rng(seed).uniform(25, 75, 12).round(2)
    one, mirror = (
        gk.audit(with_unopposed(with_unopposed(two_way(s), a), b, "B"))
        for s, a, b in ((shares, ours, theirs), (100 - shares, theirs, ours))
    )
    swapped = by_party(mirror).rename({"A": "B", "B": "A"}).sort_index()
    pd.testing.assert_frame_equal(by_party(one), swapped, atol=1e-9)
    assert one.elections.estimated.item() == ours + theirs


def test_an_election_gets_the_same_estimates_alone_and_in_a_set():
    tables = [with_gaps(seed, f"E{seed}") for seed in range(6)] + [two_way(SPREAD)]
    together = gk.audit(pd.concat(tables))
    for table in tables:
        alone, name = gk.audit(table), table.election[0]
        own = together.margins[together.margins.election == name].reset_index(drop=True)
        pd.testing.assert_frame_equal(alone.margins, own, check_exact=True)
        assert alone.sentence() == together.sentence(name)


def test_only_the_margin_test_sees_estimates():
    table = pd.concat([with_gaps(seed, f"E{seed}") for seed in range(12)])
    new, old = (gk.audit(table, margin_test=gk.MarginTest.built_in(v)) for v in (3, 2))
    assert new.elections.estimated.sum() > 12
    pd.testing.assert_frame_equal(new.results.table, old.results.table, check_exact=True)
    pd.testing.assert_frame_equal(new.parties, old.parties, check_exact=True)
    kept = [*new.elections.columns[:12], "dropped", "dropped_why"]
    pd.testing.assert_frame_equal(new.elections[kept], old.elections[kept], check_exact=True)


@pytest.mark.parametrize(
    ("table", "estimated"),
    [
        (with_unopposed(two_way([55, 45, 60]), 2), 2),
        (with_unopposed(two_way([55, 45]), 2), 0),  # too few real contests
        (with_unopposed(two_way(SPREAD), 2, "Tiny"), 0),
        (with_unopposed(two_way(SPREAD), 2, "Independent"), 0),
        (with_unopposed(two_way([95, 92, 96, 94]), 2), 0),  # no other main party
        (beside_minor(two_way(SPREAD), 200), 1),
        (beside_minor(two_way(SPREAD), 199), 0),
        (two_way([*SPREAD, 99]), 0),  # both main parties stood
    ],
)
def test_which_seats_are_estimated(table, estimated):
    assert gk.audit(table).elections.estimated.item() == estimated


def test_estimated_seats_count_towards_the_five_and_lift_the_caveat_on_dropped_seats():
    audit = gk.audit(with_unopposed(with_unopposed(two_way([55, 45, 60]), 1), 1, "B"))
    row = audit.elections.iloc[0]
    assert (row.verdict, row.districts, row.dropped, row.estimated) == ("ordinary", 3, 2, 2)
    assert states(audit.sentence(), "estimated", "2 seats")


def test_seats_that_are_not_estimated_keep_their_caveat():
    table = with_unopposed(with_unopposed(two_way(SPREAD), 4), 7, "Tiny")
    assert states(gk.audit(table).sentence(), 7, "31 seats", "not", "used", "unopposed", 7)


@pytest.mark.parametrize(("each", "hangs"), [(6, False), (7, True)])
def test_over_two_thirds_estimated_is_a_caveat(each, hangs):
    table = two_way([35, 42, 48, 52, 58, 65])
    row = gk.audit(with_unopposed(with_unopposed(table, each), each, "B")).elections.iloc[0]
    assert ("over two thirds" in row.caveat) == hangs == (row.verdict == "cannot tell")


def test_the_verdict_says_when_other_estimates_would_change_it():
    tables = [
        with_unopposed(two_way(np.linspace(48, top, 22), f"{top} {n}"), n, "B")
        for top in range(54, 72)
        for n in range(2, 12)
    ]
    found = gk.audit(pd.concat(tables)).workings.verdicts.elections
    differs = (found[["p_value", "p_narrower", "p_wider"]] <= 0.05).nunique(axis=1) > 1
    assert (found.caveat.str.contains("hangs on estimates, and") == differs).all()
    assert set(found.verdict[differs]) == {"unusual", "cannot tell"}
    assert not differs.all()


def test_packing_behind_unopposed_seats_is_seen():
    table = with_unopposed(two_way(np.linspace(53, 60, 24)), 9, "B")
    new, old = (gk.audit(table, margin_test=gk.MarginTest.built_in(v)) for v in (3, 2))
    assert new.elections[["verdict", "gained"]].iloc[0].tolist() == ["unusual", "A"]
    assert old.elections.verdict.item() == "cannot tell"


def test_an_unopposed_seat_does_not_empty_the_split_by_electorates():
    table = with_unopposed(two_way(SPREAD), 2).assign(electors=20_000)
    assert gk.audit(table).margins.seats_apportionment.tolist() == pytest.approx([0, 0])
