"""Measures of plans, from their districts' votes: `totals` is (plans, districts, parties)."""

from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import ndtr

from gerrykern.detect.margin.level import MOST_SWING
from gerrykern.detect.twoparty import TWO_PARTY_SHARE, efficiency_gap
from gerrykern.kernels.maps.tallies import fill_margins
from gerrykern.kernels.votes.rules import MAIN_WEIGHT
from gerrykern.plans.outcomes import seats_won
from gerrykern.support.arrays import Floats

#: The standard deviation of the shift in a margin that is allowed for. It sets what is close.
SWING = 0.1
STATISTICS = ("margins", "seats")
#: The least standard deviation of a ranked margin, so that rounding errors are not magnified.
_LEAST_SPREAD = 1e-6


class ElectionUnderPlans:
    """One election under some plans. Each measure is worked out when it is first wanted."""

    def __init__(self, totals: Floats) -> None:
        self.totals = np.ascontiguousarray(totals)

    @cached_property
    def seats(self) -> Floats:
        """Each party's seats, (plans, parties)."""
        return seats_won(self.totals).round(9)

    @cached_property
    def margins(self) -> Floats:
        """Each party's lead over its strongest rival, as a share of the district's votes."""
        margins = np.empty_like(self.totals)
        fill_margins(self.totals, margins)
        return margins

    @cached_property
    def ranked(self) -> Floats:
        """Each party's margins, from its worst district to its best."""
        return np.sort(self.margins, axis=1)

    @cached_property
    def departures(self) -> Floats:
        """The `departures` of the ranked margins from their means."""
        return departures(self.ranked)

    def smoothed_seats(self, swing: float = SWING) -> Floats:
        """Each party's mean seats if margins shifted at random: a close seat counts about half."""
        return (ndtr(self.margins / swing) * self.totals.any(axis=2, keepdims=True)).sum(axis=1)

    def usualness(self, weight: Floats, statistic: str) -> Floats:
        """How usual each plan is among them all: the lower, the more unusual.

        A tested plan is treated like the others, so it is exchangeable with them if it is fair.
        """
        if statistic == "seats":  # the logarithm of the index, with these plans as its training set
            below = (pd.DataFrame(self.seats).rank().to_numpy() - 0.5) / len(self.seats)
            return np.log(np.minimum(below, 1 - below)) @ weight
        return -(self.departures.sum(axis=1) @ weight).round(9)


def departures(ranked: Floats) -> Floats:
    """Each ranked margin's squared distance from its mean, in standard deviations.

    A party's ranks are weighted by how close they usually are, since those decide the seats.
    """
    usual, spread = ranked.mean(axis=0), ranked.std(axis=0).clip(_LEAST_SPREAD)
    closeness = np.exp(-0.5 * (usual / SWING) ** 2) + 1e-9
    return (ranked - usual) ** 2 * (closeness / closeness.sum(axis=0) / spread**2)


def main_parties(weight: Floats) -> list[int]:
    """The two largest parties, and any other with a tenth of the votes, in their columns' order."""
    return np.flatnonzero(weight >= min(np.sort(weight)[-2], MAIN_WEIGHT)).tolist()


def two_largest(weight: Floats) -> tuple[int, int]:
    """The two largest parties, in the order of their columns."""
    first, second = sorted(np.argsort(-weight, kind="stable")[:2].tolist())
    return first, second


def two_parties(weight: Floats) -> tuple[int, int] | None:
    """The two largest parties, in the order of their columns, if they dominate."""
    first, second = two_largest(weight)
    return (first, second) if weight[first] + weight[second] >= TWO_PARTY_SHARE - 1e-12 else None


def two_party_values(totals: Floats, party: int, rival: int) -> dict[str, Floats]:
    """Mean-median and efficiency gap, defined as in `two_party_measures`: positive helps `party`.

    Districts where neither has votes are left out.
    """
    pair = totals[..., [party, rival]]
    cast = pair.sum(axis=2)
    share = pair[..., 0] / np.where(cast > 0, cast, np.nan)
    seats = seats_won(pair)[:, 0] / (cast > 0).sum(axis=1)
    votes = pair[..., 0].sum(axis=1) / cast.sum(axis=1)
    return {
        "mean_median": np.nanmedian(share, axis=1) - np.nanmean(share, axis=1),
        "efficiency_gap": efficiency_gap(seats, votes),
    }


def level_seats(totals: Floats, party: int, rival: int) -> Floats:
    """Each party's seats, (plans, parties), had two of them won equally many votes.

    The same share of each district's votes moves between the two, wherever both have any. The seats
    are NaN if that share would be too large to tell.
    """
    movable = totals.sum(axis=2) * (totals[..., party] > 0) * (totals[..., rival] > 0)
    lead = (totals[..., party] - totals[..., rival]).sum(axis=1, keepdims=True)
    shared = movable.sum(axis=1, keepdims=True)
    is_known = (abs(lead) <= 2 * MOST_SWING * shared) & (shared > 0)
    moved = movable * lead / (2 * np.where(is_known, shared, np.inf))
    level = totals.copy()
    level[..., party] -= moved
    level[..., rival] += moved
    return np.where(is_known, seats_won(level.round(6)), np.nan)
