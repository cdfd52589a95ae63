"""Cubic B-splines along one column: their tables, the rows' places on them, and the kernel.

A *cell* is a stretch of the column in which four adjacent splines, the *nodes*, are not zero. Their
values at a row are the row's *shares*, and sum to 1. A table of cells has these fields for each:
the four shares as a cubic in the fraction of the way across (16 numbers, from the constant terms
up), the first of the nodes, and the cell's two ends. `knots` fills the tables.
"""

import numpy as np

from gerrykern.kernels.jit import helper, kernel, signed, unsigned
from gerrykern.kernels.sums.fastexp import weight
from gerrykern.kernels.sums.layout import SLOPE_PER_BANDWIDTH, STEEPEST
from gerrykern.kernels.sums.vectors import four, fused, put
from gerrykern.support.arrays import Floats, Ints

FIRST, LEFT, RIGHT, CELL_FIELDS = 16, 17, 18, 20
#: Of a table of nodes: where each lies, the radius there, and its row of the *collocation matrix*,
#: which holds each spline's value at each node.
PLACE, RADIUS, ROW, NODE_FIELDS = 0, 1, 2, 9
#: A banded matrix is held as seven numbers for each row, of which this one is on the diagonal.
BAND = 3
#: Nodes whose sums are made together.
PANEL = 8

_NEGLIGIBLE = 1e-9  # of a node's weight for itself


@helper
def factor(band: Floats) -> None:
    """Replace a banded matrix by its triangular factors. Those of splines need no pivoting."""
    for a in range(len(band)):
        for below in range(1, min(BAND + 1, len(band) - a)):
            row = band[a + below]
            row[BAND - below] /= band[a, BAND]
            for along in range(1, BAND + 1):
                row[BAND - below + along] -= row[BAND - below] * band[a, BAND + along]


@helper
def solve(band: Floats, values: Floats) -> None:
    """Solve for each column of `values`, in place, given a banded matrix's `factor`s."""
    n, width = len(band), unsigned(values.shape[1])
    for turn in range(2 * n):
        a, side = min(turn, 2 * n - 1 - turn), -1 if turn < n else 1  # down, and then up
        row = values[a]
        unit = 1.0 if turn < n else 1 / band[a, BAND]
        for apart in range(1, BAND + 1):
            part = band[a, BAND + side * apart]
            if part != 0:
                other = values[a + side * apart]
                for b in range(width):
                    row[b] -= part * other[b]
        for b in range(width):
            row[b] = row[b] * unit if abs(row[b]) > 1e-70 else 0.0  # subnormal numbers are slow


@kernel
def place_rows(ordered: Floats, order: Ints, cells: Floats, firsts: Ints, shares: Floats) -> None:
    """Write the first node of ``ordered[i]``, and its four nodes' shares, to row ``order[i]``.

    Every value must lie in some cell.
    """
    i = 0
    for c in range(len(cells)):
        left, right, first = cells[c, LEFT], cells[c, RIGHT], signed(cells[c, FIRST])
        across, at = 1 / (right - left) if right - left > 1e-300 else 0.0, c * CELL_FIELDS
        while i < len(ordered) and ordered[unsigned(i)] <= right:
            row, t = order[unsigned(i)], (ordered[unsigned(i)] - left) * across
            cubic = fused(four(cells, at + 12), t, four(cells, at + 8))
            put(shares, 4 * row, fused(fused(cubic, t, four(cells, at + 4)), t, four(cells, at)))
            firsts[unsigned(row)] = first
            i += 1


@kernel
def weigh_nodes(
    nodes: Floats, scale: float, least: float, matrix: Floats, panels: Floats, near: Ints
) -> None:
    """Fill `matrix` (n, n rounded up to panels), which holds zeros, with the kernel's coefficients.

    A source at x' weighs ``splines(x') @ matrix @ splines(x)`` at x, and the peak of one whose
    radius is `least` is 1. Row p of `near` gets the number of sources' nodes that matter to panel
    p, and then those nodes; ``panels[p]`` (n, PANEL) gets their part of the matrix.
    """
    n = len(nodes)
    places, slopes, peaks = np.empty(n), np.empty(n), np.empty(n + PANEL)
    for b in range(n + PANEL):
        peaks[b] = least / nodes[min(b, n - 1), RADIUS]
    for b in range(n):
        places[b] = nodes[b, PLACE]
        slopes[b] = min(SLOPE_PER_BANDWIDTH / nodes[b, RADIUS] / scale, STEEPEST)
    transposed = np.empty((n, n))
    for a in range(n):
        for b in range(unsigned(n)):
            distance = (places[a] - places[b]) * slopes[b]
            transposed[a, b] = peaks[b] * weight(distance * distance)
    solve(nodes[:, ROW:], transposed)
    for b in range(unsigned(n)):
        for a in range(unsigned(n)):
            matrix[b, a] = transposed[a, b]
    solve(nodes[:, ROW:], matrix)
    for p in range(len(near)):
        count = 0
        for b in range(n):
            matters = False
            for a in range(PANEL):
                value = panels[p, count, a] = matrix[b, unsigned(p * PANEL + a)]
                matters |= abs(value) > _NEGLIGIBLE * peaks[unsigned(p * PANEL + a)]
            near[p, 1 + count] = b
            count += signed(matters)
        near[p, 0] = count
