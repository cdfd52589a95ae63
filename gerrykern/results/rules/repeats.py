"""Rows that repeat within a district: duplicates, precincts, or rivals of one party."""

from typing import Any

import numpy as np
import pandas as pd

from gerrykern.results import dropped
from gerrykern.results.rows.cells import seats_of
from gerrykern.results.rows.reading import Rows, SheetReading
from gerrykern.results.rules.dividers import check_dividers, check_spare_columns
from gerrykern.results.rules.stated import adds_up
from gerrykern.results.text.merging import as_plain_words
from gerrykern.support.arrays import Bools, Ints
from gerrykern.support.errors import listing
from gerrykern.support.groups import repeated, varies
from gerrykern.tables.labels import Labels, apart, group_ids
from gerrykern.tables.notes import Count
from gerrykern.tables.options import flag


def drop_duplicates(rows: Rows, reading: SheetReading) -> Rows:
    """Drop rows that repeat another in every column."""
    if (
        reading.options.repeats == "sum" and not reading.layout.precincts
    ) or not _has_repeated_label(rows):
        return rows
    votes = pd.factorize(rows.votes)[0]
    alike = group_ids(rows.race, rows.party.codes, rows.candidate.codes, votes)
    if not len(chosen := np.flatnonzero(repeated(alike))):
        return rows
    sheet, source = reading.sheet, rows.source[chosen]
    whole = group_ids(
        alike[chosen], *(sheet.column(i).codes[source] for i in range(len(sheet.header)))
    )
    copy = np.zeros(len(rows), bool)
    copy[chosen] = pd.Series(whole).duplicated()
    # Two nameless independents may well tie. They are copies only among other copies.
    anonymous = rows.is_anonymous
    copy &= ~anonymous | (rows.race_total(copy & ~anonymous) > 0)
    reading.note_races(rows, copy, "Dropped {n} in {}", n=Count(copy.sum(), "duplicate row"))
    return rows[~copy] if copy.any() else rows


def sum_parts(rows: Rows, reading: SheetReading) -> Rows:
    """Add up each candidate's precincts or counties, or stop if those may be two districts."""
    layout, asked = reading.layout, reading.options.repeats
    spans = check_dividers(rows, reading)
    in_parts = asked == "sum" or (asked is None and (spans or bool(layout.precincts)))
    in_parts |= reading.options.by_station and bool(layout.precincts)
    if not (in_parts and (layout.candidate or rows.shares_label.any())):
        return rows
    rows = _join_spellings(rows, reading)
    same = _people(rows)
    if not (parts := repeated(same)).any():
        return rows
    kind = "Summed {n} of precincts or parts in {}"
    reading.note_races(rows, parts, kind, n=Count(parts.sum(), "row"))
    return reading.summed(rows, same)


def _join_spellings(rows: Rows, reading: SheetReading) -> Rows:
    """Give each candidate one name and one party in all the parts of a district."""
    if not reading.layout.candidate or not (reading.layout.precincts or reading.layout.regions):
        return rows
    parts = reading.parts(rows)
    nameless = rows.candidate.is_blank()
    usual = _row_with_usual_label(rows, parts, rows.party, rows.candidate, nameless)
    party = _merged_in_all_districts(rows, parts, rows.party.codes[usual])
    changed = party != rows.party.codes
    rows = rows.replace(
        party=Labels(party, rows.party.names), is_independent=rows.is_independent[usual]
    )
    person = rows.candidate[
        _row_with_usual_label(
            rows, parts, rows.candidate, rows.party, nameless | rows.is_independent
        )
    ]
    changed |= person.codes != rows.candidate.codes
    rows = rows.replace(candidate=person)
    message = "Joined the spellings of a name or a party that differ between the parts of {}"
    reading.name_races(rows, changed, message, rows.who)
    return rows


def _row_with_usual_label(
    rows: Rows, parts: Ints, labels: Labels, by: Labels, single: Bools
) -> Ints:
    """Find the row from which each row should take its label, among those with the same `by`.

    A row keeps its own label if the rival spellings meet in one of the district's parts.
    """
    own = np.arange(len(rows))
    ids = apart(group_ids(rows.race, as_plain_words(by).codes), single)
    plain = as_plain_words(labels).codes
    if not varies(ids, plain).any():
        return own
    meet = np.bincount(ids, varies(group_ids(ids, parts), plain))[ids] > 0
    # The label to keep is a party's, if there is one, and has the most votes in the whole file.
    weight = np.bincount(plain, rows.votes)[plain] + 1
    usual = rows.replace(votes=np.where(rows.is_independent, -1 / weight, weight)).largest(ids)[ids]
    return np.where(~meet & (plain != plain[usual]), usual, own)


def _merged_in_all_districts(rows: Rows, parts: Ints, party: Ints) -> Ints:
    """Merge two labels in every district, if one candidate shows them to be one party."""
    old = rows.party.codes
    moved = (party != old) & ~rows.is_independent
    for label, usual in sorted(set(zip(old[moved].tolist(), party[moved].tolist(), strict=True))):
        if not np.isin(parts[old == label], parts[old == usual]).any():
            party = np.where(party == label, usual, party)
    return party


def drop_several_winners(rows: Rows, reading: SheetReading) -> Rows:
    """Drop districts with several marked winners, or stop if repeats can be read in two ways."""
    several = marked = rows.in_race_with_several(rows.winner)
    if reading.layout.seats and several.any():
        # Two winners of one seat are an error, which is named later.
        several = several & (seats_of(reading, rows.source) != 1)
    if not reading.layout.exact:
        _check_doubles(rows, marked, several, reading)
    if not several.any():
        return rows
    _warn_if_apart(rows, several, reading)
    return reading.drop_races(
        rows,
        several,
        "with more than one winner",
        dropped.SEVERAL_WINNERS,
        seats=rows.race_total(rows.winner),
    )


def _has_repeated_label(rows: Rows) -> bool:
    """Whether a district has a label twice, other than on nameless independents."""
    twice = rows.shares_label
    return bool(twice.any() and (twice & ~rows.is_anonymous).any())


def _warn_if_apart(rows: Rows, several: Bools, reading: SheetReading) -> None:
    """Warn of several winners whose rows stand in separate runs, which may be two districts."""
    race = rows.race[np.argsort(rows.source, kind="stable")]
    runs = np.bincount(race[np.diff(race, prepend=-1) != 0])
    if not reading.layout.precincts and (runs[runs > 0] == 1).mean() >= 0.5:
        kind = "Found several winners in {} whose rows stand in separate places"
        remedy = "If those are different districts or elections, add a column that tells them apart"
        reading.warn_of_races(rows, several & (runs > 1)[rows.race], kind, remedy=remedy)


def _people(rows: Rows) -> Ints:
    """Number each name under each party in each district."""
    return group_ids(rows.race, rows.party.codes, as_plain_words(rows.candidate).codes)


def _check_doubles(rows: Rows, marked: Bools, several: Bools, reading: SheetReading) -> None:
    """Stop or warn where several parties have two rows in a district, or one name has.

    One party may field two rivals. If most do, the rows are parts, or of several seats or races.

    The `marked` districts have several winners, and the `several` of them will be dropped for it.
    """
    doubled = rows.doubled
    if not (doubled | marked).any():
        return
    nameless = rows.candidate.is_blank()
    parties = rows.doubled_parties()
    mostly = 2 * rows.race_total(doubled) > rows.race_total(~rows.is_independent)
    same_name = repeated(_people(rows)) & ~nameless
    # Different people and one marked winner are one race, however many share a label.
    n_marked = rows.race_total(rows.winner)
    one_race = n_marked == 1
    if n_marked.max() == 1:  # where a first round elected nobody, the stated total shows the same
        one_race |= adds_up(rows, reading)
    one_race &= rows.race_total(nameless & doubled) == 0
    bad = doubled & ~several & (same_name | ((parties > 1) & (nameless | mostly) & ~one_race))
    separate = reading.options.repeats == "separate"
    odd = marked | (rows.race_total(bad if separate else bad & ~nameless & ~same_name) > 0)
    if odd.any():
        check_spare_columns(rows, odd, reading)
    if bad.any() and separate:
        kind = (
            "With --repeats separate, several parties each run against themselves in {}. That is "
            "wrong if such a district has several seats, or is really two"
        )
        reading.warn_of_races(rows, bad, kind)
    elif bad.any():
        advice = (
            "If these are different districts or elections, add the column that tells them apart "
            f"to {flag('district')} or --election."
        )
        may_be_parts = (nameless | same_name)[bad.argmax()]
        if may_be_parts:
            advice += " If they are parts of one district, such as precincts, give --repeats sum."
        else:
            advice += f" If it has several seats, name their column with {flag('seats')}."
        party = rows.party.at(bad.argmax())
        differences = _differing_columns(rows, bad, reading)
        likeliest = _other_race(rows, bad, reading) or {
            "repeats": "sum" if may_be_parts else "separate"
        }
        raise reading.refuse(
            rows,
            bad,
            f"has several rows for {party!r}{differences}. {advice} If they are "
            "rival candidates for one seat, give --repeats separate.",
            **likeliest,
        )


def _other_race(rows: Rows, bad: Bools, reading: SheetReading) -> dict[str, Any]:
    """Suggest a filter for a second race in a few districts, if a value of its own marks it."""
    is_usual = rows.race_total(bad) == 0
    for title in reading.spare_titles() if is_usual.mean() > 0.5 else ():
        cells = reading.cells(title, rows)
        is_other = cells.codes != cells.codes[is_usual.argmax()]
        if not is_other[is_usual].any() and not rows[~is_other].doubled.any():
            return {"exclude": {title: cells[is_other].sorted().names.tolist()}}
    return {}


def _differing_columns(rows: Rows, bad: Bools, reading: SheetReading) -> str:
    """Name the unused columns in which the first offending party's rows differ."""
    first = bad.argmax()
    sheet = reading.sheet
    layout = reading.layout
    source = rows.source[
        (rows.race == rows.race[first]) & (rows.party.codes == rows.party.codes[first])
    ]
    titles = [
        title
        for i, title in enumerate(sheet.header)
        if title not in (*layout.votes, *layout.parties) and np.ptp(sheet.column(i).codes[source])
    ]
    return f", which differ in {listing(titles, 5)}" if titles else ""
