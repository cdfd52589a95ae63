"""The cells of the ensemble test's tables, for the terminal and the page alike."""

from typing import Any

import numpy as np
import pandas as pd

from gerrykern.plans.judging.comparison import PlanComparison
from gerrykern.plans.judging.numbers import as_shown, mean_seats_text, points, verdict_p_text
from gerrykern.plans.judging.overall import PlanVerdict
from gerrykern.plans.sampling.quotas import MAJORITY

Cells = dict[str, list[str]]
#: The headings of the columns that hold words, and not numbers.
TEXT_COLUMNS = (
    "Party",
    "Measure",
    "Outside",
    "District",
    "Election",
    "Verdict",
    "Leader",
    "Group",
    "Region",
    "Votes used",
)
MEASURES = {
    "cut_edges": "Cut edges",
    "split_counties": "Split counties",
    "polsby_popper": "Mean Polsby-Popper",
    "mean_median": "Mean-median",
    "efficiency_gap": "Efficiency gap",
}
#: A value must pass a percentile by more than this rounding error to be outside it.
_ROUNDING = 1e-9
#: A share that is nearer than this to none or to all is shown with a decimal.
_NEAR_AN_END = 0.05


def seat_cells(parties: pd.DataFrame) -> Cells:
    """Each party's seats beside the fair plans'."""
    cells = {
        "Party": parties["party"],
        "Votes": parties["vote_share"].map("{:.1%}".format),
        "Seats": parties["seats"].map(mean_seats_text),
        "Fair plans": _fair_seats(parties),
        "Seats gained": parties["drawn_bias"].map(_signed),
        "p, as many": parties["p_as_many"].map("{:.3f}".format),
        "p, as few": parties["p_as_few"].map("{:.3f}".format),
    }
    if "natural_bias" in parties:
        cells["Natural bias"] = parties["natural_bias"].map(_signed)
    return {heading: list(column) for heading, column in cells.items()}


def _fair_seats(parties: pd.DataFrame) -> list[str]:
    return [
        f"{p.fair_mean:.1f} ({mean_seats_text(p.fair_low)}–{mean_seats_text(p.fair_high)})"
        for p in parties.itertuples()
    ]


def cause_cells(parties: pd.DataFrame) -> Cells:
    """Each party's drawn bias by sizes and by lines, or nothing if it was not split."""
    if parties["bias_from_sizes"].isna().any():
        return {}
    columns = {"By sizes": "bias_from_sizes", "By lines": "bias_from_lines", "In all": "drawn_bias"}
    cells = {heading: list(map(_signed, parties[name])) for heading, name in columns.items()}
    return {"Party": list(parties["party"])} | cells


def region_cells(found: PlanVerdict) -> Cells:
    """Each region's districts, and the seats there of the party that the verdict names."""
    table = found.regions[found.regions["party"] == found.party]
    cells = {
        "Region": table["region"],
        "Districts": table["districts"].map(str),
        "Due": table["districts_due"].map("{:.1f}".format),
        "Deviation": [f"{points(share)}%" for share in table["deviation"]],
        "Seats": table["seats"].map(mean_seats_text),
        "Fair plans": _fair_seats(table),
        "Seats gained": table["drawn_bias"].map(_signed),
    }
    return {heading: list(column) for heading, column in cells.items()}


def _signed(seats: float) -> str:
    return f"{as_shown(seats):+.1f}"


def measure_cells(measures: pd.DataFrame) -> Cells:
    """The plan's shape and its two-party measures beside the fair plans'."""
    rows = list(measures.itertuples())
    plain = ["{:.3f}" if row.measure == "polsby_popper" else "{:,.0f}" for row in rows]
    forms = [
        (lambda v: points(v) + "%") if row.party else form.format
        for row, form in zip(rows, plain, strict=True)
    ]
    titles = [
        f"{MEASURES[row.measure]}, + helps {row.party}" if row.party else MEASURES[row.measure]
        for row in rows
    ]
    return {"Measure": titles} | _cells_beside_fair(rows, measures["value"], forms)


def rank_cells(ranks: pd.DataFrame) -> Cells:
    """One party's margins, in points, from its worst district to its best."""
    return _ranked_cells(ranks, "margin", points)


def _ranked_cells(ranks: pd.DataFrame, what: str, form: Any) -> Cells:
    rows = list(ranks.itertuples())
    cells = {"Rank": list(map(str, ranks["rank"])), "District": list(ranks["district"])}
    return cells | _cells_beside_fair(rows, ranks[what], [form] * len(rows))


def _cells_beside_fair(rows: list[Any], values: pd.Series, forms: list[Any]) -> Cells:
    cells = [
        (
            form(value),
            form(row.fair_median),
            f"{form(row.fair_1)} to {form(row.fair_99)}",
            _share(row.share_below),
            _side_outside(value, row.fair_1, row.fair_99),
        )
        for row, value, form in zip(rows, values, forms, strict=True)
    ]
    headings = ("This plan", "Fair median", "98% of fair plans", "Fair plans lower", "Outside")
    return dict(zip(headings, map(list, zip(*cells, strict=True)), strict=True))


def _side_outside(value: float, low: float, high: float) -> str:
    if value > high + _ROUNDING:
        return "high"
    return "low" if value < low - _ROUNDING else ""


def _share(share: float) -> str:
    """A share as a percentage, which is never rounded to 0% or 100%; or else "none" or "all"."""
    if share in (0, 1):
        return "all" if share else "none"
    decimals = 0 if _NEAR_AN_END <= share <= 1 - _NEAR_AN_END else 1
    return f"{min(max(share, 0.001), 0.999):.{decimals}%}"


def election_cells(elections: list[PlanComparison]) -> Cells:
    """Each election's verdict, with the seats of its first party."""
    rows = [found.parties.iloc[0] for found in elections]
    return {
        "Election": [found.election for found in elections],
        "Verdict": [found.verdict for found in elections],
        "p": [verdict_p_text(found.p_value) for found in elections],
        "Blended": [verdict_p_text(found.blended_p_value) for found in elections],
        "Party": [row["party"] for row in rows],
        "Votes": [f"{row['vote_share']:.1%}" for row in rows],
        "Seats": [mean_seats_text(row["seats"]) for row in rows],
        "Fair plans": [_fair_seats(found.parties)[0] for found in elections],
    }


def both_ways_cells(found: PlanComparison) -> Cells:
    """The test under the votes as cast and under blended votes."""
    shares = found.summary["share"], found.summary["blended_share"]
    return {
        "Votes used": ["As cast", "Blended"],
        "Fair plans as unusual": list(map(_share, shares)),
        "p": list(map(verdict_p_text, (found.p_value, found.blended_p_value))),
    }


def district_cells(found: PlanVerdict) -> Cells:
    """Each district's people and its leading party."""
    table = found.districts
    cells = {
        "District": table["district"],
        "People": table["population"].map("{:,.0f}".format),
        "Deviation": [f"{points(share)}%" for share in table["deviation"]],
        "Leader": table["leader"].replace("", "none"),
        "Margin": table["margin"].map(points),
        "Step": table["step"].map(points),
    }
    if "polsby_popper" in table:
        cells["Polsby-Popper"] = table["polsby_popper"].map("{:.2f}".format)
    if "region" in table:
        cells["Region"] = table["region"]
    if len(found.averaged) > 1:
        cells["Races won"] = table["elections_won"].map("{:.0%}".format)
    for group in found.groups["group"].unique():
        cells[f"% {group}"] = (100 * table[f"share_{group}"]).map("{:.1f}".format)
    return {heading: list(column) for heading, column in cells.items()}


def group_cells(ranks: pd.DataFrame) -> Cells:
    """One group's shares, from its smallest to its largest."""
    return _ranked_cells(ranks, "share", "{:.1%}".format)


def group_summary_cells(groups: pd.DataFrame) -> Cells:
    """For each group, the districts where it is a majority, and those that stand out."""
    rows = []
    for group, own in groups.groupby("group", sort=False):
        # Shares rise with their rank. So the number of ranks whose percentile is over a half is
        # that percentile of the number of majorities.
        low, middle, high = (
            (own[each] > MAJORITY).sum() for each in ("fair_1", "fair_median", "fair_99")
        )
        is_high = own["share"] > own["fair_99"] + _ROUNDING
        is_low = own["share"] < own["fair_1"] - _ROUNDING
        majorities = np.count_nonzero(own["share"] > MAJORITY)
        outside = f"{(is_high | is_low).sum()} of {len(own)}"
        rows.append((str(group), str(majorities), str(middle), f"{low} to {high}", outside))
    headings = ("Group", "Majorities", "Fair median", "98% of fair plans", "Shares outside 98%")
    return dict(zip(headings, map(list, zip(*rows, strict=True)), strict=True))
