"""The ensemble test: one plan against fair plans on the same precincts."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gerrykern.detect.ranks import ALPHA
from gerrykern.plans import measures, outcomes
from gerrykern.plans.graph import PrecinctGraph, as_plan, check_plans, without_minor_parties
from gerrykern.plans.judging import doubts, sentences, tables
from gerrykern.plans.judging.both_ways import (
    NOT_KNOWN,
    WHOLE_MAP,
    Usualness,
    both_ways,
    with_votes_for,
)
from gerrykern.plans.judging.elections import Election, chosen_elections
from gerrykern.plans.judging.figures import PlanFigures, election_figures
from gerrykern.plans.judging.matching import county_attribute
from gerrykern.plans.judging.measured import MeasuredPlans, can_reach_alpha, upper_limit
from gerrykern.plans.judging.reasons import Evidence
from gerrykern.plans.judging.sizes import is_unequal
from gerrykern.plans.labels import Plan
from gerrykern.plans.measures import STATISTICS
from gerrykern.plans.regions import check_fair_regions, with_regions
from gerrykern.plans.sampling.diagnostics import R_HAT_LIMIT, Mixing, mixing
from gerrykern.plans.sampling.ensemble import UNKNOWN, Ensemble
from gerrykern.support.arrays import Floats
from gerrykern.support.errors import InputError, check_choice
from gerrykern.support.former import loads_former_pickles


@loads_former_pickles
@dataclass(frozen=True, eq=False)
class PlanComparison:
    """How a plan stands among fair plans. See :func:`compare_plan`.

    Attributes
    ----------
    p_value : float
        The chance that a fair plan is as unusual in `statistic`, over all parties together.
    blended_p_value : float
        The same with blended votes, from which the steps at the plan's own borders are taken out.
    votes_for : {"whole-map", "candidates", "unknown"}
        What the votes were taken to be for.
    parties : DataFrame
        Each ``party``'s ``vote_share`` and ``seats``; the ``fair_mean`` with the 5% and 95% points
        ``fair_low`` and ``fair_high``; the ``drawn_bias``, seats minus that mean; and the chances
        ``p_as_many`` and ``p_as_few``. ``smoothed_bias`` is the drawn bias when a close seat
        counts about half. ``level_seats`` and ``fair_level_seats`` are the seats if the two largest
        parties had equal votes. Where districts differ from the mean by over 15%,
        :func:`audit_plans` splits the drawn bias into ``bias_from_sizes`` and ``bias_from_lines``,
        which are otherwise NaN. With `reference`, also its ``expected_seats``, and the
        ``natural_bias``, the fair mean minus those.
    summary : dict
        ``p_value``; the plain ``share`` of fair plans as unusual; ``fair_plans``, their
        ``effective_n`` and ``r_hat``; and each of `measures` beside its fair median, as in
        ``cut_edges`` and ``fair_cut_edges``; ``blended_p_value`` and its ``blended_share``. If
        votes were spread, ``placed_p_value`` and ``placed_blended_p_value`` leave those out. With
        `reference`, also the plan's ``index``, the fair plans' median ``fair_index``, their share
        ``fair_flagged``, and ``index_p_value``, the chance of a fair plan's index being as low.
    warnings : list of str
        Reasons to doubt the verdict, such as chains that disagree or fair plans of another shape.
    verdict : str
        "unusual" (p under 0.05), "ordinary", or "cannot tell". The last is for chains that are not
        to be trusted, for stations of which too many are cut off from their districts, for
        unequal districts whose votes stand in for their population, and for a plan that is unusual
        only before blending, unless the votes are for the whole map.
    sentence : str
        The verdict with its reasons, to quote.
    ranks : DataFrame
        Each ``party``'s districts from its worst (``rank`` 1) to its best: the ``district`` and
        the ``margin`` over the strongest rival; the percentiles ``fair_1``, ``fair_25``,
        ``fair_median``, ``fair_75`` and ``fair_99`` of that rank; and the share of fair plans that
        are lower there, ``share_below``, with ties counted half.
    measures : DataFrame
        The ``value`` of each ``measure``, with the same columns of the fair plans: cut edges,
        split counties, the districts' mean Polsby-Popper score if there are shapes, and where two
        parties dominate, mean-median and efficiency gap. Those two are positive where they help
        ``party``.
    plan : Plan
        The tested plan.
    election : str
        The name of the election whose votes were used. :func:`compare_plan` leaves it empty.
    method : str
        How the fair plans were drawn, as in :class:`Ensemble`.
    statistic : {"margins", "seats"}
        What the p-value is of.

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
    blended_p_value: float = field(default=np.nan, kw_only=True)
    votes_for: str = field(default=NOT_KNOWN, kw_only=True)


class ComparisonDetails(NamedTuple):
    """A comparison, with what it was computed from."""

    found: PlanComparison
    usualness: Usualness
    figures: PlanFigures
    evidence: Evidence


def compare_plan(
    graph: PrecinctGraph,
    plan: ArrayLike,
    fair: Ensemble | ArrayLike,
    reference: Any = None,
    *,
    statistic: str | None = None,
    counties: str | None = None,
    votes_for: str | None = None,
) -> PlanComparison:
    """Test a plan against `fair` ones, which tells a drawn bias from that of the geography.

    Each p-value is the upper 95% confidence limit of the share of fair plans as extreme, at the
    chains' effective sample size. It takes 59 effective draws to reach 0.05.

    Parameters
    ----------
    graph : PrecinctGraph
        The precincts, with the votes of one election.
    plan : array of shape (precincts,), or Plan
        The plan to test.
    fair : Ensemble, or array of shape (plans, precincts)
        Fair plans that you already have, with as many districts. An array is taken for one chain
        of an unknown method.
    reference : fitted BiasDetector, or results to fit one to, optional
        Adds the natural bias: fair plans against other elections.
    statistic : {"margins", "seats"}, optional
        What the p-value is of. By default the ranked margins if `fair` is an ensemble of compact
        plans, and otherwise the seats, which depend less on how plans are drawn.
    counties : str, optional
        The attribute by which to count split counties. By default the one that `fair` kept whole,
        or one with a name such as COUNTY.
    votes_for : {"whole-map", "candidates"}, optional
        What the votes are for, as in :func:`audit_plans`.

    Returns
    -------
    PlanComparison
        The verdict and its p-value, with the tables behind them.

    Examples
    --------
    >>> from gerrykern import plans
    >>> graph = plans.simulate_city(100, random_state=0).graph
    >>> fair = plans.sample_ensemble(graph, 12, 200, 0.25, random_state=0)
    >>> drawn = plans.gerrymander(graph, 12, "Birch", 0.25, seats=10, random_state=0)
    >>> compare_plan(graph, drawn.assignment, fair).p_value < 0.05
    True
    """
    outcomes.need_one_election(graph)
    graph = without_minor_parties(graph)
    own = one_plan(graph, plan)
    ensemble = as_ensemble(graph, fair)
    graph = with_regions(graph, ensemble.regions)
    check_fair_regions(graph, ensemble.plans, [own])
    counties = county_attribute(graph, counties, ensemble.counties)
    measured = MeasuredPlans(graph, ensemble.plans, ensemble.chain, counties)
    statistic = choose_statistic(statistic, ensemble.method)
    (election,) = with_votes_for(chosen_elections(graph, None), votes_for)
    found = compare(measured, None, ensemble, own, election._replace(name=""), statistic).found
    if reference is not None:
        add_natural_bias([found], measured, election, as_detector(reference))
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
        one_chain = np.zeros(len(plans), np.int64)
        fair = Ensemble(plans, one_chain, acceptance=pd.DataFrame(), diagnostics=pd.DataFrame())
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


def compare(
    measured: MeasuredPlans,
    like: MeasuredPlans | None,
    ensemble: Ensemble,
    plan: Plan,
    election: Election,
    statistic: str,
) -> ComparisonDetails:
    """Test one plan under one election. `like` are the fair plans of like sizes, if it has any."""
    if len(plan.labels) != measured.totals.shape[1]:
        raise InputError(
            f"The fair plans must have as many districts as the tested one; got {plan.name!r} "
            f"with {len(plan.labels)} districts, against {measured.totals.shape[1]}."
        )
    figures, as_cast = election_figures(measured, like, plan.district, election, statistic)
    usualness = both_ways(measured, plan, election, as_cast, statistic)
    mixed = measured.mixing(election.columns, as_cast[1:])
    vote_doubts = doubts.of_votes(measured.graph, election, plan)
    found, evidence = assess(measured, ensemble, plan, figures, usualness, mixed, vote_doubts)
    sentence = sentences.of_election(statistic, found.method, evidence)
    found = replace(found, sentence=sentence, election=election.name, statistic=statistic)
    return ComparisonDetails(found, usualness, figures, evidence)


def assess(
    measured: MeasuredPlans,
    ensemble: Ensemble,
    plan: Plan,
    figures: PlanFigures,
    usualness: Usualness,
    mixed: Mixing,
    vote_doubts: list[str],
) -> tuple[PlanComparison, Evidence]:
    """Rank a plan's `usualness`, which comes first, among the fair plans'. Writes no sentence."""
    share, p_value = _rank(usualness.as_cast, mixed.effective_n)
    blended_n = min(mixed.effective_n, mixing(usualness.blended[1:], measured.chain).effective_n)
    blended_share, blended_p_value = _rank(usualness.blended, blended_n)
    parties = tables.parties(figures, mixed.effective_n)
    ranks = tables.ranks(figures, plan)
    table = tables.measures(measured, figures, plan)
    summary = {
        "p_value": p_value,
        "fair_plans": len(measured.plans),
        "effective_n": mixed.effective_n,
    }
    summary |= {"share": share, "r_hat": mixed.r_hat}
    for row in table.itertuples():
        summary |= {row.measure: row.value, f"fair_{row.measure}": row.fair_median}
    summary |= {"blended_p_value": blended_p_value, "blended_share": blended_share}

    warnings = doubts.of_chains(measured, mixed) + doubts.of_shape(measured, plan, ensemble)
    warnings += vote_doubts
    is_mixed = mixed.r_hat <= R_HAT_LIMIT and can_reach_alpha(mixed.effective_n)
    is_sound = is_mixed and not doubts.is_scattered(measured.graph, plan)
    verdict = _verdict(p_value, blended_p_value, usualness.votes_for)
    # Districts with unequal numbers of votes may well have equal electorates.
    if verdict == "unusual" and measured.graph.population_is_votes:
        is_sound &= not is_unequal(measured.graph, plan)
    verdict = verdict if is_sound else "cannot tell"
    if placed := usualness.placed_only:
        p_values = _rank(placed.as_cast, mixed.effective_n)[1], _rank(placed.blended, blended_n)[1]
        summary["placed_p_value"], summary["placed_blended_p_value"] = p_values
        if is_sound and (other := _verdict(*p_values, placed.votes_for)) != verdict:
            warnings.append(doubts.of_spreading(measured.graph, other, *p_values))
    if is_sound and (close := close_share(summary, usualness.votes_for)) is not None:
        warnings.append(
            f"This is a close call: {close:.1%} of the fair plans are as unusual, too "
            "near 5% for so few draws to tell. More of them could change the verdict."
        )
    share_with_fewer = (figures.smoothed[1:] < figures.smoothed[0]).mean(axis=0)
    departures = measures.departures(np.sort(figures.margins, axis=1))[0].T.ravel()
    found = PlanComparison(
        p_value=p_value,
        parties=parties,
        summary=summary,
        warnings=warnings,
        verdict=verdict,
        ranks=ranks,
        measures=table,
        plan=plan,
        method=ensemble.method,
        blended_p_value=blended_p_value,
        votes_for=usualness.votes_for,
    )
    return found, Evidence(
        verdict=verdict,
        is_sound=is_sound,
        p_value=p_value,
        blended_p_value=blended_p_value,
        votes_for=usualness.votes_for,
        parties=parties,
        ranks=ranks,
        measures=table,
        share_with_fewer=share_with_fewer,
        departures=departures,
    )


def _verdict(p_value: float, blended_p_value: float, votes_for: str) -> str:
    if p_value >= ALPHA:
        return "ordinary"
    return "unusual" if blended_p_value < ALPHA or votes_for == WHOLE_MAP else "cannot tell"


def _rank(usualness: Floats, effective_n: float) -> tuple[float, float]:
    """The share of the fair plans that are as unusual as the first plan, and its p-value."""
    as_unusual = usualness[1:] <= usualness[0] + 1e-12
    return float(as_unusual.mean()), float(upper_limit(as_unusual, effective_n))


def close_share(summary: dict[str, float], votes_for: str) -> float | None:
    """Return the share of fair plans as unusual as a plan, if more draws could flag it."""
    share, p_value = summary["share"], summary["p_value"]
    if votes_for != WHOLE_MAP:
        share = max(share, summary["blended_share"])
        p_value = max(p_value, summary["blended_p_value"])
    return share if share < ALPHA <= p_value else None


def add_natural_bias(
    found: list[PlanComparison], measured: MeasuredPlans, election: Election, detector: Any
) -> None:
    """Score some plans and the fair ones against a training set, under their one election."""
    votes = measured.graph.votes[:, election.columns]
    graph = replace(measured.graph, parties=election.parties, votes=votes)
    n_tested = len(found)
    names = [f"Tested plan {i + 1}" for i in range(n_tested)]
    names += [f"Fair plan {i + 1}" for i in range(len(measured.plans))]
    plans = np.vstack(
        [*(one.plan.district for one in found), measured.plans], dtype=np.int32, casting="unsafe"
    )
    audit = detector.audit(outcomes.to_results(graph, plans, names))
    scores = audit.elections.set_index("election").loc[names]
    fair_parties = audit.parties[~audit.parties["election"].isin(names[:n_tested])]
    expected = fair_parties.groupby("party")["expected_seats"].mean()
    index: Floats = scores["index"].to_numpy()
    for i, one in enumerate(found):
        size = min(one.summary["effective_n"], mixing(index[n_tested:], measured.chain).effective_n)
        one.summary.update(
            index=float(index[i]),
            fair_index=float(np.median(index[n_tested:])),
            fair_flagged=float(scores["flagged"].iloc[n_tested:].mean()),
            index_p_value=float(upper_limit(index[n_tested:] <= index[i] * (1 + 1e-9), size)),
        )
        one.parties["expected_seats"] = one.parties["party"].map(expected).fillna(0)
        one.parties["natural_bias"] = one.parties["fair_mean"] - one.parties["expected_seats"]
        if warning := scores["warning"].iloc[i]:
            one.warnings.append(f"Against the training set, {warning}.")
