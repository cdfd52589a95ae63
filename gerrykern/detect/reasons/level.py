"""What the two largest parties would have won with equal votes, in figures and in words."""

from typing import Any, NamedTuple

import numpy as np

from gerrykern.detect.outcome import Audit
from gerrykern.support.arrays import Floats
from gerrykern.support.text import count

#: A chart has this many leads, and reaches this far beyond those that it must show.
_LEADS, _BEYOND = 25, 0.03


class Level(NamedTuple):
    """An election's two largest parties. A lead is the first's, as a share of all the votes."""

    parties: tuple[str, str]
    real_seats: tuple[float, float]
    #: With equal votes. NaN if that needs too large a swing.
    seats: tuple[float, float]
    real_lead: float
    even_lead: float
    #: The election's seats that are estimated, and those that could not be used.
    estimated: int
    unused: int

    @property
    def is_known(self) -> bool:
        """Whether the seats at equal votes could be worked out."""
        return not np.isnan(self.seats[0])


def levels(audit: Audit) -> list[Level]:
    """One for each election, in order of name."""
    rivalry, elections = audit.workings.rivalry, audit.workings.verdicts.elections
    names = audit.results.parties()["party"].array

    def pairs(first: Any, second: Any) -> list[tuple[Any, Any]]:
        return list(zip(first.tolist(), second.tolist(), strict=True))

    columns = {
        "parties": pairs(names[rivalry.first], names[rivalry.second]),
        "real_seats": pairs(*rivalry.real_seats),
        "seats": pairs(*rivalry.seats_at(0)),
        "real_lead": rivalry.real_lead.tolist(),
        "even_lead": rivalry.even_lead.tolist(),
        "estimated": elections["estimated"].tolist(),
        "unused": elections["unused"].tolist(),
    }
    rows = zip(*(columns[field] for field in Level._fields), strict=True)
    return [Level._make(row) for row in rows]


def curves(audit: Audit) -> tuple[Floats, Floats]:
    """Evenly spaced leads (elections, leads), and both parties' seats (elections, 2, leads)."""
    rivalry = audit.workings.rivalry
    least = np.fmin(0, rivalry.even_lead) - _BEYOND
    most = np.fmax(rivalry.real_lead, rivalry.even_lead) + _BEYOND
    leads = np.linspace(least, most, _LEADS)
    return leads.T, np.array([rivalry.seats_at(lead) for lead in leads]).T


def sentence(level: Level) -> str:
    """The seats at equal votes, and how far the party that then wins could fall behind."""
    if not level.is_known:
        return (
            f"{' and '.join(level.parties)} are too far apart, or meet in too few districts, to "
            "say what they would have won with equal votes."
        )
    ahead, behind = (1, 0) if level.seats[1] > level.seats[0] else (0, 1)
    winner, other = level.parties[ahead], level.parties[behind]
    more, fewer = round(level.seats[ahead], 2), round(level.seats[behind], 2)
    if more == fewer:
        text = f"With equal votes, {winner} and {other} would each have won {count(more, 'seat')}."
    else:
        still = " still" if level.real_seats[ahead] > level.real_seats[behind] else ""
        text = (
            f"With equal votes, {winner} would{still} have won {count(more, 'seat')} to {fewer:,g} "
            f"for {other}."
        )
        if (points := round(100 * abs(level.even_lead), 1)) > 0:
            text += f" It could trail by {count(points, 'point')} and win as many as {other}."
    notes = []
    if level.estimated:
        notes.append(f"uses estimates in {count(level.estimated, 'seat')}")
    if level.unused:
        notes.append(f"leaves out {count(level.unused, 'seat')}")
    return f"{text} That {' and '.join(notes)}." if notes else text


def first_sentence(audit: Audit) -> str:
    """The `sentence` of the election that the first verdict speaks of, if any party was scored."""
    number = audit.workings.number(None)
    if not audit.workings.has_reasons(number):
        return ""
    return sentence(levels(audit)[number])
