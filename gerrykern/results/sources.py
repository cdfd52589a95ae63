"""From the caller's files to the flat tables that are read, one after another."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import combinations
from typing import Any, NamedTuple

from gerrykern.results.columns.content.search import SignOfResults, sign_of_results
from gerrykern.results.options import Arguments, MendableError, Options, UndecidedError
from gerrykern.results.reshape import flat, links
from gerrykern.results.text.titles import with_role
from gerrykern.support.errors import InputError, listing
from gerrykern.support.groups import repeated
from gerrykern.tables.files.load import open_sheet, several_sheets
from gerrykern.tables.files.unpack import Content
from gerrykern.tables.notes import MOST_NAMED, Count, note, warning
from gerrykern.tables.options import flag
from gerrykern.tables.sheet import Sheet, one_below_another, with_file_name

#: Each file as `gather` gives it: its content, and the name of its election.
Files = Sequence[tuple[Any, str]]
#: More files than this are of many elections, and no set of linked tables.
_MOST_LINKED = 12
#: Of a workbook's sheets, only the largest are searched for results.
_MOST_TRIED = 4
#: The same for the least deeply nested lists of a tree.
_MOST_LISTS = 40
#: The same where the official seats or a person will choose.
_MOST_OFFERED = 12
_NAME = re.compile(r"(\d{4})\d{4}__([a-z]{2})__(?:special__)?[a-z]+(__.+__precinct)?.*")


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
    batches = _county_batches(files)
    may_be_linked = not others and 1 < len(batches) <= _MOST_LINKED
    for batch, prefix in batches:
        own: list[str] = []
        sheet = _counties_as_one([_table(*file, options, others, own) for file in batch], own)
        if may_be_linked and (linked := _linked(sheet, files, options)):
            yield linked
            return
        may_be_linked = False
        sheet = flat.flattened(links.join_all(sheet, others, options, own), options, own)
        _, name = batch[0]
        yield FlatTable(sheet, name, prefix=prefix, notes=own, is_only_one=len(batches) == 1)


def _county_batches(tables: Sequence[tuple[Any, str]]) -> list[tuple[list[tuple[Any, str]], str]]:
    """Batch the files, with one election's counties together, each with a prefix for its elections.

    Only the files of different elections need a prefix, which is state and year.
    """
    found: dict[object, list[tuple[Any, str]]] = {}
    prefixes: dict[object, str] = {}
    for i, table in enumerate(tables):
        name = _NAME.fullmatch(table[0].stem) if isinstance(table[0], Content) else None
        key = name[0][: name.start(3)] if name and name[3] else i
        found.setdefault(key, []).append(table)
        prefixes[key] = f"{name[2].upper()} {name[1]} " if name else ""
    several = len(set(prefixes.values()) - {""}) > 1
    return [(batch, prefixes[key] if several else "") for key, batch in found.items()]


def _counties_as_one(sheets: Sequence[Sheet], notes: list[str]) -> Sheet:
    """The counties' sheets as one, with the columns that any of them has."""
    if len(sheets) == 1:
        return sheets[0]
    notes.append(note("Read the files of {n:,} counties as one table", n=len(sheets)))
    return one_below_another(list(map(Sheet.checked, sheets)))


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


def plain_table(item: Any, name: str, titles: Sequence[str]) -> Sheet:
    """The one table of a file that holds no results, such as a list of polling stations."""
    if flat.is_tree(item):
        return max(flat.tables_in(item, name, Options(titles=titles), []), key=len)
    return plain_sheet(item, name, titles)


def plain_sheet(item: Any, name: str, titles: Sequence[str], columns: Sequence[str] = ()) -> Sheet:
    """Open a sheet whose header has some of `titles`, or that has none and these `columns`."""
    return open_sheet(item, name, Options(titles=titles, columns=tuple(columns)), []).filled_rows()


def possible_tables(files: Files, joined: Files, options: Options) -> list[tuple[Arguments, Sheet]]:
    """Each flat table that could hold the results, with the arguments that choose it."""
    choices: list[Arguments] = [{}]
    first, name = files[0]
    if len(files) == 1 and len(sheets := flat.tables_in(first, name, options, [])) > 1:
        largest = sorted(sheets, key=len, reverse=True)[:_MOST_OFFERED]
        choices = [{"sheet": sheet.title} for sheet in sheets if sheet in largest]
        if not options.named and any(len(_alike(sheets, each)) > 1 for each in largest):
            choices.append({"name": name})

    found = []
    for flags in choices:
        chosen = replace(
            options, sheet=flags.get("sheet", options.sheet), named=options.named or "name" in flags
        )
        with suppress(InputError):
            tables = list(flat_tables(files, joined, chosen, []))
            if len(tables) == 1:
                found.append((flags, tables[0].sheet))
                continue
            whole = one_below_another([with_file_name(t.sheet, t.name) for t in tables])
            pooled = {} if options.named else {"name": f"{name} and {len(tables) - 1:,} more"}
            found.append((flags | pooled, whole))
    return found


def _alike(sheets: list[Sheet], one: Sheet) -> list[Sheet]:
    """The sheets, or the lists of a tree, that have the columns of this one, itself among them."""
    titles = set(one.own_titles or one.header)
    return [s for s in sheets if set(s.own_titles or s.header) == titles]


def _sign_in(sheet: Sheet, others: list[Sheet], options: Options) -> SignOfResults:
    """Judge whether a sheet holds results, once it is joined to the `others` and flattened."""
    try:
        table = flat.flattened(links.join_all(sheet, others, options, []), options, [])
    except InputError:
        return SignOfResults.NONE
    if not flat.titles_suffice(table, options):
        return sign_of_results(table, options)
    # A list of districts may hold each one's winner, with a party and votes.
    names = [] if options.roles.get("parties") else with_role(table.titles(), "district")
    has_rivals = not (names and table.own_titles) or repeated(table.key(names).codes).any()
    return SignOfResults.TITLES if has_rivals else SignOfResults.NUMBERS


def _table(item: Any, name: str, options: Options, others: list[Sheet], notes: list[str]) -> Sheet:
    """Choose a file's one table. A tree's list is chosen, and a workbook's sheet only offered."""
    sheets = flat.tables_in(item, name, options, notes)
    sign_in = partial(_sign_in, others=others, options=options)
    if len(sheets) == 1:
        best = sheets[0]
    elif flat.is_tree(item):
        # The least deeply nested list with results has the candidates, and deeper ones their parts.
        best = max(sheets[:_MOST_LISTS], key=sign_in)
    else:
        by_size = sorted(sheets, key=len, reverse=True)
        best = max(
            by_size[:_MOST_TRIED], key=lambda sheet: min(sign_in(sheet), SignOfResults.PARTIES)
        )

    read = _alike(sheets, best)
    titles = listing(sheet.title for sheet in read)
    if len(read) > 1 and not options.named:
        # One sheet of several regions would be a wrong guess, and seldom dwarfs the others.
        is_main = 3 * len(best) > 2 * sum(map(len, read)) and not flat.is_tree(item)
        guess: Arguments = {"sheet": best.title} if is_main else {}
        raise UndecidedError(
            f"{item.name}: {titles} have the same columns. Choose one with {flag('sheet')}. If "
            f"they are the regions of one election, give that a name with {flag('name')}.",
            **guess,
        )
    if len(read) > 1:
        kind = "Read {titles} as the parts of one election, since it has one name"
        notes.append(note(kind, titles=titles))
        best = replace(one_below_another(read), name=item.name)
    elif len(sheets) > 1 and not flat.is_tree(item):
        raise MendableError(several_sheets(item.name, sheets), sheet=best.title)

    if passed := [sheet.title for sheet in sheets if sheet not in read]:
        kind = "Read the list {title}, and passed over {others}"
        remedy = f"{flag('sheet')} chooses another"
        notes.append(note(kind, title=titles, others=listing(passed), remedy=remedy))
    if childless := [name for sheet in read for name in sheet.childless]:
        kind = "Left out {n} whose list of results is empty"
        named = f": {listing(childless, MOST_NAMED)}"
        notes.append(warning(kind, n=Count(len(childless), "record"), detail=named))
    return best
