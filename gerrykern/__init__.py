"""Find electoral bias in first-past-the-post elections with any number of parties.

Start with :func:`audit`. Names load on first use, so importing the package is instant.
"""

from typing import TYPE_CHECKING

from gerrykern.support.errors import InputError
from gerrykern.support.former import keep_former_modules
from gerrykern.support.lazy import lazy_names
from gerrykern.support.version import __version__ as __version__

if TYPE_CHECKING:
    from gerrykern import datasets, plans, report
    from gerrykern.detect.auditing import audit
    from gerrykern.detect.detector import BiasDetector
    from gerrykern.detect.index.threshold import SeatThreshold
    from gerrykern.detect.margin.estimator import MarginTest
    from gerrykern.detect.outcome import Audit
    from gerrykern.detect.twoparty import two_party_measures
    from gerrykern.results.read import read_results
    from gerrykern.results.table import Results
    from gerrykern.smoothing.criteria import cv_score
    from gerrykern.smoothing.estimator import ConditionalCDF
    from gerrykern.smoothing.radii import knn_radius
    from gerrykern.smoothing.sweeping.sweeps import sweep

__all__ = [
    "Audit",
    "BiasDetector",
    "ConditionalCDF",
    "InputError",
    "MarginTest",
    "Results",
    "SeatThreshold",
    "audit",
    "cv_score",
    "datasets",
    "knn_radius",
    "plans",
    "read_results",
    "report",
    "sweep",
    "two_party_measures",
]

keep_former_modules()
__getattr__, __dir__ = lazy_names(
    __name__,
    {
        "Audit": "detect.outcome",
        "BiasDetector": "detect.detector",
        "ConditionalCDF": "smoothing.estimator",
        "MarginTest": "detect.margin.estimator",
        "Results": "results.table",
        "SeatThreshold": "detect.index.threshold",
        "audit": "detect.auditing",
        "cv_score": "smoothing.criteria",
        "datasets": "datasets",
        "knn_radius": "smoothing.radii",
        "plans": "plans",
        "read_results": "results.read",
        "report": "report",
        "sweep": "smoothing.sweeping.sweeps",
        "two_party_measures": "detect.twoparty",
    },
)
