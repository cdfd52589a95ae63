"""All that the margin test measures in some results, before it looks at a reference."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gerrykern.detect.candidates import Candidates, of_results, unopposed_winners
from gerrykern.detect.margin.contests import Contests, as_counted, top_two
from gerrykern.detect.margin.leads import margins_of, scored_parties
from gerrykern.detect.margin.twins import fingerprint
from gerrykern.detect.margin.walkovers import (
    ESTIMATE_ERROR,
    NO_WALKOVERS,
    Walkovers,
    find_walkovers,
    with_estimates,
)
from gerrykern.results.table import Results
from gerrykern.support.arrays import Floats, Ints
from gerrykern.support.threads import run

_MANY_CANDIDATES = 30_000  # enough to be worth a second thread


class ElectionFigures(NamedTuple):
    """What the margin test measures, as two tables and the candidates behind them.

    `elections` has each one's `fingerprint`, its ``estimated`` seats and all the seats ``judged``.
    `parties` has the `scored_parties`.
    """

    elections: Any
    parties: Any
    contests: Contests
    walkovers: Walkovers


def measure_candidates(own: Candidates, unopposed: Ints, *, estimate: bool) -> ElectionFigures:
    """The figures as dictionaries of arrays, with walkovers if asked.

    `unopposed` has the winner, or -1, of each seat that is not among the candidates' districts.
    """
    leaders = top_two(own.district, own.votes)
    counted = as_counted(own, leaders)
    walkovers = find_walkovers(counted, unopposed, leaders[1]) if estimate else NO_WALKOVERS
    contests = with_estimates(counted, walkovers)
    elections = fingerprint(own.district_election, *leaders)
    elections["judged"] = np.bincount(contests.district_election)
    elections["estimated"] = np.bincount(
        contests.party_election[walkovers.winner], minlength=len(elections["judged"])
    )
    return ElectionFigures(elections, scored_parties(contests), contests, walkovers)


def measure(results: Results, *, estimate: bool) -> ElectionFigures:
    """The figures of some results as frames, in which the parties have their names."""
    found = measure_candidates(of_results(results), unopposed_winners(results), estimate=estimate)
    names, rows = results.parties(), found.parties["row"]
    named = {name: names[name].array.take(rows) for name in ("election", "party")}
    parties = pd.DataFrame(named | found.parties)
    return found._replace(elections=pd.DataFrame(found.elections), parties=parties)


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
        return {
            "number": number,
            "contested": own.contested,
            "seats": seats,
            "weight": votes / contests.election_votes[number],
            **moved.figures(),
        }

    found = run(
        under, (-ESTIMATE_ERROR, ESTIMATE_ERROR), threads if len(rows) > _MANY_CANDIDATES else 1
    )
    columns = {name: np.concatenate([each[name] for each in found]) for name in found[0]}
    return pd.DataFrame(columns, np.tile(some, 2))
