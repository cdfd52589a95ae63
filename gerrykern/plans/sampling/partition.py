"""The best division of a small region, as a set-partitioning integer program."""

import threading
from concurrent.futures import Future
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csc_array

from gerrykern.kernels.maps.districts import MOST_PRECINCTS, list_districts
from gerrykern.kernels.maps.moves import Map
from gerrykern.support.arrays import Bools, Floats, Ints

_TRIES_PER_DISTRICT = 300
_SOLVED, _IMPOSSIBLE = 0, 2  # among the statuses of `milp`


class Division(NamedTuple):
    """Each precinct's district, if any division was found, and whether the search was complete."""

    district: Ints | None
    proven: bool


def feasible_districts(graph: Map, nodes: Ints, most: int) -> Bools | None:
    """Which of `nodes` each possible district holds, (districts, nodes). None if over `most`."""
    if len(nodes) > MOST_PRECINCTS:
        return None
    position = np.full(len(graph.population), -1)
    position[nodes] = np.arange(len(nodes))
    ends = position[graph.ends]
    ends = ends[(ends >= 0).all(axis=1)]
    touching = np.zeros(len(nodes), np.int64)
    out = np.empty(most, np.int64)
    np.bitwise_or.at(touching, ends.ravel(), 1 << ends[:, ::-1].ravel())
    most_tries = most * _TRIES_PER_DISTRICT
    people = graph.population[nodes]
    found = list_districts(touching, people, graph.least, graph.most, most_tries, out)
    if found < 0:
        return None
    return (out[:found, None] >> np.arange(len(nodes)) & 1).astype(bool)


def divide(
    members: Bools, k: int, worth: Floats, seconds: float, most_worth: float = np.inf
) -> Division:
    """Choose k rows of `members` that hold each precinct once, for the greatest total `worth`.

    Whole units of worth are seats, and those are kept to `most_worth`.
    """
    if not len(members):
        return Division(None, True)
    rows = csc_array(
        np.column_stack([members, np.ones(len(members), bool), worth >= 1]).T, dtype=float
    )
    once = np.ones(members.shape[1])
    outcome = _in_own_thread(
        c=-worth,
        constraints=LinearConstraint(rows, np.r_[once, k, 0], np.r_[once, k, most_worth]),
        integrality=np.ones(len(members)),
        bounds=Bounds(0, 1),
        # Presolve compares all pairs of these dense columns, and heeds no time limit meanwhile.
        options={"time_limit": max(seconds, 0.01), "presolve": False},
    )
    district = None if outcome.x is None else members[outcome.x > 0.5].argmax(axis=0)
    return Division(district, outcome.status in (_SOLVED, _IMPOSSIBLE))


def _in_own_thread(**problem: Any) -> Any:
    """Solve in a new thread, as HiGHS ignores Ctrl-C and its workers would not survive a fork."""
    outcome: Future[Any] = Future()

    def solve() -> None:
        try:
            outcome.set_result(milp(**problem))
        except Exception as error:
            outcome.set_exception(error)

    thread = threading.Thread(target=solve, daemon=True)
    thread.start()
    thread.join()
    return outcome.result()
