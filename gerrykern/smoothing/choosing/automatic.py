"""The estimator's automatic choice, which must hold up on any rows.

A plain search has two blind spots. It measures a column by its standard deviation, which a far
row or a long tail inflates until the floor hides all detail. And the paper's criteria look only
at the mean. Each is tried with a few passes, and searched in full only if those show a gain.
"""

import math
import warnings
from typing import NamedTuple

import numpy as np

from gerrykern.smoothing.choosing.copies import groups_of_copies
from gerrykern.smoothing.choosing.landscape import Given, Landscape, descend
from gerrykern.smoothing.choosing.search import (
    USUAL_PASSES,
    Job,
    Search,
    compile_ahead,
    levels_near,
    plain_job,
    scorers,
)
from gerrykern.smoothing.choosing.steering import is_steered
from gerrykern.smoothing.criteria import criterion_of_mean
from gerrykern.smoothing.radii import SortedColumn
from gerrykern.smoothing.sample import MIN_RADIUS, Sample, Setting
from gerrykern.smoothing.scoring import Scorer
from gerrykern.support import progress
from gerrykern.support.arrays import Floats

_CROWDED = 0.15  # a column's least spread, in standard deviations
_FLOOR_GAIN = 0.02  # the share of the loss that a lower floor must save
# The CRPS always prefers a little less smoothing than the paper's criteria, and must save this
# much to overrule them. A small saving is enough where it makes a column three times narrower: the
# mean is then blind to that column, and the CRPS moves little even when quantiles are far out.
_CRPS_GAIN, _SEEING_GAIN, _BLIND = 0.03, 0.002, math.log(3)
_QUICK = 3000  # rows
_TOO_FINE = 1e-34  # beside a column's largest value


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
    compile_ahead(sample, given)
    with progress.stage("Choosing the bandwidth", USUAL_PASSES) as advance:
        sample = sample.by_relevance(given.threads)  # the search takes the columns in turn
        if sample.groups is None:
            sample = sample.with_groups(groups_of_copies(sample, given.threads))
        # Among many columns, the mean's criteria bend the kernel to a few far responses.
        if criterion == "auto" and sample.span > 0 and is_steered(sample, given.method):
            sample = sample.with_responses(_without_far(sample.values))
            criterion = name = "crps"
        plain = plain_job(sample, cv_weight, given, advance)._replace(may_pilot=True)
        close = _close_up(plain) if given.scale is None else None
        found = _best(plain, close, name)
        if criterion == "auto" and sample.span > 0:
            found = _for_distribution(plain, close, found)
        search, point = found
        plain.sample.axes.clear()  # the last step takes the most memory
        return Choice(search.confirmed(point), search.job.sample.min_radius, search.criterion)


def _close_up(job: Job) -> Job | None:
    """The job with its crowded columns measured by their crowds, if there are any."""
    sample = job.sample
    least, usual = np.ones((2, len(sample.sd)))
    for c, column in enumerate(sample.sorted_columns(job.given.threads)):
        # Ties are what the floor is for, so each value counts once.
        values = column.ordered[np.r_[True, np.diff(column.ordered) > 0]]
        values = values[:: len(values) // 2000 + 1]
        k = min(max(len(values) // 10, 8), len(values) // 2)
        radii = SortedColumn(values).radius(k) * (len(values) / k) / sample.sd[c]
        # The factors make both about 1 for a normal column.
        if 0.8 * radii.min() < _CROWDED:
            least[c], usual[c] = 0.8 * radii.min(), min(0.5 * np.exp(np.log(radii).mean()), 1)
        if usual[c] * sample.sd[c] < _TOO_FINE:
            warnings.warn(
                f"Column {sample.active[c]} of X has values over 1e34 times as far out as the "
                "rest are apart, so the rest cannot be told apart. If they stand for missing "
                "values, remove those rows; otherwise take the column's logarithm.",
                stacklevel=4,
            )
    if (least == 1).all():
        return None
    if sample.bandwidth != "fixed" and np.all(sample.min_radius == MIN_RADIUS):
        floors = np.full(sample.d, MIN_RADIUS)
        floors[sample.active] = [float(f"{MIN_RADIUS * each:.2g}") for each in least]
        sample = sample.with_min_radius(floors if sample.separable else float(floors.min()))
    return job._replace(sample=sample, spreads=np.maximum(usual, 1e-100))


def _best(plain: Job, close: Job | None, criterion: str, hint: Floats | None = None) -> Found:
    """Search the plain job, and the close one too if a short look shows that it gains."""
    search = Search(plain, criterion, hint)
    point = search.best() if hint is None else search.best_from(hint)
    if close is None:
        return Found(search, point)
    other = Search(close, criterion, point)
    land, crowded = other.rough, (np.flatnonzero(close.spreads < 1) + 1).tolist()
    guess, mixed = _guess(land), point.copy()
    mixed[[0, *crowded]] = guess[[0, *crowded]]
    start = descend(land, land.ranked([mixed, guess])[0], 1.0, 1, land.threads, crowded)
    # Part of any gain comes of fitting the noise of the rows that are scored.
    gain = _FLOOR_GAIN + len(land.axes) / len(search.first.rows.numbers)
    if land(start) < search.rough(point) - gain / 2:
        found = other.best([start])
        if other.fine(found) < search.fine(point) - gain:
            return Found(other, found)
    return Found(search, point)


def _guess(land: Landscape) -> Floats:
    """A first guess whose radii follow the crowds: a tenth of the rows are neighbours."""
    return land.moved(land.first_guess, 0, -math.log(5) / 2)


def _for_distribution(plain: Job, close: Job | None, mean: Found) -> Found:
    """The best by CRPS if it serves the distribution clearly better, and otherwise `mean`."""
    values = _without_far(plain.sample.values)

    def tamed(job: Job) -> Job:
        return job._replace(sample=job.sample.with_responses(values))

    land, point = mean.search.rough, mean.point

    def needed(other: Floats) -> float:
        return _SEEING_GAIN if (other[1:] < point[1:] - _BLIND).any() else _CRPS_GAIN

    guess = _guess(land)
    points = [guess, *(land.moved(point, axis, step) for axis in land.axes for step in (0.7, -0.7))]
    for axis in land.axes:  # a column that the mean has smoothed away may still set the spread
        if axis and point[axis] > guess[axis] + 1.4:
            wider = min(guess[axis] + 0.7, point[axis] - 1.4)
            points.append(land.moved(point, axis, wider - point[axis]))
    first, last = scorers(tamed(mean.search.job), "crps")
    rivals, bars = [(first, land.setting(each)) for each in points], list(map(needed, points))
    untried = tamed(close) if close is not None and mean.search.job is not close else None
    if untried is not None:
        other = Search(untried, "l2").rough
        rivals.append((scorers(untried, "crps")[0], other.setting(_guess(other))))
        bars.append(needed(_guess(other)))
    doubt = 1 if plain.sample.n <= _QUICK else 2  # where a search costs little, a hint is enough
    gains = _sure_gains((first, land.setting(point)), rivals, doubt, land)
    if all(gain < bar / 2 for gain, bar in zip(gains, bars, strict=True)):
        return mean
    hint = points[int(np.argmax(gains[: len(points)]))]
    found = _best(tamed(mean.search.job), untried, "crps", hint)
    rival = (found.search.last, found.search.fine.setting(found.point))
    gain = _sure_gains((last, land.setting(point)), [rival], 2, land)[0]
    return found if gain > needed(found.point) else mean


def _sure_gains(
    usual: tuple[Scorer, Setting], rivals: list[tuple[Scorer, Setting]], doubt: int, land: Landscape
) -> list[float]:
    """The share of the CRPS that each rival saves, less `doubt` standard errors of that."""
    levels, weights = levels_near(*usual, land.threads), usual[0].rows.weights
    before, *after = land.each(
        lambda pair, n: pair[0].crps_by_row(levels, pair[1], n)[0], [usual, *rivals], land.threads
    )
    whole, gains = max((weights * before).sum(), 1e-300), []
    for each in after:
        saved = (weights * (before - each)).sum()
        error = math.sqrt(((weights * (before - each - saved)) ** 2).sum())
        gains.append((saved - doubt * error) / whole)
    return gains


def _without_far(values: Floats) -> Floats:
    """`values` with any far ones drawn in, since those would be most of the CRPS."""
    few = (len(values) + 190) // 200  # one in 200 at each end, from ten rows on
    low, high = np.partition(values, [few, -1 - few])[[few, -1 - few]]
    return values.clip(low - 3 * (high - low), high + 3 * (high - low)) if low < high else values
