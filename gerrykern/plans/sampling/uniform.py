"""Chains whose plans are uniform over all that are connected and within tolerance."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from gerrykern.kernels.maps.moves import Map
from gerrykern.kernels.maps.tempering import MOVES, STEPS, SWAPS, run_chain
from gerrykern.plans.sampling.problem import make_plans, make_scratch
from gerrykern.support.arrays import Ints
from gerrykern.support.threads import run

_SWAP_RATE = 0.35  # what the burn-in tunes the temperatures to
_TUNING_ROUNDS = 100
_WORK_PER_CALL = 10_000  # steps, between checks for Ctrl-C and the time limit


def usual_steps(n_precincts: int) -> tuple[int, int]:
    """The default steps between kept plans, and before the first."""
    return 25 * n_precincts, 1000 * n_precincts


class UniformChain:
    """One ladder of temperatures, each with a plan."""

    def __init__(
        self, problem: Map, start: Ints, levels: int, bond: float, rng: np.random.Generator
    ) -> None:
        self.problem, self.bond = problem, float(bond)
        self.plans = make_plans(problem, start, levels)
        self.scratch = make_scratch(problem, rng)
        self.ladder, self.energy = np.arange(levels), np.zeros(levels, np.int64)
        self.counts = np.zeros((3, levels), np.int64)
        # The logarithm of level 1's inverse temperature, then of each further fall in that.
        self.tuning = np.full(levels - 1, -1.0)
        self.tuning[:1] = np.log(10 / problem.population.mean())

    @property
    def plan(self) -> Ints:
        """The present plan at the temperature that is sampled."""
        return self.plans.district[self.ladder[0]]

    def fill(self, out: Ints, thin: int) -> None:
        """Fill each row of `out` with the plan after `thin` more steps."""
        beta = np.r_[0.0, np.exp(self.tuning[:1] - np.r_[0.0, np.exp(self.tuning[1:]).cumsum()])]
        state = (self.plans, self.scratch, self.bond, beta, self.ladder, self.energy, self.counts)
        if self.plans.n_cut[0]:
            run_chain(self.problem, *state, thin, out)
        else:  # one district: no move exists
            out[:] = 0

    def rates(self) -> tuple[Any, Any]:
        """The shares of moves and of swaps that each level has accepted."""
        steps = max(self.counts[STEPS, 0], 1)
        return self.counts[MOVES] / steps, 2 * self.counts[SWAPS] / steps

    def tune(self, gain: float) -> None:
        """Move the temperatures apart where swaps are too easy, and together where too hard."""
        change = gain * (self.rates()[1][1:] - _SWAP_RATE)
        self.tuning[:1] -= change[:1]
        self.tuning[1:] = np.clip(self.tuning[1:] + change[1:], -4, 1)
        self.counts[:] = 0


def draw(
    chains: list[UniformChain],
    outs: list[Ints],
    burn: int,
    thin: int,
    threads: int,
    advance: Callable[[float], None],
    deadline: float = np.inf,
) -> int:
    """Run all chains in short turns. Gives the rows that were filled before the `deadline`."""
    spare = [np.empty_like(out[:1]) for out in outs]

    def turn(rows: list[Ints], steps: int) -> None:
        run(lambda c: chains[c].fill(rows[c], steps), range(len(chains)), threads)
        advance(steps * len(rows[0]))

    def skip(steps: int) -> None:
        for done in range(0, steps, _WORK_PER_CALL):
            if time.monotonic() >= deadline:
                return
            turn(spare, min(_WORK_PER_CALL, steps - done))

    # Temperatures are then frozen: a chain that kept tuning would not be exactly uniform.
    for round_ in range(_TUNING_ROUNDS if burn >= _TUNING_ROUNDS else 0):
        skip(burn // _TUNING_ROUNDS)
        for chain in chains:
            chain.tune(2 / (1 + round_ / 10))
    skip(burn % _TUNING_ROUNDS)
    last = min(thin, _WORK_PER_CALL)
    batch = max(_WORK_PER_CALL // thin, 1)
    for first in range(0, len(outs[0]), batch):
        skip(thin - last)
        if time.monotonic() >= deadline:
            return first
        turn([out[first : first + batch] for out in outs], last)
    return len(outs[0])


def acceptance(chains: list[UniformChain]) -> pd.DataFrame:
    """The share of moves and of swaps that each level of each chain accepted."""
    rows = [
        (c, level, moves, swaps if level else np.nan)
        for c, chain in enumerate(chains)
        for level, (moves, swaps) in enumerate(zip(*chain.rates(), strict=True))
    ]
    return pd.DataFrame(rows, columns=["chain", "level", "moves", "swaps"])
