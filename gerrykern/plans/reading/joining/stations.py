"""The stations of some results, each with its votes, its district and its row of the map."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gerrykern.plans.coordinates import on_a_plane
from gerrykern.plans.reading.joining.forms import Form, forms_of
from gerrykern.plans.reading.joining.key import Pair, look_up
from gerrykern.results.publishers.layout import CHECKS, Layout
from gerrykern.results.stations import StationRows
from gerrykern.support.arrays import Bools, Floats, Ints
from gerrykern.support.errors import listing
from gerrykern.support.groups import first_rows, varies
from gerrykern.tables.labels import Labels, group_ids
from gerrykern.tables.sheet import Sheet

#: So many of each place's nearest others show whether a column's values lie together.
_NEIGHBOURS = 4
#: A column names areas if its values have this `togetherness`.
_LEAST_TOGETHERNESS = 0.5
#: A column describes stations if it differs within no more than this share of their rows.
_FEW_ROWS = 0.01


@dataclass
class Places:
    """A map's table, and a point for each of its rows, which is NaN where it has none."""

    sheet: Sheet
    points: Floats
    are_stations: bool

    def __len__(self) -> int:
        return len(self.sheet)

    @cached_property
    def has_point(self) -> Bools:
        """Which rows have a place. In a graph without any positions, its edges give all one."""
        has_point = ~np.isnan(self.points[:, 0])
        return has_point if has_point.any() else ~has_point


class Neighbourhood:
    """The nearest others of the stations that have a place, given their `rows` of the map."""

    def __init__(self, places: Places, rows: Ints) -> None:
        from scipy.spatial import KDTree

        rows, first = np.unique(rows, return_index=True)
        is_known = (rows >= 0) & ~np.isnan(places.points[rows, 0])
        self.stations: Ints = first[is_known]
        self.nearest: Ints = np.empty((len(self.stations), 0), np.int64)
        if len(self.stations) > _NEIGHBOURS:
            points = on_a_plane(places.points[rows[is_known]])
            self.nearest = KDTree(points).query(points, _NEIGHBOURS + 1)[1][:, 1:]

    def togetherness(self, codes: Ints, within: Ints | None = None) -> float:
        """How far near stations share their codes: 0 if only by chance, 1 if always, or NaN.

        Chance is reckoned `within` some groups, such as districts. A code of -1 is a blank.
        """
        codes = codes[self.stations]
        group = np.zeros_like(codes) if within is None else within[self.stations]
        is_counted = codes >= 0
        if within is not None and is_counted.any():  # a value that most have is no area
            is_counted &= codes != np.bincount(codes[is_counted]).argmax()
        if not (is_beside := (group[self.nearest] == group[:, None]) & is_counted[:, None]).any():
            return np.nan
        both = group_ids(group, codes + 1)
        chances = (np.bincount(both)[both] - 1) / (np.bincount(group)[group] - 1).clip(1)
        chance = chances[is_counted].mean()
        shared = np.mean((codes[self.nearest] == codes[:, None])[is_beside])
        return float((shared - chance) / (1 - chance)) if chance < 1 else np.nan


def describing_titles(sheet: Sheet, layout: Layout) -> list[str]:
    """The columns that may say where a station is: all but those of people and of counts."""
    roles = ("party", "candidate", "votes", "parties", "winner", "seats", "electorate", *CHECKS)
    taken = {title for role in roles for title in getattr(layout, role)}
    return [title for title in sheet.titles() if title not in taken]


class Stations:
    """One entry for each station in each district that it serves."""

    def __init__(self, read: StationRows, pairs: tuple[Pair, ...], places: Places) -> None:
        self.sheet, self.pairs, self.places, self.layout = read.sheet, pairs, places, read.layout
        district = read.district or Labels.constant("", len(read.source))
        self.has_districts = read.district is not None
        keys = [ours.read(self.sheet, read.source) for ours, _ in pairs]
        self.map_keys = [theirs.read(places.sheet) for _, theirs in pairs]
        station = group_ids(district.codes, *(key.codes for key in keys))
        has_key = ~np.any([key.is_blank() for key in keys], axis=0)
        titles = []
        for title in describing_titles(self.sheet, read.layout):
            codes = self.sheet.column(title).codes[read.source]
            if (varies(station, codes) & has_key).mean() <= _FEW_ROWS:
                titles.append(title)
        if not has_key.all():  # rows without a key are told apart by what else they say
            others = self.sheet.key(titles).codes[read.source]
            station = group_ids(station, np.where(has_key, 0, others + 1))
        #: The station of each of the reader's rows.
        self.of_line: Ints = station
        first = first_rows(station)
        self.source: Ints = read.source[first]
        self.district = district[first]
        self.keys = [key[first] for key in keys]
        self.cast: Floats = np.bincount(station, read.votes).astype(float)
        self.electorate = None if read.electorate is None else np.bincount(station, read.electorate)
        #: What the columns that describe stations say of each.
        self.described: dict[Form, Labels] = {
            form: form.read(self.sheet, self.source) for form in forms_of(self.sheet, titles)
        }
        #: For each row of the map, the first that has its key.
        self.first_of_key = look_up(self.map_keys, self.map_keys)
        #: Each station's row of the map, or -1 if it has no place.
        self.row = self._rows()

    def __len__(self) -> int:
        return len(self.source)

    def _rows(self) -> Ints:
        row = look_up(self.keys, self.map_keys)
        # A poll that was split for its size, as 84A and 84B, is on the map as 84.
        stems = [
            Labels.merged(key.codes, [_without_letter(name) for name in key.names])
            for key in self.keys
        ]
        if not self.places.are_stations and (row < 0).any():
            row = np.where(row < 0, look_up(stems, self.map_keys), row)
        return np.where(self.places.has_point[row], row, -1)

    @cached_property
    def neighbourhood(self) -> Neighbourhood:
        """That of the stations that have a place when it is first wanted."""
        return Neighbourhood(self.places, self.row)

    def names_areas(self, column: Labels, *, within_districts: bool) -> bool:
        """Whether the stations that share a value lie together, as those of a town do."""
        within = self.district.codes if within_districts else None
        codes = np.where(column.is_blank(), -1, column.codes)
        return self.neighbourhood.togetherness(codes, within) >= _LEAST_TOGETHERNESS

    def name(self, which: Bools) -> str:
        """Some stations as the results call them, for a message. The largest come first."""
        chosen = np.flatnonzero(which)
        chosen = chosen[np.argsort(-self.cast[chosen], kind="stable")]
        titles = list(dict.fromkeys(title for ours, _ in self.pairs for title in ours.titles))
        names = self.sheet.key(titles)[self.source[chosen]].text()
        return listing(dict.fromkeys(name or "(blank)" for name in names), 4)

    def share_of_votes(self, which: Bools) -> float:
        """The share of all the votes that some stations have."""
        return float(self.cast[which].sum() / max(self.cast.sum(), 1))


def _without_letter(key: str) -> str:
    stem, _, letter = key.rpartition(" ")
    return stem if len(letter) == 1 and letter.isalpha() and stem[-1:].isdigit() else key
