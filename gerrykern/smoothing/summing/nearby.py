"""Among very many sources, find those that can matter to a few queries without a look at each."""

import math

import numpy as np

from gerrykern.kernels.sums import layout
from gerrykern.smoothing.summing.exact import Pairs
from gerrykern.support.arrays import Floats

_PER_TILE = 512
_PRECISION_BITS = 40.0  # all that a query skips is at most 2 ** -_PRECISION_BITS of its total
_MOST_KEPT = 0.3  # of the tiles; copying more takes as long as weighing all


class Nearby:
    """A copy of `sources`, cut into tiles that are small along the first two columns."""

    def __init__(self, sources: Floats) -> None:
        n = sources.shape[1]
        order = np.argsort(sources[layout.CENTRE])
        size = _PER_TILE * math.ceil(math.sqrt(n / _PER_TILE))
        for start in range(0, n, size):
            strip = order[start : start + size]
            strip[:] = strip[np.argsort(sources[layout.CENTRE + 2, strip])]
        padding = -n % _PER_TILE
        tiles = sources.take(np.pad(order, (0, padding), "edge"), axis=1)
        self._tiles = tiles.reshape(len(sources), -1, _PER_TILE)
        self._least = self._tiles.min(axis=2)
        self._most = self._tiles[layout.CENTRE :: 2].max(axis=2)
        tiles[layout.COST, n:] = layout.IGNORED
        self._spare = _PRECISION_BITS + math.log2(n)

    def sources(self, queries: Floats) -> Floats | None:
        """Return the sources that matter to any query, in no order, or None if too many do."""
        is_kept = np.zeros(self._tiles.shape[1], bool)
        low = self._least[layout.CENTRE :: 2]
        slopes = np.maximum(self._least[layout.CENTRE + 1 :: 2], 0)  # categories bound nothing
        for query in queries:
            point = query[layout.POINT :, None]
            gaps = np.maximum(np.maximum(low - point, point - self._most), 0) * slopes
            bounds = self._least[layout.COST] + query[layout.SHARPNESS] * (gaps * gaps).sum(axis=0)
            nearest = Pairs(self._tiles[:, bounds.argmin()], query[None], 1).sums()[0]
            # The margin covers rounding, which for a far query is many bits.
            limit = nearest[layout.SHIFT] * (1 + 1e-14) - math.log2(nearest[layout.TOTAL])
            is_kept |= bounds <= limit + self._spare
        if is_kept.mean() > _MOST_KEPT:
            return None
        return self._tiles.compress(is_kept, axis=1).reshape(len(self._tiles), -1)
