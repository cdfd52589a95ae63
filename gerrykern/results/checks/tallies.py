"""Find by arithmetic the tallies among the parties: valid votes, ballots, registered voters."""

from typing import NamedTuple

import numpy as np

from gerrykern.results.columns.content.profiles import MOST
from gerrykern.support.arrays import Bools, Floats, Ints
from gerrykern.support.groups import first_rows
from gerrykern.tables.labels import Labels, group_ids

#: Only so many of the largest labels are tried one by one. The rest count as one.
_MOST_LABELS = 24
#: A few hundred districts or polling stations show a sum as well as all do.
_MOST_PLACES = 400
#: A sum may be this much larger than its parts, since a file may leave out the smallest parties.
_SLACK = 0.01
#: A label that has this share of a sum's votes is one more tally, and the sum is no contest.
_DOMINANT = 0.85
_REWEIGHTINGS = 8


class Tally(NamedTuple):
    """A label that is the sum of others, and the labels that it leaves out, itself among them."""

    label: str
    outside: list[str]


def find_tallies(place: Ints, party: Labels, votes: Floats) -> list[Tally]:
    """The labels that are sums of others in most places, with the likeliest total of votes first.

    Valid votes, ballots and voters each add something to the last. The parties are the parts of
    the smallest of those, so every label outside that one is no party.
    """
    place = np.unique(place, return_inverse=True)[1]
    step = place.max(initial=0) // _MOST_PLACES + 1
    some = (place % step == 0) & (votes > 0)
    place, party, votes = place[some] // step, party[some].sorted(), votes[some]
    n_places = place.max(initial=0) + 1
    sizes = np.bincount(party.codes, votes)
    presence = np.bincount(party.codes[first_rows(group_ids(place, party.codes))])
    usual = [c for c in np.argsort(-sizes)[:_MOST_LABELS] if presence[c] >= MOST * n_places]
    # Column 0 holds all other labels together, and the usual ones follow from the smallest up.
    column = np.zeros(len(sizes), np.int64)
    column[usual[::-1]] = np.arange(len(usual)) + 1
    table = np.zeros((n_places, len(usual) + 1))
    np.add.at(table, (place, column[party.codes]), votes)

    found, addends = [], [0]
    for c in range(1, table.shape[1]):
        parts = np.array(addends)[_parts_of(table[:, c], table[:, addends])]
        if len(parts) < 2 and not (len(parts) and parts[0] == 0):
            addends.append(c)
        elif table[:, parts[parts > 0]].sum(axis=0).max(initial=0) < _DOMINANT * table[:, c].sum():
            is_outside = ~np.isin(column, parts) & (column > 0)
            is_small = 3 * table[:, c].sum() < sizes.max()
            tally = Tally(party.names[usual[-c]], party.names[is_outside].tolist())
            found.append((is_small, c, tally))
    return [tally for *_, tally in sorted(found)]


def _parts_of(total: Floats, others: Floats) -> Bools:
    """Which columns of `others` add up to `total` in most rows. None do if that could be chance."""
    nothing = np.zeros(others.shape[1], bool)
    rows = total > 0
    total, others = total[rows], others[rows]
    if len(total) < 3 or len(np.unique(total)) < 3:
        return nothing
    parts = np.count_nonzero(others, axis=0) > 0
    slack = 0.0
    if len(total) > others.shape[1] + 2:
        # Least squares, weighted again and again so that a few faulty rows stop counting.
        weight, slack = 1 / total, _SLACK
        for _ in range(_REWEIGHTINGS):
            times = np.linalg.lstsq(others * weight[:, None], total * weight, rcond=None)[0]
            weight = 1 / total / np.sqrt(abs(others @ times / total - 1) + 1e-6)
        parts &= times > 0.5
    excess = total - others[:, parts].sum(axis=1)
    is_beyond_chance = (excess == 0).mean() >= 0.5
    fits = (excess >= 0) & (excess <= slack * total)
    return parts if is_beyond_chance and fits.mean() >= MOST else nothing
