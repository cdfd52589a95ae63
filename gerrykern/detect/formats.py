"""What saved files share: a named format, a version, and their errors."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from gerrykern.support.errors import InputError, check_count
from gerrykern.support.files import PathLike, read_file
from gerrykern.tables.files.unpack import UNPACKING_ERRORS

Loaded = TypeVar("Loaded")


def require(holds: object, otherwise: str) -> None:
    """Raise a plain ValueError, which `SavedFormat.load` reports as damage to the file."""
    if not holds:
        raise ValueError(otherwise)


@dataclass(frozen=True)
class SavedFormat:
    """A format's name and newest version, and the words with which its errors describe it."""

    name: str
    version: int
    title: str
    noun: str
    command: str
    #: How the other test's file begins, and what to tell someone who gave that one instead.
    other_start: bytes
    other_advice: str
    remake: str = "fit"

    @property
    def header(self) -> dict[str, Any]:
        """The entries that every file starts with."""
        return {"format": self.name, "version": self.version}

    def load(
        self, path: PathLike, unpack: Callable[[bytes], Any], build: Callable[[Any, bytes], Loaded]
    ) -> Loaded:
        """`unpack` a file's JSON, check its header, and `build` from the JSON and the bytes."""
        data = read_file(path)
        if data.startswith(self.other_start):
            raise InputError(f"{path}: is not {self.title}. {self.other_advice}")
        try:
            content = unpack(data)
            require(content["format"] == self.name, "it is of another format")
            if (version := check_count("version", content["version"])) <= self.version:
                return build(content, data)
        except (
            *UNPACKING_ERRORS,
            LookupError,
            TypeError,
            AttributeError,
            ArithmeticError,
        ) as error:
            raise self.damaged(path, error) from None
        raise InputError(
            f"{path}: has format version {version}, from a newer gerrykern; this one reads up to "
            f"{self.version}. Upgrade gerrykern, or {self.remake} the {self.noun} again."
        )

    def damaged(self, path: PathLike, cause: Exception) -> InputError:
        """The error for a file that is not sound."""
        return InputError(
            f"{path}: is damaged, or is not {self.title} ({str(cause).rstrip('.')}). "
            f"Copy it again, or make it anew with `{self.command}`."
        )
