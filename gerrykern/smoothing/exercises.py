"""Tiny jobs whose only purpose is to have the estimator's kernels compiled."""

import numpy as np

from gerrykern.smoothing.choosing.gradient import GradientScorer
from gerrykern.smoothing.radii import joint_radius
from gerrykern.smoothing.sample import Sample, Setting
from gerrykern.smoothing.scoring import AveragedRows, Scorer, leave_one_out
from gerrykern.smoothing.smoother import Smoother
from gerrykern.smoothing.summing.binned import FINE, Bins
from gerrykern.smoothing.summing.levels import choose_levels
from gerrykern.smoothing.summing.strips import Strips

_N = 3000
_SETTING = Setting((500, 500), (1.0, 1.0))


def _sample(d: int = 2) -> Sample:
    X = np.random.default_rng(0).random((_N, d))
    return Sample(X, X[:, 0].round(1))


def tree() -> None:
    """Run the tree, and the exact sums for a few queries that it leaves in doubt."""
    X = np.array([[0.0, 0.0], [1e-3, 1e-3], [1.0, 1.0]])
    sample = Sample(X, X[:, 0], "fixed").in_job(is_small=False)
    leave_one_out(sample, Setting((1, 1), (0.01, 0.01)), "tree", 1)


def grid() -> None:
    """Run the grids, the strips and tiles that stand in for them, and the criteria."""
    sample = _sample()
    rows = AveragedRows(np.arange(_N), np.ones(_N) / _N)
    Strips(sample).means(Setting((2, 2), (1.0, 1.0)), 1)
    for columns in (sample.with_groups(np.arange(_N) // 2), _sample(3)):
        bins = Bins(columns, FINE)
        setting = Setting((500,) * columns.d, (1.0,) * columns.d)
        bins.left_out(bins.grid(setting, choose_levels(sample.values, 2), 1), rows.numbers)
    scorer = Scorer(sample, rows, "binned")
    scorer.mean_scores(_SETTING, 1)
    scorer.crps(Setting((2, 2), (0.01, 0.01)), 1)


def pairs() -> None:
    """The sums over every pair."""
    sample, X = _sample(), np.zeros((2, 2))
    Scorer(sample, AveragedRows(np.arange(2), np.ones(2) / 2), "exact").crps(_SETTING, 1)
    GradientScorer(sample, AveragedRows(np.arange(2), np.ones(2) / 2)).mean_scores(_SETTING, 1)
    joint_radius(sample.columns.T, sample.columns.T, 500, 1)
    smoother = Smoother(sample, _SETTING, 1, np.arange(_N))
    smoother.quantile(X, np.array([0.5]), "exact", 1)
    smoother.cdf_grid(X, np.zeros(2), "exact", 1)
    smoother.is_near(X, 1.0, 1)
    smoother.weights(X, 1)
    smoother.cdf(X, np.zeros(2), "exact", 1)
    smoother.cdf(np.full((100, 2), 50.0), np.zeros(100), "tree", 1, np.arange(100))
