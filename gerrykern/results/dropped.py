"""The record of seats that the rules leave out of an election."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from gerrykern.support.arrays import Bools, Ints

UNOPPOSED = "unopposed"
UNCOUNTED = "unopposed or not counted"
MULTI_MEMBER = "multi-member"
SEVERAL_WINNERS = "several winners marked"
VOTES_MISSING = "votes missing"
NO_CANDIDATE = "no named candidate"


def record(election: Any = (), district: Any = (), seats: Any = 1, why: str = "") -> pd.DataFrame:
    """One row for each of some districts that are left out for the same reason.

    The ``party`` that won is empty until the names of all parties are settled.
    """
    return pd.DataFrame(
        {
            "election": pd.Series(election, dtype=str),
            "district": pd.Series(district, dtype=str),
            "seats": np.broadcast_to(seats, len(election)).astype(np.int64),
            "reason": pd.Series([why] * len(election), dtype=str),
            "party": pd.Series([""] * len(election), dtype=str),
        }
    )


def together(records: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Several records as one."""
    filled = [each for each in records if len(each)]
    return pd.concat(filled, ignore_index=True) if filled else record()


class DroppedSeats:
    """A record in numbers: each row's `seats`, and its `election`, `reason` and party's `label`.

    An election is a place among the given `elections`, or -1. The other two are places in
    `reasons`, which are in alphabetical order, and in `labels`.
    """

    def __init__(self, dropped: pd.DataFrame, elections: Sequence[str]) -> None:
        self.seats = dropped["seats"].to_numpy()
        election, names = pd.factorize(dropped["election"])
        place = {name: i for i, name in enumerate(elections)} if len(names) else {}
        places = np.array([place.get(name, -1) for name in names.tolist()], np.int64)
        self.election = places[election]
        self.reason, self.reasons = pd.factorize(dropped["reason"], sort=True)
        self.label, self.labels = pd.factorize(dropped["party"])


def by_election(dropped: DroppedSeats, rows: Bools, n_elections: int) -> tuple[Ints, list[str]]:
    """Each election's seats among some rows, and their reasons as "unopposed: 2", by size."""
    words = dropped.reasons.tolist()
    texts = [""] * n_elections
    cells = (dropped.election * len(words) + dropped.reason)[rows]
    seats = np.bincount(cells, dropped.seats[rows], n_elections * len(words))
    seats = seats.astype(np.int64).reshape(n_elections, len(words))
    some = np.flatnonzero(seats.any(axis=1))
    order = np.argsort(-seats[some], axis=1, kind="stable")
    for i, own, ranked in zip(some.tolist(), seats[some].tolist(), order.tolist(), strict=True):
        texts[i] = "; ".join(f"{words[r]}: {own[r]:,}" for r in ranked if own[r])
    return seats.sum(axis=1), texts
