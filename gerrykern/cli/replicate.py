"""The ``replicate`` command."""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import gerrykern as gk
from gerrykern.cli import console
from gerrykern.cli.options import Form, Format, Jobs, SeedOption
from gerrykern.support.errors import check_choice

if TYPE_CHECKING:
    import pandas as pd

# Each study is the function of its name in one module of `studies`.
_STUDIES = {
    "maps": "maps",
    "margins": "margins",
    "sizes": "margins",
    "elsewhere": "margins",
    "walkovers": "walkovers",
    "diversity": "simulations",
    "thresholds": "empirical",
    "datasets": "empirical",
    "incidence": "empirical",
    "regression": "empirical",
    "ranks": "empirical",
    "planted": "simulations",
    "plans": "experiment",
}


def replicate(
    studies: Annotated[
        list[str] | None,
        Argument(
            metavar="[STUDY]...",
            help=f"The studies to run, from {', '.join(_STUDIES)}. By default, all.",
        ),
    ] = None,
    data: Annotated[
        Path | None,
        Option(
            metavar="DIR",
            envvar="GERRYKERN_DATA",
            help="The folder of real data; see docs/validation.md.",
        ),
    ] = None,
    seed: SeedOption = 0,
    jobs: Jobs = None,
    form: Form = Format.table,
) -> None:
    """Run the studies that show how well the tests work, beside the paper's figures."""
    import pandas as pd

    from gerrykern.studies.base import Inputs, NoDataError

    if data is not None and not data.is_dir():
        raise gk.InputError(f"--data {data}: is not a folder. Name the one that holds the files.")
    inputs = Inputs(data, seed, jobs)
    tables = []
    for name in [check_choice("A study", name, _STUDIES) for name in studies or _STUDIES]:
        try:
            findings = getattr(import_module(f"gerrykern.studies.{_STUDIES[name]}"), name)(inputs)
        except NoDataError as error:
            if studies:
                raise gk.InputError(f"The study {name} {error}.") from None
            console.note(f"Skipped {name}, which {error}.")
            continue
        for title, table, remark in findings:
            if form is Format.table:
                _show(f"{name}: {title}", table, remark)
            else:
                console.note(f"{name}: {title}. {remark}")
                tables.append(
                    pd.concat([pd.Series(name, table.index, name="study"), table], axis=1)
                )
    if tables:
        console.show_frame(pd.concat(tables, ignore_index=True), form)


def _show(title: str, table: "pd.DataFrame", remark: str) -> None:
    console.say(title)
    console.say()
    console.show_frame(table, Format.table)
    console.say()
    if remark:
        console.say(remark)
        console.say()
