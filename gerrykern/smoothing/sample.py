"""Training rows, prepared once and then laid out for the kernels under any bandwidth."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from gerrykern.kernels import layout
from gerrykern.smoothing.radii import SortedColumn, column_threads, joint_radius
from gerrykern.support.arrays import Floats
from gerrykern.support.errors import InputError, check_choice, check_number
from gerrykern.support.threads import run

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
    sharpness: Floats | float  # of the rows as queries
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
        self._sorted: dict[int, SortedColumn] = {}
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
        if k not in self._radii:
            if len(self._radii) >= _RADII_KEPT:
                del self._radii[next(iter(self._radii))]
            self._radii[k] = self._find_radii(k, threads)
        return self._radii[k]

    def forget_radii(self) -> None:
        """Free the sorted columns and the radii."""
        self._sorted, self._radii = {}, {}

    def _find_radii(self, k: tuple[int, ...], threads: int) -> Radii:
        sharpness: Floats | float = 1.0
        stretch = 1.0
        radius = np.empty_like(self.columns)
        if self.bandwidth == "fixed" or not len(self.active):
            radius[:] = np.ldexp(1.0, np.minimum(-self._exponents, 500))
        elif self.bandwidth == "per_column":

            def along(c: int) -> None:
                if c not in self._sorted:
                    self._sorted[c] = SortedColumn(self.columns[c])
                radius[c] = self._floored(self._sorted[c].radius(k[self.active[c]]), self.sd[c])

            run(along, range(len(radius)), column_threads(self.n, threads))
        else:
            if len(set(k)) > 1:
                raise InputError(f"The {self.bandwidth} bandwidth takes one n_neighbors; got {k}.")
            joint = self._joint(self.columns, k[0] + 1, threads)  # a row is its own nearest
            if self.bandwidth == "adaptive":
                radius[:] = self.sd[:, None] * joint
            else:
                radius[:] = self.sd[:, None]
                sharpness, stretch = joint**-2, np.exp(np.log(joint).mean())
        logs = np.log2(radius)
        costs = logs.sum(axis=0)
        typical = stretch * np.exp2(logs.mean(axis=1)) / self.sd
        return Radii(layout.SLOPE_PER_BANDWIDTH / radius, costs - costs.min(), sharpness, typical)

    def _joint(self, points: Floats, k: int, threads: int) -> Floats:
        found = joint_radius(self.columns.T / self.sd, points.T / self.sd, k, threads)
        return self._floored(found, 1.0)

    def _floored(self, radius: Floats, sd: float) -> Floats:
        if self.min_radius == 0 and radius.min() == 0:
            raise InputError(
                "Tied rows have a radius of 0, and min_radius is 0. Raise min_radius above 0."
            )
        return np.maximum(radius, max(min(self.min_radius, _FARTHEST) * sd, _NARROWEST))

    def sources(self, setting: Setting, threads: int) -> Floats:
        """The rows as the kernels' sources, each in a group of its own and without ranks."""
        radii = self.radii(setting.n_neighbors, threads)
        table = np.empty((layout.CENTRE + 2 * self._width, self.n))
        table[layout.COST] = radii.costs
        table[layout.VALUE] = self.values
        table[layout.RANK] = 0.0
        table[layout.GROUP] = np.arange(self.n)
        for c, column in enumerate(self.active):
            slopes = table[layout.CENTRE + 2 * c + 1]
            table[layout.CENTRE + 2 * c] = self.columns[c]
            with np.errstate(over="ignore"):
                np.multiply(radii.slopes[c], 1 / max(setting.scale[column], 1e-300), out=slopes)
            np.minimum(slopes, 1 / _NARROWEST, out=slopes)
        table[layout.CENTRE + 2 * len(self.active) :] = 0.0
        return table

    def own_queries(self, setting: Setting, threads: int) -> Floats:
        """The rows as queries that each leave themselves out."""
        queries = self._queries(self.columns, self.radii(setting.n_neighbors, threads).sharpness)
        queries[:, layout.QUERY_GROUP] = np.arange(self.n)
        return queries

    def queries(self, X: Floats, setting: Setting, threads: int) -> Floats:
        """New points (m, d) as queries that leave nothing out."""
        with np.errstate(over="ignore"):
            points = np.ldexp(X.T[self.active], -self._exponents)
        points = np.minimum(np.maximum(points, -_FARTHEST), _FARTHEST)
        if self.bandwidth == "generalized" and len(self.active):
            return self._queries(points, self._joint(points, setting.n_neighbors[0], threads) ** -2)
        return self._queries(points, 1.0)

    def _queries(self, points: Floats, sharpness: Floats | float) -> Floats:
        queries = np.zeros((points.shape[1], layout.POINT + self._width))
        queries[:, layout.SHARPNESS] = sharpness
        queries[:, layout.QUERY_GROUP] = layout.NO_GROUP
        for c, column in enumerate(points):
            queries[:, layout.POINT + c] = column
        return queries
