"""The gate that every reading passes: does this look like an election? It knows no words.

A guess that fails is not used. Any other reading that fails gets a warning, and no verdict unless
the official seats confirm it. `python -m validation.misreadings` measures the gate both ways.
"""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from gerrykern.results.advice import as_words
from gerrykern.results.checks.patterns import districts, parties, votes
from gerrykern.results.checks.patterns.trial import Fault, Trial
from gerrykern.results.options import Options, UndecidedError
from gerrykern.results.rows.reading import Rows, SheetReading
from gerrykern.results.table import Results, election_sizes
from gerrykern.support import shell
from gerrykern.support.errors import listing
from gerrykern.tables.notes import MISREAD, Note, warning


def check_reading(read: Rows, rows: Rows, reading: SheetReading, *, is_guess: bool) -> None:
    """Stop at a guess that does not look like an election, and warn of any other such reading.

    `read` has the rows before any rule, and `rows` the candidates.
    """
    options, blamed = reading.options, np.zeros(len(rows.election.names), bool)
    # Some patterns are only unlikely, and the official seats are the better judge of those.
    trial = Trial(read, rows, reading, is_strict=is_guess and not options.has_official)
    for fault in _faults(trial):
        if not len(elections := fault.elections[~blamed[fault.elections]]):
            continue
        blamed[elections] = True
        is_general = 2 * trial.n_districts[elections].sum() > trial.n_districts.sum()
        is_unaided = not any(options.roles.values())
        if is_general and (is_guess or (fault.flags and is_unaided)):
            raise _refusal(reading.sheet.name, fault.cause, **fault.flags)
        reading.notes.append(_fault_note(rows.election.names[elections], fault.cause, fault.flags))


def _faults(trial: Trial) -> Iterator[Fault]:
    yield from votes.counts_too_large(trial)
    if trial.reading.layout.exact and not any(trial.reading.options.roles.values()):
        return  # the publisher's own columns were read
    yield from parties.sums(trial)
    yield from districts.years(trial)
    yield from districts.stations(trial)
    yield from districts.other_contests(trial)
    yield from districts.merged_rows(trial)
    if not trial.reading.options.by_station:  # there a coalition's candidates are added up
        yield from parties.doubled_parties(trial)
    yield from parties.parties_of_one_district(trial)
    yield from parties.slots(trial)
    # These suggest that another column was meant. With none, the votes may be a simulation's.
    if trial.is_strict or trial.reading.spare_titles():
        yield from votes.gaps(trial)
        yield from votes.ties(trial)
        yield from districts.lone_candidates(trial)
        yield from votes.other_votes(trial)
        yield from votes.effects_of_parties(trial)
    if trial.is_strict:
        yield from parties.lead_everywhere(trial)
        yield from districts.several_offices(trial)


def check_whole(results: Results, options: Options, file: str, *, is_guess: bool) -> None:
    """The one check that needs all the files: an election has more than one district."""
    names, n = election_sizes(results)
    if n.max() == 1 and (len(n) > 1 or is_guess or options.repeats == "sum"):
        cause = "every election has just one district"
        if is_guess:
            raise _refusal(file, cause)
        results.notes.append(_fault_note(names, cause, {}))


def _refusal(file: str, cause: str, **flags: Any) -> UndecidedError:
    """The error for a guess that fails."""
    message = f"{file}: the likeliest reading does not look like an election, since {cause}."
    return UndecidedError(message, **flags)


def _fault_note(elections: Iterable[str], cause: str, flags: Mapping[str, Any]) -> Note:
    """The warning that keeps some elections from a verdict."""
    names = sorted(elections)
    mend = f"Try {shell.join(as_words(flags))}" if flags else "Check which columns are read"
    return warning(
        "The reading of {names} does not look like an election, since {cause}",
        names=listing(names, 3),
        cause=cause,
        remedy=f"{mend}, or confirm the seats with --official. Until then there is no verdict",
        elections=frozenset(names),
        bearing=MISREAD,
    )
