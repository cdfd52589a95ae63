"""Threads that start when first needed and then wait, since starting one takes a millisecond.

A signal's handler may raise between any two steps of the caller. The standard library's pool would
then keep one of its locks for ever, because they are written in Python, and the next job or the
program's exit would hang. Here each of the caller's steps is a single call into C, and the worst
that an interrupt leaves behind is one idle thread too many.
"""

import atexit
import os
from _thread import LockType, allocate_lock, start_new_thread
from collections.abc import Callable
from queue import SimpleQueue

_MOST_THREADS = 1024

_jobs: SimpleQueue[Callable[[], None]] = SimpleQueue()
_idle: list[None] = []  # an entry for each thread that waits and has not been spoken for
_busy: list[LockType] = []  # each thread holds its own while it works
_is_exiting = False  # whether the program only waits for these threads


def offer(job: Callable[[], None]) -> None:
    """Have another thread call `job`, if one can be had. The job must catch its own errors."""
    try:
        _idle.pop()
    except IndexError:
        if len(_busy) >= _MOST_THREADS:
            return
        try:
            start_new_thread(_serve, ())
        except RuntimeError:  # at exit, or under a limit on threads
            return
    _jobs.put(job)


def _serve() -> None:
    busy = allocate_lock()
    _busy.append(busy)
    while True:
        job = _jobs.get()
        with busy:
            job()
        del job  # which may hold large arrays
        _idle.append(None)


@atexit.register
def _let_finish() -> None:
    """Wait at exit for busy threads, since a kernel must end before its code is unloaded."""
    global _is_exiting
    _is_exiting = True
    for busy in _busy:
        with busy:
            pass
    _is_exiting = False


def give_up_at_exit() -> None:
    """End the calling thread's job if the program is only waiting for it in order to exit."""
    if _is_exiting:
        raise SystemExit


def _forget() -> None:
    """Empty the pool in a forked child, which has none of its parent's threads."""
    global _jobs, _idle, _busy
    _jobs, _idle, _busy = SimpleQueue(), [], []


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget)
