"""A Swendsen-Wang chain over plans, with parallel tempering. docs/samplers.md has its ratio."""

import math

from gerrykern.kernels.jit import kernel
from gerrykern.kernels.maps.moves import (
    Map,
    Plans,
    Scratch,
    added_excess,
    apply,
    propose,
    stays_connected,
    uniform,
)
from gerrykern.support.arrays import Floats, Ints

#: Rows of `counts`, which has a column for each temperature. A swap counts for the warmer side.
MOVES, SWAPS, STEPS = range(3)


@kernel
def run_chain(
    graph: Map,
    plans: Plans,
    scratch: Scratch,
    bond: float,
    beta: Floats,
    ladder: Ints,
    energy: Ints,
    counts: Ints,
    thin: int,
    out: Ints,
) -> None:
    """Fill each row of `out` with the coldest plan, after `thin` more steps at every temperature.

    ``ladder[level]`` is the plan at each level, and ``energy[plan]`` its population excess. A plan
    weighs ``exp(-beta[level] * energy)``; level 0 allows no excess, and so is uniform.
    """
    log_broken = math.log1p(-bond)
    for row in range(len(out)):
        for _ in range(thin):
            for level in range(len(ladder)):
                p = ladder[level]
                move = propose(graph, plans, p, bond, scratch)
                added = added_excess(graph, plans, p, move)
                if move.to_old == 0 or (level == 0 and added > 0):
                    continue  # an invalid proposal is a step that stays put
                change = move.to_old - move.to_new
                ratio = move.to_old * plans.n_cut[p] / (move.to_new * (plans.n_cut[p] + change))
                ratio *= math.exp(-change * log_broken - beta[level] * added)
                if uniform(scratch.state) < ratio and stays_connected(
                    graph, plans, p, move, scratch
                ):
                    apply(graph, plans, p, move, scratch)
                    energy[p] += added
                    counts[MOVES, level] += 1
            # Even and odd pairs take turns, so that a plan travels along the ladder.
            counts[STEPS, 0] += 1
            for level in range(1 + counts[STEPS, 0] % 2, len(ladder), 2):
                cold, warm = ladder[level - 1], ladder[level]
                gap = energy[warm] - energy[cold]
                if gap <= 0 or (
                    level > 1
                    and uniform(scratch.state) < math.exp(gap * (beta[level] - beta[level - 1]))
                ):
                    ladder[level - 1], ladder[level] = warm, cold
                    counts[SWAPS, level] += 1
        for node in range(out.shape[1]):
            out[row, node] = plans.district[ladder[0], node]
