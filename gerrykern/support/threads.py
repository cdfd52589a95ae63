"""Run serial, GIL-free kernels on several cores.

Numba's ``parallel=True`` kills a forked child under OpenMP and aborts on concurrent callers
under its own work queue. A pool that lives for one call has neither fault. Work is cut up
without regard to the number of threads, so results never depend on it.
"""

import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from numbers import Integral
from queue import SimpleQueue
from typing import TypeVar

from gerrykern.support.errors import InputError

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
    """Cores that a container's limits allow: slow to look up, so done once."""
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


@contextmanager
def _pool(threads: int) -> Iterator[ThreadPoolExecutor]:
    pool = ThreadPoolExecutor(threads, thread_name_prefix="gerrykern")
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)  # on Ctrl-C, only running tasks are waited for


def run(work: Callable[[Task], Outcome], tasks: Sequence[Task], threads: int) -> list[Outcome]:
    """Apply `work` to every task, and return the outcomes in the tasks' order."""
    if threads == 1 or len(tasks) <= 1:
        return [work(task) for task in tasks]
    with _pool(min(threads, len(tasks))) as pool:
        return list(pool.map(work, tasks))


def spread(work: Callable[[Task], Iterable[Task]], first: Task, threads: int) -> None:
    """Apply `work` to `first`, and in turn to every task that it returns."""
    waiting = list(work(first))
    if threads == 1 or not waiting:
        while waiting:
            waiting.extend(work(waiting.pop()))
        return

    finished: SimpleQueue[Future[None]] = SimpleQueue()
    started = []

    def start(task: Task) -> None:
        started.append(None)
        pool.submit(follow, task).add_done_callback(finished.put)

    def follow(task: Task) -> None:
        # A thread keeps one of its new tasks, whose data is still in its cache.
        while more := list(work(task)):
            task = more.pop()
            for other in more:
                start(other)

    with _pool(threads) as pool:
        for task in waiting:
            start(task)
        done = 0
        while done < len(started):
            finished.get().result()
            done += 1
