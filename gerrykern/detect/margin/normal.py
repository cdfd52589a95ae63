"""The standard normal distribution. Importing SciPy's takes longer than auditing an election."""

import math
from functools import cache, lru_cache
from statistics import NormalDist

import numpy as np

from gerrykern.support.arrays import Floats

# Beyond 8, Φ is within 1e-15 of 0 or 1. With 512 knots to a unit, the series is within 1e-10.
_FARTHEST, _KNOTS_PER_UNIT = 8, 512


def normal_cdf(z: Floats) -> Floats:
    """Φ, to the last digit."""
    return np.fromiter(map(math.erfc, (-z / math.sqrt(2)).tolist()), np.float64, len(z)) / 2


@cache
def _taylor_series() -> tuple[Floats, Floats, Floats]:
    """At each knot, the first three coefficients of Φ in the steps from that knot."""
    last = _FARTHEST * _KNOTS_PER_UNIT
    z = np.arange(-last, last + 1) / _KNOTS_PER_UNIT
    slope = np.exp(-(z**2) / 2) / math.sqrt(2 * math.pi) / _KNOTS_PER_UNIT
    return normal_cdf(z), slope, -z * slope / (2 * _KNOTS_PER_UNIT)


def quick_normal_cdf(z: Floats) -> Floats:
    """Φ within 1e-10, from a table. It is for arrays with an entry for every candidate."""
    steps = (np.clip(z, -_FARTHEST, _FARTHEST) + _FARTHEST) * _KNOTS_PER_UNIT
    knot = (steps + 0.5).astype(np.intp)
    steps -= knot
    value, slope, bend = (each.take(knot) for each in _taylor_series())
    return value + steps * (slope + steps * bend)


@lru_cache(1024)
def normal_scores(k: int) -> Floats:
    """The k values, in order, that each stand in the middle of a k-th of the distribution."""
    return np.fromiter(map(NormalDist().inv_cdf, ((np.arange(k) + 0.5) / k).tolist()), np.float64)
