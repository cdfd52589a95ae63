"""Gaussian sums in the plane that skip only what provably cannot matter.

These serve queries whose weight is too small for `tree`, however small that is. Within a box,
some source costs every query at most a known amount, and sources that cost each of them far more
are dropped.
"""

import math

import numpy as np

from gerrykern.kernels.jit import helper, kernel, signed, unsigned
from gerrykern.kernels.sums.boxes import enclose, halve, prefetch_source
from gerrykern.kernels.sums.chebyshev import Frame
from gerrykern.kernels.sums.layout import CENTRE, COST, GROUP, IGNORED, NUMBER, SHARPNESS
from gerrykern.kernels.sums.pairs import SOURCE_BATCH, add_batch
from gerrykern.support.arrays import Floats, Ints

_PRECISION_BITS = 28.0  # a box drops at most 2 ** -_PRECISION_BITS of any of its queries' totals
_LEAF = 12  # a box with no more queries than this is not cut
_PAIRS_PER_SPLIT = 1500  # nor is one with no more pairs than this
_LEAST, _MOST = range(2)  # places in `sharpness`, the range of a box's queries


@helper
def _keep_near(
    sources: Floats, remaining: Ints, frame: Frame, sharpness: Floats, least: Floats, kept: Ints
) -> tuple[int, int]:
    """Fill `kept`, and return its size and the axis to cut. `least` is scratch space."""
    x, half_x, y, half_y = frame
    # The two lowest upper bounds on a source's cost, from different groups: no query ignores both.
    best = second = IGNORED
    best_group = -1.0
    for s in range(len(remaining)):
        prefetch_source(sources, remaining, s)
        source = sources[unsigned(remaining[s])]
        off_x, off_y = abs(source[CENTRE] - x), abs(source[CENTRE + 2] - y)
        # The margins cover rounding, which for a far query is many bandwidths.
        a = max(off_x * (1 - 1e-14) - half_x, 0.0) * source[CENTRE + 1]
        b = max(off_y * (1 - 1e-14) - half_y, 0.0) * source[CENTRE + 3]
        least[s] = source[COST] + sharpness[_LEAST] * (a * a + b * b)
        if least[s] < second:
            a, b = (off_x + half_x) * source[CENTRE + 1], (off_y + half_y) * source[CENTRE + 3]
            most = source[COST] + sharpness[_MOST] * (a * a + b * b)
            if source[GROUP] != best_group:
                second = min(second, max(most, best))
            if most < best:
                best, best_group = most, source[GROUP]
    limit = second * (1 + 1e-14) + _PRECISION_BITS + math.log2(len(remaining))
    n, y_excess = unsigned(0), 0.0
    for s in range(len(remaining)):
        kept[n] = remaining[s]
        n += unsigned(least[s] <= limit)
    for s in range(0, signed(n), 8):
        y_excess += half_y * sources[kept[s], CENTRE + 3] - half_x * sources[kept[s], CENTRE + 1]
    return signed(n), signed(y_excess > 0)


@kernel
def descend_exactly(
    sources: Floats,
    queries: Floats,
    points: Floats,
    sums: Floats,
    box: tuple[int, int, Ints],
    grain: int,
) -> list[tuple[int, int, Ints]]:
    """As `tree.descend`, for a box (start, stop, sources). `sums` is in the queries' order."""
    batch, costs, sharpness = np.empty((8, SOURCE_BATCH)), np.empty(SOURCE_BATCH), np.empty(2)
    _, _, remaining = box
    least = np.empty(len(remaining))
    stack = [box]
    while len(stack):
        start, stop, remaining = stack.pop()
        inside, m = points[start:stop], stop - start
        here = enclose(inside)
        sharpness[_LEAST], sharpness[_MOST] = IGNORED, 0.0
        for q in range(m):
            own = queries[signed(inside[q, NUMBER]), SHARPNESS]
            sharpness[_LEAST] = min(sharpness[_LEAST], own)
            sharpness[_MOST] = max(sharpness[_MOST], own)
        kept = np.empty(len(remaining) + 1, np.int64)
        n, axis = _keep_near(sources, remaining, here, sharpness, least, kept)

        if m > grain or (m > _LEAF and n * m > _PAIRS_PER_SPLIT):
            middle = start + halve(inside, here, axis)
            stack.append((middle, stop, kept[:n]))
            stack.append((start, middle, kept[:n]))
            if m > grain:
                break
        else:
            for first in range(0, n, SOURCE_BATCH):
                size = min(SOURCE_BATCH, n - first)
                for s in range(size):
                    for field in range(8):
                        batch[field, s] = sources[kept[first + s], field]
                for q in range(m):
                    i = signed(inside[q, NUMBER])
                    add_batch(batch, signed(0), size, queries, i, costs, sums)
    return stack
