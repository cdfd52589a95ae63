"""Count the parties of a training set that resemble a given party."""

from typing import NamedTuple

import numpy as np

from gerrykern.support.arrays import Floats, Ints


class Peers(NamedTuple):
    """A training set's parties: each one's election, its districts, and a figure from 0 to 1."""

    election: Ints
    contested: Ints
    figure: Floats

    def alike(self, own: Ints, districts: Ints, low: Floats, high: Floats) -> Ints:
        """For each query, the parties with `low` <= figure <= `high` and districts in its range.

        `districts` holds the fewest and the most, (m, 2). The election `own` does not count.
        """
        found = np.zeros(len(own), np.int64)
        low, high = np.clip(low, 0, 1), np.clip(high, 0, 1)
        ranges, which = np.unique(districts, axis=0, return_inverse=True)
        for i, (fewest, most) in enumerate(ranges):
            rows = np.flatnonzero(which.ravel() == i)
            inside = (self.contested >= fewest) & (self.contested <= most)
            # Moving each election's figures to a stretch of their own lets one search find them.
            apart, shift = self.figure[inside] + 2 * self.election[inside], 2 * own[rows]
            found[rows] = _between(self.figure[inside], low[rows], high[rows])
            found[rows] -= _between(apart, low[rows] + shift, high[rows] + shift)
        return found


def _between(values: Floats, low: Floats, high: Floats) -> Ints:
    ordered = np.sort(values)
    return ordered.searchsorted(high, "right") - ordered.searchsorted(low, "left")
