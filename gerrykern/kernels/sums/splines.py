"""The grid along one column: cubic B-splines whose cells follow the radii.

A *cell* is a stretch of the column in which four adjacent splines, the *nodes*, are not zero. Their
values at a row are the row's *shares*, and sum to 1. A table of cells has these fields for each:
the four shares as a cubic in the fraction of the way across (16 numbers, from the constant terms
up), the first of the nodes, and the cell's two ends.

The splines break off at a gap. Where values are few, as in a tail or among ties, each is a cell
and a node by itself, and is not approximated at all.
"""

import numpy as np

from gerrykern.kernels.jit import helper, kernel, signed, unsigned
from gerrykern.kernels.sums.fastexp import weight
from gerrykern.kernels.sums.layout import SLOPE_PER_BANDWIDTH
from gerrykern.kernels.sums.vectors import four, fused, put
from gerrykern.support.arrays import Floats, Ints

FIRST, LEFT, RIGHT, CELL_FIELDS = 16, 17, 18, 20
#: Of a table of nodes: where each lies, the radius there, and then the five diagonals of the
#: factored matrix that holds each spline's value at each node.
PLACE, RADIUS, BAND, NODE_FIELDS = 0, 1, 4, 7
#: Nodes whose sums are made together.
PANEL = 8

_NEGLIGIBLE = 1e-11  # of a node's weight for itself


@helper
def _cell_end(ordered: Floats, radii: Floats, start: int, step: float, ratio: float) -> int:
    """The last row that a cell from `start` can hold."""
    least = most = radii[start]
    j = start + 1
    while j < len(ordered):
        least, most = min(least, radii[unsigned(j)]), max(most, radii[unsigned(j)])
        if ordered[unsigned(j)] - ordered[start] > step * least or most > ratio * least:
            break
        j += 1
    return j - 1


@helper
def _blend(out: Floats, a: int, b: int, knots: Floats, cell: int) -> None:
    """One step of de Boor's recursion on cubics: share spline a out between a and a + 1."""
    low, high = knots[cell + b], knots[cell + 4 + a]
    start, rise = (knots[cell + 3] - low) / (high - low), knots[cell + 4] - knots[cell + 3]
    rise /= high - low
    for power in range(3, -1, -1):
        moved = out[4 * power + a] * start + (out[4 * power + a - 4] * rise if power else 0.0)
        out[4 * power + a] -= moved
        out[4 * power + a + 1] += moved


@helper
def _count_below(ordered: Floats, x: float) -> int:
    start, stop = 0, len(ordered)
    while start < stop:
        middle = (start + stop) // 2
        start, stop = (middle + 1, stop) if ordered[middle] < x else (start, middle)
    return start


@helper
def _fit_radii(nodes: Floats, ordered: Floats, radii: Floats) -> None:
    """Give each node the radius of a parabola through the rows around it.

    Radii are noisy, and one row's would carry its noise to the whole cell. A line would be biased
    where the radii bend.
    """
    for a in range(len(nodes)):
        here = nodes[a, PLACE]
        low = here + 0.7 * (nodes[max(a - 1, 0), PLACE] - here)
        high = here + 0.7 * (nodes[min(a + 1, len(nodes) - 1), PLACE] - here)
        start = max(_count_below(ordered, low) - 1, 0)
        stop = min(_count_below(ordered, high) + 1, len(ordered))
        unit, n = 1 / max(ordered[stop - 1] - ordered[start], 1e-300), stop - start
        x1 = x2 = x3 = x4 = r = r1 = r2 = 0.0  # sums of powers of x, and of those times the radius
        for j in range(unsigned(start), unsigned(stop)):
            x = (ordered[j] - here) * unit
            x1, x2, x3, x4 = x1 + x, x2 + x * x, x3 + x * x * x, x4 + x * x * x * x
            r, r1, r2 = r + radii[j], r1 + radii[j] * x, r2 + radii[j] * x * x
        # The small additions keep a few rows that lie close together from bending it wildly.
        c11, c12, c22 = x2 - x1 * x1 / n + 1e-3, x3 - x1 * x2 / n, x4 - x2 * x2 / n + 1e-3
        r1, r2, divisor = r1 - x1 * r / n, r2 - x2 * r / n, c11 * c22 - c12 * c12
        trend = ((r1 * c22 - r2 * c12) * x1 + (r2 * c11 - r1 * c12) * x2) / divisor
        nodes[a, RADIUS] = min(max(r - trend, 0.7 * r), 1.4 * r) / n


@helper
def _add_splines(knots: Floats, cells: Floats, nodes: Floats, first: int) -> None:
    """Describe the cells between `knots`, whose two ends are each there four times."""
    for c in range(len(cells)):
        cells[c, 0], cells[c, FIRST] = 1.0, first + c
        cells[c, LEFT], cells[c, RIGHT] = knots[c + 3], knots[c + 4]
        for degree in range(1, 4):
            for a in range(degree - 1, -1, -1):
                _blend(cells[c], a, 4 - degree + a, knots, c)
    c = 0
    for a in range(len(cells) + 3):
        # Differences, so that a narrow cell far from zero keeps its nodes apart.
        below, above = knots[a + 1] - knots[a + 2], knots[a + 3] - knots[a + 2]
        offset = (below + above) / 3
        c = min(max(a - 1 - (offset < 0), 0), len(cells) - 1)
        t = (knots[a + 2] - cells[c, LEFT] + offset) / (cells[c, RIGHT] - cells[c, LEFT])
        node = nodes[first + a]
        node[PLACE] = knots[a + 2] + offset
        for b in range(max(0, a - c - 2), min(4, a - c + 3)):
            cubic = cells[c, b:]
            node[BAND + c + b - a] = cubic[0] + t * (cubic[4] + t * (cubic[8] + t * cubic[12]))


@kernel
def lay_cells(
    ordered: Floats, radii: Floats, step: float, ratio: float, cells: Floats, nodes: Floats
) -> tuple[int, int]:
    """Fill the two tables, which hold zeros, and count their rows. No rows means no room.

    No cell is wider than `step` radii, nor holds two radii that differ by more than `ratio`.
    """
    knots = np.empty(len(nodes) + 8)
    n_cells = n_nodes = start = 0
    while start < len(ordered):
        pieces, stop = 0, start
        while pieces + n_nodes + 4 < len(nodes):
            end = _cell_end(ordered, radii, stop, step, ratio)
            knots[pieces + 3], stop = ordered[stop], end
            if ordered[end] == knots[pieces + 3]:
                break
            pieces += 1
        else:
            return 0, 0
        stop += 1
        values = 1
        for j in range(start + 1, stop):
            values += ordered[j] > ordered[j - 1]
            if values > pieces + 3:
                break
        if values > pieces + 3:
            for spare in range(3):
                knots[spare], knots[pieces + 4 + spare] = knots[3], knots[pieces + 3]
            _add_splines(knots, cells[n_cells : n_cells + pieces], nodes, n_nodes)
            _fit_radii(
                nodes[n_nodes : n_nodes + pieces + 3], ordered[start:stop], radii[start:stop]
            )
            n_cells, n_nodes = n_cells + pieces, n_nodes + pieces + 3
        else:
            for j in range(start, stop):
                if j == start or ordered[j] > ordered[j - 1]:
                    first = max(n_nodes - 3, 0)
                    cells[n_cells, n_nodes - first], cells[n_cells, FIRST] = 1.0, first
                    cells[n_cells, LEFT] = cells[n_cells, RIGHT] = ordered[j]
                    nodes[n_nodes, PLACE], nodes[n_nodes, RADIUS] = ordered[j], radii[j]
                    nodes[n_nodes, BAND] = 1.0
                    n_cells, n_nodes = n_cells + 1, n_nodes + 1
        start = stop
    while n_nodes < 4:  # nodes that no row uses, so that every cell has its four
        nodes[n_nodes, PLACE], nodes[n_nodes, RADIUS] = ordered[0], radii[0]
        nodes[n_nodes, BAND] = 1.0
        n_nodes += 1
    # The matrix is totally positive, so it can be factored without pivoting.
    for a in range(n_nodes):
        for below in range(1, min(3, n_nodes - a)):
            nodes[a + below, BAND - below] /= nodes[a, BAND]
            for along in range(1, 3):
                factor = nodes[a + below, BAND - below]
                nodes[a + below, BAND - below + along] -= factor * nodes[a, BAND + along]
    return n_cells, n_nodes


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
            cubic = fused(
                fused(four(cells, at + 12), t, four(cells, at + 8)), t, four(cells, at + 4)
            )
            put(shares, 4 * row, fused(cubic, t, four(cells, at)))
            firsts[unsigned(row)] = first
            i += 1


@helper
def _interpolate(nodes: Floats, values: Floats) -> None:
    """Turn each column of `values`, given at the nodes, into the coefficients of the splines."""
    n, width = len(nodes), unsigned(values.shape[1])
    for a in range(1, n):
        row, near, far = values[a], values[a - 1], values[max(a - 2, 0)]
        one, two = nodes[a, BAND - 1], nodes[a, BAND - 2]
        for b in range(width):
            row[b] -= one * near[b] + two * far[b]
    for a in range(n - 1, -1, -1):
        row, one, two = values[a], nodes[a, BAND + 1], nodes[a, BAND + 2]
        near, far, unit = values[min(a + 1, n - 1)], values[min(a + 2, n - 1)], 1 / nodes[a, BAND]
        for b in range(width):
            value = (row[b] - one * near[b] - two * far[b]) * unit
            row[b] = value if abs(value) > 1e-70 else 0.0  # subnormal numbers are slow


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
    places, slopes, peaks = np.empty(n), np.empty(n), np.ones(n + PANEL)
    for b in range(n):
        places[b], peaks[b] = nodes[b, PLACE], least / nodes[b, RADIUS]
        slopes[b] = min(SLOPE_PER_BANDWIDTH / nodes[b, RADIUS] / scale, 1e40)
    turned = np.empty((n, n))
    for a in range(n):
        for b in range(unsigned(n)):
            distance = (places[a] - places[b]) * slopes[b]
            turned[a, b] = peaks[b] * weight(distance * distance)
    _interpolate(nodes, turned)
    for b in range(unsigned(n)):
        for a in range(unsigned(n)):
            matrix[b, a] = turned[a, b]
    _interpolate(nodes, matrix)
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
