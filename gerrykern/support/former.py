"""The modules that have moved, under whose former names a released pickle looks for its classes."""

import sys
from importlib import import_module
from types import ModuleType
from typing import Any

#: Each former module, and the one that has its classes now.
_MOVED = {
    "detect.index.reference": "detect.index.training",
    "results.account.dropped": "results.dropped",
    "results.account.notes": "tables.notes",
    "results.account.origin": "tables.origin",
    "results.text.labels": "tables.labels",
    "results.text.spelling": "tables.spelling",
}
_RENAMED = {"Reference": "TrainingSet", "FileNote": "Note"}


class _FormerModule(ModuleType):
    """Stands in for a module that has moved, and loads that only when a name is looked up."""

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        now = _MOVED[self.__name__.removeprefix("gerrykern.")]
        return getattr(import_module(f"gerrykern.{now}"), _RENAMED.get(name, name))


def keep_former_modules() -> None:
    """Let the former names be imported."""
    for name in (f"gerrykern.{each}" for each in _MOVED):
        sys.modules.setdefault(name, _FormerModule(name))
