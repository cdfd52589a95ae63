"""The stations of some results, each with its votes, its district and its row of the map."""

from functools import cached_property

import numpy as np

from gerrykern.plans.reading.joining.forms import Form, forms_of, may_name_places
from gerrykern.plans.reading.joining.key import Pair, look_up
from gerrykern.plans.reading.joining.places import Neighbourhood, Places
from gerrykern.results.publishers.layout import CHECKS, Layout
from gerrykern.results.stations import StationRows
from gerrykern.support.arrays import Bools, Floats, Ints
from gerrykern.support.errors import listing
from gerrykern.support.groups import first_rows, varies
from gerrykern.tables.labels import Labels, group_ids
from gerrykern.tables.sheet import Sheet

#: A column names areas if its values have this `togetherness`.
_LEAST_TOGETHERNESS = 0.5
#: A column describes stations if it differs within no more than this share of their rows.
_FEW_ROWS = 0.01


def describing_titles(sheet: Sheet, layout: Layout) -> list[str]:
    """The columns that may say where a station is: all but those of people and of counts."""
    roles = ("party", "candidate", "votes", "parties", "winner", "seats", "electorate", *CHECKS)
    taken = {title for role in roles for title in getattr(layout, role)}
    return [t for t in sheet.titles() if t not in taken and may_name_places(sheet.column(t))]


class Stations:
    """One entry for each station in each district that it serves."""

    def __init__(self, read: StationRows, pairs: tuple[Pair, ...], places: Places) -> None:
        self.sheet, self.pairs, self.places, self.layout = read.sheet, pairs, places, read.layout
        district = read.district or Labels.constant("", len(read.source))
        self.has_districts = read.district is not None
        keys = [ours.read(self.sheet, read.source) for ours, _ in pairs]
        self.map_keys = [places.read(theirs) for _, theirs in pairs]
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
        """The neighbours among the stations that have a place when this is first called."""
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
