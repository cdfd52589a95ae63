"""A plan's one verdict, over all its elections."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from gerrykern.detect.ranks import ALPHA
from gerrykern.plans.judging import doubts, reasons, sentences, tables
from gerrykern.plans.judging.both_ways import Usualness, mean_usualness, steps
from gerrykern.plans.judging.comparison import ComparisonDetails, PlanComparison, assess
from gerrykern.plans.judging.elections import Pool
from gerrykern.plans.judging.figures import mean_figures
from gerrykern.plans.judging.measured import MeasuredPlans
from gerrykern.plans.labels import Plan
from gerrykern.plans.sampling.diagnostics import Mixing, mixing, worst
from gerrykern.plans.sampling.ensemble import Ensemble
from gerrykern.support.arrays import Floats


@dataclass(frozen=True, eq=False)
class PlanVerdict(PlanComparison):
    """A plan's one verdict, over all its elections. See :func:`audit_plans`.

    It has all that a :class:`PlanComparison` has. Its seats, margins and measures are means over
    the elections, so ``parties.seats`` are the expected seats.

    Attributes
    ----------
    elections : list of str
        The names of the elections that the verdict is over.
    averaged : list of str
        Those of them that have the same parties, whose seats are averaged.
    party : str
        The party whose seats the sentence gives.
    districts : DataFrame
        Each ``district``'s ``population`` and its ``deviation`` from the mean; the ``leader``,
        which is the party with the best mean ``margin``; the share of ``elections_won`` by that
        party; and each group's share, as in ``share_Black``. The ``step`` is `party`'s share of the
        votes less its blended share. With regions, there is also each district's ``region``,
        and with shapes its ``polsby_popper`` score.
    groups : DataFrame
        Each ``group``'s ``share`` of the districts, ranked from its smallest, with the same columns
        of the fair plans as `ranks`.
    fair_seats : array of shape (fair plans, parties)
        Each party's seats in each fair plan, as a mean over the `averaged` elections.
    sizes : DataFrame
        The ``deviation`` of each district and `party`'s ``margin`` in it: first those of the plan,
        and then those of some fair plans, for which ``is_fair`` is true.
    regions : DataFrame
        With regions, each ``region``'s ``districts`` and ``population``, the ``districts_due`` to
        so many people, and its mean district's ``deviation`` from that of the whole map. It has a
        row for each ``party``, with its seats there as in `parties`.

    Examples
    --------
    >>> from gerrykern import plans
    >>> graph = plans.simulate_city(60, random_state=0).graph
    >>> plan = plans.sample_plans(graph, 5, 1, 0.1, method="recom", random_state=0)[0]
    >>> plans.audit_plans(graph, plan, random_state=0).overall[0].verdict
    'ordinary'
    """

    elections: list[str] = field(default_factory=list)
    averaged: list[str] = field(default_factory=list)
    party: str = ""
    districts: pd.DataFrame = field(default_factory=pd.DataFrame)
    groups: pd.DataFrame = field(default_factory=pd.DataFrame)
    fair_seats: Floats = field(default_factory=lambda: np.empty((0, 0)))
    sizes: pd.DataFrame = field(default_factory=pd.DataFrame)
    regions: pd.DataFrame = field(default_factory=pd.DataFrame)


def pooled_mixing(measured: MeasuredPlans, pool: Pool, usualness: list[Floats]) -> Mixing:
    """How well the chains have mixed, given the fair plans' usualness in each election.

    The effective size is that of the means, but the chains must agree on every election.
    """
    each = worst(
        [measured.mixing(e.columns, u) for e, u in zip(pool.counted, usualness, strict=True)]
    )
    if len(usualness) == 1 or not measured.chain.any() or each.effective_n == 1:
        return each
    seats = [measured.seats(e.columns) for e in pool.averaged]
    means = [np.mean(usualness, axis=0), *np.mean(seats, axis=0).round(9).T]
    of_means = worst([mixing(values, measured.chain) for values in means])
    return Mixing(max(each.r_hat, of_means.r_hat), of_means.effective_n)


def pooled_test(
    measured: MeasuredPlans,
    like: MeasuredPlans | None,
    ensemble: Ensemble,
    plan: Plan,
    pool: Pool,
    usualness: list[Usualness],
) -> ComparisonDetails:
    """Rank a plan's mean usualness among the fair plans' means. `usualness` has each election's.

    That is one test, however alike the elections are.
    """
    figures = mean_figures(measured, like, plan.district, pool.averaged)
    mean = mean_usualness(usualness)
    mixed = pooled_mixing(measured, pool, [each.as_cast[1:] for each in usualness])
    of_votes = doubts.of_elections(measured.graph, pool.counted, plan)
    found, evidence = assess(measured, ensemble, plan, figures, mean, mixed, of_votes)
    return ComparisonDetails(found, mean, figures, evidence)


def overall_verdict(
    measured: MeasuredPlans,
    ensemble: Ensemble,
    pool: Pool,
    test: ComparisonDetails,
    statistic: str,
    title: str,
) -> PlanVerdict:
    """The test over a pool of elections as a verdict. A `title` replaces the plan's name in it."""
    found, plan = test.found, test.found.plan
    averaged = [election.name for election in pool.averaged]
    warnings = list(found.warnings)
    if found.verdict == "unusual":
        warnings += doubts.of_majorities(measured, plan, ensemble)
    if found.p_value < ALPHA:
        warnings += doubts.of_borders(measured, plan)
    regions = tables.regions(measured, pool.averaged, plan)
    warnings += doubts.of_apportionment(regions)
    party = str(reasons.lead_of(test.evidence).party["party"])
    column = test.figures.parties.index(party)
    name = title or sentences.subject(plan.name)
    # An election without a name of its own goes by its columns.
    columns = ", ".join(measured.graph.parties[c] for c in pool.counted[0].columns)
    has_name = averaged[0].casefold() != columns.casefold()
    votes = sentences.votes_used(averaged, has_name or len(pool.counted) > 1)
    own: dict[str, Any] = {
        "sentence": sentences.of_plan(name, statistic, votes, test.evidence),
        "election": averaged[0] if len(averaged) == 1 else f"{len(averaged)} elections",
        "statistic": statistic,
        "warnings": warnings,
    }
    return PlanVerdict(
        **vars(found) | own,
        elections=[election.name for election in pool.counted],
        averaged=averaged,
        party=party,
        districts=tables.districts(
            measured,
            test.figures,
            plan,
            steps(measured.graph, plan, pool.averaged)[:, column],
        ),
        groups=tables.groups(measured, plan),
        fair_seats=test.figures.seats[1:],
        sizes=tables.sizes(measured, test.figures.margins[..., column], plan),
        regions=regions,
    )
