"""Simulated and public elections to learn from."""

from typing import TYPE_CHECKING

from gerrykern.support.lazy import lazy_names

if TYPE_CHECKING:
    from gerrykern.datasets.public import catalogue, fetch, load
    from gerrykern.datasets.simulated import simulate

__all__ = ["catalogue", "fetch", "load", "simulate"]

__getattr__, __dir__ = lazy_names(
    __name__, {"catalogue": "public", "fetch": "public", "load": "public", "simulate": "simulated"}
)
