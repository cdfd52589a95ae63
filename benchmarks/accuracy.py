"""The tree against exact sums, and the search against a grid: ``python -m benchmarks.accuracy``."""

from itertools import product

import numpy as np

import gerrykern as gk
from benchmarks.suite.data import real_data, simulated_rows
from gerrykern.smoothing.criteria import leave_one_out, scores_of
from gerrykern.smoothing.sample import Sample, Setting
from gerrykern.support.threads import thread_count


def tree_errors(X, y):
    rows, threads, worst = Sample(X, y), thread_count(None), np.zeros(2)
    weights = np.full(len(y), 1 / len(y))
    for k, scale in product([20, 200, 2000, len(y) // 2], [(0.1, 0.1), (1, 1), (10, 10), (0.3, 3)]):
        setting = Setting((k, k), scale)
        both = [leave_one_out(rows, setting, method, threads) for method in ("tree", "exact")]
        means = [sums[:, 2] / sums[:, 1] for sums in both]
        scores = [scores_of(rows, setting, sums, weights, threads)["kl_aicc"] for sums in both]
        gap = 0 if scores[0] == scores[1] else abs(scores[0] - scores[1])
        worst = np.maximum(worst, [abs(means[0] - means[1]).max(), gap])
    return worst


def search_gap(X, y):
    model, scales = gk.ConditionalCDF().fit(X, y), np.geomspace(0.1, 10, 11)
    counts = np.geomspace(20, len(y) // 2, 9).astype(int)
    grid = gk.sweep(X, y, counts, list(product(scales, scales)))
    return gk.cv_score(X, y, model.n_neighbors_, model.scale_) - grid.score.min()


def main():
    sets = {"simulated": simulated_rows(50_000)}
    if data := real_data():
        parties = gk.audit(data / "tidy" / "national.csv.gz").parties
        X = parties[["vote_share", "threshold"]].to_numpy()
        sets["`national`"] = X, parties.seat_share.to_numpy()
    print("| Rows | Largest error of a mean | Of `kl_aicc` | Search minus the grid's best |")
    print("| --- | ---: | ---: | ---: |")
    for name, (X, y) in sets.items():
        mean, score = tree_errors(X, y)
        print(f"| {name} | {mean:.1e} | {score:.1e} | {search_gap(X, y):+.4f} |", flush=True)


if __name__ == "__main__":
    main()
