"""Score a grid of bandwidths, on this machine or on a Dask cluster."""

from collections.abc import Iterable
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gerrykern.smoothing import checks
from gerrykern.smoothing.criteria import check_criterion
from gerrykern.smoothing.recent import MANY_ROWS
from gerrykern.smoothing.sample import MIN_RADIUS, Sample, Setting
from gerrykern.smoothing.scoring import Scorer, in_order
from gerrykern.smoothing.summing.fast import METHODS
from gerrykern.smoothing.sweeping import cluster
from gerrykern.smoothing.sweeping.checkpoint import Checkpoint, fingerprint
from gerrykern.support.arrays import Floats
from gerrykern.support.errors import InputError, check_choice
from gerrykern.support.files import PathLike
from gerrykern.support.progress import bar, stage
from gerrykern.support.threads import run_sharing, thread_count

# Below so many rows, threads gain more across settings than within one. With bins they always do.
_FEW_ROWS = 10_000


def sweep(
    X: ArrayLike,
    y: ArrayLike,
    n_neighbors: Iterable[ArrayLike] | int | None = None,
    scale: Iterable[ArrayLike] | float = 1.0,
    criterion: Iterable[str] | str = "kl_aicc",
    method: str = "auto",
    *,
    bandwidth: str = "per_column",
    min_radius: ArrayLike = MIN_RADIUS,
    cv_weight: ArrayLike | None = None,
    checkpoint: PathLike | None = None,
    client: Any = None,
    progress: bool = True,
    n_jobs: int | None = None,
) -> pd.DataFrame:
    """:func:`cv_score` for every combination of k, scale and criterion.

    Columns are sorted once, radii are found once for each k, and one pass gives all the criteria of
    the mean. ``method="binned"`` is the one for large grids.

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
        The scheduler and the workers need the same gerrykern, and are checked for it.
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
    scorer, crps = _scorer(*given), "crps" in criteria

    options = [bandwidth, np.asarray(scorer.sample.min_radius).tolist(), method]
    raw_weights = [] if cv_weight is None else [checks.vector("cv_weight", cv_weight, n)]
    done = Checkpoint(checkpoint, fingerprint([data, response, *raw_weights], options))
    waiting = [s for s in dict.fromkeys(grid) if not done.has(s, criteria)]
    with bar(progress), stage("Sweeping", len(waiting)) as advance, done.noting_on_failure():

        def record(i: int, scores: dict[str, float]) -> None:
            done.add(waiting[i], scores)
            advance(1)

        if client is not None and waiting:
            tasks = [(*map(list, setting), crps, n_jobs) for setting in waiting]
            cluster.map_with(client, _scorer, given, _score, tasks, record)
        else:
            across = n < (MANY_ROWS if method == "binned" else _FEW_ROWS)

            def score(i: int, within: int) -> None:
                record(i, _score(scorer, *waiting[i], crps, within))

            run_sharing(score, range(len(waiting)), threads, side_by_side=across)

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


def _scorer(
    X: Floats, y: Floats, weights: Floats, bandwidth: str, min_radius: ArrayLike, method: str
) -> Scorer:
    """The data of a sweep, which keeps its sorted columns and radii from setting to setting."""
    return Scorer(*in_order(Sample(X, y, bandwidth, min_radius), weights, method, 1), method)


def _score(
    scorer: Scorer, k: Iterable[int], scale: Iterable[float], crps: bool, n_jobs: int | None
) -> dict[str, float]:
    setting, threads = Setting(tuple(k), tuple(scale)), thread_count(n_jobs)
    scores = scorer.mean_scores(setting, threads)
    return scores | {"crps": scorer.crps(setting, threads)} if crps else scores
