"""The attributes by which another file may name the precincts."""

from typing import NamedTuple

import pandas as pd

from gerrykern.plans.graph import PrecinctGraph, attribute_of
from gerrykern.plans.labels import name_precincts
from gerrykern.support.errors import InputError


class Key(NamedTuple):
    """An attribute that tells precincts apart. None stands for the graph's own ids."""

    attribute: str | None
    values: pd.Index
    #: Its values for the precincts that were left out in reading.
    of_dropped: frozenset[str]


def keys_of(graph: PrecinctGraph, join: str | None) -> list[Key]:
    """The key that `join` names, or else all of them, with the graph's own ids first."""

    def key(title: str) -> Key:
        dropped = frozenset(graph.dropped.get(title, ()))
        return Key(title, pd.Index(attribute_of(graph, title)), dropped)

    if join is None:
        own = Key(None, pd.Index(graph.ids), frozenset(graph.dropped.index))
        return [own, *(key(t) for t in graph.attributes if graph.attributes[t].is_unique)]
    named = key(join)
    twice = named.values.duplicated(keep=False)
    if twice.any():
        raise InputError(
            f"The precincts {name_precincts(graph, twice)} share their {join!r} with others. "
            "Join on an attribute that tells all precincts apart."
        )
    return [named]
