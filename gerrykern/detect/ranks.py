"""Rank an election among those of the reference or the training set, to get a p-value."""

import numpy as np

from gerrykern.support.arrays import Floats, Ints

#: The p-value at which all three tests draw their line: the usual one result in twenty.
ALPHA = 0.05


def rank_among(known: Floats, limit: Floats, own: Ints) -> tuple[Ints, Ints, Floats]:
    """For each `limit`: the `known` values at most that, the number compared, and the p-value.

    The value at `own` is the election itself, and is left out. -1 leaves out none.
    """
    as_low = np.sort(known).searchsorted(limit, "right") - ((own >= 0) & (known[own] <= limit))
    compared = len(known) - (own >= 0)
    return as_low, compared, (1 + as_low) / (1 + compared)
