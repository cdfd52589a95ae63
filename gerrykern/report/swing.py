"""The page's charts of what other votes would have done, for matplotlib."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes

from gerrykern.detect.outcome import Audit
from gerrykern.detect.reasons import level
from gerrykern.detect.reasons.parties import ShownParties
from gerrykern.detect.reasons.swing import ACTUAL, SWINGS, seats_under_swings
from gerrykern.report.canvas import BAND, BLUE, GREY, INK, ORANGE, axes, plain
from gerrykern.report.reasons import (
    checked,
    draw_usual_ranges,
    election_title,
    estimates_note,
    one_party,
    signed,
    whole_ticks,
)
from gerrykern.support.errors import InputError
from gerrykern.support.text import count


def plot_edge(audit: Audit, election: str | None = None, ax: Axes | None = None) -> Axes:
    """Each main party's lasting edge, against its usual range.

    The edge is what a party would keep in a closer election, beyond what similar parties keep.
    An audit whose reference has no edge, such as the built-in version 2, is refused.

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
    >>> plot_edge(gk.audit(gk.datasets.simulate(1, random_state=0).results)).get_title()
    'Simulated 1: the lasting edge'
    """
    parties = ShownParties.of_election(checked(audit), election).parties
    if not audit.workings.reference.has_edge:
        raise InputError(
            f"The reference of this audit ({audit.workings.reference.label}) has no lasting edge. "
            "Audit with the default reference, or refit your own."
        )
    ax = axes(ax)
    rows = np.arange(len(parties))
    draw_usual_ranges(ax, parties["edge_low"], parties["edge_high"])
    ax.plot(parties["edge"], rows, "o", color=BLUE, markersize=8, label="Its edge")
    ax.axvline(0, color=GREY, linewidth=0.8)
    ax.set_yticks(rows, list(map(plain, parties["party"])))
    far = 1.1 * max(1, parties[["edge", "edge_low", "edge_high"]].abs().max(axis=None))
    ax.set(
        xlabel="Seats more or fewer in a closer election",
        xlim=(-far, far),
        ylim=(len(rows) - 0.5, -0.5 - 0.2 * len(rows)),
    )
    ax.xaxis.set_major_locator(whole_ticks())
    ax.xaxis.set_major_formatter(signed)
    ax.set_title(election_title(parties, "the lasting edge"))
    ax.legend(loc="upper left", fontsize="small")
    return ax


def plot_level_votes(audit: Audit, election: str | None = None, ax: Axes | None = None) -> Axes:
    """The seats of the two largest parties, as votes move between them until they are equal.

    An election is refused if the two are too far apart, or meet in too few districts.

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
    >>> plot_level_votes(gk.audit(gk.datasets.simulate(1, random_state=0).results)).get_title()
    'Simulated 1: seats as votes draw level'
    """
    number = checked(audit).workings.number(election)
    own, name = level.levels(audit)[number], audit.workings.verdicts.elections["election"][number]
    if not own.is_known:
        raise InputError(f"{name}: {level.sentence(own)} Choose a closer election.")
    ax = axes(ax)
    leads, lines = (each[number] for each in level.curves(audit))
    marked = np.array([0, own.real_lead])
    points = 100 * np.r_[leads, marked]
    order = np.argsort(points, kind="stable")
    for i, (colour, fill, dashes) in enumerate(((BLUE, BLUE, "-"), (ORANGE, "white", "--"))):
        seats = [own.seats[i], own.real_seats[i]]
        label = f"{plain(own.parties[i])}: {count(round(seats[0], 2), 'seat')} with equal votes"
        ax.plot(points[order], np.r_[lines[i], seats][order], dashes, color=colour, label=label)
        ax.plot(100 * marked, seats, "o", color=colour, markerfacecolor=fill)
    ax.axvline(0, color=GREY, linewidth=0.8)
    ax.axvline(100 * own.real_lead, color=INK, linestyle=":", label="The real election")
    ax.xaxis.set_major_formatter(signed)
    ax.yaxis.set_major_locator(whole_ticks())
    ax.set(xlabel=f"Lead of {plain(own.parties[0])} in all the votes, in points", ylabel="Seats")
    ax.set_title(f"{plain(name)}: seats as votes draw level{estimates_note(own.estimated)}")
    ax.legend(fontsize="small")
    return ax


def plot_swing(
    audit: Audit, election: str | None = None, party: str | None = None, ax: Axes | None = None
) -> Axes:
    """A party's seats and their usual range, with up to 5 points more or less in every district.

    Its rivals lose or gain in proportion to their votes.

    Parameters
    ----------
    audit : Audit
        What :func:`gerrykern.audit` or :meth:`gerrykern.BiasDetector.audit` returned.
    election : str, optional
        The election's name. By default it is the most unusual one.
    party : str, optional
        A party that the margin test scored. By default it is the one that the verdict names.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import gerrykern as gk
    >>> plot_swing(gk.audit(gk.datasets.simulate(1, random_state=0).results)).get_ylabel()
    'Seats'
    """
    shown, _, title = one_party(audit, election, party)
    ax = axes(ax)
    seats, low, usual, high = (each[0] for each in seats_under_swings(shown))
    ax.plot(
        SWINGS,
        seats,
        color=BLUE,
        linewidth=2.5,
        marker="o",
        markevery=[ACTUAL],
        zorder=3,
        label="Seats",
    )
    ax.plot(SWINGS, usual, "--", color=INK, linewidth=1, label="Usual number")
    ax.fill_between(SWINGS, low, high, color=BAND, linewidth=0, label="Usual range")
    ax.axvline(0, color=GREY, linewidth=0.8)
    ax.xaxis.set_major_formatter(signed)
    ax.yaxis.set_major_locator(whole_ticks())
    ax.set(
        xlabel="Change in its share of the vote, in points",
        ylabel="Seats",
        xlim=(SWINGS[0], SWINGS[-1]),
    )
    ax.set_title(f"Seats under a swing\n{title}")
    ax.legend(loc="lower right", fontsize="small")
    return ax
