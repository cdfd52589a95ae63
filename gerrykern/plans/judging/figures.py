"""What an election gives a tested plan and the fair ones, or several elections on average."""

from dataclasses import dataclass, field

import numpy as np

from gerrykern.plans import measures
from gerrykern.plans.judging.elections import Election
from gerrykern.plans.judging.yardstick import Yardstick
from gerrykern.support.arrays import Floats, Ints


@dataclass(frozen=True)
class Figures:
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
) -> tuple[Figures, Floats]:
    """One election's figures, and each plan's `usualness` in it."""
    contests, weight = (
        yardstick.contests(plan, election.columns),
        yardstick.weight(election.columns),
    )
    pair = measures.two_parties(weight)
    figures = Figures(
        parties=election.parties,
        weight=weight,
        seats=contests.seats,
        smoothed=contests.smoothed_seats(),
        margins=contests.margins,
        wins=(contests.margins[0] > 0).astype(float),
        classical=measures.classical(contests.totals, *pair) if pair else {},
        helped=election.parties[pair[0]] if pair else "",
    )
    return figures, contests.usualness(weight, statistic)


def mean_figures(yardstick: Yardstick, plan: Ints, elections: list[Election]) -> Figures:
    """The mean over elections that have the same parties. Only one is in memory at a time."""
    weight = np.mean([yardstick.weight(election.columns) for election in elections], axis=0)
    pair, sums = measures.two_parties(weight), dict[str, Floats]()
    for election in elections:
        contests = yardstick.contests(plan, election.columns)
        own = measures.classical(contests.totals, *pair) if pair else {}
        own |= {"seats": contests.seats, "smoothed": contests.smoothed_seats()}
        own |= {"margins": contests.margins, "wins": (contests.margins[0] > 0).astype(float)}
        sums = {name: sums.get(name, 0) + values for name, values in own.items()}
    means = {name: values / len(elections) for name, values in sums.items()}
    return Figures(
        parties=elections[0].parties,
        weight=weight,
        seats=means.pop("seats").round(9),
        smoothed=means.pop("smoothed"),
        margins=means.pop("margins"),
        wins=means.pop("wins"),
        classical=means,
        helped=elections[0].parties[pair[0]] if pair else "",
    )
