"""The warnings of an ensemble test: about its chains, the plan's shape, and the votes."""

import re
from contextlib import suppress

import numpy as np
import pandas as pd

from gerrykern.plans import measures, outcomes
from gerrykern.plans.blending import absences
from gerrykern.plans.graph import PrecinctGraph, district_pieces, is_in_pieces
from gerrykern.plans.judging.both_ways import CANDIDATES, WHOLE_MAP, kind_of_votes
from gerrykern.plans.judging.elections import Election
from gerrykern.plans.judging.measured import MeasuredPlans, can_reach_alpha
from gerrykern.plans.judging.numbers import verdict_p_text
from gerrykern.plans.judging.sizes import USUAL_CEILING, is_unequal
from gerrykern.plans.labels import Plan
from gerrykern.plans.regions import deviations, district_regions, with_regions
from gerrykern.plans.sampling.diagnostics import R_HAT_LIMIT, Mixing
from gerrykern.plans.sampling.ensemble import Ensemble
from gerrykern.plans.sampling.quotas import MAJORITY, Quota, districts_over
from gerrykern.support import shell
from gerrykern.support.arrays import Floats, Ints
from gerrykern.support.errors import InputError, listing
from gerrykern.support.groups import group_max
from gerrykern.support.text import count

#: A single chain's effective size is itself a rough estimate below this.
_TRUSTED_ALONE = 400
#: The share of the people that may live in precincts without votes, before it is warned of.
_UNCOUNTED = 0.01
#: Estimated neighbours cut at most a few percent of the people off from their districts. Where
#: voters may use any station, it is far more, and the fair plans cannot put them where they live.
_MOST_CUT_OFF = 0.1
#: A plan's populations are warned of if they deviate by more than the fair plans' largest deviation
#: times this factor, plus this share. That separates a looser tolerance from much the same one.
_DEVIATION_FACTOR, _DEVIATION_SLACK = 1.1, 0.001
#: "Usually" means in more than this share of the fair plans.
_USUALLY = 0.5
#: If the median precinct's votes are over this share of its population, that is probably the votes.
_FULL_TURNOUT = 0.9
_REGION = re.compile(
    r"(region|province|state|county|land|canton|prefecture)_?(id|code|name|ab|fp)?", re.I
)


def of_chains(measured: MeasuredPlans, mixed: Mixing) -> list[str]:
    """Whether the fair plans stand for all plans of their kind."""
    doubts = []
    is_single = not measured.chain.any()
    if mixed.r_hat > R_HAT_LIMIT:
        who = "parts of the one chain" if is_single else "chains"
        doubts.append(
            f"The {who} of random plans disagree with each other (R-hat is "
            f"{mixed.r_hat:.2f}, where 1 means agreement), so the fair plans may not "
            "stand for all such plans. Sample for longer, or take more steps between "
            "plans with --thin."
        )
    if not can_reach_alpha(mixed.effective_n):
        doubts.append(
            "The fair plans are so alike that they are worth only "
            f"{count(round(mixed.effective_n), 'draw')} made independently, and with so "
            "few p cannot reach 0.05."
        )
    if is_single and mixed.effective_n < _TRUSTED_ALONE:
        doubts.append(
            "The fair plans seem to come from one run of a sampler (a chain), and a "
            "short one can be stuck without showing it. Draw several chains, or a longer "
            "one."
        )
    return doubts


def of_shape(measured: MeasuredPlans, plan: Plan, ensemble: Ensemble) -> list[str]:
    """Whether the plan is of the same kind as the fair ones, whatever the votes."""
    graph, district = measured.graph, plan.district
    doubts = []
    if (pieces := district_pieces(graph.edges, district)).max() > district.max():
        broken = is_in_pieces(district, pieces)
        doubt = (
            f"The plan's {district.max() + 1} districts are in {pieces.max() + 1} pieces on this "
            "graph, whereas every fair district is connected. That cuts off "
            f"{_share_cut_off(graph, district):.2%} of the people. Check the districts "
            f"{listing(np.array(plan.labels)[broken])}."
        )
        if graph.points is not None:
            doubt += " Their stations may stand outside them, or the estimated neighbours be wrong."
        if is_scattered(graph, plan):
            doubt += " With so many cut off, the test cannot tell."
        doubts.append(doubt)
    doubts += _of_sizes(measured, plan)
    for name, (value,) in measured.shape_of(district[None]).items():
        fair = measured.shape[name]
        if not fair.min() <= value <= fair.max():
            if name == "cut_edges":
                does = f"cuts {count(value, 'edge')}"
            else:
                does = f"splits {count(value, 'county', 'counties')}"
            doubts.append(
                f"The plan {does}, and the fair plans {fair.min():,} to {fair.max():,}. "
                + _why_shape_matters(name, value > fair.max(), ensemble)
            )
    for quota in ensemble.minority_districts:
        if quota.group in graph.groups:
            (over,) = districts_over(graph, quota.group, quota.share, district[None])
            if over < quota.districts:
                doubts.append(f"Every fair plan has at least {quota}, and this plan has {over}.")
    if graph.points is not None and len(graph.dropped):
        doubts.append(
            f"The test leaves out {count(len(graph.dropped), 'incomplete station')}, so its "
            "seats may differ from the real ones."
        )
    return doubts


def _of_sizes(measured: MeasuredPlans, plan: Plan) -> list[str]:
    """Whether the plan's districts are more unequal than the fair ones."""
    graph = measured.graph
    (own,) = deviations(graph, plan.district[None])
    widest = int(abs(own).argmax())
    if abs(own[widest]) <= _DEVIATION_FACTOR * measured.largest_deviation + _DEVIATION_SLACK:
        return []
    doubt = (
        f"The plan's populations deviate by {abs(own[widest]):.1%}, in district "
        f"{plan.labels[widest]!r}, and the fair plans' by at most {measured.largest_deviation:.1%}."
    )
    if is_unequal(graph, plan) and own.min() > -1:
        within = "" if graph.regions is None else ", each against its region's mean"
        doubt += (
            f" Its largest district is {(1 + own.max()) / (1 + own.min()):.1f} times the size of "
            f"its smallest{within}. The test applies only if each elects one member."
        )
    return [doubt]


def is_scattered(graph: PrecinctGraph, plan: Plan) -> bool:
    """Whether the stations' positions say too little of where the plan's districts lie."""
    return graph.points is not None and _share_cut_off(graph, plan.district) > _MOST_CUT_OFF


def _share_cut_off(graph: PrecinctGraph, district: Ints) -> float:
    """The share of the people who live outside the largest piece of their district."""
    pieces = district_pieces(graph.edges, district)
    people = np.bincount(pieces, graph.population)
    largest = group_max(district, people[pieces])
    return max(1 - float(largest.sum() / people.sum()), 0.0)


def _why_shape_matters(measure: str, has_more: bool, ensemble: Ensemble) -> str:
    if has_more:
        trait = "is less compact" if measure == "cut_edges" else "splits more counties"
        return f"It {trait} than any of them, and that alone can move margins and seats."
    if ensemble.method == "uniform":
        return (
            "Uniform plans have tangled districts, so they are a poor comparison for it. Use "
            "--method recom."
        )
    if measure == "cut_edges":
        return "It is more compact than any of them, and that alone can move margins and seats."
    if ensemble.counties is not None:
        return "It keeps more counties whole than they could, which can move margins and seats."
    return "Keeping counties whole can move margins and seats. Compare like with like: --counties."


def of_majorities(measured: MeasuredPlans, plan: Plan, ensemble: Ensemble) -> list[str]:
    """Whether an unusual plan has majorities of a group that the fair plans usually lack."""
    ruled = {quota.group for quota in ensemble.minority_districts}
    for group, shares in measured.group_shares.items():
        (own,) = districts_over(measured.graph, group, MAJORITY, plan.district[None])
        fewer = ((shares > MAJORITY).sum(axis=1) < own).mean()
        if group not in ruled and fewer > _USUALLY:
            rule = shell.quote(f"{group}={MAJORITY}")
            return [
                f"The plan has {Quota(group, MAJORITY, own)}, and {fewer:.0%} of the fair plans "
                "have fewer. The law may require such districts, and they alone can make a plan "
                f"unusual. Test it again with --minority-districts {rule}."
            ]
    return []


def of_borders(measured: MeasuredPlans, plan: Plan) -> list[str]:
    """Whether a plan keeps within provinces or the like, which the fair plans may cross."""
    graph = measured.graph
    likely = filter(_REGION.fullmatch, graph.attributes) if graph.regions is None else ()
    for title in likely:
        with suppress(InputError):
            is_within = district_regions(with_regions(graph, title), plan.district[None]) >= 0
            if is_within.all() and 1 < graph.counties(title).max() + 1 < len(plan.labels):
                return [
                    f"No district of the plan crosses a border of {title!r}, and the fair plans "
                    "may. If the law forbids that, it alone can make a plan unusual. Test it again "
                    f"with --regions {shell.quote(title)}."
                ]
    return []


def of_apportionment(regions: pd.DataFrame) -> list[str]:
    """Whether seats are given to the regions so unequally that the verdict misses much."""
    if regions.empty or regions["deviation"].abs().max() <= USUAL_CEILING:
        return []
    row = regions.loc[regions["deviation"].abs().idxmax()]
    return [
        "Seats are given unequally to the regions, and the verdict does not count any bias from "
        f"that. {row['region']!r} has {count(row['districts'], 'district')}, where its people are "
        f"due {row['districts_due']:.1f}."
    ]


def of_spreading(graph: PrecinctGraph, verdict: str, p_value: float, blended: float) -> str:
    """The warning for a plan that gets another `verdict` without the votes that were spread."""
    share = 0 if graph.spread_votes is None else graph.spread_votes.sum() / graph.votes.sum()
    return (
        f"The verdict hangs on the {share:.1%} of the votes that have no place, and were spread "
        f'over the precincts. Without them it would be "{verdict}" (p = {verdict_p_text(p_value)}, '
        f"and {verdict_p_text(blended)} with blended votes)."
    )


def of_elections(graph: PrecinctGraph, elections: list[Election], plan: Plan) -> list[str]:
    """The doubts `of_votes` in some elections, each said once."""
    named: dict[str, list[str]] = {}
    for election in elections:
        for doubt in of_votes(graph, election, plan):
            named.setdefault(doubt, []).append(election.name)
    return [
        doubt if len(names) == len(elections) else f"In {listing(names)}: {doubt}"
        for doubt, names in named.items()
    ]


def of_votes(graph: PrecinctGraph, election: Election, plan: Plan) -> list[str]:
    """Whether an election's votes cover the map, and suit its population."""
    votes = graph.votes[:, election.columns]
    totals = outcomes.district_totals(plan.district[None], votes)[0]
    doubts = []
    no_votes = ~votes.any(axis=1) & (graph.population > 0)
    share = graph.population[no_votes].sum() / graph.population.sum()
    if share > _UNCOUNTED:
        doubts.append(
            f"{share:.1%} of the people live in {count(no_votes.sum(), 'precinct')} with no "
            "votes for these parties, and count for no side."
        )
    if (empty := ~totals.any(axis=1)).any():
        doubts.append(
            f"The districts {listing(np.array(plan.labels)[empty])} have no votes. Nobody wins "
            "them, and their margins are taken for 0."
        )
    turnout = votes.sum(axis=1)[graph.population > 0] / graph.population[graph.population > 0]
    if (graph.population_is_votes or np.median(turnout) > _FULL_TURNOUT) and is_unequal(
        graph, plan
    ):
        doubts.append(
            "The population seems to be a count of votes. Differences in turnout then pass for "
            "unequal districts, and can make a plan unusual. Give --population the electorate."
        )
    return doubts + _of_absences(graph, election, plan, totals)


def _of_absences(graph: PrecinctGraph, election: Election, plan: Plan, totals: Floats) -> list[str]:
    """Each main party that has no votes in a district, or else the largest other such party."""
    votes = totals.sum(axis=0)
    absent = absences(graph.votes[:, election.columns], plan.district)
    main = measures.main_parties(votes / votes.sum())
    absent[:, main] = (totals[:, main] == 0) & totals.any(axis=1, keepdims=True)
    if not absent.any():
        return []
    named = [party for party in main if absent[:, party].any()]
    if not named and graph.votes_for and kind_of_votes(graph, election, plan) != WHOLE_MAP:
        return []  # the results have said whose votes these are
    if kind_of_votes(graph, election, plan) == WHOLE_MAP:
        effect = (
            "If it did not stand there, these votes are not for the whole map, and can make "
            f"the plan look unusual. In that case, say --votes-for {CANDIDATES}."
        )
    else:
        effect = (
            "It seems not to have stood there, so these are taken for candidates' votes, which "
            "follow the plan's own lines."
        )
    return [
        f"The districts {listing(np.array(plan.labels)[absent[:, party]])} have no votes for "
        f"{election.parties[party]}. {effect}"
        for party in named or [int(np.argmax(absent.any(axis=0) * votes))]
    ]
