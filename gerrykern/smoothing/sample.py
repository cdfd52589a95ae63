"""Training rows, prepared once and then laid out for the kernels under any bandwidth."""

import copy
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from gerrykern.kernels import sums
from gerrykern.kernels.sums import layout
from gerrykern.smoothing import checks
from gerrykern.smoothing.radii import SortedColumn, column_threads, joint_radius
from gerrykern.smoothing.recent import Recent
from gerrykern.support.arrays import Floats, Ints
from gerrykern.support.errors import InputError, check_choice
from gerrykern.support.former import loads_former_pickles
from gerrykern.support.threads import blocks, run

BANDWIDTHS = ("per_column", "adaptive", "generalized", "fixed")
SEPARABLE = ("per_column", "fixed")
MIN_RADIUS = 0.01
#: Up to so many rows, NumPy weighs all pairs in a few milliseconds, and the tree would not pay.
FEW_ROWS = 700

# Columns are scaled to about 1. Within these limits no squared distance can overflow.
_FARTHEST, _NARROWEST = 1e40, 1e-40
_WIDEST_SPAN = 1e150  # of the responses, whose squares must not overflow
_CATEGORY_WEIGHTS = (1e-300, 1 - 1e-15)  # within these, a category's slope is finite and negative
_ROWS_FOR_TYPICAL = 2000  # at most, over which `typical_radii` averages


class Setting(NamedTuple):
    """One k and one scale for each column."""

    n_neighbors: tuple[int, ...]
    scale: tuple[float, ...]


class Radii(NamedTuple):
    """The rows' radii under one k, after the floor, as the slopes and costs that sums take."""

    slopes: Floats  # (columns, n), at scale 1
    costs: Floats  # (n,), with the mass; a scale moves all costs alike, and so drops out
    sharpness: Floats | None  # of the rows as queries, if they have bandwidths


@loads_former_pickles
class Sample:
    """Rows `X` (n, d), responses `y` (n,) and any `mass` (n,) in (0, 1], all already checked.

    A row is scored without the others of its group, if there are `groups` (n,), numbered from 0.

    The columns in `steps` hold categories, numbered from 0. Each has the most steps that two of its
    categories are apart, which is 1 if they have no order. In a `Setting`, its scale is the weight
    that is left after one step. Such columns are `categorical`, and the others that vary `active`.
    """

    categorical: Ints = np.empty(0, np.int64)

    def __init__(
        self,
        X: Floats,
        y: Floats,
        bandwidth: str = "per_column",
        min_radius: ArrayLike = MIN_RADIUS,
        mass: Floats | None = None,
        groups: Ints | None = None,
        steps: dict[int, int] | None = None,
    ) -> None:
        self.bandwidth = check_choice("bandwidth", bandwidth, BANDWIDTHS)
        self.n, self.d = X.shape
        self.min_radius: Any = checks.least_radii(min_radius, self.d, self.separable)
        self.mass, self.groups = mass, groups
        #: Whether the job that the sample serves is too small to repay compiling.
        self.is_small = self.n <= FEW_ROWS
        self._take_responses(y)

        columns = np.ascontiguousarray(X.T)
        least, most = columns.min(axis=1), columns.max(axis=1)
        varies = least < most  # a constant column drops out
        if steps:
            self.categorical = np.array([c for c in steps if varies[c]], np.int64)
            self._steps = np.array([steps[c] for c in self.categorical], np.float64)
            self._codes = columns[self.categorical]
            varies[self.categorical] = False
        self.active = np.flatnonzero(varies)
        # A power of two rescales without rounding, so ties and distances stay what they were.
        self._exponents = np.frexp(np.maximum(-least, most)[self.active])[1][:, None]
        self.columns = np.ldexp(columns[self.active], -self._exponents)
        self.sd = self.columns.std(axis=1)
        self._width = max(2, len(self.active))
        self.forget_radii()

    def _take_responses(self, y: Floats) -> None:
        self.y = y
        self.low = float(y.min())
        self.span = float(y.max()) - self.low
        if self.span > _WIDEST_SPAN:
            raise InputError("y spans more than 1e150, and its squares overflow. Rescale it.")
        self.values = (y - self.low) / (self.span or 1.0)
        self.__dict__.pop("levels", None)

    def forget_radii(self) -> None:
        """Free the sorted columns and the radii."""
        self._sorted: list[SortedColumn | None] = [None] * self.d
        self._reset_caches()

    def _reset_caches(self) -> None:
        # Copies of the sample with the same rows share these, and so the memory that they take.
        self._radii: Recent[Radii] = Recent(least=1, rows=self.n, width=self.d + 1)
        self._along: Recent[Floats] = Recent(least=self.d, rows=self.n, width=1)
        #: The axes of grids, which `Bins` keeps here.
        self.axes: Recent[Any] = Recent(least=self.d, rows=self.n, width=7)

    @property
    def separable(self) -> bool:
        """Whether a row's bandwidth along a column owes nothing to the other columns."""
        return self.bandwidth in SEPARABLE

    @property
    def is_gaussian_product(self) -> bool:
        """Whether the sample is `separable` and has no categories, as grids and tiles require."""
        return self.separable and not len(self.categorical)

    @property
    def is_planar(self) -> bool:
        """Whether the sample has at most two columns and no categories, as the tree requires."""
        return len(self.active) <= 2 and not len(self.categorical)

    def in_job(self, *, is_small: bool) -> Self:
        """Copy the sample for a job that is smaller or larger than its rows suggest."""
        other = copy.copy(self)
        other.is_small = is_small
        return other

    def by_relevance(self, threads: int) -> Self:
        """Reorder the active columns, so that a fit does not depend on the order they came in.

        Those that are most correlated with the response come first.
        """
        centred = self.values - self.values.mean()
        strength = abs((self.columns * centred).mean(axis=1) / self.sd).round(12)
        order = sorted(range(len(self.sd)), key=lambda c: (-strength[c], self.columns[c].tobytes()))
        other = copy.copy(self)
        other.active, other._exponents = self.active[order], self._exponents[order]
        other.columns, other.sd = self.columns[order], self.sd[order]
        columns = self.sorted_columns(threads)
        other._sorted = [columns[c] for c in order]
        other._reset_caches()
        return other

    def with_groups(self, groups: Ints | None) -> Self:
        """The same rows in other groups."""
        other = copy.copy(self)
        other.groups = groups
        return other

    def with_min_radius(self, min_radius: float | Floats) -> Self:
        """The same rows under another floor, or one for each column."""
        other = copy.copy(self)
        other.min_radius = min_radius
        return other

    def with_responses(self, y: Floats) -> Self:
        """The same rows with other responses."""
        other = copy.copy(self)
        other._take_responses(y)
        return other

    def reordered(self, order: Ints) -> Self:
        """The same rows, which have no categories, with row ``order[i]`` in place i."""
        other = self.with_responses(self.y[order])
        other.columns = self.columns.take(order, axis=1)
        other.mass = None if self.mass is None else self.mass[order]
        other.groups = None if self.groups is None else self.groups[order]
        places = np.empty_like(order)
        places[order] = np.arange(self.n)
        other._sorted = [column and column.moved(places) for column in self._sorted]
        other._reset_caches()
        return other

    def every(self, step: int) -> Self:
        """A sample of every `step`-th row, of rows that have no categories."""
        some = slice(step // 2, None, step)
        other = copy.copy(self)
        other.y, other.values = self.y[some].copy(), self.values[some].copy()
        other.n = len(other.y)
        other.columns = self.columns[:, some].copy()
        other.mass = None if self.mass is None else self.mass[some].copy()
        other.groups = None if self.groups is None else self.groups[some].copy()
        other.__dict__.pop("levels", None)
        other.forget_radii()
        return other

    def sorted_column(self, c: int) -> SortedColumn:
        """Active column c, sorted."""
        column = self._sorted[c] = self._sorted[c] or SortedColumn(self.columns[c])
        return column

    def sorted_columns(self, threads: int) -> list[SortedColumn]:
        """Every active column, sorted."""
        return run(self.sorted_column, range(len(self.active)), column_threads(self.n, threads))

    @cached_property
    def levels(self) -> Floats:
        """The distinct responses, in order."""
        return np.unique(self.y)

    def ranks(self, y: Floats) -> Floats:
        """Positions among `levels`; a value between two levels gets a half."""
        sides = np.searchsorted(self.levels, y, "left") + np.searchsorted(self.levels, y, "right")
        return (sides - 1) / 2

    def in_own_units(self, c: int, places: Floats) -> Floats:
        """Convert some places along active column c back to the caller's units."""
        with np.errstate(over="ignore"):
            return np.ldexp(places, self._exponents[c, 0])

    def rows(self) -> Floats:
        """The rows (n, d) as they were given, but with 0 in any constant column."""
        X = np.zeros((self.n, self.d))
        X[:, self.active] = np.ldexp(self.columns, self._exponents).T
        if len(self.categorical):
            X[:, self.categorical] = self._codes.T
        return X

    def category_columns(self, setting: Setting) -> tuple[Floats, Floats]:
        """The centres (categorical, n) and the slopes (categorical, 1) that `layout` describes."""
        bits = np.log2(np.take(setting.scale, self.categorical).clip(*_CATEGORY_WEIGHTS))
        return self._codes / self._steps[:, None], (bits * self._steps)[:, None]

    def floor(self, c: int) -> float:
        """The `min_radius` of active column c."""
        least = self.min_radius
        return least if isinstance(least, float) else float(least[self.active[c]])

    def column_radii(self, c: int, k: int) -> Floats:
        """The rows' floored radii along active column c, under a `separable` bandwidth."""
        if self.bandwidth == "fixed":
            return np.full(self.n, np.ldexp(1.0, np.clip(-self._exponents[c, 0], -1000, 500)))
        least = self.floor(c)
        return self._along.get(
            (c, k, least), lambda: _floored(self.sorted_column(c).radius(k), least, self.sd[c])
        )

    def radii(self, k: tuple[int, ...], threads: int) -> Radii:
        """The radii under `k`, in the forms that the sums take."""
        floors = tuple(map(self.floor, range(len(self.active))))
        return self._radii.get((k, floors), lambda: self._find_radii(k, threads))

    def typical_radii(self, k: tuple[int, ...], threads: int) -> Floats:
        """About the geometric mean of each active column's radii, in standard deviations."""
        if not self.separable:
            slopes, _, sharpness = self.radii(k, threads)
            logs = np.log(layout.SLOPE_PER_BANDWIDTH / slopes).mean(axis=1)
            of_queries = 0 if sharpness is None else np.log(sharpness).mean() / -2
            return np.exp(logs + of_queries) / self.sd
        step = self.n // _ROWS_FOR_TYPICAL + 1

        def along(c: int) -> float:
            some = self.sorted_column(c).order[step // 2 :: step]
            return np.log(self.column_radii(c, k[self.active[c]])[some]).mean()

        return np.exp(run(along, range(len(self.sd)), column_threads(self.n, threads))) / self.sd

    def _find_radii(self, k: tuple[int, ...], threads: int) -> Radii:
        joint = None
        if not self.separable and len(self.active):
            if len(set(k)) > 1:
                raise InputError(f"The {self.bandwidth} bandwidth takes one n_neighbors; got {k}.")
            joint = self._joint(self.columns, k[0] + 1, threads)  # a row is its own nearest

        def along(c: int) -> Floats:
            if joint is None:
                return self.column_radii(c, k[self.active[c]])
            return self.sd[c] * (joint if self.bandwidth == "adaptive" else np.ones(self.n))

        slopes = np.empty_like(self.columns)
        costs = np.zeros(self.n) if self.mass is None else -np.log2(self.mass)
        for c, radii in enumerate(run(along, range(len(slopes)), column_threads(self.n, threads))):
            np.divide(layout.SLOPE_PER_BANDWIDTH, radii, out=slopes[c])
            costs += np.log2(radii)  # a weight is divided by its radius
        costs -= costs.min()
        if joint is None or self.bandwidth == "adaptive":
            return Radii(slopes, costs, None)
        return Radii(slopes, costs, joint**-2)

    def _joint(self, points: Floats, k: int, threads: int) -> Floats:
        found = joint_radius(self.columns.T / self.sd, points.T / self.sd, k, threads)
        return _floored(found, self.min_radius, 1.0)

    def tables(self, setting: Setting, threads: int) -> tuple[Floats, Floats]:
        """Lay the rows out as sources, without ranks, and as queries that leave their groups out.

        The sources are in Fortran order, as the tree reads them.
        """
        radii = self.radii(setting.n_neighbors, threads)
        scale = np.maximum(np.take(setting.scale, self.active), 1e-300)
        width = self._width + len(self.categorical)
        rows = np.empty((self.n, layout.CENTRE + 2 * width))
        queries = np.empty((self.n, layout.POINT + width))
        fill = sums.loops(is_small=self.is_small).fill_tables
        slopes, costs = radii.slopes, radii.costs

        def fill_block(b: slice) -> None:
            fill(self.columns, slopes, scale, costs, self.values, b.start, rows[b], queries[b])

        run(fill_block, blocks(self.n, 2**14), threads)
        if len(self.categorical):
            centres, bits = self.category_columns(setting)
            first = layout.CENTRE + 2 * self._width
            rows[:, first::2] = queries[:, layout.POINT + self._width :] = centres.T
            rows[:, first + 1 :: 2] = bits.T
        if self.groups is not None:
            rows[:, layout.GROUP] = queries[:, layout.QUERY_GROUP] = self.groups
        if radii.sharpness is not None:
            queries[:, layout.SHARPNESS] = radii.sharpness
        return rows.T, queries

    def queries(self, X: Floats, setting: Setting, threads: int) -> Floats:
        """Lay new points (m, d) out as queries that leave no row out."""
        with np.errstate(over="ignore"):
            points = np.ldexp(X.T[self.active], -self._exponents)
        points = np.minimum(np.maximum(points, -_FARTHEST), _FARTHEST)
        queries = np.zeros((len(X), layout.POINT + self._width + len(self.categorical)))
        queries[:, layout.SHARPNESS] = 1.0
        queries[:, layout.QUERY_GROUP] = layout.NO_GROUP
        queries[:, layout.POINT : layout.POINT + len(points)] = points.T
        if len(self.categorical):
            queries[:, layout.POINT + self._width :] = X[:, self.categorical] / self._steps
        if self.bandwidth == "generalized" and len(self.active):
            joint = self._joint(points, setting.n_neighbors[0], threads)
            queries[:, layout.SHARPNESS] = joint**-2
        return queries


def _floored(radius: Floats, least: float, sd: float) -> Floats:
    if least == 0 and radius.min() == 0:
        raise InputError(
            "Tied rows have a radius of 0, and min_radius is 0. Raise min_radius above 0."
        )
    return np.maximum(radius, max(min(least, _FARTHEST) * sd, _NARROWEST), out=radius)
