"""Elections as plain arrays, which both tests measure, from results or from an array of votes."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from gerrykern.results.table import Results, coded, dropped_seats, seats_won
from gerrykern.support.arrays import Floats, Ints

#: A job of so many candidates repays loading the kernels.
MANY_CANDIDATES = 500_000


class Candidates(NamedTuple):
    """An entry for each candidate of a contested district.

    Elections, districts and parties are numbered from 0 with no gaps, and parties by election.
    """

    votes: Floats
    won: Floats
    district: Ints
    party: Ints
    electorate: Floats | None
    #: For each party and each district, its election.
    party_election: Ints
    district_election: Ints


def of_results(results: Results) -> Candidates:
    """The candidates of some results. A party is a row of ``results.parties()``."""
    return Candidates(*(getattr(coded(results), name) for name in Candidates._fields))


def unopposed_winners(results: Results) -> Ints:
    """For each row of ``results.dropped``, the row of the party that won it unopposed, or -1."""
    seats = dropped_seats(results)
    if not len(seats.election):
        return np.zeros(0, np.int64)
    label = seats.labels.get_indexer(results.parties()["party"])
    rows = np.flatnonzero(label >= 0)
    parties = pd.Index(coded(results).party_election[rows] * len(seats.labels) + label[rows])
    return np.append(rows, -1)[
        parties.get_indexer(seats.election * len(seats.labels) + seats.label)
    ]


class InArray(NamedTuple):
    """The `candidates` of an array of votes, and its `unopposed` seats' winners."""

    candidates: Candidates
    unopposed: Ints
    #: Each election's place along the first axis, and each party's in (elections, parties), flat.
    elections: Ints
    parties: Ints


def of_array(votes: Floats) -> InArray:
    """The candidates of `votes` (elections, districts, parties), where 0 means no candidate.

    As in a file, a district is no contest if one candidate stood, or if each has just 1 vote.
    """
    n_parties = votes.shape[2]
    stood = votes > 0
    standing = np.einsum("edp->ed", stood, dtype=np.int64)
    is_contest = (standing > 1) & (np.einsum("edp->ed", votes == 1, dtype=np.int64) < standing)
    its_election, its_district = (standing == 1).nonzero()
    lone = its_election * n_parties + stood[its_election, its_district].argmax(axis=1)
    stood &= is_contest[..., None]

    has_stood, has_contest = np.einsum("edp->ep", stood), is_contest.any(axis=1)
    number = np.where(has_stood, has_stood.cumsum().reshape(has_stood.shape) - 1, -1)
    election, parties = has_contest.cumsum() - 1, np.flatnonzero(has_stood)
    own, district = votes[stood], np.arange(is_contest.sum()).repeat(standing[is_contest])
    candidates = Candidates(
        votes=own,
        won=seats_won(district, own),
        district=district,
        party=number.repeat(votes.shape[1], axis=0).reshape(votes.shape)[stood],
        electorate=None,
        party_election=election[parties // n_parties],
        district_election=election.repeat(is_contest.sum(axis=1)),
    )
    return InArray(candidates, number.take(lone), np.flatnonzero(has_contest), parties)
