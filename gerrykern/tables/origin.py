"""Where some results came from, which a report needs in order to cite them."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from gerrykern.support.text import encodable

#: The arguments of `read_results`, beside its source, that may be files.
FILE_ARGUMENTS = ("aliases", "allies", "join")
#: The same for the readers of precincts and plans.
_MAP_ARGUMENTS = ("edges", "shapes", "blocks", "results")
_SIMPLE = (str, int, float, bool, type(None))


@dataclass(frozen=True)
class Origin:
    """What a thing was made from, and how. Paths stand as the caller gave them."""

    #: Each input, as a path or as a few words.
    sources: tuple[str, ...] = ("a table made in Python",)
    #: Python that makes the thing again.
    call: str = "results"
    #: The paths that are in `sources` or in `call`.
    paths: tuple[str, ...] = ()

    def with_files(self, paths: Iterable[str]) -> "Origin":
        """The same, made from these files too."""
        return _together([self, *map(origin_of_input, paths)], self.call)

    def through(self, function: str, **arguments: Any) -> "Origin":
        """The origin of what `function` makes of this thing, given some keyword arguments."""
        return origin_of_call(function, self, arguments)


def origin_of_call(function: str, source: Any, arguments: Mapping[str, Any]) -> Origin:
    """The origin of ``function(source, **arguments)``. A source may be an origin itself."""
    first = origin_of_input(source)
    rest = {name: _of_argument(name, v) for name, v in arguments.items()}
    words = [first.call, *(f"{name}={each.call}" for name, each in rest.items())]
    return _together([first, *rest.values()], f"{function}({', '.join(words)})")


def given_arguments(**arguments: Any) -> dict[str, Any]:
    """Those of some arguments that are neither None nor False."""
    return {name: v for name, v in arguments.items() if v is not None and v is not False}


def origin_of_input(source: Any) -> Origin:
    """The origin of a path, an open file, a data frame, or a list or dictionary of them."""
    if isinstance(source, Origin):
        return source
    if isinstance(source, list):
        parts = list(map(origin_of_input, source))
        return _together(parts, f"[{', '.join(part.call for part in parts)}]")
    if isinstance(source, dict):
        named = {name: origin_of_input(each) for name, each in source.items()}
        pairs = (f"{name!r}: {part.call}" for name, part in named.items())
        return _together(named.values(), f"{{{', '.join(pairs)}}}")
    if hasattr(source, "read"):
        name = getattr(source, "name", None)
        return origin_of_input(name) if isinstance(name, str) else Origin(("an open file",), "file")
    if not isinstance(source, str | os.PathLike):
        return Origin(("a data frame",), "table")
    if (path := encodable(os.fsdecode(source))) == "-":
        return Origin(("standard input",), repr(path))
    return Origin((path,), repr(path), (path,))


def as_code(value: Any, otherwise: str = "...") -> str:
    """An argument as Python, or `otherwise` if it is too much of an object to be written out."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return f"{{{', '.join(f'{as_code(k)}: {as_code(v)}' for k, v in value.items())}}}"
    if isinstance(value, list | tuple | set | frozenset | range):
        items = list(map(as_code, value))
        return f"[{', '.join(sorted(items) if isinstance(value, set | frozenset) else items)}]"
    return repr(value) if isinstance(value, _SIMPLE) else otherwise


def _of_argument(name: str, value: Any) -> Origin:
    if name == "reading":  # the arguments of `read_results`
        own = {key: _of_argument(key, each) for key, each in value.items()}
        return origin_of_input(own)
    if name in _MAP_ARGUMENTS and isinstance(value, Mapping):
        return Origin((), name)
    if name not in FILE_ARGUMENTS + _MAP_ARGUMENTS or isinstance(value, Mapping):
        return Origin((), as_code(value, name))
    found = origin_of_input(value)
    return found if found.paths else Origin((), name)


def _together(parts: Iterable[Origin], call: str) -> Origin:
    parts = list(parts)
    sources = dict.fromkeys(source for part in parts for source in part.sources)
    return Origin(tuple(sources), call, tuple(path for part in parts for path in part.paths))
