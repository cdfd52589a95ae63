"""A tested plan's figures beside the fair plans', as data frames."""

from typing import Any

import numpy as np
import pandas as pd

from gerrykern.plans import outcomes
from gerrykern.plans.graph import PrecinctGraph
from gerrykern.plans.judging.figures import PlanFigures
from gerrykern.plans.judging.measured import MeasuredPlans, upper_limit
from gerrykern.plans.labels import Plan
from gerrykern.plans.sampling.quotas import group_shares
from gerrykern.support.arrays import Floats

_PERCENTILES = {"fair_1": 1, "fair_25": 25, "fair_median": 50, "fair_75": 75, "fair_99": 99}


def parties(figures: PlanFigures, effective_n: float) -> pd.DataFrame:
    """Each party's seats, against fair plans that are worth `effective_n` draws."""
    seats, smoothed = figures.seats, figures.smoothed
    return pd.DataFrame(
        {
            "party": figures.parties,
            "vote_share": figures.weight,
            "seats": seats[0],
            "fair_mean": seats[1:].mean(axis=0),
            "fair_low": np.quantile(seats[1:], 0.05, axis=0, method="lower"),
            "fair_high": np.quantile(seats[1:], 0.95, axis=0, method="higher"),
            "drawn_bias": seats[0] - seats[1:].mean(axis=0),
            "p_as_many": upper_limit(seats[1:] >= seats[0], effective_n),
            "p_as_few": upper_limit(seats[1:] <= seats[0], effective_n),
            "smoothed_bias": smoothed[0] - smoothed[1:].mean(axis=0),
        }
    )


def ranks(figures: PlanFigures, plan: Plan) -> pd.DataFrame:
    """Each party's margins, from its worst district to its best."""
    return _ranked("party", figures.parties, "margin", figures.margins, plan)


def groups(measured: MeasuredPlans, plan: Plan) -> pd.DataFrame:
    """Each group's shares, from the district where it is smallest to that where it is largest."""
    graph, fair = measured.graph, measured.group_shares
    shares = np.empty((len(measured.plans) + 1, len(plan.labels), len(fair)))
    for i, group in enumerate(fair):
        shares[..., i] = np.vstack([group_shares(graph, group, plan.district[None]), fair[group]])
    return _ranked("group", list(fair), "share", shares, plan)


def measures(measured: MeasuredPlans, figures: PlanFigures, plan: Plan) -> pd.DataFrame:
    """The plan's shape, and its two-party measures."""
    own = measured.shape_of(plan.district[None])
    values = {name: np.r_[own[name], fair].astype(float) for name, fair in measured.shape.items()}
    helped = [""] * len(values) + [figures.helped] * len(figures.classical)
    values |= figures.classical
    table = np.column_stack(list(values.values()))
    columns: dict[str, Any] = {"measure": list(values), "party": helped, "value": table[0]}
    return pd.DataFrame(columns | _among_fair(table))


def districts(graph: PrecinctGraph, figures: PlanFigures, plan: Plan) -> pd.DataFrame:
    """The plan's districts: their people, who leads in each, and by how much."""
    own, margins = plan.district[None], figures.margins[0]
    each = np.arange(len(margins))
    leader = margins.argmax(axis=1)
    is_tied = margins.max(axis=1) == 0
    columns = {
        "district": plan.labels,
        "population": outcomes.district_totals(own, graph.population[:, None])[0, :, 0],
        "deviation": outcomes.deviations(graph, own)[0],
        "leader": np.where(is_tied, "", np.array(figures.parties, object)[leader]),
        "margin": margins[each, leader],
        "elections_won": figures.wins[each, leader],
    }
    shares = {f"share_{group}": group_shares(graph, group, own)[0] for group in graph.groups}
    return pd.DataFrame(columns | shares)


def _ranked(kind: str, names: list[str], what: str, values: Floats, plan: Plan) -> pd.DataFrame:
    """The tested plan's districts in order of `values`, beside the fair plans' at each rank.

    `values` is (plans, districts, names). `kind` and `what` title the names' and values' columns.
    """
    order = np.argsort(values[0].T, axis=1, kind="stable")
    ranked = np.sort(values, axis=1).transpose(0, 2, 1).reshape(len(values), order.size)
    columns: dict[str, Any] = {
        kind: np.repeat(np.array(names, str), order.shape[1]),
        "rank": np.tile(np.arange(order.shape[1]) + 1, len(names)),
        "district": np.array(plan.labels)[order.ravel()],
        what: ranked[0],
    }
    return pd.DataFrame(columns | _among_fair(ranked))


def _among_fair(values: Floats) -> dict[str, Floats]:
    """Where the first row stands among the others, in each column."""
    own, fair = values[0].round(12), values[1:].round(12)
    if not len(own):
        return dict.fromkeys([*_PERCENTILES, "share_below"], own)
    points = dict(
        zip(_PERCENTILES, np.percentile(fair, list(_PERCENTILES.values()), axis=0), strict=True)
    )
    return points | {"share_below": ((fair < own).mean(axis=0) + (fair <= own).mean(axis=0)) / 2}
