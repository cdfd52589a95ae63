"""A plan's one verdict, over all its elections."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from gerrykern.plans.judging import doubts, sentences, tables
from gerrykern.plans.judging.comparison import PlanComparison, Tested, assess
from gerrykern.plans.judging.elections import Pool
from gerrykern.plans.judging.figures import mean_figures
from gerrykern.plans.judging.yardstick import Yardstick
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
    elections, averaged : list of str
        Those that the verdict is over, and those of them that have the same parties, whose seats
        are averaged.
    party : str
        The one whose seats the sentence gives.
    districts : DataFrame
        Each ``district``'s ``population`` and its ``deviation`` from the mean; the ``leader``,
        which is the party with the best mean ``margin``; the share of ``elections_won`` by that
        party; and each group's share, as in ``share_Black``.
    groups : DataFrame
        Each ``group``'s ``share`` of the districts, ranked from its smallest, with the same columns
        of the fair plans as `ranks`.
    fair_seats : array of shape (fair plans, parties)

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


def pooled_mixing(yardstick: Yardstick, pool: Pool, usual: list[Floats]) -> Mixing:
    """Whether the chains can bear a verdict, given the fair plans' usualness in each election.

    The effective size is that of the means, but the chains must agree on every election.
    """
    each = worst([yardstick.mixing(e.columns, u) for e, u in zip(pool.counted, usual, strict=True)])
    if len(usual) == 1 or not yardstick.chain.any() or each.effective_n == 1:
        return each
    seats = [yardstick.seats(e.columns) for e in pool.alike]
    means = [np.mean(usual, axis=0), *np.mean(seats, axis=0).round(9).T]
    of_means = worst([mixing(values, yardstick.chain) for values in means])
    return Mixing(max(each.r_hat, of_means.r_hat), of_means.effective_n)


def pooled_test(
    yardstick: Yardstick, ensemble: Ensemble, plan: Plan, pool: Pool, usual: list[Floats]
) -> Tested:
    """Rank a plan's mean usualness among the fair plans' means. `usual` has each election's.

    That is one test, however alike the elections are.
    """
    figures, mean = mean_figures(yardstick, plan.district, pool.alike), np.mean(usual, axis=0)
    mixed = pooled_mixing(yardstick, pool, [each[1:] for each in usual])
    of_votes = doubts.of_elections(yardstick.graph, pool.counted, plan)
    found, grounds = assess(yardstick, ensemble, plan, figures, mean, mixed, of_votes)
    return Tested(found, mean, figures, grounds)


def overall_verdict(
    yardstick: Yardstick, ensemble: Ensemble, pool: Pool, test: Tested, statistic: str, title: str
) -> PlanVerdict:
    """The test over a pool of elections as a verdict, which calls its plan by any `title`."""
    found, plan, averaged = test.found, test.found.plan, [e.name for e in pool.alike]
    warnings = list(found.warnings)
    if found.verdict == "unusual":
        warnings += doubts.of_majorities(yardstick, plan, ensemble)
    name = title or sentences.subject(plan.name)
    votes = sentences.votes_used(averaged, len(pool.counted))
    own: dict[str, Any] = {
        "sentence": sentences.of_plan(
            name, found.verdict, found.p_value, statistic, votes, test.grounds
        ),
        "election": averaged[0] if len(averaged) == 1 else f"{len(averaged)} elections",
        "statistic": statistic,
        "warnings": warnings,
    }
    return PlanVerdict(
        **vars(found) | own,
        elections=[election.name for election in pool.counted],
        averaged=averaged,
        party=sentences.named_party(found.verdict, test.grounds),
        districts=tables.districts(yardstick.graph, test.figures, plan),
        groups=tables.groups(yardstick, plan),
        fair_seats=test.figures.seats[1:],
    )
