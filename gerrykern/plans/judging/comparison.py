"""The ensemble test: one plan against fair plans on the same precincts."""

import re
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gerrykern.plans import measures, outcomes
from gerrykern.plans.graph import PrecinctGraph, as_plan, check_plans
from gerrykern.plans.judging import doubts, sentences
from gerrykern.plans.judging.yardstick import ALPHA, Yardstick, can_reach_alpha, upper_limit
from gerrykern.plans.labels import Plan
from gerrykern.plans.measures import STATISTICS, Contests
from gerrykern.plans.sampling.diagnostics import R_HAT_LIMIT, mixing
from gerrykern.plans.sampling.ensemble import UNKNOWN, Ensemble
from gerrykern.support.arrays import Floats
from gerrykern.support.errors import InputError, check_choice

_COUNTY = re.compile(r"(county|cnty|cty)_?(fp|fips|id|code|name?)?_?\d*", re.I)
_POINTS = {"fair_1": 1, "fair_25": 25, "fair_median": 50, "fair_75": 75, "fair_99": 99}


@dataclass(frozen=True, eq=False)
class PlanComparison:
    """How a plan stands among fair plans. See :func:`compare_plan`.

    Attributes
    ----------
    p_value : float
        The chance that a fair plan is as unusual in `statistic`, over all parties together.
    parties : DataFrame
        Each ``party``'s ``vote_share`` and ``seats``; the ``fair_mean`` with the 5% and 95% points
        ``fair_low`` and ``fair_high``; the ``drawn_bias``, seats minus that mean; and the chances
        ``p_as_many`` and ``p_as_few``. ``smoothed_bias`` is the drawn bias when a close seat
        counts about half. With a reference, also its ``expected_seats``, and the
        ``natural_bias``, the fair mean minus those.
    summary : dict
        ``p_value``; the plain ``share`` of fair plans as unusual; ``fair_plans``, their
        ``effective_n`` and ``r_hat``; and each of `measures` beside its fair median, as in
        ``cut_edges`` and ``fair_cut_edges``. With a reference, also the plan's ``index``, the fair
        plans' median ``fair_index``, their share ``fair_flagged``, and ``index_p_value``, the
        chance of a fair plan's index being as low.
    warnings : list of str
    verdict : str
        "unusual" (p under 0.05), "ordinary", or "cannot tell" if the chains are not to be trusted.
    sentence : str
        The verdict with its reasons, to quote.
    ranks : DataFrame
        Each ``party``'s districts from its worst (``rank`` 1) to its best: the ``district`` and
        the ``margin`` over the strongest rival; the percentiles ``fair_1``, ``fair_25``,
        ``fair_median``, ``fair_75`` and ``fair_99`` of that rank; and the share of fair plans that
        are lower there, ``share_below``, with ties counted half.
    measures : DataFrame
        The ``value`` of each ``measure``, with the same columns of the fair plans: cut edges,
        split counties, and where two parties dominate, mean-median and efficiency gap. Those two
        are positive where they help ``party``.
    plan : Plan
    election, method, statistic : str
        The votes, how the fair plans were drawn, and what the p-value is of.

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
    verdict: str = ""
    sentence: str = ""
    ranks: pd.DataFrame = field(default_factory=pd.DataFrame)
    measures: pd.DataFrame = field(default_factory=pd.DataFrame)
    plan: Plan = field(default_factory=lambda: Plan("", np.empty(0, np.int64), []))
    election: str = ""
    method: str = UNKNOWN
    statistic: str = "seats"


def compare_plan(
    graph: PrecinctGraph,
    plan: ArrayLike,
    fair: Ensemble | ArrayLike,
    reference: Any = None,
    *,
    statistic: str | None = None,
    counties: str | None = None,
) -> PlanComparison:
    """Test a plan against `fair` ones, which tells a drawn bias from that of the geography.

    Each p-value is the upper 95% confidence limit of the share of fair plans as extreme, at the
    chains' effective sample size. It takes 59 effective draws to reach 0.05.

    Parameters
    ----------
    graph : PrecinctGraph
    plan : array of shape (precincts,), or Plan
    fair : Ensemble, or an array of plans, which is taken for one chain of an unknown method
    reference : fitted BiasDetector, or results to fit one to, optional
        Adds the natural bias: fair plans against other elections.
    statistic : {"margins", "seats"}, optional
        What the p-value is of. By default the ranked margins if `fair` is an ensemble of compact
        plans, and otherwise the seats, which depend less on how plans are drawn.
    counties : str, optional
        The attribute by which to count split counties. By default the one that `fair` kept whole,
        or one with a name such as COUNTY.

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
    own, ensemble = one_plan(graph, plan), as_ensemble(graph, fair)
    counties = county_attribute(graph, counties, ensemble.counties)
    yardstick = Yardstick(graph, ensemble.plans, ensemble.chain, counties)
    statistic = choose_statistic(statistic, ensemble.method)
    every = list(range(len(graph.parties)))
    found = compare(yardstick, ensemble.method, own, "", every, statistic)
    if reference is not None:
        add_natural_bias([found], yardstick, graph, as_detector(reference))
    return found


def one_plan(graph: PrecinctGraph, plan: ArrayLike, name: str = "The plan") -> Plan:
    """A caller's plan, checked."""
    found = as_plan(graph, plan, name)
    if np.size(plan) != len(graph):
        raise InputError(f"Give one plan; got shape {np.shape(plan)}.")
    return found


def as_ensemble(graph: PrecinctGraph, fair: Ensemble | ArrayLike) -> Ensemble:
    """A caller's fair plans, checked."""
    plans = check_plans(graph, fair.plans if isinstance(fair, Ensemble) else fair)
    if not isinstance(fair, Ensemble):
        fair = Ensemble(plans, np.zeros(len(plans), np.int64), pd.DataFrame(), pd.DataFrame())
    if np.isnan(mixing(np.zeros(len(plans)), fair.chain).effective_n):
        raise InputError(f"{len(plans)} fair plans are too few to judge by. Draw hundreds.")
    return replace(fair, plans=plans)


def as_detector(reference: Any) -> Any:
    """A fitted detector, from one or from results."""
    from gerrykern.detect.detector import BiasDetector

    return reference if isinstance(reference, BiasDetector) else BiasDetector().fit(reference)


def choose_statistic(statistic: str | None, method: str) -> str:
    """The statistic that was asked for, or the usual one for a kind of plans."""
    if statistic is None:
        return "seats" if method in ("uniform", UNKNOWN) else "margins"
    return check_choice("statistic", statistic, STATISTICS)


def county_attribute(graph: PrecinctGraph, given: str | None, kept: str | None) -> str | None:
    """The attribute by which split counties are counted, if there is one."""
    if given is not None:
        return given
    likely = [title for title in graph.attributes if _COUNTY.fullmatch(title)]
    for title in filter(None, [kept, *likely]):
        with suppress(InputError):
            graph.counties(title)
            return title
    return None


def compare(
    yardstick: Yardstick, method: str, plan: Plan, election: str, columns: list[int], statistic: str
) -> PlanComparison:
    """One plan under the votes in some of the graph's columns."""
    graph, weight = yardstick.graph, yardstick.weight(columns)
    if len(plan.labels) != yardstick.totals.shape[1]:
        raise InputError(
            f"The fair plans must have as many districts as the tested one; got {plan.name!r} "
            f"with {len(plan.labels)} districts, against {yardstick.totals.shape[1]}."
        )
    contests = yardstick.contests(plan.district, columns)
    totals, smoothed = contests.totals, contests.smoothed_seats()
    names, usual = [graph.parties[c] for c in columns], contests.usualness(weight, statistic)
    mixed = yardstick.mixing(columns, usual[1:])
    as_unusual = usual[1:] <= usual[0] + 1e-12
    p_value = float(upper_limit(as_unusual, mixed.effective_n))
    parties = _parties(names, weight, contests.seats, mixed.effective_n)
    parties["smoothed_bias"] = smoothed[0] - smoothed[1:].mean(axis=0)
    ranks, table = _ranks(names, plan, contests), _measures(yardstick, plan, names, weight, totals)
    summary = {"p_value": p_value, "fair_plans": len(as_unusual), "effective_n": mixed.effective_n}
    summary |= {"share": float(as_unusual.mean()), "r_hat": mixed.r_hat}
    for row in table.itertuples():
        summary |= {row.measure: row.value, f"fair_{row.measure}": row.fair_median}

    of_chains = doubts.of_chains(yardstick, mixed)
    warnings = of_chains + doubts.of_shape(yardstick, plan, method)
    warnings += doubts.of_votes(graph, columns, plan, totals[0])
    verdict = "unusual" if p_value < ALPHA else "ordinary"
    if mixed.r_hat > R_HAT_LIMIT or not can_reach_alpha(mixed.effective_n):
        verdict = "cannot tell"
    elif summary["share"] < ALPHA <= p_value:
        warnings.append(
            f"This is a close call: {summary['share']:.1%} of the fair plans are as unusual, too "
            "near 5% for so few draws to tell. More of them could change the verdict."
        )
    better_than = (smoothed[1:] < smoothed[0]).mean(axis=0)
    grounds = sentences.Grounds(
        parties, ranks, table, better_than, contests.departures[0].T.ravel()
    )
    sentence = sentences.verdict(verdict, p_value, statistic, method, grounds)
    found = (verdict, sentence, ranks, table, plan, election, method, statistic)
    return PlanComparison(p_value, parties, summary, warnings, *found)


def _parties(names: list[str], weight: Floats, seats: Floats, size: float) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "party": names,
            "vote_share": weight,
            "seats": seats[0],
            "fair_mean": seats[1:].mean(axis=0),
            "fair_low": np.quantile(seats[1:], 0.05, axis=0, method="lower"),
            "fair_high": np.quantile(seats[1:], 0.95, axis=0, method="higher"),
            "drawn_bias": seats[0] - seats[1:].mean(axis=0),
            "p_as_many": upper_limit(seats[1:] >= seats[0], size),
            "p_as_few": upper_limit(seats[1:] <= seats[0], size),
        }
    )


def _placed(values: Floats) -> dict[str, Floats]:
    """Where the first row stands among the others, in each column."""
    own, fair = values[0].round(12), values[1:].round(12)
    points = dict(zip(_POINTS, np.percentile(fair, list(_POINTS.values()), axis=0), strict=True))
    return points | {"share_below": ((fair < own).mean(axis=0) + (fair <= own).mean(axis=0)) / 2}


def _ranks(names: list[str], plan: Plan, contests: Contests) -> pd.DataFrame:
    order = np.argsort(contests.margins[0].T, axis=1, kind="stable")
    ranked = contests.ranked.transpose(0, 2, 1).reshape(len(contests.ranked), -1)
    columns: dict[str, Any] = {
        "party": np.repeat(names, order.shape[1]),
        "rank": np.tile(np.arange(order.shape[1]) + 1, len(names)),
        "district": np.array(plan.labels)[order.ravel()],
        "margin": ranked[0],
    }
    return pd.DataFrame(columns | _placed(ranked))


def _measures(
    yardstick: Yardstick, plan: Plan, names: list[str], weight: Floats, totals: Floats
) -> pd.DataFrame:
    own = yardstick.shape_of(plan.district[None])
    values = {name: np.r_[own[name], fair].astype(float) for name, fair in yardstick.shape.items()}
    helped = [""] * len(values)
    if pair := measures.two_parties(weight):
        values |= measures.classical(totals, *pair)
        helped += [names[pair[0]]] * 2
    table = np.column_stack(list(values.values()))
    columns: dict[str, Any] = {"measure": list(values), "party": helped, "value": table[0]}
    return pd.DataFrame(columns | _placed(table))


def add_natural_bias(
    found: list[PlanComparison], yardstick: Yardstick, graph: PrecinctGraph, detector: Any
) -> None:
    """Score some plans and the fair ones against a reference. `graph` has their one election."""
    m = len(found)
    names = [f"Tested plan {i + 1}" for i in range(m)]
    names += [f"Fair plan {i + 1}" for i in range(len(yardstick.plans))]
    plans = np.vstack(
        [*(one.plan.district for one in found), yardstick.plans], dtype=np.int32, casting="unsafe"
    )
    audit = detector.audit(outcomes.to_results(graph, plans, names))
    scores = audit.elections.set_index("election").loc[names]
    fair_parties = audit.parties[~audit.parties["election"].isin(names[:m])]
    expected = fair_parties.groupby("party")["expected_seats"].mean()
    index: Floats = scores["index"].to_numpy()
    for i, one in enumerate(found):
        size = min(one.summary["effective_n"], mixing(index[m:], yardstick.chain).effective_n)
        one.summary.update(
            index=float(index[i]),
            fair_index=float(np.median(index[m:])),
            fair_flagged=float(scores["flagged"].iloc[m:].mean()),
            index_p_value=float(upper_limit(index[m:] <= index[i] * (1 + 1e-9), size)),
        )
        one.parties["expected_seats"] = one.parties["party"].map(expected).fillna(0)
        one.parties["natural_bias"] = one.parties["fair_mean"] - one.parties["expected_seats"]
        if warning := scores["warning"].iloc[i]:
            one.warnings.append(f"Against the reference, {warning}.")
