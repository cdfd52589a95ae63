"""Distance to the k-th nearest neighbour along one column."""

from gerrykern.kernels.jit import kernel, unsigned
from gerrykern.support.arrays import Floats, Ints

_WINDOWS_AT_ONCE = 4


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
        steps = _WINDOWS_AT_ONCE
        # Several windows at a time, without the branch that no processor could predict.
        while steps == _WINDOWS_AT_ONCE and left + k + _WINDOWS_AT_ONCE < n:
            steps = 0
            for j in range(_WINDOWS_AT_ONCE):
                steps += ordered[unsigned(left + j + k + 1)] - x <= x - ordered[unsigned(left + j)]
            left += steps
        if steps == _WINDOWS_AT_ONCE:
            while left + k + 1 < n and ordered[left + k + 1] - x <= x - ordered[left]:
                left += 1
        low, high = ordered[unsigned(left)], ordered[unsigned(left + k)]
        out[unsigned(order[i])] = max(x - low, high - x)
