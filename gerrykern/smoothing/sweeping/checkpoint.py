"""A sweep's finished settings, one JSON line each, under a header that names the data."""

import hashlib
import json
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from gerrykern.smoothing.sample import Setting
from gerrykern.smoothing.scoring import MEAN_CRITERIA
from gerrykern.support.arrays import Floats
from gerrykern.support.errors import InputError
from gerrykern.support.files import PathLike, check_target, write_files
from gerrykern.support.text import count

_FORMAT, _VERSION = "gerrykern sweep", 1


def fingerprint(arrays: list[Floats], options: list[object]) -> str:
    """A digest of everything but k and scale that a score depends on."""
    digest = hashlib.sha256(json.dumps([[a.shape for a in arrays], options]).encode())
    for array in arrays:
        digest.update(np.ascontiguousarray(array, "<f8").data)
    return digest.hexdigest()


class Checkpoint:
    """The `scores` found so far, kept in the file at `path` if there is one."""

    def __init__(self, path: PathLike | None, data: str) -> None:
        self.path = None if path is None else check_target(path)
        self.scores: dict[Setting, dict[str, float]] = {}
        self._lock = threading.Lock()
        if self.path is None:
            return
        content = self.path.read_bytes() if self.path.exists() else b""
        if not content:
            header = {"format": _FORMAT, "version": _VERSION, "data": data}
            write_files({self.path: json.dumps(header) + "\n"})
            return
        *lines, torn = content.split(b"\n")
        self._check_header(lines[0] if lines else b"", data)
        for number, line in enumerate(lines[1:], 2):
            self._read(number, line)
        if torn:  # the sweep was killed while writing it
            os.truncate(self.path, len(content) - len(torn))

    def _check_header(self, line: bytes, data: str) -> None:
        try:
            header = json.loads(line)
            ours, newer = header["format"] == _FORMAT, header["version"] > _VERSION
        except (ValueError, TypeError, KeyError, RecursionError):
            ours = newer = False
        if not ours:
            raise InputError(f"{self.path}: is not a sweep's checkpoint. Name a new file.")
        if newer:
            raise InputError(f"{self.path}: comes from a newer gerrykern. Upgrade to resume it.")
        if header.get("data") != data:
            raise InputError(
                f"{self.path}: is a checkpoint for other data, or another bandwidth, min_radius, "
                "cv_weight or method. Sweep what it was made for, or name a new file."
            )

    def _read(self, number: int, line: bytes) -> None:
        try:
            entry = json.loads(line)
            setting = Setting(tuple(entry["n_neighbors"]), tuple(entry["scale"]))
            names = [*MEAN_CRITERIA, "crps"] if "crps" in entry else MEAN_CRITERIA
            self.scores[setting] = {name: float(entry[name]) for name in names}
        except (ValueError, TypeError, KeyError, RecursionError):
            raise InputError(
                f"{self.path}, line {number}: is damaged. Delete that line to score it again."
            ) from None

    def has(self, setting: Setting, criteria: list[str]) -> bool:
        """Whether the setting is scored. The CRPS is there only where it was asked for."""
        return all(name in self.scores.get(setting, ()) for name in criteria)

    @contextmanager
    def noting_on_failure(self) -> Iterator[None]:
        """Tell whoever a sweep fails for that its finished settings are safe."""
        try:
            yield
        except (InputError, ConnectionError, ChildProcessError) as error:
            if self.path is not None and self.scores:
                kept = count(len(self.scores), "finished setting")
                error.args = (f"{error} {self.path} keeps {kept}.",)
            raise

    def add(self, setting: Setting, scores: dict[str, float]) -> None:
        """Record a setting. It is in the file when this returns."""
        with self._lock:
            if self.path is not None:
                try:
                    with self.path.open("a", encoding="ascii") as file:
                        file.write(json.dumps(setting._asdict() | scores) + "\n")
                except OSError as error:
                    raise OSError(error.errno, error.strerror, str(self.path)) from None
            self.scores[setting] = scores
