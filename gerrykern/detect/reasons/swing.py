"""The seats that a party would have won, had its vote been a little higher or lower."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from gerrykern.detect.margin.contests import wins
from gerrykern.detect.margin.leads import Margins, lead_of
from gerrykern.detect.reasons.parties import ShownParties
from gerrykern.support.arrays import Floats

#: The changes to a party's share in every district, in percentage points.
SWINGS = np.arange(-10, 11) / 2
ACTUAL = len(SWINGS) // 2


class SeatsUnderSwings(NamedTuple):
    """Seats won, and the 5%, 50% and 95% points of the usual seats. Each is (parties, swings)."""

    seats: Floats
    low: Floats
    usual: Floats
    high: Floats


def seats_under_swings(shown: ShownParties) -> SeatsUnderSwings:
    """Move each party's share by the same points everywhere, at its rivals' cost in proportion.

    That leaves the least share that wins a district where it was, so the margin test applies to
    the moved votes as it does to the real ones.
    """
    own, parties, workings = shown.candidates, shown.parties, shown.audit.workings
    party, share, contested = own["party"].to_numpy(), own["share"].to_numpy(), parties["contested"]
    found = np.empty((len(SeatsUnderSwings._fields), len(parties), len(SWINGS)))
    for i, swing in enumerate(SWINGS):
        surplus = own["surplus"].to_numpy() + (np.clip(share + swing / 100, 0, 1) - share)
        won = wins(surplus) if swing else own["won"]
        margins = Margins(party, surplus, own["cast"].to_numpy(), contested.to_numpy())
        moved = pd.DataFrame(
            {
                "contested": contested,
                "seats": shown.total(won),
                "lead": lead_of(margins.mean(margins.cast), margins.spreads()),
            }
        )
        usual = workings.reference.distribution.place(
            moved, parties["twin"].to_numpy(), workings.threads
        )
        found[..., i] = [
            moved["seats"],
            usual["usual_low"],
            usual["usual_seats"],
            usual["usual_high"],
        ]
    return SeatsUnderSwings(*found)
