"""The private options and methods of Numba's that we use, with those in `pipeline`.

They save time, and spare a job that cannot write its compiled code. No result depends on them, so
`jit` does without this module if it fails to load or fails `try_out`.
"""

import pickle
from contextlib import suppress
from typing import Any

import numba
import numpy as np
from numba.core.caching import FunctionCache, NullCache

from gerrykern.kernels.notices import HOW_TO_KEEP, say_once
from gerrykern.kernels.pipeline import LeanCompiler

KERNEL_OPTIONS: dict[str, Any] = {"no_cfunc_wrapper": True, "pipeline_class": LeanCompiler}
#: Without `_nrt`, a helper counts no references, whose atomic updates cost more than a short loop.
HELPER_OPTIONS = KERNEL_OPTIONS | {"no_cpython_wrapper": True, "_nrt": False}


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
            say_once(f"The compiled kernels could not be saved. {HOW_TO_KEEP}.")


def keep_on_disk(compiled: Any) -> None:
    """Do what ``cache=True`` does, with a cache that forgives a faulty disk."""
    compiled._cache = _OptionalCache(compiled.py_func)


def try_out() -> None:
    """Compile and run a tiny kernel by the private means. Raise an error if any has changed."""
    asked = []

    class WatchedCache(NullCache):
        def load_overload(self, *arguments: Any) -> None:
            asked.append("load")

        def save_overload(self, *arguments: Any) -> None:
            asked.append("save")

    @numba.njit(forceinline=True, **HELPER_OPTIONS)
    def first(values: Any) -> Any:
        return values[0]

    @numba.njit(**KERNEL_OPTIONS)
    def twice_first(values: Any) -> Any:
        return 2 * first(values)

    twice_first._cache = WatchedCache()
    if twice_first(np.ones(1)) != 2 or asked != ["load", "save"]:
        raise RuntimeError("a trial kernel gave a wrong answer, or ignored its cache")
    for method in ("load_overload", "save_overload", "flush"):
        getattr(FunctionCache, method)
