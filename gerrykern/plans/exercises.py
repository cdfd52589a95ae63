"""Tiny jobs whose only purpose is to have the plans' kernels compiled."""

import warnings
from dataclasses import replace

import numpy as np

from gerrykern import plans
from gerrykern.kernels.maps.recombine import recombine
from gerrykern.plans.graph import Group
from gerrykern.plans.sampling.problem import make_map, make_plans, make_scratch


def compact() -> None:
    """The compact chains, and the tallies of a test."""
    graph = plans.simulate_city(30, random_state=0).graph
    graph = replace(graph, groups={"All": Group(graph.population[:, None].repeat(2, 1), "people")})
    with warnings.catch_warnings(action="ignore"):  # so few plans prove nothing
        drawn = plans.sample_plans(graph, 3, 1, 0.3, method="recom", random_state=0)
        plans.sample_plans(graph, 3, 2, 0.3, method="reversible", random_state=0)
        plans.audit_plans(
            graph, drawn[0], minority_districts={"All": 0.5}, n_plans=200, random_state=0
        )


def uniform() -> None:
    """The uniform chain, and the search for gerrymanders."""
    graph = plans.simulate_city(12, random_state=0).graph
    with warnings.catch_warnings(action="ignore"):
        plan = plans.sample_plans(graph, 4, 2, 0.4, random_state=0)[0].astype(np.int64)
        plans.gerrymander(graph, 4, graph.parties[0], 0.4, random_state=0)
    # Only a start that annealing cannot balance comes to this.
    problem = make_map(graph, 4, 0.4)
    scratch = make_scratch(problem, np.random.default_rng(0))
    recombine(problem, make_plans(problem, plan), scratch, 1.0, 1)
