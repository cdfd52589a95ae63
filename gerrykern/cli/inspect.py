"""The ``inspect`` command."""

from typing import TYPE_CHECKING

from gerrykern.cli import console
from gerrykern.cli.options import FileArguments, Form, Format, Top
from gerrykern.cli.reading import ReadingFlags
from gerrykern.support.errors import listing
from gerrykern.support.text import count

if TYPE_CHECKING:
    import pandas as pd

    from gerrykern.results.table import Results

_FEW = 2  # lines of each kind, so that the notes on many files fit a screen
#: In a table that must be cut, a party without seats is shown only if it has this weight.
_LEAST_WEIGHT = 0.01


def inspect(
    files: FileArguments, reading: ReadingFlags, form: Form = Format.table, top: Top = 30
) -> None:
    """Show how files are read, and each party's seats. Gives no verdict."""
    results = reading.read(files)
    _note_lookalikes(results, top, reading.all_notes)
    layouts = results.layouts if reading.all_notes else _grouped(results.layouts)
    if form is not Format.table:
        console.note(*(f"Layout of {layout}." for layout in layouts))
        console.show_frame(results.parties(), form)
        return
    for layout in layouts:
        console.say(f"Layout of {layout}.")
    console.say(f"Read {results}.")
    console.say()
    _show_parties(results.parties(), top)


def _note_lookalikes(results: "Results", top: int, all_notes: bool) -> None:
    from gerrykern.results.checks.lookalikes import lookalikes

    pairs = sorted(lookalikes(results).items(), key=lambda pair: -len(pair[1]))
    shown = top if len(results.layouts) == 1 or all_notes else min(top, _FEW)
    for (first, second), elections in pairs[:shown]:
        console.note(
            f"{first!r} and {second!r} look alike and never stand against each other, "
            f"in {listing(elections, 2)}. If they are one party, say so with --aliases."
        )
    if len(pairs) > shown:
        more = "--top" if shown == top else "--all-notes"
        console.note(f"The same holds for {len(pairs) - shown:,} more pairs; {more} shows more.")


def _show_parties(parties: "pd.DataFrame", top: int) -> None:
    shown = parties
    if len(parties) > top:
        shown = parties[(parties["seats"] > 0) | (parties["weight"] >= _LEAST_WEIGHT)].head(top)
    console.show_frame(shown.round(4), Format.table)
    if hidden := len(parties) - len(shown):
        console.say()
        console.say(f"Not shown: {count(hidden, 'party', 'parties')}. --format csv gives them all.")


def _grouped(layouts: list[str]) -> list[str]:
    """Merge the layouts of files that were read alike, so that they share one line."""
    files: dict[str, list[str]] = {}
    for layout in layouts:
        name, _, description = layout.rpartition(": ")
        files.setdefault(description, []).append(name)
    lines = []
    for description, names in files.items():
        more = f" and {len(names) - 1:,} more" if len(names) > 1 else ""
        lines.append(f"{names[0]}{more}: {description}")
    if len(lines) > _FEW + 1:
        return [*lines[:_FEW], f"the other files: {len(lines) - _FEW:,} more kinds"]
    return lines
