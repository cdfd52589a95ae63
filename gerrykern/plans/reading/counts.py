"""Choose and read the columns that count people: the population, the votes and the groups."""

from collections.abc import Mapping, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from gerrykern.plans.graph import Group
from gerrykern.plans.reading.publishers import PrecinctLayout
from gerrykern.results.text.titles import with_role
from gerrykern.support import shell
from gerrykern.support.arrays import Bools, Floats
from gerrykern.support.errors import InputError, listing
from gerrykern.support.text import count
from gerrykern.tables.labels import Labels
from gerrykern.tables.numbers import is_number, read_counts
from gerrykern.tables.options import flag
from gerrykern.tables.sheet import Sheet, columns_named

#: A layout's group is reported, unasked, if it has this share of the whole map.
_NOTABLE_SHARE = 0.04
#: Estimates from surveys may put a few more people in a group than in its base.
_MOST_SHARE = 1.05
#: A column is one of counts, and not of names, if more than this share of its cells are numbers.
_MOSTLY_NUMBERS = 0.5


class People(NamedTuple):
    """The population and the votes. A cell without a number is NaN."""

    #: The columns that were read, as rows. The parties' come last.
    titles: list[str]
    columns: Floats
    parties: list[str]
    votes: Floats  # (parties, precincts)
    population: Floats
    #: Whether the votes stand in for a population, since the file has none.
    are_votes: bool

    @property
    def is_empty(self) -> Bools:
        """Which precincts have no people and no votes."""
        return (self.population == 0) & ~(self.votes > 0).any(axis=0)


def with_dotted(sheet: Sheet, dotted: Mapping[str, str], names: Sequence[str]) -> Sheet:
    """The sheet, with a nested property also under any other name that the caller used for it."""
    parts = (part.strip() for name in names for part in (name, *name.split(",")))
    used = [part for part in parts if part in dotted and part not in sheet.header]
    return sheet.with_columns({part: sheet.column(dotted[part]) for part in used})


def read_people(
    sheet: Sheet,
    population: str,
    parties: list[str],
    layout: PrecinctLayout | None,
    axes: Sequence[str] | None,
    all_parties: list[str],
    notes: list[str],
) -> People:
    """Read the named columns.

    For stations, `axes` are any columns of their positions. A joined table lists `all_parties`.
    """
    parties = list(columns_named(sheet, parties)) or all_parties
    title = _population_title(
        sheet, population, layout, axes is not None or bool(all_parties), notes
    )
    if title is None and not parties:
        raise _no_votes_named(sheet, axes or ())
    titles = parties if title is None else [title, *parties]
    columns = read_columns(sheet, titles, blank_is_zero=False)
    votes = columns[len(titles) - len(parties) :]
    if axes is not None or (layout and layout.omits_zeros):
        votes[:] = read_columns(sheet, parties, blank_is_zero=True)
        _note_blanks(sheet, parties, notes)
    people = votes.sum(axis=0) if title is None else columns[0]
    if title is None and all_parties and parties != all_parties:
        people = read_columns(sheet, all_parties, blank_is_zero=True).sum(axis=0)
    return People(
        titles=titles,
        columns=columns,
        parties=parties,
        votes=votes,
        population=people,
        are_votes=title is None,
    )


def _population_title(
    sheet: Sheet,
    population: str,
    layout: PrecinctLayout | None,
    has_stations: bool,
    notes: list[str],
) -> str | None:
    """The column that districts must share equally. None stands for the sum of the votes."""
    if population != "population" or sheet.matches(population) or not (layout or has_stations):
        return sheet.header[sheet.find(population)]
    advice = f"Name another column with {flag('population')}."
    if layout:
        notes.append(f"Took {layout.population!r} for the population. {advice}")
        return layout.population
    # The electorate that a join added comes before the map's own.
    for title in sorted(with_role(sheet.titles(), "electorate"), key="electorate".__ne__):
        if _holds_numbers(sheet, title):  # in some countries it names the district
            notes.append(f"Took the electorate, {title!r}, for the population. {advice}")
            return title
    notes.append(
        "Found no population and no electorate, so the fair districts get equal numbers of "
        f"votes. That hides any bias from unequal turnout. {advice}"
    )
    return None


def other_populations(
    sheet: Sheet, is_kept: Bools, layout: PrecinctLayout | None
) -> dict[str, Floats] | None:
    """A layout's other counts of the population, in the precincts kept."""
    titles = layout.other_populations if layout and not sheet.matches("population") else ()
    columns = read_columns(sheet, titles, blank_is_zero=True)[:, is_kept]
    is_whole = (columns >= 0).all(axis=1) & columns.any(axis=1)
    return dict(compress(zip(titles, columns, strict=True), np.ravel(is_whole))) or None


def _holds_numbers(sheet: Sheet, title: str) -> bool:
    return bool(is_number(sheet.column(title)).mean() > _MOSTLY_NUMBERS)


def read_columns(sheet: Sheet, titles: Sequence[str], blank_is_zero: bool) -> Floats:
    """Some columns of counts, as rows. A cell without a number is NaN."""
    if not titles:
        return np.empty((0, len(sheet)))
    cells = Labels.stacked([sheet.column(title) for title in titles])
    values = read_counts(cells, None, lambda i: sheet.place(i % len(sheet))).values
    return np.where(cells.is_blank() & blank_is_zero, 0, values).reshape(len(titles), -1)


def _note_blanks(sheet: Sheet, titles: Sequence[str], notes: list[str]) -> None:
    """Say how many blank cells were counted as 0."""
    blanks = {title: int(sheet.column(title).is_blank().sum()) for title in titles}
    if total := sum(blanks.values()):
        where = listing((title for title in titles if blanks[title]), 4)
        notes.append(f"Counted {count(total, 'blank cell')} as 0, in {where}.")


def check_counts(sheet: Sheet, ids: Labels, titles: Sequence[str], values: Floats) -> None:
    """Refuse what is no count."""
    for title, column in zip(titles, values, strict=True):
        if (bad := ~(column >= 0)).any():
            raise InputError(
                f"{sheet.name}: {title!r} is missing, negative or no number for the precincts "
                f"{listing(ids[bad].text())}. Give a count, or 0 for an empty precinct."
            )


def _no_votes_named(sheet: Sheet, taken: Sequence[str]) -> InputError:
    """The error for stations that have neither a population nor any parties."""
    titles = [t for t in sheet.titles() if t not in taken and _holds_numbers(sheet, t)]
    return InputError(
        f"{sheet.name}: has no population, and no votes are named. Give {flag('parties')} those "
        f"of these columns that are parties: {shell.quote(','.join(titles))}."
    )


def read_groups(
    sheet: Sheet,
    ids: Labels,
    is_kept: Bools,
    names: Sequence[str] | None,
    base: str | None,
    layout: PrecinctLayout | None,
    population: Floats,
) -> dict[str, Group]:
    """The groups of these `names`, or else the layout's larger ones, in the precincts kept."""
    known = layout.groups if layout else {}
    wanted: dict[str, tuple[str, ...]] = dict(known) if names is None else {}
    for name in (part.strip() for entry in names or () for part in entry.split(",")):
        if name in known:
            wanted[name] = known[name]
        else:
            wanted |= {
                title: (title, _own_base(sheet, title)) for title in columns_named(sheet, [name])
            }
    groups = {}
    for name, (members, usual_base, *subtracted) in wanted.items():
        base_title = usual_base if base is None else sheet.header[sheet.find(base)]
        titles = [members, *subtracted, *filter(None, [base_title])]
        values = read_columns(sheet, titles, bool(layout and layout.omits_zeros))
        check_counts(sheet, ids, titles, np.where(is_kept, values, 0))
        own = (values[0] - values[1 : 1 + len(subtracted)].sum(axis=0)).clip(0)
        counts = np.column_stack([own, values[-1] if base_title else population])[is_kept]
        n_members, n_base = counts.sum(axis=0)
        if n_members > _MOST_SHARE * n_base:
            raise InputError(
                f"{sheet.name}: the group {name!r} has {n_members:,.0f} people, out of "
                f"{n_base:,.0f}. Name the people of whom it is a share with {flag('group_base')}."
            )
        if names is not None or n_members > _NOTABLE_SHARE * n_base:
            groups[name] = Group(counts, base_title or "the population")
    return groups


def _own_base(sheet: Sheet, title: str) -> str:
    """The total that stands beside a group's column in a known layout, if any does."""
    if "." in title and (total := f"{title.rpartition('.')[0]}.Total") in sheet.header:
        return total
    return "TOTAL_VAP" if title.endswith("_VAP") and "TOTAL_VAP" in sheet.header else ""
