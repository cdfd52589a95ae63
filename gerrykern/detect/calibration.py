"""Whether a training set's predictions come true as often as they say."""

import numpy as np
import pandas as pd

from gerrykern.support.arrays import Floats

_GROUPS = {"1": 1, "2–3": 3, "4–7": 7, "8–14": 14, "15+": np.inf}
_LEAST_VOTE_SHARE = 0.1


def groups(parties: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Parties with over a tenth of the vote, by their number of districts."""
    main = parties[parties["vote_share"] > _LEAST_VOTE_SHARE]
    labels = pd.cut(main["contested"], [0, *_GROUPS.values()], labels=list(_GROUPS))
    return dict(list(main.groupby(labels, observed=True)))


def share_below(parties: pd.DataFrame, levels: Floats) -> Floats:
    """The share of parties below each quantile of their own predicted distributions.

    A party is spread evenly over the ``prob_same`` that its seats occupy, which is what drawing
    its place at random gives on average.
    """
    fewer, same = (parties[name].to_numpy()[:, None] for name in ("prob_fewer", "prob_same"))
    return np.clip((levels - fewer) / np.maximum(same, 1e-12), 0, 1).mean(axis=0)


def share_outside(parties: pd.DataFrame) -> float:
    """The share of parties outside the central 90% of their predictions. Ideally 0.1."""
    return 1 - np.ptp(share_below(parties, np.array([0.05, 0.95]))).item()


def outside_central(parties: pd.DataFrame) -> dict[str, float]:
    """`share_outside` for each of the `groups`."""
    return {name: share_outside(some) for name, some in groups(parties).items()}
