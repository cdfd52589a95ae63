"""Format numbers for messages, and escape users' text for terminals and spreadsheets."""

import re
from collections.abc import Iterable
from itertools import takewhile
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

# Control characters, and the marks that reverse the text around them.
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def printable(text: object) -> str:
    """Spell out the characters that a terminal would obey."""
    return _CONTROL.sub(lambda found: found[0].encode("unicode_escape").decode(), str(text))


def encodable(text: str) -> str:
    """Spell out lone surrogates, such as a file name in another encoding leaves."""
    return text if text.isascii() else text.encode(errors="backslashreplace").decode()


def count(n: float, noun: str, plural: str = "") -> str:
    """A number with its noun.

    >>> count(1, "party", "parties"), count(1200, "seat")
    ('1 party', '1,200 seats')
    """
    if n != 1:
        noun = plural or noun + "s"
    return f"{n:,.10g} {noun}"


def party_name(label: str) -> str:
    """A party's name in a sentence, where a bare number would be read as a count.

    >>> party_name("5"), party_name("M5S")
    ('Party 5', 'M5S')
    """
    return label if any(map(str.isalpha, label)) else f"Party {label}"


def common_start(texts: Iterable[str]) -> str:
    """The letters with which all the texts begin.

    >>> common_start(["PRES16D", "PRES16R"])
    'PRES16'
    """
    places = zip(*texts, strict=False)
    return "".join(same[0] for same in takewhile(lambda letters: len(set(letters)) == 1, places))


def percent(share: float) -> str:
    """A share in whole percent, rounded down so that "under half" never reads as 50%.

    >>> percent(0.499), percent(0.29)
    ('49%', '29%')
    """
    return f"{int(100 * share + 1e-9)}%"


def p_text(p_value: float) -> str:
    """A p-value to two significant figures, or nothing if there is none."""
    return f"{p_value:#.2g}" if p_value == p_value else ""


def to_csv(frame: "pd.DataFrame") -> str:
    """A table as CSV, with an apostrophe before any text that a spreadsheet would run."""

    def guard(column: "pd.Series") -> "pd.Series":
        if column.dtype.kind in "biuf":
            return column
        text = column.astype(str)
        return column.mask(text.str.match(r"\s*[=+\-@]|[\t\r]", na=False), "'" + text)

    header = guard(frame.columns.to_series()).tolist()
    return frame.apply(guard).to_csv(index=False, header=header, lineterminator="\n")
