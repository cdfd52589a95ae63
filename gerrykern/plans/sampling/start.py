"""Find some valid plan: grow districts from random seeds, then even out their populations."""

import heapq
import time

import numpy as np

from gerrykern.kernels.maps.annealing import Goal, anneal
from gerrykern.kernels.maps.moves import Map
from gerrykern.kernels.maps.recombine import recombine
from gerrykern.plans.graph import PrecinctGraph
from gerrykern.plans.labels import name_precincts
from gerrykern.plans.sampling.partition import divide, feasible_districts
from gerrykern.plans.sampling.problem import make_plans, make_scratch
from gerrykern.support.arrays import Ints
from gerrykern.support.errors import InputError
from gerrykern.tables.options import flag

# Steps of each attempt, for each precinct. The exact search, where it can run, comes after a few.
_EFFORTS = (100, 400, 400, *[1600] * 3, *[6400] * 3, 25_600, 25_600, 102_400)
_BEFORE_EXACT = 4
#: A smaller graph gets as many steps as one with this many precincts.
_LEAST_PRECINCTS = 30
#: No attempt takes more steps, and the search gives up once all of them together have.
_MOST_STEPS = 20_000_000
#: The exact search runs only if there are at most so many possible districts, and for so long.
_MOST_EXACT_DISTRICTS, _MOST_EXACT_SECONDS = 50_000, 20
_STAGES = 50
_TEMPERATURES = np.geomspace(1.0, 0.05, _STAGES)


def starting_plan(
    graph: PrecinctGraph, problem: Map, k: int, rng: np.random.Generator, deadline: float = np.inf
) -> Ints:
    """A plan of k connected districts within the bounds, or an error that says where it failed."""
    n = len(graph)
    if k == 1:
        return np.zeros(n, np.int64)
    advice = "Raise the tolerance, or change the number of districts."
    spent = 0
    for attempt, effort in enumerate(_EFFORTS):
        steps = min(effort * max(n, _LEAST_PRECINCTS), _MOST_STEPS)
        district, outside = _balance(problem, _grow(problem, k, rng), steps, rng, deadline)
        if not outside.any():
            return district
        stuck = name_precincts(graph, outside[district] == outside.max())
        seconds = deadline - time.monotonic()
        if seconds <= 0:
            raise InputError(
                f"Time ran out before any plan of {k} connected districts was found within the "
                f"tolerance. The district of the precincts {stuck} stayed furthest out. Raise "
                f"{flag('tolerance')} or {flag('time_limit')}."
            )
        members = None
        if attempt == _BEFORE_EXACT:
            members = feasible_districts(problem, np.arange(n), _MOST_EXACT_DISTRICTS)
        if members is not None:
            seconds = min(seconds, _MOST_EXACT_SECONDS)
            found, proven = divide(members, k, np.zeros(len(members)), seconds)
            if found is not None:
                return found
            if proven:
                in_no_district = ~members.any(axis=0)
                if 0 < in_no_district.sum() < n:
                    stuck = name_precincts(graph, in_no_district)
                raise InputError(
                    f"No plan of {k} connected districts is within the tolerance: none fits "
                    f"around the precincts {stuck}. {advice}"
                )
        spent += steps
        if spent > _MOST_STEPS:
            break
    raise InputError(
        f"Found no plan of {k} connected districts within the tolerance in {spent:,} steps, and "
        f"there may be none. The district of the precincts {stuck} stayed furthest out. {advice}"
    )


def _grow(problem: Map, k: int, rng: np.random.Generator) -> Ints:
    """Grow k districts from seeds drawn by population. The smallest takes the next precinct."""
    people, starts = problem.population.tolist(), problem.starts.tolist()
    neighbours = problem.neighbours.tolist()
    district = [-1] * len(people)
    chance = problem.population + problem.population.mean() / 100
    seeds = rng.choice(len(people), k, replace=False, p=chance / chance.sum()).tolist()
    fronts = [neighbours[starts[s] : starts[s + 1]] for s in seeds]
    next_in_front = [0] * k
    for d, seed in enumerate(seeds):
        district[seed] = d
    growing = sorted((people[seed], d) for d, seed in enumerate(seeds))
    while growing:
        load, d = heapq.heappop(growing)
        if next_in_front[d] < len(fronts[d]):
            node = fronts[d][next_in_front[d]]
            next_in_front[d] += 1
            if district[node] < 0:
                district[node], load = d, load + people[node]
                fronts[d] += neighbours[starts[node] : starts[node + 1]]
            heapq.heappush(growing, (load, d))
    return np.array(district, np.int64)


def _balance(
    problem: Map, district: Ints, steps: int, rng: np.random.Generator, deadline: float
) -> tuple[Ints, Ints]:
    """Even out the populations. Return the plan, and how far out of bounds each district is."""
    plans = make_plans(problem, district)
    scratch = make_scratch(problem, rng)
    k = district.max() + 1
    typical = problem.population.mean()
    no_votes = np.empty((len(district), 0))
    totals = np.empty((k + 2, 0))
    for pressure in np.geomspace(0.05, 30, _STAGES):
        # The penalty on squared populations passes people on through districts that are within the
        # bounds. That on cut edges keeps borders short, which leaves precincts free to move.
        goal = Goal(
            votes=no_votes,
            margin=0.0,
            deficit_scale=1.0,
            wanted=0,
            per_excess=pressure / typical,
            per_spread=min(pressure, 1) / typical**2,
            per_cut=0.5,
        )
        best = anneal(problem, plans, scratch, goal, totals, 1.0, steps // _STAGES, district, -1)
        if best >= 0 or time.monotonic() >= deadline:
            break
    else:
        for temperature in _TEMPERATURES:
            is_valid = recombine(problem, plans, scratch, temperature, 4 * steps // _STAGES)
            if is_valid or time.monotonic() >= deadline:
                break
    load = plans.load[0]
    return plans.district[0], np.maximum(problem.least - load, load - problem.most).clip(0)
