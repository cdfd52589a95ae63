"""The margin test by its kernels, for large audits and for arrays of votes."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from gerrykern.detect.margin.distribution import LEVELS
from gerrykern.detect.margin.normal import taylor_series
from gerrykern.detect.margin.table import ReferenceTable
from gerrykern.kernels.votes import rules
from gerrykern.kernels.votes.elections import measure_elections
from gerrykern.kernels.votes.standing import answer, ask
from gerrykern.smoothing.tabled import Tabled
from gerrykern.support.arrays import Floats, Ints


class Comparison(NamedTuple):
    """Each election's twin, and a row for each of `STANDING_COLUMNS` and of `PLACE_COLUMNS`."""

    twins: Ints
    standing: Floats
    placed: Floats


class CompiledReference:
    """A reference as the kernels take it. `compiled_reference` keeps one for later calls."""

    def __init__(self, table: ReferenceTable) -> None:
        self._has_edge, self._known = table.has_edge, table.known.figures
        scores = table.elections["score"].to_numpy()
        self._scores = np.array([scores, np.sort(scores)])
        self._tabled = Tabled(table.distribution.smoother, LEVELS)

    def measure(self, votes: Floats) -> tuple[Floats, Floats]:
        """The `ELECTION_FIGURES` and `PARTY_FIGURES` of an array of votes, one in each row."""
        elections = np.empty((len(rules.ELECTION_FIGURES), len(votes)))
        parties = np.empty((len(rules.PARTY_FIGURES), len(votes) * votes.shape[2]))
        measure_elections(votes, self._has_edge, taylor_series(), elections, parties)
        return elections, parties

    def compare(self, elections: Floats, parties: Floats, number: Ints, threads: int) -> Comparison:
        """Set measured elections and their parties against the reference.

        `number` has each party's election. The columns of a party that is not scored are NaN.
        """
        n, m = elections.shape[1], len(number)
        twins, rows, without = np.empty(n, np.int64), np.empty(m, np.int64), np.empty(m, np.int64)
        points, usual = np.empty((m, 2)), np.empty((m, 2))
        cuts = np.empty((m, 1 + self._has_edge, 2))
        k = ask(
            elections, parties, number, self._known, twins, (rows, points, cuts, without, usual)
        )
        found: Any = tuple(self._tabled.summarise(points[:k], cuts[:k], threads, without[:k]))
        standing = np.zeros((len(rules.STANDING_COLUMNS), n))
        placed = np.full((len(rules.PLACE_COLUMNS), m), np.nan)
        answer(parties, number, twins, rows[:k], usual, found, self._scores, placed, standing)
        return Comparison(twins, standing, placed)


#: These are kept apart from their references, whose pickles and hashes they must not change.
compiled_reference = lru_cache(2)(CompiledReference)
