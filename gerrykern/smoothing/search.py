"""Choose k and the scales: a coarse scan, then descents from its best points.

A larger k and a larger scale both widen the kernel, which makes a long, flat, diagonal valley.
The search therefore moves in (log k, log typical bandwidth of each column), where k changes only
how the bandwidth varies from row to row, and the valley runs along an axis.
"""

import math
from collections.abc import Callable

import numpy as np

from gerrykern.smoothing.sample import Sample, Setting
from gerrykern.support.arrays import Floats

_WIDTH_LIMITS = (math.log(1e-4), math.log(1e3))  # in standard deviations of the column
_RUNGS = 5  # values of k in the scan
_STARTS = 3
_NOISE = 1e-5  # a smaller gain is no gain, so that rounding never steers the search


class _Landscape:
    """The loss as a function of a point (log k, log width, ...), each point scored once."""

    def __init__(
        self,
        sample: Sample,
        loss: Callable[[Setting], float],
        k: tuple[int, ...] | None,
        scale: tuple[float, ...] | None,
        threads: int,
    ) -> None:
        self.sample, self.loss, self.k, self.scale, self.threads = sample, loss, k, scale, threads
        columns = len(sample.active)
        # A joint search costs time in proportion to k and more; a larger scale serves as well.
        most = sample.n - 1 if sample.bandwidth == "per_column" else min(sample.n - 1, 500)
        self.low = np.array([0.0] + [_WIDTH_LIMITS[0]] * columns)
        self.high = np.array([math.log(most)] + [_WIDTH_LIMITS[1]] * columns)
        self.axes = [*range(1, columns + 1)] * (scale is None) + [0] * (k is None)
        self._seen: dict[Setting, float] = {}

    def setting(self, point: Floats) -> Setting:
        k = self.k or (round(math.exp(point[0])),) * self.sample.d
        if self.scale is not None:
            return Setting(k, self.scale)
        scale = np.ones(self.sample.d)
        scale[self.sample.active] = np.exp(point[1:]) / self.sample.radii(k, self.threads).typical
        # Four digits: what is printed is then what was fitted.
        return Setting(k, tuple(float(f"{value:.4g}") for value in scale))

    def __call__(self, point: Floats) -> float:
        setting = self.setting(point)
        if setting not in self._seen:
            self._seen[setting] = self.loss(setting)
        return self._seen[setting]

    def moved(self, point: Floats, axis: int, step: float) -> Floats:
        moved = point.copy()
        moved[axis] += step * (2 if axis == 0 else 1)  # the loss is flatter along k
        return np.clip(moved, self.low, self.high)


def choose_setting(
    sample: Sample,
    loss: Callable[[Setting], float],
    k: tuple[int, ...] | None,
    scale: tuple[float, ...] | None,
    threads: int,
) -> Setting:
    """Minimise `loss`, which is on a log scale, over whichever of `k` and `scale` is None."""
    land = _Landscape(sample, loss, k, scale, threads)
    starts = sorted(_scan(land), key=lambda point: _rounded(land(point)))[:_STARTS]
    rough = [_descend(land, start, 0.7, rounds=1) for start in starts]
    best = min(rough, key=lambda point: _rounded(land(point)))
    for step in (0.7, 0.3):
        best = _descend(land, best, step, rounds=6)
    return land.setting(best)


def _rounded(loss: float) -> float:
    return round(loss / _NOISE) if math.isfinite(loss) else loss


def _scan(land: _Landscape) -> list[Floats]:
    """The best common width for each rung of a ladder of k. Ties go to the smoother."""
    n, columns = land.sample.n, len(land.sample.active)
    top = min(land.high[0], math.log(max(n / 2, 1)))
    bottom = min(top, math.log(max(2.0, n**0.5 / 4)))
    rungs = np.linspace(top, bottom, _RUNGS) if land.k is None else [0.0]
    width = -math.log(n) / (4 + columns) - 0.7  # half of Scott's rule
    found = []
    for rung in rungs:
        point = np.array([rung] + [width] * columns)
        if land.scale is None:
            point = _common_width(land, point)
            width = point[-1] if columns else width
        found.append(point)
    return found


def _common_width(land: _Landscape, point: Floats) -> Floats:
    """Widen or narrow all columns together for as long as that helps."""
    for step in (1.0, -1.0):
        start = point
        while True:
            trial = np.clip(point + np.r_[0.0, np.full(len(point) - 1, step)], land.low, land.high)
            too_narrow = step > 0 and land(point) == math.inf and (trial != point).any()
            if not (too_narrow or land(trial) < land(point) - _NOISE):
                break
            point = trial
        if point is not start:
            break
    return point


def _descend(land: _Landscape, point: Floats, step: float, rounds: int) -> Floats:
    """Search along each axis in turn, until a round gains next to nothing."""
    for _ in range(rounds):
        before = land(point)
        for axis in land.axes:
            point = _along(land, point, axis, step)
        if not land(point) < before - 30 * _NOISE:
            break
    return point


def _along(land: _Landscape, point: Floats, axis: int, step: float) -> Floats:
    """Walk downhill along one axis, then try the bottom of the parabola through the last three."""
    ahead = land.moved(point, axis, step)
    if land(ahead) < land(point) - _NOISE:
        behind = point
    else:
        behind, ahead, step = ahead, land.moved(point, axis, -step), -step
    while land(ahead) < land(point) - _NOISE:
        behind, point, ahead = point, ahead, land.moved(ahead, axis, step)
    back, forth = land(behind) - land(point), land(ahead) - land(point)
    if math.isfinite(back + forth) and back + forth > 2 * _NOISE:
        offset = 0.5 * (back - forth) / (back + forth)
        promised = 0.5 * (back + forth) * offset**2
        if promised > 5 * _NOISE:
            bottom = land.moved(point, axis, step * offset)
            if land(bottom) < land(point) - _NOISE:
                return bottom
    return point
