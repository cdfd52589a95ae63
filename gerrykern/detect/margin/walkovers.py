"""Seats that a main party won without a real contest, and the votes that one might have had.

Packed districts often go unopposed, so leaving them out hides the packing. docs/method.md gives
the rule, and where its constants come from.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from gerrykern.detect.margin.contests import Contests
from gerrykern.detect.margin.normal import normal_scores
from gerrykern.kernels.votes.rules import (
    LEAST_MARGIN,
    LEAST_REAL_CONTESTS,
    MAIN_WEIGHT,
    MOST_MARGIN,
    PRIOR_WINS,
    ROUNDING_ERROR,
    SAFER_BY,
    TURNOUT,
    USUAL_MARGIN,
    WALKOVER_SHARE,
    WALKOVER_SPREAD,
)
from gerrykern.support.arrays import Bools, Floats, Ints

#: The standard error of a party's mean estimate. A verdict must survive this much either way.
ESTIMATE_ERROR = 0.05


class Walkovers(NamedTuple):
    """An entry for each estimated seat. Parties and districts are numbered as in `Contests`."""

    district: Ints
    #: The seat's row in ``results.dropped``, or -1 if minor candidates stood against its winner.
    dropped_row: Ints
    winner: Ints
    rival: Ints
    #: The winner's estimated margin, before it is kept within its limits.
    free_margin: Floats
    cast: Floats
    electorate: Floats

    def winning_margins(self, shift: float = 0.0) -> Floats:
        """The winners' estimated margins, moved by `shift`."""
        return np.clip(self.free_margin + shift, LEAST_MARGIN, MOST_MARGIN)

    def margins(self, shift: float = 0.0) -> Floats:
        """The `winning_margins`, and then the rivals' margins."""
        margin = self.winning_margins(shift)
        return np.concatenate([margin, -margin])


_NO_ROWS, _NO_VALUES = np.zeros(0, np.int64), np.zeros(0)
NO_WALKOVERS = Walkovers(
    district=_NO_ROWS,
    dropped_row=_NO_ROWS,
    winner=_NO_ROWS,
    rival=_NO_ROWS,
    free_margin=_NO_VALUES,
    cast=_NO_VALUES,
    electorate=_NO_VALUES,
)


def find_walkovers(counted: Contests, unopposed_winner: Ints, runner_up: Floats) -> Walkovers:
    """The walkovers that can be estimated.

    `unopposed_winner` has a party, or -1, for each seat that was left out, and `runner_up` each
    district's second most votes.
    """
    is_main = counted.weight >= MAIN_WEIGHT - ROUNDING_ERROR
    main = np.flatnonzero(is_main[counted.party])
    n_districts = len(counted.district_election)
    is_sole = (np.bincount(counted.district[main], minlength=n_districts) == 1)[counted.district]
    sole = main[is_sole[main]]
    share = counted.votes[sole] / counted.cast[sole]
    lopsided = sole[
        np.argsort(share, kind="stable")[(share < WALKOVER_SHARE - ROUNDING_ERROR).sum() :]
    ]
    unopposed = np.flatnonzero((unopposed_winner >= 0) & is_main[unopposed_winner])
    winner = np.concatenate([counted.party[lopsided], unopposed_winner[unopposed]])
    if not len(winner):
        return NO_WALKOVERS

    election, n_elections = counted.party_election[winner], len(counted.election_votes)
    is_real = np.bincount(election, minlength=n_elections)[counted.district_election] > 0
    is_real[counted.district[lopsided]] = False
    in_real = main[is_real[counted.district[main]]]
    n_real = np.bincount(counted.district_election[is_real], minlength=n_elections)
    rival = _usual_rivals(counted, in_real, runner_up)[winner]
    can_estimate = (rival >= 0) & (n_real[election] >= LEAST_REAL_CONTESTS)
    if not can_estimate.any():
        return NO_WALKOVERS

    winner, rival, election = winner[can_estimate], rival[can_estimate], election[can_estimate]
    lopsided, unopposed = (
        lopsided[can_estimate[: len(lopsided)]],
        unopposed[can_estimate[len(lopsided) :]],
    )
    electorate = np.full(len(winner), np.nan)
    if counted.electorate is not None:
        electorate = _medians(counted, counted.electorate, is_real)[election]
    return Walkovers(
        district=np.r_[counted.district[lopsided], n_districts + np.arange(len(unopposed))],
        dropped_row=np.r_[np.full(len(lopsided), -1), unopposed],
        winner=winner,
        rival=rival,
        free_margin=_mean_margins(counted, in_real)[winner]
        + WALKOVER_SPREAD * _normal_offsets(winner),
        cast=TURNOUT * _medians(counted, counted.cast, is_real)[election],
        electorate=electorate,
    )


def with_estimates(counted: Contests, walkovers: Walkovers) -> Contests:
    """Add each walkover to the contests, as one between its winner and the usual rival."""
    if not (n := len(walkovers.winner)):
        return counted
    was_unopposed = walkovers.dropped_row >= 0
    is_replaced = np.zeros(len(counted.district_election), bool)
    is_replaced[walkovers.district[~was_unopposed]] = True
    kept = np.flatnonzero(~is_replaced[counted.district]) if is_replaced.any() else slice(None)
    margin, cast = walkovers.margins(), np.tile(walkovers.cast, 2)
    party = np.concatenate([counted.party[kept], walkovers.winner, walkovers.rival])
    electorate = counted.electorate
    if electorate is not None:
        electorate = np.concatenate([electorate[kept], np.tile(walkovers.electorate, 2)])
    return Contests(
        party=party,
        district=np.concatenate([counted.district[kept], np.tile(walkovers.district, 2)]),
        votes=np.concatenate([counted.votes[kept], (0.5 + margin) * cast]),
        won=np.concatenate([counted.won[kept], np.ones(n), np.zeros(n)]),
        margin=np.concatenate([counted.margin[kept], margin]),
        cast=np.concatenate([counted.cast[kept], cast]),
        electorate=electorate,
        n_real=len(party) - 2 * n,
        party_election=counted.party_election,
        district_election=np.concatenate(
            [counted.district_election, counted.party_election[walkovers.winner[was_unopposed]]]
        ),
    )


def _usual_rivals(counted: Contests, rows: Ints, runner_up: Floats) -> Ints:
    """For each party, the one that it meets most often in the top two among `rows`, or -1.

    Of two that it meets as often, the larger counts. The rows are all of main parties, so each
    one's place among its election's is under ten, and a district's top two fit in a few bits.
    """
    rows = rows[counted.votes[rows] >= runner_up[counted.district[rows]]]
    party, district, n_parties = counted.party[rows], counted.district[rows], len(counted.weight)
    met = np.flatnonzero(np.bincount(party, minlength=1))
    met = met[np.lexsort((-counted.party_votes[met], counted.party_election[met]))]
    largest = counted.party_election[met].searchsorted(counted.party_election)
    place = np.zeros(n_parties, np.int64)
    place[met] = np.arange(len(met)) - largest[met]
    bit = 1 << place[party]
    others = np.bincount(district, bit).astype(np.int64)[district] - bit
    meetings = np.array(
        [np.bincount(party, (others >> i) & 1, n_parties) for i in range(place.max() + 1)]
    )
    return np.append(met, -1)[np.where(meetings.any(axis=0), largest + meetings.argmax(axis=0), -1)]


def _mean_margins(counted: Contests, rows: Ints) -> Floats:
    """Estimate the mean margin of each party's walkovers from its wins among `rows`."""
    party, won, n_parties = counted.party[rows], counted.won[rows], len(counted.weight)
    total = np.bincount(party, won * counted.margin[rows], n_parties)
    wins = np.bincount(party, won, n_parties)
    return SAFER_BY + (total + PRIOR_WINS * USUAL_MARGIN) / (wins + PRIOR_WINS)


def _normal_offsets(winner: Ints) -> Floats:
    """Spread each party's walkovers over evenly spaced points of a normal distribution."""
    sizes, scores = np.bincount(winner), np.empty(len(winner))
    in_order = np.concatenate([normal_scores(k) for k in sizes[sizes > 0].tolist()])
    scores[np.argsort(winner, kind="stable")] = in_order
    return scores


def _medians(counted: Contests, values: Floats, chosen: Bools) -> Floats:
    """Take each election's median of `values`, counting each `chosen` district once."""
    by_district = np.empty(len(chosen))
    by_district[counted.district] = values
    medians = pd.Series(by_district[chosen]).groupby(counted.district_election[chosen]).median()
    return medians.reindex(range(len(counted.election_votes))).to_numpy()
