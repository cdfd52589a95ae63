"""The years of elections whose names do not give them, such as GE-13."""

import numpy as np

from gerrykern.results.rows.reading import Rows, SheetReading
from gerrykern.results.text import titles
from gerrykern.results.text.vocabulary import YEAR

_YEARS = 10_000  # more than any year, so that an election and a year make one number


def election_years(rows: Rows, reading: SheetReading) -> dict[str, list[int]]:
    """The years that a column of dates gives each election, the commonest first."""
    sheet, layout = reading.sheet, reading.layout
    named = (t for t in sheet.titles() if titles.is_column_of("dates", t))
    for title in dict.fromkeys((*named, *layout.dates)):
        if title in layout.election:
            continue
        column = reading.cells(title, rows)
        matches = map(YEAR.search, column.names)
        year = np.array([int(match[0]) if match else 0 for match in matches])[column.codes]
        if not year.any():
            continue
        pairs, counts = np.unique(
            (rows.election.codes.astype(np.int64) * _YEARS + year)[year > 0], return_counts=True
        )
        found: dict[str, list[int]] = {}
        for pair in pairs[np.argsort(-counts, kind="stable")].tolist():
            found.setdefault(rows.election.names[pair // _YEARS], []).append(pair % _YEARS)
        return found
    return {}
