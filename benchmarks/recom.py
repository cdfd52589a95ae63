"""The spanning-tree samplers beside GerryChain, on real states: ``python -m benchmarks.recom``."""

import os
import subprocess
import sys
import tempfile
import time
import warnings

import numpy as np

from benchmarks import gerrychain_recom as peer
from benchmarks.suite.data import real_data
from gerrykern import plans

#: Each state's districts and parties.
STATES = {
    "maryland": (8, "D,R"),
    "pennsylvania": (18, "T16SEND,T16SENR"),
    "wisconsin": (99, "D,R"),
}
ROUNDS, PEER_STEPS, KEPT = 3, 200, 1000


def ours(graph, k, method, seed):
    """Steps that drew two districts anew, and effective draws of seats, for each CPU second.

    The time of the start, the burn-in and the diagnostics counts too.
    """
    options = {"method": method, "burn_in": 100 * k, "random_state": seed, "n_jobs": 1}
    began = time.process_time()
    fair = plans.sample_ensemble(graph, k, KEPT, peer.TOLERANCE, 2 * k, **options)
    seconds = time.process_time() - began
    moves = fair.acceptance.moves.mean() * (4 * 100 * k + KEPT * 2 * k)
    return (moves / seconds, fair.diagnostics.effective_n[1] / seconds), fair.plans[-1]


def uniform_step(graph, k, steps=500_000):
    """Microseconds for a step of the uniform chain at all its temperatures, after a burn-in."""
    options = {"n_chains": 1, "burn_in": steps, "random_state": 0}
    times = [time.process_time()]
    for thin in (1, steps):
        plans.sample_plans(graph, k, 1, peer.TOLERANCE, thin, **options)
        times.append(time.process_time())
    return np.diff(times, 2)[0] / steps * 1e6


def command(*flags, cache=None):
    """The seconds and the megabytes of a whole ``plans test``."""
    program = [sys.executable, "-c", "from gerrykern.cli.app import main; main()"]
    arguments = ["plans", "test", *flags]
    environment = os.environ | ({"NUMBA_CACHE_DIR": cache} if cache else {})
    began = time.perf_counter()
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    child = subprocess.Popen(program + arguments, env=environment, **quiet)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"{arguments} failed.")
    return f"{time.perf_counter() - began:.0f} s | {usage.ru_maxrss / 1000:.0f} MB"


def main():
    warnings.simplefilter("ignore")
    if not (data := real_data()):
        sys.exit("This needs the states' graphs: set GERRYKERN_DATA.")
    paths = {state: data / "graphs" / f"{state}.json" for state in STATES}
    with tempfile.TemporaryDirectory() as folder:  # first, or the children would inherit our peak
        test = (paths["pennsylvania"], "--parties", STATES["pennsylvania"][1], "--plan", "CD2011")
        saved, cache = f"{folder}/fair.gke", f"{folder}/cache"
        print("| Pennsylvania | Time | Memory |\n| --- | ---: | ---: |")
        print(f"| first run, compiling | {command(*test, '--save', saved, cache=cache)} |")
        print(f"| later run | {command(*test, cache=cache)} |")
        print(f"| with the page | {command(*test, '--out', folder, cache=cache)} |")
        print(f"| from a saved ensemble | {command(*test, '--ensemble', saved, cache=cache)} |")
        michigan = data / "maps/Geojson_MI.v06.zip", "--out", folder, "--plan"
        michigan += (data / "maps/MI_2022_Congress_Official_Proxy.csv",)
        print(f"| Michigan, with the page | {command(*michigan, cache=cache)} |")

    print("\n| State | GerryChain | ReCom | Ratio | Draws | Reversible | Draws | Uniform, µs |")
    print("| --- |" + " ---: |" * 7)
    for state, (k, parties) in STATES.items():
        graph, rounds = plans.read_precincts(paths[state], parties=parties.split(",")), []
        for method in ("recom", "reversible", "uniform"):  # to compile
            plans.sample_plans(graph, k, 1, 0.05, 1, burn_in=0, method=method)
        for seed in range(ROUNDS):
            recom, start = ours(graph, k, "recom", seed)
            theirs = PEER_STEPS / peer.run(paths[state], start, PEER_STEPS, seed=seed)[1]
            rounds.append((theirs, *recom, *ours(graph, k, "reversible", seed)[0]))
        theirs, steps, draws, exact_steps, exact_draws = np.median(rounds, axis=0)
        print(
            f"| {state}, {k} | {theirs:.1f} | {steps:,.0f} | {steps / theirs:.0f} | {draws:.0f} "
            f"| {exact_steps:,.0f} | {exact_draws:.1f} | {uniform_step(graph, k):.1f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
