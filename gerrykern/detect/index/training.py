"""A training set's parties in strata, each with a kernel model of the seat share."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gerrykern.detect.candidates import MANY_CANDIDATES, Candidates, of_results
from gerrykern.detect.index.strata import Band, judging_band
from gerrykern.detect.index.threshold import SeatThreshold, thresholds_of
from gerrykern.detect.peers import Peers
from gerrykern.kernels import can_compile
from gerrykern.results.table import Results
from gerrykern.smoothing.reach import FAR
from gerrykern.smoothing.sample import Sample, Setting
from gerrykern.smoothing.smoother import Comparison, Smoother
from gerrykern.support import progress
from gerrykern.support.arrays import Bools, Floats, Ints
from gerrykern.support.former import loads_former_pickles

SIZE_FACTOR = 2.0  # numbers of districts that differ by more than this factor are unlike
LIKE_VOTE = 0.05  # the most that a like party's vote share may differ by
_FEW_PARTIES = 2000  # whose strata NumPy fits in about a second


class Parties(NamedTuple):
    """Parties as the models see them. `election` numbers the training set's; -1 is none of them."""

    election: Ints
    contested: Ints
    features: Floats  # (n, 2): vote share and threshold
    seat_share: Floats
    weight: Floats

    def take(self, rows: Ints | Bools) -> "Parties":
        """Some of the parties."""
        columns: list[Any] = [values[rows] for values in self]
        return Parties(*columns)

    def ordered(self) -> "Parties":
        """The parties in an order that owes nothing to a file's order or to names."""
        keys = (self.weight, self.seat_share, *self.features.T[::-1])
        return self.take(np.lexsort(np.round(keys, 12)))

    def fingerprints(self, election: Ints) -> list[tuple[float, ...]]:
        """For each `election`, some sums that are the same under any names and in any order."""
        vote_share, threshold = self.features.T
        terms = (self.contested, self.weight * vote_share, self.weight * threshold)
        # Plans of one map differ only in who wins the seats.
        of_seats = (self.seat_share, self.weight * self.seat_share, self.seat_share**2)
        sums = (np.bincount(election, term).round(10).tolist() for term in terms + of_seats)
        return list(zip(*sums, strict=True))

    def originals(self) -> Ints:
        """For each election, the first that has the very same parties. Mostly that is itself."""
        first: dict[object, int] = {}
        keys = self.fingerprints(self.election)
        return np.array([first.setdefault(key, i) for i, key in enumerate(keys)])

    def sample(self, min_radius: float, among: int) -> Sample:
        """The parties as training rows. `among` is the number of parties in all strata."""
        sample = Sample(self.features, self.seat_share, "per_column", min_radius)
        return sample.in_job(is_small=sample.is_small and among <= _FEW_PARTIES)


def party_features(results: Results, model: SeatThreshold) -> Parties:
    """The rows of ``results.parties()``, with the elections numbered in order of name."""
    candidates = of_results(results)
    is_large = len(candidates.votes) >= MANY_CANDIDATES and can_compile()
    return parties_of(candidates, model, compiled=is_large)


def parties_of(candidates: Candidates, model: SeatThreshold, *, compiled: bool) -> Parties:
    """The parties of some candidates, whose thresholds a kernel finds if asked."""
    party, district, election = candidates.party, candidates.district, candidates.party_election
    contested, votes = np.bincount(party), np.bincount(party, candidates.votes)
    vote_share = votes / np.bincount(party, np.bincount(district, candidates.votes)[district])
    threshold = np.bincount(party, thresholds_of(model, candidates, compiled=compiled)) / contested
    # Rounding makes equal values equal, whatever the order in which they were summed.
    return Parties(
        election=election,
        contested=contested,
        features=np.column_stack([vote_share, threshold]).round(12),
        seat_share=(np.bincount(party, candidates.won) / contested).round(12),
        weight=votes / np.bincount(election, votes)[election],
    )


@loads_former_pickles
class TrainingSet:
    """The `parties` of a training set, under one setting for each of its `bands`.

    If it was given some elections twice, `originals` has the number of each one's first copy, and
    the parties are those of the first copies alone.
    """

    def __init__(
        self,
        parties: Parties,
        bands: list[Band],
        settings: list[Setting],
        min_radius: float,
        originals: Ints | None = None,
    ) -> None:
        self.parties, self.bands, self.settings = parties, bands, settings
        self.originals = originals
        self.min_radius = min_radius
        self._own_scores: pd.DataFrame | None = None
        members = [parties.take(band.holds(parties.contested)) for band in bands]
        #: The fewest and the most districts in each band.
        self.spans = np.array([(some.contested.min(), some.contested.max()) for some in members])
        self.smoothers = [
            Smoother(some.sample(min_radius, len(parties.weight)), setting, 1, some.election)
            for some, setting in zip(members, settings, strict=True)
        ]

    def _by_band(self, parties: Parties) -> Iterator[tuple[Smoother, Ints, Parties]]:
        band = judging_band(self.bands, parties.contested)
        for i, smoother in enumerate(self.smoothers):
            if len(rows := np.flatnonzero(band == i)):
                yield smoother, rows, parties.take(rows)

    def compare(self, parties: Parties, method: str, threads: int) -> Comparison:
        """Place each party's seat share among those of like parties in other elections."""
        found = np.empty((len(Comparison._fields), len(parties.weight)))
        with progress.stage("Comparing parties", len(parties.weight)) as advance:
            for smoother, rows, some in self._by_band(parties):
                found[:, rows] = smoother.compare(
                    some.features, some.seat_share, method, threads, some.election
                )
                advance(len(rows))
        return Comparison(*found)

    def cdf(self, parties: Parties, method: str, threads: int) -> Floats:
        """The chance that a party like each has at most its seat share."""
        found = np.empty(len(parties.weight))
        for smoother, rows, some in self._by_band(parties):
            found[rows] = smoother.cdf(
                some.features, some.seat_share, method, threads, some.election
            )
        return found

    def own_scores(self, method: str, threads: int) -> pd.DataFrame:
        """The training set's parties, each compared with those of its other elections."""
        if self._own_scores is None:
            own, found = self.parties, self.compare(self.parties, method, threads)
            self._own_scores = pd.DataFrame(
                {
                    "contested": own.contested,
                    "vote_share": own.features[:, 0],
                    "threshold": own.features[:, 1],
                    "seat_share": own.seat_share,
                    "weight": own.weight,
                    "expected_share": found.mean,
                    "prob_fewer": found.below,
                    "prob_same": found.same,
                }
            )
        return self._own_scores

    def is_far(self, parties: Parties, threads: int) -> Bools:
        """Which parties are over `FAR` bandwidths from every party they are compared with."""
        far = np.empty(len(parties.weight), bool)
        for smoother, rows, some in self._by_band(parties):
            far[rows] = ~smoother.is_near(some.features, FAR, threads, some.election)
        return far

    def count_alike(self, parties: Parties) -> Ints:
        """How many of the parties that each is compared with are like it in districts and vote.

        A merged band may hold hundreds of tiny parties, which make `effective_n` look ample.
        """
        own, spans = self.parties, self.band_spans(parties.contested)
        fewest = np.maximum(spans[:, 0], np.ceil(parties.contested / SIZE_FACTOR))
        most = np.minimum(spans[:, 1], parties.contested * SIZE_FACTOR)
        districts = np.column_stack([fewest, most]).astype(np.int64)
        vote = parties.features[:, 0]
        peers = Peers(own.election, own.contested, own.features[:, 0])
        return peers.alike(parties.election, districts, vote - LIKE_VOTE, vote + LIKE_VOTE)

    def recognise(self, parties: Parties) -> Ints:
        """For each of the parties' elections, the training set's that has the same, or -1."""
        known = _fingerprints(self)
        return np.array([known.get(key, -1) for key in parties.fingerprints(parties.election)])

    def band_spans(self, contested: Ints) -> Ints:
        """The fewest and the most districts, (n, 2), among the parties each is compared with."""
        return self.spans[judging_band(self.bands, contested)]


@lru_cache(2)
def _fingerprints(training: TrainingSet) -> dict[tuple[float, ...], int]:
    keys = training.parties.fingerprints(training.parties.election)
    return {key: i for i, key in enumerate(keys)}
