"""`--option a*.csv`: a shell expands the pattern, and leaves the option only the first file."""

import glob
from itertools import takewhile
from os.path import lexists
from string import digits
from typing import Any

from typer.core import TyperCommand

from gerrykern.cli import console
from gerrykern.support.errors import InputError, listing
from gerrykern.support.text import common_start

_OPTION = "--reference"
_OF_MANY_FILES = ("--results", "--map")


def expanded(names: list[str]) -> list[str]:
    """The names, with each quoted pattern replaced by the files that it matches."""
    found = []
    for name in names:
        matches = [] if lexists(name) else sorted(glob.glob(name))  # noqa: PTH207
        found += matches or [name]
    return found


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
            '"past/*.csv", or repeat the option. If they are to be audited, name them before it.'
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
    """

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
