"""The loss as a function of k and the scales, and the steps that minimise it.

A larger k and a larger scale both widen the kernel, which makes a long, flat, diagonal valley.
So a *point* is (log k, log typical bandwidth of each column), where k changes only how the
bandwidth varies from row to row, and the valley runs along an axis.

Any columns of categories come last. Each is given the bandwidth of a Gaussian that has the
categories' weight at a distance of 1, so that the same steps and the same gradient serve.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from gerrykern.smoothing.recent import MANY_ROWS
from gerrykern.smoothing.sample import Sample, Setting
from gerrykern.support.arrays import Floats
from gerrykern.support.threads import Outcome, Task, run_sharing

#: A smaller gain is no gain, so that rounding never decides the search.
NOISE = 1e-5
#: Steps in a logarithm of a bandwidth. The coarse one about doubles it, and the fine adds a third.
COARSE_STEP, FINE_STEP = 0.7, 0.3

_NARROWEST, _WIDEST = 1e-4, 1e3  # bandwidths: in column widths, and in standard deviations
# The least and the first bandwidth of a column of categories: weights of about 1e-22 and 0.36.
_NARROWEST_CATEGORY, _FIRST_CATEGORY = 0.1, 0.7
_K_VALUES = 5  # values of k in the scan
_ROWS_WORTH_THREADS, _STEPS_WORTH_THREADS = 2000, 2 * 10**6  # a step is a pair along one column
# Finding neighbours across all columns takes time in proportion to k and more, and a larger scale
# serves as well as a larger k.
_MOST_JOINT_NEIGHBORS = 500
_ROUND_GAIN = 30 * NOISE  # that a round must make for another to follow
_PARABOLA_GAIN = 5 * NOISE  # that a parabola must promise for its bottom to be scored
# A round by the gradient moves no bandwidth by more than this logarithm, in at most so many passes.
_LONGEST_MOVE, _PASSES_A_ROUND = 2.0, 8


class Given(NamedTuple):
    """What the caller has settled. Whatever is None is to be chosen."""

    k: tuple[int, ...] | None
    scale: tuple[float, ...] | None
    method: str
    threads: int
    category_weights: tuple[float, ...] | None = ()  # of the sample's `categorical` columns

    @property
    def is_complete(self) -> bool:
        """Whether nothing is left to choose."""
        return None not in (self.k, self.scale, self.category_weights)


class Objective:
    """A `loss` on a log scale as a function of a point, each setting scored once.

    `column_widths` say how widely most rows lie along each column, in standard deviations. They
    set the first guess and the narrowest bandwidth.

    Three functions each take a setting and a number of threads. `loss` scores it. `is_quick`, if
    given, says whether scoring it is cheap. `gradient`, if given, returns the loss and its
    derivatives by the logarithms of the scales.
    """

    def __init__(
        self,
        sample: Sample,
        loss: Callable[[Setting, int], float],
        is_quick: Callable[[Setting, int], bool] | None,
        given: Given,
        column_widths: Floats,
        gradient: Callable[[Setting, int], tuple[float, Floats]] | None = None,
    ) -> None:
        self._gradient = gradient if given.scale is None else None
        self.sample, self.given = sample, given
        self._loss, self._is_quick = loss, is_quick
        columns = len(sample.active)
        steps = sample.n**2 * (columns + len(sample.categorical))
        is_long = sample.n >= _ROWS_WORTH_THREADS or steps >= _STEPS_WORTH_THREADS
        self.threads = given.threads if is_long else 1
        most = sample.n - 1
        if sample.bandwidth != "per_column":
            most = min(most, _MOST_JOINT_NEIGHBORS)
        if sample.bandwidth == "generalized" and (column_widths < 1).any():
            # A row that is left out would reach a far row one neighbour sooner than a query does.
            most = min(most, max(sample.n // 2, 1))
        self.low = np.r_[0.0, np.log(_NARROWEST * column_widths)]
        self.high = np.array([math.log(most)] + [math.log(_WIDEST)] * columns)
        #: The coordinates of a point that are to be chosen: the bandwidths, and then k.
        self.axes: list[int] = []
        if given.scale is None:
            self.axes.extend(range(1, columns + 1))
        if given.k is None:
            self.axes.append(0)
        #: Half of the rows as neighbours, and half of the bandwidths of Scott's rule.
        self.first_guess = np.r_[
            min(self.high[0], math.log(max(sample.n / 2, 1))),
            np.log(column_widths) - math.log(sample.n) / (4 + columns) - COARSE_STEP,
        ]
        if given.category_weights is None:
            ones = np.ones(len(sample.categorical))
            self.axes[:0] = range(columns + 1, columns + 1 + len(ones))
            self.low = np.r_[self.low, math.log(_NARROWEST_CATEGORY) * ones]
            self.high = np.r_[self.high, math.log(_WIDEST) * ones]
            self.first_guess = np.r_[self.first_guess, math.log(_FIRST_CATEGORY) * ones]
        #: The coordinates of the columns of numbers.
        self.widths = slice(1, columns + 1)
        self._typical: dict[tuple[int, ...], Floats] = {}
        self._seen: dict[bytes | Setting, float] = {}

    def setting(self, point: Floats, threads: int = 1) -> Setting:
        """The k and the scales at a point."""
        k = self.given.k or (round(math.exp(point[0])),) * self.sample.d
        scale = np.array(self.given.scale or (1.0,) * self.sample.d)
        if self.given.scale is None:
            if k not in self._typical:
                self._typical[k] = self.sample.typical_radii(k, threads)
            scale[self.sample.active] = _rounded(np.exp(point[self.widths]) / self._typical[k])
        if len(self.sample.categorical):
            chosen = _rounded(np.exp(-0.5 * np.exp(-2 * point[self.widths.stop :])))
            scale[self.sample.categorical] = self.given.category_weights or chosen
        return Setting(k, tuple(scale.tolist()))

    def __call__(self, point: Floats, threads: int = 1) -> float:
        """The loss at a point."""
        if (key := point.tobytes()) not in self._seen:
            setting = self.setting(point, threads)
            if setting not in self._seen:
                self._seen[setting] = self._loss(setting, threads)
            self._seen[key] = self._seen[setting]
        return self._seen[key]

    def follow_gradient(self, point: Floats, passes: int, threads: int) -> Floats | None:
        """Descend the gradient at this k for so many passes. Return None if there is none."""
        if (gradient := self._gradient) is None:
            return None
        from scipy.optimize import minimize

        tried: list[tuple[float, Floats]] = []

        def loss(widths: Floats) -> tuple[float, Floats]:
            if len(tried) == passes:
                raise StopIteration
            trial = np.r_[point[0], widths]
            found, slope = gradient(self.setting(trial, threads), threads)
            slope = slope[: len(widths)]  # categories whose weights were given are no part of it
            tried.append((self._seen.setdefault(trial.tobytes(), found), trial))
            if not (math.isfinite(found) and np.isfinite(slope).all()):  # too narrow
                return 1.0, np.full(len(widths), -1.0)
            return found - (tried[0][0] if math.isfinite(tried[0][0]) else found), slope

        # The loss is level where a column is smoothed away, so one long stride could not be undone.
        moves = np.array([[-_LONGEST_MOVE], [_LONGEST_MOVE]])
        near = np.clip(point + moves, self.low, self.high)[:, 1:].T
        options = {"ftol": 10 * NOISE, "gtol": 10 * NOISE}
        with suppress(StopIteration):
            minimize(loss, point[1:], jac=True, method="L-BFGS-B", bounds=near, options=options)
        return min(tried, key=lambda each: each[0])[1]

    def each(
        self, work: Callable[[Task, int], Outcome], tasks: Sequence[Task], threads: int
    ) -> list[Outcome]:
        """Do tasks that score points, side by side if the rows allow."""
        return run_sharing(work, tasks, threads, side_by_side=self.sample.n < MANY_ROWS)

    def prepare(self, points: Sequence[Floats], threads: int) -> None:
        """Score some points that will probably be wanted, if there are threads to spare."""
        if threads > 1:
            self.each(self, [p for p in points if p.tobytes() not in self._seen], threads)

    def ranked(self, points: Sequence[Floats]) -> list[Floats]:
        """The points from the best to the worst. Those that tie keep their order."""
        self.prepare(points, self.threads)
        losses = np.round(np.array([self(point) for point in points]) / NOISE)
        return [points[i] for i in np.argsort(losses, kind="stable")]

    def step(
        self, point: Floats, axis: int | slice, step: float, threads: int
    ) -> tuple[Floats, float]:
        """The point a step further, and its loss.

        Where that is slow to score and half a step is already uphill, the loss is a guess.
        """
        trial = self.moved(point, axis, step)
        if self._is_quick is not None and not self._is_quick(self.setting(trial, threads), threads):
            half, here = self.moved(point, axis, step / 2), self(point, threads)
            if self._is_quick(self.setting(half, threads), threads) and self(half, threads) > here:
                return trial, here + 4 * (self(half) - here)
        return trial, self(trial, threads)

    def moved(self, point: Floats, axis: int | slice, step: float) -> Floats:
        """The point a step further along one axis or several, within the limits."""
        moved = point.copy()
        moved[axis] += step * (2 if axis == 0 else 1)  # the loss is flatter along k
        return np.minimum(np.maximum(moved, self.low), self.high)


def _rounded(values: Floats) -> list[float]:
    """Round to four digits, so that the setting that is printed is the one that was fitted."""
    return [float(f"{value:.4g}") for value in values.tolist()]


def scan(objective: Objective) -> list[Floats]:
    """The best common width for each of several values of k, from the highest down."""
    top = _common_width(objective, objective.first_guess, objective.threads)
    if objective.given.k is not None:
        return [top]
    bottom = min(top[0], math.log(max(2.0, objective.sample.n**0.5 / 4)))
    starts = [np.r_[log_k, top[1:]] for log_k in np.linspace(top[0], bottom, _K_VALUES)[1:]]
    return [top, *objective.each(partial(_common_width, objective), starts, objective.threads)]


def _common_width(objective: Objective, point: Floats, threads: int) -> Floats:
    """Widen or narrow all columns of numbers together for as long as that helps."""
    if objective.given.scale is not None:
        return point
    widths = objective.widths
    objective.prepare([point, objective.moved(point, widths, 1.0)], threads)
    for step in (1.0, -1.0):
        start = point
        while True:
            here = objective(point, threads)
            trial, loss = objective.step(point, widths, step, threads)
            too_narrow = step > 0 and here == math.inf and (trial != point).any()
            if not (too_narrow or loss < here - NOISE):
                break
            point = trial
        if point is not start:
            break
    return point


def local_search(
    objective: Objective,
    point: Floats,
    step: float,
    rounds: int,
    threads: int,
    axes: Sequence[int] = (),
) -> Floats:
    """Follow the gradient, or else each axis in turn, until a round gains next to nothing.

    If `axes` are given, it moves along those alone.
    """
    for _ in range(rounds):
        start, before = point, objective(point, threads)
        by_gradient = None if axes else objective.follow_gradient(point, _PASSES_A_ROUND, threads)
        if by_gradient is not None:
            point = by_gradient
        # Where the gradient has moved the bandwidths, only k remains.
        remaining = [axis for axis in objective.axes if by_gradient is None or axis == 0]
        for axis in axes or remaining:
            point = _along(objective, point, axis, step, threads)
        if not objective(point) < before - _ROUND_GAIN:
            break
        # A valley that is not along an axis is quicker to follow than to zigzag down.
        while rounds > 1 and by_gradient is None and np.count_nonzero(point - start) > 1:
            further = np.clip(point + (point - start), objective.low, objective.high)
            if not objective(further, threads) < objective(point) - NOISE:
                break
            start, point = point, further
    return point


def _along(objective: Objective, point: Floats, axis: int, step: float, threads: int) -> Floats:
    """Walk downhill along one axis, then try the bottom of the parabola through the last three."""
    here = objective(point)
    if threads > 1:  # the way back is usually wanted too
        objective.each(partial(objective.step, point, axis), (step, -step), threads)
    further, loss_further = objective.step(point, axis, step, threads)
    loss_behind = loss_further
    if not loss_further < here - NOISE:
        step = -step
        further, loss_further = objective.step(point, axis, step, threads)
    while loss_further < here - NOISE:
        point, here, loss_behind = further, loss_further, here
        further, loss_further = objective.step(point, axis, step, threads)
    rise_behind, rise_further = loss_behind - here, loss_further - here
    curvature = rise_behind + rise_further
    if math.isfinite(curvature) and curvature > 2 * NOISE:
        offset = 0.5 * (rise_behind - rise_further) / curvature
        promised = 0.5 * curvature * offset**2
        if promised > _PARABOLA_GAIN:
            bottom = objective.moved(point, axis, step * offset)
            if objective(bottom, threads) < here - NOISE:
                return bottom
    return point
