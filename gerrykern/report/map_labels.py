"""Keep a map's labels apart where districts are small, as they are in cities."""

from typing import NamedTuple

import numpy as np

from gerrykern.support.arrays import Floats, Ints

#: The places that a label tries, in its own heights from its district: a spiral outwards.
_TURNS = np.arange(600)
_SPIRAL = 0.45 * np.sqrt(_TURNS)[:, None] * np.c_[np.cos(2.4 * _TURNS), np.sin(2.4 * _TURNS)]
#: A label would hide a district that is narrower than this share of its height.
_TIGHT = 0.7
#: So many crowded labels together get a panel of their own. Fewer get lines to their districts.
_LEAST_IN_A_PANEL = 3
#: A panel enlarges its part of the map at least so many times, and has this share as a margin.
_LEAST_ZOOM, _MARGIN = 3.5, 0.15


class Window(NamedTuple):
    """A square part of a map, and the districts whose labels are in it."""

    middle: Floats
    width: float
    districts: Ints


def label_sizes(labels: list[str], font_size: float) -> Floats:
    """About the width and the height of each label in points, with a little room."""
    return font_size * np.array([(0.62 * len(label) + 0.35, 1.15) for label in labels])


def spread(middles: Floats, sizes: Floats, widths: Floats) -> Floats:
    """The nearest place to each middle where no label covers another. All are in one unit.

    Large districts choose first. A label that has no room in its district leaves it in view.
    """
    places = np.full_like(middles, np.inf)
    is_tight = widths < _TIGHT * sizes[:, 1]
    for i in np.argsort(-widths, kind="stable"):
        tries = middles[i] + _SPIRAL * sizes[i, 1]
        covers = (abs(tries[:, None] - places) < (sizes[i] + sizes) / 2).all(axis=2).any(axis=1)
        hides = (abs(tries[:, None] - middles[is_tight]) < sizes[i] / 2).all(axis=2).any(axis=1)
        places[i] = tries[(2 * covers + hides).argmin()]
    return places


def crowded_windows(middles: Floats, sizes: Floats, widths: Floats, extent: float) -> list[Window]:
    """The parts of a map of this `extent` where labels would cover each other, the worst first."""
    gaps = abs(middles[:, None] - middles)
    covered = (gaps < (sizes[:, None] + sizes) / 2).all(axis=2).sum(axis=1) > 1
    is_crowded = covered | (widths < sizes[:, 1])
    windows: list[Window] = []
    is_near = gaps.max(axis=2) < extent / _LEAST_ZOOM / 2 / (1 + 2 * _MARGIN)
    while True:
        neighbours = is_near & is_crowded & is_crowded[:, None]
        if neighbours.sum(axis=1).max(initial=0) < _LEAST_IN_A_PANEL:
            return windows
        own = np.flatnonzero(neighbours[neighbours.sum(axis=1).argmax()])
        low, high = middles[own].min(axis=0), middles[own].max(axis=0)
        width = max((high - low).max() * (1 + 2 * _MARGIN), 2 * np.median(widths[own]))
        middle, width = (low + high) / 2, min(float(width), extent / _LEAST_ZOOM)
        is_inside = abs(middles - middle).max(axis=1) < width / 2
        windows.append(Window(middle, width, np.flatnonzero(is_inside)))
        is_crowded &= ~is_inside
        is_crowded[own] = False
