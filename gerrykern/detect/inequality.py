"""How unequal an election's districts are in size."""

from typing import NamedTuple

import numpy as np

from gerrykern.results.table import Results, coded
from gerrykern.support.arrays import Bools, Floats
from gerrykern.support.groups import group_max, group_min


class Inequality(NamedTuple):
    """An entry for each election, in order of name."""

    #: The largest district's size over the smallest's.
    size_ratio: Floats
    #: Samuels and Snyder's index: the share of the seats that would have to move to make it even.
    malapportionment: Floats
    #: Whether a size is an electorate, which it is if every district has one, or the votes cast.
    by_electorates: Bools


def inequality(results: Results) -> Inequality:
    """Measure the contested districts of each election."""
    arrays = coded(results)
    election = arrays.district_election
    size = np.bincount(arrays.district, arrays.votes).astype(np.float64, copy=False)
    n_districts = np.bincount(election)
    by_electorates = np.zeros(len(n_districts), bool)
    if arrays.electorate is not None:
        electorate = np.empty(len(election))
        electorate[arrays.district] = arrays.electorate
        by_electorates = np.bincount(election, np.isnan(electorate)) == 0
        size = np.where(by_electorates[election], electorate, size)
    gaps = abs(size / np.bincount(election, size)[election] - 1 / n_districts[election])
    return Inequality(
        size_ratio=group_max(election, size) / group_min(election, size),
        malapportionment=np.bincount(election, gaps) / 2,
        by_electorates=by_electorates,
    )
