"""Tiny jobs whose only purpose is to have the plans' kernels compiled."""

import warnings

from gerrykern import plans


def compact() -> None:
    """The compact chains, and the tallies of a test."""
    graph = plans.simulate_city(30, random_state=0).graph
    with warnings.catch_warnings(action="ignore"):  # so few plans prove nothing
        drawn = plans.sample_plans(graph, 3, 20, 0.3, method="recom", random_state=0)
        plans.sample_plans(graph, 3, 2, 0.3, method="reversible", random_state=0)
        plans.compare_plan(graph, drawn[0], drawn)


def uniform() -> None:
    """The uniform chain, and the search for gerrymanders."""
    graph = plans.simulate_city(12, random_state=0).graph
    with warnings.catch_warnings(action="ignore"):
        plans.sample_plans(graph, 4, 2, 0.4, random_state=0)
        plans.gerrymander(graph, 4, graph.parties[0], 0.4, random_state=0)
