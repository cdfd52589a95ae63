"""The mapping of labels to parties and coalitions."""

from collections.abc import Mapping
from typing import Any

from gerrykern.results.options import Options
from gerrykern.results.rules.parties import Alias
from gerrykern.support.errors import InputError, listing
from gerrykern.tables.files.load import one_sheet
from gerrykern.tables.spelling import tidied

_FROM = ("label", "alias", "from", "party")
_TO = ("coalition", "to", "party")


def read_aliases(
    source: Any, max_mb: float, notes: list[str], *, by_district: bool = False
) -> list[Alias]:
    """A mapping {label: party}, or a table with the columns label, party and perhaps election.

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
