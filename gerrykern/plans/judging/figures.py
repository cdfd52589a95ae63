"""What an election gives a tested plan and the fair ones, or several elections on average."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field

import numpy as np

from gerrykern.plans import measures
from gerrykern.plans.judging.elections import Election
from gerrykern.plans.judging.measured import MeasuredPlans
from gerrykern.plans.measures import ElectionUnderPlans
from gerrykern.support.arrays import Floats, Ints


@dataclass(frozen=True)
class PlanFigures:
    """The seats and margins under some plans. In each array, the tested plan comes first."""

    parties: list[str]
    weight: Floats  # (parties,): shares of the votes
    seats: Floats  # (plans, parties)
    smoothed: Floats  # (plans, parties): the seats if close districts count in part
    margins: Floats  # (plans, districts, parties)
    wins: Floats  # (districts, parties): in the tested plan, the share of elections that each won
    level: Floats  # (plans, parties): the seats if the two largest parties' votes were level
    like: Floats  # (parties,): the mean seats under plans of like sizes, or NaN without those
    #: Mean-median and efficiency gap, (plans,), and the party that they are positive for.
    classical: dict[str, Floats] = field(default_factory=dict)
    helped: str = ""


def election_figures(
    measured: MeasuredPlans,
    like: MeasuredPlans | None,
    plan: Ints,
    election: Election,
    statistic: str,
) -> tuple[PlanFigures, Floats]:
    """One election's figures, and each plan's `usualness` in it."""
    under_plans = measured.election_under(plan, election.columns)
    weight = measured.weight(election.columns)
    figures = _figures(election, weight, _arrays(measured, like, election, under_plans, weight))
    return figures, under_plans.usualness(weight, statistic)


def mean_figures(
    measured: MeasuredPlans, like: MeasuredPlans | None, plan: Ints, elections: list[Election]
) -> PlanFigures:
    """The mean over elections that have the same parties. Only one is in memory at a time."""
    weight = np.mean([measured.weight(election.columns) for election in elections], axis=0)
    sums: dict[str, Floats] = {}
    for election in elections:
        own = _arrays(
            measured, like, election, measured.election_under(plan, election.columns), weight
        )
        sums = {name: sums.get(name, 0) + values for name, values in own.items()}
    means = {name: values / len(elections) for name, values in sums.items()}
    return _figures(elections[0], weight, means)


def _arrays(
    measured: MeasuredPlans,
    like: MeasuredPlans | None,
    election: Election,
    under_plans: ElectionUnderPlans,
    weight: Floats,
) -> dict[str, Floats]:
    def tested_then_fair(name: Hashable, measure: Callable[[Floats], Floats]) -> Floats:
        fair = measured.of_fair(name, election.columns, measure)
        return np.concatenate([measure(under_plans.totals[:1]), fair])

    largest = measures.two_largest(weight)
    arrays = {
        "seats": tested_then_fair("seats", lambda totals: ElectionUnderPlans(totals).seats),
        "smoothed": tested_then_fair(
            "smoothed", lambda totals: ElectionUnderPlans(totals).smoothed_seats()
        ),
        "margins": under_plans.margins,
        "wins": (under_plans.margins[0] > 0).astype(float),
        "level": tested_then_fair(
            ("level", largest), lambda totals: measures.level_seats(totals, *largest)
        ),
        "like": like.seats(election.columns).mean(axis=0) if like else np.full(len(weight), np.nan),
    }
    if pair := measures.two_parties(weight):
        both = tested_then_fair(
            pair, lambda totals: np.transpose([*measures.two_party_values(totals, *pair).values()])
        )
        arrays |= {"mean_median": both[:, 0], "efficiency_gap": both[:, 1]}
    return arrays


def _figures(election: Election, weight: Floats, arrays: dict[str, Floats]) -> PlanFigures:
    pair = measures.two_parties(weight)
    return PlanFigures(
        parties=election.parties,
        weight=weight,
        seats=arrays.pop("seats").round(9),
        smoothed=arrays.pop("smoothed"),
        margins=arrays.pop("margins"),
        wins=arrays.pop("wins"),
        level=arrays.pop("level"),
        like=arrays.pop("like"),
        classical=arrays,
        helped=election.parties[pair[0]] if pair else "",
    )
