"""Tables that belong together, such as one of votes, one of candidates and one of parties."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gerrykern.results.options import MendableError, Options
from gerrykern.support.arrays import Ints
from gerrykern.support.errors import InputError, listing
from gerrykern.support.groups import repeated
from gerrykern.tables.join import pairings, rows_of
from gerrykern.tables.labels import Labels
from gerrykern.tables.notes import note
from gerrykern.tables.options import flag_with
from gerrykern.tables.sheet import Sheet
from gerrykern.tables.spelling import header_key

#: A key is found in at least this share of the rows.
_LEAST_MATCHED = 0.5
#: A key is in doubt if another matches this share of as many values.
_RIVAL_KEY = 0.8
_Keys = tuple[list[str], list[str]]


def join_all(sheet: Sheet, others: Sequence[Sheet], options: Options, notes: list[str]) -> Sheet:
    """Join every table, each as soon as the columns so far hold its key."""
    waiting = list(others)
    while waiting:
        keys = [_keys(sheet, other) for other in waiting]
        i = next((i for i, found in enumerate(keys) if found), 0)
        other = waiting.pop(i)
        shared = _shared(sheet, other)
        if not (keys[i] or shared):
            raise InputError(
                f"{other.name}: shares no column with {sheet.name}, by name or clearly by its "
                "cells. Give both an id column of one name."
            )
        sheet = _joined(sheet, other, keys[i] or (shared, shared), options, notes)
    return sheet


def main_table(sheets: Sequence[Sheet]) -> int | None:
    """The longest table to which all the others can be joined, directly or through each other."""
    for main in sorted(range(len(sheets)), key=lambda i: -len(sheets[i])):
        reached = [main]
        for i in reached:
            reached += [
                j for j, other in enumerate(sheets) if j not in reached and _keys(sheets[i], other)
            ]
        if len(reached) == len(sheets):
            return main
    return None


def _shared(sheet: Sheet, other: Sheet) -> list[str]:
    keys = set(map(header_key, sheet.titles()))
    return [title for title in other.titles() if header_key(title) in keys]


def _is_unique(column: Labels) -> bool:
    return not (repeated(column.codes) & ~column.is_blank()).any()


def _keys(sheet: Sheet, other: Sheet) -> _Keys | None:
    """Find the columns on which two tables can be joined, by their names or else by their cells."""
    if shared := _shared(sheet, other):
        theirs = other.key(shared)
        is_known = rows_of(sheet.key(shared), theirs) >= 0 if len(shared) > 1 else [True]
        if _is_unique(theirs) and np.mean(is_known) >= _LEAST_MATCHED:
            return shared, shared
    ids = {t: other.column(t) for t in other.titles() if _is_unique(other.column(t))}
    found = [
        each
        for each in pairings({t: sheet.column(t) for t in sheet.titles() if ids}, ids)
        if each.share_found >= _LEAST_MATCHED and each.n_keys > 1
    ]
    if not found:
        return None
    best, *rivals = sorted(found, key=lambda each: (each.has_same_title, each.n_keys), reverse=True)
    if not best.has_same_title and rivals and rivals[0].n_keys >= _RIVAL_KEY * best.n_keys:
        return None
    return [best.title], [best.other_title]


def _joined(sheet: Sheet, other: Sheet, keys: _Keys, options: Options, notes: list[str]) -> Sheet:
    """Give each row the columns of the one row of `other` that has its key."""
    mine, theirs = keys
    row = _checked_rows(sheet, other, keys, options)
    taken = set(map(header_key, sheet.header))
    added = [i for i, title in enumerate(other.header) if title not in theirs or mine != theirs]
    titles = [other.header[i] for i in added]
    titles = [f"joined {t}" if t and header_key(t) in taken else t for t in titles]
    width = len(sheet.header)

    def cells(i: int) -> Labels:
        if i < width:
            return sheet.cells(i)
        return other.cells(added[i - width])[row.clip(0)].blanked(row < 0)

    on = listing(mine) if mine == theirs else f"{listing(mine)}, which is its {listing(theirs)}"
    notes.append(note("Joined {table} on {on}", table=other.name, on=on))
    return replace(sheet, header=sheet.header + titles, cells=cells)


def _checked_rows(sheet: Sheet, other: Sheet, keys: _Keys, options: Options) -> Ints:
    """Find each row's row in `other`, or -1 where its key is blank or the caller excludes it."""
    mine, theirs = keys
    wanted, own = sheet.key(mine), other.key(theirs)
    if (twice := repeated(own.codes) & ~own.is_blank()).any():
        raise InputError(
            f"{other.place(twice.argmax())}: its {listing(theirs)} is in another row too. "
            "A joined table needs one row for each."
        )
    row = rows_of(wanted, own)
    lost = (row < 0) & ~wanted.is_blank()
    if lost.any() and not (mine != theirs and theirs[0] in options.exclude):
        message = (
            f"{sheet.place(lost.argmax())}: {other.name} has no row with the {listing(theirs)} "
            f"{wanted.at(lost.argmax())!r}. Add one."
        )
        if mine == theirs:
            raise InputError(message)
        raise MendableError(
            f"{message} If the {lost.sum():,} such rows are of another race, such as votes for "
            f"lists, leave them out with {flag_with('exclude', f'{theirs[0]}=')}.",
            exclude={theirs[0]: [""]},
        )
    return row
