"""The signs of places that are not the districts of one election."""

import re
from collections.abc import Iterator

import numpy as np

from gerrykern.results.checks.patterns.trial import FEWEST_DISTRICTS, Fault, Trial
from gerrykern.results.columns.content.elections import MOST_SEATS
from gerrykern.results.columns.content.profiles import NEARLY_ALL, n_groups
from gerrykern.support.groups import repeated, varies
from gerrykern.tables.labels import group_ids

#: Assemblies have about as many seats as the cube root of their votes, and never these multiples.
_TOO_MANY_SEATS, _TOO_MANY_FOR_A_GUESS = 4, 2.5
#: An election of up to so many districts is never taken for polling stations.
_SMALL_ASSEMBLY = 30
#: So many of the commonest parties show which column holds the contests.
_MAIN_PARTIES = 3
#: Of a table with more rows than this, one election shows which column holds the contests.
_ROWS_EXAMINED = 100_000
#: Districts are uneven if the logarithms of their votes have this standard deviation.
_UNEVEN = 0.5
#: No election has so many unopposed seats with a count for each contested one.
_MOST_UNOPPOSED = 10
_DATE = re.compile(r"(\d\d?[-./]){0,2}((?:1[89]|20)\d\d)([-./]\d\d?){0,2}")
_START = re.compile(r"(\S+ \S+) (.+)")


def years(trial: Trial) -> Iterator[Fault]:
    """Find districts that are really years, which show by coming at intervals."""
    names = trial.rows.district.names
    if len(trial.first) < 3 or not _DATE.fullmatch(trial.rows.district.at(0)):
        return
    dates = [_DATE.fullmatch(name) for name in names[np.unique(trial.rows.district.codes)]]
    years = np.unique([int(date[2]) for date in dates if date])
    if all(dates) and len(years) > 2 and np.median(np.diff(years)) > 1:
        yield Fault(np.flatnonzero(trial.n_districts), "its districts are years")


def stations(trial: Trial) -> Iterator[Fault]:
    """Find districts that are really polling stations or counties."""
    rows, cause = trial.rows, "its districts seem to be polling stations or counties: "
    if trial.reading.layout.candidate:
        named = ~rows.candidate.is_blank() & ~rows.is_independent
        person = group_ids(trial.label, rows.candidate.codes)
        has_colleagues = np.bincount(trial.label, varies(trial.label, person)) > 0
        travels = named & repeated(person) & has_colleagues[trial.label]
        share = trial.by_election(rows.votes * travels) / trial.by_election(rows.votes).clip(1)
        yield Fault(trial.among_larger(share > 0.5), cause + "the same people stand in several")
    usual_seats = np.cbrt(trial.by_election(rows.votes))
    is_many = trial.n_districts > (_TOO_MANY_FOR_A_GUESS * usual_seats).clip(_SMALL_ASSEMBLY)
    if not trial.is_strict:
        is_many = trial.n_districts > (_TOO_MANY_SEATS * usual_seats).clip(MOST_SEATS)
        is_many &= is_many.any() and _has_larger_places(trial)
    yield Fault(trial.among_larger(is_many), cause + "there are too many for so few votes")


def _has_larger_places(trial: Trial) -> bool:
    """Whether some column puts the districts in groups."""
    titles = (*trial.reading.spare_titles(), *trial.reading.layout.district)
    columns = (trial.reading.cells(title, trial.rows).codes for title in titles)
    return any(
        1 < len(np.unique(codes)) < len(trial.first) / 2
        and not varies(trial.rows.race, codes).any()
        for codes in columns
    )


def other_contests(trial: Trial) -> Iterator[Fault]:
    """Find another column under whose values the parties meet once, across the districts read."""
    rows, reading = trial.read, trial.reading
    titles = list(dict.fromkeys((*reading.spare_titles(), *reading.layout.district)))
    if reading.layout.parties or len(titles) < 2:
        return
    if len(rows) > _ROWS_EXAMINED:
        rows = rows[rows.election.codes == rows.election.codes[0]]
    is_party = ~rows.party.means(reading.layout.independents)
    largest = np.argsort(-np.bincount(rows.party.codes, is_party))[:_MAIN_PARTIES]
    is_main = np.isin(rows.party.codes, largest, kind="table") & is_party
    for title in titles:
        cells = reading.cells(title, rows)
        is_district = (title,) == reading.layout.district
        if is_district or not 2 * FEWEST_DISTRICTS <= n_groups(cells.codes) <= len(rows) / 2:
            continue
        for group in (group_ids(cells.codes), group_ids(cells.codes, rows.election.codes)):
            ticket = group_ids(group[is_main], rows.party.codes[is_main])
            has_rivals = np.bincount(group, is_main) > 1
            are_contests = has_rivals.mean() > 0.5 and repeated(ticket).mean() < 1 - NEARLY_ALL
            if are_contests and (np.bincount(group, varies(group, rows.race)) > 0).mean() > 0.5:
                cause = f"the parties meet once under each {title!r}, and not in its districts"
                yield Fault(np.flatnonzero(trial.n_districts), cause)


def merged_rows(trial: Trial) -> Iterator[Fault]:
    """Find a wide table whose rows are more alike in size than the districts they add up to."""
    if trial.reading.layout.parties and trial.reading.options.repeats == "sum":
        rows = np.bincount(trial.read.source, np.nan_to_num(trial.read.votes))
        of_rows, of_districts = (np.log(each[each > 0]).std() for each in (rows, trial.size))
        if np.count_nonzero(trial.n_districts) == 1 and of_districts > max(2 * of_rows, _UNEVEN):
            cause = "its rows are alike in size, and the districts that they add up to are not"
            yield Fault(trial.among_larger(trial.n_districts > 0), cause)


def lone_candidates(trial: Trial) -> Iterator[Fault]:
    """Find nearly everyone unopposed, as when the candidates' column is taken for the district."""
    lone = np.zeros(len(trial.n_districts))
    for each in trial.reading.unopposed:
        lone += np.bincount(each.election.codes, each.votes > 1, len(lone))
    is_faulty = lone > _MOST_UNOPPOSED * trial.n_districts.clip(FEWEST_DISTRICTS)
    cause = "nearly every candidate is alone in a district"
    yield Fault(np.flatnonzero(is_faulty & (trial.n_districts > 0)), cause)


def several_offices(trial: Trial) -> Iterator[Fault]:
    """Find two races in the same places, with names such as "Deputy for X" and "Mayor of X"."""
    starts: dict[str, set[str]] = {}
    names = trial.rows.district.names[np.unique(trial.rows.district.codes)]
    for found in filter(None, map(_START.fullmatch, names)):
        if not found[2].isdigit():
            starts.setdefault(found[1], set()).add(found[2])
    if len(starts) > 1:
        one, other = sorted(starts, key=lambda start: -len(starts[start]))[:2]
        shared = len(starts[one] & starts[other])
        if shared >= max(len(names) / 5, FEWEST_DISTRICTS):
            cause = f"the same places are named after {one!r} and after {other!r}"
            title = trial.reading.layout.district[-1]
            yield Fault(np.flatnonzero(trial.n_districts), cause, {"where": {title: [f"{one} *"]}})
