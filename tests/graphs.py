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
