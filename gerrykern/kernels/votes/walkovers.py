"""One election's walkovers, by the rule of `detect/margin/walkovers.py`.

`votes` is (districts, parties). The rows of `races` describe each district, and those of `tallies`
each party.
"""

import math

import numpy as np

from gerrykern.kernels.jit import helper, signed, unsigned
from gerrykern.kernels.votes.leads import normal_cdf
from gerrykern.kernels.votes.rules import (
    LEAST_MARGIN,
    LEAST_REAL_CONTESTS,
    MAIN_WEIGHT,
    MOST_MARGIN,
    PRIOR_WINS,
    ROUNDING_ERROR,
    SAFER_BY,
    TURNOUT,
    USUAL_MARGIN,
    WALKOVER_SHARE,
    WALKOVER_SPREAD,
)
from gerrykern.support.arrays import Floats, Ints

#: Rows of `races`. `PRIZE` is a leader's share of the seat, and is 0 where there was no contest.
#: `WALKED_OVER` is the main party that had a walkover there, or -1, and `SPARE` is scratch space.
FIRST, SECOND, CAST, PRIZE, WALKED_OVER, SPARE = range(6)
RACE_ROWS = SPARE + 1
#: Rows of `tallies`: the votes in contests; the walkovers that are estimated; and for a party that
#: has some, its usual rival and their mean margin. `MEETINGS` is scratch space.
VOTES, WALKOVERS, RIVAL, MEAN_MARGIN, MEETINGS = range(5)
TALLY_ROWS = MEETINGS + 1
_NEWTON_STEPS = 60


@helper
def margin_of(own: float, races: Floats, d: int) -> float:
    """A candidate's share of district d beyond the least that would have won it."""
    first, second = races[FIRST, d], races[SECOND, d]
    rival = second if own == first else first
    # The floor matters where a landslide leaves the rivals' votes to rounding.
    return own / races[CAST, d] - rival / max(races[CAST, d] - own + rival, rival)


@helper
def _mark_walkovers(votes: Floats, main: Ints, races: Floats, tallies: Floats) -> int:
    """Fill `WALKED_OVER` and `WALKOVERS`, and return the number of walkovers."""
    found = 0
    for d in range(len(votes)):
        standing, sole = 0, 0
        for p in main:
            standing += votes[d, p] > 0
            sole = p if votes[d, p] > 0 else sole
        if standing == 1 and votes[d, sole] / races[CAST, d] >= WALKOVER_SHARE - ROUNDING_ERROR:
            races[WALKED_OVER, d] = sole
            tallies[WALKOVERS, sole] += 1
            found += 1
    return found


@helper
def _learn_from_contests(votes: Floats, main: Ints, p: int, races: Floats, tallies: Floats) -> None:
    """Fill party p's `RIVAL` and `MEAN_MARGIN`. With no rival, it has no walkover to estimate."""
    for other in main:
        tallies[MEETINGS, other] = 0.0
    total = wins = 0.0
    for d in range(len(votes)):
        own = votes[d, p]
        if races[PRIZE, d] > 0 and races[WALKED_OVER, d] < 0 and own >= races[SECOND, d]:
            if own == races[FIRST, d]:
                total += races[PRIZE, d] * margin_of(own, races, d)
                wins += races[PRIZE, d]
            for other in main:
                tallies[MEETINGS, other] += (other != p) & (votes[d, other] >= races[SECOND, d])
    rival = p
    for other in main:
        more = tallies[MEETINGS, other] - tallies[MEETINGS, rival]
        if more > 0 or (more == 0 and tallies[VOTES, other] > tallies[VOTES, rival]):
            rival = other
    tallies[RIVAL, p] = rival
    tallies[MEAN_MARGIN, p] = SAFER_BY + (total + PRIOR_WINS * USUAL_MARGIN) / (wins + PRIOR_WINS)
    if tallies[MEETINGS, rival] == 0:
        tallies[WALKOVERS, p] = 0.0


@helper
def _median(values: Floats, n: int) -> float:
    """The median of n positive values, found bit by bit, since they sort as their bits do."""
    low = high = 0
    for bit in range(62, -1, -1):
        trial_low, trial_high, under_low, under_high = low | 1 << bit, high | 1 << bit, 0, 0
        for i in range(unsigned(n)):
            bits = int(np.float64(values[i]).view(np.int64))
            under_low += bits < trial_low
            under_high += bits < trial_high
        low = trial_low if under_low <= (n - 1) // 2 else low
        high = trial_high if under_high <= n // 2 else high
    return (signed(low).view(np.float64) + signed(high).view(np.float64)) / 2


@helper
def find_walkovers(votes: Floats, races: Floats, tallies: Floats, main: Ints) -> float:
    """Find the walkovers that can be estimated, take their districts out, and return their votes.

    `main` is scratch space, with room for every party.
    """
    total, n_main = 0.0, 0
    for p in range(len(main)):
        total += tallies[VOTES, p]
    for p in range(len(main)):
        main[n_main] = p
        n_main += tallies[VOTES, p] / total >= MAIN_WEIGHT - ROUNDING_ERROR
    if not _mark_walkovers(votes, main[:n_main], races, tallies):
        return 0.0
    n_real = signed(0)
    for d in range(len(votes)):
        races[SPARE, n_real] = races[CAST, d]
        n_real += (races[PRIZE, d] > 0) & (races[WALKED_OVER, d] < 0)
    for p in range(len(main)):
        if n_real < LEAST_REAL_CONTESTS:
            tallies[WALKOVERS, p] = 0.0
        if tallies[WALKOVERS, p]:
            _learn_from_contests(votes, main[:n_main], p, races, tallies)
    for d in range(len(votes)):
        if races[WALKED_OVER, d] >= 0 and tallies[WALKOVERS, signed(races[WALKED_OVER, d])]:
            races[PRIZE, d] = 0.0
    return TURNOUT * _median(races[SPARE], n_real)


@helper
def add_estimates(tallies: Floats, winner: int, side: float, margin: Floats, n: int) -> int:
    """Put the margins of a party's walkovers, times `side`, after n others. Return the new n."""
    k, z = signed(tallies[WALKOVERS, winner]), 0.0
    for i in range((k + 1) // 2):  # evenly spaced points of a normal distribution, in pairs
        for _ in range(_NEWTON_STEPS):
            step = ((k // 2 + i + 0.5) / k - normal_cdf(z)) * math.exp(z * z / 2)
            z += step * math.sqrt(2 * math.pi)
            if abs(step) < 1e-9:
                break
        for place, offset in ((k // 2 + i, z), ((k - 1) // 2 - i, -z)):
            free = tallies[MEAN_MARGIN, winner] + WALKOVER_SPREAD * offset
            margin[n + place] = side * min(max(free, LEAST_MARGIN), MOST_MARGIN)
    return n + k
