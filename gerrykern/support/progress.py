"""Let long work say how far it is. Nothing is drawn unless a caller asks for a `bar`."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

_drawing = ContextVar("drawing", default=False)
_wanted = ContextVar("wanted", default=False)
_BETWEEN_LINES = 10  # seconds


@contextmanager
def bar(wanted: bool = True) -> Iterator[None]:
    """Draw the stages opened in this context, if there is a terminal or a notebook."""
    visible = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    drawing_token = _drawing.set(wanted and visible)
    wanted_token = _wanted.set(wanted)
    try:
        yield
    finally:
        _drawing.reset(drawing_token)
        _wanted.reset(wanted_token)


@contextmanager
def stage(title: str, total: float) -> Iterator[Callable[[float], None]]:
    """Open a stage of `total` units, and give a function that adds finished ones.

    Its bar is wiped when it ends. A stage within a stage is not drawn.
    """
    if not _drawing.get():
        yield lambda units: None
        return
    with _task(title, total) as (drawn, task):
        yield lambda units: drawn.advance(task, units)


@contextmanager
def _task(title: str, total: float | None) -> Iterator[tuple[Any, Any]]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = (TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn())
    drawn = Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
    with drawn, bar(False):
        yield drawn, drawn.add_task(title, total=total)


@contextmanager
def countdown(title: str) -> Iterator[Callable[[float | None, str], None]]:
    """Open work of unknown length, and give a function that takes the seconds left and a remark.

    Where a bar cannot be drawn, as in a log, a line goes to standard error now and then.
    """
    began, next_line = time.monotonic(), 0.0

    def text(left: float | None, remark: str) -> str:
        if left is None:
            return title
        span = f"{max(left, 1):.0f} s" if left < 100 else f"{left / 60:.0f} min"
        return f"{title}: {remark}, about {span} left"

    def write(left: float | None, remark: str) -> None:
        nonlocal next_line
        if _wanted.get() and left is not None and left >= 1 and time.monotonic() >= next_line:
            print(text(left, remark) + ".", file=sys.stderr)
            next_line = time.monotonic() + _BETWEEN_LINES

    if not _drawing.get():
        yield write
        return
    with _task(title, None) as (drawn, task):

        def draw(left: float | None, remark: str) -> None:
            done = time.monotonic() - began
            total = None if left is None else done + left + 1  # a full bar would stop its clock
            drawn.update(task, description=text(left, remark), completed=done, total=total)

        yield draw
