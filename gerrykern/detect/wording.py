"""An audit in plain words, for the terminal and the page. Intent is never a finding."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from gerrykern.detect.assembly import why_no_index
from gerrykern.detect.margin import sentences
from gerrykern.detect.margin.estimator import BUILT_IN
from gerrykern.detect.margin.overall import shares
from gerrykern.detect.margin.verdicts import CANNOT_TELL, ORDINARY, UNUSUAL
from gerrykern.detect.outcome import Audit
from gerrykern.kernels.votes.rules import LEAST_CONTESTED, LEAST_WEIGHT
from gerrykern.results import dropped as dropped_seats
from gerrykern.results.table import Results
from gerrykern.support.text import count, party_name
from gerrykern.tables.notes import CONFIRMED, facts_of, warnings_among, with_bearing

#: The heading and the meaning of each part of a party's seats.
SEAT_PART_LABELS = {
    "seats_proportional": ("Proportional", "its share of the vote where it stood, in seats"),
    "seats_bonus": (
        "Winner's bonus",
        "what first past the post gives or costs any party with such a lead or deficit",
    ),
    "seats_size": ("District size", "the gain from doing better where fewer votes are cast"),
    "seats_distribution": ("Distribution", "the gain from winning narrowly and losing heavily"),
}
SIZE_PART_LABELS = {
    "seats_apportionment": ("Apportionment", "the part of district size due to small electorates"),
    "seats_turnout": ("Turnout", "the part of district size due to low turnout"),
}
_CAUSES = {
    dropped_seats.MULTI_MEMBER: "{} in multi-member districts",
    dropped_seats.SEVERAL_WINNERS: "{} in districts with several winners marked",
    dropped_seats.VOTES_MISSING: "lacked a candidate's votes",
    dropped_seats.NO_CANDIDATE: "had no named candidate",
}
USUAL_NOTE = (
    "Vote is a party's share of all the votes in contested seats, and Usual is the range of seats "
    "that 9 in 10 parties win with such votes in as many districts."
)
EDGE_NOTE = (
    "Edge is what a party would keep in a closer election, in seats, beyond what similar parties "
    "keep. Of those, 9 in 10 have an edge in the usual range."
)
STOOD_NOTE = (
    "Districts counts those where a party stood, and any walkovers in which the test makes it the "
    "rival. Vote there is its share in those. The four parts add up to the seats won."
)
ESTIMATED_NOTE = (
    "Estimated counts the seats that had no real contest, whose votes the verdict estimates."
)


def ranked(audit: Audit, most: int | None = None) -> pd.DataFrame:
    """The first rows of ``audit.elections`` by p-value, each with a ``sentence`` and ``gain``."""
    workings = audit.workings
    rows = workings.ranking()[:most]
    verdicts = workings.verdicts.elections.iloc[rows]
    words = verdicts[["election"]].assign(
        sentence=workings.sentences(rows),
        gain=sentences.gains(workings.verdicts, rows),
    )
    return words.merge(audit.elections, on="election")


def _are(n: int) -> str:
    return {0: "none is", 1: "1 is"}.get(n, f"{n:,} are")


def tally(audit: Audit) -> str:
    """How many of several elections have each verdict, and how many chance would make unusual."""
    verdicts, alpha = audit.elections["verdict"], audit.workings.alpha
    unusual, ordinary, unsure = (
        int((verdicts == v).sum()) for v in (UNUSUAL, ORDINARY, CANNOT_TELL)
    )
    undecided = f", and for {unsure:,} the test cannot tell" if unsure else ""
    return (
        f"Of {count(len(verdicts), 'election')}, {_are(unusual)} unusual and {_are(ordinary)} "
        f"ordinary{undecided}. "
        f"Unusual means p of {alpha:g} or less, which about {100 * alpha:g}% of "
        f"{audit.workings.compared_with} reach."
    )


def reference_line(audit: Audit) -> str:
    """What the verdicts rest on."""
    workings = audit.workings
    known, twins = workings.reference.elections["election"], workings.verdicts.elections["twin"]
    text = (
        f"Reference for the verdict: {workings.reference.label} ({count(len(known), 'election')})."
    )
    if not workings.reference.has_edge:
        remedy = "Its newest version" if workings.reference.name == BUILT_IN else "Refitting it"
        text += (
            " It has no lasting edge, and leaves unopposed seats out. "
            f"{remedy} adds the edge and estimates those seats."
        )
    if not (n := int((twins >= 0).sum())):
        return text
    if len(twins) == 1:
        return f"{text} It holds this election as {known[twins[0]]}, which was left out of it."
    return f"{text} It holds {n:,} of the audited elections, and none was used to judge itself."


def not_cleared(audit: Audit) -> str:
    """What an ordinary verdict leaves open."""
    return f"{sentences.NOT_CLEARED} {audit.workings.miss_rate_sentence}"


def unequal_sizes(audit: Audit) -> list[str]:
    """For each election in order of name, how unequal its districts are, if it has several."""
    found = []
    districts = audit.workings.verdicts.elections["districts"]
    for n, ratio, index, by_electorates in zip(districts, *audit.workings.inequality, strict=True):
        size = "electors" if by_electorates else "votes"
        times = round(float(ratio), 2 if ratio < 2 else 1)
        if n == 1 or times == 1:
            found.append("" if n == 1 else f"The districts had equal numbers of {size}.")
            continue
        found.append(
            f"The largest district had {times:,g} times as many {size} as the smallest. To give "
            f"equal seats for equal {size}, {index:.1%} of the seats would have to move (Samuels "
            "and Snyder's index of malapportionment)."
        )
    return found


def estimated(n: int) -> str:
    """The walkovers of one election, if any."""
    if not n:
        return ""
    return (
        f"{count(n, 'seat was a walkover', 'seats were walkovers')}: won unopposed, or with two "
        "thirds of the vote and no large party as a rival. The verdict estimates the votes there "
        "from the real contests."
    )


def unused_seats(audit: Audit) -> pd.DataFrame:
    """The rows of ``results.dropped`` that the verdict did not estimate either."""
    estimated = audit.workings.verdicts.walkovers.dropped_row
    return audit.results.dropped.drop(index=estimated[estimated >= 0])


def left_out(audit: Audit) -> dict[str, str]:
    """For each election with seats that were not used, how many those are, and why."""
    seats = unused_seats(audit).groupby(["election", "reason"])["seats"].sum()
    reasons = defaultdict(list)
    for (election, reason), n in seats.sort_values(ascending=False, kind="stable").items():
        cause = _CAUSES.get(reason, "{} " + reason).format("was" if n == 1 else "were")
        reasons[election].append((n, cause))
    found = {}
    for election, causes in reasons.items():
        total = sum(n for n, _ in causes)
        why = " and ".join(f"{n:,} {cause}" for n, cause in causes)
        if len(causes) == 1:
            why = f"{'it' if total == 1 else 'they'} {causes[0][1]}"
        found[election] = f"{count(total, 'seat was', 'seats were')} left out, because {why}."
    return found


def unscored(audit: Audit) -> list[str]:
    """For each election in order of name, the seats of parties too small to be scored, if any."""
    elections = audit.workings.verdicts.elections
    scored = audit.workings.verdicts.margins.groupby("election")["seats"].sum()
    rest = np.round(elections["judged"] - elections["election"].map(scored).fillna(0), 2)
    return [
        f"The other {'seat' if n == 1 else count(n, 'seat')} went to independents, or to parties "
        f"with under {LEAST_WEIGHT:.0%} of the vote or under {LEAST_CONTESTED} candidates, which "
        "the test does not score."
        if n
        else ""
        for n in rest
    ]


def reader_warnings(audit: Audit) -> str:
    """A reminder, to stand beside the verdict, that the reading may be wrong."""
    if not (n := len(warnings_among(audit.results.notes))):
        return ""
    return (
        f"Reading the results gave {count(n, 'warning')}. A misread file can give a false "
        f"verdict, so read the {'warning' if n == 1 else 'warnings'} before you quote this."
    )


def official_match(audit: Audit) -> str:
    """That the seats which were read are the official ones, if the user gave those."""
    return " ".join(facts.text() for facts in with_bearing(audit.results.notes, CONFIRMED))


def unnoted_layouts(results: Results) -> list[str]:
    """The files' layouts, but for those that a note already gives."""
    noted = {facts_of(text).detail.removeprefix(": ") for text in results.notes}
    return [each for each in results.layouts if each.partition("; ")[2] not in noted]


def is_own_reference(audit: Audit) -> bool:
    """Whether the audited elections are those of the training set."""
    model = audit.workings.index
    return model is not None and set(audit.elections["election"]) == set(
        model.reference_index.index
    )


def index_headline(audit: Audit) -> str:
    """What the index scored against what, and how much stood out."""
    if (model := audit.workings.index) is None:
        return f"The paper's index, a second test, is left empty: {why_no_index(audit.workings)}."
    elections, size = audit.elections, count(len(model.reference_index), "election")
    against = "each other" if is_own_reference(audit) else f"a training set of {size}"
    flagged, doubted = int(elections["flagged"].sum()), int((elections["warning"] != "").sum())
    start, limit = "The paper's index, a second test,", f"under {audit.workings.alpha:g}"
    if audit.workings.verdicts.elections["is_other_system"].all():
        return f"{start} is for first past the post too, and flags nothing here."
    if len(elections) == 1:
        row = next(elections.itertuples())
        return (
            f"{start} is {elections['index'].item():.3f} against {against}. That is "
            f"{'' if flagged else 'not '}flagged as unusual, which needs an index {limit}: "
            f"{index_gains(audit, elections['election'])[0]}."
            + (f" Take care: {row.warning}." if doubted else "")
        )
    return (
        f"{start} compared {count(len(elections), 'election')} with {against}, and "
        f"{_are(flagged)} flagged (index {limit})."
        + (f" For {doubted:,}, its training set may be too thin to judge by." if doubted else "")
    )


def index_gains(audit: Audit, names: Sequence[str]) -> list[str]:
    """For some elections, the seats of the index's favoured party against those that it expects."""
    favoured = audit.elections.set_index("election").loc[list(names), "favoured"]
    parties = favoured.rename("party").reset_index().merge(audit.parties, how="left")
    return [
        f"{party_name(row.party)} won {count(round(row.seats, 2), 'seat')}, "
        f"{row.expected_seats:,.1f} expected"
        for row in parties.itertuples()
    ]


def vote_share(party: Any) -> str:
    """A party's share where it stood, which is given roughly if it includes estimates."""
    share = party.seats_proportional / party.contested
    return f"about {share:.0%}" if party.estimated else f"{share:.1%}"


def edge_cells(margins: pd.DataFrame) -> dict[str, list[str]]:
    """More columns for `party_cells`: any estimated seats, and any edge."""
    cells, rows = {}, list(margins.itertuples())
    if margins["estimated"].any():
        cells["Estimated"] = [f"{row.estimated:,}" for row in rows]
    if margins["edge"].notna().any():
        cells["Edge"] = [f"{row.edge:+z,.1f}" for row in rows]
        cells["Usual edge"] = [f"{row.edge_low:+z,.1f} to {row.edge_high:+z,.1f}" for row in rows]
    return cells


def party_cells(audit: Audit) -> dict[str, list[str]]:
    """The rows of ``audit.margins`` as columns of text, under their headings."""
    verdicts = audit.workings.verdicts
    margins, rows = verdicts.margins, list(verdicts.margins.itertuples())
    seats, of_seats, of_votes = (each[verdicts.party_rows].tolist() for each in shares(verdicts))
    cells = {
        "Party": [row.party for row in rows],
        "Vote": [f"{share:.1%}" for share in of_votes],
        "Seats": [
            f"{round(n, 2):,g} ({share:.1%})" for n, share in zip(seats, of_seats, strict=True)
        ],
        "Usual": list(map(sentences.usual_range, rows)),
        "Districts": [f"{row.contested:,}" for row in rows],
        "Vote there": list(map(vote_share, rows)),
    }
    for column, (heading, _) in (SEAT_PART_LABELS | SIZE_PART_LABELS).items():
        form = "z,.1f" if column == "seats_proportional" else "+z,.1f"
        if column in SEAT_PART_LABELS or margins[column].notna().any():
            cells[heading] = ["" if pd.isna(n) else format(n, form) for n in margins[column]]
    return cells
