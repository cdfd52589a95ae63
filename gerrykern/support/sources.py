"""A digest of the package's own code, whether it lies in a folder or in a zip."""

import hashlib
from collections.abc import Iterator
from importlib import resources
from importlib.resources.abc import Traversable


def source_digest(*folders: str) -> str:
    """The digest of the modules in these folders of the package, such as "kernels/sums"."""
    digest, package = hashlib.sha256(), resources.files("gerrykern")
    for folder in folders:
        for code in _modules(package.joinpath(folder)):
            digest.update(code.replace(b"\r\n", b"\n"))  # as git may write it on Windows
    return digest.hexdigest()


def _modules(folder: Traversable) -> Iterator[bytes]:
    for entry in sorted(folder.iterdir(), key=lambda entry: entry.name):
        if entry.is_dir():
            if entry.name != "__pycache__":
                yield from _modules(entry)
        elif entry.name.endswith((".py", ".pyc")):  # an install may ship no source
            yield entry.read_bytes()
