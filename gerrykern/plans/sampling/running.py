"""Draw compact plans until they are worth enough independent draws."""

import time
from collections.abc import Callable

import numpy as np

from gerrykern.plans.sampling import compact
from gerrykern.plans.sampling.diagnostics import Mixing
from gerrykern.plans.sampling.ensemble import Ensemble
from gerrykern.plans.sampling.request import Request, aim_at_splits, chain_starts, tree_chains
from gerrykern.plans.sampling.sampler import enough_to_judge
from gerrykern.results.options import flag
from gerrykern.support import progress
from gerrykern.support.arrays import Ints, Seed
from gerrykern.support.errors import check_count
from gerrykern.support.threads import thread_count

_CHAINS = 4
_BATCH = 16  # plans of each chain, between checks of the clock
_FIRST_CHECK = 4 * _BATCH  # plans of each chain, before their mixing is first checked
_TARGET_R_HAT = 1.05  # which leaves room below the R-hat that is warned of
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
    """Chains that can be extended. Unless time runs out, the seed alone decides their plans."""

    def __init__(
        self,
        request: Request,
        thin: int | None,
        random_state: Seed,
        n_jobs: int | None,
        deadline: float = np.inf,
    ) -> None:
        problem = request.checked_map()
        graph, k = request.graph, request.n_districts
        usual_thin, burn = compact.usual_steps(k)
        self.thin = usual_thin if thin is None else check_count("thin", thin)
        self.request, self.graph, self.deadline = request, graph, deadline
        self.threads = thread_count(n_jobs)
        self.first_length = _FIRST_CHECK * self.thin
        with progress.countdown("Finding the first fair plans"):
            starts = chain_starts(request, problem, _CHAINS, random_state, self.threads, deadline)
            self.chains = tree_chains(request, problem, starts)
            self.burn = aim_at_splits(request, self.chains, burn, self.threads, deadline)
        self.kept = np.empty((_CHAINS, 0, len(graph)), np.int16 if k < 2**15 else np.int32)
        self.steps, self.seconds = 0.0, 0.0
        #: The seconds that the last check of the mixing took, for each plan of a chain.
        self.check_seconds = 0.0
        #: Why the run stopped short, if it did.
        self.notes: list[str] = []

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
            filled = compact.draw(
                self.chains, list(batch), self.burn, self.thin, self.threads, advance, deadline
            )
            batches.append(batch[:, :filled].astype(self.kept.dtype))
            self.burn = 0
            if filled < _BATCH:
                break
        self.kept = enough_to_judge(np.concatenate(batches, axis=1), self.chains)
        return filled == _BATCH
