"""Blended votes, and the verdict that needs both ways. The votes are made up."""

import json
from dataclasses import replace

import numpy as np
import pytest

import gerrykern as gk
from gerrykern import plans
from gerrykern.plans import outcomes
from gerrykern.plans.blending import blend
from tests import maps, naive
from tests.facts import states
from tests.graphs import grid, read_stations, stations
from tests.places import FIXTURES

K = 10
SEEDS = pytest.mark.parametrize("seed", range(5))


@pytest.fixture(scope="module")
def town():
    return read_stations(stations())


@pytest.fixture(scope="module")
def fair(town):
    return plans.sample_ensemble(town, K, 1000, 0.1, method="recom", random_state=0)


@pytest.fixture(scope="module")
def neutral(town):
    return plans.sample_plans(town, K, 40, 0.1, 200, method="recom", random_state=1)


def with_candidates(graph, plan, seed=0):
    effects = np.random.default_rng(seed).lognormal(0, 0.4, (K, 3))
    return replace(graph, votes=(graph.votes * effects[plan]).round())


def shares(votes, plan):
    totals = outcomes.district_totals(plan[None], votes)[0]
    return totals / totals.sum(axis=1, keepdims=True)


@SEEDS
def test_blending_follows_its_formulas_and_keeps_both_sets_of_totals(seed):
    city, rng = grid(6, 7, seed), np.random.default_rng(seed)
    plan = rng.permutation(42) % 5
    votes = city.votes * rng.integers(0, 4, (5, 3))[plan]
    blended = blend(votes, city.edges, plan)
    np.testing.assert_allclose(blended, naive.blended_votes(votes, city.edges, plan), atol=1e-6)
    for axis in (0, 1):
        np.testing.assert_allclose(blended.sum(axis=axis), votes.sum(axis=axis), rtol=1e-9)


def test_a_party_without_votes_stays_so_and_one_district_has_no_step():
    city = grid(4, 4)
    votes = city.votes * [1, 1, 0]
    blended = blend(votes, city.edges, np.zeros(16, int))
    assert not blended[:, 2].any()
    np.testing.assert_allclose(blended, votes, atol=0.5)


@SEEDS
@pytest.mark.parametrize("factor", [0, 0.5, 2])
def test_a_local_effect_barely_moves_the_blended_shares(town, neutral, seed, factor):
    plan, votes = neutral[seed], town.votes.copy()
    votes[plan == seed, seed % 2] *= factor
    as_cast = abs(shares(votes, plan) - shares(town.votes, plan)).max()
    before, after = (shares(blend(v, town.edges, plan), plan) for v in (town.votes, votes))
    moved = after - before
    moved -= np.median(moved, axis=0)  # the party keeps its new total, spread over the whole map
    assert as_cast > 0.1 and abs(moved).max() < as_cast / (4 if factor else 8)


@SEEDS
def test_renaming_and_reordering_change_nothing(town, fair, neutral, seed):
    rng, plan = np.random.default_rng(seed), neutral[seed]
    graph = with_candidates(town, plan, seed)
    order, parties = rng.permutation(len(town)), rng.permutation(3)
    moved = replace(
        graph,
        edges=rng.permutation(order.argsort()[graph.edges])[:, ::-1],
        parties=["Zeta", "Eta", "Theta"],
        votes=graph.votes[order][:, parties],
    )
    labels = rng.permutation(list("abcdefghij"))[plan][order]
    one = plans.compare_plan(graph, plan, fair)
    other = plans.compare_plan(moved, labels, replace(fair, plans=fair.plans[:, order]))
    assert other.blended_p_value == pytest.approx(one.blended_p_value)
    assert (other.p_value, other.verdict) == (pytest.approx(one.p_value), one.verdict)


def test_the_blended_p_value_is_the_test_of_the_blended_votes(town, fair, neutral):
    graph = with_candidates(town, neutral[0])
    by_hand = replace(graph, votes=naive.blended_votes(graph.votes, graph.edges, neutral[0]))
    found, right = (plans.compare_plan(each, neutral[0], fair) for each in (graph, by_hand))
    assert found.summary["blended_share"] == right.summary["share"] > found.summary["share"]


def test_candidates_alone_accuse_no_neutral_plan(town, fair, neutral):
    found = [
        plans.compare_plan(with_candidates(town, p, i), p, fair) for i, p in enumerate(neutral)
    ]
    assert np.mean([one.p_value < 0.05 for one in found]) > 0.5
    assert np.mean([one.verdict == "unusual" for one in found]) <= 0.05


@pytest.mark.parametrize(
    ("votes_for", "verdict", "facts"),
    [
        (None, "cannot tell", ["cannot tell", "steps", "if", "--votes-for whole-map"]),
        ("candidates", "cannot tell", ["cannot tell", "steps", "other", "--votes-for whole-map"]),
        ("whole-map", "unusual", ["is unusual", "rests on", "steps", "whole map"]),
    ],
)
def test_what_the_votes_are_for_settles_it(town, fair, neutral, votes_for, verdict, facts):
    graph = with_candidates(town, neutral[0])
    audit = plans.audit_plans(graph, neutral[0], fair, votes_for=votes_for)
    (found,), (one,) = audit.overall, audit.comparisons
    assert found.p_value < 0.05 <= found.blended_p_value
    assert found.verdict == one.verdict == verdict and states(found.sentence, *facts)
    assert ("--votes-for" in one.sentence) == (verdict == "cannot tell")


def test_a_gerrymander_of_smooth_votes_is_unusual_both_ways(town, fair):
    row, column = np.divmod(np.arange(len(town)), 20)
    sloping = replace(town, votes=np.c_[220 + 10 * row, 380 - 10 * row, np.full(400, 50.0)])
    stripes = column // 2  # each has the same small majority
    found = plans.compare_plan(sloping, stripes, fair, votes_for="candidates")
    assert found.verdict == "unusual" and states(found.sentence, "still holds", "blended")


def test_a_party_that_did_not_stand_shows_candidates(town, fair, neutral):
    votes = town.votes.copy()
    strongest = shares(votes, neutral[0])[:, 0].argmax()
    votes[neutral[0] == strongest, 0] = 0
    graph = replace(town, votes=votes, is_whole_map=True)
    found = plans.compare_plan(graph, neutral[0], fair)
    assert (found.votes_for, found.verdict) == ("candidates", "cannot tell")
    assert states(" ".join(found.warnings), f"'{strongest}'", "no votes", "A", "candidates")
    told = plans.compare_plan(graph, neutral[0], fair, votes_for="whole-map")
    assert told.verdict == "unusual" and "--votes-for candidates" in " ".join(told.warnings)
    votes = np.c_[town.votes[:, :2], np.arange(len(town)) < 3]  # too few to be everywhere
    assert (
        plans.compare_plan(replace(graph, votes=votes), neutral[0], fair).votes_for == "whole-map"
    )


def test_only_some_layouts_are_known_to_be_for_the_whole_map(town, tmp_path):
    def read(name):
        return plans.read_precincts(FIXTURES / "plans" / name, parties=["D", "R"])

    zipped, table = maps.daves_zip(tmp_path), maps.rdabase_table()
    plain = table.rename(columns={"DEM_VOTES": "D", "TOTAL_POP": "population"})
    known = [read("base.json"), plans.read_precincts(zipped), grid(2, 2)]
    known += [plans.read_precincts(maps.as_file(table), edges=maps.neighbours())]
    unknown = [town, read("grid.geojson"), read("grid.gpkg")]
    unknown += [plans.read_precincts(maps.as_file(plain), edges=maps.neighbours())]
    assert all(g.is_whole_map for g in known) and not any(g.is_whole_map for g in unknown)
    congress = plans.read_precincts(zipped, parties=["E_22_CONG.Dem", "E_22_CONG.Rep"])
    found = plans.audit_plans(congress, maps.PLAN, tolerance=0.05, n_plans=200, random_state=0)
    assert found.overall[0].votes_for == "candidates"


def test_list_votes_beside_candidates_count_as_cast(town, fair, neutral, cli, tmp_path):
    local = with_candidates(town, neutral[0]).votes
    table = stations(plan=neutral[0], a=local[:, 0], b=local[:, 1], c=local[:, 2])
    table.rename(columns={p: f"{p}1" for p in "abc"}).to_csv(tmp_path / "town.csv", index=False)
    plans.save_ensemble(tmp_path / "fair.gke", town, fair)
    test = ("plans", "test", tmp_path / "town.csv", "--coordinates", "x,y", "--plan", "plan")
    test += ("--election", "List=A,B,C", "--election", "a1,b1,c1", "--format", "json")
    test += ("--ensemble", tmp_path / "fair.gke")

    def rows(*kinds):
        run = cli(*test, *(word for kind in kinds for word in ("--votes-for", kind)))
        return json.loads(run.out)[::3] if run.code == 0 else run.err

    lists, first = rows("List=whole-map")
    assert (lists["votes_for"], first["votes_for"]) == ("whole-map", "unknown")
    assert first["verdict"] == first["overall_verdict"] == "cannot tell"
    assert first["overall_p_value"] < 0.05 < first["overall_blended_p_value"]
    assert rows()[1]["overall_blended_p_value"] != first["overall_blended_p_value"]
    assert rows("whole-map")[1]["overall_verdict"] == "unusual"
    assert [r["votes_for"] for r in rows("a1,b1,c1=candidates", "whole-map")] == [
        "whole-map",
        "candidates",
    ]
    assert states(rows("Lists=whole-map"), "'Lists'", "'List'")
    assert states(rows("list"), "--votes-for", "'whole-map'", "'list'")
    assert states(rows("candidates", "whole-map"), "both")
    with pytest.raises(gk.InputError, match="whole-map"):
        plans.audit_plans(town, neutral[0], fair, votes_for=True)


def test_the_page_has_both_p_values_and_the_steps(town, fair, neutral, tmp_path):
    votes = town.votes.copy()
    votes[neutral[0] == 4, 0] *= 3
    audit = plans.audit_plans(replace(town, votes=votes), neutral[0], fair)
    found = audit.overall[0]
    steps = found.districts["step"] * (1 if found.party == "A" else -1)
    assert steps.idxmax() == 4 and steps.max() > 0.08
    page = gk.report.write_plan_report(audit, tmp_path)[0].read_text(encoding="utf-8")
    assert states(
        page, "As cast", f"{found.p_value:.2g}", "Blended", f"{found.blended_p_value:.2g}"
    )
    assert f"coloured by the step in the share of {found.party}" in page


def test_every_main_party_that_did_not_stand_is_named(town, fair, neutral):
    votes = town.votes.copy()
    votes[neutral[0] == 1, 0] = votes[neutral[0] == 2, 1] = 0
    warnings = plans.compare_plan(replace(town, votes=votes), neutral[0], fair).warnings
    for district, party in (("'1'", "A"), ("'2'", "B")):
        assert any(states(warning, district, f"no votes for {party}") for warning in warnings)
