"""Turn callers' arguments into clean arrays, or say what is wrong with them."""

import numpy as np
from numpy.typing import ArrayLike

from gerrykern.support.arrays import Floats
from gerrykern.support.errors import InputError


def is_auto(value: object) -> bool:
    """Whether an option that may be an array is left to the search."""
    return isinstance(value, str) and value == "auto"


def finite(name: str, values: ArrayLike) -> Floats:
    """Real, finite numbers of any shape."""
    try:
        if np.iscomplexobj(values):
            raise TypeError("complex values have no order")
        array = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must hold real numbers only: {error}.") from None
    if not (good := np.isfinite(array)).all():
        place = np.unravel_index(np.argmin(good), array.shape)
        where = "".join(f" {a} {i}" for a, i in zip(("at row", "column"), place, strict=False))
        what = "NaN" if np.isnan(array[place]) else "an infinite value"
        raise InputError(f"{name} has {what}{where}. Remove or fill in such values first.")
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
    array = finite(name, values)
    if array.shape not in ((n,), (n, 1)):
        raise InputError(
            f"{name} must have one value for each of the {n:,} rows of X; got shape {array.shape}."
        )
    return array.flatten()


def cv_weights(values: ArrayLike | None, n: int) -> Floats:
    """Non-negative weights that sum to 1."""
    if values is None:
        return np.full(n, 1 / n)
    weights = vector("cv_weight", values, n)
    if weights.min() < 0 or weights.max() == 0:
        raise InputError("cv_weight must have no negative value and at least one positive one.")
    weights /= weights.max()
    return weights / weights.sum()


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
