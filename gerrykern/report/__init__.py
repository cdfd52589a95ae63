"""Plots and the HTML reports. Each plot draws on the matplotlib ``ax`` given, and returns it."""

from typing import TYPE_CHECKING

from gerrykern.support.lazy import lazy_names

if TYPE_CHECKING:
    from gerrykern.report.boxes import plot_ranks
    from gerrykern.report.figures import (
        plot_calibration,
        plot_seat_shares,
        plot_seats_votes,
        plot_thresholds,
    )
    from gerrykern.report.heatmap import plot_sweep
    from gerrykern.report.maps import plot_plan
    from gerrykern.report.plan_page import write_plan_report

__all__ = [
    "plot_calibration",
    "plot_plan",
    "plot_ranks",
    "plot_seat_shares",
    "plot_seats_votes",
    "plot_sweep",
    "plot_thresholds",
    "write_plan_report",
]

__getattr__, __dir__ = lazy_names(
    __name__,
    dict.fromkeys(__all__, "figures")
    | {
        "plot_plan": "maps",
        "plot_ranks": "boxes",
        "plot_sweep": "heatmap",
        "write_plan_report": "plan_page",
    },
)
