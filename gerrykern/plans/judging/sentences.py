"""The ensemble test in words, for the terminal and the page alike."""

from collections.abc import Collection
from typing import Any

import pandas as pd

from gerrykern.detect.ranks import ALPHA
from gerrykern.plans.graph import PrecinctGraph
from gerrykern.plans.judging.both_ways import CANDIDATES, WHOLE_MAP
from gerrykern.plans.judging.numbers import mean_seats_text, verdict_p_text
from gerrykern.plans.judging.reasons import Evidence, agreeing, lead_of, reasons_for, with_seats
from gerrykern.plans.sampling.ensemble import KINDS, UNKNOWN, Ensemble, rules_in_words
from gerrykern.support.text import party_name

NOT_CLEARED = "Ordinary does not mean cleared: the test misses most mild gerrymanders."
NO_LEGAL_TEST = (
    "Counting a group's districts is no legal test: the law may also ask how the group votes, and "
    "whether it can elect the candidates that it prefers."
)
APPROXIMATE = (
    "Which stations are neighbours was estimated from their positions, so a fair district may "
    "cross water or a border that no real one would."
)
_RARE = 0.025  # one tail of 5%


def of_election(statistic: str, method: str, evidence: Evidence) -> str:
    """One election's verdict, with its reasons."""
    lead, kind, verdict = lead_of(evidence), KINDS[method], evidence.verdict
    party = lead.party
    k = int(evidence.ranks["rank"].max())
    seats = (
        f"{party_name(party['party'])} {agreeing(party, 'win')} "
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
    return " ".join(said + reasons_for(statistic, lead, evidence))


def of_plan(name: str, statistic: str, votes: str, evidence: Evidence) -> str:
    """A plan's overall verdict, with its reasons. `votes` is the phrase from `votes_used`."""
    if not evidence.is_sound:
        return (
            f"{name} gets no verdict: the test cannot tell, since the fair plans are not a good "
            "enough comparison. The warnings say why."
        )
    lead, verdict = lead_of(evidence), evidence.verdict
    party = lead.party
    k = int(evidence.ranks["rank"].max())
    opening = f"{name} is {verdict}: it"
    if verdict == "cannot tell":
        opening = (
            f"{name} gets no verdict: the test cannot tell whether its lines or local candidates "
            "make it stand out. The plan"
        )
    seats = with_seats(party, f"{mean_seats_text(party['seats'])} of {k} seats")
    said = [
        f"{opening} gives {seats}{votes}, where fair plans give about {party['fair_mean']:.1f} "
        f"({_fair_range(party)} in 9 cases out of 10)."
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
    return " ".join(said + _of_blending(evidence) + reasons_for(statistic, lead, evidence))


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
        advice = "test it on other votes alone, for one office or list across the whole map, with"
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


def votes_used(names: list[str], needs_name: bool) -> str:
    """The words after a number of seats, which say whose votes they were counted with."""
    if len(names) > 1:
        return f" on average over {len(names)} elections"
    return f" under the votes of {names[0]}" if needs_name else ""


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


def _fair_range(party: Any) -> str:
    """A party's seats from the 5% to the 95% point of the fair plans."""
    return " to ".join(dict.fromkeys(map(mean_seats_text, (party["fair_low"], party["fair_high"]))))


def p_value_basis(summary: dict[str, float], statistic: str) -> str:
    """What the p-value rests on."""
    without_spread = ""
    if "placed_p_value" in summary:
        p_values = (verdict_p_text(summary[f"placed_{p}"]) for p in ("p_value", "blended_p_value"))
        without_spread = f" Without the votes that were spread, they are {' and '.join(p_values)}."
    return (
        f"How rare the plan is: p = {verdict_p_text(summary['p_value'])} is a cautious estimate of "
        f"the share of fair plans whose {statistic} are as unusual. It is "
        f"{verdict_p_text(summary['blended_p_value'])} with blended votes, which have no steps at "
        "the plan's own borders. Both rest on "
        f"{summary['fair_plans']:,} fair plans, which are worth "
        f"{summary['effective_n']:,.0f} independent draws.{without_spread}"
    )


def seats_gained(parties: pd.DataFrame) -> str:
    """What the table of these parties' seats calls their gains."""
    said = "Seats gained are a party's seats minus its mean in the fair plans."
    if "natural_bias" in parties:
        said += (
            " Natural bias is that mean minus the seats that other elections lead one to expect."
        )
    return said


def natural_bias(summary: dict[str, float]) -> str:
    """How the fair plans stand against a training set, or nothing if there was none."""
    if "index" not in summary:
        return ""
    return (
        "Natural bias comes from where voters live. Compared with the training set's "
        f"elections, fair plans have a median index of {summary['fair_index']:.3f}, and "
        f"{summary['fair_flagged']:.0%} are flagged. This plan's index is "
        f"{summary['index']:.3f}, and the chance that a fair plan's is as low is p = "
        f"{summary['index_p_value']:.2g}."
    )
