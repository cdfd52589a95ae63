"""The levels of the response at which a predicted distribution is compared with what happened."""

from typing import NamedTuple

import numpy as np

from gerrykern.support.arrays import Floats


class Levels(NamedTuple):
    """A few values of the response, with its least and greatest, that stand in for all of them."""

    heights: Floats  # each row's level below, plus how far it is towards the next
    gaps: Floats
    coarse: Floats  # the gap where some response lies inside it, and otherwise 0

    @property
    def size(self) -> int:
        """The number of levels."""
        return len(self.gaps) + 1


def choose_levels(values: Floats, most: int) -> Levels:
    """Choose up to `most` levels for `values` from 0 to 1, or every distinct one if they fit."""
    if most == 2 or not values.any():
        return Levels(np.minimum(values, np.nextafter(1, 0)), gaps=np.ones(1), coarse=np.zeros(1))
    distinct, inverse, counts = np.unique(values, return_inverse=True, return_counts=True)
    chosen = np.arange(len(distinct))
    if len(distinct) > most:
        # The error of a gap grows with its width and its rows, so each gets as much of both.
        steps = np.sqrt(np.diff(distinct) * (counts[1:] + counts[:-1])) + np.diff(distinct)
        reached = np.r_[0, steps.cumsum()]
        # A value that many rows share is a step in the distribution, which must not be blurred.
        common = np.argsort(-counts, kind="stable")[: most // 3]
        common = common[counts[common] > max(len(values) / most / 4, 1)]
        after = reached.searchsorted(np.linspace(0, reached[-1], most - len(common))[1:-1])
        chosen = np.unique(np.r_[0, after, common, len(distinct) - 1])
    heights = np.interp(distinct, distinct[chosen], np.arange(len(chosen)))
    heights = np.minimum(heights, np.nextafter(len(chosen) - 1, 0))
    gaps = np.diff(distinct[chosen])
    skips_values = np.diff(chosen) > 1
    return Levels(heights[inverse], gaps, coarse=np.where(skips_values, gaps, 0.0))
