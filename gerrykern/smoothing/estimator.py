"""The kernel estimator as a scikit-learn regressor."""

from __future__ import annotations

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import RegressorMixin
from sklearn.utils.validation import check_is_fitted

from gerrykern.smoothing import checks
from gerrykern.smoothing.choosing.automatic import fit
from gerrykern.smoothing.choosing.objective import Given
from gerrykern.smoothing.criteria import check_criterion
from gerrykern.smoothing.density import choose_widths, density
from gerrykern.smoothing.inputs import TakesRows
from gerrykern.smoothing.left_out import LeftOutRows, interval
from gerrykern.smoothing.reach import FAR
from gerrykern.smoothing.sample import MIN_RADIUS, Sample
from gerrykern.smoothing.smoother import Smoother
from gerrykern.smoothing.summing.fast import METHODS
from gerrykern.smoothing.trend import TRENDS, Trend
from gerrykern.support.arrays import Bools, Floats
from gerrykern.support.errors import InputError, check_choice, check_number
from gerrykern.support.former import loads_former_pickles
from gerrykern.support.threads import thread_count


@loads_former_pickles
class ConditionalCDF(RegressorMixin, TakesRows):
    """Gaussian kernel estimate of a response's mean and distribution, given any columns.

    It is a scikit-learn regressor for numbers and categories, and knows nothing of elections. After
    :meth:`fit`, :meth:`predict` gives the mean, :meth:`interval` a calibrated range, and
    :meth:`cdf`, :meth:`quantile` and :meth:`pdf` the whole distribution. :meth:`effective_n` and
    :meth:`weights` give the evidence behind each answer.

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
        What the automatic choice minimises; see :func:`cv_score`. "auto" takes "crps", which
        judges the whole distribution. For over 700 rows of up to four columns it first tries a
        quicker one that looks only at the mean: "kl_aicc" for shares in [0, 1], or else "aicc". It
        keeps that only if the CRPS is about as good, and no column that it ignores sets the spread.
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
    trend : {None, "auto", "linear"}, default=None
        "linear" fits a straight line by ridge regression, smooths its residuals, and adds it back.
        That removes the bias at the edge of a slope, and narrows the intervals. "auto" fits both
        ways, and keeps the line only if it lowers the CRPS of the rows left out. Residuals are no
        shares, so "l2" and "aicc" stand in for "kl" and "kl_aicc".

        .. versionadded:: 0.3.0
    category_weight : float, one float for each column of categories, or "auto", default="auto"
        How much a row counts for a query of another category: from 0, which keeps the categories
        apart, to 1, which ignores the column. Between ordered categories it applies for each step.

        .. versionadded:: 0.3.0

    Attributes
    ----------
    n_neighbors_ : int, array of shape (d,), or None
        The k in use. It is an array if `n_neighbors` was one, and None for a fixed bandwidth.
    scale_ : array of shape (d,)
        The scale in use for each column. It is 1, and has no effect, for a column of categories.
    category_weight_ : array of shape (columns of categories,)
        The weight in use for each of those columns.
    min_radius_ : array of shape (d,)
        The least radius in use for each column. Passing it, `n_neighbors_`, `scale_`,
        `category_weight_` and `trend_` to a new estimator makes the same model again. For a fixed
        bandwidth, leave `n_neighbors` out.
    trend_ : "linear" or None
        Whether the model has a line.
    bounds_ : (float, float)
        No mean or quantile lies outside these. Without a line, they are the least and the greatest
        response. With one, they are the first range that holds every response, of [0, 1], [-1, 1],
        [0, 100], [-100, 100], and all numbers of one sign. The least or the greatest response takes
        the place of an end if it is tied, or if the line would carry over five rows beyond it.
    residuals_ : array of shape (n,)
        What the kernel smooths: each training response, less any line.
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

    A column holds categories if it has pandas' `category` type, ordered or not, or polars'
    `Categorical`, which has no order, or `Enum`, which has one. Queries are matched by label. If
    `scale` is given and `category_weight` is not, categories that are numbers are taken as numbers,
    with a warning.

    With one or two columns of numbers, the time of an answer is about linear in the training rows
    plus the queries. With more columns, or with categories, it is quadratic: it grows with the rows
    times the queries. The time of `fit` is about linear in the rows, unless `method` is "exact" or
    "tree".

    Only a trend extrapolates. There is a warning of a query that is over 3 bandwidths from the
    nearest training value in some column, except under the "generalized" bandwidth, which widens to
    reach the nearest rows. With a trend, there is also one a standard deviation beyond the rows.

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

    _trend: Trend | None
    #: If some training rows had a weight of 0: which rows were kept, and the others' X.
    _dropped: tuple[Bools, Floats] | None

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
        trend: str | None = None,
        category_weight: ArrayLike = "auto",
    ) -> None:
        self.n_neighbors = n_neighbors
        self.scale = scale
        self.bandwidth = bandwidth
        self.criterion = criterion
        self.min_radius = min_radius
        self.method = method
        self.n_jobs = n_jobs
        self.trend = trend
        self.category_weight = category_weight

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
            At least two training rows, of numbers, dates, durations or categories.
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
            election or subject are more alike than new rows will be. With it or without, rows that
            look copied, as by a bootstrap, are left out together.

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
        keeps_numbers = not checks.is_auto(self.scale) and checks.is_auto(self.category_weight)
        X, y = self._training_rows(X, y, keeps_numbers=keeps_numbers)
        rows = checks.scored_rows(X, y, cv_weight, sample_weight, groups)
        steps = {c: each.steps for c, each in self._categories.items()}
        sample = Sample(
            rows.X, rows.y, self.bandwidth, self.min_radius, rows.mass, rows.groups, steps
        )
        criterion = "auto"
        if not checks.is_auto(self.criterion):
            criterion = check_criterion(self.criterion, sample.y)
        trend = (
            None if self.trend is None else check_choice("trend, if not None,", self.trend, TRENDS)
        )
        given = self._given(sample, list(steps))

        choice, self._trend = fit(sample, rows.cv_weight, criterion, trend, given)
        setting, min_radius, self.criterion_ = choice
        self.bounds_, self.trend_ = (sample.low, float(sample.y.max())), None
        self.residuals_ = np.array(y, np.float64)
        if self._trend is not None:
            self.bounds_, self.trend_ = self._trend.bounds, "linear"
            self.residuals_ -= self._trend(X)
            sample = sample.with_responses(self._trend.residuals)
        self._smoother = Smoother(sample.with_min_radius(min_radius), setting, given.threads)
        is_kept = np.zeros(len(X), bool)
        is_kept[rows.kept] = True
        self._dropped = None if is_kept.all() else (is_kept, X[~is_kept])

        counts = setting.n_neighbors
        self.n_neighbors_: Any = np.array(counts) if np.ndim(self.n_neighbors) else counts[0]
        if self.bandwidth == "fixed":
            self.n_neighbors_ = None
        self.scale_ = np.array(setting.scale)
        self.category_weight_ = np.where(
            np.isin(list(steps), sample.categorical), self.scale_[list(steps)], 1.0
        )
        self.scale_[list(steps)] = 1.0
        self.min_radius_ = np.full(sample.d, min_radius)

    def _given(self, sample: Sample, of_categories: list[int]) -> Given:
        """The options that the caller has settled, checked. `of_categories` are columns of X."""
        method, threads = self._options()
        k = scale = None
        if not checks.is_auto(self.n_neighbors):
            k = checks.neighbor_counts(self.n_neighbors, sample.n, sample.d)
        if self.bandwidth == "fixed":
            k = (1,) * sample.d
        if not checks.is_auto(self.scale):
            scale = checks.scales(self.scale, sample.d)
        weights: tuple[float, ...] | None = None if len(sample.categorical) else ()
        if not checks.is_auto(self.category_weight):
            every = checks.category_weights(self.category_weight, len(of_categories))
            weights = tuple(every[np.isin(of_categories, sample.categorical)].tolist())
        return Given(k, scale, method, threads, weights)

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
        points = self._reached_points(X)
        if quantile is None:
            return self._mean(points)
        levels = self._paired(len(points), "quantile", quantile, grid=True)[0]
        found = self._quantiles(points, "quantile", levels)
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
        points = self._reached_points(X)
        values, shape = self._paired(len(points), "y", y, grid=grid)
        if self._trend is not None:
            values = self._trend.cuts(points, values)
        if values.shape[-1] > 1:
            return self._smoother.cdf_grid(points, values, *self._options()).reshape(shape)
        each = values.ravel()  # one for all rows, or one for each
        return self._smoother.cdf(points, each, *self._options()).reshape(shape)

    def quantile(self, X: ArrayLike, q: ArrayLike, *, grid: bool = False) -> Floats:
        """The least response whose :meth:`cdf` reaches `q`, at each row of `X`.

        The range between two of these tends to cover less than their levels say. For a range that
        is calibrated, use :meth:`interval`.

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
        points = self._reached_points(X)
        levels, shape = self._paired(len(points), "q", q, grid=grid)
        return self._quantiles(points, "q", levels).reshape(shape)

    def interval(self, X: ArrayLike, coverage: float = 0.9) -> Floats:
        """A range that holds a new response with the chance `coverage`, at each row of `X`.

        Its ends are quantiles. Their levels are moved outwards or inwards until that share of the
        training rows lies between them, when each is left out with its group. They lie further out
        where :meth:`effective_n` is small. The chance is an average over rows like the training
        rows, and is higher if many responses are tied. It warns if there are too few rows or groups
        for so high a coverage.

        The first call scores up to 10,000 training rows, in time linear in all the rows. After
        that, it takes about three times as long as :meth:`quantile`.

        .. versionadded:: 0.3.0

        Parameters
        ----------
        X : array or data frame of shape (m, d)
            The rows to predict at.
        coverage : float, default=0.9
            A number between 0 and 1.

        Returns
        -------
        array of shape (m, 2)
            The lower and the upper end, both of which are inside.

        Examples
        --------
        >>> X = np.random.default_rng(0).uniform(size=(500, 2))
        >>> ConditionalCDF().fit(X[:, :1], X.sum(axis=1)).interval([[0.5]], 0.8).round(1)
        array([[0.7, 1.4]])
        """
        coverage = check_number("coverage", coverage, 0, 1, strict=True)
        points = self._reached_points(X)
        found = interval(self._smoother, self._trend, points, coverage, *self._options())
        return self._on_trend(points, found)

    def pdf(self, X: ArrayLike, y: ArrayLike, *, grid: bool = False) -> Floats:
        """The density of the response at `y`, at each row of `X`.

        Each training response is spread into a Gaussian, which takes no notice of any bounds. The
        first call chooses the Gaussians' widths by the likelihood of up to 2,000 rows left out, in
        time linear in all the rows. Unless `bandwidth` is "fixed", they may be wider where
        responses are sparse. For a response with few values, use :meth:`cdf`.

        The response counts as a column. So with more than one other column the time is quadratic:
        it grows with the training rows times the answers.

        .. versionadded:: 0.3.0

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

        Examples
        --------
        >>> X = np.random.default_rng(0).uniform(size=(2000, 2))
        >>> ConditionalCDF().fit(X[:, :1], X.sum(axis=1)).pdf([[0.5]], [0, 1, 2]).round()
        array([0., 1., 0.])
        """
        points = self._reached_points(X)
        values, shape = self._paired(len(points), "y", y, grid=grid)
        smoother, (method, threads) = self._smoother, self._options()
        widths = smoother.remember(("widths", method), lambda: choose_widths(self._left_out()))
        line = np.zeros(len(points)) if self._trend is None else self._trend(points)
        pairs = smoother.pairs(points, None, threads, effort=values.shape[-1])
        return density(smoother, pairs, values - line[:, None], widths, method).reshape(shape)

    def weights(self, X: ArrayLike) -> Floats:
        """Each training row's share in the answer at each row of `X`.

        Any summary, standard error or draw can be made from these. Without a trend,
        ``weights(X) @ y`` is ``predict(X)``. With one, they belong to `residuals_`, to which the
        line is added. Time and memory are quadratic, as the shape is.

        .. versionadded:: 0.3.0

        Parameters
        ----------
        X : array or data frame of shape (m, d)
            The rows to predict at.

        Returns
        -------
        array of shape (m, n)
            The training rows are in the order that :meth:`fit` got. Each line sums to 1.

        Examples
        --------
        >>> model = ConditionalCDF(scale=1, bandwidth="fixed").fit([[0], [1], [3]], [5, 6, 7])
        >>> model.weights([[0]]).round(2)
        array([[0.62, 0.37, 0.01]])
        """
        points = self._reached_points(X)
        found = self._smoother.weights(points, self._options()[1])
        if self._dropped is None:
            return found
        is_kept = self._dropped[0]
        of_all = np.zeros((len(points), len(is_kept)))
        of_all[:, is_kept] = found
        return of_all

    def predict_left_out(self) -> Floats:
        """Each training row's mean, predicted without that row, its group and its copies.

        Any line is fitted again without them. The bandwidths, and the line's penalty and weights,
        stay those of all the rows. The time is that of :meth:`predict` at every row: about linear
        with one or two columns of numbers, and otherwise quadratic.

        .. versionadded:: 0.3.0

        Returns
        -------
        array of shape (n,)
            The rows are in the order that :meth:`fit` got.

        Examples
        --------
        >>> model = ConditionalCDF(scale=1, bandwidth="fixed").fit([[0], [1], [2]], [5, 9, 7])
        >>> model.predict_left_out().round(1)
        array([8.6, 6. , 8.3])
        """
        check_is_fitted(self, "_smoother")
        found = self._left_out().means()
        if self._dropped is None:
            return found
        is_kept, others = self._dropped
        of_all = np.empty(len(is_kept))
        of_all[is_kept], of_all[~is_kept] = found, self._mean(others)
        return of_all

    def _options(self) -> tuple[str, int]:
        return check_choice("method", self.method, METHODS), thread_count(self.n_jobs)

    def _reached_points(self, X: ArrayLike) -> Floats:
        """The rows of `X`, after a warning of any that the training rows do not reach."""
        points = self._points(X)
        if beyond := self._smoother.beyond_reach(points):
            then = (
                "Such a row gets the answer of the training rows with the widest bandwidths, which "
                "may be far away and quite unlike it."
            )
            self._warn_of_far_rows(points, beyond, f"over {FAR:g} bandwidths", then)
        elif self._trend is not None and (beyond := self._trend.beyond(points)):
            then = "The trend is carried on to such a row, but nothing shows that it holds there."
            self._warn_of_far_rows(points, beyond, "over a standard deviation", then)
        return points

    def _left_out(self) -> LeftOutRows:
        return LeftOutRows(self._smoother, self._trend, *self._options())

    def _on_trend(self, points: Floats, residuals: Floats) -> Floats:
        """Turn predicted `residuals` (m, values) into responses, by adding any trend."""
        if self._trend is None:
            return residuals
        return (self._trend(points)[:, None] + residuals).clip(*self._trend.bounds)

    def _mean(self, points: Floats) -> Floats:
        return self._on_trend(points, self._smoother.mean(points, *self._options())[:, None])[:, 0]

    def _quantiles(self, points: Floats, name: str, levels: Floats) -> Floats:
        if levels.min() < 0 or levels.max() > 1:
            raise InputError(
                f"{name} must lie from 0 to 1; got {levels.min():g} to {levels.max():g}."
            )
        return self._on_trend(points, self._smoother.quantile(points, levels, *self._options()))
