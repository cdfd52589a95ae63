"""Every Numba option, and where compiled code is kept."""

import gc
import logging
import os
import pickle
import stat
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.core.caching import FunctionCache

from gerrykern.kernels.pipeline import LeanCompiler
from gerrykern.support.errors import InputError
from gerrykern.support.files import probe_folder
from gerrykern.support.sources import source_digest

Function = TypeVar("Function", bound=Callable[..., Any])

# Reordering sums and fusing multiply-adds is what lets LLVM vectorise. The flags that assume
# no NaN and no infinity stay off.
_OPTIONS = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract", "nsz", "arcp"},
    "no_cfunc_wrapper": True,
    "pipeline_class": LeanCompiler,
}

_NOT_KEPT = "To keep them, set NUMBA_CACHE_DIR to a folder with room that you can write to"

#: Casts for indices. Numba wraps a negative signed index, and that test stops vectorising, so
#: hot loops index with unsigned ones. A constant is cast so as not to get code of its own.
signed: Any = np.int64
unsigned: Any = np.uint64


def helper(function: Function) -> Function:
    """Compile a function that only kernels call, and that neither makes nor returns an array.

    It can then go without reference counts, whose atomic updates cost more than a short loop.

    It is always inlined. Otherwise a kernel that was just compiled would call the helper's own
    code, and a kernel from the disk its private copy, which was optimised again and adds in
    another order. A first run and a later one would then differ in the last bit. Besides,
    passing a tuple of arrays costs more than a step of a hot loop.
    """
    options = {"no_cpython_wrapper": True, "_nrt": False, "forceinline": True}
    return cast(Function, numba.njit(**options, **_OPTIONS)(function))


def kernel(function: Function) -> Function:
    """Compile a function on its first call, and keep the code on disk if any folder allows."""
    if numba.config.DISABLE_JIT:
        return cast(Function, _refuse)
    compiled = numba.njit(**_OPTIONS)(function)
    if (folder := cache_folder()) is not None:
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            compiled._cache = _OptionalCache(function)
        finally:
            numba.config.CACHE_DIR = usual
    return cast(Function, compiled)


def _refuse(*arguments: Any) -> None:
    raise InputError(
        "NUMBA_DISABLE_JIT is set, but this job needs compiled kernels, which cannot run as plain "
        "Python. Unset it. Only small jobs do without them: the verdict on one election, and "
        "the estimator on up to 700 rows."
    )


@cache
def _say(notice: str) -> None:
    """Log a notice, once in a process."""
    logging.getLogger("gerrykern").warning(notice)


def _announce() -> None:
    """Explain the pause of compiling, once."""
    kept = "Each is kept once compiled, but a different job may need others"
    _say(f"Compiling the kernels that this job needs. {kept if cache_folder() else _NOT_KEPT}.")


def is_yet_to_keep(name: str) -> bool:
    """Whether a kernel, such as "tree.descend", is not on the disk, though it could be."""
    return (folder := cache_folder()) is not None and not any(folder.glob(f"*/{name}-*.nbi"))


class _OptionalCache(FunctionCache):
    """A full disk or a damaged file costs a compilation, and not the result."""

    _FAULTS = (OSError, EOFError, pickle.UnpicklingError)

    def load_overload(self, *arguments: Any) -> Any:
        with suppress(*self._FAULTS):
            return super().load_overload(*arguments)
        with suppress(OSError):
            self.flush()  # empties the index, so that the new code can be kept
        return None

    def save_overload(self, *arguments: Any) -> None:
        try:
            super().save_overload(*arguments)
        except self._FAULTS:
            _say(f"The compiled kernels could not be saved. {_NOT_KEPT}.")


class _Announcer(event.Listener):
    """Calls `_announce`. Code loaded from the disk raises no event.

    It also holds off the collection of garbage, which would take a tenth of that pause.
    """

    _outermost: Any = None

    def on_start(self, compiling: Any) -> None:
        if str(compiling.data["dispatcher"].py_func.__module__).startswith("gerrykern."):
            if gc.isenabled():
                self._outermost = compiling.data
                gc.disable()
            _announce()

    def on_end(self, compiling: Any) -> None:
        if compiling.data is self._outermost:
            self._outermost = None
            gc.enable()


event.register("numba:compile", _Announcer())


@cache
def cache_folder() -> Path | None:
    """A writable folder named after the source of all kernels.

    Numba checks only the file that defines a kernel, and so keeps stale code when a helper in
    another file changes. It also fails at import where it finds nowhere to write.
    """
    digest = source_digest("kernels")[:16]
    for root in _cache_roots():
        folder = root / f"kernels-{digest}"
        try:
            probe_folder(folder)
            for inner in folder.glob("*_*"):  # Numba's own, which it probes with `tempfile`
                probe_folder(inner)
        except OSError:
            continue
        return folder
    return None


def _cache_roots() -> Iterator[Path]:
    if numba.config.CACHE_DIR:
        yield Path(numba.config.CACHE_DIR)
    yield Path(__file__).parent / "__pycache__"
    try:
        home = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
        if home.parent.is_dir():
            yield home / "gerrykern"
    except (OSError, RuntimeError):
        pass
    try:
        # Cached code is run, so a folder in a shared place must be ours and ours alone.
        private = Path(tempfile.gettempdir()) / f"gerrykern-{os.getuid()}"
        private.mkdir(mode=0o700, exist_ok=True)
        status = private.lstat()
    except (OSError, AttributeError):
        return
    if stat.S_ISDIR(status.st_mode) and status.st_uid == os.getuid() and not status.st_mode & 0o77:
        yield private
