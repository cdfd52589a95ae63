"""Numbers and text in the form in which they go into a page."""

import json
import re
from collections.abc import Callable
from typing import Any

from gerrykern.support.text import encodable, printable

# Within a script element, these could end it or open a comment.
_ESCAPES = str.maketrans({"<": "\\u003c", "\u2028": "\\u2028", "\u2029": "\\u2029"})
_NUMBER = re.compile(r"(\d+(?:[,.]\d+)*)", re.ASCII)


def compact_number(value: float, digits: int = 5) -> float | None:
    """A number in few characters. A missing one is None."""
    if value != value:
        return None
    return int(value) if float(value).is_integer() else float(f"{value:.{digits}g}")


class Wordings:
    """Sentences that differ only in their numbers, of which a large set has thousands.

    >>> wordings = Wordings()
    >>> wordings.pack("A won 3 of 12."), wordings.pack("A won 1,200 of 1,400.5.")
    ('0 3 12', '0 1,200 1,400.5')
    >>> list(wordings.known)
    [('A won ', ' of ', '.')]
    """

    def __init__(self) -> None:
        #: The place of each wording, which is the pieces of text around the numbers.
        self.known: dict[tuple[str, ...], int] = {}

    def pack(self, text: str) -> str:
        """The place of a sentence's wording, and then its numbers."""
        pieces = _NUMBER.split(text)
        place = self.known.setdefault(tuple(pieces[::2]), len(self.known))
        return " ".join([str(place), *pieces[1::2]])


def to_json(data: Any, clean: Callable[[str], str]) -> str:
    """JSON that is safe in a script element. Each text passes through `clean`."""
    texts: dict[str, str] = {}

    def cleaned(value: Any) -> Any:
        if isinstance(value, str):
            if value not in texts:
                texts[value] = printable(encodable(clean(value)))
            return texts[value]
        if isinstance(value, dict):
            return {key: cleaned(each) for key, each in value.items()}
        return [cleaned(each) for each in value] if isinstance(value, list | tuple) else value

    text = json.dumps(cleaned(data), ensure_ascii=False, separators=(",", ":"), allow_nan=False)
    return text.translate(_ESCAPES)
