"""Totals within a district that no label gives away. They show by being the sum of other rows."""

import numpy as np

from gerrykern.results.account.notes import WARNING
from gerrykern.results.rows.reading import Reading, Rows, commonest
from gerrykern.results.text.labels import Labels, first_rows, group_ids, group_max, repeated
from gerrykern.support.arrays import Bools, Floats, Ints
from gerrykern.support.text import count

_EVERYWHERE = r"|(state|county|district) ?wide|all( \w+)?|cumulative|overall"
_LEAST_VOTES = 1000  # a smaller part could be the sum of the others by chance


def marks_of(votes: Floats, kinds: Ints, ids: Ints) -> Ints:
    """One number for each group's votes of every kind. It adds up as they do."""
    multipliers = np.random.default_rng(0).integers(1, 2**62, kinds.max(initial=0) + 1)
    weighted = multipliers[kinds]
    weighted *= votes.astype(np.int64)
    return sums_of(weighted, ids)


def sums_of(marks: Ints, ids: Ints) -> Ints:
    """Each group's sum, which wraps around where a float would lose digits."""
    sums = np.zeros(ids.max(initial=-1) + 1, np.int64)
    np.add.at(sums, ids, marks)
    return sums


def drop_part_totals(rows: Rows, reading: Reading) -> Rows:
    """Drop a district's total that stands among its counties, or a county's among its precincts."""
    places = (*reading.layout.regions, *reading.layout.precincts)
    for depth in reversed(range(len(places))):
        column = reading.cells(places[depth], rows)
        others = (reading.cells(title, rows).codes for title in places[:depth])
        whole = group_ids(rows.race, *others)
        part = group_ids(whole, column.codes)
        if len(first := first_rows(part)) == whole.max(initial=-1) + 1:
            continue
        home, label = whole[first], column[first]
        votes = np.nan_to_num(rows.votes)
        marks = marks_of(votes, group_ids(rows.party.codes, rows.candidate.codes), part)
        size, sums = np.bincount(part, votes), sums_of(marks, home)
        siblings, rest = np.bincount(home, size > 0)[home] - 1, np.bincount(home, size)[home] - size
        exact = (size > 0) & (2 * marks == sums[home])
        blank = label.means(_EVERYWHERE) & (siblings > 0) & (size > 0)
        sure = exact & (blank | ((siblings >= 2) & (size >= _LEAST_VOTES)))
        # What a label means in most districts, it means in all.
        tried = np.bincount(label.codes, (siblings > 0) & (size > 0))
        usual = (2 * np.bincount(label.codes, sure) > tried)[label.codes]
        close = blank & (siblings > 1) & (abs(size - rest) <= 0.02 * size)
        total = sure | close | (usual & (exact | blank))
        # A total may be named after its district. Of two equal parts, the last one is dropped.
        twins = np.flatnonzero(exact & (siblings == 1) & (np.bincount(home, total) == 0)[home])
        if sure.sum() >= 2 and len(twins):
            total[twins] = twins == group_max(home[twins], twins)[home[twins]]
        if total.any():
            reading.notes.append(
                f"Dropped {count(int(total[part].sum()), 'row')} of totals, which are the sum of "
                f"the other rows of their district: those whose {places[depth]} is "
                f"{commonest(label[total]).replace(repr(''), 'blank')}."
            )
            message = (
                f"{WARNING}Used the votes of the precincts or parts, though they do not add "
                "up to the file's total, in {}"
            )
            reading.name_races(rows, (total & ~exact)[part], message)
            rows = rows[~total[part]]
    return rows


def subtotals(rows: Rows, aside: Bools, uncounted: Bools) -> Bools:
    """Rows under one name, or one label, that always hold the sum of their district's other rows.

    The sum is of the candidates, of the ballots that are set `aside`, or of both. Rows that are
    `uncounted` are known totals.
    """
    if not aside.any():  # the usual case, in which a sum would have half of its district's votes
        halves = np.flatnonzero(rows.votes == (rows.by_race(rows.votes) / 2)[rows.race])
        if not (_often(rows.party, halves) or _often(rows.candidate, halves)):
            return aside
    votes = np.where(uncounted, 0, np.nan_to_num(rows.votes))
    total, spoilt = rows.race_total(votes), rows.race_total(votes * aside)
    cast = total - spoilt
    maybe = ~aside & (votes > 0) & (rows.alone | rows.candidate.is_blank())
    sums: Floats = 2 * votes
    equal = maybe & ((sums == cast) | (sums == total) | (votes == spoilt))
    if not equal.any():
        return equal
    n, n_spoilt = rows.race_total(votes > 0) - 1, rows.race_total((votes > 0) & aside)
    addends = np.select([votes == spoilt, sums == cast], [n_spoilt, n - n_spoilt], n)
    label = group_ids(rows.party.codes, rows.candidate.codes)
    always = np.bincount(label, equal) >= 0.9 * np.bincount(label, maybe)
    proofs = np.bincount(label, equal & (addends > 1))
    # A party may well win just half of a small vote twice.
    named = ~rows.candidate.is_blank() & (np.bincount(label, equal) > 1)[label]
    needed = np.select([rows.alone & named, rows.alone], [1, 2], 3)
    return (always[label] & (proofs[label] >= needed)) & ~aside & repeated(rows.race)


def _often(labels: Labels, some: Ints) -> bool:
    """Whether `some` rows hold two or more, and half, of all the rows of any label."""
    theirs = np.bincount(labels.codes[some], minlength=len(labels.names))
    return bool(
        ((theirs > 1) & (2 * theirs >= np.bincount(labels.codes, minlength=len(theirs)))).any()
    )
