"""The pictures that show whether the training set can be trusted, for the page."""

import base64
from collections.abc import Callable
from typing import Any

import numpy as np

from gerrykern.detect.outcome import Audit
from gerrykern.report import canvas, figures
from gerrykern.results.table import coded
from gerrykern.support import progress

_DPI = 80  # of the clouds of dots; lines and text are vectors


def diagnostic_pictures(audit: Audit) -> dict[str, list[dict[str, str]]]:
    """Three groups of SVG pictures, each in base 64 and with a description."""
    sizes = np.bincount(np.bincount(coded(audit.results).district))
    fields = [n for n in np.flatnonzero(sizes).tolist() if n > 2]
    plots: dict[str, list[tuple[Callable[..., Any], tuple[Any, ...]]]] = {
        "trust": [(figures.plot_calibration, ()), (figures.plot_seats_votes, ())],
        "shares": [(figures.plot_seat_shares, (k,)) for k in ("observed", "expected", "residual")],
        "thresholds": [(figures.plot_thresholds, (n,)) for n in fields[:4]],
    }
    drawn: dict[str, list[dict[str, str]]] = {group: [] for group in plots}
    with progress.stage("Drawing the report", sum(map(len, plots.values()))) as advance:
        for group, calls in plots.items():
            for plot, arguments in calls:
                figure = canvas.new_figure(5, 4)
                ax = plot(audit, *arguments, ax=figure.subplots())
                image = base64.b64encode(canvas.small_svg(figure, _DPI)).decode()
                text = f"{ax.get_title()}: {ax.get_ylabel()} against {ax.get_xlabel()}"
                drawn[group].append({"svg": image, "text": text})
                advance(1)
    return drawn
