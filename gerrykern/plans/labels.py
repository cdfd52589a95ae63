"""Turn the labels that a file gives its districts into numbers, and keep the labels."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gerrykern.support.arrays import Bools, Floats, Ints
from gerrykern.support.errors import InputError, listing
from gerrykern.support.former import loads_former_pickles
from gerrykern.support.text import count
from gerrykern.support.warning import warn_caller
from gerrykern.tables.marks import NO_NAME
from gerrykern.tables.origin import Origin
from gerrykern.tables.sheet import cell_text

#: The Census Bureau writes ZZ or ZZZ for water that is in no district.
_UNASSIGNED = re.compile(r"\d*Z{2,}|un-?assigned|not (assigned|defined)|none|water", re.I)


class Precincts(Protocol):
    """What labelling needs to know of a graph."""

    @property
    def ids(self) -> list[str]: ...
    @property
    def edges(self) -> Ints: ...
    @property
    def population(self) -> Floats: ...
    @property
    def votes(self) -> Floats: ...


def name_precincts(graph: Precincts, which: ArrayLike) -> str:
    """The ids of some precincts, for a message."""
    return listing(np.array(graph.ids, dtype=object)[np.asarray(which)])


@loads_former_pickles
@dataclass(frozen=True, eq=False)
class Plan:
    """A plan with its districts' own labels. See :func:`read_plan`.

    It can be given wherever an array of each precinct's district can.

    Attributes
    ----------
    name : str
        What sentences and pages call the plan: by default, its file's or its attribute's name.
    district : array of shape (precincts,)
        Each precinct's district, from 0.
    labels : list of str
        What the file calls each district.
    notes : list of str
        How it was read.
    origin : Origin
        The files that were read, for a page to cite.

    Examples
    --------
    >>> np.asarray(Plan("Wards", np.array([1, 0, 0]), ["East", "West"]))
    array([1, 0, 0])
    """

    name: str
    district: Ints
    labels: list[str]
    notes: list[str] = field(default_factory=list)
    origin: Origin = field(default_factory=lambda: Origin((), "plan"))

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        return np.array(self.district, dtype, copy=copy)


def is_unassigned(labels: ArrayLike) -> Bools:
    """Which labels stand for no district."""
    codes, distinct = pd.factorize(pd.Series(np.asarray(labels)).astype(object))
    text = pd.Series(distinct, dtype=object)
    numbers = pd.to_numeric(text, errors="coerce").astype(float)
    words = set(text[numbers.isna()])
    unset = {w for w in words if NO_NAME.fullmatch(str(w)) or _UNASSIGNED.fullmatch(str(w))}
    if words - unset == {"NA"}:  # among numbers, it is R's missing value
        unset.add("NA")
    return np.append(text.isin(unset) | np.isinf(numbers), True)[codes]


def label_districts(
    graph: Precincts, labels: ArrayLike, name: str, *, needs_people: bool = False
) -> Plan:
    """The plan of some labels, with its districts numbered in their order.

    With `needs_people`, a label that only empty precincts have is no district.
    """
    text = pd.Series(np.asarray(labels)).astype(object)
    numbers = pd.to_numeric(text, errors="coerce").astype(float)
    blank = is_unassigned(text)
    if needs_people:
        code = pd.factorize(text, use_na_sentinel=False)[0]
        blank = blank | (np.bincount(code, graph.population) == 0)[code]
    marks = sorted(set(map(cell_text, text[blank])) - {""})
    marked = f" (labelled {listing(marks)})" if marks else ""
    if (lived_in := blank & (graph.population > 0)).any():
        people = count(graph.population[lived_in].sum(), "person", "people")
        raise InputError(
            f"{name}: gives no district to {name_precincts(graph, lived_in)}{marked}, with "
            f"{people}. Fill in the district that they vote in."
        )
    text, numbers = text[~blank], numbers[~blank]
    are_numbers = numbers.notna().all() and numbers.nunique() == text.nunique()
    district = np.full(len(graph.ids), -1)
    district[~blank] = pd.factorize(numbers if are_numbers else text.astype(str), sort=True)[0]
    firsts = np.unique(district[~blank], return_index=True)[1]
    notes = []
    if blank.any():
        join_neighbours(graph, district, blank)
        votes = graph.votes[blank].sum()
        effect = f"which also gets their {count(votes, 'vote')}" if votes else "which moves no vote"
        notes.append(
            f"{name}: gives no district to the empty precincts {name_precincts(graph, blank)}"
            f"{marked}. Each was counted with a neighbouring district, {effect}."
        )
    return Plan(name, district, [cell_text(label) for label in text.iloc[firsts]], notes)


def join_neighbours(graph: Precincts, district: Ints, blank: Bools) -> None:
    """Give each blank precinct the district that most of its neighbours have.

    The districts spread inwards, one ring of blank precincts at a time. A precinct with two
    neighbours in district 3 and one in district 5 joins 3. A tie goes to the higher number.
    """
    pairs = np.vstack([graph.edges, graph.edges[:, ::-1]])
    own, neighbour = pairs[blank[pairs[:, 0]]].T
    while (is_front := (district[own] < 0) & (district[neighbour] >= 0)).any():
        offers = np.column_stack([own[is_front], district[neighbour[is_front]]])
        offers, n_neighbours = np.unique(offers, axis=0, return_counts=True)
        # The commonest offer comes last, and so overwrites the others.
        for precinct, offered in offers[np.argsort(n_neighbours, kind="stable")].tolist():
            district[precinct] = offered


def array_with_warnings(plan: Plan) -> Ints:
    """A plan's bare array. It has no place for the notes, so they become warnings."""
    for note in plan.notes:
        warn_caller(note)
    return plan.district
