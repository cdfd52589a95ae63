"""Who won the seats that are dropped for want of a contest."""

from dataclasses import replace

import numpy as np
import pandas as pd

from gerrykern.results.columns.content import evidence
from gerrykern.results.dropped import together
from gerrykern.results.reshape.wide import winning_columns
from gerrykern.results.rows.reading import Rows, SheetReading
from gerrykern.results.rules import parties
from gerrykern.results.text.merging import spelt_as
from gerrykern.support.arrays import Bools
from gerrykern.support.groups import group_max, varies
from gerrykern.tables import marks
from gerrykern.tables.labels import Labels, group_ids

#: A winner column holds parties, and not people, if it fits more than this share of the leaders.
_MOST_LEADERS = 0.5


def drop_with_winners(
    rows: Rows, which: Bools, reading: SheetReading, wording: str, why: str
) -> Rows:
    """Drop the districts of some rows, and remember the winner of each in which one party stood."""
    if which.any():
        if reading.layout.parties:
            winners = _wide_winners(rows[which], reading, _names_another(rows, reading)[which])
        else:
            winners = _long_winners(rows[which], reading)
        reading.unopposed.append(winners)
    return reading.drop_races(rows, which, wording, why)


def dropped_with_winners(
    reading: SheetReading, aliases: list[parties.Alias], unused: set[parties.Alias], kept: Labels
) -> pd.DataFrame:
    """The dropped seats, with each unopposed winner's party named as a contested one's would be."""
    dropped = together(reading.left_out)
    quiet = replace(reading, notes=[])
    party_of: dict[tuple[str, str], str] = {}
    for winners in filter(len, reading.unopposed):
        renamed = parties.under_aliases(winners, quiet, aliases, unused)
        named = parties.parties_of_one(renamed, quiet)
        seats = zip(named.election.text(), named.district.text(), strict=True)
        party_of.update(zip(seats, named.party.text(), strict=True))
    if party_of:
        seats = zip(dropped["election"].tolist(), dropped["district"].tolist(), strict=True)
        dropped["party"] = spelt_as(pd.Series([party_of.get(seat, "") for seat in seats]), kept)
    return dropped


def _has_a_count(rows: Rows) -> Bools:
    """Which rows have votes, or a placeholder for them such as 1 or -1."""
    return np.nan_to_num(rows.votes) != 0


def _long_winners(rows: Rows, reading: SheetReading) -> Rows:
    """Find who stood unopposed in a long table: by a count, or a word, or else a mark."""
    said = [reading.cells(title, rows).means(marks.UNOPPOSED) for title in reading.layout.votes]
    # Several candidates whose votes are blank may have had a contest that the file lacks.
    marked_among_zeros = rows.winner & (rows.race_total(np.isnan(rows.votes)) == 0)
    stood = np.zeros(len(rows), bool)
    for sign in (_has_a_count(rows), np.any(said, axis=0), marked_among_zeros, True):
        stood |= sign & (rows.race_total(stood) == 0)
    another_is_marked = (rows.race_total(rows.winner & stood) == 0) & (
        rows.race_total(rows.winner) > 0
    )
    may_have_lost = np.zeros(len(rows), bool)
    for race, votes in reading.filtered_rivals:
        against = np.bincount(race, votes, rows.race.max() + 1)[rows.race]
        may_have_lost |= against > rows.race_total(np.nan_to_num(rows.votes).clip(0))
    return _sole_candidates(rows[stood & ~another_is_marked & ~may_have_lost])


def _wide_winners(rows: Rows, reading: SheetReading, another_is_named: Bools) -> Rows:
    """Find a wide table's unopposed winners: by a count, or a word, or else the winner's column.

    A row with no count has one entry, whose party means nothing.
    """
    titles = reading.layout.parties
    counted = _has_a_count(rows)
    said = np.array([reading.cells(title, rows).means(marks.UNOPPOSED) for title in titles])
    named = winning_columns(reading.sheet.key(reading.layout.winner)[rows.source], titles)
    column = np.where(said.sum(axis=0) == 1, said.argmax(axis=0), named)
    party = rows.party.where(~counted, Labels(column, np.array(titles, object)))
    stood = counted | ((column >= 0) & (rows.race_total(counted) == 0))
    is_independent = party.means(reading.layout.independents)
    rows = rows.replace(
        party=party, is_independent=np.where(counted, rows.is_independent, is_independent)
    )
    return _sole_candidates(rows[stood & (rows.race_total(counted & another_is_named) == 0)])


def _names_another(rows: Rows, reading: SheetReading) -> Bools:
    """In a wide table, the entries whose winner column names another party, perhaps with no column.

    It may spell the parties otherwise than their columns do, as "D" for "Dem Votes". A party's
    name there is then taken to be the one that most often stands beside its lead.
    """
    winner_cells = reading.sheet.key(reading.layout.winner)[rows.source]
    leads = evidence.leaders(rows.race, np.nan_to_num(rows.votes))
    if not (leads := leads & ~winner_cells.is_blank()).any():
        return leads
    pair = group_ids(rows.party.codes, winner_cells.codes)
    uses = np.bincount(pair, leads)[pair]
    is_usual = uses == group_max(rows.party.codes, uses)[rows.party.codes]
    spelt_alike = np.isin(rows.party.codes, rows.party.codes[rows.winner])
    own = np.where(spelt_alike, rows.winner, is_usual)
    names_parties = own[leads].mean() > _MOST_LEADERS
    return ~own & ~winner_cells.is_blank() & names_parties


def _sole_candidates(rows: Rows) -> Rows:
    """One row for each district whose rows are all of one party, or of one independent."""
    ticket = group_ids(rows.party.codes, rows.candidate.codes * rows.is_independent)
    rows = rows[rows.race_total(varies(rows.race, ticket)) == 0]
    return rows[np.unique(rows.race, return_index=True)[1]]
