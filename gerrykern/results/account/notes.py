"""Notes that name things, notes that warn, and the notes of many files in one screenful."""

import re
from collections.abc import Iterable, Sequence
from itertools import islice

from gerrykern.support.text import count

#: A note that starts so may mean that the result is wrong, and is never left out of a summary.
WARNING = "Warning: "
_MOST_NAMES = 200
_SCREEN_LINES, _LONGEST = 18, 320
_QUOTED = r"""(?<!\w)(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")(?!\w)"""
_DETAILS = re.compile(r"(?<!Warning): |, from row|, such as| \((?:the first|district)|\. |\.$")
_COUNT = re.compile(r"(?<![\w'\"-])(\d[\d,]*) ((?:[a-z]+ )??(?:{}))s?\b(?! total)".format(
    "row|district|candidate|independent|line|cell|winner|name|total|share|lead|namesake"
))  # fmt: skip


class FileNote(str):
    """The note of one file among several. It reads as "file: text"."""

    file: str
    text: str


def of_file(file: str, text: str) -> str:
    """A note that says which file it is about."""
    note = FileNote(f"{file}: {text}")
    note.file, note.text = (text.file, text.text) if isinstance(text, FileNote) else (file, text)
    return note


def by_name(names: Iterable[str], n: int) -> str:
    """The first of n things, for the end of a note."""
    shown = list(islice(names, _MOST_NAMES))
    return "; ".join(shown) + (f"; and {n - len(shown):,} more" if n > len(shown) else "")


def summary(notes: Sequence[str]) -> tuple[list[str], bool]:
    """The notes in short, with like notes of several files as one. Also whether any was cut.

    >>> summary([of_file(f, f"Dropped {n} rows of totals.") for f, n in [("a", 2), ("b", 3)]])
    (['In 2 files: Dropped 5 rows of totals.'], True)
    """
    kinds: dict[object, list[str]] = {}
    for i, note in enumerate(notes):
        kinds.setdefault(_kind(note.text) if isinstance(note, FileNote) else i, []).append(note)
    lines = [_together(alike) for alike in kinds.values()]
    if any(isinstance(note, FileNote) for note in notes) and len(lines) > _SCREEN_LINES:
        order = sorted(range(len(lines)), key=lambda i: WARNING not in lines[i])
        room = max(_SCREEN_LINES, sum(WARNING in line for line in lines))
        lines = [lines[i] for i in sorted(order[:room])]
    lines = list(map(_clipped, lines))
    return lines, lines != list(notes)


def _head(text: str) -> str:
    """What a note says before its examples."""
    masked = re.sub(_QUOTED, lambda found: "_" * len(found[0]), text)
    end = _DETAILS.search(masked)
    return text[: end.start()] if end else text


def _kind(text: str) -> str:
    """A note's head without its counts and names."""
    return re.sub(rf"{_QUOTED}(, {_QUOTED})*", "", _COUNT.sub(r"# \2", _head(text)))


def _together(alike: list[str]) -> str:
    notes = [note for note in alike if isinstance(note, FileNote)]
    if len(notes) < 2:
        return alike[0]
    first, files = notes[0], count(len({note.file for note in notes}), "file")
    found = [[int(n.replace(",", "")) for n, _ in _COUNT.findall(_head(x.text))] for x in notes]
    sums = iter(map(sum, zip(*found, strict=False)))
    if not found[0] and len({note.text for note in notes}) == 1:
        return f"In {files}: {first.text}"
    head = _COUNT.sub(lambda old: count(next(sums, 0), old[2]), _head(first.text))
    if first.text.startswith(WARNING):  # its advice and its names are too useful to lose
        details = first.text[len(_head(first.text)) :]
        return f"In {files}, with examples from {first.file}: {head}{details}"
    return f"In {files}: {head}."


def _clipped(line: str) -> str:
    """A long list of names, cut between two of them."""
    cut = line.find("; ", _LONGEST)
    return line if cut < 0 or "district" not in line[cut:] else f"{line[:cut]}; ..."
