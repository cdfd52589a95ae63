"""The districts as the margin test sees them: real contests, and any estimated walkovers."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gerrykern.detect.candidates import Candidates
from gerrykern.kernels.votes.rules import ROUNDING_ERROR
from gerrykern.support.arrays import Bools, Floats, Ints
from gerrykern.support.groups import group_max


@dataclass(frozen=True, eq=False)
class Contests:
    """Arrays with an entry for each candidate, of whom the first `n_real` have real votes.

    Parties and districts have their numbers among the `Candidates`, and districts that were
    unopposed are numbered on from there. The `margin` is the share of the votes `cast`
    beyond the least that would have won.
    """

    party: Ints
    district: Ints
    votes: Floats
    won: Floats
    margin: Floats
    cast: Floats
    electorate: Floats | None
    n_real: int
    #: For each party and each district, its election's place in order of name.
    party_election: Ints
    district_election: Ints

    @cached_property
    def contested(self) -> Ints:
        """The districts in which each party stood, or is estimated."""
        return np.bincount(self.party, minlength=len(self.party_election))

    @cached_property
    def party_votes(self) -> Floats:
        """Each party's votes."""
        return self.by_party(self.votes)

    @cached_property
    def election_votes(self) -> Floats:
        """Each election's votes."""
        return np.bincount(self.party_election, self.party_votes).astype(np.float64, copy=False)

    @cached_property
    def weight(self) -> Floats:
        """Each party's share of its election's votes."""
        return self.party_votes / self.election_votes[self.party_election]

    @property
    def is_estimated(self) -> Bools:
        """Which candidates' votes are estimates."""
        return np.arange(len(self.party)) >= self.n_real

    def by_party(self, values: Floats) -> Floats:
        """For each party, the sum of a value over its candidates."""
        sums = np.bincount(self.party, values, len(self.party_election))
        return sums.astype(np.float64, copy=False)


def as_counted(arrays: Candidates, leaders: tuple[Floats, Floats]) -> Contests:
    """The contested districts, with nothing estimated. `leaders` are their `top_two`."""
    district, votes = arrays.district, arrays.votes
    rival = strongest_rival(district, votes, leaders)
    cast = np.bincount(district, votes).astype(np.float64, copy=False)[district]
    return Contests(
        party=arrays.party,
        district=district,
        votes=votes,
        won=arrays.won,
        margin=votes / cast - rival / (cast - votes + rival),
        cast=cast,
        electorate=arrays.electorate,
        n_real=len(votes),
        party_election=arrays.party_election,
        district_election=arrays.district_election,
    )


def wins(to_spare: Floats) -> Floats:
    """The seat that each candidate takes with such a share to spare. A tie gives half of one."""
    return np.where(abs(to_spare) < ROUNDING_ERROR, 0.5, to_spare > 0)


def top_two(district: Ints, votes: Floats) -> tuple[Floats, Floats]:
    """Each district's most votes, and its next most, which in a tie are the same."""
    first = group_max(district, votes)
    ahead = votes == first[district]
    second = group_max(district, np.where(ahead, 0.0, votes))
    return first, np.where(np.bincount(district, ahead) > 1, first, second)


def strongest_rival(district: Ints, votes: Floats, leaders: tuple[Floats, Floats]) -> Floats:
    """For each candidate, the most votes that another has in the same district."""
    first, second = (each[district] for each in leaders)
    return np.where(votes == first, second, first)
