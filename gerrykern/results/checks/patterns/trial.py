"""A reading on trial: the figures that several patterns need, and what a pattern finds."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from gerrykern.results.rows.reading import Rows, SheetReading
from gerrykern.support.arrays import Bools, Floats, Ints
from gerrykern.support.groups import first_rows, group_max
from gerrykern.tables.labels import group_ids

#: Fewer districts than this show no pattern.
FEWEST_DISTRICTS = 4


class Fault(NamedTuple):
    """Why some elections, given by their codes, do not look like any. `flags` may mend it."""

    elections: Ints
    cause: str
    flags: Mapping[str, Any] = MappingProxyType({})


class Trial:
    """One sheet's candidates. `is_strict` also tries the patterns that are only unlikely."""

    def __init__(self, read: Rows, rows: Rows, reading: SheetReading, *, is_strict: bool) -> None:
        self.rows, self.reading, self.is_strict = rows, reading, is_strict
        self.read, self.election = read, rows.election.codes
        self.leads = rows.leaders()
        self.size = rows.by_race(rows.votes)
        #: For each district's number, the most votes of any who do not lead.
        self.second = group_max(rows.race, rows.votes * ~self.leads)
        #: One row of each district.
        self.first = first_rows(rows.race)[self.size > 0]
        self.n_districts = self.by_election(np.ones(len(self.first)), self.first)
        #: Numbers each label of each election.
        self.label = group_ids(self.election, rows.party.codes)
        self.label_row = first_rows(self.label)
        self.wins = np.bincount(self.label, self.leads & ~rows.is_independent)
        self.share_won = self.wins / self.n_districts[self.election[self.label_row]]

    def by_election(self, values: Bools | Floats, rows: Ints | slice = slice(None)) -> Floats:
        """For each election, the sum of the values of some rows."""
        return np.bincount(self.election[rows], values, len(self.rows.election.names)).astype(float)

    def among_larger(self, is_faulty: Bools) -> Ints:
        """List the faulty elections that have enough districts to show a pattern."""
        return np.flatnonzero(is_faulty & (self.n_districts >= FEWEST_DISTRICTS))
