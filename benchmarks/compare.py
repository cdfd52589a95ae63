"""gerrykern beside its peers, in one run: ``python -m benchmarks.compare``.

Peers that would need minutes are timed on some of the queries and scaled up: their cost is the
same for every query.
"""

import subprocess
import sys
import warnings
from functools import partial
from itertools import product

import numpy as np
from pykdtree.kdtree import KDTree
from sklearn.neighbors import KernelDensity
from statsmodels.nonparametric.kernel_density import KDEMultivariateConditional
from statsmodels.nonparametric.kernel_regression import KernelReg

import gerrykern as gk
from benchmarks import r_np
from benchmarks.plain import plain_means
from benchmarks.suite.data import real_data, simulated_rows, with_more_columns
from benchmarks.timing import header, race, row

N, K, SOME = 50_000, 2000, 200


def against_one_pass(X, y, jobs, each=1):
    """`jobs` maps names to (job, rounds). A job may do `each` times what its name says."""
    peer = KernelReg(y, X, "cc", reg_type="lc", bw=np.median(gk.knn_radius(X, K), axis=0))
    for name, (job, rounds) in jobs.items():
        ours, theirs = race(job, lambda: peer.fit(X[:SOME]), rounds=rounds)
        row(name, ours / each, "one pass", theirs * len(X) / SOME)


def against_np():
    """On one core each. R times itself, so its start and its reading do not count."""
    X, y = simulated_rows(N)
    (ours,), theirs = race(lambda: gk.cv_score(X, y, K, n_jobs=1), rounds=9), r_np.one_pass(X, y, K)
    row("`cv_score`, one thread", ours, "R's `np`, a pass", theirs)
    X, y = simulated_rows(2000)
    (ours,) = race(lambda: gk.ConditionalCDF(n_jobs=1).fit(X, y))
    row("automatic `fit`, 2,000 rows, one thread", ours, "R's `np`, a choice", r_np.choice(X, y))


def simulated():
    X, y = simulated_rows(N)
    model = gk.ConditionalCDF(K, 1.0).fit(X, y)
    jobs = {
        "`cv_score`": (lambda: gk.cv_score(X, y, K), 9),
        "automatic `fit`": (lambda: gk.ConditionalCDF().fit(X, y), 7),
        "`cdf` at every row": (lambda: model.cdf(X, y), 3),
    }
    for d in (3, 4):
        wider = with_more_columns(X, y, d)
        jobs[f"automatic `fit`, {d} columns"] = (lambda w=wider: gk.ConditionalCDF().fit(*w), 3)
    against_one_pass(X, y, jobs)
    for low, high in ((0.5, 4), (0.1, 10)):
        scales, counts = (
            np.geomspace(low, high, 10),
            np.geomspace(1000 * low, N / 2, 10).astype(int),
        )
        job = partial(gk.sweep, X, y, counts, list(product(scales, scales)), method="binned")
        name = f"each setting of a binned sweep, k from {counts[0]}, scales {low:g} to {high:g}"
        against_one_pass(X, y, {name: (job, 2)}, each=1000)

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


def national(path):
    parties = gk.audit(path).parties
    X, y = parties[["vote_share", "threshold"]].to_numpy(), parties.seat_share.to_numpy()
    command = [sys.executable, "-m", "gerrykern", "audit", path]
    jobs = {
        "`cv_score`, `national`": (lambda: gk.cv_score(X, y, K), 9),
        "automatic `fit`, `national`": (lambda: gk.ConditionalCDF().fit(X, y), 7),
        "`audit` of `national`, from the file": (lambda: gk.audit(path), 7),
        "the same as a command": (
            lambda: subprocess.run(command, capture_output=True, check=True),
            2,
        ),
    }
    against_one_pass(X, y, jobs)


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


def main():
    warnings.simplefilter("ignore", FutureWarning)
    header()
    if r_np.is_installed():
        against_np()
    else:
        print("R's np is left out, because it is not installed.", file=sys.stderr)
    simulated()
    if data := real_data():
        national(data / "tidy" / "national.csv.gz")
    scaling()


if __name__ == "__main__":
    main()
