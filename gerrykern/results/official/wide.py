"""The search in a table with a column for each party."""

import re
from collections import Counter
from collections.abc import Iterator

import numpy as np

from gerrykern.results.columns.content import evidence
from gerrykern.results.columns.content.profiles import MOST, Column
from gerrykern.results.official.search import (
    CONFIRMED_BY_SUM,
    MOST_TALLIES,
    Candidate,
    Districts,
    Search,
    sums_by_group,
)
from gerrykern.results.text.titles import TOKEN, cannot_be_party
from gerrykern.support.arrays import Floats

#: So many sets of columns are kept, and a party may have so many columns.
_MOST_SETS, _WIDEST_STRIDE = 6, 4
#: A tally has over this share of the votes, and that varies by less than this share of itself.
_STEADY = 0.1


def wide_candidates(search: Search, districts: Districts) -> Iterator[Candidate]:
    """The sets of parties' columns that give about the right seats in these districts."""
    rows, race = districts.rows, districts.race
    used = {*districts.flags["district"], *districts.flags.get("where", ())}
    counts = [c for c in search.counts if c.title not in used and not c.is_code]
    if len(counts) < 2 or not search.is_whole_race(districts, np.zeros(search.n_rows, np.int64)):
        return
    if not search.may_go_on(len(rows) * len(counts)):
        return
    sums = {c: sums_by_group(c, rows, race) for c in counts}
    counts = [c for c in counts if sums[c].any() and not cannot_be_party(c.title)]
    is_in_parts = len(rows) > 1.5 * (race.max() + 1)
    if is_in_parts:  # figures that repeat from row to row are a district's, in a long table
        counts = [
            c for c in counts if c[rows].is_empty.mean() > MOST or not c[rows].is_constant_in(race)
        ]
    matches: dict[frozenset[Column], tuple[tuple[float, ...], Candidate]] = {}
    families = _families(counts)
    members = list(map(set, families))
    for parties in _sets_of_parties(search, counts, sums, families):
        table = np.array([sums[column] for column in parties])
        if not (table.size and search.may_go_on(table.size)):
            break
        moved = search.moved(table.argmax(axis=0)[table.any(axis=0)])
        if moved > search.slack or (chosen := frozenset(parties)) in matches:
            continue
        totals = np.array([sums[column] for column in sums if column not in chosen])
        search.may_go_on(totals.size)
        is_confirmed, exact = _fit_of_sum(table.sum(axis=0), totals)
        if not is_confirmed and (_has_tally(table) or _lacks_a_sibling(parties, counts)):
            continue
        agreeing = (
            CONFIRMED_BY_SUM * is_confirmed + (exact > 0) / 2 + any(map(chosen.issubset, members))
        )
        if not agreeing and counts.index(parties[-1]) - counts.index(parties[0]) >= len(parties):
            continue  # with no total and no word in common, only neighbours are parties
        flags = districts.flags | {"parties": [column.title for column in parties]}
        # Seats say nothing of the columns that win none, so of equal matches the fullest
        # stands. But of two exact sums, the larger has spoilt ballots in it.
        rank = (moved, -agreeing, -exact, len(parties) if exact else -len(parties))
        matches[chosen] = rank, Candidate(moved, agreeing, flags)

    kept: list[frozenset[Column]] = []
    for chosen in sorted(matches, key=lambda each: matches[each][0]):
        if len(kept) < _MOST_SETS and not any(chosen < each or each < chosen for each in kept):
            kept.append(chosen)
    summing = search.summing(districts, np.zeros_like(race)) if is_in_parts and kept else {}
    for _, candidate in map(matches.__getitem__, kept):
        yield candidate._replace(flags=candidate.flags | summing)


def _sets_of_parties(
    search: Search, counts: list[Column], sums: dict[Column, Floats], families: list[list[Column]]
) -> Iterator[list[Column]]:
    """Columns that could be the parties."""
    if "parties" in search.given:
        yield [column for column in search.named("parties") if column in counts]
        return
    for some in (*families, counts):
        yield from _without_largest(some, sums)
    for each in search.sums:
        if len(addends := [column for column in each.addends if column in counts]) > 1:
            yield addends
    for stride in range(1, _WIDEST_STRIDE + 1):
        for offset in range(stride):
            run = [column for column in counts if column.position % stride == offset]
            # Tallies stand at either end of the parties, and are few.
            for start in range(min(len(run) - 1, 2 * MOST_TALLIES)):
                for stop in range(len(run), max(start + 1, len(run) - MOST_TALLIES), -1):
                    yield run[start:stop]


def _families(counts: list[Column]) -> list[list[Column]]:
    """Group the columns whose titles share a word, or two at either end, or are all numbers."""
    found: dict[object, list[Column]] = {}
    for column in counts:
        tokens = TOKEN.findall(column.title)
        marks = [*tokens, tuple(tokens[:2]), tuple(tokens[-2:])] if len(tokens) > 1 else []
        for mark in dict.fromkeys(marks or [0] * column.title.isdigit()):
            found.setdefault(mark, []).append(column)
    return list(map(list, dict.fromkeys(tuple(each) for each in found.values() if len(each) > 1)))


def _lacks_a_sibling(parties: list[Column], counts: list[Column]) -> bool:
    """Whether the parties take only some of a series of titles, such as list1, list2 and list3."""
    stems = {column: re.sub(r"\d+", "#", column.title) for column in counts}
    taken = Counter(stems[column] for column in parties)
    return any(taken[stem] > 1 and column not in parties for column, stem in stems.items())


def _has_tally(table: Floats) -> bool:
    """Whether some supposed party is a tally: it is alone in most districts, or has a steady share.

    A count of the voters by noon is much the same share everywhere, and no party is.
    """
    table = table[:, table.any(axis=0)]
    share = table / table.sum(axis=0)
    is_steady = (share.std(axis=1) < _STEADY * share.mean(axis=1)) & (share.mean(axis=1) > _STEADY)
    never_leads = np.bincount(table.argmax(axis=0), minlength=len(table)) == 0
    return bool((is_steady & never_leads).any() or (share == 1).mean(axis=1).max() > 0.5)


def _without_largest(columns: list[Column], sums: dict[Column, Floats]) -> Iterator[list[Column]]:
    """Yield the columns, and then drop one at a time for as long as one leads nearly everywhere."""
    for _ in range(min(MOST_TALLIES, len(columns) - 1)):
        yield columns
        wins = np.bincount(np.argmax([sums[column] for column in columns], axis=0))
        if wins.max() < MOST * wins.sum():
            return
        columns = [column for i, column in enumerate(columns) if i != wins.argmax()]


def _fit_of_sum(cast: Floats, totals: Floats) -> tuple[bool, float]:
    """Whether some total is at most a little above the parties' sum in most districts.

    Also the share of the districts in which one is just that sum, if it is in most.
    """
    if not (totals.size and cast.any()):
        return False, 0
    excess = totals[:, cast > 0] / cast[cast > 0] - 1
    near = ((excess >= 0) & (excess < evidence.REJECTED)).mean(axis=1).max()
    exact = (excess == 0).mean(axis=1).max()
    return bool(near >= MOST), float(exact) if exact >= MOST else 0
