"""All that lets an object load which an earlier release pickled.

A pickle names each class and its module, and holds each object's attributes. So it needs the former
names, and values for the attributes that have been added since.
"""

import dataclasses
import sys
from collections.abc import Callable
from importlib import import_module
from types import ModuleType
from typing import Any, TypeVar

Class = TypeVar("Class", bound=type)
State = dict[str, Any]

#: Each former module, and the one that has its classes now.
_MOVED = {
    "detect.index.reference": "detect.index.training",
    "plans.comparison": "plans.judging.comparison",
    "plans.ensemble": "plans.sampling.ensemble",
    "results.account.dropped": "results.dropped",
    "results.account.notes": "tables.notes",
    "results.account.origin": "tables.origin",
    "results.text.labels": "tables.labels",
    "results.text.spelling": "tables.spelling",
}
#: Each former name of a class, and its name now.
_RENAMED = {
    "Basis": "Workings",
    "FileNote": "Note",
    "Reference": "TrainingSet",
    "SeatDistribution": "Distribution",
    "Table": "ReferenceTable",
}


def _load(module: str) -> Any:
    """One of the package's modules. They lie in the layers above, and some are slow to import."""
    return import_module(f"gerrykern.{module}")


class _FormerModule(ModuleType):
    """Stands in for a module that has moved, and loads that only when a name is looked up."""

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        now = _MOVED[self.__name__.removeprefix("gerrykern.")]
        return getattr(_load(now), _RENAMED.get(name, name))


def keep_former_modules() -> None:
    """Let the former modules be imported."""
    for name in (f"gerrykern.{each}" for each in _MOVED):
        sys.modules.setdefault(name, _FormerModule(name))


def former_name_in_judging(name: str) -> Any:
    """Look up the class that `plans.judging` had when it was a module, and not a folder."""
    if name != "PlanAudit":
        raise AttributeError(f"module 'gerrykern.plans.judging' has no attribute {name!r}")
    return _load("plans.judging.outcome").PlanAudit


def _results(state: State) -> State:
    added = {"_years": {}, "_other_systems": {}, "_origin": _load("tables.origin").Origin()}
    dropped = [each if "party" in each else each.assign(party="") for each in state["_dropped"]]
    return added | state | {"_dropped": dropped}


def _audit(state: State) -> State:
    """Judge the results again, to make the workings and to add the columns that are new.

    The former `Verdicts` was a tuple, which now loads as an empty object and is not used.
    """
    if (basis := state.get("basis")) is None:
        return state
    now = _load("detect.assembly").without_index(
        state["results"], basis.reference, basis.alpha, basis.threads, wants_index=True
    )

    def with_new_columns(table: str, keys: list[str], corrected: list[str]) -> Any:
        saved, new = state[table], getattr(now, table)
        new = saved[keys].merge(new, how="left").set_axis(saved.index)
        return saved.assign(**new[[c for c in new if c not in saved or c in corrected]])

    return {name: value for name, value in state.items() if name != "basis"} | {
        "elections": with_new_columns("elections", ["election"], ["verdict", "gained"]),
        "margins": with_new_columns("margins", ["election", "party"], []),
        "workings": dataclasses.replace(now.workings, index=basis.index),
    }


_FITTED_SINCE: State = {"_trend": None, "_dropped": None, "_categories": {}, "_units": {}}
#: For a class, what brings the attributes of one of its objects up to date.
_UPGRADES: dict[str, Callable[[State], State]] = {
    "Audit": _audit,
    "ConditionalCDF": lambda state: (
        {"trend": None, "category_weight": "auto"}
        | (_FITTED_SINCE if "_smoother" in state else {})
        | state
    ),
    "ReferenceTable": lambda state: {k: v for k, v in state.items() if k != "distribution"},
    "Results": _results,
    "Sample": lambda state: {"is_small": False, "groups": None} | state,
    "Smoother": lambda state: {"_further": ()} | state,
    "TrainingSet": lambda state: {"originals": None} | state,
}


def loads_former_pickles(cls: Class) -> Class:
    """Give a class its former name, and have it bring an unpickled object up to date.

    A dataclass needs no entry in `_UPGRADES` for new fields that have defaults.
    """
    for former, name in _RENAMED.items():
        if name == cls.__name__:
            setattr(sys.modules[cls.__module__], former, cls)
    upgrade, inherited = _UPGRADES.get(cls.__name__, dict), getattr(cls, "__setstate__", None)

    def set_state(self: Any, state: State) -> None:
        state = upgrade(state)
        for field in dataclasses.fields(self) if dataclasses.is_dataclass(self) else ():
            if field.name not in state and field.default_factory is not dataclasses.MISSING:
                state[field.name] = field.default_factory()
        if inherited:
            inherited(self, state)
        else:
            vars(self).update(state)

    cls.__setstate__ = set_state  # type: ignore[attr-defined]
    return cls
