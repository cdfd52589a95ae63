"""The ``corpus`` command."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

import gerrykern as gk
from gerrykern.cli import console
from gerrykern.cli.options import Form, Format, Jobs
from gerrykern.support.files import PathLike, check_target, reserve_outputs, write_files
from gerrykern.support.text import count, to_csv

if TYPE_CHECKING:
    from gerrykern.detect.margin.table import ReferenceTable


def corpus(
    data: Annotated[
        Path | None, Option(metavar="DIR", help="The folder that holds the published files.")
    ] = None,
    out: Annotated[
        Path | None,
        Option("--out", "-o", metavar="DIR", help="Write built-in.gkt and the validation sets."),
    ] = None,
    download: Annotated[
        bool, Option("--download", help="Download the files that the --data folder lacks.")
    ] = False,
    jobs: Jobs = None,
    form: Form = Format.table,
) -> None:
    """List the published files behind the built-in reference, or rebuild it from them."""
    if data is None and out is None and not download:
        _list_files(form)
    elif data is None or out is None:
        raise gk.InputError(
            "To rebuild, give both --data DIR, the folder of the published files, and --out DIR."
        )
    else:
        _rebuild(
            check_target(data, folder=True), check_target(out, folder=True), download, jobs, form
        )


def _list_files(form: Format) -> None:
    import pandas as pd

    from gerrykern.datasets.sources import FILES

    rows = [(place, d.content, d.credit, d.licence, d.url) for place, d in FILES.items()]
    if form is not Format.table:
        columns = ["file", "content", "credit", "licence", "url"]
        console.show_frame(pd.DataFrame(rows, columns=columns), form)
        return
    for place, content, credit, licence, url in rows:  # a table would fold the addresses
        print(f"{place}\n  {content}. Data by {credit}. Licence: {licence}.\n  {url}")
    print("\nTo download these and rebuild: gerrykern corpus --data DIR --download --out DIR")


def _rebuild(data: Path, out: Path, download: bool, jobs: int | None, form: Format) -> None:
    import gzip

    from gerrykern.datasets import corpus as recipe
    from gerrykern.datasets.sources import locate
    from gerrykern.detect.margin import saved
    from gerrykern.detect.margin.estimator import BUILT_IN_FILE
    from gerrykern.support.threads import thread_count

    threads = thread_count(jobs)
    reference = out / BUILT_IN_FILE.name
    sets = {out / f"{name}.csv.gz": members for name, members in recipe.SETS.items()}
    reserve_outputs(reference, *sets)
    parts = recipe.read_parts(locate(data, fetch=download))
    table = recipe.built_in_table(parts, threads)
    files: dict[PathLike, str | bytes] = {reference: saved.to_bytes(table)}
    for path, members in sets.items():
        text = to_csv(recipe.stacked(parts, members))
        files[path] = gzip.compress(text.encode(), 6, mtime=0)
    write_files(files)
    console.note(
        f"Wrote {', '.join(map(str, files))}.",
        f"The reference ({table.label}) has {count(len(table.elections), 'election')}.",
    )
    _show_sources(table, form)


def _show_sources(table: "ReferenceTable", form: Format) -> None:
    """Print how many elections and parties the reference takes from each source."""
    source = table.elections["source"]
    sizes = source.value_counts(sort=False).rename("elections").reset_index()
    parties = source.iloc[table.parties["number"]].value_counts()
    columns = {
        "parties": sizes["source"].map(parties),
        "data by": sizes["source"].map(table.credits),
    }
    console.show_frame(sizes.assign(**columns), form)
