"""What each candidate is up against, and what arithmetic alone says of the share that wins."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gerrykern.support.arrays import Floats, Ints
from gerrykern.support.groups import group_max


class Competition(NamedTuple):
    """For each candidate: the district's candidates, its share, and its effective rivals φ."""

    n: Ints
    share: Floats
    rivals: Floats


def competition(district: Ints, votes: Floats) -> Competition:
    """Describe every candidate of some districts, which are numbered from 0."""
    n = np.bincount(district)[district]
    top = group_max(district, votes)[district]
    leads, part = votes == top, votes / top

    def of_rivals(values: Floats) -> Floats:
        # Leaders are summed apart: taking a landslide from the total would leave only rounding.
        rest = np.where(leads, 0.0, values)
        leaders = np.bincount(district, leads)[district] - leads
        return np.bincount(district, rest)[district] - rest + leaders

    squares = of_rivals(part**2)
    rivals = np.divide(of_rivals(part) ** 2, squares, out=np.ones(len(n)), where=squares > 0)
    share = votes / np.bincount(district, votes)[district]
    return Competition(n, share, np.clip(rivals, 1, n - 1))


def threshold_bounds(n: ArrayLike, rivals: Floats) -> tuple[Floats, Floats]:
    """The least and the most that the winning share can be, among n with φ effective rivals.

    It is z / (1 + z), for z the strongest rival's part of the rivals' votes. That part is largest
    when all other rivals are equal, and smallest when as few as possible stand and all but one
    of those are equal. Both lie within 1/φ and 1/√φ, and they meet for n = 2 and n = 3.
    """
    m = np.asarray(n) - 1
    most = (1 + np.sqrt((m - 1) * np.maximum(m / rivals - 1, 0))) / m
    few = np.maximum(np.ceil(rivals), 2)
    least = np.minimum((1 + np.sqrt(np.maximum(few / rivals - 1, 0) / (few - 1))) / few, most)
    return least / (1 + least), most / (1 + most)
