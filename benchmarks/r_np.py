"""Run R's package `np`, which the paper's authors used, on rows of ours."""

import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np

_START = """
suppressMessages(library(np))
options(np.tree = TRUE, np.messages = FALSE)
rows <- read.csv(commandArgs(TRUE)[1], header = FALSE)
X <- rows[, -1]
y <- rows[, 1]
"""


def is_installed():
    if not shutil.which("Rscript"):
        return False
    return subprocess.run(["Rscript", "-e", "library(np)"], capture_output=True).returncode == 0


def is_quick():
    """Whether it is 0.70 or later. A ratio to a slower, earlier one would flatter us."""
    test = 'stopifnot(packageVersion("np") >= "0.70")'
    return (
        is_installed()
        and not subprocess.run(["Rscript", "-e", test], capture_output=True).returncode
    )


def _numbers(expression, X, y):
    with tempfile.TemporaryDirectory() as folder:
        rows, script = Path(folder, "rows.csv"), Path(folder, "job.R")
        np.savetxt(rows, np.column_stack([y, X]), delimiter=",")
        script.write_text(f'{_START}writeLines(sprintf("%.17g", {expression}))\n')
        done = subprocess.run(["Rscript", script, rows], stdout=subprocess.PIPE, check=True)
    return np.array(done.stdout.split(), float)


def _given(k):
    return f'bws = rep({k}, ncol(X)), bwtype = "adaptive_nn"'


def fitted(X, y, k):
    """The mean at every row, under k neighbours along each column."""
    setting = f'npregbw(xdat = X, ydat = y, {_given(k)}, regtype = "lc", bandwidth.compute = FALSE)'
    return _numbers(f"fitted(npreg({setting}, txdat = X, tydat = y))", X, y)


def _seconds(call, X, y):
    return _numbers(f'system.time({call})[["elapsed"]]', X, y).item()


def one_pass(X, y, k):
    """Seconds for every row's leave-one-out sum."""
    options = "leave.one.out = TRUE, bandwidth.divide = TRUE"
    return _seconds(f"npksum(txdat = X, tydat = y, {_given(k)}, {options})", X, y)


def choice(X, y):
    """Seconds to choose k for each column by the corrected Akaike criterion."""
    options = 'bwtype = "adaptive_nn", regtype = "lc", bwmethod = "cv.aic"'
    return _seconds(f"npregbw(xdat = X, ydat = y, {options})", X, y)
