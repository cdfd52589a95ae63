"""The samplers against every plan of a small graph: ``python -m validation.exact``."""

import sys

import numpy as np
import pandas as pd

from gerrykern import plans
from tests import naive
from tests.graphs import grid, keys
from tests.places import real_data


def distances(every, chances, *samples):
    """The total variation from the exact chances: of each sample, and of independent draws."""
    exact = pd.Series(chances / np.sum(chances), keys(every))
    exact = exact.groupby(level=list(range(exact.index.nlevels))).sum()
    shares = [keys(drawn).value_counts(normalize=True) for drawn in samples]
    ideal = np.random.default_rng(0).multinomial(len(samples[0]), exact, 50) / len(samples[0])
    found = [each.sub(exact, fill_value=0).abs().sum() / 2 for each in shares]
    return len(exact), [*found, abs(ideal - exact.to_numpy()).sum(axis=1).mean() / 2]


def compact(name, graph, every, tolerance):
    weights = np.ones(len(graph.edges))
    districts = ([np.flatnonzero(plan == d).tolist() for d in range(3)] for plan in every)
    trees = [
        np.prod([naive.tree_weight(d, graph.edges, weights) for d in own]) for own in districts
    ]
    samples = [
        plans.sample_plans(graph, 3, 200_000, tolerance, 30, method=method, random_state=0)
        for method in ("reversible", "recom")
    ]
    size, found = distances(every, np.array(trees), *samples)
    print(f"| {name} | {size:,} | {' | '.join(f'{each:.3f}' for each in found)} |", flush=True)


def uniform(florida, every):
    drawn = plans.sample_plans(florida, 3, 10**6, 0.2, 10, random_state=0)
    size, (ours, ideal) = distances(every, np.ones(len(every)), drawn)
    print(f"\nUniform, {size:,} plans within 20%: {ours:.3f}; independent draws: {ideal:.3f}")
    for name, options in (("with", {}), ("without", {"n_temperatures": 1})):
        drawn = plans.sample_plans(florida, 3, 10**6, 0.1, 10, random_state=0, **options)
        print(f"Plans within 10% that are reached {name} tempering: {keys(drawn).nunique()}")


def main():
    if not (data := real_data()):
        sys.exit("Set GERRYKERN_DATA to the folder of real data.")
    florida, city = plans.read_precincts(data / "graphs/fl25.json", "pop"), grid(3, 4)
    every = pd.read_csv(data / "graphs/fl25-plans-within-20pct.csv").to_numpy() - 1
    print("| Graph | Plans | Reversible | ReCom | Independent draws |")
    print("| --- | ---: | ---: | ---: | ---: |")
    compact("fl25, within 20%", florida, every, 0.2)
    compact("grid, within 50%", city, naive.all_plans(city.population, city.edges, 3, 0.5), 0.5)
    uniform(florida, every)


if __name__ == "__main__":
    main()
