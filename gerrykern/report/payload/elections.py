"""The page's whole data: each election with its parties, the reference, and the series."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np

from gerrykern.detect import wording
from gerrykern.detect.outcome import Audit
from gerrykern.detect.reasons import history, level, sentences, standing
from gerrykern.detect.reasons.parties import ShownParties
from gerrykern.detect.reasons.swing import SWINGS, SeatsUnderSwings, seats_under_swings
from gerrykern.detect.twoparty import MEASURES
from gerrykern.report.payload.districts import district_tables
from gerrykern.report.payload.index import index_findings
from gerrykern.report.payload.packing import Wordings, compact_number
from gerrykern.report.payload.searching import other_names
from gerrykern.results.table import years_of
from gerrykern.tables.notes import warnings_by_election

_OF_ANY_SYSTEM = (
    "name",
    "year",
    "also",
    "verdict",
    "sentence",
    "caveat",
    "warnings",
    "dropped",
    "leftOut",
    "estimated",
)


def payload(audit: Audit, rename: Callable[[str], str] = str) -> dict[str, Any]:
    """Everything that the page's script needs. The most unusual election comes first.

    `rename` gives the name under which an election is shown, from which a series takes its own.
    """
    shown, workings = ShownParties.of_page(audit), audit.workings
    similar = standing.similar_parties(shown)
    peers, numbered = np.unique(similar, return_inverse=True)
    scores, place = standing.scores(workings), {n: i for i, n in enumerate(workings.ranking())}
    names = workings.reference.elections["election"].tolist()
    wordings = Wordings()
    parties = _parties(shown, numbered.reshape(similar.shape), wordings)
    return {
        "elections": _elections(shown, parties, scores),
        "wordings": list(wordings.known),
        "swings": SWINGS.tolist(),
        "peers": [
            [names[p.number], p.party, round(p.weight, 3), compact_number(p.seats), p.contested]
            for p in workings.reference.parties.iloc[peers].itertuples()
        ],
        "scores": {
            "edges": list(map(compact_number, scores.edges)),
            "counts": scores.counts().tolist(),
            "limit": compact_number(scores.limit),
            "kind": workings.compared_with,
        },
        "series": [
            {
                "name": series.name,
                "members": [place[number] for number in series.numbers],
                "times": [round(time, 2) for time in series.times],
                "lines": [
                    [party, list(map(compact_number, line))] for party, line in series.lines.items()
                ],
            }
            for series in history.find_series(audit, rename)
        ],
    }


def _parties(
    shown: ShownParties, similar: Any, wordings: Wordings
) -> dict[int, list[dict[str, Any]]]:
    """For each election's number, its shown parties."""
    subjects = set(shown.subjects())
    swings = seats_under_swings(shown)
    found = defaultdict(list)
    for i, party in enumerate(shown.sides.itertuples()):
        own = SeatsUnderSwings(*(each[i] for each in swings))
        words = (
            sentences.parts(party),
            sentences.margins(party),
            sentences.sizes(party),
            sentences.swing(party, own),
            sentences.edge(party),
        )
        entry = {
            "vote": sentences.overall_vote(party),
            "weight": round(party.weight, 3),
            "seats": compact_number(party.seats),
            "contested": party.contested,
            "usual": [party.usual_low, party.usual_seats, party.usual_high],
            "parts": [round(getattr(party, part), 3) for part in wording.SEAT_PART_LABELS],
            "swing": [list(map(compact_number, line.tolist())) for line in own],
            "edge": [
                compact_number(round(n, 2)) for n in (party.edge, party.edge_low, party.edge_high)
            ],
            "similar": similar[i].tolist(),
            "words": list(map(wordings.pack, words)),
        }
        if party.Index in subjects:
            entry["why"] = sentences.why(party)
        found[party.number].append(entry)
    return found


def _levels(audit: Audit) -> list[dict[str, Any]]:
    """For each election in order of name, its level votes. Leads are in points."""
    found = []
    for own, leads, seats in zip(level.levels(audit), *level.curves(audit), strict=True):
        figures = {
            "parties": own.parties,
            "range": [compact_number(100 * lead, 4) for lead in (leads[0], leads[-1])],
            "lines": [list(map(compact_number, line)) for line in seats.tolist()],
            "equal": list(map(compact_number, own.seats)),
            "real": [compact_number(100 * own.real_lead, 4), *map(compact_number, own.real_seats)],
        }
        found.append({"words": level.sentence(own), **(figures if own.is_known else {})})
    return found


def _elections(
    shown: ShownParties, parties: dict[int, list[dict[str, Any]]], scores: standing.Scores
) -> list[dict[str, Any]]:
    audit, workings = shown.audit, shown.audit.workings
    cells, dropped = defaultdict(list), defaultdict(list)
    columns = wording.party_cells(audit).values()
    for election, *row in zip(workings.verdicts.margins["election"], *columns, strict=True):
        cells[election].append(row)
    for each in wording.unused_seats(audit).itertuples():
        dropped[each.election].append([each.district, each.reason])
    verdicts = list(workings.verdicts.elections.itertuples())
    above = standing.next_above(workings)
    tables = district_tables(shown)
    index = index_findings(audit)
    years = years_of(audit.results)
    known = workings.reference.elections["election"].tolist()
    unscored, left_out = wording.unscored(audit), wording.left_out(audit)
    unequal = wording.unequal_sizes(audit)
    levels = _levels(audit)
    warnings = warnings_by_election(audit.results.notes)
    largest = audit.results.parties().groupby("election").head(2).groupby("election")["party"]
    two_largest = largest.agg(list).to_dict()

    found = []
    for number, row in zip(
        workings.ranking(), wording.ranked(audit).to_dict("records"), strict=True
    ):
        name, verdict = row["election"], verdicts[number]
        year = next(iter(years.get(name, ())), None)
        entry = {
            "name": name,
            "year": None if str(year) in name else year,
            "also": other_names(name, years.get(name, [])),
            "verdict": row["verdict"],
            "p": compact_number(row["p_value"]),
            "sentence": row["sentence"],
            "caveat": row["caveat"],
            "warnings": len(verdicts) > 1 and warnings.get(name),
            "leftOut": left_out.get(name),
            "unequal": unequal[number],
            "estimated": wording.estimated(verdict.estimated),
            "level": number in parties and levels[number],
            "dropped": dropped[name],
            "unscored": unscored[number],
            "gain": row["gain"],
            "cells": cells[name],
            "parties": parties.get(number, []),
            "score": compact_number(verdict.score),
            "standing": sentences.standing(verdict, above[number], workings.compared_with),
            "twin": verdict.twin >= 0 and [known[verdict.twin], int(scores.bins[verdict.twin])],
            "index": index.get(name),
            "measures": row["measured_for"]
            and [compact_number(round(row[m], 3)) for m in MEASURES],
            # The measures are positive where the first of these gains.
            "sides": row["measured_for"]
            and sorted(two_largest[name], key=row["measured_for"].__ne__),
        }
        if verdict.is_other_system:  # a leader may lose there, so nothing speaks of seats
            entry = {key: entry[key] for key in _OF_ANY_SYSTEM} | {"otherSystem": True}
        # The script takes what is absent for empty, and a large set has much that is.
        found.append({key: value for key, value in entry.items() if value} | tables[number])
    return found
