"""Merge leaves, small precincts and similar ones, until the integer program can cope."""

import numpy as np

from gerrykern.kernels.maps.moves import Map
from gerrykern.plans.graph import distinct_edges
from gerrykern.plans.sampling.problem import build_map, district_sums
from gerrykern.support.arrays import Floats, Ints

#: Added to the difference between two precincts' shares, so that size counts among similar ones.
_BASE_DIFFERENCE = 0.2


def merge_precincts(problem: Map, votes: Floats, plan: Ints, target: int) -> tuple[Map, Ints]:
    """A map of at most `target` nodes, or one for each district, and each precinct's node.

    Only precincts of one district of `plan` are merged, so that plan stays possible.
    """
    node = np.arange(len(plan))
    while (n := len(plan)) > target:
        a, b = problem.ends[plan[problem.ends[:, 0]] == plan[problem.ends[:, 1]]].T
        if not len(a):
            break
        shares = votes / votes.sum(axis=1, keepdims=True).clip(1e-300)
        is_leaf = np.diff(problem.starts) == 1
        size = (problem.population[a] + problem.population[b]) / problem.population.mean()
        difference = abs(shares[a] - shares[b]).sum(axis=1)
        cost = np.where(is_leaf[a] | is_leaf[b], 0.0, size * (_BASE_DIFFERENCE + difference))

        # The cheapest pairs that share no node, a tenth of the map at a time.
        into = np.arange(n)
        used: set[int] = set()
        order = np.argsort(cost, kind="stable")
        for one, other in zip(a[order].tolist(), b[order].tolist(), strict=True):
            if one not in used and other not in used:
                into[other] = one
                used |= {one, other}
                if len(used) // 2 >= min(n - target, n // 10 + 1):
                    break
        kept, into = np.unique(into, return_inverse=True)
        people = district_sums(into, problem.population, len(kept)).astype(np.int64)
        problem = build_map(distinct_edges(into[problem.ends]), people, problem.least, problem.most)
        votes, plan, node = district_sums(into, votes, len(kept)), plan[kept], into[node]
    return problem, node
