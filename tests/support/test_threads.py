"""Work on several threads, and what an interrupt at the worst moment leaves of it."""

import textwrap
import threading
import weakref

import numpy as np
import pytest

from gerrykern.support import pool
from gerrykern.support.threads import run
from tests.programs import python

# Python runs a signal's handler as a function begins and after a call into C. `interrupted` raises
# at the nth such moment of the calling thread, and says whether the job had that many.
PRELUDE = """
import itertools, sys, threading
from gerrykern.support.threads import run

def interrupted(job, nth, error):
    moments = itertools.count()
    def watch(frame, event, argument):
        if event in ("call", "c_return") and next(moments) == nth:
            raise error
    try:
        sys.setprofile(watch)
        job()
    except error:
        return True
    finally:
        sys.setprofile(None)
    return False
"""


def output_of(code):
    outcome = python(PRELUDE + textwrap.dedent(code))
    assert (outcome.returncode, outcome.stderr) == (0, "")
    return outcome.stdout


@pytest.mark.parametrize("error", ["KeyboardInterrupt", "TimeoutError"])
def test_after_an_interrupt_at_each_moment_threads_still_work_and_the_program_ends(error):
    moments = output_of(f"""
        nth = 0
        while interrupted(lambda: run(abs, range(6), 3), nth, {error}):
            together = threading.Barrier(3)
            run(lambda _: together.wait(), range(3), 3)
            nth += 1
        print(nth)
    """)
    assert int(moments) > 10


def test_the_program_ends_only_after_a_task_that_outlasts_its_caller():
    printed = output_of("""
        import atexit
        begun, ending = threading.Event(), threading.Event()
        def task(_):
            if threading.current_thread() is threading.main_thread():
                begun.wait()
                raise KeyboardInterrupt
            begun.set()
            ending.wait()
            sum(range(3_000_000))
            print("finished", flush=True)
        atexit.register(ending.set)
        try:
            run(task, range(2), 2)
        except KeyboardInterrupt:
            print("interrupted")
    """)
    assert printed == "interrupted\nfinished\n"


def test_the_caller_does_everything_where_no_thread_can_start(monkeypatch):
    def refuse(*arguments):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(pool, "_idle", [])
    monkeypatch.setattr(pool, "start_new_thread", refuse)
    assert set(run(lambda _: threading.get_ident(), range(9), 4)) == {threading.get_ident()}


def test_an_idle_thread_lets_go_of_its_last_job():
    freed, array = threading.Event(), np.zeros(3)
    weakref.finalize(array, freed.set)
    pool.offer(array.sum)
    del array
    assert freed.wait(100)


def test_a_failure_in_any_thread_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        run(lambda i: 1 // (i - 37), range(100), 4)
    assert run(np.square, range(100), 4) == [i * i for i in range(100)]
