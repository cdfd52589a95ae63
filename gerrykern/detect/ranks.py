"""Rank an election among those of the reference or the training set, to get a p-value."""

from typing import Any, NamedTuple

import numpy as np

from gerrykern.support.arrays import Floats, Ints

#: The p-value at which all three tests draw their line: the usual one result in twenty.
ALPHA = 0.05


class Rank(NamedTuple):
    """For each of some elections: how many others are as extreme, out of how many compared."""

    as_extreme: Any
    compared: Ints
    p_value: Floats


def rank_among(known: Floats, limit: Floats, own: Ints) -> Rank:
    """Count the `known` values that are at most each `limit`.

    The value at `own` is the election itself, and is left out. -1 leaves out none.
    """
    as_low = np.sort(known).searchsorted(limit, "right") - ((own >= 0) & (known[own] <= limit))
    compared = len(known) - (own >= 0)
    return Rank(as_low, compared, (1 + as_low) / (1 + compared))
