"""What the page shows of the paper's index and of the two-party measures."""

from collections import defaultdict
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from gerrykern.detect import wording
from gerrykern.detect.outcome import Audit
from gerrykern.detect.reasons.parties import MOST_PARTIES
from gerrykern.report.payload.packing import compact_number

if TYPE_CHECKING:
    from gerrykern.detect.index.model import IndexModel

_MOST_BARS = 41


def index_findings(audit: Audit) -> dict[str, dict[str, Any]]:
    """For each election that has an index: its value, its meaning, and its main parties."""
    if (model := audit.workings.index) is None:
        return {}
    parties, elections = defaultdict(list), audit.elections
    for election, party in _main_parties(audit, model):
        parties[election].append(party)
    return {
        row["election"]: {
            "value": compact_number(row["index"]),
            "rank": compact_number(row["rank_p_value"]),
            "flagged": row["flagged"],
            "gain": gain,
            "warning": row["warning"],
            "parties": parties[row["election"]],
        }
        for row, gain in zip(
            elections.to_dict("records"),
            wording.index_gains(audit, elections["election"]),
            strict=True,
        )
    }


def _main_parties(audit: Audit, model: "IndexModel") -> list[tuple[str, dict[str, Any]]]:
    from gerrykern.detect.index.scoring import MAIN_PARTY

    parties: pd.DataFrame = audit.parties
    favoured = parties["election"].map(audit.elections.set_index("election")["favoured"])
    place = parties.groupby("election").cumcount()
    large = (place < 2) | ((place < MOST_PARTIES) & (parties["weight"] >= MAIN_PARTY))
    main = parties[large | (parties["party"] == favoured)]

    # A bar holds `step` numbers of seats. A training party goes to the nearest whole seat.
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
                "votes": compact_number(row.vote_share),
                "contested": row.contested,
                "seats": compact_number(row.seats),
                "expected": round(row.expected_seats, 1),
                "fewer": round(row.prob_fewer, 3),
                "more": round(row.prob_more, 3),
                "p": compact_number(row.p_value),
                "peers": round(row.effective_n),
                "step": step,
                "bars": np.rint(1000 * np.diff(cdf, prepend=0).clip(0)).astype(int).tolist(),
            },
        )
        for row, step, cdf in zip(
            main.itertuples(), steps.tolist(), np.split(reached, starts[1:]), strict=True
        )
    ]
