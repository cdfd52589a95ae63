"""Which parties are compared: extreme seat shares are likelier in few districts."""

from typing import NamedTuple

import numpy as np

from gerrykern.support.arrays import Bools, Ints

RULES = ("banded", "at_least")
_EDGES = (1, 2, 3, 4, 5, 6, 8, 10, 12, 15, 22, 35, 60, 150)
_LEAST_PARTIES = 100
_LEAST_LEFT = 10  # once any one election is left out
_NO_LIMIT = 2**62


class Band(NamedTuple):
    """Training parties with `start` <= districts < `stop`.

    They judge the parties from `start` up to the next band's start.
    """

    start: int
    stop: int

    def holds(self, contested: Ints) -> Bools:
        """Which parties belong to the band."""
        return (contested >= self.start) & (contested < self.stop)


def make_bands(rule: str, cutoff: int, contested: Ints, election: Ints) -> list[Band]:
    """Divide a training set's parties, given the districts and the election of each."""

    def enough(band: Band) -> bool:
        counts = np.bincount(election[band.holds(contested)], minlength=1)
        return bool(counts.sum() >= _LEAST_PARTIES and counts.sum() - counts.max() >= _LEAST_LEFT)

    if rule == "at_least":
        bands = [Band(c, _NO_LIMIT) for c in range(1, min(cutoff, contested.max()) + 1)]
        return bands[:1] + [band for band in bands[1:] if enough(band)]

    bands = [Band(*pair) for pair in zip(_EDGES, (*_EDGES[1:], _NO_LIMIT), strict=True)]
    while len(bands) > 1:
        sizes = [int(band.holds(contested).sum()) for band in bands]
        thin = [i for i, band in enumerate(bands) if not enough(band)]
        if not thin:
            break
        # The thinnest band joins the smaller of its neighbours, which keeps bands narrow.
        i = min(thin, key=sizes.__getitem__)
        j = min((j for j in (i - 1, i + 1) if 0 <= j < len(bands)), key=sizes.__getitem__)
        i, j = sorted((i, j))
        bands[i : j + 1] = [Band(bands[i].start, bands[j].stop)]
    return bands


def judging_band(bands: list[Band], contested: Ints) -> Ints:
    """The number of the band that judges each party."""
    return np.searchsorted([band.start for band in bands], contested, side="right") - 1
