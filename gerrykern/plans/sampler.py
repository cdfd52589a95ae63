"""Plans drawn uniformly from all that are connected and within tolerance."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gerrykern.kernels.maps.moves import Map
from gerrykern.kernels.maps.tempering import MOVES, STEPS, SWAPS, run_chain
from gerrykern.plans import outcomes
from gerrykern.plans.diagnostics import mixing
from gerrykern.plans.graph import PrecinctGraph
from gerrykern.plans.problem import make_map, make_plans, make_scratch
from gerrykern.plans.start import starting_plan
from gerrykern.support import progress
from gerrykern.support.arrays import Ints, Seed, generator
from gerrykern.support.errors import InputError, check_count, check_number
from gerrykern.support.threads import run, thread_count

R_HAT_LIMIT = 1.1
_SWAP_RATE = 0.35  # what the burn-in tunes the temperatures to
_TUNING_ROUNDS = 100
_WORK_PER_CALL = 200_000  # steps, so that Ctrl-C is heard


class MixingWarning(UserWarning):
    """The chains disagree, so their plans may not stand for all plans.

    Examples
    --------
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", MixingWarning)  # to stop rather than go on
    """


@dataclass(frozen=True, eq=False)
class Ensemble:
    """Fair plans, and how far to trust them. See :func:`sample_ensemble`.

    Attributes
    ----------
    plans : array of shape (plans, precincts)
    chain : array of shape (plans,)
        The chain that each came from. A chain's plans are in order.
    acceptance : DataFrame
        For each ``chain`` and ``level`` (0 is the one sampled): the share of ``moves`` accepted,
        and of ``swaps`` with the level below.
    diagnostics : DataFrame
        For each ``statistic`` (cut edges, each party's seats): ``mean``, ``sd``, ``r_hat`` and
        ``effective_n``.

    Examples
    --------
    >>> from gerrykern.plans import simulate_city
    >>> graph = simulate_city(60, random_state=0).graph
    >>> fair = sample_ensemble(graph, 5, 200, 0.2, random_state=0)
    >>> bool((fair.diagnostics.r_hat < 1.1).all())
    True
    """

    plans: Ints
    chain: Ints
    acceptance: pd.DataFrame
    diagnostics: pd.DataFrame


class _Chain:
    """One ladder of temperatures, each with a plan."""

    def __init__(
        self, problem: Map, start: Ints, levels: int, bond: float, rng: np.random.Generator
    ) -> None:
        self.problem, self.bond = problem, float(bond)
        self.plans, self.scratch = make_plans(problem, start, levels), make_scratch(problem, rng)
        self.ladder, self.energy = np.arange(levels), np.zeros(levels, np.int64)
        self.counts = np.zeros((3, levels), np.int64)
        # The logarithm of level 1's inverse temperature, then of each further fall in that.
        self.tuning = np.full(levels - 1, -1.0)
        self.tuning[:1] = np.log(10 / problem.population.mean())

    def fill(self, out: Ints, thin: int) -> None:
        beta = np.r_[0.0, np.exp(self.tuning[:1] - np.r_[0.0, np.exp(self.tuning[1:]).cumsum()])]
        state = (self.plans, self.scratch, self.bond, beta, self.ladder, self.energy, self.counts)
        if self.plans.n_cut[0]:
            run_chain(self.problem, *state, thin, out)
        else:  # one district: no move exists
            out[:] = 0

    def rates(self) -> tuple[Any, Any]:
        steps = max(self.counts[STEPS, 0], 1)
        return self.counts[MOVES] / steps, 2 * self.counts[SWAPS] / steps

    def tune(self, gain: float) -> None:
        """Move the temperatures apart where swaps are too easy, and together where too hard."""
        change = gain * (self.rates()[1][1:] - _SWAP_RATE)
        self.tuning[:1] -= change[:1]
        self.tuning[1:] = np.clip(self.tuning[1:] + change[1:], -4, 1)
        self.counts[:] = 0


def sample_ensemble(
    graph: PrecinctGraph,
    n_districts: int,
    n_plans: int = 1000,
    tolerance: float = 0.05,
    thin: int | None = None,
    *,
    n_chains: int = 4,
    n_temperatures: int = 4,
    burn_in: int | None = None,
    bond: float = 0.15,
    random_state: Seed = None,
    n_jobs: int | None = None,
) -> Ensemble:
    """Draw plans uniformly, with diagnostics. Warns if the chains disagree.

    Parameters
    ----------
    graph : PrecinctGraph
    n_districts, n_plans : int
    tolerance : float
        How far a district's population may be from the mean, as a share of it.
    thin : int, optional
        Steps between kept plans. By default 25 for each precinct.
    n_chains : int
        Independent chains, each from a start of its own.
    n_temperatures : int
        Levels of tempering in each chain. The warmer ones may break the tolerance, and so cross
        between plans that no valid move joins. 1 turns it off.
    burn_in : int, optional
        Steps before the first plan. By default 1,000 for each precinct, or 10 times `thin`.
    bond : float
        The chance that a moving precinct takes a neighbour along.
    random_state : int, Generator, RandomState or None
    n_jobs : int, optional
        Threads. The plans do not depend on it.

    Examples
    --------
    >>> from gerrykern.plans import simulate_city
    >>> sample_ensemble(simulate_city(40, random_state=0).graph, 4, 6, 0.2, random_state=0).chain
    array([0, 0, 1, 1, 2, 3])
    """
    problem, n = make_map(graph, n_districts, tolerance), len(graph)
    m, levels = check_count("n_plans", n_plans), check_count("n_temperatures", n_temperatures)
    thin = 25 * n if thin is None else check_count("thin", thin)
    burn = max(1000 * n, 10 * thin) if burn_in is None else check_count("burn_in", burn_in, least=0)
    check_number("bond", bond, 0, 0.99)
    n_chains, threads = min(check_count("n_chains", n_chains), m), thread_count(n_jobs)
    streams = [
        np.random.default_rng(s) for s in generator(random_state).integers(2**63, size=n_chains)
    ]
    chains = [
        _Chain(problem, start, levels, bond, rng)
        for rng, start in zip(streams, _starts(graph, problem, n_districts, streams), strict=True)
    ]
    plans: Any = np.empty((m, n), np.int32)
    outs = np.array_split(plans, n_chains)
    with progress.stage("Sampling plans", burn + len(outs[0]) * thin) as advance:
        _draw(chains, outs, burn, thin, threads, advance)

    chain = np.arange(n_chains).repeat([len(out) for out in outs])
    ensemble = Ensemble(plans, chain, _acceptance(chains), _diagnostics(graph, plans, chain))
    worst = ensemble.diagnostics.sort_values("r_hat", ascending=False).iloc[0]
    if worst["r_hat"] > R_HAT_LIMIT:
        advice = "Raise thin and burn_in, or the tolerance."
        message = (
            f"The chains disagree on {worst['statistic']} (R-hat {worst['r_hat']:.2f}). {advice}"
        )
        warnings.warn(message, MixingWarning, stacklevel=2)
    return ensemble


def sample_plans(
    graph: PrecinctGraph,
    n_districts: int,
    n_plans: int = 1000,
    tolerance: float = 0.05,
    thin: int | None = None,
    **options: Any,
) -> Ints:
    """Fair plans as an integer array (plans, precincts): those of :func:`sample_ensemble`.

    Examples
    --------
    >>> from gerrykern.plans import simulate_city
    >>> sample_plans(simulate_city(40, random_state=0).graph, 4, 6, 0.2, random_state=0).shape
    (6, 40)
    """
    return sample_ensemble(graph, n_districts, n_plans, tolerance, thin, **options).plans


def _starts(
    graph: PrecinctGraph, problem: Map, k: int, streams: list[np.random.Generator]
) -> list[Ints]:
    """A start for each chain. Once a plan is known to exist, a failed search is no error."""
    starts = [starting_plan(graph, problem, k, streams[0])]
    try:
        for rng in streams[1:]:
            starts.append(starting_plan(graph, problem, k, rng))
    except InputError:
        message = "Valid plans are so rare that chains share a start, and R-hat may look too good."
        warnings.warn(message, MixingWarning, stacklevel=3)
    return [starts[i % len(starts)] for i in range(len(streams))]


def _draw(
    chains: list[_Chain],
    outs: list[Ints],
    burn: int,
    thin: int,
    threads: int,
    advance: Callable[[float], None],
) -> None:
    """Run all chains in short turns."""
    spare = [np.empty_like(out[:1]) for out in outs]

    def turn(rows: list[Ints], steps: int) -> None:
        run(lambda c: chains[c].fill(rows[c], steps), range(len(chains)), threads)
        advance(steps * len(rows[0]))

    def skip(steps: int) -> None:
        for done in range(0, steps, _WORK_PER_CALL):
            turn(spare, min(_WORK_PER_CALL, steps - done))

    # Temperatures are then frozen: a chain that kept tuning would not be exactly uniform.
    for round_ in range(_TUNING_ROUNDS if burn >= _TUNING_ROUNDS else 0):
        skip(burn // _TUNING_ROUNDS)
        for chain in chains:
            chain.tune(2 / (1 + round_ / 10))
    skip(burn % _TUNING_ROUNDS)
    last, batch = min(thin, _WORK_PER_CALL), max(_WORK_PER_CALL // thin, 1)
    for first in range(0, len(outs[0]), batch):
        skip(thin - last)
        turn([out[first : first + batch] for out in outs], last)


def _acceptance(chains: list[_Chain]) -> pd.DataFrame:
    rows = [
        (c, level, moves, swaps if level else np.nan)
        for c, chain in enumerate(chains)
        for level, (moves, swaps) in enumerate(zip(*chain.rates(), strict=True))
    ]
    return pd.DataFrame(rows, columns=["chain", "level", "moves", "swaps"])


def _diagnostics(graph: PrecinctGraph, plans: Ints, chain: Ints) -> pd.DataFrame:
    names = ["cut edges", *(f"seats of {party}" for party in graph.parties)]
    columns = [outcomes.cut_edges(graph, plans), *outcomes.seats(graph, plans).T]
    rows = [
        (name, v.mean(), v.std(), *mixing(v, chain)) for name, v in zip(names, columns, strict=True)
    ]
    return pd.DataFrame(rows, columns=["statistic", "mean", "sd", "r_hat", "effective_n"])
