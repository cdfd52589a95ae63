"""Let long work say how far it is. Nothing is drawn unless a caller asks for a `bar`."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_drawing = ContextVar("drawing", default=False)


@contextmanager
def bar(wanted: bool = True) -> Iterator[None]:
    """Draw the stages opened in this context, if there is a terminal or a notebook."""
    visible = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    token = _drawing.set(wanted and visible)
    try:
        yield
    finally:
        _drawing.reset(token)


@contextmanager
def stage(title: str, total: float) -> Iterator[Callable[[float], None]]:
    """Open a stage of `total` units, and give a function that adds finished ones.

    Its bar is wiped when it ends. A stage within a stage is not drawn.
    """
    if not _drawing.get():
        yield lambda units: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = (TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn())
    drawn = Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
    with drawn, bar(False):
        task = drawn.add_task(title, total=total)
        yield lambda units: drawn.advance(task, units)
