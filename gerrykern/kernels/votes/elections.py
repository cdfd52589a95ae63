"""All that the margin test measures in an array of votes, one election at a time.

`detect/margin/figures.py` does the same in NumPy. `walkovers` describes the scratch arrays.
"""

import math

import numpy as np

from gerrykern.kernels.jit import helper, kernel, signed, unsigned
from gerrykern.kernels.votes.leads import RUN_CAST, RUN_MARGIN, lead_figures
from gerrykern.kernels.votes.rules import (
    CLOSE,
    CONTESTED,
    DISTRICTS,
    EDGE_RESIDUAL,
    EDGE_UNIT,
    ESTIMATED,
    FINGERPRINT,
    FINGERPRINT_COLUMNS,
    JUDGED,
    LEAD,
    SEATS,
    SPREAD,
    WEIGHT,
)
from gerrykern.kernels.votes.walkovers import (
    CAST,
    FIRST,
    PRIZE,
    RACE_ROWS,
    RIVAL,
    SECOND,
    SPARE,
    TALLY_ROWS,
    VOTES,
    WALKED_OVER,
    WALKOVERS,
    add_estimates,
    find_walkovers,
    margin_of,
)
from gerrykern.support.arrays import Floats

_GAP_MEAN, _GAP_SD, _GAP_BY_SIZE, _SIZE_SD, _SIZE_SKEW = range(len(FINGERPRINT_COLUMNS))


@helper
def _count(votes: Floats, races: Floats, tallies: Floats) -> None:
    """Describe each district, and add up each party's votes in those that had a contest."""
    for p in range(votes.shape[1]):
        tallies[VOTES, p] = tallies[WALKOVERS, p] = 0.0
    for d in range(unsigned(len(votes))):
        first = second = cast = 0.0
        for p in range(unsigned(votes.shape[1])):
            own = votes[d, p]
            second = max(second, min(first, own))
            first = max(first, own)
            cast += own
        prize = 1.0 if second > 0 else 0.0
        if first == second and first > 0:
            leaders = 0
            for p in range(unsigned(votes.shape[1])):
                leaders += votes[d, p] == first
            is_placeholder = first == 1 and cast == leaders
            prize = 0.0 if is_placeholder else 1 / leaders
        races[FIRST, d], races[SECOND, d], races[CAST, d] = first, second, cast
        races[PRIZE, d], races[WALKED_OVER, d] = prize, -1.0
        if prize > 0:
            for p in range(unsigned(votes.shape[1])):
                tallies[VOTES, p] += votes[d, p]


@helper
def _fingerprint(races: Floats, gaps: Floats, out: Floats) -> int:
    """Write the `FINGERPRINT_COLUMNS`, and return the number of contests. `gaps` is scratch."""
    n, gap_mean, size_mean, sizes = 0, 0.0, 0.0, races[SPARE]
    for d in range(unsigned(races.shape[1])):
        if races[PRIZE, d] > 0:
            both = races[FIRST, d] + races[SECOND, d]
            gaps[n], sizes[n] = (races[FIRST, d] - races[SECOND, d]) / both, math.log(both)
            gap_mean, size_mean, n = gap_mean + gaps[n], size_mean + sizes[n], n + 1
    gap_mean, size_mean = gap_mean / n, size_mean / n
    gap_squares = size_squares = products = skew = 0.0
    for i in range(unsigned(n)):
        gap, size = gaps[i] - gap_mean, sizes[i] - size_mean
        gap_squares, size_squares = gap_squares + gap * gap, size_squares + size * size
        products, skew = products + gap * size, skew + size * abs(size)
    size_sd = math.sqrt(size_squares / n)
    unit = n * max(size_sd, CLOSE)
    out[_GAP_MEAN], out[_GAP_SD] = gap_mean, math.sqrt(gap_squares / n)
    out[_GAP_BY_SIZE], out[_SIZE_SD], out[_SIZE_SKEW] = products / unit, size_sd, skew / unit
    return n


@helper
def _real_contests(
    votes: Floats, p: int, races: Floats, margin: Floats, cast: Floats
) -> tuple[int, float, float]:
    """List party p's margins and its districts' votes. Return their number, its seats and votes."""
    n, seats, total = 0, 0.0, 0.0
    for d in range(unsigned(len(votes))):
        cast[d] = votes[d, unsigned(p)] * (races[PRIZE, d] > 0)
    for d in range(unsigned(len(votes))):  # this loop is vectorised, so the others stand apart
        margin[d] = margin_of(cast[d], races, d)
        seats += races[PRIZE, d] * (cast[d] == races[FIRST, d])
        total += cast[d]
    for d in range(unsigned(len(votes))):
        stood = cast[d] > 0
        margin[unsigned(n)], cast[unsigned(n)] = margin[d], races[CAST, d]
        n += stood
    return n, seats, total


@helper
def _measure(
    votes: Floats,
    walkover_cast: float,
    races: Floats,
    tallies: Floats,
    runs: Floats,
    series: Floats,
    parties: Floats,
) -> None:
    """Write one election's `PARTY_FIGURES` to `parties` (figures, parties)."""
    margin, cast, everyone = runs[RUN_MARGIN], runs[RUN_CAST], 0.0
    for p in range(votes.shape[1]):
        n_real, seats, total = _real_contests(votes, p, races, margin, cast)
        n = n_real
        for winner in range(votes.shape[1] if walkover_cast > 0 else 0):
            if tallies[WALKOVERS, winner] and (winner == p or tallies[RIVAL, winner] == p):
                n = add_estimates(tallies, winner, 1.0 if winner == p else -1.0, margin, n)
        for i in range(n_real, n):
            cast[i] = walkover_cast
            total += (0.5 + margin[i]) * walkover_cast
        parties[CONTESTED, p], parties[WEIGHT, p] = n, total
        parties[SEATS, p] = seats + tallies[WALKOVERS, p]
        lead, spread, residual, unit = lead_figures(margin, cast, n, series)
        parties[LEAD, p], parties[SPREAD, p] = lead, spread
        parties[EDGE_RESIDUAL, p], parties[EDGE_UNIT, p] = residual, unit
        everyone += total
    for p in range(votes.shape[1]):
        parties[WEIGHT, p] /= everyone if everyone > 0 else 1.0


@kernel
def measure_elections(
    votes: Floats, estimate: bool, series: Floats, elections: Floats, parties: Floats
) -> None:
    """Write the `ELECTION_FIGURES` and `PARTY_FIGURES` of `votes` (elections, districts, parties).

    Each figure has a row, along which the parties follow each other by election. Walkovers are
    estimated if asked. The lead of a party that stood nowhere, and the fingerprint of an election
    with no contest, mean nothing.
    """
    races, runs = np.empty((RACE_ROWS, votes.shape[1])), np.empty((2, votes.shape[1]))
    tallies, main = np.empty((TALLY_ROWS, votes.shape[2])), np.empty(votes.shape[2], np.int64)
    for e in range(len(votes)):
        _count(votes[e], races, tallies)
        districts = _fingerprint(races, runs[RUN_MARGIN], elections[FINGERPRINT:, e])
        walkover_cast = find_walkovers(votes[e], races, tallies, main) if estimate else 0.0
        _measure(votes[e], walkover_cast, races, tallies, runs, series, parties[:, e * len(main) :])
        estimated, kept = 0.0, signed(0)
        for p in range(len(main)):
            estimated += tallies[WALKOVERS, p]
        for d in range(votes.shape[1]):
            kept += races[PRIZE, d] > 0
        elections[DISTRICTS, e], elections[ESTIMATED, e] = districts, estimated
        elections[JUDGED, e] = kept + estimated
