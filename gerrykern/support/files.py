"""Write files so that a full disk or an interrupt leaves the earlier ones as they were.

A command runs within `protecting_inputs`. It names its outputs to `reserve_outputs` before any
work, and the readers name each file that they open to `note_input`. Whichever comes second refuses
a file that is both, and so does `write_files`.
"""

import os
import secrets
import stat
from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple, TypeAlias

from gerrykern.support.errors import InputError
from gerrykern.support.interrupts import uninterrupted

PathLike: TypeAlias = str | os.PathLike[str]


class _Command(NamedTuple):
    """The files of a running command, each under its `_identity`."""

    inputs: dict[Hashable, str]
    outputs: dict[Hashable, Path]


_running: list[_Command] = []  # not a context variable, since other threads read files too


@contextmanager
def protecting_inputs() -> Iterator[None]:
    """Open a context in which no file that is read may be written."""
    _running.append(_Command({}, {}))
    try:
        yield
    finally:
        _running.pop()


def note_input(file: PathLike | int, name: str = "") -> None:
    """Protect a path or a file descriptor, which a message is to call `name` if that is given."""
    for command in _running:
        identity = _identity(file)
        command.inputs.setdefault(identity, name or str(file))
        if identity in command.outputs:
            _refuse_input(command.outputs[identity])


def reserve_outputs(*paths: PathLike | None) -> None:
    """Refuse files that cannot be written, or not all together. Do so before long work."""
    outputs = _running[-1].outputs if _running else {}
    for target in (check_target(path) for path in paths if path is not None):
        identity = _identity(target)
        for known, other in outputs.items():
            if known == identity or _is_within(target, other) or _is_within(other, target):
                raise InputError(
                    f"{target}: another output, {other}, needs the same place. "
                    "Give each output a path of its own."
                )
        outputs[identity] = target


def _identity(file: PathLike | int) -> Hashable:
    """Return a value that is equal for all names of one file, even if it is yet to be made."""
    place: str | int = file if isinstance(file, int) else os.fspath(file)
    try:
        place = place if isinstance(place, int) else os.path.normcase(os.path.realpath(place))
        status = os.stat(place)  # noqa: PTH116
    except (OSError, ValueError):
        return place
    if not stat.S_ISREG(status.st_mode):
        return object()  # a pipe or a device has no content to lose
    return (status.st_dev, status.st_ino) if status.st_ino else place


def _is_within(path: Path, folder: Path) -> bool:
    return Path(os.path.realpath(folder)) in Path(os.path.realpath(path)).parents


def _refuse_input(target: Path) -> None:
    for command in _running:
        if name := command.inputs.get(_identity(target)):
            given = "" if Path(name) == target else f" ({name})"
            raise InputError(
                f"{target}: is also an input{given}, and would be lost. Write to another place."
            )


def check_target(path: PathLike, *, folder: bool = False) -> Path:
    """Refuse a place that cannot take a file, or a `folder`. Do so before long work."""
    target = Path(path)
    if os.path.exists(target) and target.is_dir() != folder:  # noqa: PTH110 (it never raises)
        found, wanted = ("file", "folder") if folder else ("folder", "file")
        raise InputError(f"{target}: is a {found}. Give the path of a {wanted} to write.")
    _refuse_input(target)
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
    note_input(path)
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
