"""A plan on the map."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PathCollection
from matplotlib.colors import Normalize, to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from numpy.typing import ArrayLike

from gerrykern.plans.graph import PrecinctGraph, as_plan
from gerrykern.plans.labels import Plan
from gerrykern.plans.outcomes import district_totals, leaders
from gerrykern.report.canvas import axes, brief, plain
from gerrykern.report.colours import party_colours
from gerrykern.report.map_labels import Window, crowded_windows, label_sizes, spread
from gerrykern.report.outlines import district_outlines
from gerrykern.support.arrays import Floats, Ints
from gerrykern.support.text import count

_UNDECIDED = (0.85, 0.85, 0.85)
_LONG_KEY = 30  # letters, of which two do not fit in a line
_FEW_DISTRICTS = 30  # more get smaller labels
_LEAST_STEP_SCALE = 5  # points each way, so that slight steps look slight


def plot_plan(
    graph: PrecinctGraph, plan: ArrayLike, shapes: Any = None, ax: Axes | None = None
) -> Axes:
    """Draw a plan's districts, labelled, in the colours of their winners.

    Parameters
    ----------
    graph : PrecinctGraph
        The precincts and their votes.
    plan : Plan or array-like
        Each precinct's district.
    shapes : path or dict, optional
        A file of polygons, or GeoJSON as a dict, whose features share an identifier with the graph.
        A graph that was read with its shapes or its stations' positions needs none.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> from gerrykern import plans
    >>> graph, shapes = plans.simulate_city(4, random_state=0)
    >>> plot_plan(graph, [0, 0, 1, 1], shapes).get_title()
    '2 districts'
    """
    named = as_plan(graph, plan)
    ax = axes(ax)
    # Several elections' votes are summed for each party.
    names = [graph.party_names.get(party, party) for party in graph.parties]
    votes = pd.DataFrame(graph.votes.T, names).groupby(level=0, sort=False).sum()
    totals = district_totals(named.district[None], votes.to_numpy().T)[0]
    leads = leaders(totals)
    winners = [votes.index[own.argmax()] if own.sum() == 1 else "" for own in leads]
    picture = PlanPicture(graph, named, shapes, winners, votes.sum(axis=1).to_dict())
    picture.draw(ax)
    ax.set_title(count(len(totals), "district"))
    picture.add_key(ax, lambda n: count(n, "seat"))
    picture.label(ax)
    return ax


class PlanPicture:
    """A plan's outlines and colours. `winners` has each district's party, or a blank."""

    def __init__(
        self,
        graph: PrecinctGraph,
        plan: Plan,
        shapes: Any,
        winners: list[str],
        votes: dict[Any, float],
    ) -> None:
        self.labels, self.winners = plan.labels, winners
        self.outlines = district_outlines(graph, plan.district, shapes)
        colours = dict(zip(votes, party_colours(list(votes), list(votes.values())), strict=True))
        by_size = sorted(votes, key=lambda party: -votes[party])
        self.tints = {party: 0.4 + 0.6 * np.array(to_rgb(colours[party])) for party in by_size}
        self.scale = self.outlines.scale  # the axes keep the map's own coordinates
        self.paths = [
            Path.make_compound_path(*(Path(ring / self.scale, closed=True) for ring in own))
            for own in self.outlines.rings
        ]
        self.font_size = 9 if len(plan.labels) <= _FEW_DISTRICTS else 8

    @property
    def proportion(self) -> float:
        """The height of a figure for this map, over its width."""
        across, up = np.ptp(np.vstack([path.vertices for path in self.paths]) * self.scale, axis=0)
        return float(np.clip(up / max(across, 1e-300), 0.4, 1.3))

    def mark(self, ax: Axes, window: Window, letter: str) -> None:
        """Frame a part of the map that is shown enlarged."""
        left, bottom = (window.middle - window.width / 2) / self.scale
        across, up = window.width / self.scale
        ax.add_artist(Rectangle((left, bottom), across, up, fill=False, lw=1))
        box = {"facecolor": "k", "linewidth": 0, "pad": 1}
        ax.text(left, bottom + up, letter, color="w", va="bottom", fontsize=8, bbox=box)

    def draw(self, ax: Axes, window: Window | None = None, colours: Any = None) -> None:
        """Draw the districts, or those in a part of the map: in their winners' or these colours."""
        if colours is None:
            colours = [self.tints.get(winner, _UNDECIDED) for winner in self.winners]
        shown = [d for d, path in enumerate(self.paths) if len(path)]
        # Filling over a district's strokes hides those inside it, and leaves its border.
        districts = PathCollection(
            [self.paths[d] for d in shown for _ in range(2)],
            facecolors=[colour for d in shown for colour in ("none", colours[d])],
            edgecolors=[colour for d in shown for colour in ("k", colours[d])],
            linewidths=[1.6, 0.4],
            joinstyle="round",
        )
        ax.add_collection(districts)
        ax.set_aspect(1 / self.scale[0])
        if window is None:
            ax.autoscale_view()
            ax.set_axis_off()
        else:
            across, up = window.middle[:, None] + window.width * np.array([-0.5, 0.5])
            ax.set(xlim=across / self.scale[0], ylim=up, xticks=[], yticks=[])

    def draw_steps(self, ax: Axes, steps: Floats, party: str) -> None:
        """Colour the districts by the steps in a party's share of the votes, with a scale."""
        points = 100 * steps
        reach = max(abs(points).max(), _LEAST_STEP_SCALE)
        scale = ScalarMappable(Normalize(-reach, reach), "PuOr_r")
        self.draw(ax, colours=scale.to_rgba(points))
        title = f"Step in the share of {brief(party)}, in points"
        ax.figure.colorbar(scale, ax=ax, location="bottom", shrink=0.7, pad=0.02, label=title)

    def add_key(self, ax: Axes, amount: Callable[[int], str]) -> None:
        """Say under the map how many districts each party has."""
        keys = [
            Patch(color=tint, label=f"{brief(party)}: {amount(self.winners.count(party))}")
            for party, tint in self.tints.items()
            if party in self.winners
        ]
        if keys:
            if "" in self.winners:
                keys.append(Patch(color=_UNDECIDED, label="Tied or empty"))
            is_long = max(len(str(key.get_label())) for key in keys) > _LONG_KEY
            place: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0)}
            ax.legend(handles=keys, frameon=False, ncols=1 if is_long else 2, **place)

    def windows(self, ax: Axes) -> list[Window]:
        """The parts of the map on these axes that are too crowded to label."""
        shown = self._in_view(ax)
        middles, widths = self.outlines.middles, self.outlines.widths
        extent = float(np.ptp(self._corners(ax), axis=0).max())
        found = crowded_windows(middles[shown], self._sizes(ax)[shown], widths[shown], extent)
        return [window._replace(districts=shown[window.districts]) for window in found]

    def label(self, ax: Axes, without: ArrayLike = ()) -> None:
        """Label the districts in view. A label that had to move gets a line to its district."""
        middles, widths, sizes = self.outlines.middles, self.outlines.widths, self._sizes(ax)
        shown = np.setdiff1d(self._in_view(ax), without).astype(int)
        places = spread(middles[shown], sizes[shown], widths[shown])
        halo = [withStroke(linewidth=2, foreground="w")]
        for d, place in zip(shown, places, strict=True):
            if np.hypot(*(place - middles[d])) > widths[d] / 3:
                line = np.transpose(np.array([middles[d], place]) / self.scale)
                ax.plot(*line, "k-o", markevery=[0], ms=1.5, lw=0.5, scalex=False, scaley=False)
            x, y = place / self.scale
            text = ax.text(x, y, plain(self.labels[d]), ha="center", va="center")
            text.set(fontsize=self.font_size, path_effects=halo, in_layout=False)

    def _corners(self, ax: Axes) -> Floats:
        """The lower left and the upper right of the view, on the scale of the outlines."""
        return np.transpose([ax.get_xlim(), ax.get_ylim()]) * self.scale

    def _in_view(self, ax: Axes) -> Ints:
        (low, high), middles = self._corners(ax), self.outlines.middles
        return np.flatnonzero(((low <= middles) & (middles <= high)).all(axis=1))

    def _sizes(self, ax: Axes) -> Floats:
        """The labels' sizes in the map's unit."""
        if isinstance(figure := ax.figure, Figure) and (engine := figure.get_layout_engine()):
            engine.execute(figure)
        ax.apply_aspect()
        points = ax.bbox.width * 72 / ax.figure.dpi
        return label_sizes(self.labels, self.font_size) * np.ptp(self._corners(ax)[:, 0]) / points
