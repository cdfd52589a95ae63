"""Arithmetic within groups of rows, where `ids` gives each row's group as a number from 0."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gerrykern.support.arrays import Bools, Ints


def turns(ids: Ints) -> Ints:
    """Each row's place in its group, from 0."""
    order = np.argsort(ids, kind="stable")
    turn = np.empty(len(ids), np.int64)
    turn[order] = np.arange(len(ids)) - ids[order].searchsorted(ids[order])
    return turn


def first_rows(ids: Ints) -> Ints:
    """The first row of each group, for ids in order of appearance."""
    first = np.empty(ids.max(initial=-1) + 1, np.int64)
    first[ids[::-1]] = np.arange(len(ids) - 1, -1, -1)
    return first


def repeated(ids: Ints) -> Bools:
    """Which rows share their id with another."""
    several = np.bincount(ids) > 1
    return several[ids] if several.any() else np.zeros(len(ids), bool)


def varies(ids: Ints, codes: Ints) -> Bools:
    """Which rows differ in `codes` from one chosen row of their group."""
    one = np.empty(ids.max(initial=-1) + 1, codes.dtype)
    one[ids[::-1]] = codes[::-1]
    return codes != one[ids]


def group_max(ids: Ints, values: NDArray[Any]) -> NDArray[np.float64]:
    """The largest value in each group."""
    top = np.full(ids.max(initial=-1) + 1, -np.inf)
    np.maximum.at(top, ids, values.astype(np.float64, copy=False))
    return top


def group_min(ids: Ints, values: NDArray[Any]) -> NDArray[np.float64]:
    """The smallest value in each group."""
    return -group_max(ids, -values)
