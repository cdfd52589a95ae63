"""What all plots share: colours, axes, safe labels and image files."""

import io
import warnings
from pathlib import Path

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gerrykern.support.errors import InputError, shortened
from gerrykern.support.files import PathLike, check_target
from gerrykern.support.text import printable

#: Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#F0E442", "#000000")
#: Those of an election's page, which also differ in lightness.
INK = "#1c2530"
GREY = "#8794a1"
BAND = "#d5dce3"
BLUE = "#0b5d91"
ORANGE = "#c75300"
PALE = "#f0a868"
DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)))


def axes(ax: Axes | None) -> Axes:
    """The given axes, or those of a new pyplot figure."""
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(layout="constrained")[1]


def plain(text: object) -> str:
    """A user's text, which matplotlib must not read as a formula or as a hidden label."""
    label = printable(text).replace("$", r"\$")
    return " " + label if label.startswith("_") else label


def brief(text: str, most: int = 24) -> str:
    """The same, cut to a length that leaves room for the plot."""
    return plain(shortened(text, most))


def new_figure(width: float, height: float) -> Figure:
    """A figure that needs no display and leaves pyplot alone."""
    return Figure((width, height), layout="constrained")


def image_format(path: PathLike) -> str:
    """The kind of image that a file's name asks for."""
    kind = Path(check_target(path)).suffix.lower().lstrip(".")
    if kind not in ("png", "svg", "pdf"):
        raise InputError(f"{path}: is no image's name. End it in .png, .svg or .pdf.")
    return kind


def image(figure: Figure, kind: str = "png", dpi: int = 130) -> bytes:
    """The content of an image file."""
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(buffer, format=kind, dpi=dpi)
    return buffer.getvalue()


def small_svg(figure: Figure, dpi: int) -> bytes:
    """An SVG image whose text stays text, and whose bytes depend only on the figure."""
    buffer = io.BytesIO()
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "gerrykern"}):
        figure.savefig(buffer, format="svg", dpi=dpi, metadata={"Date": None})
    return buffer.getvalue()
