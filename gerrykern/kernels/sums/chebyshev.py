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
from gerrykern.kernels.sums.layout import CENTRE, COST, VALUE
from gerrykern.support.arrays import Floats, Ints

Frame: TypeAlias = tuple[float, float, float, float]

NODES = LANES
_BATCH = 32  # sources in one product; their factors fill most of the first-level cache
#: Shape of the scratch space that these functions take as `work`.
WORK_SHAPE = (5, 2 * NODES, NODES)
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
    """From a source to the nodes. Measuring from the nearer edge rounds least where it counts."""
    side = signed(offset > 0)
    return multiply_add(load(nodes, side), half * slope, (offset + (1 - 2 * side) * half) * slope)


@helper
def add_sources(grid: Floats, frame: Frame, sources: Floats, chosen: Ints, work: Any) -> None:
    """Add the `chosen` rows of `sources` (n, 8). A Gaussian is separable, so this is a product.

    It is made in the precision of `work`.
    """
    x, half_x, y, half_y = frame
    along_x, along_y, valued_x, valued_y, nodes = work[0], work[1], work[2], work[3], work[4]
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
    """Lagrange polynomial a at point q in ``out[a, q]``, for the points in ``out[NODES]``.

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
    """Prepare to evaluate the grid at the points whose x and y are in ``work[:2, NODES]``.

    ``work[0]`` gets the basis at each x, and ``work[2]`` the grid interpolated to each y.
    """
    _basis(work[0], frame[0], frame[1])
    _basis(work[1], frame[2], frame[3])
    clear(work[2])
    for half in (0, NODES):
        _add_product(work[2, half:], grid[half:], work[1, :NODES])


@helper
def add_grid(grid: Floats, frame: Frame, outer: Floats, outer_frame: Frame, work: Floats) -> None:
    """Add the grid of an enclosing box. A polynomial moves to new nodes without loss."""
    # Offsets from the outer centre: a narrow box far from zero would lose its nodes to rounding.
    store(work[0], NODES, multiply_add(load(_POINTS, 0), frame[1], frame[0] - outer_frame[0]))
    store(work[1], NODES, multiply_add(load(_POINTS, 0), frame[3], frame[2] - outer_frame[2]))
    _at_points(outer, (0.0, outer_frame[1], 0.0, outer_frame[3]), work)
    for half in (0, NODES):
        _add_transposed_product(grid[half:], work[0], work[2, half : half + NODES])


@helper
def add_values(grid: Floats, frame: Frame, points: Floats, totals: Floats, work: Floats) -> None:
    """Add the grid's two values at `points` (m, 2 or more) to ``totals[:, :2]``."""
    for first in range(0, len(points), NODES):
        for q in range(NODES):
            i = min(first + q, len(points) - 1)
            work[0, NODES, q], work[1, NODES, q] = points[i, 0], points[i, 1]
        _at_points(grid, frame, work)
        for channel in range(2):
            value = times(0.0, 0.0)
            for a in range(NODES):
                value = multiply_add(load(work[0], a), load(work[2], channel * NODES + a), value)
            store(work[1], 0, value)
            for q in range(min(NODES, len(points) - first)):
                totals[first + q, channel] += work[1, 0, q]
