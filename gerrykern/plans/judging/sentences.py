"""The ensemble test in words, for the terminal and the page alike."""

from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gerrykern.detect.ranks import ALPHA
from gerrykern.plans.graph import PrecinctGraph
from gerrykern.plans.judging.both_ways import CANDIDATES, WHOLE_MAP
from gerrykern.plans.measures import main_parties, two_largest
from gerrykern.plans.sampling.ensemble import KINDS, UNKNOWN, Ensemble, rules_in_words
from gerrykern.support.arrays import Floats
from gerrykern.support.errors import listing

NOT_CLEARED = "Ordinary does not mean cleared: the test misses most mild gerrymanders."
NO_LEGAL_TEST = (
    "Counting a group's districts is no legal test: the law may also ask how the group votes, and "
    "whether it can elect the candidates that it prefers."
)
APPROXIMATE = (
    "Which stations are neighbours was estimated from their positions, so a fair district may "
    "cross water or a border that no real one would."
)
#: A plan leans to a party that does better in it than in this share of the fair plans.
_LEANING = 0.9
_LEAST_LEAN = 0.05  # seats. Less would be shown as none.
_NO_GAIN = 0.45  # seats. More would be shown as half a seat, which readers take for a gain.
#: A gain is named before a loss that is larger by less than this, as between two parties.
_GAIN_FIRST = 0.05
_RARE = 0.025  # one tail of 5%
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


class _Lead(NamedTuple):
    """The party whose seats a sentence gives first."""

    party: Any
    #: "more" or "fewer" if its seats are outside the range that the sentence quotes.
    side: str
    #: Whether any party gains or loses enough for a seat to be at stake.
    is_at_stake: bool
    #: Failing that, whether this one does well when close districts count in part.
    leans: bool = False


def _lead(evidence: Evidence) -> _Lead:
    """The party with the largest gain or loss in seats, or if none has any, one that can win."""
    parties = evidence.parties
    seats, low, high = (parties[each].map(_as_shown) for each in ("seats", "fair_low", "fair_high"))
    side = np.select([seats > high, seats < low], ["more", "fewer"], "")
    bias = parties["drawn_bias"]
    if (is_at_stake := (bias.abs() >= _NO_GAIN) | (side != "")).any():
        p = int(np.argmax(is_at_stake * (bias.abs() + _GAIN_FIRST * (bias > 0))))
        return _Lead(parties.iloc[p], str(side[p]), is_at_stake=True)
    can_win = (seats > 0) | (high > 0)
    can_lean = can_win & (parties["smoothed_bias"] >= _LEAST_LEAN)
    share_with_fewer = np.where(can_lean, evidence.share_with_fewer, 0)
    leans = evidence.verdict == "unusual" and share_with_fewer.max() >= _LEANING
    p = int(np.argmax(share_with_fewer if leans else seats))
    return _Lead(parties.iloc[p], "", is_at_stake=False, leans=leans)


def named_party(evidence: Evidence) -> str:
    """The party whose seats a verdict's sentence gives."""
    return str(_lead(evidence).party["party"])


def of_election(statistic: str, method: str, evidence: Evidence) -> str:
    """One election's verdict, with its reasons."""
    lead, kind, verdict = _lead(evidence), KINDS[method], evidence.verdict
    party = lead.party
    k = int(evidence.ranks["rank"].max())
    seats = (
        f"{party['party']} {_agreeing(party, 'win')} "
        f"{mean_seats_text(party['seats'])} of {k} seats, where those plans give "
        f"{party['fair_mean']:.1f} on average (usually {_fair_range(party)})."
    )
    if not evidence.is_sound:
        return f"Cannot tell: the sample of {kind} is not good enough to judge by. {seats}"
    how = "do not stand out" if verdict == "ordinary" else "stand out"
    p = f"(p = {verdict_p_text(evidence.p_value)})"
    said = [f"{verdict.capitalize()}: the plan's {statistic} {how} among {kind} {p}."]
    said += [*_of_blending(evidence), seats]
    if lead.side:
        word = "many" if lead.side == "more" else "few"
        if (chance := party[f"p_as_{word}"]) < _RARE:
            said.append(f"So {word} seats are rare (p = {verdict_p_text(chance)}).")
        else:
            said.append(f"That is {lead.side} seats than usual.")
    return " ".join(said + _reasons(statistic, lead, evidence))


def of_plan(name: str, statistic: str, votes: str, evidence: Evidence) -> str:
    """A plan's overall verdict, with its reasons. `votes` is the phrase from `votes_used`."""
    if not evidence.is_sound:
        return (
            f"{name} gets no verdict: the test cannot tell, since the fair plans are not a good "
            "enough comparison. The warnings say why."
        )
    lead, verdict = _lead(evidence), evidence.verdict
    party = lead.party
    k = int(evidence.ranks["rank"].max())
    opening = f"{name} is {verdict}: it"
    if verdict == "cannot tell":
        opening = (
            f"{name} gets no verdict: the test cannot tell whether its lines or local candidates "
            "make it stand out. The plan"
        )
    said = [
        f"{opening} gives {party['party']} {mean_seats_text(party['seats'])} of {k} seats"
        f"{votes}, where fair plans give about {party['fair_mean']:.1f} ({_fair_range(party)} in 9 "
        "cases out of 10)."
    ]
    tested = "the districts' margins" if statistic == "margins" else "all parties' seats together"
    p = f"(p = {verdict_p_text(evidence.p_value)})"
    if verdict != "ordinary":
        seats = f"{lead.side} than usual, and" if lead.side else "within the usual range, but"
        said.append(f"That is {seats} {tested} stand out from those of the fair plans {p}.")
    elif lead.side:
        said.append(
            f"That is {lead.side} than usual, but the verdict rests on {tested}, which do not "
            f"stand out {p}."
        )
    else:
        said.append(f"{tested[0].upper()}{tested[1:]} do not stand out either {p}.")
    return " ".join(said + _of_blending(evidence) + _reasons(statistic, lead, evidence))


def _of_blending(evidence: Evidence) -> list[str]:
    """What becomes of a plan that stands out, once its steps are taken out of the votes."""
    if evidence.verdict == "ordinary":
        return []
    p = f"(p = {verdict_p_text(evidence.blended_p_value)})"
    steps = "the steps in the vote at the plan's own borders"
    if evidence.blended_p_value < ALPHA:
        return [f"That still holds once {steps} are blended away {p}."]
    rests = f"That rests on {steps}, and does not hold once they are blended away {p}."
    if evidence.votes_for == WHOLE_MAP:
        caveat = (
            "The votes were taken to be for the whole map, where no local candidate makes steps."
        )
        return [rests, caveat]
    if evidence.votes_for == CANDIDATES:
        advice = "give votes for one office or list across the whole map, with"
    else:
        advice = "if these votes are for one office or list across the whole map, add"
    return [
        rests,
        f"Local candidates make such steps whoever drew the lines, so {advice} --votes-for "
        f"{WHOLE_MAP}.",
    ]


def subject(name: str) -> str:
    """What a sentence calls a plan that goes by the name of its file or its attribute."""
    return name if name.startswith(("The plan", "Plan ")) else f"The plan {name!r}"


def votes_used(names: list[str], counted: int) -> str:
    """The words after a number of seats, if there are several elections."""
    if len(names) > 1:
        return f" on average over {len(names)} elections"
    return f" under the votes of {names[0]}" if counted > 1 else ""


def _reasons(statistic: str, lead: _Lead, evidence: Evidence) -> list[str]:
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


def _agreeing(party: Any, verb: str) -> str:
    return verb if party["party"] in _PLURAL else f"{verb}s"


def _of_sizes(party: Any) -> list[str]:
    """A party's drawn bias, split into sizes and lines, if it was."""
    if np.isnan(party["bias_from_sizes"]):
        return []
    sizes, lines = _as_shown(party["bias_from_sizes"]), _as_shown(party["bias_from_lines"])
    name = party["party"]
    if not sizes:
        effect = (
            f"{_gives_or_costs(lines)} {name} {abs(lines):.1f} seats" if lines else "none either"
        )
        return [f"Unequal districts make no difference, and the lines {effect}."]
    if sizes * lines > 0:
        effect = f"{abs(lines):.1f} more"
    elif lines:
        effect = f"{_gives_or_costs(lines)} {'them' if name in _PLURAL else 'it'} {abs(lines):.1f}"
    else:
        effect = "make no difference"
    return [
        f"Unequal districts {_gives_or_costs(sizes)} {name} {abs(sizes):.1f} seats, and the lines "
        f"{effect}."
    ]


def _gives_or_costs(seats: float) -> str:
    return "give" if seats > 0 else "cost"


def _other_side(party: Any, parties: pd.DataFrame) -> list[str]:
    """Among several parties, the one that gains most by a party's loss, or loses by its gain."""
    opposite = -np.sign(party["drawn_bias"]) * parties["drawn_bias"]
    if len(parties) == 2 or opposite.max() < _NO_GAIN:
        return []
    other = parties.loc[opposite.idxmax()]
    verb = _agreeing(other, "gain" if other["drawn_bias"] > 0 else "lose")
    return [f"{other['party']} {verb} most, {opposite.max():.1f} seats."]


def _at_level_votes(party: Any, parties: pd.DataFrame) -> list[str]:
    """The seats of the two largest parties had their votes been equal, with `party` first."""
    pair = parties.iloc[list(two_largest(parties["vote_share"].to_numpy()))]
    if pair[["level_seats", "fair_level_seats"]].isna().any(axis=None):
        return []
    one, other = (pair[::-1] if pair["party"].iloc[1] == party["party"] else pair).itertuples()
    return [
        f"At level votes, the plan would give {one.party} {mean_seats_text(one.level_seats)} seats "
        f"and {other.party} {mean_seats_text(other.level_seats)}, and fair plans about "
        f"{one.fair_level_seats:.1f} and {other.fair_level_seats:.1f}."
    ]


def of_apportionment(regions: pd.DataFrame) -> str:
    """How unequally seats are given to the regions, by Samuels and Snyder's index."""
    each = regions.drop_duplicates("region")
    size, k = 1 + each["deviation"], each["districts"].sum()
    moved = (each["districts"] - each["districts_due"]).abs().sum() / 2
    largest, smallest = each.loc[[size.idxmax(), size.idxmin()], "region"]
    said = (
        f"To make districts equal, {moved:.1f} of the {k} seats ({moved / k:.1%}) would have to "
        "move between the regions."
    )
    if largest != smallest:
        said += (
            f" A district in {largest!r} has {size.max() / size.min():.2f} times the people of one "
            f"in {smallest!r}."
        )
    return f"{said} This is no part of the verdict, since each region keeps its seats."


def not_intent(ensemble: Ensemble) -> str:
    """What an unusual verdict does not show, given the rules that the fair plans followed."""
    start = "Unusual shows that a plan differs from neutral ones, not why."
    if ensemble.method == UNKNOWN:
        return f"{start} The rules that the fair plans follow are not known here."
    rules = rules_in_words(ensemble)
    aim = "keeping towns whole" if ensemble.minority_districts else "minority representation"
    return (
        f"{start} The fair plans follow no rule but {', '.join(rules[:-1])} and {rules[-1]}. "
        f"Another lawful aim, such as {aim}, can make a plan unusual too."
    )


def limits(verdicts: Collection[str], ensemble: Ensemble, graph: PrecinctGraph) -> list[str]:
    """What must be said beside these verdicts."""
    applying = {
        not_intent(ensemble): "unusual" in verdicts,
        NOT_CLEARED: "ordinary" in verdicts,
        NO_LEGAL_TEST: bool(graph.groups or ensemble.minority_districts),
        APPROXIMATE: graph.points is not None,
    }
    return [limit for limit, applies in applying.items() if applies]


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


def _fair_range(party: Any) -> str:
    """A party's seats from the 5% to the 95% point of the fair plans."""
    return " to ".join(dict.fromkeys(map(mean_seats_text, (party["fair_low"], party["fair_high"]))))


def _as_shown(seats: float) -> float:
    return round(float(seats), 1) + 0.0


def mean_seats_text(seats: float) -> str:
    """Seats, which are not whole if they are a mean or some are tied."""
    return f"{_as_shown(seats):g}"


def verdict_p_text(p_value: float) -> str:
    """A p-value to two figures. One under 0.05 is never rounded up to it."""
    return f"{min(p_value, 0.049) if p_value < ALPHA else p_value:.2g}"


def points(share: float) -> str:
    """A share in percentage points, with its sign."""
    return f"{round(100 * share, 1) + 0.0:+.1f}"


def p_value_basis(summary: dict[str, float], statistic: str) -> str:
    """What the p-value rests on."""
    return (
        f"Drawn bias: p = {verdict_p_text(summary['p_value'])} is a cautious estimate of the share "
        f"of fair plans whose {statistic} are as unusual. It is "
        f"{verdict_p_text(summary['blended_p_value'])} with blended votes, which have no steps at "
        "the plan's own borders. Both rest on "
        f"{summary['fair_plans']:,} fair plans, which are worth "
        f"{summary['effective_n']:,.0f} independent draws."
    )


def natural_bias(summary: dict[str, float]) -> str:
    """How the fair plans stand against a training set, or nothing if there was none."""
    if "index" not in summary:
        return ""
    return (
        "Natural bias, which lies in where voters live: compared with the training set's "
        f"elections, fair plans have a median index of {summary['fair_index']:.3f}, and "
        f"{summary['fair_flagged']:.0%} are flagged. This plan's index is "
        f"{summary['index']:.3f}, and the chance that a fair plan's is as low is p = "
        f"{summary['index_p_value']:.2g}."
    )
