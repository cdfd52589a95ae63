"""Choose k and the scales under one criterion: search on a grid, and confirm without one."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, cast

import numpy as np

from gerrykern.kernels import prefer_compiled
from gerrykern.smoothing.choosing.gradient import GradientScorer, on_log_scale, uses_gradient
from gerrykern.smoothing.choosing.objective import (
    COARSE_STEP,
    FINE_STEP,
    Given,
    Objective,
    local_search,
    scan,
)
from gerrykern.smoothing.sample import FEW_ROWS, Sample, Setting
from gerrykern.smoothing.scoring import AveragedRows, Scorer, in_order
from gerrykern.smoothing.summing import precompile
from gerrykern.smoothing.summing.axes import Fineness
from gerrykern.smoothing.summing.binned import can_bin
from gerrykern.support import progress
from gerrykern.support.arrays import Floats
from gerrykern.support.threads import run

#: Passes of a search, for its progress bar.
USUAL_PASSES = 100

# A search only compares near settings, and so needs less of a grid than a score does. These are
# for its first stage, for its last, and for three or four columns.
_FIRST_GRID = Fineness(width=1.0, ratio=1.6)
_LAST_GRID = Fineness(width=0.75, ratio=1.25)
_WIDE_GRID = Fineness(width=1.25, ratio=2.5)
_STARTS = 3  # the best points of a scan, from each of which a local search sets out
# From _PILOTED rows, a pilot search takes one in every few, so as to have about _PILOT_ROWS.
_PILOTED, _PILOT_ROWS = 15_000, 10_000
_LEAST_THINNING, _MOST_THINNING = 3, 8
# How near a grid's criterion must be to the true one. The grid of three or four columns is coarser.
_AGREEMENT = 0.002
_FINE_ENOUGH = _AGREEMENT / 4  # the first grid serves to the end if it is this near to the last
_WIDE_AGREEMENT = 5 * _AGREEMENT
_LEVELS_ERROR, _MOST_LEVELS = 0.02, 48  # the error is much the same for settings near the best
# Up to so many rows, a grid saves too little. The detector's limit is higher because a first audit
# should not wait a quarter of a minute for kernels that would save it a tenth of a second.
_SMALL, _SMALL_STRATUM = FEW_ROWS, 10_000
_GRID_ROWS_WORTH_THREADS = 20_000  # a pass over fewer is so brief that threads hinder each other
# Steps, each of which is one pair along one column. NumPy takes as long as compiling does for the
# first number, and as long as loading compiled code does for the second.
_STEPS_WORTH_COMPILING, _STEPS_WORTH_LOADING, _PASSES_AN_AXIS = 2 * 10**9, 5 * 10**7, 35
_steps_so_far = 0


class Job(NamedTuple):
    """All that one search works on. The `sample` is `in_order`, and `rows` are all of its rows."""

    sample: Sample
    rows: AveragedRows
    column_widths: Floats
    given: Given
    advance: Callable[[float], None]
    worth_grids: bool = True
    #: Whether a search of many rows may look for its start among some of them. The index's may not:
    #: its weight rests on few parties, and its scores would move with the sample.
    may_pilot: bool = False


def with_kernels_if_repaid(samples: list[Sample]) -> list[Sample]:
    """Switch small samples to the compiled kernels, if this search or earlier ones repay that.

    What the process has done before cannot show in the answer, since a search keeps four digits.
    """
    global _steps_so_far
    small = [sample for sample in samples if sample.is_small]
    sizes = [(sample.n, len(sample.active) + len(sample.categorical)) for sample in small]
    steps = sum(n**2 * (d + 2) * _PASSES_AN_AXIS * (d + 1) for n, d in sizes)
    is_repaid = steps > _STEPS_WORTH_COMPILING or _steps_so_far > _STEPS_WORTH_LOADING
    _steps_so_far += steps
    if sizes and prefer_compiled(is_repaid):
        return [sample.in_job(is_small=False) for sample in samples]
    return samples


def _has_planar_grid(sample: Sample) -> bool:
    return can_bin(sample) and len(sample.active) <= 2


def precompile_tree(sample: Sample, given: Given) -> None:
    """Let a second core compile the tree, if a search of `sample` will end on it."""
    is_grid_confirmed = _has_planar_grid(sample) and sample.n > _SMALL and given.method == "auto"
    if is_grid_confirmed and given.threads > 1:
        precompile.start()


def standard_job(
    sample: Sample, cv_weight: Floats, given: Given, advance: Callable[[float], None]
) -> Job:
    """The job that measures each column by its standard deviation."""
    sample, rows = in_order(sample, cv_weight, "binned", given.threads)
    return Job(sample, rows, column_widths=np.ones_like(sample.sd), given=given, advance=advance)


def scorers(job: Job, criterion: str) -> tuple[Scorer, Scorer]:
    """Make a scorer for the first stage of a search and one for the last, which may be the same."""
    sample, rows, method = job.sample, job.rows, job.given.method
    if not criterion.startswith("kl"):  # the others' best setting does not depend on y's units
        sample = sample.with_responses(sample.values)
    planar, by_grid = sample.is_planar, can_bin(sample)
    without_grid = planar and criterion != "crps" and not (by_grid and job.worth_grids)
    if method in ("exact", "tree"):
        scorer = Scorer(sample, rows, method)
        return scorer, scorer
    # Every row is always a neighbour, but the errors of some are enough to choose by.
    first_rows = 1500
    last_rows = 3000 if criterion == "crps" else 8000
    if uses_gradient(sample, method):
        if sample.n <= FEW_ROWS:
            scorer = GradientScorer(sample, rows)
            return scorer, scorer
        return (
            GradientScorer(sample, rows.thinned(first_rows)),
            GradientScorer(sample, rows.thinned(last_rows)),
        )
    if sample.bandwidth == "generalized":  # whose sums take time for every row that is scored
        first_rows = 3000
    elif sample.n <= _SMALL or without_grid:
        scorer = Scorer(sample, rows, "auto")
        return scorer, scorer
    if planar and by_grid:
        first_rows, last_rows = (8000, 24_000) if criterion == "crps" else (100_000, 100_000)
    if not planar:
        first_grid = last_grid = _WIDE_GRID
    elif criterion == "crps":
        first_grid = last_grid = _FIRST_GRID
    else:
        first_grid, last_grid = _FIRST_GRID, _LAST_GRID
    return (
        Scorer(sample, rows.thinned(first_rows), "binned", first_grid),
        Scorer(sample, rows.thinned(last_rows), "binned", last_grid),
    )


def levels_near(scorer: Scorer, setting: Setting, threads: int) -> int:
    """Count the levels of the response that are needed to compare the CRPS near this setting."""
    if scorer.method in ("exact", "tree"):
        return scorer.sample.n + 1
    return scorer.enough_levels(setting, threads, _LEVELS_ERROR, _MOST_LEVELS)


class Search:
    """A search under one criterion. It starts on a `rough` objective, and ends on a `fine` one.

    `hint` is a point near the best, if one is known.
    """

    def __init__(self, job: Job, criterion: str, hint: Floats | None = None) -> None:
        self.job, self.criterion = job, criterion
        self.first, self.last = scorers(job, criterion)
        self.rough = self.fine = self._objective(self.first, hint)

    def _objective(self, scorer: Scorer, hint: Floats | None) -> Objective:
        criterion, job = self.criterion, self.job
        levels = 0  # of the CRPS; set below, since choosing them needs the objective

        def loss(setting: Setting, threads: int) -> float:
            job.advance(1)
            if criterion == "crps":
                score = scorer.crps_over(levels, setting, threads)[0]
            else:
                score = scorer.mean_scores(setting, threads)[criterion]
            return on_log_scale(criterion, score)

        def gradient(setting: Setting, threads: int) -> tuple[float, Floats]:
            job.advance(1)
            with_gradient = cast(GradientScorer, scorer)
            return with_gradient.gradient(setting, criterion, levels or None, threads)

        # With few rows, a search along one column at a time is affordable, and finds more.
        has_gradient = isinstance(scorer, GradientScorer) and scorer.sample.n > FEW_ROWS
        objective = Objective(
            scorer.sample,
            loss,
            is_quick=scorer.is_quick if scorer.method == "binned" else None,
            given=job.given,
            column_widths=job.column_widths,
            gradient=gradient if has_gradient else None,
        )
        is_brief = scorer.method == "binned" and _has_planar_grid(scorer.sample)
        if is_brief and criterion != "crps" and scorer.sample.n < _GRID_ROWS_WORTH_THREADS:
            objective.threads = 1
        if criterion == "crps":
            near = objective.setting(objective.first_guess if hint is None else hint)
            levels = levels_near(scorer, near, objective.threads)
        return objective

    def best(self, also: Sequence[Floats] = ()) -> Floats:
        """The best point: search from the best of a scan and `also`, then refine the winner."""
        if (pilot := self._pilot()) is None:
            return self.best_from(self._start(also))
        # More rows take as many more neighbours, and by Scott's rule a narrower kernel.
        objective = self.rough
        columns = len(objective.low) - 1
        more = math.log(self.job.sample.n / pilot.job.sample.n)
        change = np.r_[more, np.full(columns, -more / (4 + columns))]
        start = np.clip(pilot._start(()) + change, objective.low, objective.high)
        start = objective.ranked([start, *also])[0]
        point = local_search(objective, start, COARSE_STEP, rounds=1, threads=objective.threads)
        # If the loss is level where the pilot led, finer steps have nothing to gain.
        is_level = self.criterion != "crps" and objective(start) - objective(point) < _FINE_ENOUGH
        return point if is_level else self.best_from(point)

    def _start(self, also: Sequence[Floats]) -> Floats:
        objective, threads = self.rough, self.rough.threads
        starts = objective.ranked([*scan(objective), *also])[:_STARTS]

        def one_round(start: Floats, threads: int) -> Floats:
            return local_search(objective, start, COARSE_STEP, rounds=1, threads=threads)

        return objective.ranked(objective.each(one_round, starts, threads))[0]

    def _pilot(self) -> "Search | None":
        """Set up the same search on some of the rows, if there are so many that this saves time."""
        job = self.job
        step = min(max(job.sample.n // _PILOT_ROWS, _LEAST_THINNING), _MOST_THINNING)
        is_free = job.given.k is None and job.given.scale is None
        is_by_grid = _has_planar_grid(job.sample) and self.first.method == "binned"
        if not (job.may_pilot and is_free and is_by_grid and job.sample.n >= _PILOTED):
            return None
        sample, weights = job.sample.every(step), job.rows.weights[step // 2 :: step]
        if not weights.any() or (sample.groups is not None and np.ptp(sample.groups) == 0):
            return None
        rows = AveragedRows(np.arange(sample.n), weights / weights.sum())
        return Search(job._replace(sample=sample, rows=rows), self.criterion)

    def best_from(self, point: Floats) -> Floats:
        """The best point that a descent from this one reaches."""
        threads = self.rough.threads
        point = local_search(self.rough, point, COARSE_STEP, rounds=6, threads=threads)
        if self.last is not self.first or self.criterion == "crps":
            self.fine = self._objective(self.last, point)
            is_alike = self.last.method == "binned" and self.criterion != "crps"
            is_alike &= len(self.last.rows.numbers) == len(self.first.rows.numbers)
            if is_alike and abs(self.fine(point, threads) - self.rough(point)) < _FINE_ENOUGH:
                self.fine = self.rough
        rounds = 6 if self.first is self.last else 3
        return local_search(self.fine, point, FINE_STEP, rounds, threads)

    def confirmed(self, point: Floats) -> Setting:
        """Return the setting at `point`, or a better one near it if the grid misjudged it."""
        last, threads = self.last, self.job.given.threads
        # The CRPS has no quick check, and is an average that no single row can upset.
        if self.job.given.method == "auto" and last.used_grid and self.criterion != "crps":
            true = self._objective(Scorer(last.sample, last.rows, "auto"), point)
            allowed = _AGREEMENT if len(last.sample.active) <= 2 else _WIDE_AGREEMENT
            if abs(true(point, threads) - self.fine(point)) > allowed:
                point = local_search(true, point, FINE_STEP, rounds=6, threads=true.threads)
        return self.fine.setting(point)


def best_settings(samples: list[tuple[Sample, Floats, Given]], criterion: str) -> list[Setting]:
    """For each sample and its `cv_weight`, the k and the scales that minimise `criterion`."""
    _, _, first_given = samples[0]
    threads = first_given.threads
    if not first_given.is_complete:
        ready = with_kernels_if_repaid([sample for sample, _, _ in samples])
        samples = [(sample, *task[1:]) for sample, task in zip(ready, samples, strict=True)]
    sizes = [sample.n for sample, _, _ in samples]
    if max(sizes) > _SMALL_STRATUM:
        largest, _, its_given = samples[sizes.index(max(sizes))]
        precompile_tree(largest, its_given)
    # Small samples keep a thread busy in Python. That costs little only beside a large one.
    side_by_side = threads > 1 and max(sizes) > _SMALL_STRATUM and min(sizes) <= _SMALL
    with progress.stage("Choosing bandwidths", USUAL_PASSES * len(samples)) as advance:

        def best(task: tuple[Sample, Floats, Given]) -> Setting:
            sample, cv_weight, given = task
            if given.k is not None and given.scale is not None:
                return Setting(given.k, given.scale)
            if side_by_side:
                given = given._replace(threads=max(threads * sample.n // sum(sizes), threads // 2))
            job = standard_job(sample, cv_weight, given, advance)
            large = given.method == "binned" or sample.n > _SMALL_STRATUM
            search = Search(job._replace(worth_grids=large), criterion)
            return search.confirmed(search.best())

        return run(best, samples, 2 if side_by_side else 1)
