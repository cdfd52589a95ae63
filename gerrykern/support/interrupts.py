"""Recognise Ctrl-C behind another error, and delay it over steps that must not be parted."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


def interrupt_behind(error: BaseException | None) -> KeyboardInterrupt | None:
    """Find the Ctrl-C that caused an error, if any. Numba wraps one in a SystemError."""
    while error is not None and not isinstance(error, KeyboardInterrupt):
        error = error.__cause__ or error.__context__
    return error


class _Holder:
    """A handler that remembers Ctrl-C, in place of the `usual` one."""

    def __init__(self, usual: Any) -> None:
        self.usual, self.is_holding = usual, False

    def __call__(self, number: int, frame: object) -> None:
        self.is_holding = True

    def let_go(self) -> None:
        """Put the usual handler back, and hand it any Ctrl-C that has come."""
        signal.signal(signal.SIGINT, self.usual)
        if self.is_holding:
            self.is_holding = False
            signal.raise_signal(signal.SIGINT)


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Hold Ctrl-C back until the end of a few short steps, or until `allow_interrupt`."""
    holder = _Holder(signal.getsignal(signal.SIGINT))
    if not _is_main_thread() or holder.usual is None or isinstance(holder.usual, _Holder):
        yield
        return
    signal.signal(signal.SIGINT, holder)
    try:
        yield
    finally:
        holder.let_go()


def allow_interrupt() -> None:
    """Let a Ctrl-C that `uninterrupted` is holding back take effect here."""
    holder = signal.getsignal(signal.SIGINT)
    if isinstance(holder, _Holder) and holder.is_holding and _is_main_thread():
        holder.let_go()
        signal.signal(signal.SIGINT, holder)  # the program's own handler raised no error


def _is_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()
