"""What the user is told about compiling."""

import logging
from functools import cache

HOW_TO_KEEP = "To keep them, set NUMBA_CACHE_DIR to a folder with room that you can write to"


@cache
def say_once(notice: str) -> None:
    """Log a notice, once in a process."""
    logging.getLogger("gerrykern").warning(notice)
