"""The sampler beside GerryChain, and the gerrymander's stages: ``python -m benchmarks.plans``."""

import sys
import time
import warnings

import numpy as np
from gerrychain import Graph, MarkovChain, Partition, accept, constraints, proposals, updaters

from benchmarks.suite.data import real_data
from gerrykern import plans
from gerrykern.plans.sampling.diagnostics import mixing
from gerrykern.studies.experiment import KRAKOW_PARTIES

DISTRICTS, TOLERANCE = 43, 0.25


def single_flips(path, start, steps=200_000):
    """Accepted moves and effective samples of the cut edges, each per second."""
    counted = {
        "population": updaters.Tally("wyborcy", alias="population"),
        "cut_edges": updaters.cut_edges,
    }
    first = Partition(Graph.from_json(str(path)), dict(enumerate(start.tolist())), counted)
    rules = [
        constraints.single_flip_contiguous,
        constraints.within_percent_of_ideal_population(first, TOLERANCE),
    ]
    chain = MarkovChain(proposals.propose_random_flip, rules, accept.always_accept, first, steps)
    began = time.perf_counter()
    cuts = np.array([len(plan["cut_edges"]) for plan in chain])
    seconds = time.perf_counter() - began
    return steps / seconds, mixing(cuts, np.zeros(steps, int))[1] / seconds


def ours(graph, n_plans=4000, thin=2000, burn_in=200_000, **options):
    """The same for the sampled level alone, with starting and burning in counted as time."""
    began = time.perf_counter()
    fair = plans.sample_ensemble(
        graph, DISTRICTS, n_plans, TOLERANCE, thin, burn_in=burn_in, random_state=0, **options
    )
    seconds = time.perf_counter() - began
    moves = fair.acceptance.query("level == 0").moves.mean() * n_plans * thin
    return moves / seconds, fair.diagnostics.effective_n[0] / seconds


def main():
    warnings.simplefilter("ignore")
    if not (data := real_data()):
        sys.exit("This needs the Kraków graphs: set GERRYKERN_DATA.")
    paths = {name: data / "graphs" / f"{name}.json" for name in ("krakow2024", "krakow2024-tied")}
    graphs = {
        name: plans.read_precincts(path, "wyborcy", KRAKOW_PARTIES) for name, path in paths.items()
    }
    city = graphs["krakow2024"]
    start = plans.sample_plans(city, DISTRICTS, 1, TOLERANCE, random_state=0)[0]
    rates = {
        "GerryChain, single flips": single_flips(paths["krakow2024"], start),
        "gerrykern, one thread": ours(city, n_jobs=1),
        "gerrykern, one thread, no tempering": ours(city, n_jobs=1, n_temperatures=1),
        "gerrykern, all cores": ours(city),
    }
    print("| Chain | Accepted moves a second | Ratio | Effective samples a second |")
    print("| --- | ---: | ---: | ---: |")
    base = rates["GerryChain, single flips"][0]
    for name, (moves, samples) in rates.items():
        print(f"| {name} | {moves:,.0f} | {moves / base:.0f} | {samples:.3g} |")

    print("\n| Graph | Party | Start | After the ILP | After local search |")
    print("| --- | --- | --- | --- | --- |")
    for name, party in (
        ("krakow2024-tied", "KO"),
        ("krakow2024-tied", "PiS"),
        ("krakow2024", "PiS"),
    ):
        runs = [
            plans.gerrymander(
                graphs[name], DISTRICTS, party, TOLERANCE, 20, random_state=seed
            ).stages
            for seed in range(3)
        ]
        cells = (", ".join(str(run[stage]) for run in runs) for stage in runs[0])
        print(f"| `{name}` | {party} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
