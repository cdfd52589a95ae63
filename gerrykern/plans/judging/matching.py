"""Ask for fair plans that are like the tested ones in all but how they treat the votes."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from gerrykern.plans import outcomes
from gerrykern.plans.graph import PrecinctGraph
from gerrykern.plans.judging.sizes import own_tolerance
from gerrykern.plans.labels import Plan
from gerrykern.plans.regions import check_fair_regions, deviations, districts_by_region, regions_of
from gerrykern.plans.sampling.ensemble import UNKNOWN, Ensemble, rules_of
from gerrykern.plans.sampling.quotas import Quota, check_quota, districts_over
from gerrykern.plans.sampling.request import Request
from gerrykern.support.arrays import Floats, Ints
from gerrykern.support.errors import InputError
from gerrykern.support.text import count
from gerrykern.tables.options import flag

_COUNTY = re.compile(r"(county|cnty|cty)_?(fp|fips|id|code|name?)?_?\d*", re.I)


def county_attribute(graph: PrecinctGraph, given: str | None, kept: str | None) -> str | None:
    """The attribute by which split counties are counted, if there is one."""
    if given is not None:
        return given
    n_regions = 0 if graph.regions is None else len(regions_of(graph).names)
    likely = [title for title in graph.attributes if _COUNTY.fullmatch(title)]
    for title in filter(None, [kept, *likely]):
        with suppress(InputError):
            # Counties that are the regions over again say nothing of how a plan treats them.
            if graph.counties(title).max() >= n_regions or title == kept:
                return title
    return None


def with_equalised_population(graph: PrecinctGraph, plans: Ints, notes: list[str]) -> PrecinctGraph:
    """Choose the graph's count of its population under which some plans are most equal."""

    def largest_deviation(population: Floats) -> float:
        return float(abs(deviations(replace(graph, population=population), plans)).max())

    for title, population in (graph.other_populations or {}).items():
        usual, other = largest_deviation(graph.population), largest_deviation(population)
        notes.append(
            f"The districts differ from their mean by up to {usual:.1%} in the census, and "
            f"{other:.1%} in {title!r}, which counts prisoners at their homes. So the test takes "
            f"{'the latter' if other < usual else 'the census'} for the population."
        )
        if other < usual:
            graph = replace(graph, population=population)
    return graph


def request_like(
    graph: PrecinctGraph,
    plans: list[Plan],
    notes: list[str],
    *,
    method: str,
    tolerance: float | None = None,
    counties: str | None = None,
    split_counties: int | None = None,
    ignore_counties: bool = False,
    minority_districts: Mapping[str, float] | None = None,
) -> Request:
    """Make a request from the rules that a caller gave, and take the rest from the plans."""
    if ignore_counties and (counties is not None or split_counties is not None):
        raise InputError(f"{flag('ignore_counties')} leaves no counties to keep. Choose one.")
    keeps_by_default = graph.keeps_counties and method != "uniform" and not ignore_counties
    if keeps_by_default or split_counties is not None:
        counties = county_attribute(graph, counties, None)
    region_districts = districts_by_region(graph, plans)
    if region_districts and max(region_districts) == 1:
        raise InputError(
            f"Each region of {graph.regions!r} is one district, so there is no other plan to "
            f"compare with. Give {flag('regions')} larger areas, or leave it out."
        )
    if tolerance is None:
        tolerance = own_tolerance(graph, plans, notes)
    if counties is not None and split_counties is None:
        split_counties = _own_splits(graph, plans, counties, notes)
    return Request(
        graph=graph,
        n_districts=len(plans[0].labels),
        tolerance=tolerance,
        method=method,
        counties=counties,
        split_counties=split_counties,
        minority_districts=_own_quotas(graph, plans, minority_districts or {}, notes),
        example=plans[0].district,
        region_districts=region_districts,
    )


def request_of(graph: PrecinctGraph, ensemble: Ensemble, plans: list[Plan]) -> Request | None:
    """Make a request by an ensemble's rules, or None if they are unknown or the graph lacks them.

    The ensemble must keep to the graph's regions as the tested `plans` do.
    """
    check_fair_regions(graph, ensemble.plans, plans)
    has_counties = ensemble.counties in (None, *graph.attributes, *graph.dotted)
    has_groups = all(quota.group in graph.groups for quota in ensemble.minority_districts)
    if ensemble.method == UNKNOWN or not (has_counties and has_groups):
        return None
    rules = rules_of(ensemble)
    del rules["regions"]  # they are the graph's
    region_districts = districts_by_region(graph, plans)
    return Request(graph, len(plans[0].labels), region_districts=region_districts, **rules)


def _own_splits(graph: PrecinctGraph, plans: list[Plan], counties: str, notes: list[str]) -> int:
    """Count the counties that the plans split. If the plans differ, take the middle count."""
    every = outcomes.split_counties(graph.counties(counties), np.array(plans))
    splits = int(np.sort(every)[(len(every) - 1) // 2])
    if np.ptp(every):
        whose = f"the middle of the plans' own {every.min():,} to {every.max():,}"
    else:
        whose = "the plan's own number" if len(plans) == 1 else "the plans' own number"
    notes.append(
        f"Aimed the fair plans at {count(splits, 'split county', 'split counties')}, which is "
        f"{whose}. Change that with {flag('split_counties')} or {flag('ignore_counties')}."
    )
    return splits


def _own_quotas(
    graph: PrecinctGraph, plans: list[Plan], shares: Mapping[str, float], notes: list[str]
) -> tuple[Quota, ...]:
    """Ask, for each group, for as many districts over its share as every tested plan has."""
    if not isinstance(shares, Mapping):
        raise InputError("minority_districts must map groups to shares, as in {'Black': 0.5}.")
    quotas = []
    for group, share in shares.items():
        rule = check_quota(graph, group, share)
        over = districts_over(graph, group, share, np.array(plans))
        if over.min():
            quotas.append(rule._replace(districts=int(over.min())))
        else:
            name = plans[over.argmin()].name
            notes.append(f"{name} has {rule}, so that rule asks nothing of the fair plans.")
        if over.min() and np.ptp(over):
            notes.append(f"The plans differ, so the fair ones keep the least: {quotas[-1]}.")
    return tuple(quotas)
