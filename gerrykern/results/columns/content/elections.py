"""Find the columns that tell a table's elections apart. Each row here is one contest."""

from collections.abc import Sequence

import numpy as np

from gerrykern.results.columns.content.finding import Finding
from gerrykern.results.columns.content.profiles import (
    NEARLY_ALL,
    Column,
    combined,
    n_combined,
    n_runs,
)
from gerrykern.results.text import vocabulary as words
from gerrykern.results.text.chambers import are_names_of_bodies
from gerrykern.support.arrays import Ints
from gerrykern.support.groups import first_rows, group_max, repeated, varies
from gerrykern.tables.labels import Labels, group_ids

#: No chamber has more single-seat districts than this. The House of Commons has 650.
MOST_SEATS = 700
#: Up to this many years may be the dates on which data were revised, unless districts vote again.
_FEW_YEARS = 3
#: More years than this, in no order, are the winners' years of birth.
_MANY_YEARS = 30
#: A place with fewer districts than this, on average, holds no election of its own.
_FEWEST_SEATS = 3
#: Districts vote again if more than this share of the rows have a name that is in several years.
_OFTEN_AGAIN = 0.25


def by_time(columns: Sequence[Column]) -> list[Column]:
    """Find the column that tells elections apart in time, by their names or else their years."""
    years = {column: group_ids(column.years) for column in columns if column.years is not None}
    n_years = {column: int(year.max()) + 1 for column, year in years.items()}
    dated = [
        column
        for column, year in years.items()
        if 1 < n_years[column] <= len(year) / 2
        and (n_years[column] <= _MANY_YEARS or n_runs(year) < len(year) / 2)
    ]
    if not dated:
        return []
    best = max(dated, key=lambda column: (n_years[column], -column.n_values))
    year = years[best]
    others = [column for column in columns if column.years is None]
    if n_years[best] <= _FEW_YEARS and not any(_comes_again(column, year) for column in others):
        return []
    if np.bincount(year).max() < len(year) / 2:  # or else any column would go with the year
        for other in sorted(others, key=lambda column: column.n_values):
            pair = group_ids(other.codes, year)
            in_usual_year = group_max(other.codes, np.bincount(pair)[pair]).sum() / len(year)
            if in_usual_year >= NEARLY_ALL and 2 < other.n_values <= 2 * n_years[best]:
                return [other]
    return [best]


def _comes_again(column: Column, year: Ints) -> bool:
    """Whether a column has names, over a quarter of which come up in more than one year."""
    has_names = (column.is_text or column.is_code) and column.n_values > year.max() + 1
    return bool(has_names and varies(column.codes, year).mean() > _OFTEN_AGAIN)


def by_place(
    found: Finding,
    keys: list[Column],
    election: list[Column],
    district: list[Column],
    party: Labels,
) -> tuple[list[Column], list[Column]]:
    """Split elections by chamber, and by place where one would be too large, or in the US.

    Return the columns of the election and of the district. `keys` are all that could be names.
    """
    for column in district if len(district) > 1 else ():
        if column.is_text and are_names_of_bodies(column.cells.sorted().names.tolist()):
            election = [*election, column]
            district = [c for c in district if c is not column]
    n = len(keys[0].codes)
    name = combined([*election, *district], n)
    seats = np.bincount(combined(election, n)[first_rows(name)])
    places = [
        column
        for column in keys
        if column.is_text
        and not column.is_empty.any()
        and column not in election
        and [column] != district
        and len(seats) < n_combined([*election, column]) <= seats.sum() / _FEWEST_SEATS
    ]
    if seats.max() > MOST_SEATS:
        places = _places_of_elections(places, keys, election, district)
    elif all(party.words().matching(each).any() for each in words.AMERICAN):
        places = [column for column in places if column in district]  # each state draws its map
    else:
        places = []
    if places:
        found.doubts.append(f"Each {places[0].title!r} is taken to have an election of its own.")
        return [places[0], *election], [column for column in district if column is not places[0]]
    if seats.max() > MOST_SEATS:
        found.doubts.append(f"One election has {seats.max():,} districts, which suggests several.")
    elif election and len(district) > 1:
        found.doubts.append(f"Each {district[0].title!r} may have an election of its own.")
    elif election and repeated(name).any():
        found.doubts.append(f"The elections may not be those of {election[-1].title!r}.")
    return election, district


def _places_of_elections(
    places: list[Column], keys: list[Column], election: list[Column], district: list[Column]
) -> list[Column]:
    """Rank the columns of places that could each hold one election, the likeliest first.

    The best is the widest kind of place within which no district's name repeats.
    """
    n = len(keys[0].codes)
    places = [column for column in places if column.stands_in_runs]
    places = [c for c in places if np.bincount(combined([*election, c], n)).max() <= MOST_SEATS]
    if in_district := [column for column in places if column in district]:
        return in_district
    names = [column for column in keys if column.cells.means(r".*\d.*").mean() <= 0.5]
    name = max(names, key=lambda column: column.n_values, default=keys[0])
    return sorted(
        places, key=lambda c: (-round(n_combined([*election, c, name]) / n, 3), c.n_values)
    )
