"""List every district that a small graph allows. A set of precincts is the bits of an integer."""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from gerrykern.kernels.jit import helper, kernel
from gerrykern.support.arrays import Ints

MOST_PRECINCTS = 62


@intrinsic
def _lowest_bit(typing_context: Any, bits: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], context.get_constant(types.boolean, False).type(0))

    return types.int64(types.int64), generate


@helper
def _rest_can_be_divided(
    touching: Ints, population: Ints, least: int, most: int, rest: int
) -> bool:
    """Whether each connected part of `rest` has the people for a whole number of districts."""
    while rest:
        waiting, people = rest & -rest, 0
        while waiting:
            node = _lowest_bit(waiting)
            rest &= ~(1 << node)
            waiting = (waiting | touching[node]) & rest
            people += population[node]
        if max((people + most - 1) // most, 1) * least > people:
            return False
    return True


@kernel
def list_districts(
    touching: Ints, population: Ints, least: int, most: int, patience: int, out: Ints
) -> int:
    """Write the connected sets within the bounds that could be part of a plan, and count them.

    Return -1 if they overflow `out`, or if `patience` sets were tried.
    """
    n, found = len(touching), 0
    everything = (1 << n) - 1
    # Each level of the search: the set, the neighbours still to try, those ruled out, its people.
    stack = np.empty((n + 2, 4), np.int64)
    for root in range(n):
        stack[0, 0], stack[0, 1], stack[0, 2], stack[0, 3] = 0, 1 << root, (1 << root) - 1, 0
        depth = 0
        while depth >= 0:
            if stack[depth, 1] == 0:
                depth -= 1
                continue
            node = _lowest_bit(stack[depth, 1])
            stack[depth, 1] &= ~(1 << node)
            stack[depth, 2] |= 1 << node
            members, people = stack[depth, 0] | 1 << node, stack[depth, 3] + population[node]
            patience -= 1
            if patience < 0 or found == len(out):
                return -1
            if people > most:
                continue
            rest = everything & ~members
            if people >= least and _rest_can_be_divided(touching, population, least, most, rest):
                out[found] = members
                found += 1
            depth += 1
            stack[depth, 0], stack[depth, 2], stack[depth, 3] = members, stack[depth - 1, 2], people
            stack[depth, 1] = (stack[depth - 1, 1] | touching[node]) & ~stack[depth, 2]
    return found
