"""The share of the vote that each candidate needs. `SeatThreshold` does the same in NumPy."""

import math

import numpy as np

from gerrykern.kernels.jit import helper, kernel, unsigned
from gerrykern.support.arrays import Floats, Ints

#: Columns of the scratch array that describes each district. The parts are of its leader's votes,
#: and leave out the leaders: taking a landslide from the total would leave only rounding.
_TOP, _STANDING, _LEADERS, _PARTS, _SQUARES = range(5)


@helper
def _threshold(n: int, rivals: float, serving: Floats, pieces: Floats) -> float:
    m = n - 1.0
    most = (1 + math.sqrt((m - 1) * max(m / rivals - 1, 0.0))) / m
    high = most / (1 + most)
    if n <= 3:
        return high
    few = max(np.ceil(rivals), 2.0)
    least = min((1 + math.sqrt(max(few / rivals - 1, 0.0) / (few - 1))) / few, most)
    piece, last, power = np.int64(serving[n, 0]), np.int64(serving[n, 1]), serving[n, 2]
    along = rivals if power == 1 else rivals**power
    for later in range(piece + 1, last + 1):
        piece += pieces[unsigned(later), 0] <= along
    at = unsigned(piece)
    step = along - pieces[at, 0]
    found = pieces[at, 1] + step * (pieces[at, 2] + step * (pieces[at, 3] + step * pieces[at, 4]))
    return min(max(found, least / (1 + least)), high)


@kernel
def find_thresholds(
    district: Ints, votes: Floats, n_districts: int, serving: Floats, pieces: Floats, out: Floats
) -> None:
    """Write each candidate's threshold, for districts that all have two candidates or more.

    A row of `pieces` has the start of a cubic, and its coefficients from the constant up. Row n of
    `serving` has the first and last piece of the curve for n candidates, and the power to which it
    raises the effective rivals.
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
