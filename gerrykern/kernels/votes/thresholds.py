"""The share of the vote that each candidate needs. `SeatThreshold` does the same in NumPy."""

import math

import numpy as np

from gerrykern.kernels.jit import helper, kernel, unsigned
from gerrykern.support.arrays import Floats, Ints

#: Columns of the scratch array that describes each district. The parts are of its leader's votes,
#: and leave out the leaders: taking a landslide from the total would leave only rounding.
_TOP, _STANDING, _LEADERS, _PARTS, _SQUARES = range(5)
#: Columns of `pieces`, each row of which is a cubic.
_START, _CONSTANT, _LINEAR, _QUADRATIC, _CUBIC = range(5)
#: Columns of `serving`.
_FIRST_PIECE, _LAST_PIECE, _POWER = range(3)


@helper
def _threshold(n: int, rivals: float, serving: Floats, pieces: Floats) -> float:
    m = n - 1.0
    most = (1 + math.sqrt((m - 1) * max(m / rivals - 1, 0.0))) / m
    high = most / (1 + most)
    if n <= 3:
        return high
    few = max(np.ceil(rivals), 2.0)
    least = min((1 + math.sqrt(max(few / rivals - 1, 0.0) / (few - 1))) / few, most)
    piece, last = np.int64(serving[n, _FIRST_PIECE]), np.int64(serving[n, _LAST_PIECE])
    power = serving[n, _POWER]
    along = rivals if power == 1 else rivals**power
    for later in range(piece + 1, last + 1):
        piece += pieces[unsigned(later), _START] <= along
    at = unsigned(piece)
    step = along - pieces[at, _START]
    curve = pieces[at, _QUADRATIC] + step * pieces[at, _CUBIC]
    found = pieces[at, _CONSTANT] + step * (pieces[at, _LINEAR] + step * curve)
    return min(max(found, least / (1 + least)), high)


@kernel
def find_thresholds(
    district: Ints, votes: Floats, n_districts: int, serving: Floats, pieces: Floats, out: Floats
) -> None:
    """Write each candidate's threshold, for districts that all have two candidates or more.

    Row n of `serving` says which `pieces` make the curve for n candidates, and to what power that
    curve raises the effective rivals.
    """
    races = np.zeros((n_districts, 5))
    for i in range(unsigned(len(votes))):
        d = unsigned(district[i])
        races[d, _TOP] = max(races[d, _TOP], votes[i])
        races[d, _STANDING] += 1
    for i in range(unsigned(len(votes))):
        d = unsigned(district[i])
        leads = votes[i] == races[d, _TOP]
        part = out[i] = 0.0 if leads else votes[i] / races[d, _TOP]
        races[d, _LEADERS] += leads
        races[d, _PARTS] += part
        races[d, _SQUARES] += part * part
    for i in range(unsigned(len(votes))):
        d = unsigned(district[i])
        leaders, n = races[d, _LEADERS] - (votes[i] == races[d, _TOP]), races[d, _STANDING]
        parts = races[d, _PARTS] - out[i] + leaders
        squares = races[d, _SQUARES] - out[i] * out[i] + leaders
        rivals = min(max(parts * parts / squares, 1.0), n - 1) if squares > 0 else 1.0
        out[i] = _threshold(int(n), rivals, serving, pieces)
