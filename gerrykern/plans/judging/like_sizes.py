"""Draw plans that are as unequal as a tested one, to tell its sizes from its lines."""

import time
import warnings
from dataclasses import replace

import numpy as np

from gerrykern.plans import outcomes
from gerrykern.plans.graph import PrecinctGraph
from gerrykern.plans.judging.measured import MeasuredPlans
from gerrykern.plans.judging.sizes import USUAL_CEILING, is_unequal
from gerrykern.plans.labels import Plan
from gerrykern.plans.sampling.diagnostics import R_HAT_LIMIT, Mixing, mixing, worst
from gerrykern.plans.sampling.ensemble import MixingWarning
from gerrykern.plans.sampling.request import Request
from gerrykern.plans.sampling.running import Run
from gerrykern.support.arrays import Ints, Seed
from gerrykern.support.errors import InputError

#: Plans of like sizes give only a mean, for which so many draws suffice, or so many counted plans.
_LIKE_DRAWS, _LIKE_PLANS = 150, 500
#: Each unequal plan needs a run of its own, so a test of more than so many makes none.
_MOST_UNEQUAL_PLANS = 5
#: Those runs together get at most this share of the time that is left.
_SHARE_OF_TIME = 0.4


def like_sizes(
    request: Request | None,
    graph: PrecinctGraph,
    plans: list[Plan],
    notes: list[str],
    *,
    n_plans: int | None,
    random_state: Seed,
    n_jobs: int | None,
    deadline: float,
) -> list[MeasuredPlans | None]:
    """For each unequal plan, draw plans by the rules of `request` with districts of like sizes.

    Those are as large or as small as the plan's own districts in the same place.
    """
    found: list[MeasuredPlans | None] = [None] * len(plans)
    unequal = [i for i, plan in enumerate(plans) if is_unequal(graph, plan)]
    unsplit = "The bias is not split into sizes and lines"
    if unequal and request is None:
        notes.append(f"{unsplit}, since the rules of the fair plans are not known.")
    elif len(unequal) > _MOST_UNEQUAL_PLANS:
        notes.append(f"{unsplit}. For that, test at most {_MOST_UNEQUAL_PLANS} plans at a time.")
    elif request is not None:
        seconds = _SHARE_OF_TIME * (deadline - time.monotonic()) / max(len(unequal), 1)
        for i in unequal:
            try:
                found[i] = _draw_like(request, plans[i], n_plans, random_state, n_jobs, seconds)
            except InputError as error:
                notes.append(f"{unsplit} for {plans[i].name}: {error}")
    return found


def _draw_like(
    request: Request,
    plan: Plan,
    n_plans: int | None,
    random_state: Seed,
    n_jobs: int | None,
    seconds: float,
) -> MeasuredPlans:
    graph = request.graph
    people = np.bincount(plan.district, graph.population)
    if not people.all():
        raise InputError(f"district {plan.labels[people.argmin()]!r} has no people.")
    # With these weights, the plan's own districts are exactly equal.
    weighted = replace(graph, population=graph.population * (people.mean() / people)[plan.district])
    alike = replace(request, graph=weighted, tolerance=USUAL_CEILING, example=plan.district)
    if n_plans is not None or request.method == "uniform":
        n_plans = min(n_plans or _LIKE_PLANS, _LIKE_PLANS)

    def mixing_of_seats(plans: Ints, chain: Ints) -> Mixing:
        watched = [outcomes.cut_edges(graph, plans), *outcomes.seats(graph, plans).T]
        checks = [mixing(values, chain) for values in watched]
        return Mixing(worst(checks).r_hat, worst(checks[1:]).effective_n)

    with warnings.catch_warnings(action="ignore", category=MixingWarning):
        try:
            run = Run(
                alike, None, random_state, n_jobs, time.monotonic() + seconds, n_plans=n_plans
            )
        except InputError:
            raise InputError("no plan with districts of like sizes was found.") from None
        drawn = run.until(_LIKE_DRAWS, mixing_of_seats) if n_plans is None else run.counted()
    if run.notes:
        raise InputError("too few plans with districts of like sizes could be drawn in time.")
    if not mixing_of_seats(drawn.plans, drawn.chain).r_hat <= R_HAT_LIMIT:
        raise InputError("the chains of plans with districts of like sizes do not agree.")
    return MeasuredPlans(graph, drawn.plans, drawn.chain, None)
