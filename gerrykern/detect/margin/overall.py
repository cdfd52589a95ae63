"""Each party's share of all the votes and all the seats, which is how results are reported."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gerrykern.detect.margin.leads import LEAST_DISTRICTS
from gerrykern.detect.margin.verdicts import Verdicts
from gerrykern.support.arrays import Floats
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

    def result(name: str, parties: np.ndarray) -> str:
        seats, of_seats, of_votes = (float(figure[parties].sum()) for figure in own)
        won = f"{count(round(seats, 2), 'seat')} ({of_seats:.1%})" if seats else "no seats"
        return f"{name} won {won} with {of_votes:.1%}"

    found = []
    for i in rows:
        parties = np.arange(starts[i], starts[i + 1])  # the most votes come first
        is_alone = contests.contested[parties] == 1
        alone = parties[is_alone]
        has_bloc = (
            judged[i] >= LEAST_DISTRICTS
            and len(alone) > 1
            and max(own.of_votes[alone].sum(), own.of_seats[alone].sum()) >= _LARGE_BLOC
        )
        if has_bloc:
            parties = parties[~is_alone]
        by_seats = parties[np.argsort(-own.seats[parties], kind="stable")]
        named = sorted({*parties[:2], *by_seats[:1], subjects[i]} - {-1})
        results = [result(party_name(names[row]), np.array([row])) for row in named]
        # An unopposed seat that is estimated counts as a seat, but any votes cast there do not.
        of_vote = " of the vote in contested seats" if dropped[i] > unused[i] else " of the vote"
        sentences = []
        if results:
            results[0] += of_vote
            last = results.pop()
            used = "one seat" if judged[i] == 1 else f"{judged[i]:,} seats"
            where = f"In the {used} used" if unused[i] else "In all"
            sentences.append(
                f"{where}, {', '.join([*results, f'and {last}' if results else last])}."
            )
        if has_bloc:
            sentences.append(f"{result(_BLOC, alone)}{of_vote}.")
        found.append(" ".join(sentences))
    return found
