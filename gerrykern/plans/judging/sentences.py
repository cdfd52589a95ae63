"""The ensemble test in words and in tables' cells, for the terminal and the page alike."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gerrykern.plans.measures import main_parties
from gerrykern.plans.sampling.ensemble import KINDS
from gerrykern.support.arrays import Floats
from gerrykern.support.errors import listing

NOT_INTENT = (
    "Unusual shows that a plan differs from neutral ones, not why. The fair plans follow no rule "
    "but connection, equal populations and compactness, and a lawful aim such as minority "
    "representation can make a plan unusual too."
)
NOT_CLEARED = "Ordinary does not mean cleared: the test misses most mild gerrymanders."
MEASURES = {
    "cut_edges": "Cut edges",
    "split_counties": "Split counties",
    "mean_median": "Mean-median",
    "efficiency_gap": "Efficiency gap",
}
#: A plan leans to a party that does better in it than in this share of the fair plans.
_LEANING = 0.9
_RARE = 0.025  # one tail of 5%
_UNLIKE = {
    ("cut_edges", 0): "is more compact",
    ("cut_edges", 1): "is less compact",
    ("split_counties", 0): "splits fewer counties",
    ("split_counties", 1): "splits more counties",
}


class Grounds(NamedTuple):
    """What a verdict's reasons are taken from."""

    parties: pd.DataFrame
    ranks: pd.DataFrame
    measures: pd.DataFrame
    #: For each party, the share of fair plans that give it fewer smoothed seats.
    better_than: Floats
    #: For each row of `ranks`, what it adds to the statistic of margins.
    departures: Floats


def verdict(word: str, p_value: float, statistic: str, method: str, grounds: Grounds) -> str:
    """A verdict with its reasons."""
    parties, kind = grounds.parties, KINDS[method]
    # Seats that are rare say who gains. Failing those, an unusual plan's close districts do.
    rare = parties["p_as_many"].min() < _RARE
    leans = word == "unusual" and not rare and grounds.better_than.max() >= _LEANING
    gain = (
        grounds.better_than if leans else -parties["p_as_many"] if rare else parties["drawn_bias"]
    )
    party, k = parties.iloc[int(gain.argmax())], int(grounds.ranks["rank"].max())
    seats = (
        f"{party['party']} wins {party['seats']:.3g} of {k} seats, where those plans give it "
        f"{party['fair_mean']:.1f} on average ({_span(party['fair_low'], party['fair_high'])})."
    )
    if word == "cannot tell":
        return f"Cannot tell: the sample of {kind} is not good enough to judge by. {seats}"
    how = "stand out" if word == "unusual" else "do not stand out"
    said = [f"{word.capitalize()}: the plan's {statistic} {how} among {kind} (p = {p_value:.2g})."]
    said.append(seats)
    if rare:
        said.append(f"So many seats are rare (p = {party['p_as_many']:.2g}).")
    elif leans:
        said.append(
            f"The plan leans to {party['party']}, by {party['smoothed_bias']:.2g} seats when close "
            "districts count in part."
        )
    elif word == "unusual":
        said.append("No party clearly gains by it.")
    if word == "ordinary":
        said += _beyond_all(grounds)
    elif statistic == "margins":
        said.append(_furthest(grounds, party["party"]))
    shape = grounds.measures.set_index("measure")["share_below"]
    if unlike := [trait for (name, end), trait in _UNLIKE.items() if shape.get(name) == end]:
        said.append(f"Note that the plan {' and '.join(unlike)} than any of the fair ones.")
    return " ".join(said)


def _beyond_all(grounds: Grounds) -> list[str]:
    """Safe districts weigh little in the p-value, and an ordinary verdict must not hide them."""
    parties = grounds.parties
    main = parties["party"].iloc[main_parties(parties["vote_share"].to_numpy())]
    ranks = grounds.ranks[grounds.ranks["party"].isin(main)]
    beyond = ranks.loc[ranks["share_below"].isin((0, 1)), "district"].unique()
    where = f"district{'s' * (len(beyond) > 1)} {listing(beyond)}"
    return [f"No fair plan has margins as far out as those of {where}."] * bool(len(beyond))


def _furthest(grounds: Grounds, party: str) -> str:
    own = (grounds.ranks["party"] == party).to_numpy()
    row = grounds.ranks.iloc[int(np.where(own, grounds.departures, -1).argmax())]
    return (
        f"What counts most is district {row['district']}, where {party}'s margin is "
        f"{points(row['margin'])} points; at that rank, 98% of the fair plans have "
        f"{points(row['fair_1'])} to {points(row['fair_99'])}."
    )


def _span(low: float, high: float) -> str:
    """The seats from the 5% to the 95% point."""
    return f"usually {low:.3g}" + f" to {high:.3g}" * bool(high > low)


def points(share: float) -> str:
    """A share in percentage points, with its sign."""
    return f"{round(100 * share, 1) + 0.0:+.1f}"


def basis(summary: dict[str, float], statistic: str) -> str:
    """What the p-value rests on."""
    return (
        f"Drawn bias: p = {summary['p_value']:.2g} is a cautious estimate of the share "
        f"of fair plans whose {statistic} are as unusual. It rests on "
        f"{summary['fair_plans']:,} fair plans, which are worth "
        f"{summary['effective_n']:,.0f} independent draws."
    )


def natural_bias(summary: dict[str, float]) -> str:
    """How the fair plans stand against a reference, or nothing if there was none."""
    if "index" not in summary:
        return ""
    return (
        "Natural bias, which lies in where voters live: compared with the reference's "
        f"elections, fair plans have a median index of {summary['fair_index']:.3f}, and "
        f"{summary['fair_flagged']:.0%} are flagged. This plan's index is "
        f"{summary['index']:.3f}, and the chance that a fair plan's is as low is p = "
        f"{summary['index_p_value']:.2g}."
    )


def party_cells(parties: pd.DataFrame) -> dict[str, list[str]]:
    """Each party's seats beside the fair plans'."""
    cells = {
        "Party": parties["party"],
        "Votes": parties["vote_share"].map("{:.1%}".format),
        "Seats": parties["seats"].map("{:g}".format),
        "Fair plans": [
            f"{p.fair_mean:.1f} ({p.fair_low:g}–{p.fair_high:g})" for p in parties.itertuples()
        ],
        "Drawn bias": parties["drawn_bias"].map(_signed),
        "p, as many": parties["p_as_many"].map("{:.3f}".format),
        "p, as few": parties["p_as_few"].map("{:.3f}".format),
    }
    if "natural_bias" in parties:
        cells["Natural bias"] = parties["natural_bias"].map(_signed)
    return {heading: list(column) for heading, column in cells.items()}


def _signed(seats: float) -> str:
    return f"{round(seats, 1) + 0.0:+.1f}"


def measure_cells(measures: pd.DataFrame) -> dict[str, list[str]]:
    """The plan's shape and its two-party measures beside the fair plans'."""
    rows = list(measures.itertuples())
    forms = [(lambda v: points(v) + "%") if row.party else "{:,.0f}".format for row in rows]
    titles = [MEASURES[row.measure] + f", + helps {row.party}" * bool(row.party) for row in rows]
    return {"Measure": titles} | _placed_cells(rows, measures["value"], forms)


def rank_cells(ranks: pd.DataFrame) -> dict[str, list[str]]:
    """One party's margins, in points, from its worst district to its best."""
    rows = list(ranks.itertuples())
    cells = {"Rank": list(map(str, ranks["rank"])), "District": list(ranks["district"])}
    return cells | _placed_cells(rows, ranks["margin"], [points] * len(rows))


def _placed_cells(rows: list[Any], values: pd.Series, forms: list[Any]) -> dict[str, list[str]]:
    cells = [
        (
            form(value),
            form(row.fair_median),
            f"{form(row.fair_1)} to {form(row.fair_99)}",
            _share(row.share_below),
            "high" if value > row.fair_99 + 1e-9 else "low" if value < row.fair_1 - 1e-9 else "",
        )
        for row, value, form in zip(rows, values, forms, strict=True)
    ]
    headings = ("This plan", "Fair median", "98% of fair plans", "Fair plans lower", "Outside")
    return dict(zip(headings, map(list, zip(*cells, strict=True)), strict=True))


def _share(share: float) -> str:
    """Only none and all are called so."""
    if share in (0, 1):
        return "all" if share else "none"
    return f"{min(max(share, 0.001), 0.999):.{0 if 0.05 <= share <= 0.95 else 1}%}"
