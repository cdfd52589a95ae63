"""Draw a given number of fair plans, by any method."""

import warnings
from typing import Any

import numpy as np

from gerrykern.kernels.maps.moves import Map
from gerrykern.plans.graph import PrecinctGraph
from gerrykern.plans.sampling import compact, uniform
from gerrykern.plans.sampling.ensemble import (
    METHODS,
    Ensemble,
    MixingWarning,
    diagnose,
    warn_of_disagreement,
)
from gerrykern.plans.sampling.problem import make_map
from gerrykern.plans.sampling.start import starting_plan
from gerrykern.support import progress
from gerrykern.support.arrays import Ints, Seed, generator
from gerrykern.support.errors import InputError, check_choice, check_count, check_number
from gerrykern.support.threads import thread_count


def sample_ensemble(
    graph: PrecinctGraph,
    n_districts: int,
    n_plans: int = 1000,
    tolerance: float = 0.05,
    thin: int | None = None,
    *,
    method: str = "uniform",
    counties: str | None = None,
    n_chains: int = 4,
    n_temperatures: int = 4,
    burn_in: int | None = None,
    bond: float = 0.15,
    random_state: Seed = None,
    n_jobs: int | None = None,
) -> Ensemble:
    """Draw a given number of fair plans, with diagnostics. Warns if the chains disagree.

    Parameters
    ----------
    graph : PrecinctGraph
    n_districts, n_plans : int
    tolerance : float
        How far a district's population may be from the mean, as a share of it.
    thin : int, optional
        Steps between kept plans. By default 25 for each precinct if the plans are uniform, and
        otherwise 3 for each district.
    method : {"uniform", "recom", "reversible"}
        "uniform" gives every valid plan the same chance, as the paper does; nearly all of those
        are tangles. The other two cut spanning trees and give compact plans, which is what a real
        map should be compared with. "recom" is the faster, and "reversible" has a known
        distribution.
    counties : str, optional
        An attribute of the precincts. Compact plans keep its counties whole as far as they can.
    n_chains : int
        Independent chains, each from a start of its own.
    n_temperatures : int
        Levels of tempering in each uniform chain. The warmer ones may break the tolerance, and so
        cross between plans that no valid move joins. 1 turns it off.
    burn_in : int, optional
        Steps before the first plan. By default 1,000 for each precinct if the plans are uniform,
        and otherwise 100 for each district; or 10 times `thin` if that is more.
    bond : float
        In a uniform chain, the chance that a moving precinct takes a neighbour along.
    random_state : int, Generator, RandomState or None
    n_jobs : int, optional
        Threads. The plans do not depend on it.

    Examples
    --------
    >>> from gerrykern.plans import simulate_city
    >>> sample_ensemble(simulate_city(40, random_state=0).graph, 4, 6, 0.2, random_state=0).chain
    array([0, 0, 1, 1, 2, 3])
    """
    problem, n = make_map(graph, n_districts, tolerance), len(graph)
    is_uniform = check_choice("method", method, METHODS) == "uniform"
    if is_uniform and counties is not None:
        raise InputError(
            "Uniform plans cannot keep counties whole. Add --method recom (method=), or leave "
            "--counties (counties=) out."
        )
    county = None if counties is None else graph.counties(counties)
    m, levels = check_count("n_plans", n_plans), check_count("n_temperatures", n_temperatures)
    usual_thin, usual_burn = (25 * n, 1000 * n) if is_uniform else compact.usual_steps(n_districts)
    thin = usual_thin if thin is None else check_count("thin", thin)
    burn = max(usual_burn, 10 * thin) if burn_in is None else check_count("burn_in", burn_in, 0)
    check_number("bond", bond, 0, 0.99)
    n_chains, threads = min(check_count("n_chains", n_chains), m), thread_count(n_jobs)
    starts = chain_starts(graph, problem, n_districts, n_chains, random_state)
    sampler: Any = uniform if is_uniform else compact
    chains = [
        uniform.UniformChain(problem, start, levels, bond, rng)
        if is_uniform
        else compact.TreeChain(problem, start, method, county, rng)
        for start, rng in starts
    ]
    plans: Any = np.empty((m, n), np.int32)
    outs = np.array_split(plans, n_chains)
    with progress.stage("Sampling plans", burn + len(outs[0]) * thin) as advance:
        sampler.draw(chains, outs, burn, thin, threads, advance)

    chain = np.arange(n_chains).repeat([len(out) for out in outs])
    checks = sampler.acceptance(chains), diagnose(graph, plans, chain, counties)
    ensemble = Ensemble(plans, chain, *checks, method, float(tolerance), counties)
    warn_of_disagreement(ensemble, "Raise thin and burn_in, or the tolerance.")
    return ensemble


def sample_plans(
    graph: PrecinctGraph,
    n_districts: int,
    n_plans: int = 1000,
    tolerance: float = 0.05,
    thin: int | None = None,
    **options: Any,
) -> Ints:
    """Fair plans as an integer array (plans, precincts): those of :func:`sample_ensemble`.

    Examples
    --------
    >>> from gerrykern.plans import simulate_city
    >>> sample_plans(simulate_city(40, random_state=0).graph, 4, 6, 0.2, random_state=0).shape
    (6, 40)
    >>> sample_plans(simulate_city(40, random_state=0).graph, 4, 6, 0.2, method="recom").shape
    (6, 40)
    """
    return sample_ensemble(graph, n_districts, n_plans, tolerance, thin, **options).plans


def chain_starts(
    graph: PrecinctGraph, problem: Map, k: int, n_chains: int, random_state: Seed
) -> list[tuple[Ints, np.random.Generator]]:
    """Each chain's first plan and random numbers. Once a plan exists, failing is no error."""
    streams = [
        np.random.default_rng(s) for s in generator(random_state).integers(2**63, size=n_chains)
    ]
    starts = [starting_plan(graph, problem, k, streams[0])]
    try:
        for rng in streams[1:]:
            starts.append(starting_plan(graph, problem, k, rng))
    except InputError:
        message = (
            "Valid plans are so rare that several chains start from the same one, so they "
            "may seem to agree better than they do (R-hat may be too low)."
        )
        warnings.warn(message, MixingWarning, stacklevel=3)
    return [(starts[i % len(starts)], rng) for i, rng in enumerate(streams)]
