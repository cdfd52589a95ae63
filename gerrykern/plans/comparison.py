"""The ensemble test: one plan against fair plans on the same precincts."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import betaincinv

from gerrykern.plans import outcomes
from gerrykern.plans.diagnostics import R_HAT_LIMIT, mixing
from gerrykern.plans.ensemble import Ensemble
from gerrykern.plans.graph import PrecinctGraph, check_plans, components
from gerrykern.support.arrays import Floats, Ints
from gerrykern.support.errors import InputError

_CONFIDENCE = 0.95


@dataclass(frozen=True, eq=False)
class PlanComparison:
    """How a plan stands among fair plans. See :func:`compare_plan`.

    Attributes
    ----------
    p_value : float
        The chance that a fair plan's seats are as unusual, over all parties together.
    parties : DataFrame
        Each ``party``'s ``vote_share`` and ``seats``; the ``fair_mean`` with the 5% and 95% points
        ``fair_low`` and ``fair_high``; the ``drawn_bias``, seats minus that mean; and the chances
        ``p_as_many`` and ``p_as_few``. With a reference, also its ``expected_seats``, and the
        ``natural_bias``, the fair mean minus those.
    summary : dict
        ``p_value``, ``fair_plans`` and their ``effective_n``. With a reference, also the plan's
        ``index``, the fair plans' median ``fair_index``, their share ``fair_flagged``, and
        ``index_p_value``, the chance of a fair plan's index being as low.
    warnings : list of str

    Examples
    --------
    >>> from gerrykern import plans
    >>> graph = plans.simulate_city(60, random_state=0).graph
    >>> fair = plans.sample_plans(graph, 5, 200, 0.2, random_state=0)
    >>> compare_plan(graph, fair[0], fair[1:]).parties.party.tolist()
    ['Alder', 'Birch', 'Cedar', 'Elm']
    """

    p_value: float
    parties: pd.DataFrame
    summary: dict[str, float]
    warnings: list[str]


def compare_plan(
    graph: PrecinctGraph, plan: ArrayLike, fair: Ensemble | ArrayLike, reference: Any = None
) -> PlanComparison:
    """Test a plan against `fair` ones, which tells a drawn bias from that of the geography.

    Each p-value is the upper 95% confidence limit of the share of fair plans as extreme, at the
    chains' effective sample size. It takes 59 effective draws to reach 0.05.

    Parameters
    ----------
    graph : PrecinctGraph
    plan : array of shape (precincts,)
    fair : Ensemble, or an array of plans, which is taken for one chain
    reference : fitted BiasDetector, or results to fit one to, optional
        Adds the natural bias: fair plans against other elections.

    Examples
    --------
    >>> from gerrykern import plans
    >>> graph = plans.simulate_city(100, random_state=0).graph
    >>> fair = plans.sample_ensemble(graph, 12, 200, 0.25, random_state=0)
    >>> drawn = plans.gerrymander(graph, 12, "Birch", 0.25, seats=10, random_state=0)
    >>> compare_plan(graph, drawn.assignment, fair).p_value < 0.05
    True
    """
    outcomes.need_parties(graph)
    own = check_plans(graph, plan)
    others = check_plans(graph, fair.plans if isinstance(fair, Ensemble) else fair)
    chain = fair.chain if isinstance(fair, Ensemble) else np.zeros(len(others), np.int64)
    k = len(np.unique(own))
    if len(own) > 1 or own.max() + 1 != k or others.max() + 1 != k:
        raise InputError(
            f"Give one plan, with districts numbered without gaps, and fair plans of as many; got "
            f"{len(own)} with {k} districts, against {others.max() + 1}."
        )
    if np.isnan(mixing(np.zeros(len(chain)), chain)[1]):
        raise InputError(f"{len(others)} fair plans are too few to judge by. Draw hundreds.")

    plans = np.vstack([own, others])
    seats = outcomes.seats(graph, plans).round(9)
    weight = graph.votes.sum(axis=0) / graph.votes.sum()
    usual = _usualness(seats, weight)
    # A statistic that happens not to vary must not vouch for the chains, so the least size counts.
    checks = [mixing(values[1:], chain) for values in (usual, *seats.T)]
    effective_n = min(size for _, size in checks)
    if (others == others[0]).all():
        effective_n = 1.0

    def chance(as_extreme: Any, size: float = effective_n) -> Any:
        """Clopper and Pearson's upper limit for a share seen in `size` draws."""
        seen = size * as_extreme.mean(axis=0)
        return np.where(
            seen < size, betaincinv(seen + 1, (size - seen).clip(1e-9), _CONFIDENCE), 1.0
        )

    p_value = float(chance(usual[1:] <= usual[0] + 1e-12))
    parties = pd.DataFrame(
        {
            "party": graph.parties,
            "vote_share": weight,
            "seats": seats[0],
            "fair_mean": seats[1:].mean(axis=0),
            "fair_low": np.quantile(seats[1:], 0.05, axis=0, method="lower"),
            "fair_high": np.quantile(seats[1:], 0.95, axis=0, method="higher"),
            "drawn_bias": seats[0] - seats[1:].mean(axis=0),
            "p_as_many": chance(seats[1:] >= seats[0]),
            "p_as_few": chance(seats[1:] <= seats[0]),
        }
    )
    summary = {"p_value": p_value, "fair_plans": len(others), "effective_n": effective_n}
    doubts = _doubts(graph, own[0], others, effective_n, max(r_hat for r_hat, _ in checks))
    if reference is not None:
        scores, expected = _against_reference(graph, plans, reference)
        index = scores["index"].to_numpy()
        size = min(effective_n, mixing(index[1:], chain)[1])
        summary["index"], summary["fair_index"] = float(index[0]), float(np.median(index[1:]))
        summary["fair_flagged"] = float(scores["flagged"].iloc[1:].mean())
        summary["index_p_value"] = float(chance(index[1:] <= index[0] * (1 + 1e-9), size))
        parties["expected_seats"] = parties["party"].map(expected).fillna(0)
        parties["natural_bias"] = parties["fair_mean"] - parties["expected_seats"]
        if warning := scores["warning"].iloc[0]:
            doubts.append(f"Against the reference, {warning}.")
    return PlanComparison(p_value, parties, summary, doubts)


def _usualness(seats: Floats, weight: Floats) -> Floats:
    """The logarithm of each plan's index, with all these plans as the reference.

    The tested plan is treated like the others, so that it is exchangeable with them if it is fair.
    """
    below = (pd.DataFrame(seats).rank().to_numpy() - 0.5) / len(seats)
    return np.log(np.minimum(below, 1 - below)) @ weight


def _against_reference(
    graph: PrecinctGraph, plans: Ints, reference: Any
) -> tuple[pd.DataFrame, pd.Series]:
    """Each plan's scores, in order, and each party's expected seats under the fair ones."""
    from gerrykern.detect.detector import BiasDetector

    detector = reference if isinstance(reference, BiasDetector) else BiasDetector().fit(reference)
    names = ["The tested plan", *(f"Fair plan {i}" for i in range(1, len(plans)))]
    audit = detector.audit(outcomes.to_results(graph, plans, names))
    fair = audit.parties[audit.parties["election"] != names[0]]
    expected = fair.groupby("party")["expected_seats"].mean()
    return audit.elections.set_index("election").loc[names], expected


def _doubts(
    graph: PrecinctGraph, plan: Ints, fair: Ints, effective_n: float, r_hat: float
) -> list[str]:
    doubts = []
    if r_hat > R_HAT_LIMIT:
        doubts.append(f"The chains disagree (R-hat {r_hat:.2f}). Sample with a larger thin.")
    if (1 - _CONFIDENCE) ** (1 / effective_n) < 0.95:
        doubts.append(f"The fair plans are worth {effective_n:.0f} draws, so p cannot reach 0.05.")
    pieces = components(len(graph), graph.edges[plan[graph.edges[:, 0]] == plan[graph.edges[:, 1]]])
    if pieces.max() > plan.max():
        doubts.append(
            f"The plan's {plan.max() + 1} districts are in {pieces.max() + 1} pieces on this "
            "graph, whereas every fair district is connected."
        )
    own = outcomes.deviation(graph, plan)
    widest = max(outcomes.deviation(graph, p) for p in fair[:2000])
    if own > 1.1 * widest + 0.001:
        doubts.append(
            f"The plan's populations deviate by {own:.1%}, the fair plans' by at most {widest:.1%}."
        )
    return doubts
