"""A party's seats under a plan, on a histogram of the fair plans'."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter

from gerrykern.plans.judging.numbers import mean_seats_text
from gerrykern.plans.judging.overall import PlanVerdict
from gerrykern.report.canvas import BAND, GREY, brief
from gerrykern.report.colours import party_colours

_MOST_BARS = 30


def plot_seats(found: PlanVerdict, party: str, ax: Axes) -> Axes:
    """Draw how often the fair plans give a party each number of seats, and mark the plan's."""
    names = found.parties["party"].tolist()
    p = names.index(party)
    colour = party_colours(names, found.parties["vote_share"].tolist())[p]
    own, fair = found.parties["seats"].iloc[p], found.fair_seats[:, p]
    # A mean over n elections moves in steps of 1/n, and every bar must hold as many of them.
    step = 1 / len(found.averaged)
    each = max(int(np.ceil(np.ptp(np.r_[own, fair]) / step / _MOST_BARS)), 1)
    bar, plans = np.unique(np.floor(fair / step + 0.5) // each, return_counts=True)
    middles = (bar * each + (each - 1) / 2) * step
    style: dict[str, Any] = {
        "color": BAND,
        "edgecolor": GREY,
        "linewidth": 0.5,
        "label": "Fair plans",
    }
    ax.bar(middles, plans / len(fair), 0.9 * each * step, **style)
    ax.axvline(own, color=colour, linewidth=2.5, label=f"This plan: {mean_seats_text(own)}")
    seats = "Seats" if len(found.averaged) == 1 else f"Mean seats over {found.election}"
    ax.set(xlabel=f"{seats} for {brief(party)}", ylabel="Share of the fair plans")
    ax.set_xlim(min(own, fair.min()) - 0.7, max(own, fair.max()) + 0.7)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.yaxis.set_major_formatter(PercentFormatter(1, 0))
    ax.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, frameon=False)
    ax.spines[["top", "right"]].set_visible(False)
    return ax
