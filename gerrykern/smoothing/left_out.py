"""What a fitted model says of each training row without that row, and the intervals that follow."""

import math
from typing import NamedTuple

import numpy as np

from gerrykern.smoothing.choosing.copies import with_copies_grouped
from gerrykern.smoothing.scoring import AveragedRows
from gerrykern.smoothing.smoother import Smoother
from gerrykern.smoothing.trend import Trend
from gerrykern.support.arrays import Floats, Ints
from gerrykern.support.text import count
from gerrykern.support.warning import warn_caller

# An interval is calibrated on so many rows at most, or on enough for it to miss so many.
_ROWS_TO_CALIBRATE, _MISSES_TO_CALIBRATE = 10_000, 50
_LEAST_BY_TREE = 1e-4  # a smaller tail is summed exactly, since the tree errs by up to 1e-6
_NO_TAIL = 1e-100  # the kernels give a weight of about 1e-146 where they mean none
# The quantiles of so many effective rows lie too far in, and their level is about squared.
_THIN = 15


class LeftOutRows:
    """A smoother's own rows as queries, each of which leaves out its group and its copies."""

    def __init__(self, smoother: Smoother, trend: Trend | None, method: str, threads: int) -> None:
        sample = smoother.sample.with_responses(smoother.sample.y if trend is None else trend.y)
        sample.forget_radii()  # so that nothing found here is kept in the model
        groups = with_copies_grouped(sample, threads).groups
        self.groups = np.arange(sample.n) if groups is None else groups
        self.smoother = smoother.for_own_rows(self.groups)
        self.X, self.trend, self.method, self.threads = sample.rows(), trend, method, threads

    def some(self, most: int) -> AveragedRows:
        """Draw up to `most` of the rows, with weights that let them stand for all."""
        mass = self.smoother.sample.mass
        mass = np.ones(len(self.X)) if mass is None else mass
        return AveragedRows(np.arange(len(mass)), mass / mass.sum()).thinned(most)

    def responses(self, rows: Ints) -> Floats:
        """What the smoother should predict for these rows.

        With a trend, that is a row's residual. The line without the row's group would change it,
        and also the residuals of the rows around it, so only the difference counts.
        """
        own = self.smoother.sample.y[rows]
        if self.trend is None or (terms := self.trend.terms(self.X)).shape[1] == 1:
            return own
        changes = self.trend.changes(terms, self.groups)[rows, 1:]
        around = self.smoother.averages(
            terms[:, 1:], self.X[rows], self.method, self.threads, self.groups[rows]
        )
        return own + ((terms[rows, 1:] - around) * changes).sum(axis=1)

    def means(self) -> Floats:
        """Each row's expected response."""
        found = self.smoother.mean(self.X, self.method, self.threads, self.groups)
        if self.trend is None:
            return found
        line = self.trend.y - self.responses(np.arange(len(found)))
        return (line + found).clip(*self.trend.bounds)

    def tails(self, rows: Ints) -> Floats:
        """Each row's chance of a response as low as its own or as high, whichever is less.

        It is given as the tail that would be as rare if the evidence at the row were ample.
        """
        X, groups, values = self.X[rows], self.groups[rows], self.responses(rows)
        found = []
        for smoother, y in ((self.smoother, values), (self.smoother.mirrored(), -values)):
            tail = smoother.cdf(X, y, self.method, self.threads, groups)
            if (small := tail < _LEAST_BY_TREE).any():
                tail[small] = smoother.cdf(X[small], y[small], "exact", self.threads, groups[small])
            found.append(tail)
        if self.trend is not None:  # no interval lies wholly beyond a bound
            low, high = self.trend.bounds
            found[0][self.trend.y[rows] >= high] = found[1][self.trend.y[rows] <= low] = 1.0
        least = np.minimum(*found)
        powers = _evidence_powers(self.smoother.effective_n(X, self.method, self.threads, groups))
        return np.where(least < _NO_TAIL, 0.0, (2 * least) ** (1 / powers) / 2)


def _evidence_powers(effective_n: Floats) -> Floats:
    """Return the powers that adjust a doubled tail probability for thin evidence."""
    return 1 + _THIN / effective_n


class _Tails(NamedTuple):
    """Some rows' left-out tails from the smallest up, with the rows' weights and groups."""

    tails: Floats
    weights: Floats
    groups: Ints

    def level(self, misses: float) -> float:
        """Find the greatest level, up to 1/2, with at most a share `misses` of the tails below."""
        place = self.weights.cumsum()[:-1].searchsorted(misses + 1e-12, "right")
        return min(self.tails[place], 0.5)

    def independent(self, misses: float) -> float:
        """How many independent rows would tell the share of `misses` as surely as these do.

        It lies between the number of groups, if a group's rows miss together, and that of the rows.
        """
        missed = np.arange(len(self.tails)) <= self.weights.cumsum().searchsorted(misses)
        share = self.weights[missed].sum()
        variance = (np.bincount(self.groups, self.weights * (missed - share)) ** 2).sum()
        n_groups, n_rows = self.effective_groups, 1 / (self.weights**2).sum()
        return min(max(share * (1 - share) / max(variance, 1e-300), n_groups), n_rows)

    @property
    def effective_groups(self) -> float:
        """How many groups of equal weight these are worth."""
        return 1 / (np.bincount(self.groups, self.weights) ** 2).sum()


def interval(
    smoother: Smoother, trend: Trend | None, X: Floats, coverage: float, method: str, threads: int
) -> Floats:
    """Find the quantiles (m, 2) that would hold the share `coverage` of the left-out rows."""
    misses = 1 - coverage
    most = max(_ROWS_TO_CALIBRATE, math.ceil(_MISSES_TO_CALIBRATE / misses - 1e-6))

    def find_tails() -> _Tails:
        left_out = LeftOutRows(smoother, trend, method, threads)
        rows, weights = left_out.some(most)
        tails = left_out.tails(rows)
        order = np.argsort(tails, kind="stable")
        return _Tails(tails[order], weights[order], left_out.groups[rows][order])

    found = smoother.remember(("tails", method, min(most, smoother.sample.n)), find_tails)
    # A new row is one more among n, and may be the farthest out of them all.
    n = found.independent(misses)
    level = found.level((misses * (n + 1) - 1) / n)
    _warn_if_unsupported(found, level, coverage)
    levels = (2 * level) ** _evidence_powers(smoother.effective_n(X, method, threads))[:, None] / 2
    mirrored = smoother.remember("mirrored", smoother.mirrored)
    is_small, ends = levels[:, 0] < _LEAST_BY_TREE, np.empty((len(X), 2))
    for rows, how in ((is_small, "exact"), (~is_small, method)):
        if rows.any():
            ends[rows, :1] = smoother.quantile(X[rows], levels[rows], how, threads)
            ends[rows, 1:] = -mirrored.quantile(X[rows], levels[rows], how, threads)
    return ends


def _warn_if_unsupported(found: _Tails, level: float, coverage: float) -> None:
    needed = math.ceil(coverage / (1 - coverage) - 1e-6)
    worth = math.floor(found.effective_groups + 1e-6)
    unit = "group" if len(np.unique(found.groups)) < len(found.groups) else "row"
    if worth < needed:
        cause = (
            f"They are worth {count(worth, f'independent {unit}')}, and it takes {needed:,}, so "
            "the intervals may cover less."
        )
    elif level == 0:
        cause = "So few lie near each other that each interval takes in all, however far away."
    else:
        return
    warn_caller(
        f"The training rows cannot support a coverage of {100 * coverage:g}%. {cause} Ask for less "
        f"coverage, or fit to more {unit}s."
    )
