"""List every district that a small graph allows. A set of precincts is the bits of an integer."""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from gerrykern.kernels.jit import helper, kernel
from gerrykern.support.arrays import Ints

#: A set of so many precincts fits in a signed 64-bit integer.
MOST_PRECINCTS = 62
#: The columns of the search's stack: a set, the neighbours still to try, those ruled out, and the
#: set's people.
_SET, _UNTRIED, _RULED_OUT, _PEOPLE = range(4)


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
    touching: Ints, population: Ints, least: int, most: int, most_tries: int, out: Ints
) -> int:
    """Write the connected sets within the bounds that could be part of a plan, and count them.

    Return -1 if they overflow `out`, or if `most_tries` sets were tried.
    """
    n, found = len(touching), 0
    everything = (1 << n) - 1
    stack = np.empty((n + 2, 4), np.int64)
    for root in range(n):
        stack[0, _SET], stack[0, _PEOPLE] = 0, 0
        stack[0, _UNTRIED], stack[0, _RULED_OUT] = 1 << root, (1 << root) - 1
        depth = 0
        while depth >= 0:
            if stack[depth, _UNTRIED] == 0:
                depth -= 1
                continue
            node = _lowest_bit(stack[depth, _UNTRIED])
            stack[depth, _UNTRIED] &= ~(1 << node)
            stack[depth, _RULED_OUT] |= 1 << node
            members = stack[depth, _SET] | 1 << node
            people = stack[depth, _PEOPLE] + population[node]
            most_tries -= 1
            if most_tries < 0 or found == len(out):
                return -1
            if people > most:
                continue
            rest = everything & ~members
            if people >= least and _rest_can_be_divided(touching, population, least, most, rest):
                out[found] = members
                found += 1
            depth += 1
            stack[depth, _SET], stack[depth, _PEOPLE] = members, people
            stack[depth, _RULED_OUT] = stack[depth - 1, _RULED_OUT]
            neighbours = stack[depth - 1, _UNTRIED] | touching[node]
            stack[depth, _UNTRIED] = neighbours & ~stack[depth, _RULED_OUT]
    return found
