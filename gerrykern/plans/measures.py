"""Measures of plans, from their districts' votes: `totals` is (plans, districts, parties)."""

import numpy as np
from scipy.special import ndtr

from gerrykern.plans.outcomes import seats_won
from gerrykern.support.arrays import Floats

#: The standard deviation of the shift in a margin that is allowed for. It sets what is close.
SWING = 0.1
#: Two parties dominate where they have this share of the votes, as in `two_party_measures`.
TWO_PARTY_SHARE = 0.9


def margins(totals: Floats) -> Floats:
    """Each party's lead over its strongest rival, as a share of the district's votes."""
    top = np.sort(totals, axis=2)[..., -2:]
    rival = np.where(totals == top[..., 1:], top[..., :1], top[..., 1:])
    cast = totals.sum(axis=2, keepdims=True)
    return (totals - rival) / np.where(cast > 0, cast, 1)


def ranked_margins(totals: Floats) -> Floats:
    """Each party's margins, from its worst district to its best."""
    return np.sort(margins(totals), axis=1)


def smoothed_seats(totals: Floats, swing: float = SWING) -> Floats:
    """Each party's mean seats if its margins shifted at random: a close seat counts about half."""
    return (ndtr(margins(totals) / swing) * totals.any(axis=2, keepdims=True)).sum(axis=1)


def main_parties(weight: Floats) -> list[int]:
    """The two largest parties, and any other with a tenth of the votes, in their columns' order."""
    return np.flatnonzero(weight >= min(np.sort(weight)[-2], 0.1)).tolist()


def two_parties(weight: Floats) -> tuple[int, int] | None:
    """The two largest parties, in the order of their columns, if they dominate."""
    first, second = sorted(np.argsort(-weight, kind="stable")[:2].tolist())
    return (first, second) if weight[first] + weight[second] >= TWO_PARTY_SHARE - 1e-12 else None


def classical(totals: Floats, party: int, rival: int) -> dict[str, Floats]:
    """Mean-median and efficiency gap, defined as in `two_party_measures`: positive helps `party`.

    Districts where neither has votes are left out.
    """
    pair = totals[..., [party, rival]]
    cast = pair.sum(axis=2)
    share = pair[..., 0] / np.where(cast > 0, cast, np.nan)
    seats = seats_won(pair)[:, 0] / (cast > 0).sum(axis=1)
    votes = pair[..., 0].sum(axis=1) / cast.sum(axis=1)
    return {
        "mean_median": np.nanmedian(share, axis=1) - np.nanmean(share, axis=1),
        "efficiency_gap": (seats - 0.5) - 2 * (votes - 0.5),
    }
