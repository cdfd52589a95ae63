"""A sweep's finished settings, one JSON line each, under a header that names the data."""

import hashlib
import json
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from gerrykern.smoothing.sample import Setting
from gerrykern.smoothing.scoring import MEAN_CRITERIA
from gerrykern.smoothing.sweeping.tasks import RadiusRule, Task
from gerrykern.support.errors import InputError
from gerrykern.support.files import PathLike, check_target, write_files
from gerrykern.support.text import count

_FORMAT, _VERSION = "gerrykern sweep", 2


class Fingerprint(NamedTuple):
    """What a sweep's scores depend on, apart from their tasks.

    `extras` are the names of those `arrays` that version 1 of the format did not have.
    """

    arrays: list[Any]
    method: str
    extras: list[str]

    def digest(self, rule: RadiusRule | None) -> str:
        """Digest the data, and the `rule` too unless each line of the file names its own."""
        options = [*(rule or ()), self.method, *self.extras]
        digest = hashlib.sha256(json.dumps([[a.shape for a in self.arrays], options]).encode())
        for array in self.arrays:
            digest.update(np.ascontiguousarray(array, "<f8").data)
        return digest.hexdigest()


class Checkpoint:
    """The `scores` found so far, kept in the file at `path` if there is one.

    A file of version 1 has one rule, which is part of its digest. It becomes one of version 2 when
    it is resumed with further `rules`.
    """

    def __init__(self, path: PathLike | None, data: Fingerprint, rules: list[RadiusRule]) -> None:
        self.path = None if path is None else check_target(path)
        self.scores: dict[Task, dict[str, float]] = {}
        self._data = data
        self._lock = threading.Lock()
        self._rule = rules[0] if len(rules) == 1 else None
        if self.path is None:
            return
        content = self.path.read_bytes() if self.path.exists() else b""
        if not content:
            write_files({self.path: self._header()})
            return
        *lines, torn = content.split(b"\n")
        self._rule = self._rule_of(lines[0] if lines else b"", rules)
        for number, line in enumerate(lines[1:], 2):
            self._read(number, line)
        if self._rule is not None and len(rules) > 1:
            self._rule = None
            kept = "".join(self._line(*entry) for entry in self.scores.items())
            write_files({self.path: self._header() + kept})
        elif torn:  # the sweep was killed while writing it
            os.truncate(self.path, len(content) - len(torn))

    def _header(self) -> str:
        version = _VERSION if self._rule is None else 1
        digest = self._data.digest(self._rule)
        return json.dumps({"format": _FORMAT, "version": version, "data": digest}) + "\n"

    def _line(self, task: Task, scores: dict[str, float]) -> str:
        rule = task.rule._asdict() if self._rule is None else {}
        return json.dumps(task.setting._asdict() | rule | scores) + "\n"

    def _rule_of(self, line: bytes, rules: list[RadiusRule]) -> RadiusRule | None:
        """Check a file's header. Return its one rule, or None if each line names its own."""
        try:
            header = json.loads(line)
            ours, newer = header["format"] == _FORMAT, header["version"] > _VERSION
        except (ValueError, TypeError, KeyError, RecursionError):
            ours = newer = False
        if not ours:
            raise InputError(f"{self.path}: is not a sweep's checkpoint. Name a new file.")
        if newer:
            raise InputError(f"{self.path}: comes from a newer gerrykern. Upgrade to resume it.")
        candidates = rules if header["version"] == 1 else [None]
        for rule in candidates:
            if header.get("data") == self._data.digest(rule):
                return rule
        raise InputError(
            f"{self.path}: is a checkpoint for other data, or another bandwidth, min_radius, "
            "weights, groups or method. Sweep what it was made for, or name a new file."
        )

    def _read(self, number: int, line: bytes) -> None:
        try:
            entry = json.loads(line)
            setting = Setting(tuple(entry["n_neighbors"]), tuple(entry["scale"]))
            names = [*MEAN_CRITERIA, "crps"] if "crps" in entry else MEAN_CRITERIA
            if (rule := self._rule) is None:
                floor = entry["min_radius"]
                if isinstance(floor, list):
                    floor = tuple(floor)
                rule = RadiusRule(entry["bandwidth"], floor)
            self.scores[Task(rule, setting)] = {name: float(entry[name]) for name in names}
        except (ValueError, TypeError, KeyError, RecursionError):
            raise InputError(
                f"{self.path}, line {number}: is damaged. Delete that line to score it again."
            ) from None

    def has(self, task: Task, criteria: list[str]) -> bool:
        """Whether the setting is scored. The CRPS is there only where it was asked for."""
        return all(name in self.scores.get(task, ()) for name in criteria)

    @contextmanager
    def noting_on_failure(self) -> Iterator[None]:
        """If the sweep fails, add to the error that its finished settings are in the file."""
        try:
            yield
        except (InputError, ConnectionError, ChildProcessError) as error:
            if self.path is not None and self.scores:
                kept = count(len(self.scores), "finished setting")
                error.args = (f"{error} {self.path} keeps {kept}.",)
            raise

    def add(self, task: Task, scores: dict[str, float]) -> None:
        """Record a setting. It is in the file when this returns."""
        with self._lock:
            if self.path is not None:
                try:
                    with self.path.open("a", encoding="ascii") as file:
                        file.write(self._line(task, scores))
                except OSError as error:
                    raise OSError(error.errno, error.strerror, str(self.path)) from None
            self.scores[task] = scores
