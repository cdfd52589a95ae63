"""Fair and gerrymandered plans on a graph of precincts.

A plan is an integer array with each precinct's district, from 0, in the graph's order.
"""

from typing import TYPE_CHECKING

from gerrykern.support.lazy import lazy_names

if TYPE_CHECKING:
    from gerrykern.plans.assignments import read_plan, read_plans
    from gerrykern.plans.city import simulate_city
    from gerrykern.plans.comparison import PlanComparison, compare_plan
    from gerrykern.plans.drawing import Gerrymander, gerrymander
    from gerrykern.plans.ensemble import Ensemble, MixingWarning
    from gerrykern.plans.graph import PrecinctGraph
    from gerrykern.plans.judging import PlanAudit, audit_plans
    from gerrykern.plans.labels import Plan
    from gerrykern.plans.outcomes import to_results
    from gerrykern.plans.read import read_precincts
    from gerrykern.plans.sampler import sample_ensemble, sample_plans
    from gerrykern.plans.saved import load_ensemble, save_ensemble
    from gerrykern.plans.store import write_plans

__all__ = [
    "Ensemble",
    "Gerrymander",
    "MixingWarning",
    "Plan",
    "PlanAudit",
    "PlanComparison",
    "PrecinctGraph",
    "audit_plans",
    "compare_plan",
    "gerrymander",
    "load_ensemble",
    "read_plan",
    "read_plans",
    "read_precincts",
    "sample_ensemble",
    "sample_plans",
    "save_ensemble",
    "simulate_city",
    "to_results",
    "write_plans",
]

__getattr__, __dir__ = lazy_names(
    __name__,
    {
        "Ensemble": "ensemble",
        "Gerrymander": "drawing",
        "MixingWarning": "ensemble",
        "Plan": "labels",
        "PlanAudit": "judging",
        "PlanComparison": "comparison",
        "PrecinctGraph": "graph",
        "audit_plans": "judging",
        "compare_plan": "comparison",
        "gerrymander": "drawing",
        "load_ensemble": "saved",
        "read_plan": "assignments",
        "read_plans": "assignments",
        "read_precincts": "read",
        "sample_ensemble": "sampler",
        "sample_plans": "sampler",
        "save_ensemble": "saved",
        "simulate_city": "city",
        "to_results": "outcomes",
        "write_plans": "store",
    },
)
