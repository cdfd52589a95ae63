"""What plans give: districts' votes, seats, and results for the detector."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gerrykern.kernels.maps.tallies import add_totals, count_split_groups
from gerrykern.plans.graph import PrecinctGraph, check_graph, check_plans
from gerrykern.results import dropped
from gerrykern.results.table import Results
from gerrykern.support import shell
from gerrykern.support.arrays import Bools, Floats, Ints
from gerrykern.support.errors import InputError
from gerrykern.support.text import count
from gerrykern.support.threads import blocks
from gerrykern.tables.labels import Labels

#: About so many entries of the plans are copied at a time.
_CHUNK_ENTRIES = 2**20


def _chunks(plans: Ints) -> Iterator[tuple[slice, Any]]:
    """A few plans at a time, in the one type that the kernels are compiled for."""
    for block in blocks(len(plans), _CHUNK_ENTRIES // plans.shape[1] + 1):
        yield block, np.array(plans[block], np.int32, order="C")


def district_totals(plans: Ints, values: Floats) -> Floats:
    """Sums of `values` (precincts, columns), as (plans, districts, columns)."""
    totals = np.zeros((len(plans), int(plans.max()) + 1, values.shape[1]))
    values = np.array(values, np.float64, order="C")
    for block, chunk in _chunks(plans):
        add_totals(chunk, values, totals[block])
    return totals


def leaders(totals: Floats) -> Bools:
    """Which parties, along the last axis, have the most votes. Without votes, none leads."""
    return (totals == totals.max(axis=-1, keepdims=True, initial=0)) & (totals > 0)


def seats_won(totals: Floats) -> Floats:
    """Each party's seats, (plans, parties). A tie shares the seat; no votes, no seat."""
    leads = leaders(totals)
    return (leads / leads.sum(axis=2, keepdims=True).clip(1)).sum(axis=1)


def election_columns(graph: PrecinctGraph) -> list[list[int]]:
    """For each of the graph's own elections, the columns of its parties' votes."""
    return [list(map(graph.parties.index, own)) for own in graph.own_elections().values()]


def seats(graph: PrecinctGraph, plans: Ints) -> Floats:
    """The `seats_won` under each plan, by each party in its own election."""
    won = np.empty((len(plans), len(graph.parties)))
    elections = election_columns(graph)
    for block, chunk in _chunks(plans):
        totals = district_totals(chunk, graph.votes)
        for rivals in elections:
            won[block, rivals] = seats_won(totals[..., rivals])
    return won


def _split_groups(plans: Ints, pairs: Ints, group: Ints) -> Ints:
    """For each plan, the number of groups in which some pair lies in two districts."""
    counts = np.zeros(len(plans), np.int64)
    pairs = np.array(pairs, np.int64, order="C")
    for block, chunk in _chunks(plans):
        count_split_groups(chunk, pairs, group.astype(np.int64), counts[block])
    return counts


def cut_edges(graph: PrecinctGraph, plans: Ints) -> Ints:
    """The number of edges between districts, which is low for compact plans."""
    return _split_groups(plans, graph.edges, np.arange(len(graph.edges)))


def split_counties(county: Ints, plans: Ints) -> Ints:
    """The number of counties that lie in more than one district."""
    order, first = np.argsort(county), np.unique(county, return_index=True)[1]
    return _split_groups(plans, np.column_stack([order, first[county[order]]]), county[order])


def wins(totals: Floats, margin: float) -> Bools:
    """Where the party in column 0 beats every rival, by `margin` of the votes or more."""
    lead = totals[..., 0] - totals[..., 1:].max(axis=-1, initial=0)
    return (lead > 0) & (lead >= margin * totals.sum(axis=-1))


def need_parties(graph: PrecinctGraph) -> None:
    """Refuse a graph that was read without votes."""
    check_graph(graph)
    if np.count_nonzero(graph.votes.sum(axis=0)) < 2:
        raise InputError(
            "This needs the votes of two parties or more. Name them with --parties (parties=)."
        )


def need_one_election(graph: PrecinctGraph) -> None:
    """Also refuse one whose parties are of several elections, since they are not rivals."""
    need_parties(graph)
    if len(elections := graph.own_elections()) > 1:
        first = shell.quote(",".join(next(iter(elections.values()))))
        raise InputError(
            f"The graph has {len(elections)} elections, and this takes one. Name its parties, as "
            f"in --parties {first} (parties=)."
        )


def to_results(
    graph: PrecinctGraph, plans: ArrayLike, names: Sequence[str] | None = None
) -> Results:
    """The election that each plan gives, for :func:`gerrykern.audit` or a detector.

    Parameters
    ----------
    graph : PrecinctGraph
        The precincts, with the votes of one election.
    plans : array of shape (precincts,) or (plans, precincts), or Plan
        Each precinct's district, in one plan or several.
    names : list of str, optional
        A different name for each plan's election. By default "Plan 1" and so on, with leading
        zeros if there are ten or more.

    Returns
    -------
    Results
        One election for each plan, with the districts numbered from 0. A district is left out
        unless two parties or more have votes in it.

    Examples
    --------
    >>> from gerrykern.plans import simulate_city
    >>> to_results(simulate_city(4, random_state=0).graph, [0, 0, 1, 1])
    <Results: 1 election, 2 districts, 8 candidates>
    """
    need_one_election(graph)
    array = check_plans(graph, plans)
    if names is None:
        names = [f"Plan {i + 1:0{len(str(len(array)))}}" for i in range(len(array))]
    if len(set(names)) != len(array) or len(names) != len(array):
        raise InputError(f"names must be {count(len(array), 'different name')}, one for each plan.")
    totals = district_totals(array, graph.votes)
    contested = np.count_nonzero(totals, axis=2) > 1
    if not contested.any(axis=1).all():
        raise InputError("A plan has no district where two parties have votes. Check --parties.")
    plan, district, party = np.nonzero(totals * contested[:, :, None])
    elections = np.array(list(map(str, names)), dtype=object)
    districts = np.arange(totals.shape[1]).astype(str).astype(object)
    notes = []
    in_plan, lone = np.nonzero(~contested & totals.any(axis=2))
    if len(lone):
        notes.append(f"Dropped {count(len(lone), 'district')} where one party has all the votes.")
    return Results(
        Labels(plan, elections),
        Labels(district, districts),
        Labels(party, np.array(graph.parties, dtype=object)),
        totals[plan, district, party],
        notes=notes,
        dropped=[dropped.record(elections[in_plan], districts[lone], 1, dropped.UNOPPOSED)],
    )
