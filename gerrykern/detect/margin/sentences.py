"""The margin test's verdicts as sentences that can be quoted. Intent is never a finding."""

from collections.abc import Sequence
from typing import Any

from gerrykern.detect.margin.verdicts import CANNOT_TELL, UNUSUAL, Verdicts
from gerrykern.support.text import count

NOT_INTENT = "Unusual shows bias, not intent: where voters live can tilt a result as a map can."
NOT_CLEARED = (
    "Ordinary does not mean cleared: the test misses most weak gerrymanders, and any bias that is "
    "common in other elections."
)


def p_text(p_value: float) -> str:
    """A p-value to two significant figures, or nothing if there is none."""
    return f"{p_value:#.2g}" if p_value == p_value else ""


def usual_range(party: Any) -> str:
    """The seats from the 5% to the 95% point, for a row of an audit's margins."""
    if party.usual_low == party.usual_high:
        return f"{party.usual_low:,}"
    return f"{party.usual_low:,} to {party.usual_high:,}"


def _is_outside(party: Any) -> bool:
    return not party.usual_low <= party.seats <= party.usual_high


def _won(party: Any, districts: int) -> str:
    seats = f"{round(party.seats, 2):,g}"
    if party.contested == districts:
        return f"{party.party} won {seats} of the {districts:,} contested seats"
    return f"{party.party} won {seats} of the {party.contested:,} seats that it contested"


def _seats_clause(election: Any, gainer: Any, loser: Any) -> str:
    if not (party := gainer or loser):
        return "every scored party won just the seats that are usual for its votes"
    text = f"{_won(party, election.districts)}, where a party with such votes usually wins "
    if party.usual_low == party.usual_high:
        text += f"{party.usual_seats:,}"
    else:
        text += f"about {party.usual_seats:,} ({usual_range(party)} in 9 cases out of 10)"
    if gainer and loser and _is_outside(loser) and not _is_outside(gainer):
        text += f", and {_won(loser, election.districts)}, against a usual {usual_range(loser)}"
    return text


def _rarity(election: Any, kind: str) -> str:
    n, among = int(election.as_high), f"of {election.compared:,} {kind}"
    if n == 0:
        many = f"None {among} was"
    else:
        start = f"Only {n:,} {among}" if election.verdict == UNUSUAL else f"Out {among}, {n:,}"
        many = f"{start} {'was' if n == 1 else 'were'}"
    return f"{many} at least as unusual (p = {p_text(election.p_value)})."


def _with_parties(verdicts: Verdicts, rows: Sequence[int]) -> list[tuple[Any, Any, Any]]:
    elections = verdicts.elections.iloc[list(rows)]
    wanted = {*elections["gainer"], *elections["loser"]} - {-1}
    parties = {row.Index: row for row in verdicts.margins.iloc[list(wanted)].itertuples()}
    return [(e, parties.get(e.gainer), parties.get(e.loser)) for e in elections.itertuples()]


def sentences(verdicts: Verdicts, rows: Sequence[int], kind: str) -> list[str]:
    """The verdict on some elections, with its reasons. `kind` is what the reference holds."""
    found = []
    for election, gainer, loser in _with_parties(verdicts, rows):
        name, seats = election.election, _seats_clause(election, gainer, loser)
        if election.verdict == CANNOT_TELL:
            text = f"The test cannot tell whether {name} is biased, because {election.caveat}."
            if election.p_value == election.p_value:
                text += f" As far as it can see, {seats} (p = {p_text(election.p_value)})."
        elif election.verdict == UNUSUAL:
            text = f"{name} is unusual: {seats}. {_rarity(election, kind)}"
            text += f" Take care: {election.caveat}." if election.caveat else ""
        else:
            text = f"{name} is ordinary by this test, which does not clear it: {seats}. "
            text += _rarity(election, kind)
        found.append(text)
    return found


def gains(verdicts: Verdicts, rows: Sequence[int]) -> list[str]:
    """For a table: who gained in some elections, or failing that who lost, in a few words."""
    found = []
    for _, gainer, loser in _with_parties(verdicts, rows):
        party = gainer or loser
        seats = party and count(round(party.seats, 2), "seat")
        found.append(f"{party.party} won {seats}, usually {usual_range(party)}" if party else "")
    return found
