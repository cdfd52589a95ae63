"""Plots and the HTML report. Each plot draws on the matplotlib ``ax`` given, and returns it."""

from typing import TYPE_CHECKING

from gerrykern.support.lazy import lazy_names

if TYPE_CHECKING:
    from gerrykern.report.heatmap import plot_sweep

__all__ = ["plot_sweep"]

__getattr__, __dir__ = lazy_names(__name__, {"plot_sweep": "heatmap"})
