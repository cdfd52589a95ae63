"""The steps from a file's sheets to flat tables, in order.

Each step looks for its own structure, and changes nothing if that is not there. Most are tried only
where the titles do not already say which column is which, so a plain file costs nothing.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from gerrykern.results.options import MendableError, Options
from gerrykern.results.publishers.known import matching_layouts
from gerrykern.results.reshape import blocks, compound, grid, sheets, trees
from gerrykern.results.reshape.headings import with_headings
from gerrykern.results.reshape.merged import filled_down, without_shadows
from gerrykern.results.text.titles import with_role
from gerrykern.tables.files import load, nested
from gerrykern.tables.files.header import note_titles
from gerrykern.tables.files.kinds import R_DATA, STATA
from gerrykern.tables.files.r_data import read_r_data
from gerrykern.tables.files.unpack import Content
from gerrykern.tables.labels import Labels
from gerrykern.tables.options import flag
from gerrykern.tables.sheet import Sheet
from gerrykern.tables.spelling import header_key

_QUOTED = re.compile(r"'.*'", re.S)
_QUOTED_CELL = re.compile(rb"[,;\t|\n]'[^\0\n]*?'[,;\t|\r\n]")


def tables_in(item: Any, name: str, options: Options, notes: list[str]) -> list[Sheet]:
    """The tables that a file may mean: usually one, and several if one has to be chosen."""
    if is_tree(item):
        if (key := (id(item), options.encoding)) not in options.trees:
            own: list[str] = []
            options.trees[key] = trees.sheets_of(item.name, _tree(item, options, own), options), own
        lists, own = options.trees[key]
        notes += own
        return trees.chosen(item.name, lists, options)
    found = load.open_sheets(item, name, options, notes)
    if len(found) > 1 and (stacked := sheets.stack_alike(found, item.name, notes)):
        return [stacked]
    likely = [sheet for sheet in found if sheet.is_likely]
    if isinstance(item, Content) and _QUOTED_CELL.search(item.data[:2000]) and not found[0].title:
        return [_unquoted(found[0])]
    return likely


def _tree(item: Content, options: Options, notes: list[str]) -> Any:
    if R_DATA.match(item.data):
        return read_r_data(item.name, item.data, options.encoding)
    return nested.read_tree(item.name, item.data, options.encoding, notes)


def is_tree(item: Any) -> bool:
    """Whether a source is JSON, XML or R data."""
    if not isinstance(item, Content) or STATA.match(item.data):
        return False
    return nested.is_nested(item.data) or bool(R_DATA.match(item.data))


def flattened(sheet: Sheet, options: Options, notes: list[str]) -> Sheet:
    """The table with one row of titles, and one thing in each cell."""
    if matching_layouts(sheet.header):
        note_titles(sheet.above, notes)
        return with_headings(sheet.checked())
    sheet = without_shadows(sheet, notes)
    is_plain = not sheet.roles and titles_suffice(sheet, options)
    own: list[str] = []
    if not (is_plain or options.columns or sheet.roles or sheet.origins):
        sheet = grid.with_whole_header(sheet, own)
    note_titles(sheet.above, notes)
    notes += own
    if not is_plain or _may_repeat(sheet, options):
        found = blocks.find_blocks(sheet)
        if found and (not is_plain or _are_named(sheet, found, options)):
            sheet = blocks.unfold(sheet, found, notes)
            if options.roles.get("parties"):
                raise MendableError(
                    f"{sheet.name}: the columns that {flag('parties')} names are no parties. They "
                    "hold the votes of the parties that are named beside them, so leave it out.",
                    is_certain=True,
                    parties=None,
                )
    sheet = sheet.checked()
    if not is_plain:
        sheet = grid.with_distinct_titles(sheet)
    districts = _columns_for("district", sheet, options)
    if not (sheet.origins or (districts and not sheet.key(districts[:1]).is_blank().any())):
        sheet = filled_down(sheet, notes)
        if districts and sheet.column(districts[0]).is_blank().any():
            sheet = filled_down(sheet, notes, first=sheet.find(districts[0]))

    sheet = with_headings(sheet)
    if not (options.roles.get("parties") or (options.roles.get("party") and is_plain)):
        sheet = compound.split_parties(sheet, options, notes, is_plain=is_plain)
    return sheet if is_plain else compound.split_offices(sheet, notes)


def titles_suffice(sheet: Sheet, options: Options) -> bool:
    """Whether a publisher, the caller's flags or usual titles say where all that is needed is."""
    if matching_layouts(sheet.header):
        return True
    for names in options.roles.values():
        if not all(map(sheet.has, names)):
            return False
    needed = ["district"] if options.roles.get("parties") else ["district", "party", "votes"]
    named = {*sheet.roles, *(role for role, names in options.roles.items() if names)}
    return all(role in named or _columns_for(role, sheet, options) for role in needed)


def _columns_for(role: str, sheet: Sheet, options: Options) -> Sequence[str]:
    if given := options.roles.get(role):
        return [t for name in given for t in (name, *name.split(",")) if t in sheet.titles()]
    return with_role(sheet.titles(), role)


def _may_repeat(sheet: Sheet, options: Options) -> bool:
    """Whether a table that has the titles it needs could still have blocks beyond the first."""
    stems = [re.sub(r"\d", "", header_key(title)) for title in sheet.header]
    return bool(options.roles.get("parties")) or "" in stems[2:] or len(set(stems)) < len(stems)


def _are_named(sheet: Sheet, found: list[list[int]], options: Options) -> bool:
    """Whether the columns that were to be read for votes lie in these blocks."""
    role = "parties" if options.roles.get("parties") else "votes"
    wanted = _columns_for(role, sheet, options)
    inside = {sheet.header[i] for block in found for i in block}
    return bool(wanted) and inside.issuperset(wanted)


def _unquoted(sheet: Sheet) -> Sheet:
    """Strip the single quotes that a database puts around every text."""
    first = [sheet.cells(i).at(0) for i in range(len(sheet.header))]
    texts = [cell for cell in first if cell and not grid.NUMBER.fullmatch(cell)]
    if not (texts and all(map(_QUOTED.fullmatch, texts))):
        return sheet

    def cells(i: int) -> Labels:
        raw = sheet.cells(i)
        return Labels.merged(raw.codes, [n[1:-1] if _QUOTED.fullmatch(n) else n for n in raw.names])

    return replace(sheet, cells=cells, _columns={})
