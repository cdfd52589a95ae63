"""Lumps: one column or row that holds the votes of several candidates, such as "Others"."""

import numpy as np

from gerrykern.results.rows.reading import Rows, SheetReading
from gerrykern.results.text import vocabulary as words
from gerrykern.support.arrays import Bools, Floats
from gerrykern.support.groups import group_max
from gerrykern.tables.labels import commonest
from gerrykern.tables.numbers import read_figures

_MOST_PIECES = 50


def divide_lumps(rows: Rows, reading: SheetReading) -> Rows:
    """Divide each lump that is larger than the file allows any one of its candidates to be."""
    layout = reading.layout
    if not (layout.winner or layout.other_winner or layout.majority):
        return rows
    lump = rows.is_independent & (rows.candidate.is_blank() | rows.candidate.means(words.LUMP))
    if not lump.any():
        return rows
    rows, lump = _take_out_winners(rows, lump, reading)
    winner = group_max(rows.race, np.where(rows.winner, rows.votes, 0))[rows.race]
    lump &= ~rows.winner & (winner > 1)

    # The file's majority gives the runner-up's votes, which no other loser can exceed.
    second = winner - _figures(rows, layout.majority, reading)
    rival = group_max(rows.race, np.where(lump | rows.winner, 0, rows.votes))[rows.race]
    known = (second >= rival) & (second > 0) & (second <= winner) & _may_hold_several(rows, reading)
    most = np.where(known, second, winner - 1)
    large = lump & (rows.votes > np.where(known, second, winner))
    large &= rows.votes < _MOST_PIECES * most
    if not large.any():
        return rows
    message = (
        "Divided a lump (several candidates' votes given as one number) so as to fit the "
        "file's winner and majority, in {}"
    )
    reading.note_races(rows, large, message)
    best = np.where(large & known & (second > rival), second, 0)
    rest = rows.votes - best
    pieces = np.where(large, np.ceil(rest / np.where(large, most, 1)), 1).astype(np.int64)
    source = np.arange(len(rows)).repeat(pieces)
    turn = np.arange(len(source)) - (pieces.cumsum() - pieces)[source]
    equal = np.where(large[source], (rest[source] + turn) // pieces[source], rest[source])
    leading = np.flatnonzero(best)
    return rows[np.r_[source, leading]].replace(votes=np.r_[equal, best[leading]])


def _figures(rows: Rows, titles: tuple[str, ...], reading: SheetReading) -> Floats:
    """For each row, its district's figure in a column, or NaN."""
    if not titles:
        return np.full(len(rows), np.nan)
    values = read_figures(reading.cells(titles[0], rows), reading.options.decimal)
    own = np.where(rows.winner | bool(reading.layout.parties), np.nan_to_num(values, nan=-1), -1)
    found = group_max(rows.race, own)[rows.race]
    return np.where(found < 0, np.nan, found)


def _take_out_winners(rows: Rows, lump: Bools, reading: SheetReading) -> tuple[Rows, Bools]:
    """Take a winner whose party has no column out of its lump, if a column gives its votes."""
    own = _figures(rows, reading.layout.other_winner, reading)
    holds = lump & rows.party.means(words.LUMP) & (own > 0) & (own <= rows.votes)
    holds &= (rows.race_total(rows.winner & ~holds) == 0) & ~rows.in_race_with_several(holds)
    if not holds.any():
        return rows, lump
    taken = np.flatnonzero(holds)
    both = rows[np.r_[np.arange(len(rows)), taken]]
    new = np.arange(len(both)) >= len(rows)
    label = reading.cells(reading.layout.winner[0], both) if reading.layout.winner else both.party
    both = both.replace(
        votes=np.r_[rows.votes - np.where(holds, own, 0), own[taken]],
        party=both.party.where(new & ~label.is_blank(), label),
        winner=np.r_[rows.winner & ~holds, np.ones(len(taken), bool)],
    )
    kind = "Took the winner's votes out of a lump of other candidates' votes in {}, by {title!r}"
    reading.note_races(both, new, kind, title=reading.layout.other_winner[0])
    keep = ~np.r_[holds, new[len(rows) :]] | (both.votes > 0)
    return both[keep], np.r_[lump, ~new[len(rows) :]][keep]


def _may_hold_several(rows: Rows, reading: SheetReading) -> Bools:
    """Mark the rows for independents or for others that may be the sum of several candidates."""
    nameless = rows.candidate.is_blank()
    others = rows.candidate.means(words.LUMP)
    if not (reading.layout.parties or reading.layout.precincts):
        nameless = nameless & rows.party.means(f"independents|{words.LUMP.pattern}")
    return rows.is_independent & (nameless | others)


def warn_of_lumps(rows: Rows, reading: SheetReading) -> Bools:
    """Of some winning rows, name and return the lumps that no winner column confirms."""
    lumps = ~rows.winner
    if lumps.any():
        lumps &= _may_hold_several(rows, reading)
    if lumps.any():
        kind = (
            "Counted a lump as one winning candidate in {}, though it may be the summed votes of "
            "several candidates who all lost"
        )
        labels = commonest(rows.party[lumps])
        remedy = f"Check {labels} there, and --exclude any district that is wrong"
        reading.warn_of_races(rows, lumps, kind, remedy=remedy)
    return lumps
