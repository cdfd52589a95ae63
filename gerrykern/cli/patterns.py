"""The files that a command names: their patterns are expanded, and its inputs are protected.

In `--option a*.csv`, a POSIX shell expands the pattern and leaves the option only the first file.
The shells of Windows expand nothing, and a program cannot tell there whether a word was quoted.
"""

import glob
import re
import sys
from contextlib import suppress
from itertools import takewhile
from os.path import expanduser, lexists
from pathlib import Path
from string import digits
from typing import Any

from typer.core import TyperCommand

from gerrykern.cli import console
from gerrykern.support import shell
from gerrykern.support.errors import InputError, listing
from gerrykern.support.files import note_input, protecting_inputs
from gerrykern.support.text import common_start

_OPTION = "--reference"
_OF_MANY_FILES = ("--results", "--map")
#: A parameter names files if the help calls its value one of these.
_OF_FILES = re.compile(r"\b(FILE|DIR|MAP\.\.\.|RESULTS\.\.\.|CROSSWALK)")
#: Every other parameter that names files is an input.
_OUTPUTS = ("out", "save", "plot", "checkpoint")


def _inputs(given: Any, flag: str) -> str | list[str]:
    """Expand the value or values of one parameter, and protect the files that they name."""
    takes_many = isinstance(given, list | tuple)
    names = [name for word in (given if takes_many else [given]) for name in _expanded(str(word))]
    if len(names) > 1 and not takes_many:
        raise InputError(
            f"{flag} takes one file, and {given} matches {listing(names, 3)}. Name one of them."
        )
    for name in names:
        if name == "-":
            with suppress(AttributeError, OSError, ValueError):  # it may be closed, or no file
                note_input(sys.stdin.fileno(), "standard input")
        elif lexists(name):
            note_input(name, f"{flag} {name}" if flag.startswith("-") else "")
    return names if takes_many else names[0]


def _expanded(word: str) -> list[str]:
    """Return the files that a pattern matches, or the word itself if it is a file or no pattern."""
    if lexists(name := _with_home(word)):
        return [name]
    return sorted(glob.glob(name, recursive=shell.IS_WINDOWS)) or [name]  # noqa: PTH207


def _with_home(word: str) -> str:
    return word if lexists(word) else expanduser(word)  # noqa: PTH111


def check_reference(words: list[str], files: list[str]) -> None:
    """Stop or warn if files that follow --reference among the command's `words` are audited."""
    for i, word in enumerate(words[:-1]):
        if word != _OPTION:
            continue
        reference, *rest = words[i + 1 :]
        after = list(takewhile(files.__contains__, rest))
        # A shell lists a pattern's files in order, and a lone file must be the one to audit.
        if not after or len(files) < 2 or not _in_order(reference, after[0]):
            continue
        start = common_start([reference, after[0]]).rstrip(digits)
        end = common_start([reference[::-1], after[0][::-1]])[::-1].lstrip(digits)
        alike = [name for name in files if name.startswith(start) and name.endswith(end)]
        advice = (
            "If they belong to the training set, put its pattern in quotes, as in --reference "
            f"{shell.quote('past/*.csv', always=True)}, or repeat the option. If they are to be "
            "audited, name them before it."
        )
        if len(alike) < len(files) and set(alike) <= set(after):
            raise InputError(
                f"--reference takes one file, {reference!r}, so {listing(alike, 3)} would be "
                f"audited. {advice}"
            )
        console.note(
            f"Warning: --reference takes one file, {reference!r}, so {listing(after, 3)} will be "
            f"audited. {advice}"
        )


def _in_order(first: str, second: str) -> bool:
    """Whether a shell could list the file `first` before `second`.

    Its locale may sort by code, or pass over case and punctuation.
    """
    bare = ["".join(filter(str.isalnum, name)).casefold() for name in (first, second)]
    return lexists(first) and (first < second or bare[0] < bare[1])


class CommandOfManyFiles(TyperCommand):
    """A command in which --results and --map take all the files that follow them.

    They do so only once the command has its own argument, which could otherwise be among those.
    The command gets its patterns expanded, and cannot write over a file that it is given or reads.
    """

    def invoke(self, ctx: Any) -> Any:
        with protecting_inputs():
            for parameter in self.params:
                given = ctx.params.get(parameter.name)
                if not given or not _OF_FILES.search(parameter.metavar or ""):
                    continue
                is_output = parameter.name in _OUTPUTS
                found: Any = (
                    _with_home(str(given)) if is_output else _inputs(given, parameter.opts[0])
                )
                ctx.params[parameter.name] = Path(found) if isinstance(given, Path) else found
            return super().invoke(ctx)

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        options = [each for each in self.params if each.param_type_name == "option"]
        with_value = {
            name for each in options if not getattr(each, "is_flag", False) for name in each.opts
        }
        words: list[str] = []
        option, has_argument = "", False
        for before, word in zip(["", *args], args, strict=False):
            if before in with_value:
                pass
            elif word.startswith("-") and word != "-":
                option = word.partition("=")[0]
            elif has_argument and option in _OF_MANY_FILES:
                words.append(option)
            else:
                has_argument, option = True, ""
            words.append(word)
        return super().parse_args(ctx, words)
