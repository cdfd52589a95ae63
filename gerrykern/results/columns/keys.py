"""Given the groups of rows that are contests, find the columns that name district and election."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from gerrykern.results.columns import evidence
from gerrykern.results.columns.finding import Finding, Roles
from gerrykern.results.columns.profiles import NEARLY_ALL, Column, n_groups
from gerrykern.results.text import vocabulary as words
from gerrykern.results.text.chambers import name_bodies
from gerrykern.results.text.labels import Labels, first_rows, group_ids, group_max, repeated, varies
from gerrykern.support.arrays import Bools, Floats, Ints
from gerrykern.support.errors import listing

#: No chamber has more single-seat districts than this. The House of Commons has 650.
MOST_SEATS = 700
#: A value of fewer than this share of the contests marks by-elections, primaries or the like.
_RARE = 0.15
#: Only so many columns are tried in combination.
_MOST_KEYS = 14
#: Districts are drawn to be alike. Polling stations are smaller, and counties unlike in size.
_FEWEST_VOTES, _UNLIKE_SIZES = 1500, 3
_MOST_SEATS_IN_ONE = 12
#: A likelier name is kept if it tells this share of what another tells apart.
_AS_GOOD = 0.98
#: A longer text is a description.
_LONGEST_NAME = 60
#: Totals may differ from their parts by this share, since they lump small parties together.
_SAME_VOTES = 0.005
#: So few years must show that they are those of elections.
_FEW_YEARS = 3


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
    size = np.bincount(race, votes).astype(np.float64)
    is_counted = size[race] > 0
    first = np.flatnonzero(is_counted)[first_rows(contest := group_ids(race[is_counted]))]
    size, all_votes, votes = size[race[first]], votes, votes[is_counted]
    each = [column[first] for column in columns]
    if (is_total := _totals_by_level(found, each, size)).any():
        kept = ~np.isin(race, race[first[is_total]])
        return name_districts(found, columns, race, all_votes * kept, known, party, person)

    if given := [column for column in each if column.title in known.get("election", ())]:
        election = given
    else:
        election = _by_time(each)
    keys = _could_name([c for c in each if c not in election], size, known)
    if not keys:
        return None

    district = _smallest_key(keys, election)
    spare = [column for column in each if column not in election]
    parts: list[Column] = []
    if person is not None:
        person = group_ids(person[is_counted], _codes(election, len(first))[contest])
        if whole := _whole_districts(keys, contest, person, votes, election):
            district = whole
            parts = _parts(found, spare, [*election, *whole], contest, person, votes)
    if not parts:
        district = _with_the_rest(found, spare, keys, election, district)
    district = sorted(district, key=each.index)
    if not given:
        election, district = _by_place(found, keys, election, district, party)
    found.take("district", district)
    found.take("election", election)
    found.take("precincts", parts)
    if person is None and "winner" not in found.roles and (len(district) > 1 or len(keys) > 1):
        low, middle, high = np.quantile(size, [0.25, 0.5, 0.75])
        if middle < _FEWEST_VOTES or high > _UNLIKE_SIZES * low:
            found.doubts.append(
                "The districts are small or unlike in size. If they are polling stations or "
                "counties, name their column with --parts, and that of their district with "
                "--district."
            )
    if not found.roles.keys() & {"winner", "seats"}:
        _seats(found, found.free(each))
    return None


def _totals_by_level(found: Finding, columns: Sequence[Column], size: Floats) -> Bools:
    """The contests that a column shows to be regions: they are few, and hold all votes again."""
    for column in columns:
        if column.is_text and 1 < column.n_values <= evidence.MOST_MARKS:
            n, votes = np.bincount(column.codes), np.bincount(column.codes, size)
            is_level = (abs(votes / votes[n.argmax()] - 1) < _SAME_VOTES) & (2 * n <= n.max())
            if is_level.any():
                values = sorted(set(column.cells[is_level[column.codes]].text()))
                found.exclude[column.title] = values
                found.doubts.append(
                    f"Rows with {listing(values)} in {column.title!r} seem to be totals."
                )
                return is_level[column.codes]
    return np.zeros(len(size), bool)


def _codes(columns: Sequence[Column], n: int) -> Ints:
    return group_ids(np.zeros(n, np.int64), *(column.codes for column in columns))


def _count(columns: Sequence[Column]) -> int:
    return n_groups(*(column.codes for column in columns)) if columns else 1


def _by_time(columns: Sequence[Column]) -> list[Column]:
    """The column with the most years, or better, one that names the elections of those years."""
    dated = [(group_ids(c.years), c) for c in columns if c.years is not None]
    # Years of birth change from each district to the next, and an election's stand in runs.
    dated = [(year, c) for year, c in dated if 0 < year.max() < len(year) / 2]
    dated = [(year, c) for year, c in dated if year.max() < 30 or _runs(year) < len(year) / 2]
    if not dated:
        return []
    year, column = max(dated, key=lambda each: (each[0].max(), -each[1].n_values))
    if year.max() < _FEW_YEARS and not _votes_again(columns, year):
        return []  # such as the dates on which the data were revised
    for other in sorted(columns, key=lambda other: other.n_values):
        pair = group_ids(other.codes, year)
        in_usual_year = group_max(other.codes, np.bincount(pair)[pair]).sum() / len(year)
        is_alike = in_usual_year >= NEARLY_ALL and 2 < other.n_values <= 2 * (year.max() + 1)
        if other.years is None and is_alike and np.bincount(year).max() < len(year) / 2:
            return [other]
    return [column]


def _votes_again(columns: Sequence[Column], year: Ints) -> bool:
    """Whether most names in the finest column of names come again in another year."""
    names = [
        column for column in columns if column.years is None and (column.is_text or column.is_code)
    ]
    return any(c.n_values > year.max() + 1 and varies(c.codes, year).mean() > 0.25 for c in names)


def _runs(codes: Ints) -> int:
    return int(np.count_nonzero(np.diff(codes))) + 1


def _could_name(columns: Sequence[Column], size: Floats, known: Roles) -> list[Column]:
    """The columns that could be a part of a district's name, the likeliest first."""
    named = known.get("district", ())
    found = [
        column
        for column in columns
        if (column.n_values > 1 or column.title in named)
        and (column.is_text or column.is_code or column.title in named)
        and (column.years is None or column.title in named)
        and not _takes_turns(column)
        and column.is_empty.mean() < 0.5
    ]
    if not found:  # numbers that do not grow with the votes may still be ids
        whole = [
            c for c in columns if c.is_whole and not np.isnan(c.numbers).any() and c.n_values > 1
        ]
        found = [
            c for c in whole if not np.ptp(size) or abs(np.corrcoef(c.numbers, size)[0, 1]) < 0.5
        ]
    found.sort(
        key=lambda column: (
            column.title not in named,
            column.is_empty.mean() > 0.01,
            column.cells.test(lambda text: len(text) > _LONGEST_NAME).mean() > 0.5,
            not column.is_text,
            column.cells.means(r"\w?\d[\d ]*").mean() > 0.5,
        )
    )
    return found[:_MOST_KEYS]


def _combinations(keys: Sequence[Column], most: int) -> list[list[Column]]:
    return [list(some) for n in range(1, most + 1) for some in combinations(keys, n)]


def _smallest_key(keys: Sequence[Column], election: list[Column]) -> list[Column]:
    """The fewest columns that tell nearly all contests apart, and of those, the likeliest."""
    options = [(some, _count([*election, *some])) for some in _combinations(keys, 3)]
    enough = NEARLY_ALL * max(n for _, n in options)
    fewest = min(len(some) for some, n in options if n >= enough)
    options = [(some, n) for some, n in options if len(some) == fewest]
    return next(some for some, n in options if n >= _AS_GOOD * max(n for _, n in options))


def _whole_districts(
    keys: Sequence[Column], contest: Ints, person: Ints, votes: Floats, election: list[Column]
) -> list[Column]:
    """If the same people stand in many contests, the columns that name the whole of those."""

    def share_within_one(district: Ints) -> float:
        """Of the votes, those for people who stand in one district only."""
        travels = np.bincount(person, varies(person, district[contest])) > 0
        return float(votes[~travels[person]].sum() / votes.sum())

    n = contest.max() + 1
    if share_within_one(np.arange(n)) > 0.5:
        return []
    options = [(some, _codes([*election, *some], n)) for some in _combinations(keys, 3)]
    options = [(some, codes.max() + 1) for some, codes in options if share_within_one(codes) >= 0.8]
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
    district = _codes(whole, contest.max() + 1)[contest]
    texts = [column for column in columns if column.is_text or column.is_code]
    while len(parts) < 3:
        best = max(texts, key=lambda column: _count([*whole, *parts, column]))
        if _count([*whole, *parts, best]) <= 1.02 * _count([*whole, *parts]):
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


def _with_the_rest(
    found: Finding,
    columns: list[Column],
    keys: list[Column],
    election: list[Column],
    district: list[Column],
) -> list[Column]:
    """Tell apart the contests that still share a name: by a place, or as another kind of race."""
    n = len(columns[0].codes)
    kept = np.ones(n, bool)
    options = [c for c in columns if (c in keys and _is_place(c)) or _is_kind(c)]
    while options:
        name = _codes([*election, *district], n)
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


def _is_place(column: Column) -> bool:
    """Whether a column's values stand in long runs, as states or regions do."""
    return column.n_values > 1 and _runs(column.codes) < len(column.codes) / 2


def _takes_turns(column: Column) -> bool:
    """Whether two or three values keep following each other, as first and second votes do."""
    return 1 < column.n_values <= 3 and _runs(column.codes) > max(
        NEARLY_ALL * len(column.codes), 20
    )


def _is_kind(column: Column) -> bool:
    """Whether a column tells kinds of race apart: by a few rare values, or by taking turns."""
    is_figure = column.is_numeric and not column.cells.means(r"\d?\d?|na").all()
    if is_figure or not 1 < column.n_values <= evidence.MOST_MARKS:
        return False
    frequency = np.bincount(column.codes) / len(column.codes)
    has_rare = 0 < frequency[frequency < _RARE].sum() < _RARE and frequency.max() > 0.5
    return bool(has_rare or _takes_turns(column))


def _by_place(
    found: Finding,
    keys: list[Column],
    election: list[Column],
    district: list[Column],
    party: Labels,
) -> tuple[list[Column], list[Column]]:
    """Split elections by chamber, and by place where one would be too large, or in the US."""
    for column in district if len(district) > 1 else ():
        if column.is_text and name_bodies(column.cells.sorted().names.tolist()):
            election, district = [*election, column], [c for c in district if c is not column]
    n = len(keys[0].codes)
    own = _codes(election, n)
    seats = np.bincount(own[first_rows(_codes([*election, *district], n))])
    is_american = all(party.words().matching(each).any() for each in words.AMERICAN)
    places = [
        c
        for c in keys
        if c.is_text and c not in election and (len(district) > 1 or c not in district)
    ]
    places = [c for c in places if not c.is_empty.any()]
    places = [c for c in places if seats.sum() >= 3 * _count([*election, c]) > 3 * len(seats)]
    if seats.max() > MOST_SEATS:
        fitting = [
            c
            for c in places
            if _is_place(c) and np.bincount(_codes([*election, c], n)).max() <= MOST_SEATS
        ]
        # An election gives each of its districts a name of its own.
        name = max(
            (c for c in keys if not c.cells.means(r".*\d.*").mean() > 0.5),
            key=lambda c: c.n_values,
            default=keys[0],
        )
        places = [c for c in fitting if c in district] or sorted(
            fitting, key=lambda c: (-round(_count([*election, c, name]) / n, 3), c.n_values)
        )
    else:
        places = [
            c for c in places if c in district and is_american
        ]  # each state draws its own map
    if places:
        found.doubts.append(f"Each {places[0].title!r} is taken to have an election of its own.")
        return [places[0], *election], [column for column in district if column is not places[0]]
    if seats.max() > MOST_SEATS:
        found.doubts.append(f"One election has {seats.max():,} districts, which suggests several.")
    elif election and len(district) > 1:
        found.doubts.append(f"Each {district[0].title!r} may have an election of its own.")
    elif election and repeated(_codes([*election, *district], n)).any():
        found.doubts.append(f"The elections may not be those of {election[-1].title!r}.")
    return election, district


def _seats(found: Finding, columns: Sequence[Column]) -> None:
    """A column of ones, twos and threes may be the seats of each district."""
    for column in columns:
        if not column.is_whole or column.is_empty.mean() > 0.1 or column.title in found.exclude:
            continue
        seats = column.numbers[~np.isnan(column.numbers)]
        if seats.min() == 1 < seats.max() <= _MOST_SEATS_IN_ONE and (seats == 1).mean() > 0.2:
            found.take("seats", [column])
            found.doubts.append(f"The column {column.title!r} is taken for each district's seats.")
            return
