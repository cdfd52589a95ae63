"""The steps of a fit: choose a bandwidth with a trend, without one, or both ways."""

from typing import NamedTuple

from gerrykern.smoothing.choosing.automatic import Choice, choose, left_out_crps
from gerrykern.smoothing.choosing.copies import with_copies_grouped
from gerrykern.smoothing.choosing.objective import Given
from gerrykern.smoothing.sample import Sample
from gerrykern.smoothing.trend import Trend
from gerrykern.support.arrays import Floats

#: Residuals are no shares, so they are judged by the nearest criterion that takes any numbers.
_FOR_RESIDUALS = {"kl": "l2", "kl_aicc": "aicc"}


class Fit(NamedTuple):
    """The bandwidth, and any trend whose residuals it is for."""

    choice: Choice
    trend: Trend | None


def fit(sample: Sample, cv_weight: Floats, criterion: str, trend: str | None, given: Given) -> Fit:
    """Choose what is not `given`. The `trend` is None or one of `TRENDS`."""
    if trend is not None or not given.is_complete:
        sample = with_copies_grouped(sample, given.threads)
    if trend is None or sample.span == 0:
        return Fit(choose(sample, cv_weight, criterion, given), None)
    line = Trend(sample)
    residuals = sample.with_responses(line.residuals)
    sloped = choose(residuals, cv_weight, _FOR_RESIDUALS.get(criterion, criterion), given)
    if trend == "linear":
        return Fit(sloped, line)
    level = choose(sample, cv_weight, criterion, given)
    # The line has seen the rows that are left out, which flatters it by at most its optimism.
    with_line = line.optimism * left_out_crps(residuals, cv_weight, sloped, given)
    is_better = with_line < left_out_crps(sample, cv_weight, level, given)
    return Fit(sloped, line) if is_better else Fit(level, None)
