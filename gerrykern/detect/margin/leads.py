"""A party's lead, in units of its own variation between districts, and the seats it implies."""

import math

import numpy as np
import pandas as pd

from gerrykern.results.table import Results, coded
from gerrykern.results.text.labels import group_max
from gerrykern.support.arrays import Floats, Ints

#: A party is scored if it stood in this many districts and has this share of all the votes.
LEAST_CONTESTED, LEAST_WEIGHT = 4, 0.02
#: Smaller elections are no part of a reference, and get a caveat.
LEAST_DISTRICTS = 5
LARGEST_LEAD, LEAST_SPREAD = 4.0, 1e-4


def normal_cdf(z: Floats) -> Floats:
    """Φ. Importing SciPy's would take longer than auditing an election."""
    return np.fromiter(map(math.erfc, (-z / math.sqrt(2)).tolist()), np.float64, len(z)) / 2


def baseline(lead: Floats, contested: Ints) -> tuple[Floats, Floats]:
    """The seat share that a lead implies, and the unit in which a departure is measured."""
    share = normal_cdf(lead)
    return share, np.sqrt((share * (1 - share) + 0.01) * (1 / contested + 0.01))


def scored_parties(results: Results) -> pd.DataFrame:
    """The rows of ``results.parties()`` that the test scores, with their leads and seats' parts.

    ``number`` is the election's place in order of name.
    """
    arrays, parties = coded(results), results.parties()
    scored = (parties["contested"] >= LEAST_CONTESTED) & (
        parties["weight"].round(12) >= LEAST_WEIGHT
    )
    chosen = scored.to_numpy()
    parties = parties[chosen].reset_index(drop=True)
    rows = np.flatnonzero(chosen[arrays.party])
    party, contested = (chosen.cumsum() - 1)[arrays.party[rows]], parties["contested"].to_numpy()
    margin, cast = (each[rows] for each in margins(arrays.district, arrays.votes))

    spread = spreads(party, margin, contested)

    def lead_by(size: Floats) -> Floats:
        return leads(party, margin, size, spread)

    lead, seats = lead_by(cast), parties["seats"].to_numpy()
    share, unit = baseline(lead, contested)
    by_votes, by_districts = contested * share, contested * normal_cdf(lead_by(np.ones(len(rows))))
    by_electors = np.full(len(parties), np.nan)
    if arrays.electorate is not None:
        by_electors = contested * normal_cdf(lead_by(arrays.electorate[rows]))
    proportional = contested * parties["vote_share"].to_numpy()
    return parties.assign(
        number=arrays.party_election[chosen],
        lead=lead,
        spread=spread,
        residual=(seats / contested - share) / unit,
        seats_proportional=proportional,
        seats_bonus=by_votes - proportional,
        seats_size=by_districts - by_votes,
        seats_distribution=seats - by_districts,
        seats_apportionment=by_districts - by_electors,
        seats_turnout=by_electors - by_votes,
    )


def spreads(party: Ints, margin: Floats, contested: Ints) -> Floats:
    """Each party's standard deviation of its candidates' margins. `party` numbers them from 0."""
    mean = np.bincount(party, margin, len(contested)) / contested
    squares = np.bincount(party, (margin - mean[party]) ** 2, len(contested))
    return np.maximum(np.sqrt(squares / (contested - 1)), LEAST_SPREAD)


def leads(party: Ints, margin: Floats, size: Floats, spread: Floats) -> Floats:
    """Each party's mean margin, with its districts weighted by `size`, in units of its spread."""
    mean = np.bincount(party, size * margin, len(spread)) / np.bincount(party, size, len(spread))
    return np.clip(mean / spread, -LARGEST_LEAD, LARGEST_LEAD)


def top_two(district: Ints, votes: Floats) -> tuple[Floats, Floats]:
    """Each district's most votes, and its next most, which in a tie are the same."""
    first = group_max(district, votes)
    ahead = votes == first[district]
    second = group_max(district, np.where(ahead, 0.0, votes))
    return first, np.where(np.bincount(district, ahead) > 1, first, second)


def strongest_rival(district: Ints, votes: Floats) -> Floats:
    """For each candidate, the most votes that another has in the same district."""
    first, second = (each[district] for each in top_two(district, votes))
    return np.where(votes == first, second, first)


def margins(district: Ints, votes: Floats) -> tuple[Floats, Floats]:
    """Each candidate's share less the share that would just win, and its district's votes."""
    rival = strongest_rival(district, votes)
    cast = np.bincount(district, votes).astype(np.float64, copy=False)[district]
    return votes / cast - rival / (cast - votes + rival), cast
