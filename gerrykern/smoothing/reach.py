"""Find the queries that no row is near enough to answer."""

import numpy as np

from gerrykern.kernels.sums import layout
from gerrykern.support.arrays import Bools, Floats

#: At so many of its bandwidths, a row has about a hundredth of its weight left.
FAR = 3.0


class Reach:
    """Along each column, the stretches that the nearest of the `sources` do not reach."""

    def __init__(self, sources: Floats, columns: int) -> None:
        self._edges = []
        for c in range(columns):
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
            self._edges.append(gaps.ravel())

    def is_beyond(self, queries: Floats) -> list[Bools]:
        """For each column, which queries lie in such a stretch."""
        return [
            edges.searchsorted(queries[:, layout.POINT + c]) % 2 == 1
            for c, edges in enumerate(self._edges)
        ]
