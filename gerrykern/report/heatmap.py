"""The heat map of a sweep."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm

from gerrykern.report.canvas import axes
from gerrykern.support.errors import InputError, check_choice

_MOST_TICKS = 24
_MOST_LEVEL_LABELS = 8  # more labels of scales are turned upright


def plot_sweep(table: pd.DataFrame, criterion: str | None = None, ax: Axes | None = None) -> Axes:
    """Draw a :func:`gerrykern.sweep` as a heat map over k and scale, with a star on the best.

    Infinite scores are grey. Of several bandwidths or floors, the one with the best setting is
    drawn.

    Parameters
    ----------
    table : DataFrame
        What :func:`gerrykern.sweep` returned.
    criterion : str, optional
        Which of the table's criteria to draw. By default it is the first.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import gerrykern as gk
    >>> x = np.linspace(0, 1, 100)
    >>> plot_sweep(gk.sweep(x, x**2, [5, 20], [0.5, 1, 2], "l2")).get_xlabel()
    'Scale'
    """
    if not {"n_neighbors", "scale", "criterion", "score"} <= set(table) or not len(table):
        raise InputError("This plot needs the table that sweep returns, with a row or more.")
    criteria = table["criterion"].unique().tolist()
    criterion = check_choice("criterion", criterion or criteria[0], criteria)
    rows, title = table[table["criterion"] == criterion], ""
    for name in ("bandwidth", "min_radius"):
        if name in rows:
            best = rows[name].iloc[rows["score"].argmin()]
            rows = rows[[value == best for value in rows[name]]]
            title += f", {name} {best}"
    down, counts = pd.factorize(rows["n_neighbors"])
    across, scales = pd.factorize(rows["scale"])
    scores = np.full((len(counts), len(scales)), np.nan)
    scores[down, across] = rows["score"].where(np.isfinite(rows["score"]))

    ax = axes(ax)
    ax.set(xlabel="Scale", ylabel="Neighbours, k")
    for axis, values in ((ax.xaxis, scales), (ax.yaxis, counts)):
        ticks = range(0, len(values), len(values) // _MOST_TICKS + 1)
        axis.set_ticks(ticks, [":".join(f"{v:g}" for v in np.ravel(values[i])) for i in ticks])
    ax.tick_params(axis="x", labelrotation=90 if len(scales) > _MOST_LEVEL_LABELS else 0)
    if np.isnan(scores).all():
        ax.set_title(f"{criterion} is infinite for every setting")
        return ax
    # The optimum is flat, so most of the colours go to the lowest scores.
    colours, norm = colormaps["viridis_r"].with_extremes(bad="0.8"), PowerNorm(0.4)
    mesh = ax.imshow(scores, cmap=colours, norm=norm, origin="lower", aspect="auto")
    ax.figure.colorbar(mesh, ax=ax, label=f"{criterion} (lower is better)")
    row, column = np.unravel_index(np.nanargmin(scores), scores.shape)
    ax.plot(column, row, "*", markersize=14, color="white", markeredgecolor="black")
    ax.set_title(f"Best {criterion}: {np.nanmin(scores):.5g}{title}")
    return ax
