"""Spread the votes that have no place over the precincts of the smallest area that is named."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from gerrykern.plans.reading.joining.forms import holds_names
from gerrykern.plans.reading.joining.key import look_up
from gerrykern.plans.reading.joining.stations import Stations
from gerrykern.support.arrays import Bools, Floats, Ints
from gerrykern.tables.join import rows_of
from gerrykern.tables.labels import Labels, group_ids

#: A column of the map names the precincts' postal or early polls if this share of its cells do.
_MOSTLY_POLLS = 0.8


class Areas(NamedTuple):
    """One kind of area. It numbers the area of each station and each row of the map, or has -1."""

    name: str
    of_station: Ints
    of_row: Ints
    #: Whether these precincts were counted as one, so that their own votes cannot be the guide.
    is_one_count: bool = False


class Spread(NamedTuple):
    """The counts of each row of the map, with a column for each party."""

    votes: Floats
    #: The part of `votes` that was spread.
    spread: Floats
    electorate: Floats
    #: The votes that were spread over each kind of area.
    by_area: dict[str, float]
    #: The stations that no area was found for.
    is_lost: Bools


def spread_votes(stations: Stations, votes: Floats, is_kept: Bools, district: Ints) -> Spread:
    """Put the `votes` (stations, parties) of some stations on a map whose rows have a `district`.

    Each party's votes go where its other votes are, in whole numbers, and within its district.
    """
    row, n_rows = stations.row, len(district)
    electorate = np.zeros(len(stations)) if stations.electorate is None else stations.electorate
    counted_as_one = list(_counted_as_one(stations))
    has_own_row = (row >= 0) & (counted_as_one[0].of_station < 0)
    stays = has_own_row & np.all([areas.of_station < 0 for areas in counted_as_one], axis=0)
    placed = _sums(row[stays], votes[stays], n_rows)
    people = np.bincount(row[has_own_row], electorate[has_own_row], n_rows).astype(float)

    is_waiting = is_kept & ~stays
    kinds = [*counted_as_one, *_named_by_the_map(stations), *_named_by_the_results(stations)]
    if stations.has_districts:
        whole = Areas("their district", np.zeros(len(stations), int), np.zeros(n_rows, int))
        kinds.insert(len(counted_as_one), whole)
    kinds = [_within_districts(areas, stations.district.codes, district) for areas in kinds]
    sizes = np.array([_sizes(areas) for areas in kinds])
    smallest, is_lost = sizes.argmin(axis=0), is_waiting & np.isinf(sizes.min(axis=0))
    total = placed.copy()
    by_area: dict[str, float] = {}
    for i in np.argsort([_usual(own) for own in sizes], kind="stable"):
        areas, chosen = kinds[i], is_waiting & ~is_lost & (smallest == i)
        if not chosen.any():
            continue
        rows = np.flatnonzero(np.isin(areas.of_row, areas.of_station[chosen]))
        area, n_areas = areas.of_row[rows], areas.of_row.max() + 1
        guides = [people[rows]] if areas.is_one_count else [total[rows].sum(axis=1), people[rows]]
        amounts = _sums(areas.of_station[chosen], votes[chosen], n_areas)
        for party in np.flatnonzero(amounts.any(axis=0)):
            own = [] if areas.is_one_count else [total[rows, party]]
            total[rows, party] += _shared_out(amounts[:, party], area, [*own, *guides])
        moving = chosen & ~has_own_row
        electors = np.bincount(areas.of_station[moving], electorate[moving], n_areas)
        people[rows] += _shared_out(electors.astype(float), area, guides[::-1])
        by_area[areas.name] = by_area.get(areas.name, 0) + float(amounts.sum())
    return Spread(total, total - placed, people, by_area, is_lost)


def _sums(group: Ints, values: Floats, n_groups: int) -> Floats:
    return np.column_stack([np.bincount(group, column, n_groups) for column in values.T]).astype(
        float
    )


def _shared_out(amounts: Floats, area: Ints, guides: list[Floats]) -> Floats:
    """Share each area's amount among its rows, by the first guide that is not all 0, or evenly.

    Running sums are rounded, so the shares are whole numbers that add up to the amount.

    >>> _shared_out(np.array([10.0]), np.zeros(3, int), [np.array([1.0, 1.0, 1.0])]).tolist()
    [3.0, 4.0, 3.0]
    """
    weight = np.ones(len(area))
    for guide in reversed(guides):
        weight = np.where(np.bincount(area, guide)[area] > 0, guide, weight)
    running = pd.Series(weight).groupby(area).cumsum()
    done = (running / running.groupby(area).transform("max")).to_numpy()
    so_far = np.where(
        done == 1, amounts[area], np.minimum(np.rint(done * amounts[area]), amounts[area])
    )
    return so_far - pd.Series(so_far).groupby(area).shift(fill_value=0).to_numpy()


def _within_districts(areas: Areas, of_station: Ints, of_row: Ints) -> Areas:
    area, district = np.r_[areas.of_station, areas.of_row], np.r_[of_station, of_row]
    ids = np.where((area < 0) | (district < 0), -1, group_ids(area + 1, district + 1))
    return areas._replace(of_station=ids[: len(of_station)], of_row=ids[len(of_station) :])


def _sizes(areas: Areas) -> Floats:
    """The number of precincts in each station's area, which is infinite if it has none."""
    n = np.bincount(areas.of_row + 1, minlength=areas.of_station.max() + 2)[areas.of_station + 1]
    return np.where((areas.of_station < 0) | (n == 0), np.inf, 0 if areas.is_one_count else n)


def _usual(sizes: Floats) -> float:
    return float(np.median(known)) if len(known := sizes[np.isfinite(sizes)]) else np.inf


def _counted_as_one(stations: Stations) -> Iterator[Areas]:
    """Find precincts that were counted as one: those that share a key, and then merged polls."""
    row, first = stations.row, stations.first_of_key
    is_shared = (row >= 0) & (np.bincount(first + 1, minlength=len(first) + 1)[row + 1] > 1)
    yield Areas("the precincts that share their key", np.where(is_shared, row, -1), first, True)
    for column in stations.described.values():
        is_merged = ~column.is_blank()
        if not is_merged.any() or stations.cast[is_merged].any():
            continue  # a poll that points to another has no votes of its own
        for i in range(len(stations.keys)):
            host = look_up([*stations.keys[:i], column, *stations.keys[i + 1 :]], stations.keys)
            is_found = (host >= 0) & (row >= 0) & (row[host] >= 0) & (row[host] != row)
            if 2 * np.count_nonzero(host >= 0) > is_merged.sum() and is_found.any():
                of_row = np.full(len(first), -1)
                of_row[row[is_found]] = row[host[is_found]]
                of_row[row[host[is_found]]] = row[host[is_found]]
                is_host = np.isin(np.arange(len(row)), host[is_found])
                yield Areas(
                    "the polls merged with theirs", np.where(is_host, row, -1), of_row, True
                )


def _named_by_the_map(stations: Stations) -> Iterator[Areas]:
    """Find areas in the map's columns that name each precinct's postal or early poll."""
    places, is_unplaced = stations.places, stations.row < 0
    unplaced = [key[is_unplaced] for key in stations.keys]
    is_joined = np.isin(stations.first_of_key, stations.row[~is_unplaced])
    for form in places.forms if is_unplaced.any() else ():
        column = places.read(form)
        for i, key in enumerate(unplaced):
            if not (rows_of(column.names, key) >= 0).any():
                continue
            keys = [*stations.map_keys[:i], column, *stations.map_keys[i + 1 :]]
            names_poll = look_up(keys, unplaced)[is_joined & ~column.is_blank()] >= 0
            if len(names_poll) and names_poll.mean() >= _MOSTLY_POLLS:
                of_station = np.where(is_unplaced, look_up(stations.keys, keys), -1)
                yield Areas(
                    f"the precincts that name them in {form}", of_station, look_up(keys, keys)
                )


def _named_by_the_results(stations: Stations) -> Iterator[Areas]:
    """Find areas in the results: values that lie together, or the starts of codes like 7/2/15."""
    row, is_placed = stations.row, stations.row >= 0
    columns = {str(form): column for form, column in stations.described.items()}
    coded = {title for ours, _ in stations.pairs for title in ours.titles}
    for form, column in stations.described.items():
        if form.titles[0] in coded and not holds_names(column):
            starts = [name.rpartition(" ")[0] for name in column.names]
            columns[f"start of {form}"] = Labels.merged(column.codes, starts)
    for name, column in columns.items():
        area = np.where(column.is_blank(), -1, column.codes)
        if not np.isin(area[~is_placed], area[is_placed & (area >= 0)]).any():
            continue
        if stations.names_areas(column, within_districts=True):
            of_row = np.full(len(stations.first_of_key), -1)
            of_row[row[is_placed]] = area[is_placed]
            yield Areas(f"the precincts with the same {name.replace('the ', '', 1)}", area, of_row)
