"""Fair and gerrymandered plans on a graph of precincts.

A plan is an integer array with each precinct's district, from 0, in the graph's order.
"""

from typing import TYPE_CHECKING

from gerrykern.support.lazy import lazy_names

if TYPE_CHECKING:
    from gerrykern.plans.drawing.city import simulate_city
    from gerrykern.plans.drawing.search import Gerrymander, gerrymander
    from gerrykern.plans.export import write_plans
    from gerrykern.plans.graph import PrecinctGraph
    from gerrykern.plans.judging.audit import audit_plans
    from gerrykern.plans.judging.comparison import PlanComparison, compare_plan
    from gerrykern.plans.judging.outcome import PlanAudit
    from gerrykern.plans.judging.overall import PlanVerdict
    from gerrykern.plans.labels import Plan
    from gerrykern.plans.outcomes import to_results
    from gerrykern.plans.reading.plans import read_plan, read_plans
    from gerrykern.plans.reading.precincts import read_precincts
    from gerrykern.plans.sampling.ensemble import Ensemble, MixingWarning
    from gerrykern.plans.sampling.ensemble_file import load_ensemble, save_ensemble
    from gerrykern.plans.sampling.sampler import sample_ensemble, sample_plans

__all__ = [
    "Ensemble",
    "Gerrymander",
    "MixingWarning",
    "Plan",
    "PlanAudit",
    "PlanComparison",
    "PlanVerdict",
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
        "Ensemble": "sampling.ensemble",
        "Gerrymander": "drawing.search",
        "MixingWarning": "sampling.ensemble",
        "Plan": "labels",
        "PlanAudit": "judging.outcome",
        "PlanComparison": "judging.comparison",
        "PlanVerdict": "judging.overall",
        "PrecinctGraph": "graph",
        "audit_plans": "judging.audit",
        "compare_plan": "judging.comparison",
        "gerrymander": "drawing.search",
        "load_ensemble": "sampling.ensemble_file",
        "read_plan": "reading.plans",
        "read_plans": "reading.plans",
        "read_precincts": "reading.precincts",
        "sample_ensemble": "sampling.sampler",
        "sample_plans": "sampling.sampler",
        "save_ensemble": "sampling.ensemble_file",
        "simulate_city": "drawing.city",
        "to_results": "outcomes",
        "write_plans": "export",
    },
)
