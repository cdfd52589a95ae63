"""Rank a plan under the votes as cast and under blended votes, and know which of them decides."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from gerrykern.plans import outcomes
from gerrykern.plans.blending import absences, blend
from gerrykern.plans.graph import PrecinctGraph
from gerrykern.plans.judging.elections import Election
from gerrykern.plans.judging.measured import MeasuredPlans
from gerrykern.plans.labels import Plan
from gerrykern.plans.measures import ElectionUnderPlans
from gerrykern.support.arrays import Floats
from gerrykern.support.errors import InputError, check_choice, listing
from gerrykern.tables.options import flag

WHOLE_MAP, CANDIDATES, NOT_KNOWN = "whole-map", "candidates", "unknown"
VotesFor = str | Mapping[str, str] | None
#: Dave's Redistricting gives races for Congress beside those for the whole state.
_DISTRICT_RACE = re.compile(r"E_\d\d_CONG\b")


class Usualness(NamedTuple):
    """The test's statistic for the tested plan, then for each fair one. Lower is more unusual."""

    as_cast: Floats
    blended: Floats
    votes_for: str
    #: The same without the votes that were spread, if there are any.
    placed_only: "Usualness | None" = None


def with_votes_for(elections: list[Election], votes_for: VotesFor) -> list[Election]:
    """The elections, with what a caller says of all their votes or of some."""
    names = [election.name for election in elections]
    stated = votes_for if isinstance(votes_for, Mapping) else dict.fromkeys(names, votes_for)
    kinds = {str(name): kind for name, kind in stated.items() if kind is not None}
    for name, kind in kinds.items():
        check_choice(flag("votes_for"), kind, (WHOLE_MAP, CANDIDATES))
        if name not in names:
            raise InputError(
                f"{flag('votes_for')} names the election {name!r}, which the test does not have. "
                f"Choose from {listing(names, 20)}."
            )
    return [election._replace(votes_for=kinds.get(election.name)) for election in elections]


def kind_of_votes(graph: PrecinctGraph, election: Election, plan: Plan) -> str:
    """What the votes are for: as the caller says, or else as they show, or else by their layout."""
    if election.votes_for is not None:
        return election.votes_for
    is_district_race = _DISTRICT_RACE.match(graph.parties[election.columns[0]])
    if (
        graph.votes_for
        or is_district_race
        or absences(graph.votes[:, election.columns], plan.district).any()
    ):
        return CANDIDATES
    return WHOLE_MAP if graph.is_whole_map else NOT_KNOWN


def both_ways(
    measured: MeasuredPlans, plan: Plan, election: Election, as_cast: Floats, statistic: str
) -> Usualness:
    """Measure usualness under blended votes too, given that under the votes `as_cast`."""
    graph, weight = measured.graph, measured.weight(election.columns)
    kind = kind_of_votes(graph, election, plan)

    def under(votes: Floats) -> Floats:
        every = (plan.district[None], measured.plans)
        totals = np.concatenate([outcomes.district_totals(each, votes) for each in every])
        return ElectionUnderPlans(totals).usualness(weight, statistic)

    votes, placed_only = graph.votes[:, election.columns], None
    if graph.spread_votes is not None and graph.spread_votes[:, election.columns].any():
        placed = votes - graph.spread_votes[:, election.columns]
        if np.count_nonzero(placed.sum(axis=0)) > 1:
            placed_only = Usualness(
                under(placed), under(blend(placed, graph.edges, plan.district)), kind
            )
    return Usualness(as_cast, under(blend(votes, graph.edges, plan.district)), kind, placed_only)


def mean_usualness(elections: list[Usualness]) -> Usualness:
    """Average over elections. If their kinds differ, those for the whole map count as cast."""
    kinds = {each.votes_for for each in elections}
    kind = next(kind for kind in (NOT_KNOWN, CANDIDATES, WHOLE_MAP) if kind in kinds)
    is_mixed = WHOLE_MAP in kinds and len(kinds) > 1
    blended = [
        each.as_cast if is_mixed and each.votes_for == WHOLE_MAP else each.blended
        for each in elections
    ]
    as_cast = [each.as_cast for each in elections]
    placed_only = None
    if any(each.placed_only for each in elections):
        placed_only = mean_usualness([each.placed_only or each for each in elections])
    return Usualness(np.mean(as_cast, axis=0), np.mean(blended, axis=0), kind, placed_only)


def steps(graph: PrecinctGraph, plan: Plan, elections: list[Election]) -> Floats:
    """Each party's share of each district as cast, less its blended share, (districts, parties).

    It is the mean over some elections that have the same parties.
    """
    found = []
    for election in elections:
        votes = graph.votes[:, election.columns]
        taken_out = votes - blend(votes, graph.edges, plan.district)
        table = np.column_stack([votes.sum(axis=1), taken_out])
        totals = outcomes.district_totals(plan.district[None], table)[0]
        found.append(totals[:, 1:] / np.where(totals[:, :1] > 0, totals[:, :1], np.inf))
    return np.mean(found, axis=0)
