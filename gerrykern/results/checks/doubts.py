"""Patterns in a finished table that often come of a misreading, and are not proof of one."""

import re

import numpy as np

from gerrykern.results.columns.content.profiles import NEARLY_ALL
from gerrykern.results.options import UndecidedError
from gerrykern.results.rows.reading import Rows, SheetReading
from gerrykern.results.rules.parties import often_rival_own_label
from gerrykern.results.text.titles import ALL_STATIONS, STATIONS_COUNTED, is_chamber
from gerrykern.support.arrays import Floats, Ints
from gerrykern.support.groups import first_rows, group_max, repeated, varies
from gerrykern.tables.labels import Labels, commonest, group_ids
from gerrykern.tables.notes import warning
from gerrykern.tables.numbers import read_figures, read_shares
from gerrykern.tables.options import flag
from gerrykern.tables.spelling import header_key

_PREFIX = re.compile(r"[A-Za-z]{1,3}(?=[-. ]?\d)")
_LABELLED_YEAR = re.compile(r"[A-Za-z ]{0,20}((?:18|19|20)\d\d)[A-Za-z ]{0,20}")
_MOST_CLASSES = 6
#: If more than this share of the winners go by another name of their party, seats are miscounted.
_FEW_RENAMED = 0.02
#: A column with more texts than this is not examined. Two spare ones allow for dropped rows.
_MOST_VALUES = _MOST_CLASSES + 2
#: In an election of more districts than this, a rough match to the others' sum suggests a total.
_MANY_DISTRICTS = 5
#: In one of more than this, a close match does. In a smaller one, none does.
_SOME_DISTRICTS = 3
#: A rough match differs by less than this share of the district's votes.
_ROUGH_MATCH = 0.05
#: The same for a close match.
_CLOSE_MATCH = 0.01
#: A main party has more than this share of a district's votes.
_MAIN_PARTY_SHARE = 0.2
#: Two classes are apart in size if under this share of the districts lie on the wrong side.
_MOST_OVERLAP = 0.05
#: Some namesakes are normal. If more than this share of the names recur, it is another election.
_MOST_NAMES_RECUR = 0.75
#: One party may be this many times further from a match than the district's whole vote may.
_PARTY_SLACK = 5


def warn_of_doubts(rows: Rows, reading: SheetReading) -> None:
    """Look at the districts of a file whose publisher is not known."""
    if reading.layout.exact:
        return
    size = rows.by_race(rows.votes)
    first, size = first_rows(rows.race)[size > 0], size[size > 0]
    _warn_of_total_district(rows, first, size, reading)
    _warn_of_two_sizes(rows, first, size, reading)
    _warn_of_one_county(reading)
    _warn_of_unfinished_count(rows, reading)
    _check_descriptions(rows, reading)
    _warn_of_one_label(rows, reading)
    _warn_of_two_years(rows, first, reading)
    _warn_of_recurring_names(rows, first, reading)
    if reading.layout.candidate:
        _warn_of_split_districts(rows, reading)
        _warn_of_shared_labels(rows, reading)


def _warn_of_total_district(rows: Rows, first: Ints, size: Floats, reading: SheetReading) -> None:
    """Warn of a district that looks like the total of the others.

    `first` has a row of each district, and `size` its votes.
    """
    election_code = rows.election.codes[first]
    n = np.bincount(election_code)  # among few districts, only a very close match says anything
    close = np.select([n > _MANY_DISTRICTS, n > _SOME_DISTRICTS], [_ROUGH_MATCH, _CLOSE_MATCH], 0)
    like = np.zeros(len(rows), bool)
    half_of_election = np.bincount(election_code, size)[election_code] / 2
    like[first] = abs(size - half_of_election) < close[election_code] * size
    if like.any():  # and every main party must have about half of its votes there
        ticket = group_ids(rows.election.codes, rows.party.codes)
        share = rows.votes / np.bincount(ticket, rows.votes)[ticket].clip(1)
        main = rows.votes > _MAIN_PARTY_SHARE * rows.race_total(rows.votes)
        slack = _PARTY_SLACK * close[rows.election.codes] / 2
        like &= rows.race_total(main & (abs(share - 0.5) > slack)) == 0
    kind = "Found {} with about as many votes as all the others together"
    reading.warn_of_races(rows, like, kind, remedy="If that is a total, --exclude it")


def _warn_of_two_sizes(rows: Rows, first: Ints, size: Floats, reading: SheetReading) -> None:
    """Warn if the districts fall into classes whose sizes do not overlap, as two chambers' do."""
    starts = [m[0] if (m := _PREFIX.match(name)) else "" for name in rows.district.names]
    classes = {}
    if len(set(starts)) > 1:
        start = Labels.merged(rows.district.codes[first], starts)
        if not start.is_blank().any():
            classes["the start of the district's name"] = start
    for title in reading.spare_titles():
        if len(reading.sheet.column(title).names) <= _MOST_VALUES:
            column = reading.cells(title, rows)
            if not varies(rows.race, column.codes).any():
                classes[repr(title)] = column[first]
    for what, column in classes.items():
        if 2 <= np.count_nonzero(np.bincount(column.codes)) <= _MOST_CLASSES:
            large = _in_much_larger_class(rows.election.codes[first], column.codes, size)
            if len(large):
                election = rows.election.at(first[large[0]])
                reading.notes.append(
                    warning(
                        "Districts fall into groups of very different size by {what}",
                        what=what,
                        detail=f": in {election!r}, those with {column.at(large[0])!r} are much "
                        "the larger",
                        remedy="If they are of two chambers, choose one with --where, or read "
                        "them as two with --election",
                        elections=frozenset([election]),
                    )
                )
                return


def _in_much_larger_class(election_code: Ints, codes: Ints, size: Floats) -> Ints:
    """Find the districts of any class whose districts are twice as large as nearly all others."""
    group = group_ids(election_code, codes)
    n = np.bincount(group)
    mean = np.bincount(group, np.log(size)) / np.bincount(group)
    election_of_group = election_code[first_rows(group)]
    top = (mean == group_max(election_of_group, mean)[election_of_group])[group]
    others = np.bincount(election_code, ~top)[election_code]
    theirs = np.bincount(election_code, np.log(size) * ~top)[election_code] / others.clip(1)
    middle = (mean[group] + theirs) / 2
    middle = group_max(election_code, np.where(top, middle, -np.inf))[election_code]
    is_misplaced = top != (np.log(size) > middle)
    n_misplaced = np.bincount(election_code, is_misplaced)[election_code]
    crossing = n_misplaced / np.bincount(election_code)[election_code]
    apart = (mean[group] - theirs > np.log(2)) & (crossing < _MOST_OVERLAP)
    return np.flatnonzero(top & apart & (n[group] >= 2) & (others >= 2))


def _warn_of_two_years(rows: Rows, first: Ints, reading: SheetReading) -> None:
    """Warn if a column of any name gives the districts different years, as GE2019 would."""
    for title in reading.spare_titles():
        column = reading.sheet.column(title)
        if len(column.names) > _MOST_VALUES or title in reading.layout.dates:
            continue
        years = [m[1] if (m := _LABELLED_YEAR.fullmatch(name)) else "" for name in column.names]
        year = Labels.merged(column.codes[rows.source], years)
        if year.is_blank().any() or varies(rows.race, year.codes).any():
            continue
        if (mixed := varies(rows.election.codes[first], year.codes[first])).any():
            reading.notes.append(
                warning(
                    "The election {election!r} has several years in {title!r}",
                    election=rows.election.at(first[mixed.argmax()]),
                    title=title,
                    remedy="If they are those of its polls, add that to --election",
                    elections=frozenset(rows.election[first[mixed]].text()),
                )
            )


def _warn_of_recurring_names(rows: Rows, first: Ints, reading: SheetReading) -> None:
    """Warn if most districts' names recur under another value of one of the district's columns.

    That suggests two elections. Numbers do not count, since they start again in each state.
    """
    titles = reading.layout.district
    if len(titles) < 2:
        return
    for title in titles:
        name = reading.sheet.key([other for other in titles if other != title])[rows.source[first]]
        again = repeated(group_ids(rows.election.codes[first], name.codes)) & name.means(r"\D+")
        own = reading.cells(title, rows)[first]
        fewer = len(np.unique(own.codes)) <= len(np.unique(name.codes))
        if again.mean() > _MOST_NAMES_RECUR and fewer and own.means(r"\D+").all():
            kind = "Most district names appear again under another {title!r}"
            remedy = (
                "If those are separate elections, name that column with --election, and not with "
                "--district"
            )
            reading.notes.append(warning(kind, title=title, remedy=remedy))


def _warn_of_one_label(rows: Rows, reading: SheetReading) -> None:
    if not (np.ptp(rows.party.codes) or rows.is_independent.any()):
        kind = "Every candidate has the party {label!r}"
        remedy = "If another column holds the parties, name it with --party"
        reading.notes.append(warning(kind, label=rows.party.at(0), remedy=remedy))


def _warn_of_unfinished_count(rows: Rows, reading: SheetReading) -> None:
    """Warn if the file says that some polling stations have not reported, as on election night."""
    titles = {header_key(title): title for title in reading.sheet.titles()}
    for key, title in titles.items():
        if not (found := STATIONS_COUNTED.fullmatch(key)):
            continue
        cells = reading.cells(title, rows)
        totals = [t for k, t in titles.items() if ALL_STATIONS.fullmatch(k)]
        if found["share"] or found["share_after"] or cells.mentions("%"):
            counted = read_shares(cells)[0]
            whole: Floats | float = 1 if np.nanmax(counted, initial=0) <= 1 else 100
        elif totals:
            counted, whole = (
                read_figures(reading.cells(t, rows), None) for t in (title, totals[0])
            )
        else:
            continue
        kind = "The count is unfinished in {}, by {title!r}"
        remedy = "Winners may yet change, so use the final results"
        reading.warn_of_races(rows, counted < whole, kind, title=title, remedy=remedy)
        return


def _check_descriptions(rows: Rows, reading: SheetReading) -> None:
    """Stop if the party's column splits a party that another column gives under one name."""
    if reading.options.roles.get("party") or reading.layout.name or len(reading.layout.party) != 1:
        return
    for title in reading.spare_titles():
        if not re.search("part[iy]", header_key(title)):
            continue
        other, wins = reading.cells(title, rows), rows.leaders() & ~rows.is_independent
        some = wins & ~other.is_blank()
        if some.sum() < NEARLY_ALL * wins.sum() or not some.any():
            continue
        own, plainer = rows.party.codes[some], other.codes[some]
        # The names of one party have its plainer name in them, and never meet.
        is_renamed = varies(plainer, own)
        pairs = zip(
            rows.party[some][is_renamed].text(), other[some][is_renamed].text(), strict=True
        )
        are_alike = [short.casefold() in long.casefold() for long, short in pairs]
        if sum(are_alike) > _FEW_RENAMED * some.sum() and not varies(own, plainer).any():
            label = other[some].at(is_renamed.argmax())
            names = commonest(rows.party[some & (other.text() == label)], 3)
            raise UndecidedError(
                f"{reading.sheet.name}: {names} in {reading.layout.party[0]!r} are all {label!r} "
                f"in {title!r}. Say which column has the parties with {flag('party')}.",
                party=[title],
            )


def _warn_of_one_county(reading: SheetReading) -> None:
    """Warn if an American file is of one county only, since districts cross counties."""
    keys = {header_key(title): title for title in reading.sheet.titles()}
    if {"county", "precinct", "office"} <= keys.keys():
        column = reading.sheet.column(keys["county"])
        county = column[~column.is_blank()].sorted()
        if len(county.names) == 1:
            kind = (
                "All rows are from the county {county!r}. A district that reaches beyond it is "
                "incomplete, and may have another winner"
            )
            remedy = "Use the whole state's file"
            reading.notes.append(warning(kind, county=county.at(0), remedy=remedy))


def _warn_of_split_districts(rows: Rows, reading: SheetReading) -> None:
    """Warn if the same people stand in two districts, such as "01" and "District 1"."""
    numbers = [" ".join(re.findall(r"0*(\d+)", name)) for name in rows.district.names]
    number = Labels.merged(rows.district.codes, numbers)
    # If only its office names an election, then an office may be written in two ways too.
    offices = all(map(is_chamber, reading.layout.election))
    if not offices and len(set(filter(None, numbers))) == sum(map(bool, numbers)):
        return
    election_code = np.zeros_like(rows.election.codes) if offices else rows.election.codes
    ids = group_ids(election_code, number.codes, rows.candidate.codes)
    twice = (np.bincount(ids, varies(ids, rows.race)) > 0)[ids]
    twice &= ~rows.candidate.is_blank() & ~number.is_blank()
    kind = "The same candidates stand in {} with the same number"
    remedy = "If that is one district or office spelt in two ways, spell it in one way"
    reading.warn_of_races(rows, rows.in_race_with_several(twice), kind, remedy=remedy)


def _warn_of_shared_labels(rows: Rows, reading: SheetReading) -> None:
    """Warn of a label whose candidates often meet, but which is so large that it stayed a party."""
    if (shared := often_rival_own_label(rows)).any():
        kind = "Counted {labels} as a party, though several of its candidates often meet"
        remedy = "If it means no party, map it to Independent with --aliases"
        reading.notes.append(warning(kind, labels=commonest(rows.party[shared]), remedy=remedy))
