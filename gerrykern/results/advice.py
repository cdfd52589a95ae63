"""Turn an error that flags would mend into one that names all that is missing, and the command.

The likeliest remedy is tried, and then that of the next error, until the file reads. So the command
that is printed has been run. If any remedy was one of several, the command carries --guessed, under
which the reading warns.
"""

import os
import shlex
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from gerrykern.results.account.origin import FILE_ARGUMENTS, as_code, origin_of_input
from gerrykern.results.files.filters import filter_values
from gerrykern.results.options import MendableError, as_list
from gerrykern.results.publishers.layout import ROLES
from gerrykern.results.table import Results
from gerrykern.support.errors import InputError

Arguments = dict[str, Any]
#: No real file has needed more than five remedies.
_MOST_REMEDIES = 8
_ROWS_SHOWN = 6
_WIDEST_CELL = 32


def with_whole_remedy(
    error: MendableError,
    sources: Sequence[Any],
    given: Arguments,
    read: Callable[[Arguments], Results],
) -> InputError:
    """The error to raise for `error`. `read` reads the same files under other arguments."""
    causes = [str(error)]
    arguments = given
    last = error
    for _ in range(_MOST_REMEDIES):
        mended = _amended(arguments, last.flags)
        if not last.flags or all(mended.get(name) is arguments.get(name) for name in last.flags):
            break
        arguments = mended if last.is_certain else mended | {"guessed": True}
        try:
            results = read(arguments)
        except InputError as further:
            if further.args[0] in causes:
                break
            causes += further.lines
            if not isinstance(further, MendableError):
                break
            last = further
        else:
            return InputError(*causes, *_offer(results, sources, arguments))
    return InputError(*causes)


def _amended(arguments: Arguments, flags: Mapping[str, Any]) -> Arguments:
    mended = arguments | dict(flags)
    if "exclude" in flags:
        earlier = {title: filter_values(v) for title, v in (arguments.get("exclude") or {}).items()}
        more = {title: [*earlier.get(title, []), *v] for title, v in flags["exclude"].items()}
        mended["exclude"] = earlier | more
    for role in ("winner", "seats"):
        if isinstance(mended.get(role), list):
            mended[role] = mended[role][0]
    names = dict.fromkeys([*ROLES, *mended])  # the columns come first, in their usual order
    return {name: mended[name] for name in names if mended.get(name) is not None}


def _offer(results: Results, sources: Sequence[Any], arguments: Arguments) -> list[str]:
    table = results.table.head(_ROWS_SHOWN).drop(columns="won")
    rows = [list(table.columns), *table.astype(str).to_numpy().tolist()]
    widths = [min(max(map(len, cells)), _WIDEST_CELL) for cells in zip(*rows, strict=True)]
    lines = [f"The best guess gives {results}, starting with these:"]
    lines += [
        "  " + "  ".join(c[:w].ljust(w) for c, w in zip(row, widths, strict=True)).rstrip()
        for row in rows
    ]
    files = [*sources, *(each for name in FILE_ARGUMENTS for each in as_list(arguments.get(name)))]
    are_paths = all(isinstance(each, str | os.PathLike) for each in files)
    has_mapping = any(isinstance(arguments.get(name), Mapping) for name in FILE_ARGUMENTS)
    if are_paths and not has_mapping:
        lines += ["If that is right, this command reads the file so:", _command(sources, arguments)]
    else:
        words = [f"{name}={as_code(value, name)}" for name, value in arguments.items()]
        source = origin_of_input(list(sources) if len(sources) > 1 else sources[0]).call
        lines += [
            "If that is right, this call reads it so:",
            f"gk.read_results({', '.join([source, *words])})",
        ]
    if arguments.get("guessed"):
        lines.append("Check its seats against the official ones, and then leave out --guessed.")
    return lines


def _command(sources: Sequence[Any], arguments: Arguments) -> str:
    paths = [os.fsdecode(source) for source in sources]
    words = [f"./{path}" if path.startswith("-") and path != "-" else path for path in paths]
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
            if name not in FILE_ARGUMENTS and not any("," in each for each in values):
                values = [",".join(values)]
        words += [word for each in values for word in (flag, each)]
    return shlex.join(["gerrykern", "inspect", *words])
