"""The finished tests of some plans, and their tables."""

from __future__ import annotations

from dataclasses import dataclass, field

import pandas as pd

from gerrykern.plans.graph import PrecinctGraph
from gerrykern.plans.judging.comparison import PlanComparison
from gerrykern.plans.judging.overall import PlanVerdict
from gerrykern.plans.sampling.ensemble import Ensemble
from gerrykern.support.errors import check_choice
from gerrykern.support.former import loads_former_pickles
from gerrykern.tables.origin import Origin

TABLES = ("parties", "ranks", "measures", "overall", "districts", "groups", "regions")
_TABLES_BY_ELECTION = ("parties", "ranks", "measures")
#: These columns stand last, so that all the others keep the places that they were released in.
_LAST_COLUMNS = (
    "blended_p_value",
    "blended_share",
    "overall_blended_p_value",
    "votes_for",
    "bias_from_sizes",
    "bias_from_lines",
    "level_seats",
    "fair_level_seats",
    "step",
    "polsby_popper",
    "fair_polsby_popper",
    "placed_p_value",
    "placed_blended_p_value",
)


@loads_former_pickles
@dataclass(frozen=True, eq=False)
class PlanAudit:
    """The tests of some plans under some elections. See :func:`audit_plans`.

    Attributes
    ----------
    graph : PrecinctGraph
        The precincts and their votes.
    ensemble : Ensemble
        The fair plans, which all the tests share.
    comparisons : list of PlanComparison
        One for each plan and election: all of the first plan's, then the second's, and so on.
    counties : str or None
        The attribute by which split counties were counted.
    notes : list of str
        What was read, inferred and chosen.
    overall : list of PlanVerdict
        One for each plan: its verdict over all the elections.
    name : str
        The title of its page.
    seed : int or None
        The seed of the fair plans. It is None if they were given, or drawn from a generator.
    origin : Origin
        The files that were read, and the Python that makes the test again.

    Examples
    --------
    >>> from gerrykern import plans
    >>> graph = plans.simulate_city(60, random_state=0).graph
    >>> plan = plans.sample_plans(graph, 5, 1, 0.1, method="recom", random_state=0)[0]
    >>> len(plans.audit_plans(graph, plan, random_state=0).table("ranks"))
    20
    """

    graph: PrecinctGraph
    ensemble: Ensemble
    comparisons: list[PlanComparison]
    counties: str | None
    notes: list[str]
    overall: list[PlanVerdict] = field(default_factory=list)
    name: str = ""
    seed: int | None = None
    origin: Origin = field(default_factory=Origin)

    def elections(self, verdict: PlanVerdict) -> list[PlanComparison]:
        """The tests of one of the plans in `overall`, under each election.

        Parameters
        ----------
        verdict : PlanVerdict
            An entry of `overall`.

        Returns
        -------
        list of PlanComparison
            That plan's entries of `comparisons`.
        """
        return [one for one in self.comparisons if one.plan is verdict.plan]

    def table(self, which: str = "parties") -> pd.DataFrame:
        """One table of all the tests, with what each row is a test of, and the plan's verdict.

        Parameters
        ----------
        which : {"parties", "ranks", "measures", "overall", "districts", "groups", "regions"}
            The first three are those tables of each :class:`PlanComparison`, so they have rows for
            each election. "overall" has the parties' means over the elections, and the last three
            are those tables of each :class:`PlanVerdict`.

        Returns
        -------
        DataFrame
            The tables one below another. Added columns give each row's ``plan`` and ``election``,
            the ``method`` and ``fair_kind`` of the fair plans, and the plan's ``overall_verdict``,
            ``overall_p_value`` and ``overall_blended_p_value``. "parties" and "overall" also get
            each test's ``statistic``, ``verdict``, ``sentence``, ``warnings`` and ``votes_for``,
            and the entries of its summary.
        """
        is_by_election = check_choice("which", which, TABLES) in _TABLES_BY_ELECTION
        tables = []
        if is_by_election and not self.overall:  # a caller has put the audit together
            tables = [self._described(one, which) for one in self.comparisons]
        for verdict in self.overall:
            overall = {"overall_verdict": verdict.verdict, "overall_p_value": verdict.p_value}
            overall["overall_blended_p_value"] = verdict.blended_p_value
            for one in self.elections(verdict) if is_by_election else [verdict]:
                tables.append(self._described(one, which).assign(**overall))
        table = pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()
        return table[sorted(table, key=_LAST_COLUMNS.__contains__)]

    def _described(self, one: PlanComparison, which: str) -> pd.DataFrame:
        table = getattr(one, "parties" if which == "overall" else which)
        about = {"plan": one.plan.name, "election": one.election, "method": one.method}
        if which in ("parties", "overall"):
            about |= {"statistic": one.statistic, "verdict": one.verdict}
            about |= {"sentence": one.sentence, "warnings": " ".join(one.warnings)}
            table = table.assign(**one.summary, votes_for=one.votes_for)
        return table.assign(**about, fair_kind=self.ensemble.kind)
