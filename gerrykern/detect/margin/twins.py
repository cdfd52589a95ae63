"""Recognise an audited election in the reference, by its figures and never by its name.

An election's twin is the same election in the reference. It is left out of every comparison.
"""

import numpy as np
import pandas as pd

from gerrykern.support.arrays import Floats, Ints

#: Figures that owe nothing to names, order or the unit of votes. A race's gap is the winner's
#: lead as a share of the first two candidates' votes, and its size is the logarithm of those.
FINGERPRINT_COLUMNS = ("gap_mean", "gap_sd", "gap_by_size", "size_sd", "size_skew")
# Two publishers of one election differ in a few counts, and in a large one by a few districts.
_CLOSE, _SHARE_OF_DISTRICTS = 0.003, 0.01


def fingerprint(election: Ints, first: Floats, second: Floats) -> pd.DataFrame:
    """Each election's ``districts`` and `FINGERPRINT_COLUMNS`, from its districts' `top_two`."""
    districts = np.bincount(election)

    def mean(values: Floats) -> Floats:
        return np.bincount(election, values) / districts

    gap, size = (first - second) / (first + second), np.log(first + second)
    usual_gap = mean(gap)
    gap, size = gap - usual_gap[election], size - mean(size)[election]
    size_sd = np.sqrt(mean(size**2))
    unit = np.maximum(size_sd, _CLOSE)
    return pd.DataFrame(
        {
            "districts": districts,
            "gap_mean": usual_gap,
            "gap_sd": np.sqrt(mean(gap**2)),
            "gap_by_size": mean(gap * size) / unit,
            "size_sd": size_sd,
            "size_skew": mean(size * abs(size)) / unit,
        }
    )


def find_twins(own: pd.DataFrame, known: pd.DataFrame) -> Ints:
    """For each election's `fingerprint`, the row of the closest match in `known`, or -1."""
    mine, others = (each[list(FINGERPRINT_COLUMNS)].to_numpy() for each in (own, known))
    # Only those that are close in the first figure need a look at the rest.
    order = np.argsort(others[:, 0])
    start, stop = others[order, 0].searchsorted(mine[:, 0] + np.array([[-_CLOSE], [_CLOSE]]))
    ours = np.arange(len(own)).repeat(stop - start)
    theirs = order[np.arange(len(ours)) + (stop - (stop - start).cumsum())[ours]]

    size = own["districts"].to_numpy()[ours]
    like_sized = abs(known["districts"].to_numpy()[theirs] - size) <= _SHARE_OF_DISTRICTS * size
    ours, theirs = ours[like_sized], theirs[like_sized]
    distance = abs(mine[ours] - others[theirs]).max(axis=1)
    nearest = np.argsort(distance, kind="stable")[: np.count_nonzero(distance <= _CLOSE)]
    found, first = np.unique(ours[nearest], return_index=True)
    twins = np.full(len(own), -1)
    twins[found] = theirs[nearest[first]]
    return twins
