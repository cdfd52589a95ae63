"""All that the index has learnt from a training set, and the scores that it gives."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gerrykern.detect.index import scoring
from gerrykern.detect.index.threshold import SeatThreshold
from gerrykern.detect.index.training import Parties, TrainingSet, party_features
from gerrykern.results.table import Results, coded
from gerrykern.smoothing.smoother import Comparison
from gerrykern.support.arrays import Floats, Ints
from gerrykern.support.threads import thread_count
from gerrykern.tables.origin import Origin

_UNKNOWN = Origin()


class Compared(NamedTuple):
    """Some elections' numbers in the training set or -1, their parties, and how those stand."""

    own: Ints
    parties: Parties
    found: Comparison


@dataclass(frozen=True, eq=False)
class IndexModel:
    """A fitted index. `options` are those of :class:`BiasDetector`."""

    options: dict[str, Any]
    threshold: SeatThreshold
    reference: TrainingSet
    #: The index of each of the training set's elections, by name.
    reference_index: pd.Series
    notes: list[str]
    #: The training set's files, or the saved model's. It is no part of what is saved.
    origin: Origin = _UNKNOWN
    #: Whether the threshold came from the caller. That is not saved either.
    has_given_threshold: bool = False

    @property
    def _method_and_threads(self) -> tuple[str, int]:
        return self.options["method"], thread_count(self.options["n_jobs"])

    def _numbers(self, names: Any) -> Ints:
        """Look up each named election's number in the training set, which is -1 if it is absent."""
        own, originals = self.reference_index.index.get_indexer(names), self.reference.originals
        return own if originals is None else np.where(own < 0, -1, originals[own])

    def rank_p_values(self, index: Floats, own: Ints) -> Floats:
        """Rank each index in the training set, less the election `own`, which may be -1."""
        known = self.reference_index.to_numpy()
        if self.reference.originals is not None:
            counted = np.unique(self.reference.originals)
            known, own = known[counted], np.where(own < 0, -1, counted.searchsorted(own))
        return scoring.rank_p_values(index, own, known)

    def strata(self) -> pd.DataFrame:
        """Each stratum's range of districts, number of parties, k and scales."""
        reference = self.reference
        scales = np.array([setting.scale for setting in reference.settings])
        return pd.DataFrame(
            {
                "fewest_districts": reference.spans[:, 0],
                "most_districts": reference.spans[:, 1],
                "parties": [smoother.sample.n for smoother in reference.smoothers],
                "n_neighbors": [max(setting.n_neighbors) for setting in reference.settings],
                "scale_vote_share": scales[:, 0],
                "scale_threshold": scales[:, 1],
            }
        )

    def reference_parties(self) -> pd.DataFrame:
        """The training set's parties, each compared with those of its other elections."""
        return self.reference.own_scores(*self._method_and_threads)

    def seat_share_cdf(self, rows: pd.DataFrame, seat_share: Floats) -> Floats:
        """For rows of an audit's parties, the predicted chance of at most `seat_share`."""
        parties = Parties(
            election=self._numbers(rows["election"]),
            contested=rows["contested"].to_numpy(),
            features=rows[["vote_share", "threshold"]].to_numpy(),
            seat_share=seat_share,
            weight=rows["weight"].to_numpy(),
        )
        return self.reference.cdf(parties, *self._method_and_threads)

    def compare(self, results: Results) -> Compared:
        """Place each party in the training set, less any election of the same name."""
        own = self._numbers(coded(results).election_names)
        parties = party_features(results, self.threshold)
        parties = parties._replace(election=own[parties.election])
        return Compared(own, parties, self.reference.compare(parties, *self._method_and_threads))

    def tables(self, results: Results, compared: Compared) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The index's columns for each election, in order of name, and the table of parties."""
        own, parties, found = compared
        p_value, alpha = scoring.p_values(found), self.options["alpha"]
        table = results.parties().assign(
            threshold=parties.features[:, 1],
            expected_seats=found.mean * parties.contested,
            prob_fewer=found.below,
            prob_same=found.same,
            prob_more=found.above,
            p_value=p_value,
            effective_n=found.effective_n,
        )
        election, threads = coded(results).party_election, self._method_and_threads[1]
        index = scoring.election_index(election, parties.weight, p_value)
        warnings = scoring.warnings(self.reference, parties, table, election, alpha, threads)
        twins = (
            own if own.min() >= 0 else self.reference.recognise(parties._replace(election=election))
        )
        for i in np.flatnonzero((own < 0) & (twins >= 0)).tolist():
            name = self.reference_index.index[twins[i]]
            warnings[i].append(
                f"this election is also in the training set, as {name}; give it that name with "
                "--name, so that it is left out"
            )
        elections = pd.DataFrame(
            {
                "index": index,
                "rank_p_value": self.rank_p_values(index, own),
                "flagged": index < alpha,
                "favoured": table["party"].array.take(scoring.most_favoured(election, table)),
                "warning": ["; ".join(warnings.get(i, ())) for i in range(len(index))],
            }
        )
        return elections, table
