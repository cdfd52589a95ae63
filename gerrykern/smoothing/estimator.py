"""The kernel estimator as a scikit-learn regressor."""

from __future__ import annotations

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from gerrykern.smoothing import checks
from gerrykern.smoothing.choosing.automatic import choose
from gerrykern.smoothing.choosing.objective import Given
from gerrykern.smoothing.criteria import check_criterion
from gerrykern.smoothing.reach import FAR
from gerrykern.smoothing.sample import MIN_RADIUS, Sample
from gerrykern.smoothing.smoother import Smoother
from gerrykern.smoothing.summing.fast import METHODS
from gerrykern.support.arrays import Floats
from gerrykern.support.errors import InputError, check_choice
from gerrykern.support.text import count
from gerrykern.support.threads import thread_count
from gerrykern.support.warning import warn_caller


class ConditionalCDF(RegressorMixin, BaseEstimator):
    """Gaussian kernel estimate of a response's mean and distribution, given any columns.

    It is a scikit-learn regressor for any numbers, and knows nothing of elections. After
    :meth:`fit`, :meth:`predict` gives the mean, :meth:`cdf` and :meth:`quantile` give the whole
    distribution, and :meth:`effective_n` gives the evidence behind each prediction.

    Parameters
    ----------
    n_neighbors : int, one int for each column, or "auto", default="auto"
        The k of the neighbour radius. "auto" chooses one k for all columns. The "adaptive" and
        "generalized" bandwidths take only one k, and "fixed" does not use it.
    scale : float, one float for each column, or "auto", default="auto"
        The bandwidth is the scale times the radius. "auto" chooses a scale for each column.
    bandwidth : {"per_column", "adaptive", "generalized", "fixed"}, default="per_column"
        The radius is a training row's distance to its k-th neighbour along each column
        ("per_column") or across the standardized columns ("adaptive"), or the query's distance
        across them ("generalized"). Under "fixed" the scale is the bandwidth, in the column's
        own units.
    criterion : {"auto", "kl_aicc", "kl", "l1", "l2", "aicc", "crps"}, default="auto"
        What the automatic choice minimises; see :func:`cv_score`. "auto" starts with "kl_aicc"
        for shares in [0, 1] and "aicc" for any other response. Those look only at the mean, so
        it changes to "crps" where that gives a clearly better distribution. With five columns or
        more and over 700 rows, it takes "crps" from the start, unless `method` is "exact" or
        "tree" or `bandwidth` is "adaptive" or "generalized".
    min_radius : float, or one float for each column, default=0.01
        The least radius, in standard deviations of the column. Ties would otherwise give 0.
        Left at 0.01, it is lowered by the automatic choice of scale for a column whose far rows
        or long tail would let it hide the detail of the rest. The "adaptive" and "generalized"
        bandwidths take only one value.
    method : {"auto", "exact", "tree", "binned"}, default="auto"
        "exact" sums every pair. "tree" takes near-linear time, and keeps means within 1e-6 of
        the response's range; it serves one or two columns, and more are summed exactly. "auto"
        takes the quicker, and chooses the bandwidth on a grid before confirming it. "binned"
        scores bandwidths on the grid alone, to about 0.002; its predictions are those of "auto".
    n_jobs : int, optional
        Threads, or -1 for all cores. By default every usable core, or one inside a joblib or Dask
        worker. Results do not depend on it.

    Attributes
    ----------
    n_neighbors_ : int, array of shape (d,), or None
        The k in use. It is an array if `n_neighbors` was one, and None for a fixed bandwidth.
    scale_ : array of shape (d,)
        The scale in use for each column.
    min_radius_ : array of shape (d,)
        The least radius in use for each column. Passing it, `n_neighbors_` and `scale_` to a new
        estimator makes the same model again. For a fixed bandwidth, leave `n_neighbors` out.
    criterion_ : str
        The criterion that chose the bandwidth, or that would have if nothing was left to choose.
    n_features_in_ : int
        The number of columns, d, seen in :meth:`fit`.
    feature_names_in_ : array of shape (d,)
        The columns' names. It exists only if `X` was a data frame whose names are all strings.

    See Also
    --------
    cv_score : Score one bandwidth.
    sweep : Score a grid of bandwidths.

    Notes
    -----
    Dates and durations are counted in the unit that they had in :meth:`fit`, and later ones are
    converted to it. Text that is no number is refused, and so are missing (NaN, NaT), infinite and
    masked values. A constant column is ignored.

    The estimator does not extrapolate. :meth:`predict`, :meth:`cdf` and :meth:`quantile` warn of a
    row that is over 3 bandwidths from the nearest training value in some column. The "generalized"
    bandwidth never warns, since it widens to reach the nearest rows.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> X = rng.uniform(size=(2000, 1))
    >>> model = ConditionalCDF().fit(X, rng.binomial(10, X[:, 0]) / 10)
    >>> model.predict([[0.2], [0.7]]).round(1)
    array([0.2, 0.7])
    >>> model.cdf([[0.5]], 0.5).round(1)
    array([0.6])
    >>> model.quantile([[0.5]], [0.1, 0.5, 0.9])
    array([0.3, 0.5, 0.7])
    >>> model.quantile([[0.3], [0.7]], [0.1, 0.5, 0.9], grid=True)
    array([[0.1, 0.3, 0.5],
           [0.5, 0.7, 0.9]])
    """

    def __init__(
        self,
        n_neighbors: ArrayLike = "auto",
        scale: ArrayLike = "auto",
        *,
        bandwidth: str = "per_column",
        criterion: str = "auto",
        min_radius: ArrayLike = MIN_RADIUS,
        method: str = "auto",
        n_jobs: int | None = None,
    ) -> None:
        self.n_neighbors = n_neighbors
        self.scale = scale
        self.bandwidth = bandwidth
        self.criterion = criterion
        self.min_radius = min_radius
        self.method = method
        self.n_jobs = n_jobs

    def fit(
        self,
        X: ArrayLike,
        y: ArrayLike,
        cv_weight: ArrayLike | None = None,
        *,
        sample_weight: ArrayLike | None = None,
        groups: ArrayLike | None = None,
    ) -> Self:
        """Learn from the training rows, and choose whatever was left as "auto".

        A fit that is refused leaves the model as it was.

        Parameters
        ----------
        X : array or data frame of shape (n, d)
            At least two training rows, of numbers, dates or durations.
        y : array of shape (n,)
            Their responses.
        cv_weight : array of shape (n,), optional
            How much each row's error counts in the criterion. It has no other effect.
        sample_weight : array of shape (n,), optional
            Multiplies each row's part in every estimate and in the criterion. Only the weights'
            ratios matter, and a row of weight 0 is left out. A heavy row is still one row: it is
            one of k neighbours, and is left out whole when it is predicted.
        groups : array of shape (n,), optional
            A name or a number for each row. The automatic choice predicts each row from the
            others, and with this it leaves out the row's whole group. Give it where rows of one
            election or subject are more alike than new rows will be. Without it, rows that look
            copied, as by a bootstrap, are left out together.

        Returns
        -------
        ConditionalCDF
            This estimator, fitted.

        Raises
        ------
        InputError
            If a value or an option cannot be used.
        """
        before = dict(vars(self))
        try:
            self._fit(X, y, cv_weight, sample_weight, groups)
        except BaseException:
            self.__dict__ = before
            raise
        return self

    def _fit(
        self,
        X: ArrayLike,
        y: ArrayLike,
        cv_weight: ArrayLike | None,
        sample_weight: ArrayLike | None,
        groups: ArrayLike | None,
    ) -> None:
        X, x_units = checks.unwrap("X", X)
        y, y_units = checks.unwrap("y", y)
        self._units = {"X": x_units, "y": y_units, "q": {}, "quantile": {}}
        X, y = self._validate(X, y, ensure_min_samples=2, y_numeric=True)
        rows = checks.scored_rows(X, y, cv_weight, sample_weight, groups)
        sample = Sample(rows.X, rows.y, self.bandwidth, self.min_radius, rows.mass, rows.groups)
        criterion = "auto"
        if not checks.is_auto(self.criterion):
            criterion = check_criterion(self.criterion, sample.y)
        method, threads = self._options()

        n, d = sample.n, sample.d
        k = None
        if not checks.is_auto(self.n_neighbors):
            k = checks.neighbor_counts(self.n_neighbors, n, d)
        scale = None if checks.is_auto(self.scale) else checks.scales(self.scale, d)
        fixed = self.bandwidth == "fixed"
        given = Given(k=(1,) * d if fixed else k, scale=scale, method=method, threads=threads)
        setting, min_radius, self.criterion_ = choose(sample, rows.cv_weight, criterion, given)
        self._smoother = Smoother(sample.with_min_radius(min_radius), setting, threads)
        counts = setting.n_neighbors
        self.n_neighbors_: Any = np.array(counts) if np.ndim(self.n_neighbors) else counts[0]
        if fixed:
            self.n_neighbors_ = None
        self.scale_ = np.array(setting.scale)
        self.min_radius_ = np.full(d, min_radius)

    def predict(self, X: ArrayLike, *, quantile: ArrayLike | None = None) -> Floats:
        """The conditional mean at each row of `X`, or a quantile.

        Parameters
        ----------
        X : array or data frame of shape (m, d)
            The rows to predict at.
        quantile : float or list of floats, optional
            Levels from 0 to 1, whose quantiles are returned in place of the mean. This reaches
            them through a Pipeline, which passes keywords on to `predict`.

        Returns
        -------
        array of shape (m,)
            The shape is (m, levels) if `quantile` is a list.
        """
        points = self._warn_beyond_reach(self._points(X))
        if quantile is None:
            return self._smoother.mean(points, *self._options())
        levels = self._paired(len(points), "quantile", quantile, grid=True)[0]
        found = self._smoother.quantile(points, _levels("quantile", levels), *self._options())
        return found if np.ndim(quantile) else found[:, 0]

    def effective_n(self, X: ArrayLike) -> Floats:
        """How many equally weighted rows would give as much evidence, at each row of `X`.

        Near 1, a single row gives the answer, so all quantiles are its response and an interval
        has no width. A 90% interval needs about 20.

        Parameters
        ----------
        X : array or data frame of shape (m, d)
            The rows to predict at.

        Returns
        -------
        array of shape (m,)
            The squared sum of the training rows' weights, over the sum of their squares.
        """
        points = self._points(X)
        return self._smoother.effective_n(points, *self._options())

    def cdf(self, X: ArrayLike, y: ArrayLike, *, grid: bool = False) -> Floats:
        """The chance of a response of at most `y` at each row of `X`.

        Parameters
        ----------
        X : array or data frame of shape (m, d)
            The rows to predict at.
        y : float or array
            One value for each row, one for all rows, or any number of them if `X` has one row.
        grid : bool, default=False
            Pair every row with every value of `y`.

        Returns
        -------
        array of shape (m,)
            The shape is (len(y),) for one row and many values, and (m, len(y)) with `grid`.
        """
        points = self._warn_beyond_reach(self._points(X))
        values, shape = self._paired(len(points), "y", y, grid=grid)
        if values.ndim == 1 and len(values) > 1:
            return self._smoother.cdf_grid(points, values, *self._options()).reshape(shape)
        each = values.ravel()  # one for all rows, or one for each
        return self._smoother.cdf(points, each, *self._options()).reshape(shape)

    def quantile(self, X: ArrayLike, q: ArrayLike, *, grid: bool = False) -> Floats:
        """The least training response whose :meth:`cdf` reaches `q`, at each row of `X`.

        Parameters
        ----------
        X : array or data frame of shape (m, d)
            The rows to predict at.
        q : float or array
            Levels from 0 to 1: one for each row, one for all rows, or any number of them if `X`
            has one row. So three rows and three levels give three numbers.
        grid : bool, default=False
            Pair every row with every level, so that three of each give nine numbers.

        Returns
        -------
        array of shape (m,)
            The shape is (len(q),) for one row and many values, and (m, len(q)) with `grid`.
        """
        points = self._warn_beyond_reach(self._points(X))
        levels, shape = self._paired(len(points), "q", q, grid=grid)
        return self._smoother.quantile(points, _levels("q", levels), *self._options()).reshape(
            shape
        )

    def _options(self) -> tuple[str, int]:
        return check_choice("method", self.method, METHODS), thread_count(self.n_jobs)

    def _unwrap(self, name: str, values: ArrayLike) -> Any:
        # A model pickled by an earlier release has no units.
        return checks.unwrap(name, values, getattr(self, "_units", {}).get(name))[0]

    def _validate(self, *arrays: Any, **options: Any) -> Any:
        try:
            return validate_data(self, *arrays, dtype=np.float64, **options)
        except (ValueError, TypeError, OverflowError) as error:
            for name, values in zip("Xy", arrays, strict=False):
                checks.refuse_text_or_na(name, values)
            if isinstance(error, TypeError):  # scikit-learn's conventions require it
                raise
            cause = str(error).split("\nConditionalCDF does not accept")[0]
            raise InputError(cause.replace("Found array with 0", "X is empty: 0")) from None

    def _points(self, X: ArrayLike) -> Floats:
        if not hasattr(self, "_smoother"):
            check_is_fitted(self, "_smoother")
        # scikit-learn's validation takes longer than a single query does.
        if (
            type(X) is np.ndarray
            and X.dtype == np.float64
            and X.size > 0
            and X.shape[1:] == (self.n_features_in_,)
            and not hasattr(self, "feature_names_in_")
        ):
            return checks.finite("X", X)
        return self._validate(self._unwrap("X", X), reset=False)

    def _warn_beyond_reach(self, points: Floats) -> Floats:
        """`points`, after a warning of any that the training rows do not reach."""
        if beyond := self._smoother.beyond_reach(points):
            far = np.any(list(beyond.values()), axis=0)
            c = min(beyond)  # the first column that has such a row
            row = beyond[c].argmax()
            title = getattr(self, "feature_names_in_", range(self.n_features_in_))[c]
            warn_caller(
                f"X has {count(int(far.sum()), 'row')} of {len(far):,} beyond the reach of the "
                f"training rows: row {row} has {points[row, c]:g} in column "
                f"{title!r}, over {FAR:g} bandwidths from the nearest value there. Such a row gets "
                "the answer of the training rows with the widest bandwidths, which may be far away "
                "and quite unlike it. Do not rely on it, or fit to rows that cover it."
            )
        return points

    def _paired(
        self, m: int, name: str, values: ArrayLike, *, grid: bool
    ) -> tuple[Floats, tuple[int, ...]]:
        """Pair `values` with m rows, and return them with the shape that the answer must have.

        They come back flat if every row takes them all, and as a column if each row has its own.
        """
        array = checks.finite(name, self._unwrap(name, values))
        flat = array.ndim == 1 and array.size > 0
        if grid and not (flat or array.ndim == 0):
            raise InputError(
                f"For a grid, {name} must be a list of numbers; got shape {array.shape}."
            )
        if grid or array.size == 1 or (m == 1 and flat):
            shape = (m, array.size) if grid else (-1,)
            return array.ravel(), shape
        advice = f" For every {name} at every row, pass grid=True."
        return checks.one_each(name, array, m, advice)[:, None], (m,)


def _levels(name: str, levels: Floats) -> Floats:
    if levels.min() < 0 or levels.max() > 1:
        raise InputError(f"{name} must lie from 0 to 1; got {levels.min():g} to {levels.max():g}.")
    return levels
