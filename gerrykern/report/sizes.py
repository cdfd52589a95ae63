"""Districts' sizes against a party's margins, in a plan and in fair plans."""

from matplotlib.axes import Axes

from gerrykern.plans.judging.overall import PlanVerdict
from gerrykern.report.canvas import GREY, brief
from gerrykern.report.colours import party_colours


def plot_sizes(found: PlanVerdict, ax: Axes) -> Axes:
    """Draw a dot for each district. A slope shows that a party wins the large or the small ones."""
    names = found.parties["party"].tolist()
    colour = party_colours(names, found.parties["vote_share"].tolist())[names.index(found.party)]
    fair, own = (100 * found.sizes[found.sizes["is_fair"] == each] for each in (True, False))
    ax.axhline(0, color="k", linewidth=0.8, linestyle=":")
    ax.axvline(0, color="k", linewidth=0.8, linestyle=":")
    ax.scatter(fair["margin"], fair["deviation"], 5, GREY, alpha=0.3, lw=0, label="Fair plans")
    ax.scatter(
        own["margin"], own["deviation"], 28, colour, edgecolors="w", lw=0.4, label="This plan"
    )
    mean = "the region's mean" if len(found.regions) else "the mean"
    ax.set(xlabel=f"Margin for {brief(found.party)}, in points", ylabel=f"Size, % over {mean}")
    key = ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, frameon=False)
    for dot in key.legend_handles:
        if dot is not None:
            dot.set(alpha=1, sizes=[28])
    ax.spines[["top", "right"]].set_visible(False)
    return ax
