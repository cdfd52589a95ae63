"""Which party a plan's verdict is about, and the sentences that give its reasons."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gerrykern.plans.judging.numbers import as_shown, mean_seats_text, points
from gerrykern.plans.measures import main_parties, two_largest
from gerrykern.support.arrays import Floats
from gerrykern.support.errors import listing
from gerrykern.support.text import party_name

#: A plan leans to a party that does better in it than in this share of the fair plans.
_LEANING = 0.9
_LEAST_LEAN = 0.05  # seats. Less would be shown as none.
_NO_GAIN = 0.45  # seats. More would be shown as half a seat, which readers take for a gain.
#: A gain is named before a loss that is larger by less than this, as between two parties.
_GAIN_FIRST = 0.05
_PLURAL = ("Democrats", "Republicans")
#: What to say of a measure where none (0) or all (1) of the fair plans are below the plan.
_EXTREME_SHAPES = {
    ("cut_edges", 0): "is more compact",
    ("cut_edges", 1): "is less compact",
    ("split_counties", 0): "splits fewer counties",
    ("split_counties", 1): "splits more counties",
}


class Evidence(NamedTuple):
    """A verdict, and what its reasons are taken from."""

    verdict: str
    #: Whether the fair plans are good enough to judge by.
    is_sound: bool
    p_value: float
    blended_p_value: float
    votes_for: str
    parties: pd.DataFrame
    ranks: pd.DataFrame
    measures: pd.DataFrame
    #: For each party, the share of fair plans that give it fewer smoothed seats.
    share_with_fewer: Floats
    #: For each row of `ranks`, what it adds to the statistic of margins.
    departures: Floats


class Lead(NamedTuple):
    """The party whose seats a sentence gives first."""

    party: Any
    #: "more" or "fewer" if its seats are outside the range that the sentence quotes.
    side: str
    #: Whether any party gains or loses enough for a seat to be at stake.
    is_at_stake: bool
    #: Failing that, whether this one does well when close districts count in part.
    leans: bool = False


def lead_of(evidence: Evidence) -> Lead:
    """The party with the largest gain or loss in seats, or if none has any, one that can win."""
    parties = evidence.parties
    seats, low, high = (parties[each].map(as_shown) for each in ("seats", "fair_low", "fair_high"))
    side = np.select([seats > high, seats < low], ["more", "fewer"], "")
    bias = parties["drawn_bias"]
    if (is_at_stake := (bias.abs() >= _NO_GAIN) | (side != "")).any():
        p = int(np.argmax(is_at_stake * (bias.abs() + _GAIN_FIRST * (bias > 0))))
        return Lead(parties.iloc[p], str(side[p]), is_at_stake=True)
    can_win = (seats > 0) | (high > 0)
    can_lean = can_win & (parties["smoothed_bias"] >= _LEAST_LEAN)
    share_with_fewer = np.where(can_lean, evidence.share_with_fewer, 0)
    leans = evidence.verdict == "unusual" and share_with_fewer.max() >= _LEANING
    p = int(np.argmax(share_with_fewer if leans else seats))
    return Lead(parties.iloc[p], "", is_at_stake=False, leans=leans)


def reasons_for(statistic: str, lead: Lead, evidence: Evidence) -> list[str]:
    """The sentences that follow a verdict and its seats."""
    party = lead.party
    said = _of_sizes(party)
    if not lead.is_at_stake:
        said.append("No seat is at stake: no party gains or loses as much as half a seat.")
    if lead.leans:
        said.append(
            f"The plan leans to {party['party']}, by {party['smoothed_bias']:.2g} seats when close "
            "districts count in part."
        )
    if evidence.verdict == "unusual":
        said += _other_side(party, evidence.parties)
    said += _at_level_votes(party, evidence.parties)
    if evidence.verdict == "ordinary":
        said += _beyond_all(evidence)
    elif evidence.verdict == "unusual" and statistic == "margins":
        said += _furthest(evidence, party["party"])
    shape = evidence.measures.set_index("measure")["share_below"]
    unlike = [trait for (name, end), trait in _EXTREME_SHAPES.items() if shape.get(name) == end]
    if unlike:
        said.append(f"Note that the plan {' and '.join(unlike)} than any of the fair ones.")
    return said


def agreeing(party: Any, verb: str) -> str:
    """A verb in the form that suits a party's name."""
    return verb if party["party"] in _PLURAL else f"{verb}s"


def with_seats(party: Any, seats: str) -> str:
    """What follows "gives" or "costs". A name that ends in a digit must not run into the number."""
    name = party_name(party["party"])
    return f"{seats} to {name}" if name[-1].isdigit() else f"{name} {seats}"


def _of_sizes(party: Any) -> list[str]:
    """A party's drawn bias, split into sizes and lines, if it was."""
    if np.isnan(party["bias_from_sizes"]):
        return []
    sizes, lines = as_shown(party["bias_from_sizes"]), as_shown(party["bias_from_lines"])
    name = party["party"]
    if not sizes:
        seats = with_seats(party, f"{abs(lines):.1f} seats")
        effect = f"{_gives_or_costs(lines)} {seats}" if lines else "none either"
        return [f"Unequal districts make no difference, and the lines {effect}."]
    if sizes * lines > 0:
        effect = f"{abs(lines):.1f} more"
    elif lines:
        effect = f"{_gives_or_costs(lines)} {'them' if name in _PLURAL else 'it'} {abs(lines):.1f}"
    else:
        effect = "make no difference"
    seats = with_seats(party, f"{abs(sizes):.1f} seats")
    return [f"Unequal districts {_gives_or_costs(sizes)} {seats}, and the lines {effect}."]


def _gives_or_costs(seats: float) -> str:
    return "give" if seats > 0 else "cost"


def _other_side(party: Any, parties: pd.DataFrame) -> list[str]:
    """Among several parties, the one that gains most by a party's loss, or loses by its gain."""
    opposite = -np.sign(party["drawn_bias"]) * parties["drawn_bias"]
    if len(parties) == 2 or opposite.max() < _NO_GAIN:
        return []
    other = parties.loc[opposite.idxmax()]
    verb = agreeing(other, "gain" if other["drawn_bias"] > 0 else "lose")
    return [f"{other['party']} {verb} most, {opposite.max():.1f} seats."]


def _at_level_votes(party: Any, parties: pd.DataFrame) -> list[str]:
    """The seats of the two largest parties had their votes been equal, with `party` first."""
    rows = list(parties.itertuples())
    one, other = (rows[p] for p in two_largest(parties["vote_share"].to_numpy()))
    if np.isnan(one.level_seats + one.fair_level_seats):
        return []
    if other.party == party["party"]:
        one, other = other, one
    own = " and ".join(mean_seats_text(each.level_seats) for each in (one, other))
    return [
        f"At level votes, {one.party} and {other.party} would win {own} seats under the plan, and "
        f"about {one.fair_level_seats:.1f} and {other.fair_level_seats:.1f} under fair plans."
    ]


def _beyond_all(evidence: Evidence) -> list[str]:
    """A sentence on the districts whose margins lie beyond those of every fair plan, if any do.

    Safe districts weigh little in the p-value, and an ordinary verdict must not hide them.
    """
    parties = evidence.parties
    main = parties["party"].iloc[main_parties(parties["vote_share"].to_numpy())]
    ranks = evidence.ranks[evidence.ranks["party"].isin(main)]
    beyond = ranks.loc[ranks["share_below"].isin((0, 1)), "district"].unique()
    if not len(beyond):
        return []
    noun = "districts" if len(beyond) > 1 else "district"
    return [f"Even so, no fair plan has margins as far out as those of {noun} {listing(beyond)}."]


def _furthest(evidence: Evidence, party: str) -> list[str]:
    """Of the districts outside the fair plans' range, the one that weighs most, if there is one."""
    ranks = evidence.ranks
    margin, low, high = ((100 * ranks[each]).round(1) for each in ("margin", "fair_1", "fair_99"))
    is_outside = ((ranks["party"] == party) & ((margin < low) | (margin > high))).to_numpy()
    if not is_outside.any():
        return []
    row = ranks.iloc[int(np.where(is_outside, evidence.departures, -1).argmax())]
    return [
        f"In district {row['district']}, the margin for {party} is {points(row['margin'])} points, "
        f"where 98% of the fair plans have {points(row['fair_1'])} to {points(row['fair_99'])} at "
        "that rank."
    ]
