"""The ways in which a long table's rows could be grouped into districts.

Districts are small groups of rows. A party recurs across those, and is seldom twice in one.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from gerrykern.results.columns.content.profiles import Column
from gerrykern.support.arrays import Floats, Ints
from gerrykern.support.groups import first_rows
from gerrykern.tables.labels import group_ids

#: The rows of an average district: it needs two candidates, and a ballot paper holds only so many.
_FEWEST_ROWS, _MOST_ROWS = 1.2, 100
#: Parties that stand nearly everywhere give a `_regularity` of 2 or more, and first names 0.1.
_LEAST_REGULARITY, _CLEARLY_REGULAR = 0.2, 0.5
_MAIN_PARTIES = 3
#: Nearly every file keeps a district's rows together, so runs of rows score higher.
_WEIGHT_OF_RUNS = 2
#: Nearly every file names a district in few columns, so each column lowers the score.
_WEIGHT_OF_A_COLUMN = 0.95
# Three limits keep the search quick.
_GROUPINGS_KEPT = 8
_COLUMNS_COMBINED = 9  # that are tried in pairs and triples
_FEW_ROWS = 3000  # up to which those are tried even if runs fit well


class Grouping(NamedTuple):
    """Each row's district, and how well that fits."""

    score: float
    race: Ints
    #: The columns that could hold the party, each with its regularity, the best first.
    parties: dict[Column, float]

    @property
    def party(self) -> Column:
        """The most regular column."""
        return next(iter(self.parties))

    @property
    def size(self) -> float:
        """The rows of an average group."""
        return len(self.race) / self.n_races

    @property
    def n_races(self) -> int:
        return int(self.race.max()) + 1

    def evenness(self, votes: Floats) -> float:
        """Score how alike the groups' totals are. Districts score high, and parties low."""
        totals = np.bincount(self.race, votes)
        spread = np.log(totals[totals > 0]).std() * np.sqrt(self.size)  # as of a single row
        return float(1 / np.sqrt(0.1 + spread))


def likely_groupings(
    columns: Sequence[Column], labels: Sequence[Column], within: Sequence[Column]
) -> list[Grouping]:
    """Find the likely ways to group the rows into districts, the best first.

    One of `labels` holds the party. No district has two values in a column of `within`.
    """
    n_rows, seen = len(columns[0].cells), set()

    def scored(groups: Iterable[Ints], weight: float) -> Iterator[Grouping]:
        for codes in groups:
            race = group_ids(codes, *(column.codes for column in within))
            n_races, key = race.max() + 1, hash(race.tobytes())
            size = n_rows / n_races
            if key in seen or n_races < 2 or not _FEWEST_ROWS <= size <= _MOST_ROWS:
                continue
            seen.add(key)
            if parties := _regular(labels, race, is_named=len(labels) == 1 and bool(within)):
                # Two parties in six districts also look like six parties in two districts.
                plausibility = min(n_races / size, 1) ** 2
                yield Grouping(weight * plausibility * max(parties.values()), race, parties)

    changes = sorted((np.r_[False, np.diff(c.codes) != 0] for c in columns), key=np.count_nonzero)
    # A district may end where any of the columns that change least often does.
    changes += [np.zeros(n_rows, bool), *np.logical_or.accumulate(changes)]
    found = list(scored((change.cumsum() for change in changes), _WEIGHT_OF_RUNS))
    best = max(found, key=lambda each: each.score, default=None)
    runs_fit = best and best.parties[best.party] >= _CLEARLY_REGULAR and best.n_races >= best.size
    if not runs_fit or n_rows < _FEW_ROWS:
        keys = [column for column in columns if 1 < column.n_values <= n_rows / _FEWEST_ROWS]
        keys = [c for c in keys if c.is_text or c.is_code or c.years is not None] or keys
        for n_keys in (1, 2, 3):
            some = combinations(keys if n_keys == 1 else keys[:_COLUMNS_COMBINED], n_keys)
            ids = (group_ids(*(column.codes for column in each)) for each in some)
            found += scored(ids, _WEIGHT_OF_A_COLUMN**n_keys)
    return sorted(found, key=lambda each: -each.score)[:_GROUPINGS_KEPT]


def _regular(labels: Sequence[Column], race: Ints, *, is_named: bool) -> dict[Column, float]:
    """Score the `labels` that behave as parties do. Ranks behave so too, but are left out."""
    found = {label: round(_regularity(label, race), 6) for label in labels}
    return {
        label: found[label]
        for label in sorted(found, key=lambda label: -found[label])
        if found[label] >= _LEAST_REGULARITY and (is_named or not label.numbers_rows_of(race))
    }


def _regularity(label: Column, race: Ints) -> float:
    """Estimate how many of a column's commonest labels stand just once in every district.

    It is lowered by the rows that have no rival, or meet their own label as those of "lost" do.
    """
    ticket = group_ids(race, label.codes)
    first, n_rows = first_rows(ticket), np.bincount(ticket)
    is_contest = np.bincount(race) > 1
    is_labelled = ~label.is_empty[first]
    has_rival = is_contest[race[first]] & is_labelled
    once_less_twice = np.bincount(label.codes[first], np.where(n_rows == 1, 1, -1) * has_rival)
    presence = (once_less_twice - 1).clip(0) / max(is_contest.sum() - 1, 1)
    share_single = (n_rows[has_rival] == 1).sum() / n_rows[is_labelled].sum()
    return float((np.sort(presence)[-_MAIN_PARTIES:] ** 2).sum() * share_single)
