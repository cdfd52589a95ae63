"""Turn an error that flags would mend into one that names all that is missing, and the command.

The likeliest remedy is tried, and then that of the next error, until the file reads. So the command
that is printed has been run, and has passed the gate. If any remedy was one of several, the command
carries --guessed, under which the reading warns.
"""

import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from gerrykern.results.dropped import UNOPPOSED
from gerrykern.results.filters import filter_values
from gerrykern.results.options import Arguments, MendableError, UndecidedError
from gerrykern.results.publishers.layout import ROLES
from gerrykern.results.rows.extract import FILTERED
from gerrykern.results.seats import seats_in_words
from gerrykern.results.table import Results, election_sizes
from gerrykern.support import shell
from gerrykern.support.errors import InputError, shortened
from gerrykern.support.text import count
from gerrykern.tables.notes import facts_of, misread
from gerrykern.tables.options import as_list
from gerrykern.tables.origin import FILE_ARGUMENTS, as_code, origin_of_input

#: No real file has needed more than five remedies.
_MOST_REMEDIES = 8
_ROWS_SHOWN = 6
_WIDEST_CELL = 32
#: A remedy with one of these arguments is a choice of columns.
_OF_COLUMNS = {"district", "party", "parties", "votes", "sheet", "repeats"}
_WAYS_ON = (
    "Give the seats of the largest parties, as in --official 411,121,72 (official= in Python), "
    "to search for the reading that has them. Or run the command in a terminal, where it asks."
)


class Attempt(NamedTuple):
    """The results, if any; the arguments that were reached; and each error on the way."""

    results: Results | None
    arguments: Arguments
    causes: list[str]


def follow_remedies(
    given: Arguments, read: Callable[[Arguments], Results], error: MendableError | None = None
) -> Attempt:
    """Read, and read again with each error's remedy. `error` is that of `given`, if known."""
    causes: list[str] = error.lines if error else []
    arguments = given
    for _ in range(_MOST_REMEDIES):
        if error:
            mended = amended(arguments, error.flags)
            if all(repr(mended.get(name)) == repr(arguments.get(name)) for name in error.flags):
                break
            arguments = mended if error.is_certain else mended | {"guessed": True}
        try:
            return Attempt(read(arguments), arguments, causes)
        except InputError as further:
            if further.args[0] in causes:
                break
            causes = causes + further.lines
            if not isinstance(further, MendableError):
                break
            error = further
    return Attempt(None, arguments, causes)


def with_whole_remedy(
    error: MendableError,
    sources: Sequence[Any],
    given: Arguments,
    read: Callable[[Arguments], Results],
    command: str = "inspect",
) -> InputError:
    """The error to raise for `error`. `read` reads the same files under other arguments."""
    results, arguments, lines = follow_remedies(given, read, error)
    if results and 2 * len(misread(results.notes)) <= len(election_sizes(results)[0]):
        lines += [*_first_rows(results), *outcome_in_words(results)]
        kind = "command reads the file" if _are_paths(sources, arguments) else "call reads it"
        if arguments.get("guessed"):
            lines.append("To check them, give the official seats, as in --official 411,121.")
        lines += [f"If that is right, this {kind} so:", way_to_read(sources, arguments, command)]
    else:
        # The later errors came of a guess, so only the one that ended it is of use.
        lines = list(dict.fromkeys([*error.lines, lines[-1]]))
        results = None
    if isinstance(error, UndecidedError) or _OF_COLUMNS & error.flags.keys():
        return UndecidedError(*lines, *([] if results else [_WAYS_ON]), **arguments)
    return InputError(*lines)


def amended(arguments: Arguments, flags: Mapping[str, Any]) -> Arguments:
    """The arguments with some more. Filters are added to, and any others replaced."""
    mended = arguments | dict(flags)
    for name in {"where", "exclude"} & flags.keys():
        earlier = {title: filter_values(v) for title, v in (arguments.get(name) or {}).items()}
        for title, values in flags[name].items():
            kept = earlier.get(title, []) if name == "exclude" else []
            earlier[title] = list(dict.fromkeys([*kept, *values]))
        mended[name] = earlier
    for role in ("winner", "seats"):
        if isinstance(mended.get(role), list):
            mended[role] = mended[role][0]
    names = dict.fromkeys([*ROLES, *mended])  # the columns come first, in their usual order
    return {name: mended[name] for name in names if mended.get(name) is not None}


def outcome_in_words(results: Results) -> list[str]:
    """The seats that a reading gives, and the districts that it leaves out."""
    lines = [f"Its seats are {seats_in_words(results)}."]
    reasons = results.dropped["reason"]
    if len(reasons := reasons[(reasons != UNOPPOSED) | (results.dropped["party"] == "")]):
        why = "; ".join(f"{reason}: {n:,}" for reason, n in reasons.value_counts().items())
        lines.append(f"It leaves out {count(len(reasons), 'district')} ({why}).")
    return lines + [text for text in results.notes if facts_of(text).kind == FILTERED]


def _first_rows(results: Results) -> list[str]:
    table = results.table.head(_ROWS_SHOWN).drop(columns="won")
    rows = [list(table.columns), *table.astype(str).to_numpy().tolist()]
    widths = [min(max(map(len, cells)), _WIDEST_CELL) for cells in zip(*rows, strict=True)]
    return [f"The best guess gives {results}, starting with these:"] + [
        "  " + "  ".join(map(str.ljust, map(shortened, row, widths), widths)).rstrip()
        for row in rows
    ]


def _are_paths(sources: Sequence[Any], arguments: Arguments) -> bool:
    files = [*sources, *(each for name in FILE_ARGUMENTS for each in as_list(arguments.get(name)))]
    has_mapping = any(isinstance(arguments.get(name), Mapping) for name in FILE_ARGUMENTS)
    return all(isinstance(each, str | os.PathLike) for each in files) and not has_mapping


def way_to_read(sources: Sequence[Any], arguments: Arguments, command: str = "inspect") -> str:
    """The command that reads with these arguments, or a call if they are not all files and text."""
    if _are_paths(sources, arguments):
        paths = [os.fsdecode(source) for source in sources]
        paths = [f"./{path}" if path.startswith("-") and path != "-" else path for path in paths]
        return shell.join(["gerrykern", *command.split(), *paths, *as_words(arguments)])
    words = [f"{name}={as_code(value, name)}" for name, value in arguments.items()]
    source = origin_of_input(list(sources) if len(sources) > 1 else sources[0]).call
    return f"gk.read_results({', '.join([source, *words])})"


def as_words(arguments: Mapping[str, Any]) -> list[str]:
    """Arguments of `read_results` as the words of a command."""
    words = []
    for name, value in arguments.items():
        flag = f"--{name.replace('_', '-')}"
        if isinstance(value, bool):
            words.append(flag if value else f"--no-{name}")
            continue
        if isinstance(value, Mapping):
            values = [
                f"{title}={each}" for title, some in value.items() for each in filter_values(some)
            ]
        else:
            values = list(map(str, as_list(value)))
        if name not in (*FILE_ARGUMENTS, "where", "exclude") and not any("," in v for v in values):
            values = [",".join(values)]
        words += [word for each in values for word in (flag, each)]
    return words
