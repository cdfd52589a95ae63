"""Run a request's chains: for a number of plans, or until they are worth enough draws."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np

from gerrykern.plans.sampling import compact, shaking, uniform
from gerrykern.plans.sampling.diagnostics import LEAST_DRAWS, R_HAT_LIMIT, Mixing
from gerrykern.plans.sampling.ensemble import Ensemble
from gerrykern.plans.sampling.request import Request, aim_at_splits, chain_starts, tree_chains
from gerrykern.support import progress
from gerrykern.support.arrays import Ints, Seed
from gerrykern.support.errors import check_count
from gerrykern.support.threads import thread_count
from gerrykern.tables.options import flag

_CHAINS = 4
_BATCH = 16  # plans of each chain, between checks of the clock
_FIRST_CHECK = 4 * _BATCH  # plans of each chain, before their mixing is first checked
_TARGET_R_HAT = 1.05  # which leaves room below the R-hat that is warned of
#: Chains that still disagree after so many times their first length are shaken, if that can help.
_STUCK_LENGTH = 3
#: A run gives up if it is worth so few draws after so many times its first length.
_HOPELESS_DRAWS, _HOPELESS_LENGTH = 20, 64
#: The last check of the mixing and the verdicts together take about as long as so many checks.
_CHECKS_RESERVED = 3
#: A run aims at this many times the length that seems to be needed, so as not to fall just short.
_OVERSHOOT = 1.05
#: Between two checks it grows by at least the first factor, or the second if the chains disagree.
_LEAST_GROWTH, _LEAST_GROWTH_UNMIXED = 1.15, 1.5
#: It aims at no more than this factor, because an early estimate of the need is rough.
_MOST_GROWTH = 3
#: Every other plan is dropped when there would be more than so many for each draw that is wanted,
#: and more than so many in all.
_MOST_PLANS_PER_DRAW, _UNTHINNED_PLANS = 4, 2000
_STUCK = f"The sampler hardly finds new plans, so widen the {flag('tolerance')}."
_LATE = f"The same seed may stop elsewhere next time. Raise {flag('time_limit')}."


class Run:
    """Chains that can be extended. Unless time runs out, the seed alone decides their plans.

    With `n_plans`, call `counted`, and otherwise `until`. The other arguments are those of
    `sample_ensemble`.
    """

    def __init__(
        self,
        request: Request,
        thin: int | None,
        random_state: Seed,
        n_jobs: int | None,
        deadline: float = np.inf,
        *,
        n_plans: int | None = None,
        n_chains: int = _CHAINS,
        levels: int = 4,
        burn_in: int | None = None,
        bond: float = 0.15,
    ) -> None:
        problem = request.checked_map()
        graph, k = request.graph, request.n_districts
        is_uniform = request.method == "uniform"
        self.sampler: Any = uniform if is_uniform else compact
        usual_thin, self.burn = self.sampler.usual_steps(len(graph) if is_uniform else k)
        self.thin = usual_thin if thin is None else check_count("thin", thin)
        if n_plans is not None:
            n_chains = min(n_chains, check_count("n_plans", n_plans))
            self.burn = max(self.burn, 10 * self.thin)
        if burn_in is not None:
            self.burn = check_count("burn_in", burn_in, 0)
        self.request, self.graph, self.deadline, self.n_plans = request, graph, deadline, n_plans
        self.threads = thread_count(n_jobs)
        self.first_length = _FIRST_CHECK * self.thin
        self.chains: list[Any]
        with progress.countdown("Finding the first fair plans"):
            starts = chain_starts(request, problem, n_chains, random_state, self.threads, deadline)
            if is_uniform:
                self.chains = [
                    uniform.UniformChain(problem, start, levels, bond, rng) for start, rng in starts
                ]
            else:
                self.chains = tree_chains(request, problem, starts)
                self.burn = aim_at_splits(request, self.chains, self.burn, self.threads, deadline)
        self.kept = np.empty((n_chains, 0, len(graph)), np.int16 if k < 2**15 else np.int32)
        self.steps, self.seconds = 0.0, 0.0
        #: The seconds that the last check of the mixing took, for each plan of a chain.
        self.check_seconds = 0.0
        #: Why the run stopped short, if it did.
        self.notes: list[str] = []

    def counted(self) -> Ensemble:
        """Draw the number of plans that was given, or fewer if the time is up."""
        plans: Any = np.empty((self.n_plans or 0, len(self.graph)), np.int32)
        outs = np.array_split(plans, len(self.chains))
        with progress.stage("Sampling plans", self.burn + len(outs[0]) * self.thin) as advance:
            filled = self.sampler.draw(
                self.chains, outs, self.burn, self.thin, self.threads, advance, self.deadline
            )
        if filled < len(outs[-1]):
            self.notes = [f"Time ran out before {len(plans):,} fair plans were drawn."]
            outs = list(self._enough_to_judge(np.array([out[:filled] for out in outs])))
            plans = np.concatenate(outs)
        chain = np.arange(len(outs)).repeat([len(out) for out in outs])
        return self.request.ensemble(plans, chain, self.sampler.acceptance(self.chains))

    def until(self, effective_n: float, judge: Callable[[Ints, Ints], Mixing]) -> Ensemble:
        """Run until `judge(plans, chain)` finds enough draws, or the time is up."""
        with progress.countdown("Drawing fair plans") as show:
            wanted = needed = float(max(self.kept.shape[1], _FIRST_CHECK))
            status = ""
            while True:
                is_late = not self._extend(wanted, needed, status, show)
                length = self.kept.shape[1]
                plans = self.kept.reshape(-1, len(self.graph))
                chain = np.arange(_CHAINS).repeat(length)
                began = time.monotonic()
                r_hat, size = judge(plans, chain)
                self.check_seconds = (time.monotonic() - began) / length
                is_long = length * self.thin >= _HOPELESS_LENGTH * self.first_length
                if size >= effective_n and r_hat <= _TARGET_R_HAT:
                    break
                status = f"worth {size:,.0f} of {effective_n:,.0f} draws wanted"
                if size >= effective_n:
                    status = "from chains that do not agree yet"
                if is_long and size < _HOPELESS_DRAWS:
                    self.notes = [f"Gave up on the fair plans, {status}. {_STUCK}"]
                    break
                if is_late:
                    self.notes = [f"Time ran out with the fair plans {status}. {_LATE}"]
                    break
                is_stuck = r_hat > R_HAT_LIMIT and length >= _STUCK_LENGTH * _FIRST_CHECK
                if is_stuck and self.sampler is compact and shaking.can_help(self.chains[0]):
                    # The plans so far are of another distribution, so the run starts afresh.
                    self.sampler, self.kept = shaking, self.kept[:, :0]
                    wanted = needed = _FIRST_CHECK
                    continue
                least_growth = _LEAST_GROWTH if r_hat <= _TARGET_R_HAT else _LEAST_GROWTH_UNMIXED
                needed = length * max(_OVERSHOOT * effective_n / size, least_growth)
                wanted = min(needed, _MOST_GROWTH * length)
                while _CHAINS * wanted > max(_MOST_PLANS_PER_DRAW * effective_n, _UNTHINNED_PLANS):
                    wanted, needed = wanted / 2, needed / 2
                    self.thin *= 2
                    self.kept = self.kept[:, (self.kept.shape[1] + 1) % 2 :: 2]
        return self.request.ensemble(plans, chain, compact.acceptance(self.chains))

    def _extend(
        self,
        wanted: float,
        needed: float,
        status: str,
        show: Callable[[float | None, str], None],
    ) -> bool:
        """Go on to `wanted` plans in each chain, and show the time that `needed` would take.

        Says whether there was time. What judging the plans will take is kept back.
        """
        batches = [self.kept]
        batch = np.empty((_CHAINS, _BATCH, len(self.graph)), np.int32)
        left = (needed - self.kept.shape[1]) * self.thin
        last = time.monotonic()

        def advance(steps: float) -> None:
            nonlocal left, last
            now = time.monotonic()
            if self.kept.shape[1] or len(batches) > 1:  # the first batch may wait for the compiler
                self.steps, self.seconds = self.steps + steps, self.seconds + now - last
            left, last = left - steps, now
            seconds = min(left * self.seconds / max(self.steps, 1), self.deadline - now)
            show(max(seconds, 0) if status else None, status)

        filled = _BATCH
        for length in range(self.kept.shape[1], int(np.ceil(wanted)), _BATCH):
            deadline = self.deadline - _CHECKS_RESERVED * self.check_seconds * length
            filled = self.sampler.draw(
                self.chains, list(batch), self.burn, self.thin, self.threads, advance, deadline
            )
            batches.append(batch[:, :filled].astype(self.kept.dtype))
            self.burn = 0
            if filled < _BATCH:
                break
        self.kept = self._enough_to_judge(np.concatenate(batches, axis=1))
        return filled == _BATCH

    def _enough_to_judge(self, kept: Ints) -> Ints:
        """The plans of a run that was stopped, (chains, plans, precincts).

        If they are too few to be measured, each chain's present plan stands for them all. That is
        worth one draw, so the verdict will be "cannot tell".
        """
        if kept.shape[1] >= LEAST_DRAWS:
            return kept
        return np.array([[chain.plan] * LEAST_DRAWS for chain in self.chains], kept.dtype)
