"""Find the queries that no row is near enough to answer."""

import numpy as np

from gerrykern.kernels.sums import layout
from gerrykern.smoothing.sample import Sample
from gerrykern.support.arrays import Bools, Floats

#: At so many of its bandwidths, a row has about a hundredth of its weight left.
FAR = 3.0


class Reach:
    """The stretches of each column that are too far from the nearest of the `sources`."""

    def __init__(self, sources: Floats, sample: Sample) -> None:
        self._edges: dict[int, Floats] = {}
        for c, column in enumerate(sample.active.tolist()):
            centres, slopes = sources[layout.CENTRE + 2 * c : layout.CENTRE + 2 * c + 2]
            order = np.argsort(centres)
            reach = FAR * layout.SLOPE_PER_BANDWIDTH / np.maximum(slopes[order], 1e-300)
            centres = centres[order]
            halfway = np.r_[-np.inf, centres[:-1] / 2 + centres[1:] / 2, np.inf]
            below, above = (halfway[:-1], centres - reach), (centres + reach, halfway[1:])
            gaps = np.column_stack([*below, *above]).reshape(-1, 2)
            gaps = gaps[gaps[:, 0] < gaps[:, 1]]
            # A stretch is open at both ends, so that a row always reaches its own place.
            gaps[:, 1] = np.nextafter(gaps[:, 1], -np.inf)
            self._edges[column] = sample.in_own_units(c, gaps.ravel())

    def beyond(self, X: Floats) -> dict[int, Bools]:
        """Mark the rows of `X` that lie in such a stretch, for each column in which some do."""
        # The edges are each stretch's start and end in turn, so an odd place is inside one.
        found = {c: edges.searchsorted(X[:, c]) & 1 for c, edges in self._edges.items()}
        return {c: inside > 0 for c, inside in found.items() if np.count_nonzero(inside)}
