"""The margin test's verdicts as sentences that can be quoted. Intent is never a finding."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from gerrykern.detect.margin.overall import overall_sentences
from gerrykern.detect.margin.verdicts import CANNOT_TELL, UNUSUAL, Verdicts
from gerrykern.support.text import count, p_text, party_name

NOT_INTENT = "Unusual shows bias, not intent: where voters live can tilt a result as a map can."
HONEST_COUNT = "The test assumes an honest count, and cannot see fraud."
NOT_CLEARED = (
    "Ordinary does not mean cleared: the test misses most weak gerrymanders, and any bias that is "
    "common in other elections."
)
#: The share of US House elections on one party's map that are not called unusual in its favour.
#: The study `maps` measures it, and a test holds this figure to that.
MISSED = 0.89


class _VerdictRows(NamedTuple):
    """A row of ``verdicts.elections``, and the rows of ``margins`` that it names, or None."""

    election: Any
    subject: Any
    gainer: Any
    loser: Any


def miss_rate_sentence(*, is_default: bool) -> str:
    """Say how many gerrymanders the test misses, as measured with the default settings."""
    start = "This" if is_default else "With its default settings, this"
    return (
        f"{start} test misses {MISSED:.0%} of US House elections on maps that one party drew. "
        'Given a map, "gerrykern plans test" sees more.'
    )


def usual_range(party: Any) -> str:
    """The seats from the 5% to the 95% point, for a row of an audit's margins."""
    if party.usual_low == party.usual_high:
        return f"{party.usual_low:,}"
    return f"{party.usual_low:,} to {party.usual_high:,}"


def seats_text(n: float) -> str:
    """The size of a number of seats that need not be whole."""
    return count(round(abs(n), 1), "seat")


def _is_edge_unrealised(party: Any) -> bool:
    """Whether a party's seats do not bear out its edge or its handicap.

    One that won nothing, or less than usual, has gained nothing by an edge. One that won
    everything, or more than usual, has lost nothing by a handicap.
    """
    seats = round(party.seats, 9)
    if party.edge >= 0:
        return bool(seats == 0 or seats < party.usual_seats)
    return bool(seats == party.contested or seats > party.usual_seats)


def edge_clause(party: Any) -> str:
    """A party's lasting edge, what that means, and how large one usually is."""
    name, size, is_up = party_name(party.party), seats_text(party.edge), party.edge >= 0
    usual = f"(up to {round(abs(party.edge_high if is_up else party.edge_low), 1):,g} is usual)"
    if _is_edge_unrealised(party):
        more, gained = ("more", "gained") if is_up else ("fewer", "lost")
        return (
            f"{name} would win {size} {more} than similar parties in a closer election {usual}, "
            f"though it {gained} nothing by that in this one"
        )
    if is_up:
        return (
            f"{name} has a lasting edge of {size}, which is what it would keep in a closer "
            f"election beyond what similar parties keep {usual}"
        )
    return (
        f"{name} has a lasting handicap of {size}, which is how far it would fall short of "
        f"similar parties in a closer election {usual}"
    )


def _is_outside(party: Any) -> bool:
    return not party.usual_low <= party.seats <= party.usual_high


def _seats_won_clause(party: Any, election: Any) -> str:
    won = f"won {round(party.seats, 2):,g} of"
    if party.contested == election.judged:
        return (
            f"{won} the {party.contested:,} {'seats' if election.estimated else 'contested seats'}"
        )
    if party.estimated:
        return f"{won} a possible {party.contested:,} seats"
    return f"{won} the {party.contested:,} seats that it contested"


def _evidence(named: _VerdictRows, *, has_edge: bool) -> str:
    """The figures that decided the verdict, followed by any that support them."""
    election, party, gainer, loser = named
    if election.by_edge:
        seats = f"It {_seats_won_clause(party, election)}, against a usual {usual_range(party)}"
        return f"{edge_clause(party)}. {seats}"
    if not (has_edge or gainer or loser):
        return "every scored party won just the seats that are usual for its votes"
    won = _seats_won_clause(party, election)
    text = f"{party_name(party.party)} {won}, where a party with such votes usually wins "
    if party.usual_low == party.usual_high:
        text += f"{party.usual_seats:,}"
    else:
        text += f"about {party.usual_seats:,} ({usual_range(party)} in 9 cases out of 10)"
    if election.in_favour and loser and _is_outside(loser) and not _is_outside(party):
        loser_won = _seats_won_clause(loser, election)
        text += f", and {party_name(loser.party)} {loser_won}, against a usual {usual_range(loser)}"
    return text


def _rarity_sentence(election: Any, kind: str) -> str:
    n, among = int(election.as_high), f"of {election.compared:,} {kind}"
    if n == 0:
        many = f"None {among} was"
    else:
        start = f"Only {n:,} {among}" if election.verdict == UNUSUAL else f"Out {among}, {n:,}"
        many = f"{start} {'was' if n == 1 else 'were'}"
    return f"{many} at least as unusual (p = {p_text(election.p_value)})."


def _with_parties(verdicts: Verdicts, rows: Sequence[int]) -> list[_VerdictRows]:
    elections = verdicts.elections.iloc[list(rows)]
    wanted = {*elections["subject"], *elections["gainer"], *elections["loser"]} - {-1}
    parties = {row.Index: row for row in verdicts.margins.iloc[list(wanted)].itertuples()}
    return [
        _VerdictRows(
            election=row,
            subject=parties.get(row.subject),
            gainer=parties.get(row.gainer),
            loser=parties.get(row.loser),
        )
        for row in elections.itertuples()
    ]


def _finding(named: _VerdictRows, kind: str, *, has_edge: bool) -> str:
    """The verdict on an election that is first past the post, with the evidence for it."""
    election, name = named.election, named.election.election
    evidence = named.subject and _evidence(named, has_edge=has_edge)
    if election.verdict == CANNOT_TELL:
        text = f"The test cannot tell whether {name} is biased, because {election.caveat}."
        if evidence:
            text += f" As far as it can see, {evidence} (p = {p_text(election.p_value)})."
        return text
    if election.verdict == UNUSUAL:
        text = f"{name} is unusual"
    else:
        text = f"{name} is ordinary by this test, which does not clear it"
        if has_edge and election.stands_out:
            side = "towards" if election.in_favour else "against"
            text += f", and it leans {side} {party_name(named.subject.party)}"
    return f"{text}: {evidence}. {_rarity_sentence(election, kind)}"


def sentences(verdicts: Verdicts, rows: Sequence[int], kind: str) -> list[str]:
    """The verdict on some elections. `kind` is what to call the reference's elections.

    Under a reference with no edge the words stay as they may have been cited: they do not say which
    way an election leans, and they give no shares of the whole.
    """
    found = []
    overall = overall_sentences(verdicts, rows) if verdicts.has_edge else [""] * len(rows)
    for named, shares in zip(_with_parties(verdicts, rows), overall, strict=True):
        election = named.election
        if election.is_other_system:
            found.append(
                f"The test cannot tell whether {election.election} is biased, because "
                f"{election.caveat}. In the votes that the file gives, {election.who_led}."
            )
            continue
        parts = [_finding(named, kind, has_edge=verdicts.has_edge), shares]
        if election.estimated:
            seats = count(election.estimated, "seat")
            parts.append(f"Votes are estimated in {seats} with no real contest.")
        if election.is_unchecked:
            parts.append("The reading of the file is a guess, and is unchecked.")
        if election.verdict == UNUSUAL and election.caveat:
            parts.append(f"Take care: {election.caveat}.")
        found.append(" ".join(filter(None, parts)))
    return found


def _in_brief(party: Any, *, by_edge: bool) -> str:
    name = party_name(party.party)
    if not by_edge:
        return f"{name} won {count(round(party.seats, 2), 'seat')}, usually {usual_range(party)}"
    if _is_edge_unrealised(party):
        more = "more" if party.edge > 0 else "fewer"
        return f"{name} would win {seats_text(party.edge)} {more} in a closer election"
    return f"{name} has {'an edge' if party.edge > 0 else 'a handicap'} of {seats_text(party.edge)}"


def gains(verdicts: Verdicts, rows: Sequence[int]) -> list[str]:
    """For a table: who gained in some elections, or else what stands out, in a few words."""
    found = []
    for election, subject, gainer, _ in _with_parties(verdicts, rows):
        if election.is_other_system or not (gainer or election.stands_out):
            found.append("")
        elif gainer:
            by_edge = gainer.seats <= gainer.usual_seats or (election.by_edge and gainer is subject)
            found.append(_in_brief(gainer, by_edge=by_edge))
        else:
            found.append(f"No scored party: {_in_brief(subject, by_edge=election.by_edge)}")
    return found
