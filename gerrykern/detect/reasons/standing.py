"""Where an election and its parties stand among those of the margin test's reference."""

from typing import NamedTuple

import numpy as np

from gerrykern.detect.margin.distribution import positions
from gerrykern.detect.outcome import Workings
from gerrykern.detect.reasons.parties import ShownParties
from gerrykern.kernels.votes.rules import DECIMAL_PLACES
from gerrykern.support.arrays import Floats, Ints

#: How many similar parties a page lists, and how many elections that are just more unusual.
SIMILAR, NEIGHBOURS = 5, 3
_BINS = 40
_TIE_BREAK = 1e-3  # the weight of the vote share in the distance between two parties
_PAIRS_AT_ONCE = 2**17  # which limits the memory that the distances take


class Scores(NamedTuple):
    """The reference's elections, counted by their scores."""

    edges: Floats
    #: The bin of each of the reference's elections.
    bins: Ints
    #: A score above this is unusual. NaN if the reference is too small for any to be.
    limit: float

    def counts(self, twin: int = -1) -> Ints:
        """The elections in each bin, without the one in the row `twin`."""
        bins = np.delete(self.bins, twin) if twin >= 0 else self.bins
        return np.bincount(bins, minlength=_BINS)


def scores(workings: Workings) -> Scores:
    """The histogram against which every audited election is drawn."""
    known = workings.reference.elections["score"].to_numpy()
    edges = np.histogram_bin_edges(known, _BINS)
    allowed = int(workings.alpha * (len(known) + 1) + 1e-9) - 1  # elections that may be as unusual
    limit = float(np.sort(known)[::-1][min(allowed, len(known) - 1)]) if allowed >= 0 else np.nan
    return Scores(edges, np.minimum(edges.searchsorted(known, "right"), _BINS) - 1, limit)


def next_above(workings: Workings) -> list[list[str]]:
    """For each election, the reference's that are just more unusual, the nearest first."""
    known, elections = (
        workings.reference.elections.sort_values("score"),
        workings.verdicts.elections,
    )
    rows, names = known.index.tolist(), known["election"].tolist()
    starts = known["score"].searchsorted(elections["score"] - 10.0**-DECIMAL_PLACES)
    found = []
    for start, twin in zip(starts.tolist(), elections["twin"], strict=True):
        near = range(start, min(start + NEIGHBOURS + 1, len(rows)))
        found.append([names[i] for i in near if rows[i] != twin][:NEIGHBOURS])
    return found


def similar_parties(shown: ShownParties) -> Ints:
    """For each party, the rows of the reference's most like it, the nearest first.

    The share of the vote only breaks ties, which arise where leads are clipped. The parties of an
    election's own twin are left out.
    """
    known, parties = shown.audit.workings.reference.parties, shown.parties
    points, queries = (
        np.column_stack([positions(each, known), _TIE_BREAK * each["weight"]]).T
        for each in (known, parties)
    )
    number, twin = known["number"].to_numpy(), parties["twin"].to_numpy()
    found = np.empty((len(parties), SIMILAR), np.int64)
    step = max(1, _PAIRS_AT_ONCE // len(known))
    for start in range(0, len(parties), step):
        some = slice(start, start + step)
        squares = sum((q[some, None] - p) ** 2 for q, p in zip(queries, points, strict=True))
        distance = np.where(number == twin[some, None], np.inf, squares)
        near = np.sort(np.argpartition(distance, SIMILAR - 1, axis=1)[:, :SIMILAR], axis=1)
        order = np.argsort(np.take_along_axis(distance, near, 1), axis=1, kind="stable")
        found[some] = np.take_along_axis(near, order, 1)
    return found
