"""Which districts were contested, and who won them."""

import numpy as np

from gerrykern.results import dropped
from gerrykern.results.rows.cells import seats_of
from gerrykern.results.rows.reading import Rows, SheetReading
from gerrykern.results.rules.stated import lacks_most_votes
from gerrykern.results.rules.unopposed import drop_with_winners
from gerrykern.support.arrays import Floats
from gerrykern.tables.labels import commonest
from gerrykern.tables.notes import warning

#: One doubled party in an election may be a rebel, and two are a sign. The sum that is compared is
#: a float, so the limit lies between them.
_SEVERAL_DOUBLES = 1.5
#: Parties "often" field two candidates if they do in more than this share of the districts.
_OFTEN_DOUBLED = 0.1


def drop_multi_member(rows: Rows, reading: SheetReading) -> Rows:
    """Drop the districts to which a column gives more than one seat."""
    if not reading.layout.seats:
        return rows
    seats = seats_of(reading, rows.source)
    return reading.drop_races(
        rows, seats > 1, "with more than one seat", dropped.MULTI_MEMBER, seats
    )


def drop_hidden_multi_member(rows: Rows, reading: SheetReading) -> Rows:
    """Drop whole elections in which parties often field two candidates, if no column says why.

    A district of two seats in which each party fields one looks just like a district of one.
    """
    if not reading.layout.hides_seats or reading.options.repeats == "separate":
        return rows
    # Two of one party and nobody else is the second round of a single seat.
    n_doubled = rows.doubled_parties()
    n_doubled[rows.race_total(~rows.is_independent) < 3] = 0
    election_code = rows.election.codes
    weight = 1 / rows.race_total(np.ones(len(rows)))  # so that each district counts once
    share = (
        np.bincount(election_code, weight * (n_doubled > 0))[election_code]
        / np.bincount(election_code, weight)[election_code]
    )
    n_doubled_in_election = np.bincount(election_code, weight * n_doubled)[election_code]
    several = (n_doubled_in_election > _SEVERAL_DOUBLES) & (share > _OFTEN_DOUBLED)
    if several.any():
        reading.notes.append(
            warning(
                "Left out {names}: their parties often field several candidates in a district, so "
                "many districts seem to elect several members, and the file does not say which",
                names=commonest(rows.election[several], 30),
                remedy="If each elects one, give --repeats separate",
            )
        )
    return reading.drop_races(rows, several, "that may have several seats", dropped.MULTI_MEMBER)


def drop_unopposed(rows: Rows, reading: SheetReading) -> Rows:
    """Drop districts where under two candidates have votes, or all votes are placeholders."""
    lone = ~rows.in_race_with_several(rows.votes > 0)
    if (rows.votes == 1).any():
        lone |= (rows.by_race(rows.votes > 1) == 0)[rows.race]
    if lone.any() and not reading.layout.exact:
        lacks_rival = lone & lacks_most_votes(rows, reading)
        kind = "One candidate has no rival, and under half of the file's total, in {}"
        reading.warn_of_races(rows, lacks_rival, kind, remedy="Look for the missing rows")
        rows = reading.drop_races(rows, lacks_rival, "with a rival missing", dropped.VOTES_MISSING)
        lone = lone[~lacks_rival]
    rows = drop_with_winners(rows, lone, reading, "with an unopposed candidate", dropped.UNOPPOSED)
    reading.note_races(rows, rows.votes == 0, "Kept candidates with 0 votes as having stood, in {}")
    return rows


def decide(rows: Rows, reading: SheetReading) -> Floats:
    """Each candidate's share of the seat. Votes decide; a winner column only breaks ties."""
    leads = rows.leaders()
    won = leads.astype(np.float64)
    if len(tied := np.flatnonzero(leads & rows.in_race_with_several(leads))):
        some = rows[tied]
        named = some.race_total(some.winner) > 0
        reading.name_races(some, named, "Broke a tie by the winner column in {}")
        reading.name_races(some, ~named, "Shared the seat between tied leaders in {}")
        leads[tied] = some.winner | ~named
        won[tied] = leads[tied] / some.race_total(leads[tied])
    return won
