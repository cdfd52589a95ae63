"""Choose k and the scales under one criterion: search on a grid, and confirm without one."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, cast

import numpy as np

from gerrykern.kernels import prefer_compiled
from gerrykern.smoothing.choosing.landscape import Given, Landscape, descend, scan
from gerrykern.smoothing.choosing.steering import SteeringScorer, is_steered, on_log_scale
from gerrykern.smoothing.sample import Sample, Setting
from gerrykern.smoothing.scoring import AveragedRows, Scorer, in_order
from gerrykern.smoothing.summing import ahead
from gerrykern.smoothing.summing.axes import Fineness
from gerrykern.smoothing.summing.binned import can_bin
from gerrykern.support import progress
from gerrykern.support.arrays import Floats
from gerrykern.support.threads import run

#: Passes of a search, for its progress bar.
USUAL_PASSES = 100

# A search only compares near settings, and so needs less of a grid than a score does. These are
# for its first stage, for its last, and for three or four columns.
_FIRST, _LAST, _MANY = Fineness(1.0, 1.6), Fineness(0.75, 1.25), Fineness(1.25, 2.5)
_STARTS = 3
_PILOT_ROWS, _MOST_THINNING = 10_000, 8
_AGREEMENT = 0.002  # of a grid's criterion with the true one
_LEVELS_ERROR, _MOST_LEVELS = 0.02, 48  # the error is much the same for settings near the best
# Up to so many rows, a grid saves too little. The detector's limit is higher because a first audit
# should not wait a quarter of a minute for kernels that would save it a tenth of a second.
_SMALL, _SMALL_STRATUM = 2000, 10_000
# NumPy takes about three seconds for so many steps, each of which is one pair along one column.
_STEPS_WORTH_COMPILING, _PASSES_AN_AXIS = 2 * 10**9, 35
_searched = 0


class Job(NamedTuple):
    """A `sample` that is `in_order`, all its `rows`, and the `spreads` of its columns."""

    sample: Sample
    rows: AveragedRows
    spreads: Floats
    given: Given
    advance: Callable[[float], None]
    worth_grids: bool = True
    #: Whether a search of many rows may look for its start among some of them. The index's may not:
    #: its weight rests on few parties, and its scores would move with the sample.
    may_pilot: bool = False


def _has_repaid_compiling(sample: Sample) -> bool:
    """Whether this process's small searches, with this one, add up to a large job.

    What the process has done before cannot show in the answer, since a search keeps four digits.
    """
    global _searched
    d = len(sample.active)
    _searched += sample.n**2 * (d + 2) * _PASSES_AN_AXIS * (d + 1)
    return prefer_compiled(_searched > _STEPS_WORTH_COMPILING)


def _has_planar_grid(sample: Sample) -> bool:
    return can_bin(sample) and len(sample.active) <= 2


def compile_ahead(sample: Sample, given: Given) -> None:
    """Let a second core compile the tree, if a search of `sample` will end on it."""
    is_grid_confirmed = _has_planar_grid(sample) and sample.n > _SMALL and given.method == "auto"
    if is_grid_confirmed and given.threads > 1:
        ahead.start()


def plain_job(
    sample: Sample, cv_weight: Floats, given: Given, advance: Callable[[float], None]
) -> Job:
    """The job that measures each column by its standard deviation."""
    if sample.is_small and _has_repaid_compiling(sample):
        sample = sample.in_job(is_small=False)
    ordered = in_order(sample, cv_weight, "binned", given.threads)
    return Job(*ordered, np.ones_like(sample.sd), given, advance)


def scorers(job: Job, criterion: str) -> tuple[Scorer, Scorer]:
    """A scorer for the first stage of a search, and one for the last. They may be the same."""
    sample, rows, method = job.sample, job.rows, job.given.method
    if not criterion.startswith("kl"):  # the others' best setting does not depend on y's units
        sample = sample.with_responses(sample.values)
    planar, by_grid = len(sample.active) <= 2, can_bin(sample)
    without_grid = planar and criterion != "crps" and not (by_grid and job.worth_grids)
    if method in ("exact", "tree"):
        return (Scorer(sample, rows, method),) * 2
    # Every row is always a neighbour, but the errors of some are enough to choose by.
    some = (1500, 3000 if criterion == "crps" else 8000)
    if is_steered(sample, method):
        rough_one, fine_one = (SteeringScorer(sample, rows.thinned(most)) for most in some)
        return rough_one, fine_one
    if sample.n <= _SMALL or without_grid:
        return (Scorer(sample, rows, "auto"),) * 2
    if not (planar and by_grid):
        first, last = some
    else:
        first, last = (8000, 24_000) if criterion == "crps" else (100_000, 100_000)
    rough, fine = (_FIRST, _FIRST if criterion == "crps" else _LAST) if planar else (_MANY, _MANY)
    return (
        Scorer(sample, rows.thinned(first), "binned", rough),
        Scorer(sample, rows.thinned(last), "binned", fine),
    )


def levels_near(scorer: Scorer, setting: Setting, threads: int) -> int:
    """Levels enough to compare the CRPS of settings near this one."""
    if scorer.method in ("exact", "tree"):
        return scorer.sample.n + 1
    return scorer.enough_levels(setting, threads, _LEVELS_ERROR, _MOST_LEVELS)[0]


class Search:
    """One job's landscapes under one criterion: a `rough` one to start on, a `fine` one to end on.

    `hint` is a point near the best, if one is known.
    """

    def __init__(self, job: Job, criterion: str, hint: Floats | None = None) -> None:
        self.job, self.criterion = job, criterion
        self.first, self.last = scorers(job, criterion)
        self.rough = self.fine = self._landscape(self.first, hint)

    def _landscape(self, scorer: Scorer, hint: Floats | None) -> Landscape:
        criterion, job = self.criterion, self.job

        def loss(setting: Setting, threads: int) -> float:
            job.advance(1)
            if criterion == "crps":
                score = scorer.crps_over(levels, setting, threads)[0]
            else:
                score = scorer.mean_scores(setting, threads)[criterion]
            return on_log_scale(criterion, score)

        def gradient(setting: Setting, threads: int) -> tuple[float, Floats]:
            job.advance(1)
            return cast(SteeringScorer, scorer).gradient(
                setting, criterion, levels or None, threads
            )

        steering, levels = gradient if isinstance(scorer, SteeringScorer) else None, 0
        is_quick = scorer.is_quick if scorer.method == "binned" else None
        land = Landscape(scorer.sample, loss, is_quick, job.given, job.spreads, steering)
        if criterion == "crps":
            near = land.setting(land.first_guess if hint is None else hint)
            levels = levels_near(scorer, near, land.threads)
        return land

    def best(self, also: Sequence[Floats] = ()) -> Floats:
        """The best point: descend from the best of a scan and `also`, then refine the winner."""
        if (pilot := self._pilot()) is None:
            return self.best_from(self._start(also))
        # More rows take as many more neighbours, and by Scott's rule a narrower kernel.
        land, more = self.rough, math.log(self.job.sample.n / pilot.job.sample.n)
        change = np.r_[more, np.full(len(land.low) - 1, -more / (3 + len(land.low)))]
        start = np.clip(pilot._start(()) + change, land.low, land.high)
        return self.best_from(land.ranked([start, *also])[0])

    def _start(self, also: Sequence[Floats]) -> Floats:
        land, threads = self.rough, self.rough.threads
        starts = land.ranked([*scan(land), *also])[:_STARTS]
        ends = land.each(lambda start, n: descend(land, start, 0.7, 1, n), starts, threads)
        return land.ranked(ends)[0]

    def _pilot(self) -> "Search | None":
        """The same search on some of the rows, if there are so many that this saves time."""
        job, step = self.job, self.job.sample.n // _PILOT_ROWS
        is_free = job.given.k is None and job.given.scale is None
        is_by_grid = _has_planar_grid(job.sample) and self.first.method == "binned"
        if not (job.may_pilot and is_free and is_by_grid and step > 2):
            return None
        step = min(step, _MOST_THINNING)
        sample, weights = job.sample.every(step), job.rows.weights[step // 2 :: step]
        if not weights.any() or (sample.groups is not None and np.ptp(sample.groups) == 0):
            return None
        rows = AveragedRows(np.arange(sample.n), weights / weights.sum())
        return Search(job._replace(sample=sample, rows=rows), self.criterion)

    def best_from(self, point: Floats) -> Floats:
        """The best point that a descent from this one reaches."""
        threads = self.rough.threads
        point = descend(self.rough, point, 0.7, 6, threads)
        if self.last is not self.first or self.criterion == "crps":
            self.fine = self._landscape(self.last, point)
        return descend(self.fine, point, 0.3, 6 if self.first is self.last else 3, threads)

    def confirmed(self, point: Floats) -> Setting:
        """The setting at `point`, or a better one near it if the grid misjudged it."""
        last, threads = self.last, self.job.given.threads
        # The CRPS has no quick check, and is an average that no single row can upset.
        if self.job.given.method == "auto" and last.used_grid and self.criterion != "crps":
            true = self._landscape(Scorer(last.sample, last.rows, "auto"), point)
            allowed = _AGREEMENT * (1 if len(last.sample.active) <= 2 else 5)
            if abs(true(point, threads) - self.fine(point)) > allowed:
                point = descend(true, point, 0.3, 6, true.threads)
        return self.fine.setting(point)


def best_settings(samples: list[tuple[Sample, Floats, Given]], criterion: str) -> list[Setting]:
    """For each sample and its `cv_weight`, the k and the scales that minimise `criterion`."""
    threads, sizes = samples[0][2].threads, [sample.n for sample, _, _ in samples]
    if max(sizes) > _SMALL_STRATUM:
        largest, _, its_given = samples[sizes.index(max(sizes))]
        compile_ahead(largest, its_given)
    # Small samples keep a thread busy in Python. That costs little only beside a large one.
    beside = threads > 1 and max(sizes) > _SMALL_STRATUM and min(sizes) <= _SMALL
    with progress.stage("Choosing bandwidths", USUAL_PASSES * len(samples)) as advance:

        def best(task: tuple[Sample, Floats, Given]) -> Setting:
            sample, cv_weight, given = task
            if given.k is not None and given.scale is not None:
                return Setting(given.k, given.scale)
            if beside:
                given = given._replace(threads=max(threads * sample.n // sum(sizes), threads // 2))
            job = plain_job(sample, cv_weight, given, advance)
            large = given.method == "binned" or sample.n > _SMALL_STRATUM
            search = Search(job._replace(worth_grids=large), criterion)
            return search.confirmed(search.best())

        return run(best, samples, 2 if beside else 1)
