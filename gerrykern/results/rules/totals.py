"""Totals within a district that no label gives away. They show by being the sum of other rows."""

import numpy as np

from gerrykern.results.rows.reading import Rows, SheetReading
from gerrykern.results.text import vocabulary as words
from gerrykern.support.arrays import Bools, Floats, Ints
from gerrykern.support.groups import first_rows, group_max, repeated
from gerrykern.tables.labels import Labels, commonest, group_ids
from gerrykern.tables.notes import Count, note

_EVERYWHERE = r"|(state|county|district) ?wide|all( \w+)?|cumulative|overall"
_LEAST_VOTES = 1000  # a smaller part could be the sum of the others by chance
#: A part with a label such as "statewide" is a total if it is within this share of the others' sum.
_NEAR_SUM = 0.02
#: A label is a subtotal's if at least this share of its rows are sums.
_NEARLY_ALWAYS = 0.9


def vote_checksum(votes: Floats, kinds: Ints, ids: Ints) -> Ints:
    """One number for each group's votes of every kind.

    It adds up as they do, so one comparison shows whether a group is the sum of others in every
    kind at once.
    """
    multipliers = np.random.default_rng(0).integers(1, 2**62, kinds.max(initial=0) + 1)
    weighted = multipliers[kinds]
    weighted *= votes.astype(np.int64)
    return sums_of(weighted, ids)


def sums_of(checksums: Ints, ids: Ints) -> Ints:
    """Each group's sum, which wraps around where a float would lose digits."""
    sums = np.zeros(ids.max(initial=-1) + 1, np.int64)
    np.add.at(sums, ids, checksums)
    return sums


def _totals_among(
    rows: Rows, part: Ints, whole_of_part: Ints, label: Labels, reading: SheetReading
) -> tuple[Bools, Bools]:
    """Mark the parts that are totals, and those that are exactly the sum of their siblings."""
    votes = np.nan_to_num(rows.votes)
    checksums = vote_checksum(votes, group_ids(rows.party.codes, rows.candidate.codes), part)
    size = np.bincount(part, votes)
    sums = sums_of(checksums, whole_of_part)
    siblings = np.bincount(whole_of_part, size > 0)[whole_of_part] - 1
    rest = np.bincount(whole_of_part, size)[whole_of_part] - size
    exact = (size > 0) & (2 * checksums == sums[whole_of_part])
    blank = label.means(_EVERYWHERE) & (siblings > 0) & (size > 0)
    sure = exact & (blank | ((siblings >= 2) & (size >= _LEAST_VOTES)))
    # What a label means in most districts, it means in all.
    tried = np.bincount(label.codes, (siblings > 0) & (size > 0))
    usual = (2 * np.bincount(label.codes, sure) > tried)[label.codes]
    close = blank & (siblings > 1) & (abs(size - rest) <= _NEAR_SUM * size)
    if reading.options.by_station:  # several polls that lack a key may well be half the votes
        close &= np.bincount(part, repeated(group_ids(part, rows.person))) == 0
    total = sure | close | (usual & (exact | blank))
    # A total may be named after its district. Of two equal parts, the last one is dropped.
    equal_pairs = np.flatnonzero(
        exact & (siblings == 1) & (np.bincount(whole_of_part, total) == 0)[whole_of_part]
    )
    if sure.sum() >= 2 and len(equal_pairs):
        total[equal_pairs] = (
            equal_pairs
            == group_max(whole_of_part[equal_pairs], equal_pairs)[whole_of_part[equal_pairs]]
        )
    return total, exact


def drop_part_totals(rows: Rows, reading: SheetReading) -> Rows:
    """Drop a district's total that stands among its counties, or a county's among its precincts."""
    places = (*reading.layout.regions, *reading.layout.precincts)
    for depth in reversed(range(len(places))):
        column = reading.cells(places[depth], rows)
        others = (reading.cells(title, rows).codes for title in places[:depth])
        whole = group_ids(rows.race, *others)
        part = group_ids(whole, column.codes)
        if len(first := first_rows(part)) == whole.max(initial=-1) + 1:
            continue
        label = column[first]
        total, exact = _totals_among(rows, part, whole[first], label, reading)
        if total.any():
            labels = commonest(label[total]).replace(repr(""), "blank")
            reading.notes.append(
                note(
                    "Dropped {n} of totals, which are the sum of the other rows of their district",
                    n=Count(total[part].sum(), "row"),
                    detail=f": those whose {places[depth]} is {labels}",
                )
            )
            kind = (
                "Used the votes of the precincts or parts, though they do not add up to the file's "
                "total, in {}"
            )
            reading.warn_of_races(rows, (total & ~exact)[part], kind)
            rows = rows[~total[part]]
    return rows


def nameless_totals(rows: Rows, aside: Bools, uncounted: Bools, reading: SheetReading) -> Bools:
    """Rows with no name, and with no party or one such as "All", that are sums.

    `aside` and `uncounted` are as for `subtotals`.
    """
    maybe = rows.candidate.is_blank() & rows.party.means(words.MAYBE_TOTAL) & ~aside
    if not maybe.any():
        return maybe
    votes = np.nan_to_num(rows.votes)
    of_candidates, of_ballots = np.where(aside, 0, votes), np.where(uncounted, 0, votes)
    is_half = 2 * of_candidates == rows.race_total(of_candidates)
    found = maybe & is_half & (rows.race_total(of_candidates > 0) > 2)

    # Where most rows with neither name nor party total their district or its part, all do.
    anonymous = maybe & rows.party.is_blank()
    parts = reading.parts(rows)
    is_sum = np.zeros(len(rows), bool)
    for addends in (of_candidates, of_ballots):
        is_sum |= anonymous & (votes > 0) & (2 * votes == np.bincount(parts, addends)[parts])
    proofs = is_sum & (np.bincount(parts, of_ballots > 0) > 2)[parts]
    is_practice = proofs.sum() >= 2 and 2 * is_sum.sum() > (anonymous & (votes > 0)).sum()
    return found | anonymous if is_practice else found


def subtotals(rows: Rows, aside: Bools, uncounted: Bools) -> Bools:
    """Rows under one name, or one label, that always hold the sum of their district's other rows.

    The sum is of the candidates, of the ballots that are set `aside`, or of both. Rows that are
    `uncounted` are known totals.
    """
    if not aside.any():  # the usual case, in which a sum would have half of its district's votes
        halves = np.flatnonzero(rows.votes == (rows.by_race(rows.votes) / 2)[rows.race])
        if not (
            _hold_half_of_a_label(rows.party, halves)
            or _hold_half_of_a_label(rows.candidate, halves)
        ):
            return aside
    votes = np.where(uncounted, 0, np.nan_to_num(rows.votes))
    total, spoilt = rows.race_total(votes), rows.race_total(votes * aside)
    cast = total - spoilt
    maybe = ~aside & (votes > 0) & (rows.is_independent | rows.candidate.is_blank())
    sums: Floats = 2 * votes
    equal = maybe & ((sums == cast) | (sums == total) | (votes == spoilt))
    if not equal.any():
        return equal
    n = rows.race_total(votes > 0) - 1
    n_spoilt = rows.race_total((votes > 0) & aside)
    addends = np.select([votes == spoilt, sums == cast], [n_spoilt, n - n_spoilt], n)
    label = group_ids(rows.party.codes, rows.candidate.codes)
    always = np.bincount(label, equal) >= _NEARLY_ALWAYS * np.bincount(label, maybe)
    proofs = np.bincount(label, equal & (addends > 1))
    # A party may well win just half of a small vote twice.
    named = ~rows.candidate.is_blank() & (np.bincount(label, equal) > 1)[label]
    needed = np.select([rows.is_independent & named, rows.is_independent], [1, 2], 3)
    return (always[label] & (proofs[label] >= needed)) & ~aside & repeated(rows.race)


def _hold_half_of_a_label(labels: Labels, some: Ints) -> bool:
    """Whether `some` rows include at least two, and at least half, of any one label's rows."""
    theirs = np.bincount(labels.codes[some], minlength=len(labels.names))
    return bool(
        ((theirs > 1) & (2 * theirs >= np.bincount(labels.codes, minlength=len(theirs)))).any()
    )
