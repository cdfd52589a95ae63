"""How often the estimator's intervals hold a new row, over simulated truths.

Run it as `python -m validation.intervals`, with any number of repeats.
"""

import itertools
import sys
import warnings

import numpy as np
import pandas as pd

import gerrykern as gk

SIZES, COVERAGES, NEW_ROWS = (200, 1000, 5000), (0.9, 0.99), 2000
THIN = 0.1  # the share of the new rows, those with the least `effective_n`, that count as thin


def spread(rng, n):
    X = rng.random((n, 2))
    return X, np.sin(6 * X[:, 0]) + rng.normal(0, 0.05 + X[:, 1] / 2), None


def slope(rng, n):
    X = rng.normal(size=(n, 2))
    return X, X @ [3, -1] + rng.normal(0, 0.5, n), None


def heavy_tails(rng, n):
    X = rng.lognormal(size=(n, 1))
    return X, np.log(X[:, 0]) + rng.standard_t(2, n) / 3, None


def two_modes(rng, n):
    X = rng.random((n, 1))
    return X, rng.choice([-2, 2], n) * X[:, 0] + rng.normal(0, 0.2, n), None


def shares(rng, n):
    X = rng.random((n, 2))
    mean = 1 / (1 + np.exp(3 - 5 * X[:, 0] - X[:, 1]))
    return X, rng.beta(20 * mean, 20 * (1 - mean)), None


def six_columns(rng, n):
    X = rng.random((n, 6))
    return X, np.sin(3 * X[:, 0] * X[:, 1]) + X[:, 2] + rng.exponential(0.2, n), None


def categories(rng, n):
    x, kind = rng.random(n), rng.choice(4, n, p=[0.6, 0.25, 0.1, 0.05])
    X = pd.DataFrame({"x": x, "kind": pd.Categorical(kind)})
    return X, x * kind + rng.normal(0, 0.2 + kind % 2 / 3), None


def groups(rng, n):
    """Each five rows lie together, and share most of their noise."""
    group = np.arange(n) // 5
    X = rng.random((n, 2))[group] + rng.normal(0, 0.01, (n, 2))
    return X, X.sum(axis=1) ** 2 + rng.normal(0, 0.3, n)[group] + rng.normal(0, 0.1, n), group


TRUTHS = (spread, slope, heavy_tails, two_modes, shares, six_columns, categories, groups)


def trial(truth, n, trend, seed):
    """For each coverage, the shares of new rows that are held, and whether there was a warning."""
    rng = np.random.default_rng([seed, n, TRUTHS.index(truth)])
    X, y, group = truth(rng, n)
    model = gk.ConditionalCDF(trend=trend).fit(X, y, groups=group)
    X, y, _ = truth(rng, NEW_ROWS)
    thin = np.argsort(model.effective_n(X))[: round(THIN * NEW_ROWS)]
    for coverage in COVERAGES:
        with warnings.catch_warnings(record=True) as caught:
            warnings.filterwarnings("always", "The training rows cannot support")
            calibrated = model.interval(X, coverage)
        plain = model.quantile(X, [(1 - coverage) / 2, (1 + coverage) / 2], grid=True)
        held = [(ends[:, 0] <= y) & (y <= ends[:, 1]) for ends in (calibrated, plain)]
        yield {
            "coverage": coverage,
            "rows": n,
            "truth": truth.__name__,
            "trend": str(trend),
            "interval": held[0].mean(),
            "quantiles": held[1].mean(),
            "thin interval": held[0][thin].mean(),
            "thin quantiles": held[1][thin].mean(),
            "warned": bool(caught),
        }


def main(repeats=10):
    warnings.filterwarnings("ignore", "X has .* beyond the reach")
    cases = itertools.product(TRUTHS, SIZES, (None, "auto"), range(repeats))
    table = pd.DataFrame([row for case in cases for row in trial(*case)])
    for by in ([], ["rows"], ["trend"], ["truth"]):
        means = table.groupby(["coverage", *by])[table.columns[4:]].mean()
        print((100 * means).round(1).to_string(), end="\n\n")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
