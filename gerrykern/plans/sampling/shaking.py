"""Free chains of ReCom that are stuck because they hold counties firmly.

Once a district's border runs along a county's, firm steps draw it there again and again. A chain
can then keep one arrangement of a corner of the map for thousands of plans. So it ignores counties
for a while, and holds them again until about as few are split as before. Then its plans are kept.
"""

from collections.abc import Callable

from gerrykern.plans.sampling import compact
from gerrykern.plans.sampling.compact import TreeChain
from gerrykern.support.arrays import Ints
from gerrykern.support.threads import blocks

#: Chains that hold counties less firmly let them go often enough.
_LEAST_FIRMNESS = 0.75
#: The steps for each district: without counties, then with them again, and then with plans kept.
_LOOSE_STEPS, _SETTLING_STEPS, _KEPT_STEPS = 60, 20, 48


def can_help(chain: TreeChain) -> bool:
    """Whether a chain may be shaken. The reversible one would lose its known distribution."""
    return chain.method == "recom" and chain.firmness >= _LEAST_FIRMNESS


def draw(
    chains: list[TreeChain],
    outs: list[Ints],
    burn: int,
    thin: int,
    threads: int,
    advance: Callable[[float], None],
    deadline: float,
) -> int:
    """As `compact.draw`, shaking the chains before every few plans."""
    filled, firmness, k = 0, chains[0].firmness, len(chains[0].chain.first)
    for block in blocks(len(outs[0]), max(_KEPT_STEPS * k // thin, 1)):
        for held, steps in ((0.0, _LOOSE_STEPS), (firmness, _SETTLING_STEPS)):
            for chain in chains:
                chain.hold_counties(held)
            compact.skip(chains, steps * k, threads, deadline)
        own = [out[block] for out in outs]
        filled += compact.draw(chains, own, burn, thin, threads, advance, deadline)
    return filled
