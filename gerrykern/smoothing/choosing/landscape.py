"""Walk downhill over k and the scales.

A larger k and a larger scale both widen the kernel, which makes a long, flat, diagonal valley.
So a *point* is (log k, log typical bandwidth of each column), where k changes only how the
bandwidth varies from row to row, and the valley runs along an axis.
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

#: A smaller gain is no gain, so that rounding never steers the search.
NOISE = 1e-5

_NARROWEST, _WIDEST = 1e-4, 1e3  # in a column's spread, and in its standard deviation
_RUNGS = 5  # values of k in the scan
_ROWS_WORTH_THREADS = 2000
# A round by the gradient moves no bandwidth by more than this logarithm, in at most so many passes.
_STRIDE, _PASSES_A_ROUND = 2.0, 8


class Given(NamedTuple):
    """What the caller has settled. A k or a scale of None is to be chosen."""

    k: tuple[int, ...] | None
    scale: tuple[float, ...] | None
    method: str
    threads: int


class Landscape:
    """A `loss` on a log scale as a function of a point, each setting scored once.

    `spreads` are the widths of the columns' rows, in standard deviations, by which the first
    guess and the narrowest bandwidth are set. `loss` takes a setting and a number of threads,
    and so do any `is_quick`, which says whether scoring it is cheap, and any `gradient`, which
    gives the loss and its derivatives by the logarithms of the scales.
    """

    def __init__(
        self,
        sample: Sample,
        loss: Callable[[Setting, int], float],
        is_quick: Callable[[Setting, int], bool] | None,
        given: Given,
        spreads: Floats,
        gradient: Callable[[Setting, int], tuple[float, Floats]] | None = None,
    ) -> None:
        self._gradient = gradient if given.scale is None else None
        self.sample, self._loss, self._is_quick, self.given = sample, loss, is_quick, given
        self.threads = given.threads if sample.n >= _ROWS_WORTH_THREADS else 1
        columns = len(sample.active)
        # A joint search costs time in proportion to k and more; a larger scale serves as well.
        most = sample.n - 1 if sample.bandwidth == "per_column" else min(sample.n - 1, 500)
        self.low = np.r_[0.0, np.log(_NARROWEST * spreads)]
        self.high = np.array([math.log(most)] + [math.log(_WIDEST)] * columns)
        self.axes = [*range(1, columns + 1)] * (given.scale is None) + [0] * (given.k is None)
        #: Half of the rows as neighbours, and half of the bandwidths of Scott's rule.
        self.first_guess = np.r_[
            min(self.high[0], math.log(max(sample.n / 2, 1))),
            np.log(spreads) - math.log(sample.n) / (4 + columns) - 0.7,
        ]
        self._typical: dict[tuple[int, ...], Floats] = {}
        self._seen: dict[bytes | Setting, float] = {}

    def setting(self, point: Floats, threads: int = 1) -> Setting:
        """The k and the scales at a point."""
        k = self.given.k or (round(math.exp(point[0])),) * self.sample.d
        if self.given.scale is not None:
            return Setting(k, self.given.scale)
        if k not in self._typical:
            self._typical[k] = self.sample.typical_radii(k, threads)
        scale = np.ones(self.sample.d)
        scale[self.sample.active] = np.exp(point[1:]) / self._typical[k]
        # Four digits: what is printed is then what was fitted.
        return Setting(k, tuple(float(f"{value:.4g}") for value in scale.tolist()))

    def __call__(self, point: Floats, threads: int = 1) -> float:
        """The loss at a point."""
        if (key := point.tobytes()) not in self._seen:
            setting = self.setting(point, threads)
            if setting not in self._seen:
                self._seen[setting] = self._loss(setting, threads)
            self._seen[key] = self._seen[setting]
        return self._seen[key]

    def slide(self, point: Floats, passes: int, threads: int) -> Floats | None:
        """The best point that so many passes find by the gradient, at this k. None without one."""
        if (gradient := self._gradient) is None:
            return None
        from scipy.optimize import minimize

        tried: list[tuple[float, Floats]] = []

        def loss(widths: Floats) -> tuple[float, Floats]:
            if len(tried) == passes:
                raise StopIteration
            trial = np.r_[point[0], widths]
            found, slope = gradient(self.setting(trial, threads), threads)
            tried.append((self._seen.setdefault(trial.tobytes(), found), trial))
            if not (math.isfinite(found) and np.isfinite(slope).all()):  # too narrow
                return 1.0, np.full(len(widths), -1.0)
            return found - (tried[0][0] if math.isfinite(tried[0][0]) else found), slope

        # The loss is level where a column is smoothed away, so one long stride could not be undone.
        near = np.clip(point + np.array([[-_STRIDE], [_STRIDE]]), self.low, self.high)[:, 1:].T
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
        """Score, side by side, points that will probably be wanted. One thread would lose by it."""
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


def scan(land: Landscape) -> list[Floats]:
    """The best common width for each rung of a ladder of k, from the highest down."""
    top = _common_width(land, land.first_guess, land.threads)
    if land.given.k is not None:
        return [top]
    bottom = min(top[0], math.log(max(2.0, land.sample.n**0.5 / 4)))
    starts = [np.r_[rung, top[1:]] for rung in np.linspace(top[0], bottom, _RUNGS)[1:]]
    return [top, *land.each(partial(_common_width, land), starts, land.threads)]


def _common_width(land: Landscape, point: Floats, threads: int) -> Floats:
    """Widen or narrow all columns together for as long as that helps."""
    if land.given.scale is not None:
        return point
    widths = slice(1, None)
    land.prepare([point, land.moved(point, widths, 1.0)], threads)
    for step in (1.0, -1.0):
        start = point
        while True:
            here, (trial, loss) = land(point, threads), land.step(point, widths, step, threads)
            too_narrow = step > 0 and here == math.inf and (trial != point).any()
            if not (too_narrow or loss < here - NOISE):
                break
            point = trial
        if point is not start:
            break
    return point


def descend(
    land: Landscape, point: Floats, step: float, rounds: int, threads: int, axes: Sequence[int] = ()
) -> Floats:
    """Follow the gradient, or else each axis in turn, until a round gains next to nothing."""
    for _ in range(rounds):
        start, before = point, land(point, threads)
        slid = None if axes else land.slide(point, _PASSES_A_ROUND, threads)
        if slid is not None:
            point = slid
        for axis in axes or [axis for axis in land.axes if slid is None or axis == 0]:
            point = _along(land, point, axis, step, threads)
        if not land(point) < before - 30 * NOISE:
            break
        # A valley that is not along an axis is quicker to follow than to zigzag down.
        while rounds > 1 and slid is None and np.count_nonzero(way := point - start) > 1:
            ahead = np.clip(point + way, land.low, land.high)
            if not land(ahead, threads) < land(point) - NOISE:
                break
            start, point = point, ahead
    return point


def _along(land: Landscape, point: Floats, axis: int, step: float, threads: int) -> Floats:
    """Walk downhill along one axis, then try the bottom of the parabola through the last three."""
    here = land(point)
    if threads > 1:  # the way back is usually wanted too
        land.each(partial(land.step, point, axis), (step, -step), threads)
    ahead, forth = land.step(point, axis, step, threads)
    back = forth
    if not forth < here - NOISE:
        step = -step
        ahead, forth = land.step(point, axis, step, threads)
    while forth < here - NOISE:
        point, here, back = ahead, forth, here
        ahead, forth = land.step(point, axis, step, threads)
    back, forth = back - here, forth - here
    if math.isfinite(back + forth) and back + forth > 2 * NOISE:
        offset = 0.5 * (back - forth) / (back + forth)
        promised = 0.5 * (back + forth) * offset**2
        if promised > 5 * NOISE:
            bottom = land.moved(point, axis, step * offset)
            if land(bottom, threads) < here - NOISE:
                return bottom
    return point
