"""A plan on the map."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PatchCollection
from matplotlib.colors import to_rgb
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from numpy.typing import ArrayLike

from gerrykern.plans.graph import PrecinctGraph, as_plan
from gerrykern.plans.outcomes import district_totals, leaders
from gerrykern.plans.reading.map_files import area
from gerrykern.plans.reading.outlines import date_line_shift, in_degrees, precinct_rings
from gerrykern.report.canvas import axes, plain
from gerrykern.report.colours import party_colours
from gerrykern.support.arrays import Floats
from gerrykern.support.text import count

_UNDECIDED = (0.85, 0.85, 0.85)


def plot_plan(
    graph: PrecinctGraph, plan: ArrayLike, shapes: Any = None, ax: Axes | None = None
) -> Axes:
    """Draw a plan's districts, labelled, in the colours of their winners.

    `shapes` is a file of polygons, or GeoJSON as a dict, whose features share an identifier with
    the graph. A graph that was read with its shapes needs none.

    Examples
    --------
    >>> from gerrykern import plans
    >>> graph, shapes = plans.simulate_city(4, random_state=0)
    >>> plot_plan(graph, [0, 0, 1, 1], shapes).get_title()
    '2 districts'
    """
    named, rings = as_plan(graph, plan), precinct_rings(graph, shapes)
    district, points = named.district, np.vstack([ring for own in rings for ring in own])
    totals = district_totals(district[None], graph.votes)[0]
    leads = leaders(totals)
    leads &= leads.sum(axis=1, keepdims=True) == 1
    by_size = np.argsort(-graph.votes.sum(axis=0), kind="stable").tolist()
    colours = party_colours(graph.parties, graph.votes.sum(axis=0).tolist())
    tints = [0.4 + 0.6 * np.array(to_rgb(colour)) for colour in colours]

    ax, size = axes(ax), 9 if len(totals) <= 30 else 7
    shift = date_line_shift(points)
    for d, label in enumerate(named.labels):
        own = [shift(ring) for i in np.flatnonzero(district == d) for ring in rings[i]]
        if not own:
            continue
        outline = [PathPatch(Path.make_compound_path(*(Path(ring, closed=True) for ring in own)))]
        colour = tints[int(leads[d].argmax())] if leads[d].any() else _UNDECIDED
        # Filling over the strokes hides those inside the district, and leaves its border.
        for face, edge, width in (("none", "k", 2), (colour, colour, 0.4)):
            style: dict[str, Any] = {"facecolor": face, "edgecolor": edge, "linewidth": width}
            ax.add_collection(PatchCollection(outline, joinstyle="round", **style))
        ax.text(*_middle(own), plain(label), ha="center", va="center", fontsize=size)

    ax.set_aspect(1 / np.cos(np.radians(points[:, 1].mean())) if in_degrees(points) else 1)
    ax.autoscale_view()
    ax.set_axis_off()
    ax.set_title(count(len(totals), "district"))
    keys = [
        Patch(
            color=tints[p], label=f"{plain(graph.parties[p])}: {count(leads[:, p].sum(), 'seat')}"
        )
        for p in by_size
        if leads[:, p].any()
    ]
    if keys:
        keys += [Patch(color=_UNDECIDED, label="Tied or empty")] * (not leads.any(axis=1).all())
        ax.legend(handles=keys, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=4, frameon=False)
    return ax


def _middle(rings: list[Floats]) -> tuple[float, float]:
    """A place for a district's label: a large precinct near its centre, which may lie outside."""
    areas = np.array([area(ring) for ring in rings]).clip(1e-300)
    centres = np.array([(ring.min(axis=0) + ring.max(axis=0)) / 2 for ring in rings])
    away = ((centres - np.average(centres, axis=0, weights=areas)) ** 2).sum(axis=1)
    x, y = centres[np.where(areas >= areas.mean() / 2, away, np.inf).argmin()]
    return float(x), float(y)
