"""A party's districts ranked by margin, against the same ranks in fair plans."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from gerrykern.plans.judging.comparison import PlanComparison
from gerrykern.plans.judging.overall import PlanVerdict
from gerrykern.plans.sampling.ensemble import KINDS
from gerrykern.report.canvas import INK, axes, brief
from gerrykern.report.colours import party_colours
from gerrykern.support.errors import InputError, check_choice

_BOX, _LINE = "#d9dee4", "#55616e"
_MOST_LABELS = 45
_MOST_LARGE_LABELS = 40  # more get a smaller font
_LETTERS_ACROSS = 45  # labels that need more room than this are turned upright
_NEAR_HALF = 0.4  # a group with less has no line at a half, which would only flatten its plot


def plot_ranks(found: PlanComparison, party: str | None = None, ax: Axes | None = None) -> Axes:
    """Draw a party's margin in each district, from its worst to its best, over box plots.

    A box holds the middle half of the fair plans at that rank, and its whiskers 98% of them.

    Parameters
    ----------
    found : PlanComparison
        What :func:`gerrykern.plans.compare_plan` returned.
    party : str, optional
        The party whose margins are drawn. By default it is the first.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> from gerrykern import plans
    >>> graph = plans.simulate_city(60, random_state=0).graph
    >>> fair = plans.sample_ensemble(graph, 5, 200, 0.2, method="recom", random_state=0)
    >>> plot_ranks(plans.compare_plan(graph, fair.plans[0], fair), "Birch").get_ylabel()
    "Birch's margin, in points"
    """
    if not isinstance(found, PlanComparison):
        raise InputError(f"found must come from compare_plan; got a {type(found).__name__}.")
    names = found.parties["party"].tolist()
    party = names[0] if party is None else check_choice("party", party, names)
    colour = party_colours(names, found.parties["vote_share"].tolist())[names.index(party)]
    rows = found.ranks[found.ranks["party"] == party]
    ax = _boxes(axes(ax), rows, "margin", colour, found.plan.name, level=0)
    unit = "The plan's districts" if len(rows) <= _MOST_LABELS else "Rank of the district"
    ax.set(xlabel=f"{unit}, from the party's worst to its best")
    ax.set(ylabel=f"{_possessive(party)} margin, in points", title=f"Against {KINDS[found.method]}")
    return ax


def plot_group(found: PlanVerdict, group: str, ax: Axes) -> Axes:
    """Draw a group's share of each district, from its smallest, in the same way."""
    rows = found.groups[found.groups["group"] == group]
    is_near_half = rows[["share", "fair_99"]].max(axis=None) > _NEAR_HALF
    _boxes(ax, rows, "share", INK, found.plan.name, level=50 if is_near_half else None)
    unit = "The plan's districts" if len(rows) <= _MOST_LABELS else "Rank of the district"
    ax.set(xlabel=f"{unit}, from the smallest share", ylabel=f"{brief(group)}, %")
    return ax


def _possessive(party: str) -> str:
    name = brief(party)
    return name + ("'" if name.endswith("s") else "'s")


def _boxes(
    ax: Axes, rows: pd.DataFrame, what: str, colour: str, name: str, level: float | None
) -> Axes:
    x, k = rows["rank"].to_numpy(), len(rows)
    low, first, middle, third, high, own = (
        100 * rows[column].to_numpy()
        for column in ("fair_1", "fair_25", "fair_median", "fair_75", "fair_99", what)
    )
    width = min(1.0, 30 / k)
    if level is not None:
        ax.axhline(level, color="k", linewidth=0.8, linestyle=":")
    ax.vlines(x, low, high, _LINE, linewidth=width, zorder=1)
    ax.hlines(np.r_[low, high], np.tile(x - 0.15, 2), np.tile(x + 0.15, 2), _LINE, linewidth=width)
    ax.bar(x, third - first, 0.6, first, color=_BOX, edgecolor=_LINE, linewidth=width, zorder=2)
    ax.hlines(middle, x - 0.3, x + 0.3, _LINE, linewidth=width, zorder=3)
    ax.scatter(x, own, min(36, 1200 / k), colour, edgecolors="w", linewidths=0.4, zorder=4)
    ax.use_sticky_edges = False
    if k <= _MOST_LABELS:
        labels = [brief(label, 16) for label in rows.district]
        is_tight = k * max(map(len, labels)) > _LETTERS_ACROSS
        font_size = 9 if k <= _MOST_LARGE_LABELS else 7
        ax.set_xticks(x, labels, rotation=90 if is_tight else 0, fontsize=font_size)
    ax.set(xlim=(0.3, k + 0.7))
    keys = [
        Line2D([], [], color=colour, marker="o", linestyle="", label=brief(name, 40)),
        Patch(facecolor=_BOX, edgecolor=_LINE, label="Half of the fair plans"),
        Line2D([], [], color=_LINE, marker="|", markersize=12, linestyle="", label="98% of them"),
    ]
    ax.legend(handles=keys, loc="upper left", frameon=False)
    ax.spines[["top", "right"]].set_visible(False)
    return ax
