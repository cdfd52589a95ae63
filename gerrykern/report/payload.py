"""The data that the report's page draws its table and its elections from."""

from typing import Any

import numpy as np
import pandas as pd

from gerrykern.detect import wording
from gerrykern.detect.outcome import Audit
from gerrykern.detect.twoparty import MEASURES
from gerrykern.detect.verdict import MAIN_PARTY

_MOST_BARS = 41
_MOST_PARTIES = 8


def payload(audit: Audit) -> list[dict[str, Any]]:
    """For each election, lowest index first: its scores, and its main parties' predicted seats."""
    by_election: dict[str, list[dict[str, Any]]] = {}
    for election, party in _main_parties(audit):
        by_election.setdefault(election, []).append(party)
    table = audit.elections.assign(gain=wording.gains(audit, audit.elections))
    return [
        {
            "name": row["election"],
            "districts": row["districts"],
            "index": _short(row["index"]),
            "rank": _short(row["rank_p_value"]),
            "flagged": row["flagged"],
            "gain": row["gain"],
            "warning": row["warning"],
            "side": row["measured_for"],
            "measures": [None if pd.isna(row[m]) else round(row[m], 3) for m in MEASURES],
            "parties": by_election[row["election"]],
        }
        for row in table.to_dict("records")
    ]


def _short(value: float) -> float:
    return float(f"{value:.4g}")


def _main_parties(audit: Audit) -> list[tuple[str, dict[str, Any]]]:
    parties = audit.parties
    favoured = parties["election"].map(audit.elections.set_index("election")["favoured"])
    place = parties.groupby("election").cumcount()
    large = (place < 2) | ((place < _MOST_PARTIES) & (parties["weight"] >= MAIN_PARTY))
    main = parties[large | (parties["party"] == favoured)]

    # A bar holds `step` numbers of seats. A reference party goes to the nearest whole seat.
    contested = main["contested"].to_numpy()
    steps = contested // _MOST_BARS + 1
    bars = contested // steps + 1
    owner, starts = np.arange(len(main)).repeat(bars), bars.cumsum() - bars
    edges = ((np.arange(len(owner)) - starts[owner] + 1) * steps[owner] - 0.5) / contested[owner]
    reached = audit.detector._seat_share_cdf(main.iloc[owner], edges)
    return [
        (
            row.election,
            {
                "name": row.party,
                "votes": _short(row.vote_share),
                "contested": row.contested,
                "seats": round(row.seats, 2),
                "expected": round(row.expected_seats, 1),
                "fewer": round(row.prob_fewer, 3),
                "more": round(row.prob_more, 3),
                "p": _short(row.p_value),
                "peers": round(row.effective_n),
                "step": step,
                "bars": np.rint(1000 * np.diff(cdf, prepend=0).clip(0)).astype(int).tolist(),
            },
        )
        for row, step, cdf in zip(
            main.itertuples(), steps.tolist(), np.split(reached, starts[1:]), strict=True
        )
    ]
