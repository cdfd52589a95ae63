"""Training rows, prepared once and then laid out for the kernels under any bandwidth."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from gerrykern.kernels.sums import layout
from gerrykern.kernels.sums.tables import fill_tables
from gerrykern.smoothing.radii import SortedColumn, column_threads, joint_radius
from gerrykern.support.arrays import Floats
from gerrykern.support.errors import InputError, check_choice, check_number
from gerrykern.support.threads import blocks, run

BANDWIDTHS = ("per_column", "adaptive", "generalized", "fixed")
MIN_RADIUS = 0.01

# Columns are scaled to about 1. Within these limits no squared distance can overflow.
_FARTHEST, _NARROWEST = 1e40, 1e-40
_RADII_KEPT = 8


class Setting(NamedTuple):
    """One k and one scale for each column."""

    n_neighbors: tuple[int, ...]
    scale: tuple[float, ...]


class Radii(NamedTuple):
    """Floored radii under one k, in the forms that every scale reuses."""

    slopes: Floats  # (columns, n), at scale 1
    costs: Floats  # (n,); a scale moves all costs alike, and so drops out
    sharpness: Floats | None  # of the rows as queries, if they have bandwidths
    typical: Floats  # (columns,), the geometric mean in standard deviations


class Sample:
    """Rows `X` (n, d) and responses `y` (n,), both already checked."""

    def __init__(
        self, X: Floats, y: Floats, bandwidth: str = "per_column", min_radius: float = MIN_RADIUS
    ) -> None:
        self.bandwidth = check_choice("bandwidth", bandwidth, BANDWIDTHS)
        self.min_radius = check_number("min_radius", min_radius)
        self.n, self.d = X.shape
        self.y, self.low, self.span = y, float(y.min()), float(y.max()) - float(y.min())
        if self.span > 1e150:
            raise InputError("y spans more than 1e150, and its squares overflow. Rescale it.")
        self.values = (y - self.low) / (self.span or 1.0)

        columns = np.ascontiguousarray(X.T)
        least, most = columns.min(axis=1), columns.max(axis=1)
        self.active = np.flatnonzero(least < most)  # a constant column drops out
        # A power of two rescales without rounding, so ties and distances stay what they were.
        self._exponents = np.frexp(np.maximum(-least, most)[self.active])[1][:, None]
        self.columns = np.ldexp(columns[self.active], -self._exponents)
        self.sd = self.columns.std(axis=1)
        self._width = max(2, len(self.active))
        self._sorted: list[SortedColumn | None] = [None] * self.d
        self._radii: dict[tuple[int, ...], Radii] = {}

    @cached_property
    def levels(self) -> Floats:
        """The distinct responses, in order."""
        return np.unique(self.y)

    def ranks(self, y: Floats) -> Floats:
        """Positions among `levels`; a value between two levels gets a half."""
        sides = np.searchsorted(self.levels, y, "left") + np.searchsorted(self.levels, y, "right")
        return (sides - 1) / 2

    def radii(self, k: tuple[int, ...], threads: int) -> Radii:
        """The radii under `k`. The latest few are kept."""
        if (found := self._radii.get(k)) is None:
            found = self._find_radii(k, threads)
            # A new dictionary, because other threads may be reading the old one.
            self._radii = dict([*self._radii.items(), (k, found)][-_RADII_KEPT:])
        return found

    def forget_radii(self) -> None:
        """Free the sorted columns and the radii."""
        self._sorted, self._radii = [None] * self.d, {}

    def _find_radii(self, k: tuple[int, ...], threads: int) -> Radii:
        joint = None
        if self.bandwidth in ("adaptive", "generalized") and len(self.active):
            if len(set(k)) > 1:
                raise InputError(f"The {self.bandwidth} bandwidth takes one n_neighbors; got {k}.")
            joint = self._joint(self.columns, k[0] + 1, threads)  # a row is its own nearest
        slopes, logs = np.empty_like(self.columns), np.empty_like(self.columns)

        def along(c: int) -> None:
            if self.bandwidth == "per_column":
                column = self._sorted[c] = self._sorted[c] or SortedColumn(self.columns[c])
                radius = self._floored(column.radius(k[self.active[c]]), self.sd[c])
            elif joint is None:
                radius = np.ldexp(1.0, np.minimum(-self._exponents[c], 500))
            else:
                radius = self.sd[c] * (joint if self.bandwidth == "adaptive" else np.ones(1))
            np.divide(layout.SLOPE_PER_BANDWIDTH, radius, out=slopes[c])
            np.log2(radius, out=logs[c])

        run(along, range(len(slopes)), column_threads(self.n, threads))
        costs, typical = logs.sum(axis=0), np.exp2(logs.mean(axis=1)) / self.sd
        costs -= costs.min()
        if joint is None or self.bandwidth == "adaptive":
            return Radii(slopes, costs, None, typical)
        return Radii(slopes, costs, joint**-2, typical * np.exp(np.log(joint).mean()))

    def _joint(self, points: Floats, k: int, threads: int) -> Floats:
        found = joint_radius(self.columns.T / self.sd, points.T / self.sd, k, threads)
        return self._floored(found, 1.0)

    def _floored(self, radius: Floats, sd: float) -> Floats:
        if self.min_radius == 0 and radius.min() == 0:
            raise InputError(
                "Tied rows have a radius of 0, and min_radius is 0. Raise min_radius above 0."
            )
        return np.maximum(radius, max(min(self.min_radius, _FARTHEST) * sd, _NARROWEST))

    def tables(self, setting: Setting, threads: int) -> tuple[Floats, Floats]:
        """The rows as sources, without ranks, and as queries that each leave themselves out.

        The sources are in Fortran order, as the tree reads them.
        """
        radii, scale = self.radii(setting.n_neighbors, threads), np.take(setting.scale, self.active)
        rows = np.empty((self.n, layout.CENTRE + 2 * self._width))
        queries = np.empty((self.n, layout.POINT + self._width))
        given = (self.columns, radii.slopes, np.maximum(scale, 1e-300), radii.costs, self.values)
        tasks = blocks(self.n, 2**14)
        run(lambda b: fill_tables(*given, b.start, rows[b], queries[b]), tasks, threads)
        if radii.sharpness is not None:
            queries[:, layout.SHARPNESS] = radii.sharpness
        return rows.T, queries

    def queries(self, X: Floats, setting: Setting, threads: int) -> Floats:
        """New points (m, d) as queries that leave nothing out."""
        with np.errstate(over="ignore"):
            points = np.ldexp(X.T[self.active], -self._exponents)
        points = np.minimum(np.maximum(points, -_FARTHEST), _FARTHEST)
        queries = np.zeros((len(X), layout.POINT + self._width))
        queries[:, layout.SHARPNESS] = 1.0
        queries[:, layout.QUERY_GROUP] = layout.NO_GROUP
        queries[:, layout.POINT : layout.POINT + len(points)] = points.T
        if self.bandwidth == "generalized" and len(self.active):
            joint = self._joint(points, setting.n_neighbors[0], threads)
            queries[:, layout.SHARPNESS] = joint**-2
        return queries
