"""The elections of a test: which count towards its one verdict, and which parties they share."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from gerrykern.plans.graph import PrecinctGraph
from gerrykern.support.arrays import Floats
from gerrykern.support.errors import InputError, listing
from gerrykern.support.text import common_start
from gerrykern.tables.options import as_list

_COMPOSITE = re.compile(r"(?<![a-z])(comp|composite|average|avg)(?![a-z])", re.I)
#: The Voting and Election Science Team's columns, such as G20PREDBID, hold a party's letter.
_VEST = re.compile(r"[GPRS]\d\d[A-Z]{3}([A-Z])[A-Z]{3}")
#: A mean of elections differs from its parts by rounding: under half a vote in a precinct. Where
#: precincts are tiny that could be chance, so it must also be under this share of their votes.
_ROUNDING, _ROUNDING_SHARE = 0.5, 0.005


class Election(NamedTuple):
    """An election's places among the graph's parties, and what to call them."""

    name: str
    columns: list[int]
    parties: list[str]
    #: What the caller said that the votes are for, if anything.
    votes_for: str | None = None


class Pool(NamedTuple):
    """The elections behind a plan's one verdict."""

    counted: list[Election]
    #: Those whose seats can be averaged, each with the same parties in the same order.
    averaged: list[Election]


def chosen_elections(
    graph: PrecinctGraph, elections: Mapping[str, Sequence[str]] | None
) -> list[Election]:
    """A caller's elections, or else the file's own, or else all the graph's parties as one."""
    if elections is None:
        elections = graph.own_elections()
    if not isinstance(elections, Mapping) or not elections:
        raise InputError("elections must map names to parties, as in {'2016': ['D16', 'R16']}.")
    found = []
    for name, parties in elections.items():
        if unknown := [party for party in as_list(parties) if party not in graph.parties]:
            raise InputError(
                f"The election {name!r} has the parties {listing(unknown)}, which the graph was "
                f"read without. It has {listing(graph.parties, 30)}."
            )
        titles = list(dict.fromkeys(as_list(parties)))
        columns = [graph.parties.index(title) for title in titles]
        if np.count_nonzero(graph.votes[:, columns].sum(axis=0)) < 2:
            raise InputError(f"The election {name!r} needs the votes of two parties or more.")
        names = [graph.party_names.get(title, title) for title in titles]
        found.append(
            Election(str(name), columns, names if len(set(names)) == len(names) else titles)
        )
    return found


def pooled(graph: PrecinctGraph, elections: list[Election], notes: list[str]) -> Pool:
    """Leave out what repeats other elections, and line up the parties of the rest."""
    counted = list(elections)
    for election in reversed(elections):
        others = [other for other in counted if other is not election]
        if others and _is_composite(graph, election, others):
            counted = others
            notes.append(
                f"{election.name!r} seems to be a composite or a copy of other elections, so it "
                "does not count again in the overall verdict."
            )
    as_named = _with_same_parties(counted, [election.parties for election in counted])
    by_code = _with_same_parties(
        counted, [_without_codes(election.parties) for election in counted]
    )
    averaged = by_code if len(by_code) > len(as_named) else as_named
    if len(averaged) < len(counted):
        notes.append(
            f"The elections have different parties, so the seats are those of "
            f"{listing(election.name for election in averaged)} alone. The verdict is over all."
        )
    return Pool(counted, averaged)


def _is_composite(graph: PrecinctGraph, election: Election, others: list[Election]) -> bool:
    """Whether it is called one, or its votes are a weighted sum of the others'."""
    if _is_called_composite(graph, election):
        return not all(_is_called_composite(graph, other) for other in others)
    from scipy.optimize import nnls

    parts: Floats = graph.votes[:, [column for other in others for column in other.columns]]
    sizes = {len(other.columns) for other in others}
    if len(election.columns) not in sizes:  # a runoff has some of the same columns, and is new
        return False
    for votes in graph.votes[:, election.columns].T:
        error = nnls(parts, votes, maxiter=100 * parts.shape[1])[1] / np.sqrt(len(votes))
        if error > min(_ROUNDING, _ROUNDING_SHARE * votes.mean()):
            return False
    return True


def _is_called_composite(graph: PrecinctGraph, election: Election) -> bool:
    return any(map(_COMPOSITE.search, (election.name, graph.parties[election.columns[0]])))


def _without_codes(parties: list[str]) -> list[str]:
    """The parties without the code of their election, which they all begin or end with.

    >>> _without_codes(["T16SEND", "T16SENR"]), _without_codes(["Labour_19", "Liberal_19"])
    (['D', 'R'], ['Labour', 'Liberal'])
    """
    if all(coded := list(map(_VEST.fullmatch, parties))):
        names = [found[1] for found in coded if found]
    else:
        before = common_start(parties)
        after = common_start([party[::-1] for party in parties])[::-1]
        before, after = (code if re.search(r"[\d\W_]", code) else "" for code in (before, after))
        if separated := re.match(r".*[\W_]", before):
            before = separated[0]
        names = [party.removeprefix(before).removesuffix(after) for party in parties]
    return names if all(names) and len(set(names)) == len(names) else parties


def _with_same_parties(elections: list[Election], names: list[list[str]]) -> list[Election]:
    """Keep the largest set of elections with the same parties, put in the first one's order."""
    keys = [frozenset(map(str.casefold, own)) for own in names]
    commonest = Counter(keys).most_common(1)[0][0]
    order = names[keys.index(commonest)]
    found = []
    for election, own, key in zip(elections, names, keys, strict=True):
        if key == commonest and len(key) == len(own):
            column = dict(zip(map(str.casefold, own), election.columns, strict=True))
            found.append(Election(election.name, [column[p.casefold()] for p in order], order))
    return found or elections[:1]
