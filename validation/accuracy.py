"""The errors of the tree, the grid and the search: ``python -m validation.accuracy``."""

from itertools import product

import numpy as np

import gerrykern as gk
from benchmarks.suite.data import simulated_rows
from gerrykern.kernels.sums import layout
from gerrykern.smoothing.sample import Sample, Setting
from gerrykern.smoothing.scoring import Scorer, in_order, leave_one_out
from gerrykern.support.threads import thread_count
from tests.places import real_data


def tree_errors(X, y):
    rows = Sample(X, y)
    threads = thread_count(None)
    worst = np.zeros(2)  # the error of a mean, and of a score
    for k, scale in product([20, 200, 2000, len(y) // 2], [(0.1, 0.1), (1, 1), (10, 10), (0.3, 3)]):
        setting = Setting((k, k), scale)
        both = [leave_one_out(rows, setting, method, threads) for method in ("tree", "exact")]
        means = [sums[:, layout.WEIGHTED] / sums[:, layout.TOTAL] for sums in both]
        scores = [gk.cv_score(X, y, k, scale, method=method) for method in ("tree", "exact")]
        gap = 0 if scores[0] == scores[1] else abs(scores[0] - scores[1])
        worst = np.maximum(worst, [abs(means[0] - means[1]).max(), gap])
    return worst


def grid_errors(X, y, settings=200):
    """How far binned scores are from true ones, for random settings on some of the rows."""
    rng = np.random.default_rng(0)
    threads = thread_count(None)
    gaps, crps = [], []
    for i in range(settings):
        some = rng.permutation(len(y))[: rng.choice([2000, 10_000, len(y)])]
        rows, n = Sample(X[some], y[some]), len(some)
        k = (int(np.exp(rng.uniform(np.log(3), np.log(n - 1)))),) * X.shape[1]
        widths = np.exp(rng.uniform(np.log(0.01), 0, X.shape[1]))  # in standard deviations
        setting = Setting(k, tuple(widths / rows.typical_radii(k, threads)))
        ordered = in_order(rows, np.full(n, 1 / n), "binned", threads)
        binned, true = (Scorer(*ordered, method) for method in ("binned", "auto"))
        if binned.is_quick(setting, threads):
            found, wanted = (each.mean_scores(setting, threads) for each in (binned, true))
            gaps.append(max(abs(found[name] / wanted[name] - 1) for name in ("kl", "l1", "l2")))
            if i % 4 == 0 and n <= 10_000:
                crps.append(abs(binned.crps(setting, threads) / true.crps(setting, threads) - 1))
    return len(gaps) / settings, *np.quantile(gaps, [0.5, 0.95, 1]), max(crps)


def search_gap(X, y):
    model = gk.ConditionalCDF().fit(X, y)
    scales = np.geomspace(0.1, 10, 11)
    counts = np.geomspace(20, len(y) // 2, 9).astype(int)
    grid = gk.sweep(X, y, counts, list(product(scales, scales)))
    return gk.cv_score(X, y, model.n_neighbors_, model.scale_) - grid.score.min()


def main():
    sets = {"simulated": simulated_rows(50_000)}
    if data := real_data():
        parties = gk.audit(data / "tidy" / "national.csv.gz").parties
        X = parties[["vote_share", "threshold"]].to_numpy()
        sets["`national`"] = X, parties.seat_share.to_numpy()
    print("| Rows | Largest error of a mean | Of `kl_aicc` | Search minus the sweep's best |")
    print("| --- | ---: | ---: | ---: |")
    for name, (X, y) in sets.items():
        mean, score = tree_errors(X, y)
        print(f"| {name} | {mean:.1e} | {score:.1e} | {search_gap(X, y):+.4f} |", flush=True)

    X, y = sets["simulated"]
    rng = np.random.default_rng(0)
    sets["simulated, with a continuous response"] = X, (y + rng.normal(0, 0.05, len(y))).clip(0, 1)
    sets["20,000 simulated, with a third column"] = (
        np.column_stack([X, rng.random(len(y))])[:20_000],
        y[:20_000],
    )
    print(
        "\n| Rows | Settings on a grid | Median error | 95% point | Largest | Largest of `crps` |"
    )
    print("| --- | ---: | ---: | ---: | ---: | ---: |")
    for name, (X, y) in sets.items():
        share, *errors = grid_errors(X, y)
        print(f"| {name} | {share:.0%} | {' | '.join(f'{e:.3%}' for e in errors)} |", flush=True)


if __name__ == "__main__":
    main()
