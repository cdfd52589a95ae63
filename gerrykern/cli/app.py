"""The ``gerrykern`` program: its commands, and how it ends."""

import os
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Annotated, Any

import typer

import gerrykern as gk
from gerrykern.cli import (
    audit,
    compiling,
    console,
    corpus,
    datasets,
    ensemble,
    inspect,
    join,
    plans,
    replicate,
    sweep,
)
from gerrykern.cli.options import with_groups
from gerrykern.cli.patterns import CommandOfManyFiles
from gerrykern.support import progress
from gerrykern.support.interrupts import interrupt_behind

_INTERRUPTED = 130


def _group(*commands: Callable[..., None]) -> typer.Typer:
    group = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,  # Rich's help pages would double the start-up time
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    for command in commands:
        # Without a short help, the list of commands would cut each sentence off at one line.
        group.command(
            command.__name__.rstrip("_"), cls=CommandOfManyFiles, short_help=command.__doc__
        )(with_groups(command))
    return group


app = _group(
    audit.demo,
    audit.audit,
    inspect.inspect,
    audit.fit,
    datasets.datasets,
    corpus.corpus,
    sweep.sweep,
    replicate.replicate,
    compiling.compile_,
)
app.add_typer(
    _group(plans.demo, plans.sample, plans.gerrymander, join.join, ensemble.test, plans.map_),
    name="plans",
    help="Draw and test plans on a graph of precincts.",
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"gerrykern {gk.__version__}")
        raise typer.Exit


@app.callback()
def _program(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    """Find electoral bias in first-past-the-post elections with any number of parties."""


@contextmanager
def _interruptible() -> Iterator[None]:
    """End at Ctrl-C, also where it is wrapped in another error or lost in a compiler's callback."""

    def exit_if_interrupted(error: BaseException | None) -> None:
        if interrupt_behind(error):
            console.note("Interrupted.")
            os._exit(_INTERRUPTED)  # a normal exit would wait for the solver's threads

    def on_unraisable(report: Any) -> None:
        exit_if_interrupted(report.exc_value)
        previous_hook(report)

    previous_hook = sys.unraisablehook
    sys.unraisablehook = on_unraisable
    try:
        yield
    except BaseException as error:
        exit_if_interrupted(error)
        raise
    finally:
        sys.unraisablehook = previous_hook


def _set_encodings() -> None:
    """Give files and pipes UTF-8 in any locale, and a terminal what it can show."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            encoding = None if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


@contextmanager
def _errors_as_messages() -> Iterator[None]:
    """Print an expected error without a traceback, and exit with its status."""
    try:
        yield
    except MemoryError:
        console.note("Error: out of memory. Work on fewer elections or plans at a time.")
        sys.exit(1)
    except gk.InputError as error:
        first, *rest = error.lines
        console.note(f"Error: {first}", *rest)
        sys.exit(2)
    except OSError as error:
        if not isinstance(error, BrokenPipeError):
            place = f"{error.filename}: " if error.filename else ""
            console.note(f"Error: {place}{str(error.strerror or error).rstrip('.')}.")
        # Python flushes once more as it exits, and would fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)


def main() -> None:
    """Run the program. Bad input exits with 2, and a failure of the system with 1."""
    _set_encodings()
    with (
        _errors_as_messages(),
        _interruptible(),
        console.naming_output_errors(),
        progress.bar(),
        warnings.catch_warnings(),
    ):
        warnings.showwarning = lambda message, *_, **__: console.note(f"Warning: {message}")
        try:
            # Typer would expand quoted patterns too. Each command expands its own.
            app(prog_name="gerrykern", windows_expand_args=False)
        finally:
            sys.stdout.flush()
