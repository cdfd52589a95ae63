"""The margin test on an array of votes."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gerrykern.detect.candidates import of_array
from gerrykern.detect.margin.figures import measure_candidates
from gerrykern.detect.margin.standing import compare
from gerrykern.detect.margin.table import ReferenceTable
from gerrykern.detect.votes import score_in_blocks
from gerrykern.kernels.votes.rules import PARTY_FIGURES, PLACE_COLUMNS
from gerrykern.support.arrays import Floats, Ints


class MarginScores(NamedTuple):
    """What :meth:`MarginTest.score_votes` finds. That method describes the fields."""

    p_value: Floats
    score: Floats
    judged: Ints
    estimated: Ints
    seats: Floats
    weight: Floats
    lead: Floats
    spread: Floats
    usual_low: Floats
    usual_seats: Floats
    usual_high: Floats
    party_p_value: Floats
    edge: Floats
    edge_low: Floats
    edge_high: Floats
    edge_p_value: Floats


_OF_PARTIES = [name.removeprefix("party_") for name in MarginScores._fields[4:]]
_ROWS = np.array([(*PARTY_FIGURES, *PLACE_COLUMNS).index(name) for name in _OF_PARTIES])


def score_votes(table: ReferenceTable, votes: ArrayLike, n_jobs: int | None) -> MarginScores:
    """Judge every election of `votes` against a reference."""

    def score(block: Floats, compiled: bool) -> list[Any]:
        elections, parties = (_by_kernels if compiled else _in_numpy)(table, block)
        return [*elections, *parties.reshape(len(parties), len(block), block.shape[2])]

    return MarginScores(*score_in_blocks(votes, score, n_jobs))


def _by_kernels(table: ReferenceTable, votes: Floats) -> tuple[list[Any], Floats]:
    from gerrykern.detect.margin.compiled import compiled_reference

    reference = compiled_reference(table)
    elections, parties = reference.measure(votes)
    number = np.arange(len(votes)).repeat(votes.shape[2])
    _, standing, placed = reference.compare(elections, parties, number, 1)
    found = np.concatenate([parties, placed]).take(_ROWS, axis=0)
    np.copyto(found[2:4], np.nan, where=np.isnan(placed[0]))
    estimated, judged = elections[1:3].astype(np.int64)
    return [standing[3], standing[0], judged, estimated], found


def _in_numpy(table: ReferenceTable, votes: Floats) -> tuple[list[Any], Floats]:
    of_elections = [np.full(len(votes), empty) for empty in (np.nan, np.nan, 0, 0)]
    found = np.full((len(_OF_PARTIES), len(votes) * votes.shape[2]), np.nan)
    found[:2] = 0.0
    candidates, unopposed, held, places = of_array(votes)
    if len(held):
        figures = measure_candidates(candidates, unopposed, estimate=table.has_edge)
        elections, parties, contests, _ = figures
        standing, placed = compare(table, elections, parties, 1)
        for values, name in zip(of_elections, MarginScores._fields, strict=False):
            values[held] = (elections | standing)[name]
        found[:, places[parties["row"]]] = [(parties | placed)[name] for name in _OF_PARTIES]
        found[:2, places] = contests.by_party(contests.won), contests.weight
    return of_elections, found
