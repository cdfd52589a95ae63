"""The per-row terms of the cross-validation criteria."""

import math

from gerrykern.kernels.jit import kernel
from gerrykern.kernels.sums.fastexp import weight
from gerrykern.kernels.sums.layout import SHIFT, TOTAL, WEIGHTED
from gerrykern.support.arrays import Floats

#: Leave-one-out means are kept this far from 0 and 1 in the Kullback-Leibler divergence.
CLIP = 1e-6


@kernel
def add_losses(
    sums: Floats, own_cost: Floats, y: Floats, cv_weight: Floats, low: float, span: float
) -> tuple[float, float, float, float, float]:
    """Weighted sums of five terms, from the rows' leave-one-out `sums`.

    The sums average ``(y - low) / span``. The terms are the divergence (zero for a y outside
    [0, 1]), the absolute and the squared error, the squared error with the row kept in, and
    the row's share of its own weight.
    """
    divergence = absolute = squared = in_sample = leverage = 0.0
    for i in range(len(y)):
        w, target = cv_weight[i], y[i]
        mean = low + span * (sums[i, WEIGHTED] / sums[i, TOTAL])
        others = sums[i, TOTAL] * weight(sums[i, SHIFT] - own_cost[i])
        own = 1.0 / (1.0 + others)
        error = target - mean
        absolute += w * abs(error)
        squared += w * error * error
        in_sample += w * (error * others * own) ** 2
        leverage += w * own
        clipped = min(max(mean, CLIP), 1.0 - CLIP)
        if 0.0 < target <= 1.0:
            divergence += w * target * math.log(target / clipped)
        if 0.0 <= target < 1.0:
            divergence += w * (1.0 - target) * math.log((1.0 - target) / (1.0 - clipped))
    return divergence, absolute, squared, in_sample, leverage
