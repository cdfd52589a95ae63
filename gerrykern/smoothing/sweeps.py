"""Score a grid of bandwidths, on this machine or on a Dask cluster."""

import warnings
from collections.abc import Callable, Iterable
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gerrykern.smoothing import checks
from gerrykern.smoothing.checkpoint import Checkpoint, fingerprint
from gerrykern.smoothing.criteria import all_scores, check_criterion
from gerrykern.smoothing.fast import METHODS
from gerrykern.smoothing.sample import MIN_RADIUS, Sample, Setting
from gerrykern.support.arrays import Floats
from gerrykern.support.errors import InputError, check_choice
from gerrykern.support.files import PathLike
from gerrykern.support.progress import bar, stage
from gerrykern.support.threads import run, thread_count

_SMALL = 10_000  # rows: below this, threads gain more across settings than within one


def sweep(
    X: ArrayLike,
    y: ArrayLike,
    n_neighbors: Iterable[ArrayLike] | int | None = None,
    scale: Iterable[ArrayLike] | float = 1.0,
    criterion: Iterable[str] | str = "kl_aicc",
    method: str = "auto",
    *,
    bandwidth: str = "per_column",
    min_radius: float = MIN_RADIUS,
    cv_weight: ArrayLike | None = None,
    checkpoint: PathLike | None = None,
    client: Any = None,
    progress: bool = True,
    n_jobs: int | None = None,
) -> pd.DataFrame:
    """:func:`cv_score` for every combination of k, scale and criterion.

    Columns are sorted once, radii are found once for each k, and one pass gives all criteria.

    Parameters
    ----------
    X, y, method, bandwidth, min_radius, cv_weight, n_jobs
        As in :func:`cv_score`.
    n_neighbors, scale, criterion : list
        The values to try. An entry of the first two is a number, or one for each column.
    checkpoint : path, optional
        Each finished setting is added to this file, and those already in it are not scored
        again. The grid may grow between runs; a file made for other data is refused.
    client : dask.distributed.Client, optional
        Score on its workers, with one thread for each task unless `n_jobs` says otherwise.
    progress : bool
        Draw a bar, if there is a terminal or a notebook to draw it on.

    Returns
    -------
    DataFrame
        ``n_neighbors``, ``scale``, ``criterion`` and ``score``, in the order given.

    Examples
    --------
    >>> x = np.linspace(0, 1, 200)
    >>> table = sweep(x, x**2, n_neighbors=[10, 100], scale=[0.5, 2.0], criterion="l2")
    >>> table.loc[table.score.idxmin(), ["n_neighbors", "scale"]].to_numpy(float)
    array([10. ,  0.5])
    """
    data = checks.matrix(X)
    n, d = data.shape
    response, weights = checks.vector("y", y, n), checks.cv_weights(cv_weight, n)
    check_choice("method", method, METHODS)
    criteria = [check_criterion(name, response) for name in _axis("criterion", criterion)]
    counts = [checks.needed_counts(k, n, d, bandwidth) for k in _axis("n_neighbors", n_neighbors)]
    scales = [checks.scales(value, d) for value in _axis("scale", scale)]
    grid = [Setting(*pair) for pair in product(counts, scales)]
    threads, given = thread_count(n_jobs), (data, response, weights, bandwidth, min_radius, method)
    scorer = _Scorer(*given)

    options = [bandwidth, float(min_radius), method]
    raw_weights = [] if cv_weight is None else [checks.vector("cv_weight", cv_weight, n)]
    done = Checkpoint(checkpoint, fingerprint([data, response, *raw_weights], options))
    waiting = [setting for setting in dict.fromkeys(grid) if setting not in done.scores]
    with bar(progress), stage("Sweeping", len(waiting)) as advance:

        def record(setting: Setting, scores: dict[str, float]) -> None:
            done.add(setting, scores)
            advance(1)

        if client is not None and waiting:
            _on_cluster(client, given, waiting, n_jobs, record)
        else:
            across, within = (threads, 1) if n < _SMALL else (1, threads)
            run(lambda setting: record(setting, scorer.score(setting, within)), waiting, across)

    def shown(values: list[Any]) -> dict[Any, Any]:
        common = all(len(set(value)) == 1 for value in values)
        return {value: value[0] if common else value for value in values}

    k_shown, scale_shown = shown(counts), shown(scales)
    rows = [
        (k_shown[s.n_neighbors], scale_shown[s.scale], name, done.scores[s][name])
        for s, name in product(grid, criteria)
    ]
    return pd.DataFrame(rows, columns=["n_neighbors", "scale", "criterion", "score"])


def _axis(name: str, values: Any) -> list[Any]:
    entries = list(values) if np.iterable(values) and not isinstance(values, str) else [values]
    if not entries:
        raise InputError(f"{name} is empty. Give at least one value to try.")
    return entries


class _Scorer:
    """The data of a sweep, which keeps its sorted columns and radii from setting to setting."""

    def __init__(
        self, X: Floats, y: Floats, weights: Floats, bandwidth: str, min_radius: float, method: str
    ) -> None:
        self.sample = Sample(X, y, bandwidth, min_radius)
        self.weights = weights
        self.method = method

    def score(self, setting: Setting, n_jobs: int | None) -> dict[str, float]:
        return all_scores(self.sample, setting, self.weights, self.method, thread_count(n_jobs))


def _on_cluster(
    client: Any,
    given: tuple[Any, ...],
    waiting: list[Setting],
    n_jobs: int | None,
    record: Callable[[Setting, dict[str, float]], None],
) -> None:
    if not hasattr(client, "submit"):
        raise InputError(f"client must be a dask.distributed.Client; got {client!r}.")
    from distributed import as_completed

    # The data goes once, as a task. Scattered data would be lost with the workers that held it,
    # whereas the scheduler can always run a task again.
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        scorer = client.submit(_Scorer, *given, pure=False)
    tasks = {
        # In order, so that a worker's consecutive settings share their k.
        client.submit(_score, scorer, *map(list, setting), n_jobs, pure=False, priority=-i): setting
        for i, setting in enumerate(waiting)
    }
    try:
        for task in as_completed(tasks, loop=client.loop):
            record(tasks[task], task.result())
    finally:
        client.cancel([scorer, *tasks])


def _score(scorer: _Scorer, k: list[int], scale: list[float], n_jobs: int | None) -> Any:
    return scorer.score(Setting(tuple(k), tuple(scale)), n_jobs)
