"""Chains of compact plans, drawn by cutting spanning trees."""

import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gerrykern.kernels.maps import recom
from gerrykern.kernels.maps.moves import Map
from gerrykern.kernels.maps.quotas import SHORTFALL, Quotas, set_deficits
from gerrykern.kernels.maps.trees import BoruvkaScratch, Pair, Tree, WilsonScratch
from gerrykern.plans.sampling.problem import district_sums
from gerrykern.support.arrays import Floats, Ints
from gerrykern.support.threads import run

#: Trees drawn for one pair of districts before the step stays put.
TRIES = 1000
#: In the reversible chain, the weight of a tree's edge between counties that are held firmly.
CROSSING_WEIGHT = 0.01
_WORK_PER_CALL = 2_000_000  # precincts in trees, between checks for Ctrl-C and the time limit
_uint32s: Callable[[int], Any] = partial(np.zeros, dtype=np.uint32)
_uint64s: Callable[[int], Any] = partial(np.zeros, dtype=np.uint64)


def usual_steps(n_districts: int) -> tuple[int, int]:
    """The default steps between kept plans, and before the first."""
    return 3 * n_districts, 100 * n_districts


class CountedQuota(NamedTuple):
    """A rule that so many `districts` must have more than a `share` of some group."""

    counts: Floats  # (precincts, 2): the group's members, and the people of whom they are a share
    share: float
    districts: int


class TreeChain:
    """One chain of ReCom or of the reversible sampler."""

    def __init__(
        self,
        problem: Map,
        start: Ints,
        method: str,
        county: Ints | None,
        rng: np.random.Generator,
        quotas: Sequence[CountedQuota] = (),
    ) -> None:
        n = len(start)
        e = len(problem.ends) + recom.COPIED_NEIGHBOURS  # the kernels write past the last edge
        self.chain = _kernel_chain(problem, start, county, rng)
        self.counts = self.chain.counts
        self.problem, self.method = problem, method
        self.quotas = _kernel_quotas(start, quotas)
        self.pair = Pair(
            precinct=_uint32s(n + 1),
            people=np.zeros(n, np.int64),
            ends=_uint64s(e),
            crossing=_uint32s(e),
            side=_uint32s(n + 1),
            county=_uint32s(n + 1),
        )
        self.tree = Tree(
            link=_uint64s(n),
            below=np.zeros(n, np.int64),
            order=_uint32s(n + 1),
            cuts=_uint32s(n + 1),
        )
        self.boruvka = BoruvkaScratch(
            weight=_uint32s(e),
            keys=_uint64s(e),
            groups=_uint64s(e),
            lightest=_uint64s(n),
            joins=_uint32s(n + 1),
            renamed=_uint32s(n + 1),
        )
        self.wilson = WilsonScratch(
            starts=_uint32s(n + 1), neighbours=_uint32s(2 * e), left_by=_uint32s(n + 1)
        )
        self.crossing_weight = 1.0 if county is None else CROSSING_WEIGHT
        #: What `hold_counties` last set, if anything.
        self.firmness = 0.0

    @property
    def plan(self) -> Ints:
        """The present plan."""
        return self.chain.district

    @property
    def steps(self) -> int:
        """The steps taken so far."""
        return int(self.counts[recom.STEPS])

    @property
    def shortfall(self) -> float:
        """How far the plan is from meeting the quotas."""
        return float(self.quotas.status[SHORTFALL])

    def hold_counties(self, firmness: float) -> None:
        """Set how firmly counties are kept whole, from not at all (0) to as far as can be (1)."""
        self.firmness, self.crossing_weight = firmness, CROSSING_WEIGHT**firmness
        # The chain moves slowest within populous counties, so those are let go more often.
        people = np.bincount(self.chain.county, self.problem.population)
        self.chain.held[:] = (1 - (1 - firmness) ** 2) ** np.sqrt(people / people.mean())

    def work(self, out: Ints, first: int, thin: int) -> bool:
        """Run briefly, filling `out` with the plans at step `first` and every `thin` steps after.

        Says whether `out` is full.
        """
        last = first + thin * (len(out) - 1)
        if self.counts[recom.CUT_EDGES]:
            schedule = recom.Schedule(out, first, thin, tries=TRIES, work=_WORK_PER_CALL)
            common = self.problem, self.chain, self.quotas, self.pair, self.tree
            if self.method == "recom":
                recom.run_recom(*common, self.boruvka, schedule)
            else:
                recom.run_reversible(*common, self.wilson, self.crossing_weight, schedule)
        else:  # one district: no move exists
            out[:] = 0
            self.counts[recom.STEPS] = last
        return self.steps == last


def _kernel_chain(
    problem: Map, start: Ints, county: Ints | None, rng: np.random.Generator
) -> recom.Chain:
    n = len(start)
    first, following = np.full(start.max() + 1, -1), np.empty(n, np.int64)
    for node, district in enumerate(start.tolist()):
        following[node], first[district] = first[district], node
    # Padded, so that no two threads write to one cache line.
    state, counts = np.zeros((2, 16), np.int64)
    state[0] = rng.integers(2**63)
    counts[recom.CUT_EDGES] = np.count_nonzero(np.diff(start[problem.ends]))
    is_higher = problem.neighbours > np.arange(n).repeat(np.diff(problem.starts))
    n_counties = 0 if county is None else county.max() + 1
    return recom.Chain(
        district=start.astype(np.int64),
        first=first,
        following=following,
        place=_uint32s(n + 1) + recom.NOT_IN_PAIR,
        starts=np.r_[0, is_higher.cumsum()][problem.starts].astype(np.uint32),
        higher=np.pad(problem.neighbours[is_higher], (0, recom.COPIED_NEIGHBOURS)).astype(
            np.uint32
        ),
        county=_uint32s(n) if county is None else county.astype(np.uint32),
        held=np.ones(n_counties),
        is_held=_uint32s(n_counties),
        new_side=_uint32s(n + 1),
        state=state,
        counts=counts,
    )


def _kernel_quotas(start: Ints, quotas: Sequence[CountedQuota]) -> Quotas:
    rules, k = len(quotas), start.max() + 1
    counts = np.array([own for own, _, _ in quotas]).reshape(rules, len(start), 2)
    members, base = (np.ascontiguousarray(counts[..., i]) for i in range(2))
    shares = np.array([share for _, share, _ in quotas], np.float64)
    wanted = np.array([districts for _, _, districts in quotas], np.int64)
    kernel_quotas = Quotas(
        members=members,
        base=base,
        share=shares,
        districts=wanted,
        deficit=np.zeros((rules, k)),
        before=np.zeros((rules, 2)),
        status=np.zeros(16),
    )
    if rules:
        member_sums, base_sums = (
            district_sums(start, each.T, k).T.copy() for each in (members, base)
        )
        set_deficits(kernel_quotas, member_sums, base_sums)
    return kernel_quotas


def draw(
    chains: list[TreeChain],
    outs: list[Ints],
    burn: int,
    thin: int,
    threads: int,
    advance: Callable[[float], None],
    deadline: float = np.inf,
) -> int:
    """Fill each chain's `outs` in short turns, after `burn` more steps.

    Gives the number of rows that all have filled, which is less if the clock passed `deadline`.
    """

    def steps() -> float:
        return float(np.mean([chain.steps for chain in chains]))

    firsts = [chain.steps + burn + thin for chain in chains]
    waiting = list(range(len(chains)))
    while waiting and time.monotonic() < deadline:
        before = steps()
        full = run(lambda c: chains[c].work(outs[c], firsts[c], thin), waiting, threads)
        waiting = [c for c, done in zip(waiting, full, strict=True) if not done]
        advance(steps() - before)
    filled = (
        (chain.steps - first) // thin + 1 for chain, first in zip(chains, firsts, strict=True)
    )
    return max(min(filled), 0)


def skip(chains: list[TreeChain], steps: int, threads: int, deadline: float) -> Ints:
    """Take some steps, and give the plans that the chains then have."""
    spare: Any = np.empty((len(chains), 1, len(chains[0].plan)), np.int32)
    draw(
        chains,
        list(spare),
        burn=0,
        thin=steps,
        threads=threads,
        advance=lambda _: None,
        deadline=deadline,
    )
    return np.array([chain.plan for chain in chains])


def acceptance(chains: list[TreeChain]) -> pd.DataFrame:
    """The share of each chain's steps that drew two districts anew."""
    moves = [c.counts[recom.MOVES] / max(c.counts[recom.STEPS], 1) for c in chains]
    return pd.DataFrame({"chain": range(len(chains)), "level": 0, "moves": moves, "swaps": np.nan})
