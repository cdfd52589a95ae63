"""How measured elections stand in a reference. `ReferenceTable.compare` does the same in NumPy.

`ask` lists what must be known of the reference's two residuals, and `answer` takes the replies.
`elections` and `parties` have a row for each of the `ELECTION_FIGURES` and `PARTY_FIGURES`, and
`number` has each party's election.
"""

import math

import numpy as np

from gerrykern.kernels.jit import helper, kernel, signed
from gerrykern.kernels.votes.leads import baseline
from gerrykern.kernels.votes.rules import (
    CLOSE,
    CLOSE_DISTRICTS,
    DECIMAL_PLACES,
    LEAST_CONTESTED,
    LEAST_WEIGHT,
    ROUNDING_ERROR,
)
from gerrykern.support.arrays import Floats, Ints

_DIGITS = 10.0**DECIMAL_PLACES
_CONTESTED, _SEATS, _WEIGHT, _LEAD, _SPREAD, _EDGE_RESIDUAL, _EDGE_UNIT = range(7)


@helper
def _count_under(ordered: Floats, limit: float) -> int:
    low, high = signed(0), len(ordered)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if ordered[middle] < limit else (low, middle)
    return low


@helper
def _twin(elections: Floats, e: int, known: Floats) -> float:
    twin, nearest = -1.0, math.inf
    for i in range(_count_under(known[0], elections[3, e] - CLOSE), known.shape[1]):
        if not known[0, i] < elections[3, e] + CLOSE:
            break
        if abs(known[5, i] - elections[0, e]) <= CLOSE_DISTRICTS * elections[0, e]:
            distance = 0.0
            for figure in range(5):
                distance = max(distance, abs(known[figure, i] - elections[3 + figure, e]))
            if distance <= CLOSE and distance < nearest:
                twin, nearest = known[6, i], distance
    return twin


@kernel
def ask(
    elections: Floats,
    parties: Floats,
    number: Ints,
    known: Floats,
    twins: Ints,
    asked: tuple[Ints, Floats, Floats, Ints, Floats],
) -> int:
    """Find each election's twin among the `known`, and list and count the parties to be scored.

    `known` is `KnownElections.figures`. For each such party, `asked` gets its place in `parties`,
    its point and cuts and the election to leave out, as `Smoother.summarise` takes them, and its
    `baseline`.
    """
    rows, points, cuts, without, usual = asked
    for e in range(len(twins)):
        twins[e] = _twin(elections, e, known)
    i = 0
    for p in range(len(number)):
        contested, seats = parties[_CONTESTED, p], np.rint(parties[_SEATS, p] * 1e9)
        if contested < LEAST_CONTESTED or parties[_WEIGHT, p] < LEAST_WEIGHT - ROUNDING_ERROR / 2:
            continue
        rows[i], without[i] = p, twins[number[p]]
        points[i, 0], points[i, 1] = parties[_LEAD, p], math.log(contested)
        share, unit = usual[i, 0], usual[i, 1] = baseline(parties[_LEAD, p], contested)
        fewer, not_more = np.floor((seats - 0.5) / 1e9), np.floor((seats + 0.5) / 1e9)
        cuts[i, 0, 0] = -np.inf if fewer < 0 else ((fewer + 0.5) / contested - share) / unit
        cuts[i, 0, 1] = ((not_more + 0.5) / contested - share) / unit
        if not_more >= contested:
            cuts[i, 0, 1] = np.inf
        if cuts.shape[1] > 1:
            rounded = np.rint(parties[_EDGE_RESIDUAL, p] * _DIGITS)
            cuts[i, 1, 0], cuts[i, 1, 1] = (rounded - 0.5) / _DIGITS, (rounded + 0.5) / _DIGITS
        i += 1
    return i


@helper
def _place(
    parties: Floats, p: int, i: int, usual: Floats, found: tuple[Floats, ...], placed: Floats
) -> float:
    """Write party p's `PLACE_COLUMNS` from reply i, and return the lesser of its p-values."""
    contested, cdf, quantiles, size = parties[_CONTESTED, p], found[0], found[1], found[2][i]
    for q in range(3):
        seats = np.ceil(contested * (usual[i, 0] + usual[i, 1] * quantiles[i, 0, q]) - 0.5)
        placed[q, p] = min(max(0.0, seats), contested)
    fewer, same, more = cdf[i, 0, 0], cdf[i, 0, 1] - cdf[i, 0, 0], 1 - cdf[i, 0, 1]
    p_value = min((size * (min(fewer, more) + same / 2) + 0.5) / (size + 1), 0.5)
    placed[3, p], placed[4, p], placed[5, p] = fewer, same, more
    placed[6, p], placed[7, p] = p_value, size
    if cdf.shape[1] == 1:
        return p_value
    seats_per_unit, middle = contested * parties[_EDGE_UNIT, p], quantiles[i, 1, 1]
    placed[8, p] = seats_per_unit * (parties[_EDGE_RESIDUAL, p] - middle)
    placed[9, p] = seats_per_unit * (quantiles[i, 1, 0] - middle)
    placed[10, p] = seats_per_unit * (quantiles[i, 1, 2] - middle)
    rank = (size * (cdf[i, 1, 0] + cdf[i, 1, 1]) / 2 + 0.5) / (size + 1)
    placed[11, p], placed[12, p] = rank, min(rank, 1 - rank)
    return min(p_value, placed[12, p])


@kernel
def answer(
    parties: Floats,
    number: Ints,
    twins: Ints,
    rows: Ints,
    usual: Floats,
    found: tuple[Floats, Floats, Floats],
    scores: Floats,
    placed: Floats,
    standing: Floats,
) -> None:
    """Write the `PLACE_COLUMNS` of the parties in `rows`, and each election's `STANDING_COLUMNS`.

    `found` is the `Summary` that `ask` wanted. `scores` has those of the reference's elections, as
    they stand and then in order. `standing` must be all zero.
    """
    for i in range(len(rows)):
        p, weight = rows[i], parties[_WEIGHT, rows[i]]
        standing[0, number[p]] -= weight * math.log(_place(parties, p, i, usual, found, placed))
        standing[1, number[p]] += weight
    for e in range(len(twins)):
        score, is_known = standing[0, e] / standing[1, e], twins[e] >= 0
        least = score - 1 / _DIGITS
        lower = _count_under(scores[1], least) - (is_known and scores[0, twins[e]] < least)
        compared = scores.shape[1] - is_known
        as_high = compared - lower if standing[1, e] > 0 else np.nan
        standing[0, e], standing[1, e], standing[2, e] = score, as_high, compared
        standing[3, e] = (1 + as_high) / (1 + compared)
