"""Votes that are missing, that are counted twice, or that are no counts."""

from typing import Any

import numpy as np

from gerrykern.results import dropped as reasons
from gerrykern.results.rows.reading import Rows, SheetReading
from gerrykern.results.rules.stated import adds_up
from gerrykern.results.rules.unopposed import drop_with_winners
from gerrykern.support.groups import group_max, repeated
from gerrykern.tables.labels import group_ids
from gerrykern.tables.notes import Count, note
from gerrykern.tables.options import flag, flag_with

#: Rounded percentages miss 100 by less than this many thousandths, if they have three places.
_THOUSANDTHS_SLACK = 9
#: Whole percentages miss 100 by less than this.
_WHOLE_PERCENT_SLACK = 2
#: Fractions that add up to no more than this in a district are rounded shares or percentages.
_MOST_PERCENT = 102


def count_party_votes_once(rows: Rows, reading: SheetReading) -> Rows:
    """Count a party's votes once, where the file repeats them on each of its candidates' rows."""
    if reading.layout.party_votes is None:
        return rows
    theirs = reading.matching([reading.layout.party_votes])[rows.source]
    ticket = group_ids(rows.race, rows.party.codes, theirs.astype(np.int64))
    ticket = group_ids(ticket, np.unique(rows.votes, return_inverse=True)[1])
    # Independents share a label, and each has votes of its own, unless they are a nameless group.
    again = theirs & repeated(ticket) & ~(rows.is_independent & rows.party.is_blank())
    winner = np.bincount(ticket, rows.winner)[ticket] > 0
    copy = again & (np.arange(len(rows)) != group_max(ticket, np.arange(len(rows)))[ticket])
    message = (
        "Counted a party's votes once, though they stand on each of its candidates' rows, in {}"
    )
    reading.note_races(rows, copy, message)
    return rows.replace(winner=np.where(again, winner, rows.winner))[~copy]


def check_counts(rows: Rows, reading: SheetReading) -> Rows:
    """Refuse gaps and negative votes, except as the placeholders of a race that had no count."""
    unknown = np.isnan(rows.votes)
    negative = rows.votes < 0
    if not (unknown | negative).any():
        return rows
    counted = rows.race_total(rows.votes > 1) > 0
    if (bad := negative & (counted | (rows.votes != -1))).any():
        raise reading.refuse(
            rows, bad, f"has negative votes, {rows.votes[bad][0]:g}. Correct them to a count."
        )
    uncounted = (unknown | negative) & ~counted
    rows = drop_with_winners(
        rows, uncounted, reading, "with an unopposed candidate or no count", reasons.UNCOUNTED
    )
    coded = any(code.startswith("-") for code in reading.layout.missing)
    if not (unknown := np.isnan(rows.votes)).any():
        return rows
    if not coded and (none := unknown & adds_up(rows, reading)).any():
        kind = "Dropped {n} without votes in {}, where the others add up to the file's total"
        reading.note_races(rows, none, kind, n=Count(none.sum(), "row"))
        rows, unknown = rows[~none], unknown[~none]
    if unknown.any() and not (coded or reading.options.drop_incomplete):
        title = (reading.layout.parties or reading.layout.votes)[0]
        cell = reading.cells(title, rows).at(unknown.argmax())
        has_other_counts = np.bincount(rows.person, ~unknown)[rows.person] > 0
        likeliest: dict[str, Any] = {"exclude": {title: [cell]}}
        if (
            reading.layout.parties
            or (unknown & has_other_counts & ~rows.candidate.is_blank()).any()
        ):
            likeliest = {"drop_incomplete": True}
        raise reading.refuse(
            rows,
            unknown,
            "has a candidate whose votes are missing (blank or NaN). If that means that the party "
            f"did not stand, give {flag_with('exclude', f'{title}={cell}')}. Otherwise fill them "
            f"in, or drop such districts with {flag('drop_incomplete')}.",
            **likeliest,
        )
    wording = "where a candidate's votes are missing"
    return reading.drop_races(rows, unknown, wording, reasons.VOTES_MISSING)


def refuse_shares(rows: Rows, reading: SheetReading) -> Rows:
    """Refuse shares and percentages: they would give every district the same weight."""
    if not rows.votes.any():
        return rows
    total = rows.by_race(rows.votes)
    fractional = rows.votes != np.rint(rows.votes)
    total = total[rows.race] if fractional.any() else total[total > 0]
    advice = f"Name the counts with {flag('votes')}, or multiply by each district's valid votes."
    if not fractional.any():
        # Percentages to three places pass for thousands: 45.123 as 45,123.
        title = (reading.layout.parties or reading.layout.votes)[0]
        cells = reading.sheet.column(title)
        if (abs(total - 100_000) < _THOUSANDTHS_SLACK).all() and cells.means(r"\d+ \d{3}").any():
            raise reading.refuse(rows, rows.votes > 0, f"has percentages, not counts. {advice}")
        if (abs(total - 100) < _WHOLE_PERCENT_SLACK).all():
            kind = (
                "Every district's votes add up to about 100. If they are percentages, districts "
                "of different sizes are being weighed alike"
            )
            reading.notes.append(note(kind))
    elif (total <= _MOST_PERCENT).mean() > 0.5:
        are_shares = total <= _MOST_PERCENT
        raise reading.refuse(
            rows,
            are_shares,
            f"has votes that add up to {total[are_shares][0]:.4g}, so they are shares or "
            f"percentages, not counts. {advice}",
        )
    elif rows.votes.max() < 1000 and reading.options.decimal is None:
        raise reading.refuse(
            rows,
            fractional,
            f"has {rows.votes[fractional][0]:g} votes, which may be thousands read as a fraction. "
            f"Write plain counts, or confirm fractions with {flag('decimal')}.",
        )
    else:
        reading.note_races(rows, fractional, "Kept fractions of votes in {}")
    return rows
