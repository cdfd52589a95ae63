"""All that the margin test measures in some results, before it looks at a reference."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from gerrykern.detect.margin.contests import Contests, as_counted, top_two
from gerrykern.detect.margin.leads import lead_of, margins_of, scored_parties
from gerrykern.detect.margin.twins import fingerprint
from gerrykern.detect.margin.walkovers import (
    ESTIMATE_ERROR,
    NO_WALKOVERS,
    Walkovers,
    find_walkovers,
    with_estimates,
)
from gerrykern.results.table import Results, coded
from gerrykern.support.arrays import Floats, Ints
from gerrykern.support.threads import run

_MANY_CANDIDATES = 30_000  # enough to be worth a second thread


class ElectionFigures(NamedTuple):
    """What the margin test measures in some results.

    `elections` has each one's `fingerprint`, its ``estimated`` seats and all the seats ``judged``.
    """

    elections: pd.DataFrame
    parties: pd.DataFrame
    contests: Contests
    walkovers: Walkovers


def measure(results: Results, *, estimate: bool) -> ElectionFigures:
    """The figures of every election and every scored party, with walkovers if asked."""
    arrays = coded(results)
    leaders = top_two(arrays.district, arrays.votes)
    counted = as_counted(results, leaders)
    walkovers = find_walkovers(results, counted, leaders[1]) if estimate else NO_WALKOVERS
    contests = with_estimates(counted, walkovers)
    elections = fingerprint(arrays.district_election, *leaders)
    elections["judged"] = np.bincount(contests.district_election)
    elections["estimated"] = np.bincount(
        contests.party_election[walkovers.winner], minlength=len(elections)
    )
    return ElectionFigures(elections, scored_parties(results, contests), contests, walkovers)


def under_other_estimates(figures: ElectionFigures, threads: int) -> pd.DataFrame:
    """What a score needs of the parties that have estimated seats, under two other estimates.

    All of them come with the winners' margins narrower, and then all with them wider. Each keeps
    its index in ``figures.parties``.
    """
    contests, parties = figures.contests, figures.parties
    some = np.flatnonzero(parties["estimated"].to_numpy())
    row, number, seats = (parties[name].to_numpy()[some] for name in ("row", "number", "seats"))
    own, rows = margins_of(contests, row)
    # The estimates come last, among these parties' candidates as among all.
    estimates = rows[rows.searchsorted(contests.n_real) :] - contests.n_real
    last = slice(len(rows) - len(estimates), None)

    def under(shift: float) -> dict[str, Floats | Ints]:
        moved = own._replace(margin=own.margin.copy())
        moved.margin[last] = figures.walkovers.margins(shift)[estimates]
        gained = (moved.margin[last] - own.margin[last]) * own.cast[last]
        votes = contests.party_votes[row] + np.bincount(own.party[last], gained, len(some))
        mean, spread = moved.mean(own.cast), moved.spreads()
        edge_residual, edge_unit = moved.edge_residuals(mean, spread)
        return {
            "number": number,
            "contested": own.contested,
            "seats": seats,
            "weight": votes / contests.election_votes[number],
            "lead": lead_of(mean, spread),
            "edge_residual": edge_residual,
            "edge_unit": edge_unit,
        }

    found = run(
        under, (-ESTIMATE_ERROR, ESTIMATE_ERROR), threads if len(rows) > _MANY_CANDIDATES else 1
    )
    columns = {name: np.concatenate([each[name] for each in found]) for name in found[0]}
    return pd.DataFrame(columns, np.tile(some, 2))
