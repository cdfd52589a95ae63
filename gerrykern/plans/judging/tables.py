"""A tested plan's figures beside the fair plans', as data frames."""

from typing import Any

import numpy as np
import pandas as pd

from gerrykern.plans import outcomes
from gerrykern.plans.judging.elections import Election
from gerrykern.plans.judging.figures import PlanFigures
from gerrykern.plans.judging.measured import MeasuredPlans, upper_limit
from gerrykern.plans.labels import Plan
from gerrykern.plans.measures import ElectionUnderPlans
from gerrykern.plans.regions import deviations, district_regions, regions_of
from gerrykern.plans.sampling.quotas import group_shares
from gerrykern.support.arrays import Floats

_PERCENTILES = {"fair_1": 1, "fair_25": 25, "fair_median": 50, "fair_75": 75, "fair_99": 99}
#: About so many fair districts are kept, to be plotted by size and margin.
_PLOTTED_DISTRICTS = 3000


def parties(figures: PlanFigures, effective_n: float) -> pd.DataFrame:
    """Each party's seats, against fair plans that are worth `effective_n` draws."""
    seats, smoothed = figures.seats, figures.smoothed
    return pd.DataFrame(
        {
            "party": figures.parties,
            "vote_share": figures.weight,
            **_seats(seats),
            "p_as_many": upper_limit(seats[1:] >= seats[0], effective_n),
            "p_as_few": upper_limit(seats[1:] <= seats[0], effective_n),
            "smoothed_bias": smoothed[0] - smoothed[1:].mean(axis=0),
            "bias_from_sizes": figures.like - seats[1:].mean(axis=0),
            "bias_from_lines": seats[0] - figures.like,
            "level_seats": figures.level[0],
            "fair_level_seats": figures.level[1:].mean(axis=0),
        }
    )


def _seats(seats: Floats) -> dict[str, Floats]:
    """The first plan's seats, beside those of the others."""
    return {
        "seats": seats[0],
        "fair_mean": seats[1:].mean(axis=0),
        "fair_low": np.quantile(seats[1:], 0.05, axis=0, method="lower"),
        "fair_high": np.quantile(seats[1:], 0.95, axis=0, method="higher"),
        "drawn_bias": seats[0] - seats[1:].mean(axis=0),
    }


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
    if measured.graph.shapes is not None:
        values["polsby_popper"] = np.r_[
            np.nanmean(measured.scores(plan.district)), measured.polsby_popper
        ]
    rows = [
        {"measure": name, "party": figures.helped * (name in figures.classical), "value": own[0]}
        | {title: cells[0] for title, cells in _among_fair(own[:, None]).items()}
        for name, own in (values | figures.classical).items()
    ]
    return pd.DataFrame(rows)


def districts(
    measured: MeasuredPlans, figures: PlanFigures, plan: Plan, steps: Floats
) -> pd.DataFrame:
    """The plan's districts: their people, who leads in each, and by how much."""
    graph, own, margins = measured.graph, plan.district[None], figures.margins[0]
    each = np.arange(len(margins))
    leader = margins.argmax(axis=1)
    is_tied = margins.max(axis=1) == 0
    columns = {
        "district": plan.labels,
        "population": outcomes.district_totals(own, graph.population[:, None])[0, :, 0],
        "deviation": deviations(graph, own)[0],
        "leader": np.where(is_tied, "", np.array(figures.parties, object)[leader]),
        "margin": margins[each, leader],
        "elections_won": figures.wins[each, leader],
    }
    shares = {f"share_{group}": group_shares(graph, group, own)[0] for group in graph.groups}
    table = pd.DataFrame(columns | shares | {"step": steps})
    if graph.regions is not None:
        table["region"] = np.array(regions_of(graph).names, object)[district_regions(graph, own)[0]]
    if graph.shapes is not None:
        table["polsby_popper"] = measured.scores(plan.district)
    return table


def sizes(measured: MeasuredPlans, margins: Floats, plan: Plan) -> pd.DataFrame:
    """The size of each district of the plan and of some fair ones, beside one party's `margins`."""
    k = len(plan.labels)
    kept = np.arange(0, len(measured.plans), len(measured.plans) * k // _PLOTTED_DISTRICTS + 1)
    columns = {
        "is_fair": np.repeat(np.r_[-1, kept] >= 0, k),
        "deviation": deviations(measured.graph, np.vstack([plan, measured.plans[kept]])).ravel(),
        "margin": margins[np.r_[0, kept + 1]].ravel(),
    }
    return pd.DataFrame(columns)


def regions(measured: MeasuredPlans, elections: list[Election], plan: Plan) -> pd.DataFrame:
    """Each region's districts and people, and each party's seats there over some elections."""
    graph = measured.graph
    if graph.regions is None:
        return pd.DataFrame()
    region, names = regions_of(graph)
    own_regions = district_regions(graph, plan.district[None])
    of_district = np.vstack([own_regions, measured.district_regions])
    n_districts, people = np.bincount(of_district[0]), np.bincount(region, graph.population)
    due = people * n_districts.sum() / people.sum()
    totals_by_region = []
    for election in elections:
        totals = measured.election_under(plan.district, election.columns).totals
        in_order = np.take_along_axis(totals, of_district.argsort(axis=1)[..., None], axis=1)
        totals_by_region.append(np.split(in_order, n_districts.cumsum()[:-1], axis=1))
    rows = []
    for r, own in enumerate(zip(*totals_by_region, strict=True)):
        seats = np.mean([ElectionUnderPlans(totals).seats for totals in own], axis=0).round(9)
        about = {"region": names[r], "districts": n_districts[r], "population": people[r]}
        about |= {"districts_due": due[r], "deviation": due[r] / n_districts[r] - 1}
        rows.append(pd.DataFrame(about | {"party": elections[0].parties} | _seats(seats)))
    return pd.concat(rows, ignore_index=True)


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
