"""The reasons for which the margin test may be unable to tell."""

from collections import defaultdict

import numpy as np
import pandas as pd

from gerrykern.detect.margin.leads import LEAST_DISTRICTS
from gerrykern.detect.margin.table import ReferenceTable
from gerrykern.detect.margin.walkovers import ESTIMATE_ERROR
from gerrykern.kernels.votes.rules import LEAST_CONTESTED, LEAST_WEIGHT, MAIN_WEIGHT, ROUNDING_ERROR
from gerrykern.support.arrays import Bools, Floats, Ints
from gerrykern.support.text import count, p_text, party_name, percent

#: An election gets a caveat if its scored parties have less than this share of the vote.
_LEAST_SCORED_VOTE = 0.5
#: It also gets one if more than these shares of its seats could not be used, or are estimated.
_MOST_UNUSED, _MOST_ESTIMATED = 0.2, 2 / 3
#: A party that wins this share of its districts may have had its majority spread evenly.
_SWEEP = 0.75
#: Its support is too even if under this share of similar parties have as small a spread.
_RAREST_SPREAD = 0.01
#: The fewest parties with which that spread is compared.
_LEAST_LIKE_SIZED = 100
#: A main party has a tenth of the vote, so an election has no more than this many.
_MOST_MAIN_PARTIES = 10


def caveats(
    elections: pd.DataFrame, parties: pd.DataFrame, table: ReferenceTable, alpha: float
) -> list[str]:
    """For each election, its caveats as one text, which is empty if it has none."""
    found: defaultdict[int, list[str]] = defaultdict(list)
    districts, unused, estimated = (
        elections[name].to_numpy() for name in ("judged", "unused", "estimated")
    )
    for i in np.flatnonzero(districts < LEAST_DISTRICTS).tolist():
        size = count(districts[i], "district" if estimated[i] else "contested district")
        found[i].append(f"it has only {size}, and the test needs {LEAST_DISTRICTS}")

    held = np.bincount(parties["number"], parties["weight"], len(elections))
    is_mostly_unscored = held < _LEAST_SCORED_VOTE - ROUNDING_ERROR
    for i in np.flatnonzero(is_mostly_unscored & (districts >= LEAST_CONTESTED)).tolist():
        found[i].append(
            f"only {percent(held[i])} of the vote went to parties that can be scored (those with "
            f"{LEAST_CONTESTED} candidates and {LEAST_WEIGHT:.0%} of the vote)"
        )

    seats, why = districts + unused, elections["unused_why"].tolist()
    for i in np.flatnonzero(unused / seats > _MOST_UNUSED + ROUNDING_ERROR).tolist():
        found[i].append(
            f"{unused[i]:,} of its {seats[i]:,} seats could not be used "
            f"({why[i].replace(';', ',')}), and a bias may lie in those"
        )

    for i in np.flatnonzero(estimated / districts > _MOST_ESTIMATED + ROUNDING_ERROR).tolist():
        found[i].append("the verdict hangs on estimates, which fill over two thirds of the seats")
    p_values = [elections[name].to_numpy() for name in ("p_value", "p_narrower", "p_wider")]
    least, most = np.min(p_values, axis=0), np.max(p_values, axis=0)
    for i in np.flatnonzero((least <= alpha) & (most > alpha)).tolist():
        found[i].append(
            f"the verdict hangs on estimates, and {100 * ESTIMATE_ERROR:g} points more or less for "
            f"the estimated winners would move p from {p_text(least[i])} to {p_text(most[i])}"
        )

    number, won, contested = (parties[name].to_numpy() for name in ("number", "seats", "contested"))
    is_main = parties["weight"].to_numpy() >= MAIN_WEIGHT - ROUNDING_ERROR
    rows = np.flatnonzero(is_main & (won >= _SWEEP * contested - ROUNDING_ERROR))
    twin, spread = elections["twin"].to_numpy()[number[rows]], parties["spread"].to_numpy()[rows]
    for row in rows[_is_too_even(spread, contested[rows], twin, table)].tolist():
        found[number[row]].append(
            f"{party_name(parties['party'].iloc[row])} won {count(round(won[row], 2), 'seat')} of "
            f"{contested[row]:,} with support more even across districts than almost any like "
            "party's, and this test cannot see a map that spreads a majority evenly"
        )

    # Otherwise a reference that is small, or unlike the election, would call anything ordinary.
    for i in np.flatnonzero(elections["least_p"] > alpha).tolist():
        found[i].append(
            "the reference has too little that is comparable with it for any seats to give a "
            f"p-value of {alpha:g}"
        )
    return ["; ".join(found.get(i, ())) for i in range(len(elections))]


def _is_too_even(spread: Floats, contested: Ints, twin: Ints, table: ReferenceTable) -> Bools:
    """Mark the parties whose spread is under the 1% point of main parties of about their size.

    Size is the districts contested. "About" is within a factor of two, or as much more as takes in
    a hundred parties.
    """
    found = np.zeros(len(spread), bool)
    main = np.flatnonzero(table.parties["weight"].to_numpy() >= MAIN_WEIGHT)
    if not len(spread) or not len(main):
        return found
    main = main[np.argsort(table.parties["contested"].to_numpy()[main], kind="stable")]
    elections, sizes, spreads = (
        table.parties[name].to_numpy()[main] for name in ("number", "contested", "spread")
    )
    n, logs = min(_LEAST_LIKE_SIZED, len(main)), np.log(sizes)
    for size in np.unique(contested).tolist():
        middle, rows = sizes.searchsorted(size), np.flatnonzero(contested == size)
        nearest = np.sort(abs(logs[max(middle - n, 0) : middle + n] - np.log(size)))
        factor = max(np.exp(nearest[n - 1]), 2) * (1 + ROUNDING_ERROR)
        like = slice(sizes.searchsorted(size / factor), sizes.searchsorted(size * factor, "right"))
        # Most are cleared at once: leaving out a twin removes only a few main parties.
        n_like = len(sizes[like])
        enough = min(int(_RAREST_SPREAD * n_like) + _MOST_MAIN_PARTIES, n_like - 1)
        rows = rows[spread[rows] <= np.partition(spreads[like], enough)[enough]]
        if len(rows):
            counts = elections[like] != twin[rows, None]
            as_even = (counts & (spreads[like] <= spread[rows, None])).sum(axis=1)
            found[rows] = as_even < _RAREST_SPREAD * counts.sum(axis=1)
    return found
