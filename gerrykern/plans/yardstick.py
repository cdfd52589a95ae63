"""Fair plans measured once, to hold any number of plans and elections against."""

from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import betaincinv

from gerrykern.plans import measures, outcomes
from gerrykern.plans.diagnostics import Mixing, mixing
from gerrykern.plans.graph import PrecinctGraph
from gerrykern.support.arrays import Bools, Floats, Ints

STATISTICS = ("margins", "seats")
ALPHA = 0.05
_CONFIDENCE = 0.95
#: The least standard deviation of a ranked margin, so that rounding errors are not magnified.
_LEAST_SPREAD = 1e-6


class Yardstick:
    """The districts' votes and shapes in each of some fair plans."""

    def __init__(
        self, graph: PrecinctGraph, plans: Ints, chain: Ints, counties: str | None
    ) -> None:
        self.graph, self.plans, self.chain, self.counties = graph, plans, chain, counties
        self.county = None if counties is None else graph.counties(counties)
        self.totals, self.shape = outcomes.district_totals(plans, graph.votes), self.shape_of(plans)
        self._mixing: dict[tuple[object, ...], Mixing] = {}

    def shape_of(self, plans: Ints) -> dict[str, Ints]:
        """The cut edges of some plans, and their split counties if those are known."""
        shape = {"cut_edges": outcomes.cut_edges(self.graph, plans)}
        if self.county is not None:
            shape["split_counties"] = outcomes.split_counties(self.county, plans)
        return shape

    @cached_property
    def widest(self) -> float:
        """The largest deviation of any district's population."""
        return float(abs(outcomes.deviations(self.graph, self.plans)).max())

    def weight(self, columns: list[int]) -> Floats:
        """The shares of the votes of an election's parties."""
        votes = self.graph.votes[:, columns]
        return votes.sum(axis=0) / votes.sum()

    def mixing(self, columns: list[int], statistic: str) -> Mixing:
        """The worst R-hat and the least effective size, for an election's test."""
        if (key := (statistic, *columns)) not in self._mixing:
            self._mixing[key] = self._worst_mixing(columns, statistic)
        return self._mixing[key]

    def _worst_mixing(self, columns: list[int], statistic: str) -> Mixing:
        totals, weight = self.totals[..., columns], self.weight(columns)
        ranked = measures.ranked_margins(totals)[..., measures.main_parties(weight)]
        tested = [usualness(totals, weight, statistic), *outcomes.seats_won(totals).round(9).T]
        watched = [*self.shape.values(), *ranked.reshape(len(ranked), -1).T.round(9)]
        checks = [mixing(values, self.chain) for values in (*tested, *watched)]
        # A statistic that happens not to vary must not vouch for the chains, so the least size
        # counts. Seats can flicker while the map stands still. Other chains would show that by
        # disagreeing; in a single one, only the margins and the shapes can.
        sizes = checks[: len(tested)] if self.chain.any() else checks
        never_moved = not any(np.ptp(values) for values in watched)
        return Mixing(
            max(check.r_hat for check in checks),
            1.0 if never_moved else min(check.effective_n for check in sizes),
        )


def usualness(totals: Floats, weight: Floats, statistic: str) -> Floats:
    """How usual each plan is among them all: the lower, the more unusual.

    A tested plan is treated like the others, so that it is exchangeable with them if it is fair.
    """
    if statistic == "seats":  # the logarithm of the index, with these plans as its reference
        seats = outcomes.seats_won(totals).round(9)
        below = (pd.DataFrame(seats).rank().to_numpy() - 0.5) / len(seats)
        return np.log(np.minimum(below, 1 - below)) @ weight
    return -(departures(totals).sum(axis=1) @ weight).round(9)


def departures(totals: Floats) -> Floats:
    """Each ranked margin's squared distance from its mean over the plans, in standard deviations.

    A party's ranks are weighted by how close they usually are, since those decide the seats.
    """
    ranked = measures.ranked_margins(totals)
    usual, spread = ranked.mean(axis=0), ranked.std(axis=0).clip(_LEAST_SPREAD)
    closeness = np.exp(-0.5 * (usual / measures.SWING) ** 2) + 1e-9
    return ((ranked - usual) / spread) ** 2 * closeness / closeness.sum(axis=0)


def upper_limit(as_extreme: Bools, size: float) -> Floats:
    """Clopper and Pearson's upper limit for a share of plans that are worth `size` draws."""
    seen = size * as_extreme.mean(axis=0)
    return np.where(seen < size, betaincinv(seen + 1, (size - seen).clip(1e-9), _CONFIDENCE), 1.0)


def can_reach_alpha(size: float) -> bool:
    """Whether so many draws can give a p-value under 0.05."""
    return (1 - _CONFIDENCE) ** (1 / size) >= 1 - ALPHA
