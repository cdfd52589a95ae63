"""Turn callers' arguments into clean arrays, or say what is wrong with them."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gerrykern.smoothing.times import Units, as_numbers
from gerrykern.support.arrays import Floats
from gerrykern.support.errors import InputError, check_number

_LIGHTEST = 1e-30  # beside the heaviest row, so that products of weights cannot underflow


def is_auto(value: object) -> bool:
    """Whether an option that may be an array is left to the search."""
    return isinstance(value, str) and value == "auto"


def plain(name: str, values: Any, units: Units | None = None) -> tuple[Any, Units]:
    """`values` without a mask, and with any times as numbers; see `as_numbers`."""
    if isinstance(values, np.ma.MaskedArray):
        if (hidden := np.ma.getmaskarray(values)).any():
            raise InputError(
                f"{name} has a masked value{_first(hidden)}. Remove such rows, or fill them in."
            )
        values = values.data
    return as_numbers(name, values, units)


def _first(marked: Any) -> str:
    place = np.unravel_index(np.argmax(marked), marked.shape)
    return "".join(f" {a} {i}" for a, i in zip(("at row", "column"), place, strict=False))


def finite(name: str, values: ArrayLike) -> Floats:
    """Real, finite numbers of any shape."""
    values = plain(name, values)[0]
    try:
        if np.iscomplexobj(np.asarray(values)):
            raise TypeError("complex values have no order")
        array = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must hold real numbers only: {error}.") from None
    if not (good := np.isfinite(array)).all():
        what = "NaN" if np.isnan(array[~good][0]) else "an infinite value"
        raise InputError(f"{name} has {what}{_first(~good)}. Remove or fill in such values first.")
    return array


def matrix(X: ArrayLike) -> Floats:
    """At least two rows of shape (n, d). A flat array is one column."""
    array = finite("X", X)
    if array.ndim not in (1, 2):
        raise InputError(f"X must have shape (rows, columns); got shape {array.shape}.")
    if array.size == 0:
        raise InputError(f"X is empty (shape {array.shape}). Give at least 2 rows of 1 column.")
    if len(array) < 2:
        raise InputError("X has 1 sample, which has no neighbour. Give at least 2 rows.")
    return array.reshape(len(array), -1)


def vector(name: str, values: ArrayLike, n: int) -> Floats:
    """One value for each of n rows, in an array of its own."""
    return one_each(name, finite(name, values), n)


def one_each(name: str, array: Floats, n: int, advice: str = "") -> Floats:
    """As `vector`, for numbers that are known to be finite."""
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


def row_weights(
    sample_weight: ArrayLike | None, cv_weight: ArrayLike | None, n: int
) -> tuple[Any, Floats | None, Floats]:
    """An index of the rows that count; their mass, unless all are alike; their `cv_weights`."""
    weights = cv_weights(cv_weight, n)
    if sample_weight is None:
        return slice(None), None, weights
    if np.ndim(sample_weight := finite("sample_weight", sample_weight)) == 0:
        sample_weight = np.full(n, sample_weight)
    mass = _up_to_one("sample_weight", sample_weight, n)
    if len(kept := np.flatnonzero(mass)) < 2:
        raise InputError("sample_weight leaves 1 sample, which has no neighbour. Weigh 2 or more.")
    mass = np.maximum(mass[kept], _LIGHTEST)
    if not (weights := weights[kept] * mass).any():
        raise InputError("cv_weight is 0 wherever sample_weight is not. Give some row both.")
    return kept, None if mass.min() == 1 else mass, cv_weights(weights, len(kept))


def _per_column(name: str, values: ArrayLike, d: int) -> Floats:
    array = finite(name, values)
    if array.shape not in ((), (1,), (d,)):
        raise InputError(
            f"{name} must be one number, or one for each of the {d} columns; got {values!r}."
        )
    return np.broadcast_to(array, d)


def neighbor_counts(k: ArrayLike, n: int, d: int, name: str = "n_neighbors") -> tuple[int, ...]:
    """One k for each of d columns."""
    counts = _per_column(name, k, d)
    if np.asarray(k).dtype == bool or ((counts < 1) | (counts >= n) | (counts % 1 != 0)).any():
        raise InputError(
            f"{name} must be a whole number from 1 to {n - 1:,} "
            f"(one less than the {n:,} rows); got {k!s}."
        )
    return tuple(int(count) for count in counts)


def needed_counts(k: ArrayLike | None, n: int, d: int, bandwidth: str) -> tuple[int, ...]:
    """As `neighbor_counts`, for a k that only a fixed bandwidth may leave out."""
    if k is None and bandwidth != "fixed":
        raise InputError(f"The {bandwidth} bandwidth needs n_neighbors, from 1 to {n - 1:,}.")
    return neighbor_counts(1 if k is None else k, n, d)


def scales(scale: ArrayLike, d: int) -> tuple[float, ...]:
    """One positive scale for each of d columns."""
    array = _per_column("scale", scale, d)
    if (array <= 0).any():
        raise InputError(f"scale must be above 0; got {scale!s}.")
    return tuple(array.tolist())


def least_radii(min_radius: ArrayLike, d: int, separable: bool) -> float | Floats:
    """One floor, or one for each of d columns where they differ."""
    if not isinstance(min_radius, list | tuple | np.ndarray):
        return check_number("min_radius", min_radius)
    floors = [check_number("min_radius", each) for each in _per_column("min_radius", min_radius, d)]
    if len(set(floors)) == 1:
        return floors[0]
    if not separable:
        raise InputError(f"A radius across all columns takes one min_radius; got {min_radius!s}.")
    return np.array(floors)
