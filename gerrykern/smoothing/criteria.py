"""Leave-one-out criteria for a bandwidth."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from gerrykern.smoothing import checks
from gerrykern.smoothing.sample import MIN_RADIUS, Sample, Setting
from gerrykern.smoothing.scoring import MEAN_CRITERIA, Scorer, in_order
from gerrykern.smoothing.summing.fast import METHODS
from gerrykern.support.arrays import Floats
from gerrykern.support.errors import InputError, check_choice
from gerrykern.support.threads import thread_count

CRITERIA = (*MEAN_CRITERIA, "crps")
_LEAST_SPAN = 0.01  # of shares. Over a narrower range, clipping would decide the divergence.


def criterion_of_mean(y: Floats) -> str:
    """The default criterion: the paper's "kl_aicc" for shares, and otherwise "aicc"."""
    shares = y.min() >= 0 and y.max() <= 1 and not 0 < np.ptp(y) < _LEAST_SPAN
    return "kl_aicc" if shares else "aicc"


def check_criterion(criterion: object, y: Floats) -> str:
    """Return `criterion` if it exists and suits the response."""
    name = check_choice("criterion", criterion, CRITERIA)
    if name.startswith("kl") and (y.min() < 0 or y.max() > 1):
        raise InputError(
            f"The criterion {name!r} needs a response in [0, 1], but y runs from {y.min():g} to "
            f"{y.max():g}. Rescale y, or use the criterion 'l1', 'l2' or 'aicc'."
        )
    return name


def cv_score(
    X: ArrayLike,
    y: ArrayLike,
    n_neighbors: ArrayLike | None = None,
    scale: ArrayLike = 1.0,
    criterion: str = "kl_aicc",
    method: str = "auto",
    *,
    bandwidth: str = "per_column",
    min_radius: ArrayLike = MIN_RADIUS,
    cv_weight: ArrayLike | None = None,
    sample_weight: ArrayLike | None = None,
    groups: ArrayLike | None = None,
    n_jobs: int | None = None,
) -> float:
    """Score one bandwidth by leave-one-out cross-validation. Lower is better.

    Each row is predicted from the others, or from those outside its group if there are `groups`.

    Parameters
    ----------
    X : array or data frame of shape (n, d)
        At least two rows, of numbers, dates or durations. A flat array is one column.
    y : array of shape (n,)
        Their responses.
    n_neighbors : int, or one int for each column
        The k of the neighbour radius, from 1 to n - 1. Only a fixed bandwidth can do without.
    scale : float, or one float for each column, default=1.0
        The bandwidth is the scale times the radius.
    criterion : {"kl_aicc", "kl", "l1", "l2", "aicc", "crps"}, default="kl_aicc"
        "crps", the continuous ranked probability score, judges the whole predicted distribution.
        The others judge its mean: "kl" by the Kullback-Leibler divergence, "l1" by the absolute
        error and "l2" by the squared error. "kl_aicc" is the logarithm of "kl" plus a penalty for
        narrow bandwidths, and "aicc" is the corrected Akaike criterion. Those two are infinite for
        a bandwidth so narrow that the rows mostly predict themselves. "kl_aicc" and "kl" need y
        in [0, 1].
    method : {"auto", "exact", "tree", "binned"}, default="auto"
        How the kernel is summed, as in :class:`ConditionalCDF`.
    bandwidth : {"per_column", "adaptive", "generalized", "fixed"}, default="per_column"
        How the radius is found, as in :class:`ConditionalCDF`.
    min_radius : float, or one float for each column, default=0.01
        The least radius, in standard deviations of the column. It is used as given.
    cv_weight : array of shape (n,), optional
        How much each row's error counts.
    sample_weight : array of shape (n,), optional
        Each row's part in every estimate and in the criterion, as in :meth:`ConditionalCDF.fit`.
    groups : array of shape (n,), optional
        A name or a number for each row, such as its election. A row is then predicted without
        any row of its group. Give it if rows are repeated: a copy predicts its row perfectly.
    n_jobs : int, optional
        Threads, as in :class:`ConditionalCDF`.

    Returns
    -------
    float
        The criterion's value.

    Raises
    ------
    InputError
        If a value or an option cannot be used.

    See Also
    --------
    sweep : Score a grid of bandwidths.

    Examples
    --------
    >>> import numpy as np
    >>> x = np.linspace(0, 1, 200)
    >>> cv_score(x, x**2, n_neighbors=10) < cv_score(x, x**2, n_neighbors=150)
    True
    """
    rows = checks.scored_rows(X, y, cv_weight, sample_weight, groups)
    n, d = rows.X.shape
    check_criterion(criterion, rows.y)
    check_choice("method", method, METHODS)
    sample = Sample(rows.X, rows.y, bandwidth, min_radius, rows.mass, rows.groups)
    setting = Setting(checks.needed_counts(n_neighbors, n, d, bandwidth), checks.scales(scale, d))
    threads = thread_count(n_jobs)
    sample, averaged = in_order(sample, rows.cv_weight, method, threads)
    scorer = Scorer(sample, averaged, method)
    if criterion == "crps":
        return scorer.crps(setting, threads)
    return scorer.mean_scores(setting, threads)[criterion]
