"""The seats that parties with a given lead win, learnt from a reference's parties."""

import numpy as np
import pandas as pd

from gerrykern.detect.margin.leads import baseline
from gerrykern.smoothing.sample import Sample, Setting
from gerrykern.smoothing.smoother import Smoother, mid_p
from gerrykern.support.arrays import Floats, Ints

_PARTIES_PER_NEIGHBOR, _SCALE, _MIN_RADIUS = 20, (1.0, 2.0), 0.15
_USUAL = {"usual_low": 0.05, "usual_seats": 0.5, "usual_high": 0.95}


def _features(parties: pd.DataFrame) -> Floats:
    return np.column_stack([parties["lead"], np.log(parties["contested"])])


def positions(parties: pd.DataFrame, known: pd.DataFrame) -> Floats:
    """Some parties in the test's own columns, in units of its scales among the `known` parties."""
    return _features(parties) / (np.maximum(_features(known).std(axis=0), 1e-9) * _SCALE)


class SeatDistribution:
    """The kernel distribution of the residual, given the lead and the districts' logarithm."""

    def __init__(self, parties: pd.DataFrame) -> None:
        residual = parties["residual"].to_numpy()
        sample = Sample(_features(parties), residual, "per_column", _MIN_RADIUS)
        k = max(1, len(parties) // _PARTIES_PER_NEIGHBOR)
        self._smoother = Smoother(sample, Setting((k, k), _SCALE), 1, parties["number"].to_numpy())

    def place(self, parties: pd.DataFrame, without: Ints, threads: int) -> pd.DataFrame:
        """Each party's usual seats, chances and p-value. `without` is an election's number, or -1.

        Whole seats are compared, and not residuals, or a party with no seats could look extreme.
        """
        contested, seats = parties["contested"].to_numpy(), parties["seats"].to_numpy().round(9)
        share, unit = (each[:, None] for each in baseline(parties["lead"].to_numpy(), contested))
        most = contested[:, None]
        # At most so many seats is fewer than the party's, and not more. A tie leaves no "same".
        limits = np.column_stack([np.ceil(seats) - 1, np.floor(seats)])
        cuts = ((limits + 0.5) / most - share) / unit
        cuts = np.where(limits < 0, -np.inf, np.where(limits >= most, np.inf, cuts))
        levels = np.array(list(_USUAL.values()))
        found = self._smoother.summarise(_features(parties), cuts, levels, threads, without)
        usual = np.clip(np.ceil(most * (share + unit * found.quantiles) - 0.5), 0, most)
        fewer, same, more = np.diff(found.cdf, prepend=0, append=1).T
        return pd.DataFrame(
            {
                **dict(zip(_USUAL, usual.astype(np.int64).T, strict=True)),
                "prob_fewer": fewer,
                "prob_same": same,
                "prob_more": more,
                "p_value": mid_p(fewer, same, more, found.effective_n),
                "effective_n": found.effective_n,
            },
            parties.index,
        )


def election_scores(parties: pd.DataFrame, n_elections: int) -> Floats:
    """Each election's mean of -ln p over its scored parties, by their votes. NaN if it has none."""
    number, weight = parties["number"].to_numpy(), parties["weight"].to_numpy()
    surprise = np.bincount(number, -weight * np.log(parties["p_value"].to_numpy()), n_elections)
    held = np.bincount(number, weight, n_elections)
    return surprise / np.where(held > 0, held, np.nan)
