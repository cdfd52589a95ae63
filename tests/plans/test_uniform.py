"""Fair plans: valid, uniform, and honest about mixing."""

import numpy as np
import pandas as pd
import pytest

import gerrykern as gk
from gerrykern import plans
from gerrykern.plans.sampling.diagnostics import mixing
from tests import naive
from tests.graphs import graph, grid, keys


def distance_from_uniform(drawn, every):
    shares = keys(drawn).value_counts(normalize=True)
    assert set(shares.index) == set(keys(every))
    return abs(shares - 1 / len(every)).sum() / 2


@pytest.mark.parametrize(
    ("tolerance", "options"),
    [(0.5, {"n_temperatures": 1, "bond": 0.5}), (0.5, {"bond": 0}), (0.15, {})],
)
def test_uniform_on_a_grid(tolerance, options):
    city = grid(3, 4)
    every = naive.all_plans(city.population, city.edges, 3, tolerance)
    drawn = plans.sample_plans(city, 3, 200_000, tolerance, 10, random_state=0, **options)
    noise = 0.4 * np.sqrt(len(every) / len(drawn))  # of as many independent draws
    assert distance_from_uniform(drawn, every) < 2.5 * noise


@pytest.mark.parametrize(("tolerance", "count"), [(0.2, 3617), (0.1, 927)])
def test_uniform_on_fl25(data, tolerance, count):
    florida = plans.read_precincts(data / "graphs/fl25.json", "pop")
    every = pd.read_csv(data / "graphs/fl25-plans-within-20pct.csv").to_numpy() - 1
    loads = np.array([(every == d) @ florida.population for d in range(3)])
    every = every[abs(loads / loads.mean() - 1).max(axis=0) <= tolerance]
    assert len(every) == count
    drawn = plans.sample_plans(florida, 3, 1_000_000, tolerance, 10, random_state=0)
    assert distance_from_uniform(drawn, every) <= 0.04


def test_tempering_crosses_what_no_valid_move_does():
    ring = graph([1] * 8, [(i, (i + 1) % 8) for i in range(8)])  # four ways to halve it exactly
    tempered = plans.sample_plans(ring, 2, 4000, 0, random_state=0)
    assert keys(tempered).value_counts(normalize=True).tolist() == pytest.approx(
        [0.25] * 4, abs=0.03
    )
    frozen = plans.sample_plans(ring, 2, 100, 0, n_temperatures=1, n_chains=1, random_state=0)
    assert keys(frozen).nunique() == 1


def test_chains_that_disagree_are_reported():
    city = plans.simulate_city(400, random_state=0).graph
    with pytest.warns(plans.MixingWarning, match="chains disagree"):
        fair = plans.sample_ensemble(city, 20, 200, 0.2, thin=1, burn_in=0, random_state=0)
    assert fair.diagnostics.effective_n[0] < 20
    assert fair.acceptance.moves.between(0, 1).all()


@pytest.mark.parametrize(("k", "tolerance"), [(1, 0), (2, 0.0005), (12, 0.01), (40, 0.2)])
def test_plans_are_valid_under_tight_bounds(k, tolerance):
    city = plans.simulate_city(150, random_state=1).graph
    for plan in plans.sample_plans(city, k, 4, tolerance, burn_in=2000, random_state=0):
        assert naive.is_valid_plan(plan, city.population, city.edges, k, tolerance)


def test_a_request_with_one_plan_and_no_move_ends():
    line = graph([0.5, 0.5, 0.5], [(0, 1), (1, 2)])
    assert keys(plans.sample_plans(line, 3, 20, 0.1)).nunique() == 1


@pytest.mark.parametrize(
    ("population", "k", "message"),
    [
        ([1, 1, 9, 1], 2, r"precincts '2' .*tolerance.* 0\.5\b"),
        ([1] * 4, 2, "No plan of 2.*precincts"),
        ([1] * 4, 3, "cannot add up"),
        ([1] * 4, 5, "cannot make 5"),
    ],
)
def test_impossible_requests_name_the_cause(population, k, message):
    star = graph(population, [(0, 1), (0, 2), (0, 3)])
    with pytest.raises(gk.InputError, match=message):
        plans.sample_plans(star, k, tolerance=0.3)


def test_a_seed_fixes_the_plans_at_any_thread_count():
    city = grid(5, 5)
    one, three, other = (
        plans.sample_plans(city, 4, 9, 0.2, random_state=seed, n_jobs=n)
        for seed, n in ((0, 1), (0, 3), (1, 1))
    )
    assert (one == three).all()
    assert (one != other).any()


def test_effective_size_of_a_known_process():
    rng, values = np.random.default_rng(0), np.zeros(80_000)
    for i, noise in enumerate(rng.normal(size=len(values))):
        values[i] = 0.8 * values[i - 1] + noise
    chain = np.arange(4).repeat(20_000)
    assert mixing(values, chain) == pytest.approx((1, 80_000 * 0.2 / 1.8), rel=0.1)
    assert mixing(values + 3 * (chain == 0), chain)[0] > 1.2
