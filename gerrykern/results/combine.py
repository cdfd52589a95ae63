"""Several sets of results as one."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from gerrykern.results import dropped as dropped_seats
from gerrykern.results.filters import each_filter, filter_values
from gerrykern.results.options import Options
from gerrykern.results.rules.parties import Alias, alias_lookup
from gerrykern.results.table import Results
from gerrykern.results.text.merging import one_spelling, spelt_as
from gerrykern.results.text.vocabulary import YEAR
from gerrykern.support.arrays import Bools, Ints
from gerrykern.support.errors import InputError, listing
from gerrykern.support.groups import varies
from gerrykern.tables.labels import Labels, group_ids
from gerrykern.tables.notes import facts_of, note, of_file, reworded, warning
from gerrykern.tables.options import flag
from gerrykern.tables.origin import origin_of_call


def combine(parts: list[tuple[str, Results]], notes: list[str]) -> Results:
    """Put named `parts` together. They may hold different elections, or different districts."""
    if len(parts) == 1:
        only = parts[0][1]
        only.notes += notes
        return only
    names, sets = zip(*parts, strict=True)
    notes = [of_file(name, text) for name, part in parts for text in part.notes] + notes
    election = one_spelling(Labels.stacked([part._election for part in sets]), "election", notes)
    district = Labels.stacked([part._district for part in sets])
    party = Labels.stacked([part._party for part in sets])
    file = np.arange(len(sets)).repeat([len(part._votes) for part in sets])
    race = group_ids(election.codes, district.codes)
    _refuse_shared_districts(names, file, race, election, district)
    if (split := varies(election.codes, file)).any():
        notes.append(_sharing_note(names, file, election, split))
        party = one_spelling(party, "party", notes, lambda: race)
    votes = np.concatenate([part._votes for part in sets])
    won = np.concatenate([part._won for part in sets])
    layouts = [layout for part in sets for layout in part.layouts]
    electorate = None
    if any(part._electorate is not None for part in sets):
        electorate = np.concatenate(
            [p._votes * np.nan if p._electorate is None else p._electorate for p in sets]
        )
    dropped = dropped_seats.together([each for part in sets for each in part._dropped])
    dropped["election"] = spelt_as(dropped["election"], election)
    dropped["party"] = spelt_as(dropped["party"], party)
    dates = {name: each for part in sets for name, each in part._years.items()}
    origin = origin_of_call("gk.read_results", [part._origin for part in sets], {})
    systems = {name: why for part in sets for name, why in part._other_systems.items()}
    systems = dict(
        zip(spelt_as(pd.Series(list(systems), dtype=str), election), systems.values(), strict=True)
    )
    return Results(
        election=election,
        district=district,
        party=party,
        votes=votes,
        won=won,
        notes=notes,
        layouts=layouts,
        dropped=[dropped],
        electorate=electorate,
        years=dates,
        origin=origin,
        other_systems=systems,
    )


def _refuse_shared_districts(
    names: Sequence[str], file: Ints, race: Ints, election: Labels, district: Labels
) -> None:
    if (twice := varies(race, file)).any():
        row = twice.argmax()
        raise InputError(
            f"{names[file[row]]}: district {district.at(row)!r} of {election.at(row)!r} is also in "
            f"{names[file[(race == race[row]).argmax()]]}. Give each file once, or add the column "
            f"that tells them apart to {flag('election')}. If each file has a part of the "
            "district, such as one county's, put them together as one file."
        )


def _sharing_note(names: Sequence[str], file: Ints, election: Labels, split: Bools) -> str:
    """Say which elections are `split` over several files, and warn if those may be of two years."""
    shared = election[split].sorted().names
    kind = "Put together the elections that several files share: {shared}"
    sharing = np.unique(file[np.isin(election.codes, election.codes[split])])
    if not (years := _differing_years([names[i] for i in sharing])):
        return note(kind, shared=listing(shared, 4))
    return warning(
        kind + ". The files' paths suggest different years ({years})",
        shared=listing(shared, 4),
        years=", ".join(years),
        remedy=f"If so, give each file a column of its year, and add that to {flag('election')}",
        elections=frozenset(shared),
    )


def for_contested_seats(options: Options, earlier: list[Results]) -> Options:
    """Take out of the filters any values that only dropped seats have, as no row has them."""

    def left(title: str, values: object) -> list[str]:
        column = str(title).casefold()
        wanted = filter_values(values)
        if column not in ("election", "district", "party"):
            return wanted
        dropped = {cell.casefold() for results in earlier for cell in results.dropped[column]}
        kept = {cell.casefold() for results in earlier for cell in results.table[column].unique()}
        return [value for value in wanted if value.casefold() not in dropped - kept]

    if not earlier:
        return options
    where = {title: left(title, values) or values for title, values in options.where.items()}
    exclude = {title: left(title, values) for title, values in options.exclude.items()}
    return replace(options, where=where, exclude={t: v for t, v in exclude.items() if v})


def carry_over(
    earlier: Results, results: Results, options: Options, aliases: list[Alias], unused: set[Alias]
) -> None:
    """Copy to `results` the dropped seats, years and systems of their `earlier` source."""
    results._dropped.append(_still_dropped(earlier.dropped, results, options, aliases, unused))
    results._years = {**results._years, **earlier._years}
    results._other_systems = {**results._other_systems, **earlier._other_systems}


def _still_dropped(
    dropped: pd.DataFrame,
    results: Results,
    options: Options,
    aliases: list[Alias],
    unused: set[Alias],
) -> pd.DataFrame:
    """The dropped seats of earlier results, under the filters and aliases that made `results`."""
    keep = dropped["election"].isin(results._election.names)
    for title, values, wanted in each_filter(options):
        if (column := str(title).casefold()) in ("district", "party"):
            cells = dropped[column].str.casefold()
            listed = cells.isin([value.casefold() for value in filter_values(values)])
            keep &= (listed == wanted) | (cells == "")
    dropped = dropped[keep]
    lookup = alias_lookup(aliases)
    found = list(map(lookup, dropped["party"], dropped["election"], dropped["district"]))
    unused.difference_update(found)
    names = [a.party if a else old for a, old in zip(found, dropped["party"], strict=True)]
    return dropped.assign(party=spelt_as(pd.Series(names, dropped.index, str), results._party))


def _differing_years(paths: list[str]) -> list[str]:
    """The years that only some of the paths hold, if there are two or more."""
    found = [set(YEAR.findall(path)) for path in paths]
    years = sorted(set.union(*found) - set.intersection(*found))
    return years if len(years) > 1 else []


def under_name(results: Results, name: str) -> Results:
    """The one election in `results`, called `name`."""
    if len(old := results._election.names) > 1:
        raise InputError(
            f"{flag('name')} names a single election, but the results hold {len(old):,}: "
            f"{listing(old, 4)}. Choose one with {flag('where')}, or leave the name out."
        )
    dropped = results.dropped
    dropped = dropped[dropped["election"] == old[0]].assign(election=name)
    election = Labels.constant(name, len(results._votes))
    years = {name: results._years[old[0]]} if old[0] in results._years else {}
    systems = {name: results._other_systems[old[0]]} if old[0] in results._other_systems else {}
    notes = [
        reworded(text, elections=frozenset([name])) if facts_of(text).elections else text
        for text in results.notes
    ]
    return Results(
        election=election,
        district=results._district,
        party=results._party,
        votes=results._votes,
        won=results._won,
        notes=notes,
        layouts=results.layouts,
        dropped=[dropped],
        electorate=results._electorate,
        years=years,
        origin=results._origin.through("gk.read_results", name=name),
        other_systems=systems,
    )
