"""Files that give one name, such as a year, to the elections of different states or chambers."""

from typing import NamedTuple

import numpy as np

from gerrykern.results.options import MendableError
from gerrykern.results.rows.reading import Rows, SheetReading
from gerrykern.results.text import titles
from gerrykern.results.text.chambers import are_names_of_bodies
from gerrykern.results.text.merging import spelling_keys
from gerrykern.tables.notes import warning
from gerrykern.tables.options import flag_with
from gerrykern.tables.spelling import header_key


class Place(NamedTuple):
    """What one file says of its elections. `constants` are its columns that have just one value."""

    file: str
    elections: list[str]
    named_by: tuple[str, ...]
    constants: dict[str, str]


def place_of(rows: Rows, reading: SheetReading) -> Place:
    """Collect what could tell this file's elections from another's, if no flag named them."""
    layout = reading.layout
    given = reading.options.roles.get("election") or layout.exact or not layout.election
    spare = () if given else (*reading.spare_titles(), *layout.chambers, *layout.councils)
    cells = {title: reading.cells(title, rows) for title in spare}
    constants = {title: each.at(0) for title, each in cells.items() if not np.ptp(each.codes)}
    elections = rows.election.sorted().names.tolist()
    return Place(reading.sheet.name, elections, layout.election, constants)


def check_places(places: list[Place], notes: list[str]) -> None:
    """Stop or warn if files share an election's name, and differ in such a column."""
    first: dict[str, Place] = {}
    warned = set()
    for place in places:
        for election, key in zip(place.elections, spelling_keys(place.elections), strict=True):
            other = first.setdefault(key, place)
            for title, value in place.constants.items():
                theirs = other.constants.get(title, value)
                if theirs.casefold() == value.casefold():
                    continue
                cause = (
                    f"{place.file} has the {title} {value!r} and {other.file} has {theirs!r}, but "
                    f"both hold the election {election!r}"
                )
                apart = flag_with("election", title, *place.named_by)
                remedy = f"If those are separate elections, give {apart} (election= in Python)"
                if _suggests_two_elections(title, place.named_by, (value, theirs)):
                    whole = flag_with("election", *place.named_by)
                    raise MendableError(
                        f"{cause}. {remedy}. If they are one, give {whole}.",
                        election=[title, *place.named_by],
                    )
                if title not in warned and not titles.has_election_title(place.named_by):
                    about = frozenset([election])
                    notes.append(warning("{cause}", cause=cause, remedy=remedy, elections=about))
                    warned.add(title)


def _suggests_two_elections(title: str, named_by: tuple[str, ...], values: tuple[str, str]) -> bool:
    """Whether a column that differs between two files suggests two elections."""
    if titles.is_chamber(title) or are_names_of_bodies(values):
        return True
    if titles.is_column_of("states", title) or titles.is_column_of("councils", title):
        is_state_of_election = bool(titles.ELECTION_STATE.fullmatch(header_key(title)))
        return is_state_of_election or not titles.has_election_title(named_by)
    return False
