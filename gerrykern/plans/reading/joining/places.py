"""The map's side of a join: its rows, where they lie, and which lie near each other."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from gerrykern.plans.coordinates import on_a_plane
from gerrykern.plans.reading.joining.forms import Form, forms_of, may_name_places
from gerrykern.support.arrays import Bools, Floats, Ints
from gerrykern.tables.labels import Labels, group_ids
from gerrykern.tables.sheet import Sheet

#: So many of each place's nearest others show whether a column's values lie together.
_NEIGHBOURS = 4


@dataclass
class Places:
    """A map's table, and a point for each of its rows, which is NaN where it has none."""

    sheet: Sheet
    points: Floats
    are_stations: bool
    _read: dict[Form, Labels] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.sheet)

    def read(self, form: Form) -> Labels:
        """A form's text in every row."""
        if form not in self._read:
            self._read[form] = form.read(self.sheet)
        return self._read[form]

    @cached_property
    def forms(self) -> list[Form]:
        """The forms in which the map's columns may name places."""
        titles = [t for t in self.sheet.titles() if may_name_places(self.sheet.column(t))]
        return list(forms_of(self.sheet, titles))

    @cached_property
    def has_point(self) -> Bools:
        """Which rows have a place. If no row has a position, the edges place them all."""
        has_point = ~np.isnan(self.points[:, 0])
        return has_point if has_point.any() else ~has_point


class Neighbourhood:
    """Each placed station's nearest other stations, given their `rows` of the map."""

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
