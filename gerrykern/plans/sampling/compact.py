"""Chains of compact plans, drawn by cutting spanning trees."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from gerrykern.kernels.maps import recom
from gerrykern.kernels.maps.moves import Map
from gerrykern.kernels.maps.trees import Merging, Pair, Tree, Walking
from gerrykern.support.arrays import Ints
from gerrykern.support.threads import run

#: Trees drawn for one pair of districts before the step stays put.
TRIES = 1000
#: In the reversible chain, the weight of a tree's edge between counties.
TOLL = 0.01
_WORK_PER_CALL = 2_000_000  # precincts in trees, so that Ctrl-C is heard


def usual_steps(n_districts: int) -> tuple[int, int]:
    """The default steps between kept plans, and before the first."""
    return 3 * n_districts, 100 * n_districts


class TreeChain:
    """One chain of ReCom or of the reversible sampler."""

    def __init__(
        self, problem: Map, start: Ints, method: str, county: Ints | None, rng: np.random.Generator
    ) -> None:
        n, e = len(start), len(problem.ends) + 1  # the kernels write one place ahead

        def small(size: int = n + 1) -> Any:
            return np.zeros(size, np.uint32)

        def wide(size: int = n) -> Any:
            return np.zeros(size, np.uint64)

        first, following = np.full(start.max() + 1, -1), np.empty(n, np.int64)
        for node, district in enumerate(start.tolist()):
            following[node], first[district] = first[district], node
        # Padded, so that no two threads write to one cache line.
        state, counts = np.zeros((2, 16), np.int64)
        state[0] = rng.integers(2**63)
        counts[recom.CUT_EDGES] = np.count_nonzero(np.diff(start[problem.ends]))
        counties = small(n) if county is None else county.astype(np.uint32)
        self.chain = recom.Chain(
            start.astype(np.int64), first, following, small(), counties, small(), state, counts
        )
        pair = Pair(small(), np.zeros(n, np.int64), wide(e), small(e), small())
        tree = Tree(wide(), np.zeros(n, np.int64), small(), small())
        self.kernel: Any = recom.run_recom if method == "recom" else recom.run_reversible
        own: tuple[Any, ...] = (Merging(small(e), wide(e), wide(e), wide(), small(), small()),)
        if method == "reversible":
            own = Walking(small(), small(2 * e), small(), small()), 1.0 if county is None else TOLL
        self.arguments = (problem, self.chain, pair, tree, *own)
        self.counts = counts

    def work(self, out: Ints, first: int, thin: int) -> bool:
        """Do a turn's work towards `out`, the plans at step `first` and every `thin` steps after.

        Says whether `out` is full.
        """
        if self.counts[recom.CUT_EDGES]:
            self.kernel(*self.arguments, recom.Turn(out, first, thin, TRIES, _WORK_PER_CALL))
            return bool(self.counts[recom.STEPS] == first + thin * (len(out) - 1))
        out[:] = 0  # one district: no move exists
        return True


def draw(
    chains: list[TreeChain],
    outs: list[Ints],
    burn: int,
    thin: int,
    threads: int,
    advance: Callable[[float], None],
) -> None:
    """Fill each chain's `outs` in short turns, after `burn` more steps."""

    def steps() -> float:
        return float(np.mean([chain.counts[recom.STEPS] for chain in chains]))

    firsts = [int(chain.counts[recom.STEPS]) + burn + thin for chain in chains]
    waiting = list(range(len(chains)))
    while waiting:
        before = steps()
        full = run(lambda c: chains[c].work(outs[c], firsts[c], thin), waiting, threads)
        waiting = [c for c, done in zip(waiting, full, strict=True) if not done]
        advance(steps() - before)


def acceptance(chains: list[TreeChain]) -> pd.DataFrame:
    """The share of each chain's steps that drew two districts anew."""
    moves = [c.counts[recom.MOVES] / max(c.counts[recom.STEPS], 1) for c in chains]
    return pd.DataFrame({"chain": range(len(chains)), "level": 0, "moves": moves, "swaps": np.nan})
