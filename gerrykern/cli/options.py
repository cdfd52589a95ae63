"""Options that several commands share."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from enum import StrEnum
from typing import Annotated, Any, TypeAlias

from typer import Argument, Option


class Format(StrEnum):
    """What goes to standard output."""

    table = "table"
    csv = "csv"
    json = "json"


class Strata(StrEnum):
    """Which parties are compared."""

    banded = "banded"
    at_least = "at_least"


FileArguments: TypeAlias = Annotated[
    list[str],
    Argument(
        metavar="FILE...",
        help="Result files, names of public sets, or - for standard input.",
        show_default=False,
    ),
]
Form: TypeAlias = Annotated[Format, Option("--format", help="What goes to standard output.")]
Top: TypeAlias = Annotated[int, Option(min=1, help="Rows to show in the table format.")]
Jobs: TypeAlias = Annotated[
    int | None, Option(help="The number of threads. By default, one for each usable core.")
]
SeedOption: TypeAlias = Annotated[int, Option("--seed", min=0, help="Seeds the random numbers.")]


@dataclasses.dataclass
class DetectorFlags:
    """The detector's options. Those left out keep the detector's defaults."""

    strata: Annotated[
        Strata | None,
        Option(
            help="For the index, compare a party with those that stood in about as many districts "
            "(banded, the default), or in at least as many."
        ),
    ] = None
    alpha: Annotated[
        float | None,
        Option(help="A p up to this is unusual, and an index under it is flagged. [default: 0.05]"),
    ] = None
    jobs: Jobs = None

    def given(self) -> dict[str, Any]:
        """Return the options as keyword arguments of the detector."""
        options = {"strata": self.strata and self.strata.value, "alpha": self.alpha}
        return {k: v for k, v in options.items() if v is not None} | {"n_jobs": self.jobs}

    def flags(self) -> list[str]:
        """Return the options that can change a result, as words of a command."""
        return as_flags(self.given() | {"n_jobs": None})


def as_flags(options: dict[str, Any]) -> list[str]:
    """Turn options back into words of a command. Those that were not given are left out.

    >>> as_flags({"where": ["a=1", "b=2"], "name": None, "drop_incomplete": True, "fusion": False})
    ['--where', 'a=1', '--where', 'b=2', '--drop-incomplete', '--no-fusion']
    """
    words = []
    for name, value in options.items():
        flag = f"--{name.replace('_', '-')}"
        if value is True:
            words.append(flag)
        elif value is False:
            if name == "fusion":  # the only flag that has an opposite, and no default
                words.append("--no-fusion")
        elif value is not None:
            for each in value if isinstance(value, list) else [value]:
                words += [flag, str(each)]
    return words


def split_commas(values: list[str] | None) -> list[str]:
    """Return the entries of an option that may be repeated, or list several with commas."""
    return [entry.strip() for value in values or () for entry in value.split(",")]


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show each dataclass parameter of `command` to Typer as one option for each field."""
    own = inspect.signature(command).parameters
    groups: dict[str, Any] = {
        name: p.annotation for name, p in own.items() if dataclasses.is_dataclass(p.annotation)
    }
    flat = [p for name, p in own.items() if name not in groups]
    for group in groups.values():
        flat += inspect.signature(group).parameters.values()

    @functools.wraps(command)
    def wrapper(**given: Any) -> None:
        for name, group in groups.items():
            given[name] = group(**{f.name: given.pop(f.name) for f in dataclasses.fields(group)})
        command(**given)

    flat = [p.replace(kind=p.KEYWORD_ONLY) for p in flat]
    wrapper.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {p.name: p.annotation for p in flat}
    return wrapper
