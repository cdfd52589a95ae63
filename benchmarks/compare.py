"""gerrykern beside its peers, in one run: ``python -m benchmarks.compare [PART ...]``.

Peers that would need minutes are timed on some of the queries and scaled up: their cost is the
same for every query.
"""

import sys
import warnings
from functools import partial

import numpy as np
from pykdtree.kdtree import KDTree
from sklearn.neighbors import KernelDensity
from statsmodels.nonparametric.kernel_density import KDEMultivariateConditional
from statsmodels.nonparametric.kernel_regression import KernelReg

import gerrykern as gk
from benchmarks import fourier, learners, r_np
from benchmarks.plain import plain_means
from benchmarks.sorts import binned_sweep
from benchmarks.suite.data import simulated_rows, with_more_columns
from benchmarks.timing import header, race, row

N, K, SOME = 50_000, 2000, 200


def against_np():
    """On one core each. R times itself, so its start and its reading do not count."""
    if not r_np.is_quick():
        print("R's np is left out, because version 0.70 is not installed.", file=sys.stderr)
        return
    X, y = simulated_rows(N)
    (ours,) = race(lambda: gk.cv_score(X, y, K, n_jobs=1), rounds=9)
    theirs = r_np.one_pass(X, y, K)
    row("`cv_score`, one thread", ours, "R's `np`, a pass", theirs)
    X, y = simulated_rows(2000)
    (ours,) = race(lambda: gk.ConditionalCDF(n_jobs=1).fit(X, y))
    row("automatic `fit`, 2,000 rows, one thread", ours, "R's `np`, a choice", r_np.choice(X, y))


def simulated():
    X, y = simulated_rows(N)
    model = gk.ConditionalCDF(K, 1.0).fit(X, y)
    peer = KernelReg(y, X, "cc", reg_type="lc", bw=np.median(gk.knn_radius(X, K), axis=0))
    ours, theirs = race(lambda: model.predict(X), lambda: peer.fit(X[:SOME]))
    row("`predict` at every row", ours, "statsmodels' `KernelReg`", theirs * N / SOME)

    h = gk.knn_radius(X, K)
    typical = np.median(h, axis=0)
    ours, theirs = race(
        lambda: gk.cv_score(X, y, K, method="exact"), lambda: plain_means(X, h, y, 4000), rounds=3
    )
    row("exact `cv_score`", ours, "plain `prange` loop", theirs * N / 4000)

    density = KernelDensity(bandwidth=1.0, rtol=1e-6).fit(X / typical)
    ours, theirs = race(lambda: model.predict(X), lambda: density.score_samples(X[:SOME] / typical))
    row("`predict` at every row", ours, "scikit-learn `KernelDensity`", theirs * N / SOME)

    columns = [np.ascontiguousarray(column[:, None]) for column in X.T]
    trees = [KDTree(column) for column in columns]
    ours, theirs = race(
        lambda: gk.knn_radius(X, 500),
        lambda: [t.query(c[:2000], k=501) for t, c in zip(trees, columns, strict=True)],
    )
    row("`knn_radius`, k = 500", ours, "pykdtree", theirs * N / 2000)

    peer = KDEMultivariateConditional([y], list(X.T), "c", "cc", bw=np.r_[0.01, typical])
    ours, theirs = race(
        lambda: [model.cdf(X[i : i + 1], 0.5) for i in range(50)],
        lambda: [peer.cdf([0.5], X[i : i + 1]) for i in range(50)],
    )
    row("`cdf` of one query", ours / 50, "statsmodels' conditional `cdf`", theirs / 50)


def scaling():
    small, large = simulated_rows(N), simulated_rows(10 * N)
    jobs = {
        "`cv_score`": (lambda n: gk.cv_score(*small, K, n_jobs=n), 31),
        "automatic `fit`": (lambda n: gk.ConditionalCDF(n_jobs=n).fit(*small), 3),
        "`cv_score`, 500,000 rows": (lambda n: gk.cv_score(*large, K, n_jobs=n), 5),
    }
    for name, (job, rounds) in jobs.items():
        two, one = race(lambda job=job: job(2), lambda job=job: job(1), rounds=rounds)
        row(f"{name}, two threads", two, "one thread", one)
    few, many = race(lambda: gk.cv_score(*small, K), lambda: gk.cv_score(*large, K), rounds=7)
    row("`cv_score`", few, "500,000 rows", many)
    fit = gk.ConditionalCDF().fit
    few, many = race(lambda: fit(*small), lambda: fit(*large))
    row("automatic `fit`", few, "500,000 rows", many)


def levels():
    X, y = simulated_rows(N)
    smooth = y + np.random.default_rng(0).normal(0, 0.05, N)
    three = with_more_columns(X[:10_000], y[:10_000], 3)[0], smooth[:10_000]
    jobs = {
        "300 queries of 10,000 rows in 3 columns": (three, 300),
        "300 queries": ((X, smooth), 300),
        "every row, with 16 distinct responses": ((X, y), N),
        "every row, with all responses distinct": ((X, smooth), N),
    }
    for name, (rows, m) in jobs.items():
        ask = partial(gk.ConditionalCDF(K, 1.0).fit(*rows).quantile, rows[0][:m], grid=True)
        one, many = race(partial(ask, 0.5), partial(ask, np.arange(1, 100) / 100))
        row(f"one level at {name}", one, "99 levels", many)


def cluster():
    from distributed import Client, LocalCluster

    job = binned_sweep(scales=15)
    addresses = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **addresses) as local,
        Client(local) as client,
    ):
        two, one = race(partial(job, client=client), partial(job, n_jobs=1), rounds=3)
    row("a binned sweep of 2,250 settings on two Dask workers", two, "one local core", one)


PARTS = {
    "np": against_np,
    "simulated": simulated,
    "fourier": fourier.main,
    "scaling": scaling,
    "levels": levels,
    "cluster": cluster,
    "learners": learners.main,
}


def main(*parts):
    warnings.simplefilter("ignore", FutureWarning)
    header()
    for name in parts or PARTS:
        PARTS[name]()


if __name__ == "__main__":
    main(*sys.argv[1:])
