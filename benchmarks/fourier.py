"""fastlpr and KDEpy, which sum a fixed bandwidth on a grid by Fourier transforms.

They come with the extra `peers`. Both use one thread, and so do we here.
"""

from itertools import product

import numpy as np
from scipy.ndimage import map_coordinates

import gerrykern as gk
from benchmarks.suite.data import simulated_rows
from benchmarks.timing import race, row

#: The bandwidth, in standard deviations of each column.
WIDTH = 0.05


def by_kdepy(Z, y, points):
    """Kernel regression as a ratio of two densities, read from a grid of `points` a side."""
    from KDEpy import FFTKDE

    grid, total = FFTKDE(bw=WIDTH).fit(Z).evaluate(points)
    weighted = FFTKDE(bw=WIDTH).fit(Z, y + 1).evaluate(grid)
    places = ((Z - grid[0]) / (grid[-1] - grid[0]) * (points - 1)).T
    total, weighted = (
        map_coordinates(each.reshape(points, points), places, order=1) for each in (total, weighted)
    )
    return weighted / total * (y.mean() + 1) - 1


def main():
    from fastlpr import cv_fastlpr

    X, y = simulated_rows(50_000)
    Z = X / X.std(axis=0)
    model = gk.ConditionalCDF(scale=WIDTH, bandwidth="fixed", n_jobs=1)
    exact = gk.ConditionalCDF(scale=WIDTH, bandwidth="fixed", method="exact").fit(Z, y).predict(Z)
    options = {"order": 0, "calc_dof": False}
    peers = {
        "fastlpr": lambda: np.ravel(cv_fastlpr(Z, y, np.full((1, 2), WIDTH), options).yhat),
        "KDEpy, 256 points a side": lambda: by_kdepy(Z, y, 256),
        "KDEpy, 1,024 points a side": lambda: by_kdepy(Z, y, 1024),
    }
    error = abs(model.fit(Z, y).predict(Z) - exact).max()
    for name, peer in peers.items():
        ours, theirs = race(lambda: model.fit(Z, y).predict(Z), peer)
        name = f"{name}, largest error {abs(peer() - exact).max():.0e}"
        row(f"`fit` and `predict`, largest error {error:.0e}", ours, name, theirs)

    widths = list(product(np.geomspace(0.02, 0.6, 5), repeat=2))
    ours, theirs = race(
        lambda: gk.sweep(Z, y, None, widths, "aicc", "binned", bandwidth="fixed", n_jobs=1),
        lambda: cv_fastlpr(Z, y, np.array(widths), {"order": 0}),
        rounds=3,
    )
    row("a binned sweep of 25 fixed bandwidths", ours, "fastlpr's cross-validation", theirs)
