"""Given the groups of rows that are contests, find the columns that name those."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from gerrykern.results.columns.content import evidence
from gerrykern.results.columns.content.elections import by_place, by_time
from gerrykern.results.columns.content.finding import Finding, Roles
from gerrykern.results.columns.content.profiles import (
    NEARLY_ALL,
    Column,
    combined,
    n_combined,
    n_groups,
    n_runs,
)
from gerrykern.support.arrays import Bools, Floats, Ints
from gerrykern.support.errors import listing
from gerrykern.support.groups import first_rows, varies
from gerrykern.tables.labels import Labels, group_ids

#: A value of fewer than this share of the contests marks by-elections, primaries or the like.
_RARE = 0.15
#: Only so many columns are tried in combination.
_MOST_KEYS = 14
#: A district's name takes at most so many columns.
_LONGEST_KEY = 3
#: A likelier name is kept if it tells apart this share of what another does.
_AS_GOOD = 0.98
#: A longer text is a description.
_LONGEST_NAME = 60
#: Places whose median is under this many votes may be polling stations.
_FEWEST_VOTES = 1500
#: Fewer places than this may as well be the wards of a small council.
_MANY_PLACES = 40
#: Districts are drawn to be alike. Places whose quartiles differ by this factor may be counties.
_UNLIKE_SIZES = 3
#: Totals may differ from their parts by this share, since they lump small parties together.
_SAME_VOTES = 0.005
#: People who stand in one district only have this share of the votes. The rest have namesakes.
_STAY_IN_ONE = 0.8
#: A column of seats has no number above this.
_MOST_SEATS_IN_ONE = 12
#: It has a 1 in more than this share of the districts.
_LEAST_SINGLE = 0.2
#: Values that follow each other fewer times than this may do so by chance.
_LEAST_TURNS = 20
#: A column that is empty in more than this share of the contests is a less likely name.
_FEW_GAPS_IN_NAMES = 0.01
#: A column that is empty in more than this share of the contests does not give their seats.
_FEW_GAPS_IN_SEATS = 0.1
#: Numbers that correlate this much with the districts' votes are counts, and not ids.
_GROWS_WITH_VOTES = 0.5


def name_districts(
    found: Finding,
    columns: Sequence[Column],
    race: Ints,
    votes: Floats,
    known: Roles,
    party: Labels,
    person: Ints | None = None,
) -> None:
    """Add the roles district, election, precincts and seats, from the `columns` of whole contests.

    `person` numbers each row's candidate, if the table names them.
    """
    votes = votes * ~_totals_by_level(found, columns, race, votes)
    contest, each, size = _contests(columns, race, votes)
    is_counted = np.bincount(race, votes)[race] > 0
    votes = votes[is_counted]

    given = [column for column in each if column.title in known.get("election", ())]
    election = given or by_time(each)
    keys = _could_name([c for c in each if c not in election], size, known)
    if not keys:
        return
    district = _smallest_key(keys, election)
    spare = [column for column in each if column not in election]
    parts: list[Column] = []
    if person is not None:
        person = group_ids(person[is_counted], combined(election, len(size))[contest])
        if whole := _whole_districts(keys, contest, person, votes, election):
            district = whole
            parts = _parts(found, spare, [*election, *whole], contest, person, votes)
    if not parts:
        district = _separate_namesakes(found, spare, keys, election, district)
    district = sorted(district, key=each.index)
    if not given:
        election, district = by_place(found, keys, election, district, party)
    found.take("district", district)
    found.take("election", election)
    found.take("precincts", parts)
    if person is None and "winner" not in found.roles and (len(district) > 1 or len(keys) > 1):
        own = combined(election, len(size))
        low, high = np.quantile(
            size / (np.bincount(own, size) / np.bincount(own))[own], [0.25, 0.75]
        )
        if np.median(size) < _FEWEST_VOTES or high > _UNLIKE_SIZES * low:
            (found.rivals if len(size) >= _MANY_PLACES else found.doubts).append(
                "The districts are small or unlike in size. If they are polling stations or "
                "counties, name their column with --parts, and that of their district with "
                "--district."
            )
    if not found.roles.keys() & {"winner", "seats"}:
        _take_seats(found, found.free(each))


class _Contests(NamedTuple):
    """The districts in which votes were cast."""

    of_row: Ints  # for each row of such a district, its number among them
    columns: list[Column]  # the table's columns, with one row for each district
    size: Floats  # each district's votes


def _contests(columns: Sequence[Column], race: Ints, votes: Floats) -> _Contests:
    size = np.bincount(race, votes).astype(np.float64)
    counted = np.flatnonzero(size[race] > 0)
    contest = group_ids(race[counted])
    first = counted[first_rows(contest)]
    return _Contests(contest, [column[first] for column in columns], size[race[first]])


def _totals_by_level(found: Finding, columns: Sequence[Column], race: Ints, votes: Floats) -> Bools:
    """Mark the rows that a column shows to be regional totals: few, but with all the votes."""
    for column in columns:
        if column.is_text and 1 < column.n_values <= evidence.MOST_MARKS:
            n = np.bincount(column.codes[first_rows(race)], minlength=column.n_values)
            cast = np.bincount(column.codes, votes)
            is_level = (abs(cast - cast[n.argmax()]) < _SAME_VOTES * cast) & (2 * n <= n.max())
            if is_level.any():
                values = sorted(set(column.cells[is_level[column.codes]].text()))
                found.exclude[column.title] = values
                found.doubts.append(
                    f"Rows with {listing(values)} in {column.title!r} seem to be totals."
                )
                return is_level[column.codes]
    return np.zeros(len(race), bool)


def _could_name(columns: Sequence[Column], size: Floats, known: Roles) -> list[Column]:
    """The columns that could be a part of a district's name, the likeliest first."""
    named = known.get("district", ())
    found = [
        column
        for column in columns
        if (column.n_values > 1 or column.title in named)
        and (column.is_text or column.is_code or column.title in named)
        and (column.years is None or column.title in named)
        and not (_takes_turns(column) or (column.is_flag and column.title not in named))
        and column.is_empty.mean() < 0.5
    ]
    if not found:  # numbers that do not grow with the votes may still be ids
        whole = [
            c for c in columns if c.is_whole and not np.isnan(c.numbers).any() and c.n_values > 1
        ]
        found = [
            c
            for c in whole
            if not np.ptp(size) or abs(np.corrcoef(c.numbers, size)[0, 1]) < _GROWS_WITH_VOTES
        ]
    found.sort(
        key=lambda column: (
            column.title not in named,
            column.is_empty.mean() > _FEW_GAPS_IN_NAMES,
            column.cells.test(lambda text: len(text) > _LONGEST_NAME).mean() > 0.5,
            not column.is_text,
            column.cells.means(r"\w?\d[\d ]*").mean() > 0.5,
        )
    )
    return found[:_MOST_KEYS]


def _combinations(keys: Sequence[Column]) -> list[list[Column]]:
    return [list(some) for n in range(1, _LONGEST_KEY + 1) for some in combinations(keys, n)]


def _smallest_key(keys: Sequence[Column], election: list[Column]) -> list[Column]:
    """Find the fewest columns that tell nearly all contests apart. The likeliest set wins a tie."""
    options = [(some, n_combined([*election, *some])) for some in _combinations(keys)]
    enough = NEARLY_ALL * max(n for _, n in options)
    fewest = min(len(some) for some, n in options if n >= enough)
    options = [(some, n) for some, n in options if len(some) == fewest]
    return next(some for some, n in options if n >= _AS_GOOD * max(n for _, n in options))


def _whole_districts(
    keys: Sequence[Column], contest: Ints, person: Ints, votes: Floats, election: list[Column]
) -> list[Column]:
    """Find the columns that name whole districts, if the same people stand in many contests."""

    def share_within_one(district: Ints) -> float:
        """The share of the votes that went to people who stand in one district only."""
        travels = np.bincount(person, varies(person, district[contest])) > 0
        return float(votes[~travels[person]].sum() / votes.sum())

    n = contest.max() + 1
    if share_within_one(np.arange(n)) > 0.5:
        return []
    options = [(some, combined([*election, *some], n)) for some in _combinations(keys)]
    options = [
        (some, codes.max() + 1)
        for some, codes in options
        if share_within_one(codes) >= _STAY_IN_ONE
    ]
    if not options:
        return []
    most = max(count for _, count in options)
    return next(some for some, count in options if count >= _AS_GOOD * most) if most > 1 else []


def _parts(
    found: Finding,
    columns: list[Column],
    whole: list[Column],
    contest: Ints,
    person: Ints,
    votes: Floats,
) -> list[Column]:
    """The columns that tell apart the contests of one district, the widest first."""
    parts: list[Column] = []
    district = combined(whole, contest.max() + 1)[contest]
    texts = [column for column in columns if column.is_text or column.is_code]
    while len(parts) < _LONGEST_KEY:
        best = max(texts, key=lambda column: n_combined([*whole, *parts, column]))
        if _AS_GOOD * n_combined([*whole, *parts, best]) <= n_combined([*whole, *parts]):
            break
        own = group_ids(district, person)
        if evidence.order_of_counts(best.cells[contest], district, own, votes)[0] is not None:
            return []
        parts.append(best)
    if parts:
        titles = listing(column.title for column in parts)
        found.doubts.append(
            f"The rows that differ in {titles} are added up, as a district's parts."
        )
    return sorted(parts, key=lambda column: column.n_values)


def _separate_namesakes(
    found: Finding,
    columns: list[Column],
    keys: list[Column],
    election: list[Column],
    district: list[Column],
) -> list[Column]:
    """Tell apart the contests that still share a name: by a place, or as another kind of race."""
    n = len(columns[0].codes)
    kept = np.ones(n, bool)
    options = [c for c in columns if (c in keys and c.stands_in_runs) or _is_kind(c)]
    while options:
        name = combined([*election, *district], n)
        shared = kept & (np.bincount(name, kept) > 1)[name]
        best = max(
            options, key=lambda c: (n_groups(name[shared], c.codes[shared]), not _is_kind(c))
        )
        options.remove(best)
        differs = np.flatnonzero(shared)[varies(name[shared], best.codes[shared])]
        if not len(differs) or evidence.order_of_counts(best.cells, name, name, np.ones(n))[1]:
            break
        if not _is_kind(best):
            district = [*district, best]
            continue
        is_other = best.codes > 0  # the first of those that take turns is kept
        if not _takes_turns(best):
            is_other = np.bincount(best.codes)[best.codes] < _RARE * n
        if values := sorted(set(best.cells[is_other & np.isin(name, name[differs])].text())):
            found.exclude[best.title] = values
            kept &= ~np.isin(best.cells.text(), values)
            found.doubts.append(
                f"Rows with {listing(values, 4)} in {best.title!r} are left out, since they seem "
                "to be of other races in the same districts, such as by-elections or second votes."
            )
    return district


def _takes_turns(column: Column) -> bool:
    """Whether two or three values keep following each other, as first and second votes do."""
    least = max(NEARLY_ALL * len(column.codes), _LEAST_TURNS)
    return 1 < column.n_values <= 3 and n_runs(column.codes) > least


def _is_kind(column: Column) -> bool:
    """Whether a column tells kinds of race apart: by a few rare values, or by taking turns."""
    is_figure = column.is_numeric and not column.cells.means(r"\d?\d?|na").all()
    if is_figure or not 1 < column.n_values <= evidence.MOST_MARKS:
        return False
    frequency = np.bincount(column.codes) / len(column.codes)
    has_rare = 0 < frequency[frequency < _RARE].sum() < _RARE and frequency.max() > 0.5
    return bool(has_rare or _takes_turns(column))


def _take_seats(found: Finding, columns: Sequence[Column]) -> None:
    """Take a column of mostly ones, with some twos and threes, for each district's seats."""
    for column in columns:
        if (
            not column.is_whole
            or column.is_empty.mean() > _FEW_GAPS_IN_SEATS
            or column.title in found.exclude
        ):
            continue
        seats = column.numbers[~np.isnan(column.numbers)]
        if (
            seats.min() == 1 < seats.max() <= _MOST_SEATS_IN_ONE
            and (seats == 1).mean() > _LEAST_SINGLE
        ):
            found.take("seats", [column])
            found.doubts.append(f"The column {column.title!r} is taken for each district's seats.")
            return
