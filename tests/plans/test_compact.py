"""The spanning-tree samplers, against slow and exact answers."""

import hashlib
import itertools
from dataclasses import replace

import numba
import numpy as np
import pandas as pd
import pytest

import gerrykern as gk
from gerrykern import plans
from gerrykern.kernels.maps import trees
from gerrykern.plans import outcomes
from gerrykern.plans.sampling import compact
from gerrykern.plans.sampling.problem import make_map
from tests import naive
from tests.facts import states
from tests.graphs import graph, grid, keys

METHODS = ("recom", "reversible")


def with_counties(city, county):
    return replace(city, attributes=city.attributes.assign(county=county))


def distance(drawn, every, chances):
    """The total variation from the exact chances, over that which independent draws would have."""
    exact = pd.Series(chances / np.sum(chances), keys(every))
    exact = exact.groupby(level=list(range(exact.index.nlevels))).sum()
    shares = keys(drawn).value_counts(normalize=True)
    assert set(shares.index) <= set(exact.index)
    independent = np.random.default_rng(0).multinomial(len(drawn), exact, 50) / len(drawn)
    noise = abs(independent - exact.to_numpy()).sum(axis=1).mean()
    return shares.sub(exact, fill_value=0).abs().sum() / noise


def tree_weights(city, every, weights):
    edges = city.edges.tolist()
    parts = [[np.flatnonzero(plan == d).tolist() for d in set(plan)] for plan in every]
    return np.array([np.prod([naive.tree_weight(p, edges, weights) for p in ps]) for ps in parts])


@numba.njit
def peeled_tree(pair, n, e, work, tree, least, most):
    trees.lightest_tree(pair, n, e, work, tree.link)
    return trees.balanced_cuts(pair, n, least, most, tree)


@pytest.mark.parametrize("n", [2, 3, 17, 400])
def test_the_lightest_tree_is_kruskals(n):
    rng, city = (
        np.random.default_rng(n),
        grid(1, n) if n < 4 else plans.simulate_city(n, random_state=n).graph,
    )
    problem, e = make_map(city, 1, 1), len(city.edges)
    chain = compact.TreeChain(problem, np.zeros(n, int), "recom", None, rng)
    pair, tree, work = chain.pair, chain.tree, chain.boruvka
    pair.ends[:e], pair.people[:] = city.edges @ (2**32, 1), problem.population
    least, most = np.array([0.2, 0.6]) * problem.population.sum() // 1
    for top in (3, 2**32):  # with ties, which go to the earlier edge, and without
        work.weight[:e] = rng.integers(top, size=e)
        found = peeled_tree(pair, n, e, work, tree, int(least), int(most))
        parent = {int(node): int(tree.link[node]) % 2**44 for node in tree.order[: n - 1]}
        by_weight = city.edges[np.argsort(work.weight[:e], kind="stable")].tolist()
        assert {*map(frozenset, parent.items())} == {*map(frozenset, naive.kruskal(n, by_weight))}
        below = np.zeros(n, int)
        for node, people in enumerate(problem.population):
            while node in parent:
                below[node], node = below[node] + people, parent[node]
        assert set(tree.cuts[:found]) == {v for v in parent if least <= below[v] <= most}


@pytest.mark.parametrize("county", [None, [0, 1, 1, 0, 2, 3]])
def test_recom_cuts_as_kruskal_does_in_every_order(county):
    city = grid(2, 3) if county is None else with_counties(grid(2, 3), county)
    edges = list(map(tuple, city.edges.tolist()))
    orders = itertools.permutations(edges)
    if county:
        orders = (sorted(order, key=lambda e: county[e[0]] != county[e[1]]) for order in orders)
    every = [plan for order in orders if (plan := naive.recom_split(city.population, order, 0.4))]
    options = {"method": "recom", "counties": county and "county", "random_state": 0}
    drawn = plans.sample_plans(city, 2, 100_000, 0.4, 1, **options)
    assert len(set(keys(drawn))) > 1
    assert distance(drawn, np.array(every), np.ones(len(every))) < 2


@pytest.mark.parametrize("crossing_weight", [None, 0.3])
def test_the_reversible_chain_is_exact_on_a_grid(crossing_weight, monkeypatch):
    county = np.array([0, 0, 1, 1, 0, 0, 1, 1, 2, 2, 2, 1])
    city = with_counties(grid(3, 4), county)
    monkeypatch.setattr(compact, "CROSSING_WEIGHT", crossing_weight)
    monkeypatch.setattr(compact, "TRIES", 2)  # giving up on a pair must not tilt the chances
    every = naive.all_plans(city.population, city.edges, 3, 0.5)
    exact = tree_weights(
        city, every, np.where(np.diff(county[city.edges])[:, 0], crossing_weight or 1, 1)
    )
    options = {"counties": crossing_weight and "county", "random_state": 0}
    exactly, roughly = (
        distance(plans.sample_plans(city, 3, 40_000, 0.5, 15, method=m, **options), every, exact)
        for m in ("reversible", "recom")
    )
    assert exactly < 1.25 < 2 < roughly


def test_the_reversible_chain_is_exact_on_fl25(data):
    florida = plans.read_precincts(data / "graphs/fl25.json", "pop")
    every = pd.read_csv(data / "graphs/fl25-plans-within-20pct.csv").to_numpy() - 1
    exact = tree_weights(florida, every, np.ones(len(florida.edges)))
    drawn = plans.sample_plans(florida, 3, 40_000, 0.2, 30, method="reversible", random_state=0)
    assert distance(drawn, every, exact) < 1.15


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("k", "tolerance"), [(1, 0), (2, 0.001), (7, 0.03), (30, 0.3)])
@pytest.mark.filterwarnings("ignore::gerrykern.plans.MixingWarning")
def test_plans_are_valid(method, k, tolerance):
    city = plans.simulate_city(120, random_state=1).graph
    drawn = plans.sample_plans(city, k, 12, tolerance, method=method, random_state=0)
    assert all(naive.is_valid_plan(p, city.population, city.edges, k, tolerance) for p in drawn)


@pytest.mark.parametrize("method", METHODS)
def test_a_seed_fixes_the_plans_however_the_work_is_cut(method, monkeypatch):
    options = {"method": method, "random_state": 3}
    one = plans.sample_plans(grid(6, 6), 4, 21, 0.2, n_jobs=1, **options)
    monkeypatch.setattr(compact, "_WORK_PER_CALL", 100)
    assert (one == plans.sample_plans(grid(6, 6), 4, 21, 0.2, n_jobs=3, **options)).all()


@pytest.mark.parametrize("method", METHODS)
def test_a_request_with_one_plan_ends(method):
    line = graph([5, 5, 5, 5], [(0, 1), (1, 2), (2, 3)])
    assert len(set(keys(plans.sample_plans(line, 4, 8, 0, method=method)))) == 1


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.filterwarnings("ignore::gerrykern.plans.MixingWarning")
def test_counties_are_kept_whole(method):
    county = (np.arange(12)[:, None] // 3 * 4 + np.arange(12) // 3).ravel()
    city = with_counties(grid(12, 12), county)
    kept, free = (
        plans.sample_ensemble(city, 4, 100, 0.05, method=method, counties=c, random_state=0)
        for c in ("county", None)
    )
    splits = [
        [sum(len(set(p[county == c])) > 1 for c in range(16)) for p in e.plans]
        for e in (kept, free)
    ]
    assert np.mean(splits[0]) < 3 and np.mean(splits[1]) > 6
    assert kept.diagnostics.set_index("statistic")["mean"]["split counties"] == np.mean(splits[0])
    assert states(kept.kind, "counties", "(county)", "whole")


def test_counting_up_plans():
    city, rng = grid(5, 6), np.random.default_rng(0)
    some, county = rng.integers(3, size=(40, 30), dtype=np.int8), rng.permutation(30) // 2
    for plan, totals, cut, split in zip(
        some,
        outcomes.district_totals(some, city.votes),
        outcomes.cut_edges(city, some),
        outcomes.split_counties(county, some),
        strict=True,
    ):
        assert (totals == [city.votes[plan == d].sum(axis=0) for d in range(3)]).all()
        assert cut == sum(plan[a] != plan[b] for a, b in city.edges)
        assert split == sum(len(set(plan[county == c])) > 1 for c in range(15))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "flip"}, "method.*'recom'.*'flip'"),
        ({"counties": "county"}, "Uniform.*counties.*--method recom"),
        ({"method": "recom", "counties": "shire"}, "no attribute 'shire'"),
        ({"method": "recom", "counties": "county"}, "no county.*'3'"),
    ],
)
def test_bad_requests(options, message):
    with pytest.raises(gk.InputError, match=message):
        plans.sample_plans(with_counties(grid(2, 2), ["a", "a", "b", ""]), 2, 8, 0.5, **options)


def test_empty_precincts_need_no_county():
    lakes = with_counties(graph([5, 0, 0, 5], [(0, 1), (1, 2), (2, 3)]), ["a", "", "", "a"])
    assert lakes.counties("county").tolist() == [0, 1, 2, 0]


def test_the_default_is_the_released_uniform_sampler():
    fair = plans.sample_ensemble(grid(5, 5), 3, 200, 0.2, random_state=0)
    assert fair.method == "uniform"
    assert hashlib.sha256(fair.plans.astype("<i4").tobytes()).hexdigest()[:16] == "7eabeba0a12004b9"
