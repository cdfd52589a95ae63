"""The numeric loops, which take arrays and give arrays.

Most are compiled by Numba. Loading Numba takes longer than a small job does, so only `jit` and the
modules of compiled kernels import it, and their callers load those when a job needs them.
"""

import os
import sys


def can_compile() -> bool:
    """False if Numba has been switched off, as is done to measure coverage."""
    return os.environ.get("NUMBA_DISABLE_JIT", "") in ("", "0")


def prefer_compiled(is_large: bool) -> bool:
    """Whether to use a kernel where its plain counterpart gives the very same answer."""
    return can_compile() and (is_large or "gerrykern.kernels.jit" in sys.modules)
