"""The per-row terms of the cross-validation criteria."""

import numpy as np

from gerrykern.kernels.jit import helper, kernel, signed, unsigned
from gerrykern.kernels.sums.fastexp import logarithm
from gerrykern.kernels.sums.layout import CLIP, CORRECTION, CRPS
from gerrykern.kernels.sums.pairs import weigh_all
from gerrykern.support.arrays import Floats, Ints


@kernel
def add_losses(
    means: Floats, others: Floats, values: Floats, cv_weight: Floats, low: float, span: float
) -> tuple[float, float, float, float, float]:
    """Weighted sums of five terms, for the responses ``low + span * values``.

    `means` are those of the other rows' values, and `others` is those rows' weight over the row's
    own. The terms are the divergence, which means nothing for a response outside [0, 1]; the
    absolute and the squared error of the value; its squared error with the row kept in; and the
    row's share of its own weight.
    """
    divergence = absolute = squared = in_sample = leverage = 0.0
    for i in range(unsigned(len(values))):
        w, error, own = cv_weight[i], values[i] - means[i], 1.0 / (1.0 + others[i])
        absolute += w * abs(error)
        squared += w * error * error
        in_sample += w * (error * others[i] * own) ** 2
        leverage += w * own
        y = min(max(low + span * values[i], 0.0), 1.0)
        mean = min(max(low + span * means[i], CLIP), 1.0 - CLIP)
        divergence += w * y * logarithm(max(y, 1e-300) / mean)
        divergence += w * (1.0 - y) * logarithm(max(1.0 - y, 1e-300) / (1.0 - mean))
    return divergence, absolute, squared, in_sample, leverage


@helper
def row_crps(
    layers: Floats, unit: float, squares: float, gaps: Floats, coarse: Floats, height: float
) -> tuple[float, float]:
    """One row's CRPS and its error; see `crps_of_layers`. ``unit * layers`` sums to 1."""
    level = signed(height)
    part = height - level
    running = loss = blur = 0.0
    for g in range(unsigned(len(gaps))):
        running += layers[g] * unit
        observed = 0.0 if signed(g) < level else 1.0 if signed(g) > level else 1.0 - part
        loss += gaps[g] * (running - observed) ** 2
        blur += coarse[g] * layers[g] * layers[g + unsigned(1)]
    blur *= unit * unit / 12
    inside = gaps[level] * part * (1.0 - part)
    return loss + inside * (1.0 + squares) - blur, blur + inside * squares


@kernel
def crps_of_layers(
    layers: Floats, squares: Floats, gaps: Floats, coarse: Floats, heights: Floats, out: Floats
) -> None:
    """Write each row's CRPS to `out`, from its shares of weight `layers` (rows, levels).

    `gaps` lie between the levels, and `coarse` is the gap where some response falls inside it,
    and otherwise 0. Dividing such responses between two levels raises the CRPS by blurring the
    distribution, and lowers it where few rows hold the weight, which `squares`, the sum of the
    rows' squared shares, measures. Estimates of both are undone, and their sum is `CORRECTION`.
    """
    for i in range(len(heights)):
        found = row_crps(layers[i], 1.0, squares[i], gaps, coarse, heights[i])
        out[i, CRPS], out[i, CORRECTION] = found


@kernel
def crps_of_pairs(
    sources: Floats,
    parts: Floats,
    starts: Ints,
    queries: Floats,
    gaps: Floats,
    coarse: Floats,
    heights: Floats,
    out: Floats,
) -> None:
    """As `crps_of_layers`, weighing every pair.

    The sources from ``starts[g]`` up to ``starts[g + 1]`` lie in gap g, `parts` of the way across.
    """
    weights, layers = np.empty(len(parts)), np.empty(len(gaps) + 1)
    for i in range(len(queries)):
        total, carried = weigh_all(sources, queries, i, weights), 0.0
        for g in range(unsigned(len(gaps))):
            start, stop = unsigned(starts[g]), unsigned(starts[g + unsigned(1)])
            whole, upper = weights[start], weights[start] * parts[start]  # no gap is empty
            for s in range(start + unsigned(1), stop):
                whole, upper = whole + weights[s], upper + weights[s] * parts[s]
            layers[g], carried = carried + whole - upper, upper
        layers[len(gaps)], squares = carried, 0.0
        for s in range(unsigned(len(weights))):
            squares += weights[s] * weights[s]
        out[i, CRPS], out[i, CORRECTION] = row_crps(
            layers, 1 / total, squares / total**2, gaps, coarse, heights[i]
        )
