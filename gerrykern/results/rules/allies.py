"""Parties that had one candidate, and whose votes the file gives apart."""

import numpy as np

from gerrykern.results.rows.reading import Rows, SheetReading
from gerrykern.results.rules.parties import Alias, alias_lookup
from gerrykern.support.groups import first_rows, repeated
from gerrykern.tables.labels import Labels, apart, group_ids
from gerrykern.tables.notes import Count


def sum_allies(rows: Rows, reading: SheetReading, allies: list[Alias], unused: set[Alias]) -> Rows:
    """Add up the votes of each alliance's parties, in all districts or in those that are listed."""
    if not allies:
        return rows
    ids = group_ids(rows.party.codes, rows.race)
    first = first_rows(ids)
    keys = (each[first].text().tolist() for each in (rows.party, rows.election, rows.district))
    found = list(map(alias_lookup(allies), *keys))
    unused.difference_update(found)
    alliance = Labels.merged(ids, [ally.party if ally else "" for ally in found])
    if (is_ally := ~alliance.is_blank()).any():
        party = rows.party.where(is_ally, alliance)
        ticket = group_ids(rows.race, party.codes)
        # An alliance may go by the name of one of its parties.
        is_ally = np.bincount(ticket, is_ally)[ticket] > 0
        ticket = apart(ticket, ~is_ally)
        kind = "Summed the votes of {n} as those of joint candidates in {}"
        summed = repeated(ticket)
        reading.note_races(rows, summed, kind, n=Count(summed.sum(), "allied list"))
        rows = rows.replace(party=party, is_independent=rows.is_independent & ~is_ally)
        return reading.summed(rows, ticket)
    return rows
