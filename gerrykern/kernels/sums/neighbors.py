"""Distance to the k-th nearest row across all columns, at a cost that grows slowly with k.

That distance changes by no more than the step from one point to the next. So if near points come
together, only the rows in a thin ring need sorting, and those inside it are merely counted.
"""

import math

import numpy as np

from gerrykern.kernels.jit import helper, kernel, signed, unsigned
from gerrykern.support.arrays import Floats, Ints

#: Consecutive rows that share a box, and consecutive points that share a list of near boxes.
ROWS_PER_BOX = _POINTS_AT_ONCE = 32
_ROUNDING = 1e-9
_LOW, _HIGH = range(2)  # the two corners of a box


@helper
def _apart(points: Floats, i: int, j: int) -> float:
    squares = 0.0
    for c in range(points.shape[1]):
        squares += (points[i, c] - points[j, c]) ** 2
    return math.sqrt(squares)


@helper
def _within(boxes: Floats, point: Floats, reach: float, among: Ints, kept: Ints) -> int:
    """List and count the boxes `among` some that come within `reach` of a point."""
    n = signed(0)
    for box in among:
        at, squares = unsigned(box), 0.0
        for c in range(len(point)):
            gap = max(boxes[at, _LOW, c] - point[c], point[c] - boxes[at, _HIGH, c], 0.0)
            squares += gap * gap
        kept[n] = box
        n += squares <= reach * reach
    return n


@helper
def _select(values: Floats, n: int, k: int) -> float:
    """The value at place k if the first n were in order, by Hoare's method."""
    low, high = signed(0), n - 1
    while low < high:
        pivot, left, right = values[k], low, high
        while left <= right:
            while values[left] < pivot:
                left += 1
            while values[right] > pivot:
                right -= 1
            if left <= right:
                values[left], values[right] = values[right], values[left]
                left, right = left + 1, right - 1
        low, high = left if right < k else low, right if k < left else high
    return values[k]


@helper
def _kth(
    rows: Floats, near: Ints, point: Floats, k: int, low: float, high: float, ring: Floats
) -> float:
    """The k-th least distance to the rows of some boxes, which is known to lie in a range."""
    inside = n = signed(0)
    for box in near:
        at = unsigned(n)
        for s in range(unsigned(ROWS_PER_BOX)):
            ring[at + s] = 0.0
        for c in range(len(point)):
            x = point[c]
            for s in range(unsigned(ROWS_PER_BOX)):
                ring[at + s] += (rows[box, c, s] - x) * (rows[box, c, s] - x)
        for s in range(unsigned(ROWS_PER_BOX)):
            square = ring[unsigned(n)] = ring[at + s]
            inside += square < low * low
            n += (square >= low * low) & (square <= high * high)
    return math.sqrt(_select(ring, n, k - 1 - inside))


@kernel
def kth_distances(rows: Floats, boxes: Floats, points: Floats, k: int, out: Floats) -> None:
    """Write the distance from each of `points` (m, d) to its k-th nearest row.

    `rows` is (boxes, d, ROWS_PER_BOX), filled up with infinities, and `boxes` (boxes, 2, d) has the
    least and the greatest values of each.
    """
    every, ring = np.arange(len(boxes)), np.empty(len(boxes) * ROWS_PER_BOX)
    shared, near = np.empty(len(boxes), np.int64), np.empty(len(boxes), np.int64)
    n_shared = signed(0)
    for i in range(len(points)):
        before, step = (out[i - 1], _apart(points, i, i - 1)) if i else (0.0, math.inf)
        low = max(before * (1 - _ROUNDING) - step * (1 + _ROUNDING), 0.0)
        high = (before + step) * (1 + _ROUNDING)
        is_first = i % _POINTS_AT_ONCE == 0
        n = _within(boxes, points[i], high, every if is_first else shared[:n_shared], near)
        out[i] = _kth(rows, near[:n], points[i], k, low, high, ring)
        if is_first:
            spread = 0.0
            for j in range(i, min(i + _POINTS_AT_ONCE, len(points))):
                spread = max(spread, _apart(points, i, j))
            reach = (out[i] + 2 * spread) * (1 + _ROUNDING)
            n_shared = _within(boxes, points[i], reach, every, shared)
