"""Draw a given number of fair plans, by any method."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from gerrykern.plans.graph import PrecinctGraph, check_graph
from gerrykern.plans.sampling.ensemble import Ensemble, warn_of_disagreement
from gerrykern.plans.sampling.quotas import check_quota
from gerrykern.plans.sampling.request import Request
from gerrykern.plans.sampling.running import Run
from gerrykern.support.arrays import Ints, Seed
from gerrykern.support.errors import check_count, check_number


def sample_ensemble(
    graph: PrecinctGraph,
    n_districts: int,
    n_plans: int = 1000,
    tolerance: float = 0.05,
    thin: int | None = None,
    *,
    method: str = "uniform",
    counties: str | None = None,
    split_counties: int | None = None,
    minority_districts: Sequence[tuple[str, float, int]] = (),
    n_chains: int = 4,
    n_temperatures: int = 4,
    burn_in: int | None = None,
    bond: float = 0.15,
    random_state: Seed = None,
    n_jobs: int | None = None,
) -> Ensemble:
    """Draw a given number of fair plans, with diagnostics.

    Parameters
    ----------
    graph : PrecinctGraph
        The precincts. They need no votes.
    n_districts : int
        The number of districts, each of which is connected.
    n_plans : int
        The number of plans, from all chains together.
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
    split_counties : int, optional
        Keep them whole only so far that the plans split about this many.
    minority_districts : list of (group, share, districts), optional
        Draw only compact plans in which at least so many districts have more than that share of
        one of the graph's groups.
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
        Seeds the random numbers, as in scikit-learn.
    n_jobs : int, optional
        The number of threads. The plans do not depend on it.

    Returns
    -------
    Ensemble
        The plans, with their chains and diagnostics.

    Warns
    -----
    MixingWarning
        If the chains disagree, or several have to start from the same plan.

    Examples
    --------
    >>> from gerrykern.plans import simulate_city
    >>> sample_ensemble(simulate_city(40, random_state=0).graph, 4, 6, 0.2, random_state=0).chain
    array([0, 0, 1, 1, 2, 3])
    """
    check_graph(graph)
    quotas = tuple(check_quota(graph, *rule) for rule in minority_districts)
    request = Request(graph, n_districts, tolerance, method, counties, split_counties, quotas)
    run = Run(
        request,
        thin,
        random_state,
        n_jobs,
        n_plans=check_count("n_plans", n_plans),
        n_chains=check_count("n_chains", n_chains),
        levels=check_count("n_temperatures", n_temperatures),
        burn_in=burn_in,
        bond=check_number("bond", bond, 0, 0.99),
    )
    ensemble = run.counted()
    warn_of_disagreement(ensemble)
    return ensemble


def sample_plans(
    graph: PrecinctGraph,
    n_districts: int,
    n_plans: int = 1000,
    tolerance: float = 0.05,
    thin: int | None = None,
    **options: Any,
) -> Ints:
    """Draw fair plans as a bare array. They are the plans of :func:`sample_ensemble`.

    Parameters
    ----------
    graph : PrecinctGraph
        The precincts. They need no votes.
    n_districts : int
        The number of districts, each of which is connected.
    n_plans : int
        The number of plans, from all chains together.
    tolerance : float
        How far a district's population may be from the mean, as a share of it.
    thin : int, optional
        Steps between kept plans, with the default of :func:`sample_ensemble`.
    **options
        Any other argument of :func:`sample_ensemble`, such as ``method`` or ``random_state``.

    Returns
    -------
    array of shape (plans, precincts)
        Each precinct's district, from 0, in each plan.

    Warns
    -----
    MixingWarning
        If the chains disagree, or several have to start from the same plan.

    Examples
    --------
    >>> from gerrykern.plans import simulate_city
    >>> sample_plans(simulate_city(40, random_state=0).graph, 4, 6, 0.2, random_state=0).shape
    (6, 40)
    >>> sample_plans(simulate_city(40, random_state=0).graph, 4, 6, 0.2, method="recom").shape
    (6, 40)
    """
    return sample_ensemble(graph, n_districts, n_plans, tolerance, thin, **options).plans
