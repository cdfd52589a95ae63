"""The paper's figures, and a calibration plot."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter
from scipy.ndimage import binary_opening

from gerrykern.detect import calibration
from gerrykern.detect.assembly import why_no_index
from gerrykern.detect.detector import BiasDetector, model_of
from gerrykern.detect.index.competition import competition
from gerrykern.detect.index.scoring import MAIN_PARTY
from gerrykern.detect.index.threshold import SeatThreshold
from gerrykern.detect.outcome import Audit
from gerrykern.report.canvas import COLOURS, DASHES, axes, plain
from gerrykern.results.read import Readable, read_results
from gerrykern.results.table import coded
from gerrykern.smoothing.estimator import ConditionalCDF
from gerrykern.support.arrays import Bools, Floats
from gerrykern.support.errors import InputError, check_choice, check_count, check_number

Fitted: TypeAlias = Audit | BiasDetector

_MOST_POINTS = 6000
#: A curve is drawn where this many parties lie within this much vote share on each side.
_LEAST_NEAR, _NEAR = 5, 0.05
#: The limit on districts is lowered until it leaves this many parties to draw.
_LEAST_DRAWN = 20


def _reference_parties(source: Fitted) -> pd.DataFrame:
    if isinstance(source, BiasDetector) and hasattr(source, "reference_index_"):
        return model_of(source).reference_parties()
    if not isinstance(source, Audit):
        raise InputError("This plot needs an Audit or a fitted BiasDetector. Call audit or fit.")
    if source.workings.index is None:
        why = why_no_index(source.workings)
        raise InputError(f"This plot is of the paper's index, which this audit lacks: {why}.")
    return source.workings.index.reference_parties()


def _in_many_districts(parties: pd.DataFrame, min_districts: int) -> tuple[pd.DataFrame, str]:
    """Choose the parties that stood widely, with a lower limit if too few would be left."""
    ordered = np.sort(parties["contested"])
    least = min(
        check_count("min_districts", min_districts), ordered[-min(_LEAST_DRAWN, len(ordered))]
    )
    return parties[parties["contested"] >= least], f"parties in {least}+ districts"


def _percent(ax: Axes) -> Axes:
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(PercentFormatter(1))
    return ax


def plot_thresholds(
    results: Readable, n_candidates: int, model: SeatThreshold | None = None, ax: Axes | None = None
) -> Axes:
    """The threshold curve over the winners and losers of districts with `n_candidates`.

    Parameters
    ----------
    results : Results, path, DataFrame or Audit
        The elections whose candidates are drawn. An audit brings its own `model`, if it has the
        index.
    n_candidates : int
        Only districts with this many candidates are drawn. It is 2 or more.
    model : SeatThreshold, optional
        The fitted threshold. By default it is the audit's, or else one is fitted to `results`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import gerrykern as gk
    >>> plot_thresholds(gk.datasets.simulate(30, random_state=0).results, 4).get_title()
    '4 candidates'
    """
    n = check_count("n_candidates", n_candidates, least=2)
    if isinstance(results, Audit):
        index = results.workings.index
        results, model = results.results, model or (index.threshold if index else None)
    results = read_results(results)
    model, arrays = model or SeatThreshold().fit(results), coded(results)
    races = competition(arrays.district, arrays.votes)
    rows = np.flatnonzero(races.n == n)
    rows = np.random.default_rng(0).permutation(rows)[:_MOST_POINTS]

    ax = axes(ax)
    for name, won, colour, marker in (
        ("Lost", False, COLOURS[1], "x"),
        ("Won", True, COLOURS[0], "o"),
    ):
        some = rows[(arrays.won[rows] > 0) == won]
        style: dict[str, Any] = {
            "marker": marker,
            "markersize": 2.5,
            "alpha": 0.45,
            "rasterized": True,
        }
        ax.plot(races.rivals[some], races.share[some], ls="", color=colour, label=name, **style)
    rivals = np.linspace(1, n - 1, 300)
    ax.plot(
        rivals, model.threshold(n, rivals), "k", marker="_" if n == 2 else "", label="Threshold"
    )
    ax.set(xlabel="Effective number of rivals", ylabel="Candidate's vote share", ylim=(0, 1))
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.set_title(f"{n} candidates")
    ax.legend(loc="upper right", markerscale=2)
    return ax


def plot_seats_votes(
    references: Fitted | Mapping[str, Fitted],
    band: float = 0.9,
    min_districts: int = 5,
    ax: Axes | None = None,
    *,
    election: str | Audit | None = None,
) -> Axes:
    """Expected seat share by vote share, in a band that holds the central `band` of parties.

    It shows the parties of the index's training set. A curve is drawn only at vote shares that
    have five parties within five points on each side.

    Parameters
    ----------
    references : Audit, BiasDetector or dict
        An audit that has the index, or a fitted detector. Its training set is drawn. A dictionary
        of several, by name, gives a curve for each.
    band : float
        The central share of parties that the band holds, from 0 to 1.
    min_districts : int
        Parties that stood in fewer districts are left out. The limit is lowered if it would leave
        fewer than 20 parties.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure is made.
    election : str or Audit, optional
        An election whose main parties are marked. It is the name of an election in one of the
        audits given, or an audit, whose most unusual election is then marked.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import gerrykern as gk
    >>> audit = gk.audit(gk.datasets.simulate(30, random_state=0).results)
    >>> plot_seats_votes({"Simulated": audit}, election="Simulated 07").get_ylabel()
    'Seat share'
    """
    tail = (1 - check_number("band", band, 0, 1)) / 2
    levels = [tail, 1 - tail]
    named = references if isinstance(references, Mapping) else {"Expected": references}
    marked = None if election is None else _main_parties(election, named.values())
    ax = axes(ax)
    for i, (name, source) in enumerate(named.items()):
        parties, which = _in_many_districts(_reference_parties(source), min_districts)
        votes = parties["vote_share"].to_numpy()[:, None]
        model = ConditionalCDF(min_radius=0.1).fit(votes, parties["seat_share"], parties["weight"])
        grid = np.linspace(votes.min(), votes.max(), 200)[:, None]
        is_shown = _is_supported(grid[:, 0], votes[:, 0])
        label = f"{plain(name)}, {which}"
        low, mean, high = np.full((3, len(grid)), np.nan)
        if is_shown.any():
            low[is_shown], high[is_shown] = model.quantile(grid[is_shown], levels, grid=True).T
            mean[is_shown] = model.predict(grid[is_shown])
        else:
            label += ": too few for a curve"
        colour, dashes = COLOURS[i % len(COLOURS)], DASHES[i % len(DASHES)]
        ax.fill_between(grid[:, 0], low, high, color=colour, alpha=0.18, linewidth=0)
        ax.plot(grid, mean, color=colour, ls=dashes, label=label)
    ax.plot([0, 1], [0, 1], color="0.5", linewidth=0.8, label="Proportional")
    if marked is not None:
        points, name = marked[["vote_share", "seat_share"]].to_numpy(), marked["election"].iloc[0]
        ax.plot(*points.T, "ko", clip_on=False, label=plain(name))
        for party, point in zip(marked["party"], points, strict=True):
            ax.annotate(plain(party), point, (6, -3), textcoords="offset points", size="small")
    ax.set(xlabel="Vote share", ylabel="Seat share", xlim=(0, 1), ylim=(-0.02, 1.02))
    ax.set_title(f"Seats for votes, with the central {band:.0%}")
    ax.legend(
        loc="best",
        fontsize="small",
        title="Gaps have too few parties",
        title_fontsize="small",
    )
    return _percent(ax)


def _is_supported(grid: Floats, votes: Floats) -> Bools:
    """Mark where enough parties lie on both sides. Elsewhere a curve would follow a stray few."""
    before, at, after = np.sort(votes).searchsorted([grid - _NEAR, grid, grid + _NEAR])
    enough = np.minimum(at - before, after - at) >= _LEAST_NEAR
    # A stretch too short to show a slope is only a speck.
    return binary_opening(enough, np.ones(max(1, (grid - grid[0] < _NEAR / 2).sum())))


def _main_parties(election: str | Audit, sources: Iterable[Fitted]) -> pd.DataFrame:
    if isinstance(election, Audit):
        audit, name = election, None
    elif audits := [source for source in sources if isinstance(source, Audit)]:
        name = str(election)
        audit = next((a for a in audits if name in a.elections["election"].array), audits[0])
    else:
        raise InputError(
            f"A detector keeps no election's parties by name. To mark {election!r}, give its Audit "
            "as election."
        )
    own = coded(audit.results).party_election == audit.workings.number(name)
    parties = audit.results.parties()[own]
    return parties[parties["weight"] >= min(MAIN_PARTY, parties["weight"].max())]


def plot_seat_shares(
    reference: Fitted, kind: str = "observed", min_districts: int = 5, ax: Axes | None = None
) -> Axes:
    """The seat shares of the training set's parties, over their vote shares and thresholds.

    Parameters
    ----------
    reference : Audit or BiasDetector
        An audit that has the index, or a fitted detector. Its training set is drawn.
    kind : {"observed", "expected", "residual"}
        The seat share that each party won, the one that the index expected, or the first less the
        second.
    min_districts : int
        Parties that stood in fewer districts are left out. The limit is lowered if it would leave
        fewer than 20 parties.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import gerrykern as gk
    >>> audit = gk.audit(gk.datasets.simulate(30, random_state=0).results)
    >>> plot_seat_shares(audit, "residual").get_title()
    'Residual, parties in 5+ districts'
    """
    check_choice("kind", kind, ("observed", "expected", "residual"))
    parties, which = _in_many_districts(_reference_parties(reference), min_districts)
    parties = parties.sample(min(len(parties), _MOST_POINTS), random_state=0)
    observed, expected = parties["seat_share"].to_numpy(), parties["expected_share"].to_numpy()
    values = {"observed": observed, "expected": expected, "residual": observed - expected}[kind]
    colours, low, high = ("PuOr", -0.5, 0.5) if kind == "residual" else ("cividis", 0, 1)
    order = np.argsort(abs(values)) if kind == "residual" else np.arange(len(values))

    ax = axes(ax)
    x, y = (parties[name].to_numpy()[order] for name in ("vote_share", "threshold"))
    dots = ax.scatter(x, y, 14, values[order], cmap=colours, vmin=low, vmax=high, rasterized=True)
    dots.set(edgecolor="0.6", linewidth=0.15)
    label = "Observed minus expected seat share" if kind == "residual" else "Seat share"
    ends = "both" if kind == "residual" else "neither"
    ax.figure.colorbar(dots, ax=ax, label=label, format=PercentFormatter(1), extend=ends)
    ax.set(xlabel="Vote share", ylabel="Threshold", title=f"{kind.capitalize()}, {which}")
    return _percent(ax)


def plot_calibration(reference: Fitted, ax: Axes | None = None) -> Axes:
    """How often the training set's own parties fall below each quantile predicted for them.

    Lines near the diagonal mean that the index's probabilities can be trusted.

    Parameters
    ----------
    reference : Audit or BiasDetector
        An audit that has the index, or a fitted detector. Its training set is drawn.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import gerrykern as gk
    >>> plot_calibration(gk.audit(gk.datasets.simulate(30, random_state=0).results)).get_title()
    'Calibration'
    """
    parties, levels = _reference_parties(reference), np.linspace(0, 1, 101)
    outside = calibration.outside_central(parties)
    ax = axes(ax)
    ax.plot([0, 1], [0, 1], color="0.6", linewidth=4, alpha=0.5, label="Ideal: 10%")
    for i, (name, some) in enumerate(calibration.groups(parties).items()):
        label = f"{name}: {outside[name]:.0%} of {len(some):,}"
        ax.plot(
            levels,
            calibration.share_below(some, levels),
            color=COLOURS[i],
            ls=DASHES[i],
            label=label,
        )
    ax.set(xlabel="Predicted quantile", ylabel="Parties below it", xlim=(0, 1), ylim=(0, 1))
    ax.set_title("Calibration")
    ax.legend(title="Districts: outside the central 90%", fontsize="small", title_fontsize="small")
    return _percent(ax)
