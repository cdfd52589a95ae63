"""Keep enough districts in which a group has more than some share of the people."""

import math
from typing import NamedTuple

import numpy as np

from gerrykern.kernels.jit import helper, kernel
from gerrykern.kernels.maps.moves import uniform
from gerrykern.kernels.maps.trees import Pair, UInt32s
from gerrykern.support.arrays import Floats, Ints

#: The deficit of a district that has exactly the share, and so is not over it.
_LEAST_DEFICIT = 1e-9
#: The places in `Quotas.status`.
SHORTFALL, TEMPERATURE = range(2)


class Quotas(NamedTuple):
    """Rules for a chain, one in each row. Most chains have none."""

    members: Floats  # (rules, n): the group's people in each precinct
    base: Floats  # (rules, n): the people of whom they are a share
    share: Floats  # (rules,)
    districts: Ints  # (rules,): how many must be over that share
    deficit: Floats  # (rules, districts): how far each is below it
    before: Floats  # (rules, 2): the same for the two districts of a step, in case it is refused
    #: The plan's `shortfall`, and the temperature: the rise in it that a step is typically allowed.
    status: Floats


@helper
def deficit(members: float, base: float, share: float) -> float:
    """How far a district is from having more than `share`."""
    own = members / base if base > 0 else 0.0
    return 0.0 if own > share else share - own + _LEAST_DEFICIT


@helper
def shortfall(quotas: Quotas) -> float:
    """Measure how far a plan is from meeting the rules, which it does at 0.

    A rule that wants k districts adds its k smallest deficits.
    """
    total = 0.0
    for rule in range(len(quotas.share)):
        wanted, passed = quotas.districts[rule], -1.0
        while wanted > 0:
            least, times = np.inf, 0
            for d in range(quotas.deficit.shape[1]):
                value = quotas.deficit[rule, d]
                if passed < value < least:
                    least, times = value, 0
                times += value == least
            total += least * min(times, wanted)
            wanted, passed = wanted - times, least
    return total


@helper
def admit(quotas: Quotas, a: int, b: int, pair: Pair, n: int, side: UInt32s, state: Ints) -> bool:
    """Whether a pair's new sides may become districts a and b. If so, record their deficits.

    At temperature 0 no step may raise the shortfall, so a plan that meets the rules always will.
    """
    if not len(quotas.share):
        return True
    for rule in range(len(quotas.share)):
        for own in range(2):
            district = b if own else a
            members = base = 0.0
            for i in range(n):
                members += quotas.members[rule, pair.precinct[i]] * (side[i] == own)
                base += quotas.base[rule, pair.precinct[i]] * (side[i] == own)
            quotas.before[rule, own] = quotas.deficit[rule, district]
            quotas.deficit[rule, district] = deficit(members, base, quotas.share[rule])
    present = quotas.status[SHORTFALL]
    temperature = quotas.status[TEMPERATURE] * (present > 0)
    after = shortfall(quotas)
    if after <= present - temperature * math.log(1.0 - uniform(state)):
        quotas.status[SHORTFALL] = after
        return True
    for rule in range(len(quotas.share)):
        quotas.deficit[rule, a], quotas.deficit[rule, b] = (
            quotas.before[rule, 0],
            quotas.before[rule, 1],
        )
    return False


@kernel
def set_deficits(quotas: Quotas, members: Floats, base: Floats) -> None:
    """Set the deficits of a first plan, whose districts have these sums, (rules, districts)."""
    for rule in range(members.shape[0]):
        for d in range(members.shape[1]):
            quotas.deficit[rule, d] = deficit(members[rule, d], base[rule, d], quotas.share[rule])
    quotas.status[SHORTFALL] = shortfall(quotas)
