"""A district may vote in several rounds, and be counted several times. The last one decides."""

import numpy as np

from gerrykern.results.columns.content.evidence import order_of_counts
from gerrykern.results.rows.reading import Rows, SheetReading
from gerrykern.results.text import vocabulary as words
from gerrykern.support.arrays import Bools, Ints
from gerrykern.support.groups import group_max
from gerrykern.tables.labels import commonest
from gerrykern.tables.notes import Count, warning

#: Preliminary, validated, recounted and certified, with a blank and the header's leftovers.
_MOST_COUNTS = 6


def precedence(reading: SheetReading) -> Ints:
    """Rank the sheet's rows, so that the race that fills a seat has the highest number.

    It is above 0 after the first round, and below 0 for a special election.
    """
    layout = reading.layout
    later_rounds = reading.matching(layout.runoffs).astype(np.int64)
    for title in layout.rounds:
        column = reading.sheet.column(title)
        numbers = np.array([words.round_number(name) or 1 for name in column.names.tolist()])
        later_rounds = np.maximum(later_rounds, numbers[column.codes] - 1)
    return 2 * later_rounds - reading.matching(layout.specials)


def warn_of_unknown_rounds(reading: SheetReading, replaced: Bools) -> None:
    """Warn if some rows that a later round `replaced` name a round whose turn is not known."""
    for title in reading.layout.rounds:
        column = reading.sheet.column(title)[replaced]
        if (unknown := column.test(lambda name: name and not words.round_number(name))).any():
            kind = "Took {labels} in {title!r} for a first round, which a later one replaced"
            remedy = "If it came last, choose it with --where"
            labels = commonest(column[unknown])
            reading.notes.append(warning(kind, labels=labels, title=title, remedy=remedy))


def keep_latest_count(rows: Rows, reading: SheetReading) -> Rows:
    """Of preliminary, validated and recounted rows, keep the latest that each district has."""
    if reading.layout.exact:
        return rows
    for title in reading.spare_titles():
        if len(reading.sheet.column(title).names) > _MOST_COUNTS or not rows.shares_label.any():
            continue
        column = reading.cells(title, rows)
        order, is_named = order_of_counts(column, rows.race, rows.person, np.nan_to_num(rows.votes))
        if order is None or (reading.options.repeats and not is_named):
            continue
        earlier = order < group_max(rows.race, order)[rows.race]
        reading.note_races(
            rows,
            earlier,
            "Dropped {n} of counts that a later one replaced ({labels} in {title!r}) in {}",
            n=Count(earlier.sum(), "row"),
            labels=commonest(column[earlier]),
            title=title,
            is_warning=not is_named,
            remedy="" if is_named else "The last in the file was taken; --where chooses another",
        )
        return rows[~earlier]
    return rows
