"""The data that the report's page draws its table and its elections from."""

from collections import defaultdict
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from gerrykern.detect import wording
from gerrykern.detect.outcome import Audit
from gerrykern.detect.twoparty import MEASURES

if TYPE_CHECKING:
    from gerrykern.detect.index.model import IndexModel

_MOST_BARS = 41
_MOST_PARTIES = 8


def payload(audit: Audit) -> list[dict[str, Any]]:
    """For each election, the most unusual first: its verdict, its seats' parts, and its index."""
    table, parts, by_index = wording.ranked(audit), defaultdict(list), defaultdict(list)
    cells = wording.party_cells(audit.margins)
    for election, *row in zip(audit.margins["election"], *cells.values(), strict=True):
        parts[election].append(row)
    gains = [""] * len(table)
    if (model := audit.basis.index) is not None:
        gains = wording.index_gains(audit, table["election"])
        for election, party in _main_parties(audit, model):
            by_index[election].append(party)
    return [
        {
            "name": row["election"],
            "districts": row["districts"],
            "verdict": row["verdict"],
            "p": _short(row["p_value"]),
            "sentence": row["sentence"],
            "caveat": row["caveat"],
            "leftOut": wording.left_out(row["dropped"], row["dropped_why"]),
            "gain": row["gain"],
            "parts": parts[row["election"]],
            "index": _short(row["index"]),
            "rank": _short(row["rank_p_value"]),
            "flagged": row["flagged"],
            "indexGain": gain,
            "warning": row["warning"] if model else "",
            "side": row["measured_for"],
            "measures": [None if pd.isna(row[m]) else round(row[m], 3) for m in MEASURES],
            "parties": by_index[row["election"]],
        }
        for row, gain in zip(table.to_dict("records"), gains, strict=True)
    ]


def _short(value: float) -> float | None:
    return None if pd.isna(value) else float(f"{value:.4g}")


def _main_parties(audit: Audit, model: "IndexModel") -> list[tuple[str, dict[str, Any]]]:
    from gerrykern.detect.index.scoring import MAIN_PARTY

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
    reached = model.seat_share_cdf(main.iloc[owner], edges)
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
