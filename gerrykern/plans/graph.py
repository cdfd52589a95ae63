"""Precincts, their people and votes, and which of them touch."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from gerrykern.plans.labels import Plan, array_with_warnings, label_districts, name_precincts
from gerrykern.support.arrays import Bools, Floats, Ints
from gerrykern.support.errors import InputError, listing
from gerrykern.support.former import loads_former_pickles
from gerrykern.support.text import count
from gerrykern.tables.marks import NO_NAME
from gerrykern.tables.origin import Origin


def distinct_edges(pairs: Ints) -> Ints:
    """Each pair of different precincts once, the lower first."""
    pairs = np.sort(pairs.reshape(-1, 2), axis=1)
    return np.unique(pairs[pairs[:, 0] != pairs[:, 1]], axis=0)


def components(n: int, edges: Ints) -> Ints:
    """Number the connected parts of a graph of n precincts."""
    matrix = coo_array((np.ones(len(edges)), tuple(edges.T.astype(np.int32))), shape=(n, n))
    return connected_components(matrix, directed=False)[1].astype(np.int64)


def district_pieces(edges: Ints, district: Ints) -> Ints:
    """Number the connected pieces of a plan's districts."""
    return components(len(district), edges[district[edges[:, 0]] == district[edges[:, 1]]])


def is_in_pieces(district: Ints, pieces: Ints) -> Bools:
    """Which districts have several of their `district_pieces`."""
    return np.bincount(district[np.unique(pieces, return_index=True)[1]]) > 1


class Group(NamedTuple):
    """A group of people: its members and their base in each precinct, and what the base is."""

    counts: Floats  # (precincts, 2)
    base: str


@loads_former_pickles
@dataclass(frozen=True, repr=False, eq=False)
class PrecinctGraph:
    """A graph of precincts, in the order of its file. See :func:`read_precincts`.

    Attributes
    ----------
    ids : list of str
        Each precinct's id.
    edges : array of shape (edges, 2)
        The pairs of neighbours, as positions in `ids`.
    population : array of shape (precincts,)
        The people, or whatever else districts must share equally.
    parties : list of str
        The attributes that hold votes, in the order of the columns of `votes`.
    votes : array of shape (precincts, parties)
        Each party's votes in each precinct.
    attributes : DataFrame
        Everything that the file says of the precincts, as text.
    shapes : list or None
        Each precinct's rings of (x, y), if its file has them.
    dropped : DataFrame
        The attributes of the empty islands or incomplete stations that were left out, by their ids.
    notes : list of str
        What was derived, left out or bridged in reading.
    elections : dict
        Each election's name and its parties, if the file's layout tells them.
    party_names : dict
        What to call those parties, where their attributes are codes.
    groups : dict
        For each group of people, a named tuple. Its ``counts``, of shape (precincts, 2), are the
        members and the people of whom they are a share, and its ``base`` names those people.
    keeps_counties : bool
        Whether a test keeps counties whole without being asked to.
    points : array of shape (precincts, 2), or None
        The polling stations' positions, if the edges were estimated from those.
    crs : str
        The coordinate system of `shapes`, if their file names it.
    dotted : dict
        The attribute that each dotted name of a nested property stands for.
    origin : Origin
        The files that were read, for a page to cite.
    regions : str or None
        The attribute that names regions, which no district may cross. Without it, the whole graph
        is connected.
    is_whole_map : bool
        Whether the votes are known to be for one office or list across the whole map, and not for
        each district's own candidates. They are, in a graph that was made in Python.
    votes_for : str or None
        This is "candidates" if the results name candidates that differ by district.
    districts : str or None
        The attribute with the results' own districts, which is the plan that a test takes unasked.
    spread_votes : array of shape (precincts, parties), or None
        The part of `votes` that had no place in the results, and was spread over the precincts.
    minor_parties : tuple of str
        The parties of some results that are too small to matter. A test leaves them out unasked.
    population_is_votes : bool
        Whether the votes stand in for the population, since the files have no other.
    other_populations : dict or None
        Other counts of the population, such as one adjusted for prisoners. A test takes the count
        that its plan makes most equal.

    Examples
    --------
    >>> from gerrykern import plans
    >>> plans.simulate_city(50, random_state=0).graph.votes.shape
    (50, 4)
    """

    ids: list[str]
    edges: Ints
    population: Floats
    parties: list[str]
    votes: Floats
    attributes: pd.DataFrame
    shapes: list[list[Floats]] | None = None
    dropped: pd.DataFrame = field(default_factory=pd.DataFrame)
    notes: list[str] = field(default_factory=list)
    elections: dict[str, list[str]] = field(default_factory=dict)
    party_names: dict[str, str] = field(default_factory=dict)
    groups: dict[str, Group] = field(default_factory=dict)
    keeps_counties: bool = False
    points: Floats | None = None
    crs: str = ""
    dotted: dict[str, str] = field(default_factory=dict)
    origin: Origin = field(default_factory=lambda: Origin(("a graph made in Python",), "graph"))
    regions: str | None = None
    is_whole_map: bool = True
    votes_for: str | None = None
    districts: str | None = None
    spread_votes: Floats | None = None
    minor_parties: tuple[str, ...] = ()
    population_is_votes: bool = False
    other_populations: dict[str, Floats] | None = None

    def __len__(self) -> int:
        return len(self.ids)

    def __repr__(self) -> str:
        sizes = f"{count(len(self), 'precinct')}, {count(len(self.edges), 'edge')}"
        return f"<PrecinctGraph: {sizes}, {count(len(self.parties), 'party', 'parties')}>"

    def own_elections(self) -> dict[str, list[str]]:
        """The elections that a test uses by default.

        Returns
        -------
        dict
            Each election's name and its parties. These are `elections` if those hold all the
            parties, and otherwise all the parties as one election.
        """
        listed = {party for parties in self.elections.values() for party in parties}
        is_whole = listed and listed == set(self.parties)
        return self.elections if is_whole else {", ".join(self.parties): self.parties}

    def plan(self, attribute: str) -> Ints:
        """The plan that an attribute of the precincts holds, such as the enacted one.

        Parameters
        ----------
        attribute : str
            The column of `attributes` with each precinct's district.

        Returns
        -------
        array of shape (precincts,)
            The districts, numbered from 0 in the order of their labels. :func:`read_plan` keeps
            the labels too.

        Warns
        -----
        UserWarning
            If an empty precinct has no district, and so is counted with a neighbouring one.
        """
        return array_with_warnings(label_districts(self, attribute_of(self, attribute), attribute))

    def counties(self, attribute: str) -> Ints:
        """Each precinct's county, numbered from 0, by an attribute that names it.

        An empty precinct without a county is one of its own, which no plan can split. Counties of
        one name in different `regions` are different counties.

        Parameters
        ----------
        attribute : str
            The column of `attributes` with each precinct's county.

        Returns
        -------
        array of shape (precincts,)
            The counties, numbered in the order in which they first appear.
        """
        county = named_areas(self, attribute, "county")[0]
        county = np.where(county < 0, -1 - np.arange(len(self)), county)
        if self.regions is not None:
            county = county * (2 * len(self) + 1) + named_areas(self, self.regions, "region")[0]
        return pd.factorize(county)[0]


def named_areas(graph: PrecinctGraph, attribute: str, noun: str) -> tuple[Ints, list[str]]:
    """Each precinct's county or region, and their names. An empty precinct without one gets -1."""
    area, names = pd.factorize(attribute_of(graph, attribute), use_na_sentinel=False)
    is_missing = np.array([bool(NO_NAME.fullmatch(str(name))) for name in names])
    # NA is R's missing value, except among codes such as Italy's, where it is Naples.
    others = names[~is_missing & (names != "NA")]
    if not len(others) or not all(re.fullmatch("[A-Z]{2}", name) for name in others):
        is_missing |= names == "NA"
    blank = is_missing[area]
    if (lived_in := blank & (graph.population > 0)).any():
        marks = [name for name in names[is_missing] if name]
        marked = f" ({listing(marks)} is a missing value)" if marks else ""
        raise InputError(
            f"{attribute}: gives no {noun} to {name_precincts(graph, lived_in)}{marked}. "
            "Fill it in."
        )
    return np.where(blank, -1, area), names.tolist()


def attribute_of(graph: PrecinctGraph, attribute: str) -> NDArray[np.object_]:
    """An attribute's text for each precinct."""
    if isinstance(attribute, str) and attribute not in graph.attributes:
        attribute = graph.dotted.get(attribute, attribute)
    if not isinstance(attribute, str) or attribute not in graph.attributes:
        raise InputError(
            f"The precincts have no attribute {attribute!r}. "
            f"Choose from {listing(graph.attributes, 30)}."
        )
    return graph.attributes[attribute].astype(str).to_numpy(object)


def part_of(graph: PrecinctGraph, is_kept: Bools) -> PrecinctGraph:
    """Some of the precincts and the edges among them, as a graph of their own without regions."""
    place = is_kept.cumsum() - 1
    return replace(
        graph,
        ids=list(compress(graph.ids, is_kept)),
        edges=place[graph.edges[is_kept[graph.edges].all(axis=1)]],
        population=graph.population[is_kept],
        votes=graph.votes[is_kept],
        attributes=graph.attributes[is_kept].reset_index(drop=True),
        shapes=graph.shapes and list(compress(graph.shapes, is_kept)),
        groups={name: Group(own.counts[is_kept], own.base) for name, own in graph.groups.items()},
        points=None if graph.points is None else graph.points[is_kept],
        regions=None,
        spread_votes=None if graph.spread_votes is None else graph.spread_votes[is_kept],
        other_populations=None,
    )


def without_minor_parties(graph: PrecinctGraph) -> PrecinctGraph:
    """Drop the graph's minor parties, which a test leaves out unless it is asked for them."""
    if not graph.minor_parties:
        return graph
    is_kept = ~np.isin(graph.parties, graph.minor_parties)
    return replace(
        graph,
        parties=list(compress(graph.parties, is_kept)),
        votes=np.ascontiguousarray(graph.votes[:, is_kept]),
        spread_votes=None if graph.spread_votes is None else graph.spread_votes[:, is_kept],
        minor_parties=(),
    )


def check_graph(graph: object) -> None:
    """Refuse anything but a graph, such as its file's name."""
    if not isinstance(graph, PrecinctGraph):
        raise InputError(f"graph must come from read_precincts; got a {type(graph).__name__}.")


def _as_rows(graph: PrecinctGraph, plans: ArrayLike) -> Any:
    check_graph(graph)
    try:
        array = np.atleast_2d(np.asarray(plans))
    except ValueError:
        array = np.empty((0, 0))
    if array.ndim != 2 or array.shape[1] != len(graph) or not len(array):
        raise InputError(
            f"A plan must give a district to each of the {len(graph):,} precincts; "
            f"got shape {array.shape}."
        )
    return array


def check_plans(graph: PrecinctGraph, plans: ArrayLike) -> Ints:
    """One plan or several as an array (plans, precincts), with districts from 0 up."""
    array = _as_rows(graph, plans)
    if array.dtype.kind in "iu" and array.min() == 0 and array.max() < len(graph):
        return array
    return np.array(
        [array_with_warnings(label_districts(graph, plan, "The plan")) for plan in array]
    )


def as_plan(graph: PrecinctGraph, plan: ArrayLike, name: str = "The plan") -> Plan:
    """Make a `Plan` from an array of labels, or from its first row. A `Plan` is kept as it is."""
    first = _as_rows(graph, plan)[0]
    return plan if isinstance(plan, Plan) else label_districts(graph, first, name)
