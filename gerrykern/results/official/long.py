"""The search in a table with a row for each candidate."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from gerrykern.results.checks.tallies import find_tallies
from gerrykern.results.columns.content import evidence
from gerrykern.results.columns.content.profiles import NEARLY_ALL, Column, n_groups
from gerrykern.results.official.search import (
    MOST_TALLIES,
    Candidate,
    Districts,
    Search,
    sums_by_group,
)
from gerrykern.results.text import vocabulary as words
from gerrykern.results.text.titles import has_role
from gerrykern.support.arrays import Floats, Ints
from gerrykern.support.groups import first_rows, group_max, repeated, varies
from gerrykern.tables.labels import Labels, group_ids
from gerrykern.tables.spelling import header_key

#: This share of the candidates have votes, and a usual winner has at least so many.
_LEAST_COUNTED, _FEWEST_VOTES = 0.3, 20
#: So many columns are tried as shares and totals.
_MOST_CHECKS = 40


def long_candidates(search: Search, districts: Districts) -> Iterator[Candidate]:
    """The columns of party and votes that give about the right seats in these districts."""
    rows, race = districts.rows, districts.race
    if len(rows) < 1.5 * race.max():
        return
    for party in search.named("party") or search.labels:
        if not search.may_go_on(len(rows)):
            return
        cells = party.cells[rows]
        ticket = group_ids(race, cells.codes)
        first = first_rows(ticket)
        if len(first) < 1.5 * race.max() or 2 * n_groups(cells.codes) > len(first):
            continue
        if party is districts.chooser or not search.is_whole_race(districts, party.codes):
            continue
        is_alone = cells.means(words.INDEPENDENT)
        is_in_parts = repeated(ticket)[~is_alone].sum() > 0.5 * np.count_nonzero(~is_alone)
        if not is_in_parts:
            ticket = first = np.arange(len(rows))
        may_win = ~cells.means(words.NOT_A_CANDIDATE)[first]
        for column in search.named("votes") or search.counts:
            is_used = column is party or column.title in districts.flags["district"]
            if is_used or not search.may_go_on(4 * len(rows)):
                continue
            votes = sums_by_group(column, rows, ticket) * may_win
            usual_winner = np.median(group_max(race[first], votes))
            if (votes > 0).mean() < _LEAST_COUNTED or usual_winner < _FEWEST_VOTES:
                continue
            for labels, is_proven, moved in _without_tallies(
                search, race[first], cells[first], votes
            ):
                flags = districts.flags | {"party": [party.title], "votes": [column.title]}
                if labels:
                    flags["exclude"] = {party.title: labels}
                if is_in_parts:
                    flags |= search.summing(districts, cells.codes)
                flags |= _people(search, districts, party, is_in_parts=is_in_parts)
                agreeing = is_proven + _agreement(search, column, districts)
                yield Candidate(moved, agreeing, flags)


class _Exclusion(NamedTuple):
    """Labels to leave out, because their rows seem to be totals."""

    labels: list[str]
    is_proven: bool  # whether a sum shows that they are
    moved: float  # the seats that then differ from the official ones


def _without_tallies(
    search: Search, race: Ints, party: Labels, votes: Floats
) -> Iterator[_Exclusion]:
    """Find the sets of labels, perhaps empty, without which the seats are about right."""

    def leaders(labels: list[str]) -> Ints:
        kept = votes * ~party.test(set(labels).__contains__) if labels else votes
        return party.codes[evidence.leaders(race, kept)]

    def moved(leading: Ints) -> float:
        return search.moved(leading[~party.words().matching(words.INDEPENDENT)[leading]])

    dropped: list[str] = []
    for _ in range(MOST_TALLIES):
        leading = leaders(dropped)
        if not 0 < len(leading) <= 1.5 * (race.max() + 1):
            return  # all are tied, as on a figure of the whole district
        if moved(leading) <= search.slack:
            yield _Exclusion(dropped, False, moved(leading))
        if (wins := np.bincount(leading)).max() < NEARLY_ALL * len(leading):
            return
        for tally in () if dropped else find_tallies(race, party, votes):
            if (rest := moved(leaders(tally.outside))) <= search.slack:
                yield _Exclusion(tally.outside, True, rest)
                return
        dropped = [*dropped, party.names[wins.argmax()]]


def _people(
    search: Search, districts: Districts, party: Column, *, is_in_parts: bool
) -> dict[str, Any]:
    """The column of names, which keeps independents apart when parts are added up."""
    rows = districts.rows
    if is_in_parts and "candidate" not in search.given:
        n_tickets = n_groups(districts.race, party.codes[rows])
        for column in search.keys:
            n_people = n_groups(districts.race, party.codes[rows], column.codes[rows])
            is_name = column.is_text and n_groups(column.codes[rows]) > n_tickets / 2
            is_name &= bool(varies(districts.race, column.codes[rows]).any())
            if is_name and n_people < 2 * n_tickets:
                return {"candidate": [column.title]}
    return {}


def _agreement(search: Search, column: Column, districts: Districts) -> float:
    """How many kinds of the file's own figures confirm a column of votes."""
    rows, race = districts.rows, districts.race
    votes = np.nan_to_num(column.numbers[rows]).clip(0)
    others = [c[rows] for c in search.columns[:_MOST_CHECKS] if c is not column and c.is_numeric]
    search.may_go_on(20 * len(rows) * len(others))
    totals = max((evidence.gives_totals(other, race, votes) for other in others), default=0)
    return (
        any(evidence.gives_shares(other, race, votes) for other in others)
        + round(2 * totals) / 2
        + any(each.total is column for each in search.sums)
        + 0.5 * has_role(header_key(column.title), "votes")
    )
