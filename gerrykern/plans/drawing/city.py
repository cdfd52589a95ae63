"""A simulated city, for trying plans without outside data."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.spatial import Voronoi
from scipy.special import softmax

from gerrykern.plans.graph import PrecinctGraph, distinct_edges
from gerrykern.support.arrays import Floats, Seed, generator
from gerrykern.support.errors import check_count

_SHARES = {"Alder": 0.38, "Birch": 0.38, "Cedar": 0.16, "Elm": 0.08}


class City(NamedTuple):
    """A simulated `graph`, and its precincts' `shapes` as GeoJSON."""

    graph: PrecinctGraph
    shapes: dict[str, Any]


def simulate_city(n_precincts: int = 300, random_state: Seed = None) -> City:
    """Simulate a square city where Alder and Birch are tied, ahead of Cedar and Elm.

    Support varies smoothly across it, and Alder's is strongest in the centre.

    Parameters
    ----------
    n_precincts : int
        The number of precincts, which is at least 2.
    random_state : int, Generator, RandomState or None
        Seeds the random numbers, as in scikit-learn.

    Returns
    -------
    graph : PrecinctGraph
        The precincts, with their neighbours, their people and the four parties' votes.
    shapes : dict
        Their polygons as GeoJSON, for :func:`gerrykern.report.plot_plan`. The two come as a named
        tuple.

    Examples
    --------
    >>> graph, shapes = simulate_city(100, random_state=0)
    >>> (graph.votes.sum(axis=0) / graph.votes.sum()).round(2)
    array([0.38, 0.38, 0.16, 0.08])
    """
    n = check_count("n_precincts", n_precincts, least=2)
    rng = generator(random_state)
    points = rng.random((n, 2))
    for _ in range(2):  # moving each point to the middle of its cell evens the cells out
        points = np.array([ring.mean(axis=0) for ring in _cells(points)[0]])
    rings, pairs = _cells(points)

    population = np.rint(rng.lognormal(np.log(1400), 0.25, n))
    votes = simulate_votes(points, population, np.array(list(_SHARES.values())), rng)

    table = pd.DataFrame(votes, columns=list(_SHARES)).assign(population=population, id=range(n))
    table = table.astype(int).astype(str)
    edges = distinct_edges(pairs[(pairs < n).all(axis=1)])
    features = [
        {
            "type": "Feature",
            "properties": {"id": i},
            "geometry": {
                "type": "Polygon",
                "coordinates": [np.r_[ring, ring[:1]].round(5).tolist()],
            },
        }
        for i, ring in enumerate(rings)
    ]
    graph = PrecinctGraph(
        ids=table["id"].tolist(),
        edges=edges,
        population=population,
        parties=list(_SHARES),
        votes=votes,
        attributes=table,
    )
    return City(
        graph, {"type": "FeatureCollection", "name": "Simulated city", "features": features}
    )


def simulate_votes(
    points: Floats, population: Floats, shares: Floats, rng: np.random.Generator
) -> Floats:
    """Votes (precincts, parties) with these overall `shares`. Party 0 gathers in the centre."""
    waves, phases = rng.normal(0, 6, (2, 12)), rng.uniform(0, 2 * np.pi, 12)
    appeal = np.cos(points @ waves + phases) @ rng.normal(0, 0.08, (12, len(shares)))
    appeal += rng.normal(0, 0.12, appeal.shape)
    appeal[:, 0] -= 1.2 * np.linalg.norm(points - 0.5, axis=1)
    cast = population * rng.uniform(0.45, 0.65, len(points))
    for _ in range(30):
        appeal += np.log(shares) - np.log(cast @ softmax(appeal, axis=1) / cast.sum())
    return np.rint(softmax(appeal, axis=1) * cast[:, None])


def _cells(points: Floats) -> tuple[list[Floats], Any]:
    """Voronoi cells within the unit square, which mirror images of the points close off."""
    mirrors = [
        points * flip + shift
        for flip, shift in (((-1, 1), 0), ((-1, 1), (2, 0)), ((1, -1), 0), ((1, -1), (0, 2)))
    ]
    diagram = Voronoi(np.vstack([points, *mirrors]))
    rings = [diagram.vertices[diagram.regions[r]] for r in diagram.point_region[: len(points)]]
    return rings, diagram.ridge_points.astype(np.int64)
