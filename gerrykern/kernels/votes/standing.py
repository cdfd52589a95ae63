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
    CONTESTED,
    DECIMAL_PLACES,
    DISTRICTS,
    EDGE_RESIDUAL,
    EDGE_UNIT,
    FINGERPRINT,
    LEAD,
    LEAST_CONTESTED,
    LEAST_WEIGHT,
    ROUNDING_ERROR,
    SEATS,
    WEIGHT,
)
from gerrykern.support.arrays import Floats, Ints

_DIGITS = 10.0**DECIMAL_PLACES
# Rows of `known`: the fingerprint, sorted by its first figure, and then two more.
_FIRST_FIGURE, _KNOWN_DISTRICTS, _KNOWN_NUMBER = 0, 5, 6
# Rows of `placed`, which are the `PLACE_COLUMNS`. The three quantiles of the seats come first.
_FEWER, _SAME, _MORE, _P_VALUE, _EFFECTIVE_N = range(3, 8)
_EDGE, _EDGE_LOW, _EDGE_HIGH, _EDGE_RANK, _EDGE_P_VALUE = range(8, 13)
# Rows of `standing`, which are the `STANDING_COLUMNS`. The second holds the weights until the end.
_SCORE, _AS_HIGH, _COMPARED, _OVERALL_P_VALUE = range(4)
_WEIGHTS = _AS_HIGH
# The reference's two residuals, the two cuts of each, and its three quantiles.
_OF_SEATS, _OF_EDGE = range(2)
_UNDER, _OVER = range(2)
_LOW, _MIDDLE, _HIGH = range(3)
_SHARE, _UNIT = range(2)  # columns of `usual`
_BY_ELECTION, _SORTED = range(2)  # rows of `scores`


@helper
def _count_under(ordered: Floats, limit: float) -> int:
    low, high = signed(0), len(ordered)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if ordered[middle] < limit else (low, middle)
    return low


@helper
def _twin(elections: Floats, e: int, known: Floats) -> float:
    """The number of the known election that is the same as election e, or -1."""
    twin, nearest = -1.0, math.inf
    first, districts = elections[FINGERPRINT, e], elections[DISTRICTS, e]
    for i in range(_count_under(known[_FIRST_FIGURE], first - CLOSE), known.shape[1]):
        if not known[_FIRST_FIGURE, i] < first + CLOSE:
            break
        if abs(known[_KNOWN_DISTRICTS, i] - districts) <= CLOSE_DISTRICTS * districts:
            distance = 0.0
            for figure in range(_KNOWN_DISTRICTS):
                distance = max(distance, abs(known[figure, i] - elections[FINGERPRINT + figure, e]))
            if distance <= CLOSE and distance < nearest:
                twin, nearest = known[_KNOWN_NUMBER, i], distance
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

    `known` is `KnownElections.figures`. Each party to be scored gets a row of the arrays `asked`.
    `rows` has its place in `parties`, and `usual` its `baseline`. `points`, `cuts` and `without`
    are what `Smoother.summarise` takes.
    """
    rows, points, cuts, without, usual = asked
    for e in range(len(twins)):
        twins[e] = _twin(elections, e, known)
    i = 0
    for p in range(len(number)):
        contested, seats = parties[CONTESTED, p], np.rint(parties[SEATS, p] * 1e9)
        if contested < LEAST_CONTESTED or parties[WEIGHT, p] < LEAST_WEIGHT - ROUNDING_ERROR / 2:
            continue
        rows[i], without[i] = p, twins[number[p]]
        points[i, 0], points[i, 1] = parties[LEAD, p], math.log(contested)
        share, unit = usual[i, _SHARE], usual[i, _UNIT] = baseline(parties[LEAD, p], contested)
        fewer, not_more = np.floor((seats - 0.5) / 1e9), np.floor((seats + 0.5) / 1e9)
        under = -np.inf if fewer < 0 else ((fewer + 0.5) / contested - share) / unit
        cuts[i, _OF_SEATS, _UNDER] = under
        cuts[i, _OF_SEATS, _OVER] = ((not_more + 0.5) / contested - share) / unit
        if not_more >= contested:
            cuts[i, _OF_SEATS, _OVER] = np.inf
        if cuts.shape[1] > 1:
            rounded = np.rint(parties[EDGE_RESIDUAL, p] * _DIGITS)
            cuts[i, _OF_EDGE, _UNDER] = (rounded - 0.5) / _DIGITS
            cuts[i, _OF_EDGE, _OVER] = (rounded + 0.5) / _DIGITS
        i += 1
    return i


@helper
def _place(
    parties: Floats, p: int, i: int, usual: Floats, found: tuple[Floats, ...], placed: Floats
) -> float:
    """Write party p's `PLACE_COLUMNS` from reply i, and return the lesser of its p-values."""
    cdf, quantiles, sizes = found
    contested, size = parties[CONTESTED, p], sizes[i]
    for q in range(3):
        share = usual[i, _SHARE] + usual[i, _UNIT] * quantiles[i, _OF_SEATS, q]
        placed[q, p] = min(max(0.0, np.ceil(contested * share - 0.5)), contested)
    fewer, not_more = cdf[i, _OF_SEATS, _UNDER], cdf[i, _OF_SEATS, _OVER]
    same, more = not_more - fewer, 1 - not_more
    p_value = min((size * (min(fewer, more) + same / 2) + 0.5) / (size + 1), 0.5)
    placed[_FEWER, p], placed[_SAME, p], placed[_MORE, p] = fewer, same, more
    placed[_P_VALUE, p], placed[_EFFECTIVE_N, p] = p_value, size
    if cdf.shape[1] == 1:
        return p_value
    seats_per_unit, middle = contested * parties[EDGE_UNIT, p], quantiles[i, _OF_EDGE, _MIDDLE]
    placed[_EDGE, p] = seats_per_unit * (parties[EDGE_RESIDUAL, p] - middle)
    placed[_EDGE_LOW, p] = seats_per_unit * (quantiles[i, _OF_EDGE, _LOW] - middle)
    placed[_EDGE_HIGH, p] = seats_per_unit * (quantiles[i, _OF_EDGE, _HIGH] - middle)
    rank = (size * (cdf[i, _OF_EDGE, _UNDER] + cdf[i, _OF_EDGE, _OVER]) / 2 + 0.5) / (size + 1)
    placed[_EDGE_RANK, p], placed[_EDGE_P_VALUE, p] = rank, min(rank, 1 - rank)
    return min(p_value, placed[_EDGE_P_VALUE, p])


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

    `found` is the `Summary` that `ask` wanted. `scores` has the scores of the reference's
    elections. `standing` must be all zero.
    """
    for i in range(len(rows)):
        p, weight = rows[i], parties[WEIGHT, rows[i]]
        p_value = _place(parties, p, i, usual, found, placed)
        standing[_SCORE, number[p]] -= weight * math.log(p_value)
        standing[_WEIGHTS, number[p]] += weight
    for e in range(len(twins)):
        score, is_known = standing[_SCORE, e] / standing[_WEIGHTS, e], twins[e] >= 0
        least = score - 1 / _DIGITS
        lower = _count_under(scores[_SORTED], least)
        lower -= is_known and scores[_BY_ELECTION, twins[e]] < least
        compared = scores.shape[1] - is_known
        as_high = compared - lower if standing[_WEIGHTS, e] > 0 else np.nan
        standing[_SCORE, e], standing[_AS_HIGH, e] = score, as_high
        standing[_COMPARED, e] = compared
        standing[_OVERALL_P_VALUE, e] = (1 + as_high) / (1 + compared)
