"""A sample of fair plans, and the words for each kind."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gerrykern.plans import outcomes
from gerrykern.plans.graph import PrecinctGraph
from gerrykern.plans.measures import ElectionUnderPlans
from gerrykern.plans.sampling.diagnostics import R_HAT_LIMIT, mixing
from gerrykern.plans.sampling.quotas import Quota
from gerrykern.support.arrays import Ints
from gerrykern.support.text import count
from gerrykern.support.warning import warn_caller

SAMPLERS = ("uniform", "recom", "reversible")
#: The method of plans that came from elsewhere.
UNKNOWN = "unknown"
KINDS = {
    "uniform": "plans drawn uniformly",
    "recom": "compact plans drawn by ReCom",
    "reversible": "compact plans drawn by the reversible chain",
    UNKNOWN: "plans drawn by an unknown method",
}
#: The rules that a request gives, its ensemble keeps, and the ensemble's file stores.
_RULES = ("method", "tolerance", "counties", "split_counties", "minority_districts", "regions")


class MixingWarning(UserWarning):
    """The chains disagree, so their plans may not stand for all plans.

    The samplers also give this warning if several chains have to start from the same plan.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", MixingWarning)  # to stop rather than go on
    """


@dataclass(frozen=True, eq=False)
class Ensemble:
    """Fair plans, and how far to trust them. See :func:`sample_ensemble`.

    Attributes
    ----------
    plans : array of shape (plans, precincts)
        Each precinct's district, from 0, in each plan.
    chain : array of shape (plans,)
        The chain that each came from. A chain's plans are in order.
    acceptance : DataFrame
        For each ``chain`` and ``level`` (0 is the one sampled): the share of ``moves`` accepted,
        and of ``swaps`` with the level below.
    diagnostics : DataFrame
        For each ``statistic``, such as the cut edges and each party's seats: ``mean``, ``sd``,
        ``r_hat`` and ``effective_n``.
    method : str
        "uniform", "recom" or "reversible"; or "unknown" for plans from elsewhere.
    tolerance : float or None
        How far a district's population may be from the mean, as a share of it, if that is known.
    counties : str or None
        The attribute whose counties were kept whole.
    split_counties : int or None
        The number of split counties that was aimed at, or None if no number was given.
    minority_districts : tuple of (group, share, districts)
        Every plan has at least so many districts with more than that share of the group.
    regions : str or None
        The attribute whose regions no district crosses. Every plan gives a region the same number
        of districts, and `tolerance` is about the mean in each.

    Examples
    --------
    >>> from gerrykern.plans import sample_ensemble, simulate_city
    >>> graph = simulate_city(60, random_state=0).graph
    >>> fair = sample_ensemble(graph, 5, 200, 0.2, random_state=0)
    >>> bool((fair.diagnostics.r_hat < 1.1).all())
    True
    """

    plans: Ints
    chain: Ints
    acceptance: pd.DataFrame
    diagnostics: pd.DataFrame
    method: str = UNKNOWN
    tolerance: float | None = None
    counties: str | None = None
    split_counties: int | None = None
    minority_districts: tuple[Quota, ...] = ()
    regions: str | None = None

    @property
    def kind(self) -> str:
        """What kind of plans these are, in words."""
        words = KINDS[self.method]
        if self.regions is not None:
            words += f" within each region ({self.regions})"
        if self.tolerance is not None:
            mean = "the mean" if self.regions is None else "the region's mean"
            words += f", with populations within {100 * self.tolerance:.3g}% of {mean}"
        if self.split_counties is not None:
            splits = count(self.split_counties, "split county", "split counties")
            words += f", keeping counties ({self.counties}) whole with an aim of {splits}"
        elif self.counties is not None:
            words += f", keeping counties ({self.counties}) whole where they can"
        if self.minority_districts:
            words += f", each with at least {' and '.join(map(str, self.minority_districts))}"
        return words


def rules_of(source: Any) -> dict[str, Any]:
    """The rules of a request or an ensemble, by name."""
    return {name: getattr(source, name) for name in _RULES}


def rules_in_words(ensemble: Ensemble) -> list[str]:
    """Each rule that the plans follow, as a noun."""
    rules = ["connection", "equal populations"]
    if ensemble.method != "uniform":
        rules.append("compactness")
    if ensemble.regions is not None:
        rules.append("staying within regions")
    if ensemble.counties is not None:
        rules.append("keeping counties whole")
    return rules + [f"having at least {quota}" for quota in ensemble.minority_districts]


def diagnose(
    graph: PrecinctGraph, plans: Ints, chain: Ints, counties: str | None = None
) -> pd.DataFrame:
    """An ensemble's diagnostics."""
    values: dict[str, Any] = {"cut edges": outcomes.cut_edges(graph, plans)}
    if counties is not None:
        values["split counties"] = outcomes.split_counties(graph.counties(counties), plans)
    names = [f"seats of {party}" for party in graph.parties]
    statistics = [*values.items(), *zip(names, outcomes.seats(graph, plans).T, strict=True)]
    if not chain.any() and len(graph.parties) > 1:  # seats can stand still while a chain drifts
        totals = outcomes.district_totals(plans, graph.votes)
        smoothed = np.empty((len(graph.parties), len(plans)))
        for rivals in outcomes.election_columns(graph):
            smoothed[rivals] = ElectionUnderPlans(totals[..., rivals]).smoothed_seats().T
        statistics += zip((f"smoothed {name}" for name in names), smoothed, strict=True)
    rows = [(name, v.mean(), v.std(), *mixing(v, chain)) for name, v in statistics]
    return pd.DataFrame(rows, columns=["statistic", "mean", "sd", "r_hat", "effective_n"])


def warn_of_disagreement(ensemble: Ensemble) -> None:
    """Tell the caller of a sampler if its chains disagree."""
    worst = ensemble.diagnostics.sort_values("r_hat", ascending=False).iloc[0]
    if worst["r_hat"] > R_HAT_LIMIT:
        who = "chains" if ensemble.chain.any() else "parts of the chain"
        message = f"The {who} disagree on {worst['statistic']} (R-hat {worst['r_hat']:.2f})."
        warn_caller(f"{message} Raise thin and burn_in, or the tolerance.", MixingWarning)
