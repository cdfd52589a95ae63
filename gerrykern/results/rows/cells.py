"""Read the cells of the chosen rows: one entry for each candidate, with its votes."""

from collections.abc import Sequence

import numpy as np

from gerrykern.results.columns.content.evidence import MOST_MARKS, winners_mark
from gerrykern.results.options import MendableError
from gerrykern.results.reshape import wide
from gerrykern.results.rows.reading import Rows, SheetReading
from gerrykern.results.text import vocabulary as words
from gerrykern.results.text.merging import as_plain_words
from gerrykern.results.text.titles import SHARE_COLUMN
from gerrykern.support.arrays import Bools, Floats, Ints
from gerrykern.support.errors import InputError, shortened
from gerrykern.tables import marks
from gerrykern.tables.labels import Labels
from gerrykern.tables.notes import Count, note
from gerrykern.tables.numbers import Counts, read_counts
from gerrykern.tables.options import flag
from gerrykern.tables.spelling import header_key

_TICKS = {"*", "✓", "✔"}


def read_cells(
    reading: SheetReading, source: Ints, race: Ints, keys: Sequence[Labels], columns: list[Labels]
) -> Rows:
    """Make an entry for each `source` row, or in a wide table for each party with votes in one.

    `keys` are the election, district, party, candidate and winner, and `columns` hold the votes.
    """
    layout, notes = reading.layout, reading.notes
    election, district, party, candidate, winner_cells = keys
    titles = layout.parties or layout.votes
    cells, found = _counts(reading, columns, source)
    more = wide.split_shared_cells(cells, found, titles, notes) if layout.parties else []
    counts = found.values.reshape(len(titles), len(source))
    unread = found.garbled.reshape(counts.shape)
    unread = _checked_cells(reading, source, race, cells, counts, unread)
    at: Ints | slice
    if layout.parties:
        wide.drop_subtotals(counts, titles, notes)
        row, columns_of, votes = wide.standing(counts, unread, more)
        is_kept = ~_empty_precincts(reading, counts, unread, race[source], source)[row]
        row, columns_of, votes = row[is_kept], columns_of[is_kept], votes[is_kept]
        at = source = source[row]
        party = Labels(columns_of, np.array(titles, dtype=object))
        winner = wide.winning_columns(winner_cells[source], titles) == columns_of
    else:
        votes, at = counts[0], _chosen(reading, source)
        if len(counts) > 1:  # a blank is none of that kind, but a negative must still be seen
            least = np.fmin.reduce(counts, axis=0)
            votes = np.where(least >= 0, np.nansum(counts, axis=0), least)
            votes[unread.any(axis=0)] = np.nan
        party = party[at]
        _check_errors(reading, party, source)
        winner = _marked(winner_cells[at], party, candidate[at])
        if layout.winner and not (layout.exact or winner.any()):  # a mark in another language
            mark = winners_mark(winner_cells[at], race[at], np.nan_to_num(votes))
            if mark and len(np.unique(winner_cells.codes[at])) <= MOST_MARKS:
                winner = mark.rows
    return Rows(
        source=source,
        race=race[at],
        election=election[at],
        district=district[at],
        party=party,
        candidate=candidate[at],
        votes=votes,
        winner=winner,
        is_independent=np.zeros(len(source), bool),
        entry=np.arange(len(source)),
    )


def _checked_cells(
    reading: SheetReading, source: Ints, race: Ints, cells: Labels, counts: Floats, unread: Bools
) -> Bools:
    """Stop at shares, and at cells that are no counts. Return the `unread` cells that matter."""
    titles = reading.layout.parties or reading.layout.votes
    if unread.any():
        # A district of several seats is dropped, whatever its cells hold.
        unread = unread & ~np.isin(race[source], race[source[seats_of(reading, source) > 1]])
        if unread.any() and not reading.options.drop_incomplete:
            cell = int(unread.argmax())
            column, first = divmod(cell, len(source))
            raise not_a_count(reading, source[first], titles[column], cells.at(cell))
    for title, values in zip(titles, counts, strict=True):
        if SHARE_COLUMN.fullmatch(header_key(title)) and not (values > 100).any():
            raise InputError(
                f"{reading.sheet.name}, column {title!r}: holds shares, not counts of votes. "
                f"Name the counts with {flag('parties' if reading.layout.parties else 'votes')}."
            )
    return unread


def _empty_precincts(
    reading: SheetReading, counts: Floats, unread: Bools, race: Ints, source: Ints
) -> Bools:
    """Mark a wide table's rows that have no votes, as if annulled, in districts that have some."""
    is_counted = (np.count_nonzero(np.nan_to_num(counts), axis=0) + unread.sum(axis=0)) > 0
    is_empty = ~is_counted & (np.bincount(race, is_counted) > 0)[race]
    has_zeros = np.count_nonzero(counts == 0, axis=0) > 0
    if not (reading.layout.precincts or reading.options.repeats == "sum"):
        is_empty &= has_zeros
    if is_empty.any():
        has_gaps = bool((is_empty & ~has_zeros).any())
        reading.notes.append(
            note(
                "Dropped {n} of precincts in which no party has a vote",
                n=Count(is_empty.sum(), "row"),
                detail=f", from row {reading.sheet.numbers[source[is_empty.argmax()]]}",
                is_warning=has_gaps,
                remedy="Some are blank. If their votes are missing, fill them in" * has_gaps,
            )
        )
    return is_empty


def seats_of(reading: SheetReading, source: Ints) -> Floats:
    """The most seats that any column gives each row's district, or NaN."""
    source, row_of = np.unique(source, return_inverse=True)
    most = np.full(len(source), np.nan)
    for title in reading.layout.seats:
        cells, found = _counts(reading, [reading.sheet.column(title)], source)
        if found.garbled.any():
            row = int(found.garbled.argmax())
            raise not_a_count(reading, source[row], title, cells.at(row))
        most = np.fmax(most, found.values)
    return most[row_of]


def not_a_count(reading: SheetReading, row: int, title: str, text: str) -> InputError:
    """The error for a cell that should hold a count."""
    layout = reading.layout
    place = f"{reading.sheet.place(row)}, column {title!r}"
    if title in layout.seats:
        role = "seats"
    elif layout.parties:
        role = "parties"
    else:
        role = "votes"
    if text == marks.UNCALCULATED:
        return InputError(
            f"{place}: is a formula whose value was never calculated. Open the workbook in a "
            "spreadsheet program, and save it again."
        )
    if marks.SPREADSHEET_ERROR.fullmatch(text):
        cause = "is a spreadsheet's error"
    elif "%" in text:
        cause = "is a percentage, not a count"
    else:
        cause = "is not one finite number"
    advice = f"Write a count there, or name the right column with {flag(role)}."
    message = f"{place}: {shortened(text, 40)!r} {cause}. {advice}"
    if role == "seats" or "%" in text:
        return InputError(message)
    message += f" To leave out such districts, give {flag('drop_incomplete')}."
    return MendableError(message, drop_incomplete=True)


def _chosen(reading: SheetReading, source: Ints) -> Ints | slice:
    """Index the `source` rows, by a slice that copies nothing if they are all the rows."""
    return slice(None) if len(source) == len(reading.sheet) else source


def _counts(reading: SheetReading, columns: list[Labels], source: Ints) -> tuple[Labels, Counts]:
    """Stack the `source` rows of some columns, and return them as text and as numbers."""
    cells = Labels.stacked([column[_chosen(reading, source)] for column in columns])
    n = len(source)
    decimal = reading.options.decimal
    return cells, read_counts(cells, decimal, lambda i: reading.sheet.place(source[i % n]))


def _check_errors(reading: SheetReading, party: Labels, source: Ints) -> None:
    if party.mentions("#") and (bad := party.test(marks.SPREADSHEET_ERROR.fullmatch)).any():
        raise InputError(
            f"{reading.sheet.place(source[bad.argmax()])}: has a spreadsheet's error or an "
            f"uncalculated formula, {party.at(bad.argmax())!r}, for its party. Write the party "
            "there, or Independent."
        )


def _marked(winner_cells: Labels, party: Labels, candidate: Labels) -> Bools:
    """The rows that a winner column marks, with a yes or with their own party or name."""
    yes = winner_cells.means(words.YES) | winner_cells.test(_TICKS.__contains__)
    if winner_cells.is_blank().all() or winner_cells.means(words.NO).any():
        return yes
    n, named = len(winner_cells), np.zeros(len(winner_cells), bool)
    for labels in (party, candidate):
        codes = as_plain_words(Labels.stacked([winner_cells, labels])).codes
        named |= (codes[:n] == codes[n:]) & ~winner_cells.means("")
    # A party may be called X or 1, so the column is read in the one way that marks more rows.
    return named if named.sum() > yes.sum() else yes
