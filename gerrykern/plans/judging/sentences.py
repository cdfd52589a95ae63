"""The ensemble test in words, for the terminal and the page alike."""

from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gerrykern.detect.ranks import ALPHA
from gerrykern.plans.graph import PrecinctGraph
from gerrykern.plans.measures import main_parties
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
    """What a verdict's reasons are taken from."""

    parties: pd.DataFrame
    ranks: pd.DataFrame
    measures: pd.DataFrame
    #: For each party, the share of fair plans that give it fewer smoothed seats.
    share_with_fewer: Floats
    #: For each row of `ranks`, what it adds to the statistic of margins.
    departures: Floats


class _Gain(NamedTuple):
    """The party that a sentence names, and why."""

    party: Any
    #: Its seats are over the range that the sentence quotes.
    is_above: bool
    #: Failing that, it does well when close districts count in part.
    leans: bool


def _gain(verdict: str, evidence: Evidence) -> _Gain:
    parties = evidence.parties
    seats, low, high = (parties[each].map(_as_shown) for each in ("seats", "fair_low", "fair_high"))
    if (is_above := seats > high).any():
        rarest = parties.loc[is_above, "p_as_many"].idxmin()
        return _Gain(parties.loc[rarest], is_above=True, leans=False)
    can_lean = (seats >= low) & (parties["smoothed_bias"] >= _LEAST_LEAN)
    share_with_fewer = np.where(can_lean, evidence.share_with_fewer, 0)
    leans = verdict == "unusual" and share_with_fewer.max() >= _LEANING
    advantage = share_with_fewer if leans else parties["drawn_bias"]
    return _Gain(parties.iloc[advantage.argmax()], is_above=False, leans=leans)


def named_party(verdict: str, evidence: Evidence) -> str:
    """The party whose seats a verdict's sentence gives."""
    return str(_gain(verdict, evidence).party["party"])


def of_election(
    verdict: str, p_value: float, statistic: str, method: str, evidence: Evidence
) -> str:
    """One election's verdict, with its reasons."""
    gain = _gain(verdict, evidence)
    kind = KINDS[method]
    party = gain.party
    k = int(evidence.ranks["rank"].max())
    seats = (
        f"{party['party']} {'win' if party['party'] in _PLURAL else 'wins'} "
        f"{mean_seats_text(party['seats'])} of {k} seats, where those plans give "
        f"{party['fair_mean']:.1f} on average (usually {_fair_range(party)})."
    )
    if verdict == "cannot tell":
        return f"Cannot tell: the sample of {kind} is not good enough to judge by. {seats}"
    how = "stand out" if verdict == "unusual" else "do not stand out"
    p = f"(p = {verdict_p_text(p_value)})"
    said = [f"{verdict.capitalize()}: the plan's {statistic} {how} among {kind} {p}.", seats]
    if gain.is_above and party["p_as_many"] < _RARE:
        said.append(f"So many seats are rare (p = {verdict_p_text(party['p_as_many'])}).")
    elif gain.is_above:
        said.append("That is more seats than usual.")
    return " ".join(said + _reasons(verdict, statistic, gain, evidence))


def of_plan(
    name: str, verdict: str, p_value: float, statistic: str, votes: str, evidence: Evidence
) -> str:
    """A plan's overall verdict, with its reasons. `votes` is the phrase from `votes_used`."""
    if verdict == "cannot tell":
        return (
            f"{name} gets no verdict: the test cannot tell, since the fair plans are not a good "
            "enough comparison. The warnings say why."
        )
    gain = _gain(verdict, evidence)
    party = gain.party
    k = int(evidence.ranks["rank"].max())
    seats = mean_seats_text(party["seats"])
    said = [
        f"{name} is {verdict}: it gives {party['party']} {seats} of {k} seats"
        f"{votes}, where fair plans give about {party['fair_mean']:.1f} ({_fair_range(party)} in 9 "
        "cases out of 10)."
    ]
    tested = "the districts' margins" if statistic == "margins" else "all parties' seats together"
    p = f"(p = {verdict_p_text(p_value)})"
    if verdict == "unusual":
        seats = (
            "That is more than usual, and"
            if gain.is_above
            else "That is within the usual range, but"
        )
        said.append(f"{seats} {tested} stand out from those of the fair plans {p}.")
    elif gain.is_above:
        said.append(
            f"That is more than usual, but the verdict rests on {tested}, which do not stand "
            f"out {p}."
        )
    else:
        said.append(f"{tested[0].upper()}{tested[1:]} do not stand out either {p}.")
    return " ".join(said + _reasons(verdict, statistic, gain, evidence))


def subject(name: str) -> str:
    """What a sentence calls a plan that goes by the name of its file or its attribute."""
    return name if name.startswith(("The plan", "Plan ")) else f"The plan {name!r}"


def votes_used(names: list[str], counted: int) -> str:
    """The words after a number of seats, if there are several elections."""
    if len(names) > 1:
        return f" on average over {len(names)} elections"
    return f" under the votes of {names[0]}" if counted > 1 else ""


def _reasons(verdict: str, statistic: str, gain: _Gain, evidence: Evidence) -> list[str]:
    said = []
    party = gain.party
    if gain.leans:
        said.append(
            f"The plan leans to {party['party']}, by {party['smoothed_bias']:.2g} seats when close "
            "districts count in part."
        )
    elif verdict == "unusual" and not gain.is_above and party["drawn_bias"] < _NO_GAIN:
        said.append("No party clearly gains by it.")
    if verdict == "ordinary":
        said += _beyond_all(evidence)
    elif statistic == "margins":
        said += _furthest(evidence, party["party"])
    shape = evidence.measures.set_index("measure")["share_below"]
    unlike = [trait for (name, end), trait in _EXTREME_SHAPES.items() if shape.get(name) == end]
    if unlike:
        said.append(f"Note that the plan {' and '.join(unlike)} than any of the fair ones.")
    return said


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
        f"of fair plans whose {statistic} are as unusual. It rests on "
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
