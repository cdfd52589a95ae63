"""Call a function of the package in another Python process."""

import atexit
import os
import subprocess
import sys
import threading
from pathlib import Path


def start(module: str, function: str) -> "subprocess.Popen[bytes] | None":
    """Start a silent process, which ends with this one. Return None if that cannot be done.

    Nothing may depend on its success.
    """
    # In a frozen program, or in one that embeds Python, the executable is that whole program.
    if getattr(sys, "frozen", False) or not Path(sys.executable or "").name.startswith("python"):
        return None
    path = [*filter(None, map(str, sys.path)), str(Path(__file__).parents[2])]
    if path[-1] not in path[:-1]:  # it was imported from the working directory, or by a hook
        path.insert(0, path.pop())
    code = (
        f"import sys; sys.path[:] = sys.argv[1:]; import {__name__}; {__name__}.end_with_parent(); "
        f"import {module}; {module}.{function}()"
    )
    null = subprocess.DEVNULL
    try:
        process = subprocess.Popen(
            [sys.executable, "-c", code, *path], stdin=subprocess.PIPE, stdout=null, stderr=null
        )
    except OSError:
        return None
    owner = os.getpid()
    if process.stdin and hasattr(os, "register_at_fork"):
        os.register_at_fork(after_in_child=process.stdin.close)  # a fork would keep the pipe open

    @atexit.register
    def stop() -> None:
        if os.getpid() == owner:
            with process:  # which closes the pipe and waits
                process.kill()

    return process


def end_with_parent() -> None:
    """Exit when the pipe on standard input closes, as it does however the parent ends."""
    # On Windows, loading a library can hang while a thread reads standard input itself.
    pipe = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)

    def watch() -> None:
        os.read(pipe, 1)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
