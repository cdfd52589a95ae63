"""What a sweep scores, and the data that scores it, here or on a worker."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from gerrykern.smoothing.checks import ScoredRows
from gerrykern.smoothing.recent import Recent
from gerrykern.smoothing.sample import Sample, Setting
from gerrykern.smoothing.scoring import Scorer, in_order
from gerrykern.support.threads import blocks

# A task costs Dask some milliseconds. Much longer ones would leave workers idle at the end.
_SECONDS_A_BATCH, _BATCHES_A_THREAD = 0.3, 4


class RadiusRule(NamedTuple):
    """How the radii are found: the kind of bandwidth, and one floor or one for each column."""

    bandwidth: str
    min_radius: float | tuple[float, ...]


class Task(NamedTuple):
    """One thing to score."""

    rule: RadiusRule
    setting: Setting


class SweepData:
    """A sweep's rows. It keeps their sorted columns and their radii from task to task."""

    def __init__(self, rows: ScoredRows, method: str, crps: bool, is_small: bool) -> None:
        self.rows, self.method, self.crps, self.is_small = rows, method, crps, is_small
        self._scorers: Recent[Scorer] = Recent(least=2)  # each is large, so just two

    def scorer(self, rule: RadiusRule) -> Scorer:
        """The rows, ready to be scored under a rule."""

        def make() -> Scorer:
            rows = self.rows
            sample = Sample(rows.X, rows.y, rule.bandwidth, rule.min_radius, rows.mass, rows.groups)
            sample = sample.in_job(is_small=self.is_small)
            sample, averaged = in_order(sample, rows.cv_weight, self.method, threads=1)
            return Scorer(sample, averaged, self.method)

        return self._scorers.get(rule, make)

    def score(self, task: Task, threads: int) -> dict[str, float]:
        """The criteria of the mean, and the CRPS if that is wanted."""
        scorer = self.scorer(task.rule)
        scores = scorer.mean_scores(task.setting, threads)
        if self.crps:
            scores["crps"] = scorer.crps(task.setting, threads)
        return scores

    def batches(self, tasks: Sequence[Task], threads: int) -> list[list[Task]]:
        """`tasks` in runs that share their radii, for a cluster of so many threads."""
        n, d = self.rows.X.shape
        seconds = 1e-9 * n * n if d > 2 or self.method == "exact" else 1e-6 * n  # roughly
        if self.method == "binned" and d <= 2:
            seconds /= 10
        seconds = 5e-4 + seconds * (10 if self.crps else 1)
        most = min(_SECONDS_A_BATCH / seconds, len(tasks) / max(threads, 1) / _BATCHES_A_THREAD)
        runs = (list(run) for _, run in groupby(tasks, lambda t: (t.rule, t.setting.n_neighbors)))
        found: list[list[Task]] = []
        for run in runs:
            if found and len(found[-1]) + len(run) <= most:
                found[-1] += run
            else:
                parts = -(-len(run) // max(int(most), 1))
                found += [run[part] for part in blocks(len(run), -(-len(run) // parts))]
        return found
