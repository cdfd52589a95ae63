"""What the two largest parties would have won with equal votes, in figures and in words."""

from typing import Any, NamedTuple

import numpy as np

from gerrykern.detect.margin.verdicts import Verdicts
from gerrykern.detect.outcome import Audit
from gerrykern.support.arrays import Floats, Ints
from gerrykern.support.text import count, party_name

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
    #: For each party, 1 if the test finds for it, by the verdict or by an edge beyond the usual
    #: range, -1 if it finds against it, and otherwise 0.
    findings: tuple[int, int]

    @property
    def is_known(self) -> bool:
        """Whether the seats at equal votes could be worked out."""
        return not np.isnan(self.seats[0])


def levels(audit: Audit) -> list[Level]:
    """One for each election, in order of name."""
    rivalry, elections = audit.workings.rivalry, audit.workings.verdicts.elections
    names, findings = audit.results.parties()["party"].array, _findings(audit.workings.verdicts)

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
        "findings": pairs(findings[rivalry.first], findings[rivalry.second]),
    }
    rows = zip(*(columns[field] for field in Level._fields), strict=True)
    return [Level._make(row) for row in rows]


def _findings(verdicts: Verdicts) -> Ints:
    """Say which way the test finds for each row of ``results.parties()``, as `Level` does."""
    margins, elections = verdicts.margins, verdicts.elections
    side = 1 * (margins["edge"] > margins["edge_high"]) - (margins["edge"] < margins["edge_low"])
    found = np.zeros(len(verdicts.contests.party_election), np.int64)
    found[verdicts.party_rows] = side
    cited = elections[elections["stands_out"]]
    found[verdicts.party_rows[cited["subject"]]] = np.where(cited["in_favour"], 1, -1)
    return found


def curves(audit: Audit) -> tuple[Floats, Floats]:
    """Evenly spaced leads (elections, leads), and both parties' seats (elections, 2, leads)."""
    rivalry = audit.workings.rivalry
    least = np.fmin(0, rivalry.even_lead) - _BEYOND
    most = np.fmax(rivalry.real_lead, rivalry.even_lead) + _BEYOND
    leads = np.linspace(least, most, _LEADS)
    return leads.T, np.array([rivalry.seats_at(lead) for lead in leads]).T


def sentence(level: Level) -> str:
    """The seats at equal votes, and how far the party that then wins could fall behind."""
    names = list(map(party_name, level.parties))
    if not level.is_known:
        return (
            f"{' and '.join(names)} are too far apart, or meet in too few districts, to "
            "say what they would have won with equal votes."
        )
    ahead, behind = (1, 0) if level.seats[1] > level.seats[0] else (0, 1)
    winner, other = names[ahead], names[behind]
    last = f"{other.removesuffix('.')}."  # a name such as "Q.S." ends a sentence by itself
    more, fewer = round(level.seats[ahead], 2), round(level.seats[behind], 2)
    if more == fewer:
        text = f"With equal votes, {winner} and {other} would each have won {count(more, 'seat')}."
    else:
        still = " still" if level.real_seats[ahead] > level.real_seats[behind] else ""
        text = (
            f"With equal votes, {winner} would{still} have won {count(more, 'seat')} to "
            f"{f'{fewer:,g}' if fewer else 'none'} for {last}"
        )
        if (points := round(100 * abs(level.even_lead), 1)) > 0:
            text += f" It could trail by {count(points, 'point')} and win as many as {last}"
    notes = []
    if level.estimated:
        notes.append(f"uses estimates in {count(level.estimated, 'seat')}")
    if level.unused:
        notes.append(f"leaves out {count(level.unused, 'seat')}")
    if notes:
        text += f" That {' and '.join(notes)}."
    if more == fewer or (level.findings[behind] <= 0 <= level.findings[ahead]):
        return text
    return (
        f"{text} The test's finding on {other if level.findings[behind] > 0 else winner} points "
        "the other way. Both can hold: the test sets a party against similar ones elsewhere, at no "
        "less than half of its real lead or deficit, and the districts that change hands between "
        "there and equal votes can tell another story."
    )


def first_sentence(audit: Audit) -> str:
    """The `sentence` of the election that the first verdict speaks of, if any party was scored."""
    number = audit.workings.number(None)
    if not audit.workings.has_reasons(number):
        return ""
    return sentence(levels(audit)[number])
