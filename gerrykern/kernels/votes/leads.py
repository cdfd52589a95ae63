"""A party's lead and edge, from its candidates' margins. `detect/margin/leads.py` does the same."""

import math

import numpy as np

from gerrykern.kernels.jit import helper, kernel, unsigned
from gerrykern.kernels.votes.rules import (
    FARTHEST,
    KNOTS_PER_UNIT,
    LARGEST_LEAD,
    LEAD_KEPT,
    LEAST_SPREAD,
    MARGIN_NOISE,
    UNIT_FLOOR,
)
from gerrykern.support.arrays import Floats, Ints

_CLOSER = LEAD_KEPT / math.hypot(1, MARGIN_NOISE)
_LAST_KNOT = 2.0 * FARTHEST * KNOTS_PER_UNIT
#: Rows of `runs`, which lists a party's margins and the votes cast in its districts.
RUN_MARGIN, RUN_CAST = range(2)


@helper
def normal_cdf(z: float) -> float:
    """Φ, to the last digit."""
    return math.erfc(-z / math.sqrt(2.0)) / 2


@helper
def baseline(lead: float, contested: float) -> tuple[float, float]:
    """The seat share that a lead implies, and the unit in which a departure is measured."""
    share = normal_cdf(lead)
    return share, math.sqrt((share * (1 - share) + UNIT_FLOOR) * (1 / contested + UNIT_FLOOR))


@helper
def lead_figures(
    margin: Floats, cast: Floats, n: int, series: Floats
) -> tuple[float, float, float, float]:
    """The lead, spread, edge residual and edge unit of a party with the first n of these margins.

    `cast` has its districts' votes, and `series` (knots, 3) the table of Φ. It overwrites `margin`.
    """
    total = weighted = votes = 0.0
    for i in range(unsigned(n)):
        total += margin[i]
        weighted += margin[i] * cast[i]
        votes += cast[i]
    plain_mean, mean, squares = total / n, weighted / votes, 0.0
    for i in range(unsigned(n)):
        squares += (margin[i] - plain_mean) * (margin[i] - plain_mean)
    spread = max(math.sqrt(squares / max(n - 1, 1)), LEAST_SPREAD)

    moved, knots_per_margin = (1 - LEAD_KEPT) * mean, KNOTS_PER_UNIT / (MARGIN_NOISE * spread)
    for i in range(unsigned(n)):
        steps = (margin[i] - moved) * knots_per_margin + _LAST_KNOT / 2
        margin[i] = min(max(0.0, steps), _LAST_KNOT)
    chances = 0.0
    for i in range(unsigned(n)):
        knot = np.int64(margin[i] + 0.5)
        steps, at = margin[i] - knot, unsigned(knot)
        chances += series[at, 0] + steps * (series[at, 1] + steps * series[at, 2])
    usual, unit = baseline(_CLOSER * mean / spread, float(n))
    lead = min(max(mean / spread, -LARGEST_LEAD), LARGEST_LEAD)
    return lead, spread, (chances / n - usual) / unit, unit


@kernel
def measure_parties(
    party: Ints, margin: Floats, cast: Floats, starts: Ints, series: Floats, out: Floats
) -> None:
    """Write each party's `lead_figures` to `out` (4, parties), from candidates in any order.

    ``starts[p]`` counts the candidates of the parties before p, and its last item counts them all.
    """
    runs, filled = np.empty((2, len(party))), starts.copy()
    for i in range(len(party)):
        at = filled[party[i]]
        runs[RUN_MARGIN, at], runs[RUN_CAST, at] = margin[i], cast[i]
        filled[party[i]] += 1
    for p in range(out.shape[1]):
        at, n = starts[p], starts[p + 1] - starts[p]
        figures = lead_figures(runs[RUN_MARGIN, at:], runs[RUN_CAST, at:], n, series)
        for row in range(len(figures)):
            out[row, p] = figures[row]
