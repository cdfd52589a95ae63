"""The main jobs, in sorts: ``python -m benchmarks.sorts [PART ...]``.

A sort is a stable `argsort` of both columns of 50,000 simulated rows, timed in turn with the job.
"""

import sys
import tracemalloc
import warnings
from functools import partial
from itertools import product

import numpy as np

import gerrykern as gk
from benchmarks.suite.data import (
    continuous,
    real_data,
    simulated_rows,
    simulated_votes,
    with_more_columns,
)
from benchmarks.timing import race
from gerrykern.detect.margin.compiled import compiled_reference

N, K = 50_000, 2000
X, Y = simulated_rows(N)


def sort():
    return np.argsort(X, axis=0, kind="stable")


def in_sorts(job, rounds=5, each=1):
    """The job's time over a sort's. It may do `each` times what is to be timed."""
    ours, unit = race(job, sort, rounds=rounds)
    return ours / each / unit


def show(name, value):
    print(f"| {name} | {value:.3g} |", flush=True)


def fit(X, y, groups=None, **options):
    return lambda: gk.ConditionalCDF(**options).fit(X, y, groups=groups)


def binned_sweep(scales=10):
    """Ten values of k, each with every pair of so many scales."""
    each = np.geomspace(0.15, 4, scales)
    counts = np.geomspace(300, 16_000, 10).astype(int)
    return partial(gk.sweep, X, Y, counts, list(product(each, each)), method="binned")


def arrays():
    test = gk.MarginTest.built_in()
    for absent in (0.0, 0.3):
        votes = simulated_votes(100_000, absent=absent)
        job = partial(test.score_votes, votes, n_jobs=1)
        ours, unit = race(job, partial(np.sort, votes, kind="stable"), rounds=7)
        show(f"100,000 elections, {absent:.0%} absent, in sorts of their array", ours / unit)
    votes = simulated_votes(100_000)
    test.score_votes(votes)
    each_alone = in_sorts(lambda: [test.score_votes(one) for one in votes[:500]], each=500)
    show("one election, called alone", each_alone)

    detector = gk.BiasDetector().fit(gk.datasets.simulate(1000, 43, random_state=0).results)
    detector.score_votes(votes[:2000])
    compiled_reference.cache_clear()  # so that its table counts
    for name, model in (("margin test", test), ("index", detector)):
        tracemalloc.start()
        output = sum(each.nbytes for each in model.score_votes(votes))
        show(f"MB beyond the output, {name}", (tracemalloc.get_traced_memory()[1] - output) / 1e6)
        tracemalloc.stop()
    for n_jobs in (1, 2):
        jobs = (partial(each.score_votes, votes, n_jobs=n_jobs) for each in (detector, test))
        index, margin = race(*jobs, rounds=3)
        show(f"their index on {n_jobs} of the cores, in times the margin test", index / margin)


def scores():
    model = gk.ConditionalCDF(K, 1.0).fit(X, Y)
    show("`cv_score`", in_sorts(lambda: gk.cv_score(X, Y, K), 15))
    show("`cdf` at every row", in_sorts(lambda: model.cdf(X, Y)))
    show("CRPS", in_sorts(partial(gk.cv_score, X, continuous(Y), K, criterion="crps"), 3))
    show("binned sweep", in_sorts(binned_sweep(), 7))


def fits():
    show("`fit`", in_sorts(fit(X, Y), 9))
    show("`fit` of 2,000 rows", in_sorts(fit(X[:2000], Y[:2000]), 9))
    for d in (3, 4):
        show(f"`fit` with {d} columns", in_sorts(fit(*with_more_columns(X, Y, d)), 3))
    show("`fit` in 84 groups", in_sorts(fit(X, Y, np.arange(N) % 84), 3))


def joint():
    for bandwidth in ("adaptive", "generalized"):
        job = fit(X[:20_000], Y[:20_000], bandwidth=bandwidth)
        show(f"`fit` of 20,000 rows, {bandwidth}", in_sorts(job, 1))


def large():
    model = gk.ConditionalCDF(200_000, 0.3).fit(*simulated_rows(5_000_000))
    each = in_sorts(lambda: [model.cdf(X[i : i + 1], 0.5) for i in range(50)], each=50)
    show("one query of 5,000,000 rows", each)


def national():
    if data := real_data():
        path = data / "tidy" / "national.csv.gz"
        show("`audit` of `national`", in_sorts(lambda: gk.audit(path)))
        parties = gk.audit(path).parties
        rows = parties[["vote_share", "threshold"]].to_numpy(), parties.seat_share.to_numpy()
        show("`fit` of its parties", in_sorts(fit(*rows)))
        show("its `audit` without the index", in_sorts(lambda: gk.audit(path, index=False)))


def curve():
    """`fit` against the rows, for several numbers of columns."""
    fit(X, Y)()  # which loads the kernels, as a few small fits would
    sizes = (200, 500, 700, 701, 1000, 2000, 5000, 10_000, 20_000, 50_000)
    print(f"| Columns | {' | '.join(f'{n:,}' for n in sizes)} |")
    for d in (1, 2, 3, 10):
        rows, y = with_more_columns(X, Y, d) if d > 2 else (X[:, :d], Y)
        times = [in_sorts(fit(rows[:n], y[:n]), 3 if n * d < 10**5 else 1) for n in sizes]
        print(f"| {d} | {' | '.join(f'{each:.3g}' for each in times)} |", flush=True)


PARTS = {part.__name__: part for part in (arrays, scores, fits, joint, large, national, curve)}

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for name in sys.argv[1:] or PARTS:
        PARTS[name]()
