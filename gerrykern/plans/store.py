"""Plans as CSV, with a row for each precinct and a column for each plan, and graphs as JSON."""

import json
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gerrykern.plans.graph import (
    PrecinctGraph,
    check_graph,
    check_plans,
    name_precincts,
    number_districts,
)
from gerrykern.plans.read import ID_COLUMNS, id_column
from gerrykern.results.files.load import one_sheet
from gerrykern.results.options import Options
from gerrykern.support.arrays import Ints
from gerrykern.support.errors import InputError, listing
from gerrykern.support.files import PathLike, write_files
from gerrykern.support.text import to_csv


def plans_csv(graph: PrecinctGraph, plans: ArrayLike) -> str:
    """The content of a file of plans."""
    array = check_plans(graph, plans)
    table = pd.DataFrame(array.T, columns=[f"plan_{i + 1}" for i in range(len(array))])
    table.insert(0, "precinct", graph.ids)
    return to_csv(table)


def write_plans(path: PathLike, graph: PrecinctGraph, plans: ArrayLike) -> None:
    """Write one plan or several, under the header precinct, plan_1, plan_2 and so on.

    Examples
    --------
    >>> import tempfile
    >>> from gerrykern.plans import simulate_city
    >>> graph = simulate_city(4, random_state=0).graph
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_plans(f"{folder}/plan.csv", graph, [0, 0, 1, 1])
    ...     read_plans(f"{folder}/plan.csv", graph)
    array([[0, 0, 1, 1]])
    """
    write_files({path: plans_csv(graph, plans)})


def read_plans(source: Any, graph: PrecinctGraph) -> Ints:
    """Read plans, (plans, precincts), from a table with a column precinct and one for each plan.

    Rows may come in any order. Districts may have any labels, and are numbered in their order.

    Examples
    --------
    >>> from gerrykern.plans import simulate_city
    >>> table = pd.DataFrame({"precinct": [3, 2, 1, 0], "ward": ["East", "East", "West", "West"]})
    >>> read_plans(table, simulate_city(4, random_state=0).graph)
    array([[1, 1, 0, 0]])
    """
    check_graph(graph)
    sheet = one_sheet(source, Options({"any": list(ID_COLUMNS)}), []).filled_rows()
    column, known = id_column(sheet), set(graph.ids)
    # An id that a spreadsheet would run was written with an apostrophe before it.
    ids = pd.Index([name if name in known else name.removeprefix("'") for name in column.text()])
    if unknown := [name for name in ids if name not in known]:
        raise InputError(
            f"{sheet.name}: the graph has no precincts {listing(unknown)}. Check the ids."
        )
    if len(ids) != len(graph) or not ids.is_unique:
        absent = name_precincts(graph, ~pd.Index(graph.ids).isin(ids))
        raise InputError(
            f"{sheet.name}: must list each precinct once, and lacks {absent}. Add them."
        )
    rows = ids.get_indexer(graph.ids)
    plans = [
        number_districts(graph, sheet.column(i).text()[rows], f"{sheet.name}, column {title!r}")
        for i, title in enumerate(sheet.header)
        if title and sheet.column(i) is not column
    ]
    if not plans:
        raise InputError(f"{sheet.name}: has no plan. Add a column with each precinct's district.")
    return np.array(plans)


def graph_json(graph: PrecinctGraph) -> str:
    """A graph's people, votes and edges, as adjacency JSON."""
    nodes = pd.DataFrame(graph.votes, columns=graph.parties).assign(
        population=graph.population, id=graph.ids
    )
    adjacency: list[list[dict[str, str]]] = [[] for _ in graph.ids]
    for a, b in np.vstack([graph.edges, graph.edges[:, ::-1]]).tolist():
        adjacency[a].append({"id": graph.ids[b]})
    kind = {"directed": False, "multigraph": False, "graph": []}
    return json.dumps(kind | {"nodes": nodes.to_dict("records"), "adjacency": adjacency})
