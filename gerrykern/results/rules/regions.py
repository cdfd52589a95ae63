"""Totals over districts that no label gives away: regions, and the whole country.

Such a total looks like a district in which every party has the sum of some other districts. Trying
every subset would find chance matches and take for ever, so only the places where files put a
total's parts are tried: a run of neighbours, the districts that share a cell, or all the rest.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from gerrykern.results.rows.reading import Rows, SheetReading
from gerrykern.results.rules.totals import sums_of, vote_checksum
from gerrykern.support.arrays import Bools, Floats, Ints
from gerrykern.support.groups import first_rows, group_max
from gerrykern.tables.labels import group_ids
from gerrykern.tables.notes import Count

#: A district may well be the sum of two others by chance.
_LEAST_PARTS = 3
#: The tiers of totals that a file may have, such as county, region and nation.
_TIERS = (1, 2, 3)
#: A match is beyond doubt at these odds against its happening by chance anywhere in an election.
_LONG_ODDS = 1e4
#: A total of two parts of like size is 1.5 times the mean of all three. Other totals are more.
_LEAST_TOTAL_SIZE = 1.5
#: Where totals cover this share of an election's districts, giving totals is the file's practice.
_MOSTLY_COVERED = 0.6
#: A run of a total's parts is sought within so many districts of it.
_FARTHEST_PART = 1500
#: An election's number, shifted by this much, leaves room below it for any district's votes.
_VOTE_BITS = 40


class _Districts(NamedTuple):
    """Districts in the file's order, with their codes in each column that has no role."""

    race: Ints
    checksum: Ints
    size: Ints  # in votes
    columns: list[Ints]

    def some(self, which: Ints | slice) -> "_Districts":
        return _Districts(
            race=self.race[which],
            checksum=self.checksum[which],
            size=self.size[which],
            columns=[column[which] for column in self.columns],
        )


def drop_district_totals(rows: Rows, reading: SheetReading) -> Rows:
    """Drop each "district" in which every party has the sum of some other districts."""
    is_total, may_be_total = _find_totals(rows, reading)
    if may_be_total.any():
        kind = "Kept {} whose votes are the sum of others'"
        remedy = "If one is a total, --exclude it"
        reading.warn_of_races(rows, may_be_total[rows.race], kind, remedy=remedy)
    if not is_total.any():
        return rows
    dropped = is_total[rows.race]
    kind = "Dropped {n} of totals, each the sum of all the others or of some, that looked like {}"
    reading.name_races(rows, dropped, kind, n=Count(len(np.unique(rows.source[dropped])), "row"))
    return rows[~dropped]


def _find_totals(rows: Rows, reading: SheetReading) -> tuple[Bools, Bools]:
    """Mark the races that are surely totals, and those that only may be."""
    if not np.isfinite(rows.votes.sum()):
        rows = rows.replace(votes=np.nan_to_num(rows.votes))
    districts, election_code = _by_election(rows, reading)
    sure, unsure = np.zeros((2, rows.race.max() + 1), bool)
    if len(election_code) <= _LEAST_PARTS:
        return sure, unsure
    # Sizes are quick to compare, so each party's votes are looked at only where those add up.
    suspect = np.flatnonzero(np.isin(election_code, _suspect_elections(districts, election_code)))
    if not len(suspect):
        return sure, unsure
    districts = districts.some(suspect)
    election_code = election_code[suspect]
    rows = rows[np.isin(rows.race, districts.race, kind="table")]
    checksum = vote_checksum(rows.votes, rows.party.codes, rows.race)
    log_odds = _log_odds(rows)
    districts = districts._replace(checksum=checksum[districts.race])
    for code in _suspect_elections(districts, election_code):
        own = districts.some(slice(*election_code.searchsorted([code, code + 1])))
        sure[own.race], unsure[own.race] = _totals_with_parts(own, log_odds[own.race])
        rest = own.some(np.flatnonzero(~sure[own.race]))
        largest, is_certain = _largest_as_totals(rest, log_odds[rest.race])
        if is_certain:
            sure[rest.race[largest]] = True
        else:
            unsure[rest.race[largest]] = True
    return sure, unsure & ~sure


def _by_election(rows: Rows, reading: SheetReading) -> tuple[_Districts, Ints]:
    """Sort the districts that have votes by election, and return them with their elections' codes.

    Their sizes stand in for their checksums, which are made only if the sizes add up.
    """
    size = np.rint(rows.by_race(rows.votes)).astype(np.int64)
    first = first_rows(rows.race)
    race = np.flatnonzero(size > 0)
    election_code = rows.election.codes[first[race]]
    if (np.diff(election_code) < 0).any():
        order = np.argsort(election_code, kind="stable")
        race, election_code = race[order], election_code[order]
    spare = [] if reading.layout.exact else reading.spare_titles()
    columns = [reading.sheet.column(title).codes[rows.source[first[race]]] for title in spare]
    return _Districts(race, checksum=size[race], size=size[race], columns=columns), election_code


def _log_odds(rows: Rows) -> Floats:
    """For each district, the logarithm of the odds against matching each party's votes by chance.

    It is 0 where one label has all the votes, and low where they are round numbers.
    """
    ticket = group_ids(rows.race, rows.party.codes)
    votes = np.rint(np.bincount(ticket, rows.votes)).astype(np.int64).clip(0)
    race, rounded_to = rows.race[first_rows(ticket)], np.zeros(rows.race.max() + 1, np.int64)
    np.gcd.at(rounded_to, race, votes)
    possible_values = (votes / rounded_to[race].clip(1)).clip(1)
    log_odds = np.bincount(race, np.log(possible_values) + 1e-9)  # above 0 for any real contest
    return np.where(np.bincount(race, votes > 0) > 1, log_odds, 0.0)


def _suspect_elections(districts: _Districts, election_code: Ints) -> Ints:
    """The codes of the elections that may hold a total, found for all elections at once."""
    bounds = np.r_[np.flatnonzero(np.diff(election_code, prepend=-1)), len(election_code)]
    election = np.arange(len(bounds) - 1).repeat(np.diff(bounds))
    found = (
        _sums_of_neighbours(districts, election, bounds),
        _largest_sums(districts, election, bounds),
    )
    return np.unique(election_code[np.concatenate(found)])


def _sums_of_neighbours(districts: _Districts, election: Ints, bounds: Ints) -> Ints:
    """Find districts that are the sum of all the others, of a run, or of those that share a cell.

    Election i has the districts from ``bounds[i]`` up to ``bounds[i + 1]``.
    """
    _, checksum, size, columns = districts
    large = np.flatnonzero(size >= 2 * np.minimum.reduceat(size, bounds[:-1])[election])
    size_before, checksum_before = np.r_[0, size.cumsum()], np.r_[0, checksum.cumsum()]
    is_sum = 2 * checksum[large] == np.diff(checksum_before[bounds])[election[large]]
    runs = (  # each by one of its ends, and the way in which it goes from there
        (large, -1),
        (large + 1, 1),
        (bounds[election[large]], 1),
        (bounds[election[large] + 1], -1),
    )
    for near, way in runs:
        far = size_before.searchsorted(size_before[near] + way * size[large]).clip(max=len(size))
        matches = checksum_before[far] == checksum_before[near] + way * checksum[large]
        is_sum |= matches & (abs(far - near) > 1)
    offset = election << _VOTE_BITS  # so that a sum matches only within its own election
    for column in columns:
        group = group_ids(election, column)
        sums = (sums_of(checksum, group) + offset[first_rows(group)])[np.bincount(group) > 1]
        for times in (1, 2):  # a total that is in its own group doubles that group's sum
            is_sum |= pd.Series(times * checksum[large] + offset[large]).isin(sums).to_numpy()
    return large[is_sum]


def _largest_sums(districts: _Districts, election: Ints, bounds: Ints) -> Ints:
    """Find districts that, with all larger ones, add up to the rest once or several times."""
    _, checksum, size, _ = districts
    mean_size = np.add.reduceat(size, bounds[:-1]) / np.diff(bounds)
    is_uneven = np.maximum.reduceat(size, bounds[:-1]) >= _LEAST_TOTAL_SIZE * mean_size
    some = np.flatnonzero(is_uneven[election])
    clipped_size = size[some].clip(max=2 ** (_VOTE_BITS - 1))
    some = some[np.argsort((election[some] << _VOTE_BITS) - clipped_size)]
    running, own = checksum[some].cumsum(), election[some]
    before_election = (running - checksum[some])[own.searchsorted(own)]
    whole = np.add.reduceat(checksum, bounds[:-1])[own]
    smaller = whole - (running - before_election)
    return some[np.any([smaller * (tiers + 1) == whole for tiers in _TIERS], axis=0)]


def _largest_as_totals(districts: _Districts, log_odds: Floats) -> tuple[Ints, bool]:
    """Find the largest districts that add up to the rest, and say whether that is beyond chance."""
    order = np.argsort(-districts.size, kind="stable")
    n = len(log_odds)
    whole = districts.checksum.sum()
    smaller = whole - districts.checksum[order].cumsum()
    for tiers in reversed(_TIERS):
        for n_totals in (np.flatnonzero(smaller * (tiers + 1) == whole) + 1).tolist():
            totals, parts = order[:n_totals], order[n_totals:]
            has_enough_parts = len(parts) >= max(_LEAST_PARTS, 2 * n_totals / (tiers + 1) + 1)
            if not (has_enough_parts and log_odds[totals].all()):
                continue
            if log_odds[totals].min() > np.log(_LONG_ODDS * n):
                return totals, True
            if len(set(districts.checksum[parts].tolist())) > 2:  # copies add up too easily
                return totals, tiers > 1
    return order[:0], False


def _totals_with_parts(districts: _Districts, log_odds: Floats) -> tuple[Bools, Bools]:
    """Mark an election's districts that are surely totals of known parts, and those that may be."""
    n = len(log_odds)
    parts_of = _find_parts(districts, log_odds > 0)
    is_sum, is_covered, is_in_lowest_total, sure, unsure = np.zeros((5, n), bool)
    if not parts_of:
        return sure, unsure
    for total, parts in parts_of.items():
        is_in_lowest_total[parts] |= not is_covered[parts].any()
        is_sum[total] = is_covered[parts] = True

    # A region of one district has a total that repeats it, and spoils the sums above it.
    is_explained = is_sum | is_in_lowest_total | (log_odds == 0)
    if len(copies := _totals_of_one_district(districts.checksum, is_explained, parts_of)):
        rest = np.delete(np.arange(n), copies)
        sure[rest], unsure[rest] = _totals_with_parts(districts.some(rest), log_odds[rest])
        sure[copies] = sure.any()
        return sure, unsure

    is_practice = len(parts_of) > 1 and is_covered[~is_sum].mean() >= _MOSTLY_COVERED
    for total, parts in parts_of.items():
        covers_all = len(parts) == n - len(parts_of) >= _LEAST_PARTS
        parts_differ = len(set(districts.checksum[parts].tolist())) > 1
        is_lone_pair = len(parts_of) == 1 and len(parts) < _LEAST_PARTS
        # Each of n districts has about n runs that it could match.
        is_beyond_chance = log_odds[total] > np.log(_LONG_ODDS * n * n) and not is_lone_pair
        is_beside_parts = abs(parts - total).min() == 1
        sure[total] = covers_all or (is_practice and parts_differ) or is_beyond_chance
        unsure[total] = not sure[total] and parts_differ and is_beside_parts
    return sure, unsure


def _find_parts(districts: _Districts, is_contest: Bools) -> dict[int, Ints]:
    """The districts that each total adds up. Small totals go first, so that parts are real."""
    _, checksum, size, columns = districts
    parts_of: dict[int, Ints] = {}
    is_kept = np.ones(len(size), bool)
    groups = _Groups(checksum, [np.zeros_like(size), *columns])
    order = np.argsort(size, kind="stable")
    for i in order[(is_contest & (size >= 2 * size.min()))[order]].tolist():
        first = max(i - _FARTHEST_PART, 0)
        near = first + np.flatnonzero(is_kept[first : i + _FARTHEST_PART])
        size_before = np.r_[0, size[near].cumsum()]
        checksum_before = np.r_[0, checksum[near].cumsum()]
        stop = size_before.searchsorted(size_before + size[i]).clip(max=len(near))
        is_run = checksum_before[stop] - checksum_before == checksum[i]
        is_run &= stop - np.arange(len(stop)) > 1
        matches = [near[start : stop[start]] for start in np.flatnonzero(is_run)]

        once, twice = (checksum[[i, i]] * [1, 2]).tolist()  # an array, since it may wrap around
        matches += [g for g in groups.with_sum(twice, is_kept) if len(g) > 2 and i in g]
        matches += [g for g in groups.with_sum(once, is_kept) if len(g) > 1 and i not in g]
        if matches:
            nearest = min(matches, key=lambda parts: abs(parts - i).min())
            parts_of[i], is_kept[i] = nearest[nearest != i], False
            groups.take_out(i)
    return parts_of


class _Groups:
    """The districts that share a cell in some column, found by the sum of their checksums."""

    def __init__(self, checksum: Ints, columns: list[Ints]) -> None:
        self.checksum = checksum
        #: For each column and each district, a number that no other column's groups have.
        self.ids = np.array([group_ids(c) + i * len(c) for i, c in enumerate(columns)])
        ids = self.ids.ravel()
        self.sums = sums_of(np.tile(checksum, len(columns)), ids)
        self.order = np.argsort(ids, kind="stable")
        self.bounds = np.r_[0, np.bincount(ids).cumsum()]
        self.by_sum: defaultdict[int, set[int]] = defaultdict(set)
        for group in np.flatnonzero(np.diff(self.bounds) > 1).tolist():
            self.by_sum[int(self.sums[group])].add(group)

    def with_sum(self, wanted: int, is_kept: Bools) -> Iterator[Ints]:
        for group in sorted(self.by_sum.get(wanted, ()), reverse=True):
            members = self.order[self.bounds[group] : self.bounds[group + 1]] % len(is_kept)
            yield members[is_kept[members]]

    def take_out(self, district: int) -> None:
        own = self.ids[:, district]
        for group in own.tolist():
            self.by_sum[int(self.sums[group])].discard(group)
        self.sums[own] -= self.checksum[district]
        for group in own.tolist():
            self.by_sum[int(self.sums[group])].add(group)


def _totals_of_one_district(checksum: Ints, is_explained: Bools, parts_of: dict[int, Ints]) -> Ints:
    """Find totals that copy one district. Of the two, the total stands where other totals do."""
    smallest = min(parts_of, key=lambda total: len(parts_of[total]))
    way = 1 if smallest > parts_of[smallest][0] else -1  # totals come after their parts, or before
    loose = np.flatnonzero(~is_explained)
    ids = np.unique(checksum[loose], return_inverse=True)[1]
    pairs = np.flatnonzero(np.bincount(ids) == 2)
    return (way * group_max(ids, way * loose)).astype(np.int64)[pairs]
