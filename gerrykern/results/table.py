"""The checked table of candidates, and the parties that they add up to."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cached_property

import numpy as np
import pandas as pd

from gerrykern.results import dropped as left_out
from gerrykern.support.arrays import Floats, Ints
from gerrykern.support.former import loads_former_pickles
from gerrykern.support.groups import first_rows, group_max
from gerrykern.support.text import count
from gerrykern.tables.labels import Labels, group_ids
from gerrykern.tables.origin import Origin


def seats_won(district_ids: Ints, votes: Floats) -> Floats:
    """1 for each district's leader and 0 for the rest. Tied leaders share the seat."""
    leads = votes == group_max(district_ids, votes)[district_ids]
    return leads / np.bincount(district_ids, leads)[district_ids]


def _counts(values: Floats | Ints) -> Floats | Ints:
    whole = (values == np.rint(values)).all() and values.max() < 2**62
    return values.astype(np.int64) if whole else values


@loads_former_pickles
class Results:
    """Contested single-seat districts, one row for each candidate. See :func:`read_results`.

    Attributes
    ----------
    notes : list of str
        What was dropped, merged or guessed on the way in, with counts.
    layouts : list of str
        For each file, its layout and the columns that were read.

    Examples
    --------
    >>> import gerrykern as gk
    >>> results = gk.read_results(pd.DataFrame({
    ...     "election": "Town", "district": ["East", "East", "West", "West"],
    ...     "party": ["Red", "Blue", "Red", "Green"], "votes": [60, 40, 45, 55]}))
    >>> results.table.won.tolist()
    [1.0, 0.0, 0.0, 1.0]
    >>> results.parties()[["party", "contested", "seats", "vote_share", "weight"]]
       party  contested  seats  vote_share  weight
    0    Red          2    1.0       0.525   0.525
    1  Green          1    1.0       0.550   0.275
    2   Blue          1    0.0       0.400   0.200
    """

    def __init__(
        self,
        election: Labels,
        district: Labels,
        party: Labels,
        votes: Floats,
        won: Floats | None = None,
        notes: Iterable[str] = (),
        layouts: Iterable[str] = (),
        dropped: Iterable[pd.DataFrame] = (),
        electorate: Floats | None = None,
        years: Mapping[str, list[int]] | None = None,
        origin: Origin | None = None,
        other_systems: Mapping[str, str] | None = None,
    ) -> None:
        self._other_systems = dict(other_systems or {})
        self._years = dict(years or {})
        self._origin = origin or Origin()
        self._election = election.sorted()
        self._district = district
        self._party = party
        self._votes = votes
        self._electorate = electorate
        self._dropped = list(dropped)
        self._district_ids = group_ids(election.codes, district.codes)
        self._won = seats_won(self._district_ids, votes) if won is None else won
        self.notes, self.layouts = list(notes), list(layouts)

    def __repr__(self) -> str:
        return f"<Results: {self}>"

    def __str__(self) -> str:
        sizes = (len(self._election.names), self._district_ids.max() + 1, len(self._votes))
        return ", ".join(map(count, sizes, ("election", "district", "candidate")))

    @property
    def table(self) -> pd.DataFrame:
        """A new frame of election, district, party, votes and won (a share, in a tie)."""
        return pd.DataFrame(
            {
                "election": self._election.column(),
                "district": self._district.column(),
                "party": self._party.column(),
                "votes": _counts(self._votes),
                "won": self._won,
            }
        )

    @property
    def dropped(self) -> pd.DataFrame:
        """A new frame of the districts that the rules left out.

        Its columns are election, district, seats, reason and party. The last is the party that
        won an unopposed seat, and is empty where the file does not show that one stood alone.

        Rows that the caller filtered out, by-elections and primaries are no part of an election,
        and so are not listed.
        """
        return left_out.together(self._dropped)

    def parties(self) -> pd.DataFrame:
        """One row for each party of each election, the largest first.

        ``vote_share`` and ``seat_share`` are taken over the ``contested`` districts in which
        the party stood; ``weight`` is its share of all the election's votes.
        """
        return self._parties.copy()

    @cached_property
    def _coded(self) -> Coded:
        return Coded(self)

    @cached_property
    def _dropped_seats(self) -> left_out.DroppedSeats:
        return left_out.DroppedSeats(self.dropped, self._election.names.tolist())

    @cached_property
    def _parties(self) -> pd.DataFrame:
        ids, first = self._party_rows
        election = self._election[first]
        votes, contested = np.bincount(ids, self._votes), np.bincount(ids)
        seats = np.bincount(ids, self._won)
        cast = np.bincount(self._district_ids, self._votes)[self._district_ids]
        return pd.DataFrame(
            {
                "election": election.column(),
                "party": self._party[first].column(),
                "votes": _counts(votes),
                "contested": contested,
                "seats": seats,
                "vote_share": votes / np.bincount(ids, cast),
                "seat_share": seats / contested,
                "weight": votes / np.bincount(election.codes, votes)[election.codes],
            }
        )

    @cached_property
    def _party_rows(self) -> tuple[Ints, Ints]:
        """Each candidate's row in `parties`, and one candidate of each such row."""
        ids = group_ids(self._election.codes, self._party.codes)
        first = first_rows(ids)
        votes = np.bincount(ids, self._votes)
        election = self._election.codes[first]
        # One integer key sorts several times faster than lexsort, and few ties need their names.
        size = (votes.max() - votes).astype(np.int64) if votes.max() < 2**32 else None
        if size is None or (size != votes.max() - votes).any():
            size = np.unique(-votes, return_inverse=True)[1]
        key = election * (size.max() + 1) + size
        order = np.argsort(key)
        same = np.diff(key[order]) == 0
        ties = np.flatnonzero(np.r_[same, False] | np.r_[False, same])
        tied = order[ties]
        order[ties] = tied[np.lexsort((self._party[first[tied]].sorted().codes, key[tied]))]
        position = np.empty_like(order)
        position[order] = np.arange(len(order))
        return position[ids], first[order]


class Coded:
    """The integer-coded arrays behind a :class:`Results`, for the layers above. See `coded`."""

    def __init__(self, results: Results) -> None:
        self.election_names = results._election.names
        #: For each candidate: its votes, its share of a seat, its district and its party's row.
        self.votes, self.won = results._votes, results._won
        self.district = results._district_ids
        #: For each candidate, its district's electorate or NaN. None if no file has any.
        self.electorate = results._electorate
        self.party, first = results._party_rows
        #: For each party and each district: its election.
        self.party_election = results._election.codes[first]
        self.district_election = results._election.codes[first_rows(self.district)]


def coded(results: Results) -> Coded:
    """The arrays behind `results`, which are made once and must not be changed."""
    return results._coded


def dropped_seats(results: Results) -> left_out.DroppedSeats:
    """The rows of ``results.dropped`` in numbers, which are made once and must not be changed."""
    return results._dropped_seats


def district_names(results: Results) -> Labels:
    """The name of each district, by its number in `coded`."""
    return results._district[first_rows(results._district_ids)]


def election_sizes(results: Results) -> tuple[list[str], Ints]:
    """The elections' names, and the number of districts in each."""
    election = results._election
    return election.names.tolist(), np.bincount(election.codes[first_rows(results._district_ids)])


def years_of(results: Results) -> Mapping[str, list[int]]:
    """For some elections, the years that a column of dates gives them, the commonest first."""
    return results._years


def other_systems(results: Results) -> Mapping[str, str]:
    """For each election that is not first past the post, what in its file shows that."""
    return results._other_systems


def origin_of(results: Results) -> Origin:
    """What `results` were read from, and how."""
    return results._origin


def with_origin(results: Results, origin: Origin) -> Results:
    """Record where results that were just made came from, and return them."""
    results._origin = origin
    return results
