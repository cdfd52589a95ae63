"""From the caller's files to the flat tables that are read, one after another."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any, NamedTuple

from gerrykern.results.account.notes import note
from gerrykern.results.columns.content.search import Promise, promise
from gerrykern.results.files.load import several_sheets
from gerrykern.results.files.sheet import Sheet
from gerrykern.results.options import MendableError, Options, flag
from gerrykern.results.reshape import counties, flat, links
from gerrykern.support.errors import InputError, listing

#: Each file as `gather` gives it: its content, and the name of its election.
Files = Sequence[tuple[Any, str]]
#: More files than this are of many elections, and no set of linked tables.
_MOST_LINKED = 12
#: Of a workbook's sheets, only the largest are searched for results.
_MOST_TRIED = 4


class FlatTable(NamedTuple):
    """A table, what to call its election, a prefix for its elections' names, and its notes."""

    sheet: Sheet
    name: str
    prefix: str
    notes: list[str]
    is_only_one: bool


def flat_tables(
    files: Files, joined: Files, options: Options, notes: list[str]
) -> Iterator[FlatTable]:
    """A table for each file, for each election's counties, or for a set of linked files."""
    unchosen = replace(options, sheet=None, columns=(), where={}, exclude={})
    others = [_table(*file, unchosen, [], notes) for file in joined]
    batches = counties.batches(files)
    may_be_linked = not others and 1 < len(batches) <= _MOST_LINKED
    for batch, prefix in batches:
        own: list[str] = []
        sheet = counties.stacked([_table(*file, options, others, own) for file in batch], own)
        if may_be_linked and (linked := _linked(sheet, files, options)):
            yield linked
            return
        may_be_linked = False
        sheet = flat.flattened(links.join_all(sheet, others, options, own), options, own)
        _, name = batch[0]
        yield FlatTable(sheet, name, prefix=prefix, notes=own, is_only_one=len(batches) == 1)


def _linked(first: Sheet, files: Files, options: Options) -> FlatTable | None:
    """All the files as one table, if the first is not enough and the others can be joined."""
    if flat.titles_suffice(first, options):
        return None
    notes: list[str] = []
    sheets = [first, *(_table(*file, options, [], notes) for file in files[1:])]
    for one, other in combinations((set(sheet.header) for sheet in sheets), 2):
        if 2 * len(one & other) > max(len(one), len(other)):
            return None  # the files of two elections
    if (main := links.main_table(sheets)) is None:
        return None
    sheet = links.join_all(sheets[main], sheets[:main] + sheets[main + 1 :], options, notes)
    sheet = flat.flattened(sheet, options, notes)
    _, name = files[main]
    return FlatTable(sheet, name, prefix="", notes=notes, is_only_one=True)


def _table(item: Any, name: str, options: Options, others: list[Sheet], notes: list[str]) -> Sheet:
    """A file's one table. Of a tree's lists one is chosen, and of a workbook's sheets, offered."""
    sheets = flat.tables_in(item, name, options, notes)
    if len(sheets) == 1:
        return sheets[0]

    def promise_of(sheet: Sheet) -> Promise:
        try:
            table = flat.flattened(links.join_all(sheet, others, options, []), options, [])
        except InputError:
            return Promise.NONE
        return Promise.TITLES if flat.titles_suffice(table, options) else promise(table, options)

    if not flat.is_tree(item):
        by_size = sorted(sheets, key=len, reverse=True)
        best = max(by_size[:_MOST_TRIED], key=lambda sheet: min(promise_of(sheet), Promise.PARTIES))
        raise MendableError(several_sheets(item.name, sheets), sheet=best.title)
    # The least deeply nested list with results has the candidates, and deeper ones their parts.
    best = max(sheets, key=promise_of)
    notes.append(
        note(
            "Read the list {title!r}, and passed over {others}",
            title=best.title,
            others=listing(sheet.title for sheet in sheets if sheet is not best),
            remedy=f"{flag('sheet')} chooses another",
        )
    )
    return best
