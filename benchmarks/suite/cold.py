"""First jobs, each in a new interpreter that finds no compiled kernel."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import gerrykern as gk

from .data import simulated_rows

FIT = """
import sys, numpy, gerrykern
rows = numpy.load(sys.argv[1])
gerrykern.ConditionalCDF().fit(rows[:, :-1], rows[:, -1]).predict(rows[:, :-1])
"""


def run_cold(*arguments, **variables):
    """Run Python on the package that is being measured."""
    with tempfile.TemporaryDirectory() as cache:
        variables |= {"NUMBA_CACHE_DIR": cache, "PYTHONPATH": str(Path(gk.__file__).parents[1])}
        command = [sys.executable, *map(str, arguments)]
        subprocess.run(
            command, env=os.environ | variables, cwd=cache, capture_output=True, check=True
        )


def first_jobs(folder):
    """The arguments of each job, whose input is written to `folder`."""
    one = gk.datasets.simulate(1, 650, random_state=0).results.table
    one.to_csv(folder / "one.csv", index=False)
    jobs = {"audit": ("-m", "gerrykern", "audit", folder / "one.csv")}
    for n in (300, 50_000):
        np.save(folder / f"{n}.npy", np.column_stack(simulated_rows(n)))
        jobs[n] = ("-c", FIT, folder / f"{n}.npy")
    return jobs


class Cold:
    number, repeat, rounds, warmup_time, timeout = 1, 1, 1, 0, 300

    def setup(self):
        self.folder = tempfile.TemporaryDirectory()
        self.jobs = first_jobs(Path(self.folder.name))

    def teardown(self):
        self.folder.cleanup()

    def time_first_audit(self):
        run_cold(*self.jobs["audit"])

    def time_first_small_fit(self):
        run_cold(*self.jobs[300])

    def time_first_large_fit(self):
        run_cold(*self.jobs[50_000])
