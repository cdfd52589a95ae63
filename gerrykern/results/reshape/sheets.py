"""A workbook that gives each district a sheet, named in its title."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gerrykern.results.reshape import grid
from gerrykern.results.reshape.merged import filled_down
from gerrykern.results.text import vocabulary as words
from gerrykern.results.text.titles import has_role
from gerrykern.support.errors import listing
from gerrykern.tables.labels import Labels
from gerrykern.tables.notes import Count, note, warning
from gerrykern.tables.sheet import Sheet, one_below_another
from gerrykern.tables.spelling import header_key, plain_words, without_numbers

#: The column that says which sheet a row is from.
TITLE = "sheet title"
#: A header's row holds candidates if over this share of the sheets have titles of their own in it.
_MOST_SHEETS = 0.75


def _passed_over(others: list[Sheet], titles: list[str]) -> str:
    """Name the sheets that were not read, and warn if one may be a district's."""
    forms = set(map(without_numbers, titles))
    may_be_district = any(
        grid.top_of(sheet) or forms & set(map(without_numbers, (*sheet.above, *sheet.header)))
        for sheet in others
    )
    return note(
        "Passed over sheets that are laid out otherwise",
        detail=f": {listing(sheet.title for sheet in others)}",
        is_warning=may_be_district,
        remedy="If one is a district's, lay it out as the rest" if may_be_district else "",
    )


def stack_alike(sheets: Sequence[Sheet], file: str, notes: list[str]) -> Sheet | None:
    """Stack the sheets as one table, if most are laid out alike and have no column of districts."""
    hidden = [sheet.title for sheet in sheets if sheet.is_hidden]
    sheets = [sheet for sheet in sheets if not sheet.is_hidden]
    tops = [top for top in map(grid.top_of, sheets) if top]
    shapes = Counter(map(_shape, tops))
    if not tops or shapes.most_common(1)[0][1] < max(2, len(tops) / 2):
        return None
    usual = shapes.most_common(1)[0][0]
    tops = [top for top in tops if _shape(top) == usual]
    titles = _titles(tops)
    if (name_row := _row_of_names(tops)) is not None:
        parts = _unfolded(tops, name_row, notes)
    else:
        parts = [replace(top.body, header=grid.joined_titles(top.header)) for top in tops]
        parts = list(map(grid.with_distinct_titles, parts))
        titles_of_all = set.intersection(*(set(part.header) for part in parts))
        if 2 * len(titles_of_all) < len(parts[0].header):
            return None

        if any(has_role(header_key(title), "district") for title in parts[0].header):
            return None
    if hidden:
        remedy = "If one is a district's, show it in the workbook"
        notes.append(
            warning("Passed over hidden sheets", detail=f": {listing(hidden)}", remedy=remedy)
        )
    titles = _told_apart(titles, tops, name_row, notes)
    for i, (part, title) in enumerate(zip(parts, titles, strict=True)):
        parts[i] = part.with_columns({TITLE: Labels.constant(title, len(part))})

    kind = "Read {n} as one table, each under its title"
    notes.append(note(kind, n=Count(len(tops), "sheet"), detail=f", such as {titles[0]!r}"))
    used = {top.body.title for top in tops}
    if others := [sheet for sheet in sheets if sheet.title not in used]:
        notes.append(_passed_over(others, titles))
    roles = {"district": (TITLE,), **parts[0].roles} if name_row is not None else {}
    return replace(one_below_another(parts), name=file, roles=roles)


def _shape(top: grid.Top) -> tuple[int, int]:
    """The height of the header, and the number of columns to the left of the numbers."""
    return len(top.header), top.is_numeric.index(True) if any(top.is_numeric) else 0


def _titles(tops: list[grid.Top]) -> list[str]:
    """Title each sheet by a line above its table that not all sheets have, or else by its name."""
    lines = [[*top.lines, *filter(None, top.header[0][: _shape(top)[1]])] for top in tops]
    common = set.intersection(*map(set, lines))
    forms = Counter(without_numbers(line) for each in lines for line in each)
    own = [[line for line in each if line not in common] for each in lines]
    # Of several, that which other sheets have with another number, or else the lowest.
    titles = [
        max(each[::-1], key=lambda line: forms[without_numbers(line)], default="") for each in own
    ]
    if all(titles) and len(set(titles)) == len(titles):
        return titles
    whole = list(map(" ".join, own))
    return (
        whole if all(whole) and len(set(whole)) > len(whole) / 2 else [t.body.title for t in tops]
    )


def _told_apart(
    titles: list[str], tops: list[grid.Top], name_row: int | None, notes: list[str]
) -> list[str]:
    """Rename a sheet that has an earlier one's title, unless some candidate is on both."""
    seen: dict[str, set[str]] = {}
    shared = Counter(c for top in tops for c in set(_over_numbers(top, name_row or 0)))
    found = []
    for title, top in zip(titles, tops, strict=True):
        names = {c for c in _over_numbers(top, name_row or 0) if 2 * shared[c] <= len(tops)}
        is_other = title in seen and seen[title].isdisjoint(names)
        seen.setdefault(title, names)
        found.append(f"{title} ({top.body.title})" if is_other else title)
    if renamed := [new for new, old in zip(found, titles, strict=True) if new != old]:
        kind = "Took sheets with the title of an earlier one for districts of their own"
        remedy = "If one continues the earlier sheet, put its rows there"
        notes.append(warning(kind, detail=f": {listing(renamed)}", remedy=remedy))
    return found


def _over_numbers(top: grid.Top, level: int) -> list[str]:
    pairs = zip(top.header[level], top.is_numeric, strict=True)
    return [cell for cell, is_numeric in pairs if cell and is_numeric]


def _row_of_names(tops: list[grid.Top]) -> int | None:
    """Find the header's row of candidates, in which nearly every sheet has titles of its own."""
    if len(tops) + len(tops[0].header) < 4:  # two sheets of parties differ by chance
        return None
    for level in reversed(range(len(tops[0].header))):
        rows = [_over_numbers(top, level) for top in tops]
        uses = Counter(cell for row in rows for cell in set(row))
        are_people = [3 * sum(uses[cell] == 1 for cell in row) >= len(row) > 0 for row in rows]
        if np.mean(are_people) > _MOST_SHEETS:
            return level
    return None


def _unfolded(tops: list[grid.Top], name_row: int, notes: list[str]) -> list[Sheet]:
    """Reshape each sheet of a district's parts, to a row for each candidate in each part."""
    party_row = next(
        (i for i in (name_row - 1, name_row + 1) if 0 <= i < len(tops[0].header)), None
    )

    def heading(top: grid.Top, i: int) -> tuple[str, str]:
        return top.header[name_row][i], "" if party_row is None else top.header[party_row][i]

    uses = Counter(each for top in tops for each in {heading(top, i) for i in _numeric(top)})
    # What most sheets have is no person. Totals and spoilt ballots stay, for the checks.
    left_out = {
        each
        for each, n in uses.items()
        if n > max(1, len(tops) / 2)
        and not words.NOT_A_CANDIDATE.fullmatch(plain_words([each[0] or each[1]])[0])
    }
    if left_out:
        kind = "Left out columns that most sheets have, and that are thus no candidates"
        notes.append(
            note(kind, detail=f": {listing(sorted(' '.join(x).strip() for x in left_out))}")
        )
    parts = []
    for top in tops:
        body = filled_down(top.body, [])
        n_labels = _shape(top)[1]
        wanted = [i for i in _numeric(top) if heading(top, i) not in left_out] or [n_labels]
        row, turn = np.divmod(np.arange(len(body) * len(wanted)), len(wanted))
        names, parties = zip(*(heading(top, i) for i in wanted), strict=True)
        columns = {f"part {i + 1}": body.column(i)[row] for i in range(n_labels)}
        roles = {"precincts": tuple(columns), "candidate": ("candidate",)}
        columns["candidate"] = Labels.merged(turn, names)
        if party_row is not None:
            columns["party"] = Labels.merged(turn, parties)
        columns["votes"] = Labels.stacked([body.column(i) for i in wanted])[turn * len(body) + row]
        # A blank beside other candidates' counts is a missing count, which the rules deal with.
        is_blank = columns["votes"].is_blank()
        is_beside_counts = (np.bincount(row, ~is_blank) > 0)[row]
        is_person = ~columns["candidate"].means(words.NO_CANDIDATE_OR_TOTAL)
        counted = np.flatnonzero(~is_blank | (is_beside_counts & is_person))
        sheet = Sheet(
            body.name, list(columns), list(columns.values()).__getitem__, body.numbers[row]
        )
        parts.append(replace(sheet.some_rows(counted), roles=roles))
    return parts


def _numeric(top: grid.Top) -> list[int]:
    return np.flatnonzero(top.is_numeric).tolist()
