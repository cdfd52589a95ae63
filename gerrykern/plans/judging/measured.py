"""Fair plans that are measured once, and then compared with any number of plans and elections."""

from collections.abc import Callable, Hashable
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np
from scipy.special import betaincinv

from gerrykern.detect.ranks import ALPHA
from gerrykern.plans import measures, outcomes
from gerrykern.plans.compactness import Perimeters, perimeters
from gerrykern.plans.graph import PrecinctGraph
from gerrykern.plans.regions import deviations, district_regions
from gerrykern.plans.sampling.diagnostics import Mixing, mixing, worst
from gerrykern.plans.sampling.quotas import group_shares
from gerrykern.support.arrays import Bools, Floats, Ints

_CONFIDENCE = 0.95
#: Polsby-Popper decides nothing, so it is found for only so many of the fair plans, evenly spaced.
_MOST_SCORED = 300
#: A graph's shapes are measured once, though it is tested again as its ensemble grows.
_PERIMETERS: "WeakKeyDictionary[PrecinctGraph, Perimeters]" = WeakKeyDictionary()


class MeasuredPlans:
    """The districts' votes and shapes in each of some fair plans."""

    def __init__(
        self, graph: PrecinctGraph, plans: Ints, chain: Ints, counties: str | None
    ) -> None:
        self.graph, self.plans, self.chain, self.counties = graph, plans, chain, counties
        self.county = None if counties is None else graph.counties(counties)
        self.totals = outcomes.district_totals(plans, graph.votes)
        self.shape = self.shape_of(plans)
        self._cache: dict[Hashable, Floats] = {}
        self._mixing: dict[tuple[int, ...], Mixing] = {}

    def shape_of(self, plans: Ints) -> dict[str, Ints]:
        """The cut edges of some plans, and their split counties if those are known."""
        shape = {"cut_edges": outcomes.cut_edges(self.graph, plans)}
        if self.county is not None:
            shape["split_counties"] = outcomes.split_counties(self.county, plans)
        return shape

    @cached_property
    def polsby_popper(self) -> Floats:
        """The mean score of the districts in some of the plans, if the graph has shapes."""
        some = self.plans[:: len(self.plans) // _MOST_SCORED + 1]
        return np.array([np.nanmean(self.scores(plan)) for plan in some])

    def scores(self, plan: Ints) -> Floats:
        """Each district's Polsby-Popper score, if the graph has shapes."""
        if self.graph not in _PERIMETERS:
            _PERIMETERS[self.graph] = perimeters(self.graph.shapes or [], self.graph.edges)
        return _PERIMETERS[self.graph].polsby_popper(plan)

    @cached_property
    def largest_deviation(self) -> float:
        """The largest deviation of any district's population."""
        return float(abs(deviations(self.graph, self.plans)).max())

    @cached_property
    def district_regions(self) -> Ints:
        """Each district's region, (plans, districts)."""
        return district_regions(self.graph, self.plans)

    @cached_property
    def group_shares(self) -> dict[str, Floats]:
        """Each group's share of each district, (plans, districts)."""
        return {group: group_shares(self.graph, group, self.plans) for group in self.graph.groups}

    def election_under(self, plan: Ints, columns: list[int]) -> measures.ElectionUnderPlans:
        """An election under a tested plan, and then under the fair ones."""
        own = outcomes.district_totals(plan[None], self.graph.votes[:, columns])
        return measures.ElectionUnderPlans(np.concatenate([own, self.totals[..., columns]]))

    def of_fair(
        self, name: Hashable, columns: list[int], measure: Callable[[Floats], Floats]
    ) -> Floats:
        """A measure of the fair plans' totals in an election, worked out once under its `name`."""
        if (key := (name, *columns)) not in self._cache:
            self._cache[key] = measure(self.totals[..., columns])
        return self._cache[key]

    def seats(self, columns: list[int]) -> Floats:
        """The fair plans' seats in an election, (plans, parties)."""
        return self.of_fair(
            "seats", columns, lambda totals: measures.ElectionUnderPlans(totals).seats
        )

    def weight(self, columns: list[int]) -> Floats:
        """The shares of the votes of an election's parties."""
        votes = self.graph.votes[:, columns]
        return votes.sum(axis=0) / votes.sum()

    def mixing(self, columns: list[int], usualness: Floats) -> Mixing:
        """The worst R-hat and least effective size, given the plans' `usualness` in an election."""
        if (key := tuple(columns)) not in self._mixing:
            self._mixing[key] = self._mixing_of_measures(columns)
        return worst([self._mixing[key], mixing(usualness, self.chain)])

    def _mixing_of_measures(self, columns: list[int]) -> Mixing:
        fair = measures.ElectionUnderPlans(self.totals[..., columns])
        # Of two parties, each one's margins are the other's with the sign changed.
        main = measures.main_parties(self.weight(columns)) if len(columns) > 2 else [0]
        ranked = fair.ranked[..., main]
        watched = [*self.shape.values(), *ranked.reshape(len(ranked), -1).T.round(9)]
        if not any(np.ptp(values) for values in watched):
            return Mixing(1.0, 1.0)  # one plan, over and over
        of_seats = worst([mixing(v, self.chain) for v in self.seats(columns).T])
        of_all = worst([of_seats, *(mixing(values, self.chain) for values in watched)])
        # Seats can stand still while the map drifts. Several chains show that by disagreeing. In
        # a single one, only the effective size of the margins and the shapes can.
        return Mixing(of_all.r_hat, (of_seats if self.chain.any() else of_all).effective_n)


def upper_limit(as_extreme: Bools, effective_n: float) -> Floats:
    """Clopper and Pearson's upper limit for a share of plans that are worth `effective_n` draws."""
    seen = effective_n * as_extreme.mean(axis=0)
    return np.where(
        seen < effective_n, betaincinv(seen + 1, (effective_n - seen).clip(1e-9), _CONFIDENCE), 1.0
    )


def can_reach_alpha(effective_n: float) -> bool:
    """Whether so many draws can give a p-value under 0.05."""
    return (1 - _CONFIDENCE) ** (1 / effective_n) >= 1 - ALPHA
