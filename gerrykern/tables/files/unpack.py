"""Get the bytes out of files, streams and archives, within a limit on their size."""

import bz2
import gzip
import io
import lzma
import os
import re
import sys
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from gerrykern.support.errors import InputError, listing
from gerrykern.support.files import note_input
from gerrykern.tables.notes import note
from gerrykern.tables.options import flag

_COMPRESSED: dict[bytes, Callable[[Any], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh91AY": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_ENDINGS = re.compile(
    r"(\.(csv|tsv|tab|txt|dat|xls[xmb]?|ods|parquet|dta|jsonl?|xml|html?|rds|rda(ta)?|gz|bz2|xz|zip))+$",
    re.I,
)
_NOT_A_TABLE = re.compile(
    r"(readme|licen[cs]e|codebook).*|.*\.(pdf|docx?|md|html?|png|jpe?g)", re.I
)
_DEEPEST = 3
#: A cell of a workbook takes about 50 bytes while it is read.
_CELLS_PER_MB = 20_000
UNPACKING_ERRORS = (
    OSError,
    EOFError,
    ValueError,
    RuntimeError,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
)


class Content(NamedTuple):
    """One file's bytes, its name for messages, and its path for naming an election."""

    name: str
    path: PurePosixPath
    data: bytes

    @property
    def stem(self) -> str:
        """The file's name without its endings."""
        return _ENDINGS.sub("", self.path.name) or self.path.name


def check_size(name: str, size: float, max_mb: float) -> None:
    """Refuse more than `max_mb` megabytes."""
    if size > max_mb * 1e6:
        raise InputError(
            f"{name}: holds more than the limit of {max_mb:g} MB, unpacked. "
            f"Raise the limit with {flag('max_mb')} if there is memory for it."
        )


def check_cells(name: str, n_cells: int, max_mb: float) -> None:
    """Refuse a file whose tables, with their empty cells, would not fit in `max_mb` megabytes."""
    if n_cells > (most := int(max_mb * _CELLS_PER_MB)):
        raise InputError(
            f"{name}: its tables span more than the limit of {most:,} cells, empty ones included. "
            "Delete any stray cells far from the table, or raise the limit of "
            f"{max_mb:g} MB with {flag('max_mb')} if there is memory for it."
        )


def _read(name: str, stream: Any, max_mb: float, expected: int = 0) -> bytes:
    parts, size = [], 0
    while part := stream.read(max(expected - size, 2**22)):
        parts.append(part.encode(errors="backslashreplace") if isinstance(part, str) else part)
        size += len(part)
        check_size(name, size, max_mb)
    return b"".join(parts)


def read_content(source: Any, max_mb: float) -> Content:
    """Read a path, "-" for standard input, or an open file."""
    if hasattr(source, "read"):
        name = str(getattr(source, "name", "stream"))
        return Content(name, PurePosixPath(name), _read(name, source, max_mb))
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"Cannot read a {type(source).__name__}. Give a path, a data frame, or a list of them."
        )
    if source == "-":
        data = _read("standard input", sys.stdin.buffer, max_mb)
        return Content("standard input", PurePosixPath("stdin"), data)
    name = os.fsdecode(source)
    try:
        path = Path(name).expanduser()
        note_input(path)
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            check_size(name, size, max_mb)
            data = _read(name, file, max_mb, size)
    except InputError:
        raise
    except IsADirectoryError:
        raise InputError(f"{name}: is a folder. Name the files in it.") from None
    except (OSError, ValueError, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{name}: cannot be opened: {cause}. Check the path.") from None
    return Content(name, PurePosixPath(Path(os.path.abspath(path)).as_posix()), data)  # noqa: PTH100


def unpack(content: Content, max_mb: float, notes: list[str], depth: int = 0) -> list[Content]:
    """The files within `content`, or `content` itself if it is no archive."""
    name, path, data = content
    opener = next((o for magic, o in _COMPRESSED.items() if data.startswith(magic)), None)
    if opener is None and not data.startswith(b"PK\x03\x04"):
        return [content]
    if depth >= _DEEPEST:
        raise InputError(f"{name}: has archives within archives. Unpack it first.")
    try:
        if opener is not None:
            with opener(io.BytesIO(data)) as stream:
                inner = [Content(name, path, _read(name, stream, max_mb))]
        else:
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                check_size(name, sum(entry.file_size for entry in archive.infolist()), max_mb)
                if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
                    return [content]  # a workbook
                inner = _members(content, archive, max_mb, notes)
    except InputError:
        raise
    except UNPACKING_ERRORS as error:
        raise InputError(f"{name}: cannot be unpacked: {error}. Fetch it again.") from None
    found: list[Content] = []
    for member in inner:
        found += unpack(member, max_mb, notes, depth + 1)
        check_size(name, sum(len(file.data) for file in found), max_mb)
    return found


def _members(
    content: Content, archive: zipfile.ZipFile, max_mb: float, notes: list[str]
) -> list[Content]:
    members, passed = [], []
    for entry in archive.infolist():
        inner = PurePosixPath(entry.filename.lstrip("/"))
        if entry.filename.endswith("/") or "__MACOSX" in inner.parts or inner.name.startswith("."):
            continue
        if _NOT_A_TABLE.fullmatch(inner.name):
            passed.append(inner)
            continue
        with archive.open(entry) as stream:
            data = _read(content.name, stream, max_mb)
        folder = content.path.parent / content.stem
        members.append(Content(f"{content.name}/{inner}", folder / inner, data))
    if passed:
        kind = "{archive}: passed over {files}, since only tables are read"
        notes.append(note(kind, archive=content.name, files=listing(passed)))
    if not members:
        raise InputError(f"{content.name}: holds no table. Give a CSV file or a workbook.")
    return members
