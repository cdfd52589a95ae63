"""Fair and gerrymandered plans on a graph of precincts.

A plan is an integer array with each precinct's district, from 0, in the graph's order.
"""

from typing import TYPE_CHECKING

from gerrykern.support.lazy import lazy_names

if TYPE_CHECKING:
    from gerrykern.plans.city import simulate_city
    from gerrykern.plans.comparison import PlanComparison, compare_plan
    from gerrykern.plans.drawing import Gerrymander, gerrymander
    from gerrykern.plans.ensemble import Ensemble, MixingWarning
    from gerrykern.plans.graph import PrecinctGraph
    from gerrykern.plans.outcomes import to_results
    from gerrykern.plans.read import read_precincts
    from gerrykern.plans.sampler import sample_ensemble, sample_plans
    from gerrykern.plans.store import read_plans, write_plans

__all__ = [
    "Ensemble",
    "Gerrymander",
    "MixingWarning",
    "PlanComparison",
    "PrecinctGraph",
    "compare_plan",
    "gerrymander",
    "read_plans",
    "read_precincts",
    "sample_ensemble",
    "sample_plans",
    "simulate_city",
    "to_results",
    "write_plans",
]

__getattr__, __dir__ = lazy_names(
    __name__,
    {
        "PlanComparison": "comparison",
        "Ensemble": "ensemble",
        "Gerrymander": "drawing",
        "MixingWarning": "ensemble",
        "PrecinctGraph": "graph",
        "compare_plan": "comparison",
        "gerrymander": "drawing",
        "read_plans": "store",
        "read_precincts": "read",
        "sample_ensemble": "sampler",
        "sample_plans": "sampler",
        "simulate_city": "city",
        "to_results": "outcomes",
        "write_plans": "store",
    },
)
