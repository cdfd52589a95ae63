"""Run serial, GIL-free kernels on several cores.

Numba's ``parallel=True`` kills a forked child under OpenMP and aborts on concurrent callers
under its own work queue. Plain threads have neither fault. Work is cut up
without regard to the number of threads, so results never depend on it.
"""

import os
import sys
import threading
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from numbers import Integral
from queue import SimpleQueue
from typing import Generic, TypeVar

from gerrykern.support import pool
from gerrykern.support.errors import InputError
from gerrykern.support.interrupts import interrupt_behind

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")


def thread_count(n_jobs: int | None) -> int:
    """Resolve `n_jobs`. None means every usable core, or one inside a joblib or Dask worker."""
    if n_jobs is None:
        return 1 if _in_joblib_worker() or _in_dask_worker() else _cores()
    if isinstance(n_jobs, bool) or not isinstance(n_jobs, Integral) or n_jobs == 0:
        raise InputError(
            f"n_jobs must be a number of threads, -1 for all cores, or None; got {n_jobs!r}."
        )
    return int(n_jobs) if n_jobs > 0 else max(1, _cores() + 1 + int(n_jobs))


def _cores() -> int:
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(allowed or 1, _quota())


@cache
def _quota() -> int:
    """Count the cores that a container's limits allow. That is slow, so it is done once."""
    import joblib

    return int(joblib.cpu_count())


def _in_joblib_worker() -> bool:
    parallel = sys.modules.get("joblib.parallel")
    return parallel is not None and bool(parallel.get_active_backend()[0].nesting_level)


def _in_dask_worker() -> bool:
    worker = sys.modules.get("distributed.worker")
    return hasattr(getattr(worker, "thread_state", None), "execution_state")


def blocks(n: int, size: int) -> list[slice]:
    """Cut ``range(n)`` into slices of `size`."""
    return [slice(start, min(start + size, n)) for start in range(0, n, size)]


class _Job(Generic[Task]):
    """A stack of tasks that several threads empty together, and may add to.

    It uses only locks written in C: Ctrl-C can leave a `threading.Condition` held for ever.
    """

    def __init__(self, work: Callable[[Task], Iterable[Task]], tasks: Iterable[Task]) -> None:
        self.work = work
        self.lock = threading.Lock()
        self.unfinished = 1  # a stand-in task, which ends below by adding the real ones
        self.waiting: list[Task] = []
        self.tickets: SimpleQueue[bool] = SimpleQueue()  # True for each task, False at the end
        self.failure: BaseException | None = None
        self._finish_one(list(tasks))

    def _finish_one(self, more: list[Task]) -> None:
        with self.lock:
            self.waiting += more
            self.unfinished += len(more) - 1
            for _ in more:
                self.tickets.put(True)
            if not self.unfinished:
                self.tickets.put(False)

    def drain(self) -> None:
        """Work until all is done or something fails. Ctrl-C is such a failure."""
        try:
            while self.tickets.get() and not self.failure:
                self._finish_one(list(self.work(self.waiting.pop())))
        except BaseException as error:
            self.failure = self.failure or error
        self.tickets.put(False)  # for the next thread


def run_branching(
    work: Callable[[Task], Iterable[Task]], tasks: Iterable[Task], threads: int
) -> None:
    """Apply `work` to `tasks`, the last first, and in turn to every task that it returns.

    The caller works too, so a helper that is slow to wake costs nothing, and calls may nest.
    """
    job = _Job(work, tasks)
    try:
        for _ in range(threads - 1):
            pool.offer(job.drain)
        job.drain()
    except BaseException as interrupt:  # outside `drain`; the helpers must stop too
        job.failure = interrupt
        job.tickets.put(False)
    if isinstance(job.failure, SystemError):
        raise interrupt_behind(job.failure) or job.failure
    if job.failure:
        raise job.failure


def run(work: Callable[[Task], Outcome], tasks: Sequence[Task], threads: int) -> list[Outcome]:
    """Apply `work` to every task, and return the outcomes in the tasks' order."""
    if threads == 1 or len(tasks) <= 1:
        return [work(task) for task in tasks]
    outcomes = {}

    def keep(i: int) -> tuple[()]:
        outcomes[i] = work(tasks[i])
        return ()

    run_branching(keep, reversed(range(len(tasks))), min(threads, len(tasks)))
    return [outcomes[i] for i in range(len(tasks))]


def run_sharing(
    work: Callable[[Task, int], Outcome], tasks: Sequence[Task], threads: int, *, side_by_side: bool
) -> list[Outcome]:
    """Apply `work` to every task, and tell it how many threads it may use itself.

    If tasks run side by side, which is more efficient, each gets one thread, and the last few
    share those that would be idle. Otherwise each task in turn gets them all.
    """
    if not side_by_side:
        return [work(task, threads) for task in tasks]
    whole = len(tasks) - len(tasks) % threads
    first = run(lambda task: work(task, 1), tasks[:whole], threads)
    each = threads // max(len(tasks) - whole, 1)
    return first + run(lambda task: work(task, each), tasks[whole:], threads)
