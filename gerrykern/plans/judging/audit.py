"""Test several plans under several elections against one ensemble, drawn for as long as needed."""

from __future__ import annotations

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gerrykern.plans import outcomes
from gerrykern.plans.graph import PrecinctGraph, without_minor_parties
from gerrykern.plans.judging import comparison, matching
from gerrykern.plans.judging.both_ways import NOT_KNOWN, with_votes_for
from gerrykern.plans.judging.comparison import PlanComparison, close_share, compare
from gerrykern.plans.judging.elections import Election, Pool, chosen_elections, pooled
from gerrykern.plans.judging.like_sizes import like_sizes
from gerrykern.plans.judging.measured import MeasuredPlans
from gerrykern.plans.judging.outcome import PlanAudit
from gerrykern.plans.judging.overall import PlanVerdict, overall_verdict, pooled_mixing, pooled_test
from gerrykern.plans.labels import Plan
from gerrykern.plans.reading.plans import own_plan
from gerrykern.plans.regions import with_regions
from gerrykern.plans.sampling.diagnostics import Mixing, worst
from gerrykern.plans.sampling.ensemble import SAMPLERS, UNKNOWN, Ensemble, warn_of_disagreement
from gerrykern.plans.sampling.running import Run
from gerrykern.support.arrays import Ints, Seed
from gerrykern.support.errors import InputError, check_choice, check_number
from gerrykern.tables.options import as_list, flag
from gerrykern.tables.origin import Origin, as_code, given_arguments, origin_of_input

#: A verdict that is a close call gets this many times as many draws.
_CLOSE_CALL_FACTOR = 3
_UNIFORM_PLANS = 1000


class _Unstated(int):
    """A default that can be told from the same number given by a caller."""


_FIVE_MINUTES = _Unstated(300)


def with_verdicts(audit: PlanAudit) -> PlanAudit:
    """`audit`, with its plans' overall verdicts if they are missing or incomplete.

    They are missing if a caller put it together, and lack blending if 0.2.0 pickled it.
    """
    is_complete = audit.overall and all("blended_share" in one.summary for one in audit.overall)
    if is_complete or not audit.comparisons:
        return audit
    tested = list({id(one.plan): one.plan for one in audit.comparisons}.values())
    named = {one.election: one.parties["party"].tolist() for one in audit.comparisons}
    votes_for = {c.election: c.votes_for for c in audit.comparisons if c.votes_for != NOT_KNOWN}
    found = audit_plans(
        audit.graph,
        tested,
        audit.ensemble,
        elections=named if all(named) else None,
        votes_for=(votes_for or None) if all(named) else votes_for.get(""),
        counties=audit.counties,
        statistic=audit.comparisons[0].statistic,
    )
    overall = [replace(verdict, plan=p) for verdict, p in zip(found.overall, tested, strict=True)]
    return replace(audit, overall=overall)


def audit_plans(
    graph: PrecinctGraph,
    plans: Any = None,
    fair: Ensemble | ArrayLike | None = None,
    *,
    elections: Mapping[str, Sequence[str]] | None = None,
    votes_for: str | Mapping[str, str] | None = None,
    method: str = "recom",
    regions: str | None = None,
    counties: str | None = None,
    split_counties: int | None = None,
    ignore_counties: bool = False,
    minority_districts: Mapping[str, float] | None = None,
    tolerance: float | None = None,
    effective_n: float = 500,
    time_limit: float = _FIVE_MINUTES,
    n_plans: int | None = None,
    thin: int | None = None,
    statistic: str | None = None,
    reference: Any = None,
    name: str | None = None,
    random_state: Seed = None,
    n_jobs: int | None = None,
) -> PlanAudit:
    """Draw compact plans until they can support a verdict, and test `plans` against them.

    Parameters
    ----------
    graph : PrecinctGraph
        The precincts, with the votes of one election or several.
    plans : Plan or array, or a list of them, optional
        The plans to test. All have the same number of districts. By default, the districts of the
        results that the graph was joined to.
    fair : Ensemble or array, optional
        Fair plans to use, rather than draw any.
    elections : dict, optional
        Each election's name and its parties, which are among the graph's. By default those of its
        file's layout, or else all its parties as one election.
    votes_for : {"whole-map", "candidates"} or dict, optional
        Whether the votes are for one office or list across the whole map, or for each district's
        own candidates. A dict says it for each election that it names. Unless they are for the
        whole map, a plan is unusual only if it is so with blended votes too. By default named
        candidates in the results, or a party with no votes in a whole district, show candidates.
        Otherwise the graph's `is_whole_map` decides.
    method : {"recom", "reversible", "uniform"}
        How to draw the fair plans, as in :func:`sample_ensemble`.
    regions : str, optional
        An attribute of the precincts, such as their province. No fair district crosses a region,
        and each region keeps the tested plan's number of districts. By default the regions of
        `fair`, or those with which the graph was read.
    counties : str, optional
        An attribute of the precincts. The fair plans split about as many of its counties as the
        tested plan does. That is the default for a graph that `keeps_counties`.
    split_counties : int, optional
        Aim at this many instead. With 0 they split as few as they can.
    ignore_counties : bool
        Draw the fair plans without regard to counties.
    minority_districts : dict, optional
        A share for some of the graph's groups. Every fair plan has at least as many districts over
        that share as the tested plan has. This is no legal test.
    tolerance : float, optional
        How far a fair district's population may be from the mean, as a share of it. By default the
        tested plans' own largest deviation, rounded up to the next whole percent; or 15%, if that
        is over 30%. With `regions`, it is about the mean in each.
    effective_n : float
        The independent draws to reach; three times as many if a verdict is a close call.
    time_limit : float
        The seconds after which to stop short of that. It cuts `n_plans` short only if it is given.
    n_plans : int, optional
        Draw just so many instead. Uniform plans are always counted, by default 1,000.
    thin : int, optional
        Steps between kept plans, as in :func:`sample_ensemble`. A long run may keep fewer.
    statistic : {"margins", "seats"}, optional
        What the p-values are of. By default the ranked margins against compact plans, and
        otherwise the seats.
    reference : fitted BiasDetector, or results to fit one to, optional
        Adds the natural bias to each of the ``comparisons``, as in :func:`compare_plan`.
    name : str, optional
        What to call the plan, or the page of several.
    random_state : int, Generator, RandomState or None
        Seeds the fair plans. With None a seed is chosen, and kept as the result's ``seed``.
    n_jobs : int, optional
        The number of threads.

    Returns
    -------
    PlanAudit
        Its ``overall`` has a :class:`PlanVerdict` for each plan, and its ``comparisons`` the test
        of each plan under each election.

    Examples
    --------
    >>> from gerrykern import plans
    >>> graph = plans.simulate_city(60, random_state=0).graph
    >>> neutral = plans.sample_plans(graph, 5, 2, 0.1, method="recom", random_state=0)
    >>> [found.verdict for found in audit_plans(graph, neutral, random_state=0).overall]
    ['ordinary', 'ordinary']
    """
    deadline = time.monotonic() + check_number("time_limit", time_limit)
    outcomes.need_parties(graph)
    rules = given_arguments(split_counties=split_counties, ignore_counties=ignore_counties)
    rules |= given_arguments(minority_districts=minority_districts)
    if fair is None and random_state is None:  # so that the page can name a seed
        random_state = int(np.random.default_rng().integers(2**31))
    arguments = given_arguments(elections=elections, votes_for=votes_for)
    arguments |= given_arguments(regions=regions, counties=counties) | rules
    arguments |= given_arguments(
        tolerance=tolerance, n_plans=n_plans, thin=thin, statistic=statistic
    )
    if fair is None:
        arguments |= {"method": method, "effective_n": effective_n, "time_limit": time_limit}
    elif rules:
        raise InputError(f"The fair plans are already drawn. Leave {flag(next(iter(rules)))} out.")
    arguments |= given_arguments(reference=reference, name=name, random_state=random_state)

    tested = _named_plans(graph, own_plan(graph) if plans is None else plans)
    if elections is None:
        graph = without_minor_parties(graph)
    chosen = with_votes_for(chosen_elections(graph, elections), votes_for)
    title = str(name) if name and len(tested) == 1 else ""
    if title:
        tested = [replace(tested[0], name=title)]
    notes = [*graph.notes, *dict.fromkeys(note for plan in tested for note in plan.notes)]
    given = None if fair is None else comparison.as_ensemble(graph, fair)
    method = check_choice("method", method, SAMPLERS) if given is None else given.method
    graph = with_regions(with_regions(graph, getattr(given, "regions", None)), regions)
    equalising = np.array(tested) if given is None else given.plans[:1]
    graph = matching.with_equalised_population(graph, equalising, notes)
    county_attribute = matching.county_attribute(graph, counties, getattr(given, "counties", None))
    statistic = comparison.choose_statistic(statistic, method)
    detector = None if reference is None else comparison.as_detector(reference)
    pool = pooled(graph, chosen, notes)

    source: Ensemble | Run
    if given is not None:
        source, request = given, matching.request_of(graph, given, tested)
        n_plans = None
    else:
        request = matching.request_like(
            graph, tested, notes, method=method, tolerance=tolerance, counties=counties, **rules
        )
        n_plans, deadline = _end_of_run(method, n_plans, effective_n, time_limit, deadline)
        source = Run(request, thin, random_state, n_jobs, deadline, n_plans=n_plans)
    like = like_sizes(
        request,
        graph,
        tested,
        notes,
        n_plans=n_plans,
        random_state=0 if random_state is None else random_state,
        n_jobs=n_jobs,
        deadline=deadline,
    )
    design = AuditDesign(
        graph=graph,
        plans=tested,
        elections=chosen,
        pool=pool,
        # Named elections must each have enough draws; otherwise only their mean.
        checks_each_election=elections is not None,
        counties=county_attribute,
        statistic=statistic,
        title=title,
        like=like,
    )
    ensemble, measured, found, overall = _findings(design, source, effective_n, notes)
    if detector is not None:
        for i, election in enumerate(chosen):
            comparison.add_natural_bias(found[i :: len(chosen)], measured, election, detector)
    notes += _county_notes(county_attribute, ensemble)
    seed = random_state if fair is None and isinstance(random_state, int) else None
    origin = _origin(graph, tested, fair is not None, arguments)
    return PlanAudit(
        graph=graph,
        ensemble=ensemble,
        comparisons=found,
        counties=county_attribute,
        notes=notes,
        overall=overall,
        name=name or "",
        seed=seed,
        origin=origin,
    )


def _end_of_run(
    method: str, n_plans: int | None, effective_n: float, time_limit: float, deadline: float
) -> tuple[int | None, float]:
    """Return the number of plans to draw, if they are counted, and the time at which to stop."""
    if n_plans is None and method != "uniform":
        check_number("effective_n", effective_n, 1)
        return None, deadline
    n_plans = _UNIFORM_PLANS if n_plans is None else n_plans
    return n_plans, np.inf if time_limit is _FIVE_MINUTES else deadline


class Findings(NamedTuple):
    """The tests against one ensemble."""

    ensemble: Ensemble
    measured: MeasuredPlans
    comparisons: list[PlanComparison]
    overall: list[PlanVerdict]


@dataclass(frozen=True)
class AuditDesign:
    """What is tested, and how."""

    graph: PrecinctGraph
    plans: list[Plan]
    elections: list[Election]
    pool: Pool
    #: Whether each election's own verdict needs as many draws as the overall one.
    checks_each_election: bool
    counties: str | None
    statistic: str
    #: What the caller named the plan, if there is just one.
    title: str
    #: For each plan, the fair plans of like sizes, if it is unequal enough to have them.
    like: list[MeasuredPlans | None]

    def against(self, ensemble: Ensemble) -> Findings:
        """Every plan's tests."""
        measured = MeasuredPlans(self.graph, ensemble.plans, ensemble.chain, self.counties)
        findings = Findings(ensemble, measured, [], [])
        for plan, like in zip(self.plans, self.like, strict=True):
            counted = []
            for election in self.elections:
                test = compare(measured, like, ensemble, plan, election, self.statistic)
                findings.comparisons.append(test.found)
                if election in self.pool.counted:
                    counted.append(test.usualness)
            if len(self.elections) > 1:
                test = pooled_test(measured, like, ensemble, plan, self.pool, counted)
            findings.overall.append(
                overall_verdict(measured, ensemble, self.pool, test, self.statistic, self.title)
            )
        return findings

    def mixing(self, plans: Ints, chain: Ints) -> Mixing:
        """How well some chains have mixed, in all that the verdicts rest on."""
        measured = MeasuredPlans(self.graph, plans, chain, self.counties)
        counted, checks = [], []
        for election in self.elections:
            under_plans = measured.election_under(self.plans[0].district, election.columns)
            usualness = under_plans.usualness(measured.weight(election.columns), self.statistic)[1:]
            if election in self.pool.counted:
                counted.append(usualness)
            if self.checks_each_election:
                checks.append(measured.mixing(election.columns, usualness))
        return worst([pooled_mixing(measured, self.pool, counted), *checks])

    def is_close_call(self, findings: Findings) -> bool:
        """Whether more draws could change a verdict."""
        watched = [*findings.overall, *(findings.comparisons if self.checks_each_election else ())]
        return any(close_share(one.summary, one.votes_for) is not None for one in watched)


def _findings(
    design: AuditDesign, source: Ensemble | Run, effective_n: float, notes: list[str]
) -> Findings:
    """The tests against plans that are already drawn, or against as many as a run must draw."""
    if isinstance(source, Ensemble):
        return design.against(source)
    if source.n_plans is not None:
        drawn = source.counted()
        warn_of_disagreement(drawn)
        findings = design.against(comparison.as_ensemble(design.graph, drawn))
    else:
        findings = design.against(source.until(effective_n, design.mixing))
        if not source.notes and design.is_close_call(findings):
            findings = design.against(source.until(_CLOSE_CALL_FACTOR * effective_n, design.mixing))
    notes += source.notes
    return findings


def _county_notes(county_attribute: str | None, ensemble: Ensemble) -> list[str]:
    if county_attribute is None:
        return [f"Split counties are not counted. Name their attribute with {flag('counties')}."]
    if county_attribute == ensemble.counties:
        return []
    note = f"Counted split counties by {county_attribute!r}."
    if ensemble.counties is None and ensemble.method != UNKNOWN:
        note += f" The fair plans ignore them; {flag('counties')} draws plans that do not."
    return [note]


def _origin(
    graph: PrecinctGraph, plans: list[Plan], has_fair: bool, arguments: dict[str, Any]
) -> Origin:
    tested = origin_of_input([plan.origin for plan in plans])
    files = origin_of_input([graph.origin, tested])
    words = ["graph", tested.call]
    if has_fair:
        words.append("fair")
    words += [f"{name}={as_code(value, name)}" for name, value in arguments.items()]
    call = f"graph = {graph.origin.call}\ngk.plans.audit_plans({', '.join(words)})"
    return replace(files, call=call)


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
    return [replace(plan) for plan in tested]  # copies, since tests find their plan by identity
