"""GerryChain's ReCom, the peer of the spanning-tree samplers.

``python -m benchmarks.gerrychain_recom FOLDER [STATE...]`` draws the plans that
`validation.agreement` compares with, and keeps them in FOLDER. Maryland takes about half an hour on
one core, and Pennsylvania over two hours.
"""

import sys
import time
import warnings
from pathlib import Path

import numpy as np
from gerrychain import Graph, MarkovChain, Partition, accept, proposals, updaters

from benchmarks.suite.data import real_data
from gerrykern import plans
from gerrykern.plans.sampling.problem import make_map
from gerrykern.plans.sampling.start import starting_plan

TOLERANCE, THIN, BURN_IN = 0.01, 10, 500
#: Each state's districts, and the steps to take.
STATES = {"maryland": (8, 16_000), "pennsylvania": (18, 12_000)}
#: How the two districts to merge are chosen. The second is GerryChain's default.
PAIRS = ("cut_edges", "district_pairs")
#: The seeds of each setting that has more than one chain.
SEEDS = {("pennsylvania", "cut_edges"): (0, 1, 2, 3)}


def run(path, start, steps, pairs="cut_edges", seed=0):
    """Every `THIN`th plan of a chain from `start`, and the CPU seconds that its steps took."""
    graph = Graph.from_json(str(path))
    ids = list(graph.nodes)
    people = {"population": updaters.Tally("population")}
    first = Partition(graph, dict(zip(ids, start.tolist(), strict=True)), people)
    target = sum(first["population"].values()) / len(first)
    step = proposals.build_recom_proposal_fn("population", target, TOLERANCE, pair_selection=pairs)
    chain = MarkovChain(step, [], accept.always_accept, first, steps + 1, rng=seed)
    inner = {first.graph.original_nx_node_id_for_internal_node_id(i): i for i in first.graph.nodes}
    kept, seconds, began = [], 0.0, time.process_time()
    for i, plan in enumerate(chain):
        seconds += time.process_time() - began
        if i and i % THIN == 0:
            kept.append([plan.assignment[inner[name]] for name in ids])
        began = time.process_time()
    return np.array(kept, np.int8), seconds


def saved(folder, state, pairs):
    """Each chain's seed, and where its plans are kept."""
    seeds = SEEDS.get((state, pairs), (0,))
    return {seed: Path(folder) / f"{state}-{pairs}-{seed}.npy" for seed in seeds}


def main():
    warnings.simplefilter("ignore")
    if not (data := real_data()) or len(sys.argv) < 2:
        sys.exit("Set GERRYKERN_DATA, and name the folder to write.")
    Path(sys.argv[1]).mkdir(parents=True, exist_ok=True)
    for state in sys.argv[2:] or STATES:
        k, steps = STATES[state]
        graph = plans.read_precincts(path := data / "graphs" / f"{state}.json")
        for pairs in PAIRS:
            for seed, file in saved(sys.argv[1], state, pairs).items():
                rng = np.random.default_rng(seed)
                start = starting_plan(graph, make_map(graph, k, TOLERANCE), k, rng)
                np.save(file, run(path, start, steps, pairs, seed)[0][BURN_IN // THIN :])
                print(f"Wrote {file}.", flush=True)


if __name__ == "__main__":
    main()
