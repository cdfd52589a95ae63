"""Sums of Gaussians held as their values on a box's Chebyshev grid.

A grid has shape (2 * NODES, NODES): the total weight at each (x node, y node), and beneath it the
weighted values. A frame is the box it covers: (centre x, half-width x, centre y, half-width y).
"""

from typing import Any, TypeAlias

import numpy as np

from gerrykern.kernels.jit import helper, signed, unsigned
from gerrykern.kernels.sums.fastexp import MAX_SINGLE_COST
from gerrykern.kernels.sums.lanes import (
    LANES,
    add_product,
    load,
    minus,
    multiply_add,
    store,
    times,
    weights,
)
from gerrykern.kernels.sums.layout import CENTRE, COST, VALUE, X, Y
from gerrykern.support.arrays import Floats, Ints

Frame: TypeAlias = tuple[float, float, float, float]

NODES = LANES
_BATCH = 32  # sources in one product; their factors fill most of the first-level cache
#: Shape of the scratch space that these functions take as `work`.
WORK_SHAPE = (5, 2 * NODES, NODES)
# Its parts. Reading a grid needs only three, and uses the third for the grid at each point's y.
_ALONG_X, _ALONG_Y, _VALUED_X, _VALUED_Y, _EDGE_NODES = range(5)
_AT_Y = _VALUED_X
_SINGLE_ERROR = 3e-6  # of the largest sum, which lies on an edge

_ANGLES = np.pi * (np.arange(NODES) + 0.5) / NODES
_POINTS = np.cos(_ANGLES)[None, :]
_LAGRANGE_SCALES = 1 / (_POINTS.T - _POINTS + np.eye(NODES)).prod(axis=1)
_LAST_TWO = np.cos(np.outer([NODES - 2, NODES - 1], _ANGLES)) * 2 / NODES  # values to coefficients


@helper
def _add_product(out: Floats, left: Floats, right: Floats) -> None:
    """``out[:NODES] += left[:NODES] @ right``."""
    add_product(out, left, (NODES, 1), right)


@helper
def _add_transposed_product(out: Floats, left: Floats, right: Floats) -> None:
    """``out[:NODES] += left[: len(right)].T @ right``."""
    add_product(out, left, (1, NODES), right)


@helper
def clear(rows: Floats) -> None:
    """Fill with zeros."""
    for r in range(len(rows)):
        store(rows, r, times(0.0, 0.0))


@helper
def _distances(nodes: Any, offset: float, half: float, slope: float) -> Any:
    """Measure from a source to the nodes, by way of the nearer edge, which rounds least."""
    side = signed(offset > 0)
    return multiply_add(load(nodes, side), half * slope, (offset + (1 - 2 * side) * half) * slope)


@helper
def add_sources(grid: Floats, frame: Frame, sources: Floats, chosen: Ints, work: Any) -> None:
    """Add the `chosen` rows of `sources` (n, 8). A Gaussian is separable, so this is a product.

    It is made in the precision of `work`.
    """
    x, half_x, y, half_y = frame
    along_x, along_y, nodes = work[_ALONG_X], work[_ALONG_Y], work[_EDGE_NODES]
    valued_x, valued_y = work[_VALUED_X], work[_VALUED_Y]
    for node in range(NODES):
        nodes[0, node], nodes[1, node] = _POINTS[0, node] - 1, _POINTS[0, node] + 1
    for first in range(0, len(chosen), _BATCH):
        n, n_valued = min(_BATCH, len(chosen) - first), 0
        for s in range(n):
            source = sources[unsigned(chosen[first + s])]
            a = _distances(nodes, x - source[CENTRE], half_x, source[CENTRE + 1])
            b = _distances(nodes, y - source[CENTRE + 2], half_y, source[CENTRE + 3])
            store(along_x, s, multiply_add(a, a, source[COST]))
            store(along_y, s, times(b, b))
        for s in range(n):
            store(along_x, s, weights(load(along_x, s)))
            store(along_y, s, weights(load(along_y, s)))
        for s in range(n):  # most parties win nothing, and add nothing to the second half
            value = sources[unsigned(chosen[first + s]), VALUE]
            store(valued_x, n_valued, load(along_x, s))
            store(valued_y, n_valued, times(load(along_y, s), value))
            n_valued += value != 0
        _add_transposed_product(grid, along_x, along_y[:n])
        if n_valued:
            _add_transposed_product(grid[NODES:], valued_x, valued_y[:n_valued])


@helper
def add_far_sources(grid: Floats, frame: Frame, sources: Floats, chosen: Ints, work: Any) -> float:
    """`add_sources` in single precision, to a grid of zeros. Return an estimate of the error.

    Sources well outside the box add so little to it that seven digits of their sum are plenty.
    """
    add_sources(grid, frame, sources, chosen, work)
    most = 0.0
    for a in range(NODES):
        most = max(most, grid[a, 0], grid[a, NODES - 1], grid[0, a], grid[NODES - 1, a])
    return _SINGLE_ERROR * most + len(chosen) * 2.0**-MAX_SINGLE_COST


@helper
def interpolation_error(grid: Floats) -> float:
    """Estimate the largest interpolation error from the last two coefficients along each axis.

    For the Gaussians that a grid takes, the first coefficient lost is under a fifth of those two.
    """
    along_x = along_y = 0.0
    for half in (0, NODES):
        for line in range(NODES):
            even_x = odd_x = even_y = odd_y = 0.0
            for node in range(NODES):
                even_x += _LAST_TWO[0, node] * grid[half + node, line]
                odd_x += _LAST_TWO[1, node] * grid[half + node, line]
                even_y += _LAST_TWO[0, node] * grid[half + line, node]
                odd_y += _LAST_TWO[1, node] * grid[half + line, node]
            along_x = max(along_x, abs(even_x) + abs(odd_x))
            along_y = max(along_y, abs(even_y) + abs(odd_y))
    return 0.25 * (along_x + along_y)


@helper
def _basis(out: Floats, centre: float, half: float) -> None:
    """Write Lagrange polynomial a at point q to ``out[a, q]``. The points are in ``out[NODES]``.

    Running products from both ends need no division, and so no care at a node.
    """
    at = times(minus(load(out, NODES), centre), 1 / half if half > 1e-300 else 0.0)
    running = times(1.0, 1.0)
    for a in range(NODES):
        store(out, a, times(running, _LAGRANGE_SCALES[a]))
        running = times(running, minus(at, _POINTS[0, a]))
    running = times(1.0, 1.0)
    for a in range(NODES - 1, -1, -1):
        store(out, a, times(load(out, a), running))
        running = times(running, minus(at, _POINTS[0, a]))


@helper
def _at_points(grid: Floats, frame: Frame, work: Floats) -> None:
    """Prepare to evaluate the grid at the points in row `NODES` of `work`'s first two parts.

    `_ALONG_X` gets the basis at each x, and `_AT_Y` the grid interpolated to each y.
    """
    x, half_x, y, half_y = frame
    _basis(work[_ALONG_X], x, half_x)
    _basis(work[_ALONG_Y], y, half_y)
    clear(work[_AT_Y])
    for half in (0, NODES):
        _add_product(work[_AT_Y, half:], grid[half:], work[_ALONG_Y, :NODES])


@helper
def add_grid(grid: Floats, frame: Frame, outer: Floats, outer_frame: Frame, work: Floats) -> None:
    """Add the grid of an enclosing box. A polynomial moves to new nodes without loss."""
    x, half_x, y, half_y = frame
    outer_x, outer_half_x, outer_y, outer_half_y = outer_frame
    # Offsets from the outer centre: a narrow box far from zero would lose its nodes to rounding.
    store(work[_ALONG_X], NODES, multiply_add(load(_POINTS, 0), half_x, x - outer_x))
    store(work[_ALONG_Y], NODES, multiply_add(load(_POINTS, 0), half_y, y - outer_y))
    _at_points(outer, (0.0, outer_half_x, 0.0, outer_half_y), work)
    for half in (0, NODES):
        _add_transposed_product(grid[half:], work[_ALONG_X], work[_AT_Y, half : half + NODES])


@helper
def add_values(grid: Floats, frame: Frame, points: Floats, totals: Floats, work: Floats) -> None:
    """Add the grid's two values at `points` (m, 2 or more) to ``totals[:, :2]``."""
    for first in range(0, len(points), NODES):
        for q in range(NODES):
            i = min(first + q, len(points) - 1)
            work[_ALONG_X, NODES, q], work[_ALONG_Y, NODES, q] = points[i, X], points[i, Y]
        _at_points(grid, frame, work)
        for channel in range(2):
            value = times(0.0, 0.0)
            for a in range(NODES):
                at_y = load(work[_AT_Y], channel * NODES + a)
                value = multiply_add(load(work[_ALONG_X], a), at_y, value)
            store(work[_ALONG_Y], 0, value)
            for q in range(min(NODES, len(points) - first)):
                totals[first + q, channel] += work[_ALONG_Y, 0, q]
