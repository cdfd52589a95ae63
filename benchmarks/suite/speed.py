"""Time, peak memory and error of the main jobs."""

import io
import tracemalloc
from itertools import product
from typing import ClassVar

import numpy as np

import gerrykern as gk

from .data import continuous, real_data, simulated_rows, simulated_votes, with_more_columns

# The guard forks each benchmark from one process. Loading these there saves seconds in every one.
LOADED = (gk.ConditionalCDF, gk.BiasDetector, gk.audit, gk.sweep, gk.datasets.simulate)


class Timed:
    """A few single calls. The warm-up call is the one that compiles."""

    number, repeat, rounds, warmup_time, timeout = 1, (3, 10, 1.0), 1, 0.01, 300


class Scores(Timed):
    def setup(self):
        self.X, self.y = simulated_rows(50_000)

    def time_radius(self):
        for k in (20, 500, 2000, 25_000):
            gk.knn_radius(self.X, k)

    def time_tree(self):
        gk.cv_score(self.X, self.y, 2000, method="tree")

    def time_tree_of_isolated_rows(self):
        gk.cv_score(self.X, self.y, 20, 0.1, method="tree")

    def time_exact(self):
        gk.cv_score(self.X[:10_000], self.y[:10_000], 400, method="exact")

    def time_tiles(self):
        gk.cv_score(*with_more_columns(self.X[:8000], self.y[:8000], 3), 400)

    def time_crps_by_tree(self):
        gk.cv_score(self.X[:10_000], self.y[:10_000], 400, criterion="crps")

    def time_crps_of_pairs(self):
        gk.cv_score(self.X[:4000], self.X[:4000, 0], 400, criterion="crps")

    def time_fit(self):
        gk.ConditionalCDF().fit(self.X[:5000], self.y[:5000])


class Grids(Timed):
    def setup(self):
        self.X, self.y = simulated_rows(50_000)
        self.smooth = self.y + np.random.default_rng(0).normal(0, 0.05, 50_000)
        self.four = with_more_columns(self.X[:20_000], self.y[:20_000], 4)

    def time_sweep(self):
        scales = [(a, b) for a in (0.5, 1, 2) for b in (0.5, 1, 2)]
        gk.sweep(self.X, self.y, [1000, 8000], scales, method="binned", progress=False)

    def time_narrow_setting(self):
        gk.cv_score(self.X, self.y, 400, 0.8, method="binned")

    def time_setting_too_narrow_for_a_grid(self):
        gk.cv_score(self.X, self.y, 300, (0.15, 1), method="binned")

    def time_four_columns(self):
        gk.cv_score(*self.four, 3000, method="binned")

    def time_crps(self):
        gk.cv_score(self.X, self.smooth, 2000, criterion="crps", method="binned")


class Choices(Timed):
    """Automatic fits that take the grid. An earlier commit may need long for them."""

    repeat = (2, 5, 1.0)

    def setup(self):
        self.X, self.y = simulated_rows(10_000)
        self.noise = np.random.default_rng(0).uniform(-1, 1, 10_000)

    def time_two_columns(self):
        gk.ConditionalCDF().fit(self.X, self.y)

    def time_2000_rows(self):
        gk.ConditionalCDF().fit(self.X[:2000], self.y[:2000])

    def time_three_columns(self):
        gk.ConditionalCDF().fit(*with_more_columns(self.X[:3000], self.y[:3000], 3))

    def time_crps(self):
        gk.ConditionalCDF(criterion="crps").fit(self.X, self.X[:, 0] * self.noise)

    def time_weights_and_a_long_tail(self):
        X, weights = np.exp(20 * self.X[:5000]), 1.5 + self.noise[:5000]
        gk.ConditionalCDF().fit(X, self.y[:5000], sample_weight=weights)


class Long(Timed):
    """Jobs of about a second, which an earlier commit may need many seconds for."""

    repeat = 1

    def setup(self):
        self.X, self.y = simulated_rows(50_000)

    def time_fit(self):
        gk.ConditionalCDF().fit(self.X, self.y)

    def time_fit_in_groups(self):
        gk.ConditionalCDF().fit(self.X, self.y, groups=np.arange(50_000) % 84)

    def time_fit_adaptive(self):
        gk.ConditionalCDF(bandwidth="adaptive").fit(self.X[:4000], self.y[:4000])

    def time_crps_of_a_continuous_response(self):
        gk.cv_score(self.X, continuous(self.y), 2000, criterion="crps")

    def time_sweep_of_1000_settings(self):
        scales = list(product(np.geomspace(0.15, 4, 10), repeat=2))
        counts = np.geomspace(300, 16_000, 10).astype(int)
        gk.sweep(self.X, self.y, counts, scales, method="binned", progress=False)


class National(Timed):
    repeat = 1

    def setup(self):
        if not real_data():
            raise NotImplementedError  # which is how asv skips

    def time_audit(self):
        gk.audit(real_data() / "tidy" / "national.csv.gz")


class Arrays(Timed):
    repeat = 2

    def setup(self):
        self.test, self.votes = (
            gk.MarginTest.built_in(),
            np.tile(simulated_votes(10_000), (10, 1, 1)),
        )
        self.detector = gk.BiasDetector().fit(gk.datasets.simulate(50, 43, random_state=0).results)

    def time_margin_test(self):
        self.test.score_votes(self.votes, n_jobs=1)

    def time_each_election_alone(self):
        for one in self.votes[:500]:
            self.test.score_votes(one)

    def time_index(self):
        self.detector.score_votes(self.votes[:20_000])

    def track_megabytes_beyond_the_output(self):
        self.test.score_votes(self.votes[:2000, :42])
        tracemalloc.start()
        output = sum(each.nbytes for each in self.test.score_votes(self.votes))
        return (tracemalloc.get_traced_memory()[1] - output) / 1e6


class Queries(Timed):
    def setup(self):
        self.X, self.y = simulated_rows(50_000)
        self.model = gk.ConditionalCDF(2000, 1.0).fit(self.X, self.y)

    def time_cdf(self):
        self.model.cdf(self.X, self.y)

    def time_single_queries(self):
        for i in range(200):
            self.model.cdf(self.X[i : i + 1], 0.5)


class Elections(Timed):
    def setup(self):
        self.table = gk.datasets.simulate(300, random_state=0).results.table

    def time_audit(self):
        gk.audit(self.table)

    def peakmem_audit(self):
        gk.audit(self.table)


class Verdicts(Timed):
    def setup(self):
        self.one = gk.datasets.simulate(1, 650, random_state=0).results.table
        self.many = gk.datasets.simulate(1000, random_state=0).results

    def time_one_election(self):
        gk.audit(self.one)

    def time_fit_margin_test(self):
        gk.MarginTest().fit(self.many)


class Reading(Timed):
    def setup(self):
        table = gk.datasets.simulate(3000, random_state=0).results.table
        self.content = table.drop(columns="won").to_csv(index=False).encode()

    def time_read(self):
        gk.read_results(io.BytesIO(self.content)).parties()


class Plans(Timed):
    def setup(self):
        self.graph = gk.plans.simulate_city(200, random_state=0).graph

    def time_sample(self):
        gk.plans.sample_plans(self.graph, 20, 4, 0.2, burn_in=50_000, random_state=0)

    def time_recom(self):
        gk.plans.sample_plans(self.graph, 4, 100, 0.05, method="recom", random_state=0)


class Large(Timed):
    def peakmem_score_of_500_000_rows(self):
        gk.cv_score(*simulated_rows(500_000), 2000)

    def peakmem_fit_of_500_000_rows(self):
        gk.ConditionalCDF().fit(*simulated_rows(500_000))


class Accuracy(Timed):
    params: ClassVar = [0.1, 1.0, 10.0]
    param_names: ClassVar = ["scale"]
    unit = "largest error"

    def track_tree_against_exact(self, scale):
        X, y = simulated_rows(10_000)
        tree, exact = (gk.ConditionalCDF(400, scale, method=m).fit(X, y) for m in ("tree", "exact"))
        return float(np.abs(tree.predict(X) - exact.predict(X)).max())

    def track_grid_against_tree(self, scale):
        X, y = simulated_rows(10_000)
        grid, tree = (gk.cv_score(X, y, 1500, scale, "kl", m) for m in ("binned", "tree"))
        return abs(grid / tree - 1)


class Start(Timed):
    """Each of these runs in a new interpreter."""

    repeat, warmup_time = 3, 0

    def timeraw_import(self):
        return "import gerrykern"

    def timeraw_first_call(self):
        return "import gerrykern; gerrykern.cv_score(range(99), [0, 1, 1] * 33, 9)"
