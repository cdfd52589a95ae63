"""Small made-up graphs of precincts."""

import numpy as np
import pandas as pd

from gerrykern import plans


def graph(population, edges, votes=None):
    nodes = pd.DataFrame({"id": range(len(population)), "population": population})
    parties = [] if votes is None else list("ABC")[: votes.shape[1]]
    nodes = nodes.assign(**dict(zip(parties, [] if votes is None else votes.T, strict=True)))
    return plans.read_precincts(
        nodes, parties=parties, edges=pd.DataFrame(edges, columns=["source", "target"])
    )


def grid(rows, columns, seed=0):
    """Uneven people, an empty precinct, and three parties."""
    rng, cells = np.random.default_rng(seed), np.arange(rows * columns).reshape(rows, columns)
    edges = [*zip(cells[:-1].flat, cells[1:].flat, strict=True)]
    edges += zip(cells[:, :-1].flat, cells[:, 1:].flat, strict=True)
    population = rng.integers(60, 140, cells.size) * (cells.ravel() != 1)
    return graph(
        population, edges, rng.multinomial(population, rng.dirichlet([5, 6, 3], cells.size))
    )


def keys(assignments):
    """One key for each plan, whatever its districts are called."""
    bits = 1 << np.arange(assignments.shape[1])
    sets = np.sort([(assignments == d) @ bits for d in np.unique(assignments[0])], axis=0)
    return pd.MultiIndex.from_arrays(sets)


def stations(side=20, seed=0, **columns):
    """A table of stations on a square, where the votes of A, B and C vary smoothly."""
    rng, (y, x) = np.random.default_rng(seed), np.divmod(np.arange(side * side), side)
    across, up = x / side, y / side
    strength = np.exp(np.c_[across - 0.4, 0.6 * np.sin(4 * up) - 0.2, across * up - 1.2])
    votes = rng.multinomial(600, strength / strength.sum(axis=1, keepdims=True))
    places = {
        "x": 1000 + x + rng.uniform(-0.1, 0.1, len(x)),
        "y": y + rng.uniform(-0.1, 0.1, len(x)),
    }
    table = {"id": range(len(x)), "population": 1000} | dict(zip("ABC", votes.T, strict=True))
    return pd.DataFrame(table | places | columns)


def read_stations(table, parties="ABC", **options):
    return plans.read_precincts(table, parties=list(parties), coordinates="x,y", **options)
