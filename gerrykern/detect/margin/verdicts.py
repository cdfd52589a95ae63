"""Judge elections against the margin test's reference."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gerrykern.detect.margin.caveats import caveats
from gerrykern.detect.margin.contests import Contests
from gerrykern.detect.margin.distribution import (
    columns_of,
    election_scores,
    lesser_p,
)
from gerrykern.detect.margin.figures import ElectionFigures, measure, under_other_estimates
from gerrykern.detect.margin.standing import compare, rank_scores
from gerrykern.detect.margin.subjects import choose_subjects
from gerrykern.detect.margin.systems import who_led, why_unjudged
from gerrykern.detect.margin.table import ReferenceTable
from gerrykern.detect.margin.walkovers import Walkovers
from gerrykern.kernels.votes.rules import EDGE_COLUMNS
from gerrykern.results.dropped import by_election
from gerrykern.results.table import Results, coded, dropped_seats
from gerrykern.support.arrays import Floats, Ints
from gerrykern.tables.notes import UNCHECKED, with_bearing

UNUSUAL, ORDINARY, CANNOT_TELL = "unusual", "ordinary", "cannot tell"
#: An ordinary election with a p-value of at most this is said to lean.
LEANING = 0.2
SEAT_PART_COLUMNS = ["seats_proportional", "seats_bonus", "seats_size", "seats_distribution"]
SIZE_PART_COLUMNS = ["seats_apportionment", "seats_turnout"]
_COLUMNS = [
    *("election", "party", "contested", "seats", "weight", "lead", "spread"),
    *("usual_low", "usual_seats", "usual_high", "prob_fewer", "prob_same", "prob_more"),
    *("p_value", "effective_n", *SEAT_PART_COLUMNS, *SIZE_PART_COLUMNS),
    *("reference", "estimated", *EDGE_COLUMNS),
]


@dataclass(frozen=True, eq=False)
class Verdicts:
    """What the test says of each election, in order of name, and of each scored party.

    Beside an audit's columns, `elections` has each one's seats ``judged``, and those ``unused``
    with the reasons ``unused_why``; its ``score``; the reference's elections that it was
    ``compared`` with, and how many score ``as_high``; the ``least_p`` that any seats could have
    given; its p-value with the walkovers' margins ``p_narrower`` and ``p_wider``; its ``twin``'s
    row in the reference, or -1; whether anything ``stands_out``; its `choose_subjects`; whether it
    ``is_other_system`` than first past the post, or misread; and if so, ``who_led``.
    """

    elections: pd.DataFrame
    margins: pd.DataFrame
    #: For each row of `margins`, the party's row in ``results.parties()``.
    party_rows: Ints
    contests: Contests
    walkovers: Walkovers
    has_edge: bool
    results: Results


def judge(results: Results, table: ReferenceTable, alpha: float, threads: int) -> Verdicts:
    """Score every election, leaving out of the reference the one that has its figures."""
    figures = measure(results, estimate=table.has_edge)
    names = coded(results).election_names
    own, parties = figures.elections, figures.parties
    standing, placed = compare(table, columns_of(own), columns_of(parties), threads)
    twin, p_value = standing["twin"], standing["p_value"]
    number, weight = parties["number"].to_numpy(), parties["weight"].to_numpy()
    parties = pd.concat([parties, pd.DataFrame(placed)], axis=1)
    known, party_p = table.elections["score"].to_numpy(), lesser_p(parties)

    def p_under(weight: Floats, party_p: Floats) -> Floats:
        scores = election_scores(number, weight, party_p, len(names))
        return rank_scores(known, scores, twin).p_value

    p_narrower = p_wider = p_value
    if parties["estimated"].any():
        others = _p_values_under_other_estimates(figures, party_p, table, twin, threads)
        p_narrower, p_wider = (p_under(*each) for each in others)
    stands_out = p_value <= max(alpha, LEANING)
    elections = pd.DataFrame(
        {
            "election": names.tolist(),
            **{name: own[name] for name in ("districts", "judged", "estimated")},
            **standing,
            "least_p": p_under(weight, 0.5 / (parties["effective_n"].to_numpy() + 1)),
            "p_narrower": p_narrower,
            "p_wider": p_wider,
            "stands_out": stands_out,
            **choose_subjects(parties, stands_out, has_edge=table.has_edge),
            **_seats_left_out(results, figures.walkovers),
        }
    )
    return Verdicts(
        elections=_with_verdicts(elections, parties, results, table, alpha),
        margins=parties.assign(reference=table.label)[_COLUMNS],
        party_rows=parties["row"].to_numpy(),
        contests=figures.contests,
        walkovers=figures.walkovers,
        has_edge=table.has_edge,
        results=results,
    )


def _with_verdicts(
    elections: pd.DataFrame,
    parties: pd.DataFrame,
    results: Results,
    table: ReferenceTable,
    alpha: float,
) -> pd.DataFrame:
    """Add to the elections' figures what is said of them: the verdict, its caveats, who gained."""
    names = elections["election"].array
    caveat = np.array(caveats(elections, parties, table, alpha), object)
    gained = np.array([*parties["party"].tolist(), ""], object)[elections["gainer"]]
    reasons = why_unjudged(results)
    leaders = who_led(results, reasons)
    is_other = leaders != ""
    for i in np.flatnonzero(is_other).tolist():
        caveat[i] = reasons[names[i]]
        gained[i] = ""
    # The seats that are left may be a sample with any bias. An older reference leaves out every
    # unopposed seat, and keeps the verdicts that were cited under it.
    is_mostly_unused = (elections["unused"] > elections["judged"]) & table.has_edge
    is_unusual = (elections["p_value"] <= alpha) & ~is_other & ~is_mostly_unused
    verdict = np.select([is_unusual, caveat != ""], [UNUSUAL, CANNOT_TELL], ORDINARY)
    return elections.assign(
        who_led=leaders.tolist(),
        is_unchecked=bool(with_bearing(results.notes, UNCHECKED)),
        is_other_system=is_other,
        verdict=verdict.tolist(),
        caveat=caveat.tolist(),
        gained=gained.tolist(),
        reference=table.label,
    )


def _p_values_under_other_estimates(
    figures: ElectionFigures, party_p: Floats, table: ReferenceTable, twin: Ints, threads: int
) -> list[tuple[Floats, Floats]]:
    """Every party's weight and p-value with the walkovers' margins narrower, and then wider."""
    moved = under_other_estimates(figures, threads)
    moved_p = lesser_p(table.distribution.place(moved, twin[moved["number"].to_numpy()], threads))
    found = []
    for half in np.split(np.arange(len(moved)), 2):
        weight, p_value = figures.parties["weight"].to_numpy(copy=True), party_p.copy()
        rows = moved.index.to_numpy()[half]
        weight[rows], p_value[rows] = moved["weight"].to_numpy()[half], moved_p[half]
        found.append((weight, p_value))
    return found


def _seats_left_out(results: Results, walkovers: Walkovers) -> dict[str, object]:
    """Count the seats that the reader dropped, and those of them that were not estimated."""
    seats, n_elections = dropped_seats(results), len(coded(results).election_names)
    dropped = unused = by_election(seats, seats.election >= 0, n_elections)
    estimated = walkovers.dropped_row[walkovers.dropped_row >= 0]
    if len(estimated):
        rest = seats.election >= 0
        rest[estimated] = False
        unused = by_election(seats, rest, n_elections)
    return dict(
        zip(("dropped", "dropped_why", "unused", "unused_why"), (*dropped, *unused), strict=True)
    )
