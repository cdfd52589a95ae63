"""Read a clean long table of candidates."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from gerrykern.results.labels import Labels, first_rows, group_ids
from gerrykern.results.table import Results
from gerrykern.support.errors import InputError, listing

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame
Readable: TypeAlias = Results | Source | Sequence[Source]

_COLUMNS = ["election", "district", "party", "votes"]
_INDEPENDENT = {"", "ind", "independent"}


def read_results(source: Readable) -> Results:
    """Read CSV files or data frames with the columns election, district, party and votes."""
    if isinstance(source, Results):
        return source
    sources = source if isinstance(source, list | tuple) else [source]
    frame = pd.concat([_load(one) for one in sources], ignore_index=True)
    election, district, party = (_labels(frame[name]) for name in _COLUMNS[:3])
    votes = frame["votes"].to_numpy(np.float64)
    notes = []

    if len(alone := np.flatnonzero(party.test(lambda name: name.lower() in _INDEPENDENT))):
        party = party.replaced(alone, [f"Independent (row {row + 1})" for row in alone])
        notes.append(f"Made {len(alone):,} independents parties of one.")
    districts = group_ids(election.codes, district.codes)
    seats = group_ids(districts, party.codes)
    if (repeated := np.bincount(seats) > 1).any():
        row = first_rows(seats)[repeated][0]
        raise InputError(
            f"{party.at(row)!r} stands twice in district {district.at(row)!r} of "
            f"{election.at(row)!r}. Give each candidate one row and a party of its own."
        )
    contested = (np.bincount(districts) > 1) & (np.bincount(districts, votes) > 0)
    if not contested.any():
        raise InputError("No district has votes and two candidates. Check the district column.")
    if not contested.all():
        notes.append(f"Dropped {(~contested).sum():,} districts without a contest.")
    keep = contested[districts]
    return Results(election[keep], district[keep], party[keep], votes[keep], notes=notes)


def _labels(column: pd.Series) -> Labels:
    codes, names = pd.factorize(column)
    return Labels.merged(codes, [*(str(name).strip() for name in names), ""])


def _load(source: Any) -> pd.DataFrame:
    name = "The data frame" if isinstance(source, pd.DataFrame) else str(source)
    if not isinstance(source, pd.DataFrame):
        try:
            source = pd.read_csv(Path(source), dtype=str, na_filter=False)
        except (OSError, ValueError) as error:
            raise InputError(f"{name}: cannot be read as CSV: {error}") from None
    if missing := [column for column in _COLUMNS if column not in source]:
        raise InputError(f"{name}: has no column {listing(missing)}. Add or rename it.")
    if source.empty:
        raise InputError(f"{name}: is empty. Give one row for each candidate.")
    votes = pd.to_numeric(source["votes"], errors="coerce").to_numpy(np.float64)
    if (bad := ~np.isfinite(votes) | (votes < 0)).any():
        row = int(np.argmax(bad))
        cause = "negative" if votes[row] < 0 else "not a finite number"
        raise InputError(f"{name}, row {row + 1}: the votes are {cause}. Give a count.")
    return source[_COLUMNS].assign(votes=votes)
