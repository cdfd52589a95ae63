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
_BATCH = 16  # plans of each chain, between looks at the clock
_FIRST_LOOK = 4 * _BATCH
_AGREED = 1.05  # the R-hat to reach, which leaves room below the one that is warned of
#: A run gives up if it is worth so few draws after so many times its first length.
_HOPELESS_DRAWS, _HOPELESS_LENGTH = 20, 64
_JUDGINGS = 3  # the last look and the verdicts together take about so many looks
_STUCK = f"The sampler hardly finds new plans, so widen the {flag('tolerance')}."
_LATE = f"The same seed may stop elsewhere next time. Raise {flag('time_limit')}."


class Run:
    """Chains that can be run on. Unless time runs out, the seed alone decides their plans."""

    def __init__(
        self,
        request: Request,
        thin: int | None,
        random_state: Seed,
        n_jobs: int | None,
        deadline: float = np.inf,
    ) -> None:
        problem, graph, k = request.checked_map(), request.graph, request.n_districts
        usual_thin, burn = compact.usual_steps(k)
        self.thin = usual_thin if thin is None else check_count("thin", thin)
        self.request, self.graph, self.deadline = request, graph, deadline
        self.threads, self.first_length = thread_count(n_jobs), _FIRST_LOOK * self.thin
        with progress.countdown("Finding the first fair plans"):
            starts = chain_starts(request, problem, _CHAINS, random_state, self.threads, deadline)
            self.chains = tree_chains(request, problem, starts)
            self.burn = aim_at_splits(request, self.chains, burn, self.threads, deadline)
        self.kept = np.empty((_CHAINS, 0, len(graph)), np.int16 if k < 2**15 else np.int32)
        self.steps, self.seconds = 0.0, 0.0
        #: The seconds that judging took, for each plan of a chain.
        self.judging = 0.0
        #: Why the run stopped short, if it did.
        self.notes: list[str] = []

    def until(self, effective_n: float, judge: Callable[[Ints, Ints], Mixing]) -> Ensemble:
        """Run until `judge(plans, chain)` finds enough draws, or the time is up."""
        with progress.countdown("Drawing fair plans") as show:
            wanted = needed = float(max(self.kept.shape[1], _FIRST_LOOK))
            worth = ""
            while True:
                is_late = not self._extend(wanted, needed, worth, show)
                length = self.kept.shape[1]
                plans = self.kept.reshape(-1, len(self.graph))
                chain = np.arange(_CHAINS).repeat(length)
                began = time.monotonic()
                r_hat, size = judge(plans, chain)
                self.judging = (time.monotonic() - began) / length
                is_long = length * self.thin >= _HOPELESS_LENGTH * self.first_length
                if size >= effective_n and r_hat <= _AGREED:
                    break
                worth = f"worth {size:,.0f} of {effective_n:,.0f} draws wanted"
                if size >= effective_n:
                    worth = "from chains that do not agree yet"
                if is_long and size < _HOPELESS_DRAWS:
                    self.notes = [f"Gave up on the fair plans, {worth}. {_STUCK}"]
                    break
                if is_late:
                    self.notes = [f"Time ran out with the fair plans {worth}. {_LATE}"]
                    break
                needed = length * max(1.05 * effective_n / size, 1.15 if r_hat <= _AGREED else 1.5)
                wanted = min(needed, 3 * length)  # an early estimate is rough
                while _CHAINS * wanted > max(4 * effective_n, 2000):
                    wanted, needed, self.thin = wanted / 2, needed / 2, 2 * self.thin
                    self.kept = self.kept[:, (self.kept.shape[1] + 1) % 2 :: 2]
        return self.request.ensemble(plans, chain, compact.acceptance(self.chains))

    def _extend(
        self,
        wanted: float,
        needed: float,
        worth: str,
        show: Callable[[float | None, str], None],
    ) -> bool:
        """Go on to `wanted` plans in each chain, and show the time that `needed` would take.

        Says whether there was time. What judging the plans will take is kept back.
        """
        batches = [self.kept]
        batch = np.empty((_CHAINS, _BATCH, len(self.graph)), np.int32)
        left, last = (needed - self.kept.shape[1]) * self.thin, time.monotonic()

        def advance(steps: float) -> None:
            nonlocal left, last
            now = time.monotonic()
            if self.kept.shape[1] or len(batches) > 1:  # the first batch may wait for the compiler
                self.steps, self.seconds = self.steps + steps, self.seconds + now - last
            left, last = left - steps, now
            seconds = min(left * self.seconds / max(self.steps, 1), self.deadline - now)
            show(max(seconds, 0) if worth else None, worth)

        filled = _BATCH
        for length in range(self.kept.shape[1], int(np.ceil(wanted)), _BATCH):
            deadline = self.deadline - _JUDGINGS * self.judging * length
            steps = self.burn, self.thin
            filled = compact.draw(self.chains, list(batch), *steps, self.threads, advance, deadline)
            batches.append(batch[:, :filled].astype(self.kept.dtype))
            self.burn = 0
            if filled < _BATCH:
                break
        self.kept = enough_to_judge(np.concatenate(batches, axis=1), self.chains)
        return filled == _BATCH
