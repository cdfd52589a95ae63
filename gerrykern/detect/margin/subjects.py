"""Which parties a verdict speaks of, and by which evidence."""

import numpy as np
import pandas as pd

from gerrykern.detect.margin.distribution import lesser_p
from gerrykern.support.arrays import Bools, Floats, Ints

#: One party's gain is another's loss, and readers ask who gained. So a party that gained is spoken
#: of first, unless it adds to the score under this share of what the party that lost adds.
_GAINER_FIRST = 0.5


def choose_subjects(
    parties: pd.DataFrame, stands_out: Bools, *, has_edge: bool
) -> dict[str, Ints | Bools]:
    """For each election, three rows of `parties` or -1, and two facts about the third.

    They are the ``gainer``, the ``loser``, and the ``subject`` of its sentence. ``by_edge`` says
    that the subject stands out by its edge, and ``in_favour`` that it stands out upwards.
    """
    n = len(stands_out)
    number, weight = parties["number"].to_numpy(), parties["weight"].to_numpy()
    seats, edge = parties["seats"].to_numpy().round(9), parties["edge"].to_numpy()
    low, usual, high = (
        parties[name].to_numpy() for name in ("usual_low", "usual_seats", "usual_high")
    )
    p_value, edge_p_value = parties["p_value"].to_numpy(), parties["edge_p_value"].to_numpy()
    # The edge is not cited for a party whose seats lie outside their range on the other side.
    is_contradicted = np.where(edge > 0, seats < low, seats > high)
    by_edge = ((edge_p_value - p_value).round(12) < 0) & ~is_contradicted
    # An edge that rounds to 0 seats is on neither side.
    side = np.sign(np.where(by_edge, edge.round(1), seats - usual))
    surprise = -weight * np.log(lesser_p(parties))
    upwards, loser = (_largest_contributor(number, surprise, side == each, n) for each in (1, -1))
    # A party with an edge may yet have won nothing, or less than usual, and then it did not gain.
    gainer = _largest_contributor(number, surprise, (side > 0) & (seats >= usual) & (seats > 0), n)
    if has_edge:
        beyond_chance = np.append(surprise - weight * np.log(2), -1)
        is_first = beyond_chance[upwards] >= _GAINER_FIRST * beyond_chance[loser]
        standout = np.where(is_first, upwards, loser)
    else:
        standout = np.where(gainer >= 0, gainer, loser)
    largest = _largest_contributor(number, weight, np.ones(len(parties), bool), n)
    has_standout = (standout >= 0) & (stands_out | (not has_edge))
    subject = np.where(has_standout, standout, largest)
    return {
        "gainer": gainer,
        "loser": loser,
        "subject": subject,
        "by_edge": has_standout & np.append(by_edge, False)[subject],
        "in_favour": has_standout & (subject == upwards),
    }


def _largest_contributor(number: Ints, adds: Floats, among: Bools, n_elections: int) -> Ints:
    """Find each election's first row that adds most, `among` those marked, or else -1."""
    rows, found = np.flatnonzero(among), np.full(n_elections, -1)
    rows = rows[np.lexsort((-adds[rows].round(9), number[rows]))]
    first = rows[np.diff(number[rows], prepend=-1) != 0]
    found[number[first]] = first
    return found
