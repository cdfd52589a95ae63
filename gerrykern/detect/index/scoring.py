"""From parties' probabilities to p-values, the election index, and the doubts about it."""

from collections import defaultdict
from itertools import groupby

import numpy as np
import pandas as pd

from gerrykern.detect.index.training import SIZE_FACTOR, Parties, TrainingSet
from gerrykern.detect.ranks import rank_among
from gerrykern.smoothing.reach import FAR
from gerrykern.smoothing.smoother import Comparison, mid_p
from gerrykern.support.arrays import Floats, Ints

#: Parties with less of an election's vote barely move its index, and raise no warning.
MAIN_PARTY = 0.05
#: Fewer like parties than this could not, by themselves, give a p-value under 0.05.
_LEAST_ALIKE = 10
_MOST_NAMED = 3
_SAME_INDEX = 1 + 1e-9


def p_values(found: Comparison) -> Floats:
    """Each party's p-value."""
    return mid_p(found.below, found.same, found.above, found.effective_n)


def election_index(election: Ints, weight: Floats, p_value: Floats) -> Floats:
    """Each election's geometric mean of p-values, weighted by votes."""
    return np.minimum(np.exp(np.bincount(election, weight * np.log(p_value))), 0.5)


def rank_p_values(index: Floats, own: Ints, reference_index: Floats) -> Floats:
    """Rank each index among the training set's others. `own` is its place there, or -1."""
    return rank_among(reference_index, index * _SAME_INDEX, own).p_value


def most_favoured(election: Ints, parties: pd.DataFrame) -> Ints:
    """The row of each election's party with the most seats beyond those expected of it."""
    gain = (parties["seats"] - parties["expected_seats"]).to_numpy().round(6)
    order = np.lexsort((-gain, election))
    return order[np.flatnonzero(np.diff(election[order], prepend=-1))]


def warnings(
    reference: TrainingSet,
    parties: Parties,
    table: pd.DataFrame,
    election: Ints,
    alpha: float,
    threads: int,
) -> defaultdict[int, list[str]]:
    """For each election, any reasons why the training set cannot support a verdict."""
    doubts: defaultdict[int, list[str]] = defaultdict(list)
    main = np.flatnonzero(parties.weight >= MAIN_PARTY)
    names = table["party"].to_numpy()

    for i, rows in _by_election(main[reference.is_far(parties.take(main), threads)], election):
        doubts[i].append(
            f"no party in the training set resembles {_first_few(names[rows].tolist())} "
            f"(the nearest is over {FAR:g} bandwidths away)"
        )
    contested = parties.contested[main]
    spans = reference.band_spans(contested)
    outside = (contested * SIZE_FACTOR < spans[:, 0]) | (contested > SIZE_FACTOR * spans[:, 1])
    for i, (row, *rest) in _by_election(main[outside], election):
        fewest, most = spans[main.searchsorted(row)]
        text = (
            f"{names[row]} stood in {parties.contested[row]:,} districts, but the parties that it "
            f"is compared with stood in {fewest:,} to {most:,}"
        )
        if rest:
            text += f" (and the like holds for {_first_few(names[rest].tolist())})"
        doubts[i].append(text)
    least_p = 0.5 / (table["effective_n"].to_numpy() + 1)
    # A small party without a seat keeps its p-value: no map could have made it sweep the board.
    is_small_and_seatless = (parties.weight < MAIN_PARTY) & (parties.seat_share == 0)
    floor = election_index(
        election, parties.weight, np.where(is_small_and_seatless, table["p_value"], least_p)
    )
    for i in np.flatnonzero(floor >= alpha).tolist():
        doubts[i].append(
            "the training set has too few comparable parties, so no seats could bring the "
            f"index below {floor[i]:.2g}"
        )
    alike = reference.count_alike(parties.take(main))
    lacking = defaultdict(list)
    for row, n in zip(main[alike < _LEAST_ALIKE], alike[alike < _LEAST_ALIKE], strict=True):
        lacking[election[row]].append(f"{n or 'none'} like {names[row]}")
    for i, counts in lacking.items():
        doubts[i].append(
            "the training set has too few parties that are alike in both number of districts and "
            f"vote share ({_first_few(counts)})"
        )
    return doubts


def _by_election(rows: Ints, election: Ints) -> list[tuple[int, list[int]]]:
    """Split some parties' rows, which are in order of election, into a list for each election."""
    return [(i, list(own)) for i, own in groupby(rows.tolist(), lambda row: int(election[row]))]


def _first_few(texts: list[str]) -> str:
    more = len(texts) - _MOST_NAMED
    named = ", ".join(texts[:_MOST_NAMED])
    return f"{named} and {more:,} more" if more > 0 else named
