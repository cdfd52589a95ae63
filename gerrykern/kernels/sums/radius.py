"""Distance to the k-th nearest neighbour along one column."""

from gerrykern.kernels.jit import kernel
from gerrykern.support.arrays import Floats, Ints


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
        left = max(left, i - k)
        while left < i and left + k + 1 < n and ordered[left + k + 1] - x <= x - ordered[left]:
            left += 1
        out[order[i]] = max(x - ordered[left], ordered[left + k] - x)
