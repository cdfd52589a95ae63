"""Plots and the HTML reports. Each plot draws on the matplotlib ``ax`` given, and returns it."""

from typing import TYPE_CHECKING

from gerrykern.support.lazy import lazy_names

if TYPE_CHECKING:
    from gerrykern.report.boxes import plot_ranks
    from gerrykern.report.context import plot_among_reference, plot_history
    from gerrykern.report.figures import (
        plot_calibration,
        plot_seat_shares,
        plot_seats_votes,
        plot_thresholds,
    )
    from gerrykern.report.heatmap import plot_sweep
    from gerrykern.report.maps import plot_plan
    from gerrykern.report.plan_page import write_plan_report
    from gerrykern.report.reasons import (
        plot_district_sizes,
        plot_margins,
        plot_seat_parts,
        plot_usual_seats,
    )
    from gerrykern.report.swing import plot_edge, plot_level_votes, plot_swing

__all__ = [
    "plot_among_reference",
    "plot_calibration",
    "plot_district_sizes",
    "plot_edge",
    "plot_history",
    "plot_level_votes",
    "plot_margins",
    "plot_plan",
    "plot_ranks",
    "plot_seat_parts",
    "plot_seat_shares",
    "plot_seats_votes",
    "plot_sweep",
    "plot_swing",
    "plot_thresholds",
    "plot_usual_seats",
    "write_plan_report",
]

__getattr__, __dir__ = lazy_names(
    __name__,
    dict.fromkeys(__all__, "reasons")
    | dict.fromkeys(
        ("plot_calibration", "plot_seat_shares", "plot_seats_votes", "plot_thresholds"), "figures"
    )
    | dict.fromkeys(("plot_among_reference", "plot_history"), "context")
    | dict.fromkeys(("plot_edge", "plot_level_votes", "plot_swing"), "swing")
    | {
        "plot_plan": "maps",
        "plot_ranks": "boxes",
        "plot_sweep": "heatmap",
        "write_plan_report": "plan_page",
    },
)
