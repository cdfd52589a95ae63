"""Join the ways in which a district's counties write one name or one party.

Two labels that appear in the same county or precinct are rivals, and stay apart.
"""

import numpy as np

from gerrykern.results.rows.reading import Rows, SheetReading
from gerrykern.results.text.merging import as_plain_words
from gerrykern.support.arrays import Bools, Ints
from gerrykern.support.groups import varies
from gerrykern.tables.labels import Labels, apart, group_ids


def join_spellings(rows: Rows, reading: SheetReading) -> Rows:
    """Give each candidate one name and one party in all the parts of a district."""
    if not reading.layout.candidate or not (reading.layout.precincts or reading.layout.regions):
        return rows
    parts = reading.parts(rows)
    nameless = rows.candidate.is_blank()
    usual = _usual(rows, parts, rows.party, rows.candidate, nameless)
    party = _merged_in_all_districts(rows, parts, rows.party.codes[usual])
    changed = party != rows.party.codes
    rows = rows.replace(
        party=Labels(party, rows.party.names), is_independent=rows.is_independent[usual]
    )
    person = rows.candidate[
        _usual(rows, parts, rows.candidate, rows.party, nameless | rows.is_independent)
    ]
    changed |= person.codes != rows.candidate.codes
    rows = rows.replace(candidate=person)
    message = "Joined the spellings of a name or a party that differ between the parts of {}"
    reading.name_races(rows, changed, message, rows.who)
    return rows


def _usual(rows: Rows, parts: Ints, labels: Labels, by: Labels, single: Bools) -> Ints:
    """For each row, the one to take its label from: of the same `by`, if the labels never meet."""
    own = np.arange(len(rows))
    ids = apart(group_ids(rows.race, as_plain_words(by).codes), single)
    plain = as_plain_words(labels).codes
    if not varies(ids, plain).any():
        return own
    meet = np.bincount(ids, varies(group_ids(ids, parts), plain))[ids] > 0
    # The label to keep is a party's, if there is one, and has the most votes in the whole file.
    weight = np.bincount(plain, rows.votes)[plain] + 1
    usual = rows.replace(votes=np.where(rows.is_independent, -1 / weight, weight)).largest(ids)[ids]
    return np.where(~meet & (plain != plain[usual]), usual, own)


def _merged_in_all_districts(rows: Rows, parts: Ints, party: Ints) -> Ints:
    """Two labels that one candidate shows to be one party are so in other districts too."""
    old = rows.party.codes
    moved = (party != old) & ~rows.is_independent
    for label, usual in sorted(set(zip(old[moved].tolist(), party[moved].tolist(), strict=True))):
        if not np.isin(parts[old == label], parts[old == usual]).any():
            party = np.where(party == label, usual, party)
    return party
