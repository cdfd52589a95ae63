"""Draw the plan that gives one party the most seats."""

from __future__ import annotations

import time
from dataclasses import dataclass

import numpy as np

from gerrykern.kernels.maps.annealing import Goal, anneal
from gerrykern.kernels.maps.moves import Map
from gerrykern.plans.graph import PrecinctGraph, distinct_edges
from gerrykern.plans.outcomes import need_one_election, wins
from gerrykern.plans.sampling.partition import divide, feasible_districts
from gerrykern.plans.sampling.problem import (
    build_map,
    district_sums,
    make_map,
    make_plans,
    make_scratch,
)
from gerrykern.plans.sampling.start import starting_plan
from gerrykern.support import progress
from gerrykern.support.arrays import Floats, Ints, Seed, generator
from gerrykern.support.errors import check_choice, check_count, check_number
from gerrykern.support.threads import run, thread_count

#: Precincts are merged into so many nodes, but within these bounds for each district.
_MERGED_NODES, _NODES_PER_DISTRICT = 199, (4, 8)
#: The most possible districts in an integer program: for the whole map, and for a window of it.
_MOST_COLUMNS, _WINDOW_COLUMNS = 60_000, 3000
#: A window's nodes at first. It shrinks whenever it allows too many districts.
_WINDOW_NODES = 30
#: The windows end after so many in a row, for each district, have gained no seat.
_IDLE_WINDOWS = 4
_ILP_SHARE, _LEAST_LOCAL_SHARE = 0.3, 0.2  # of the time limit
_STEPS_PER_TURN, _MOST_SEARCHES = 100_000, 8
#: The local search cools from the first temperature to the second, in seats.
_FIRST_TEMPERATURE, _LAST_TEMPERATURE = 0.12, 0.02
#: Added to the difference between two precincts' shares, so that size counts among similar ones.
_BASE_DIFFERENCE = 0.2


@dataclass(frozen=True, eq=False)
class Gerrymander:
    """A valid plan drawn for one party. See :func:`gerrymander`.

    Attributes
    ----------
    assignment : array of shape (precincts,)
        Each precinct's district, from 0.
    seats : int
        The districts in which the party beats every rival by the margin.
    optimal : bool
        Whether it is proven that no plan gives more.
    stages : dict
        The seats at each stage of the search: at the "start", after the integer program ("ilp"),
        and after the "local search".

    Examples
    --------
    >>> from gerrykern.plans import simulate_city
    >>> list(gerrymander(simulate_city(12, random_state=0).graph, 3, "Birch", 0.3).stages)
    ['start', 'ilp', 'local search']
    """

    assignment: Ints
    seats: int
    optimal: bool
    stages: dict[str, int]


def gerrymander(
    graph: PrecinctGraph,
    n_districts: int,
    party: str,
    tolerance: float = 0.05,
    time_limit: float = 20,
    *,
    margin: float = 0.0,
    seats: int | None = None,
    random_state: Seed = None,
    n_jobs: int | None = None,
) -> Gerrymander:
    """Search for the valid plan in which `party` wins the most districts.

    Parameters
    ----------
    graph : PrecinctGraph
        The precincts, with the votes of one election.
    n_districts : int
        The number of districts, each of which is connected.
    party : str
        The one of the graph's parties to draw for.
    tolerance : float
        How far a district's population may be from the mean, as a share of it.
    time_limit : float
        Seconds to search for, once a first valid plan is found. The solver can overrun a short
        limit by a second or so.
    margin : float
        A win must lead every rival by this share of the district's votes.
    seats : int, optional
        Stop at this many. Only a first plan that has more already goes beyond it.
    random_state : int, Generator, RandomState or None
        Seeds the random numbers. A search that the clock ends may still differ between runs.
    n_jobs : int, optional
        The number of threads. The local search runs once on each, up to 8 times.

    Returns
    -------
    Gerrymander
        The best plan that was found, with its seats and whether it is proven optimal.

    Examples
    --------
    >>> from gerrykern.plans import simulate_city
    >>> gerrymander(simulate_city(12, random_state=0).graph, 3, "Birch", 0.3).optimal
    True
    """
    problem = make_map(graph, n_districts, tolerance)
    k = int(n_districts)
    need_one_election(graph)
    column = graph.parties.index(check_choice("party", party, graph.parties))
    check_number("time_limit", time_limit)
    wanted = k if seats is None else min(check_count("seats", seats, least=0), k)
    votes = np.ascontiguousarray(np.roll(graph.votes, -column, axis=1))
    threads = thread_count(n_jobs)
    rng = generator(random_state)
    margin = check_number("margin", margin, 0, 1)
    search = _Search(problem=problem, votes=votes, k=k, margin=margin, wanted=wanted, rng=rng)

    plan = starting_plan(graph, problem, k, rng)
    began = time.monotonic()
    stages = {"start": search.seats(plan)}
    proven = k == 1
    if not proven and stages["start"] < wanted:
        plan, proven = search.solve_whole(plan, began + (1 - _LEAST_LOCAL_SHARE) * time_limit)
    if not proven:
        plan = search.solve_windows(plan, began + _ILP_SHARE * time_limit)
    stages["ilp"] = search.seats(plan)
    if not proven:
        # Most seats come from this stage, so it keeps a share even where the others ran late.
        deadline = max(began + time_limit, time.monotonic() + _LEAST_LOCAL_SHARE * time_limit)
        plan = search.improve(plan, deadline, threads)
    won = stages["local search"] = search.seats(plan)
    # A program that was held to fewer seats than there are proves nothing about more.
    optimal = won == k or (proven and (wanted == k or k == 1))
    return Gerrymander(assignment=plan, seats=won, optimal=optimal, stages=stages)


@dataclass
class _Search:
    """The stages of the search for one party's seats. Its votes are column 0 of `votes`."""

    problem: Map
    votes: Floats
    k: int
    margin: float
    wanted: int
    rng: np.random.Generator

    def seats(self, plan: Ints) -> int:
        return int(wins(district_sums(plan, self.votes, self.k), self.margin).sum())

    def solve_whole(self, plan: Ints, deadline: float) -> tuple[Ints, bool]:
        """Solve the integer program over every possible district, if those can all be listed."""
        members = feasible_districts(self.problem, np.arange(len(plan)), _MOST_COLUMNS)
        if members is None:
            return plan, False
        worth = wins(members @ self.votes, self.margin).astype(np.float64)
        found, proven = divide(members, self.k, worth, deadline - time.monotonic(), self.wanted)
        if found is not None:
            plan = max(plan, found, key=self.seats)
        return plan, proven

    def solve_windows(self, plan: Ints, deadline: float) -> Ints:
        """On merged precincts, redraw one group of neighbouring districts after another, exactly.

        Even under 200 nodes allow far too many districts for one program. Those within a window
        can all be listed, and the rest of the plan completes any choice among them.
        """
        least, most = (self.k * nodes for nodes in _NODES_PER_DISTRICT)
        target = min(max(_MERGED_NODES, least), most)
        merged, node = merge_precincts(self.problem, self.votes, plan, target)
        votes = district_sums(node, self.votes, len(merged.population))
        coarse = np.empty(len(votes), np.int64)
        coarse[node] = plan
        size = _WINDOW_NODES
        idle = 0
        with progress.stage("Solving integer programs", deadline - time.monotonic()) as advance:
            while (now := time.monotonic()) < deadline and idle < _IDLE_WINDOWS * self.k:
                won = wins(district_sums(coarse, votes, self.k), self.margin)
                if won.sum() >= self.wanted:
                    break
                window = self._window(merged, coarse, self.rng.choice(np.flatnonzero(~won)), size)
                nodes = np.flatnonzero(np.isin(coarse, window))
                idle += 1
                members = feasible_districts(merged, nodes, _WINDOW_COLUMNS)
                if members is None:
                    size -= 1
                    continue
                # A little noise varies the plan among equals, which opens new gains next door.
                worth = (
                    wins(members @ votes[nodes], self.margin) + self.rng.random(len(members)) * 1e-7
                )
                most_seats = self.wanted - won.sum() + won[window].sum()
                found, _ = divide(members, len(window), worth, min(deadline - now, 1.0), most_seats)
                if found is not None:
                    seats = wins(district_sums(found, votes[nodes], len(window)), self.margin).sum()
                    if seats >= won[window].sum():
                        coarse[nodes] = window[found]
                    if seats > won[window].sum():
                        idle = 0
                advance(time.monotonic() - now)
        return coarse[node]

    def _window(self, merged: Map, plan: Ints, first: int, size: int) -> Ints:
        """A district and some of those around it, with about `size` nodes among them."""
        pairs, nodes = plan[merged.ends], np.bincount(plan)
        inside = np.arange(self.k) == first
        while len(border := pairs[inside[pairs].sum(axis=1) == 1]):
            pair = self.rng.choice(border)
            if inside.sum() > 1 and nodes[inside].sum() + nodes[pair[~inside[pair]]].sum() > size:
                break
            inside[pair] = True
        return np.flatnonzero(inside)

    def improve(self, plan: Ints, deadline: float, threads: int) -> Ints:
        """Anneal on the real precincts, cooling by the clock, in independent searches."""
        problem = self.problem
        began = time.monotonic()
        record = self.seats(plan)
        searches = [
            (make_plans(problem, plan), make_scratch(problem, self.rng), plan.copy())
            for _ in range(min(threads, _MOST_SEARCHES))
        ]
        typical = problem.population.mean()
        deficit_scale = max(0.1 * self.votes.sum() / self.k, 1e-300)

        def turn(i: int) -> None:
            plans, scratch, best = searches[i]
            done = min((time.monotonic() - began) / (deadline - began), 1.0)
            temperature = _FIRST_TEMPERATURE * (_LAST_TEMPERATURE / _FIRST_TEMPERATURE) ** done
            goal = Goal(
                votes=self.votes,
                margin=self.margin,
                deficit_scale=deficit_scale,
                wanted=self.wanted,
                per_excess=3.0 / typical,
                per_spread=0.0,
                per_cut=0.1 * temperature,
            )
            totals = district_sums(plans.district[0], self.votes, self.k + 2)
            anneal(
                problem, plans, scratch, goal, totals, temperature, _STEPS_PER_TURN, best, record
            )

        with progress.stage("Searching locally", deadline - began) as advance:
            while record < self.wanted and (now := time.monotonic()) < deadline:
                run(turn, range(len(searches)), threads)
                plan = max([plan, *(best for _, _, best in searches)], key=self.seats).copy()
                record = self.seats(plan)
                advance(time.monotonic() - now)
        return plan


def merge_precincts(problem: Map, votes: Floats, plan: Ints, target: int) -> tuple[Map, Ints]:
    """Merge small and similar precincts into `target` nodes. Return the map, and each one's node.

    Only precincts of one district of `plan` are merged, so that plan stays possible.
    """
    node = np.arange(len(plan))
    while (n := len(plan)) > target:
        a, b = problem.ends[plan[problem.ends[:, 0]] == plan[problem.ends[:, 1]]].T
        if not len(a):
            break
        shares = votes / votes.sum(axis=1, keepdims=True).clip(1e-300)
        is_leaf = np.diff(problem.starts) == 1
        size = (problem.population[a] + problem.population[b]) / problem.population.mean()
        difference = abs(shares[a] - shares[b]).sum(axis=1)
        cost = np.where(is_leaf[a] | is_leaf[b], 0.0, size * (_BASE_DIFFERENCE + difference))

        # The cheapest pairs that share no node, a tenth of the map at a time.
        into = np.arange(n)
        used: set[int] = set()
        order = np.argsort(cost, kind="stable")
        for one, other in zip(a[order].tolist(), b[order].tolist(), strict=True):
            if one not in used and other not in used:
                into[other] = one
                used |= {one, other}
                if len(used) // 2 >= min(n - target, n // 10 + 1):
                    break
        kept, into = np.unique(into, return_inverse=True)
        people = district_sums(into, problem.population, len(kept)).astype(np.int64)
        problem = build_map(distinct_edges(into[problem.ends]), people, problem.least, problem.most)
        votes, plan, node = district_sums(into, votes, len(kept)), plan[kept], into[node]
    return problem, node
