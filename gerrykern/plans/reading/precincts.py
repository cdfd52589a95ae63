"""Read a graph of precincts: from a map's file, or from a table with edges or positions."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gerrykern.plans.graph import PrecinctGraph, distinct_edges
from gerrykern.plans.reading.counts import (
    People,
    check_counts,
    other_populations,
    read_groups,
    read_people,
    with_dotted,
)
from gerrykern.plans.reading.edges import Edges, read_edges
from gerrykern.plans.reading.islands import bridged, check_connected, empty_islands
from gerrykern.plans.reading.joining.join import with_results
from gerrykern.plans.reading.joining.layout import (
    ELECTORATE,
    as_joined,
    joined_layout,
    notes_of_join,
)
from gerrykern.plans.reading.neighbours import with_borders
from gerrykern.plans.reading.outlines import matched_rings
from gerrykern.plans.reading.publishers import recognise, with_census_counties
from gerrykern.plans.reading.sources import Source, open_source
from gerrykern.plans.reading.stations import coordinate_names, station_edges
from gerrykern.support.arrays import Bools, Floats, Ints
from gerrykern.support.errors import InputError, listing
from gerrykern.support.text import count
from gerrykern.tables.files.typed import is_frame
from gerrykern.tables.labels import Labels
from gerrykern.tables.options import as_list, flag
from gerrykern.tables.origin import given_arguments, origin_of_call
from gerrykern.tables.sheet import Sheet


def read_precincts(
    source: Any,
    population: str = "population",
    parties: Sequence[str] | None = None,
    *,
    edges: Any = None,
    shapes: Any = None,
    layer: str | None = None,
    bridge_islands: bool = False,
    coordinates: str | Sequence[str] | None = None,
    drop_incomplete: bool = False,
    groups: Sequence[str] | None = None,
    group_base: str | None = None,
    regions: str | None = None,
    results: Any = None,
    on: str | Sequence[str] | None = None,
    reading: Mapping[str, Any] | None = None,
) -> PrecinctGraph:
    """Read precincts and their neighbours as a graph that is connected, or whose regions are.

    Precincts may be empty. Islands with no people and no votes are left out, with a note.

    Parameters
    ----------
    source : path, open file or data frame, or a list of the parts of one map
        A zip from Dave's Redistricting; NetworkX adjacency or node-link JSON, as GerryChain writes
        it; a shapefile (zipped or not), a GeoPackage, GeoJSON, TopoJSON, KML or GeoParquet, which
        need the extra ``geo``; a table of precincts with a column id, and `edges`; or one of
        stations with their positions.
    population : str
        The attribute or column that districts must share equally. If there is none of the default
        name, a known layout's is taken, or the stations' electorate, or else their votes.
    parties : list of str, optional
        The attributes or columns with the parties' votes. Sampling needs none. By default, those
        of a known layout's recent elections.
    edges : path, open file, data frame or dict, optional
        A table with the columns source and target, which are the ids of two precincts that touch,
        or JSON with each id's list of neighbours. They are added to any that `source` has.
    shapes : path, open file or GeoJSON, optional
        The precincts' polygons, if `source` has none: for maps, and to find an island's nearest.
    layer : str, optional
        The layer to read, in a GeoPackage or a zip that has several.
    bridge_islands : bool
        Join each island to its nearest precinct, rather than refuse it.
    coordinates : two names, optional
        The columns with each polling station's longitude and latitude, or its x and y. Its
        neighbours are estimated from those. By default, the columns that have such names.
    drop_incomplete : bool
        Leave out stations that lack a position or a count, rather than refuse them.
    groups : list of str, optional
        Columns that count groups of people, such as minorities. By default, a known layout's.
    group_base : str, optional
        The column of which they are shares. By default the layout's, or else the population.
    regions : str, optional
        The column that names regions, such as provinces, which no district of a test may cross.
        Each must be connected, but they need not touch each other.
    results : anything that :func:`gerrykern.read_results` reads, optional
        The votes by polling station, if `source` lacks them. They are joined to the map, the join
        is checked, and votes that have no place are spread over their own area.
    on : str or list of str, optional
        The key of that join, as "RESULTS_COLUMN=MAP_COLUMN". By default it is found by content.
    reading : dict, optional
        Arguments of :func:`gerrykern.read_results` for `results`, such as ``{"aliases": ...}``.

    Returns
    -------
    PrecinctGraph
        The precincts, in the order of `source`. Its ``notes`` say what was inferred or left out.

    Examples
    --------
    >>> nodes = pd.DataFrame({"id": ["a", "b", "c"], "people": [5, 0, 7]})
    >>> edges = pd.DataFrame({"source": ["a", "b"], "target": ["b", "c"]})
    >>> read_precincts(nodes, "people", edges=edges)
    <PrecinctGraph: 3 precincts, 2 edges, 0 parties>
    """
    arguments = given_arguments(**locals())
    del arguments["source"]
    if population == "population":
        del arguments["population"]
    wanted = [str(name) for name in as_list(parties)]
    axes = [] if coordinates is None else coordinate_names(coordinates)
    named_groups = None if groups is None else [str(name) for name in as_list(groups)]
    titles = [population, *wanted, *axes, *(named_groups or ())]
    titles += filter(None, [group_base, regions])
    notes: list[str] = []
    opened = open_source(source, layer, titles, axes, notes, has_edges=edges is not None)
    if results is not None:
        opened, population, wanted = _joined(
            opened, results, reading, on, population, wanted, notes
        )
    elif on is not None or reading:
        raise InputError(f"A key or aliases are for results. Give those with {flag('results')}.")
    more_edges = None if edges is None else read_edges(edges, notes)
    has_lists = bool(more_edges and more_edges.listed)
    opened, pairs = with_borders(opened, more_edges, notes)
    ids, features, points = opened.ids, opened.features, opened.points
    dotted = features.dotted if features else {}
    sheet = with_dotted(opened.sheet, dotted, titles)

    # Flat columns whose parties are named, with shapes or a table of edges, are read by the flags
    # alone, whoever published them.
    joined = joined_layout(sheet)
    layout = recognise(sheet) if dotted or has_lists or points is not None or not wanted else None
    if layout:
        sheet = with_census_counties(sheet, ids, notes)
    layout_for_votes = layout if layout and not (wanted or joined) else None
    if layout_for_votes:
        wanted = list(layout_for_votes.party_names)
        notes += layout_for_votes.notes
    all_parties = joined.parties if joined else []
    axes_read = None if points is None else opened.axes
    counts = read_people(sheet, population, wanted, layout, axes_read, all_parties, notes)

    if points is None:
        pairs = _with_edges(pairs, more_edges, opened, notes)
        is_dropped = _empty_islands(pairs, counts, ids, notes)
    else:
        is_dropped = _incomplete_stations(sheet, points, counts, drop_incomplete, notes)
        pairs = np.flatnonzero(~is_dropped)[station_edges(sheet.name, points[~is_dropped], notes)]
        pairs = _with_edges(pairs, more_edges, opened, notes)
    graph = _kept_graph(opened._replace(sheet=sheet), counts, pairs, is_dropped, notes)
    if shapes is not None:
        rings, crs = matched_rings(graph.attributes, shapes, layer)
        graph = replace(graph, shapes=rings, crs=crs)
    if layout_for_votes:
        graph = replace(
            graph, elections=layout_for_votes.elections, party_names=layout_for_votes.party_names
        )
    is_made_in_python = is_frame(source) and points is None and features is None
    is_gerrychain = opened.edges is not None and not (features and features.neighbours)
    is_kept, is_named = ~is_dropped, "population" in arguments
    graph = replace(
        graph,
        groups=read_groups(
            sheet, ids, is_kept, named_groups, group_base, layout, counts.population
        ),
        keeps_counties=bool(points is not None or has_lists or layout or joined),
        origin=origin_of_call("gk.plans.read_precincts", source, arguments),
        regions=regions,
        is_whole_map=not joined and bool(recognise(sheet) or is_gerrychain or is_made_in_python),
        other_populations=None if is_named else other_populations(sheet, is_kept, layout),
    )
    if joined:
        graph = as_joined(graph, joined, sheet, is_kept, are_named=bool(wanted))
        if results is None:
            graph.notes.extend(notes_of_join(graph, sheet))
    name = (more_edges or opened.edges or sheet).name
    if bridge_islands:
        return bridged(graph, name)
    if points is None:  # the sampler joins up a region's stations
        check_connected(graph, name)
    return graph


class _MapWithResults(NamedTuple):
    """A map's table with its results, and the titles that its counts now have."""

    source: Source
    population: str
    parties: list[str]


def _joined(
    opened: Source,
    results: Any,
    reading: Mapping[str, Any] | None,
    on: Any,
    population: str,
    parties: list[str],
    notes: list[str],
) -> _MapWithResults:
    """Join results to the map. The caller's `population` and `parties` may be their columns."""
    is_on_map = population == "population" or opened.sheet.matches(population)
    roles = {"parties": parties, "electorate": [] if is_on_map else [population]}
    joined = with_results(
        opened, results, reading or {}, on, notes, {r: v for r, v in roles.items() if v}
    )
    if not is_on_map and population in joined.roles.get("electorate", ()):
        population = ELECTORATE
    parties = [] if joined.roles.get("parties") else parties
    return _MapWithResults(joined.source, population, parties)


def _kept_graph(
    opened: Source, counts: People, pairs: Ints, is_dropped: Bools, notes: list[str]
) -> PrecinctGraph:
    """Check the counts of the precincts that are not dropped, and make a graph of those."""
    sheet, ids, features, is_kept = opened.sheet, opened.ids, opened.features, ~is_dropped
    check_counts(sheet, ids, counts.titles, np.where(is_dropped, 0, counts.columns))
    if not counts.population[is_kept].any():
        raise InputError(
            f"{sheet.name}: {counts.titles[0]!r} is 0 everywhere. Name the population."
        )
    attributes = pd.DataFrame({t: sheet.column(i).text() for i, t in enumerate(sheet.header) if t})
    rings = features.rings if features and features.points is None else None
    return PrecinctGraph(
        ids=ids[is_kept].text().tolist(),
        edges=(is_kept.cumsum() - 1)[pairs[is_kept[pairs].all(axis=1)]],
        population=counts.population[is_kept],
        parties=counts.parties,
        votes=np.ascontiguousarray(counts.votes[:, is_kept].T),
        attributes=attributes[is_kept].reset_index(drop=True),
        shapes=None if rings is None else list(compress(rings, is_kept)),
        dropped=attributes[is_dropped].set_axis(ids[is_dropped].text()),
        notes=notes,
        points=None if opened.points is None else opened.points[is_kept],
        crs=features.crs if features else "",
        dotted=features.dotted if features else {},
        population_is_votes=counts.are_votes,
    )


def _with_edges(pairs: Ints, more: Edges | None, opened: Source, notes: list[str]) -> Ints:
    if more is None:
        return pairs
    both = distinct_edges(np.vstack([pairs, more.positions(opened.ids, opened.cut_away)]))
    if len(pairs):
        notes.append(
            f"{more.name}: added {count(len(both) - len(pairs), 'edge')} to the map's own."
        )
    return both


def _empty_islands(pairs: Ints, counts: People, ids: Labels, notes: list[str]) -> Bools:
    if (is_dropped := empty_islands(pairs, counts.is_empty)).any():
        notes.append(
            f"Left out {count(is_dropped.sum(), 'precinct')} with no people, no votes and no way "
            f"to the rest: {listing(ids[is_dropped].text())}."
        )
    return is_dropped


def _incomplete_stations(
    sheet: Sheet, points: Floats, counts: People, may_drop: bool, notes: list[str]
) -> Bools:
    """Mark the stations that lack a position or a count. Stop unless they may be dropped."""
    is_dropped = np.isnan(points[:, 0] + counts.columns.sum(axis=0))
    if not is_dropped.any():
        return is_dropped
    share = np.nansum(counts.votes[:, is_dropped]) / max(np.nansum(counts.votes), 1)
    which = (
        f"{count(is_dropped.sum(), 'station')} without a position or a count ({share:.1%} of votes)"
    )
    if not may_drop and (matters := is_dropped & ~counts.is_empty).any():
        raise InputError(
            f"{sheet.place(matters.argmax())}: is one of {which}. Fill those in, or leave the "
            f"stations out with {flag('drop_incomplete')}."
        )
    notes.append(f"Left out {which}. The winners of close districts may differ from the real ones.")
    return is_dropped
