"""Settings too narrow for a grid."""

import numpy as np
import pytest

import gerrykern as gk
from gerrykern.smoothing.sample import Sample, Setting
from gerrykern.smoothing.summing.strips import Strips
from tests import naive
from tests.samples import sample


@pytest.mark.parametrize("shape", ["plain", "ties", "isolated", "skewed"])
@pytest.mark.parametrize("scale", [(0.3, 0.3), (0.1, 8.0), (8.0, 0.1)])
def test_the_trusted_rows_have_the_naive_sums(shape, scale):
    (X, y), mass = sample(shape, 1499), np.linspace(0.1, 1, 1499)
    strips, setting = Strips(Sample(X, y, mass=mass)), Setting((30, 30), scale)
    means, others, is_doubtful = strips.means(setting, 1)
    log_w = naive.log_weights(X, X, 30, scale) + np.log(mass)
    w = np.exp(log_w - np.diag(log_w)[:, None]) * (1 - np.eye(1499))
    w, kept = w[~is_doubtful], ~is_doubtful
    assert kept.mean() > 0.5
    np.testing.assert_allclose(means[kept], w @ y / w.sum(axis=1), atol=1e-3)
    np.testing.assert_allclose(others[kept], w.sum(axis=1), rtol=1e-3)
    np.testing.assert_array_equal(strips.means(setting, 3)[0], means)


@pytest.mark.parametrize("shape", ["plain", "isolated"])
def test_a_binned_score_without_a_grid(shape, monkeypatch):
    X, y = sample(shape, 20_000)
    used, real = [], Strips.means
    monkeypatch.setattr(Strips, "means", lambda *a: used.append(real(*a)) or used[-1])
    binned, exact = (
        gk.sweep(X, y, 100, [(0.3, 5)], ["kl_aicc", "l2"], method, min_radius=0.001).score.tolist()
        for method in ("binned", "tree")
    )
    assert binned == pytest.approx(exact, rel=1e-5)
    assert used[0] is not None
