"""Read the mapping of labels to parties and coalitions, and sum the votes of allied parties."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from gerrykern.results.options import Options
from gerrykern.results.rows.reading import Rows, SheetReading
from gerrykern.results.rules.parties import Alias, alias_lookup
from gerrykern.support.errors import InputError, listing
from gerrykern.support.groups import first_rows, repeated
from gerrykern.tables.files.load import one_sheet
from gerrykern.tables.labels import Labels, apart, group_ids
from gerrykern.tables.notes import Count
from gerrykern.tables.spelling import tidied

_FROM = ("label", "alias", "from", "party")
_TO = ("coalition", "to", "party")


def read_aliases(
    source: Any, max_mb: float, notes: list[str], *, by_district: bool = False
) -> list[Alias]:
    """Read a mapping {label: party}, or a table with the columns label, party and perhaps election.

    A table of allies may have a column district too.
    """
    if source is None:
        return []
    if isinstance(source, Alias):
        return [source]
    if isinstance(source, list):  # as a public set adds its repairs to the caller's own
        return [
            alias
            for each in source
            for alias in read_aliases(each, max_mb, notes, by_district=by_district)
        ]
    if isinstance(source, Mapping):
        pairs = (tidied([str(label), str(party)]) for label, party in source.items())
        return [Alias(label, party) for label, party in pairs]
    sheet = one_sheet(source, Options(titles=[*_FROM, *_TO], max_mb=max_mb), notes)
    label = next((name for name in _FROM if sheet.matches(name)), None)
    party = next((name for name in _TO if name != label and sheet.matches(name)), None)
    if label is None or party is None:
        raise InputError(
            f"{sheet.name}: has the columns {listing(sheet.header)}. Start a file of aliases with "
            "the header label,party, and add election for those that hold in one election only."
        )
    election = sheet.key(["election"] if sheet.matches("election") else [])
    district = sheet.key(["district"] if by_district and sheet.matches("district") else [])
    found: dict[tuple[str, ...], Alias] = {}
    for row in range(len(sheet)):
        alias = Alias(
            label=sheet.column(label).at(row),
            party=sheet.column(party).at(row),
            election=election.at(row),
            district=district.at(row),
        )
        if not any(alias):
            continue
        if not (alias.label and alias.party):
            raise InputError(f"{sheet.place(row)}: lacks its label or its party. Fill it in.")
        key = tuple(map(str.casefold, (alias.label, alias.election, alias.district)))
        earlier = found.setdefault(key, alias)
        if earlier.party != alias.party:
            raise InputError(
                f"{sheet.place(row)}: gives {alias.label!r} to {alias.party!r}, and an earlier row "
                f"gives it to {earlier.party!r}. Delete one, or add an election column."
            )
    return list(found.values())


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
