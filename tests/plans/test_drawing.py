"""Drawn plans, and the ensemble test that catches them."""

import itertools
from types import SimpleNamespace

import numpy as np
import pytest

import gerrykern as gk
from gerrykern import plans
from gerrykern.plans.drawing import search
from gerrykern.plans.drawing.search import merge_precincts
from gerrykern.plans.sampling.partition import feasible_districts
from gerrykern.plans.sampling.problem import make_map
from tests import naive
from tests.graphs import grid


def seats_of(city, plan, column, margin=0):
    totals = [city.votes[plan == d].sum(axis=0) for d in set(plan)]
    leads = [(t[column] - np.delete(t, column).max(), t.sum()) for t in totals]
    return sum(lead > 0 and lead >= margin * cast for lead, cast in leads)


@pytest.mark.parametrize("seed", range(5))
def test_the_optimum_is_that_of_brute_force(seed):
    city, k = grid(3, 3, seed), 3 + seed % 2
    every = naive.all_plans(city.population, city.edges, k, 0.45)
    listed = {
        row.tobytes() for row in feasible_districts(make_map(city, k, 0.45), np.arange(9), 999)
    }
    assert {(plan == d).tobytes() for plan in every for d in range(k)} <= listed
    for column, margin in ((0, 0), (1, 0), (1, 0.15), (2, 0)):
        best = plans.gerrymander(city, k, "ABC"[column], 0.45, margin=margin, random_state=0)
        assert naive.is_valid_plan(best.assignment, city.population, city.edges, k, 0.45)
        assert best.seats == seats_of(city, best.assignment, column, margin)
        assert best.seats == max(seats_of(city, plan, column, margin) for plan in every)
        assert best.optimal


@pytest.fixture(scope="module")
def city():
    return plans.simulate_city(220, random_state=0).graph


@pytest.fixture(scope="module")
def fair(city):
    return plans.sample_ensemble(city, 20, 400, 0.2, 2000, burn_in=50_000, random_state=0)


@pytest.fixture(scope="module")
def drawn(city):
    return plans.gerrymander(city, 20, "Birch", 0.2, 6, seats=15, random_state=0)


def test_the_search_stops_at_the_seats_wanted(city, drawn):
    assert naive.is_valid_plan(drawn.assignment, city.population, city.edges, 20, 0.2)
    assert drawn.stages["start"] < drawn.seats == seats_of(city, drawn.assignment, 1) == 15
    assert not drawn.optimal


@pytest.mark.parametrize("time_limit", [0, 1])
def test_any_time_limit_gives_a_valid_plan(city, time_limit):
    best = plans.gerrymander(city, 20, "Alder", 0.1, time_limit, margin=0.05, random_state=0)
    assert naive.is_valid_plan(best.assignment, city.population, city.edges, 20, 0.1)
    assert best.seats == seats_of(city, best.assignment, 0, 0.05)
    assert sorted(best.stages.values()) == list(best.stages.values())


def test_a_solver_that_overruns_leaves_time_for_the_local_search(city, monkeypatch):
    ticks = itertools.count(0, 0.01)

    def overrun(self, plan, deadline):
        nonlocal ticks
        ticks = itertools.count(100, 0.01)
        return plan

    monkeypatch.setattr(search, "time", SimpleNamespace(monotonic=lambda: next(ticks)))
    monkeypatch.setattr(search._Search, "solve_windows", overrun)
    best = plans.gerrymander(city, 20, "Birch", 0.2, 2, random_state=0, n_jobs=1)
    assert best.seats > best.stages["ilp"]


def test_merging_keeps_people_connection_and_the_plan(city, fair):
    merged, node = merge_precincts(make_map(city, 20, 0.2), city.votes, fair.plans[0], 100)
    assert node.max() + 1 == len(merged.population) == 100
    assert (np.bincount(node, city.population) == merged.population).all()
    for members in (np.flatnonzero(node == i) for i in range(100)):
        assert naive.is_connected(members.tolist(), city.edges.tolist())
        assert len(set(fair.plans[0][members])) == 1


def test_the_ensemble_test_tells_drawn_from_fair(city, fair, drawn):
    found = plans.compare_plan(city, drawn.assignment, fair)
    birch = found.parties.set_index("party").loc["Birch"]
    assert max(found.p_value, birch.p_as_many) < 0.05
    assert birch.drawn_bias == pytest.approx(
        15 - np.mean([seats_of(city, p, 1) for p in fair.plans]), abs=0.02
    )
    fresh = plans.sample_plans(city, 20, 200, 0.2, 2000, burn_in=50_000, random_state=1)
    tests = plans.audit_plans(city, fresh, fair).comparisons
    assert np.mean([one.p_value < 0.05 for one in tests]) <= 0.08


def test_repeating_plans_adds_no_evidence(city, fair, drawn):
    few = fair.plans[::20]
    repeated = plans.compare_plan(city, drawn.assignment, few.repeat(50, axis=0))
    assert repeated.summary["effective_n"] < 3 * len(few)
    assert repeated.p_value > 0.04


def test_natural_and_drawn_bias_add_up(city, fair, drawn, audited):
    found = plans.compare_plan(city, drawn.assignment, fair, audited.detector)
    parties = found.parties
    np.testing.assert_allclose(
        parties.natural_bias + parties.drawn_bias, parties.seats - parties.expected_seats
    )
    own = audited.detector.audit(plans.to_results(city, drawn.assignment))
    assert found.summary["index"] == pytest.approx(own.elections["index"][0], rel=1e-4)
    assert found.summary["index"] < found.summary["fair_index"]


def test_a_plan_unlike_the_fair_ones_gets_a_warning(city, fair):
    assert "pieces" in " ".join(plans.compare_plan(city, np.arange(220) % 20, fair).warnings)
    with pytest.raises(gk.InputError, match=r"\b5 districts.*\b20\b"):
        plans.compare_plan(city, np.arange(220) % 5, fair)
