"""Leave-one-out criteria for a bandwidth."""

import math

import numpy as np
from numpy.typing import ArrayLike

from gerrykern.kernels.sums.losses import add_losses
from gerrykern.smoothing import checks
from gerrykern.smoothing.exact import exact_sums
from gerrykern.smoothing.fast import METHODS, fast_sums, uses_tree
from gerrykern.smoothing.sample import MIN_RADIUS, Sample, Setting
from gerrykern.support.arrays import Floats
from gerrykern.support.errors import InputError, check_choice
from gerrykern.support.threads import blocks, run, thread_count

CRITERIA = ("kl_aicc", "kl", "l1", "l2", "aicc")


def check_criterion(criterion: object, y: Floats) -> str:
    """Return `criterion` if it exists and suits the response."""
    name = check_choice("criterion", criterion, CRITERIA)
    if name.startswith("kl") and (y.min() < 0 or y.max() > 1):
        raise InputError(
            f"The criterion {name!r} needs a response in [0, 1], but y runs from {y.min():g} to "
            f"{y.max():g}. Rescale y, or use the criterion 'l1', 'l2' or 'aicc'."
        )
    return name


def leave_one_out(sample: Sample, setting: Setting, method: str, threads: int) -> Floats:
    """Each row's sums over the others."""
    sources, queries = sample.tables(setting, threads)
    if uses_tree(method, sources, queries):
        return fast_sums(sources, queries, threads, own_rows=True)
    return exact_sums(sources, queries, threads)


def all_scores(
    sample: Sample, setting: Setting, cv_weight: Floats, method: str, threads: int
) -> dict[str, float]:
    """Every criterion, from one leave-one-out pass. `cv_weight` sums to 1."""
    sums = leave_one_out(sample, setting, method, threads)
    return scores_of(sample, setting, sums, cv_weight, threads)


def scores_of(
    sample: Sample, setting: Setting, sums: Floats, cv_weight: Floats, threads: int
) -> dict[str, float]:
    """Every criterion, from the rows' leave-one-out `sums`."""
    costs, y = sample.radii(setting.n_neighbors, threads).costs, sample.y
    parts = run(
        lambda b: add_losses(sums[b], costs[b], y[b], cv_weight[b], sample.low, sample.span),
        blocks(sample.n, 2**13),
        threads,
    )
    kl, l1, l2, in_sample, eta = np.sum(parts, axis=0).tolist()
    room = 1 - eta - 2 / sample.n
    penalty = (1 + eta) / room if room > 0 else math.inf
    return {
        "kl_aicc": math.log(max(kl, 0.0) + 1e-12) + penalty,
        "kl": kl,
        "l1": l1,
        "l2": l2,
        "aicc": math.log(max(in_sample, 1e-300)) + penalty,
    }


def cv_score(
    X: ArrayLike,
    y: ArrayLike,
    n_neighbors: ArrayLike | None = None,
    scale: ArrayLike = 1.0,
    criterion: str = "kl_aicc",
    method: str = "auto",
    *,
    bandwidth: str = "per_column",
    min_radius: float = MIN_RADIUS,
    cv_weight: ArrayLike | None = None,
    n_jobs: int | None = None,
) -> float:
    """Score one bandwidth by leave-one-out cross-validation. Lower is better.

    Parameters
    ----------
    X : array of shape (n, d)
    y : array of shape (n,)
    n_neighbors : int, or one int for each column
        The k of the neighbour radius. Only a fixed bandwidth can do without.
    scale : float, or one float for each column
    criterion : {"kl_aicc", "kl", "l1", "l2", "aicc"}
        The first two need y in [0, 1]. The first and the last are infinite for a bandwidth so
        narrow that the rows mostly predict themselves.
    cv_weight : array of shape (n,), optional
        How much each row's error counts.
    method, bandwidth, min_radius, n_jobs
        As in :class:`ConditionalCDF`.

    Examples
    --------
    >>> x = np.linspace(0, 1, 200)
    >>> cv_score(x, x**2, n_neighbors=10) < cv_score(x, x**2, n_neighbors=150)
    True
    """
    data = checks.matrix(X)
    n, d = data.shape
    sample = Sample(data, checks.vector("y", y, n), bandwidth, min_radius)
    check_criterion(criterion, sample.y)
    check_choice("method", method, METHODS)
    setting = Setting(checks.needed_counts(n_neighbors, n, d, bandwidth), checks.scales(scale, d))
    weights = checks.cv_weights(cv_weight, n)
    return all_scores(sample, setting, weights, method, thread_count(n_jobs))[criterion]
