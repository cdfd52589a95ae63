"""Find columns by their usual names. A doubt stops the reading."""

from typing import Any

import numpy as np

from gerrykern.results.publishers.layout import CHECKS, Layout, Skip, Switch, When
from gerrykern.results.text import titles
from gerrykern.results.text import vocabulary as words
from gerrykern.support.errors import InputError, listing
from gerrykern.support.groups import varies
from gerrykern.tables.labels import group_ids
from gerrykern.tables.numbers import is_number
from gerrykern.tables.options import flag
from gerrykern.tables.sheet import Sheet
from gerrykern.tables.spelling import header_key

_STANDARD_TITLES = ("election", "district", "party", "votes")
#: Roles that name elections. Derived columns and halves of bilingual titles are not tried for them,
#: since that would rename the elections of files that read rightly.
_ELECTION_NAME_ROLES = ("election", "time", "body")
#: A party's column has a number or a blank in more than this share of the rows.
_MOSTLY_NUMBERS = 0.8
#: A column that is 0 or blank in more than this share of the rows does not number the districts.
_OFTEN_EMPTY = 0.1


class UnknownColumnsError(InputError):
    """Titles do not say which column has some role."""


def vote_like(sheet: Sheet, used: set[str]) -> list[str]:
    """The columns, other than `used`, that hold numbers under a name that could be a party's."""
    found = []
    for i, title in enumerate(sheet.header):
        if not title or title in used or titles.cannot_be_party(title):
            continue
        column = sheet.column(i)
        if column.means(r"[\d ]*").mean() > _MOSTLY_NUMBERS and not column.is_blank().all():
            found.append(title)
    return found


class Guess:
    """Fills the roles that the caller left open."""

    def __init__(self, sheet: Sheet, given: dict[str, tuple[str, ...]]) -> None:
        self.sheet, self.roles = sheet, dict(given)
        self.keys = {title: header_key(title) for title in sheet.header if title}
        # A bilingual office writes "Candidate/Candidat".
        self.halves = {t: header_key(t.partition("/")[0]) for t in self.keys if "/" in t[1:]}

    def usual(self, role: str) -> tuple[str, ...]:
        """Find the unused columns with a role's usual titles. A likelier title hides the rest."""
        used = {title for names in self.roles.values() for title in names}
        if role in _ELECTION_NAME_ROLES:
            used |= set(self.sheet.derived)
        for keys in (self.keys, {} if role in _ELECTION_NAME_ROLES else self.halves):
            for pattern in titles.COLUMNS[role]:
                found = [t for t, key in keys.items() if t not in used and pattern.fullmatch(key)]
                if found:
                    return tuple(found)
        return ()

    def numbers(self, role: str) -> tuple[str, ...]:
        """Those of a role's usual columns that hold numbers."""
        unambiguous = (title for title in self.usual(role) if len(self.sheet.matches(title)) == 1)
        if role == "share":
            return tuple(unambiguous)
        return tuple(title for title in unambiguous if is_number(self.sheet.column(title)).any())

    def _fill_roles(self, *, wide: bool) -> None:
        """Find the columns of the roles that have none yet, or stop if a needed one is missing."""
        roles, sheet = self.roles, self.sheet
        if all(role in roles or role in self.keys.values() for role in _STANDARD_TITLES):
            roles |= {r: (sheet.header[sheet.find(r)],) for r in _STANDARD_TITLES if r not in roles}
        roles["district"] = roles.get("district") or self._choose_one("district")
        if wide and not ({"parties", "party", "votes"} & roles.keys() or self.usual("party")):
            roles["parties"] = tuple(vote_like(sheet, {t for ts in roles.values() for t in ts}))
        wanted = ["district"] if roles.get("parties") else ["district", "party", "votes"]
        for role in wanted:
            roles[role] = roles.get(role) or (self._choose_one(role) if roles["district"] else ())
        if missing := [role for role in wanted if not (roles[role] or self.usual(role))]:
            raise self._missing(*missing)
        if not roles.get("parties"):
            roles["candidate"] = roles.get("candidate") or self._candidate()
        roles["winner"] = roles.get("winner") or self.usual("winner")[:1]
        roles["seats"] = roles.get("seats") or self.usual("seats")
        roles["district_codes"] = () if roles.get("election") else self._contest_ids()
        bodies = self.usual("body")
        if roles["district_codes"]:
            bodies = tuple(t for t in bodies if not is_number(sheet.column(t)).all()) or bodies
        roles["election"] = (
            roles.get("election")
            or self._choose_one("election")
            or self._plainest(bodies) + self._choose_one("time", "election")
        )
        for role in CHECKS:
            roles[role] = roles.get(role) or self.numbers(role)[:1]

    def layout(self, *, wide: bool = False) -> Layout:
        """Guess the layout. In a `wide` publisher's table, columns of counts are parties."""
        self._fill_roles(wide=wide)
        roles = self.roles

        def flagged(role: str, pattern: str) -> tuple[When, ...]:
            flags = [title for title in self.usual(role) if not self._holds_counts(title)]
            return (
                *(When(title, words.YES.pattern) for title in flags),
                *(When(title, pattern) for title in self.usual("stage")),
            )

        by_elections = (
            *flagged("by_election", words.BY_ELECTION.pattern),
            *(When(title, words.BY_ELECTION_NAME.pattern) for title in roles["election"]),
        )
        roles["precincts"] = roles.get("precincts") or self.usual("precinct")
        columns: dict[str, Any] = roles
        return Layout(
            **columns,
            skips=(
                *(Skip(when, "of by-elections") for when in by_elections),
                *(Skip(when, "of primaries") for when in flagged("primary", words.PRIMARY.pattern)),
            ),
            switches=self._long_names(),
            runoffs=flagged("runoff", words.RUNOFF.pattern),
            rounds=self.usual("round"),
            regions=self.usual("region"),
            dividers=sum((self.usual(role) for role in (*_ELECTION_NAME_ROLES, "region")), ()),
        )

    def _candidate(self) -> tuple[str, ...]:
        """Find the column of candidates, unless it is called name and names the districts."""
        found = self.usual("candidate")[:1]
        if found and self.keys[found[0]] == "name" and self.roles["district"]:
            district, name = self.sheet.key(self.roles["district"]), self.sheet.column(found[0])
            if np.ptp(name.codes) and not varies(district.codes, name.codes).any():
                return ()
        return found

    def _contest_ids(self) -> tuple[str, ...]:
        """A column such as election_id, if it gives each district's contest a number."""
        for title in self.usual("election"):
            if self.keys[title].endswith(("id", "code")):
                ids, district = self.sheet.column(title), self.sheet.key(self.roles["district"])
                if np.ptp(district.codes) and not varies(ids.codes, district.codes).any():
                    return (title,)
        return ()

    def _holds_counts(self, title: str) -> bool:
        """Whether a column called special or primary counts such votes, and so is no flag."""
        return bool(self.sheet.column(title).means(r"[2-9]|\d[\d ]+").any())

    def _long_names(self) -> tuple[Switch, ...]:
        """Read a party's full name where its abbreviation is blank, lest it seem independent."""
        short = self.roles.get("party", ())
        long = titles.COLUMNS["party"][2]
        if len(short) != 1 or not titles.COLUMNS["party"][1].fullmatch(self.keys[short[0]]):
            return ()
        names = [title for title in self.sheet.titles() if long.fullmatch(self.keys[title])]
        return tuple(Switch("party", When(short[0], ""), (name,)) for name in names[:1])

    def _plainest(self, found: tuple[str, ...]) -> tuple[str, ...]:
        """If some columns all divide the rows alike, keep just the one with names."""
        codes = [self.sheet.column(title).codes for title in found] if len(found) > 1 else []
        if codes and len({group_ids(*codes).max(), *(group_ids(c).max() for c in codes)}) == 1:
            return (max(found, key=titles.is_name_column),)
        return found

    def _choose_one(self, role: str, option: str = "") -> tuple[str, ...]:
        """Choose a role's column. Of several, take one only if the choice makes no difference."""
        found = self.usual(role)
        if role == "district" and len(found) > 1:
            found = tuple(title for title in found if not self._is_party(title)) or found
        found = found if role == "votes" else self._plainest(found)
        if len(found) <= 1:
            return found
        if role == "votes":
            first, *others = (self.sheet.column(title).text() for title in found)
            if all((other == first).all() for other in others):
                return found[:1]
        elif role == "district":
            keys = [
                key for title in found for key in (self.keys[title], self.halves.get(title, ""))
            ]
            matches = filter(None, map(titles.COLUMNS[role][0].fullmatch, keys))
            if len({match["stem"] for match in matches}) == 1:
                return found  # a name and a code, and one of the two repeats
        raise UnknownColumnsError(
            f"{self.sheet.name}: the {option or role} could be in {listing(found)}. "
            f"Say which with {flag(option or role)}; several may be named."
        )

    def _is_party(self, title: str) -> bool:
        """Whether a column such as PC or ED holds a party's votes, being often 0 or blank."""
        if len(self.keys[title]) > 2 or self.usual("party"):
            return False
        column = self.sheet.column(title)
        empty = column.means("0?")
        return bool(
            empty.mean() > _OFTEN_EMPTY and (empty | is_number(column)).mean() > _MOSTLY_NUMBERS
        )

    def _missing(self, role: str, *others: str) -> InputError:
        advice = f"Name it with {flag(role)}."
        if others:
            flags = " and ".join(f"--{other}" for other in others)
            advice += (
                f" No title says where to find the {' or the '.join(others)} either, for {flags}."
            )
        shares = [t for t, key in self.keys.items() if titles.SHARE_COLUMN.fullmatch(key)]
        if (
            shares
            and "votes" in (role, *others)
            and not vote_like(self.sheet, set(self.roles["district"]))
        ):
            advice += f" Shares such as {shares[0]!r} cannot stand in for counts of votes."
        return UnknownColumnsError(
            f"{self.sheet.name}: found no {role} column among {listing(self.sheet.header, 30)}. "
            + advice
        )
