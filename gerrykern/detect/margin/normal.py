"""The standard normal distribution. Importing SciPy's takes longer than auditing an election."""

import math
from functools import cache, lru_cache
from statistics import NormalDist

import numpy as np

from gerrykern.kernels.votes.rules import FARTHEST, KNOTS_PER_UNIT
from gerrykern.support.arrays import Floats


def normal_cdf(z: Floats) -> Floats:
    """Φ, to the last digit."""
    return np.fromiter(map(math.erfc, (-z / math.sqrt(2)).tolist()), np.float64, len(z)) / 2


@cache
def taylor_series() -> Floats:
    """At each knot, the first three coefficients of Φ in the steps from that knot."""
    last = FARTHEST * KNOTS_PER_UNIT
    z = np.arange(-last, last + 1) / KNOTS_PER_UNIT
    slope = np.exp(-(z**2) / 2) / math.sqrt(2 * math.pi) / KNOTS_PER_UNIT
    return np.column_stack([normal_cdf(z), slope, -z * slope / (2 * KNOTS_PER_UNIT)])


def quick_normal_cdf(z: Floats) -> Floats:
    """Φ within 1e-10, from a table. It is for arrays with an entry for every candidate."""
    steps = (np.clip(z, -FARTHEST, FARTHEST) + FARTHEST) * KNOTS_PER_UNIT
    knot = (steps + 0.5).astype(np.intp)
    steps -= knot
    value, slope, bend = taylor_series().take(knot, axis=0).T
    return value + steps * (slope + steps * bend)


@lru_cache(1024)
def normal_scores(k: int) -> Floats:
    """The k values, in order, that each stand in the middle of a k-th of the distribution."""
    return np.fromiter(map(NormalDist().inv_cdf, ((np.arange(k) + 0.5) / k).tolist()), np.float64)
