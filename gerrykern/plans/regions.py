"""Regions, such as provinces, which no district may cross, and districts' sizes within them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from gerrykern.plans.graph import PrecinctGraph, named_areas
from gerrykern.plans.labels import Plan, join_neighbours
from gerrykern.plans.outcomes import district_totals
from gerrykern.support.arrays import Floats, Ints
from gerrykern.support.errors import InputError, listing
from gerrykern.tables.options import flag


class Regions(NamedTuple):
    """Each precinct's region, from 0, and the regions' names."""

    of_precinct: Ints
    names: list[str]


def regions_of(graph: PrecinctGraph) -> Regions:
    """A graph's regions, in the order of their names. A graph without any is one region.

    A precinct whose region is blank or has no people at all, such as a lake, joins a neighbour's.
    """
    if graph.regions is None:
        return Regions(np.zeros(len(graph), np.int64), [""])
    region, names = named_areas(graph, graph.regions, "region")
    is_blank = np.bincount(region + 1, graph.population)[region + 1] == 0
    region[is_blank] = -1
    join_neighbours(graph, region, is_blank)
    used = pd.Series(names).iloc[np.unique(region[region >= 0])]
    numbers = pd.to_numeric(used, errors="coerce")
    order = (numbers if numbers.notna().all() else used).sort_values(kind="stable").index
    return Regions(order.get_indexer(region).clip(0), used[order].tolist())


def with_regions(graph: PrecinctGraph, attribute: str | None) -> PrecinctGraph:
    """The graph with these regions, if any are named, or else with its own."""
    return graph if attribute is None else replace(graph, regions=attribute)


def district_regions(graph: PrecinctGraph, plans: Ints) -> Ints:
    """The region where each district's people live, (plans, districts), or -1 if not in one."""
    region = regions_of(graph).of_precinct
    powers = (graph.population > 0)[:, None] * region[:, None] ** np.arange(3)
    precincts, sums, squares = np.moveaxis(district_totals(plans, powers), 2, 0)
    mean = sums // precincts.clip(1)
    # Only equal numbers have both the sum and the sum of squares of their mean's copies.
    is_within = (sums == precincts * mean) & (squares == precincts * mean**2) & (precincts > 0)
    return np.where(is_within, mean, -1).astype(np.int64)


def districts_by_region(graph: PrecinctGraph, plans: list[Plan]) -> tuple[int, ...]:
    """Each region's number of districts, if there are regions. All the plans must agree."""
    if graph.regions is None:
        return ()
    region, names = regions_of(graph)
    counts = []
    for plan, own in zip(plans, district_regions(graph, np.array(plans)), strict=True):
        if (own < 0).any():
            first = (plan.district == own.argmin()) & (graph.population > 0)
            where = listing(names[r] for r in np.unique(region[first]))
            raise InputError(
                f"{plan.name}: the districts {listing(np.array(plan.labels)[own < 0])} do not each "
                f"lie in one region of {graph.regions!r}. The first has people in "
                f"{where or 'none'}. If each region numbers its own districts, give them labels "
                f"that differ. If districts may cross these borders, use {flag('counties')} in "
                f"place of {flag('regions')}."
            )
        counts.append(np.bincount(own, minlength=len(names)))
        if (differs := counts[-1] != counts[0]).any():
            raise InputError(
                f"{plans[0].name} and {plan.name} give different numbers of districts to the "
                f"regions {listing(np.array(names)[differs])}. One ensemble cannot serve both: "
                "test them apart."
            )
    return tuple(counts[0].tolist())


def check_fair_regions(graph: PrecinctGraph, fair: Ints, plans: list[Plan]) -> None:
    """Refuse fair plans that do not give each region as many districts as the tested ones do."""
    if graph.regions is None:
        return
    counts = districts_by_region(graph, plans)
    wanted, found = np.arange(len(counts)).repeat(counts), np.sort(district_regions(graph, fair))
    if found.shape[1] != len(wanted) or (found != wanted).any():
        raise InputError(
            f"The fair plans cross the regions of {graph.regions!r}, or give them other numbers of "
            f"districts than {plans[0].name} does. Draw new ones with {flag('regions')}."
        )


def deviations(graph: PrecinctGraph, plans: Ints) -> Floats:
    """How far each district's population is from the mean in its region, as a share of that."""
    people = district_totals(plans, graph.population[:, None])[..., 0]
    if graph.regions is None:
        return people / people.mean(axis=1, keepdims=True) - 1
    region = district_regions(graph, plans)
    mean = np.bincount(region[0], people[0]) / np.bincount(region[0])  # the same in every plan
    return people / mean[region] - 1
