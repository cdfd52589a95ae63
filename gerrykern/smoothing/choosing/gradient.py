"""Score settings of many columns, and say which way each column's bandwidth should move.

A search along one axis at a time needs hundreds of passes there, and no grid makes them cheap.
"""

import math

import numpy as np

from gerrykern.kernels import can_compile, sums
from gerrykern.smoothing.sample import FEW_ROWS, Sample, Setting
from gerrykern.smoothing.scoring import AveragedRows, Scorer, criteria
from gerrykern.smoothing.summing.binned import MOST_COLUMNS
from gerrykern.support.arrays import Floats
from gerrykern.support.threads import blocks, run

_PAIRS_PER_TASK = 2**20
# Pairs times passes times columns, roughly, from which a search of few rows repays compiling.
_WORK_WORTH_COMPILING = 2 * 10**7
# In a column's usual bandwidth. Within these, single precision cannot overflow.
_FARTHEST, _STEEPEST = 1e9, 1e8
_STEP = 1e-4  # of a finite difference


def on_log_scale(criterion: str, score: float) -> float:
    """Put a score on a scale on which equal differences matter equally."""
    return score if criterion.endswith("aicc") else math.log(max(score, 1e-300))


def uses_gradient(sample: Sample, method: str) -> bool:
    """Whether a search takes a `GradientScorer`, as it does for many rows that no grid can hold."""
    is_wide = sample.separable and (
        len(sample.active) > MOST_COLUMNS or len(sample.categorical) > 0
    )
    d = len(sample.active) + len(sample.categorical)
    is_long = sample.n**2 * (d + 1) * (d + 2) > _WORK_WORTH_COMPILING and can_compile()
    return is_wide and (is_long or sample.n > FEW_ROWS) and method in ("auto", "binned")


def _padded(columns: int) -> int:
    return columns + -columns % sums.gradients.COLUMNS_AT_ONCE


class GradientScorer(Scorer):
    """A scorer for a `separable` sample that is good to about five digits, and has a `gradient`."""

    def __init__(self, sample: Sample, rows: AveragedRows) -> None:
        super().__init__(sample, rows, "auto")
        self._order = np.argsort(sample.values, kind="stable")
        self._chosen = np.argsort(self._order)[rows.numbers]
        # Measured from the median, the crowd of a column keeps its digits.
        columns = sample.columns[:, self._order]
        self._columns = columns - np.median(columns, axis=1, keepdims=True)
        groups = self._order if sample.groups is None else sample.groups[self._order]
        self._groups = groups.astype(np.int32)

    def _sums(
        self, setting: Setting, most: int | None, threads: int, *, with_changes: bool = False
    ) -> tuple[Floats, Floats]:
        """Run `sum_with_changes` for the CRPS over `most` levels, or for the mean if None."""
        sample, order = self.sample, self._order
        m = len(self._chosen)
        slopes, costs, _ = sample.radii(setting.n_neighbors, threads)
        usual = np.median(slopes[:, :: sample.n // 100 + 1], axis=1, keepdims=True)
        unit = usual / np.take(setting.scale, sample.active)[:, None]
        centres = (self._columns * unit).clip(-_FARTHEST, _FARTHEST)
        d, n_categorical = len(slopes), len(sample.categorical)
        of_categories = _padded(d) + np.arange(n_categorical)
        padded = _padded(d) + _padded(n_categorical)
        tables = np.zeros((2, padded, sample.n), np.float32)
        if n_categorical:
            places, tables[1, of_categories] = sample.category_columns(setting)
            tables[0, of_categories] = places.take(order, 1)
        tables[0, :d] = centres
        tables[1, :d] = np.minimum(slopes.take(order, 1) / usual, _STEEPEST)
        rows = (tables[0], tables[1], costs[order].astype(np.float32), self._groups)

        levels = self.levels(most or 2)
        ranks = levels.heights[order]
        starts = ranks.searchsorted(np.arange(levels.size))
        parts = (ranks % 1).astype(np.float32)
        layers = (starts, parts, levels.gaps, levels.coarse)
        heights = np.full(m, -1.0) if most is None else ranks[self._chosen]
        found = np.empty((m, 4))
        changes = np.zeros((m if with_changes else 0, 2, padded))
        add = sums.gradients.sum_with_changes
        run(
            lambda b: add(rows, layers, self._chosen[b], heights[b], found[b], changes[b]),
            blocks(m, max(_PAIRS_PER_TASK // sample.n, 64)),
            threads,
        )
        return found, changes[:, :, np.r_[:d, of_categories]]

    def _criteria(
        self, setting: Setting, found: Floats, of_total: Floats | float, of_mean: Floats | float
    ) -> dict[str, float]:
        """Score the sums `found`, with their totals scaled and their means shifted as given."""
        sample = self.sample
        shift, total, means, _ = found.T
        own = sample.radii(setting.n_neighbors, 1).costs[self.rows.numbers]
        others = total * np.exp2(np.minimum(own - shift, 500)) * (1 + of_total)
        losses = sums.losses.add_losses(
            means + of_mean, others, self._values, self.rows.weights, sample.low, sample.span
        )
        return criteria(sample, losses)

    def mean_scores(self, setting: Setting, threads: int) -> dict[str, float]:
        """The five criteria of the mean, from one pass."""
        return self._criteria(
            setting, self._sums(setting, None, threads)[0], of_total=0.0, of_mean=0.0
        )

    def crps_by_row(self, most: int, setting: Setting, threads: int) -> Floats:
        """Each row's CRPS over up to `most` levels, and the size of its correction."""
        return self.sample.span * self._sums(setting, most, threads)[0].T[sums.gradients.SCORE :]

    def gradient(
        self, setting: Setting, criterion: str, levels: int | None, threads: int
    ) -> tuple[float, Floats]:
        """The criterion `on_log_scale`, and its derivative by each bandwidth's logarithm."""
        found, changes = self._sums(setting, levels, threads, with_changes=True)
        if criterion == "crps":
            weights = self.rows.weights
            crps = max((weights * found[:, sums.gradients.SCORE]).sum(), 1e-300)
            slope = (weights[:, None] * changes[:, 1]).sum(axis=0) / crps
            return on_log_scale(criterion, self.sample.span * crps), slope

        def loss(of_total: Floats | float, of_mean: Floats | float) -> float:
            scores = self._criteria(setting, found, of_total, of_mean)
            return on_log_scale(criterion, scores[criterion])

        if not math.isfinite(here := loss(0.0, 0.0)):
            return here, np.zeros(changes.shape[2])
        rises = [loss(_STEP * of_total, _STEP * of_mean) - here for of_total, of_mean in changes.T]
        return here, np.array(rises) / _STEP
