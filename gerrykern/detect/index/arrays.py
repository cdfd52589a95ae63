"""The paper's index on an array of votes."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gerrykern.detect.candidates import of_array
from gerrykern.detect.index import scoring
from gerrykern.detect.index.model import IndexModel
from gerrykern.detect.index.training import parties_of
from gerrykern.detect.votes import score_in_blocks
from gerrykern.support.arrays import Floats


class IndexScores(NamedTuple):
    """What :meth:`BiasDetector.score_votes` finds. That method describes the fields."""

    index: Floats  # type: ignore[assignment]  # a tuple has a method of this name
    rank_p_value: Floats
    seats: Floats
    weight: Floats
    vote_share: Floats
    threshold: Floats
    expected_seats: Floats
    prob_fewer: Floats
    prob_same: Floats
    prob_more: Floats
    party_p_value: Floats
    effective_n: Floats


def score_votes(model: IndexModel, votes: ArrayLike, n_jobs: int | None) -> IndexScores:
    """Give every election of `votes` its index."""
    return IndexScores(*score_in_blocks(votes, lambda *given: _score(model, *given), n_jobs))


def _score(model: IndexModel, votes: Floats, compiled: bool) -> list[Any]:
    n, _, n_parties = votes.shape
    of_elections = np.full((2, n), np.nan)
    of_parties = np.full((len(IndexScores._fields) - 2, n * n_parties), np.nan)
    of_parties[:2] = 0.0
    candidates, _, held, places = of_array(votes)
    if len(held):
        parties = parties_of(candidates, model.threshold, compiled=compiled)
        own, election = model.reference.recognise(parties), parties.election
        parties = parties._replace(election=own[election])
        found = model.reference.compare(parties, model.options["method"], 1)
        p_value = scoring.p_values(found)
        index = scoring.election_index(election, parties.weight, p_value)
        of_elections[:, held] = index, model.rank_p_values(index, own)
        of_parties[:, places] = (
            np.bincount(candidates.party, candidates.won),
            parties.weight,
            *parties.features.T,
            found.mean * parties.contested,
            *(found.below, found.same, found.above, p_value, found.effective_n),
        )
    return [*of_elections, *of_parties.reshape(len(of_parties), n, n_parties)]
