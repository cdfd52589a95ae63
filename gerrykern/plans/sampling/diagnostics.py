"""Whether chains agree, and how many independent draws they are worth."""

from typing import NamedTuple

import numpy as np

from gerrykern.support.arrays import Floats, Ints

#: Chains with a higher R-hat disagree: they are warned of, and give no verdict.
R_HAT_LIMIT = 1.1
LEAST_DRAWS = 8  # in each chain
_PARTS = 4  # of a single chain


class Mixing(NamedTuple):
    """How well chains have mixed. R-hat is near 1 if they agree, and `effective_n` counts draws."""

    r_hat: float
    effective_n: float


def _by_chain(values: Floats | Ints, chain: Ints) -> Floats:
    """Each chain's first and second half as rows of equal length."""
    length = np.bincount(chain).min() // 2
    halves = [values[chain == c][: 2 * length] for c in range(chain.max() + 1)]
    return np.array(halves, np.float64).reshape(2 * len(halves), length)


def mixing(values: Floats | Ints, chain: Ints) -> Mixing:
    """Gelman and Rubin's split R-hat, and the effective sample size. NaN for too few draws.

    A single chain has no other to disagree with, so its quarters are taken for chains.
    """
    if not chain.any() and len(chain) >= _PARTS * LEAST_DRAWS:
        chain = np.arange(len(chain)) * _PARTS // len(chain)
    rows = _by_chain(values, chain)
    n = rows.shape[1]
    if 2 * n < LEAST_DRAWS:
        return Mixing(np.nan, np.nan)
    if np.ptp(rows) == 0:
        return Mixing(1.0, float(len(values)))
    within = rows.var(axis=1, ddof=1).mean()
    overall = within * (n - 1) / n + rows.mean(axis=1).var(ddof=1)
    spectrum = np.fft.rfft(rows - rows.mean(axis=1, keepdims=True), 2 * n)
    covariance = np.fft.irfft(abs(spectrum) ** 2)[:, :n].mean(axis=0) / (n - 1)
    # Geyer's rule: sum the correlations in pairs for as long as those stay positive and fall.
    pairs = (1 - (within - covariance) / overall)[: n // 2 * 2].reshape(-1, 2).sum(axis=1)
    autocorrelation_time = 2 * np.minimum.accumulate(pairs).clip(0).sum() - 1
    r_hat = np.sqrt(overall / within) if within else np.inf
    return Mixing(float(r_hat), len(values) / max(float(autocorrelation_time), 1.0))


def worst(checks: list[Mixing]) -> Mixing:
    """The highest R-hat and the least effective size of several statistics.

    One statistic is not enough, since it may happen not to vary in chains that have not mixed.
    """
    return Mixing(max(c.r_hat for c in checks), min(c.effective_n for c in checks))
