"""Rows that are no candidates, and votes that are no counts."""

import numpy as np

from gerrykern.results.account import dropped as reasons
from gerrykern.results.options import flag
from gerrykern.results.rows.reading import Reading, Rows, commonest
from gerrykern.results.rules.stated import adds_up
from gerrykern.results.rules.totals import subtotals
from gerrykern.results.rules.unopposed import drop_with_winners
from gerrykern.results.text import vocabulary as words
from gerrykern.results.text.labels import group_ids, group_max, repeated
from gerrykern.support.text import count


def drop_non_candidates(rows: Rows, reading: Reading) -> Rows:
    """Totals, blank and void ballots, none of the above, and scattered write-ins."""
    nameless = rows.candidate.is_blank()
    dropped = rows.candidate.means(reading.layout.not_candidates)
    if (surname := rows.candidate.means("blanks?")).any():  # which a party's candidate may have
        dropped &= ~surname | rows.alone | rows.party.means(f"na|{words.NOT_A_CANDIDATE.pattern}")
    dropped |= nameless & rows.party.means(words.NOT_A_CANDIDATE)
    dropped |= rows.alone & rows.candidate.means(words.TOTAL)
    dropped |= ~nameless & rows.party.means("(sub ?|candidate )?total")  # of one person's lines

    # A total without a plain label shows by being the sum of the others.
    if (maybe := nameless & rows.party.means(words.MAYBE_TOTAL)).any():
        votes = np.where(dropped, 0, np.nan_to_num(rows.votes))
        maybe &= (2 * votes == rows.race_total(votes)) & (rows.race_total(votes > 0) > 2)
    sums = maybe.copy()
    if dropped.any():
        some = rows[dropped]
        labels = some.candidate.sorted().where(nameless[dropped], some.party.sorted())
        sums[dropped] |= labels.means(words.NO_BALLOTS) | some.party.means(words.TOTAL)
    dropped |= maybe
    if not reading.layout.parties:
        found = subtotals(rows, dropped, sums)
        dropped, sums = dropped | found, sums | found
    if not dropped.any():
        return rows
    labels = rows.candidate[dropped].where(nameless[dropped], rows.party[dropped]).sorted()
    reading.notes.append(
        f"Dropped {count(int(dropped.sum()), 'row')} belonging to no candidate: "
        f"{commonest(labels, 6)}."
    )
    reading.aside.append(rows[dropped].but(candidate=labels, alone=~sums[dropped]))
    emptied = rows.race_total(~dropped) == 0
    # Unnamed or written-in candidates make a seat. Totals and spoilt ballots alone do not.
    people = rows.candidate.means(words.UNNAMED) & ~rows.party.means(words.NOT_A_CANDIDATE)
    seats = emptied & (rows.race_total(people) > 0)
    kept = rows[~dropped | seats]
    return reading.drop_races(
        kept, seats[~dropped | seats], "with no named candidate", reasons.NO_CANDIDATE
    )


def count_party_votes_once(rows: Rows, reading: Reading) -> Rows:
    """Where a file has only a party's votes, they stand on each of its candidates' rows."""
    if reading.layout.party_votes is None:
        return rows
    theirs = reading.matching([reading.layout.party_votes])[rows.source]
    ticket = group_ids(rows.race, rows.party.codes, theirs.astype(np.int64))
    ticket = group_ids(ticket, np.unique(rows.votes, return_inverse=True)[1])
    # Independents share a label, and each has votes of its own, unless they are a nameless group.
    again = theirs & repeated(ticket) & ~(rows.alone & rows.party.is_blank())
    winner = np.bincount(ticket, rows.winner)[ticket] > 0
    copy = again & (np.arange(len(rows)) != group_max(ticket, np.arange(len(rows)))[ticket])
    message = (
        "Counted a party's votes once, though they stand on each of its candidates' rows, in {}"
    )
    reading.note_races(rows, copy, message)
    return rows.but(winner=np.where(again, winner, rows.winner))[~copy]


def check_counts(rows: Rows, reading: Reading) -> Rows:
    """Refuse gaps and negative votes, except as the placeholders of a race that had no count."""
    unknown, negative = np.isnan(rows.votes), rows.votes < 0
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
        message = (
            f"Dropped {count(int(none.sum()), 'row')} without votes in {{}}, where the others "
        )
        reading.note_races(rows, none, message + "add up to the file's total")
        rows, unknown = rows[~none], unknown[~none]
    if unknown.any() and not (coded or reading.options.drop_incomplete):
        title = (reading.layout.parties or reading.layout.votes)[0]
        cell = reading.cells(title, rows).at(unknown.argmax())
        raise reading.refuse(
            rows,
            unknown,
            "has a candidate whose votes are missing (blank or NaN). If that means that the party "
            f'did not stand, give --exclude "{title}={cell}". Otherwise fill them in, or drop such '
            f"districts with {flag('drop_incomplete')}.",
        )
    wording = "where a candidate's votes are missing"
    return reading.drop_races(rows, unknown, wording, reasons.VOTES_MISSING)


def refuse_shares(rows: Rows, reading: Reading) -> None:
    """Refuse shares and percentages: they would give every district the same weight."""
    if not rows.votes.any():
        return
    total, fractional = rows.by_race(rows.votes), rows.votes != np.rint(rows.votes)
    total = total[rows.race] if fractional.any() else total[total > 0]
    advice = f"Name the counts with {flag('votes')}, or multiply by each district's valid votes."
    if not fractional.any():
        # Percentages to three places pass for thousands: 45.123 as 45,123.
        title = (reading.layout.parties or reading.layout.votes)[0]
        cells = reading.sheet.column(title)
        if (abs(total - 100_000) < 9).all() and cells.means(r"\d+ \d{3}").any():
            raise reading.refuse(rows, rows.votes > 0, f"has percentages, not counts. {advice}")
        if (abs(total - 100) < 2).all():
            reading.notes.append(
                "Every district's votes add up to about 100. If they are percentages, districts "
                "of different sizes are being weighed alike."
            )
    elif (total <= 102).mean() > 0.5:
        raise reading.refuse(
            rows,
            total <= 102,
            f"has votes that add up to {total[total <= 102][0]:.4g}, so they are shares or "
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
