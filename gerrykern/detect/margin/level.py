"""The seats of an election's two largest parties, had their votes been level or nearly so."""

from functools import cached_property

import numpy as np

from gerrykern.detect.margin.contests import Contests, wins
from gerrykern.kernels.votes.rules import ROUNDING_ERROR
from gerrykern.support.arrays import Floats, Ints
from gerrykern.support.groups import group_max

#: No figure is given that needs more than this share of each district's votes to move.
MOST_SWING = 0.25
#: The binary places that a swing keeps, which leave room for 2**23 elections in an integer.
_BITS = 38


class Rivalry:
    """Each election's two largest parties, `first` and `second`, as rows of ``results.parties()``.

    A swing moves the same share of each district's votes from the first to the second, wherever
    both stood. A lead is the first's, as a share of all the election's votes.
    """

    def __init__(self, contests: Contests) -> None:
        self.first, self.second = _two_largest(contests)
        n_districts = len(contests.district_election)
        side = np.zeros(len(contests.weight), np.int8)
        side[self.first], side[self.second] = 1, 2
        side = side[contests.party]
        rest, firsts, seconds = (np.flatnonzero(side == i) for i in range(3))
        entry = np.full(n_districts, -1)
        entry[contests.district[seconds]] = seconds
        ours = firsts[entry[contests.district[firsts]] >= 0]
        district = contests.district[ours]
        theirs = entry[district]
        strongest = np.zeros(n_districts)
        np.maximum.at(strongest, contests.district[rest], contests.votes[rest])

        a, b, other = contests.votes[ours], contests.votes[theirs], strongest[district]
        cast = contests.cast[ours]
        self._election = contests.district_election[district]
        #: The swing at which the first stops winning each shared district, and the second starts.
        self._first_loses = np.minimum((a - b) / 2, a - other) / cast
        self._second_wins = np.maximum((a - b) / 2, other - b) / cast
        won = contests.by_party(contests.won)
        self.real_seats = won[self.first], won[self.second]
        self._seats_elsewhere = tuple(
            seats - self._total(contests.won[rows])
            for seats, rows in zip(self.real_seats, (ours, theirs), strict=True)
        )
        self.real_lead = contests.weight[self.first] - contests.weight[self.second]
        shared = self._total(cast)
        self._lead_per_swing = np.where(shared > 0, 2 * shared, np.nan) / contests.election_votes

    def _total(self, values: Floats) -> Floats:
        return np.bincount(self._election, values, len(self.first)).astype(np.float64, copy=False)

    def seats_at(self, lead: Floats | float) -> tuple[Floats, Floats]:
        """The two parties' seats at a lead. They are NaN where that needs too large a swing."""
        swing = (self.real_lead - lead) / self._lead_per_swing
        unknown = np.where(abs(swing) <= MOST_SWING + ROUNDING_ERROR, 0, np.nan)
        own = swing[self._election]
        first = self._seats_elsewhere[0] + self._total(wins(self._first_loses - own))
        second = self._seats_elsewhere[1] + self._total(wins(own - self._second_wins))
        return first + unknown, second + unknown

    @cached_property
    def even_lead(self) -> Floats:
        """The lead at which the first party comes to have no more seats than the second, or NaN."""
        shared = np.bincount(self._election, minlength=len(self.first))
        # Under a swing far its way, the first has every shared district. From there, each district
        # that it loses, and each that the second wins, narrows the gap by one.
        gap = self._seats_elsewhere[0] + shared - self._seats_elsewhere[1]
        steps = np.ceil(gap - 1e-9).astype(np.int64)
        swings = np.concatenate([self._first_loses, self._second_wins])
        election = np.tile(self._election, 2)
        can = (steps >= 1) & (steps <= 2 * shared)
        # As whole numbers, each after its election's, one quick sort orders them within elections.
        keys = np.sort(
            (election << (_BITS + 2)) + ((swings + 1) * 2.0**_BITS).round().astype(np.int64)
        )
        wanted = keys[(2 * (shared.cumsum() - shared) + steps - 1)[can]]
        swing = np.full(len(gap), np.nan)
        swing[can] = (wanted - (np.flatnonzero(can) << (_BITS + 2))) / 2.0**_BITS - 1
        swing[abs(swing) > MOST_SWING + ROUNDING_ERROR] = np.nan
        return self.real_lead - swing * self._lead_per_swing


def _two_largest(contests: Contests) -> tuple[Ints, Ints]:
    election, votes = contests.party_election, contests.party_votes.copy()
    found = []
    for _ in range(2):
        top = np.flatnonzero(votes == group_max(election, votes)[election])
        found.append(top[np.diff(election[top], prepend=-1) != 0])
        votes[found[-1]] = -1
    return found[0], found[1]
