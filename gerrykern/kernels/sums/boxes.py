"""Boxes of query points in the plane. Each is a run of rows (x, y, the query's number)."""

from gerrykern.kernels.jit import helper, unsigned
from gerrykern.kernels.sums.chebyshev import Frame
from gerrykern.kernels.sums.lanes import prefetch
from gerrykern.kernels.sums.layout import X, Y
from gerrykern.support.arrays import Floats, Ints

_PREFETCH_DISTANCE = 24  # sources


@helper
def enclose(points: Floats) -> Frame:
    """The smallest frame around the points."""
    left = right = points[0, X]
    bottom = top = points[0, Y]
    for i in range(len(points)):
        left, right = min(left, points[i, X]), max(right, points[i, X])
        bottom, top = min(bottom, points[i, Y]), max(top, points[i, Y])
    x, y = (left + right) / 2, (bottom + top) / 2
    return x, max(right - x, x - left), y, max(top - y, y - bottom)


@helper
def halve(points: Floats, frame: Frame, axis: int) -> int:
    """Move the points before the frame's centre to the front, and count them.

    Where that separates nothing, because the points coincide, the run is cut in the middle.
    """
    x, _, y, _ = frame
    centre, front = y if axis else x, 0
    for i in range(len(points)):
        # Always swapping beats a branch that is mispredicted half the time.
        before, to = points[i, unsigned(axis)] < centre, unsigned(front)
        for column in range(3):
            points[i, column], points[to, column] = points[to, column], points[i, column]
        front += before
    return front if front else len(points) // 2


@helper
def prefetch_source(sources: Floats, chosen: Ints, s: int) -> None:
    """Fetch a source that comes soon after ``chosen[s]``.

    A box's sources lie scattered. At 500,000 rows, waiting for them took a quarter of the time.
    """
    prefetch(sources, chosen[min(s + _PREFETCH_DISTANCE, len(chosen) - 1)])
