"""Turn callers' arguments into clean arrays, or say what is wrong with them."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gerrykern.smoothing.times import Units, as_numbers
from gerrykern.support.arrays import Floats, Ints
from gerrykern.support.errors import InputError, check_number, shortened

_LIGHTEST = 1e-30  # beside the heaviest row, so that products of weights cannot underflow


def is_auto(value: object) -> bool:
    """Whether an option that may be an array is left to the search."""
    return isinstance(value, str) and value == "auto"


def unwrap(name: str, values: Any, units: Units | None = None) -> tuple[Any, Units]:
    """Take any mask off `values`, and turn any times into numbers, as `as_numbers` does."""
    if isinstance(values, np.ma.MaskedArray):
        hidden = np.ma.getmaskarray(values)
        if hidden.any():
            place = _first_place(hidden)
            raise InputError(
                f"{name} has a masked value{place}. Remove such rows, or fill them in."
            )
        values = values.data
    return as_numbers(name, values, units)


def _first_place(marked: Any) -> str:
    place = np.unravel_index(np.argmax(marked), marked.shape)
    return "".join(f" {a} {i}" for a, i in zip(("at row", "column"), place, strict=False))


def refuse_text_or_na(name: str, values: Any) -> None:
    """Name the first column of `values` that holds pandas' NA, or text which is no number."""
    try:
        cells = np.asarray(values, dtype=object)
    except (TypeError, ValueError):
        return
    if cells.ndim not in (1, 2) or not cells.size:
        return
    n_columns = cells.shape[1] if cells.ndim == 2 else 1
    titles = list(getattr(values, "columns", range(n_columns)))
    for title, column in zip(titles, cells.reshape(len(cells), -1).T, strict=False):
        place = f"Column {title!r} of {name}" if cells.ndim == 2 else name
        for row, cell in enumerate(column):
            if type(cell).__name__ == "NAType":  # by name, so as not to load pandas
                raise InputError(
                    f"{place} has a missing value at row {row}. Remove such rows, or fill them in."
                ) from None
            if isinstance(cell, str | bytes) and not _is_number(cell):
                raise InputError(
                    f"{place} holds text, such as {shortened(cell)!r} at row {row}, and must hold "
                    "real numbers. ConditionalCDF.fit also takes categories in a data frame's X, "
                    "after astype('category') in pandas or cast(Categorical) in polars. Elsewhere, "
                    "give their ranks, or a column of 0 and 1 for each, as pandas.get_dummies does."
                ) from None


def _is_number(text: str | bytes) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True


def finite(name: str, values: ArrayLike) -> Floats:
    """Check that `values` are real, finite numbers, and return them as an array."""
    values = unwrap(name, values)[0]
    try:
        if np.iscomplexobj(np.asarray(values)):
            raise TypeError("complex values have no order")
        array = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        refuse_text_or_na(name, values)
        raise InputError(f"{name} must hold real numbers only: {error}.") from None
    good = np.isfinite(array)
    if not good.all():
        what = "NaN" if np.isnan(array[~good][0]) else "an infinite value"
        raise InputError(
            f"{name} has {what}{_first_place(~good)}. Remove or fill in such values first."
        )
    return array


def matrix(X: ArrayLike) -> Floats:
    """Check that `X` has two rows or more, and shape it as (n, d). A flat array is one column."""
    array = finite("X", X)
    if array.ndim not in (1, 2):
        raise InputError(f"X must have shape (rows, columns); got shape {array.shape}.")
    if array.size == 0:
        raise InputError(f"X is empty (shape {array.shape}). Give at least 2 rows of 1 column.")
    if len(array) < 2:
        raise InputError("X has 1 sample, which has no neighbour. Give at least 2 rows.")
    return array.reshape(len(array), -1)


def vector(name: str, values: ArrayLike, n: int) -> Floats:
    """Check that there is one finite number for each of n rows, and return a copy."""
    return one_each(name, finite(name, values), n)


def one_each(name: str, array: Any, n: int, advice: str = "") -> Any:
    """Check that an array has one value for each of n rows, and return a flat copy."""
    if array.shape not in ((n,), (n, 1)):
        raise InputError(
            f"{name} must have one value for each of the {n:,} rows of X; "
            f"got shape {array.shape}.{advice}"
        )
    return array.flatten()


def cv_weights(values: ArrayLike | None, n: int) -> Floats:
    """Non-negative weights that sum to 1."""
    if values is None:
        return np.full(n, 1 / n)
    weights = _up_to_one("cv_weight", values, n)
    return weights / weights.sum()


def _up_to_one(name: str, values: ArrayLike, n: int) -> Floats:
    weights = vector(name, values, n)
    if weights.min() < 0 or weights.max() == 0:
        raise InputError(f"{name} must have no negative weight, and not every weight zero.")
    return weights / weights.max()


def _rows_with_mass(sample_weight: ArrayLike, n: int) -> tuple[Ints, Floats]:
    """Return the rows of positive weight, and their weights as shares of the largest."""
    sample_weight = finite("sample_weight", sample_weight)
    if sample_weight.ndim == 0:
        sample_weight = np.full(n, sample_weight)
    mass = _up_to_one("sample_weight", sample_weight, n)
    kept = np.flatnonzero(mass)
    if len(kept) < 2:
        raise InputError("sample_weight leaves 1 sample, which has no neighbour. Weigh 2 or more.")
    return kept, np.maximum(mass[kept], _LIGHTEST)


def group_numbers(groups: ArrayLike | None, n: int, kept: Any) -> Ints | None:
    """The `kept` rows' groups, numbered from 0 in order of appearance."""
    if groups is None:
        return None
    labels = one_each("groups", np.asarray(groups, dtype=object), n)
    numbers: dict[Any, int] = {}
    try:
        found = np.array([numbers.setdefault(label, len(numbers)) for label in labels])
    except TypeError as error:
        raise InputError(f"groups must hold names or numbers: {error}.") from None
    for label, number in numbers.items():
        if _is_missing(label):
            raise InputError(
                f"groups has a missing value at row {np.argmax(found == number)}. Give every row "
                "a group; a row that stands alone needs a name of its own."
            )
    found = found[kept]
    if len(np.unique(found)) < 2:
        raise InputError(
            "groups names just one group, so no row has another to be predicted from. Give at "
            "least 2 groups, or leave groups out."
        )
    return found


def _is_missing(label: Any) -> bool:
    try:
        return label is None or bool(label != label)
    except TypeError:  # pandas' NA
        return True


class ScoredRows(NamedTuple):
    """The rows of positive weight. Their `mass` is None if they all weigh the same."""

    X: Floats
    y: Floats
    mass: Floats | None
    cv_weight: Floats
    groups: Ints | None
    kept: Any  # an index of them among all the rows


def scored_rows(
    X: ArrayLike,
    y: ArrayLike,
    cv_weight: ArrayLike | None,
    sample_weight: ArrayLike | None,
    groups: ArrayLike | None,
) -> ScoredRows:
    """Check all the arguments that have a value for each row."""
    data = matrix(X)
    response = vector("y", y, len(data))
    n, weights = len(data), cv_weights(cv_weight, len(data))
    kept: Any = slice(None)
    mass = None
    if sample_weight is not None:
        kept, mass = _rows_with_mass(sample_weight, n)
        if not (weights := weights[kept] * mass).any():
            raise InputError("cv_weight is 0 wherever sample_weight is not. Give some row both.")
        mass, weights = None if mass.min() == 1 else mass, cv_weights(weights, len(kept))
    numbers = group_numbers(groups, n, kept)
    return ScoredRows(data[kept], response[kept], mass, weights, numbers, kept)


def _per_column(name: str, values: ArrayLike, d: int) -> Floats:
    array = finite(name, values)
    if array.shape not in ((), (1,), (d,)):
        raise InputError(
            f"{name} must be one number, or one for each of the {d} columns; got {values!r}."
        )
    return np.broadcast_to(array, d)


def neighbor_counts(k: ArrayLike, n: int, d: int, name: str = "n_neighbors") -> tuple[int, ...]:
    """Check k, and return one value of it for each of d columns."""
    counts = _per_column(name, k, d)
    if np.asarray(k).dtype == bool or ((counts < 1) | (counts >= n) | (counts % 1 != 0)).any():
        raise InputError(
            f"{name} must be a whole number from 1 to {n - 1:,} "
            f"(one less than the {n:,} rows); got {k!s}."
        )
    return tuple(int(count) for count in counts)


def needed_counts(k: ArrayLike | None, n: int, d: int, bandwidth: str) -> tuple[int, ...]:
    """Check k as `neighbor_counts` does. It may be None only if the bandwidth is fixed."""
    if k is None and bandwidth != "fixed":
        raise InputError(f"The {bandwidth} bandwidth needs n_neighbors, from 1 to {n - 1:,}.")
    return neighbor_counts(1 if k is None else k, n, d)


def scales(scale: ArrayLike, d: int) -> tuple[float, ...]:
    """One positive scale for each of d columns."""
    array = _per_column("scale", scale, d)
    if (array <= 0).any():
        raise InputError(f"scale must be above 0; got {scale!s}.")
    return tuple(array.tolist())


def category_weights(values: ArrayLike, n_columns: int) -> Floats:
    """One weight from 0 to 1 for each column of categories."""
    array = finite("category_weight", values)
    if array.shape not in ((), (n_columns,)) or ((array < 0) | (array > 1)).any():
        raise InputError(
            "category_weight must be 'auto', a number from 0 to 1, or one for each column of "
            f"categories, of which X has {n_columns}; got {values!r}."
        )
    return np.broadcast_to(array, n_columns)


def least_radii(min_radius: ArrayLike, d: int, separable: bool) -> float | Floats:
    """Check `min_radius`. Return one number, or one for each of d columns if they differ."""
    if not isinstance(min_radius, list | tuple | np.ndarray):
        return check_number("min_radius", min_radius)
    floors = [check_number("min_radius", each) for each in _per_column("min_radius", min_radius, d)]
    if len(set(floors)) == 1:
        return floors[0]
    if not separable:
        raise InputError(f"A radius across all columns takes one min_radius; got {min_radius!s}.")
    return np.array(floors)
