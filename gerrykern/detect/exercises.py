"""Tiny jobs whose only purpose is to have the kernels of the two tests compiled."""

import numpy as np

from gerrykern.detect.candidates import of_array
from gerrykern.detect.index.threshold import SeatThreshold, thresholds_of
from gerrykern.detect.margin.estimator import MarginTest
from gerrykern.detect.margin.leads import Margins


def votes() -> None:
    """The margin test and the index's thresholds."""
    counts = np.random.default_rng(0).random((1, 10, 4))
    MarginTest.built_in().score_votes(counts.repeat(20_000, axis=0), n_jobs=1)
    Margins(np.zeros(4, np.int64), np.zeros(4), np.ones(4), np.array([4])).figures_by_kernel()
    threshold = SeatThreshold()
    threshold._curves = [(np.repeat([1.0, 3.0], 4), np.linspace(0.5, 0.25, 4))]
    thresholds_of(threshold, of_array(counts).candidates, compiled=True)
