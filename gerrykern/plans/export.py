"""Write plans as CSV, with a row for each precinct and a column for each, and graphs as JSON."""

from __future__ import annotations

import json

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gerrykern.plans.graph import PrecinctGraph, check_plans
from gerrykern.support.files import PathLike, write_files
from gerrykern.support.text import to_csv


def plans_csv(graph: PrecinctGraph, plans: ArrayLike) -> str:
    """The content of a file of plans."""
    array = check_plans(graph, plans)
    table = pd.DataFrame(array.T, columns=[f"plan_{i + 1}" for i in range(len(array))])
    table.insert(0, "precinct", graph.ids)
    return to_csv(table)


def write_plans(path: PathLike, graph: PrecinctGraph, plans: ArrayLike) -> None:
    """Write one plan or several as CSV, which :func:`read_plans` reads.

    The file has a row for each precinct, under the header ``precinct,plan_1,plan_2`` and so on.

    Parameters
    ----------
    path : str or path
        The file to write.
    graph : PrecinctGraph
        The precincts, whose ids fill the first column.
    plans : array of shape (precincts,) or (plans, precincts), or Plan
        Each precinct's district. Districts are written as numbers from 0, whatever their labels.

    Examples
    --------
    >>> import tempfile
    >>> from gerrykern.plans import read_plans, simulate_city
    >>> graph = simulate_city(4, random_state=0).graph
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_plans(f"{folder}/plan.csv", graph, [0, 0, 1, 1])
    ...     read_plans(f"{folder}/plan.csv", graph)
    array([[0, 0, 1, 1]])
    """
    write_files({path: plans_csv(graph, plans)})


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
