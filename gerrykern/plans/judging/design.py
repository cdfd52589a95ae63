"""The plans and elections of an audit, which can be tested again as the ensemble grows."""

from dataclasses import dataclass
from typing import NamedTuple

from gerrykern.plans.graph import PrecinctGraph
from gerrykern.plans.judging.comparison import PlanComparison, close_share, compare
from gerrykern.plans.judging.elections import Election, Pool
from gerrykern.plans.judging.measured import MeasuredPlans
from gerrykern.plans.judging.overall import PlanVerdict, overall_verdict, pooled_mixing, pooled_test
from gerrykern.plans.labels import Plan
from gerrykern.plans.sampling.diagnostics import Mixing, worst
from gerrykern.plans.sampling.ensemble import Ensemble
from gerrykern.support.arrays import Ints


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
