"""Each election's districts, with the votes of the two leaders and of the shown parties."""

from collections import defaultdict
from typing import Any

import numpy as np

from gerrykern.detect.reasons.parties import ShownParties, seat_names
from gerrykern.report.payload.packing import compact_number
from gerrykern.results.table import coded, district_names

_DIGITS = 12


def district_tables(shown: ShownParties) -> list[dict[str, Any]]:
    """For each election in order of name, its ``labels``, its ``races`` and any ``walkovers``.

    The labels are parties' names, those of the shown parties first. A race is a list: its name,
    the votes cast, the electorate or 0, the number of winners (more than 1 in a tie), and then a
    label's number and its votes for each candidate, from the winner down. A walkover is a
    list too: its name, the labels' numbers of its winner and its rival, and the estimated margin
    in points. One that minor candidates contested is among the races as well, with its real votes.
    """
    results = shown.audit.results
    arrays, names = coded(results), results.parties()["party"].tolist()
    order = np.lexsort((-arrays.won, -arrays.votes, arrays.district))
    district, party = arrays.district[order], arrays.party[order]
    place = np.arange(len(order)) - district.searchsorted(district)
    wanted = (place < 2) | (arrays.won[order] > 0) | np.isin(party, shown.parties["row"])

    electorate = np.zeros(len(arrays.district_election))
    if arrays.electorate is not None:
        electorate[arrays.district] = np.nan_to_num(arrays.electorate)
    races = [
        [name, compact_number(cast, _DIGITS), compact_number(electors, _DIGITS), int(winners)]
        for name, cast, electors, winners in zip(
            district_names(results).text(),
            np.bincount(arrays.district, arrays.votes).tolist(),
            electorate.tolist(),
            np.bincount(arrays.district, arrays.won > 0).tolist(),
            strict=True,
        )
    ]
    labels: list[dict[int, int]] = [{} for _ in arrays.election_names]
    for number, row in zip(shown.parties["number"], shown.parties["row"], strict=True):
        labels[number][row] = len(labels[number])
    election = arrays.district_election.tolist()
    columns = (
        district[wanted].tolist(),
        party[wanted].tolist(),
        arrays.votes[order][wanted].tolist(),
    )
    for race, row, votes in zip(*columns, strict=True):
        own = labels[election[race]]
        races[race] += [own.setdefault(row, len(own)), compact_number(votes, _DIGITS)]

    seats, walkovers = shown.audit.workings.verdicts.walkovers, defaultdict(list)
    for name, winner, rival, margin in zip(
        seat_names(shown.audit)[seats.district],
        seats.winner.tolist(),
        seats.rival.tolist(),
        seats.winning_margins().tolist(),
        strict=True,
    ):
        number = int(arrays.party_election[winner])
        own = labels[number]
        both = [own.setdefault(row, len(own)) for row in (winner, rival)]
        walkovers[number].append([name, *both, compact_number(round(200 * margin, 1))])

    tables: list[dict[str, Any]] = [
        {"labels": [names[row] for row in own], "races": []} for own in labels
    ]
    for number, each in zip(election, races, strict=True):
        tables[number]["races"].append(each)
    for number, estimated in walkovers.items():
        tables[number]["walkovers"] = estimated
    return tables
