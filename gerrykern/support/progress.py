"""Let long work say how far it is, without knowing who listens."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from typing import TypeAlias

Advance: TypeAlias = Callable[[float], None]
Listener: TypeAlias = Callable[[str, float], AbstractContextManager[Advance]]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


def stage(title: str, total: float) -> AbstractContextManager[Advance]:
    """Open a stage of `total` units; the context gives a function that adds finished units."""
    listener = _listener.get()
    return nullcontext(lambda units: None) if listener is None else listener(title, total)


@contextmanager
def listening(listener: Listener | None) -> Iterator[None]:
    """Send the stages opened in this context to `listener`."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
