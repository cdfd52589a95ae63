"""The margin test: its arithmetic, its invariants, and its caveats."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gerrykern as gk
from gerrykern.detect.margin.verdicts import SEAT_PART_COLUMNS
from tests import naive
from tests.facts import states
from tests.samples import two_way, with_unopposed

SEEDS = st.integers(0, 10**6)
SPREAD = np.linspace(30, 70, 20)


def election(seed, districts=(5, 60)):
    """One simulated election, which may be gerrymandered."""
    return gk.datasets.simulate(1, districts, gerrymandered=seed % 2, random_state=seed).results


def by_party(audit):
    return audit.margins.set_index("party").select_dtypes("number").sort_index()


def verdict(table, **options):
    return gk.audit(table, **options).elections.iloc[0]


@pytest.mark.parametrize("seed", range(4))
def test_each_party_matches_the_naive_test(seed):
    table = election(seed).table
    turnout = np.random.default_rng(seed).uniform(0.4, 0.9, 100)[pd.factorize(table.district)[0]]
    table["electorate"] = (table.groupby("district").votes.transform("sum") / turnout).round()
    audit = gk.audit(gk.read_results(table.drop(columns="won"), electorate="electorate"))
    known, parties = gk.MarginTest.built_in().parties_, audit.parties
    assert set(audit.margins.party) == set(parties.query("contested >= 4 & weight >= 0.02").party)
    for row in audit.margins.to_dict("records"):
        expected = naive.margin_figures(table, row["party"])
        expected |= naive.margin_scores(known, expected["lead"], row["contested"], row["seats"])
        closer = naive.edge_residual(table, row["party"])
        expected |= naive.edge_scores(known, expected["lead"], row["contested"], *closer)
        del expected["residual"]
        assert {name: row[name] for name in expected} == pytest.approx(expected, 1e-8, 1e-8)


def test_a_shared_seat_has_no_chance_of_the_same():
    row = gk.audit(two_way([50, 60, 30, 45, 70, 52])).margins.set_index("party").loc["A"]
    expected = naive.margin_scores(gk.MarginTest.built_in().parties_, row.lead, 6, 3.5)
    assert (row.seats, row.prob_same) == (3.5, 0)
    assert row[list(expected)].to_dict() == pytest.approx(expected)


def test_the_verdict_follows_from_the_parties(audited):
    margins, known = audited.margins, gk.MarginTest.built_in().elections_.score
    for row in audited.elections.itertuples():
        own = margins[margins.election == row.election]
        score = np.average(-np.log(np.minimum(own.p_value, own.edge_p_value)), weights=own.weight)
        assert row.p_value == pytest.approx((1 + (known >= score).sum()) / (1 + len(known)), 0.01)
        assert (row.verdict == "unusual") == (row.p_value <= 0.05)
        assert (row.verdict == "cannot tell") == (row.p_value > 0.05 and row.caveat != "")
    assert {"unusual", "ordinary"} <= set(audited.elections.verdict)


def test_a_reference_is_scored_without_each_elections_own_source():
    sources = {n: gk.datasets.simulate(30, random_state=n).results.table for n in range(3)}
    sources = {n: table.assign(election=table.election + f"/{n}") for n, table in sources.items()}
    for corpus in (sources, sources[0]):
        test = gk.MarginTest().fit(corpus)
        known, first = test.parties_, test.elections_.iloc[0]
        own = known[known.election == first.election]
        for row in own.itertuples():
            rows = sources[0][sources[0].election == first.election]
            residual = naive.margin_figures(rows, row.party)["residual"]
            assert row.residual == pytest.approx(residual, abs=1e-6)
            closer = naive.edge_residual(rows, row.party)[0]
            assert row.edge_residual == pytest.approx(closer, abs=1e-6)
        others = known[~known.election.str.endswith("/0")] if corpus is sources else known
        p_values = []
        for row in own.itertuples():
            place = (others, row.lead, row.contested)
            seats = naive.margin_scores(*place, row.seats, without=row.election)
            edge = naive.edge_scores(*place, row.edge_residual, without=row.election)
            p_values.append(min(seats["p_value"], edge["edge_p_value"]))
        score = np.average(-np.log(p_values), weights=own.weight)
        assert first.score == pytest.approx(score, abs=1e-5)


@given(SEEDS)
def test_the_four_parts_add_up_to_the_seats(seed):
    margins = gk.audit(election(seed)).margins
    np.testing.assert_allclose(margins[SEAT_PART_COLUMNS].sum(axis=1), margins.seats, atol=1e-9)
    np.testing.assert_allclose(margins[["prob_fewer", "prob_same", "prob_more"]].sum(axis=1), 1)
    assert margins.eval("edge_low <= 0 <= edge_high & 0 < edge_rank < 1").all()
    assert margins.eval("0 <= usual_low <= usual_seats <= usual_high <= contested").all()


@given(SEEDS, st.integers(2, 1000))
def test_names_order_and_the_unit_of_votes_change_nothing(seed, factor):
    table = election(seed).table.drop(columns="won")
    other = table.sample(frac=1, random_state=seed)
    other = other.assign(
        election="Elsewhere",
        district="Ward " + other.district.str[::-1],
        party=other.party.str[::-1],
        votes=other.votes * factor,
    )
    before, after = gk.audit(table), gk.audit(other)
    pd.testing.assert_frame_equal(
        by_party(before), by_party(after).rename(lambda name: name[::-1]).sort_index(), atol=1e-9
    )
    for column in ("verdict", "p_value"):
        assert before.elections[column].equals(after.elections[column])


@pytest.fixture(scope="module")
def two_party_test():
    rng = np.random.default_rng(0)
    shares = [rng.normal(rng.normal(50, 6), 9, rng.integers(5, 40)).clip(5, 95) for _ in range(150)]
    return gk.MarginTest().fit(pd.concat(two_way(s, f"E{i}") for i, s in enumerate(shares)))


@given(SEEDS)
def test_mirrored_results_give_mirrored_p_values_and_edges(two_party_test, seed):
    rng = np.random.default_rng(seed)
    shares = rng.uniform(20, 80, rng.integers(5, 40)).round(2)
    cast = rng.integers(1, 4, len(shares)) * 100
    one, mirror = (gk.audit(two_way(s, cast=cast)) for s in (shares, 100 - shares))
    swapped = by_party(mirror).rename({"A": "B", "B": "A"}).sort_index()
    pd.testing.assert_frame_equal(by_party(one), swapped, atol=1e-9)
    assert one.elections.p_value.equals(mirror.elections.p_value)
    # A reference of two-party elections is itself symmetric, so there the rivals mirror each other.
    margins = by_party(gk.audit(two_way(shares, cast=cast), margin_test=two_party_test))
    a, b = margins.loc["A"], margins.loc["B"]
    assert (a.lead, a.prob_fewer, a.p_value) == pytest.approx((-b.lead, b.prob_more, b.p_value))
    mirrored = (-b.edge, -b.edge_high, 1 - b.edge_rank)
    assert (a.edge, a.edge_low, a.edge_rank) == pytest.approx(mirrored, abs=1e-5)


def test_company_threads_and_the_indexs_reference_change_nothing(corpus, audited):
    alone = corpus.results.table.query("election == 'Simulated 007'")
    in_a_set = audited.margins.query("election == 'Simulated 007'").reset_index(drop=True)
    for audit in (gk.audit(alone), gk.audit(alone, n_jobs=3), audited.detector.audit(alone)):
        pd.testing.assert_frame_equal(audit.margins, in_a_set, rtol=1e-9, atol=1e-9)
    serial = audited.detector.__class__(n_jobs=1, n_neighbors=20, scale=1.0).fit(corpus.results)
    pd.testing.assert_frame_equal(
        serial.audit(corpus.results).margins, audited.margins, check_exact=True
    )


def test_winning_the_small_districts_shows_as_district_size():
    shares = np.r_[np.linspace(52, 64, 20), np.linspace(36, 48, 20)]
    cast = np.r_[[100] * 20, [300] * 20]
    table = two_way(shares, cast=cast)
    a = gk.audit(table).margins.set_index("party").loc["A"]
    assert (a.seats, a.seats_distribution) == pytest.approx((20, 0))
    assert a.seats_size > 5
    assert np.isnan(a.seats_turnout)
    for electors, cause in ((cast * 200, "seats_apportionment"), ([50_000] * 40, "seats_turnout")):
        rows = table.assign(electorate=np.repeat(electors, 2))
        split = gk.audit(gk.read_results(rows, electorate="electorate")).margins.set_index("party")
        assert split.loc["A", cause] == pytest.approx(a.seats_size)


def test_an_election_of_the_reference_is_known_by_its_figures_and_left_out(corpus, audited):
    test, worst = gk.MarginTest().fit(corpus.results), audited.elections.election[0]
    rows = corpus.results.table.query("election == @worst")
    disguised = rows.assign(
        election="Another name", party="The " + rows.party, votes=rows.votes * 3
    )
    audit = gk.audit(disguised, margin_test=test)
    for row in audit.margins.itertuples():
        expected = naive.margin_scores(test.parties_, row.lead, row.contested, row.seats, worst)
        assert row.p_value == pytest.approx(expected["p_value"])
    assert "of 119 reference elections" in audit.sentence()
    namesake = election(1).table.assign(election=worst)
    assert "of 120 reference elections" in gk.audit(namesake, margin_test=test).sentence()


def of_independents():
    rows = [(d, "Independent", votes) for d in range(20) for votes in (7000, 6000 + d)]
    others = pd.DataFrame(rows, columns=["district", "party", "votes"]).assign(election="Odd")
    return pd.concat([two_way(SPREAD), others])


@pytest.mark.parametrize(
    ("table", "facts"),
    [
        (two_way([55]), ("1 contested district", "needs 5")),
        (two_way([55, 45, 60, 40]), ("4 contested districts", "needs 5")),
        (of_independents(), ("43%", "vote", "scored")),
        (
            with_unopposed(two_way(SPREAD), 6, "Tiny"),
            (6, "26 seats", "not", "used", "unopposed", 6),
        ),
        (two_way(np.linspace(54, 56, 40)), ("A won 40", 40, "more even")),
    ],
    ids=["one district", "four districts", "independents", "unused seats", "even support"],
)
def test_cannot_tell_gives_its_reason(table, facts):
    audit = gk.audit(table)
    caveat = audit.elections.caveat.item()
    assert audit.elections.verdict.item() == "cannot tell"
    assert states(caveat, *facts)
    assert caveat in audit.sentence()


@pytest.mark.parametrize(
    "table",
    [
        two_way([55, 45, 60, 40, 51]),
        with_unopposed(two_way(SPREAD), 5, "Tiny"),
        two_way(np.linspace(48, 78, 20)),
    ],
)
def test_just_short_of_a_caveat_is_ordinary_and_not_cleared(table):
    audit = gk.audit(table)
    assert audit.elections[["verdict", "caveat"]].iloc[0].tolist() == ["ordinary", ""]
    assert "does not clear it" in audit.sentence()


def test_a_caveat_is_shown_beside_an_unusual_verdict():
    packed = two_way(np.r_[np.linspace(52, 56, 16), [15, 18, 20, 22]])
    audit = gk.audit(with_unopposed(packed, 9, "Tiny"))
    row = audit.elections.iloc[0]
    assert (row.verdict, row.gained, row.dropped) == ("unusual", "A", 9)
    assert states(audit.sentence(), "Odd is unusual", "A won 16", 20, "Take care", 9, "29 seats")


def test_a_reference_that_could_accuse_nobody_acquits_nobody():
    small = gk.MarginTest().fit(gk.datasets.simulate(30, random_state=0).results)
    found = verdict(two_way(SPREAD), margin_test=small, alpha=0.01)
    assert found.verdict == "cannot tell"
    assert states(found.caveat, "too little", "comparable", 0.01)


def test_without_enough_elections_the_index_is_empty_and_says_how_to_get_it():
    audit = gk.audit(pd.concat([two_way(SPREAD), two_way(SPREAD + 5, "Other")]))
    assert audit.detector is None
    assert audit.elections[["index", "rank_p_value"]].isna().all().all()
    assert not audit.elections.flagged.any()
    assert audit.elections.warning.str.contains("--reference").all()
    with pytest.raises(gk.InputError, match=r"no election 'Third'.*Odd"):
        audit.sentence("Third")


@pytest.mark.parametrize("option", [{"strata": "all"}, {"alpha": 0}, {"margin_test": "my.gkt"}])
def test_bad_options_are_named_for_one_election_too(option):
    with pytest.raises(gk.InputError, match=next(iter(option))):
        gk.audit(two_way(SPREAD), **option)
