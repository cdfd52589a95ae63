"""What fair plans are asked for, and the chains that are ready to draw them."""

import time
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from gerrykern.kernels.maps.moves import Map
from gerrykern.kernels.maps.quotas import TEMPERATURE
from gerrykern.plans import outcomes
from gerrykern.plans.graph import PrecinctGraph, district_pieces
from gerrykern.plans.sampling import compact
from gerrykern.plans.sampling.compact import TreeChain
from gerrykern.plans.sampling.ensemble import SAMPLERS, Ensemble, MixingWarning, diagnose, rules_of
from gerrykern.plans.sampling.parts import Part, first_plan, region_parts, side_by_side, whole_part
from gerrykern.plans.sampling.quotas import Quota
from gerrykern.support.arrays import Ints, Seed, generator
from gerrykern.support.errors import InputError, check_choice, check_count
from gerrykern.support.threads import run
from gerrykern.support.warning import warn_caller
from gerrykern.tables.options import flag

#: Seconds that the search for the first plan gets under any time limit.
_LEAST_START_SECONDS = 1.0
#: The burn-in sets how firmly counties are held in so many rounds, from this firmness.
_AIMING_ROUNDS, _FIRST_FIRMNESS = 25, 0.7
#: The first rounds leave the firmness as it is, while the chains move away from their starts.
_SETTLING_ROUNDS = 2
#: A search for a plan that meets the quotas cools through these temperatures, in shares of a
#: district, with so many steps for each district at each.
_TEMPERATURES, _STEPS_PER_TEMPERATURE = np.geomspace(0.02, 0.0005, 60), 25


@dataclass(frozen=True)
class Request:
    """The rules that fair plans must follow. An `Ensemble` keeps them under the same names."""

    graph: PrecinctGraph
    n_districts: int
    tolerance: float
    method: str
    counties: str | None = None
    #: The number of split counties to aim at. None is as few as can be.
    split_counties: int | None = None
    minority_districts: tuple[Quota, ...] = ()
    #: A plan that meets the quotas, to start from if no other is found.
    example: Ints | None = None
    #: Each region's number of districts, if the graph has regions.
    region_districts: tuple[int, ...] = ()

    @property
    def regions(self) -> str | None:
        """The attribute whose regions no district crosses."""
        return self.graph.regions

    @cached_property
    def parts(self) -> list[Part]:
        """The parts of the map that are divided independently: its regions, or else the whole."""
        if not self.region_districts:
            return [whole_part(self.graph, self.n_districts, self.tolerance)]
        return region_parts(self.graph, self.region_districts, self.tolerance)

    def checked_map(self) -> Map:
        """The map for the kernels, once the request is found to make sense."""
        problem = side_by_side(self.parts, self.tolerance)
        if check_choice("method", self.method, SAMPLERS) == "uniform":
            if self.counties is not None:
                raise InputError(
                    "Uniform plans cannot keep counties whole. Add --method recom (method=), or "
                    "leave --counties (counties=) out."
                )
            if self.minority_districts:
                raise InputError(
                    "Uniform plans cannot keep minority districts. Add --method recom (method=)."
                )
        for quota in self.minority_districts:
            if quota.districts > self.n_districts:
                raise InputError(
                    f"A plan of {self.n_districts} districts cannot have {quota}. Ask for fewer."
                )
        if self.split_counties is not None:
            check_count("split_counties", self.split_counties, 0)
            if self.counties is None:
                raise InputError(f"{flag('split_counties')} needs {flag('counties')}. Add it.")
        return problem

    def ensemble(self, plans: Ints, chain: Ints, acceptance: pd.DataFrame) -> Ensemble:
        """The plans that were drawn for this request."""
        diagnostics = diagnose(self.graph, plans, chain, self.counties)
        rules = rules_of(self)
        rules["tolerance"] = float(self.tolerance)
        return Ensemble(plans, chain, acceptance, diagnostics, **rules)


def chain_starts(
    request: Request, problem: Map, n_chains: int, random_state: Seed, threads: int, deadline: float
) -> list[tuple[Ints, np.random.Generator]]:
    """Each chain's first plan and random numbers. Chains that find no plan share another's."""
    seeds = generator(random_state).integers(2**63, size=n_chains)
    streams = [np.random.default_rng(seed) for seed in seeds]
    first_deadline = max(deadline, time.monotonic() + _LEAST_START_SECONDS)
    found = [first_plan(request.parts, streams[0], first_deadline)]
    halfway = (time.monotonic() + deadline) / 2  # the rest of the time is for sampling

    def another(rng: np.random.Generator) -> Ints | None:
        try:
            return first_plan(request.parts, rng, halfway)
        except InputError:
            return None

    found += [plan for plan in run(another, streams[1:], threads) if plan is not None]
    if request.minority_districts:
        found = _meeting_quotas(request, problem, found, streams, threads, halfway)
    if len(found) < n_chains and time.monotonic() < deadline:
        message = (
            "Valid plans are so rare that several chains start from the same one, so they "
            "may seem to agree better than they do (R-hat may be too low)."
        )
        warn_caller(message, MixingWarning)
    return [(found[i % len(found)], rng) for i, rng in enumerate(streams)]


def tree_chains(
    request: Request, problem: Map, starts: list[tuple[Ints, np.random.Generator]]
) -> list[TreeChain]:
    """A chain of compact plans from each start."""
    county = None if request.counties is None else request.graph.counties(request.counties)
    quotas = _quotas_with_counts(request)
    return [TreeChain(problem, plan, request.method, county, rng, quotas) for plan, rng in starts]


def aim_at_splits(
    request: Request, chains: list[TreeChain], burn: int, threads: int, deadline: float
) -> int:
    """Spend the burn-in on finding how firmly to hold counties. Gives the steps that are left.

    The firmness is then fixed, since a chain that kept tuning would have no one distribution.
    """
    if request.counties is None or request.split_counties is None or burn < _AIMING_ROUNDS:
        return burn
    county = request.graph.counties(request.counties)
    firmness = _FIRST_FIRMNESS
    for done in range(_AIMING_ROUNDS):
        for chain in chains:
            chain.hold_counties(firmness)
        plans = compact.skip(chains, burn // _AIMING_ROUNDS, threads, deadline)
        # The splits fall about exponentially with the firmness. Later rounds correct less, so
        # that chance averages out.
        splits = outcomes.split_counties(county, plans).mean()
        excess = np.log((splits + 1) / (request.split_counties + 1))
        if done >= _SETTLING_ROUNDS:
            firmness = float(np.clip(firmness + excess / (2 + done / 2), 0, 1))
    for chain in chains:
        chain.hold_counties(firmness)
    return burn % _AIMING_ROUNDS


def _quotas_with_counts(request: Request) -> list[compact.CountedQuota]:
    groups = request.graph.groups
    return [
        compact.CountedQuota(groups[group].counts, share, districts)
        for group, share, districts in request.minority_districts
    ]


def _meeting_quotas(
    request: Request,
    problem: Map,
    plans: list[Ints],
    streams: list[np.random.Generator],
    threads: int,
    deadline: float,
) -> list[Ints]:
    """Anneal some plans until they meet the quotas. If none does, fall back on the example."""
    quotas = _quotas_with_counts(request)
    chains = [
        TreeChain(problem, plan, "recom", None, rng, quotas)
        for plan, rng in zip(plans, streams, strict=False)
    ]
    for temperature in _TEMPERATURES:
        short = [chain for chain in chains if chain.shortfall]
        if not short:
            break
        for chain in short:
            chain.quotas.status[TEMPERATURE] = temperature
        compact.skip(short, _STEPS_PER_TEMPERATURE * request.n_districts, threads, deadline)
    if found := [chain.plan for chain in chains if not chain.shortfall]:
        return found
    if request.example is not None and _is_valid(problem, request.example):
        message = (
            "No random plan could be brought to have those minority districts, so every chain "
            "starts from the tested plan. That can make it look more ordinary than it is."
        )
        warn_caller(message, MixingWarning)
        return [request.example]
    wanted = " and ".join(map(str, request.minority_districts))
    raise InputError(
        f"Found no plan with at least {wanted}. Lower the share, or raise {flag('tolerance')} or "
        f"{flag('time_limit')}."
    )


def _is_valid(problem: Map, plan: Ints) -> bool:
    load = np.bincount(plan, problem.population)
    is_connected = district_pieces(problem.ends, plan).max() == plan.max()
    return bool(is_connected and problem.least <= load.min() and load.max() <= problem.most)
