"""Choose the rows of a sheet that are wanted, and say which election and district each is in."""

from collections.abc import Iterable

import numpy as np

from gerrykern.results.files.sheet import cell_text
from gerrykern.results.options import as_list
from gerrykern.results.publishers.layout import When
from gerrykern.results.rows.elections import separate
from gerrykern.results.rows.melt import melt, not_a_count
from gerrykern.results.rows.reading import Reading, Rows, commonest
from gerrykern.results.rows.wide import winning_columns
from gerrykern.results.text import vocabulary as words
from gerrykern.results.text.labels import Labels, group_ids, group_max, varies
from gerrykern.results.text.merging import one_spelling, plainly
from gerrykern.results.text.numbers import is_number, read_figures
from gerrykern.results.text.spelling import tidied
from gerrykern.results.text.titles import is_chamber
from gerrykern.support.arrays import Bools, Floats, Ints
from gerrykern.support.errors import InputError
from gerrykern.support.text import count


def extract(reading: Reading, default_election: str) -> Rows:
    """The rows of the races that are wanted, totals and spoilt ballots still among them."""
    return _Extraction(reading, default_election).rows()


def filter_values(values: object) -> list[str]:
    """The value or the values of a filter, as cells would read."""
    return tidied([cell_text(value) for value in as_list(values) or [None]])


class _Extraction:
    def __init__(self, reading: Reading, default_election: str) -> None:
        self.reading, self.sheet, self.layout = reading, reading.sheet, reading.layout
        self.notes, self.decimal = reading.notes, reading.options.decimal
        #: The rows that total a district's parts, with the column that says so.
        self.totals: list[tuple[Ints, Labels]] = []
        self.keep = np.ones(len(self.sheet), bool)
        self.election, self.district = self.role("election"), self.role("district")
        if not self.layout.election:
            self.election = Labels.constant(default_election, len(self.sheet))
        self.party, self.candidate = self.role("party"), self.role("candidate")
        self.titles = self.layout.parties or self.layout.votes
        self.cells = [self.switched("votes", self.sheet.column(title)) for title in self.titles]

    def switched(self, role: str, labels: Labels) -> Labels:
        for switch in self.layout.switches:
            if switch.role == role and (rows := self.reading.matching([switch.when])).any():
                fixed = Labels.constant(switch.text, len(rows))
                labels = labels.where(
                    rows, fixed if switch.text else self.sheet.key(switch.columns)
                )
        return labels

    def role(self, role: str) -> Labels:
        return self.switched(role, self.sheet.key(getattr(self.layout, role)))

    def drop(self, rows: Bools, what: str, examples: str = "") -> None:
        if (rows := rows & self.keep).any():
            first = self.sheet.numbers[rows.argmax()]
            note = f"Dropped {count(int(rows.sum()), 'row')} {what}, from row {first}"
            self.notes.append(f"{note}: {examples}." if examples else f"{note}.")
            self.keep &= ~rows

    def rows(self) -> Rows:
        self.drop_clutter()
        rivals = self.filter()
        for when, what, unless in self.layout.skips:
            spared = self.reading.matching([unless] if unless else [])
            skipped = self.reading.matching([when]) & ~spared
            self.drop(skipped, what)
            rivals &= ~skipped
        if not self.keep.any():
            raise self.reading.nothing_left()
        self.name_elections()
        self.district = one_spelling(self.district, "district", self.notes)
        race = group_ids(self.election.codes, self.district.codes)
        for title in self.layout.district_codes:
            race = self.tell_apart(race, self.sheet.column(title))
        if self.layout.runoffs or self.layout.specials:
            rank = 2 * self.reading.matching(self.layout.runoffs) - self.reading.matching(
                self.layout.specials
            )
            best = group_max(race, np.where(self.keep, rank, -9))[race]
            self.drop((rank < best) & (best > 0), "of first rounds that a runoff decided")
            self.drop(rank < best, "of special elections held beside the regular one")

        for rows, column in self.totals:
            self.reading.part_totals.append((race[rows], column.codes[rows], self.votes(rows)))
        if rivals.any():
            self.reading.filtered_rivals.append((race[rivals], self.votes(rivals)))
        keys = (self.election, self.district, self.party, self.candidate, self.role("winner"))
        return melt(self.reading, np.flatnonzero(self.keep), race, keys, self.cells)

    def votes(self, rows: Bools | Ints) -> Floats:
        return np.nansum([read_figures(cells[rows], self.decimal) for cells in self.cells], axis=0)

    def name_elections(self) -> None:
        if self.layout.election_prefix:
            prefixed = self.layout.election_prefix + self.election.names
            self.election = Labels(self.election.codes, prefixed)
        self.check_key("election")
        first = self.election = one_spelling(self.election, "election", self.notes)
        keys = (self.election, self.district, self.party, self.candidate)
        self.election = separate(self.reading, keys, self.keep)
        if self.election is not first:
            self.election = one_spelling(self.election, "election", self.notes)
        elif not self.layout.election:
            self.notes.append(
                "Found no election column: the whole table counts as one election, "
                f"{first.at(0)!r}."
            )
        self.drop_statewide()
        self.check_key("district")

    def drop_statewide(self) -> None:
        """An office that has no districts at all, such as a governor's, beside others that do."""
        nowhere = self.district.is_blank()
        if self.layout.exact and self.layout.chambers:
            nowhere = nowhere | self.district.means("statewide")
        offices = (*self.layout.election, *self.layout.chambers)
        if (nowhere & self.keep).any() and any(map(is_chamber, offices)):
            home = self.election.codes
            placed = np.bincount(home, ~nowhere & self.keep) > 0
            if placed.any():
                rows = ~placed[home] & self.keep
                self.drop(rows, "of offices that have no districts", commonest(self.election[rows]))

    def tell_apart(self, race: Ints, code: Labels) -> Ints:
        """Put its code after the name of each district that shares its name with another."""
        rows = np.flatnonzero(self.keep & ~code.is_blank())
        shared = np.isin(race, race[rows[varies(race[rows], plainly(code).codes[rows])]])
        if not shared.any():
            return race
        both = Labels.joined([self.district, code], len(race))
        self.district = self.district.where(shared, both)
        names = commonest(both[shared & self.keep])
        self.notes.append(f"Told districts of one name apart by their codes: {names}.")
        return group_ids(self.election.codes, self.district.codes)

    def drop_clutter(self) -> None:
        """Blank rows, headings, footnotes, and totals over districts or precincts."""
        counted = np.any([is_number(cells) for cells in self.cells], axis=0)
        if not counted.any():
            row = int(np.argmax(~self.cells[0].is_blank()))
            raise not_a_count(self.reading, row, self.titles[0], self.cells[0].at(row))
        if not counted.all():

            def familiar(labels: Labels) -> Bools:
                seen = np.bincount(labels.codes, counted)[labels.codes] > 0
                return seen & ~labels.is_blank()

            own = len(self.sheet.header) - len(self.sheet.derived)
            columns = map(self.sheet.column, range(own))
            filled = np.sum([~column.is_blank() for column in columns], axis=0)
            self.keep &= filled > 0
            stranger = ~(familiar(self.district) | familiar(self.party))
            if self.layout.election:
                stranger &= ~familiar(self.election)
            clutter = ~counted & (stranger | (filled == 1)) & ~self.uncounted_seats()
            self.drop(clutter, "of headings or notes, with no count")

        def saying_total(titles: Iterable[str]) -> Bools:
            return self.reading.matching(When(title, words.TOTAL.pattern) for title in titles)

        totals = saying_total((*self.layout.election, *self.layout.district))
        if (nowhere := self.district.is_blank() & self.keep).any():
            totals |= nowhere & saying_total(self.sheet.titles())
        self.drop(totals, "of totals")
        for title in dict.fromkeys((*self.layout.dividers, *self.layout.precincts)):
            if not (sums := saying_total([title]) & self.keep).any():
                continue
            if title in self.layout.precincts:  # a district may be given as its total alone
                ids = group_ids(self.election.codes, self.district.codes)
                if self.layout.exact:
                    keys = (*self.layout.chambers, *self.layout.regions, *self.layout.candidate)
                    ids = group_ids(ids, self.sheet.key(keys).codes)
                sums &= np.bincount(ids, ~sums & self.keep)[ids] > 0
            self.totals.append((np.flatnonzero(sums), self.sheet.column(title)))
            self.drop(sums, f"of totals in the column {title!r}")

    def uncounted_seats(self) -> Bools:
        """Rows that are plainly of a seat, even without votes. They count as dropped seats."""
        sure = np.any([cells.means(words.UNOPPOSED) for cells in self.cells], axis=0)
        sure |= self.role("winner").means(words.YES)
        if self.layout.parties:
            sure |= winning_columns(self.role("winner"), self.layout.parties) >= 0
        for title in (*self.layout.seats, *self.layout.electorate):
            sure |= is_number(self.sheet.column(title))
        sure &= np.all([cells.means(words.NO_COUNT) for cells in self.cells], axis=0)
        # An error where a count should be is no heading, and must stop the reading.
        sure |= np.any([c.test(words.SPREADSHEET_ERROR.fullmatch) for c in self.cells], axis=0)
        return sure & ~self.nameless("election") & ~self.nameless("district")

    def filter(self) -> Bools:
        """Apply the caller's filters. Return the rows removed only for their party or name."""
        options, of_wanted_races = self.reading.options, self.keep.copy()
        people = set(map(self.sheet.find, (*self.layout.party, *self.layout.candidate)))
        for wanted, conditions in ((True, options.where), (False, options.exclude)):
            for title, values in conditions.items():
                column, rows = self.sheet.column(str(title)), np.zeros(len(self.sheet), bool)
                folded = np.array([name.casefold() for name in column.names], dtype=object)
                for value in filter_values(values):
                    found = (folded == value.casefold())[column.codes]
                    if not found.any():
                        raise InputError(
                            f"{self.sheet.name}: no row has {value!r} in column {title!r}. "
                            f"Filter on a value that it has: {commonest(column, 12)}."
                        )
                    rows |= found
                self.drop(rows != wanted, f"by the filter on {title!r}")
                if self.sheet.find(str(title)) not in people:
                    of_wanted_races &= rows == wanted
        return of_wanted_races & ~self.keep

    def nameless(self, role: str) -> Bools:
        """The rows that lack their election, or their district."""
        titles = getattr(self.layout, role)
        if not titles:
            return np.zeros(len(self.sheet), bool)
        blank: Bools = getattr(self, role).test(words.NO_NAME.fullmatch)
        if not self.layout.exact and len(titles) > 1:  # a gap in one part would split a district
            blank = blank | np.any([self.sheet.column(t).is_blank() for t in titles], axis=0)
        return blank

    def check_key(self, role: str) -> None:
        if (blank := self.nameless(role) & self.keep).any():
            titles, row = getattr(self.layout, role), blank.argmax()
            cells = {title: self.sheet.column(title).at(row) for title in titles}
            gap = next((t for t in titles if words.NO_NAME.fullmatch(cells[t])), titles[0])
            raise InputError(
                f"{self.sheet.place(row)}: has no {role} ({' + '.join(titles)}). Fill "
                "it in on every row, merged cells included. If such rows are of another race, "
                f'leave them out with --exclude "{gap}={cells[gap]}".'
            )
