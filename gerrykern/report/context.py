"""One election among others, for matplotlib: the reference's, and those of its own place."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes

from gerrykern.detect.margin.verdicts import UNUSUAL
from gerrykern.detect.outcome import Audit
from gerrykern.detect.reasons import history, standing
from gerrykern.detect.reasons.parties import ShownParties
from gerrykern.report.canvas import BLUE, DASHES, GREY, INK, ORANGE, axes, plain
from gerrykern.report.reasons import checked, signed, whole_ticks
from gerrykern.support.errors import InputError


def plot_among_reference(audit: Audit, election: str | None = None, ax: Axes | None = None) -> Axes:
    """An election's score among those of all the elections that its verdict compares it with.

    A dashed line marks the score from which the reference calls an election unusual.

    Parameters
    ----------
    audit : Audit
        What :func:`gerrykern.audit` or :meth:`gerrykern.BiasDetector.audit` returned.
    election : str, optional
        The election's name. By default it is the most unusual one.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import gerrykern as gk
    >>> plot_among_reference(gk.audit(gk.datasets.simulate(1, random_state=0).results)).get_title()
    'Simulated 1 among 2,355 real elections'
    """
    number = ShownParties.of_election(checked(audit), election).parties["number"].iloc[0]
    workings = audit.workings
    own = workings.verdicts.elections.iloc[number]
    scores = standing.scores(workings)
    ax = axes(ax)
    ax.stairs(scores.counts(int(own["twin"])), scores.edges, fill=True, color=GREY)
    ax.axvline(own["score"], color=BLUE, linewidth=2.5, label=plain(own["election"]))
    if not np.isnan(scores.limit):
        ax.axvline(scores.limit, color=INK, linestyle="--", linewidth=1, label="Unusual from here")
    ax.yaxis.set_major_locator(whole_ticks())
    ax.set(xlabel="Score: how far the result was from the usual", ylabel="Elections")
    ax.set_title(f"{plain(own['election'])} among {own['compared']:,} {workings.compared_with}")
    ax.legend(loc="upper right", fontsize="small", framealpha=1)
    return ax


def plot_history(audit: Audit, election: str | None = None, ax: Axes | None = None) -> Axes:
    """The seats that the main parties won above or below the usual number, through the years.

    Names such as "NC 2016" and "NC 2018" make a series, and so do numbered ones such as "GE-13"
    if their file has dates.

    Parameters
    ----------
    audit : Audit
        What :func:`gerrykern.audit` or :meth:`gerrykern.BiasDetector.audit` returned.
    election : str, optional
        The election whose place is followed. By default it is the most unusual one that is in a
        series.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import gerrykern as gk
    >>> table = gk.datasets.simulate(2, random_state=0).results.table
    >>> years = {"Simulated 1": "Town 2019", "Simulated 2": "Town 2023"}
    >>> plot_history(gk.audit(table.replace({"election": years}))).get_title()
    'Town through the years'
    """
    workings = checked(audit).workings
    member = {n: series for series in history.find_series(audit) for n in series.numbers}
    wanted = workings.ranking() if election is None else [workings.number(election)]
    series = next((member[n] for n in wanted if n in member), None)
    if series is None:
        subject = "No election of this audit is" if election is None else f"{election} is not"
        raise InputError(
            f"{subject} part "
            "of a series in which a party was scored twice. Audit several years together, and name "
            "each election by its place and year, as in 'NC 2018'."
        )
    ax = axes(ax)
    times = np.array(series.times)
    unusual = workings.verdicts.elections["verdict"].to_numpy()[series.numbers] == UNUSUAL
    for (party, line), colour, dashes in zip(
        series.lines.items(), (BLUE, ORANGE, GREY), DASHES, strict=False
    ):
        ax.plot(times, line, ".", color=colour, linestyle=dashes, label=plain(party))
    if unusual.any():
        gains = np.array(list(series.lines.values()))[:, unusual]
        ax.plot(
            np.tile(times[unusual], len(gains)),
            gains.ravel(),
            "o",
            color=INK,
            label="An unusual election",
        )
    ax.axhline(0, color=GREY, linewidth=0.8, zorder=1)
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(whole_ticks())
    ax.xaxis.set_major_formatter("{x:.0f}")
    ax.yaxis.set_major_formatter(signed)
    ax.set(xlabel="Year", ylabel="Seats above or below the usual number")
    ax.set_title(f"{plain(series.name)} through the years")
    ax.legend(fontsize="small")
    return ax
