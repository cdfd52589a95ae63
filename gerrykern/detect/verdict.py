"""From parties' probabilities to p-values, the election index, and the doubts about it."""

from collections import defaultdict

import numpy as np
import pandas as pd

from gerrykern.detect.reference import FAR, OUTSIDE, Parties, Reference
from gerrykern.smoothing.smoother import Comparison
from gerrykern.support.arrays import Floats, Ints

#: Parties with less of an election's vote barely move its index, and raise no warning.
MAIN_PARTY = 0.05
_SAME_INDEX = 1 + 1e-9


def p_values(found: Comparison) -> Floats:
    """The smaller tail of the mid-p, shrunk towards 1/2 by one imaginary party."""
    tail = np.minimum(found.below, found.above) + found.same / 2
    return np.minimum((found.effective_n * tail + 0.5) / (found.effective_n + 1), 0.5)


def election_index(election: Ints, weight: Floats, p_value: Floats) -> Floats:
    """Each election's geometric mean of p-values, weighted by votes."""
    return np.minimum(np.exp(np.bincount(election, weight * np.log(p_value))), 0.5)


def rank_p_values(index: Floats, own: Ints, reference_index: Floats) -> Floats:
    """Rank each index among the reference's others. `own` is its place there, or -1."""
    limit = index * _SAME_INDEX
    as_low = np.searchsorted(np.sort(reference_index), limit, side="right")
    as_low -= (own >= 0) & (reference_index[own] <= limit)
    return (1 + as_low) / (1 + len(reference_index) - (own >= 0))


def most_favoured(election: Ints, parties: pd.DataFrame) -> Ints:
    """The row of each election's party with the most seats beyond those expected of it."""
    gain = (parties["seats"] - parties["expected_seats"]).to_numpy().round(6)
    order = np.lexsort((-gain, election))
    return order[np.flatnonzero(np.diff(election[order], prepend=-1))]


def warnings(
    reference: Reference,
    parties: Parties,
    table: pd.DataFrame,
    election: Ints,
    alpha: float,
    threads: int,
) -> defaultdict[int, list[str]]:
    """For each election, any reasons why the reference cannot support a verdict."""
    doubts: defaultdict[int, list[str]] = defaultdict(list)
    main = np.flatnonzero(parties.weight >= MAIN_PARTY)
    names = table["party"].to_numpy()

    for row in main[reference.is_far(parties.take(main), threads)]:
        doubts[election[row]].append(
            f"{names[row]} is over {FAR:g} bandwidths from every reference party"
        )
    contested = parties.contested[main]
    spans = reference.band_spans(contested)
    outside = (contested * OUTSIDE < spans[:, 0]) | (contested > OUTSIDE * spans[:, 1])
    for row, (fewest, most) in zip(main[outside], spans[outside], strict=True):
        doubts[election[row]].append(
            f"{names[row]} stood in {parties.contested[row]:,} districts, "
            f"the parties it is compared with in {fewest:,} to {most:,}"
        )
    least_p = 0.5 / (table["effective_n"].to_numpy() + 1)
    # A small party without a seat keeps its p-value: no map could have made it sweep the board.
    bystander = (parties.weight < MAIN_PARTY) & (parties.seat_share == 0)
    floor = election_index(election, parties.weight, np.where(bystander, table["p_value"], least_p))
    for i in np.flatnonzero(floor >= alpha).tolist():
        doubts[i].append(
            f"too few comparable parties: the index cannot fall below {floor[i]:.2g}, "
            "whatever the seats"
        )
    return doubts
