"""Our compact plans against GerryChain's: ``python -m validation.agreement FOLDER [STATE...]``.

FOLDER holds what `benchmarks.gerrychain_recom` drew. Each ± is one standard error.
"""

import sys
import warnings

import numpy as np

from benchmarks import gerrychain_recom as peer
from benchmarks.recom import STATES
from gerrykern import plans
from gerrykern.plans import outcomes
from gerrykern.plans.sampling.diagnostics import mixing
from tests.places import real_data


def mean(values, chain):
    error = np.std(values) / np.sqrt(mixing(np.asarray(values, float), chain).effective_n)
    return f"{np.mean(values):,.{1 if error > 0.3 else 2}f} ± {error:.{1 if error > 0.3 else 2}f}"


def row(name, graph, drawn, chain, fair):
    """Seats, cut edges, and the percent that a default test calls unusual."""
    found = plans.audit_plans(graph, drawn, fair).comparisons
    alarms = [100 * (one.verdict == "unusual") for one in found]
    columns = outcomes.seats(graph, drawn)[:, 0], outcomes.cut_edges(graph, drawn), alarms
    print(f"| {name} | {' | '.join(mean(values, chain) for values in columns)} |", flush=True)


def main():
    warnings.simplefilter("ignore")
    if not (data := real_data()) or len(sys.argv) < 2:
        sys.exit("Set GERRYKERN_DATA, and name the folder of GerryChain's plans.")
    print(
        "| Plans | Democratic seats | Cut edges | Called unusual, % |\n| --- | ---: | ---: | ---: |"
    )
    for state in sys.argv[2:] or peer.STATES:
        k, parties = STATES[state]
        graph = plans.read_precincts(data / "graphs" / f"{state}.json", parties=parties.split(","))
        options = {"tolerance": peer.TOLERANCE, "method": "recom"}
        own = plans.sample_ensemble(graph, k, 10_000, thin=100, random_state=1, **options)
        fair = plans.audit_plans(graph, own.plans[0], random_state=0, **options).ensemble
        row(f"{state}, gerrykern", graph, own.plans, own.chain, fair)
        for pairs in peer.PAIRS:
            drawn = list(map(np.load, peer.saved(sys.argv[1], state, pairs).values()))
            chain = np.arange(len(drawn)).repeat(len(drawn[0]))
            row(f"{state}, GerryChain by {pairs}", graph, np.vstack(drawn), chain, fair)


if __name__ == "__main__":
    main()
