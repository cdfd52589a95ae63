"""The rows that benchmarks run on."""

import os
from pathlib import Path

import numpy as np


def simulated_rows(n, seed=0):
    """Simulated parties: X is vote share and threshold, y the share of 15 seats."""
    rng = np.random.default_rng(seed)
    v, t = rng.beta(1.2, 3.5, n), 0.5 - 0.3 * rng.beta(1.5, 3, n)
    return np.column_stack([v, t]), rng.binomial(15, 1 / (1 + np.exp(-14 * (v - t)))) / 15


def with_more_columns(X, y, d, seed=1):
    """Simulated rows with further columns, up to `d`, each of which moves the seat share."""
    rng = np.random.default_rng(seed)
    more = rng.random((len(y), d - 2))
    lead = 14 * (X[:, 0] - X[:, 1]) + np.sin(4 * more).sum(axis=1)
    return np.column_stack([X, more]), rng.binomial(15, 1 / (1 + np.exp(-lead))) / 15


def real_data():
    """The folder of real elections (see docs/contributing.md), or None."""
    folder = Path(os.environ.get("GERRYKERN_DATA", Path(__file__).parents[3] / "shared" / "data"))
    return folder if (folder / "tidy").is_dir() else None


def simulated_votes(n, districts=43, parties=9, absent=0.0, seed=0):
    """Votes of simulated elections, in which a share `absent` of the candidates did not stand."""
    rng = np.random.default_rng(seed)
    votes = rng.lognormal(0, 0.35, (n, districts, parties))
    votes *= rng.dirichlet(np.full(parties, 2.0), (n, 1))
    votes *= rng.uniform(3000, 6000, (n, districts, 1))
    return np.rint(votes) * (rng.random(votes.shape) >= absent)


def continuous(y):
    """A response with no two values alike."""
    return y + np.random.default_rng(0).normal(0, 0.05, len(y))
