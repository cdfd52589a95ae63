"""The conditional density: the kernel's sums with the response as one more column."""

import math
from typing import NamedTuple

import numpy as np

from gerrykern.kernels.sums import layout
from gerrykern.smoothing.left_out import LeftOutRows
from gerrykern.smoothing.radii import SortedColumn
from gerrykern.smoothing.smoother import Smoother, sums_by
from gerrykern.smoothing.summing.exact import Pairs
from gerrykern.support.arrays import Floats
from gerrykern.support.errors import InputError

_ROWS_TO_SCORE = 2000  # at most
_NEIGHBORS_SHARE = 0.2  # of the distinct responses, which a radius along the response takes in
#: A row's bandwidth follows its radius to one of these powers. The larger suit long tails.
_POWERS = (0.0, 0.5, 1.0)
# Equal responses predict each other under any bandwidth, however narrow. So a value counts for at
# most so many times the rows that the average value has.
_MOST_TIES = 3
_FARTHEST = 1e40
_NARROWEST = 1e-30  # of the responses' range


def density(smoother: Smoother, pairs: Pairs, y: Floats, widths: Floats, method: str) -> Floats:
    """The density of each ``y[i, v]`` at query i, if the sources have these `widths` along y."""
    whole = sums_by(method, pairs).repeat(y.shape[1], axis=0)
    pairs = pairs._replace(queries=pairs.queries.repeat(y.shape[1], axis=0))
    return _density(smoother, pairs, whole, y.ravel(), widths, method).reshape(y.shape)


def _density(
    smoother: Smoother, pairs: Pairs, whole: Floats, y: Floats, widths: Floats, method: str
) -> Floats:
    sample = smoother.sample
    sources, queries = pairs.sources.copy(), pairs.queries.copy()
    column = 1  # which is spare if the rows have one column of numbers, and keeps the tree in use
    if len(sample.active) > 1:
        column = queries.shape[1] - layout.POINT
        sources, queries = np.pad(sources, ((0, 2), (0, 0))), np.pad(queries, ((0, 0), (0, 1)))
    sources[layout.CENTRE + 2 * column] = sources[layout.VALUE]
    sources[layout.CENTRE + 2 * column + 1] = layout.SLOPE_PER_BANDWIDTH * sample.span / widths
    sources[layout.COST] += np.log2(widths / widths.min())
    with np.errstate(over="ignore"):
        places = ((y - sample.low) / sample.span).clip(-_FARTHEST, _FARTHEST)
    queries[:, layout.POINT + column] = places
    joint = sums_by(method, pairs._replace(sources=sources, queries=queries))
    shift = np.minimum(whole[:, layout.SHIFT] - joint[:, layout.SHIFT], 500)
    ratio = np.exp2(shift) * joint[:, layout.TOTAL] / whole[:, layout.TOTAL]
    return ratio * np.sqrt(queries[:, layout.SHARPNESS] / (2 * math.pi)) / widths.min()


class _Trial(NamedTuple):
    loss: float
    widths: Floats


def choose_widths(left_out: LeftOutRows) -> Floats:
    """Each source's bandwidth along the response, by the likelihood of the rows left out."""
    from scipy.optimize import minimize_scalar

    smoother, method = left_out.smoother, left_out.method
    sample = smoother.sample
    if sample.span == 0:
        raise InputError(f"y is {sample.low:g} in every row, so it has no density. Use cdf.")
    rows, weights = left_out.some(_ROWS_TO_SCORE)
    given = sample.y if left_out.trend is None else left_out.trend.y
    distinct, value, ties = np.unique(given, return_inverse=True, return_counts=True)
    weights = weights * np.minimum(_MOST_TIES * ties.mean() / ties[value[rows]], 1)
    y = left_out.responses(rows)
    pairs = smoother.pairs(left_out.X[rows], left_out.groups[rows], left_out.threads)
    whole = sums_by(method, pairs)
    # Under the "generalized" bandwidth, the query's radius multiplies every width.
    unit = math.sqrt(np.median(pairs.queries[:, layout.SHARPNESS]))
    # Rounded responses say nothing of what lies between them.
    least = np.median(np.diff(distinct)) / 2 if len(distinct) < 0.9 * sample.n else 0.0
    least = min(max(least, _NARROWEST * sample.span), sample.span / 2)
    # One imaginary row, spread over the range, keeps a far response from deciding the choice.
    background = 1 / (sample.n * sample.span)
    k = max(round(_NEIGHBORS_SHARE * len(sample.levels)), 1)
    radii = SortedColumn(sample.levels).radius(k)[smoother.sources[layout.RANK].astype(np.int64)]
    usual = np.median(radii)

    def best(power: float) -> _Trial:
        def widths(log_factor: float) -> Floats:
            return unit * np.maximum(math.exp(log_factor) * usual * (radii / usual) ** power, least)

        def loss(log_factor: float) -> float:
            found = _density(smoother, pairs, whole, y, widths(log_factor), method)
            return -np.average(np.log(found + background), weights=weights)

        lowest = max(math.log(least / usual), -math.log(sample.n))
        found = minimize_scalar(loss, bounds=(lowest, max(lowest, 0) + 3), options={"xatol": 0.02})
        return _Trial(found.fun, widths(found.x))

    powers = _POWERS[:1] if sample.bandwidth == "fixed" else _POWERS
    return min(map(best, powers), key=lambda trial: trial.loss).widths
