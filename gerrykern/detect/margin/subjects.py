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
    number, weight, n = parties["number"].to_numpy(), parties["weight"].to_numpy(), len(stands_out)
    seats, low, usual, high, edge, p_value, edge_p_value = (
        parties[name].to_numpy()
        for name in (
            "seats",
            "usual_low",
            "usual_seats",
            "usual_high",
            "edge",
            "p_value",
            "edge_p_value",
        )
    )
    seats = seats.round(9)
    # An edge does not speak for a party whose seats lie outside their range on the other side.
    is_belied = np.where(edge > 0, seats < low, seats > high)
    by_edge = ((edge_p_value - p_value).round(12) < 0) & ~is_belied
    # One that is written as 0 seats is on neither side.
    side = np.sign(np.where(by_edge, edge.round(1), seats - usual))
    surprise = -weight * np.log(lesser_p(parties))
    upwards, loser = (_most_telling(number, surprise, side == each, n) for each in (1, -1))
    # A party with an edge may yet have won fewer seats than usual, and then it did not gain.
    gainer = _most_telling(number, surprise, (side > 0) & (seats >= usual), n)
    if has_edge:
        beyond_chance = np.append(surprise - weight * np.log(2), -1)
        is_first = beyond_chance[upwards] >= _GAINER_FIRST * beyond_chance[loser]
        telling = np.where(is_first, upwards, loser)
    else:
        telling = np.where(gainer >= 0, gainer, loser)
    largest = _most_telling(number, weight, np.ones(len(parties), bool), n)
    is_telling = (telling >= 0) & (stands_out | (not has_edge))
    subject = np.where(is_telling, telling, largest)
    return {
        "gainer": gainer,
        "loser": loser,
        "subject": subject,
        "by_edge": is_telling & np.append(by_edge, False)[subject],
        "in_favour": is_telling & (subject == upwards),
    }


def _most_telling(number: Ints, adds: Floats, among: Bools, n_elections: int) -> Ints:
    """For each election, the row `among` some that adds most, or -1. Of equals, it is the first."""
    rows, found = np.flatnonzero(among), np.full(n_elections, -1)
    rows = rows[np.lexsort((-adds[rows].round(9), number[rows]))]
    first = rows[np.diff(number[rows], prepend=-1) != 0]
    found[number[first]] = first
    return found
