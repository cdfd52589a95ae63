"""Ask for fair plans that are like the tested ones in all but how they treat the votes."""

import re
from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from gerrykern.plans import outcomes
from gerrykern.plans.graph import PrecinctGraph
from gerrykern.plans.labels import Plan
from gerrykern.plans.sampling.quotas import Quota, check_quota, districts_over
from gerrykern.plans.sampling.request import Request
from gerrykern.results.options import flag
from gerrykern.support.errors import InputError
from gerrykern.support.text import count

_COUNTY = re.compile(r"(county|cnty|cty)_?(fp|fips|id|code|name?)?_?\d*", re.I)
#: A plan whose populations deviate by more is refused. A district for two members is a third over
#: the mean or more, and the widest tolerances in common use are a quarter.
_MOST_DEVIATION = 0.3
#: A deviation over this is accepted, with a note that names the district.
_WIDE_DEVIATION = 0.1


def county_attribute(graph: PrecinctGraph, given: str | None, kept: str | None) -> str | None:
    """The attribute by which split counties are counted, if there is one."""
    if given is not None:
        return given
    likely = [title for title in graph.attributes if _COUNTY.fullmatch(title)]
    for title in filter(None, [kept, *likely]):
        with suppress(InputError):
            graph.counties(title)
            return title
    return None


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
    """The rules that a caller gave to `audit_plans`, with the plans' own for all the others."""
    if ignore_counties and (counties is not None or split_counties is not None):
        raise InputError(f"{flag('ignore_counties')} leaves no counties to keep. Choose one.")
    keeps_by_default = graph.keeps_counties and method != "uniform" and not ignore_counties
    if keeps_by_default or split_counties is not None:
        counties = county_attribute(graph, counties, None)
    if tolerance is None:
        tolerance = _own_tolerance(graph, plans, notes)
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
    )


def _own_tolerance(graph: PrecinctGraph, plans: list[Plan], notes: list[str]) -> float:
    """The plans' largest deviation, rounded up; unless no real plan would have it."""
    gaps = outcomes.deviations(graph, np.array([plan.district for plan in plans]))
    p, d = np.unravel_index(abs(gaps).argmax(), gaps.shape)
    mean = graph.population.sum() / gaps.shape[1]
    gap = abs(gaps[p, d])
    worst = (
        f"district {plans[p].labels[d]!r} has {mean * (1 + gaps[p, d]):,.0f} people, {gap:.0%} "
        f"{'more' if gaps[p, d] > 0 else 'fewer'} than the mean of {mean:,.0f}"
    )
    if gap > _MOST_DEVIATION:
        raise InputError(
            f"{plans[p].name}: {worst}. Random plans that are as unequal would be a "
            "poor comparison. If it elects several members, this test does not apply. "
            f"Otherwise check the districts' labels and {flag('population')}, or choose "
            f"the fair plans' {flag('tolerance')} yourself."
        )
    tolerance = float(gap * 100 // 1 + 1) / 100
    whose = "plan's" if len(plans) == 1 else "plans'"
    notes.append(
        f"Took a tolerance of {tolerance:.0%} for the districts' populations, which is "
        f"the {whose} own largest difference from the mean, rounded up."
    )
    if gap > _WIDE_DEVIATION:
        notes.append(f"That is wide: in {plans[p].name}, {worst}.")
    return tolerance


def _own_splits(graph: PrecinctGraph, plans: list[Plan], counties: str, notes: list[str]) -> int:
    """The number of counties that the plans split: the middle one, if they differ."""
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
    """For each group, as many districts over its share as all the plans have."""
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
