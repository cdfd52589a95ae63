"""Write files so that a full disk or an interrupt leaves the earlier ones as they were."""

import os
import secrets
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TypeAlias

from gerrykern.support.errors import InputError
from gerrykern.support.interrupts import uninterrupted

PathLike: TypeAlias = str | os.PathLike[str]


def check_target(path: PathLike, *, folder: bool = False, inputs: Iterable[PathLike] = ()) -> Path:
    """Refuse a place that cannot take a file, or a `folder`. Do so before long work."""
    target = Path(path)
    if os.path.exists(target) and target.is_dir() != folder:  # noqa: PTH110 (it never raises)
        found, wanted = ("file", "folder") if folder else ("folder", "file")
        raise InputError(f"{target}: is a {found}. Give the path of a {wanted} to write.")
    if target.resolve() in {Path(source).resolve() for source in inputs}:
        raise InputError(f"{target}: is also an input, and would be lost. Write to another place.")
    above = next(parent for parent in target.absolute().parents if os.path.lexists(parent))
    if not above.is_dir():
        raise InputError(f"{target}: {above} is not a folder. Choose another place to write.")
    return target


def probe_folder(folder: Path) -> None:
    """Make `folder`, and raise an `OSError` unless a file can be made in it.

    It tries once. On Windows, ``tempfile`` takes a refusal for a name in use, and tries for ever.
    """
    folder.mkdir(parents=True, exist_ok=True)
    probe = folder / f".{secrets.token_hex(8)}.probe"
    os.close(os.open(probe, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600))
    probe.unlink()


def read_file(path: PathLike) -> bytes:
    """The whole content of a saved file."""
    try:
        return Path(path).read_bytes()
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be opened: {cause}. Check the path.") from None


def write_files(contents: Mapping[PathLike, str | bytes]) -> None:
    """Write every file in full beside its place, and only then move them all in."""
    drafts: dict[Path, Path] = {}
    try:
        for path, content in contents.items():
            if isinstance(content, str):
                content = content.encode(errors="backslashreplace")
            target = check_target(path)
            if target.exists() and not target.is_file():  # a pipe or a device cannot be replaced
                target.write_bytes(content)
                continue
            target = target.resolve()
            target.parent.mkdir(parents=True, exist_ok=True)
            draft = target.with_name(f".{target.name[:80]}.{secrets.token_hex(4)}.part")
            drafts[draft] = target
            with draft.open("xb") as file:
                if target.exists():
                    draft.chmod(target.stat().st_mode & 0o777)
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
        with uninterrupted():  # or old and new files could be left mixed
            for draft, target in drafts.items():
                draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, f"{error.strerror}; it was not written", str(path)) from None
    finally:
        for draft in drafts:
            draft.unlink(missing_ok=True)
