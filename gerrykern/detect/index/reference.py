"""The names under which a detector that 0.1.0 pickled looks for its classes."""

from gerrykern.detect.index.training import Parties
from gerrykern.detect.index.training import TrainingSet as Reference

__all__ = ["Parties", "Reference"]
