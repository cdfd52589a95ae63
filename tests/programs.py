"""Run Python code in a process of its own."""

import subprocess
import sys
import textwrap


def python(code, **options):
    """Run a program. One that hangs is ended, and shows where each of its threads was."""
    watchdog = "import faulthandler; faulthandler.dump_traceback_later(100, exit=True)\n"
    command = [sys.executable, "-c", watchdog + textwrap.dedent(code)]
    return subprocess.run(command, capture_output=True, text=True, timeout=200, **options)
