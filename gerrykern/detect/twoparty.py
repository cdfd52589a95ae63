"""The classical measures of bias, which need two parties."""

from __future__ import annotations

import numpy as np
import pandas as pd

from gerrykern.results.read import Readable, read_results
from gerrykern.results.table import coded
from gerrykern.support.arrays import Floats, Ints
from gerrykern.support.errors import InputError, check_number

MEASURES = ["efficiency_gap", "mean_median", "partisan_bias", "declination"]
#: Two parties dominate where they have this share of the votes between them.
TWO_PARTY_SHARE = 0.9
_TIE = 1e-12  # shares so close differ only by rounding


def two_party_measures(
    results: Readable, party: str | None = None, *, min_share: float = TWO_PARTY_SHARE
) -> pd.DataFrame:
    """Efficiency gap, mean-median, partisan bias and declination between the two largest parties.

    They come from two-party shares in the districts where both stood, and are positive where
    ``party`` gains. A tied district counts half for each. Declination is NaN for a sweep.

    Parameters
    ----------
    results : Results, path or DataFrame
        One election or many, in any form that :func:`read_results` takes.
    party : str, optional
        Whose side to take, in the elections where it is one of the two. By default the largest's.
    min_share : float
        Leave out elections where the two hold less of the vote than this.

    Returns
    -------
    DataFrame
        ``election``, ``party``, ``rival``, the ``districts`` where both stood, and the measures
        ``efficiency_gap``, ``mean_median``, ``partisan_bias`` and ``declination``.

    Examples
    --------
    >>> table = pd.DataFrame({"district": [1, 1, 2, 2, 3, 3], "party": ["A", "B"] * 3,
    ...                       "votes": [600, 400, 600, 400, 300, 700]})
    >>> two_party_measures(table, "A")[MEASURES].round(3)
       efficiency_gap  mean_median  partisan_bias  declination
    0           0.167          0.1          0.167        0.372
    """
    check_number("min_share", min_share, 0, 1)
    results = read_results(results)
    arrays, parties = coded(results), results.parties()
    names, weight = parties["party"].to_numpy(), parties["weight"].to_numpy()
    first = np.flatnonzero(np.diff(arrays.party_election, prepend=-1))  # the largest comes first
    swap = names[first + 1] == party
    own, rival = np.where(swap, first + 1, first), np.where(swap, first, first + 1)
    named = np.full(len(first), True) if party is None else names[own] == party
    if not named.any():
        raise InputError(
            f"{party!r} is not one of the two largest parties in any election. "
            f"Name one that is, such as {names[first[0]]!r}."
        )

    def votes_of(rows: Ints) -> Floats:
        chosen = np.isin(arrays.party, rows)
        return np.bincount(arrays.district, arrays.votes * chosen).astype(np.float64)

    a, b = votes_of(own), votes_of(rival)
    both = (a > 0) & (b > 0)
    table = _measures(arrays.district_election[both], a[both], b[both])
    rows = table.index.to_numpy()
    table.insert(0, "election", arrays.election_names[rows].tolist())
    table.insert(1, "party", names[own[rows]].tolist())
    table.insert(2, "rival", names[rival[rows]].tolist())
    wanted = named & (weight[own] + weight[rival] >= min_share - _TIE)
    return table[wanted[rows]].reset_index(drop=True)


def efficiency_gap(seat_share: Floats, vote_share: Floats) -> Floats:
    """A party's seats above a half, less twice its two-party vote above a half."""
    return (seat_share - 0.5) - 2 * (vote_share - 0.5)


def _wins(share: Floats) -> Floats:
    return np.where(abs(share - 0.5) < _TIE, 0.5, share > 0.5)


def _measures(election: Ints, a: Floats, b: Floats) -> pd.DataFrame:
    numbers, ids = np.unique(election, return_inverse=True)
    n, share = np.bincount(ids), a / (a + b)

    def mean(values: Floats) -> Floats:
        return np.bincount(ids, values) / n

    won = _wins(share)
    votes, seats = mean(a) / mean(a + b), mean(won)

    def angle(part: Floats) -> Floats:
        """The slope from the middle of the sorted districts to the centre of the won or lost."""
        size = mean(part)
        return np.arctan2(2 * mean(part * abs(share - 0.5)), size**2)

    declination = 2 * (angle(1 - won) - angle(won)) / np.pi
    return pd.DataFrame(
        {
            "districts": n,
            "efficiency_gap": efficiency_gap(seats, votes),
            "mean_median": pd.Series(share).groupby(ids).median().to_numpy() - mean(share),
            "partisan_bias": mean(_wins(share + (0.5 - votes)[ids])) - 0.5,
            "declination": np.where((seats > 0) & (seats < 1), declination, np.nan),
        },
        index=numbers,
    )


def with_two_party_measures(elections: pd.DataFrame, measures: pd.DataFrame) -> pd.DataFrame:
    """Add the measures to an audit's elections, from the favoured party's side if it has one."""
    found = elections[["election"]].merge(measures, how="left")
    turned = (found["rival"] == elections["favoured"]).to_numpy()
    party = found["party"].mask(turned, found["rival"]).astype(object)
    return elections.assign(
        measured_for=party.fillna("").astype(str),
        **{name: found[name] * np.where(turned, -1, 1) + 0.0 for name in MEASURES},
    )
