"""What an election gives a tested plan and the fair ones, or several elections on average."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field

import numpy as np

from gerrykern.plans import measures
from gerrykern.plans.judging.elections import Election
from gerrykern.plans.judging.yardstick import Yardstick
from gerrykern.plans.measures import ElectionUnderPlans
from gerrykern.support.arrays import Floats, Ints


@dataclass(frozen=True)
class PlanFigures:
    """In each array of plans, the tested one comes first."""

    parties: list[str]
    weight: Floats  # (parties,): shares of the votes
    seats: Floats  # (plans, parties)
    smoothed: Floats  # (plans, parties): the seats if close districts count in part
    margins: Floats  # (plans, districts, parties)
    wins: Floats  # (districts, parties): in the tested plan, the share of elections that each won
    #: Mean-median and efficiency gap, (plans,), and the party that they are positive for.
    classical: dict[str, Floats] = field(default_factory=dict)
    helped: str = ""


def measure(
    yardstick: Yardstick, plan: Ints, election: Election, statistic: str
) -> tuple[PlanFigures, Floats]:
    """One election's figures, and each plan's `usualness` in it."""
    contests = yardstick.contests(plan, election.columns)
    weight = yardstick.weight(election.columns)
    figures = _figures(election, weight, _arrays(yardstick, election, contests, weight))
    return figures, contests.usualness(weight, statistic)


def mean_figures(yardstick: Yardstick, plan: Ints, elections: list[Election]) -> PlanFigures:
    """The mean over elections that have the same parties. Only one is in memory at a time."""
    weight = np.mean([yardstick.weight(election.columns) for election in elections], axis=0)
    sums: dict[str, Floats] = {}
    for election in elections:
        own = _arrays(yardstick, election, yardstick.contests(plan, election.columns), weight)
        sums = {name: sums.get(name, 0) + values for name, values in own.items()}
    means = {name: values / len(elections) for name, values in sums.items()}
    return _figures(elections[0], weight, means)


def _arrays(
    yardstick: Yardstick, election: Election, contests: ElectionUnderPlans, weight: Floats
) -> dict[str, Floats]:
    def of_all(name: Hashable, measure: Callable[[Floats], Floats]) -> Floats:
        fair = yardstick.of_fair(name, election.columns, measure)
        return np.concatenate([measure(contests.totals[:1]), fair])

    arrays = {
        "seats": of_all("seats", lambda totals: ElectionUnderPlans(totals).seats),
        "smoothed": of_all("smoothed", lambda totals: ElectionUnderPlans(totals).smoothed_seats()),
        "margins": contests.margins,
        "wins": (contests.margins[0] > 0).astype(float),
    }
    if pair := measures.two_parties(weight):
        both = of_all(
            pair, lambda totals: np.transpose([*measures.classical(totals, *pair).values()])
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
        classical=arrays,
        helped=election.parties[pair[0]] if pair else "",
    )
