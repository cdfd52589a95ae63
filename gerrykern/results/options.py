"""What a caller says about how to read, in one checked form."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

from gerrykern.results.publishers.known import KNOWN, matching_layouts
from gerrykern.results.text.titles import has_role, is_usual
from gerrykern.support.errors import InputError, check_choice
from gerrykern.tables.options import TableOptions, flag
from gerrykern.tables.spelling import header_key

#: What a known publisher's columns add to a row's score as a header, where a usual title adds 1.
_PUBLISHER_SCORE = 9
#: Some arguments of `read_results`.
Arguments = dict[str, Any]


class MendableError(InputError):
    """An error whose likeliest remedy is to read again with some more arguments, its `flags`."""

    def __init__(self, *lines: str, is_certain: bool = False, **flags: Any) -> None:
        super().__init__(*lines)
        self.flags = flags
        #: Whether no other remedy is left in question.
        self.is_certain = is_certain


class UndecidedError(MendableError):
    """The reader cannot tell which column is which. A person can, and so can the official seats."""


@dataclass(frozen=True)
class Options(TableOptions):
    """The arguments of `read_results`, where they are explained."""

    roles: Mapping[str, list[str]] = field(default_factory=dict)
    where: Mapping[str, Any] = field(default_factory=dict)
    exclude: Mapping[str, Any] = field(default_factory=dict)
    repeats: str | None = None
    fusion: bool | None = None
    drop_incomplete: bool = False
    decimal: str | None = None
    #: The caller has named the election, and so says that there is one.
    named: bool = False
    has_allies: bool = False
    has_official: bool = False
    #: The stations' votes are wanted, so no district is dropped for how its seat was filled.
    by_station: bool = False
    #: The lists of each tree that one call has parsed, with its notes, since it may read again.
    trees: dict[object, tuple[list[Any], list[str]]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name, choices in (("repeats", ("sum", "separate")), ("decimal", (".", ","))):
            if getattr(self, name) is not None:
                check_choice(name, getattr(self, name), choices)
        for name in ("where", "exclude"):
            if not isinstance(getattr(self, name), Mapping):
                raise InputError(f"{name} must map columns to values, as in {{'stage': 'GEN'}}.")
        if self.roles.get("parties") and (self.roles.get("party") or self.roles.get("votes")):
            raise InputError(
                f"{flag('parties')} is for a table with a column for each party, and party and "
                "votes for one with a row for each candidate. Give one kind or the other."
            )
        super().__post_init__()

    def names_given(self) -> Iterable[str]:
        return chain(self.titles, *self.roles.values(), self.where, self.exclude)

    def familiarity(self, keys: set[str]) -> int:
        usual = sum(not key.isdigit() and is_usual(key) for key in keys)
        return usual + _PUBLISHER_SCORE * bool(matching_layouts(keys))

    def titles_for(self, row: list[str]) -> list[str]:
        for known in KNOWN:
            if known.headerless:
                names, patterns = known.headerless
                about_as_long = max(len(names) - 1, len(patterns)) <= len(row) <= len(names) + 1
                if about_as_long and all(map(re.fullmatch, patterns, row)):
                    return list(names[: len(row)])
        return []

    def likeliest_sheets(self, headers: Mapping[str, list[str]]) -> list[str]:
        # A handbook gives one election twice, and the sheet of candidates has no lumps.
        is_handbook = any(known.wide for h in headers.values() for known in matching_layouts(h))
        wants_wide = bool(self.roles.get("parties"))
        fitting = [
            sheet
            for sheet, header in headers.items()
            if any(has_role(header_key(title), "party") for title in header) != wants_wide
        ]
        return fitting if is_handbook and len(fitting) == 1 and len(headers) == 2 else list(headers)

    def wants_codes(self, titles: Iterable[str]) -> bool:
        return any(known.exact for known in matching_layouts(titles))
