"""The ``sweep`` command."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

import gerrykern as gk
from gerrykern.cli import console
from gerrykern.cli.options import FileArguments, Form, Format, Jobs, Top, split_commas
from gerrykern.cli.reading import ReadingFlags
from gerrykern.support.files import reserve_outputs, write_files

if TYPE_CHECKING:
    import pandas as pd

    from gerrykern.cli.sweep_rows import SweptRows


def sweep(
    files: FileArguments,
    reading: ReadingFlags,
    k: Annotated[
        list[str] | None,
        Option(
            "--k",
            help="The numbers of neighbours to try, such as 100,500. By default, seven numbers "
            "that reach half the rows.",
        ),
    ] = None,
    scale: Annotated[
        list[str] | None,
        Option(
            help="The scales to try, such as 0.5,1. Write 0.5:2 to give each column its own. By "
            "default, 0.125 to 8."
        ),
    ] = None,
    criterion: Annotated[
        list[str] | None,
        Option(
            help="How to score a setting: any of kl_aicc, kl, l1, l2, aicc, crps. "
            "By default the first for shares, and otherwise aicc."
        ),
    ] = None,
    method: Annotated[
        str, Option(help="How to add up the kernel: auto, exact, tree, or binned (the quickest).")
    ] = "auto",
    min_radius: Annotated[
        str, Option(help="The least radii to try, in standard deviations, written as scales are.")
    ] = "0.01",
    bandwidth: Annotated[
        str, Option(help="The rules to try: any of per_column, adaptive, generalized, fixed.")
    ] = "per_column",
    response: Annotated[
        str | None, Option(metavar="COLUMN", help="In a table of numbers, the column to predict.")
    ] = None,
    predictors: Annotated[
        list[str] | None,
        Option(metavar="COLUMN", help="The columns to predict it from. By default, all others."),
    ] = None,
    sample_weight: Annotated[
        str | None, Option(metavar="COLUMN", help="The column that weighs the table's rows.")
    ] = None,
    groups: Annotated[
        str | None,
        Option(
            metavar="COLUMN",
            help="Leave out together the rows that share this column. For results, write election.",
        ),
    ] = None,
    weighted: Annotated[
        bool, Option("--weighted", help="Weigh parties by their votes, as the detector does.")
    ] = False,
    min_districts: Annotated[int, Option(help="Keep parties in at least so many districts.")] = 1,
    max_districts: Annotated[int | None, Option(help="Keep parties in at most so many.")] = None,
    checkpoint: Annotated[
        str | None, Option(metavar="FILE", help="Keep finished settings here, and resume from it.")
    ] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Score on this Dask scheduler's workers.")
    ] = None,
    plot: Annotated[
        str | None, Option(metavar="FILE", help="Write a heat map: .png, .svg or .pdf.")
    ] = None,
    jobs: Jobs = None,
    form: Form = Format.table,
    top: Top = 15,
) -> None:
    """Score a grid of bandwidths, on election results or on any table of numbers."""
    from gerrykern.cli import sweep_rows
    from gerrykern.report import canvas
    from gerrykern.results.numeric import NumericColumns

    kind = plot and canvas.image_format(plot)
    reserve_outputs(checkpoint, plot or None)
    counts, scales = _numbers("--k", k), _numbers("--scale", scale)
    min_radii = _numbers("--min-radius", [min_radius])
    rules = split_commas([bandwidth])
    named = NumericColumns(response, split_commas(predictors), sample_weight, groups)
    rows = sweep_rows.read(files, reading, named, weighted, (min_districts, max_districts))
    with _client(scheduler) as client:
        table = gk.sweep(
            rows.X,
            rows.y,
            counts or _usual_counts(rows),
            scales or [0.125, 0.25, 0.5, 1, 2, 4, 8],
            split_commas(criterion) or rows.criterion,
            method,
            bandwidth=rules[0] if len(rules) == 1 else rules,
            min_radius=tuple(min_radii[0])
            if len(min_radii) == 1 and len(min_radii[0]) == 1
            else min_radii,
            cv_weight=rows.cv_weight,
            sample_weight=rows.sample_weight,
            groups=rows.groups,
            checkpoint=checkpoint,
            client=client,
            n_jobs=jobs,
        )
    if plot and kind:
        _write_plot(table, plot, kind)
    _show_scores(table, rows.name, form, top)


def _usual_counts(rows: "SweptRows") -> list[int]:
    """Return up to seven numbers of neighbours, from 10 to half the rows that have weight."""
    import numpy as np

    n = len(rows.y) if rows.sample_weight is None else int(np.count_nonzero(rows.sample_weight))
    most = max(n // 2, 1)
    return sorted({int(k) for k in np.geomspace(min(10, most), most, 7)})


def _write_plot(table: "pd.DataFrame", path: str, kind: str) -> None:
    from gerrykern.report import canvas

    criteria = table["criterion"].unique()
    figure = canvas.new_figure(7.5, 4.5 * len(criteria))
    for name, ax in zip(criteria, figure.subplots(len(criteria), squeeze=False), strict=True):
        gk.report.plot_sweep(table, name, ax[0])
    write_files({path: canvas.image(figure, kind)})
    console.note(f"Wrote {path}.")


def _show_scores(table: "pd.DataFrame", name: str, form: Format, top: int) -> None:
    for column in ("n_neighbors", "scale", "min_radius"):
        if column in table and table[column].dtype == object:
            table[column] = [":".join(f"{v:g}" for v in values) for values in table[column]]
    if form is Format.table:
        console.note(f"The best settings for {name}; --format csv has all.")
        table = table.sort_values(["criterion", "score"]).groupby("criterion").head(top)
    console.show_frame(table, form)


def _numbers(flag: str, values: list[str] | None) -> list[list[float]]:
    try:
        return [[float(part) for part in entry.split(":")] for entry in split_commas(values)]
    except ValueError as error:
        raise gk.InputError(f"{flag}: {error}. Give numbers, as in 1,2 or 1:2.") from None


@contextmanager
def _client(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise gk.InputError(
            '--scheduler needs the extra dask. Run pip install ".[dask]" in the folder of '
            'gerrykern, or pip install "dask[distributed]".'
        ) from None
    with _quiet_dask():
        try:
            client = Client(address, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise gk.InputError(
                f"--scheduler {address}: {error}. Give the address that `dask scheduler` prints."
            ) from None
        with client:
            yield client


@contextmanager
def _quiet_dask() -> Iterator[None]:
    """Silence Dask, which logs a traceback for each fault that the sweep reports itself."""
    logs = [logging.getLogger(name) for name in ("distributed", "distributed.client")]
    usual = [(log.handlers, log.propagate) for log in logs]
    for log in logs:
        log.handlers, log.propagate = [logging.NullHandler()], False
    try:
        yield
    finally:
        for log, (handlers, propagate) in zip(logs, usual, strict=True):
            log.handlers, log.propagate = handlers, propagate
