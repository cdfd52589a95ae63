"""The compiled kernels for which `plain` has a counterpart of the same name and arguments."""

from gerrykern.kernels.sums.losses import add_losses, crps_of_pairs
from gerrykern.kernels.sums.pairs import (
    add_pairs,
    any_within,
    locate_shares,
    share_out,
    summarise_weights,
)
from gerrykern.kernels.sums.radius import slide_radius
from gerrykern.kernels.sums.tables import fill_tables

__all__ = [
    "add_losses",
    "add_pairs",
    "any_within",
    "crps_of_pairs",
    "fill_tables",
    "locate_shares",
    "share_out",
    "slide_radius",
    "summarise_weights",
]
