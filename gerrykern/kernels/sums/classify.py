"""Classify the sources at one box of the `tree`.

A source is *smooth* if the box's grid can hold it, *rough* if it is too narrow for that, and
dropped if it is negligible in the box. A smooth source is *near* or *far*; see `layout.Limits`.
"""

import numpy as np

from gerrykern.kernels.jit import helper, signed, unsigned
from gerrykern.kernels.sums.boxes import prefetch_source
from gerrykern.kernels.sums.chebyshev import Frame
from gerrykern.kernels.sums.layout import (
    CENTRE,
    COST,
    DROP_BITS,
    FAR_BITS,
    SLOPE_PER_BANDWIDTH,
    WIDER_PER_BIT,
    WIDEST,
    Limits,
)
from gerrykern.kernels.sums.vectors import four, put
from gerrykern.support.arrays import Floats, Ints

#: Sources classified at a time. They are first copied together, so that the arithmetic vectorises.
CHUNK = 128
_COSTS = 4 * CHUNK
SCRATCH = 5 * CHUNK
# Three counters share an integer. A source's kind is the number that adds 1 to its own counter.
_FIELD = 16  # bits for each counter
_ROUGH, _NEAR, _FAR = 1, 1 << _FIELD, 1 << 2 * _FIELD
_MASK = (1 << _FIELD) - 1


@helper
def _classify(
    copies: Floats, n: int, frame: Frame, limits: Limits, drop_bits: float, kinds: Ints
) -> tuple[float, float]:
    """Fill `kinds`. Return a bound on the dropped weight, and a score that is over 0 to cut y."""
    x, half_x, y, half_y = frame
    widest = limits[WIDEST] * SLOPE_PER_BANDWIDTH
    wider_per_bit = limits[WIDER_PER_BIT] * SLOPE_PER_BANDWIDTH
    dropped = y_excess = 0.0
    for s in range(unsigned(n)):
        at = unsigned(4) * s
        slope_x, slope_y = copies[at + unsigned(1)], copies[at + unsigned(3)]
        reach_x, reach_y = half_x * slope_x, half_y * slope_y
        gap_x = max(abs(copies[at] - x) * slope_x - reach_x, 0.0)
        gap_y = max(abs(copies[at + unsigned(2)] - y) * slope_y - reach_y, 0.0)
        gap = gap_x * gap_x + gap_y * gap_y
        fits = max(reach_x, reach_y) < widest + wider_per_bit * gap
        is_smooth, is_rough = fits & (gap < limits[DROP_BITS]), (not fits) & (gap < drop_bits)
        kinds[s] = is_rough * _ROUGH + is_smooth * (_NEAR if gap < limits[FAR_BITS] else _FAR)
        bits = signed(np.int32(min(gap + copies[unsigned(_COSTS) + s], 255.0)))
        dropped += 0.0 if is_smooth | is_rough else signed((1023 - bits) << 52).view(np.float64)
        y_excess += (reach_y - reach_x) * (1.0 if is_rough else 1e-6)
    return dropped, y_excess


@helper
def classify_sources(
    sources: Floats,
    remaining: Ints,
    frame: Frame,
    limits: Limits,
    drop_bits: float,
    lists: tuple[Ints, Ints, Ints],
    copies: Floats,
    kinds: Ints,
) -> tuple[int, int, int, float, int]:
    """Fill the `lists` with the rough sources, and with the smooth ones that are near and far.

    Return the three sizes, a bound on the rest, and the axis to cut. A rough source is dropped
    from `drop_bits` bits on. `copies` (SCRATCH,) and `kinds` (CHUNK,) are scratch space.
    """
    all_rough, all_near, all_far = lists
    n_rough = n_near = n_far = 0
    dropped = y_excess = 0.0
    for first in range(0, len(remaining), CHUNK):
        some = remaining[first : first + CHUNK]
        for s in range(len(some)):
            prefetch_source(sources, remaining, first + s)
            j = some[unsigned(s)]
            put(copies, 4 * s, four(sources, 8 * j + CENTRE))
            copies[unsigned(_COSTS + s)] = sources[unsigned(j), COST]
        lost, excess = _classify(copies, len(some), frame, limits, drop_bits, kinds)
        dropped, y_excess = dropped + lost, y_excess + excess
        rough, near, far, counts = all_rough[n_rough:], all_near[n_near:], all_far[n_far:], 0
        for s in range(unsigned(len(some))):
            # Stores without branches: the kinds are too mixed to predict.
            rough[unsigned(counts & _MASK)] = j = some[s]
            near[unsigned(counts >> _FIELD & _MASK)] = far[unsigned(counts >> 2 * _FIELD)] = j
            counts += kinds[s]
        n_rough += counts & _MASK
        n_near += counts >> _FIELD & _MASK
        n_far += counts >> 2 * _FIELD
    return n_rough, n_near, n_far, dropped, signed(y_excess > 0)
