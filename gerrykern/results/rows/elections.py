"""Tell apart the elections that a file holds under one name.

If the caller did not say what an election is, it is split by the column that shows the
difference. If the caller did, the reading stops or warns.
"""

import numpy as np

from gerrykern.results.options import MendableError
from gerrykern.results.rows.reading import Rows, SheetReading
from gerrykern.results.text import titles
from gerrykern.results.text import vocabulary as words
from gerrykern.results.text.chambers import are_names_of_bodies
from gerrykern.results.text.merging import as_plain_words
from gerrykern.results.text.vocabulary import YEAR
from gerrykern.support.arrays import Bools, Ints
from gerrykern.support.errors import InputError, listing
from gerrykern.support.groups import group_max, varies
from gerrykern.tables.labels import Labels, commonest, group_ids
from gerrykern.tables.notes import note, warning
from gerrykern.tables.options import flag, flag_with
from gerrykern.tables.spelling import header_key

_MOST_CHAMBERS, _FEW_STATES = 60, 7
# Chambers that have no known name go by numbers, by initials or by their level.
_LONGEST_INITIALS = 4
_LEVELS = ("upper", "lower", "first", "second", "national", "federal")
#: A column may group whole races though this share of the rows, or of the races, says otherwise.
_FEW_EXCEPTIONS = 0.1
#: A column that divides districts tells races apart if over this share of their rows keep a rival.
_MOSTLY_CONTESTS = 0.75
_YEARS = 10_000  # more than any year, so that an election and a year make one number


def separate(
    reading: SheetReading, keys: tuple[Labels, Labels, Labels, Labels], keep: Bools
) -> Labels:
    """Decide each row's election. `keys` are its election, district, party and candidate."""
    return _Separation(reading, keys, keep).elections()


class _Separation:
    def __init__(
        self, reading: SheetReading, keys: tuple[Labels, Labels, Labels, Labels], keep: Bools
    ) -> None:
        self.reading, self.sheet, self.layout = reading, reading.sheet, reading.layout
        self.election, self.district, self.party, self.candidate = keys
        self.keep = keep
        self.named_by = list(self.layout.election)
        self.given = bool(reading.options.roles.get("election"))
        self.filtered = {self.sheet.find(str(title)) for title in reading.options.where}

    def elections(self) -> Labels:
        layout = self.layout
        for title in layout.dates:
            self.by_date(title)
        plain = self.chambers_by_their_cells()
        for title in dict.fromkeys((*layout.chambers, *plain)):
            if self.differs(column := self.sheet.column(title)) and self.has_own_races(title):
                if layout.name or title in plain or self.votes_again(column):
                    self.by_chamber(title, column)
                else:
                    self.by_title_alone(title, column)
        # A council's name comes before its code, which is then needed only if the name is shared.
        for title in sorted(layout.councils, key=lambda t: not titles.is_name_column(t)):
            column = self.sheet.column(title).blanked(self.rows_of_another_council())
            if (
                self.differs(column)
                and (layout.name or self.has_own_races(title))
                and not self.split_by_council(title, column)
            ):
                break
        if not (self.given or layout.name):
            for title in layout.states:
                if self.differs(column := self.sheet.column(title)):
                    self.by_state(title, column)
        return self.election

    def rows_with_value(self, column: Labels) -> tuple[Ints, Ints]:
        """Return the kept rows that have a value, and codes for those that ignore spelling."""
        rows = np.flatnonzero(self.keep & ~column.is_blank())
        return rows, as_plain_words(column[rows]).codes

    def differs(self, column: Labels) -> bool:
        """Whether some election has two values."""
        rows, codes = self.rows_with_value(column)
        return bool(varies(self.election.codes[rows], codes).any())

    def example(self, title: str, column: Labels) -> str:
        rows, codes = self.rows_with_value(column)
        row = rows[varies(self.election.codes[rows], codes).argmax()]
        values = commonest(column[rows[self.election.codes[rows] == self.election.codes[row]]])
        return f"the election {self.election.at(row)!r} has the {title} {values}"

    def divided_by(self, column: Labels) -> frozenset[str]:
        """The elections that have two values."""
        rows, codes = self.rows_with_value(column)
        return frozenset(self.election[rows[varies(self.election.codes[rows], codes)]].text())

    def has_own_races(self, title: str) -> bool:
        """Whether a column groups whole races, and is no part of a district or fact of a person."""
        if self.layout.exact:
            return True
        rows, codes = self.rows_with_value(self.sheet.column(title))
        race = group_ids(self.election.codes[rows], self.district.codes[rows])
        ticket = group_ids(race, self.party.codes[rows])
        named = ~self.candidate.is_blank()[rows]
        person = group_ids(ticket, self.candidate.codes[rows])
        if varies(person[named], codes[named]).sum() > _FEW_EXCEPTIONS * len(rows):
            return False  # the same people stand under several values
        own = group_ids(race, codes)
        spans = varies(group_ids(self.election.codes[rows], codes), race).any()
        mixed = np.bincount(race, varies(race, codes)) > 0
        if mixed.mean() <= _FEW_EXCEPTIONS:
            return bool(spans)
        rows_for_a_contest = 1 if self.layout.parties else 2
        is_contest = np.bincount(own)[own[mixed[race]]] >= rows_for_a_contest
        return bool(
            (spans or named.any())
            and is_contest.mean() > _MOSTLY_CONTESTS
            and varies(ticket, codes).any()
        )

    def votes_again(self, column: Labels) -> bool:
        """Whether some district is under two of a column's values."""
        rows, codes = self.rows_with_value(column)
        return bool(
            varies(group_ids(self.election.codes[rows], self.district.codes[rows]), codes).any()
        )

    def values(self, column: Labels) -> list[str]:
        return list(column[self.rows_with_value(column)[0]].sorted().names)

    def chambers_by_their_cells(self) -> list[str]:
        """Columns of any name that say Senate and House, or National and Provincial."""
        if self.layout.exact:
            return []
        used = self.layout.used()
        if len(self.layout.district) > 1:  # one of the district's columns may be the chamber
            used -= set(self.layout.district)
        return [
            title
            for title in self.sheet.titles()
            if title not in used
            and len((column := self.sheet.column(title)).names) <= _MOST_CHAMBERS
            and are_names_of_bodies(self.values(column))
        ]

    def split(self, title: str, column: Labels, *, sure: bool = True) -> None:
        self.reading.notes.append(
            note(
                "Split the elections by {title!r}",
                title=title,
                detail=f", since {self.example(title, column)}",
                is_warning=not sure,
                remedy="" if sure else "If it is one, give --name",
            )
        )
        parts = [self.election, column] if self.named_by else [column]
        self.election = Labels.joined(parts, len(column)).where(column.is_blank(), self.election)
        self.named_by.append(title)

    def remedy(self, title: str) -> str:
        return f"{flag_with('election', *self.named_by, title)} (election= in Python)"

    def warn(self, title: str, column: Labels) -> None:
        self.reading.notes.append(
            warning(
                "Counted several values of {title!r} as one election",
                title=title,
                detail=f": {self.example(title, column)}",
                remedy=f"If they are separate elections, give {self.remedy(title)}",
                elections=self.divided_by(column),
            )
        )

    def by_chamber(self, title: str, column: Labels) -> None:
        if not self.given:
            self.split(title, column)
        elif title in self.layout.district or self.sheet.find(title) in self.filtered:
            self.warn(title, column)
        else:
            raise MendableError(
                f"{self.sheet.name}: {self.example(title, column)}, which are separate elections. "
                f"Give {self.remedy(title)}, or choose one with {flag('where')}.",
                is_certain=True,
                election=[*self.named_by, title],
            )

    def by_title_alone(self, title: str, column: Labels) -> None:
        """Split by a chamber's column if its values are codes or levels. Otherwise only warn.

        A column called Assembly may instead name the larger district that each one lies in.
        """
        values = self.values(column)
        codes = all(
            len(value) <= _LONGEST_INITIALS or value.split()[0].lower() in _LEVELS
            for value in values
        )
        if self.given or self.reading.options.named or not codes:
            self.warn(title, column)
        else:
            self.split(title, column, sure=False)

    def split_by_council(self, title: str, column: Labels) -> bool:
        """Two councils of one name are split. Other councils may have been pooled on purpose."""
        of_councils = any(titles.is_column_of("councils", t) for t in self.named_by)
        if of_councils and not self.given:
            self.split(title, column)
            return True
        self.warn(title, column)
        return False

    def rows_of_another_council(self) -> Bools:
        """Mark the rows whose election is not their own council's, as a county's is not."""
        switches = [each.when for each in self.layout.switches if each.role == "election"]
        return self.reading.matching(switches)

    def by_state(self, title: str, column: Labels) -> None:
        """Note or stop at several states in one election, as each may have its own legislature."""
        if titles.ELECTION_STATE.fullmatch(header_key(title)) and title not in self.layout.district:
            whole = flag_with("election", *self.named_by)
            raise MendableError(
                f"{self.sheet.name}: {self.example(title, column)}. If those are separate "
                f"elections, give {self.remedy(title)}. If they are one, give "
                + (f"{whole}." if self.named_by else f"the column to {flag('district')} too."),
                election=[*self.named_by, title],
            )
        if not titles.has_election_title(self.named_by):
            kind = "Counted every {title!r} as part of one election"
            remedy = f"If each elects its own legislature, give {self.remedy(title)}"
            # A nation's file has all its states, and a few are as likely to be polls of one day.
            is_doubt = len(self.values(column)) <= _FEW_STATES and header_key(title) != "country"
            is_doubt &= not self.reading.options.named
            remedy += ". If not, name the election with --name" * is_doubt
            self.reading.notes.append(note(kind, title=title, remedy=remedy, is_warning=is_doubt))

    def by_date(self, title: str) -> None:
        """Split elections by year. Split them by day only if the same districts vote again."""
        column = self.sheet.column(title)
        found = [words.YEAR.findall(name) for name in column.names]
        year = Labels.merged(column.codes, [each[0] if each else "" for each in found])
        dated = column.blanked(year.is_blank())
        if not self.differs(dated):
            return
        rows, codes = self.rows_with_value(dated)
        race = group_ids(self.election.codes[rows], self.district.codes[rows])
        years = np.array([int(name or 0) for name in year.names])[year.codes[rows]]
        election_code = self.election.codes[rows]
        heading = title in self.sheet.derived
        span = (group_max(election_code, years) + group_max(election_code, -years)).max()
        again = varies(race, years).any() or (span > 0 and title in self.layout.district)
        # Two polls of one year show by most districts' voting twice.
        polls = np.bincount(race, varies(group_ids(race, years), codes))
        twice = heading and (polls > 0).mean() >= 0.5
        if not (again or twice or span >= 2):
            return
        if title in self.layout.dividers and not heading:
            if not again:  # or else the rule for districts stops, and names the district
                self.warn(title, dated)
        elif self.given:
            self.warn(title, dated)
        elif (undated := self.keep & year.is_blank()).any():
            raise InputError(
                f"{self.sheet.place(undated.argmax())}: has no year in {title!r}, which divides "
                f"the table into {listing(dated[rows].sorted().names, 4)}. Give these rows one."
            )
        else:
            self.split(title, dated if twice else year)


def election_years(rows: Rows, reading: SheetReading) -> dict[str, list[int]]:
    """The years that a column of dates gives each election, the commonest first."""
    sheet, layout = reading.sheet, reading.layout
    named = (t for t in sheet.titles() if titles.is_column_of("dates", t))
    for title in dict.fromkeys((*named, *layout.dates)):
        if title in layout.election:
            continue
        column = reading.cells(title, rows)
        matches = map(YEAR.search, column.names)
        year = np.array([int(match[0]) if match else 0 for match in matches])[column.codes]
        if not year.any():
            continue
        pairs, counts = np.unique(
            (rows.election.codes.astype(np.int64) * _YEARS + year)[year > 0], return_counts=True
        )
        found: dict[str, list[int]] = {}
        for pair in pairs[np.argsort(-counts, kind="stable")].tolist():
            found.setdefault(rows.election.names[pair // _YEARS], []).append(pair % _YEARS)
        return found
    return {}
