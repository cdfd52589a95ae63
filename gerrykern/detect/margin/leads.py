"""A party's lead, in units of its own variation between districts, and the seats it implies."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from gerrykern.detect.margin.contests import Contests
from gerrykern.detect.margin.normal import normal_cdf, quick_normal_cdf
from gerrykern.results.table import Results
from gerrykern.support.arrays import Floats, Ints

#: A party is scored if it stood in this many districts and has this share of all the votes.
LEAST_CONTESTED, LEAST_WEIGHT = 4, 0.02
#: Smaller elections are no part of a reference, and get a caveat.
LEAST_DISTRICTS = 5
LARGEST_LEAD, LEAST_SPREAD = 4.0, 1e-4
#: The closer election, in which the edge is measured, keeps this much of a party's lead. A
#: district counts there by its chance of being won, if margins vary by this much of their spread.
_LEAD_KEPT, _MARGIN_NOISE = 0.5, 0.25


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

    def edge_residuals(self, mean: Floats, spread: Floats) -> tuple[Floats, Floats]:
        """Each party's edge residual, and the unit in which it is measured.

        The residual is how far its seat share in a closer election would be from the share that
        normally distributed margins give. `mean` is its mean margin, weighted by the votes cast.
        """
        closer = self.margin - ((1 - _LEAD_KEPT) * mean)[self.party]
        share = (
            self.total(quick_normal_cdf(closer / (_MARGIN_NOISE * spread)[self.party]))
            / self.contested
        )
        usual, unit = baseline(
            _LEAD_KEPT * mean / spread / math.hypot(1, _MARGIN_NOISE), self.contested
        )
        return (share - usual) / unit, unit


def lead_of(mean: Floats, spread: Floats) -> Floats:
    """A mean margin in units of the spread."""
    return np.clip(mean / spread, -LARGEST_LEAD, LARGEST_LEAD)


def baseline(lead: Floats, contested: Ints) -> tuple[Floats, Floats]:
    """The seat share that a lead implies, and the unit in which a departure is measured."""
    share = normal_cdf(lead)
    return share, np.sqrt((share * (1 - share) + 0.01) * (1 / contested + 0.01))


def margins_of(contests: Contests, parties: Ints) -> tuple[Margins, Ints]:
    """The margins of some parties, numbered in the order given, and which candidates are theirs."""
    place = np.full(len(contests.party_election), -1)
    place[parties] = np.arange(len(parties))
    party = place[contests.party]
    rows = np.flatnonzero(party >= 0)
    margin, cast = contests.margin[rows], contests.cast[rows]
    return Margins(party[rows], margin, cast, contests.contested[parties]), rows


def scored_parties(results: Results, contests: Contests) -> pd.DataFrame:
    """The parties that the test scores, each election's largest first, with their figures.

    ``row`` is a party's row in ``results.parties()``, and ``number`` its election's place in order
    of name.
    """
    stood = contests.contested
    row = np.flatnonzero((stood >= LEAST_CONTESTED) & (contests.weight.round(12) >= LEAST_WEIGHT))
    row = row[np.lexsort((-contests.party_votes[row], contests.party_election[row]))]
    own, rows = margins_of(contests, row)
    contested = own.contested
    seats = own.total(contests.won[rows])
    spread = own.spreads()

    def seats_by(mean: Floats) -> Floats:
        return contested * normal_cdf(lead_of(mean, spread))

    mean = own.mean(own.cast)
    lead = lead_of(mean, spread)
    share, unit = baseline(lead, contested)
    edge_residual, edge_unit = own.edge_residuals(mean, spread)
    by_votes = contested * share
    by_districts = seats_by(own.total(own.margin) / contested)
    by_electors = np.full(len(row), np.nan)
    if contests.electorate is not None:
        by_electors = seats_by(own.mean(contests.electorate[rows]))
    proportional = contested * (contests.party_votes[row] / own.total(own.cast))
    names = results.parties()
    return pd.DataFrame(
        {
            "election": names["election"].array.take(row),
            "party": names["party"].array.take(row),
            "row": row,
            "number": contests.party_election[row],
            "contested": contested,
            "estimated": np.bincount(contests.party[contests.n_real :], minlength=len(stood))[row],
            "seats": seats,
            "weight": contests.weight[row],
            "lead": lead,
            "spread": spread,
            "residual": (seats / contested - share) / unit,
            "edge_residual": edge_residual,
            "edge_unit": edge_unit,
            "seats_proportional": proportional,
            "seats_bonus": by_votes - proportional,
            "seats_size": by_districts - by_votes,
            "seats_distribution": seats - by_districts,
            "seats_apportionment": by_districts - by_electors,
            "seats_turnout": by_electors - by_votes,
        }
    )
