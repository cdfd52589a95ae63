"""Some plans and elections, to be held against whichever fair plans there are so far."""

from dataclasses import dataclass
from typing import NamedTuple

from gerrykern.detect.ranks import ALPHA
from gerrykern.plans.graph import PrecinctGraph
from gerrykern.plans.judging.comparison import PlanComparison, compare
from gerrykern.plans.judging.elections import Election, Pool
from gerrykern.plans.judging.overall import PlanVerdict, overall_verdict, pooled_mixing, pooled_test
from gerrykern.plans.judging.yardstick import Yardstick
from gerrykern.plans.labels import Plan
from gerrykern.plans.sampling.diagnostics import Mixing, worst
from gerrykern.plans.sampling.ensemble import Ensemble
from gerrykern.support.arrays import Ints


class Findings(NamedTuple):
    """The tests against one ensemble."""

    ensemble: Ensemble
    yardstick: Yardstick
    comparisons: list[PlanComparison]
    overall: list[PlanVerdict]


@dataclass(frozen=True)
class Trial:
    """What is tested, and how."""

    graph: PrecinctGraph
    plans: list[Plan]
    elections: list[Election]
    pool: Pool
    #: Whether each election's own verdict needs as many draws as the overall one.
    each_counts: bool
    counties: str | None
    statistic: str
    #: What the caller named the plan, if there is just one.
    title: str

    def against(self, ensemble: Ensemble) -> Findings:
        """Every plan's tests."""
        yardstick = Yardstick(self.graph, ensemble.plans, ensemble.chain, self.counties)
        findings = Findings(ensemble, yardstick, [], [])
        for plan in self.plans:
            counted = []
            for election in self.elections:
                test = compare(yardstick, ensemble, plan, election, self.statistic)
                findings.comparisons.append(test.found)
                if election in self.pool.counted:
                    counted.append(test.usual)
            if len(self.elections) > 1:
                test = pooled_test(yardstick, ensemble, plan, self.pool, counted)
            findings.overall.append(
                overall_verdict(yardstick, ensemble, self.pool, test, self.statistic, self.title)
            )
        return findings

    def mixing(self, plans: Ints, chain: Ints) -> Mixing:
        """How far some chains can bear the verdicts."""
        yardstick = Yardstick(self.graph, plans, chain, self.counties)
        counted, checks = [], []
        for election in self.elections:
            contests = yardstick.contests(self.plans[0].district, election.columns)
            usual = contests.usualness(yardstick.weight(election.columns), self.statistic)[1:]
            if election in self.pool.counted:
                counted.append(usual)
            if self.each_counts:
                checks.append(yardstick.mixing(election.columns, usual))
        return worst([pooled_mixing(yardstick, self.pool, counted), *checks])

    def is_close_call(self, findings: Findings) -> bool:
        """Whether more draws could change a verdict."""
        watched = [*findings.overall, *(findings.comparisons if self.each_counts else ())]
        return any(one.summary["share"] < ALPHA <= one.p_value for one in watched)
