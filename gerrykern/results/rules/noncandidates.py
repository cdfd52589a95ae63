"""Rows that are no candidates: totals, electorates, blank and void ballots, scattered write-ins.

Their labels suggest them, but a word alone never drops a row that looks like a result.
"""

from typing import NamedTuple

import numpy as np

from gerrykern.results import dropped as reasons
from gerrykern.results.rows.reading import Rows, SetAside, SheetReading
from gerrykern.results.rules.totals import nameless_totals, subtotals
from gerrykern.results.text import vocabulary as words
from gerrykern.support.arrays import Bools
from gerrykern.support.groups import first_rows
from gerrykern.tables import marks
from gerrykern.tables.labels import Labels, commonest, group_ids
from gerrykern.tables.notes import Count, note

#: Few people share a name, so a label in this share of an election's districts is no person's.
_RECURRING = 0.1
#: A total may count blank and void ballots, but is not this many times the candidates' votes.
_LARGEST_TOTAL = 1.25
_NO_PARTY_NAMED = "|".join(
    each.pattern
    for each in (
        *(words.NOT_A_CANDIDATE, words.TOTAL, words.MAYBE_TOTAL),
        *(words.UNKNOWN_PARTY, words.LUMP, words.WRITE_IN, marks.NO_COUNT),
    )
)


def drop_non_candidates(rows: Rows, reading: SheetReading) -> Rows:
    """Set aside the rows that are no candidates, and drop the districts that have no other rows."""
    label, is_suspect = _labels(rows, reading)
    is_aside, is_sum, is_proven = np.zeros((3, len(rows)), bool)
    if is_suspect.any():
        is_result, recurs, may_be_sum = _classify_suspects(rows, label, is_suspect)
        _name_kept(rows, label, is_suspect, is_result, reading)
        is_aside[is_suspect] = ~is_result
        suspect_labels = label[is_suspect].sorted()
        counts_none = suspect_labels.means(words.NO_BALLOTS)
        counts_none |= suspect_labels.means(words.TOTAL) & ~suspect_labels.means(
            words.NOT_A_CANDIDATE
        )
        is_sum[is_suspect] = ~is_result & (counts_none | rows.party[is_suspect].means(words.TOTAL))
        is_proven[is_suspect] = is_sum[is_suspect] & (recurs | may_be_sum)

    # A total without a plain label shows by being the sum of the others.
    found = nameless_totals(rows, is_aside, is_sum, reading)
    if not reading.layout.parties:
        found = found | subtotals(rows, is_aside | found, is_sum | found)
    is_aside, is_sum, is_proven = is_aside | found, is_sum | found, is_proven | found
    if not is_aside.any():
        return rows
    labels = label[is_aside].sorted()
    labels = labels.where(labels.is_blank(), rows.party[is_aside].sorted()).sorted()
    kind = "Dropped {n} belonging to no candidate"
    examples = f": {commonest(labels, 6)}"
    reading.notes.append(note(kind, n=Count(is_aside.sum(), "row"), detail=examples))
    reading.aside.append(
        SetAside(
            rows[is_aside], labels, counts_ballots=~is_sum[is_aside], is_proven=is_proven[is_aside]
        )
    )
    # Unnamed or written-in candidates make a seat. Totals and spoilt ballots alone do not.
    people = rows.candidate.means(words.UNNAMED) & ~rows.party.means(words.NOT_A_CANDIDATE)
    is_seat = (rows.race_total(~is_aside) == 0) & (rows.race_total(people & ~is_sum) > 0)
    keep = ~is_aside | is_seat
    return reading.drop_races(
        rows[keep], is_seat[keep], "with no named candidate", reasons.NO_CANDIDATE
    )


def doubt_about_labels(rows: Rows, reading: SheetReading) -> str:
    """The remedy if a row that led was a candidate after all. A known publisher leaves no doubt."""
    return "" if reading.layout.exact else "If the row that led is a candidate's, rename it"


def _labels(rows: Rows, reading: SheetReading) -> tuple[Labels, Bools]:
    """Return each row's label, and whether that is a word for something other than a candidate."""
    nameless = rows.candidate.is_blank()
    is_suspect = rows.candidate.means(reading.layout.not_candidates)
    if (by_party := rows.party.means(words.NOT_A_CANDIDATE)).any():
        if not reading.layout.exact:  # such a row may have a dash for its name
            nameless = nameless | (by_party & rows.candidate.means(marks.NO_COUNT))
        is_suspect |= nameless & by_party
    is_suspect |= rows.is_independent & rows.candidate.means(words.TOTAL)
    is_suspect |= ~nameless & rows.party.means("(sub ?|candidate )?total")  # of one person's lines
    label = rows.party if nameless.all() else rows.candidate
    if (by_party := nameless & is_suspect).any() and not nameless.all():
        label = label.where(by_party, rows.party)
    if reading.layout.exact or reading.layout.parties:
        return label, is_suspect

    # A row that lacks a name, or in a table without names a party, may have its label anywhere.
    anonymous = rows.party.is_blank() if nameless.all() else nameless
    for title in reading.spare_titles() if anonymous.any() else ():
        cells = reading.cells(title, rows)
        is_own = np.bincount(cells.codes, ~anonymous)[cells.codes] == 0
        if (says := anonymous & is_own & ~is_suspect).any():
            says[says] = cells[says].sorted().means(words.NO_CANDIDATE_OR_TOTAL)
            if says.any():
                label = label.where(says, cells)
                is_suspect = is_suspect | says
    return label, is_suspect


class _Suspects(NamedTuple):
    """What the figures say of the rows whose labels suggest that they are no candidates."""

    is_result: Bools  # it looks like a candidate's row all the same
    recurs: Bools  # its label is in too many districts to be a person's
    may_be_sum: Bools  # it has about the votes of the other rows together


def _classify_suspects(rows: Rows, label: Labels, is_suspect: Bools) -> _Suspects:
    some = rows[is_suspect]
    label = label[is_suspect].sorted()
    others = ~is_suspect
    votes = np.nan_to_num(rows.votes)
    in_district = group_ids(some.race, label.codes)
    own = np.bincount(in_district, votes[is_suspect])[in_district]
    rest = rows.by_race(votes * others)[some.race]
    may_be_sum = (own >= rest) & (own <= _LARGEST_TOTAL * rest)

    first = first_rows(in_district)
    in_election = group_ids(some.election.codes[first], label.codes[first])
    n_districts = np.bincount(rows.election.codes[first_rows(rows.race)[rows.by_race(others) > 0]])
    n_districts = np.pad(n_districts, (0, len(rows.election.names)))[some.election.codes[first]]
    is_often = np.bincount(in_election)[in_election] >= (_RECURRING * n_districts).clip(2)
    n_in_file = np.bincount(label.codes[first])[label.codes[first]]
    is_often |= n_in_file >= max(np.count_nonzero(rows.by_race(others)) / 2, 2)
    recurs = np.isin(label.codes, label.codes[first[is_often]])

    # A person has a party, or is said to have none.
    has_name = ~some.candidate.is_blank()
    is_person = has_name & (own > 0) & ~label.means(words.UNNAMED) & (own != rest)
    is_person &= ~some.party.sorted().means(_NO_PARTY_NAMED)
    if is_person.any():
        ticket = group_ids(rows.race, rows.party.codes)
        colleagues = np.bincount(ticket, votes * others)[ticket[is_suspect]]
        is_party = np.isin(some.party.codes, rows.party.codes[others & ~rows.is_independent])
        is_person &= (own != colleagues) & (~recurs | (is_party & (colleagues == 0)))
    # A party's name may be a word for a total, which cannot be less than what it adds up.
    too_small = np.bincount(label.codes, (own > 0) & (own < rest)) > np.bincount(label.codes) / 2
    is_party = ~has_name & (label.text() == some.party.text()) & label.means(words.OF_ALL_VOTES)
    is_party &= too_small[label.codes] & ~label.means(words.TOTAL)
    return _Suspects(is_person | is_party, recurs, may_be_sum)


def _name_kept(
    rows: Rows, label: Labels, is_suspect: Bools, is_result: Bools, reading: SheetReading
) -> None:
    kept = np.flatnonzero(is_suspect)[is_result]
    reading.name_races(
        rows[kept],
        np.ones(len(kept), bool),
        "Kept a candidate whose name is also a word for a total or for spoilt ballots, in {}",
        lambda row: repr(label.at(kept[row])),
        remedy="If that is no candidate, --exclude it",
    )
