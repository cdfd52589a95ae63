"""The inner loops against the processor's peak, on one core: ``python -m benchmarks.peak``."""

import numba
import numpy as np

import gerrykern as gk
from benchmarks.suite.data import simulated_rows
from benchmarks.timing import race
from gerrykern.kernels.sums.chebyshev import WORK_SHAPE, add_sources
from gerrykern.kernels.sums.lanes import LANES, add_product, load, multiply_add, store

STEPS, PRODUCTS, ROWS = 2_000_000, 2000, 4000
# Multiplications and multiply-adds in one power of two, and in the rest of one exact pair.
POWER, PAIR = 9, 6


@numba.njit
def in_registers(rows, factor):
    """Independent multiply-adds that touch no memory: as fast as the core goes."""
    a, b = load(rows, 0), load(rows, 1)
    for _ in range(STEPS):
        a, b = multiply_add(a, factor, 0.1), multiply_add(b, factor, 0.1)
    store(rows, 0, a)
    store(rows, 1, b)


@numba.njit
def products(out, left, right):
    for _ in range(PRODUCTS):
        add_product(out, left, (1, LANES), right)


@numba.njit
def onto_grid(grid, sources, chosen, work):
    add_sources(grid, (0.5, 0.5, 0.5, 0.5), sources, chosen, work)


def main():
    rng = np.random.default_rng(0)
    out, left, right = rng.random((3, 2 * LANES, LANES))
    sources, chosen, work = rng.random((ROWS, 8)), np.arange(ROWS), np.empty(WORK_SHAPE)
    X, y = simulated_rows(ROWS)
    loops = {
        "registers only": (lambda: in_registers(out, 0.5), STEPS * 2 * LANES),
        "a box's matrix product": (lambda: products(out, left, right), PRODUCTS * 2 * LANES**3),
        "sources onto a box's nodes, powers included": (
            lambda: onto_grid(out, sources, chosen, work),
            ROWS * LANES * (2 * LANES + 2 * (POWER + 2) + 1),
        ),
        "exact pairs": (
            lambda: gk.cv_score(X, y, 200, method="exact", n_jobs=1),
            ROWS**2 * (POWER + PAIR),
        ),
    }
    seconds = race(*(job for job, _ in loops.values()), rounds=31)
    rates = [work / taken / 1e9 for (_, work), taken in zip(loops.values(), seconds, strict=True)]
    print("| Loop | Multiply-adds per nanosecond | Of the peak |\n| --- | ---: | ---: |")
    for name, rate in zip(loops, rates, strict=True):
        print(f"| {name} | {rate:.1f} | {rate / rates[0]:.0%} |")


if __name__ == "__main__":
    main()
