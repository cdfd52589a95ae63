"""Elections that are not first past the post, as far as the file shows it. They get no verdict."""

import numpy as np

from gerrykern.results.columns.content import evidence
from gerrykern.results.rows.reading import Rows, SheetReading
from gerrykern.results.text import vocabulary as words
from gerrykern.support.arrays import Bools, Floats, Ints
from gerrykern.support.groups import first_rows, group_max, repeated, varies
from gerrykern.tables.labels import Labels, group_ids
from gerrykern.tables.notes import Count, warning
from gerrykern.tables.numbers import read_figures

#: Fewer districts than this show no pattern, since any file may have a fault or two.
_LEAST_DISTRICTS = 3
#: Preferences overturn the leader in 5 to 15% of Australia's seats, and courts in under 1%.
_OFTEN_OVERTURNED = 0.04
#: The same where leaders with a majority lose too, which no count of preferences does.
_OFTEN_AGAINST_MAJORITIES = 0.25
#: Some voters mark a joint candidate and none of its lists, but not more than this share.
_NO_LIST_MARKED = 0.15
#: Few candidates have over five lists, so their own rows are more than this share of all.
_LEAST_CANDIDATES = 0.15
_JOINT_LISTS = "several lists stand behind one candidate, whose row is the sum of theirs"
#: Rows without a party are joint candidates if at least this share of them are their lists' sums.
_MOSTLY_SUMS = 0.75
#: Leaders with a majority count as safe if at most one in this many overturned leaders had one.
_OVERTURNED_PER_MAJORITY = 10


def fold_lists(rows: Rows, reading: SheetReading) -> Rows:
    """Where lists stand under their joint candidate's row, keep only that row, named after them.

    It looks at the whole sheet, since a filter may have left only the lists.
    """
    layout = reading.layout
    if layout.exact or layout.parties:
        return rows
    party = reading.sheet.key(layout.party)

    if (no_party := party.is_blank()).mean() < _LEAST_CANDIDATES:
        return rows
    votes = np.nan_to_num(
        read_figures(reading.sheet.column(layout.votes[0]), reading.options.decimal)
    )
    district = reading.sheet.key([*layout.election, *layout.district]).codes
    is_head = no_party & (votes > 0)
    is_list = ~no_party & (votes > 0)
    if not is_list.any() or repeated(group_ids(district, party.codes)[is_list]).mean() > 0.5:
        return rows  # a list has one candidate, so these are the totals of a district's parts
    for heads_come_first in (True, False):
        if (head_of := _heads(is_head, is_list, votes, district, heads_come_first)) is not None:
            break
    else:
        return rows
    if not reading.options.has_allies:
        reading.other_systems.update(
            dict.fromkeys(rows.election.sorted().names.tolist(), _JOINT_LISTS)
        )
    is_folded = is_list[rows.source] & np.isin(head_of[rows.source], rows.source)
    if not is_folded.any():
        return rows
    if reading.options.has_allies:  # the lists are then summed as the caller says
        return rows[~np.isin(rows.source, head_of[rows.source[is_folded]])]
    lists: dict[int, set[str]] = {}
    for row in rows.source[is_folded].tolist():
        lists.setdefault(head_of[row], set()).add(party.at(row))
    names = Labels.merged(
        np.arange(len(rows)),
        [" + ".join(sorted(lists.get(row, ()))) for row in rows.source.tolist()],
    )
    kind = "Counted {n} under their candidates, whose own rows hold their votes, in {}"
    reading.note_races(rows, is_folded, kind, n=Count(is_folded.sum(), "list"))
    has_lists = ~names.is_blank()
    named = rows.replace(
        party=rows.party.where(has_lists, names), is_independent=rows.is_independent & ~has_lists
    )
    return named[~is_folded]


def _heads(
    is_head: Bools, is_list: Bools, votes: Floats, district: Ints, come_first: bool
) -> Ints | None:
    """Find each list's candidate's row, or None unless most of those are sums and have rivals."""
    n = len(votes)
    order = slice(None, None, 1 if come_first else -1)
    nearest = np.maximum.accumulate(np.where(is_head[order], np.arange(n), 0))
    head_of = np.arange(n)[order][nearest][order]
    mine = is_list & is_head[head_of] & (district == district[head_of])
    summed, n_lists = np.bincount(head_of, votes * mine, n), np.bincount(head_of, mine, n)
    is_sum = is_head & (summed <= votes) & (summed >= (1 - _NO_LIST_MARKED) * votes)
    has_rival = np.bincount(district, is_sum)[district] > 1
    is_joint = is_sum & has_rival & (n_lists > 1)
    if (
        is_joint.sum() < _LEAST_DISTRICTS - 1
        or (is_sum & has_rival).sum() < _MOSTLY_SUMS * is_head.sum()
    ):
        return None
    return np.where(mine, head_of, -1)


def judge_system(rows: Rows, won: Floats, reading: SheetReading) -> Floats:
    """Record the elections whose marked winners show another system, and return who won.

    Where later preferences overturned leaders, that is whom the file marks.
    """
    marks = rows.winner if reading.layout.winner else _unnamed_marks(rows, reading)
    if marks is not None:
        won = _by_marks(rows, marks, won, reading)
    for election, why in reading.other_systems.items():
        kind = "{election!r} does not seem to be first past the post, so it gets no verdict"
        if reading.options.by_station:
            kind = "A test gives each seat to the leader, and this election seems not to have"
        remedy = (
            "If allies had one candidate, sum them with --allies" if why == _JOINT_LISTS else ""
        )
        reading.notes.append(
            warning(
                kind,
                election=election,
                detail=f": {why}",
                remedy=remedy,
                elections=frozenset([election]),
            )
        )
    return won


def _by_marks(rows: Rows, marks: Bools, won: Floats, reading: SheetReading) -> Floats:
    race, leads = group_ids(rows.race), rows.leaders()
    election_code = rows.election.codes[first_rows(race)]

    def by_election(of_races: Bools) -> Ints:
        return np.bincount(election_code, of_races).astype(np.int64)

    has_majority = 2 * group_max(race, rows.votes) > np.bincount(race, rows.votes)
    n_marks = np.bincount(race, marks)
    is_marked = (n_marks > 0) & (np.bincount(race, leads) == 1)  # a tie's mark shows nothing
    is_overturned = is_marked & (np.bincount(race, marks & leads) == 0)
    n = np.bincount(election_code)
    marked = by_election(is_marked)

    overturned = by_election(is_overturned)
    spares_majorities = (
        _OVERTURNED_PER_MAJORITY * by_election(is_overturned & has_majority) <= overturned
    )
    needed = n * np.where(spares_majorities, _OFTEN_OVERTURNED, _OFTEN_AGAINST_MAJORITIES)
    is_runoff = overturned >= needed.clip(_LEAST_DISTRICTS)
    for code in np.flatnonzero(is_runoff):
        reading.other_systems[rows.election.names[code]] = (
            f"in {overturned[code]:,} of its {n[code]:,} districts the marked winner is not the "
            "leader, as in an instant runoff or the first round of two"
        )

    undecided = by_election(~is_marked & ~has_majority)
    has_few = (2 * marked < n) & (undecided >= _LEAST_DISTRICTS) & (2 * undecided > n - marked)
    for code in np.flatnonzero(has_few):
        if marked[code] or _says_nobody_won(rows[rows.election.codes == code], reading):
            few = f"only {marked[code]:,}" if marked[code] else "none"
            reading.other_systems[rows.election.names[code]] = (
                f"a winner is marked in {few} of its {n[code]:,} districts, as in the first round "
                "of two"
            )
    follows_marks = (is_runoff[election_code] & is_overturned)[race]
    return np.where(follows_marks, marks / n_marks[race].clip(1), won)


def _says_nobody_won(rows: Rows, reading: SheetReading) -> bool:
    """Whether the winner column says no on every row, or marks those who reach a second round."""
    if not reading.layout.winner or reading.layout.parties:
        return False
    cells = reading.cells(reading.layout.winner[0], rows)
    return bool(cells.means(words.NO).all() or evidence.qualifiers(cells, rows.race, rows.votes))


def _unnamed_marks(rows: Rows, reading: SheetReading) -> Bools | None:
    """Find winners' marks in a column of any name, if they fit another voting system exactly.

    A first round elects only those with a majority. An instant runoff elects all of those, and one
    in every other district. A mark for sitting members does neither.
    """
    if reading.layout.exact or reading.layout.parties:
        return None
    for title in reading.spare_titles():
        if len(reading.sheet.column(title).names) > evidence.MOST_MARKS // 2 + 1:
            continue
        mark = evidence.winners_mark(reading.cells(title, rows), rows.race, rows.votes)
        if mark is None or not mark.is_beyond_chance:
            continue
        if not varies(rows.party.codes, mark.rows.astype(np.int64)).any():
            continue  # it marks a party, and not a winner
        has_majority = 2 * rows.votes > rows.race_total(rows.votes)
        is_runoff = mark.coverage == 1 and has_majority.any() and mark.rows[has_majority].all()
        if is_runoff or (has_majority[mark.rows].all() and mark.coverage < 0.5):
            return mark.rows
    return None
