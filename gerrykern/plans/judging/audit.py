"""Test several plans under several elections against one ensemble, drawn for as long as needed."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gerrykern.plans import outcomes
from gerrykern.plans.graph import PrecinctGraph
from gerrykern.plans.judging import comparison
from gerrykern.plans.judging.comparison import PlanComparison
from gerrykern.plans.judging.yardstick import ALPHA, Yardstick
from gerrykern.plans.labels import Plan
from gerrykern.plans.sampling.diagnostics import Mixing, worst
from gerrykern.plans.sampling.ensemble import METHODS, UNKNOWN, Ensemble
from gerrykern.plans.sampling.running import Run
from gerrykern.plans.sampling.sampler import sample_ensemble
from gerrykern.results.options import as_list, flag
from gerrykern.support.arrays import Ints, Seed
from gerrykern.support.errors import InputError, check_choice, check_number, listing

TABLES = ("parties", "ranks", "measures")
#: A district for two members is a third over the mean or more. The widest tolerances in common
#: use are a quarter.
_ABSURD, _WIDE = 0.3, 0.1
_CLOSE_CALL = 3  # times as many draws
_UNIFORM_PLANS = 1000


@dataclass(frozen=True, eq=False)
class PlanAudit:
    """The tests of some plans under some elections. See :func:`audit_plans`.

    Attributes
    ----------
    graph : PrecinctGraph
    ensemble : Ensemble
    comparisons : list of PlanComparison
        One for each plan and election, a plan's together.
    counties : str or None
        The attribute by which split counties were counted.
    notes : list of str
        What was read, inferred and chosen.

    Examples
    --------
    >>> from gerrykern import plans
    >>> graph = plans.simulate_city(60, random_state=0).graph
    >>> plan = plans.sample_plans(graph, 5, 1, 0.1, method="recom", random_state=0)[0]
    >>> len(audit_plans(graph, plan, random_state=0).table("ranks"))
    20
    """

    graph: PrecinctGraph
    ensemble: Ensemble
    comparisons: list[PlanComparison]
    counties: str | None
    notes: list[str]

    def table(self, which: str = "parties") -> pd.DataFrame:
        """Every comparison's "parties", "ranks" or "measures", with what it is a test of."""
        tables = []
        for one in self.comparisons:
            table = getattr(one, check_choice("which", which, TABLES))
            about = {"plan": one.plan.name, "election": one.election, "method": one.method}
            if which == "parties":
                about |= {"statistic": one.statistic, "verdict": one.verdict}
                about |= {"sentence": one.sentence, "warnings": " ".join(one.warnings)}
                table = table.assign(**one.summary)
            tables.append(table.assign(**about, fair_kind=self.ensemble.kind))
        return pd.concat(tables, ignore_index=True)


def audit_plans(
    graph: PrecinctGraph,
    plans: Any,
    fair: Ensemble | ArrayLike | None = None,
    *,
    elections: Mapping[str, Sequence[str]] | None = None,
    method: str = "recom",
    counties: str | None = None,
    tolerance: float | None = None,
    effective_n: float = 500,
    time_limit: float = 300,
    n_plans: int | None = None,
    thin: int | None = None,
    statistic: str | None = None,
    reference: Any = None,
    random_state: Seed = None,
    n_jobs: int | None = None,
) -> PlanAudit:
    """Draw compact plans until they can support a verdict, and test `plans` against them.

    Parameters
    ----------
    graph : PrecinctGraph
    plans : Plan or array, or a list of them
        All have the same number of districts.
    fair : Ensemble or array, optional
        Fair plans to use, rather than draw any.
    elections : dict, optional
        Each election's name and its parties, which are among the graph's. By default the graph's
        parties are one election.
    method, counties, thin
        As in :func:`sample_ensemble`.
    tolerance : float, optional
        For the fair plans. By default the plans' own, rounded up to a whole percent.
    effective_n : float
        The independent draws to reach; three times as many if a verdict is a close call.
    time_limit : float
        The seconds after which to stop short of that.
    n_plans : int, optional
        Draw just so many instead. Uniform plans are always counted, by default 1,000.
    statistic, reference
        As in :func:`compare_plan`.
    random_state : int, Generator, RandomState or None
    n_jobs : int, optional

    Examples
    --------
    >>> from gerrykern import plans
    >>> graph = plans.simulate_city(60, random_state=0).graph
    >>> neutral = plans.sample_plans(graph, 5, 2, 0.1, method="recom", random_state=0)
    >>> [found.verdict for found in audit_plans(graph, neutral, random_state=0).comparisons]
    ['ordinary', 'ordinary']
    """
    outcomes.need_parties(graph)
    tested, votes = _named_plans(graph, plans), _columns(graph, elections)
    notes = [*graph.notes, *dict.fromkeys(note for plan in tested for note in plan.notes)]
    ensemble = None if fair is None else comparison.as_ensemble(graph, fair)
    method = check_choice("method", method, METHODS) if ensemble is None else ensemble.method
    counted = comparison.county_attribute(graph, counties, ensemble.counties if ensemble else None)
    statistic = comparison.choose_statistic(statistic, method)
    detector = None if reference is None else comparison.as_detector(reference)

    def compared(ensemble: Ensemble) -> tuple[Yardstick, list[PlanComparison]]:
        yardstick = Yardstick(graph, ensemble.plans, ensemble.chain, counted)
        return yardstick, [
            comparison.compare(yardstick, method, plan, *election, statistic)
            for plan in tested
            for election in votes.items()
        ]

    def worst_mixing(plans: Ints, chain: Ints) -> Mixing:
        yardstick = Yardstick(graph, plans, chain, counted)
        checks = []
        for columns in votes.values():
            contests = yardstick.contests(tested[0].district, columns)
            usual = contests.usualness(yardstick.weight(columns), statistic)
            checks.append(yardstick.mixing(columns, usual[1:]))
        return worst(checks)

    run = None
    if ensemble is None:
        k = len(tested[0].labels)
        tolerance = _own_tolerance(graph, tested, notes) if tolerance is None else tolerance
        options: dict[str, Any] = {"method": method, "counties": counties}
        options |= {"random_state": random_state, "n_jobs": n_jobs}
        if n_plans is None and method != "uniform":
            deadline = time.monotonic() + check_number("time_limit", time_limit)
            check_number("effective_n", effective_n, 1)
            run = Run(graph, k, tolerance, thin, **options)
            ensemble = run.until(effective_n, deadline, worst_mixing)
        else:
            n_plans = _UNIFORM_PLANS if n_plans is None else n_plans
            drawn = sample_ensemble(graph, k, n_plans, tolerance, thin, **options)
            ensemble = comparison.as_ensemble(graph, drawn)
    yardstick, found = compared(ensemble)
    if run is not None:
        if not run.notes and any(one.summary["share"] < ALPHA <= one.p_value for one in found):
            ensemble = run.until(_CLOSE_CALL * effective_n, deadline, worst_mixing)
            yardstick, found = compared(ensemble)
        notes += run.notes
    if detector is not None:
        for i, columns in enumerate(votes.values()):
            parties = [graph.parties[c] for c in columns]
            alone = replace(graph, parties=parties, votes=graph.votes[:, columns])
            comparison.add_natural_bias(found[i :: len(votes)], yardstick, alone, detector)
    if counted is None:
        notes.append(
            f"Split counties are not counted. Name their attribute with {flag('counties')}."
        )
    elif counted != ensemble.counties:
        ignored = ensemble.counties is None and method != UNKNOWN
        advice = f" The fair plans ignore them; {flag('counties')} draws plans that do not."
        notes.append(f"Counted split counties by {counted!r}.{advice * ignored}")
    return PlanAudit(graph, ensemble, found, counted, notes)


def _named_plans(graph: PrecinctGraph, plans: Any) -> list[Plan]:
    listed = [plans] if isinstance(plans, Plan) else as_list(plans)
    if not listed or np.ndim(listed[0]) == 0:
        tested = [comparison.one_plan(graph, plans)]
    else:
        tested = [comparison.one_plan(graph, p, f"Plan {i + 1}") for i, p in enumerate(listed)]
    for plan in tested:
        if len(plan.labels) != len(tested[0].labels):
            raise InputError(
                f"{tested[0].name} has {len(tested[0].labels)} districts, and {plan.name} has "
                f"{len(plan.labels)}. One ensemble cannot serve both: test them apart."
            )
    return tested


def _columns(
    graph: PrecinctGraph, elections: Mapping[str, Sequence[str]] | None
) -> dict[str, list[int]]:
    """Each election's places among the graph's parties."""
    if elections is None:
        return {", ".join(graph.parties): list(range(len(graph.parties)))}
    if not isinstance(elections, Mapping) or not elections:
        raise InputError("elections must map names to parties, as in {'2016': ['D16', 'R16']}.")
    found = {}
    for name, parties in elections.items():
        if unknown := [party for party in as_list(parties) if party not in graph.parties]:
            raise InputError(
                f"The election {name!r} has the parties {listing(unknown)}, which the graph was "
                f"read without. It has {listing(graph.parties, 30)}."
            )
        columns = [graph.parties.index(party) for party in dict.fromkeys(as_list(parties))]
        if np.count_nonzero(graph.votes[:, columns].sum(axis=0)) < 2:
            raise InputError(f"The election {name!r} needs the votes of two parties or more.")
        found[str(name)] = columns
    return found


def _own_tolerance(graph: PrecinctGraph, plans: list[Plan], notes: list[str]) -> float:
    """The plans' largest deviation, rounded up; unless no real plan would have it."""
    gaps = outcomes.deviations(graph, np.array([plan.district for plan in plans]))
    p, d = np.unravel_index(abs(gaps).argmax(), gaps.shape)
    mean, gap = graph.population.sum() / gaps.shape[1], abs(gaps[p, d])
    worst = (
        f"district {plans[p].labels[d]!r} has {mean * (1 + gaps[p, d]):,.0f} people, {gap:.0%} "
        f"{'more' if gaps[p, d] > 0 else 'fewer'} than the mean of {mean:,.0f}"
    )
    if gap > _ABSURD:
        raise InputError(
            f"{plans[p].name}: {worst}. Random plans that are as unequal would be a "
            "poor comparison. If it elects several members, this test does not apply. "
            f"Otherwise check the districts' labels and {flag('population')}, or choose "
            f"the fair plans' {flag('tolerance')} yourself."
        )
    tolerance = float(gap * 100 // 1 + 1) / 100
    whose = "plan's" if len(plans) == 1 else "plans'"
    notes.append(
        f"Took a tolerance of {tolerance:.0%} for the districts' populations, which is "
        f"the {whose} own largest difference from the mean, rounded up."
    )
    if gap > _WIDE:
        notes.append(f"That is wide: in {plans[p].name}, {worst}.")
    return tolerance
