"""Find by their content the columns of a table with a row for each candidate.

Votes are whole numbers that explain the file's shares, totals, majorities or winners' marks.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gerrykern.results.columns.content import evidence
from gerrykern.results.columns.content.finding import Finding, Roles
from gerrykern.results.columns.content.groupings import Grouping, likely_groupings
from gerrykern.results.columns.content.keys import name_districts
from gerrykern.results.columns.content.profiles import (
    ALL_BUT_FAULTS,
    MOST,
    NEARLY_ALL,
    Column,
    n_groups,
)
from gerrykern.support.arrays import Floats, Ints
from gerrykern.support.errors import listing
from gerrykern.support.groups import group_max, group_min, varies
from gerrykern.tables.labels import Labels, apart, group_ids

#: A column of parties is a rival if it has this share of the best one's score.
_RIVAL_PARTY = 0.6
#: The same for a grouping of rows.
_RIVAL_GROUPING = 0.25
#: A column of votes has a count in more than this share of the rows.
_LEAST_COUNTED = 0.2
#: So many columns are tried as the votes, as the party, and as a check of some votes.
_MOST_COUNTS, _MOST_LABELS, _MOST_BESIDE = 16, 16, 40
#: A column of names has over this many times as many values as the party's.
_MORE_NAMES = 1.2
#: A second column is a part of the name if the two have over this many times the first's values.
_MORE_WITH_SECOND = 1.05
#: Elected, through to the second round, and out.
_FIRST_ROUND_MARKS = 3
#: Marks that many districts lack are winners' only if this share of them are on leaders.
_ALWAYS_ON_LEADERS = 0.99


class _Votes(NamedTuple):
    column: Column
    #: Its counts, with 0 for any rows that total a district.
    counts: Floats
    #: For each kind of figure that confirms it, that figure's column and the words for it.
    checks: dict[str, tuple[Column, str]]
    vote_likeness: float


class _Reading(NamedTuple):
    grouping: Grouping
    #: The columns that could hold the votes, the best first.
    votes: list[_Votes]
    score: float

    def rank(self) -> tuple[int, float]:
        """Rank by confirmations, then score. A row's sum fits any grouping, so it is ignored."""
        return len(self.votes[0].checks.keys() - {"sum"}), self.score


def find_long(columns: Sequence[Column], given: Roles, usual: Roles) -> Finding | None:
    """Find the best reading with the `given` columns. Those of `usual` titles are tried first."""
    known = usual | given
    counts = [column for column in columns if column.is_whole and column.years is None]
    counts = [column for column in counts if (column.numbers > 0).mean() > _LEAST_COUNTED]
    sums = list(evidence.find_sums(counts))
    labels = [
        column for column in _with_titles(columns, known.get("party", ())) if column.n_values > 1
    ]
    labels = labels or [column for column in columns if _could_be_parties(column)][:_MOST_LABELS]
    within = _with_titles(columns, (*given.get("election", ()), *given.get("district", ())))

    readings = []
    for grouping in likely_groupings(columns, labels, within):
        fitting = [
            c for c in counts if c is not grouping.party and not c.is_constant_in(grouping.race)
        ]
        fitting = _with_titles(fitting, known.get("votes", ())) or fitting
        tried = [_try_votes(c, grouping, columns, sums) for c in fitting[:_MOST_COUNTS]]
        if tried := [votes for votes in tried if votes.checks or votes.vote_likeness > 0]:
            tried.sort(key=lambda votes: (len(votes.checks), votes.vote_likeness), reverse=True)
            readings.append(
                _Reading(grouping, tried, grouping.score * grouping.evenness(tried[0].counts))
            )
    if not readings:
        return None
    best = max(readings, key=_Reading.rank)
    found = _finding(best, columns, sums, known)
    rivals = {each.grouping.party for each in readings if each.score > _RIVAL_GROUPING * best.score}
    has_few_districts = best.grouping.n_races < 2 * best.grouping.size
    if not found.confirmations and (has_few_districts or rivals - best.grouping.parties.keys()):
        found.doubts.append("The districts and the parties could be mixed up.")
    return found


def _with_titles(columns: Sequence[Column], titles: Sequence[str]) -> list[Column]:
    return [column for column in columns if column.title in titles]


def _could_be_parties(column: Column) -> bool:
    if not column.is_text or column.is_flag:
        return False
    recurs = 1 < column.n_values <= len(column.codes) / 2
    return recurs and column.years is None and column.is_empty.mean() < 0.5


def _try_votes(
    column: Column, grouping: Grouping, columns: Sequence[Column], sums: Sequence[evidence.Sum]
) -> _Votes:
    race = grouping.race
    votes = np.nan_to_num(column.numbers).clip(0)
    if column.numbers_rows_of(race):
        return _Votes(column, votes, {}, 0)
    near = sorted(columns, key=lambda other: abs(other.position - column.position))[:_MOST_BESIDE]
    others = [other for other in columns if other is not column and other in near]
    checks = {}
    if (is_total := evidence.total_rows(race, votes)).any():
        votes = np.where(is_total, 0, votes)
        checks["rows"] = column, "the rows that total them"
    if share := next((c for c in others if evidence.gives_shares(c, race, votes)), None):
        checks["share"] = share, f"the shares in {share.title!r}"
    fits = {other: evidence.gives_totals(other, race, votes) for other in others}
    total = max(fits, key=fits.__getitem__)
    if fits[total]:
        checks["total"] = total, f"the totals in {total.title!r}"
    if lead := next((c for c in others if evidence.gives_majorities(c, race, votes)), None):
        checks["majority"] = lead, f"the majorities in {lead.title!r}"
    party = _party(grouping, votes)
    if marked := _find_marks([other for other in others if other is not party], party, race, votes):
        winner, mark = marked
        if mark.is_beyond_chance and mark.agreement >= NEARLY_ALL:
            checks["winner"] = winner, f"the winners marked in {winner.title!r}"
    for total, addends in sums:
        # Ordinary votes always outnumber postal ones. Parties, in a wide table, take turns.
        if total is column and evidence.has_one_largest(addends):
            checks["sum"] = column, f"the sum of {listing(each.title for each in addends)}"
    return _Votes(column, votes, checks, _vote_likeness(column, party, race, votes))


def _vote_likeness(column: Column, party: Column, race: Ints, votes: Floats) -> float:
    """Score above 0 if a column could be votes, which differ between rivals more than ids do."""
    is_id_of_party = n_groups(party.codes, column.codes) == party.n_values < len(votes) / 2
    is_contest = np.bincount(race, votes > 0) > 1
    if column.is_code or is_id_of_party or not is_contest.any():
        return 0.0
    most = group_max(race, votes)[is_contest]
    least = group_min(race, np.where(votes > 0, votes, np.inf))[is_contest]
    return float(np.median(1 - least / most) * np.log(np.median(most)) * is_contest.mean())


def _party(grouping: Grouping, votes: Floats) -> Column:
    """Choose the most regular column for the party, or the next if that one only says who won."""
    best, *others = _rival_parties(grouping, grouping.party)
    if others and best.n_values <= min(evidence.MOST_MARKS, others[0].n_values - 1):
        mark = evidence.winners_mark(best.cells, grouping.race, votes)
        if mark and min(mark.coverage, mark.agreement) >= ALL_BUT_FAULTS:
            return others[0]
    return best


def _rival_parties(grouping: Grouping, party: Column) -> list[Column]:
    """The columns that are nearly as regular as this one, or more so."""
    least = _RIVAL_PARTY * grouping.parties[party]
    return [column for column, regularity in grouping.parties.items() if regularity >= least]


def _finding(
    reading: _Reading, columns: Sequence[Column], sums: Sequence[evidence.Sum], known: Roles
) -> Finding:
    race = reading.grouping.race
    chosen = reading.votes[0]
    found = Finding()
    party = _party(reading.grouping, chosen.counts)
    found.take("votes", [chosen.column])
    found.take("party", [party])
    for role, (column, words) in chosen.checks.items():
        found.confirmations.append(words)
        if column is not chosen.column:
            found.take(role, [column])
    _take_marks(found, columns, party, race, chosen.counts)
    _name_rivals(found, reading, party, sums)

    people = _people(found.free(columns), party, race, known)
    found.take("candidate", people)
    person = None
    if people:
        person = apart(group_ids(party.codes, *(c.codes for c in people)), people[0].is_empty)
    elif chosen.checks.keys() == {"sum"}:
        found.confirmations.clear()  # a sum along the row says nothing of what the rows are

    # Neighbours that share a code by mistake are still two districts, if their names differ.
    of_districts = [column for column in found.free(columns) if column.is_constant_in(race)]
    names = [c for c in of_districts if c.is_text and 2 * c.n_values > race.max()]
    race = group_ids(race, *(column.codes for column in names if not column.is_empty.any()))
    name_districts(found, of_districts, race, chosen.counts, known, party.cells, person)
    return found


def _take_marks(
    found: Finding, columns: Sequence[Column], party: Column, race: Ints, votes: Floats
) -> None:
    """Take marks even if they confirm nothing, since they may show another voting system."""
    free = found.free(columns)
    if confirmed := _with_titles(columns, found.roles.get("winner", ())):
        winner: Column | None = confirmed[0]
    elif marked := _find_marks(free, party, race, votes):
        winner = marked[0]
    else:
        winner = _find_qualifiers(free, race, votes)
    if winner:
        found.take("winner", [winner])
        if seats := _find_seats(found.free(columns), winner, race, votes):
            found.take("seats", [seats])


def _name_rivals(
    found: Finding, reading: _Reading, party: Column, sums: Sequence[evidence.Sum]
) -> None:
    chosen, *others = reading.votes
    addends = [column for each in sums if each.total is chosen.column for column in each.addends]
    others = [each for each in others if len(each.checks) == len(chosen.checks)]
    others = [each for each in others if (each.counts != chosen.counts).any()]
    if titles := [each.column.title for each in others if each.column not in addends]:
        found.rivals.append(f"The votes could also be in {listing(titles, 4)}.")

    # A column that only spells the winners' parties otherwise is no rival.
    leads = evidence.leaders(reading.grouping.race, chosen.counts)
    own, titles = party.codes[leads], []
    for column in found.free(_rival_parties(reading.grouping, party)):
        if varies(own, column.codes[leads]).any() or varies(column.codes[leads], own).any():
            titles.append(column.title)
    if titles:
        found.doubts.append(f"The party could also be in {listing(titles, 4)}.")


def _people(columns: list[Column], party: Column, race: Ints, known: Roles) -> list[Column]:
    """Find the column of names, and a second one if rivals share a name in it, as with surnames."""
    columns = [column for column in columns if not column.is_constant_in(race)]
    if named := _with_titles(columns, known.get("candidate", ())):
        return named
    fitting = [
        column
        for column in columns
        if column.is_text
        and column.years is None
        and party.title != f"party in {column.title}"
        and column.n_values > _MORE_NAMES * party.n_values
        and column.is_empty.mean() < 0.5
        and 3 * n_groups(race, column.codes) > len(race)  # one may have three lines on the ballot
        and column.cells.means(r".*\d{3}.*").mean() <= 0.5  # an id
    ]
    fitting.sort(key=lambda column: -column.n_values)
    if len(fitting) < 2:
        return fitting
    first, second = fitting[0].codes, fitting[1].codes
    tells_rivals_apart = n_groups(race, first, second) > n_groups(race, first)
    is_more_of_the_name = n_groups(first, second) > _MORE_WITH_SECOND * fitting[0].n_values
    return fitting[: 2 if tells_rivals_apart and is_more_of_the_name else 1]


def _find_marks(
    columns: Sequence[Column], party: Column, race: Ints, votes: Floats
) -> tuple[Column, evidence.Mark] | None:
    """The column that marks the winners best, whether or not those are always the leaders.

    A sitting member mostly wins too, but is not in every district, and may lose to a majority.
    """
    found = []
    has_majority = 2 * votes > np.bincount(race, votes)[race]
    for column in columns:
        cells = _as_marks(column, party, race)
        mark = None if cells is None else evidence.winners_mark(cells, race, votes)
        if mark is None or not (mark.is_beyond_chance or mark.agreement == 1 or column.is_text):
            continue
        must_win = has_majority & (np.bincount(race, mark.rows) > 0)[race]
        if must_win.any() and mark.rows[must_win].mean() < ALL_BUT_FAULTS:
            continue
        if mark.coverage >= ALL_BUT_FAULTS or (
            mark.agreement >= _ALWAYS_ON_LEADERS and mark.coverage > 0.5
        ):
            found.append((mark.agreement * mark.coverage, -column.n_values, column, mark))
    return max(found, key=lambda each: each[:2])[2:] if found else None


def _as_marks(column: Column, party: Column, race: Ints) -> Labels | None:
    """Read a column as marks, if it names the row's party, ranks the rows, or has few values."""
    if column.is_text and column.is_constant_in(race):
        return Labels.constant("named", len(race)).blanked(
            column.cells.text() != party.cells.text()
        )
    if column.numbers_rows_of(race):
        return column.cells.blanked(column.numbers != 1)
    if column.n_values > evidence.MOST_MARKS:
        return None
    is_party_or_bloc = n_groups(party.codes, column.codes) == max(party.n_values, column.n_values)
    return None if is_party_or_bloc and not column.is_flag else column.cells


def _find_qualifiers(columns: Sequence[Column], race: Ints, votes: Floats) -> Column | None:
    """The column that marks those who reach a second round."""
    few = (c for c in columns if c.is_text and c.n_values <= _FIRST_ROUND_MARKS)
    return next((c for c in few if evidence.qualifiers(c.cells, race, votes)), None)


def _find_seats(
    columns: Sequence[Column], winner: Column, race: Ints, votes: Floats
) -> Column | None:
    """The column that says how many winners are marked, if that is not always one."""
    if mark := evidence.winners_mark(winner.cells, race, votes):
        n_marked = np.bincount(race, mark.rows)[race]
        for column in columns if (n_marked > 1).any() else ():
            agrees = column.numbers == n_marked
            if min(agrees.mean(), agrees[n_marked > 1].mean()) > MOST:
                return column
    return None
