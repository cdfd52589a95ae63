"""Keep a map's labels apart where districts are small, as they are in cities."""

from typing import NamedTuple

import numpy as np

from gerrykern.plans.graph import components
from gerrykern.support.arrays import Bools, Floats, Ints

#: The places that a label tries, in its own heights from its district: a spiral outwards.
_TURNS = np.arange(600)
_SPIRAL = 0.45 * np.sqrt(_TURNS)[:, None] * np.c_[np.cos(2.4 * _TURNS), np.sin(2.4 * _TURNS)]
#: In sizes of a label: a district that its label would hide is narrower than the first, and one
#: that it would crowd than the second. Crowded districts within the third belong together.
_TIGHT, _CROWDED, _NEAR = 0.7, 1.3, 1.5
#: So many crowded districts together get a panel of their own. Fewer get lines to their labels.
_LEAST_IN_A_PANEL, _MOST_PANELS = 3, 6
#: A panel must enlarge its part of the map at least so many times.
_LEAST_ZOOM = 2


class Window(NamedTuple):
    """A square part of a map, and the crowded districts that it shows."""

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
    """The parts of a map of this `extent` where several districts have no room for their labels."""
    crowded = np.flatnonzero(widths < _CROWDED * sizes.max(axis=1))
    if len(crowded) < _LEAST_IN_A_PANEL:
        return []
    gaps = abs(middles[crowded, None] - middles[crowded]).max(axis=2)
    is_near: Bools = gaps < _NEAR * np.median(sizes.max(axis=1))
    cluster, windows = components(len(crowded), np.argwhere(is_near)), []
    for c in np.argsort(-np.bincount(cluster), kind="stable"):
        own = crowded[cluster == c]
        low = (middles[own] - widths[own, None]).min(axis=0)
        high = (middles[own] + widths[own, None]).max(axis=0)
        width = float((high - low).max())
        if len(own) >= _LEAST_IN_A_PANEL and 0 < _LEAST_ZOOM * width < extent:
            windows.append(Window((low + high) / 2, width, own))
    return windows[:_MOST_PANELS]
