"""The effective seat threshold: the vote share at which winning becomes likelier than not."""

from __future__ import annotations

from functools import lru_cache
from itertools import pairwise
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.interpolate import BSpline, PPoly
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted

from gerrykern.detect.candidates import Candidates
from gerrykern.detect.index.boundary import learn_curve
from gerrykern.detect.index.competition import Competition, competition, threshold_bounds
from gerrykern.results.read import Readable, read_results
from gerrykern.results.table import coded
from gerrykern.smoothing.checks import finite
from gerrykern.support import progress
from gerrykern.support.arrays import Floats, Seed, generator
from gerrykern.support.errors import InputError

#: The largest n that each curve serves. Up to 12, each n has its own.
_LARGEST = (*range(4, 13), 14, 16, 20, 28, 48, 128, 512)


class SeatThreshold(BaseEstimator):
    """The vote share that a candidate needs, given how the rivals divide the rest.

    It is exact for two and three candidates. For more, it is learnt from the results and from
    Dirichlet draws, so that every number of candidates has a curve.

    Parameters
    ----------
    random_state : int, Generator, RandomState or None
        Seeds the draws.

    Attributes
    ----------
    errors_ : DataFrame
        For each ``n_candidates`` in the results: the ``candidates``, and the share ``error``
        of them whose outcome the threshold calls wrongly.

    Examples
    --------
    >>> import gerrykern as gk
    >>> model = SeatThreshold().fit(gk.datasets.simulate(50, random_state=0).results)
    >>> model.threshold([2, 3, 5], [1.0, 2.0, 4.0]).round(3)
    array([0.5  , 0.333, 0.2  ])
    """

    def __init__(self, random_state: Seed = 0) -> None:
        self.random_state = random_state

    def fit(self, results: Readable, y: None = None) -> Self:
        """Learn a threshold curve for each number of candidates.

        Parameters
        ----------
        results : Results, path or DataFrame
            The training set, in any form that :func:`read_results` takes.
        y : None
            Ignored. It is there for scikit-learn's sake.

        Returns
        -------
        SeatThreshold
            This model, fitted.
        """
        arrays = coded(read_results(results))
        races = competition(arrays.district, arrays.votes)
        rng = generator(self.random_state)
        curves = []
        with progress.stage("Learning seat thresholds", len(_LARGEST)) as advance:
            for below, largest in pairwise((3, *_LARGEST)):
                rows = np.flatnonzero((races.n > below) & (races.n <= largest))
                real = Competition(races.n[rows], races.share[rows], races.rivals[rows])
                curves.append(learn_curve(largest, real, arrays.won[rows] > 0.5, rng))
                advance(1)
        self._curves = curves

        called = races.share > self._evaluate(races.n, races.rivals)
        count, wrong = np.bincount(races.n), np.bincount(races.n, abs(called - arrays.won))
        n = np.flatnonzero(count)
        self.errors_ = pd.DataFrame(
            {"n_candidates": n, "candidates": count[n], "error": wrong[n] / count[n]}
        )
        return self

    def threshold(self, n_candidates: ArrayLike, effective_competitors: ArrayLike) -> Any:
        """The share of a district's votes at which winning becomes likelier than not.

        Parameters
        ----------
        n_candidates : int or array-like
            The candidates in the district: 2 or more.
        effective_competitors : float or array-like
            The effective number of rivals, φ, from 1 to ``n_candidates - 1``. It is one over the
            sum of the squares of the rivals' shares of their joint vote. It broadcasts with
            `n_candidates`.

        Returns
        -------
        float or ndarray
            A float for two numbers, and otherwise an array of the broadcast shape.
        """
        check_is_fitted(self)
        n = finite("n_candidates", n_candidates)
        rivals = finite("effective_competitors", effective_competitors)
        try:
            n, rivals = np.broadcast_arrays(n, rivals)
        except ValueError:
            raise InputError(
                f"n_candidates has shape {n.shape} and effective_competitors {rivals.shape}. "
                "Give them one shape, or make one a single number."
            ) from None
        if (bad := (n < 2) | (n % 1 != 0)).any():
            raise InputError(f"n_candidates must be a whole number, 2 or more; got {n[bad][0]:g}.")
        if (bad := (rivals < 1 - 1e-9) | (rivals > (n - 1) * (1 + 1e-9))).any():
            raise InputError(
                "effective_competitors must lie from 1 to n_candidates - 1; "
                f"got {rivals[bad][0]:g} among {n[bad][0]:g} candidates."
            )
        found = self._evaluate(n.ravel(), np.clip(rivals, 1, n - 1).ravel()).reshape(n.shape)
        return found if found.ndim else float(found)

    def _evaluate(self, n: Any, rivals: Floats) -> Floats:
        low, high = threshold_bounds(n, rivals)
        found = high.copy()
        largest = np.array([knots[-1] + 1 for knots, _ in self._curves])
        serving = np.where(n > 3, np.minimum(np.searchsorted(largest, n), len(largest) - 1), -1)
        for i, (knots, coefficients) in enumerate(self._curves):
            rows = np.flatnonzero(serving == i)
            # Past the last curve's n, its φ axis is stretched to reach n - 1.
            power = np.minimum(np.log(knots[-1]) / np.log(n[rows] - 1), 1)
            found[rows] = BSpline(knots, coefficients, 3)(rivals[rows] ** power)
        # The bounds decrease too, and meet at both ends, which pins a shared curve for every n.
        return np.clip(found, low, high)


def thresholds_of(model: SeatThreshold, candidates: Candidates, *, compiled: bool) -> Floats:
    """Each candidate's threshold, by a kernel if asked."""
    district, votes = candidates.district, candidates.votes
    if not compiled:
        races = competition(district, votes)
        return model._evaluate(races.n, races.rivals)
    from gerrykern.kernels.votes.thresholds import find_thresholds

    curves = tuple((tuple(knots), tuple(coefficients)) for knots, coefficients in model._curves)
    tables, found = _pieces(curves, int(np.bincount(district).max())), np.empty(len(votes))
    find_thresholds(district, votes, len(candidates.district_election), *tables, found)
    return found


@lru_cache(32)
def _pieces(curves: tuple[Any, ...], most: int) -> tuple[Floats, Floats]:
    """Lay out the curves for `find_thresholds`, for districts of up to `most` candidates."""
    pieces = []
    for knots, coefficients in curves:
        cubics = PPoly.from_spline(BSpline(knots, coefficients, 3))
        pieces.append(np.column_stack([cubics.x[:-1], cubics.c[::-1].T])[3:-3])
    starts = np.cumsum([0, *map(len, pieces)])
    ends, n = np.array([knots[-1] for knots, _ in curves]), np.maximum(np.arange(most + 1), 4)
    serving = np.minimum(np.searchsorted(ends + 1, n), len(ends) - 1)
    power = np.minimum(np.log(ends[serving]) / np.log(n - 1), 1)
    return np.column_stack([starts[serving], starts[serving + 1] - 1, power]), np.vstack(pieces)
