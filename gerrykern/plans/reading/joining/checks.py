"""Hold a join against all else that both files say: names, districts, electorates and geography."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from gerrykern.plans.reading.joining.forms import Form, holds_names
from gerrykern.plans.reading.joining.places import Neighbourhood
from gerrykern.plans.reading.joining.stations import Stations
from gerrykern.results.text.titles import with_role
from gerrykern.support.arrays import Bools, Ints
from gerrykern.support.errors import InputError
from gerrykern.support.text import count
from gerrykern.tables.join import rows_of
from gerrykern.tables.labels import Labels
from gerrykern.tables.notes import warning
from gerrykern.tables.numbers import read_figures
from gerrykern.tables.options import flag, flag_with
from gerrykern.tables.spelling import header_key

#: Two columns name the same things if this share of the stations have a value that is in both.
_SAME_THINGS = 0.5
#: Numbers do so only if they are districts, and each column has this share of the other's.
_SAME_NUMBERS = 0.8
#: A join stops if a greater share of the stations than this contradict it.
_MOST_WRONG = 0.1
#: The same for names that are written differently, which are compared by their words.
_MOST_WITHOUT_A_WORD = 0.3
#: A column with fewer names, other than the districts', may hold kinds and not places.
_FEWEST_NAMES = 5
#: Two counts of one electorate, even of different years, have this correlation of their ranks.
_LEAST_CORRELATION = 0.7
#: If the first share of the electorates are equal, the others may differ by only the second.
_OFTEN_EQUAL, _MOST_DRIFT = 0.25, 0.1
#: Districts are scattered if their `togetherness` is under this, among so many stations or more.
_LEAST_TOGETHERNESS, _FEWEST_STATIONS = 0.15, 40
_DISTRICT_TITLE = re.compile(r"dist|ward|constit|division|riding|electorate|kreis|circ", re.I)


class _Comparison(NamedTuple):
    """Two columns that say the same thing, and the joined stations at which they differ."""

    ours: Form
    theirs: Form
    n_compared: int
    is_wrong: Bools
    limit: float = _MOST_WRONG
    #: Whether they name single stations, and so can vouch for the key.
    are_names: bool = False

    @property
    def share_wrong(self) -> float:
        return float(self.is_wrong.sum() / max(self.n_compared, 1))


def are_scattered(joined: Neighbourhood, district: Ints) -> bool:
    """Whether a join strews each district's stations over the map."""
    is_enough = len(joined.stations) >= max(
        _FEWEST_STATIONS, 4 * len(np.unique(district[joined.stations]))
    )
    return is_enough and joined.togetherness(district) < _LEAST_TOGETHERNESS


def check_join(stations: Stations, key: str, unchecked: set[str], notes: list[str]) -> None:
    """Stop at a wrong join. A few stations whose names show other places lose their place."""
    sheet = stations.places.sheet
    joined = np.flatnonzero(stations.row >= 0)
    on_map = {form: stations.places.read(form) for form in stations.places.forms}
    in_key = {ours for ours, _ in stations.pairs}
    found = [
        _best_comparison(stations, joined, ours, on_map)
        for ours in stations.described
        if ours not in in_key and ours.titles[0] not in unchecked
    ]
    compared = [each for each in found if each]
    if not unchecked.intersection(stations.layout.electorate):
        compared += _of_electorates(stations, joined)
    are_names = (_are_names(key[joined]) for key in stations.keys)
    is_vouched = any(are_names) or any(c.are_names and c.share_wrong <= c.limit for c in compared)
    agreeing = []
    for each in compared:
        is_wrong = np.isin(np.arange(len(stations)), joined[each.is_wrong])
        if not is_wrong.any():
            agreeing.append(str(each.ours))
        elif each.share_wrong > each.limit and (each.are_names or not is_vouched):
            raise _wrong_join(stations, each, is_wrong, key)
        elif each.are_names and each.limit == _MOST_WRONG:
            stations.row[is_wrong] = -1
            kind = "Gave no place to {n} whose key leads to a place of another name"
            n, detail = count(is_wrong.sum(), "station"), f": {stations.name(is_wrong)}"
            notes.append(warning(kind, n=n, detail=detail))
        else:
            kind = "{ours} differs from the map's {theirs} at {n}, where the results were followed"
            n, detail = count(is_wrong.sum(), "station"), f": {stations.name(is_wrong)}"
            notes.append(warning(kind, ours=each.ours, theirs=each.theirs, n=n, detail=detail))
    if stations.has_districts and are_scattered(stations.neighbourhood, stations.district.codes):
        raise InputError(
            f"{stations.sheet.name}: joining {key} strews each district's stations over all of "
            f"{sheet.name}, so the join is wrong. Name the right key with {flag('on')}, and check "
            f"{flag('district')}."
        )
    if agreeing:
        notes.append(f"Checked the join against {', '.join(agreeing)}, on which the files agree.")
    elif not compared and not is_vouched:
        notes.append(
            "The files share no other names, districts or electorates by which to check the key. "
            "Make sure that the map is of this election, since codes are sometimes reused."
        )


def _are_names(column: Labels) -> bool:
    return holds_names(column) and 2 * len(np.unique(column.codes)) > len(column)


def _best_comparison(
    stations: Stations, joined: Ints, ours: Form, on_map: dict[Form, Labels]
) -> _Comparison | None:
    """Compare a column of the results with the map's column that is most like it, if any is."""
    cells = stations.described[ours][joined].sorted()
    is_district = stations.has_districts and ours.titles[0] in stations.layout.district
    has_words, are_names = holds_names(cells), _are_names(cells)
    if len(cells.names) < 2 or not (
        is_district or (has_words and len(cells.names) >= _FEWEST_NAMES)
    ):
        return None
    found = []
    for theirs, column in on_map.items():
        own = column[stations.row[joined]]
        is_known = (rows_of(cells, column) >= 0) & ~own.is_blank()
        titles = [header_key(form.titles[0]) for form in (ours, theirs)]
        if has_words:
            is_same = is_known.mean() >= _SAME_THINGS
        else:
            numbers = set(cells.names), set(own.sorted().names)
            is_same = len(set.intersection(*numbers)) >= _SAME_NUMBERS * max(map(len, numbers))
            is_same &= titles[0] == titles[1] or bool(_DISTRICT_TITLE.search(titles[1]))
        if is_same:
            is_wrong = is_known & (cells.text() != own.text())
            found.append(_Comparison(ours, theirs, is_known.sum(), is_wrong, are_names=are_names))
        elif (
            are_names
            and _are_names(own)
            and (len(set(titles)) == 1 or all("name" in t for t in titles))
        ):
            pairs = zip(cells.text(), own.text(), strict=True)
            is_wrong = np.array(
                [bool(a and b) and set(a.split()).isdisjoint(b.split()) for a, b in pairs]
            )
            found.append(
                _Comparison(ours, theirs, len(cells), is_wrong, _MOST_WITHOUT_A_WORD, True)
            )
    return min(found, key=lambda each: (each.limit, each.share_wrong), default=None)


def _of_electorates(stations: Stations, joined: Ints) -> list[_Comparison]:
    sheet, row = stations.places.sheet, stations.row[joined]
    if stations.electorate is None:
        return []
    ours = np.bincount(row, stations.electorate[joined])[row]
    found = []
    for title in {*with_role(sheet.titles(), "electorate"), *stations.layout.electorate} & set(
        sheet.titles()
    ):
        theirs = read_figures(sheet.column(title), None)[row]
        is_known = (ours > 0) & (theirs > 0)
        if is_known.mean() < _SAME_THINGS or not (
            np.ptp(ours[is_known]) and np.ptp(theirs[is_known])
        ):
            continue
        ratio = np.where(is_known, theirs, 1) / np.where(is_known, ours, 1)
        is_wrong = np.zeros(len(row), bool)
        if np.mean(ratio[is_known] == 1) >= _OFTEN_EQUAL:
            is_wrong = abs(ratio - 1) > _MOST_DRIFT
        ranks = [pd.Series(each[is_known]).rank() for each in (ours, theirs)]
        if np.corrcoef(ranks)[0, 1] < _LEAST_CORRELATION:
            is_wrong = ratio != 1
        forms = Form(stations.layout.electorate[:1]), Form((title,))
        found.append(_Comparison(*forms, is_known.sum(), is_wrong))
    return sorted(found, key=lambda each: each.share_wrong)[:1]


def _wrong_join(stations: Stations, found: _Comparison, is_wrong: Bools, key: str) -> InputError:
    station, places = is_wrong.argmax(), stations.places.sheet
    (title,), (map_title,) = found.ours.titles, found.theirs.titles
    ours = stations.sheet.column(title).at(stations.source[station])
    theirs = places.column(map_title).at(stations.row[station])
    advice = f"Use a map of this election, or name another key with {flag('on')}."
    if found.are_names:
        by_name = flag_with("on", f"{title}={map_title}")
        advice = f"Use a map of this election, or join by name with {by_name}."
    return InputError(
        f"{stations.sheet.place(stations.source[station])}: has {ours!r} in {title!r}, and its "
        f"place in {places.name} has {theirs!r} in {map_title!r}. They disagree at "
        f"{is_wrong.sum():,} of {found.n_compared:,} stations, so joining {key} is wrong: codes "
        f"are sometimes given to other places. {advice} If the two columns mean different things, "
        f"add {flag_with('on', f'{title}=')}."
    )
