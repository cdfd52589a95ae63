"""Keep the latest few of some large results."""

from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

Kept = TypeVar("Kept")

_BYTES, _MOST = 2**26, 64


class Recent(Generic[Kept]):
    """Holds at least `least` results of `size` bytes, and more while they take little memory.

    It has no lock, so it can be pickled. Threads that miss together both do the work.
    """

    def __init__(self, least: int, size: int) -> None:
        self._room = max(least, min(_BYTES // (size * (1 + size // 2**21)), _MOST))
        self._kept: dict[Hashable, Kept] = {}

    def get(self, key: Hashable, make: Callable[[], Kept]) -> Kept:
        """The result under `key`, which is made if it is not held."""
        kept = self._kept
        found = kept[key] if key in kept else make()
        # A new dictionary, because other threads may be reading the old one.
        latest = {other: value for other, value in self._kept.items() if other != key}
        latest[key] = found
        if len(latest) > self._room:
            del latest[next(iter(latest))]
        self._kept = latest
        return found
