"""The estimator's automatic choice, which must hold up on any rows.

A standard search can go wrong in two ways. It measures a column by its standard deviation, which a
far row or a long tail inflates until the floor hides all detail. Such a column is *crowded*: most
of its rows lie in a small part of its range. And the paper's criteria look only at the mean. A
remedy for each is tried with a few passes, and searched in full only if those show a gain.
"""

import math
from typing import NamedTuple

import numpy as np

from gerrykern.smoothing.choosing.copies import with_copies_grouped
from gerrykern.smoothing.choosing.gradient import uses_gradient
from gerrykern.smoothing.choosing.objective import COARSE_STEP, Given, Objective, local_search
from gerrykern.smoothing.choosing.search import (
    USUAL_PASSES,
    Job,
    Search,
    levels_near,
    precompile_tree,
    scorers,
    standard_job,
    with_kernels_if_repaid,
)
from gerrykern.smoothing.criteria import criterion_of_mean
from gerrykern.smoothing.radii import SortedColumn
from gerrykern.smoothing.sample import FEW_ROWS, MIN_RADIUS, Sample, Setting
from gerrykern.smoothing.trend import Trend
from gerrykern.support import progress
from gerrykern.support.arrays import Floats
from gerrykern.support.warning import warn_caller

# Two measures of a column's width, in standard deviations: where its values are densest, and where
# they typically are. These factors make both about 1 for a normal column.
_DENSEST_FACTOR, _TYPICAL_FACTOR = 0.8, 0.5
_CROWDED = 0.15  # a column is crowded if its width where it is densest is under this
_VALUES_TO_MEASURE = 2000  # at most, of a column's distinct values
_TOO_FINE = 1e-34  # a width that cannot be resolved, beside the column's largest value
_FLOOR_GAIN = 0.02  # the share of the loss that a lower floor must save
# The CRPS always prefers a little less smoothing than the paper's criteria. A trial must save this
# share of it to repay a second search.
_CRPS_GAIN = 0.015
# A bandwidth this far over the first guess, about eight times, has smoothed its column away.
_SMOOTHED_AWAY = 3 * COARSE_STEP
# Such a column may still set the spread. The CRPS then moves little though quantiles are far out,
# so that a small saving is enough.
_CRPS_GAIN_OF_A_COLUMN = 0.001
#: Residuals are no shares, so they are judged by the nearest criterion that takes any numbers.
_FOR_RESIDUALS = {"kl": "l2", "kl_aicc": "aicc"}


class Choice(NamedTuple):
    """A chosen setting, with the floor on the radii and the criterion that it was chosen under."""

    setting: Setting
    min_radius: float | Floats
    criterion: str


class BestPoint(NamedTuple):
    """A search, and the best point that it found."""

    search: Search
    point: Floats


class Fit(NamedTuple):
    """The bandwidth, and any trend whose residuals it is for."""

    choice: Choice
    trend: Trend | None


def fit(sample: Sample, cv_weight: Floats, criterion: str, trend: str | None, given: Given) -> Fit:
    """Choose what is not `given`. The `trend` is None or one of `TRENDS`."""
    if trend is not None or not given.is_complete:
        sample = with_copies_grouped(sample, given.threads)
    if trend is None or sample.span == 0:
        return Fit(choose(sample, cv_weight, criterion, given), None)
    line = Trend(sample)
    residuals = sample.with_responses(line.residuals)
    sloped = choose(residuals, cv_weight, _FOR_RESIDUALS.get(criterion, criterion), given)
    if trend == "linear":
        return Fit(sloped, line)
    level = choose(sample, cv_weight, criterion, given)
    # The line has seen the rows that are left out, which flatters it by at most its optimism.
    with_line = line.optimism * _left_out_crps(residuals, cv_weight, sloped, given)
    is_better = with_line < _left_out_crps(sample, cv_weight, level, given)
    return Fit(sloped, line) if is_better else Fit(level, None)


def choose(sample: Sample, cv_weight: Floats, criterion: str, given: Given) -> Choice:
    """Choose what is not `given`. The `criterion` may be "auto"."""
    name = criterion_of_mean(sample.y) if criterion == "auto" else criterion
    if given.k is not None and given.scale is not None and given.category_weights is not None:
        scale = np.array(given.scale)
        scale[sample.categorical] = given.category_weights
        return Choice(Setting(given.k, tuple(scale.tolist())), sample.min_radius, name)
    precompile_tree(sample, given)
    with progress.stage("Choosing the bandwidth", USUAL_PASSES) as advance:
        sample = sample.by_relevance(given.threads)  # the search takes the columns in turn
        # The mean's criteria save time only where many rows have a grid. Among many columns they
        # also bend the kernel to a few far responses.
        is_by_crps = sample.n <= FEW_ROWS or uses_gradient(sample, given.method)
        if criterion == "auto" and sample.span > 0 and is_by_crps:
            sample = sample.with_responses(_clip_outliers(sample.values))
            criterion = name = "crps"
        (sample,) = with_kernels_if_repaid([sample])
        standard = standard_job(sample, cv_weight, given, advance)._replace(may_pilot=True)
        crowded = _crowded_job(standard) if given.scale is None else None
        found = _best(standard, crowded, name)
        if criterion == "auto" and sample.span > 0:
            found = _for_distribution(standard, crowded, found)
        search, point = found
        standard.sample.axes.clear()  # the last step takes the most memory
        return Choice(search.confirmed(point), search.job.sample.min_radius, search.criterion)


def _left_out_crps(sample: Sample, cv_weight: Floats, choice: Choice, given: Given) -> float:
    """Estimate a choice's CRPS, well enough to compare it with a choice for another response."""
    sample = sample.with_min_radius(choice.min_radius).with_responses(_clip_outliers(sample.y))
    scorer = scorers(standard_job(sample, cv_weight, given, lambda _: None), "crps")[1]
    levels = levels_near(scorer, choice.setting, given.threads)
    return sample.span * scorer.crps_over(levels, choice.setting, given.threads)[0]


def _crowded_job(job: Job) -> Job | None:
    """Measure each crowded column by the bulk of its rows. Return None if none is crowded."""
    sample = job.sample
    least, usual = np.ones((2, len(sample.sd)))
    for c, column in enumerate(sample.sorted_columns(job.given.threads)):
        # Ties are what the floor is for, so each value counts once.
        values = column.ordered[np.r_[True, np.diff(column.ordered) > 0]]
        values = values[:: len(values) // _VALUES_TO_MEASURE + 1]
        k = min(max(len(values) // 10, 8), len(values) // 2)
        radii = SortedColumn(values).radius(k) * (len(values) / k) / sample.sd[c]
        densest = _DENSEST_FACTOR * radii.min()
        if densest < _CROWDED:
            least[c] = densest
            usual[c] = min(_TYPICAL_FACTOR * np.exp(np.log(radii).mean()), 1)
        if usual[c] * sample.sd[c] < _TOO_FINE:
            warn_caller(
                f"Column {sample.active[c]} of X has values over 1e34 times as far out as the "
                "rest are apart, so the rest cannot be told apart. If they stand for missing "
                "values, remove those rows; otherwise take the column's logarithm."
            )
    if (least == 1).all():
        return None
    if sample.bandwidth != "fixed" and np.all(sample.min_radius == MIN_RADIUS):
        floors = np.full(sample.d, MIN_RADIUS)
        floors[sample.active] = [float(f"{MIN_RADIUS * each:.2g}") for each in least]
        sample = sample.with_min_radius(floors if sample.separable else float(floors.min()))
    return job._replace(sample=sample, column_widths=np.maximum(usual, 1e-100))


def _best(
    standard: Job, crowded: Job | None, criterion: str, hint: Floats | None = None
) -> BestPoint:
    """Search the standard job, and the crowded one too if a short look shows that it gains."""
    search = Search(standard, criterion, hint)
    point = search.best() if hint is None else search.best_from(hint)
    if crowded is None:
        return BestPoint(search, point)
    other = Search(crowded, criterion, point)
    objective = other.rough
    axes = (np.flatnonzero(crowded.column_widths < 1) + 1).tolist()
    guess = _local_guess(objective)
    mixed = point.copy()  # the best point so far, with the guess's k and crowded columns
    mixed[[0, *axes]] = guess[[0, *axes]]
    start = objective.ranked([mixed, guess])[0]
    start = local_search(objective, start, step=1.0, rounds=1, threads=objective.threads, axes=axes)
    # Part of any gain comes of fitting the noise of the rows that are scored.
    gain = _FLOOR_GAIN + len(objective.axes) / len(search.first.rows.numbers)
    if objective(start) < search.rough(point) - gain / 2:
        found = other.best([start])
        if other.fine(found) < search.fine(point) - gain:
            return BestPoint(other, found)
    return BestPoint(search, point)


def _local_guess(objective: Objective) -> Floats:
    """A first guess whose radii follow the rows' density: a tenth of the rows are neighbours."""
    return objective.moved(objective.first_guess, axis=0, step=-math.log(5) / 2)


def _for_distribution(standard: Job, crowded: Job | None, mean: BestPoint) -> BestPoint:
    """Search by the CRPS if a few passes show a gain. Otherwise keep the best for the `mean`."""
    values = _clip_outliers(standard.sample.values)

    def clipped(job: Job) -> Job:
        return job._replace(sample=job.sample.with_responses(values))

    job, point = clipped(mean.search.job), mean.point
    objective = Search(job, "crps", point).rough
    trials = _points_to_try(objective, point)
    objective.prepare([trial for trial, _ in trials], objective.threads)
    better = [trial for trial, gain in trials if objective(trial) < objective(point) - gain]
    untried = None
    if crowded is not None and mean.search.job is not crowded:
        untried = clipped(crowded)
        other = Search(untried, "crps").rough
        if other(_local_guess(other)) < objective(point) - _CRPS_GAIN:
            better.append(point)
    return _best(job, untried, "crps", objective.ranked(better)[0]) if better else mean


def _points_to_try(objective: Objective, point: Floats) -> list[tuple[Floats, float]]:
    """List points that may beat the mean's best `point` in CRPS, and the gain that each needs."""
    guess = _local_guess(objective)
    trials = [(guess, _CRPS_GAIN)]
    for axis in objective.axes:
        excess = point[axis] - guess[axis] - _SMOOTHED_AWAY
        if axis != 0 and excess > 0:
            narrower = -max(excess, COARSE_STEP)
            steps, gain = (narrower, narrower - 1.5 * COARSE_STEP), _CRPS_GAIN_OF_A_COLUMN
        else:
            steps, gain = (COARSE_STEP, -COARSE_STEP), _CRPS_GAIN
        trials += [(objective.moved(point, axis, step), gain) for step in steps]
    return trials


def _clip_outliers(values: Floats) -> Floats:
    """Pull far values in towards the rest, since their errors would be most of the CRPS."""
    few = (len(values) + 190) // 200  # one in 200 at each end, from ten rows on
    low, high = np.partition(values, [few, -1 - few])[[few, -1 - few]]
    margin = 3 * (high - low)
    return values.clip(low - margin, high + margin) if low < high else values
