"""One name under several parties in a district: one candidate's ballot lines, or namesakes."""

import numpy as np

from gerrykern.results.account.notes import WARNING
from gerrykern.results.rows.reading import Reading, Rows
from gerrykern.results.rules.parties import is_american
from gerrykern.results.text import titles
from gerrykern.results.text import vocabulary as words
from gerrykern.results.text.labels import Labels, apart, first_rows, group_ids, repeated, varies
from gerrykern.results.text.merging import plainly
from gerrykern.results.text.spelling import header_key
from gerrykern.support.arrays import Bools, Floats, Ints
from gerrykern.support.text import count

# Namesakes are rare, and rarer still under the same two parties. These are shares of districts.
_COMMON, _RECURRING = 0.05, 0.02
_SMALL = 0.05  # of the main line's votes


def fuse(rows: Rows, reading: Reading) -> Rows:
    """Sum a candidate's ballot lines, under the party of the largest, where they are that."""
    layout = reading.layout
    if layout.fusion is False or not layout.candidate:
        return rows
    person = plainly(rows.candidate)
    ids = apart(group_ids(rows.race, person.codes), rows.candidate.is_blank())
    if not layout.exact:  # one name twice under one label is not fusion
        ids = apart(ids, repeated(group_ids(ids, rows.party.codes)))
    if not repeated(ids).any():
        return rows
    rows, ids = _without_their_sums(rows, ids, reading)
    lines = repeated(ids)
    fused = lines if layout.fusion else lines & _by_evidence(rows, ids, reading)
    if (namesakes := lines & ~fused).any():
        message = f"Kept {count(int(namesakes.sum()), 'namesake')} apart in {{}}; if each name is "
        reading.note_races(rows, namesakes, message + "one candidate, give --fusion")
        message = f"{WARNING}With --fusion, another candidate would win in {{}}"
        reading.name_races(rows, namesakes & _gains(rows, ids), message, rows.who)
    if not fused.any():
        return rows
    ids = apart(ids, ~fused)
    message = (
        f"Summed {count(int(fused.sum()), 'ballot line')} for candidates who stood for "
        "several parties (fusion) in {}"
    )
    doubt = "" if layout.fusion else "; if they are namesakes, give --no-fusion"
    reading.note_races(rows, fused, message + doubt)
    message = "Summing a candidate's ballot lines changed the winner in {}"
    if not (layout.fusion or is_american(rows).all()):
        message = f"{WARNING}{message}. If they are namesakes, give --no-fusion"
    reading.name_races(rows, _gains(rows, ids), message, lambda row: f"won by {rows.who(row)}")
    return _under_first_party(rows.summed(ids), reading)


def _under_first_party(rows: Rows, reading: Reading) -> Rows:
    """A ballot line that two parties share, "A + B", is the first one's if that has lines too."""
    names = dict.fromkeys(rows.party.names.tolist())
    firsts = [first if (first := name.partition(" + ")[0]) in names else name for name in names]
    party = Labels.merged(rows.party.codes, firsts)
    shared = rows.party.by_row(np.array(firsts, object) != rows.party.names)
    message = (
        "Gave the votes on a ballot line that several parties share to the first of them in {}"
    )
    reading.note_races(rows, shared, message)
    return rows.but(party=party)


def _gains(rows: Rows, ids: Ints) -> Bools:
    """The lines of candidates who lead with their lines summed, and not with any one of them."""
    together = rows.but(votes=np.bincount(ids, rows.votes)[ids])
    return together.leaders() & (np.bincount(ids, rows.leaders()) == 0)[ids]


def _without_their_sums(rows: Rows, ids: Ints, reading: Reading) -> tuple[Rows, Ints]:
    """Drop a line without a party that is the sum of the candidate's other lines."""
    total = 2 * rows.votes == np.bincount(ids, rows.votes)[ids]
    total &= rows.party.is_blank() & (np.bincount(ids, rows.votes > 0) > 2)[ids]
    message = f"Dropped {count(int(total.sum()), 'row')} of totals over a candidate's lines in {{}}"
    reading.note_races(rows, total, message)
    return rows[~total], ids[~total]


def _by_evidence(rows: Rows, ids: Ints, reading: Reading) -> Bools:
    """The rows whose name the file shows to be one candidate's. Stop if a seat hangs on a doubt."""

    def of_name(which: Bools) -> Ints:
        return np.bincount(ids, which).astype(np.int64)[ids]

    home, parties = rows.election.codes, of_name(~rows.alone)
    districts = np.bincount(home[first_rows(group_ids(rows.race))]).clip(1)
    main = rows.largest(ids)[ids]
    minor = np.flatnonzero((main != np.arange(len(rows))) & ~rows.alone & ~rows.alone[main])
    pair = group_ids(home[minor], rows.party.codes[main[minor]], rows.party.codes[minor])

    def share(some: Ints) -> Floats:
        first = some[np.unique(rows.race[some], return_index=True)[1]]
        return (np.bincount(home[first], minlength=len(districts)) / districts)[home]

    practice = (share(minor[repeated(pair)]) >= _RECURRING) | is_american(rows)
    # Namesakes live off a few mistaken votes, so one small line shows nothing.
    small = rows.votes[minor] < _SMALL * rows.votes[main[minor]]
    lone = np.bincount(home[minor], minlength=len(districts))[home[minor]] == 1
    shown = practice | ((parties > 1) & (share(minor[~(small & lone)]) >= _COMMON))
    shown |= (of_name(np.ones(len(rows), bool)) == rows.race_total(np.ones(len(rows)))) & (
        parties < 2
    )  # nobody else stood
    shown &= practice | (of_name(rows.winner) != 1)  # one is marked as elected, and one is not
    shown |= (of_name(rows.winner) > 1) | (of_name(~rows.party.means(words.WRITE_IN)) < 2)
    different = np.zeros(len(rows), bool)
    for title in reading.spare_titles():
        if titles.FUSION.fullmatch(header_key(title)):
            shown |= of_name(reading.cells(title, rows).means(words.YES)) > 0
        elif titles.PERSONAL.fullmatch(header_key(title)):
            cells = reading.cells(title, rows)
            known = np.flatnonzero(~cells.is_blank())
            different[known] |= varies(ids[known], cells.codes[known])
    different = of_name(different) > 0

    gains, marked = _gains(rows, ids), rows.race_total(rows.winner) > 0
    shown = np.where(gains & marked, of_name(rows.winner) > 0, shown) & ~different
    if (doubt := gains & ~marked & ~shown & ~different & (parties > 1)).any():
        raise reading.refuse(
            rows,
            doubt,
            f"has {rows.who(doubt.argmax())} under several parties, and the seat depends on "
            "whether that is one candidate. If it is, give --fusion (fusion=True in Python). If "
            "they are namesakes, give --no-fusion.",
        )
    return shown
