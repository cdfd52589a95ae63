"""Sums of Gaussians by way of a grid: spread the rows, convolve along each column, read back.

A grid has one *layer* for each level of the response. A row's *height* is the number of the level
below its response plus how far it is towards the next, and it divides its mass between those two
layers. `splines` describes a row's first node and shares along one column. Of the two to four
columns, the last two make the *planes* that the inner loops work in.
"""

from typing import Any, TypeAlias

import numpy as np

from gerrykern.kernels.jit import helper, kernel, signed, unsigned
from gerrykern.kernels.sums.splines import PANEL
from gerrykern.kernels.sums.vectors import dot, eight, four, fused, put, scaled
from gerrykern.support.arrays import Floats, Ints

#: These hold something for each of four columns, of which the last d count.
Firsts: TypeAlias = tuple[Ints, ...]
ColumnFloats: TypeAlias = tuple[Floats, ...]
#: (d, and then the nodes along each of the four columns)
Shape: TypeAlias = tuple[int, ...]
# The four columns. A plane's lines run along the last, and follow each other down the third.
_OUTER, _INNER, _DOWN, _ALONG = range(4)
_COLUMNS, _OUTER_NODES, _INNER_NODES, _DOWN_NODES, _ALONG_NODES = range(5)  # places in a `Shape`
_LOWER, _UPPER = range(2)  # the layers of a mean

_LINES = 48  # convolved at a time, so that they stay in the cache while the panels pass
# The grid's error is small beside the weights near by, but not beside a far tail. So a row is in
# doubt if the others weigh under this share of its own weight.
_LEAST_OTHERS = 0.1
# It is also in doubt if its mean is this near to 0 or 1 and its response is ten times as far,
# because the divergence takes the mean's logarithm.
_NEAR_END = 1e-3


@helper
def _planes(
    firsts: Firsts, shares: ColumnFloats, shape: Shape, i: int, starts: Ints, factors: Floats
) -> None:
    """Write where each of row i's planes starts in a layer of 3 or 4 columns, and its share."""
    plane, has_outer = shape[_DOWN_NODES] * shape[_ALONG_NODES], shape[_COLUMNS] == 4
    node, inner = firsts[_INNER][i], four(shares[_INNER], 4 * signed(i))
    for a in range(4 if has_outer else 1):
        outer, share = (firsts[_OUTER][i] + a, shares[_OUTER][i, a]) if has_outer else (0, 1.0)
        put(factors, 4 * a, scaled(inner, share))
        for b in range(4):
            starts[4 * a + b] = (outer * shape[_INNER_NODES] + node + b) * plane


@helper
def _add_square(grid: Floats, at: int, line: int, down: Floats, along: Any) -> None:
    for a in range(4):
        put(grid, at + a * line, fused(along, down[a], four(grid, at + a * line)))


@helper
def _read_square(grid: Floats, at: int, line: int, down: Floats) -> Any:
    upper = fused(four(grid, at + line), down[1], scaled(four(grid, at), down[0]))
    return fused(
        four(grid, at + 3 * line), down[3], fused(four(grid, at + 2 * line), down[2], upper)
    )


@helper
def _spread_in_plane(
    firsts: Firsts, shares: ColumnFloats, line: int, heights: Floats, mass: Floats, grid: Floats
) -> None:
    layer = grid.shape[1]
    for i in range(unsigned(len(heights))):
        level = signed(heights[i])
        down, along = shares[_DOWN][i], four(shares[_ALONG], 4 * signed(i))
        at = level * layer + firsts[_DOWN][i] * line + firsts[_ALONG][i]
        upper = (heights[i] - level) * mass[i]
        _add_square(grid, at, line, down, scaled(along, mass[i] - upper))
        _add_square(grid, at + layer, line, down, scaled(along, upper))


@kernel
def spread_in_plane(
    firsts: Firsts, shares: ColumnFloats, shape: Shape, heights: Floats, mass: Floats, grid: Floats
) -> None:
    """Add every row's `mass` to `grid` (layers, nodes or more). No height is the top layer's."""
    _spread_in_plane(firsts, shares, shape[_ALONG_NODES], heights, mass, grid)


@helper
def _spread_in_space(
    firsts: Firsts,
    shares: ColumnFloats,
    shape: Shape,
    heights: Floats,
    mass: Floats,
    grid: Floats,
    starts: Ints,
    factors: Floats,
) -> None:
    planes, line, layer = 1 << 2 * (shape[_COLUMNS] - 2), shape[_ALONG_NODES], grid.shape[1]
    for i in range(unsigned(len(heights))):
        level = signed(heights[i])
        down, along = shares[_DOWN][i], four(shares[_ALONG], 4 * signed(i))
        at = level * layer + firsts[_DOWN][i] * line + firsts[_ALONG][i]
        upper = (heights[i] - level) * mass[i]
        _planes(firsts, shares, shape, i, starts, factors)
        for p in range(unsigned(planes)):
            part = scaled(along, factors[p])
            _add_square(grid, at + starts[p], line, down, scaled(part, mass[i] - upper))
            if upper > 0:
                _add_square(grid, at + layer + starts[p], line, down, scaled(part, upper))


@kernel
def spread_in_space(
    firsts: Firsts, shares: ColumnFloats, shape: Shape, heights: Floats, mass: Floats, grid: Floats
) -> None:
    """`spread_in_plane` for three or four columns. A job compiles only the one it needs."""
    starts, factors = np.empty(16, np.int64), np.empty(16)
    _spread_in_space(firsts, shares, shape, heights, mass, grid, starts, factors)


@helper
def _convolve(layer: Floats, size: int, panels: Floats, near: Ints, out: Floats) -> None:
    """Multiply ``layer[:size]`` by a kernel along its first axis, which becomes the last of `out`.

    A panel that overruns its line spills into the next line, which is written later. So `out`
    needs room for one panel beyond `size`.
    """
    n = panels.shape[1]
    rest = size // n
    for start in range(0, rest, _LINES):
        for p in range(len(near) - 1, -1, -1):
            sources = near[p, 1 : 1 + near[p, 0]]
            for block in range(start, min(start + _LINES, rest), 4):
                r = min(block, rest - 4)
                a = b = c = d = scaled(eight(panels, 0), 0.0)
                for s in range(unsigned(len(sources))):
                    weights, at = eight(panels, (p * n + signed(s)) * PANEL), sources[s] * rest + r
                    a = fused(weights, layer[unsigned(at)], a)
                    b = fused(weights, layer[unsigned(at + 1)], b)
                    c = fused(weights, layer[unsigned(at + 2)], c)
                    d = fused(weights, layer[unsigned(at + 3)], d)
                at = r * n + p * PANEL
                put(out, at, a)
                put(out, at + n, b)
                put(out, at + 2 * n, c)
                put(out, at + 3 * n, d)


@kernel
def convolve(layers: Floats, size: int, panels: Floats, near: Ints, out: Floats) -> None:
    """`_convolve` each of some layers."""
    for level in range(len(layers)):
        _convolve(layers[level], size, panels, near, out[level])


@helper
def _read_in_plane(
    firsts: Firsts, shares: ColumnFloats, line: int, grid: Floats, rows: Ints, sums: Floats
) -> None:
    layer = grid.shape[1]
    for level in range(0, len(grid), 2):  # two at once, which share the loads of a row's place
        second = min(level + 1, len(grid) - 1)
        for s in range(unsigned(len(rows))):
            i = unsigned(rows[s])
            at, down = firsts[_DOWN][i] * line + firsts[_ALONG][i], shares[_DOWN][i]
            along = four(shares[_ALONG], 4 * rows[s])
            low = dot(_read_square(grid, level * layer + at, line, down), along)
            high = dot(_read_square(grid, second * layer + at, line, down), along)
            sums[unsigned(level), s], sums[unsigned(second), s] = low, high


@kernel
def read_in_plane(
    firsts: Firsts, shares: ColumnFloats, shape: Shape, grid: Floats, rows: Ints, sums: Floats
) -> None:
    """Write each layer's value at each of `rows` to `sums` (layers, rows)."""
    _read_in_plane(firsts, shares, shape[_ALONG_NODES], grid, rows, sums)


@helper
def _read_in_space(
    firsts: Firsts,
    shares: ColumnFloats,
    shape: Shape,
    grid: Floats,
    rows: Ints,
    sums: Floats,
    starts: Ints,
    factors: Floats,
) -> None:
    planes, line, layer = 1 << 2 * (shape[_COLUMNS] - 2), shape[_ALONG_NODES], grid.shape[1]
    for s in range(unsigned(len(rows))):
        i = unsigned(rows[s])
        down, along = shares[_DOWN][i], four(shares[_ALONG], 4 * rows[s])
        _planes(firsts, shares, shape, i, starts, factors)
        for level in range(len(grid)):
            at = level * layer + firsts[_DOWN][i] * line + firsts[_ALONG][i]
            found = scaled(along, 0.0)
            for p in range(unsigned(planes)):
                found = fused(_read_square(grid, at + starts[p], line, down), factors[p], found)
            sums[unsigned(level), s] = dot(found, along)


@kernel
def read_in_space(
    firsts: Firsts, shares: ColumnFloats, shape: Shape, grid: Floats, rows: Ints, sums: Floats
) -> None:
    """`read_in_plane` for three or four columns."""
    _read_in_space(firsts, shares, shape, grid, rows, sums, np.empty(16, np.int64), np.empty(16))


@kernel
def own_weights(firsts: Ints, shares: Floats, matrix: Floats, own: Floats) -> None:
    """Write the weight that the grid gives each row for itself along one column."""
    width = matrix.shape[1]
    for i in range(unsigned(len(own))):
        found = _read_square(matrix, firsts[i] * (width + 1), width, shares[i])
        own[i] = dot(found, four(shares, 4 * signed(i)))


@kernel
def leave_out_group(
    firsts: Firsts,
    shares: ColumnFloats,
    matrices: ColumnFloats,
    d: int,
    membership: tuple[Ints, Ints, Ints, int],
    heights: Floats,
    mass: Floats,
    rows: Ints,
    sums: Floats,
) -> None:
    """Take from `sums` (layers, rows) what the other rows of each row's group put in.

    In `membership`, `groups` has each row's group, `members` lists the rows group by group, and
    `starts` says where each group begins there. Groups before `first_group` are left in.
    """
    groups, starts, members, first_group = membership
    weights = np.empty(len(members))
    for s in range(len(rows)):
        i = rows[s]
        if groups[i] < first_group:
            continue
        group = members[starts[groups[i]] : starts[groups[i] + 1]]
        for m in range(len(group)):
            weights[m] = 0.0 if group[m] == i else mass[group[m]]
        for c in range(4 - d, 4):
            first, share, matrix = firsts[c], shares[c], matrices[c]
            width = matrix.shape[1]
            for m in range(len(group)):
                j = unsigned(group[m])
                found = _read_square(matrix, first[j] * width + first[i], width, share[j])
                weights[m] *= dot(found, four(share, 4 * i))
        for m in range(len(group)):
            level = signed(heights[group[m]])
            upper = (heights[group[m]] - level) * weights[m]
            sums[level, s] -= weights[m] - upper
            sums[level + 1, s] -= upper


@kernel
def leave_out(
    own: ColumnFloats,
    peaks: ColumnFloats,
    d: int,
    heights: Floats,
    mass: Floats,
    rows: Ints,
    sums: Floats,
    others: Floats,
) -> None:
    """Take from `sums` (layers, rows) what each row put in, and turn the rest into shares.

    `own` is a row's weight for itself on the grid, and `peaks` its true one, along each column.
    `others` gets the rest's weight over the true one.
    """
    totals, lower, upper = np.empty(len(rows)), sums[_LOWER], sums[_UPPER]
    (own_a, own_b, own_c, own_d), (peak_a, peak_b, peak_c, peak_d) = own, peaks
    for s in range(unsigned(len(rows))):
        i = unsigned(rows[s])
        totals[s], others[s] = mass[i] * own_c[i] * own_d[i], mass[i] * peak_c[i] * peak_d[i]
        if d > 2:
            totals[s], others[s] = totals[s] * own_b[i], others[s] * peak_b[i]
        if d > 3:
            totals[s], others[s] = totals[s] * own_a[i], others[s] * peak_a[i]
    if len(sums) == 2:  # as for a mean, which then takes one pass
        for s in range(unsigned(len(rows))):
            total = lower[s] + upper[s] - totals[s]
            share = (upper[s] - heights[unsigned(rows[s])] * totals[s]) / max(total, 1e-300)
            lower[s], upper[s], others[s] = 1 - share, share, total / others[s]
        return
    for s in range(unsigned(len(rows))):
        height = heights[unsigned(rows[s])]
        level = signed(height)
        sums[unsigned(level), s] -= (level + 1 - height) * totals[s]
        sums[unsigned(level + 1), s] -= (height - level) * totals[s]
        totals[s] = 0.0
    for level in range(len(sums)):
        for s in range(unsigned(len(rows))):
            totals[s] += sums[level, s]
    for s in range(unsigned(len(rows))):
        others[s], totals[s] = totals[s] / others[s], 1 / max(totals[s], 1e-300)
    for level in range(len(sums)):
        for s in range(unsigned(len(rows))):
            sums[level, s] *= totals[s]


@kernel
def find_doubtful(shares: Floats, others: Floats, heights: Floats, rows: Ints, out: Ints) -> int:
    """List and count the places in `rows` at which `leave_out` cannot be trusted."""
    n = 0
    for s in range(unsigned(len(rows))):
        doubtful = not others[s] > _LEAST_OTHERS
        if len(shares) == 2:
            height = heights[unsigned(rows[s])]
            doubtful |= (shares[_UPPER, s] < _NEAR_END) & (height > 10 * _NEAR_END)
            doubtful |= (shares[_LOWER, s] < _NEAR_END) & (height < 1 - 10 * _NEAR_END)
        if doubtful:
            out[n] = s
            n += 1
    return n
