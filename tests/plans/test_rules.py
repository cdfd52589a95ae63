"""Fair plans that follow the tested plan's counties and minority districts, within a time limit."""

import itertools
import time
from dataclasses import replace

import numpy as np
import pytest

import gerrykern as gk
from gerrykern import plans
from gerrykern.plans import outcomes
from gerrykern.plans.graph import Group
from gerrykern.plans.sampling import compact, request, running, uniform
from tests import maps, naive
from tests.facts import states
from tests.graphs import grid
from tests.places import FIXTURES
from tests.plans.test_compact import METHODS, distance, tree_weights, with_counties


@pytest.fixture(scope="module")
def state():
    return plans.read_precincts(maps.rdabase_table(), edges=maps.neighbours())


def mean_splits(ensemble):
    return outcomes.split_counties(maps.COUNTY, ensemble.plans).mean()


def over_half(plan):
    return sum(maps.BLACK[plan == d].mean() > 40 for d in range(4))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("splits", [3, 6])
def test_the_plans_split_about_as_many_counties_as_asked(state, method, splits):
    options = {"counties": "county", "split_counties": splits, "random_state": 0}
    fair = plans.sample_ensemble(state, 4, 400, 0.05, method=method, **options)
    assert mean_splits(fair) == pytest.approx(splits, abs=0.7)


def test_a_test_aims_at_its_plans_own_splits(state):
    def drawn(graph, **options):
        options |= {"tolerance": 0.05, "effective_n": 100, "random_state": 0}
        return plans.audit_plans(graph, maps.PLAN, **options).ensemble

    released = replace(state, keeps_counties=False)
    for aimed in (drawn(state), drawn(released, counties="county")):
        assert aimed.split_counties == 2 and mean_splits(aimed) == pytest.approx(2, abs=0.7)
    for free in (drawn(released), drawn(state, ignore_counties=True)):
        assert free.counties is None and mean_splits(free) > 7
    assert mean_splits(drawn(state, split_counties=0)) < 1


def test_recom_lets_counties_go_as_kruskal_would():
    county = np.array([0, 1, 1, 0, 0, 1])
    city, rng = with_counties(grid(2, 3), county), np.random.default_rng(0)
    asked = request.Request(city, 2, 0.4, "recom", "county")
    starts = request.chain_starts(asked, asked.checked_map(), 1, 0, 1, np.inf)
    (chain,) = request.tree_chains(asked, asked.checked_map(), starts)
    chain.hold_counties(rng.uniform(0.2, 0.4))
    drawn = np.empty((100_000, 6), np.int32)
    compact.draw([chain], [drawn], 0, 1, 1, lambda _: None)
    every, chances, edges = [], [], list(map(tuple, city.edges.tolist()))
    for held in itertools.product([False, True], repeat=2):
        light = [(a, b) for a, b in edges if county[a] == county[b] and held[county[a]]]
        kinds = map(itertools.permutations, (light, [e for e in edges if e not in light]))
        orders = (first + last for first, last in itertools.product(*kinds))
        own = [plan for order in orders if (plan := naive.recom_split(city.population, order, 0.4))]
        every += own
        chances += [np.where(held, chain.chain.held, 1 - chain.chain.held).prod() / len(own)] * len(
            own
        )
    assert distance(drawn, np.array(every), np.array(chances)) < 2


@pytest.mark.parametrize("rules", [[("G", 0.5, 2)], [("G", 0.45, 1), ("H", 0.55, 1)]])
def test_the_reversible_chain_is_exact_under_quotas(rules):
    city, rng = grid(3, 4), np.random.default_rng(1)
    members = {name: (city.population * rng.uniform(0.1, 0.9, 12)).round() for name in "GH"}
    groups = {name: Group(np.c_[own, city.population], "all") for name, own in members.items()}
    every = naive.all_plans(city.population, city.edges, 3, 0.5)

    def meets(plan, group, share, districts):
        shares = [
            members[group][plan == d].sum() / city.population[plan == d].sum() for d in range(3)
        ]
        return sum(own > share for own in shares) >= districts

    allowed = np.array([plan for plan in every if all(meets(plan, *rule) for rule in rules)])
    assert 20 < len(allowed) < 0.8 * len(every)
    options = {"method": "reversible", "minority_districts": rules, "random_state": 0}
    drawn = plans.sample_plans(replace(city, groups=groups), 3, 40_000, 0.5, 40, **options)
    assert distance(drawn, allowed, tree_weights(city, allowed, np.ones(len(city.edges)))) < 1.3


def test_a_test_keeps_its_plans_minority_districts(state):
    options = {"tolerance": 0.05, "effective_n": 100, "ignore_counties": True, "random_state": 0}
    free = plans.audit_plans(state, maps.PLAN, **options)
    kept = plans.audit_plans(state, maps.PLAN, minority_districts={"Black": 0.5}, **options)
    assert {*map(over_half, free.ensemble.plans)} == {0, 1}
    assert {*map(over_half, kept.ensemble.plans)} == {1}
    assert states(kept.ensemble.kind, "at least", "1 district", "50%", "Black")
    largest = [max(maps.BLACK[p == d].mean() / 80 for d in range(4)) for p in free.ensemble.plans]
    top = free.table("groups").iloc[-1]
    assert (top.district, top.share) == ("0", 0.6)
    assert top.fair_median == pytest.approx(np.median(largest))
    none = plans.audit_plans(state, maps.PLAN, minority_districts={"Black": 0.9}, **options)
    assert "asks nothing" in " ".join(none.notes) and not none.ensemble.minority_districts


def test_an_unusual_plan_is_warned_of_majorities_that_fair_plans_lack(state):
    lead = np.array([3, -3, -3, 3])[maps.PLAN]
    graph = replace(state, votes=30.0 + np.c_[lead, -lead])
    options = {"tolerance": 0.05, "effective_n": 200, "ignore_counties": True, "random_state": 0}
    for rule in ({}, {"Black": 0.5}):
        found = plans.audit_plans(graph, maps.PLAN, minority_districts=rule, **options).overall[0]
        assert found.verdict == "unusual"
        assert ("--minority-districts Black=0.5" in " ".join(found.warnings)) != bool(rule)


def test_a_rule_that_no_search_meets_starts_from_the_tested_plan(state, monkeypatch):
    monkeypatch.setattr(request, "_TEMPERATURES", [])
    options = {"minority_districts": {"Black": 0.59}, "n_plans": 40, "random_state": 0}
    with pytest.warns(plans.MixingWarning) as raised:
        plans.audit_plans(state, maps.PLAN, tolerance=0.01, **options)
    assert any(states(str(each.message), "minority districts", "tested plan") for each in raised)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"minority_districts": [("Black", 0.5, 3)]}, r"no plan.*\b3 districts.* 50% Black"),
        ({"minority_districts": [("Asian", 0.5, 1)]}, "'Asian'.*--groups"),
        ({"minority_districts": [("Black", 50, 1)]}, "such as 0.5"),
        ({"minority_districts": [("Black", 0.5, 1)], "method": "uniform"}, "Uniform.*minority"),
        ({"minority_districts": [("Black", 0.5, 5)]}, r"\b4 districts.*\b5 districts"),
        ({"split_counties": 3}, "needs --counties"),
    ],
)
def test_bad_rules(state, options, message):
    with pytest.raises(gk.InputError, match=message):
        plans.sample_plans(state, 4, 8, **{"method": "recom"} | options)


def test_the_rules_are_saved_and_version_2_opens(state, tmp_path):
    fair = plans.load_ensemble(FIXTURES / "version-2.gke", state)
    assert (fair.split_counties, fair.minority_districts) == (3, (("Black", 0.5, 1),))
    assert {*map(over_half, fair.plans)} == {1}
    plans.save_ensemble(tmp_path / "again.gke", state, fair)
    assert plans.load_ensemble(tmp_path / "again.gke", state).kind == fair.kind


@pytest.fixture
def clock(monkeypatch):
    """Gains a tenth of a second whenever it is read, so that nothing is really timed."""
    readings = itertools.count()
    monkeypatch.setattr(time, "monotonic", lambda: next(readings) / 10)


def test_the_time_limit_stops_the_search_for_a_first_plan(clock):
    city = plans.simulate_city(100, random_state=0).graph
    city = replace(city, population=np.random.default_rng(0).uniform(50, 150, 100))
    with pytest.raises(gk.InputError, match=r"Time ran out.*\b10 .*districts.*--time-limit"):
        plans.audit_plans(city, np.arange(100) // 10, tolerance=1e-7, time_limit=3, random_state=0)
    assert time.monotonic() < 3 + 2


@pytest.mark.parametrize(
    "options", [{"effective_n": 1e9}, {"n_plans": 9999, "thin": 999}, {"method": "uniform"}]
)
@pytest.mark.filterwarnings("ignore::gerrykern.plans.MixingWarning")
def test_the_time_limit_stops_the_chains(state, clock, options, monkeypatch):
    for sampler in (compact, uniform):
        monkeypatch.setattr(sampler, "_WORK_PER_CALL", 5000)
    found = plans.audit_plans(
        state, maps.PLAN, tolerance=0.2, time_limit=12, n_jobs=1, random_state=0, **options
    )
    assert time.monotonic() < 12 + 5 and "Time ran out" in " ".join(found.notes)


@pytest.mark.parametrize(("method", "splits"), [("recom", 0), ("recom", 9), ("reversible", 2)])
def test_only_firm_recom_chains_are_shaken_when_stuck(state, method, splits, monkeypatch):
    asked = request.Request(state, 4, 0.05, method, "county", splits)
    run, firmness, hold = running.Run(asked, None, 0, 1), [], compact.TreeChain.hold_counties
    monkeypatch.setattr(
        compact.TreeChain, "hold_counties", lambda chain, f: (firmness.append(f), hold(chain, f))
    )
    checks = iter([(1.5, 30), (1.5, 30), (1.0, 100)])
    fair = run.until(100, lambda *_: next(checks))
    is_shaken = (method, splits) == ("recom", 0)
    assert bool(firmness) == is_shaken == (len(fair.plans) == 4 * 64)
    if is_shaken:
        assert min(firmness) == 0 and mean_splits(fair) < 1
