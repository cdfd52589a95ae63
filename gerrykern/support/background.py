"""Call a function of the package in another Python process."""

import atexit
import os
import subprocess
import sys
from pathlib import Path


def start(module: str, function: str) -> "subprocess.Popen[bytes] | None":
    """Start a silent process, which ends no later than this one. None if that cannot be done.

    Nothing may depend on its success.
    """
    # In a frozen program, or in one that embeds Python, the executable is that whole program.
    if getattr(sys, "frozen", False) or not Path(sys.executable or "").name.startswith("python"):
        return None
    path = [*filter(None, map(str, sys.path)), str(Path(__file__).parents[2])]
    if path[-1] not in path[:-1]:  # it was imported from the working directory, or by a hook
        path.insert(0, path.pop())
    code = f"import sys; sys.path[:] = sys.argv[1:]; import {module}; {module}.{function}()"
    null = subprocess.DEVNULL
    try:
        process = subprocess.Popen(
            [sys.executable, "-c", code, *path], stdin=null, stdout=null, stderr=null
        )
    except OSError:
        return None
    owner = os.getpid()

    @atexit.register
    def stop() -> None:
        if os.getpid() == owner:
            process.kill()
            process.wait()

    return process
