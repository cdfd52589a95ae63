"""Score a grid of bandwidths, on this machine or on a Dask cluster."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterable
from itertools import groupby, product
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gerrykern.kernels import can_compile
from gerrykern.smoothing import checks
from gerrykern.smoothing.choosing.copies import groups_of_copies
from gerrykern.smoothing.criteria import check_criterion
from gerrykern.smoothing.recent import MANY_ROWS
from gerrykern.smoothing.sample import BANDWIDTHS, FEW_ROWS, MIN_RADIUS, SEPARABLE, Sample, Setting
from gerrykern.smoothing.summing.fast import METHODS
from gerrykern.smoothing.sweeping import cluster
from gerrykern.smoothing.sweeping.checkpoint import Checkpoint, Fingerprint
from gerrykern.smoothing.sweeping.tasks import RadiusRule, SweepData, Task
from gerrykern.support.errors import InputError, check_choice
from gerrykern.support.files import PathLike
from gerrykern.support.progress import bar, stage
from gerrykern.support.threads import run_sharing, thread_count

# Below so many rows, threads gain more across settings than within one. With bins they always do.
_ROWS_TO_SHARE = 10_000
_MANY_COPIES = 0.1  # of the rows
_LOG = logging.getLogger("gerrykern")
_FEW_PAIRS = 2 * 10**8  # in a whole sweep, which NumPy weighs in about two seconds


def sweep(
    X: ArrayLike,
    y: ArrayLike,
    n_neighbors: Iterable[ArrayLike] | int | None = None,
    scale: Iterable[ArrayLike] | float = 1.0,
    criterion: Iterable[str] | str = "kl_aicc",
    method: str = "auto",
    *,
    bandwidth: Iterable[str] | str = "per_column",
    min_radius: Iterable[ArrayLike] | ArrayLike = MIN_RADIUS,
    cv_weight: ArrayLike | None = None,
    sample_weight: ArrayLike | None = None,
    groups: ArrayLike | None = None,
    checkpoint: PathLike | None = None,
    client: Any = None,
    progress: bool = True,
    n_jobs: int | None = None,
) -> pd.DataFrame:
    """Score a grid of bandwidths: :func:`cv_score` for every combination of the values to try.

    Columns are sorted once, radii are found once for each k, and one pass gives all the criteria of
    the mean. ``method="binned"`` is the one for large grids.

    Parameters
    ----------
    X : array or data frame of shape (n, d)
        At least two rows, of numbers, dates or durations. A flat array is one column.
    y : array of shape (n,)
        Their responses.
    n_neighbors : int or list
        The values of k to try. Each is an int, or one for each column. It may be left out only if
        every bandwidth is "fixed".
    scale : float or list, default=1.0
        The scales to try. Each is a float, or one for each column.
    criterion : str or list of str, default="kl_aicc"
        The criteria to report, from those of :func:`cv_score`.
    method : {"auto", "exact", "tree", "binned"}, default="auto"
        How the kernel is summed, as in :class:`ConditionalCDF`.
    bandwidth : str or list of str, default="per_column"
        The kinds of bandwidth to try, from those of :class:`ConditionalCDF`.
    min_radius : float or list, default=0.01
        The least radius, or *floor*, in standard deviations of the column.
        A list of as many numbers as `X` has columns is one floor for each column, as in
        :func:`cv_score`. Any other list holds floors to try. ``[[0.01], [0.1]]`` always tries two,
        and ``[[0.01, 0.1]]`` always gives each of two columns its own.
    cv_weight, sample_weight : array of shape (n,), optional
        The rows' weights, as in :func:`cv_score`.
    groups : array of shape (n,), optional
        A name or a number for each row, which is then predicted without any row of its group.
        Without it, a warning is logged if many rows look like copies of others.
    checkpoint : path, optional
        Each finished setting is added to this file, and those already in it are not scored
        again. The grid may grow between runs; a file made for other data is refused.
    client : dask.distributed.Client, optional
        Score on its workers, with one thread for each task unless `n_jobs` says otherwise.
        The scheduler and the workers need the same gerrykern, and are checked for it.
    progress : bool, default=True
        Draw a bar, if there is a terminal or a notebook to draw it on.
    n_jobs : int, optional
        Threads, as in :class:`ConditionalCDF`. With a `client`, the threads for each task.

    Returns
    -------
    DataFrame
        One row for each combination, in the order given, with the columns ``n_neighbors``,
        ``scale``, ``criterion`` and ``score``. Lower scores are better. ``bandwidth`` and
        ``min_radius`` follow the scale if they were given as values to try. A column holds tuples
        if any of its values differs between the columns of `X`.

    Raises
    ------
    InputError
        If a value, an option or the checkpoint cannot be used, or if the cluster has no workers
        or another version of gerrykern.
    ConnectionError
        If the connection to the Dask scheduler is lost.
    ChildProcessError
        If several Dask workers die while scoring the same settings.

    Examples
    --------
    >>> x = np.linspace(0, 1, 200)
    >>> table = sweep(x, x**2, n_neighbors=[10, 100], scale=[0.5, 2.0], criterion="l2")
    >>> table.loc[table.score.idxmin(), ["n_neighbors", "scale"]].to_numpy(float)
    array([10. ,  0.5])
    """
    rows = checks.scored_rows(X, y, cv_weight, sample_weight, groups)
    n, d = rows.X.shape
    check_choice("method", method, METHODS)
    criteria = [check_criterion(name, rows.y) for name in _values_to_try("criterion", criterion)]
    kinds = [
        check_choice("bandwidth", kind, BANDWIDTHS)
        for kind in _values_to_try("bandwidth", bandwidth)
    ]
    floors = _floors_to_try(min_radius, d)
    rules = [_rule(kind, floor, d) for kind, floor in product(kinds, floors or [min_radius])]
    needs_k = next((kind for kind in kinds if kind != "fixed"), "fixed")
    counts = [
        checks.needed_counts(k, n, d, needs_k) for k in _values_to_try("n_neighbors", n_neighbors)
    ]
    scales = [checks.scales(value, d) for value in _values_to_try("scale", scale)]
    grid = [Task(rule, Setting(k, each)) for rule, k, each in product(rules, counts, scales)]

    is_small = n <= FEW_ROWS and (n * n * len(grid) <= _FEW_PAIRS or not can_compile())
    data = SweepData(rows, method, crps="crps" in criteria, is_small=is_small)
    threads = thread_count(n_jobs)
    if rows.groups is None:
        _mention_copies(rows, threads)
    fingerprint = _fingerprint(rows, cv_weight, sample_weight, method)
    done = Checkpoint(checkpoint, fingerprint, list(dict.fromkeys(rules)))
    waiting = [task for task in dict.fromkeys(grid) if not done.has(task, criteria)]
    with bar(progress), stage("Sweeping", len(waiting)) as advance, done.noting_on_failure():

        def record(task: Task, scores: dict[str, float]) -> None:
            done.add(task, scores)
            advance(1)

        if client is not None and waiting:
            cluster.score_on(client, data, waiting, n_jobs, record)
        else:
            _score_here(data, waiting, threads, record)

    cells = list(product(grid, criteria))
    columns = {
        "n_neighbors": _simplified([task.setting.n_neighbors for task, _ in cells]),
        "scale": _simplified([task.setting.scale for task, _ in cells]),
    }
    if not isinstance(bandwidth, str):
        columns["bandwidth"] = [task.rule.bandwidth for task, _ in cells]
    if floors:
        each = {rule: tuple(np.full(d, rule.min_radius).tolist()) for rule in rules}
        columns["min_radius"] = _simplified([each[task.rule] for task, _ in cells])
    columns["criterion"] = [name for _, name in cells]
    return pd.DataFrame(columns | {"score": [done.scores[task][name] for task, name in cells]})


def _score_here(
    data: SweepData,
    tasks: list[Task],
    threads: int,
    record: Callable[[Task, dict[str, float]], None],
) -> None:
    across = len(data.rows.y) < (MANY_ROWS if data.method == "binned" else _ROWS_TO_SHARE)

    def score(task: Task, within: int) -> None:
        record(task, data.score(task, within))

    for rule, run in groupby(tasks, lambda task: task.rule):
        data.scorer(rule)  # once, before the threads each want it
        run_sharing(score, list(run), threads, side_by_side=across)


def _values_to_try(name: str, values: Any) -> list[Any]:
    entries = list(values) if np.iterable(values) and not isinstance(values, str) else [values]
    if not entries:
        raise InputError(f"{name} is empty. Give at least one value to try.")
    return entries


def _mention_copies(rows: checks.ScoredRows, threads: int) -> None:
    groups = groups_of_copies(Sample(rows.X, rows.y), threads)
    if groups is None:
        return
    share = np.mean(np.bincount(groups)[groups] > 1)
    if share > _MANY_COPIES:
        _LOG.warning(
            f"{share:.0%} of the rows look like copies of others. A copy predicts its row "
            "perfectly, so the narrowest settings will seem the best. Give groups, with one name "
            "for a row and its copies."
        )


def _floors_to_try(min_radius: Any, d: int) -> list[Any]:
    """List the floors to sweep over. The list is empty if `min_radius` is just one choice."""
    if not np.iterable(min_radius) or isinstance(min_radius, str):
        return []
    entries = _values_to_try("min_radius", min_radius)
    is_flat = isinstance(min_radius, list | tuple | np.ndarray) and not any(map(np.ndim, entries))
    if not is_flat or len(entries) not in (1, d):
        return entries
    if isinstance(min_radius, list) and len(set(entries)) > 1:
        _LOG.warning(
            f"min_radius={min_radius} gives each of the {d} columns its own floor. To try them "
            f"in turn, write {[[entry] for entry in entries]}."
        )
    return []


def _rule(bandwidth: str, min_radius: ArrayLike, d: int) -> RadiusRule:
    floor = checks.least_radii(min_radius, d, bandwidth in SEPARABLE)
    return RadiusRule(bandwidth, floor if isinstance(floor, float) else tuple(floor.tolist()))


def _fingerprint(
    rows: checks.ScoredRows, cv_weight: Any, sample_weight: Any, method: str
) -> Fingerprint:
    """What identifies a checkpoint's data. Weights go in as given, since scaling rounds them."""
    arrays, extras = [rows.X, rows.y], []
    if cv_weight is not None:
        arrays.append(checks.finite("cv_weight", cv_weight).ravel())
    for name, values in (("sample_weight", sample_weight), ("groups", rows.groups)):
        if values is not None:
            arrays.append(checks.finite(name, values).ravel())
            extras.append(name)
    return Fingerprint(arrays, method, extras)


def _simplified(values: list[Any]) -> list[Any]:
    """Simplify some tuples for the table: if each repeats one value, show just that value."""
    is_common = all(len(set(value)) == 1 for value in set(values))
    return [value[0] for value in values] if is_common else values
