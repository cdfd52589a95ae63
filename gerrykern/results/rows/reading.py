"""Candidates on their way through the rules, and the means to say what happened to them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gerrykern.results import dropped
from gerrykern.results.options import MendableError, Options
from gerrykern.results.publishers.layout import Layout, When
from gerrykern.support.arrays import Bools, Floats, Ints
from gerrykern.support.errors import InputError
from gerrykern.support.groups import first_rows, group_max, repeated
from gerrykern.support.threads import run, thread_count
from gerrykern.tables.labels import Labels, group_ids
from gerrykern.tables.notes import MOST_NAMED, District, note
from gerrykern.tables.options import flag
from gerrykern.tables.sheet import Sheet

_MANY_ROWS = 200_000  # enough to be worth copying on several cores
_MOST_SEATS = 10**9  # of one district, so that no sum of them overflows


@dataclass(frozen=True)
class Rows:
    """One entry for each candidate, or for each part of one until those are summed."""

    source: Ints  # the row of the sheet
    race: Ints  # numbers the districts of all elections
    election: Labels
    district: Labels
    party: Labels
    candidate: Labels
    votes: Floats
    winner: Bools
    is_independent: Bools
    entry: Ints  # its place when it was first read, by which a leader is followed

    def __len__(self) -> int:
        return len(self.source)

    def __getitem__(self, rows: Bools | Ints) -> "Rows":
        rows = np.flatnonzero(rows) if rows.dtype == bool else rows
        threads = thread_count(None) if len(rows) > _MANY_ROWS else 1
        columns = [getattr(self, column.name) for column in fields(self)]
        return Rows(*run(lambda column: column[rows], columns, threads))

    def replace(self, **changes: Any) -> "Rows":
        """A copy with some columns changed."""
        return replace(self, **changes)

    def race_total(self, values: Bools | Floats) -> Floats:
        """For each row, the sum of `values` over its district."""
        return self.by_race(values)[self.race]

    def by_race(self, values: Bools | Floats) -> Floats:
        """For each district's number, the sum of `values`."""
        return np.bincount(self.race, values).astype(np.float64, copy=False)

    def in_race_with_several(self, marked: Bools) -> Bools:
        """Which rows are in a district with two or more `marked` rows."""
        if not marked.any():
            return marked
        several = np.bincount(self.race[marked], minlength=self.race.max() + 1) > 1
        return several[self.race] if several.any() else np.zeros(len(self), bool)

    def leaders(self) -> Bools:
        """Which rows have the most votes in their district."""
        return self.votes == group_max(self.race, self.votes)[self.race]

    @cached_property
    def person(self) -> Ints:
        """One number for the rows that have the same district, label and name."""
        return group_ids(self.race, self.party.codes, self.candidate.codes)

    @property
    def is_anonymous(self) -> Bools:
        """Which rows are of independents who have no name."""
        return self.is_independent & self.candidate.is_blank()

    @cached_property
    def shares_label(self) -> Bools:
        """Which rows have a label that another row of their district has too."""
        return repeated(group_ids(self.race, self.party.codes))

    @property
    def doubled(self) -> Bools:
        """Which rows are of a party that has another row in their district."""
        return self.shares_label & ~self.is_independent

    def doubled_parties(self) -> Floats:
        """For each row, how many parties have several rows in its district."""
        ticket = group_ids(self.race, self.party.codes)
        size = np.bincount(ticket)[ticket]
        return self.race_total(((size > 1) & ~self.is_independent) / size).round()

    def largest(self, ids: Ints) -> Ints:
        """Each group's row with the most votes."""
        order = np.lexsort((self.party.sorted().codes, -self.votes, ids))
        return order[np.flatnonzero(np.diff(ids[order], prepend=-1))]

    def who(self, row: int | np.integer) -> str:
        """A row's candidate, or else its party, for a message."""
        return repr(self.candidate.at(row) or self.party.at(row))

    def races(self, which: Bools) -> int:
        """The number of districts that some rows are in."""
        return int(np.count_nonzero(np.bincount(self.race[which])))

    def race_name(self, row: int | np.integer) -> str:
        """A row's district and election, for a message."""
        return f"district {self.district.at(row)!r} of {self.election.at(row)!r}"


class SetAside(NamedTuple):
    """Rows that are no candidates, with what each is called."""

    rows: Rows
    label: Labels
    #: Blank and void ballots count ballots of their own, and totals and electorates do not.
    counts_ballots: Bools
    #: The totals and electorates that the file shows to be such, and that so never led.
    is_proven: Bools


@dataclass(frozen=True)
class SheetReading:
    """One sheet being read."""

    sheet: Sheet
    layout: Layout
    options: Options
    notes: list[str]
    #: The records of the seats dropped so far.
    left_out: list[pd.DataFrame] = field(default_factory=list)
    #: The winners of those seats that went unopposed, under the file's own labels.
    unopposed: list[Rows] = field(default_factory=list)
    #: The races and the votes of the rows that the caller's filters on parties or names removed.
    filtered_rivals: list[tuple[Ints, Floats]] = field(default_factory=list)
    aside: list[SetAside] = field(default_factory=list)
    #: The rows that total a district's parts.
    part_totals: list[tuple[Ints, Ints, Floats]] = field(default_factory=list)  # race, label, votes
    #: For each sum so far, the entries that were added up, and the entry that holds each one's sum.
    sums: list[tuple[Ints, Ints]] = field(default_factory=list)
    #: For each election that is not first past the post, what shows that.
    other_systems: dict[str, str] = field(default_factory=dict)

    def summed(self, rows: Rows, ids: Ints) -> Rows:
        """Sum each group into one row, which is otherwise a copy of its row with the most votes."""
        sums = rows[rows.largest(ids)].replace(
            votes=np.bincount(ids, rows.votes), winner=np.bincount(ids, rows.winner) > 0
        )
        if self.options.by_station:
            self.sums.append((rows.entry, sums.entry[ids]))
        return sums

    def matching(self, whens: Iterable[When]) -> Bools:
        """Mark the rows of the sheet that meet any of these conditions."""
        found = np.zeros(len(self.sheet), bool)
        for column, pattern in whens:
            found |= self.sheet.column(column).means(pattern)
        return found

    def cells(self, title: str, rows: Rows) -> Labels:
        """A column's cell for each of `rows`."""
        return self.sheet.column(title)[rows.source]

    def spare_titles(self) -> list[str]:
        """The columns that have no role."""
        used = self.layout.used()
        return [title for title in self.sheet.titles() if title not in used]

    def parts(self, rows: Rows) -> Ints:
        """Number the precincts or counties that districts are given in, whole districts too."""
        places = (*self.layout.precincts, *self.layout.regions)
        return group_ids(rows.race, *(self.cells(title, rows).codes for title in places))

    def names_whole_races(self, title: str) -> bool:
        """Whether a filter on this column keeps or drops races, and never a part of one."""
        layout, sheet = self.layout, self.sheet
        whole = (*layout.election, *layout.district, *layout.chambers, *layout.dates)
        return sheet.header[sheet.find(title)] in whole

    def refuse(self, rows: Rows, which: Bools, cause: str, **flags: Any) -> InputError:
        """The error for the first of some rows. `cause` goes on from the name of its district.

        Any `flags` are the likeliest remedy.
        """
        row = which.argmax()
        place = f"{self.sheet.place(rows.source[row])}: {rows.race_name(row)}"
        return MendableError(f"{place} {cause}", **flags)

    def nothing_left(self) -> InputError:
        """The error for a sheet of which the rules have left no district."""
        return InputError(
            f"{self.sheet.name}: no contested single-seat district is left. {' '.join(self.notes)} "
            f"Check {flag('district')} and any filters."
        )

    def note_races(self, rows: Rows, which: Bools, kind: str, **parts: Any) -> None:
        """Note the districts of some rows, if any. Their number goes in the {} of `kind`."""
        if which.any():
            n = rows.races(which)
            first = rows.race_name(which.argmax())
            example = f" ({first})" if n == 1 else f" (the first is {first})"
            self.notes.append(note(kind, n_districts=n, detail=example, **parts))

    def name_races(
        self,
        rows: Rows,
        which: Bools,
        kind: str,
        detail: Callable[[int], str] | None = None,
        **parts: Any,
    ) -> None:
        """Like `note_races`, but name them all, each with any `detail` of its first such row."""
        if len(chosen := np.flatnonzero(which)):
            first = chosen[first_rows(group_ids(rows.race[chosen]))]
            districts = tuple(
                District(rows.election.at(r), rows.district.at(r), detail(r) if detail else "")
                for r in first[:MOST_NAMED]
            )
            self.notes.append(
                note(
                    kind,
                    n_districts=len(first),
                    districts=districts,
                    names_elections=len(rows.election.names) > 1,
                    elections=frozenset(rows.election[first].text()),
                    **parts,
                )
            )

    def warn_of_races(
        self,
        rows: Rows,
        which: Bools,
        kind: str,
        detail: Callable[[int], str] | None = None,
        **parts: Any,
    ) -> None:
        """`name_races`, as a warning."""
        self.name_races(rows, which, kind, detail, is_warning=True, **parts)

    def drop_races(
        self, rows: Rows, which: Bools, wording: str, why: str, seats: Floats | None = None
    ) -> Rows:
        """Drop the whole districts of some rows, with a note.

        Their `seats`, by default one each, are recorded under the reason `why`.
        """
        if not which.any():
            return rows
        self.note_races(rows, which, f"Dropped {{}} {wording}")
        some = rows[which]
        races, first = np.unique(some.race, return_index=True)
        n = 1 if seats is None else np.ceil(group_max(some.race, seats[which])[races])
        self.left_out.append(
            dropped.record(
                election=some.election[first].text(),
                district=some.district[first].text(),
                seats=np.minimum(n, _MOST_SEATS),
                why=why,
            )
        )
        gone = np.zeros(rows.race.max() + 1, bool)
        gone[races] = True
        return rows[~gone[rows.race]]
