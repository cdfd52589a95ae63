"""Lay cells along a sorted column so that they follow the radii. See `splines` for the tables.

The splines break off at a gap. Where values are few, as in a tail or among ties, each is a cell
and a node by itself, and is not approximated at all.
"""

import numpy as np

from gerrykern.kernels.jit import helper, kernel, signed, unsigned
from gerrykern.kernels.sums.splines import (
    BAND,
    FIRST,
    LEFT,
    PLACE,
    RADIUS,
    RIGHT,
    ROW,
    factor,
    solve,
)
from gerrykern.support.arrays import Floats

_RUN = 8  # rows that share one value of the envelope
_GROWTH = 0.25  # of the envelope, with distance
_MUCH_WIDER = 3  # times the previous cell's width, from which a bend there counts in this one
_PRIOR = 0.2  # rows' worth of evidence that a node's radius is that of the row beside it


@helper
def _count_below(ordered: Floats, x: float) -> int:
    start, stop = 0, len(ordered)
    while start < stop:
        middle = (start + stop) // 2
        start, stop = (middle + 1, stop) if ordered[middle] < x else (start, middle)
    return start


@helper
def _envelope(ordered: Floats, radii: Floats, scale: float, out: Floats) -> None:
    """Give each run of rows the narrowest bandwidth that reaches it, widened by the distance.

    The narrow kernels of dense rows outweigh those of sparse rows near by, well into their tails.
    """
    x, out[0] = ordered[::_RUN], scale * radii[0]
    for r in range(1, len(out)):
        out[r] = min(scale * radii[r * _RUN], out[r - 1] + _GROWTH * (x[r] - x[r - 1]))
    for r in range(len(out) - 2, -1, -1):
        out[r] = min(out[r], out[r + 1] + _GROWTH * (x[r + 1] - x[r]))


@helper
def _cell_end(
    ordered: Floats, radii: Floats, envelope: Floats, start: int, limits: tuple[float, float, float]
) -> int:
    """The last row that a cell from `start` can hold."""
    scale, width, ratio = limits
    least = most = radii[start]
    narrowest, j = envelope[start // _RUN], start + 1
    while j < len(ordered):
        least, most = min(least, radii[unsigned(j)]), max(most, radii[unsigned(j)])
        narrowest = min(narrowest, envelope[unsigned(j) // unsigned(_RUN)])
        across = ordered[unsigned(j)] - ordered[start]
        if across > width * min(narrowest, scale * least) or most > ratio * least:
            break
        j += 1
    return j - 1


@helper
def _shortened(
    ordered: Floats,
    radii: Floats,
    start: int,
    end: int,
    before: int,
    row_share: float,
    ratio: float,
) -> tuple[int, float]:
    """Halve the cell from row `start` to row `end` until the radii are nearly straight across it.

    A spline wavers near a bend, which would move the bandwidths of all the cell's rows alike. So a
    bend counts for more in a cell of many rows. A change of radius over the previous cell, which
    starts at row `before`, counts as a bend too if that cell is much narrower.

    `row_share` is the share of the rows in the cells just before. Return the cell's last row, and
    the `row_share` for the next cell.
    """
    left, limit = ordered[start], (ratio - 1) ** 2 / 16
    change = abs(radii[start] - radii[before]) / radii[start]
    while True:
        share, width = max((end - start) / len(ordered), row_share / 2), ordered[end] - left
        middle = start + _count_below(ordered[start:end], left + width / 2) - 1
        if middle <= start or ordered[middle] == left:
            return end, share
        chord = radii[start] + (radii[end] - radii[start]) * (ordered[middle] - left) / width
        bend = abs(chord / radii[middle] - 1)
        if width > _MUCH_WIDER * (left - ordered[before]):
            bend = max(bend, change / 4)
        if bend * bend * share <= limit * limit:
            return end, share
        end = middle


@helper
def _blend(out: Floats, a: int, b: int, knots: Floats, cell: int) -> None:
    """One step of de Boor's recursion on cubics: share spline a out between a and a + 1."""
    low, high = knots[cell + b], knots[cell + 4 + a]
    start = (knots[cell + 3] - low) / (high - low)
    rise = (knots[cell + 4] - knots[cell + 3]) / (high - low)
    for power in range(3, -1, -1):
        moved = out[4 * power + a] * start + (out[4 * power + a - 4] * rise if power else 0.0)
        out[4 * power + a] -= moved
        out[4 * power + a + 1] += moved


@helper
def _add_splines(knots: Floats, cells: Floats, nodes: Floats, first: int) -> None:
    """Describe the cells between `knots`, whose two ends are each there four times."""
    for c in range(len(cells)):
        cells[c, 0], cells[c, FIRST] = 1.0, first + c
        cells[c, LEFT], cells[c, RIGHT] = knots[c + 3], knots[c + 4]
        for degree in range(1, 4):
            for a in range(degree - 1, -1, -1):
                _blend(cells[c], a, 4 - degree + a, knots, c)
    for a in range(len(cells) + 3):
        # A node lies at the mean of three knots, which keeps the interpolation stable.
        offset = (knots[a + 1] - knots[a + 2]) / 3 + (knots[a + 3] - knots[a + 2]) / 3
        c = min(max(a - 1 - (offset < 0), 0), len(cells) - 1)
        t = (knots[a + 2] - cells[c, LEFT] + offset) / (cells[c, RIGHT] - cells[c, LEFT])
        nodes[first + a, PLACE] = knots[a + 2] + offset
        for b in range(4):
            cubic = cells[c, b:]
            value = cubic[0] + t * (cubic[4] + t * (cubic[8] + t * cubic[12]))
            nodes[first + a, ROW + BAND + c + b - a] = value


@helper
def _add_point(x: float, cell: Floats, nodes: Floats, a: int) -> None:
    first = max(a - 3, 0)
    cell[a - first], cell[FIRST], cell[LEFT], cell[RIGHT] = 1.0, first, x, x
    nodes[a, PLACE], nodes[a, ROW + BAND] = x, 1.0


@helper
def _add_moments(cell: Floats, x: Floats, radii: Floats, moments: Floats) -> None:
    """Sum seven powers of the rows' places in the cell, and then four of them times the radii."""
    left, width = cell[LEFT], cell[RIGHT] - cell[LEFT]
    across = 1 / width if width > 1e-300 else 0.0
    t1 = t2 = t3 = t4 = t5 = t6 = r0 = r1 = r2 = r3 = 0.0
    for j in range(unsigned(len(x))):
        t, r = (x[j] - left) * across, radii[j]
        square, cube = t * t, t * t * t
        t1, t2, t3, t4 = t1 + t, t2 + square, t3 + cube, t4 + square * square
        t5, t6 = t5 + square * cube, t6 + cube * cube
        r0, r1, r2, r3 = r0 + r, r1 + r * t, r2 + r * square, r3 + r * cube
    for p, value in enumerate((float(len(x)), t1, t2, t3, t4, t5, t6, r0, r1, r2, r3)):
        moments[p] = value


@helper
def _fit_radii(
    ordered: Floats, radii: Floats, cells: Floats, nodes: Floats, work: Floats, fitted: Floats
) -> None:
    """Give the nodes the radii of a least-squares spline.

    Radii are noisy, and one row's would carry its noise to a whole cell. `work` (nodes + 1, 11)
    and `fitted` (nodes, 1) are scratch space.
    """
    n = len(nodes)
    band, moments = work[:n, :7], work[n]
    for a in range(n):
        nodes[a, RADIUS] = radii[min(_count_below(ordered, nodes[a, PLACE]), len(radii) - 1)]
        fitted[a, 0] = _PRIOR * nodes[a, RADIUS]
        for b in range(band.shape[1]):
            band[a, b] = _PRIOR * (b == BAND)
    start = 0
    for c in range(len(cells)):
        cell, first = cells[c], signed(cells[c, FIRST])
        stop = _count_below(ordered, np.nextafter(cell[RIGHT], np.inf))
        _add_moments(cell, ordered[start:stop], radii[start:stop], moments)
        for i in range(16):
            fitted[first + i % 4, 0] += cell[i] * moments[7 + i // 4]
            for j in range(16):
                term = cell[i] * cell[j] * moments[i // 4 + j // 4]
                band[first + i % 4, BAND + j % 4 - i % 4] += term
        start = stop
    factor(band)
    solve(band, fitted)
    for a in range(n):
        value, near = 0.0, nodes[a, RADIUS]
        for b in range(max(a - BAND, 0), min(a + BAND + 1, n)):
            value += nodes[a, ROW + BAND + b - a] * fitted[b, 0]
        nodes[a, RADIUS] = min(max(value, near / 2), near * 2)


@kernel
def lay_cells(
    ordered: Floats, radii: Floats, limits: tuple[float, float, float], cells: Floats, nodes: Floats
) -> tuple[int, int]:
    """Fill the two tables, which hold zeros, and count their rows: (0, 0) if they do not fit.

    `limits` are the scale, the most bandwidths across a cell, and the most that two radii in a
    cell may differ by, as a ratio.
    """
    knots, envelope = np.empty(len(nodes) + 8), np.empty((len(ordered) - 1) // _RUN + 1)
    scale, _, ratio = limits
    _envelope(ordered, radii, scale, envelope)
    n_cells = n_nodes = start = signed(0)
    while start < len(ordered):
        pieces, stop, before, row_share = 0, start, start, 0.0
        while pieces + n_nodes + 4 < len(nodes):
            end = _cell_end(ordered, radii, envelope, stop, limits)
            end, row_share = _shortened(ordered, radii, stop, end, before, row_share, ratio)
            knots[pieces + 3], before, stop = ordered[stop], stop, end
            if ordered[end] == knots[pieces + 3]:
                break
            pieces += 1
        else:
            return 0, 0
        values = 1
        for j in range(start + 1, stop + 1):
            values += ordered[j] > ordered[j - 1]
            if values > pieces + 3:
                break
        if values > pieces + 3:
            for spare in range(3):
                knots[spare], knots[pieces + 4 + spare] = knots[3], knots[pieces + 3]
            _add_splines(knots, cells[n_cells : n_cells + pieces], nodes, n_nodes)
            n_cells, n_nodes = n_cells + pieces, n_nodes + pieces + 3
        else:
            for j in range(start, stop + 1):
                if j == start or ordered[j] > ordered[j - 1]:
                    _add_point(ordered[j], cells[n_cells], nodes, n_nodes)
                    n_cells, n_nodes = n_cells + 1, n_nodes + 1
        start = stop + 1
    while n_nodes < 4:  # nodes that no row uses, so that every cell has its four
        nodes[n_nodes, PLACE], nodes[n_nodes, ROW + BAND] = ordered[0], 1.0
        n_nodes += 1
    work, fitted = np.empty((n_nodes + 1, 11)), np.empty((n_nodes, 1))
    _fit_radii(ordered, radii, cells[:n_cells], nodes[:n_nodes], work, fitted)
    factor(nodes[:n_nodes, ROW:])
    return n_cells, n_nodes
