"""Sums of Gaussians. The compiled modules load on first use, as in ``sums.tree.descend``."""

from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Any

from gerrykern.support.lazy import lazy_names

if TYPE_CHECKING:
    from gerrykern.kernels.sums import (
        bins,
        chebyshev,
        gradients,
        knots,
        losses,
        neighbors,
        pairs,
        pruned,
        splines,
        strips,
        tables,
        tiles,
        tree,
    )

__all__ = [
    "bins",
    "chebyshev",
    "gradients",
    "knots",
    "losses",
    "neighbors",
    "pairs",
    "pruned",
    "splines",
    "strips",
    "tables",
    "tiles",
    "tree",
]

__getattr__, __dir__ = lazy_names(__name__, {name: name for name in __all__})


@cache
def loops(*, is_small: bool) -> Any:
    """`plain` for a job that is too small to repay compiling, and otherwise `compiled`."""
    return import_module(f"{__name__}.{'plain' if is_small else 'compiled'}")
