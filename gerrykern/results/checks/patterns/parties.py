"""The signs of labels that do not behave as parties do."""

import math
from collections.abc import Iterator
from itertools import pairwise
from statistics import NormalDist
from typing import Any

import numpy as np

from gerrykern.results.checks.patterns.trial import FEWEST_DISTRICTS, Fault, Trial
from gerrykern.results.checks.tallies import find_tallies
from gerrykern.results.columns.content.profiles import ALL_BUT_FAULTS, MOST, NEARLY_ALL
from gerrykern.support.arrays import Floats
from gerrykern.support.errors import listing
from gerrykern.tables.labels import group_ids
from gerrykern.tables.spelling import without_numbers

#: A pattern that real parties would show by chance less often than this marks a misreading.
_CHANCE = 1e-4
#: The same for labels that differ only in a number, which already suggests places on a ballot.
_CHANCE_IF_NUMBERED = 0.05
#: An electorate is at least this many times any count of the ballots.
_FAR_AHEAD = 1.1
#: The most widespread winning party stands in more than this share of the districts.
_LEAST_PRESENCE = 0.1


def sums(trial: Trial) -> Iterator[Fault]:
    """Find a label that leads nearly everywhere, and look for a label that is the sum of others."""
    rows = trial.rows
    sweeping = trial.label_row[trial.share_won >= MOST]
    for code in np.unique(rows.party.codes[sweeping]):
        elections = trial.election[sweeping[rows.party.codes[sweeping] == code]]
        some = np.flatnonzero(np.isin(trial.election, elections, kind="table"))
        if tallies := find_tallies(rows.race[some], rows.party[some], rows.votes[some]):
            cause = f"{tallies[0].label!r} is the sum of other labels"
            yield Fault(elections, cause, _without(trial, tallies[0].outside))


def _without(trial: Trial, labels: list[str]) -> dict[str, Any]:
    """The flags that leave out some labels."""
    layout = trial.reading.layout
    if layout.parties:
        return {"parties": [title for title in layout.parties if title not in labels]}
    return {"exclude": {layout.party[0]: labels}} if len(layout.party) == 1 else {}


def doubled_parties(trial: Trial) -> Iterator[Fault]:
    """Find parties that stand twice, as where districts share a name or have several seats."""
    rows = trial.rows
    if not rows.doubled.any():
        return
    doubled = trial.by_election(rows.doubled)
    is_usual = 2 * doubled > trial.by_election(~rows.is_independent)
    n_merged = trial.by_election(rows.doubled_parties()[trial.first] > 1, trial.first)
    is_usual |= n_merged > (1 - (NEARLY_ALL if trial.is_strict else MOST)) * trial.n_districts
    elections = np.flatnonzero(is_usual & (doubled >= 2 * FEWEST_DISTRICTS))
    yield Fault(elections, "parties stand twice or more in many of its districts")


def parties_of_one_district(trial: Trial) -> Iterator[Fault]:
    """Find that no party is widespread, as when the candidates' column is taken for the party."""
    winning, election = trial.wins > 0, trial.election[trial.label_row]
    presence = np.zeros(len(trial.n_districts))
    np.maximum.at(presence, election[winning], np.bincount(trial.label)[winning] - 1)
    n_won = np.bincount(election, trial.wins, len(presence))
    is_faulty = (presence < _LEAST_PRESENCE * trial.n_districts) & (2 * n_won > trial.n_districts)
    yield Fault(trial.among_larger(is_faulty), "its parties differ in nearly every district")


def slots(trial: Trial) -> Iterator[Fault]:
    """Find labels that are really places on a ballot, which fill up in order, or ranks."""
    rows, election = trial.rows, trial.election[trial.label_row]
    n, presence = len(trial.n_districts), np.bincount(trial.label)
    # Each label stands only where all the commoner ones do if the ranks of those that stand
    # add up to the least that they can.
    order = np.lexsort((-presence, election))
    rank = np.arange(len(order)) - election[order].searchsorted(election[order])
    field = np.bincount(rows.race)[rows.race[trial.first]]
    least = trial.by_election(field * (field - 1) / 2, trial.first)
    is_nested = np.bincount(election[order], rank * presence[order], n) == least
    # Without a sweep, or several labels that stand only in places, nothing is unlikely.
    can_show = np.bincount(election, trial.share_won == 1, n) > 0
    can_show |= np.bincount(election, presence < trial.n_districts[election], n) > 1
    is_suspect = is_nested & can_show & (trial.n_districts >= 2 * FEWEST_DISTRICTS)

    suspects = np.flatnonzero(is_suspect[trial.election])
    suspects = suspects[np.argsort(trial.election[suspects], kind="stable")]
    starts = np.flatnonzero(np.diff(trial.election[suspects], prepend=-1))
    for some in np.split(suspects, starts)[1:]:
        codes, column = np.unique(rows.party.codes[some], return_inverse=True)
        names, code = sorted(rows.party.names[codes]), trial.election[some[0]]
        table = np.zeros((int(trial.n_districts[code]), len(names)))
        table[group_ids(rows.race[some]), column] = rows.votes[some] + 1
        is_numbered = len(set(map(without_numbers, names))) == 1
        chance = _CHANCE_IF_NUMBERED if is_numbered else _CHANCE
        if _log_chance_of_order(table) < math.log(chance):
            cause = f"{listing(names, 3)} behave like ranks or places on a ballot"
            yield Fault(np.array([code]), cause)


def lead_everywhere(trial: Trial) -> Iterator[Fault]:
    """Find a label that is far ahead in every district, as a count of all voters would be."""
    rows = trial.rows
    # Beside other tallies, an electorate may lack a majority, but it is far ahead of the next.
    second = trial.second[rows.race]
    is_far_ahead = (2 * rows.votes > trial.size[rows.race]) | (rows.votes > _FAR_AHEAD * second)
    is_far_ahead &= trial.leads & ~rows.is_independent
    if 2 * len(np.unique(rows.candidate.codes[is_far_ahead])) > len(trial.first):
        return  # it has a candidate of its own in each district
    n_leads = np.bincount(rows.party.codes, is_far_ahead)
    if n_leads.max() >= max(ALL_BUT_FAULTS * len(trial.first), FEWEST_DISTRICTS):
        label = rows.party.names[n_leads.argmax()]
        cause = f"{label!r} leads by far everywhere, as a count of all voters would"
        yield Fault(np.flatnonzero(trial.n_districts), cause)


def _log_chance_of_order(table: Floats) -> float:
    """The logarithm of the chance that real parties keep so strict an order as a table's columns.

    A row is a district, and 0 means that the label did not stand.
    """
    table = table[:, np.lexsort((-table.sum(axis=0), -np.count_nonzero(table, axis=0)))]
    stands, n = table > 0, len(table)
    if (stands[:, 1:] & ~stands[:, :-1]).any():
        return 0.0
    # Each label stands only where the one before it does.
    counts = stands.sum(axis=0).tolist()
    log_chance = sum(
        math.log(math.comb(more, fewer)) - math.log(math.comb(n, fewer))
        for more, fewer in pairwise(counts)
    )
    # A real party that always finishes ahead of another does so by a clear margin.
    if (np.diff(table, axis=1) <= 0).all():
        for i in range(table.shape[1] - 1):
            lead = ((table[:, i] - table[:, i + 1]) / table.sum(axis=1))[stands[:, i + 1]]
            if lead.std() > 0:
                log_chance += len(lead) * math.log(NormalDist().cdf(lead.mean() / lead.std()))
    return log_chance
