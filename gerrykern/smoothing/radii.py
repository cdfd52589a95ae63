"""Nearest-neighbour distances, along each column or across all of them."""

from __future__ import annotations

import copy

import numpy as np
from numpy.typing import ArrayLike

from gerrykern.kernels import can_compile, prefer_compiled, sums
from gerrykern.smoothing import checks
from gerrykern.support.arrays import Floats, Ints
from gerrykern.support.threads import blocks, run, thread_count

_NEIGHBORS_PER_CHUNK = 2**19  # pykdtree returns all k neighbours, though only the last is needed
_ROWS_WORTH_A_THREAD, _ROWS_WORTH_COMPILING = 10_000, 30_000
_NEIGHBORS_WORTH_COMPILING = 10**6
_MOST_FOR_TREE = 127  # columns; pykdtree takes no more, and a tree would gain nothing there


class SortedColumn:
    """A column sorted once, which then gives the radii for any k in one pass."""

    def __init__(self, values: Floats) -> None:
        self.order = np.argsort(values)
        self.ordered = values[self.order]

    def radius(self, k: int) -> Floats:
        """Each row's distance to its k-th nearest other row."""
        out = np.empty(len(self.order))
        loops = sums.loops(is_small=not prefer_compiled(len(out) > _ROWS_WORTH_COMPILING))
        loops.slide_radius(self.ordered, self.order, k, out)
        return out

    def moved(self, places: Ints) -> SortedColumn:
        """The same column, once row i has moved to ``places[i]``."""
        other = copy.copy(self)
        other.order = places[self.order]
        return other


def column_threads(n_rows: int, threads: int) -> int:
    """Threads for a job that makes a few passes over each column."""
    return threads if n_rows >= _ROWS_WORTH_A_THREAD else 1


def knn_radius(X: ArrayLike, k: ArrayLike, *, n_jobs: int | None = None) -> Floats:
    """Distance from each value to its k-th nearest other value in the same column.

    Parameters
    ----------
    X : array or data frame of shape (n, d)
        At least two rows. A flat array is one column. Dates and durations are counted in their
        own unit.
    k : int, or one int for each column
        From 1 to n - 1. Duplicates count as neighbours, at distance 0.
    n_jobs : int, optional
        Threads. By default every usable core, or one inside a joblib or Dask worker.

    Returns
    -------
    array of shape (n, d)
        Each row's distance along each column, in that column's units.

    Raises
    ------
    InputError
        If `X` has text or a missing or infinite value, or `k` is out of range.

    Examples
    --------
    >>> knn_radius([[0.0], [1.0], [1.0], [5.0]], k=1).ravel()
    array([1., 0., 0., 4.])
    """
    data = checks.matrix(X)
    counts = checks.neighbor_counts(k, len(data), data.shape[1], "k")
    threads = column_threads(len(data), thread_count(n_jobs))
    radii = run(lambda d: SortedColumn(data[:, d]).radius(counts[d]), range(len(counts)), threads)
    return np.column_stack(radii)


def joint_radius(rows: Floats, points: Floats, k: int, threads: int) -> Floats:
    """Euclidean distance from each of `points` to its k-th nearest of `rows`."""
    if rows.shape[1] > _MOST_FOR_TREE:
        return _joint_by_pairs(rows, points, k, threads)
    from pykdtree.kdtree import KDTree
    from threadpoolctl import ThreadpoolController

    is_wide = k >= max(min(30 * rows.shape[1], 200), len(rows) / 10_000)  # or pykdtree is quicker
    if is_wide and k * len(points) >= _NEIGHBORS_WORTH_COMPILING and can_compile():
        return _joint_by_rings(rows, points, k, threads)
    tree = KDTree(np.ascontiguousarray(rows))
    openmp = ThreadpoolController().select(user_api="openmp")

    def search(block: slice) -> Floats:
        # OpenMP's threads hang a forked child. Its limit is per thread, so each of ours sets it.
        with openmp.limit(limits=1):
            distances, _ = tree.query(np.ascontiguousarray(points[block]), k=k)
        return distances.reshape(-1, k)[:, -1].copy()

    chunk = max(1, min(_NEIGHBORS_PER_CHUNK // k, 2**28 // k**2))
    return np.concatenate(run(search, blocks(len(points), chunk), threads))


def _joint_by_rings(rows: Floats, points: Floats, k: int, threads: int) -> Floats:
    from scipy.spatial import cKDTree

    # The order of a tree's leaves brings near ones together.
    by_row, by_point = (cKDTree(each, compact_nodes=False).indices for each in (rows, points))
    rows, points = rows[by_row], np.ascontiguousarray(points[by_point])
    size = sums.neighbors.ROWS_PER_BOX
    starts = np.arange(0, len(rows), size)
    boxes = np.stack([end.reduceat(rows, starts) for end in (np.minimum, np.maximum)], axis=1)
    padded = np.pad(rows, ((0, -len(rows) % size), (0, 0)), constant_values=np.inf)
    given = (padded.reshape(len(boxes), size, -1).transpose(0, 2, 1).copy(), boxes.copy())
    found, in_order = np.empty((2, len(points)))
    search = sums.neighbors.kth_distances
    run(lambda b: search(*given, points[b], k, in_order[b]), blocks(len(points), 2048), threads)
    found[by_point] = in_order
    return found


def _joint_by_pairs(rows: Floats, points: Floats, k: int, threads: int) -> Floats:
    from scipy.spatial.distance import cdist

    rows = np.ascontiguousarray(rows)

    def search(block: slice) -> Floats:
        return np.partition(cdist(points[block], rows), k - 1)[:, k - 1].copy()

    chunk = max(1, _NEIGHBORS_PER_CHUNK // len(rows))
    return np.concatenate(run(search, blocks(len(points), chunk), threads))
