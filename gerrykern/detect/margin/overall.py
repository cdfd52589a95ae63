"""Each party's share of all the votes and all the seats, which is how results are reported."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gerrykern.detect.margin.leads import LEAST_DISTRICTS
from gerrykern.detect.margin.verdicts import Verdicts
from gerrykern.support.arrays import Floats, Ints
from gerrykern.support.text import count, party_name

#: Candidates who stand alone are mentioned if together they have this share of the votes or seats.
_LARGE_BLOC = 0.1
_BLOC = "Independents and other candidates who count alone"


class Shares(NamedTuple):
    """For each row of ``results.parties()``: its `seats`, and its shares of the whole election.

    The votes are those of the contested seats, with no estimates. The seats include the walkovers.
    """

    seats: Floats
    of_seats: Floats
    of_votes: Floats


def shares(verdicts: Verdicts) -> Shares:
    """Every party's shares of its election."""
    contests = verdicts.contests
    seats = contests.by_party(contests.won)
    judged = verdicts.elections["judged"].to_numpy()[contests.party_election]
    return Shares(seats, seats / judged, verdicts.results.parties()["weight"].to_numpy())


def overall_sentences(verdicts: Verdicts, rows: Sequence[int]) -> list[str]:
    """For some elections, the votes and seats of the parties that a reader would ask about.

    Those are the two with the most votes, the one with the most seats, the one that the verdict
    speaks of, and any large bloc of independents.
    """
    own, contests, elections = shares(verdicts), verdicts.contests, verdicts.elections
    names = verdicts.results.parties()["party"].array
    starts = contests.party_election.searchsorted(np.arange(len(elections) + 1))
    subjects = np.append(verdicts.party_rows, -1)[elections["subject"]]
    judged, unused, dropped = (elections[n].to_numpy() for n in ("judged", "unused", "dropped"))
    found = []
    for i in rows:
        parties = np.arange(starts[i], starts[i + 1])  # the most votes come first
        is_alone = contests.contested[parties] == 1
        bloc = parties[is_alone]
        if has_bloc := judged[i] >= LEAST_DISTRICTS and _is_large(bloc, own):
            parties = parties[~is_alone]
        by_seats = parties[np.argsort(-own.seats[parties], kind="stable")]
        named = sorted({*parties[:2], *by_seats[:1], subjects[i]} - {-1})
        # An unopposed seat that is estimated counts as a seat, but any votes cast there do not.
        of_vote = " of the vote in contested seats" if dropped[i] > unused[i] else " of the vote"
        sentences = []
        if named:
            used = "one seat" if judged[i] == 1 else f"{judged[i]:,} seats"
            clauses = [f"{party_name(names[row])} {_result([row], own)}" for row in named]
            clauses[0] += of_vote
            if len(clauses) > 1:
                clauses[-1] = f"and {clauses[-1]}"
            where = f"In the {used} used" if unused[i] else "In all"
            sentences.append(f"{where}, {', '.join(clauses)}.")
        if has_bloc:
            sentences.append(f"{_BLOC} {_result(bloc, own)}{of_vote}.")
        found.append(" ".join(sentences))
    return found


def _is_large(bloc: Ints, own: Shares) -> bool:
    return len(bloc) > 1 and max(own.of_votes[bloc].sum(), own.of_seats[bloc].sum()) >= _LARGE_BLOC


def _result(parties: Ints | list[int], own: Shares) -> str:
    """Say what some parties won together, and with what share."""
    seats, of_seats, of_votes = (float(figure[parties].sum()) for figure in own)
    won = f"{count(round(seats, 2), 'seat')} ({of_seats:.1%})" if seats else "no seats"
    return f"won {won} with {of_votes:.1%}"
