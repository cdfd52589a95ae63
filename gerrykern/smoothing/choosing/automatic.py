"""The estimator's automatic choice, which must hold up on any rows.

A standard search can go wrong in two ways. It measures a column by its standard deviation, which a
far row or a long tail inflates until the floor hides all detail. Such a column is *crowded*: most
of its rows lie in a small part of its range. And the paper's criteria look only at the mean. A
remedy for each is tried with a few passes, and searched in full only if those show a gain.
"""

import math
from typing import NamedTuple

import numpy as np

from gerrykern.smoothing.choosing.copies import groups_of_copies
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
from gerrykern.smoothing.scoring import Scorer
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
# The CRPS always prefers a little less smoothing than the paper's criteria, and must save this
# share to overrule them.
_CRPS_GAIN = 0.03
# A small saving is enough where it makes a column three times narrower. The mean then ignores that
# column, and the CRPS moves little even when quantiles are far out.
_MUCH_NARROWER = math.log(3)
_CRPS_GAIN_IF_NARROWER = 0.002
# A bandwidth two coarse steps over the first guess, about four times, has smoothed its column away.
_SMOOTHED_AWAY = 2 * COARSE_STEP
_CHEAP_SEARCH_ROWS = 3000  # up to which a search costs so little that weak evidence justifies it


class Choice(NamedTuple):
    """A setting, the floor that it rests on, and the criterion that chose it."""

    setting: Setting
    min_radius: float | Floats
    criterion: str


class Found(NamedTuple):
    """A search, and the best point that it found."""

    search: Search
    point: Floats


def choose(sample: Sample, cv_weight: Floats, criterion: str, given: Given) -> Choice:
    """Choose what is not `given`. The `criterion` may be "auto"."""
    name = criterion_of_mean(sample.y) if criterion == "auto" else criterion
    if given.k is not None and given.scale is not None:
        return Choice(Setting(given.k, given.scale), sample.min_radius, name)
    precompile_tree(sample, given)
    with progress.stage("Choosing the bandwidth", USUAL_PASSES) as advance:
        sample = sample.by_relevance(given.threads)  # the search takes the columns in turn
        if sample.groups is None:
            sample = sample.with_groups(groups_of_copies(sample, given.threads))
        # Among many columns, the mean's criteria bend the kernel to a few far responses.
        is_wide = sample.n > FEW_ROWS and uses_gradient(sample, given.method)
        if criterion == "auto" and sample.span > 0 and is_wide:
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


def _crowded_job(job: Job) -> Job | None:
    """The job with each crowded column measured by the bulk of its rows. None if there is none."""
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


def _best(standard: Job, crowded: Job | None, criterion: str, hint: Floats | None = None) -> Found:
    """Search the standard job, and the crowded one too if a short look shows that it gains."""
    search = Search(standard, criterion, hint)
    point = search.best() if hint is None else search.best_from(hint)
    if crowded is None:
        return Found(search, point)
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
            return Found(other, found)
    return Found(search, point)


def _local_guess(objective: Objective) -> Floats:
    """A first guess whose radii follow the rows' density: a tenth of the rows are neighbours."""
    return objective.moved(objective.first_guess, axis=0, step=-math.log(5) / 2)


def _for_distribution(standard: Job, crowded: Job | None, mean: Found) -> Found:
    """The best by CRPS if it serves the distribution clearly better, and otherwise `mean`."""
    values = _clip_outliers(standard.sample.values)
    objective, point = mean.search.rough, mean.point

    def clipped(job: Job) -> Job:
        return job._replace(sample=job.sample.with_responses(values))

    def needed_gain(other: Floats) -> float:
        is_narrower = (other[1:] < point[1:] - _MUCH_NARROWER).any()
        return _CRPS_GAIN_IF_NARROWER if is_narrower else _CRPS_GAIN

    # A few passes show whether a full search is worth making.
    points = _points_to_try(objective, point)
    first, last = scorers(clipped(mean.search.job), "crps")
    rivals = [(first, objective.setting(each)) for each in points]
    needed = [needed_gain(each) for each in points]
    untried = None
    if crowded is not None and mean.search.job is not crowded:
        untried = clipped(crowded)
        other = Search(untried, "l2").rough
        guess = _local_guess(other)
        rivals.append((scorers(untried, "crps")[0], other.setting(guess)))
        needed.append(needed_gain(guess))
    errors = 1 if standard.sample.n <= _CHEAP_SEARCH_ROWS else 2
    gains = _sure_gains((first, objective.setting(point)), rivals, objective, errors=errors)
    if all(gain < least / 2 for gain, least in zip(gains, needed, strict=True)):
        return mean

    hint = points[int(np.argmax(gains[: len(points)]))]
    found = _best(clipped(mean.search.job), untried, "crps", hint)
    rival = (found.search.last, found.search.fine.setting(found.point))
    gain = _sure_gains((last, objective.setting(point)), [rival], objective, errors=2)[0]
    return found if gain > needed_gain(found.point) else mean


def _points_to_try(objective: Objective, point: Floats) -> list[Floats]:
    """Points at which the CRPS may be better than at the mean's best `point`."""
    guess = _local_guess(objective)
    points = [guess]
    for axis in objective.axes:
        points += [objective.moved(point, axis, step) for step in (COARSE_STEP, -COARSE_STEP)]
    for axis in objective.axes:
        # A column that the mean has smoothed away may still set the response's variance.
        if axis != 0 and point[axis] > guess[axis] + _SMOOTHED_AWAY:
            narrower = min(guess[axis] + COARSE_STEP, point[axis] - _SMOOTHED_AWAY)
            points.append(objective.moved(point, axis, narrower - point[axis]))
    return points


def _sure_gains(
    usual: tuple[Scorer, Setting],
    rivals: list[tuple[Scorer, Setting]],
    objective: Objective,
    *,
    errors: int,
) -> list[float]:
    """The share of the `usual` CRPS that each rival saves, less so many standard `errors`."""
    scorer, setting = usual
    threads = objective.given.threads
    levels = levels_near(scorer, setting, threads)
    weights = scorer.rows.weights

    def crps_by_row(candidate: tuple[Scorer, Setting], threads: int) -> Floats:
        its_scorer, its_setting = candidate
        return its_scorer.crps_by_row(levels, its_setting, threads)[0]

    before, *after = objective.each(crps_by_row, [usual, *rivals], threads)
    whole = max((weights * before).sum(), 1e-300)
    gains = []
    for each in after:
        saved = (weights * (before - each)).sum()
        error = math.sqrt(((weights * (before - each - saved)) ** 2).sum())
        gains.append((saved - errors * error) / whole)
    return gains


def _clip_outliers(values: Floats) -> Floats:
    """`values` with any far ones drawn in, since those would be most of the CRPS."""
    few = (len(values) + 190) // 200  # one in 200 at each end, from ten rows on
    low, high = np.partition(values, [few, -1 - few])[[few, -1 - few]]
    margin = 3 * (high - low)
    return values.clip(low - margin, high + margin) if low < high else values
