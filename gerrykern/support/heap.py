"""Keep freed memory at hand for a while, in a process that was told to give it back at once.

Dask starts its workers with ``MALLOC_TRIM_THRESHOLD_``. The GNU C library then takes every large
array afresh from the system, which makes a sweep take two thirds longer.
"""

import ctypes
import os
import platform
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_TRIM, _MAP = -1, -3  # the numbers of two options of `mallopt`
_ROOMY = {_TRIM: 2**26, _MAP: 2**25}  # where the library's own tuning would end up
_USUAL_MAP = 2**17
_lock = threading.Lock()
_users = 0  # threads inside `roomy_heap`


@contextmanager
def roomy_heap() -> Iterator[None]:
    """Raise the trim threshold, and restore it when the last thread has left this context."""
    given = os.environ.get("MALLOC_TRIM_THRESHOLD_", "")
    is_tuned_further = "MALLOC_MMAP_THRESHOLD_" in os.environ
    if not given.isdigit() or int(given) >= _ROOMY[_TRIM] or is_tuned_further or not _is_gnu():
        yield
        return
    _count_user(1, _ROOMY)
    try:
        yield
    finally:
        _count_user(-1, {_TRIM: int(given), _MAP: _USUAL_MAP})


def _is_gnu() -> bool:
    return platform.libc_ver()[0] == "glibc"


def _count_user(change: int, options: dict[int, int]) -> None:
    global _users
    with _lock:
        before, _users = _users, _users + change
        if before == 0 or _users == 0:  # the first to enter, or the last to leave
            for option, value in options.items():
                ctypes.CDLL(None).mallopt(option, value)
