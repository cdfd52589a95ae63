"""The parts of a map that are divided independently, and the one map that holds them all.

The chains run on all regions at once. With no edge between regions, no step can join two, and with
every region's people scaled to the same ideal size, one pair of bounds serves them all.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from gerrykern.kernels.maps.moves import Map
from gerrykern.plans.graph import PrecinctGraph, part_of
from gerrykern.plans.reading.islands import bridged, check_connected
from gerrykern.plans.regions import regions_of
from gerrykern.plans.sampling.problem import bounded_map, make_map
from gerrykern.plans.sampling.start import starting_plan
from gerrykern.support.arrays import Ints
from gerrykern.support.errors import InputError


class Part(NamedTuple):
    """A region or a whole map, and the places of its precincts in the whole."""

    graph: PrecinctGraph
    n_districts: int
    problem: Map
    places: Ints
    name: str = ""


def whole_part(graph: PrecinctGraph, n_districts: int, tolerance: float) -> Part:
    """A map without regions."""
    problem = make_map(graph, n_districts, tolerance)
    return Part(graph, n_districts, problem, np.arange(len(graph)))


def region_parts(graph: PrecinctGraph, districts: tuple[int, ...], tolerance: float) -> list[Part]:
    """A graph's regions, with so many districts in each."""
    if graph.points is not None:  # neighbours were estimated without regard to the regions
        graph = bridged(graph, graph.origin.sources[0])
    try:
        check_connected(graph, graph.origin.sources[0])
    except InputError as error:
        advice = f"Bridges stay within regions if read_precincts gets regions={graph.regions!r}."
        raise InputError(f"{error} {advice}") from None
    region, names = regions_of(graph)
    parts = []
    for r, (name, k) in enumerate(zip(names, districts, strict=True)):
        own = part_of(graph, region == r)
        with _naming(name):
            problem = make_map(own, k, tolerance)
        parts.append(Part(own, k, problem, np.flatnonzero(region == r), name))
    return parts


def side_by_side(parts: list[Part], tolerance: float) -> Map:
    """Lay the parts side by side as one map, whose valid plans are those valid in every part."""
    if len(parts) == 1:
        return parts[0].problem
    people = np.empty(sum(len(part.places) for part in parts))
    for part in parts:
        people[part.places] = part.graph.population * part.n_districts / part.graph.population.sum()
    edges = np.vstack([part.places[part.graph.edges] for part in parts])
    return bounded_map(edges, people, sum(part.n_districts for part in parts), tolerance)[0]


def first_plan(parts: list[Part], rng: np.random.Generator, deadline: float) -> Ints:
    """Some valid plan, whose districts are numbered part by part."""
    plan, taken = np.empty(sum(len(part.places) for part in parts), np.int64), 0
    for part in parts:
        with _naming(part.name):
            own = starting_plan(part.graph, part.problem, part.n_districts, rng, deadline)
        plan[part.places] = taken + own
        taken += part.n_districts
    return plan


@contextmanager
def _naming(region: str) -> Iterator[None]:
    """Say in which region an error arose."""
    try:
        yield
    except InputError as error:
        if not region:
            raise
        raise InputError(f"In the region {region!r}: {error}") from None
