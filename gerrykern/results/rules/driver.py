"""Run the rules, and name every district whose winner one of them, or a filter of rows, changes.

No rule has to remember to do so: the driver compares the leaders before and after each.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gerrykern.results.columns.content import evidence
from gerrykern.results.rows.reading import Rows, SheetReading
from gerrykern.support.arrays import Bools
from gerrykern.tables.labels import apart


class Rule(NamedTuple):
    """A step from rows to rows. One that changes nothing returns the rows that it was given."""

    apply: Callable[[Rows, SheetReading], Rows]
    #: What a note says if the rule changes a winner, with {} for the number of districts.
    change: str = "A rule changed the winner in {}"
    #: Gives the remedy if such a change may be wrong, which makes the note a warning.
    doubt: Callable[[Rows, SheetReading], str] | None = None
    #: Whether it adds up the parts of districts, so that each row is then a candidate's whole vote.
    ends_parts: bool = False
    #: Whether it is about how a seat was filled, which does not matter to the stations' votes.
    is_about_seats: bool = False


class _Change(NamedTuple):
    winners: Rows
    kind: str
    parts: dict[str, object]


class Driver:
    """Applies rules to one sheet's rows, and keeps the changes of winner until `report`."""

    def __init__(self, reading: SheetReading) -> None:
        self.reading = reading
        self.changes: list[_Change] = []
        layout = reading.layout
        #: Whether a candidate's votes may be spread over several rows.
        self.in_parts = bool(layout.precincts or layout.regions or reading.options.repeats == "sum")

    def run(self, rows: Rows, *rules: Rule) -> Rows:
        """Apply some rules in order."""
        for rule in rules:
            if rule.is_about_seats and self.reading.options.by_station:
                continue
            before, rows = rows, rule.apply(rows, self.reading)
            if not len(rows):
                raise self.reading.nothing_left()
            if rows is not before and len(winners := self.new_winners(before, rows)):
                remedy = rule.doubt(before, self.reading) if rule.doubt else ""
                parts = {"remedy": remedy, "is_warning": bool(remedy)}
                self.changes.append(_Change(winners, rule.change, parts))
            self.in_parts &= not rule.ends_parts
        return rows

    def watch_filter(self, before: Rows, after: Rows, what: str) -> None:
        """Compare the rows before and after a filter, which dropped those that `what` describes."""
        if len(winners := self.new_winners(before, after)):
            kind = "Dropping rows {what} changed the winner in {}"
            self.changes.append(_Change(winners, kind, {"what": what}))

    def report(self, kept: Rows) -> None:
        """Name the changes in the districts that are left."""
        for winners, kind, parts in self.changes:
            self.reading.name_races(
                winners,
                np.isin(winners.race, kept.race),
                kind,
                lambda row, winners=winners: f"won by {winners.who(row)}",  # type: ignore[misc]
                **parts,
            )

    def new_winners(self, before: Rows, after: Rows) -> Rows:
        """The rows that lead `after`, and did not lead `before`."""
        if after.votes is before.votes:
            return after[after.entry[:0]]
        n_races, n_entries = before.race.max() + 1, before.entry.max() + 1
        n_before, n_after = (np.bincount(each.race, minlength=n_races) for each in (before, after))
        sums = [
            np.bincount(each.race, np.nan_to_num(each.votes), n_races) for each in (before, after)
        ]
        touched = ((n_before != n_after) | (sums[0] != sums[1])) & (n_after > 0)
        if not touched.any():
            return after[after.entry[:0]]
        never_led, led = np.zeros((2, n_entries), bool)
        for aside in self.reading.aside:
            totals = aside.rows.entry[aside.is_proven]
            never_led[totals[totals < n_entries]] = True
        before = before[touched[before.race] & ~never_led[before.entry]]
        after = after[touched[after.race]]
        # A candidate with several rows led if any of them did. Nameless independents are strangers.
        person = apart(before.person, before.is_anonymous)
        led[before.entry[np.bincount(person, self.leaders(before))[person] > 0]] = True
        return after[self.leaders(after) & ~led[after.entry]]

    def leaders(self, rows: Rows) -> Bools:
        """The rows of the candidates who have the most votes, over all the parts of a district."""
        votes = np.nan_to_num(rows.votes)
        if self.in_parts and len(rows):
            votes = np.bincount(rows.person, votes).astype(np.float64)[rows.person]
        return evidence.leaders(rows.race, votes)
