"""Tables to standard output; notes and progress to standard error."""

import json
import sys
from collections.abc import Iterable, Mapping, Sequence
from contextlib import AbstractContextManager, redirect_stdout
from typing import TYPE_CHECKING, Any, TextIO, cast

from gerrykern.cli.options import Format
from gerrykern.support.text import printable, to_csv

if TYPE_CHECKING:
    import pandas as pd
    from rich.console import Console

_PIPE_WIDTH = 120
#: From here on a number is shown whole, since four significant figures leave it no decimal.
_SHOWN_WHOLE = 1000


class _Output:
    """Standard output, which names itself as the file in any error of writing."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        found = getattr(self._stream, name)
        if name not in ("write", "flush"):
            return found

        def named(*arguments: Any) -> Any:
            try:
                return found(*arguments)
            except OSError as error:
                error.filename = error.filename or "standard output"
                raise

        return named


def naming_output_errors() -> AbstractContextManager[Any]:
    """Open a context in which a failure to print names standard output as its file."""
    return redirect_stdout(cast(TextIO, _Output(sys.stdout)))


def _console() -> "Console":
    from rich.console import Console

    width = None if sys.stdout.isatty() else _PIPE_WIDTH
    return Console(markup=False, emoji=False, highlight=False, width=width)


def note(*lines: str) -> None:
    """Tell the user something that is not the result."""
    for line in lines:
        print(printable(line), file=sys.stderr)


def say(text: str = "") -> None:
    """Print a paragraph of the result. In a file or a pipe it stays one line, to be quoted."""
    if sys.stdout.isatty():
        _console().print(printable(text))
    else:
        print(printable(text))


def show_table(columns: Mapping[str, Iterable[object]], left: Sequence[str] = ()) -> None:
    """Print columns of cells. Those named in `left` hold text, and the others numbers."""
    from gerrykern.cli.tables import Column, print_fitted

    own = [
        Column(printable(name), list(map(printable, cells)), is_text=name in left)
        for name, cells in columns.items()
    ]
    print_fitted(_console(), own, may_split=sys.stdout.isatty())


def show_frame(frame: "pd.DataFrame", form: Format) -> None:
    """Print a whole data frame in the chosen form."""
    import numpy as np

    if form is Format.csv:
        sys.stdout.write(to_csv(frame))
    elif form is Format.json:
        known = frame.notna() & ~frame.isin([np.inf, -np.inf])  # JSON has no NaN and no infinity
        rows = frame.astype(object).where(known, None).to_dict("records")
        print("[" + ",\n ".join(json.dumps(row) for row in rows) + "]")
    else:
        cells = {name: [_cell(value) for value in frame[name]] for name in frame}
        show_table(cells, left=[name for name in frame if frame[name].dtype.kind not in "iuf"])


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if value is None or value != value:
        return ""
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= _SHOWN_WHOLE else f"{value:.4g}"
    return f"{value:,}" if isinstance(value, int) else str(value)
