"""The ``inspect`` command."""

import gerrykern as gk
from gerrykern.cli import console
from gerrykern.cli.options import Files, Form, Format, Top


def inspect(files: Files, form: Form = Format.table, top: Top = 30) -> None:
    """Show how files are read, and the parties in them. Fits nothing."""
    results = gk.read_results(files)
    console.note(*results.notes)
    parties = results.parties()
    console.show_frame(parties.head(top) if form is Format.table else parties, form)
