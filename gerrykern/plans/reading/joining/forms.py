"""The forms in which two files may write one code or name, made comparable."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from gerrykern.support.arrays import Ints
from gerrykern.support.groups import first_rows
from gerrykern.tables.labels import Labels, group_ids
from gerrykern.tables.sheet import Sheet
from gerrykern.tables.spelling import plain_words

_CODE_AND_NAME = re.compile(r"(?P<code>\S*\d\S*) (?:[-–:] )?(?P<name>.*[^\W\d]{2}.*)")
_WORDS_AND_NUMBER = re.compile(r"\D*[^\W\d]{2}\D*?[ _-]?(?P<number>\d\S*)")
_PARTS = {"code": _CODE_AND_NAME, "name": _CODE_AND_NAME, "number": _WORDS_AND_NUMBER}
_BETWEEN_LETTER_AND_DIGIT = re.compile(r"(?<=\d)(?=[^\W\d])|(?<=[^\W\d])(?=\d)")
_LETTER = re.compile(r"[^\W\d]")
_LEADING_ZEROS = re.compile(r"0(?<!\d0)0*(?=\d)")
_WORD = re.compile(r"[^\W\d]{3}|[^\W\d\0-\u2fff]{2}")
_MEASURE = re.compile(r"-?\d+\.\d{5,}")
#: So many of a column's texts show what kind they are.
_TEXTS_SEEN = 100
#: In a joint code, the second number may be filled out with up to so many more zeros.
_MOST_PADDING = 2


class Form(NamedTuple):
    """One way to read a key: a whole column, a `part` of its cells, or two columns as one code."""

    titles: tuple[str, ...]
    part: str = ""
    #: The digits that the second of two columns has in their code. With 0 a mark parts them.
    width: int = 0

    def __str__(self) -> str:
        titles = " + ".join(map(repr, self.titles))
        return f"the {self.part} in {titles}" if self.part else titles

    def read(self, sheet: Sheet, rows: Ints | None = None) -> Labels:
        """Its text in some rows, without case, accents, punctuation or leading zeros."""
        columns = [sheet.column(title) for title in self.titles]
        columns = columns if rows is None else [column[rows] for column in columns]
        ids = group_ids(*(column.codes for column in columns))
        cells = [column[first_rows(ids)].text().tolist() for column in columns]
        names = cells[0]
        if self.part:
            names = [m[self.part] if (m := _PARTS[self.part].fullmatch(n)) else n for n in names]
        elif len(cells) > 1:
            names = [
                a + (b.zfill(self.width) if self.width else f" {b}") if a and b else ""
                for a, b in zip(*cells, strict=True)
            ]
        return Labels.merged(ids, _plain(names))


def _plain(names: list[str]) -> list[str]:
    text = "\n".join(plain_words(names))
    if _LETTER.search(text):
        text = _BETWEEN_LETTER_AND_DIGIT.sub(" ", text)
    with_zeros, without = (each.split("\n") for each in (text, _LEADING_ZEROS.sub("", text)))
    # Where 01 and 001 are both in use, the zeros tell them apart.
    return (without if len(set(without)) == len(set(with_zeros)) else with_zeros)[: len(names)]


def forms_of(sheet: Sheet, titles: Sequence[str]) -> Iterator[Form]:
    """Each column, and the parts of those with cells such as "7/12 Old Town" or "Precinct 9"."""
    for title in titles:
        yield Form((title,))
        for part, pattern in _PARTS.items():
            if _mostly(sheet.column(title), pattern.fullmatch):
                yield Form((title,), part)


def joint_forms(sheet: Sheet, first: str, second: str) -> Iterator[Form]:
    """The ways to write two columns as one code: 7 and 12 as 7-12, 712, 7012 or 70012."""
    width = max(map(len, sheet.column(second).names))
    for each in (0, *range(width, width + _MOST_PADDING + 1)):
        yield Form((first, second), width=each)


def holds_names(column: Labels) -> bool:
    """Whether a column has words, and not only codes."""
    return _mostly(column, _WORD.search)


def may_name_places(column: Labels) -> bool:
    """Whether a column may hold codes or names. Shares and coordinates have too many decimals."""
    return not _mostly(column, _MEASURE.fullmatch)


def _mostly(column: Labels, holds: Callable[[str], object]) -> bool:
    seen = [name for name in column.names[:: len(column.names) // _TEXTS_SEEN + 1] if name]
    return 2 * sum(map(bool, map(holds, seen))) > len(seen)
