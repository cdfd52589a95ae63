"""Sums of Gaussians. The compiled modules load on first use, as in ``sums.tree.descend``."""

from typing import TYPE_CHECKING

from gerrykern.support.lazy import lazy_names

if TYPE_CHECKING:
    from gerrykern.kernels.sums import (
        bins,
        chebyshev,
        compiled,
        gradients,
        knots,
        losses,
        pairs,
        pruned,
        radius,
        splines,
        strips,
        tables,
        tiles,
        tree,
    )

__all__ = [
    "bins",
    "chebyshev",
    "compiled",
    "gradients",
    "knots",
    "losses",
    "pairs",
    "pruned",
    "radius",
    "splines",
    "strips",
    "tables",
    "tiles",
    "tree",
]

__getattr__, __dir__ = lazy_names(__name__, {name: name for name in __all__})
