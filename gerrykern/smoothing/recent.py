"""A cache of the most recently used results, which keeps fewer of them the larger they are."""

from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

Kept = TypeVar("Kept")

_MOST_NUMBERS = 2**23  # in all the results of one cache
_MOST_RESULTS = 32
#: Rows from which memory is short, so that few results are kept and one is made at a time.
MANY_ROWS = 200_000


class Recent(Generic[Kept]):
    """A least-recently-used cache with room for `least` results.

    Each result has `width` numbers for each of its `rows`. If those are given and the rows are
    few, it makes room for more results.

    It has no lock, so it can be pickled. Threads that miss together both do the work. Pickled
    models name this class and its module, so neither can be renamed.
    """

    def __init__(self, *, least: int, rows: int | None = None, width: int = 1) -> None:
        self._room = least
        if rows is not None and rows <= MANY_ROWS:
            self._room = max(least, min(_MOST_NUMBERS // (rows * width), _MOST_RESULTS))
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
