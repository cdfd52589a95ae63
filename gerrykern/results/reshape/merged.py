"""Merged cells, which leave a district's name on the first of its rows only."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from gerrykern.support.arrays import Bools, Ints
from gerrykern.support.errors import listing
from gerrykern.tables.labels import Labels, group_ids
from gerrykern.tables.notes import note
from gerrykern.tables.sheet import Sheet

#: Merged cells leave half of the rows blank where two candidates stand, and fewer if some have one.
_LEAST_BLANK = 0.3
#: A merged column is blank in at most this share of the rows where those to its left have a text.
_FEW_MISSED_STARTS = 0.1
#: Two columns are merged alike if they agree on where texts stand in over this share of the rows.
_SAME_STARTS = 0.95


def without_shadows(sheet: Sheet, notes: list[str]) -> Sheet:
    """Where one title spans two columns, and the first only repeats the second, keep the second.

    Wikipedia puts a party's colour beside its name in this way.
    """
    for i, (title, next_title) in enumerate(pairwise(sheet.header)):
        if title and next_title in (title, f"{title}.1"):
            first, second = sheet.column(i), sheet.column(i + 1)
            is_repeated = first.is_blank() | (first.text() == second.text())
            if (
                is_repeated.mean() > _SAME_STARTS
                and first.is_blank().sum() > second.is_blank().sum()
            ):
                notes.append(note("Read the two columns under {title!r} as one", title=title))
                kept = [c for c in range(len(sheet.header)) if c != i]
                header = [sheet.header[c - (c == i + 1)] for c in kept]
                return replace(
                    sheet,
                    header=header,
                    cells=[sheet.cells(c) for c in kept].__getitem__,
                    _columns={},
                )
    return sheet


def filled_down(sheet: Sheet, notes: list[str], first: int = 0) -> Sheet:
    """Fill down the columns from `first` on in which each text stands over a run of blanks."""
    filled: dict[int, Labels] = {}
    has_text = None
    starts_above = np.zeros(len(sheet), bool)
    group = np.zeros(len(sheet), np.int64)  # names may start again under each election or region
    for i in range(first, len(sheet.header)):
        column = sheet.column(i)
        if not (blank := column.is_blank()).any():
            if filled or 2 * len(column.names) > len(sheet):
                break
            group = group_ids(group, column.codes)
            continue  # an election or a region, which is on every row
        if has_text is None:
            cells = [~sheet.column(c).is_blank() for c in range(len(sheet.header))]
            has_text = np.any(cells, axis=0)
        is_start = ~blank & has_text
        if filled and (blank & starts_above).sum() > _FEW_MISSED_STARTS * starts_above.sum():
            break
        if filled and (is_start == starts_above)[has_text].mean() > _SAME_STARTS:
            is_start = is_start | starts_above  # more about the same district, such as its seats
        elif not _is_merged(group_ids(group, column.codes)[has_text], is_start[has_text]):
            break
        if not is_start[: (np.sum(cells, axis=0) > 2).argmax() + 1].any():
            break  # the first result has no text, so texts stand in the middle of their rows
        source = np.maximum.accumulate(np.where(is_start | starts_above, np.arange(len(sheet)), 0))
        filled[i] = column[source].blanked(~has_text)
        starts_above = is_start | starts_above
        group = group_ids(group, filled[i].codes)
    if not filled:
        return sheet
    titles = listing(sheet.header[i] or f"column {i + 1}" for i in filled)
    notes.append(note("Filled blank cells from above, as merged cells", detail=f": {titles}"))
    return replace(
        sheet, cells=lambda i: filled[i] if i in filled else sheet.column(i), _columns={}
    )


def _is_merged(codes: Ints, is_start: Bools) -> bool:
    """Whether a column looks merged: its texts are mostly followed by blanks, and seldom repeat."""
    codes = codes[is_start]
    if not is_start[:2].any() or 1 - is_start.mean() < _LEAST_BLANK:
        return False
    is_followed_by_blank = ~np.r_[is_start[1:], True][is_start]
    return is_followed_by_blank.mean() >= 0.5 and 2 * len(np.unique(codes)) > len(codes)
