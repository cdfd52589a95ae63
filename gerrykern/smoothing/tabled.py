"""A smoother's summaries by way of a table, which `kernels/sums/cells.py` describes.

A cell is made when a query first falls in it, and costs about as much as a dozen exact queries.
"""

import copy
import threading
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander
from numpy.typing import NDArray

from gerrykern.kernels.sums import cells, layout
from gerrykern.smoothing.smoother import Smoother, Summary
from gerrykern.support.arrays import Floats, Ints

_MOST_BYTES = 48 * 2**20
# A cell is used only if its last two coefficients are within this share of the total weight, and
# that total is well clear of the least weight that the kernels hold. Far from all rows neither is.
_TOLERANCE, _LEAST_TOTAL = 1e-9, 2.0 ** -(layout.MAX_COST / 2)
_PARTS = 64
_NODES = chebpts1(cells.TERMS)
_TO_COEFFICIENTS = np.linalg.inv(chebvander(_NODES, cells.TERMS - 1)).T
_AT_PARTS = chebvander((np.arange(_PARTS) + 0.5) * 2 / _PARTS - 1, cells.TERMS - 1).T


class _Kept(NamedTuple):
    """The cells so far, as `read_cells` takes them. A slot is never written twice."""

    keys: Floats
    slots: Ints
    table: Floats
    guesses: NDArray[np.int32]


def _in_buckets(values: Floats) -> cells.Responses:
    half = cells.BUCKETS // 2
    # A power of two, so that no rounding can put a value in the wrong bucket.
    per_unit = float(np.ldexp(half, -np.frexp(np.quantile(abs(values), 0.99))[1]))
    edges = np.r_[-np.inf, np.arange(1 - half, half) / per_unit, np.inf]
    return values, np.array([each.searchsorted(edges) for each in values]), per_unit


class Tabled:
    """`Smoother.summarise` at fixed `levels`, within about 1e-10, for a sample of two columns."""

    def __init__(self, smoother: Smoother, levels: Floats) -> None:
        self._smoother, self._levels = copy.copy(smoother), levels
        self._smoother.sample = smoother.sample.in_job(is_small=False)
        values, orders = smoother.in_order
        self._responses = _in_buckets(values)
        sources = smoother.sources[[layout.COST, *range(layout.CENTRE, layout.CENTRE + 4)]]
        n = sources.shape[1]
        runs = np.zeros((len(values), 5, n + -n % cells.RUN))
        runs[:, 0] = layout.IGNORED
        runs[..., :n] = [sources, *(sources[:, order] for order in orders)]
        self._runs = runs.reshape(len(runs), 5, -1, cells.RUN).transpose(0, 2, 1, 3).copy()
        # A cell is as wide as the narrowest bandwidth.
        self._per_unit = max(float(sources[2].max()) / layout.SLOPE_PER_BANDWIDTH, 1e-6)
        self._shape = (len(runs), self._runs.shape[1] + 2, cells.TERMS)
        self._room = max(_MOST_BYTES // (8 * int(np.prod(self._shape))), 1)
        self._kept, self._lacked, self._lock = self._nothing(), 0, threading.Lock()

    def _nothing(self) -> _Kept:
        guesses = np.empty((self._room, len(self._runs), len(self._levels), _PARTS), np.int32)
        table = np.empty((self._room, *self._shape))
        return _Kept(np.full((1, 2), -np.inf), np.full(1, -1), table, guesses)

    def summarise(self, X: Floats, cuts: Floats, threads: int, groups: Ints) -> Summary:
        """As `Smoother.summarise`, which answers the queries that the table cannot."""
        smoother, m = self._smoother, len(X)
        queries = smoother.sample.queries(X, smoother.setting, 1)
        queries[:, layout.QUERY_GROUP] = groups
        quantiles = np.empty((m, cuts.shape[1], len(self._levels)))
        found = Summary(np.empty(cuts.shape), quantiles, np.zeros(m))
        given = (self._runs, self._responses, self._levels, self._per_unit)
        cells.read_cells(*given, self._kept[:], queries, cuts, *found)
        if found.effective_n.all():
            return found
        kept = self._with_cells_for(queries[(found.effective_n == 0) & (groups < 0)])
        cells.read_cells(*given, kept[:], queries, cuts, *found)
        if len(rest := np.flatnonzero(found.effective_n == 0)):
            exact = smoother.summarise(X[rest], cuts[rest], self._levels, threads, groups[rest])
            for whole, part in zip(found, exact, strict=True):
                whole[rest] = part
        return found

    def _with_cells_for(self, queries: Floats) -> _Kept:
        """Add the cells of these queries, the most wanted first, for as long as there is room."""
        x, y = queries[:, layout.POINT :].T
        # Complex numbers sort by their real parts, and then by the imaginary.
        wanted, counts = np.unique(y + 1j * np.floor(x * self._per_unit), return_counts=True)
        with self._lock:
            # A full table starts again once the queries that it lacked have cost as much as that.
            if self._lacked > 2 * cells.TERMS * self._room:
                self._kept, self._lacked = self._nothing(), 0
            kept = self._kept
            keys, slots = kept.keys.view(complex)[:, 0].tolist(), kept.slots.tolist()
            known, free = set(keys), max(slots) + 1
            for i in np.argsort(-counts, kind="stable").tolist():
                if (key := complex(wanted[i])) in known:
                    continue
                if free == self._room:
                    self._lacked += counts[i]
                    continue
                is_sound = self._fill(kept, free, key.real, key.imag)
                keys.append(key)
                slots.append(free if is_sound else -1)
                free += is_sound
            order = np.argsort(keys)
            in_order = np.take(keys, order).view(float).reshape(-1, 2)
            self._kept = kept._replace(keys=in_order, slots=np.take(slots, order))
            return self._kept

    def _fill(self, kept: _Kept, slot: int, y: float, cell: float) -> bool:
        """Write a cell to a free slot, and say whether it is accurate."""
        sums = np.empty(self._shape)
        cells.add_up_runs(self._runs, (cell + (_NODES + 1) / 2) / self._per_unit, y, sums)
        table = np.matmul(sums, _TO_COEFFICIENTS, out=kept.table[slot])
        for running, guesses in zip(table[:, :-1] @ _AT_PARTS, kept.guesses[slot], strict=True):
            guesses[:] = (running[1:-1] < self._levels[:, None, None] * running[-1]).sum(axis=1)
        least = sums[0, -2].min()
        return bool(least > _LEAST_TOTAL and abs(table[:, :-1, -2:]).max() <= _TOLERANCE * least)
