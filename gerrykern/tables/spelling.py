"""Tidy and compare text in bulk. Names are joined, so that each step is one pass in C."""

import re
import unicodedata
from collections.abc import Sequence
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gerrykern.support.arrays import Bools, Ints
from gerrykern.support.text import encodable

# Invisible marks go, and full-width letters and digits become the usual ones.
_PLAIN_FORMS = dict.fromkeys((0x200B, 0x2060, 0xFEFF, 0xAD), "") | {
    code + 0xFEE0: chr(code) for code in range(0x21, 0x7F)
}
_ODD_FORMS = re.compile(f"[{''.join(map(chr, _PLAIN_FORMS))}]+")
_SPACES = re.compile(r"\s+")
_UNTIDY = ("  ", "\0 ", " \0", ".0", *"\t\n\r\v\f")
_POINT_ZERO = re.compile(r"(?<=\0)(\d+)\.0{1,2}(?=\0)")
_ACCENTS = re.compile("[\u0300-\u036f]")
_ASCII_PUNCTUATION = {code: " " for code in range(1, 128) if not chr(code).isalnum()}
_ONE_DIGIT = bytes.maketrans(b"123456789", b"0" * 9)  # str.translate is slow beyond ASCII
_PUNCTUATION = re.compile(r"[^\w\0 ]")


def _joined(names: Sequence[str]) -> str:
    text = "\0".join(names)
    if text.count("\0") != len(names) - 1:
        text = "\0".join(name.replace("\0", "\ufffd") for name in names)
    return f"\0{text}\0"


def _parted(text: str) -> list[str]:
    while "  " in text:
        text = text.replace("  ", " ")
    return text.replace("\0 ", "\0").replace(" \0", "\0")[1:-1].split("\0")


def tidied(names: Sequence[str]) -> list[str]:
    """Names with single inner spaces, composed accents, and 7.0 as 7.

    >>> tidied([" Labour\\u00a0 Party", "07", "7.0"])
    ['Labour Party', '07', '7']
    """
    if not len(names):
        return []
    text = _joined(names)
    if text.isascii() and not any(mark in text for mark in _UNTIDY):
        return list(names)
    if not text.isascii():
        text = _ODD_FORMS.sub(lambda odd: odd[0].translate(_PLAIN_FORMS), encodable(text))
        text = _SPACES.sub(" ", unicodedata.normalize("NFC", text))
    elif any(space in text for space in "\t\n\r\v\f"):
        text = _SPACES.sub(" ", text)
    if ".0" in text:
        text = _POINT_ZERO.sub(r"\1", _joined(_parted(text)))
    return _parted(text)


def plain_words(names: Sequence[str]) -> list[str]:
    """Names as lower-case words without accents or punctuation, for matching to a vocabulary.

    >>> plain_words(["Liczba_głosów", "Share (%)"])
    ['liczba glosow', 'share pct']
    """
    if not len(names):
        return []
    text = _joined(names)
    if not text.isascii():
        text = _ACCENTS.sub("", unicodedata.normalize("NFKD", text))
        text = _PUNCTUATION.sub(" ", text.casefold().replace("%", " pct ")).replace("ł", "l")
    return _parted(text.lower().replace("%", " pct ").translate(_ASCII_PUNCTUATION))


class Words:
    """The `plain_words` of many names, to be matched against patterns.

    Half a million labels such as solo-17 differ only in their digits. A pattern that names no
    digit treats all digits alike, and so is tried once for each shape.
    """

    def __init__(self, names: Sequence[str]) -> None:
        self.names = names
        text = _joined(names).encode(errors="backslashreplace").translate(_ONE_DIGIT).decode()
        shapes = text[1:-1].split("\0") if names else []
        self.shape, distinct = pd.factorize(np.array(shapes, dtype=object))
        self.forms: list[str] = distinct.tolist()
        self.shapes = np.array(plain_words(self.forms), dtype=object)

    @cached_property
    def plain(self) -> tuple[Ints, NDArray[np.object_]]:
        """Return each name's code, and the distinct `plain_words` that the codes stand for."""
        return pd.factorize(np.array(plain_words(self.names), dtype=object))

    def matching(self, pattern: re.Pattern[str]) -> Bools:
        """Which names match the whole pattern."""
        if re.search("[0-9]", pattern.pattern):
            codes, texts = self.plain
        else:
            codes, texts = self.shape, self.shapes
        return np.fromiter(map(pattern.fullmatch, texts), bool, len(texts))[codes]


@lru_cache(4096)
def header_key(name: str) -> str:
    """A column's name with all that varies between spellings taken out."""
    return header_keys([name])[0]


def without_numbers(text: str) -> str:
    """What titles such as "List 1" and "List 2" have in common."""
    return re.sub(r"\d+", "", text)


def header_keys(names: Sequence[str]) -> list[str]:
    """The same for many names at once."""
    return [
        plain.replace(" ", "") or name
        for plain, name in zip(plain_words(names), names, strict=True)
    ]
