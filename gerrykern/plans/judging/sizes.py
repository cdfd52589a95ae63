"""Unequal districts: the tolerance that they call for, and the sizes that stop a test."""

import numpy as np
import pandas as pd

from gerrykern.plans.graph import PrecinctGraph
from gerrykern.plans.labels import Plan, name_precincts
from gerrykern.plans.regions import deviations, district_regions
from gerrykern.support.arrays import Bools, Floats
from gerrykern.support.errors import InputError, listing
from gerrykern.tables.options import flag

#: The Venice Commission's usual ceiling on a district's difference from the mean. Beyond it, a
#: plan's bias is split into that of its sizes and that of its lines.
USUAL_CEILING = 0.15
#: Fair plans inherit no deviation over this. The widest tolerances in common use are a quarter.
_GROSS_DEVIATION = 0.3
#: A deviation over this is accepted, with a note that names the district.
_WIDE_DEVIATION = 0.1
#: A district with under this share of the mean population is taken for a wrong label.
_LEAST_SIZE = 0.1
#: A size is about a whole multiple of the median district if it is within this many of those.
_NEAR_WHOLE = 0.3
#: Districts seem to elect several members if at most the first share are larger multiples, and at
#: least the second share of all are about whole ones.
_FEW, _MOSTLY = 0.4, 0.9


def is_unequal(graph: PrecinctGraph, plan: Plan) -> bool:
    """Whether a plan's districts differ by more than the usual ceiling."""
    return bool(abs(deviations(graph, plan.district[None])).max() > USUAL_CEILING + 1e-9)


def _size_in_words(graph: PrecinctGraph, plan: Plan, district: int) -> str:
    """One district's population, beside the mean."""
    gap = deviations(graph, plan.district[None])[0, district]
    people = graph.population[plan.district == district].sum()
    mean = "the mean" if graph.regions is None else "its region's mean"
    if people:
        mean += f" of {people / (1 + gap):,.0f}"
    return (
        f"district {plan.labels[district]!r} has {people:,.0f} people, {abs(gap):.0%} "
        f"{'more' if gap > 0 else 'fewer'} than {mean}"
    )


def own_tolerance(graph: PrecinctGraph, plans: list[Plan], notes: list[str]) -> float:
    """Take the plans' largest deviation, rounded up, or the usual ceiling if that one is gross."""
    gaps = abs(deviations(graph, np.array(plans)))
    p, d = divmod(int(gaps.argmax()), gaps.shape[1])
    widest = f"in {plans[p].name}, {_size_in_words(graph, plans[p], d)}"
    if gaps.max() > _GROSS_DEVIATION:
        for i in np.flatnonzero(gaps.max(axis=1) > _GROSS_DEVIATION):
            _check_single_seats(graph, plans[i])
        notes.append(
            f"Took a tolerance of {USUAL_CEILING:.0%} for the districts' populations, which is the "
            f"Venice Commission's usual ceiling. Fair plans must not be grossly unequal: {widest}."
        )
        return USUAL_CEILING
    tolerance = float(gaps.max() * 100 // 1 + 1) / 100
    whose = "plan's" if len(plans) == 1 else "plans'"
    notes.append(
        f"Took a tolerance of {tolerance:.0%} for the districts' populations, which is "
        f"the {whose} own largest difference from the mean, rounded up."
    )
    if gaps.max() > _WIDE_DEVIATION:
        notes.append(f"That is wide: {widest}.")
    if (is_large := _precinct_sizes(graph, plans[p]) > 1 + 1e-9).any():
        notes.append(
            f"The precincts {name_precincts(graph, is_large)} each have more people than a mean "
            "district, and no fair plan can divide them."
        )
    return tolerance


def _precinct_sizes(graph: PrecinctGraph, plan: Plan) -> Floats:
    """Each precinct's population, in mean districts of its region."""
    people = np.bincount(plan.district, graph.population)
    size = 1 + deviations(graph, plan.district[None])[0]
    return graph.population * (size / np.where(people > 0, people, np.inf))[plan.district]


def _check_single_seats(graph: PrecinctGraph, plan: Plan) -> None:
    """Refuse a grossly unequal plan if its sizes point to something other than unequal seats."""
    go_on = f"If the sizes are right, add --tolerance {USUAL_CEILING:g} (tolerance= in Python)."
    in_districts = _precinct_sizes(graph, plan)
    if (is_large := in_districts > 1 + USUAL_CEILING).any():
        raise InputError(
            f"The precincts {name_precincts(graph, is_large)} each have more people than a whole "
            f"district should: the largest has {graph.population[in_districts.argmax()]:,.0f}, "
            f"which is {in_districts.max():.1f} times the mean district. No fair plan can divide "
            "it. If it is a total, or holds the postal votes of a wider area, take it out or "
            f"spread it. Otherwise give smaller precincts, or check {flag('population')}."
        )
    size = 1 + deviations(graph, plan.district[None])[0]
    if size.min() < _LEAST_SIZE:
        raise InputError(
            f"{plan.name}: {_size_in_words(graph, plan, int(size.argmin()))}. So small a district "
            f"is usually a wrong label. Check its precincts and {flag('population')}. {go_on}"
        )
    region = district_regions(graph, plan.district[None])[0]
    median = pd.Series(size).groupby(region).transform("quantile", 0.5, interpolation="lower")
    if (has_several := _several_members(size / median.to_numpy())).any():
        raise InputError(
            f"{plan.name}: {_size_in_words(graph, plan, int(size.argmax()))}. The districts "
            f"{listing(np.array(plan.labels)[has_several])} are about whole multiples of the rest, "
            "so they seem to elect several members, and then this test does not apply. Otherwise "
            f"check the districts' labels and {flag('population')}. {go_on}"
        )


def _several_members(size: Floats) -> Bools:
    """The districts that seem to elect several members, given their sizes over the median."""
    members = size.round().clip(1)
    is_whole = abs(size - members) <= _NEAR_WHOLE
    is_regular = is_whole.mean() >= _MOSTLY and is_whole[size > 1].all()
    return (members > 1) & is_regular & (np.mean(members > 1) <= _FEW)
