"""Read a graph of precincts: from a map's file, or from a table with edges or positions."""

from collections.abc import Sequence
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from gerrykern.plans.graph import PrecinctGraph, distinct_edges
from gerrykern.plans.reading.borders import shared_borders
from gerrykern.plans.reading.counts import (
    check_counts,
    no_votes_named,
    note_blanks,
    population_title,
    read_columns,
    read_groups,
    with_dotted,
)
from gerrykern.plans.reading.edges import Edges, read_edges
from gerrykern.plans.reading.islands import bridged, check_connected, empty_islands
from gerrykern.plans.reading.outlines import matched_rings
from gerrykern.plans.reading.publishers import recognise, with_census_counties
from gerrykern.plans.reading.sources import open_source
from gerrykern.plans.reading.stations import coordinate_names, read_points, station_edges
from gerrykern.results.account.origin import called, given
from gerrykern.results.columns.choose import named
from gerrykern.results.files.sheet import Sheet
from gerrykern.results.options import as_list, flag
from gerrykern.results.text.labels import Labels
from gerrykern.support.arrays import Bools, Floats, Ints
from gerrykern.support.errors import InputError, listing
from gerrykern.support.text import count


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
) -> PrecinctGraph:
    """Read a connected graph of precincts. Empty precincts are fine, and empty islands left out.

    Parameters
    ----------
    source : path, open file or data frame
        A zip from Dave's Redistricting; NetworkX adjacency or node-link JSON, as GerryChain writes
        it; a shapefile (zipped or not), a GeoPackage or GeoJSON, which need the extra ``geo``; a
        table of precincts with a column id, and `edges`; or one of stations, and `coordinates`.
    population : str
        The attribute or column that districts must share equally. If there is none of the default
        name, a known layout's is taken, or the stations' electorate, or else their votes.
    parties : list of str, optional
        The one with each party's votes. Sampling needs none. By default, those of a known layout's
        recent elections.
    edges : path, open file, data frame or dict, optional
        A table with the columns source and target, which are the ids of two precincts that touch,
        or JSON with each id's list of neighbours. They are added to any that `source` has.
    shapes : path, open file or GeoJSON, optional
        The precincts' polygons, if `source` has none: for maps, and to find an island's nearest.
    layer : str, optional
        The one to read, in a GeoPackage or a zip that has several.
    bridge_islands : bool
        Join each island to its nearest precinct, rather than refuse it.
    coordinates : two names, optional
        The columns with each polling station's longitude and latitude, or its x and y. Its
        neighbours are estimated from those.
    drop_incomplete : bool
        Leave out stations that lack a position or a count, rather than refuse them.
    groups : list of str, optional
        Columns that count groups of people, such as minorities. By default, a known layout's.
    group_base : str, optional
        The column of which they are shares. By default the layout's, or else the population.

    Examples
    --------
    >>> nodes = pd.DataFrame({"id": ["a", "b", "c"], "people": [5, 0, 7]})
    >>> edges = pd.DataFrame({"source": ["a", "b"], "target": ["b", "c"]})
    >>> read_precincts(nodes, "people", edges=edges)
    <PrecinctGraph: 3 precincts, 2 edges, 0 parties>
    """
    arguments = {"population": population} if population != "population" else {}
    arguments |= given(parties=parties, edges=edges, shapes=shapes, layer=layer)
    arguments |= given(bridge_islands=bridge_islands, coordinates=coordinates)
    arguments |= given(drop_incomplete=drop_incomplete, groups=groups, group_base=group_base)
    wanted = [str(name) for name in as_list(parties)]
    axes = [] if coordinates is None else coordinate_names(coordinates)
    named_groups = None if groups is None else [str(name) for name in as_list(groups)]
    titles = [population, *wanted, *axes, *(named_groups or ()), *filter(None, [group_base])]
    notes: list[str] = []
    has = {"has_edges": edges is not None, "has_stations": bool(axes)}
    sheet, ids, own_edges, features = open_source(source, layer, titles, notes, **has)
    dotted = features.dotted if features else {}
    sheet = with_dotted(sheet, dotted, titles)
    more_edges = None if edges is None else read_edges(edges, notes)
    has_lists = bool(more_edges and more_edges.listed)

    # A table with a table of edges is read by its flags alone, whoever published it.
    layout = recognise(sheet) if features or has_lists or not wanted else None
    if layout:
        sheet = with_census_counties(sheet, ids, notes)
    elections, party_names = {}, {}
    if layout and not wanted:
        elections, party_names = layout.elections, layout.party_names
        wanted = list(party_names)
        notes += layout.notes
    wanted = list(named(sheet, wanted))
    people = population_title(sheet, population, layout, bool(axes), notes)
    if people is None and not wanted:
        raise no_votes_named(sheet, axes)
    counted = wanted if people is None else [people, *wanted]
    blank_is_zero = bool(axes or (layout and layout.omits_zeros))
    numbers = read_columns(sheet, counted, False)
    if blank_is_zero:
        numbers[len(counted) - len(wanted) :] = read_columns(sheet, wanted, True)
        note_blanks(sheet, wanted, notes)
    votes = numbers[len(counted) - len(wanted) :]
    residents = votes.sum(axis=0) if people is None else numbers[0]
    is_empty = (residents == 0) & ~(votes > 0).any(axis=0)

    points = None
    if axes:
        points = read_points(sheet, axes, notes)
        lost = np.isnan(points[:, 0]) | np.isnan(numbers).any(axis=0)
        _allow_unplaced(sheet, lost, is_empty, votes, drop_incomplete, notes)
        pairs = np.flatnonzero(~lost)[station_edges(sheet.name, points[~lost], notes)]
    elif own_edges is not None:
        pairs = own_edges.positions(ids)
    elif features is None or (more_edges and more_edges.listed >= set(ids.text())):
        pairs = np.empty((0, 2), np.int64)
    else:
        pairs = shared_borders(features)
        notes.append(f"Found {count(len(pairs), 'shared border')} between the shapes.")
    if more_edges is not None:
        pairs = _with_edges(pairs, more_edges, ids, notes)
    if not axes and (lost := empty_islands(pairs, is_empty)).any():
        notes.append(
            f"Left out {count(lost.sum(), 'precinct')} with no people, no votes and no way to the "
            f"rest: {listing(ids[lost].text())}."
        )
    check_counts(sheet, ids, counted, np.where(lost, 0, numbers))
    if not residents[~lost].any():
        raise InputError(f"{sheet.name}: {counted[0]!r} is 0 everywhere. Name the population.")

    attributes = pd.DataFrame({t: sheet.column(i).text() for i, t in enumerate(sheet.header) if t})
    kept = attributes[~lost].reset_index(drop=True)
    rings, crs = (list(compress(features.rings, ~lost)), features.crs) if features else (None, "")
    if shapes is not None:
        rings, crs = matched_rings(kept, shapes, layer)
    graph = PrecinctGraph(
        ids=ids[~lost].text().tolist(),
        edges=((~lost).cumsum() - 1)[pairs[~lost[pairs].any(axis=1)]],
        population=residents[~lost],
        parties=wanted,
        votes=np.ascontiguousarray(votes[:, ~lost].T),
        attributes=kept,
        shapes=rings,
        dropped=attributes[lost].set_axis(ids[lost].text()),
        notes=notes,
        elections=elections,
        party_names=party_names,
        groups=read_groups(sheet, ids, ~lost, named_groups, group_base, layout, residents),
        keeps_counties=bool(axes or has_lists or layout),
        points=None if points is None else points[~lost],
        crs=crs,
        dotted=dotted,
        origin=called("gk.plans.read_precincts", source, arguments),
    )
    name = (more_edges or own_edges or sheet).name
    if bridge_islands:
        return bridged(graph, name)
    check_connected(graph, name)
    return graph


def _with_edges(pairs: Ints, more: Edges, ids: Labels, notes: list[str]) -> Ints:
    both = distinct_edges(np.vstack([pairs, more.positions(ids)]))
    if len(pairs):
        notes.append(
            f"{more.name}: added {count(len(both) - len(pairs), 'edge')} to the map's own."
        )
    return both


def _allow_unplaced(
    sheet: Sheet, lost: Bools, is_empty: Bools, votes: Floats, is_allowed: bool, notes: list[str]
) -> None:
    """Stations without a position, such as those for postal votes, cannot be in a plan."""
    if not lost.any():
        return
    share = np.nansum(votes[:, lost]) / max(np.nansum(votes), 1)
    which = f"{count(lost.sum(), 'station')} without a position or a count ({share:.1%} of votes)"
    if not is_allowed and (lost & ~is_empty).any():
        raise InputError(
            f"{sheet.place((lost & ~is_empty).argmax())}: is one of {which}. Fill those in, or "
            f"leave the stations out with {flag('drop_incomplete')}."
        )
    notes.append(f"Left out {which}. The winners of close districts may differ from the real ones.")
