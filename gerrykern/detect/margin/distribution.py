"""The seats and the edge that parties with a given lead have, learnt from a reference's parties."""

from typing import Any

import numpy as np
import pandas as pd

from gerrykern.detect.margin.leads import Columns, baseline
from gerrykern.kernels.votes.rules import DECIMAL_PLACES, EDGE_COLUMNS, PLACE_COLUMNS
from gerrykern.smoothing.sample import Sample, Setting
from gerrykern.smoothing.smoother import Smoother, mid_p
from gerrykern.support.arrays import Floats, Ints
from gerrykern.support.former import loads_former_pickles

#: The kernel's fixed setting, which docs/method.md gives. The scales are of lead and of size.
_PARTIES_PER_NEIGHBOR = 20
_SCALE = (1.0, 2.0)
_MIN_RADIUS = 0.15
_LARGE_REFERENCE = 30_000  # parties; under that, NumPy prepares them in a few milliseconds
#: The points of a distribution that make the usual range.
LEVELS = np.array([0.05, 0.5, 0.95])


def _features(parties: Columns) -> Floats:
    return np.column_stack([parties["lead"], np.log(parties["contested"])])


def positions(parties: pd.DataFrame, known: pd.DataFrame) -> Floats:
    """Some parties in the test's own columns, in units of its scales among the `known` parties."""
    return _features(parties) / (np.maximum(_features(known).std(axis=0), 1e-9) * _SCALE)


@loads_former_pickles
class Distribution:
    """The kernel distributions of both residuals, given the lead and the districts' logarithm."""

    def __init__(self, parties: pd.DataFrame) -> None:
        self._has_edge = "edge_residual" in parties
        sample = Sample(
            _features(parties), parties["residual"].to_numpy(), "per_column", _MIN_RADIUS
        ).in_job(is_small=len(parties) <= _LARGE_REFERENCE)
        k = max(1, len(parties) // _PARTIES_PER_NEIGHBOR)
        further = [parties["edge_residual"].to_numpy()] if self._has_edge else []
        groups = parties["number"].to_numpy()
        self._smoother = Smoother(sample, Setting((k, k), _SCALE), 1, groups, further)

    @property
    def smoother(self) -> Smoother:
        """The kernel over the reference's parties, whose groups are their elections."""
        return self._smoother

    def place(self, parties: pd.DataFrame, without: Ints, threads: int) -> pd.DataFrame:
        """`place_columns` for a frame."""
        placed = self.place_columns(columns_of(parties), without, threads)
        return pd.DataFrame(placed, parties.index)

    def place_columns(self, parties: Columns, without: Ints, threads: int) -> dict[str, Any]:
        """Each party's usual seats, chances and p-value. `without` is an election's number, or -1.

        The columns of the edge are empty unless the parties and the reference both have one.
        Whole seats are compared, and not residuals, or a party with no seats could look extreme.
        """
        contested, seats = parties["contested"], parties["seats"].round(9)
        share, unit = (each[:, None] for each in baseline(parties["lead"], contested))
        most = contested[:, None]
        # The two limits are the most seats that are fewer than the party's, and the most that are
        # not more. If a tie gave it half a seat they are equal, so "same" has no chance.
        limits = np.column_stack([np.ceil(seats) - 1, np.floor(seats)])
        cuts = ((limits + 0.5) / most - share) / unit
        all_cuts = [np.where(limits < 0, -np.inf, np.where(limits >= most, np.inf, cuts))]
        with_edge = self._has_edge and "edge_residual" in parties
        if with_edge:
            # The reference's residuals are rounded, and those that round alike count as the same.
            rounded = parties["edge_residual"].round(DECIMAL_PLACES)
            all_cuts.append(rounded[:, None] + np.array([-0.5, 0.5]) * 10.0**-DECIMAL_PLACES)
        found = self._smoother.summarise(
            _features(parties), np.stack(all_cuts, axis=1), LEVELS, threads, without
        )
        usual = np.clip(np.ceil(most * (share + unit * found.quantiles[:, 0]) - 0.5), 0, most)
        fewer, same, more = np.diff(found.cdf[:, 0], prepend=0, append=1).T
        edge = np.full((len(EDGE_COLUMNS), len(seats)), np.nan)
        if with_edge:
            edge = _edge(parties, found.cdf[:, 1], found.quantiles[:, 1], found.effective_n)
        p_value = mid_p(fewer, same, more, found.effective_n)
        columns = (*usual.astype(np.int64).T, fewer, same, more, p_value, found.effective_n, *edge)
        return dict(zip(PLACE_COLUMNS, columns, strict=True))


def columns_of(frame: pd.DataFrame) -> dict[str, Any]:
    """A frame's columns of numbers, as arrays."""
    return {name: frame[name].to_numpy() for name in frame if name not in ("election", "party")}


def _edge(parties: Columns, cdf: Floats, quantiles: Floats, effective_n: Floats) -> Floats:
    """Turn each party's edge into seats and rank it. The rows are those of `EDGE_COLUMNS`."""
    low, middle, high = quantiles.T
    seats_per_unit = parties["contested"] * parties["edge_unit"]
    in_seats = seats_per_unit * (np.array([parties["edge_residual"], low, high]) - middle)
    rank = (effective_n * cdf.mean(axis=1) + 0.5) / (effective_n + 1)
    return np.vstack([in_seats, rank, np.minimum(rank, 1 - rank)])


def lesser_p(parties: Columns) -> Floats:
    """Each party's p-value in its election's score: its seats' or its edge's, whichever is less."""
    return np.fmin(np.asarray(parties["p_value"]), np.asarray(parties["edge_p_value"]))


def election_scores(number: Ints, weight: Floats, p_value: Floats, n_elections: int) -> Floats:
    """Each election's mean of -ln p over its scored parties, by their votes. NaN if it has none."""
    surprise = np.bincount(number, -weight * np.log(p_value), n_elections)
    held = np.bincount(number, weight, n_elections)
    return surprise / np.where(held > 0, held, np.nan)
