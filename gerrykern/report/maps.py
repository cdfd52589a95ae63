"""A plan on the map."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PatchCollection
from matplotlib.colors import to_rgb
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from numpy.typing import ArrayLike

from gerrykern.plans.graph import PrecinctGraph, check_plans
from gerrykern.plans.outcomes import district_totals, leaders
from gerrykern.plans.shapes import area, precinct_rings
from gerrykern.report.canvas import COLOURS, axes, plain
from gerrykern.support.text import count

_UNDECIDED = (0.85, 0.85, 0.85)


def plot_plan(graph: PrecinctGraph, plan: ArrayLike, shapes: Any, ax: Axes | None = None) -> Axes:
    """Draw a plan's districts, numbered, in the colours of their winners.

    `shapes` is GeoJSON, as a path or a dict, whose features share an identifier with the graph.

    Examples
    --------
    >>> from gerrykern import plans
    >>> graph, shapes = plans.simulate_city(4, random_state=0)
    >>> plot_plan(graph, [0, 0, 1, 1], shapes).get_title()
    '2 districts'
    """
    district, rings = check_plans(graph, plan)[0], precinct_rings(graph, shapes)
    totals = district_totals(district[None], graph.votes)[0]
    leads = leaders(totals)
    leads &= leads.sum(axis=1, keepdims=True) == 1
    by_size = np.argsort(-graph.votes.sum(axis=0), kind="stable").tolist()
    tints = {
        p: 0.3 + 0.7 * np.array(to_rgb(COLOURS[i % len(COLOURS)])) for i, p in enumerate(by_size)
    }

    ax = axes(ax)
    for d in np.unique(district).tolist():
        own = [ring for i in np.flatnonzero(district == d) for ring in rings[i]]
        outline = [PathPatch(Path.make_compound_path(*(Path(ring, closed=True) for ring in own)))]
        colour = tints[int(leads[d].argmax())] if leads[d].any() else _UNDECIDED
        # Filling over the strokes hides those inside the district, and leaves its border.
        for face, edge, width in (("none", "k", 2), (colour, colour, 0.4)):
            style: dict[str, Any] = {"facecolor": face, "edgecolor": edge, "linewidth": width}
            ax.add_collection(PatchCollection(outline, joinstyle="round", **style))
        largest = max(own, key=area)
        x, y = (largest.min(axis=0) + largest.max(axis=0)) / 2
        ax.text(x, y, str(d), ha="center", va="center", fontsize=7)

    points = np.vstack([ring for own in rings for ring in own])
    in_degrees = (abs(points) <= (180, 89)).all()
    ax.set_aspect(1 / np.cos(np.radians(points[:, 1].mean())) if in_degrees else 1)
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
