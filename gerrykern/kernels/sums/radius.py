"""Distance to the k-th nearest neighbour along one column, and the forms that the sums need."""

import math

from gerrykern.kernels.jit import kernel, unsigned
from gerrykern.kernels.sums.fastexp import logarithm
from gerrykern.kernels.sums.layout import SLOPE_PER_BANDWIDTH
from gerrykern.support.arrays import Floats, Ints

_AHEAD = 4
_BITS_PER_NAT = 1 / math.log(2)


@kernel
def slide_radius(ordered: Floats, order: Ints, k: int, out: Floats) -> None:
    """Write the radius of ``ordered[i]`` to ``out[order[i]]``.

    A value and its k nearest neighbours are k + 1 consecutive sorted values, and that window
    only ever moves right, so one pass serves any k.
    """
    n = len(ordered)
    left = 0
    for i in range(n):
        x = ordered[i]
        steps = _AHEAD
        # Several windows at a time, without the branch that no processor could predict.
        while steps == _AHEAD and left + k + _AHEAD < n:
            steps = 0
            for j in range(_AHEAD):
                steps += ordered[unsigned(left + j + k + 1)] - x <= x - ordered[unsigned(left + j)]
            left += steps
        if steps == _AHEAD:
            while left + k + 1 < n and ordered[left + k + 1] - x <= x - ordered[left]:
                left += 1
        low, high = ordered[unsigned(left)], ordered[unsigned(left + k)]
        out[unsigned(order[i])] = max(x - low, high - x)


@kernel
def invert_radii(radii: Floats, slopes: Floats, costs: Floats) -> None:
    """Write the slopes at scale 1, and add the cost of dividing each row's weight by its radius."""
    for i in range(unsigned(len(radii))):
        slopes[i] = SLOPE_PER_BANDWIDTH / radii[i]
        costs[i] += _BITS_PER_NAT * logarithm(radii[i])
