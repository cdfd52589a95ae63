"""Quote the words of a printed command, so that the user's shell passes them on unchanged."""

import os
import re
import shlex
from collections.abc import Iterable

IS_WINDOWS = os.name == "nt"

#: Within double quotes, a POSIX shell still acts on these characters.
_ACTIVE_IN_POSIX = re.compile(r'[$`"\\!]')
#: PowerShell acts on these. It takes typographic quotes for plain ones.
_ACTIVE_IN_POWERSHELL = re.compile('[$`"\u201c-\u201e]')
_SINGLE_QUOTE_IN_POWERSHELL = re.compile("['\u2018-\u201b]")
_PLAIN_ON_WINDOWS = re.compile(r"[\w./\\:=+-]+")


def quote(word: str, *, always: bool = False) -> str:
    """A word as it must be typed. `always` quotes a plain one too, to set it off in a sentence."""
    if IS_WINDOWS:
        return word if _PLAIN_ON_WINDOWS.fullmatch(word) and not always else _for_windows(word)
    return f'"{word}"' if always and not _ACTIVE_IN_POSIX.search(word) else shlex.quote(word)


def join(words: Iterable[str]) -> str:
    """A command as it must be typed."""
    return " ".join(map(quote, words))


def _for_windows(word: str) -> str:
    """Use double quotes, which suit both cmd.exe and PowerShell, unless the shell would act."""
    if "PROMPT" in os.environ:  # cmd.exe sets it, and PowerShell does not
        # It expands %NAME% within quotes too, and heeds a caret only outside them. A $ goes
        # outside as well, since a PowerShell that was started from cmd.exe inherits PROMPT.
        pieces = re.split("([%$])" if word.count("%") > 1 else "([$])", word)
        return "".join(f"^{p}" if i % 2 else _in_double_quotes(p) for i, p in enumerate(pieces))
    if _ACTIVE_IN_POWERSHELL.search(word):
        return "'" + _SINGLE_QUOTE_IN_POWERSHELL.sub(r"\g<0>\g<0>", word) + "'"
    return _in_double_quotes(word)


def _in_double_quotes(text: str) -> str:
    """Double each quote in the text, and the backslashes that would escape a quote."""
    return '"' + re.sub(r'(\\+)(?="|\Z)', r"\1\1", text).replace('"', '""') + '"'
