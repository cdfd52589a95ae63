"""Find the columns by which the results and the map name the same polling stations."""

from collections.abc import Callable, Iterator, Sequence
from itertools import permutations, product
from typing import Any, NamedTuple

import numpy as np

from gerrykern.plans.reading.joining.forms import Form, forms_of, holds_names, joint_forms
from gerrykern.plans.reading.joining.places import Places
from gerrykern.plans.reading.repeats import OF_THE_FEATURE
from gerrykern.support.arrays import Bools, Ints
from gerrykern.support.errors import InputError, listing
from gerrykern.support.groups import repeated
from gerrykern.tables.join import rows_of
from gerrykern.tables.labels import Labels, group_ids
from gerrykern.tables.options import FILE_NAME, as_list, flag, flag_with
from gerrykern.tables.sheet import Sheet
from gerrykern.tables.spelling import header_key

#: A key has up to so many pairs of columns, and so many of the best are tried with one more.
_LONGEST_KEY, _BEST_EXTENDED = 4, 6
#: Columns may be a pair if this share of the different values of one are in the other.
_LEAST_IN_COMMON = 0.3
#: A key must match this share of the stations, or of the map's precincts if those are fewer.
_LEAST_MATCHED = 0.5
#: With this share matched, no longer key or joint code is sought.
_NEARLY_ALL = 0.98
#: A key is in doubt if another matches the first share of as many stations, and puts more than the
#: second share of them elsewhere.
_RIVAL, _MOST_DIFFERING = 0.8, 0.05
#: Joint codes are sought among a table's first so many columns, in about so many rows.
_JOINT_COLUMNS, _JOINT_ROWS = 10, 200

#: A form of the results, and that of the map which it is compared with.
Pair = tuple[Form, Form]


class Key(NamedTuple):
    """A way to join. `rows` has, for each station, the map's first row with its key, or -1."""

    pairs: tuple[Pair, ...]
    rows: Ints
    n_matched: int
    #: Which of the stations have a key that is in several rows of the map.
    is_ambiguous: Bools

    def __str__(self) -> str:
        return " and ".join(f"{ours} to {theirs}" for ours, theirs in self.pairs)

    @property
    def as_flag(self) -> str:
        """The flag that asks for it."""
        return flag_with(
            "on", *(f"{'+'.join(a.titles)}={'+'.join(b.titles)}" for a, b in self.pairs)
        )

    @property
    def has_same_titles(self) -> bool:
        """Whether both files call its columns alike."""
        return all(header_key(str(ours)) == header_key(str(theirs)) for ours, theirs in self.pairs)


def look_up(wanted: Sequence[Labels], keys: Sequence[Labels]) -> Ints:
    """As `rows_of`, for a key of several columns."""
    return _combined([_codes(ours, theirs) for ours, theirs in zip(wanted, keys, strict=True)])


def _codes(ours: Labels, theirs: Labels) -> tuple[Ints, Ints]:
    """Both columns as numbers that are equal where the texts are."""
    return rows_of(ours, theirs), rows_of(theirs, theirs)


def _combined(codes: Sequence[tuple[Ints, Ints]]) -> Ints:
    n = len(codes[0][0])
    both = np.array([np.r_[pair] for pair in codes])
    ids = group_ids(*(both + 1))
    first_row = np.full(ids.max() + 1, -1)
    first_row[ids[n:][::-1]] = np.arange(len(ids) - n)[::-1]
    return np.where((both[:, :n] >= 0).all(axis=0), first_row[ids[:n]], -1)


class KeySearch:
    """The search among some `titles` of the results, in `rows` that are one for each station."""

    def __init__(self, results: Sheet, rows: Ints, titles: list[str], places: Places) -> None:
        self.results, self.rows, self.titles, self.places = results, rows, titles, places
        self.possible = min(len(rows), len(places))
        self.ours: dict[Form, Labels] = {}
        self.codes: dict[Pair, tuple[Ints, Ints]] = {}

    def named(self, on: list[tuple[list[str], list[str]]]) -> Key:
        """The key of the columns that a caller named, in the forms that match best."""
        choices = (product(_named(self.results, a), _named(self.places.sheet, b)) for a, b in on)
        return self._enough(max(map(self._key, product(*choices)), key=lambda key: key.n_matched))

    def best(self, is_plausible: Callable[[Ints], bool]) -> Key:
        """The key that matches most stations. `is_plausible` judges the rows that a key gives."""
        ours = list(forms_of(self.results, self.titles))
        theirs = self.places.forms
        pairs = list(filter(self._may_be_paired, product(ours, theirs)))
        keys = self._extended([self._key((pair,)) for pair in pairs], pairs)
        if not keys or not self._is_whole(keys[0]):
            joint = [self._key((pair,)) for pair in self._joint_pairs(ours, theirs)]
            keys = _best_first(keys + self._extended(joint, pairs))
        best = self._enough(keys[0] if keys else None)
        near = [key for key in keys if key.n_matched >= _RIVAL * best.n_matched]
        for is_better in (
            lambda key: is_plausible(key.rows),
            lambda key: not any(map(self._counts_rows, key.pairs)),
            lambda key: key.has_same_titles,
        ):
            if any(_differences(key, near[0]) for key in near):
                near = list(filter(is_better, near)) or near
        if rivals := [key for key in near if _differences(key, near[0])]:
            raise self._in_doubt(near[0], rivals[0])
        return near[0]

    def _is_whole(self, key: Key) -> bool:
        return key.n_matched >= _NEARLY_ALL * self.possible

    def _read(self, pair: Pair) -> tuple[Labels, Labels]:
        ours, theirs = pair
        if ours not in self.ours:
            self.ours[ours] = ours.read(self.results, self.rows)
        return self.ours[ours], self.places.read(theirs)

    def _may_be_paired(self, pair: Pair) -> bool:
        ours, theirs = (form.titles[0] for form in pair)
        if OF_THE_FEATURE.fullmatch(theirs) and theirs not in (ours, FILE_NAME):
            return False  # a mapping program's numbers match others only by chance
        fewer, more = sorted((column.names for column in self._read(pair)), key=len)
        common = np.count_nonzero(rows_of(fewer, more) >= 0)
        return bool(common and common >= _LEAST_IN_COMMON * len(fewer) and len(more) > 1)

    def _key(self, pairs: tuple[Pair, ...]) -> Key:
        for pair in set(pairs) - self.codes.keys():
            self.codes[pair] = _codes(*self._read(pair))
        rows = _combined([self.codes[pair] for pair in pairs])
        on_map = group_ids(*(self.codes[pair][1] + 1 for pair in pairs))
        return Key(
            pairs, rows, len(np.unique(rows[rows >= 0])), repeated(on_map)[rows] & (rows >= 0)
        )

    def _extended(self, keys: list[Key], pairs: list[Pair]) -> list[Key]:
        """Add columns to some keys while that matches more stations. Return all, best first."""
        found = latest = _best_first(keys)
        for _ in range(_LONGEST_KEY - 1):
            if not latest or (self._is_whole(found[0]) and not found[0].is_ambiguous.any()):
                break
            longer = {}
            for key, pair in product(latest[:_BEST_EXTENDED], pairs):
                is_new = all(
                    a.titles != b.titles
                    for own in key.pairs
                    for a, b in zip(own, pair, strict=True)
                )
                if is_new and (more := self._key((*key.pairs, pair))).n_matched > key.n_matched:
                    longer[frozenset(more.pairs)] = more
            latest = _best_first(list(longer.values()))
            found = _best_first(found + latest)
        return found

    def _joint_pairs(self, ours: list[Form], theirs: list[Form]) -> Iterator[Pair]:
        """Find two columns of either file that together make a code of the other file."""
        sheet, all_rows = self.places.sheet, np.arange(len(self.places))
        on_map = {form: self.places.read(form) for form in theirs}
        yield from _likely_joint(self.results, self.titles, self.rows, on_map)
        in_results = {form: self.ours[form] for form in ours if form in self.ours}
        for one, other in _likely_joint(sheet, sheet.titles(), all_rows, in_results):
            yield other, one

    def _counts_rows(self, pair: Pair) -> bool:
        """Whether a column only numbers its file's rows, and so matches any such by chance."""
        for column in self._read(pair):
            if len(column.names) == len(column) and column.at(0) in ("0", "1"):
                numbers = np.arange(len(column)) + int(column.at(0))
                if (column.text() == numbers.astype(str)).all():
                    return True
        return False

    def _enough(self, key: Key | None) -> Key:
        if key and key.n_matched >= _LEAST_MATCHED * self.possible:
            return key
        best = f" The best, {key}, matches {key.n_matched:,}." if key else ""
        raise InputError(
            f"{self.results.name}: found no key that matches half of its {len(self.rows):,} "
            f"stations, or of the {len(self.places):,} in {self.places.sheet.name}.{best} Check "
            f"that both are of one place and one election, and name the key with {flag('on')}, as "
            f"in --on RESULTS_COLUMN=MAP_COLUMN. The results have {listing(self.titles, 15)}, and "
            f"the map has {listing(self.places.sheet.titles(), 15)}."
        )

    def _in_doubt(self, one: Key, other: Key) -> InputError:
        by_names = [key for key in (one, other) if holds_names(self._read(key.pairs[0])[0])]
        advice = f"Choose with {one.as_flag} or {other.as_flag}."
        if len(by_names) == 1:
            advice = (
                "The codes may have been given to other places between the dates of the two files. "
                f"Use a map of this election, or join by name with {by_names[0].as_flag}."
            )
        return InputError(
            f"{self.results.name}: can be joined to {self.places.sheet.name} in two ways, which "
            f"disagree on {_differences(one, other):,} stations. Joining {one} matches "
            f"{one.n_matched:,}, and joining {other} matches {other.n_matched:,}. {advice}"
        )


def _best_first(keys: list[Key]) -> list[Key]:
    return sorted(keys, key=lambda key: (-key.n_matched, len(key.pairs), not key.has_same_titles))


def _differences(one: Key, other: Key) -> int:
    """Count the places on which two keys disagree. Very few count as none."""
    both = (one.rows >= 0) & (other.rows >= 0) & ~one.is_ambiguous & ~other.is_ambiguous
    n_differing = len(np.unique(one.rows[both & (one.rows != other.rows)]))
    return n_differing if n_differing > _MOST_DIFFERING * len(np.unique(one.rows[both])) else 0


def _likely_joint(
    sheet: Sheet, titles: list[str], rows: Ints, others: dict[Form, Labels]
) -> Iterator[Pair]:
    some = rows[:: len(rows) // _JOINT_ROWS + 1]
    codes = {form: set(column.names) for form, column in others.items()}
    for first, second in permutations(titles[:_JOINT_COLUMNS], 2):
        for form in joint_forms(sheet, first, second):
            seen = set(form.read(sheet, some).names)
            for other, known in codes.items():
                if len(seen & known) > _LEAST_IN_COMMON * len(some):
                    yield form, other


def _named(sheet: Sheet, titles: list[str]) -> list[Form]:
    return list(joint_forms(sheet, *titles) if len(titles) == 2 else forms_of(sheet, titles))


def columns_on(on: Any, results: Sheet, places: Sheet) -> list[tuple[list[str], list[str]]]:
    """The columns of the results and of the map in each pair that a caller named.

    A pair that names no column of the map says that the map has none like that of the results.
    """
    entries = [f"{a}={b}" for a, b in on.items()] if isinstance(on, dict) else as_list(on)
    found = []
    for pair in (part.strip() for entry in entries for part in str(entry).split(",")):
        ours, has_both, theirs = (part.strip() for part in pair.partition("="))
        theirs = theirs if has_both else ours
        if theirs and not results.matches(ours) and results.matches(theirs):
            ours, theirs = theirs, ours
        found.append((_titles(results, ours), _titles(places, theirs) if theirs else []))
    return found


def _titles(sheet: Sheet, name: str) -> list[str]:
    names = [name] if name in sheet.header else name.split("+", 1)
    return [sheet.header[sheet.find(each.strip())] for each in names]
