"""Groups of people, and rules that keep districts in which a group is strong."""

from typing import NamedTuple

import numpy as np

from gerrykern.plans.graph import PrecinctGraph
from gerrykern.plans.outcomes import district_totals
from gerrykern.support.arrays import Floats, Ints
from gerrykern.support.errors import InputError, check_count, check_number, listing
from gerrykern.support.text import count
from gerrykern.tables.options import flag

#: A group with more than this share of a district is its majority.
MAJORITY = 0.5


class Quota(NamedTuple):
    """At least `districts` districts have more than `share` of `group`."""

    group: str
    share: float
    districts: int

    def __str__(self) -> str:
        return f"{count(self.districts, 'district')} over {100 * self.share:.3g}% {self.group}"


def group_shares(graph: PrecinctGraph, group: str, plans: Ints) -> Floats:
    """A group's share of each district, (plans, districts). An empty district has none."""
    members, base = np.moveaxis(district_totals(plans, graph.groups[group].counts), 2, 0)
    return members / np.where(base > 0, base, np.inf)


def districts_over(graph: PrecinctGraph, group: str, share: float, plans: Ints) -> Ints:
    """How many districts of each plan have more than `share` of a group."""
    return (group_shares(graph, group, plans) > share).sum(axis=1)


def check_quota(graph: PrecinctGraph, group: str, share: float, districts: int = 0) -> Quota:
    """A caller's rule, checked."""
    if group not in graph.groups:
        known = f"It has {listing(graph.groups)}. " if graph.groups else ""
        raise InputError(
            f"The graph was read without the group {group!r}. {known}Name it in {flag('groups')}."
        )
    check_number(f"The share of {group!r} (such as 0.5)", share, 0, 1, strict=True)
    return Quota(group, float(share), check_count("The number of districts", districts, 0))
