"""Tables with a column for each party."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gerrykern.results.text import vocabulary as words
from gerrykern.support.arrays import Bools, Floats, Ints
from gerrykern.tables.labels import Labels
from gerrykern.tables.notes import Count, note
from gerrykern.tables.numbers import Counts
from gerrykern.tables.spelling import plain_words

_SEVERAL = re.compile(r"[\d,]+( [\d,]+)+", re.ASCII)
_OUTCOME = re.compile(" (hold|win|gain( from .*)?)$")
_LEAST_ROWS = 5  # fewer could add up by chance


def split_shared_cells(
    cells: Labels, found: Counts, titles: Sequence[str], notes: list[str]
) -> list[tuple[int, float]]:
    """Part the cells that list several independents' votes, as "625 331".

    The first number stays in `found`. The others are returned, each with its cell.
    """
    more, rows = [], len(cells) // len(titles)
    for i in np.flatnonzero(found.garbled).tolist():
        shared = words.INDEPENDENT.fullmatch(plain_words([titles[i // rows]])[0])
        if shared and _SEVERAL.fullmatch(text := cells.at(i)):
            first, *rest = (float("0" + part.replace(",", "")) for part in text.split())
            found.values[i], found.garbled[i] = first, False
            more += [(i, votes) for votes in rest]
    if more:
        kind = "Read {cells} as the votes of several independents"
        example = f", such as {cells.at(more[0][0])!r}"
        notes.append(note(kind, cells=Count(len(dict(more)), "cell"), detail=example))
    return more


def drop_subtotals(counts: Floats, titles: Sequence[str], notes: list[str]) -> None:
    """Empty each column of `counts` (columns, rows) that is always the sum of a run of others."""
    known = np.nan_to_num(counts)
    # Each column as one number, so that runs are found without a pass over the rows for each.
    multipliers = np.random.default_rng(0).integers(1, 2**20, known.shape[1])
    checksums = np.rint(known).astype(np.int64) @ multipliers
    running: Ints = np.r_[0, checksums.cumsum()]
    starts = {total: i for i, total in reversed(list(enumerate(running.tolist())))}
    for c, name in enumerate(plain_words(titles)):
        lump = words.LUMP.fullmatch(name) or words.TOTAL.fullmatch(name)
        if np.count_nonzero(known[c]) < (2 if lump else _LEAST_ROWS):
            continue
        for stop in np.flatnonzero(np.isin(running - checksums[c], running)).tolist():
            start = starts[int(running[stop] - checksums[c])]
            fewest_addends = 1 if lump else 2
            others = stop - start >= fewest_addends and not start <= c < stop
            if others and (np.nan_to_num(counts[start:stop]).sum(axis=0) == known[c]).all():
                kind = "Left out the column {title!r}, which is the sum of {first!r} to {last!r}"
                notes.append(
                    note(kind, title=titles[c], first=titles[start], last=titles[stop - 1])
                )
                counts[c] = 0
                break


def winning_columns(winner_cells: Labels, titles: Sequence[str]) -> Ints:
    """The party's column that each cell of a winner column names, as "Lab" or "Lab hold", or -1."""
    said = [_OUTCOME.sub("", name) for name in plain_words(winner_cells.names.tolist())]
    plain = plain_words(titles)
    bare = [title.removesuffix(" votes") for title in plain]
    column = {name: i for names in (bare, plain) for i, name in enumerate(names)}
    return np.array([column.get(name, -1) for name in said])[winner_cells.codes]


class Entries(NamedTuple):
    """The cells of a wide table that hold a candidate's votes."""

    row: Ints
    column: Ints
    votes: Floats


def standing(counts: Floats, unread: Bools, more: list[tuple[int, float]]) -> Entries:
    """List the candidates. A party with a 0 or a blank did not stand."""
    stands = ((counts != 0) & ~np.isnan(counts)) | unread
    stands[0] |= ~stands.any(axis=0)  # so that a row without votes is dropped with a note
    row, column = np.nonzero(stands.T)
    votes = np.r_[counts[column, row], [votes for _, votes in more]]
    more_columns, more_rows = np.divmod(np.array([i for i, _ in more], np.int64), counts.shape[1])
    return Entries(np.r_[row, more_rows], np.r_[column, more_columns], votes)
