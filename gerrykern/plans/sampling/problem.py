"""A request for districts, in the form that the kernels work on."""

import math

import numpy as np

from gerrykern.kernels.maps.moves import Map, Plans, Scratch
from gerrykern.plans.graph import PrecinctGraph, check_graph
from gerrykern.plans.labels import name_precincts
from gerrykern.support.arrays import Floats, Ints
from gerrykern.support.errors import InputError, check_count, check_number

#: Whole populations that add up to less are exact as floats, and are used as they are.
_MOST_EXACT_TOTAL = 2**50
#: Any others are scaled to about this total, and rounded.
_SCALED_TOTAL = 2**46


def make_map(graph: PrecinctGraph, n_districts: int, tolerance: float) -> Map:
    """Check a request, and refuse bounds that plainly allow no plan."""
    check_graph(graph)
    if graph.regions is not None:
        raise InputError(
            f"The graph has the regions {graph.regions!r}, and only a tested plan says how many "
            "districts each has. Use audit_plans, or read the graph without regions=."
        )
    k = check_count("n_districts", n_districts)
    check_number("tolerance (a share, such as 0.05)", tolerance, 0, 1)
    if k > len(graph):
        raise InputError(f"{len(graph):,} precincts cannot make {k:,} districts. Ask for fewer.")
    problem, unit = bounded_map(graph.edges, graph.population, k, tolerance)
    people, least, most = problem.population, problem.least, problem.most
    ideal = people.sum() / k
    span = f"{least * unit:,.10g} to {most * unit:,.10g}"
    bounds = f"{k:,} districts within {100 * tolerance:g}% have {span} people"
    if (large := people > most).any():
        needed = math.ceil(1000 * (people.max() / ideal - 1)) / 1000
        raise InputError(
            f"{bounds}, and the precincts {name_precincts(graph, large)} each have more. "
            f"Raise the tolerance to {needed:g} or more, or ask for fewer districts."
        )
    if not k * least <= people.sum() <= k * most:
        raise InputError(f"{bounds}, which cannot add up to the whole. Raise the tolerance.")
    return problem


def bounded_map(edges: Ints, population: Floats, k: int, tolerance: float) -> tuple[Map, float]:
    """A map for k districts within a tolerance, and the people that one of its units stands for."""
    # Whole numbers, so that a long run of additions cannot drift across a bound.
    whole = (population % 1 == 0).all() and population.sum() < _MOST_EXACT_TOTAL
    unit = 1.0 if whole else population.sum() / _SCALED_TOTAL
    people = np.rint(population / unit).astype(np.int64)
    ideal = people.sum() / k
    slack = 1e-9 if whole else len(people)
    least = math.ceil(ideal * (1 - tolerance) - slack)
    most = math.floor(ideal * (1 + tolerance) + slack)
    return build_map(edges, people, least, most), unit


def build_map(edges: Ints, people: Ints, least: int, most: int) -> Map:
    """A map from distinct edges (e, 2)."""
    ends = np.ascontiguousarray(edges, np.int64)
    order = np.argsort(ends.ravel(), kind="stable")
    starts = np.r_[0, np.bincount(ends.ravel(), minlength=len(people)).cumsum()]
    return Map(
        starts=starts,
        neighbours=ends.ravel()[order ^ 1],
        edges=order // 2,
        ends=ends,
        population=people,
        least=least,
        most=most,
    )


def district_sums(district: Ints, values: Floats | Ints, k: int) -> Floats:
    """Each of k districts' sums of `values` (precincts, ...)."""
    sums = np.zeros((k, *values.shape[1:]))
    np.add.at(sums, district, values)
    return sums


def make_plans(graph: Map, district: Ints, copies: int = 1) -> Plans:
    """Copies of a plan for the kernels to change."""
    load = district_sums(district, graph.population, district.max() + 1)
    inside = district[graph.ends[:, 0]] == district[graph.ends[:, 1]]
    cut = np.argsort(inside, kind="stable")

    def copied(row: Floats | Ints) -> Ints:
        return np.tile(row, (copies, 1)).astype(np.int64)

    return Plans(
        district=copied(district),
        load=copied(load),
        cut=copied(cut),
        place=copied(np.argsort(cut)),
        n_cut=np.full(copies, (~inside).sum(), np.int64),
    )


def make_scratch(graph: Map, rng: np.random.Generator) -> Scratch:
    """Working space, with a stream of random numbers of its own."""
    state = np.zeros(16, np.int64)  # padded, so that no two threads write to one cache line
    state[0] = rng.integers(2**63)
    mark, cluster, queue = np.zeros((3, len(graph.population)), np.int64)
    return Scratch(state, mark, cluster, queue)
