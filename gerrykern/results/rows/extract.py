"""Choose the rows of a sheet that are wanted, and say which election and district each is in."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from gerrykern.results.filters import each_filter, rows_with
from gerrykern.results.options import MendableError
from gerrykern.results.publishers.layout import When
from gerrykern.results.reshape.wide import winning_columns
from gerrykern.results.rows.cells import not_a_count, read_cells
from gerrykern.results.rows.elections import separate
from gerrykern.results.rows.reading import Rows, SheetReading
from gerrykern.results.rows.stages import precedence, warn_of_unknown_rounds
from gerrykern.results.text import vocabulary as words
from gerrykern.results.text.merging import as_plain_words, one_spelling
from gerrykern.results.text.titles import is_chamber
from gerrykern.support.arrays import Bools, Floats, Ints
from gerrykern.support.groups import group_max, varies
from gerrykern.tables import marks
from gerrykern.tables.labels import Labels, commonest, group_ids
from gerrykern.tables.notes import Count, note, warning
from gerrykern.tables.numbers import is_number, read_figures
from gerrykern.tables.options import flag_with

#: The statement of a note on a filter.
FILTERED = "Dropped {n} by the filter on {title!r}, with {gone}"
#: A total of two districts is twice as large as one. Up to this many times, it may be a district.
_LIKE_SIZED = 1.5
#: Lower than any `precedence`, so that a dropped row never decides its district's round.
_BELOW_EVERY_RANK = -9


class Filtered(NamedTuple):
    """The districts that a filter cut into, before and after it, and `what` it dropped."""

    before: Rows
    after: Rows
    what: str


def extract(reading: SheetReading, default_election: str) -> tuple[Rows, list[Filtered]]:
    """Pick out the rows of the wanted races. Totals and spoilt ballots are still among them."""
    return _Extraction(reading, default_election).rows()


class _Extraction:
    def __init__(self, reading: SheetReading, default_election: str) -> None:
        self.reading, self.sheet, self.layout = reading, reading.sheet, reading.layout
        self.notes, self.decimal = reading.notes, reading.options.decimal
        #: The rows that total a district's parts, with the column that says so.
        self.totals: list[tuple[Ints, Labels]] = []
        self.keep = np.ones(len(self.sheet), bool)
        #: The rows that each filter dropped, if it could cut into a district, and what they are.
        self.cuts: list[tuple[Bools, str]] = []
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

    def drop(self, rows: Bools, what: str, examples: str = "", *, may_cut: bool = True) -> None:
        if (rows := rows & self.keep).any():
            detail = f", from row {self.sheet.numbers[rows.argmax()]}"
            detail += f": {examples}" if examples else ""
            n = Count(rows.sum(), "row")
            self.notes.append(note("Dropped {n} {what}", n=n, what=what, detail=detail))
            self.keep &= ~rows
            if may_cut:
                self.cuts.append((rows, what))

    def rows(self) -> tuple[Rows, list[Filtered]]:
        self.drop_remarks()
        self.drop_totals()
        rivals = self.filter()
        for when, what, unless, are_candidates in self.layout.skips:
            spared = self.reading.matching([unless] if unless else [])
            skipped = self.reading.matching([when]) & ~spared
            self.drop(skipped, what, may_cut=are_candidates)
            rivals &= ~skipped
        if not self.keep.any():
            raise self.reading.nothing_left()
        self.name_elections()
        self.district = one_spelling(self.district, "district", self.notes)
        race = group_ids(self.election.codes, self.district.codes)
        for title in self.layout.district_codes:
            race = self.tell_apart(race, self.sheet.column(title))
        if self.layout.runoffs or self.layout.specials or self.layout.rounds:
            rank = precedence(self.reading)
            best = group_max(race, np.where(self.keep, rank, _BELOW_EVERY_RANK))[race]
            warn_of_unknown_rounds(self.reading, (rank < best) & (best > 0) & self.keep)
            self.drop((rank < best) & (best > 0), "of first rounds that a runoff decided")
            self.drop(rank < best, "of special elections held beside the regular one")

        for rows, column in self.totals:
            self.reading.part_totals.append((race[rows], column.codes[rows], self.votes(rows)))
        if rivals.any():
            self.reading.filtered_rivals.append((race[rivals], self.votes(rivals)))
        keys = (self.election, self.district, self.party, self.candidate, self.role("winner"))
        wanted = read_cells(self.reading, np.flatnonzero(self.keep), race, keys, self.cells)
        return wanted, list(self.filtered(race))

    def filtered(self, race: Ints) -> Iterator[Filtered]:
        """What each filter did to the districts that are still there."""
        remaining = self.keep.copy()
        for rows, _ in self.cuts:
            remaining |= rows
        for rows, what in self.cuts:
            is_cut = np.bincount(race, rows) * np.bincount(race, self.keep) > 0
            if len(source := np.flatnonzero(remaining & is_cut[race])):
                before = self.unchecked_rows(source, race)
                yield Filtered(before, before[~rows[before.source]], what)
            remaining &= ~rows

    def unchecked_rows(self, source: Ints, race: Ints) -> Rows:
        """Read some rows as candidates, without the checks that the kept rows get."""
        party, votes = self.party[source], self.votes(source)
        if self.layout.parties:
            votes = np.concatenate([read_figures(c[source], self.decimal) for c in self.cells])
            column = np.arange(len(self.titles)).repeat(len(source))
            party = Labels(column, np.array(self.titles, object))
            source = np.tile(source, len(self.titles))
        unknown = np.zeros(len(source), bool)
        return Rows(
            source=source,
            race=race[source],
            election=self.election[source],
            district=self.district[source],
            party=party,
            candidate=self.candidate[source],
            votes=votes,
            winner=unknown,
            is_independent=unknown,
            entry=np.arange(len(source)),
        )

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
            kind = "Found no election column: the whole table counts as one election"
            self.notes.append(note(kind, detail=f", {first.at(0)!r}"))
        self.drop_statewide()
        self.check_key("district")

    def drop_statewide(self) -> None:
        """Drop any office that has no districts, such as a governor's, if others have some."""
        nowhere = self.district.is_blank()
        if self.layout.exact and self.layout.chambers:
            nowhere = nowhere | self.district.means("statewide")
        offices = (*self.layout.election, *self.layout.chambers)
        if (nowhere & self.keep).any() and any(map(is_chamber, offices)):
            election_code = self.election.codes
            placed = np.bincount(election_code, ~nowhere & self.keep) > 0
            if placed.any():
                rows = ~placed[election_code] & self.keep
                self.drop(rows, "of offices that have no districts", commonest(self.election[rows]))

    def tell_apart(self, race: Ints, code: Labels) -> Ints:
        """Put its code after the name of each district that shares its name with another."""
        rows = np.flatnonzero(self.keep & ~code.is_blank())
        shared = np.isin(race, race[rows[varies(race[rows], as_plain_words(code).codes[rows])]])
        if not shared.any():
            return race
        both = Labels.joined([self.district, code], len(race))
        self.district = self.district.where(shared, both)
        names = commonest(both[shared & self.keep])
        self.notes.append(
            note("Told districts of one name apart by their codes", detail=f": {names}")
        )
        return group_ids(self.election.codes, self.district.codes)

    def drop_remarks(self) -> None:
        """Drop blank rows, headings and footnotes, none of which has a count."""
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
            is_unfamiliar = ~(familiar(self.district) | familiar(self.party))
            if self.layout.election:
                is_unfamiliar &= ~familiar(self.election)
            # A remark in merged cells runs across the party's column and one beside it.
            party, is_word = self.party.text(), ~self.cells[0].means(marks.NO_COUNT)
            is_remark = (self.cells[0].text() == party) | (self.candidate.text() == party)
            is_remark &= is_word & ~self.party.is_blank()
            clutter = ~counted & (is_unfamiliar | is_remark | (filled == 1))
            clutter &= ~self.uncounted_seats()
            self.drop(clutter, "of headings or notes, with no count", may_cut=False)

    def drop_totals(self) -> None:
        """Drop the rows that total several districts, or a district's precincts."""

        def saying_total(titles: Iterable[str]) -> Bools:
            return self.reading.matching(When(title, words.TOTAL.pattern) for title in titles)

        totals = saying_total((*self.layout.election, *self.layout.district))
        if totals.any():
            totals &= ~self.districts_named_total(totals)
        if (nowhere := self.district.is_blank() & self.keep).any():
            either = f"{words.TOTAL.pattern}|{words.DISTRICT_TOTAL.pattern}"
            totals |= nowhere & self.reading.matching(When(t, either) for t in self.sheet.titles())
            votes = np.zeros(len(totals))
            votes[self.keep] = self.votes(self.keep)
            totals |= nowhere & (votes > 0) & (votes == votes[~nowhere & ~totals].sum())
        self.drop(totals, "of totals", may_cut=False)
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

    def districts_named_total(self, called_total: Bools) -> Bools:
        """Mark the districts that have "total" in their name, but whose votes show a real one.

        They are about as large as the other districts, and the sum of no run of them.
        """
        race = group_ids(self.election.codes, self.district.codes)
        size = np.bincount(race[self.keep], self.votes(self.keep), race.max() + 1)
        is_named_total = np.bincount(race, called_total) > 0
        others = size[~is_named_total & (size > 0)]
        found = np.zeros(len(size), bool)
        if len(others):
            running = np.r_[0, others.cumsum()]
            is_like = (
                is_named_total
                & (size >= others.min() / 2)
                & (size < _LIKE_SIZED * np.median(others))
            )
            for i in np.flatnonzero(is_like):
                found[i] = not np.isin(running + size[i], running).any()
        rows = found[race] & ~self.district.means(words.DISTRICT_TOTAL) & ~self.district.is_blank()
        if rows.any():
            kind = "Kept districts whose names suggest totals, since their votes are no sums"
            self.notes.append(
                warning(
                    kind,
                    detail=f": {commonest(self.district[rows])}",
                    remedy="If one is a total, --exclude it",
                )
            )
        return rows

    def uncounted_seats(self) -> Bools:
        """Rows that are plainly of a seat, even without votes. They count as dropped seats."""
        sure = np.any([cells.means(marks.UNOPPOSED) for cells in self.cells], axis=0)
        sure |= self.role("winner").means(words.YES)
        if self.layout.parties:
            sure |= winning_columns(self.role("winner"), self.layout.parties) >= 0
        for title in (*self.layout.seats, *self.layout.electorate):
            sure |= is_number(self.sheet.column(title))
        sure &= np.all([cells.means(marks.NO_COUNT) for cells in self.cells], axis=0)
        # An error where a count should be is no heading, and must stop the reading.
        sure |= np.any([c.test(marks.SPREADSHEET_ERROR.fullmatch) for c in self.cells], axis=0)
        return sure & ~self.nameless("election") & ~self.nameless("district")

    def filter(self) -> Bools:
        """Apply the caller's filters. Return the rows removed only for their party or name."""
        options = self.reading.options
        of_wanted_races = self.keep.copy()
        people = set(map(self.sheet.find, (*self.layout.party, *self.layout.candidate)))
        for title, values, wanted in each_filter(options):
            rows = rows_with(self.sheet, str(title), values)
            may_cut = not self.reading.names_whole_races(str(title))
            if (cut := (rows != wanted) & self.keep).any():
                race = group_ids(self.election.codes, self.district.codes)
                is_gone = np.bincount(race, cut & ~self.district.is_blank()) > 0
                is_gone &= np.bincount(race, self.keep & ~cut) == 0
                self.notes.append(
                    note(
                        FILTERED,
                        n=Count(cut.sum(), "row"),
                        title=title,
                        gone=Count(is_gone.sum(), "whole district"),
                        detail=f", from row {self.sheet.numbers[cut.argmax()]}",
                    )
                )
                self.keep &= ~cut
                if may_cut:
                    self.cuts.append((cut, f"by the filter on {title!r}"))
            if self.sheet.find(str(title)) not in people:
                of_wanted_races &= rows == wanted
        return of_wanted_races & ~self.keep

    def nameless(self, role: str) -> Bools:
        """The rows that lack their election, or their district."""
        titles = getattr(self.layout, role)
        if not titles:
            return np.zeros(len(self.sheet), bool)
        blank: Bools = getattr(self, role).test(marks.NO_NAME.fullmatch)
        if not self.layout.exact and len(titles) > 1:  # a gap in one part would split a district
            blank = blank | np.any([self.sheet.column(t).is_blank() for t in titles], axis=0)
        return blank

    def check_key(self, role: str) -> None:
        if (blank := self.nameless(role) & self.keep).any():
            titles = getattr(self.layout, role)
            row = blank.argmax()
            cells = {title: self.sheet.column(title).at(row) for title in titles}
            gap = next((t for t in titles if marks.NO_NAME.fullmatch(cells[t])), titles[0])
            raise MendableError(
                f"{self.sheet.place(row)}: has no {role} ({' + '.join(titles)}). Fill "
                "it in on every row, merged cells included. If such rows are of another race, "
                f"leave them out with {flag_with('exclude', f'{gap}={cells[gap]}')}.",
                exclude={gap: [cells[gap]]},
            )
