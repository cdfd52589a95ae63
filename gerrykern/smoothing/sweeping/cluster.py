"""Run a sweep's settings on a Dask cluster, and say so when the cluster cannot do it."""

import importlib
import logging
import pickle
import time
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any

from gerrykern.smoothing.sweeping.tasks import SweepData, Task
from gerrykern.support.errors import InputError
from gerrykern.support.heap import roomy_heap
from gerrykern.support.sources import source_digest
from gerrykern.support.threads import thread_count

#: Seconds to wait for a first worker, or for another when the last has gone.
PATIENCE = 20.0
_POLL, _CHECK_EVERY = 0.01, 1.0  # seconds between looks at the results, and at the workers
_LOG = logging.getLogger("gerrykern")


def code_digest() -> str:
    """A digest of the code that scores a setting. Two copies that agree in it give one score."""
    return source_digest("smoothing", "kernels/sums")


def _inspector() -> Callable[[], str]:
    """A function that says what is wrong with the gerrykern where it runs, or "" if nothing is.

    Because it is nested, Dask sends its code, so it runs even where gerrykern is missing.
    """
    wanted = code_digest()

    def fault() -> str:
        try:
            sweep = importlib.import_module("gerrykern").sweep
        except Exception as error:
            return f"cannot import gerrykern ({error})"
        theirs = getattr(sweep.__globals__.get("cluster"), "code_digest", str)()
        return "" if theirs == wanted else "has another version of gerrykern"

    return fault


class _Watch:
    """Checks the scheduler at once, and then each worker as it joins."""

    def __init__(self, client: Any) -> None:
        self.client = client
        self._fault = _inspector()
        self._sound: set[str] = set()
        self._idle_since: float | None = None
        self._due = 0.0
        self._require_connection()
        self._refuse("The Dask scheduler", client.run_on_scheduler(self._fault))

    def _require_connection(self) -> None:
        if self.client.status != "running":
            raise ConnectionError(f"the client is {self.client.status}")

    @staticmethod
    def _refuse(who: str, fault: str) -> None:
        if fault:
            raise InputError(
                f"{who} {fault}. Install this same gerrykern for the scheduler and every worker, "
                "restart them, and sweep again."
            )

    def check(self) -> None:
        """Raise if a worker is unfit, or if there has been none for too long."""
        if (now := time.monotonic()) < self._due:
            return
        self._due = now + _CHECK_EVERY
        self._require_connection()
        workers = set(self.client.nthreads())
        if new := sorted(workers - self._sound):
            # A worker that has left since then gives no answer, and does no harm.
            answers = self.client.run(self._fault, workers=new, on_error="ignore")
            for address, fault in answers.items():
                self._refuse(f"The Dask worker at {address}", fault)
                self._sound.add(address)
        cluster = self.client.cluster
        if workers:
            self._idle_since = None
        elif self._idle_since is None:
            self._idle_since = now
            _LOG.warning("The Dask cluster has no workers. Waiting for one.")
        elif getattr(cluster, "plan", None) or getattr(cluster, "_adaptive", None):
            return  # it has asked for some, and a queue can take hours
        elif now - self._idle_since > PATIENCE:
            raise InputError(
                f"The Dask cluster has had no workers for {PATIENCE:g} seconds. Start one with "
                f"`dask worker {self.client.scheduler.address}`, and sweep again."
            )


def _score(data: SweepData, batch: bytes, n_jobs: int | None) -> list[dict[str, float]]:
    with roomy_heap():
        return [data.score(task, thread_count(n_jobs)) for task in pickle.loads(batch)]


def score_on(
    client: Any,
    data: SweepData,
    tasks: Sequence[Task],
    n_jobs: int | None,
    record: Callable[[Task, dict[str, float]], None],
) -> None:
    """Score `tasks` in batches, and `record` each task's scores as the workers finish them."""
    if not hasattr(client, "submit"):
        raise InputError(f"client must be a dask.distributed.Client; got {client!r}.")
    from distributed import KilledWorker, as_completed
    from distributed.comm import CommClosedError

    address = getattr(client.scheduler, "address", "its address")
    futures = []
    try:
        watch = _Watch(client)
        watch.check()
        # The data goes once, as a task. Scattered data would be lost with the workers that held
        # it, whereas the scheduler can always run a task again.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            shared = client.submit(pickle.loads, pickle.dumps(data), pure=False)
            futures.append(shared)
        # Arguments go pickled, or Dask would search their every tuple for tasks, which is slow.
        # In order, so that a worker's consecutive batches share their k.
        batches = {}
        threads = sum(client.nthreads().values())
        for i, batch in enumerate(data.batches(tasks, threads)):
            pickled = pickle.dumps(batch)
            future = client.submit(_score, shared, pickled, n_jobs, pure=False, priority=-i)
            batches[future] = batch
        futures += batches
        finished = as_completed(batches, loop=client.loop)
        while batches:
            if finished.has_ready():
                future = next(finished)
                for task, scores in zip(batches.pop(future), future.result(), strict=True):
                    record(task, scores)
            else:
                time.sleep(_POLL)
            watch.check()
    except KilledWorker:
        raise ChildProcessError(
            "Several Dask workers died while scoring the same settings. Their logs say why; too "
            "little memory is the usual cause."
        ) from None
    except Exception as error:
        lost = isinstance(error, CommClosedError | ConnectionError | CancelledError)
        if isinstance(error, InputError) or not (lost or client.status != "running"):
            raise
        raise ConnectionError(
            f"The connection to the Dask scheduler at {address} was lost. Start it again, and "
            "sweep again."
        ) from error
    finally:
        if futures and client.status == "running":
            with suppress(OSError):  # the scheduler may be going
                client.cancel(futures)
