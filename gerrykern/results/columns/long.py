"""Find by their content the columns of a table with a row for each candidate.

Districts divide the rows into small groups. A party recurs across those, and is seldom twice in
one. Votes are whole numbers that explain the file's shares, totals, majorities or winners' marks.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from gerrykern.results.columns import evidence
from gerrykern.results.columns.finding import Finding, Roles
from gerrykern.results.columns.keys import name_districts
from gerrykern.results.columns.profiles import NEARLY_ALL, Column, n_groups
from gerrykern.results.text.labels import apart, first_rows, group_ids, group_max, varies
from gerrykern.support.arrays import Floats, Ints
from gerrykern.support.errors import listing

#: The rows of an average district: it needs two candidates, and a ballot paper holds only so many.
_FEWEST_ROWS, _MOST_ROWS = 1.2, 100
#: Parties that stand nearly everywhere give a `_regularity` of 2 or more, and first names 0.1.
_LEAST_REGULARITY, _REGULAR = 0.2, 0.5
#: Nearly every file keeps a district's rows together, which makes such a grouping likelier.
_ROWS_TOGETHER = 2
_MAIN_PARTIES = 3
#: Another column is a rival for the party if it has this share of the best one's regularity.
_RIVAL = 0.6
#: A column of votes has a count in more than this share of the rows.
_LEAST_COUNTED = 0.2
#: Only so many ways to group the rows are held against the file's figures.
_GROUPINGS_TRIED = 8
#: Districts are sought in pairs and triples of only so many columns, where rows are in no order.
_COLUMNS_COMBINED = 9
#: In a table of fewer rows, they are sought there in any case.
_FEW_ROWS = 3000


class _Grouping(NamedTuple):
    score: float
    race: Ints
    #: Columns that could hold the party, each with its regularity, the best first.
    parties: list[tuple[float, Column]]


class _Votes(NamedTuple):
    column: Column
    #: Its counts, with 0 for any rows that total a district.
    votes: Floats
    #: For each role that confirms it, the column and the words for that.
    checks: dict[str, tuple[Column, str]]
    likeness: float


def find_long(
    columns: Sequence[Column], given: Roles, usual: Roles, *, by_number: bool = False
) -> Finding | None:
    """The best reading that has the `given` columns, and if they fit, those of `usual` titles.

    Parties go by name, or with `by_number`, by a number.
    """
    known = usual | given

    def allowed(role: str, fitting: list[Column]) -> list[Column]:
        return [column for column in fitting if column.title in known.get(role, ())] or fitting

    counts = [column for column in columns if column.is_whole and column.years is None]
    counts = [column for column in counts if (column.numbers > 0).mean() > _LEAST_COUNTED]
    sums = list(evidence.find_sums(counts))
    labels = [c for c in columns if (c.is_whole if by_number else c.is_text) and not c.is_flag]
    labels = [c for c in labels if c.years is None and c.n_values <= len(c.codes) / 2]
    labels = [column for column in labels if column.n_values > 1 and column.is_empty.mean() < 0.5]
    named = [
        column
        for column in columns
        if column.title in known.get("party", ()) and column.n_values > 1
    ]
    within = [
        c for c in columns if c.title in (*given.get("election", ()), *given.get("district", ()))
    ]
    readings = []
    for grouping in _groupings(columns, named or labels, within):
        varying = [column for column in counts if not column.is_constant_in(grouping.race)]
        varying = [column for column in varying if column is not grouping.parties[0][1]]
        tried = [_try_votes(each, grouping, columns, sums) for each in allowed("votes", varying)]
        tried = [votes for votes in tried if votes.checks or votes.likeness > 0]
        tried.sort(key=lambda votes: (len(votes.checks), votes.likeness), reverse=True)
        if tried:
            score = grouping.score * _evenness(grouping.race, tried[0].votes)
            # A sum along the row holds however the rows are grouped.
            readings.append((len(tried[0].checks.keys() - {"sum"}), score, grouping, tried))
    if not readings:
        return None
    _, score, grouping, tried = max(readings, key=lambda each: each[:2])
    found = _finding(grouping, tried, columns, sums, known)
    others = [each.parties[0][1] for _, own, each, _ in readings if own > score / 4]
    is_in_doubt = not set(others) <= {column for _, column in grouping.parties}
    if not found.confirmations and (
        is_in_doubt or (grouping.race.max() + 1) ** 2 < 2 * len(grouping.race)
    ):
        found.doubts.append("The districts and the parties could be mixed up.")
    return found


def _evenness(race: Ints, votes: Floats) -> float:
    """Higher where groups have like totals, as districts have and parties have not."""
    size = np.bincount(race, votes)
    size = size[size > 0]
    # A sum of more rows varies less in any case.
    return float(1 / np.sqrt(0.1 + np.log(size).std() * np.sqrt(len(race) / len(size))))


def _groupings(
    columns: Sequence[Column], labels: Sequence[Column], within: Sequence[Column]
) -> list[_Grouping]:
    """The likeliest districts: runs of one value in some column, or else its values anywhere.

    No district has two values in a column that they must lie `within`.
    """
    n, seen = len(columns[0].cells), set()

    def scored(groups: Iterable[Ints], weight: float) -> Iterator[_Grouping]:
        for codes in groups:
            race = group_ids(codes, *(column.codes for column in within))
            n_races, key = race.max() + 1, hash(race.tobytes())
            if key in seen or not _FEWEST_ROWS <= n / n_races <= min(_MOST_ROWS, n / 2):
                continue
            seen.add(key)
            parties = [(_regularity(label, race), label) for label in labels]
            parties = [each for each in parties if each[0] >= _LEAST_REGULARITY]
            if len(labels) > 1 or not within:
                parties = [x for x in parties if x[1].is_text or not _is_place_in_list(x[1], race)]
            parties.sort(key=lambda each: -round(each[0], 6))
            # Two parties in six districts also look like six parties in two districts.
            plausibility = min(n_races / (n / n_races), 1) ** 2
            if parties:
                yield _Grouping(weight * plausibility * parties[0][0], race, parties)

    changes = sorted((np.r_[False, np.diff(c.codes) != 0] for c in columns), key=np.count_nonzero)
    # A district may end where any of the columns that change least often does.
    changes += [np.zeros(n, bool), *np.logical_or.accumulate(changes)]
    found = list(scored((change.cumsum() for change in changes), _ROWS_TOGETHER))
    best = max(found, key=lambda each: each.score, default=None)
    if (
        best is None
        or best.parties[0][0] < _REGULAR
        or (best.race.max() + 1) ** 2 < n
        or n < _FEW_ROWS
    ):
        keys = [column for column in columns if 1 < column.n_values <= n / _FEWEST_ROWS]
        keys = [c for c in keys if c.is_text or c.is_code or c.years is not None] or keys
        for size in (1, 2, 3):
            some = combinations(keys if size == 1 else keys[:_COLUMNS_COMBINED], size)
            ids = (group_ids(*(column.codes for column in each)) for each in some)
            found += scored(ids, weight=0.95**size)  # the fewer columns the better
    return sorted(found, key=lambda each: -each.score)[:_GROUPINGS_TRIED]


def _regularity(label: Column, race: Ints) -> float:
    """About how many of a column's three commonest labels stand once in every district.

    It is lowered by the rows that have no rival, or meet their own label as those of "lost" do.
    """
    ticket = group_ids(race, label.codes)
    first, size = first_rows(ticket), np.bincount(ticket)
    is_contest = np.bincount(race) > 1
    counts = is_contest[race[first]] & ~label.is_empty[first]
    net = np.bincount(label.codes[first], np.where(size == 1, 1, -1) * counts)
    presence = (net - 1).clip(0) / max(is_contest.sum() - 1, 1)
    is_labelled = ~label.is_empty[first]
    return float(
        (np.sort(presence)[-_MAIN_PARTIES:] ** 2).sum()
        * (size[counts] == 1).sum()
        / size[is_labelled].sum()
    )


def _try_votes(
    column: Column, grouping: _Grouping, columns: Sequence[Column], sums: Sequence[evidence.Sum]
) -> _Votes:
    race, votes = grouping.race, np.nan_to_num(column.numbers).clip(0)
    if _is_place_in_list(column, race):
        return _Votes(column, votes, {}, 0)
    others, checks = [other for other in columns if other is not column], {}
    if (is_total := evidence.total_rows(race, votes)).any():
        votes = np.where(is_total, 0, votes)
        checks["rows"] = column, "the rows that total them"
    if share := next((c for c in others if evidence.gives_shares(c, race, votes)), None):
        checks["share"] = share, f"the shares in {share.title!r}"
    totals = [(evidence.gives_totals(other, race, votes), other) for other in others]
    if totals and (best := max(totals, key=lambda each: each[0]))[0]:
        checks["total"] = best[1], f"the totals in {best[1].title!r}"
    if lead := next((c for c in others if evidence.gives_majorities(c, race, votes)), None):
        checks["majority"] = lead, f"the majorities in {lead.title!r}"
    party = _party(grouping, votes)
    mark = _winner([other for other in others if other is not party], party, race, votes)
    if mark and mark[1].is_beyond_chance and mark[1].agreement >= NEARLY_ALL:
        checks["winner"] = mark[0], f"the winners marked in {mark[0].title!r}"
    for total, addends in sums:
        # Ordinary votes always outnumber postal ones. Parties, in a wide table, take turns.
        if total is column and evidence.has_one_largest(addends):
            checks["sum"] = column, f"the sum of {listing(each.title for each in addends)}"
    return _Votes(column, votes, checks, _likeness(column, party, race, votes))


def _is_place_in_list(column: Column, race: Ints) -> bool:
    """Whether a column numbers a district's candidates, by rank or by their place on the ballot."""
    known = ~np.isnan(column.numbers)
    return bool((column.numbers[known] <= 2 * np.bincount(race)[race[known]]).mean() >= NEARLY_ALL)


def _likeness(column: Column, party: Column, race: Ints, votes: Floats) -> float:
    """Above 0 for what could be votes: unlike ages and ids, they differ widely between rivals."""
    if column.is_code or n_groups(party.codes, column.codes) == party.n_values < len(votes) / 2:
        return 0.0
    most, least = group_max(race, votes), -group_max(race, np.where(votes > 0, -votes, -np.inf))
    known = np.bincount(race, votes > 0) > 1
    if not known.any():
        return 0.0
    spread = np.median(1 - least[known] / most[known])
    return float(spread * np.log(np.median(most[known])) * known.mean())


def _party(grouping: _Grouping, votes: Floats) -> Column:
    """The most regular column, unless that only says who won and another could be the party."""
    (score, best), *others = grouping.parties
    if others and others[0][0] >= _RIVAL * score and best.n_values <= evidence.MOST_MARKS:
        mark = evidence.winners_mark(best.cells, grouping.race, votes)
        if (
            mark
            and min(mark.coverage, mark.agreement) >= 0.97
            and others[0][1].n_values > best.n_values
        ):
            return others[0][1]
    return best


def _winner(
    columns: Sequence[Column], party: Column, race: Ints, votes: Floats
) -> tuple[Column, evidence.Mark] | None:
    """The column that marks the winners best: by a value, by first place, or by their party."""
    found = []
    for column in columns:
        if column.is_text and column.is_constant_in(race):
            cells = party.cells.constant("named", len(race))
            cells = cells.blanked(column.cells.text() != party.cells.text())
        elif column.is_whole and _is_place_in_list(column, race):
            cells = column.cells.blanked(column.numbers != 1)
        elif column.n_values > evidence.MOST_MARKS:
            continue
        elif column.is_flag or n_groups(party.codes, column.codes) > max(
            party.n_values, column.n_values
        ):
            cells = column.cells
        else:
            continue  # it is the party under another name, or its bloc
        mark = evidence.winners_mark(cells, race, votes)
        if mark is None or not (mark.is_beyond_chance or mark.agreement == 1 or column.is_text):
            continue
        # A sitting member mostly wins too, but is not everywhere, and may lose to a majority.
        has_majority = (2 * votes > np.bincount(race, votes)[race]) & (
            np.bincount(race, mark.rows) > 0
        )[race]
        if (has_majority & ~mark.rows).sum() > 0.02 * has_majority.sum():
            continue
        if mark.coverage >= 0.97 or (mark.agreement >= 0.99 and mark.coverage > 0.5):
            found.append((mark.agreement * mark.coverage, -column.n_values, column, mark))
    return max(found, key=lambda each: each[:2])[2:] if found else None


def _finding(
    grouping: _Grouping,
    tried: list[_Votes],
    columns: Sequence[Column],
    sums: Sequence[evidence.Sum],
    known: Roles,
) -> Finding:
    race, (chosen, *others), found = grouping.race, tried, Finding()
    votes = chosen.votes
    party = _party(grouping, votes)
    found.take("votes", [chosen.column])
    found.take("party", [party])
    for role, (column, words) in chosen.checks.items():
        found.confirmations.append(words)
        if column is not chosen.column:
            found.take(role, [column])
    if "winner" not in found.roles:
        _guess_winner(found, found.free(columns), party, race, votes)

    if "winner" in found.roles:
        _take_seats(found, columns, race, votes)

    parts = [column for each in sums if each.total is chosen.column for column in each.addends]
    rivals = [
        each.column.title
        for each in others
        if len(each.checks) == len(chosen.checks)
        and each.column not in parts
        and (each.votes != chosen.votes).any()
    ]
    if rivals:
        found.doubts.append(f"The votes could also be in {listing(rivals, 4)}.")
    own = next(score for score, column in grouping.parties if column is party)
    rivals = [
        column.title
        for score, column in grouping.parties
        if score >= _RIVAL * own
        and found.free([column])
        and _splits_seats_otherwise(column, party, race, votes)
    ]
    if rivals:
        found.doubts.append(f"The party could also be in {listing(rivals, 4)}.")
    if not party.is_text:
        found.doubts.append(f"The numbers in {party.title!r} are taken for parties.")

    people = _people(found.free(columns), party, race, known)
    found.take("candidate", people)
    if not people and chosen.checks.keys() == {"sum"}:
        found.confirmations.clear()  # a sum along the row says nothing of what the rows are
    person = None
    if people:
        person = apart(group_ids(party.codes, *(c.codes for c in people)), people[0].is_empty)
    of_districts = [column for column in found.free(columns) if column.is_constant_in(race)]
    # Neighbours that share a code by mistake are still two districts, if their names differ.
    names = [
        c
        for c in of_districts
        if c.is_text and 2 * c.n_values > race.max() and not c.is_empty.any()
    ]
    race = group_ids(race, *(column.codes for column in names))
    name_districts(found, of_districts, race, votes, known, party.cells, person)
    return found


def _guess_winner(
    found: Finding, columns: list[Column], party: Column, race: Ints, votes: Floats
) -> None:
    """Take marks that confirm nothing, since they may show another voting system."""
    if mark := _winner(columns, party, race, votes):
        return found.take("winner", [mark[0]])
    for column in columns:
        if (
            column.n_values <= 3
            and column.is_text
            and evidence.qualifiers(column.cells, race, votes)
        ):
            return found.take("winner", [column])
    return None


def _take_seats(found: Finding, columns: Sequence[Column], race: Ints, votes: Floats) -> None:
    """Take the column that says how many winners are marked, if that is not always one."""
    cells = next(column.cells for column in columns if (column.title,) == found.roles["winner"])
    if mark := evidence.winners_mark(cells, race, votes):
        n_marked = np.bincount(race, mark.rows)[race]
        for column in found.free(columns):
            agrees = column.numbers == n_marked
            if (n_marked > 1).any() and min(agrees.mean(), agrees[n_marked > 1].mean()) > 0.75:
                return found.take("seats", [column])
    return None


def _splits_seats_otherwise(column: Column, party: Column, race: Ints, votes: Floats) -> bool:
    """Whether two columns differ in more than how they spell the winners' parties."""
    leads = evidence.leaders(race, votes)
    one, other = party.codes[leads], column.codes[leads]
    return bool(varies(one, other).any() or varies(other, one).any())


def _people(columns: list[Column], party: Column, race: Ints, known: Roles) -> list[Column]:
    """The column of names, and a second if rivals share a name in that one, as they do surnames."""
    columns = [column for column in columns if not column.is_constant_in(race)]
    if named := [column for column in columns if column.title in known.get("candidate", ())]:
        return named
    fitting = [
        column
        for column in columns
        if column.is_text
        and column.years is None
        and party.title != f"party in {column.title}"
        and column.n_values > 1.2 * party.n_values
        and column.is_empty.mean() < 0.5
        and 3 * n_groups(race, column.codes) > len(race)
        and not column.cells.means(r".*\d{3}.*").mean() > 0.5
    ]
    fitting.sort(key=lambda column: -column.n_values)
    if len(fitting) < 2:
        return fitting
    first, second = fitting[0].codes, fitting[1].codes
    tells_rivals_apart = n_groups(race, first, second) > n_groups(race, first)
    is_more_of_the_name = n_groups(first, second) > 1.05 * fitting[0].n_values
    return fitting[: 2 if tells_rivals_apart and is_more_of_the_name else 1]
