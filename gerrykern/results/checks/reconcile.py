"""Hold the result against the file's own winners, majorities, totals and shares.

This catches the faults that no rule knows. It changes nothing: it says that all agree,
or names the districts that do not.
"""

import re
from collections.abc import Callable

import numpy as np

from gerrykern.results.rows.reading import Rows, SheetReading
from gerrykern.results.rules import stated
from gerrykern.results.text.titles import COLUMNS
from gerrykern.results.text.vocabulary import LUMP, NO_BALLOTS, NOT_A_CANDIDATE
from gerrykern.support.arrays import Bools, Floats
from gerrykern.support.groups import group_max, repeated
from gerrykern.tables.notes import Count, note
from gerrykern.tables.numbers import read_figures, read_shares
from gerrykern.tables.spelling import header_key, plain_words

#: Columns that count votes which a total may include.
_NO_CANDIDATES_VOTES = re.compile(f"{NOT_A_CANDIDATE.pattern}|{LUMP.pattern}")
_REJECTED = 0.05  # of the ballots, at most
#: A figure rounded to this unit or a larger one would agree with too many fractions.
_COARSE_UNIT = 0.1
#: Rejected ballots would raise nearly every total: more than this share of them.
_NEARLY_ALL_OVER = 0.9


def reconcile(read: Rows, lines: Rows, rows: Rows, won: Floats, reading: SheetReading) -> None:
    """Check the final `rows`. `read` is every row, and `lines` the candidates' before any sum."""
    layout = reading.layout
    if layout.winner:
        _check_winners(rows, won, reading)
    if layout.majority:
        _check_majorities(rows, won, reading)
    if layout.total or layout.share or reading.aside or reading.part_totals:
        cast = rows.by_race(rows.votes)
        if not (kept := np.isin(lines.race, np.flatnonzero(cast), kind="table")).all():
            lines = lines[kept]
        most = cast + stated.set_aside(reading, len(cast))
        for title in () if layout.exact else reading.spare_titles():
            (words,) = plain_words([title])
            if _NO_CANDIDATES_VOTES.fullmatch(words) and not NO_BALLOTS.fullmatch(words):
                own = read_figures(reading.cells(title, rows), reading.options.decimal)
                most = most + group_max(rows.race, np.nan_to_num(own)).clip(0)
        _check_totals(read, lines, cast, most, reading)
        if layout.share and not layout.parties:
            _check_shares(lines, cast, most, reading)


def _report(
    reading: SheetReading,
    rows: Rows,
    checked: Bools,
    wrong: Bools,
    things: tuple[str, str],
    complaint: str,
    detail: Callable[[int], str],
) -> None:
    n, bad = rows.races(checked), rows.races(wrong)
    one, many = things
    if bad:
        filters = (*reading.options.where, *reading.options.exclude)
        filtered = not all(reading.names_whole_races(str(title)) for title in filters)
        if filtered:
            complaint += ", perhaps because of a filter"
        if bad == n > 1:
            complaint += ". None agrees, so that column may mean something else"
        remedy = f"The other {n - bad:,} agree. These do not" if n - bad > 1 else ""
        reading.warn_of_races(rows, wrong, complaint, detail, remedy=remedy)
    elif n > 1:
        reading.notes.append(
            note("All {n.n:,} {many} agree with the file", n=Count(n, ""), many=many)
        )
    elif n:
        reading.notes.append(note("The 1 {one} agrees with the file", one=one))


def _check_winners(rows: Rows, won: Floats, reading: SheetReading) -> None:
    marked = rows.race_total(rows.winner) > 0
    if reading.other_systems:  # whose warning says how their marks and their votes differ
        keep = ~rows.election.test(reading.other_systems.__contains__)
        if not keep.any():
            return
        rows, won, marked = rows[keep], won[keep], marked[keep]
    wrong = rows.winner & (won == 0)
    leader = group_max(rows.race, np.where(won > 0, np.arange(len(rows)), -1))

    def detail(row: int) -> str:
        return f"the file marks {rows.who(row)}, and {rows.who(int(leader[rows.race[row]]))} leads"

    complaint = "The winner column disagrees with the votes in {}, where the votes were followed"
    _report(reading, rows, marked, wrong, ("winner", "winners"), complaint, detail)
    title = reading.layout.winner[0]
    if not marked.any():
        kind = "Checked no winners: {title!r} marks none in a way that is known"
        reading.notes.append(note(kind, title=title))
    else:
        kind = "Found no winner marked in {title!r} for {}, where the votes decided"
        reading.note_races(rows, ~marked, kind, title=title)


def _check_majorities(rows: Rows, won: Floats, reading: SheetReading) -> None:
    """Check the file's majorities, in votes or as shares. They may be on one row or on all."""
    cells = reading.cells(reading.layout.majority[0], rows)
    count = abs(read_figures(cells, reading.options.decimal))
    share, unit = read_shares(cells)
    given = ~(np.isnan(count) & np.isnan(share))
    second = group_max(rows.race, np.where(won == 1, 0, rows.votes))[rows.race]
    lead = group_max(rows.race, rows.votes)[rows.race] - second
    fraction = lead / rows.race_total(rows.votes)
    agrees = count == lead
    if np.count_nonzero(agrees & (won > 0)) < 0.5 * np.count_nonzero(given & (won > 0)):
        as_percentage = abs(100 * fraction - share) <= unit
        as_fraction = (abs(fraction - share) <= unit) & (unit < _COARSE_UNIT)
        agrees |= as_percentage | as_fraction
    checked = rows.race_total(given) > 0
    wrong = checked & (won > 0) & (rows.race_total(agrees & (won > 0)) == 0)

    def detail(row: int) -> str:
        return f"{rows.who(row)} leads by {lead[row]:,.0f}, and the file has {cells.at(row)!r}"

    complaint = "The winner's lead is not the file's majority in {}"
    _report(reading, rows, checked, wrong, ("majority", "majorities"), complaint, detail)
    # A majority that only one row of each district has says who won.
    if not reading.layout.winner and (rows.race_total(given) <= 1).all() and given.any():
        complaint = "The file gives the majority to a candidate who does not lead in {}"
        _report(
            reading, rows, checked, given & (won == 0), ("winner", "winners"), complaint, rows.who
        )


def _check_totals(
    read: Rows, lines: Rows, cast: Floats, most: Floats, reading: SheetReading
) -> None:
    """Check the file's totals, which may include any of the blank, void and scattered votes."""
    n = len(cast)
    everything = stated.sums_by_race(read.race, read.votes, n)
    shown, agrees = np.full(n, np.nan), np.zeros(n, bool)
    for total in stated.totals(lines, reading):
        shown = np.where(np.isnan(shown), total, shown)
        agrees |= (cast - 0.5 <= total) & (total <= most + 0.5)
    for total in stated.part_totals(reading, n):
        agrees |= np.isnan(shown) & (total == everything)
        shown = np.where(np.isnan(shown) & (total != everything), total - everything + cast, shown)
    if reading.layout.total and not reading.layout.parties:  # it may be each candidate's own
        own = read_figures(reading.cells(reading.layout.total[0], lines), reading.options.decimal)
        agrees |= np.bincount(lines.race, own != lines.votes, n) == 0
    known = (agrees | ~np.isnan(shown)) & (cast > 0)
    over = np.where(known & ~agrees, shown / cast.clip(1) - 1, 0)
    valid = any(COLUMNS["total"][0].fullmatch(header_key(t)) for t in reading.layout.total)
    mostly_over = np.count_nonzero(over > 0) > max(_NEARLY_ALL_OVER * known.sum(), 1)
    if mostly_over and not valid and over.min() >= 0 and over.max() < _REJECTED:
        kind = (
            "The file's totals are up to {most:.1%} above the votes read, as they would be if they "
            "counted rejected ballots"
        )
        reading.notes.append(note(kind, most=round(float(over.max()), 3)))
        return
    checked = known[lines.race]

    def detail(row: int) -> str:
        race = lines.race[row]
        return f"{cast[race]:,.0f} read, {shown[race]:,.0f} stated"

    complaint = "The votes read do not add up to the file's total in {}"
    wrong = checked & ~agrees[lines.race]
    _report(
        reading, lines, checked, wrong, ("district total", "district totals"), complaint, detail
    )


def _check_shares(lines: Rows, cast: Floats, most: Floats, reading: SheetReading) -> None:
    cells = reading.cells(reading.layout.share[0], lines)
    share, unit = read_shares(cells)
    layout = reading.layout
    checked = ~np.isnan(share)
    if layout.precincts or layout.regions or reading.options.repeats == "sum":
        # A precinct's share is of its own votes.
        again = repeated(lines.person)
        checked &= lines.race_total(again & ~lines.is_independent) == 0
    scale = 1 if (share[checked] <= 1).all() and "%" not in "".join(cells.names) else 100
    high, low = (scale * lines.votes / total[lines.race] for total in (cast, most))
    slack = np.maximum(unit, 1e-5 * scale)  # for rounding, or cutting, the last digit
    wrong = checked & ((share > high + slack) | (share < low - slack))

    def detail(row: int) -> str:
        return f"{lines.who(row)} has {high[row]:.4g}, and the file says {cells.at(row)}"

    complaint = "The shares of the vote are not those of the file in {}"
    things = ("district's set of shares", "districts' shares of the vote")
    _report(reading, lines, checked, wrong, things, complaint, detail)
