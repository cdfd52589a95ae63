"""A party's lead, in units of its own variation between districts, and the seats it implies."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from gerrykern.detect.candidates import MANY_CANDIDATES
from gerrykern.detect.margin.contests import Contests
from gerrykern.detect.margin.normal import normal_cdf, quick_normal_cdf, taylor_series
from gerrykern.kernels import can_compile
from gerrykern.kernels.votes.rules import (
    LARGEST_LEAD,
    LEAD_KEPT,
    LEAST_CONTESTED,
    LEAST_SPREAD,
    LEAST_WEIGHT,
    MARGIN_NOISE,
    ROUNDING_ERROR,
    UNIT_FLOOR,
)
from gerrykern.support.arrays import Floats, Ints

#: Smaller elections are no part of a reference, and get a caveat.
LEAST_DISTRICTS = 5

#: Arrays of one length, by name.
Columns: TypeAlias = Mapping[str, Any]


class Margins(NamedTuple):
    """The margins of some parties' candidates, and their districts' votes. `party` is from 0."""

    party: Ints
    margin: Floats
    cast: Floats
    contested: Ints

    def spreads(self) -> Floats:
        """Each party's standard deviation of its candidates' margins."""
        mean = self.total(self.margin) / self.contested
        squares = self.total((self.margin - mean[self.party]) ** 2)
        return np.maximum(np.sqrt(squares / (self.contested - 1)), LEAST_SPREAD)

    def mean(self, size: Floats) -> Floats:
        """Each party's mean margin, with its districts weighted by `size`."""
        return self.total(size * self.margin) / self.total(size)

    def total(self, values: Floats) -> Floats:
        """For each party, the sum of a value over its candidates."""
        return np.bincount(self.party, values, len(self.contested)).astype(np.float64, copy=False)

    def figures(self) -> dict[str, Floats]:
        """Each party's ``lead``, ``spread``, ``edge_residual``, and that residual's ``edge_unit``.

        The residual is how far its seat share in a closer election would be from the share that
        normally distributed margins give.
        """
        is_large = len(self.party) >= MANY_CANDIDATES and can_compile()
        found = self.figures_by_kernel() if is_large else self._in_numpy()
        return dict(zip(("lead", "spread", "edge_residual", "edge_unit"), found, strict=True))

    def figures_by_kernel(self) -> Floats:
        """The `figures`, one in each row."""
        from gerrykern.kernels.votes.leads import measure_parties

        found, starts = np.empty((4, len(self.contested))), np.append(0, self.contested.cumsum())
        measure_parties(self.party, self.margin, self.cast, starts, taylor_series(), found)
        return found

    def closer_seats(self, mean: Floats, spread: Floats) -> Floats:
        """Each party's seats with its `mean` margin halved. Close districts count in part."""
        closer = self.margin - ((1 - LEAD_KEPT) * mean)[self.party]
        return self.total(quick_normal_cdf(closer / (MARGIN_NOISE * spread)[self.party]))

    def _in_numpy(self) -> Floats:
        mean, spread = self.mean(self.cast), self.spreads()
        chances = self.closer_seats(mean, spread)
        closer_lead = LEAD_KEPT * mean / spread / math.hypot(1, MARGIN_NOISE)
        usual, unit = baseline(closer_lead, self.contested)
        return np.array(
            [lead_of(mean, spread), spread, (chances / self.contested - usual) / unit, unit]
        )


def lead_of(mean: Floats, spread: Floats) -> Floats:
    """A mean margin in units of the spread."""
    return np.clip(mean / spread, -LARGEST_LEAD, LARGEST_LEAD)


def baseline(lead: Floats, contested: Ints) -> tuple[Floats, Floats]:
    """The seat share that a lead implies, and the unit in which a departure is measured."""
    share = normal_cdf(lead)
    return share, np.sqrt((share * (1 - share) + UNIT_FLOOR) * (1 / contested + UNIT_FLOOR))


def margins_of(contests: Contests, parties: Ints) -> tuple[Margins, Ints]:
    """The margins of some parties, numbered in the order given, and which candidates are theirs."""
    place = np.full(len(contests.party_election), -1)
    place[parties] = np.arange(len(parties))
    party = place[contests.party]
    rows = np.flatnonzero(party >= 0)
    margin, cast = contests.margin[rows], contests.cast[rows]
    return Margins(party[rows], margin, cast, contests.contested[parties]), rows


def scored_parties(contests: Contests) -> dict[str, Any]:
    """The parties that the test scores, each election's largest first, with their figures.

    ``row`` is a party's number among the contests, and ``number`` its election's.
    """
    stood = contests.contested
    has_votes = contests.weight >= LEAST_WEIGHT - ROUNDING_ERROR / 2
    row = np.flatnonzero((stood >= LEAST_CONTESTED) & has_votes)
    row = row[np.lexsort((-contests.party_votes[row], contests.party_election[row]))]
    own, rows = margins_of(contests, row)
    contested = own.contested
    seats = own.total(contests.won[rows])
    figures = own.figures()

    def seats_by(mean: Floats) -> Floats:
        return contested * normal_cdf(lead_of(mean, figures["spread"]))

    share, unit = baseline(figures["lead"], contested)
    by_votes = contested * share
    by_districts = seats_by(own.total(own.margin) / contested)
    by_electors = np.full(len(row), np.nan)
    if contests.electorate is not None:
        by_electors = seats_by(own.mean(contests.electorate[rows]))
    proportional = contested * (contests.party_votes[row] / own.total(own.cast))
    return {
        "row": row,
        "number": contests.party_election[row],
        "contested": contested,
        "estimated": np.bincount(contests.party[contests.n_real :], minlength=len(stood))[row],
        "seats": seats,
        "weight": contests.weight[row],
        **figures,
        "residual": (seats / contested - share) / unit,
        "seats_proportional": proportional,
        "seats_bonus": by_votes - proportional,
        "seats_size": by_districts - by_votes,
        "seats_distribution": seats - by_districts,
        "seats_apportionment": by_districts - by_electors,
        "seats_turnout": by_electors - by_votes,
    }
