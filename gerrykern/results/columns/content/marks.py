"""Find the column of a long table that marks the winners, and the one that counts them."""

from collections.abc import Sequence

import numpy as np

from gerrykern.results.columns.content import evidence
from gerrykern.results.columns.content.profiles import ALL_BUT_FAULTS, MOST, Column, n_groups
from gerrykern.support.arrays import Floats, Ints
from gerrykern.tables.labels import Labels

#: Elected, through to the second round, and out.
_FIRST_ROUND_MARKS = 3
#: Marks that many districts lack are winners' only if this share of them are on leaders.
_ALWAYS_ON_LEADERS = 0.99


def find_marks(
    columns: Sequence[Column], party: Column, race: Ints, votes: Floats
) -> tuple[Column, evidence.Mark] | None:
    """The column that marks the winners best, whether or not those are always the leaders.

    A sitting member mostly wins too, but is not in every district, and may lose to a majority.
    """
    found = []
    has_majority = 2 * votes > np.bincount(race, votes)[race]
    for column in columns:
        cells = _as_marks(column, party, race)
        mark = None if cells is None else evidence.winners_mark(cells, race, votes)
        if mark is None or not (mark.is_beyond_chance or mark.agreement == 1 or column.is_text):
            continue
        must_win = has_majority & (np.bincount(race, mark.rows) > 0)[race]
        if must_win.any() and mark.rows[must_win].mean() < ALL_BUT_FAULTS:
            continue
        if mark.coverage >= ALL_BUT_FAULTS or (
            mark.agreement >= _ALWAYS_ON_LEADERS and mark.coverage > 0.5
        ):
            found.append((mark.agreement * mark.coverage, -column.n_values, column, mark))
    return max(found, key=lambda each: each[:2])[2:] if found else None


def _as_marks(column: Column, party: Column, race: Ints) -> Labels | None:
    """What could be marks in a column: its naming the row's party, a first place, or any value."""
    if column.is_text and column.is_constant_in(race):
        return Labels.constant("named", len(race)).blanked(
            column.cells.text() != party.cells.text()
        )
    if column.numbers_rows_of(race):
        return column.cells.blanked(column.numbers != 1)
    if column.n_values > evidence.MOST_MARKS:
        return None
    is_party_or_bloc = n_groups(party.codes, column.codes) == max(party.n_values, column.n_values)
    return None if is_party_or_bloc and not column.is_flag else column.cells


def find_qualifiers(columns: Sequence[Column], race: Ints, votes: Floats) -> Column | None:
    """The column that marks those who reach a second round."""
    few = (c for c in columns if c.is_text and c.n_values <= _FIRST_ROUND_MARKS)
    return next((c for c in few if evidence.qualifiers(c.cells, race, votes)), None)


def find_seats(
    columns: Sequence[Column], winner: Column, race: Ints, votes: Floats
) -> Column | None:
    """The column that says how many winners are marked, if that is not always one."""
    if mark := evidence.winners_mark(winner.cells, race, votes):
        n_marked = np.bincount(race, mark.rows)[race]
        for column in columns if (n_marked > 1).any() else ():
            agrees = column.numbers == n_marked
            if min(agrees.mean(), agrees[n_marked > 1].mean()) > MOST:
                return column
    return None
