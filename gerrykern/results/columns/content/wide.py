"""Find by their content the columns of a table with a row for each district.

The parties' columns add up to the total, or each explains a column of shares.
"""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from gerrykern.results.columns.content import evidence
from gerrykern.results.columns.content.finding import Finding, Roles
from gerrykern.results.columns.content.keys import name_districts
from gerrykern.results.columns.content.profiles import MOST, NEARLY_ALL, Column
from gerrykern.results.reshape.wide import winning_columns
from gerrykern.results.text import titles
from gerrykern.support.arrays import Floats
from gerrykern.support.errors import listing
from gerrykern.tables.labels import Labels
from gerrykern.tables.spelling import without_numbers

#: No party has so few votes wherever it stands. Seats, wards and polling stations are as few.
_FEW_VOTES = 50
#: The electorate, the voters, the ballots and the valid votes.
_MOST_TOTALS = 4
#: Columns that add up may be valid and void ballots, or votes and abstentions, if so few have all.
_ONE_HAS_ALL, _TWO_HAVE_ALL = 0.85, 0.95
#: A column that is empty in more than this share of the rows may be a small party's.
_OFTEN_EMPTY = 0.1
#: A total is at least the parties' sum in this share of the rows, which allows for a few faults.
_IN_EVERY_ROW = 0.99
#: If more than this share of the rows repeat the figures above them, the table is a long one.
_OFTEN_REPEATED = 0.25


def find_wide(columns: Sequence[Column], known: Roles) -> Finding | None:
    """Find the best reading of a wide table. It keeps any parties that are `known`."""
    found = Finding()
    parties = [column for column in columns if column.title in known.get("parties", ())]
    counts = [c for c in columns if c.is_whole and c.years is None and not c.is_code]
    counts = [column for column in counts if column.n_values > 1 or len(column.codes) == 1]
    sums = [each for each in evidence.find_sums(counts) if not _has_one_dominant(each.addends)]
    if parties:
        sums = [each for each in sums if set(each.addends) <= set(parties)]
    if sums:
        total, addends = _sum_over_parties(sums, found)
        parties = parties or addends
        found.take("total", [total])
        found.confirmations.append(f"the totals in {total.title!r}")
    else:
        parties = parties or _likely_parties(columns, counts)
        if len(parties) < 2:
            return None
        if share := _shares(columns, parties):
            found.confirmations.append(f"the shares in {share.title!r}")
    if "parties" not in known:
        parties = [column for column in parties if not titles.cannot_be_party(column.title)]
        if len(parties) < 2:
            return None
        _doubt_parties(found, parties, counts, has_sum=bool(sums))
    found.take("parties", parties)

    table = _table(parties)
    if not (is_counted := table.sum(axis=0) > 0).any():
        return None

    n_repeated = np.count_nonzero(~np.diff(table[:, is_counted]).any(axis=0))
    if n_repeated > _OFTEN_REPEATED * is_counted.sum():
        return None  # figures that repeat from row to row are a district's, in a long table
    columns = [column[is_counted] for column in found.free(columns)]
    _take_outcomes(found, columns, table[:, is_counted])
    first = np.arange(is_counted.sum())
    size, names = table[:, is_counted].sum(axis=0), found.roles["parties"]
    name_districts(
        found, found.free(columns), first, size, known, Labels(first[:0], np.array(names, object))
    )
    if found.roles.get("election") and not (found.confirmations or known.get("election")):
        found.rivals += found.doubts
    return found


def _doubt_parties(
    found: Finding, parties: list[Column], counts: list[Column], *, has_sum: bool
) -> None:
    """Note any reason why these columns may not be the parties' votes."""
    sizes = np.sort(_table(parties).sum(axis=1))
    # Valid votes and abstentions add up too, to the electorate, with a few spoilt ballots.
    if not has_sum or sizes[-2:].sum() > _TWO_HAVE_ALL * sizes.sum():
        pair = listing((column.title for column in parties), 4)
        found.doubts.append(f"The numbers in {pair} may not all be parties' votes.")
    if len(numbered := _numbered(parties)) > 1:
        found.rivals.append(f"{listing(numbered, 3)} may be places on the ballot.")
    if twins := _of_another_year(parties, counts):
        found.rivals.append(f"The votes could also be in {listing(twins, 4)}.")


def _take_outcomes(found: Finding, columns: Sequence[Column], table: Floats) -> None:
    """Take the columns that give the majorities or name the winners of a `table` of votes."""
    row, party = np.nonzero(table.T)
    votes, names = table[party, row], found.roles["parties"]
    for column in columns:
        if evidence.gives_majorities(column[row], row, votes):
            found.take("majority", [column])
        elif column.is_text and "winner" not in found.roles:
            is_named = winning_columns(column.cells, names)[row] == party
            if (is_named & evidence.leaders(row, votes)).sum() >= NEARLY_ALL * (row.max() + 1):
                found.take("winner", [column])


def _numbered(parties: list[Column]) -> list[str]:
    """The titles with words that differ from another party's only in a number."""
    stems = [without_numbers(column.title) for column in parties]
    return [
        c.title for c, stem in zip(parties, stems, strict=True) if stem and stems.count(stem) > 1
    ]


def _of_another_year(parties: list[Column], counts: list[Column]) -> list[str]:
    """The titles that differ from two or more parties' only in a number, as Lab17 from Lab19."""
    stems = {without_numbers(column.title) for column in parties} - {""}
    twins = [c.title for c in counts if c not in parties and without_numbers(c.title) in stems]
    return twins if len(twins) > 1 else []


def _table(columns: Sequence[Column]) -> Floats:
    return np.nan_to_num(np.array([column.numbers for column in columns])).clip(0)


def _has_one_dominant(addends: Sequence[Column]) -> bool:
    """Whether one column has nearly all, as valid ballots have beside void ones."""
    sizes = _table(addends).sum(axis=1)
    return bool(sizes.max() > _ONE_HAS_ALL * sizes.sum())


def _sum_over_parties(sums: list[evidence.Sum], found: Finding) -> evidence.Sum:
    """Choose the sum over the most columns, but prefer one that leaves out the spoilt ballots."""
    totals = {each.total for each in sums}
    size = {each.total: np.nansum(each.total.numbers) for each in sums}
    longest = max(sums, key=lambda each: len(set(each.addends) - totals))
    alike = [
        each
        for each in sums
        if size[each.total] > MOST * size[longest.total]
        and 2 * len(each.addends) >= len(longest.addends)
        and totals.isdisjoint(each.addends)
    ]
    within = [each for each in alike if set(each.addends) <= set(longest.addends)]
    best = min(within, key=lambda each: len(each.addends), default=longest)
    # First and second votes, or this election's and the last, stand side by side.
    apart = [each for each in alike if set(each.addends).isdisjoint(best.addends)]
    first, *rivals = sorted([best, *apart], key=sums.index)
    if rivals:
        others = listing(dict.fromkeys(each.total.title for each in rivals), 4)
        found.doubts.append(f"The votes could also be those that add up to {others}.")
    return first


def _likely_parties(columns: Sequence[Column], counts: list[Column]) -> list[Column]:
    """Guess the parties: the longest run of counts, less any totals and any always very small."""
    numeric = [column for column in columns if not column.is_numeric or column.is_whole]
    runs = [
        list(run)
        for is_count, run in groupby(numeric, lambda c: not c.is_text or c.is_empty.mean() > 0.5)
        if is_count
    ]
    run = [
        c
        for c in max(runs, key=len, default=[])
        if c in counts and not titles.cannot_be_party(c.title)
    ]
    run = [
        c
        for c in run
        if c.is_empty.mean() > _OFTEN_EMPTY
        or np.nanmin(c.numbers) == 0
        or np.nanmedian(c.numbers) > _FEW_VOTES
    ]
    # An electorate or a total is at least the sum of the parties, in every row.
    by_size = sorted(run, key=lambda column: -np.nansum(column.numbers))
    totals: list[Column] = []
    for n in range(1, min(_MOST_TOTALS, len(run) - 2) + 1):
        total = np.nan_to_num(by_size[n - 1].numbers)
        rest = _table(by_size[n:]).sum(axis=0)
        if (total >= rest).mean() >= _IN_EVERY_ROW and (
            n == 1 or rest.sum() > NEARLY_ALL * total.sum()
        ):
            totals = by_size[:n]
    return [column for column in run if column not in totals]


def _shares(columns: Sequence[Column], parties: list[Column]) -> Column | None:
    """A column that has the share of one of the parties."""
    table = _table(parties)
    exact = table / table.sum(axis=0).clip(1)
    for column in columns:
        if column.is_numeric and column not in parties:
            share, unit = column.shares
            scale = 1 if np.nanmax(share, initial=0) <= 1 else 100
            agrees = abs(scale * exact - share) <= unit.clip(scale * 1e-5, scale / 100)
            if (agrees & (exact > 0)).mean(axis=1).max() >= MOST:
                return column
    return None
