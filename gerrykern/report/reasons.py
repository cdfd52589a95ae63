"""The charts of one election's page, for matplotlib. No meaning rests on colour alone."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from gerrykern.detect import wording
from gerrykern.detect.outcome import Audit
from gerrykern.detect.reasons import sentences
from gerrykern.detect.reasons.parties import ShownParties, seat_names
from gerrykern.report.canvas import BAND, BLUE, GREY, INK, ORANGE, PALE, axes, plain
from gerrykern.support.errors import InputError
from gerrykern.support.text import count

_MOST_NAMED = 30  # more districts than this get no labels
_LONGEST_NAME = 24  # longer names are cut
_LONGEST_LEVEL_NAME = 3  # if any is longer, the names are turned upright
_MANY_DOTS = 150  # more are drawn smaller


def signed(value: float, _: float) -> str:
    """A tick's label with its sign."""
    return f"{value:+g}".replace("-", "−") if value else "0"


def whole_ticks() -> MaxNLocator:
    """A few ticks, at round whole numbers."""
    return MaxNLocator(6, integer=True, steps=[1, 2, 5, 10])


def checked(audit: Any) -> Audit:
    """Return `audit` if it is one."""
    if not isinstance(audit, Audit):
        raise InputError(
            f"This plot needs an Audit; got a {type(audit).__name__}. Call gerrykern.audit first."
        )
    return audit


def estimates_note(n: int) -> str:
    """A further line for a title, if the chart rests on estimates."""
    return f"\nVotes are estimated in {count(n, 'seat')}" if n else ""


def election_title(parties: pd.DataFrame, subject: str) -> str:
    """The title of a chart of one election's `ShownParties.parties`."""
    first = parties.iloc[0]
    return f"{plain(first['election'])}: {subject}{estimates_note(first['walkovers'])}"


def draw_usual_ranges(ax: Axes, low: pd.Series, high: pd.Series) -> None:
    """A band for each party, in rows numbered from 0."""
    ax.barh(range(len(low)), high - low, 0.45, low, color=BAND, edgecolor=GREY, label="Usual range")


class OneParty(NamedTuple):
    """The party that a plot shows, its row of `ShownParties.sides`, and its name for a title."""

    shown: ShownParties
    row: Any
    title: str


def one_party(audit: Audit, election: str | None, party: str | None) -> OneParty:
    """Choose a party, by default the one that the verdict speaks of."""
    shown = ShownParties.of_party(checked(audit), election, party)
    row = next(shown.sides.itertuples())
    title = plain(f"{row.party} in {row.election}") + estimates_note(row.estimated)
    return OneParty(shown, row, title)


def plot_usual_seats(audit: Audit, election: str | None = None, ax: Axes | None = None) -> Axes:
    """Each main party's seats, beside the usual range and its proportional share.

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
    >>> plot_usual_seats(gk.audit(gk.datasets.simulate(1, random_state=0).results)).get_title()
    'Simulated 1: seats and the usual range'
    """
    parties = ShownParties.of_election(checked(audit), election).sides
    ax = axes(ax)
    rows = np.arange(len(parties))
    draw_usual_ranges(ax, parties["usual_low"], parties["usual_high"])
    ax.vlines(parties["usual_seats"], rows - 0.225, rows + 0.225, GREY)
    hollow: dict[str, Any] = {"color": INK, "markerfacecolor": "white"}
    ax.plot(parties["seats_proportional"], rows, "D", label="Proportional where it stood", **hollow)
    ax.plot(parties["seats"], rows, "o", color=BLUE, markersize=8, label="Seats won")
    ax.set_yticks(
        rows, [f"{plain(p.party)}\n{sentences.overall_vote(p)}" for p in parties.itertuples()]
    )
    most = max(1, parties[["seats", "usual_high", "seats_proportional"]].max(axis=None))
    ax.set(
        xlabel="Seats",
        xlim=(-0.03 * most, 1.05 * most),
        ylim=(len(rows) - 0.5, -0.5 - 0.3 * len(rows)),
    )
    ax.xaxis.set_major_locator(whole_ticks())
    ax.set_title(election_title(parties, "seats and the usual range"))
    ax.legend(loc="upper left", fontsize="small")
    return ax


def plot_seat_parts(
    audit: Audit, election: str | None = None, party: str | None = None, ax: Axes | None = None
) -> Axes:
    """A waterfall from a party's proportional share, through the other three parts, to its seats.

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
    >>> ax = plot_seat_parts(gk.audit(gk.datasets.simulate(1, random_state=0).results))
    >>> [label.get_text() for label in ax.get_yticklabels()]
    ['Proportional', "Winner's bonus", 'District size', 'Distribution', 'Seats won']
    """
    _, row, title = one_party(audit, election, party)
    ax = axes(ax)
    parts = np.array([getattr(row, name) for name in wording.SEAT_PART_LABELS])
    ends, rows = parts.cumsum(), np.arange(len(parts) + 1)
    starts, widths = np.r_[0, ends[:-1], 0], np.r_[parts, row.seats]
    fills = [GREY, *(BLUE if part >= 0 else "white" for part in parts[1:]), INK]
    edges = [ORANGE if fill == "white" else fill for fill in fills]
    ax.barh(rows, widths, 0.6, starts, color=fills, edgecolor=edges)
    ax.vlines(ends, rows[:-1] - 0.3, rows[1:] + 0.3, GREY, linewidth=0.8)
    labels = [f"{parts[0]:,.1f}", *(f"{n:+z,.1f}" for n in parts[1:]), f"{round(row.seats, 2):,g}"]
    for y, x, label in zip(rows, np.maximum(starts, starts + widths), labels, strict=True):
        ax.annotate(
            label.replace("-", "−"), (x, y), (5, 0), textcoords="offset points", va="center"
        )
    ax.set_yticks(
        rows, [*(heading for heading, _ in wording.SEAT_PART_LABELS.values()), "Seats won"]
    )
    ax.set(xlabel="Seats", xlim=(0, 1.16 * max(1, *ends)), ylim=(len(rows) - 0.5, -0.5))
    ax.xaxis.set_major_locator(whole_ticks())
    ax.set_title(f"Where the seats came from\n{title}")
    return ax


def plot_margins(
    audit: Audit, election: str | None = None, party: str | None = None, ax: Axes | None = None
) -> Axes:
    """A party's districts, ranked by its lead over its strongest rival.

    Up to 30 districts are named, and estimates for walkovers are drawn hollow.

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
    >>> plot_margins(gk.audit(gk.datasets.simulate(1, random_state=0).results)).get_ylabel()
    'Margin, in points'
    """
    shown, _, title = one_party(audit, election, party)
    ax = axes(ax)
    own = shown.candidates
    few = len(own) <= _MOST_NAMED
    hollow = {"color": "white", "edgecolor": INK, "linewidth": min(0.8, 40 / len(own))}
    kinds: list[tuple[str, Any, dict[str, Any]]] = [
        ("Lost", ~own["estimated"] & (own["won"] == 0), {"color": PALE}),
        ("Won", ~own["estimated"] & (own["won"] > 0), {"color": BLUE}),
        ("Won or lost as a walkover, estimated", own["estimated"], hollow),
    ]
    for name, rows, style in kinds:
        if len(some := own[rows]):
            label = f"{name}: {len(some):,}"
            ax.bar(some.index, 100 * some["margin"], 0.8 if few else 1, label=label, **style)
    names = seat_names(audit)[own["district"]] if few else []
    labels = [
        plain(name[:_LONGEST_NAME] + "…" if len(name) > _LONGEST_NAME else name) for name in names
    ]
    is_upright = any(len(name) > _LONGEST_LEVEL_NAME for name in names)
    ax.set_xticks(range(len(labels)), labels, rotation=90 if is_upright else 0, fontsize="small")
    ax.axhline(0, color=INK, linewidth=0.8)
    ax.yaxis.set_major_formatter(signed)
    ax.set(xlabel="Districts, from its worst to its best", ylabel="Margin, in points")
    ax.set_title(f"Districts ranked by margin\n{title}")
    ax.legend(loc="upper left", fontsize="small")
    return ax


def plot_district_sizes(
    audit: Audit, election: str | None = None, party: str | None = None, ax: Axes | None = None
) -> Axes:
    """The votes cast in each district against a party's margin there, with the two averages.

    Walkovers are not drawn.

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
    >>> audit = gk.audit(gk.datasets.simulate(1, random_state=0).results)
    >>> plot_district_sizes(audit).get_ylabel()
    'Votes cast in the district'
    """
    shown, row, title = one_party(audit, election, party)
    ax = axes(ax)
    own = shown.candidates.assign(points=100 * shown.candidates["margin"]).query("not estimated")
    for name, weight, edge, fill in (
        ("Lost", 1 - own["won"], ORANGE, "white"),
        ("Won", own["won"], BLUE, BLUE),
    ):
        if len(some := own[weight > 0]):
            mean = np.average(own["cast"], weights=weight)
            style: dict[str, Any] = {
                "color": edge,
                "markerfacecolor": fill,
                "markersize": 3 if len(own) > _MANY_DOTS else 6,
            }
            ax.plot(
                some["points"],
                some["cast"],
                "o",
                alpha=0.8,
                label=f"{name}: {mean:,.0f} votes on average",
                **style,
            )
            ax.plot([0, max(some["points"], key=abs)], [mean, mean], "--", color=INK, zorder=3)
    ax.axvline(0, color=GREY, linewidth=0.8)
    ax.xaxis.set_major_formatter(signed)
    ax.yaxis.set_major_formatter("{x:,.10g}")
    ax.set(
        xlabel="Margin, in points",
        ylabel="Votes cast in the district",
        ylim=(0, 1.25 * own["cast"].max()),
    )
    ax.set_title(
        f"District size and margin\n{title}{', which are not drawn' if row.estimated else ''}"
    )
    ax.legend(loc="upper right", fontsize="small")
    return ax
