"""Ctrl-C while a kernel is compiled, and the end of the process that compiles beside a job."""

import os
import signal
import subprocess
import sys

import pytest

from gerrykern.support.interrupts import allow_interrupt, uninterrupted
from tests.programs import python

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals and fork")


def test_a_held_interrupt_reaches_the_programs_own_handler_where_it_is_allowed():
    steps = []
    usual = signal.signal(signal.SIGINT, lambda *_: steps.append("handled"))
    try:
        with uninterrupted(), uninterrupted():
            for step in ("first", "second"):
                allow_interrupt()
                signal.raise_signal(signal.SIGINT)
                steps.append(step)
    finally:
        signal.signal(signal.SIGINT, usual)
    assert steps == ["first", "handled", "second", "handled"]


def test_compiling_stops_at_an_interrupt_in_a_callback_and_at_the_programs_exit(tmp_path):
    code = """
        import ctypes, signal, threading, time, numpy as np
        from numba.core import event
        from gerrykern.kernels import jit
        from gerrykern.support import pool

        class AtFirstPass(event.Listener):
            def on_start(self, _):
                while actions:
                    actions.pop()()
            def on_end(self, _):
                pass
        event.register("numba:run_pass", AtFirstPass())
        jit.cache_folder = lambda: None
        signal.signal(signal.SIGINT, signal.default_int_handler)

        def compile_one(kernel):
            try:
                print(kernel(1))
            except BaseException as error:
                print(type(error).__name__, len(kernel.signatures))

        actions = [ctypes.CFUNCTYPE(None)(lambda: signal.raise_signal(signal.SIGINT))]
        kernel = jit.kernel(lambda x: x + 1)
        compile_one(kernel)
        compile_one(kernel)

        begun = threading.Event()
        def wait_for_exit():
            begun.set()
            while not pool._is_exiting:
                time.sleep(0.01)
        actions = [wait_for_exit]
        pool.offer(lambda: compile_one(jit.kernel(lambda x: x + 2)))
        begun.wait()
    """
    outcome = python(code, env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)})
    assert outcome.stdout == "KeyboardInterrupt 0\n2\nSystemExit 0\n", outcome.stderr
    assert (outcome.returncode, outcome.stderr) == (0, "")


@pytest.mark.parametrize("name", ["SIGTERM", "SIGKILL"])
def test_the_other_process_ends_with_a_parent_that_is_killed(tmp_path, name):
    """It holds a named pipe open, which therefore ends when it does."""
    os.mkfifo(tmp_path / "alive")
    (tmp_path / "endless.py").write_text(
        "import time\n"
        "def run():\n"
        "    with open('alive', 'w', 1) as pipe:\n"
        "        print('begun', file=pipe)\n"
        "        time.sleep(30)\n"
        "        print('outlived its parent', file=pipe)\n"
    )
    code = f"""if True:
        import os, sys
        sys.path.append({str(tmp_path)!r})
        from gerrykern.support import background
        background.start("endless", "run")
        os.fork()  # a worker that outlasts the parent must not keep the process alive
        sys.stdin.read()
    """
    command = [sys.executable, "-c", code]
    with (
        subprocess.Popen(command, stdin=subprocess.PIPE, cwd=tmp_path) as parent,
        (tmp_path / "alive").open() as pipe,
    ):
        assert pipe.readline() == "begun\n"
        parent.send_signal(getattr(signal, name))
        assert pipe.read() == ""
