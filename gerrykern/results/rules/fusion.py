"""One name under several parties in a district: one candidate's ballot lines, or namesakes.

In *fusion*, several parties nominate one candidate, who has a line on the ballot for each.
Elsewhere a rival may put up a namesake to draw mistaken votes. Throughout, `name` numbers each name
in each district.
"""

import numpy as np

from gerrykern.results.rows.reading import Rows, SheetReading
from gerrykern.results.rules.parties import is_american
from gerrykern.results.text import titles
from gerrykern.results.text import vocabulary as words
from gerrykern.results.text.merging import as_plain_words
from gerrykern.support.arrays import Bools, Floats, Ints
from gerrykern.support.groups import first_rows, repeated, varies
from gerrykern.tables.labels import Labels, apart, group_ids
from gerrykern.tables.notes import Count
from gerrykern.tables.spelling import header_key

#: Namesakes are rare, so one name under two parties in this share of districts is a practice.
_COMMON = 0.05
#: Under the same two parties they are rarer still.
_COMMON_FOR_ONE_PAIR = 0.02
#: A namesake lives off mistaken votes, which are under this share of the real candidate's.
_MISTAKEN_VOTES = 0.05


def fuse(rows: Rows, reading: SheetReading) -> Rows:
    """Sum the ballot lines of a candidate who stood for several parties, under the largest line."""
    layout = reading.layout
    if layout.fusion is False or not layout.candidate:
        return rows
    name = apart(
        group_ids(rows.race, as_plain_words(rows.candidate).codes), rows.candidate.is_blank()
    )
    if not layout.exact:  # one name twice under one label is not fusion
        name = apart(name, repeated(group_ids(name, rows.party.codes)))
    if not repeated(name).any():
        return rows
    rows, name = _without_their_sums(rows, name, reading)
    is_line = shares_name = repeated(name)
    if not layout.fusion:
        is_line = shares_name & _is_one_candidate(rows, name, reading)
    if (is_namesake := shares_name & ~is_line).any():
        kind = "Kept {n} apart in {}; if each name is one candidate, give --fusion"
        reading.note_races(rows, is_namesake, kind, n=Count(is_namesake.sum(), "namesake"))
        kind = "With --fusion, another candidate would win in {}"
        reading.warn_of_races(rows, is_namesake & _leads_only_if_summed(rows, name), kind, rows.who)
    if not is_line.any():
        return rows
    kind = "Summed {n} for candidates who stood for several parties (fusion) in {}"
    if not layout.fusion:
        kind += "; if they are namesakes, give --no-fusion"
    reading.note_races(rows, is_line, kind, n=Count(is_line.sum(), "ballot line"))
    return _under_first_party(reading.summed(rows, apart(name, ~is_line)), reading)


def doubt_about_fusion(rows: Rows, reading: SheetReading) -> str:
    """The remedy if summing changed a winner wrongly, or nothing where fusion is beyond doubt."""
    is_certain = reading.layout.fusion or is_american(rows).all()
    return "" if is_certain else "If they are namesakes, give --no-fusion"


def _under_first_party(rows: Rows, reading: SheetReading) -> Rows:
    """Give a shared ballot line, "A + B", to the first party, if that has lines of its own too."""
    labels = dict.fromkeys(rows.party.names.tolist())
    firsts = [first if (first := each.partition(" + ")[0]) in labels else each for each in labels]
    is_shared = rows.party.by_row(np.array(firsts, object) != rows.party.names)
    kind = "Gave the votes on a ballot line that several parties share to the first of them in {}"
    reading.note_races(rows, is_shared, kind)
    return rows.replace(party=Labels.merged(rows.party.codes, firsts))


def _count_lines(holds: Bools, name: Ints) -> Ints:
    """Count, for each row, the lines with its name for which `holds` is true."""
    return np.bincount(name, holds).astype(np.int64)[name]


def _leads_only_if_summed(rows: Rows, name: Ints) -> Bools:
    """The lines of candidates who lead with their lines summed, and not with any one of them."""
    summed = rows.replace(votes=np.bincount(name, rows.votes)[name])
    return summed.leaders() & (_count_lines(rows.leaders(), name) == 0)


def _without_their_sums(rows: Rows, name: Ints, reading: SheetReading) -> tuple[Rows, Ints]:
    """Drop a line without a party that is the sum of two or more others of the same name."""
    is_sum = 2 * rows.votes == np.bincount(name, rows.votes)[name]
    is_sum &= rows.party.is_blank() & (_count_lines(rows.votes > 0, name) > 2)
    kind = "Dropped {n} of totals over a candidate's lines in {}"
    reading.note_races(rows, is_sum, kind, n=Count(is_sum.sum(), "row"))
    return rows[~is_sum], name[~is_sum]


def _is_one_candidate(rows: Rows, name: Ints, reading: SheetReading) -> Bools:
    """Mark the rows whose shared name is one candidate's. Stop if a seat hangs on a doubt."""
    has_two_parties = _count_lines(~rows.is_independent, name) > 1
    marked_lines = _count_lines(rows.winner, name)
    is_practice, is_common = _how_common(rows, name)
    has_no_rival = np.bincount(name)[name] == np.bincount(rows.race)[rows.race]
    is_one = is_practice | np.where(has_two_parties, is_common, has_no_rival)
    is_one &= is_practice | (marked_lines != 1)  # otherwise one was elected, and one was not
    is_one |= marked_lines > 1
    is_one |= _count_lines(~rows.party.means(words.WRITE_IN), name) < 2  # the others are written in
    is_stated, are_two_people = _what_columns_say(rows, name, reading)
    is_one |= is_stated

    decides_seat = _leads_only_if_summed(rows, name)
    has_marked_winner = rows.race_total(rows.winner) > 0
    is_one = np.where(decides_seat & has_marked_winner, marked_lines > 0, is_one) & ~are_two_people
    in_doubt = decides_seat & has_two_parties & ~(has_marked_winner | is_one | are_two_people)
    if in_doubt.any():
        raise reading.refuse(
            rows,
            in_doubt,
            f"has {rows.who(in_doubt.argmax())} under several parties, and the seat depends on "
            "whether that is one candidate. If it is, give --fusion (fusion=True in Python). If "
            "they are namesakes, give --no-fusion.",
            fusion=True,
        )
    return is_one


def _how_common(rows: Rows, name: Ints) -> tuple[Bools, Bools]:
    """For each row, whether fusion is its election's practice, and whether shared names are common.

    It is a practice in the US, and wherever the same two parties often share a name.
    """
    election_code, party = rows.election.codes, rows.party.codes
    n_districts = np.bincount(election_code[first_rows(group_ids(rows.race))]).clip(1)

    def share_of_districts(lines: Ints) -> Floats:
        one_each = lines[np.unique(rows.race[lines], return_index=True)[1]]
        found = np.bincount(election_code[one_each], minlength=len(n_districts))
        return (found / n_districts)[election_code]

    main_line = rows.largest(name)[name]
    both_have_parties = ~rows.is_independent & ~rows.is_independent[main_line]
    minor = np.flatnonzero((main_line != np.arange(len(rows))) & both_have_parties)
    pair = group_ids(election_code[minor], party[main_line[minor]], party[minor])
    is_practice = share_of_districts(minor[repeated(pair)]) >= _COMMON_FOR_ONE_PAIR

    # In a small election one namesake would make them common, so one small line shows nothing.
    is_small = rows.votes[minor] < _MISTAKEN_VOTES * rows.votes[main_line[minor]]
    is_the_only_one = ~repeated(election_code[minor])
    is_common = share_of_districts(minor[~(is_small & is_the_only_one)]) >= _COMMON
    return is_practice | is_american(rows), is_common


def _what_columns_say(rows: Rows, name: Ints, reading: SheetReading) -> tuple[Bools, Bools]:
    """Mark the names that a column says are fused, and those whose rows differ in age or sex."""
    is_marked, differs = np.zeros((2, len(rows)), bool)
    for title in reading.spare_titles():
        if titles.FUSION.fullmatch(header_key(title)):
            is_marked |= reading.cells(title, rows).means(words.YES)
        elif titles.PERSONAL.fullmatch(header_key(title)):
            cells = reading.cells(title, rows)
            known = np.flatnonzero(~cells.is_blank())
            differs[known] |= varies(name[known], cells.codes[known])
    return _count_lines(is_marked, name) > 0, _count_lines(differs, name) > 0
