"""Decide which column is which: as the caller says, as a publisher does, by titles or by cells."""

from dataclasses import replace
from typing import Any

import numpy as np

from gerrykern.results.columns.content.search import by_content
from gerrykern.results.columns.guess import Guess, UnknownColumnsError, vote_like
from gerrykern.results.options import MendableError, Options
from gerrykern.results.publishers.known import matching_layouts
from gerrykern.results.publishers.layout import CHECKS, ROLES, Layout, Skip, When
from gerrykern.results.reshape.grid import NUMBER
from gerrykern.results.text import titles
from gerrykern.results.text import vocabulary as words
from gerrykern.support.errors import InputError, listing
from gerrykern.support.groups import group_max
from gerrykern.tables.labels import Labels
from gerrykern.tables.notes import note
from gerrykern.tables.numbers import is_number
from gerrykern.tables.options import flag
from gerrykern.tables.sheet import Sheet, columns_named
from gerrykern.tables.spelling import header_key

Given = dict[str, tuple[str, ...]]
_COLUMN_FIELDS = (
    *ROLES,
    *CHECKS,
    *titles.SEPARATING_COLUMNS,
    "precincts",
    "dividers",
    "district_codes",
)


def choose_layout(sheet: Sheet, options: Options, notes: list[str]) -> tuple[Sheet, Layout]:
    """The layout of `sheet`, and the sheet with any columns that had to be made for it.

    Every guess is noted, and a doubt stops the reading.
    """
    _check_header(sheet, options)
    given = {role: columns_named(sheet, names) for role, names in options.roles.items() if names}
    if "parts" in given:
        given["precincts"] = given.pop("parts")
    if len(given.get("electorate", ())) > 1:
        raise InputError(f"{sheet.name}: {flag('electorate')} takes one column. Name just one.")
    if "parties" in given:  # a range may take in the column that repeats a part of the lump
        parties = [
            t for t in given["parties"] if not titles.has_role(header_key(t), "other_winner")
        ]
        given["parties"] = tuple(parties) or given["parties"]

    known = _recognise(sheet)
    if known is None:
        roles = {**sheet.roles, **given}
        if "party" in sheet.roles and "party" not in given:  # the name, without its party
            roles["candidate"] = sheet.roles["candidate"]
        try:
            layout = Guess(sheet, roles).layout()
        except UnknownColumnsError as unknown:
            given = by_content(sheet, roles, options, unknown, notes)
            layout = replace(Guess(sheet, given).layout(), is_guess=True)
    else:
        layout = _fitted(known, sheet, given)
        sheet, layout = _spread_rows(sheet, layout)
    layout = _with_electorate(layout, sheet, notes)
    layout = layout if layout.exact else _with_separating_columns(layout, sheet)
    _describe(layout, sheet, given, notes)

    # A filter on a column says which races are wanted, so no rule overrides it.
    filtered = {sheet.find(str(name)) for name in options.where}
    skips = tuple(skip for skip in layout.skips if sheet.find(skip.when.column) not in filtered)
    fusion = layout.fusion if options.fusion is None else options.fusion
    return sheet.with_missing(layout.missing), replace(layout, fusion=fusion, skips=skips)


def _check_header(sheet: Sheet, options: Options) -> None:
    """Stop if the header is really the first row of results, which would be lost."""
    header = sheet.header[: len(sheet.header) - len(sheet.derived)]
    counts = [i for i, title in enumerate(header) if NUMBER.fullmatch(title)]
    if options.columns or sheet.origins or not any(_holds_numbers(sheet.column(i)) for i in counts):
        return
    texts = [i for i, title in enumerate(header) if title and i not in counts]
    unusual = [i for i in texts if not titles.is_usual(header_key(header[i]))]
    recurs = any(header[i] in sheet.column(i).names for i in unusual)
    if len(texts) - len(unusual) < 2 and (
        recurs or (unusual == texts and not any(options.roles.values()))
    ):
        raise MendableError(
            f"{sheet.name}: has no header: its first row, {listing(header, 10)}, is like the "
            f"others. Name all {len(header)} columns in order with {flag('columns')}, using names "
            "such as election, district, candidate, party, votes and winner.",
            is_certain=True,
            columns=[f"c{i + 1}" for i in range(len(header))],
        )


def _holds_numbers(column: Labels) -> bool:
    return bool(2 * is_number(column).sum() > np.count_nonzero(~column.is_blank()))


def _recognise(sheet: Sheet) -> Layout | None:
    for known in matching_layouts(sheet.header):
        if known.claims is None or not sheet.matches(known.claims.column):
            return known
        if sheet.column(known.claims.column).means(known.claims.pattern).all():
            return known
    return None


def _fitted(known: Layout, sheet: Sheet, given: Given) -> Layout:
    """Fit a publisher's layout to this file's columns, and let the `given` roles override it."""

    def present(names: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(sheet.header[sheet.find(name)] for name in names if sheet.matches(name))

    changes: dict[str, Any] = {role: present(getattr(known, role)) for role in _COLUMN_FIELDS}
    for kind in ("runoffs", "specials"):
        changes[kind] = tuple(when for when in getattr(known, kind) if sheet.matches(when.column))
    changes["skips"] = tuple(
        skip if skip.unless and sheet.matches(skip.unless.column) else skip._replace(unless=None)
        for skip in known.skips
        if sheet.matches(skip.when.column)
    )
    changes["switches"] = tuple(
        switch
        for switch in known.switches
        if switch.role not in given
        and all(map(sheet.matches, (switch.when.column, *switch.columns)))
    )
    if known.loose:
        declared = {role: changes[role] for role in (*ROLES, *CHECKS) if changes[role]}
        guessed = Guess(sheet, declared | given).layout(wide=known.wide)
        for name in (*ROLES, *CHECKS, "precincts", "dividers", "regions", "runoffs", "rounds"):
            changes[name] = getattr(guessed, name)
        for name in ("skips", "switches"):
            changes[name] += getattr(guessed, name)
        return replace(known, **changes)

    for role in ("election", "district"):
        if role in given:  # the publisher's own keys still tell districts apart
            changes["dividers"] += changes[role]
    if "election" in given:
        changes["election_prefix"] = ""
    elif not known.election:  # files of single elections, which somebody may have stacked
        changes["election"] = Guess(sheet, {}).usual("election") or Guess(sheet, {}).usual("time")
    if "votes" in given:
        changes["party_votes"] = None
    changes.update(given)
    for role in ("district", "party", "votes"):
        if getattr(known, role) and not (changes[role] or changes["parties"]):
            raise InputError(
                f"{sheet.name}: has the layout of {known.name}, but not its {role} column, "
                f"{getattr(known, role)[0]!r}. Name that with {flag(role)}, from "
                f"{listing(sheet.header, 30)}."
            )
    return replace(known, **changes)


def _spread_rows(sheet: Sheet, layout: Layout) -> tuple[Sheet, Layout]:
    """Copy the figures that have rows of their own to every row of their district."""
    spreads = [spread for spread in layout.spreads if not getattr(layout, spread.role)]
    if not spreads:
        return sheet, layout
    keys = (*layout.election, *layout.chambers, *layout.dates, *layout.district_codes)
    district = sheet.key([*keys, *layout.district]).codes
    votes = sheet.column(layout.votes[0])
    added, roles = {}, {}
    for role, whens in spreads:
        stated = np.all([sheet.column(title).means(pattern) for title, pattern in whens], axis=0)
        row = group_max(district, np.where(stated, np.arange(len(sheet)), -1))[district].astype(int)
        title = f"rows of the {role}"
        added[title] = votes[row].blanked(row < 0)
        roles[role] = (title,)
    changes: dict[str, Any] = roles
    return sheet.with_columns(added), replace(layout, **changes)


def _with_electorate(layout: Layout, sheet: Sheet, notes: list[str]) -> Layout:
    """Find the electorate's column. It must hold numbers: in Australia the word names a seat."""
    if layout.electorate:
        return layout
    found = Guess(sheet, {role: getattr(layout, role) for role in ROLES}).numbers("electorate")
    if len(found) > 1:
        kind = (
            "Used no electorate (the number of people entitled to vote), since it could be in "
            "{titles}"
        )
        remedy = f"Say which with {flag('electorate')}"
        notes.append(note(kind, titles=listing(found), remedy=remedy))
    return replace(layout, electorate=found) if len(found) == 1 else layout


def _with_separating_columns(layout: Layout, sheet: Sheet) -> Layout:
    """Add the columns that could show several elections or districts under one name."""
    free = [t for t in sheet.titles() if t not in layout.used() or t in layout.district]
    apart: dict[str, Any] = {
        kind: tuple(title for title in free if pattern.fullmatch(header_key(title)))
        for kind, pattern in titles.SEPARATING_COLUMNS.items()
    }
    headings = tuple(title for title in sheet.headings if title not in layout.used())
    apart["dates"] = tuple(dict.fromkeys(apart["dates"] + headings))
    stages = (
        ("of by-elections", words.BY_ELECTION_HEADING),
        ("of primaries", words.PRIMARY_HEADING),
    )
    skips = (Skip(When(title, stage.pattern), what) for title in headings for what, stage in stages)
    return replace(
        layout,
        **apart,
        skips=(*layout.skips, *skips),
        dividers=tuple(dict.fromkeys(layout.dividers + headings)),
        regions=tuple(dict.fromkeys(layout.regions + headings)),
    )


def _describe(layout: Layout, sheet: Sheet, given: Given, notes: list[str]) -> None:
    if layout.name:
        kind = "Recognised the layout of {publisher}"
        notes.append(note(kind, publisher=layout.name, detail=f": {layout.describe()}"))
    else:
        guessed = {
            role: getattr(layout, role)
            for role in (*ROLES, "precincts")
            if role not in given and getattr(layout, role) != (role,)
        }
        if description := Layout(**guessed).describe():
            notes.append(note("Took columns by their names", detail=f": {description}"))
    if layout.parties and (others := vote_like(sheet, layout.used())):
        kind = "Left out columns of numbers that --parties does not name"
        notes.append(note(kind, detail=f": {listing(others)}"))
