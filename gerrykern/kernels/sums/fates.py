"""Decide what becomes of each source at one box of the `tree`."""

import numpy as np

from gerrykern.kernels.jit import helper, signed, unsigned
from gerrykern.kernels.sums.boxes import look_ahead
from gerrykern.kernels.sums.chebyshev import Frame
from gerrykern.kernels.sums.layout import CENTRE, COST, SLOPE_PER_BANDWIDTH, Limits
from gerrykern.kernels.sums.vectors import four, put
from gerrykern.support.arrays import Floats, Ints

#: Sources judged at a time. They are first copied together, so that the arithmetic vectorises.
CHUNK = 128
_COSTS = 4 * CHUNK
SCRATCH = 5 * CHUNK
# A fate adds 1 to one of three counters, which share an integer.
_BITS = 16
_ROUGH, _NEAR, _FAR, _COUNTER = 1, 1 << _BITS, 1 << 2 * _BITS, (1 << _BITS) - 1


@helper
def _judge(
    copies: Floats, n: int, frame: Frame, limits: Limits, gone: float, fates: Ints
) -> tuple[float, float]:
    """Fill `fates`. Return a bound on the dropped sources, and a lean towards cutting along y."""
    x, half_x, y, half_y = frame
    widest, slack = limits[0] * SLOPE_PER_BANDWIDTH, limits[1] * SLOPE_PER_BANDWIDTH
    dropped = lean = 0.0
    for s in range(unsigned(n)):
        at = unsigned(4) * s
        slope_x, slope_y = copies[at + unsigned(1)], copies[at + unsigned(3)]
        reach_x, reach_y = half_x * slope_x, half_y * slope_y
        gap_x = max(abs(copies[at] - x) * slope_x - reach_x, 0.0)
        gap_y = max(abs(copies[at + unsigned(2)] - y) * slope_y - reach_y, 0.0)
        gap = gap_x * gap_x + gap_y * gap_y
        fits = max(reach_x, reach_y) < widest + slack * gap
        is_smooth, is_rough = fits & (gap < limits[2]), (not fits) & (gap < gone)
        fates[s] = is_rough * _ROUGH + is_smooth * (_NEAR if gap < limits[3] else _FAR)
        bits = signed(np.int32(min(gap + copies[unsigned(_COSTS) + s], 255.0)))
        dropped += 0.0 if is_smooth | is_rough else signed((1023 - bits) << 52).view(np.float64)
        lean += (reach_y - reach_x) * (1.0 if is_rough else 1e-6)
    return dropped, lean


@helper
def sort_sources(
    sources: Floats,
    left: Ints,
    frame: Frame,
    limits: Limits,
    gone: float,
    lists: tuple[Ints, Ints, Ints],
    copies: Floats,
    fates: Ints,
) -> tuple[int, int, int, float, int]:
    """Fill the `lists` with the rough sources, and with the smooth ones that are near and far.

    Return the three sizes, a bound on the rest, and the axis to cut. A rough source is dropped
    from `gone` bits on. `copies` (SCRATCH,) and `fates` (CHUNK,) are scratch space.
    """
    n_rough = n_near = n_far = 0
    dropped = lean = 0.0
    for first in range(0, len(left), CHUNK):
        some = left[first : first + CHUNK]
        for s in range(len(some)):
            look_ahead(sources, left, first + s)
            j = some[unsigned(s)]
            put(copies, 4 * s, four(sources, 8 * j + CENTRE))
            copies[unsigned(_COSTS + s)] = sources[unsigned(j), COST]
        lost, leaning = _judge(copies, len(some), frame, limits, gone, fates)
        dropped, lean = dropped + lost, lean + leaning
        rough, near, far, counts = lists[0][n_rough:], lists[1][n_near:], lists[2][n_far:], 0
        for s in range(unsigned(len(some))):
            # Stores without branches: the fates are too mixed to predict.
            rough[unsigned(counts & _COUNTER)] = j = some[s]
            near[unsigned(counts >> _BITS & _COUNTER)] = far[unsigned(counts >> 2 * _BITS)] = j
            counts += fates[s]
        n_rough += counts & _COUNTER
        n_near += counts >> _BITS & _COUNTER
        n_far += counts >> 2 * _BITS
    return n_rough, n_near, n_far, dropped, signed(lean > 0)
