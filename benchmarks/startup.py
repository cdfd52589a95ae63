"""Starting, compiling, stopping and ten times the size: ``python -m benchmarks.startup``."""

import os
import resource
import signal
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import gerrykern as gk
from benchmarks.suite.cold import first_jobs, run_cold
from benchmarks.timing import header, race, row
from gerrykern.detect.margin.estimator import reference_of
from gerrykern.detect.margin.verdicts import judge
from gerrykern.plans.export import graph_json

PROGRAM = [sys.executable, "-m", "gerrykern"]
QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
CAP = 4 * 10**9


def run(command, **options):
    """Seconds and peak resident bytes of a command."""
    began = time.perf_counter()
    with subprocess.Popen(command, **QUIET, **options) as child:
        _, status, usage = os.wait4(child.pid, 0)
    assert status == 0, command
    return time.perf_counter() - began, usage.ru_maxrss * 1024


def starting(folder):
    header()
    jobs = (lambda: run([*PROGRAM, "--help"]), lambda: run([sys.executable, "-c", "import numpy"]))
    ours, theirs = race(*jobs, rounds=21)
    row("`--help`", ours, "`import numpy`", theirs)
    jobs, python = first_jobs(folder), ("-c", "import sklearn.base, numba")
    # An installed package has its bytecode, which a checkout may lack.
    cold = partial(run_cold, PYTHONPYCACHEPREFIX=str(folder / "pyc"), PYTHONDONTWRITEBYTECODE="")
    page, pandas = (*jobs["audit"], "--out", folder / "report"), ("-c", "import pandas")
    for name, job, bare, rounds in (
        ("a first `audit` of one election of 650 districts", jobs["audit"], pandas, 15),
        ("the same with its page", page, pandas, 9),
        ("a first `fit` and `predict` of 300 rows", jobs[300], python, 7),
        ("the same with 50,000 rows", jobs[50_000], python, 5),
        ("`compile`", ("-m", "gerrykern", "compile"), python, 1),
    ):
        ours, theirs = race(partial(cold, *job), partial(cold, *bare), rounds=rounds)
        row(f"`{bare[1]}`", theirs, name, ours)
    empty = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")}
    first, second = (run([*PROGRAM, "demo"], env=empty)[0] for _ in range(2))
    row("`demo`", second, "its first run, which compiles", first)


def scaling(folder):
    for name, job in (
        ("the verdicts", lambda table: judge(gk.read_results(table), reference_of(None), 0.05, 2)),
        ("both tests", gk.audit),
    ):
        tables = [gk.datasets.simulate(n, random_state=0).results.table for n in (1000, 10_000)]
        few, many = race(*(partial(job, table) for table in tables), rounds=3)
        row(f"{name} on 1,000 elections, in process", few, "10,000 elections", many)


def growing(folder):
    print("\n| Simulated parties | Candidates | `audit` | Peak memory |")
    print("| ---: | ---: | ---: | ---: |")
    for elections in (3050, 30_500):
        command = f"""import gerrykern as gk
r = gk.datasets.simulate({elections}, random_state=0).results
r.table.to_csv("{folder}/large.csv", index=False)
print(f"{{len(r.parties()):,}} | {{len(r.table):,}}")"""
        sizes = subprocess.check_output([sys.executable, "-c", command], text=True).strip()
        seconds, peak = run(
            [*PROGRAM, "audit", folder / "large.csv"],
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP)),
        )
        print(f"| {sizes} | {seconds:.1f} s | {peak / 1e6:,.0f} MB |", flush=True)


def stopping(folder):
    (folder / "city.json").write_text(graph_json(gk.plans.simulate_city(random_state=0).graph))
    city = "city.json --parties Alder,Birch --districts 20 --tolerance 0.2 --out out"
    jobs = [
        "audit large.csv",
        "sweep large.csv --method exact",
        f"plans sample {city} --thin 1000000000",
        f"plans gerrymander {city} --party Alder --time-limit 30",
    ]
    delays = []
    for job in jobs:
        for seconds in (1, 3, 6):  # the quickest job takes ten
            with subprocess.Popen(
                [*PROGRAM, *job.split()],
                cwd=folder,
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
                **QUIET,
            ) as child:
                time.sleep(seconds)
                child.send_signal(signal.SIGINT)
                began = time.perf_counter()
                assert child.wait() == 130, job
            delays.append(time.perf_counter() - began)
    print(f"\nThe slowest of {len(delays)} interrupts took {max(delays):.2f} s.")


def main():
    with tempfile.TemporaryDirectory() as folder:
        for part in (starting, scaling, growing, stopping):
            part(Path(folder))


if __name__ == "__main__":
    main()
