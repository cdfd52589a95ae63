"""Run R's package `np`, which the paper's authors used, on rows of ours.

`python -m benchmarks.r_np > tests/fixtures/r-np.json` stores its answers on made-up rows.
"""

import json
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


def is_quick():
    """Whether it is 0.70 or later. A ratio to a slower, earlier one would flatter us."""
    test = 'stopifnot(packageVersion("np") >= "0.70")'
    if not shutil.which("Rscript"):
        return False
    return not subprocess.run(["Rscript", "-e", test], capture_output=True).returncode


def _numbers(expression, X, y):
    with tempfile.TemporaryDirectory() as folder:
        rows, script = Path(folder, "rows.csv"), Path(folder, "job.R")
        np.savetxt(rows, np.column_stack([y, X]), delimiter=",")
        script.write_text(f'{_START}writeLines(sprintf("%.17g", {expression}))\n')
        done = subprocess.run(["Rscript", script, rows], stdout=subprocess.PIPE, check=True)
    return np.array(done.stdout.split(), float)


def _given(k):
    return f'bws = rep({k}, ncol(X)), bwtype = "adaptive_nn"'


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


_MIXED = """
mixed <- data.frame(X[, 1], factor(X[, 3]), ordered(X[, 4]))
with_kinds <- function(call, ...) call(..., ukertype = "liracine", okertype = "liracine")
sums <- function(...) with_kinds(npksum, txdat = mixed, bws = c(0.1, 0.2, 0.4), ...)
set.seed(1)
"""
_ANSWERS = {
    "version": 'unlist(packageVersion("np"))',
    "means under 40 neighbours": "fitted(npreg(npregbw(xdat = X[, 1:2], ydat = y, "
    'bws = c(40, 40), bwtype = "adaptive_nn", regtype = "lc", bandwidth.compute = FALSE)))',
    "mixed means": "sums(tydat = y)$ksum / sums()$ksum",
    "mixed means left out": "sums(tydat = y, leave.one.out = TRUE)$ksum / "
    "sums(leave.one.out = TRUE)$ksum",
    "mixed weights at the first row": "sums(return.kernel.weights = TRUE)$kw[, 1]",
    "mixed choice and its error": "unlist(with_kinds(npregbw, xdat = mixed, ydat = y, "
    'regtype = "lc", bwmethod = "cv.ls")[c("bw", "fval")])',
    "density's choice along x and y, and its values": "{ chosen <- npcdensbw(xdat = X[, 1], "
    'ydat = y, bwmethod = "cv.ml"); c(chosen$xbw, chosen$ybw, fitted(npcdens(chosen))) }',
}


def answers(n=200):
    """Made-up rows of two numbers, a kind and a grade, with what `np` says of them."""
    rng = np.random.default_rng(0)  # no numbers are tied, since `np` counts ties as one neighbour
    X = np.column_stack([rng.random((n, 2)).round(7), rng.integers(0, [3, 4], (n, 2))])
    y = (np.sin(6 * X[:, 0]) + (X[:, 2] == 1) / 2 + X[:, 3] / 6 + rng.normal(0, 0.2, n)).round(5)
    found = {"X": X, "y": y}
    for name, expression in _ANSWERS.items():
        found[name] = _numbers(f"{{ options(np.tree = FALSE); {_MIXED}{expression} }}", X, y)
    return found


if __name__ == "__main__":
    lines = (f"{json.dumps(name)}: {each.round(11).tolist()}" for name, each in answers().items())
    print("{", ",\n".join(lines), "}", sep="\n")
