"""Every Numba option, and where compiled code is kept."""

import gc
import os
import stat
import tempfile
import threading
from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event

from gerrykern.kernels.notices import HOW_TO_KEEP, say_once
from gerrykern.support import pool
from gerrykern.support.errors import InputError
from gerrykern.support.files import probe_folder
from gerrykern.support.interrupts import allow_interrupt, uninterrupted
from gerrykern.support.sources import source_digest

Function = TypeVar("Function", bound=Callable[..., Any])

# Reordering sums and fusing multiply-adds is what lets LLVM vectorise. The flags that assume
# no NaN and no infinity stay off.
_OPTIONS = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract", "nsz", "arcp"},
}

#: The series of Numba on which the whole test suite has passed. Any other is tried out first.
TESTED_NUMBA = ("0.61", "0.68")

#: Casts for indices. Numba wraps a negative signed index, and that test stops vectorising, so
#: hot loops index with unsigned ones. A constant is cast so as not to get code of its own.
signed: Any = np.int64
unsigned: Any = np.uint64


def _load_internals() -> ModuleType | None:
    """The module that uses Numba's private parts, if they work in this version."""
    is_tested = ".".join(numba.__version__.split(".")[:2]) in TESTED_NUMBA
    try:
        from gerrykern.kernels import internals

        if not is_tested and not numba.config.DISABLE_JIT:
            internals.try_out()
    except Exception as error:  # a changed private part can fail in any way
        say_once(
            f"Numba {numba.__version__} has changed private parts that gerrykern uses to save time "
            f"({type(error).__name__}). Jobs will work without them, but more slowly. For full "
            f"speed, install Numba {TESTED_NUMBA[-1]}."
        )
        return None
    return internals


_internals = _load_internals()
_compiling = threading.RLock()


def helper(function: Function) -> Function:
    """Compile a function that only kernels call, and that neither makes nor returns an array.

    It is always inlined. Otherwise a kernel that was just compiled would call the helper's own
    code, and a kernel from the disk its private copy, which was optimised again and adds in
    another order. A first run and a later one would then differ in the last bit. Besides,
    passing a tuple of arrays costs more than a step of a hot loop.
    """
    private = _internals.HELPER_OPTIONS if _internals else {}
    return cast(Function, numba.njit(forceinline=True, **_OPTIONS, **private)(function))


def kernel(function: Function) -> Function:
    """Compile a function on its first call, and keep the code on disk if any folder allows."""
    if numba.config.DISABLE_JIT:
        return cast(Function, _refuse)
    folder = cache_folder()
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")
    try:
        if _internals is None:
            compiled = numba.njit(cache=folder is not None, **_OPTIONS)(function)
        else:
            compiled = numba.njit(**_OPTIONS, **_internals.KERNEL_OPTIONS)(function)
            if folder is not None:
                _internals.keep_on_disk(compiled)
    finally:
        numba.config.CACHE_DIR = usual
    compiled.compile = partial(_holding_interrupts, compiled.compile)
    return cast(Function, compiled)


def _holding_interrupts(compile_: Callable[[Any], Any], signature: Any) -> Any:
    """Compile or load a kernel, and hold Ctrl-C back for `_Stopper`.

    LLVM calls back into Python, where an interrupt would be printed and then ignored. The lock
    comes first, so that a thread that only waits for its turn can be interrupted at once.
    """
    with _compiling, uninterrupted():
        return compile_(signature)


class _Stopper(event.Listener):
    """Stops compiling between two of the compiler's passes, at Ctrl-C or at the program's exit."""

    def on_start(self, compiler_pass: Any) -> None:
        allow_interrupt()
        pool.give_up_at_exit()

    def on_end(self, compiler_pass: Any) -> None:
        pass


event.register("numba:run_pass", _Stopper())


def _refuse(*arguments: Any) -> None:
    raise InputError(
        "NUMBA_DISABLE_JIT is set, but this job needs compiled kernels, which cannot run as plain "
        "Python. Unset it. Only small jobs do without them: the verdict on one election, and "
        "the estimator on up to 700 rows."
    )


def _announce() -> None:
    """Explain the pause of compiling, once."""
    kept = "Each is kept once compiled, but a different job may need others"
    advice = kept if cache_folder() else HOW_TO_KEEP
    say_once(f"Compiling the kernels that this job needs. {advice}.")


def is_yet_to_keep(name: str) -> bool:
    """Whether a kernel, such as "tree.descend", is not on the disk, though it could be."""
    return (folder := cache_folder()) is not None and not any(folder.glob(f"*/{name}-*.nbi"))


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
