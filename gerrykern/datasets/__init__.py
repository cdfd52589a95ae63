"""Simulated and public elections to learn from."""

from typing import TYPE_CHECKING

from gerrykern.support.lazy import lazy_names

if TYPE_CHECKING:
    from gerrykern.datasets.simulated import simulate

__all__ = ["simulate"]

__getattr__, __dir__ = lazy_names(__name__, {"simulate": "simulated"})
