"""Text in any usual encoding, as UTF-8."""

import codecs
import re

from gerrykern.support.errors import InputError, listing, shortened
from gerrykern.tables.notes import Count, note, warning
from gerrykern.tables.options import flag

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_FOREIGN_WORD = re.compile(rb"[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*")
_PUNCTUATION = set("\u00a0–—‘’“”„…°§«»·×€")  # noqa: RUF001
_POLISH = set("ąćęłńóśźżĄĆĘŁŃÓŚŹŻ")
_ONLY_POLISH = re.compile("[ąłśźżĄŁŚŹŻ]|[Oo]kręg|OKRĘG")  # as Western text, these bytes are signs
_WESTERN = set(map(chr, range(0xC0, 0x100))) | set("œŒšŠžŽ£©®ºª")
_LATIN_PAGES = ["cp1252", "cp1250", "cp1254", "cp1257", "iso8859-2"]
_OTHER_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "cp950"]
#: Files that name these encodings come from Windows, whose versions of them have more characters.
_AS_ON_WINDOWS = {
    **dict.fromkeys(("shift-jis", "sjis", "x-sjis", "windows-31j"), "cp932"),
    **dict.fromkeys(("windows-874", "tis-620"), "cp874"),
    **dict.fromkeys(("euc-kr", "ks-c-5601-1987"), "cp949"),
    **dict.fromkeys(("gb2312", "gbk"), "gb18030"),
    "big5": "cp950",
}
_BAD_BYTE = re.compile(r"\\x[89a-f][0-9a-f]")
#: More bad lines than this mean that the encoding is another one.
_FEW_BAD_LINES = 3
#: In Latin scripts under this share of a foreign word's bytes are beyond ASCII. In others most are.
_MOST_ACCENTED = 0.6
#: UTF-16 shows by the NUL bytes among so many at the start of the file.
_HEAD_BYTES = 2000
#: The encoding is guessed from at most so many lines that are not ASCII.
_LINES_EXAMINED = 5000


def as_utf8(name: str, data: bytes, encoding: str | None, notes: list[str]) -> bytes:
    """Recode `data`. An encoding that the file does not mark is guessed, and noted."""
    marked = next((codec for mark, codec in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    codec = marked or encoding or _guess(data)
    if not (marked or encoding) and codec != "utf-8":
        remedy = f"If names look wrong, give {flag('encoding')}"
        notes.append(note("Guessed the encoding {codec}", codec=codec, remedy=remedy))
    if not (codec == "utf-8" and data.isascii()):
        if codec == "utf-8" and not encoding:
            data = _with_stray_words_recoded(data, notes)
        try:
            data = _decoded(data, codec, notes).lstrip("\ufeff").encode()
        except LookupError:
            raise InputError(f"No encoding is called {codec!r}. Try utf-8 or cp1250.") from None
        except UnicodeError as error:
            raise InputError(
                f"{name}, line {_line(data, getattr(error, 'start', 0))}: is not {codec} text. "
                f"Mend that line, or give {flag('encoding')}."
            ) from None
    if (at := data.find(b"\0")) >= 0:
        raise InputError(
            f"{name}, line {_line(data, at)}: has a NUL byte, so the file is damaged or is not "
            "text. Give a CSV file, a workbook or a Parquet file."
        )
    return data


def as_declared(encoding: str, data: bytes, notes: list[str]) -> str | None:
    """What a file means by the encoding that it names, or None if it cannot be in that one."""
    name = encoding.lower()
    if re.match("utf-?(16|32)|unicode", name) and b"\0" not in data[:_HEAD_BYTES]:
        kind = "Passed over the encoding {codec} that the file names, since it is not in that one"
        notes.append(note(kind, codec=encoding))
        return None
    return _AS_ON_WINDOWS.get(name.replace("_", "-"), name)


def _decoded(data: bytes, codec: str, notes: list[str]) -> str:
    """Decode `data`, showing a few bad bytes as marks. In a count, those stop the reading later."""
    try:
        return data.decode(codec)
    except UnicodeDecodeError as error:
        text = data.decode(codec, "backslashreplace")
        lines = [line for line in text.splitlines() if _BAD_BYTE.search(line)]
        if not 0 < len(lines) <= _FEW_BAD_LINES or codec.startswith(("utf-16", "utf-32")):
            raise
        kind = "Kept bytes that are not {codec} text as marks such as \\xff, in {n}"
        detail = f", the first being line {_line(data, error.start)}: {shortened(lines[0], 80)!r}"
        remedy = (
            "If one is in the name of a party or a district, mend it, or that counts as another"
        )
        notes.append(
            warning(kind, codec=codec, n=Count(len(lines), "line"), detail=detail, remedy=remedy)
        )
        return text


def _with_stray_words_recoded(data: bytes, notes: list[str]) -> bytes:
    """Mend UTF-8 text in which a few names came from a file in the Western code page."""
    try:
        data.decode()
    except UnicodeError:
        mended = []

        def recoded(found: re.Match[bytes]) -> bytes:
            word = found[0].decode("cp1252", "replace")
            sound = found[0].decode(errors="ignore").encode() == found[0]
            if sound or len(word) < 3 or not word.isalpha():
                return found[0]
            mended.append(word)
            return word.encode()

        data = _FOREIGN_WORD.sub(recoded, data)
        if mended:
            examples = f": {listing(sorted(set(mended)), 3)}"
            notes.append(note("Read words that are not UTF-8 as cp1252", detail=examples))
    return data


def _line(data: bytes, position: int) -> int:
    return max(data.count(b"\n", 0, position), data.count(b"\r", 0, position)) + 1


def _guess(data: bytes) -> str:
    even, odd = data[:_HEAD_BYTES:2].count(0), data[1:_HEAD_BYTES:2].count(0)
    if max(even, odd) > 4 * min(even, odd) + min(len(data), _HEAD_BYTES) // 10:
        return "utf-16-be" if even > odd else "utf-16-le"
    if data.isascii() or b"\0" in data:
        return "utf-8"
    text = data.decode("utf-8", "replace")
    if "\ufffd" not in text:
        return "utf-8"

    broken = text.count("\ufffd") - data.count("\ufffd".encode())
    if len(text) - len(text.encode("ascii", "ignore")) >= 2 * broken:
        return "utf-8"  # sound, or with a few stray bytes, which the caller reports

    lines = [line for line in data.splitlines() if not line.isascii()][:_LINES_EXAMINED]
    words = b" ".join(dict.fromkeys(_FOREIGN_WORD.findall(b"\n".join(lines))))

    def spells(codec: str, letters: set[str]) -> bool:
        return all(c.isascii() or c in letters for c in set(words.decode(codec, "replace")))

    # Statistical detectors need more text than a few accented names, so alphabets come first.
    for codec in ("cp1250", "iso8859-2"):
        if spells(codec, _POLISH | _PUNCTUATION) and _ONLY_POLISH.search(words.decode(codec)):
            return codec
    latin = sum(byte > 127 for byte in words) < _MOST_ACCENTED * len(words) or len(words) < 4
    if latin and spells("cp1252", _WESTERN | _PUNCTUATION):
        return "cp1252"

    from charset_normalizer import from_bytes

    if best := from_bytes(
        b"\n".join(lines), cp_isolation=_LATIN_PAGES if latin else _OTHER_PAGES
    ).best():
        return best.encoding
    return "latin-1"  # keeps every byte apart, so at worst a name looks wrong
