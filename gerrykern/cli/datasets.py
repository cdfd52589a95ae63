"""The ``datasets`` command."""

from typing import Annotated

from typer import Argument

import gerrykern as gk
from gerrykern.cli import console
from gerrykern.cli.options import Form, Format


def datasets(
    names: Annotated[
        list[str] | None,
        Argument(metavar="[NAME]...", help="Sets to download.", show_default=False),
    ] = None,
    form: Form = Format.table,
) -> None:
    """List public sets of results, or download some and print their paths."""
    table = gk.datasets.catalogue()
    if not names:
        console.show_frame(table, form)
        return
    paths = {name: str(gk.datasets.fetch(name)) for name in names}
    table = table.set_index("name").loc[list(paths)].assign(downloaded=True, path=paths.values())
    console.note(
        *(f"{r.Index}: data by {r.credit}. Licence: {r.licence}." for r in table.itertuples())
    )
    if form is Format.table:
        print(*paths.values(), sep="\n")
    else:
        console.show_frame(table.reset_index(), form)
