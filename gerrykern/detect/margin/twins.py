"""Recognise an audited election in the reference, by its figures and never by its name.

An election's twin is the same election in the reference. It is left out of every comparison.
"""

from typing import Any

import numpy as np
import pandas as pd

from gerrykern.detect.margin.leads import Columns
from gerrykern.kernels.votes.rules import CLOSE, CLOSE_DISTRICTS, FINGERPRINT_COLUMNS
from gerrykern.support.arrays import Floats, Ints


def fingerprint(election: Ints, first: Floats, second: Floats) -> dict[str, Any]:
    """Each election's ``districts`` and `FINGERPRINT_COLUMNS`, from its districts' `top_two`.

    These figures owe nothing to names, order or the unit of votes. A race's gap is the winner's
    lead as a share of the first two candidates' votes, and its size is the logarithm of those.
    """
    districts = np.bincount(election)

    def mean(values: Floats) -> Floats:
        return np.bincount(election, values) / districts

    gap, size = (first - second) / (first + second), np.log(first + second)
    usual_gap = mean(gap)
    gap, size = gap - usual_gap[election], size - mean(size)[election]
    size_sd = np.sqrt(mean(size**2))
    unit = np.maximum(size_sd, CLOSE)
    return {
        "districts": districts,
        "gap_mean": usual_gap,
        "gap_sd": np.sqrt(mean(gap**2)),
        "gap_by_size": mean(gap * size) / unit,
        "size_sd": size_sd,
        "size_skew": mean(size * abs(size)) / unit,
    }


class KnownElections:
    """A reference's `elections` as `figures`, in order of the first.

    Those have a row for each of the `FINGERPRINT_COLUMNS`, one of districts, and one of the
    elections' rows in the reference.
    """

    def __init__(self, elections: pd.DataFrame) -> None:
        figures = elections[[*FINGERPRINT_COLUMNS, "districts"]].to_numpy(np.float64).T
        order = np.argsort(figures[0])
        self.figures = np.ascontiguousarray(np.vstack([figures[:, order], order]))

    def twins(self, own: Columns) -> Ints:
        """For each election's `fingerprint`, the row of the closest match, or -1."""
        mine, size = np.array([own[name] for name in FINGERPRINT_COLUMNS]), own["districts"]
        others, districts, rows = self.figures[:-2], self.figures[-2], self.figures[-1]
        # Only those that are close in the first figure need a look at the rest.
        start, stop = others[0].searchsorted(mine[0] + np.array([[-CLOSE], [CLOSE]]))
        ours = np.arange(len(size)).repeat(stop - start)
        theirs = np.arange(len(ours)) + (stop - (stop - start).cumsum())[ours]

        like_sized = abs(districts[theirs] - size[ours]) <= CLOSE_DISTRICTS * size[ours]
        ours, theirs = ours[like_sized], theirs[like_sized]
        distance = abs(mine[:, ours] - others[:, theirs]).max(axis=0)
        nearest = np.argsort(distance, kind="stable")[: np.count_nonzero(distance <= CLOSE)]
        found, first = np.unique(ours[nearest], return_index=True)
        twins = np.full(len(size), -1)
        twins[found] = rows[theirs[nearest[first]]]
        return twins
