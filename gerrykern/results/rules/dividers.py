"""Two districts or elections under one name, and one district given in several parts."""

import numpy as np

from gerrykern.results.columns.content.elections import MOST_SEATS
from gerrykern.results.rows.reading import Rows, SheetReading
from gerrykern.results.rules.parties import is_american
from gerrykern.results.text import titles
from gerrykern.results.text import vocabulary as words
from gerrykern.results.text.merging import as_plain_words
from gerrykern.support.arrays import Bools, Ints
from gerrykern.support.errors import InputError, listing
from gerrykern.support.groups import first_rows, repeated, varies
from gerrykern.tables.labels import Labels, group_ids
from gerrykern.tables.options import flag, flag_with
from gerrykern.tables.spelling import header_key

_FLAGS = r"|\d|true|false|t|f|yes|no|y|n|tak|nie"  # such as a rank, or incumbency
#: A column that varies within more than this share of the ordinary districts describes candidates.
_FEW_MIXED = 0.1
#: So many ordinary districts show that a column is usually the same throughout a district.
_ENOUGH_ORDINARY = 10
#: If over this share of the rows are in divided districts, two elections are likelier than
#: namesakes.
_MOSTLY_DIVIDED = 0.75


def check_dividers(rows: Rows, reading: SheetReading) -> bool:
    """Stop where a region or a date varies within a district, unless the same people stand.

    Return whether they do, which makes the regions parts of the district.
    """
    spans = False
    asked = reading.options.repeats
    named = ~rows.candidate.is_blank()
    for title in reading.layout.dividers:
        column = reading.cells(title, rows)
        if not varies(rows.race, column.codes).any():
            continue
        codes = Labels.merged(column.codes, [name.casefold() for name in column.names]).codes
        if not (is_divided := rows.race_total(varies(rows.race, codes)) > 0).any():
            continue
        if asked == "sum":  # which the caller may know better, unless the file shows otherwise
            parts = _same_people(rows, codes, is_divided, trusting=True)
            bad = is_divided & (
                (~parts & (rows.race_total(~named) == 0)) | _has_two_years(rows, column)
            )
        elif asked == "separate":  # then the column may be a fact about each candidate
            bad = is_divided & _has_contest_per_value(rows, codes)
        elif title in reading.layout.regions and not _has_two_years(rows, column).any():
            bad = is_divided & ~_same_people(rows, codes, is_divided, trusting=False)
            spans = True
        else:
            bad = is_divided
        if bad.any():
            raise _divided_district_error(rows, bad, title, reading)
    return spans


def check_spare_columns(rows: Rows, odd: Bools, reading: SheetReading) -> None:
    """Stop if a column of any name divides `odd` districts into races that look ordinary."""
    for title in reading.spare_titles():
        if titles.PERSONAL.fullmatch(header_key(title)) or title in reading.layout.dividers:
            continue
        column = reading.cells(title, rows)
        if column.means(_FLAGS).all():
            continue
        mixed = rows.race_total(varies(rows.race, column.codes)) > 0
        usual = ~odd & (rows.race_total(~odd) > 1)
        if rows.races(usual & mixed) > _FEW_MIXED * rows.races(usual):
            continue  # it varies within ordinary districts too
        own = group_ids(rows.race, column.codes)
        marked = rows.race_total(rows.winner) > 0
        wrong = column.is_blank() | (marked & (np.bincount(own, rows.winner)[own] != 1))
        wrong |= ~rows.is_independent & repeated(group_ids(own, rows.party.codes))
        bad = (
            odd & mixed & (rows.race_total(wrong) == 0) & _has_contest_per_value(rows, column.codes)
        )
        if bad.any() and (
            rows.races(usual) >= _ENOUGH_ORDINARY or 2 * rows.races(bad) >= rows.races(odd)
        ):
            raise _divided_district_error(rows, bad, title, reading)


def _has_two_years(rows: Rows, column: Labels) -> Bools:
    """The rows of districts in which a column names two years."""
    found = (
        words.YEAR.search(name) if not name.isdigit() or len(name) == 4 else None
        for name in column.names
    )
    year = np.array([int(each[0]) if each else 0 for each in found])[column.codes]
    known = np.flatnonzero(year)
    differs = np.zeros(len(rows), bool)
    differs[known] = varies(rows.race[known], year[known])
    return rows.race_total(differs) > 0


def _has_contest_per_value(rows: Rows, codes: Ints) -> Bools:
    """The rows of districts in which each value has a contest of its own."""
    own = group_ids(rows.race, codes)
    contest = (np.bincount(own) > 1) | (np.bincount(own, rows.winner) > 0)
    again = varies(group_ids(rows.race, rows.party.codes), codes) | rows.in_race_with_several(
        rows.winner
    )
    return (rows.race_total(~contest[own]) == 0) & (rows.race_total(again) > 0)


def _same_people(rows: Rows, codes: Ints, is_divided: Bools, *, trusting: bool) -> Bools:
    """The rows of districts in which most votes go to people who stand under several values."""
    person = as_plain_words(rows.candidate)
    named = ~rows.candidate.is_blank()
    ids = group_ids(rows.race, person.codes)
    shared = named & (np.bincount(ids, varies(ids, codes)) > 0)[ids]
    same = rows.race_total(rows.votes * shared) > rows.race_total(rows.votes) / 3
    same |= rows.race_total(~shared) == 0
    rest = np.flatnonzero(is_divided & ~same & named & ~rows.is_independent)
    # In a file that is plainly in parts, a name may be written in two ways.
    if len(rest) and (trusting or rows.races(is_divided & same) >= rows.races(is_divided & ~same)):
        ticket = group_ids(rows.race[rest], rows.party.codes[rest])
        first = rest[first_rows(ticket)][ticket]
        for row, other in zip(rest.tolist(), first.tolist(), strict=True):
            common = set(person.at(row).split()) & set(person.at(other).split())
            shared[row] |= codes[row] != codes[other] and any(len(word) > 2 for word in common)
        same |= rows.race_total(shared) > 0
    return same


def _divided_district_error(
    rows: Rows, bad: Bools, title: str, reading: SheetReading
) -> InputError:
    """Offer only the remedies that fit what the rows show."""
    layout = reading.layout
    here = rows.race == rows.race[bad.argmax()]
    column = reading.cells(title, rows)
    key = header_key(title)
    values = listing(column[here].sorted().names, 3)
    elections = flag_with("election", *layout.election, title)
    likeliest = {"election": [*layout.election, title]}
    if titles.has_role(key, "election", "time", "body") or _has_two_years(rows, column)[here].any():
        advice = f"Tell the elections apart with {elections}, or choose one with {flag('where')}."
    else:
        districts = flag_with("district", title, *layout.district)
        remedies = [
            f"If each {title} has its own election, give {elections}.",
            f"If these are two districts of one name, give {districts}.",
        ]
        if not (rows.races(bad) > 1 and bad.mean() > _MOSTLY_DIVIDED):
            remedies = remedies[::-1]
        # A nation's districts may be numbered anew in each province. Each US state has its own map.
        n_districts = group_ids(rows.race, column.codes).max() + 1
        fits_one = n_districts <= MOST_SEATS * len(rows.election.sorted().names)
        if bad.mean() <= _MOSTLY_DIVIDED or (fits_one and not is_american(rows).any()):
            likeliest = {"district": [title, *layout.district]}
        advice = " ".join(remedies)
        if (
            rows.candidate.is_blank()[here].all()
            and not rows.in_race_with_several(rows.winner)[here].any()
        ):
            advice += " If they are parts of one district, give --repeats sum."
        elif not _has_contest_per_value(rows, column.codes)[here].any():
            advice += " If the column only describes the candidates, give --repeats separate."
    kind = f"{title} {values}" if title not in reading.sheet.derived else f"heading rows {values}"
    return reading.refuse(rows, bad, f"has the {kind}. {advice}", **likeliest)
