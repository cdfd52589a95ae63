"""Read plans, in whichever form they come: an attribute, a table, or the districts' polygons."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from os.path import lexists
from typing import Any

import numpy as np
import pandas as pd

from gerrykern.plans.graph import PrecinctGraph, attribute_of, check_graph
from gerrykern.plans.labels import Plan, array_with_warnings, label_districts
from gerrykern.plans.reading.assignments import chosen_plans, column_plan, joined
from gerrykern.plans.reading.district_shapes import overlaid_plans
from gerrykern.plans.reading.features import Features
from gerrykern.plans.reading.map_files import (
    holds_map,
    open_files,
    open_map,
    refuse_other_maps,
    unpacked,
)
from gerrykern.support.arrays import Ints
from gerrykern.support.errors import InputError, listing, shortened
from gerrykern.tables.files.load import one_file, require_one_file
from gerrykern.tables.files.typed import is_frame
from gerrykern.tables.options import MAX_MB
from gerrykern.tables.origin import (
    Origin,
    given_arguments,
    origin_of_call,
    origin_of_input,
)

_FILE_NAME = re.compile(
    r"[/\\]|\.(csv|tsv|txt|zip|gz|xlsx?|parquet|shp|gpkg|km[lz]|(geo|topo)?json)$", re.I
)
_ADVICE = "Give a table of precincts and their districts, or a polygon for each district."


def read_plans(source: Any, graph: PrecinctGraph, *, join: str | None = None) -> Ints:
    """Read an array of plans from a table, such as a CSV file that :func:`write_plans` wrote.

    Parameters
    ----------
    source : path, open file or data frame
        A table with a column of precincts' ids, and a column for each plan. Rows may come in any
        order, and the header may be missing. Districts may have any labels.
    graph : PrecinctGraph
        The precincts. The table's ids may be the graph's own, or the values of an attribute.
    join : str, optional
        The attribute whose values the table's ids are. By default it is found by those values.

    Returns
    -------
    array of shape (plans, precincts)
        Each precinct's district, numbered from 0 in the order of the labels.

    Examples
    --------
    >>> import pandas as pd
    >>> from gerrykern.plans import simulate_city
    >>> table = pd.DataFrame({"precinct": [3, 2, 1, 0], "ward": ["East", "East", "West", "West"]})
    >>> read_plans(table, simulate_city(4, random_state=0).graph)
    array([[1, 1, 0, 0]])
    """
    check_graph(graph)
    item, name = one_file(source, MAX_MB, [])
    table = joined(item, name, graph, join, blocks=[])
    return np.array(
        [
            array_with_warnings(column_plan(graph, table, i, needs_people=False))
            for i in table.columns
        ]
    )


def read_plan(
    source: Any,
    graph: PrecinctGraph,
    column: str | None = None,
    *,
    join: str | None = None,
    blocks: Any = None,
) -> Plan:
    """Read one plan with its districts' labels, from a file or from an attribute of the graph.

    Parameters
    ----------
    source : path, open file, data frame, or the name of an attribute
        A file is a table of precincts or of census blocks, or holds the districts' polygons. A
        precinct that it splits goes whole to one district.
    graph : PrecinctGraph
        The precincts. To read districts' polygons, it needs their shapes or positions.
    column : str, optional
        The file's column. By default the first with a name such as "district", or else the first.
    join : str, optional
        The attribute whose values the file's ids are. By default it is found by those values.
    blocks : path, open file or data frame, or a list of them, optional
        For a plan of blocks, a table with each one's precinct. That or another may give their
        population.

    Returns
    -------
    Plan
        Each precinct's district, with the districts' own labels and notes on how it was read.

    Examples
    --------
    >>> import pandas as pd
    >>> from gerrykern.plans import simulate_city
    >>> table = pd.DataFrame({"VTD": [3, 2, 1, 0], "ward": ["East", "East", "West", "West"]})
    >>> read_plan(table, simulate_city(4, random_state=0).graph).labels
    ['East', 'West']
    """
    return read_several(source, graph, [] if column is None else [column], join, blocks)[0]


def own_plan(graph: PrecinctGraph) -> Plan:
    """The districts of the results that a graph was joined to."""
    check_graph(graph)
    if graph.districts is None:
        raise InputError(
            "No plan is given, and no results name the districts. Give --plan (plans= in Python) a "
            f"file, or one of the attributes {listing(graph.attributes, 12)}."
        )
    return replace(read_plan(graph.districts, graph), name="The plan")


def read_several(
    source: Any, graph: PrecinctGraph, titles: Sequence[str] | None, join: str | None, blocks: Any
) -> list[Plan]:
    """Read the plans in the columns `titles`. None reads all, and an empty list the likeliest."""
    check_graph(graph)
    is_name = isinstance(source, str) and source != "-"
    is_name = is_name and (source == graph.districts or not lexists(source))
    if is_name and (source in graph.attributes or not _FILE_NAME.search(source)):
        plan = label_districts(graph, attribute_of(graph, source), source, needs_people=True)
        return [replace(plan, origin=Origin((), f"gk.plans.read_plan({source!r}, graph)"))]
    if blocks is None:
        blocks = []
    tables = blocks if isinstance(blocks, list) else [blocks]
    plans = _from_file(source, graph, titles, join, tables)
    file = origin_of_input(source)
    column = titles[0] if titles and len(titles) == 1 else None
    arguments = given_arguments(column=column, blocks=tables or None)
    origin = origin_of_call(
        "gk.plans.read_plan", replace(file, call=f"{file.call}, graph"), arguments
    )
    if join is not None:
        origin = replace(origin, call=f"{origin.call[:-1]}, join={join!r})")
    return [replace(plan, origin=origin) for plan in plans]


def _from_file(
    source: Any,
    graph: PrecinctGraph,
    titles: Sequence[str] | None,
    join: str | None,
    blocks: list[Any],
) -> list[Plan]:
    if is_frame(source) and not _is_of_districts(source, graph):
        return chosen_plans(graph, joined(source, "data frame", graph, join, blocks), titles)
    if isinstance(source, Mapping) or hasattr(source, "__geo_interface__"):
        name, content = open_map(source, None, _ADVICE)
    elif holds_map(files := unpacked(source)):
        name, content = open_files(files, str(source), None, _ADVICE)
    else:
        refuse_other_maps(files)
        file = require_one_file(source, files)
        return chosen_plans(graph, joined(file, file.name, graph, join, blocks), titles)
    if isinstance(content, Mapping) and isinstance(content.get("assignment"), Mapping):
        table = _districtr_table(name, content["assignment"])
        return chosen_plans(graph, joined(table, name, graph, join, blocks), titles)
    if not isinstance(content, Features):
        raise InputError(f"{name}: is JSON without any shapes. {_ADVICE}")
    return overlaid_plans(content, graph, titles)


def _districtr_table(name: str, assignment: Mapping[str, Any]) -> pd.DataFrame:
    """Tabulate Districtr's assignment, which saves districts from 0 and shows them from 1."""
    districts = []
    for precinct, own in assignment.items():
        listed = [each for each in (own if isinstance(own, list) else [own]) if each is not None]
        if len(listed) > 1 or not all(isinstance(each, int) for each in listed):
            raise InputError(
                f"{name}: gives {precinct!r} the districts {shortened(own, 40)}. "
                "Give it one number."
            )
        districts.append(str(listed[0] + 1) if listed and listed[0] >= 0 else "")
    return pd.DataFrame({"id": list(assignment), "district": districts})


def _is_of_districts(frame: Any, graph: PrecinctGraph) -> bool:
    """Whether a data frame has shapes, and too few rows to list the precincts."""
    return hasattr(frame, "__geo_interface__") and 2 * len(frame) <= len(graph)
