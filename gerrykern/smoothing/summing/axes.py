"""One column of a grid, under one k and one scale."""

from typing import NamedTuple

import numpy as np

from gerrykern.kernels import sums
from gerrykern.smoothing.radii import SortedColumn
from gerrykern.support.arrays import Floats, Ints

_MOST_NODES = 1024


class Fineness(NamedTuple):
    """The limits on a cell of the grid."""

    width: float  # in bandwidths
    ratio: float  # of its largest radius to its smallest


class Placed(NamedTuple):
    """The rows on a column's nodes, and the kernel between the nodes.

    `splines.place_rows` describes the first two fields, and `splines.weigh_nodes` the next three.
    """

    firsts: Ints
    shares: Floats
    matrix: Floats
    panels: Floats
    near: Ints
    own: Floats  # each row's weight for itself, by the grid
    peaks: Floats  # each row's true weight for itself, the largest being 1


class Axis:
    """The cells along a column. It has no `nodes` if it would need too many."""

    def __init__(self, column: SortedColumn, radii: Floats, scale: float, fine: Fineness) -> None:
        self._column, self._radii, self._scale = column, radii, scale
        cells = np.zeros((_MOST_NODES, sums.splines.CELL_FIELDS))
        nodes = np.zeros((_MOST_NODES, sums.splines.NODE_FIELDS))
        n_cells, self.nodes = sums.knots.lay_cells(
            column.ordered, radii.take(column.order), (scale, *fine), cells, nodes
        )
        self._cells, self._nodes = cells[:n_cells], nodes[: self.nodes]
        self._placed: Placed | None = None

    def placed(self) -> Placed:
        """Place the rows on the nodes. This is costly, so it waits until the grid is used."""
        if self._placed is None:
            column = self._column
            n, least = len(self._radii), self._radii.min()
            firsts, shares, own = np.empty(n, np.int64), np.empty((n, 4)), np.empty(n)
            sums.splines.place_rows(column.ordered, column.order, self._cells, firsts, shares)
            count = -(-self.nodes // sums.splines.PANEL)
            matrix = np.zeros((self.nodes, count * sums.splines.PANEL))
            panels = np.empty((count, self.nodes, sums.splines.PANEL))
            near = np.empty((count, self.nodes + 1), np.int64)
            sums.splines.weigh_nodes(self._nodes, self._scale, least, matrix, panels, near)
            sums.bins.own_weights(firsts, shares, matrix, own)
            self._placed = Placed(
                firsts=firsts,
                shares=shares,
                matrix=matrix,
                panels=panels,
                near=near,
                own=own,
                peaks=least / self._radii,
            )
        return self._placed
