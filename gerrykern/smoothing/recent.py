"""Keep the latest few of some large results."""

from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

Kept = TypeVar("Kept")

_NUMBERS, _MOST = 2**23, 32
#: Rows from which memory is short, so that few results are kept and one is made at a time.
MANY_ROWS = 200_000


class Recent(Generic[Kept]):
    """Holds at least `least` results of `width` numbers a row, and more if the `rows` are few.

    It has no lock, so it can be pickled. Threads that miss together both do the work.
    """

    def __init__(self, least: int, rows: int, width: int) -> None:
        fitting = 0 if rows > MANY_ROWS else min(_NUMBERS // (rows * width), _MOST)
        self._room = max(least, fitting)
        self._kept: dict[Hashable, Kept] = {}

    def clear(self) -> None:
        """Let go of every result."""
        self._kept = {}

    def get(self, key: Hashable, make: Callable[[], Kept]) -> Kept:
        """The result under `key`, which is made if it is not held."""
        kept = self._kept
        found = kept[key] if key in kept else make()
        # A new dictionary, because other threads may be reading the old one.
        latest = self._kept.copy()
        latest.pop(key, None)
        latest[key] = found
        if len(latest) > self._room:
            del latest[next(iter(latest))]
        self._kept = latest
        return found
