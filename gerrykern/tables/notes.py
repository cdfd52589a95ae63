"""Notes, which keep the facts behind their words, and a summary of many files' notes."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from gerrykern.support.text import count

#: The start of a note that may mean that the result is wrong. No summary leaves one out.
WARNING = "Warning: "
#: A note names at most this many districts, and counts the rest.
MOST_NAMED = 200
#: The reading fails the gate, is a guess, or gives the official seats.
MISREAD, UNCHECKED, CONFIRMED = "misread", "unchecked", "confirmed"
_SCREEN_LINES = 18
_LONGEST_LINE = 320


class Count(NamedTuple):
    """A number of things. A summary adds up those of like notes."""

    n: int
    noun: str

    def __format__(self, spec: str) -> str:
        return count(int(self.n), self.noun)


class District(NamedTuple):
    """A district that a note names, and what it says of that one."""

    election: str
    name: str
    detail: str = ""


@dataclass(frozen=True)
class Facts:
    """What a note says."""

    #: The statement, with {} for the number of districts and {name} for each of `values`.
    kind: str
    values: Mapping[str, Any] = field(default_factory=dict)
    is_warning: bool = False
    #: Examples. They follow the statement, and start with their own punctuation.
    detail: str = ""
    remedy: str = ""
    n_districts: int = 0
    #: Those that are named, each with its election unless the file has only one.
    districts: tuple[District, ...] = ()
    names_elections: bool = False
    #: The elections that it is about, if it is not about the whole file.
    elections: frozenset[str] = frozenset()
    #: Its file, among several.
    file: str = ""
    #: What it means for the verdict: `MISREAD`, `UNCHECKED`, `CONFIRMED` or nothing.
    bearing: str = ""

    def statement(self) -> str:
        """What happened, with its counts."""
        start = WARNING if self.is_warning else ""
        return start + self.kind.format(Count(self.n_districts, "district"), **self.values)

    def text(self, most_named: int = MOST_NAMED) -> str:
        """The whole note."""
        text = self.statement() + self.detail
        if self.remedy:
            text += f". {self.remedy}"
        if names := [self._name(district) for district in self.districts[:most_named]]:
            if self.n_districts > len(names):
                names.append(f"and {self.n_districts - len(names):,} more")
            text += f": {'; '.join(names)}"
        return f"{self.file}: {text}." if self.file else f"{text}."

    def _name(self, district: District) -> str:
        election = f" of {district.election!r}" if self.names_elections else ""
        detail = f" ({district.detail})" if district.detail else ""
        return f"district {district.name!r}{election}{detail}"


class Note(str):
    """A note's words, which keep the `facts` that they were made from."""

    facts: Facts


def _worded(facts: Facts) -> Note:
    made = Note(facts.text())
    made.facts = facts
    return made


def note(kind: str, **parts: Any) -> Note:
    """A note. Keywords that are no fields of `Facts` are the values of its statement.

    >>> note("Dropped {rows} of totals", rows=Count(2, "row"), detail=": 'All'")
    "Dropped 2 rows of totals: 'All'."
    """
    fields = {name: parts.pop(name) for name in list(parts) if name in Facts.__dataclass_fields__}
    return _worded(Facts(kind, parts, **fields))


def warning(kind: str, **parts: Any) -> Note:
    """A note that says where the result may be wrong."""
    return note(kind, is_warning=True, **parts)


def facts_of(text: str) -> Facts:
    """A note's facts. One that was saved or written as plain text is all statement."""
    if facts := getattr(text, "facts", None):
        return facts
    head, mark, tail = text.partition(WARNING)
    statement = (tail if mark else text).removesuffix(".").replace("{", "{{").replace("}", "}}")
    return Facts(statement, is_warning=bool(mark), file=head.removesuffix(": ") if mark else "")


def of_file(file: str, text: str) -> Note:
    """A note that says which file it is about."""
    return reworded(text, file=facts_of(text).file or file)


def reworded(text: str, **changes: Any) -> Note:
    """A note with some of its facts changed."""
    return _worded(replace(facts_of(text), **changes))


def with_bearing(notes: Iterable[str], bearing: str) -> list[Facts]:
    """The facts of the notes that have this bearing on the verdict."""
    return [facts for facts in map(facts_of, notes) if facts.bearing == bearing]


def misread(notes: Iterable[str]) -> dict[str, str]:
    """Map each election whose reading fails the gate to the cause."""
    faults = with_bearing(notes, MISREAD)
    return {election: facts.values["cause"] for facts in faults for election in facts.elections}


def warnings_among(notes: Iterable[str]) -> list[str]:
    """The notes that are warnings."""
    return [text for text in notes if facts_of(text).is_warning]


def warnings_by_election(notes: Iterable[str]) -> dict[str, list[str]]:
    """The warnings that are about each election, without the districts of the others."""
    found: dict[str, list[str]] = {}
    for facts in map(facts_of, warnings_among(notes)):
        for election in facts.elections:
            own = tuple(district for district in facts.districts if district.election == election)
            n = len(own) if facts.n_districts == len(facts.districts) else 0
            narrowed = replace(facts, districts=own, n_districts=n or facts.n_districts)
            found.setdefault(election, []).append(narrowed.text())
    return found


def summary(notes: Sequence[str]) -> tuple[list[str], bool]:
    """Shorten the notes, merging like ones of several files. Also say whether any was changed.

    >>> dropped = [note("Dropped {rows}", rows=Count(n, "row")) for n in (2, 3)]
    >>> summary(list(map(of_file, "ab", dropped)))
    (['In 2 files: Dropped 5 rows.'], True)
    """
    kinds: dict[object, list[str]] = {}
    for i, text in enumerate(notes):
        facts = facts_of(text)
        kinds.setdefault(_likeness(facts) if facts.file else i, []).append(text)
    groups = list(kinds.values())
    if len(groups) > _SCREEN_LINES and any(facts_of(text).file for text in notes):
        spare = _SCREEN_LINES - len(warnings_among(alike[0] for alike in groups))
        plain = [alike for alike in groups if not facts_of(alike[0]).is_warning]
        groups = [alike for alike in groups if alike not in plain[max(spare, 0) :]]
    lines = [_together(alike) for alike in groups]
    return lines, lines != list(notes)


def _likeness(facts: Facts) -> object:
    """Make a key that like notes share. It ignores a warning's names, as one is shown in full."""
    names = [value for value in facts.values.values() if not isinstance(value, Count)]
    return facts.kind, facts.is_warning, () if facts.is_warning else tuple(names)


def _together(alike: list[str]) -> str:
    every = list(map(facts_of, alike))
    first, *others = every
    if not others:
        return _clipped(first) if first.districts else alike[0]
    files = count(len({facts.file for facts in every}), "file")
    own = replace(first, file="")
    sums = {
        name: Count(sum(facts.values[name].n for facts in every), value.noun)
        for name, value in first.values.items()
        if isinstance(value, Count)
    }
    n_districts = sum(facts.n_districts for facts in every)
    if not (sums or n_districts) and all(replace(facts, file="") == own for facts in others):
        return f"In {files}: {own.text()}"
    summed = replace(own, values={**own.values, **sums}, n_districts=n_districts)
    if first.is_warning:  # its advice and its names are too useful to lose
        return f"In {files}, with examples from {first.file}: {_clipped(summed)}"
    return f"In {files}: {summed.statement()}."


def _clipped(facts: Facts) -> str:
    """Cut a note's list of districts down to a few lines."""
    for n_named in range(1, len(facts.districts)):
        if len(text := facts.text(n_named)) > _LONGEST_LINE:
            return text
    return facts.text()
