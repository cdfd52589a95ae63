"""Compile the tree on a second core, while a first search compiles the grid.

Numba compiles on one thread at a time, so it takes a second process. That leaves the code on the
disk, where this one finds it.
"""

from functools import cache
from typing import Any

from gerrykern.kernels import can_compile
from gerrykern.support import background

_started: list[Any] = []


@cache
def start() -> None:
    """Start the other process, if neither the tree nor the grid has been compiled to disk yet."""
    from gerrykern.kernels import jit

    is_first = all(map(jit.is_yet_to_keep, ("tree.descend", "knots.lay_cells")))
    if is_first and can_compile():
        _started.append(background.start("gerrykern.smoothing.exercises", "tree"))


def wait() -> None:
    """Return when the other process has ended, if there is one."""
    for process in filter(None, _started):
        process.wait()
    _started.clear()
