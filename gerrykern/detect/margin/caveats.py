"""The reasons for which the margin test may be unable to tell."""

from collections import defaultdict

import numpy as np
import pandas as pd

from gerrykern.detect.margin.leads import LEAST_CONTESTED, LEAST_DISTRICTS, LEAST_WEIGHT
from gerrykern.detect.margin.table import Table
from gerrykern.detect.peers import Peers
from gerrykern.support.arrays import Bools, Ints
from gerrykern.support.text import count, percent

#: A party with this share of an election's votes is a main party.
MAIN_WEIGHT = 0.1
_LEAST_HELD, _MOST_DROPPED = 0.5, 0.2
_SWEEP, _RAREST_SPREAD = 0.75, 0.01
_LEAST_LIKE_SIZED = 100
_SLACK = 1e-12


def caveats(
    elections: pd.DataFrame, parties: pd.DataFrame, table: Table, alpha: float
) -> list[str]:
    """For each election, its caveats as one text, which is empty if it has none."""
    found: defaultdict[int, list[str]] = defaultdict(list)
    districts, dropped = elections["districts"].to_numpy(), elections["dropped"].to_numpy()
    for i in np.flatnonzero(districts < LEAST_DISTRICTS).tolist():
        found[i].append(
            f"it has only {count(districts[i], 'contested district')}, "
            f"and the test needs {LEAST_DISTRICTS}"
        )

    held = np.bincount(parties["number"], parties["weight"], len(elections))
    for i in np.flatnonzero(
        (held < _LEAST_HELD - _SLACK) & (districts >= LEAST_CONTESTED)
    ).tolist():
        found[i].append(
            f"only {percent(held[i])} of the vote went to parties that can be scored (those with "
            f"{LEAST_CONTESTED} candidates and {LEAST_WEIGHT:.0%} of the vote)"
        )

    seats, why = districts + dropped, elections["dropped_why"].tolist()
    for i in np.flatnonzero(dropped / seats > _MOST_DROPPED + _SLACK).tolist():
        found[i].append(
            f"{dropped[i]:,} of its {seats[i]:,} seats could not be used "
            f"({why[i].replace(';', ',')}), and a bias may lie in those"
        )

    main = parties[parties["weight"] >= MAIN_WEIGHT - _SLACK]
    sweeping = main[main["seats"] >= _SWEEP * main["contested"] - _SLACK]
    twin = elections["twin"].to_numpy()[sweeping["number"]]
    for row in sweeping[_is_too_even(sweeping, twin, table)].itertuples():
        found[row.number].append(
            f"{row.party} won {count(round(row.seats, 2), 'seat')} of {row.contested:,} with "
            "support more even across districts than almost any like party's, and this test cannot "
            "see a map that spreads a majority evenly"
        )

    # Otherwise a reference that is small, or unlike the election, would acquit whatever it saw.
    for i in np.flatnonzero(elections["least_p"] > alpha).tolist():
        found[i].append(
            "the reference has too little that is comparable with it for any seats to give a "
            f"p-value of {alpha:g}"
        )
    return ["; ".join(found.get(i, ())) for i in range(len(elections))]


def _is_too_even(parties: pd.DataFrame, twin: Ints, table: Table) -> Bools:
    """Whose spread is under the 1% point of main parties that stood in about as many districts.

    "About" is within a factor of two, or as much more as takes in a hundred parties.
    """
    known = table.parties[table.parties["weight"] >= MAIN_WEIGHT]
    if not len(parties) or not len(known):
        return np.zeros(len(parties), bool)
    peers = Peers(*(known[name].to_numpy() for name in ("number", "contested", "spread")))
    sizes, which = np.unique(parties["contested"], return_inverse=True)
    kth, logs = min(_LEAST_LIKE_SIZED, len(known)) - 1, np.log(peers.contested)
    reach = [np.partition(abs(logs - size), kth)[kth] for size in np.log(sizes)]
    factor = np.maximum(np.exp(reach), 2) * (1 + _SLACK)
    like = np.column_stack([np.ceil(sizes / factor), sizes * factor]).astype(np.int64)[which]
    zero, spread = np.zeros(len(parties)), parties["spread"].to_numpy()
    as_even, of_all = (peers.alike(twin, like, zero, most) for most in (spread, zero + 1))
    return as_even < _RAREST_SPREAD * of_all
