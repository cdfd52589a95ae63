"""How the estimator takes in rows and values, and holds later ones to what it was fitted to."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted, validate_data

from gerrykern.smoothing import checks
from gerrykern.smoothing.categories import Categories, find_categories, numbered
from gerrykern.support.arrays import Bools, Floats
from gerrykern.support.errors import InputError, listing
from gerrykern.support.text import count
from gerrykern.support.warning import warn_caller


class TakesRows(BaseEstimator):
    """An estimator of numbers, dates, durations and categories, which it turns into numbers."""

    _categories: dict[int, Categories]

    def _training_rows(
        self, X: ArrayLike, y: ArrayLike, *, keeps_numbers: bool
    ) -> tuple[Floats, Floats]:
        """Turn `X` and `y` into numbers. With `keeps_numbers`, numeric categories stay numbers."""
        found = find_categories(X)
        self._categories = {
            c: each for c, each in found.items() if not (keeps_numbers and each.are_numbers)
        }
        if as_numbers := [each.title for c, each in found.items() if c not in self._categories]:
            warn_caller(
                f"The categories in {listing(as_numbers)} are taken as numbers, because they are "
                "numbers and scale was given. To take them as categories, give category_weight "
                "too, or leave scale out. To keep them as numbers, give the column that type."
            )
        X, x_units = checks.unwrap("X", numbered(X, self._categories))
        y, y_units = checks.unwrap("y", y)
        self._units = {"X": x_units, "y": y_units, "q": {}, "quantile": {}}
        return self._validate(X, y, ensure_min_samples=2, y_numeric=True)

    def _unwrap(self, name: str, values: ArrayLike) -> Any:
        return checks.unwrap(name, values, self._units.get(name))[0]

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
            and not self._categories
            and X.dtype == np.float64
            and X.size > 0
            and X.shape[1:] == (self.n_features_in_,)
            and not hasattr(self, "feature_names_in_")
        ):
            return checks.finite("X", X)
        if not self._categories:
            return self._validate(self._unwrap("X", X), reset=False)
        try:  # the columns' names and number, before any is looked up by its place
            validate_data(self, X, reset=False, skip_check_array=True)
        except ValueError as error:
            raise InputError(str(error)) from None
        points = checks.finite("X", self._unwrap("X", numbered(X, self._categories)))
        if not len(points):
            raise InputError("X is empty. Give at least one row.")
        return points

    def _warn_of_far_rows(
        self, points: Floats, beyond: dict[int, Bools], how: str, then: str
    ) -> None:
        """Warn of queries far from the training rows. `beyond` marks them, column by column."""
        far = np.any(list(beyond.values()), axis=0)
        c = min(beyond)
        row = beyond[c].argmax()
        title = getattr(self, "feature_names_in_", range(self.n_features_in_))[c]
        warn_caller(
            f"X has {count(int(far.sum()), 'row')} of {len(far):,} beyond the reach of the "
            f"training rows: row {row} has {points[row, c]:g} in column {title!r}, {how} from the "
            f"nearest value there. {then} Do not rely on it, or fit to rows that cover it."
        )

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
