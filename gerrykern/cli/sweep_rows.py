"""The rows that ``sweep`` scores: the parties of some elections, or a table of numbers."""

from dataclasses import fields
from typing import Any, NamedTuple

import gerrykern as gk
from gerrykern.cli import console
from gerrykern.cli.reading import ReadingFlags
from gerrykern.results.numeric import NumericColumns, read_numbers
from gerrykern.results.options import Options
from gerrykern.results.table import Results
from gerrykern.smoothing.criteria import criterion_of_mean
from gerrykern.support.arrays import Floats
from gerrykern.support.text import count
from gerrykern.tables.options import MAX_MB

_FOR_ANY_TABLE = ("sheet", "encoding", "decimal", "max_mb", "columns", "drop_incomplete")
_EVERY_PARTY = (1, None)
#: With fewer parties, the limits on the districts are refused as leaving too few to score.
_LEAST_PARTIES = 4


class SweptRows(NamedTuple):
    """The arguments of a sweep, the criterion that suits them, and what to call the rows."""

    X: Floats
    y: Floats
    cv_weight: Floats | None
    sample_weight: Floats | None
    groups: Any
    criterion: str
    name: str


def read(
    files: list[str],
    reading: ReadingFlags,
    named: NumericColumns,
    weighted: bool,
    districts: tuple[int, int | None],
) -> SweptRows:
    """Read results, or a table of numbers if its columns are `named` or it holds no results."""
    for_results = _flags_for_results(reading, weighted, districts)
    if named.response or named.predictors or named.sample_weight:
        if for_results:
            raise gk.InputError(
                f"{for_results[0]} is for election results, and not for a table of numbers. Leave "
                "it out, or else --response, --predictors and --sample-weight."
            )
        return _table(files, reading, named)
    try:
        results = reading.read(files)
    except gk.InputError as error:
        if for_results or len(files) > 1:
            raise
        try:
            return _table(files, reading, named, must_have_fractions=True)
        except gk.InputError:
            advice = "If it is a table of numbers, name the column to predict with --response."
            raise gk.InputError(*error.lines, advice) from None
    return _parties(results, named.groups, weighted, *districts)


def _flags_for_results(
    reading: ReadingFlags, weighted: bool, districts: tuple[int, int | None]
) -> list[str]:
    names = [f.name for f in fields(reading) if getattr(reading, f.name) != f.default]
    flags = [f"--{name}" for name in names if name not in (*_FOR_ANY_TABLE, "all_notes")]
    if weighted:
        flags.append("--weighted")
    if districts != _EVERY_PARTY:
        flags.append("A limit on the districts")
    return flags


def _table(
    files: list[str],
    reading: ReadingFlags,
    named: NumericColumns,
    *,
    must_have_fractions: bool = False,
) -> SweptRows:
    if len(files) > 1:
        raise gk.InputError(f"A table of numbers is one file, and {len(files)} were given.")
    options = Options(
        drop_incomplete=reading.drop_incomplete,
        sheet=reading.sheet,
        encoding=reading.encoding,
        decimal=reading.decimal,
        max_mb=MAX_MB if reading.max_mb is None else reading.max_mb,
        columns=tuple(map(str.strip, reading.columns.split(","))) if reading.columns else (),
    )
    X, y, sample_weight, groups, notes = read_numbers(files[0], named, options)
    if must_have_fractions:
        if not ((X % 1).any() or (y % 1).any()):
            raise gk.InputError("Whole numbers may be votes.")
        notes.insert(0, "Found no election results, so took the file as a table of numbers.")
    console.note(*notes)
    return SweptRows(
        X,
        y,
        cv_weight=None,
        sample_weight=sample_weight,
        groups=groups,
        criterion=criterion_of_mean(y),
        name=count(len(y), "row"),
    )


def _parties(
    results: Results, groups: str | None, weighted: bool, fewest: int, most: int | None
) -> SweptRows:
    from gerrykern.detect.index.training import party_features

    if groups not in (None, "election"):
        raise gk.InputError(
            f"--groups {groups}: parties can only be grouped by election. Write --groups election, "
            "or for a table of numbers give --response too."
        )
    parties = party_features(results, gk.SeatThreshold().fit(results))
    most = parties.contested.max() if most is None else most
    parties = parties.take((parties.contested >= fewest) & (parties.contested <= most))
    name = count(len(parties.weight), "party", "parties")
    if len(parties.weight) < _LEAST_PARTIES:
        raise gk.InputError(
            f"Only {name} stood in {fewest} to {most} districts. "
            "Widen --min-districts and --max-districts, or bring more elections."
        )
    return SweptRows(
        parties.features,
        parties.seat_share,
        cv_weight=parties.weight if weighted else None,
        sample_weight=None,
        groups=parties.election if groups else None,
        criterion="kl_aicc",
        name=name,
    )
