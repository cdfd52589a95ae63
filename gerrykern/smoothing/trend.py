"""A straight line through the rows, which lies under the kernel and takes the slope off it."""

import math

import numpy as np

from gerrykern.smoothing.sample import Sample
from gerrykern.support.arrays import Bools, Floats, Ints

TRENDS = ("auto", "linear")

# Of the ridge, beside columns of variance 1. The least only keeps equal columns apart.
_PENALTIES = np.r_[1e-9, np.geomspace(1e-4, 10, 11)]
_FOLDS = 20
_REWEIGHTINGS = 8
_FAR_ERROR = 2.0  # times the median error, which for normal errors is Huber's 1.345 deviations
_ROUNDING = 2.0**-51
_MOST_CATEGORIES = 50  # of a column that get a term of their own; the kernel looks after the rest
_FARTHEST = 1e30  # standard deviations, within which nothing overflows
#: The ranges of shares, margins, percentages, and amounts. A response keeps to the first it fits.
_USUAL_RANGES = ((0, 1), (-1, 1), (0, 100), (-100, 100), (0, math.inf), (-math.inf, 0))
# Without a bound, the line and the residuals put about one row beyond the greatest response.
_ROWS_HELD_BACK = 5


class Trend:
    """A ridge regression of a sample's responses on its standardized columns.

    Far responses count less. Its penalty best predicts rows that are held out, group by group.
    """

    def __init__(self, sample: Sample) -> None:
        X, self.y = sample.rows(), sample.y
        self._numbers = sample.active
        spreads = enumerate(zip(sample.columns.mean(axis=1), sample.sd, strict=True))
        own_units = [sample.in_own_units(c, np.array(each)) for c, each in spreads]
        self._centres, self._sds = np.reshape(own_units, (-1, 2)).T
        self._ends = np.array([X.min(axis=0), X.max(axis=0)])
        self._categories = [(c, code) for c in sample.categorical for code in _commonest(X[:, c])]
        mass = np.ones(sample.n) if sample.mass is None else sample.mass
        mean = np.average(sample.values, weights=mass)
        table = np.column_stack([self.terms(X), sample.values - mean])
        self._weights = _huber_weights(table, mass)
        table *= np.sqrt(self._weights)[:, None]
        in_folds = np.array([table[rows].T @ table[rows] for rows in _folds(sample)])
        whole = in_folds.sum(axis=0)
        held_out = [_squared_error(_ridge(whole - in_folds, each), in_folds) for each in _PENALTIES]
        self._penalty = _PENALTIES[np.argmin(held_out)]
        slopes = _ridge(whole, self._penalty)
        #: How many times larger the line's errors are on new rows than on its own.
        self.optimism = math.sqrt(min(held_out) / _squared_error(slopes, whole))
        self._slopes = sample.span * slopes
        self._slopes[0] += sample.low + sample.span * mean
        fitted = self(X)
        self.residuals = self.y - fitted
        #: The least and the greatest value that the response is taken to be able to have.
        self.bounds = _bounds(self.y, fitted)

    def terms(self, X: Floats) -> Floats:
        """A column of ones, the standardized columns of numbers, and a column for each category."""
        with np.errstate(over="ignore"):
            numbers = ((X[:, self._numbers] - self._centres) / self._sds).clip(
                -_FARTHEST, _FARTHEST
            )
        # Were these standardized, the penalty would spare the rare categories, which need it most.
        categories = [2.0 * (X[:, c] == code) for c, code in self._categories]
        return np.column_stack([np.ones(len(X)), numbers, *categories])

    def __call__(self, X: Floats) -> Floats:
        """The line's height at each row. BLAS would round a row by its place among the others."""
        return np.einsum("ij,j->i", np.ascontiguousarray(self.terms(X)), self._slopes)

    def cuts(self, X: Floats, y: Floats) -> Floats:
        """Convert limits `y` on the response into limits (m, values) on each row's residual."""
        line, (low, high) = self(X)[:, None], self.bounds
        # Adding the line to a residual rounds, and the sum must still count as reached.
        cuts = y - line + _ROUNDING * (abs(y) + abs(line))
        return np.where(y < low, -np.inf, np.where(y >= high, np.inf, cuts))

    def beyond(self, X: Floats) -> dict[int, Bools]:
        """Mark, by column, the rows of `X` a standard deviation beyond all the training rows."""
        found = {}
        for c, sd in zip(self._numbers.tolist(), self._sds, strict=True):
            least, most = self._ends[:, c]
            found[c] = (X[:, c] < least - sd) | (X[:, c] > most + sd)
        return {c: is_far for c, is_far in found.items() if is_far.any()}

    def changes(self, terms: Floats, groups: Ints) -> Floats:
        """Find how much each training row's group moves each slope, which leaving it out undoes."""
        weighted = terms * self._weights[:, None]
        whole = weighted.T @ terms + _penalties(terms.shape[1], self._penalty)
        pulls = weighted * self.residuals[:, None]
        # This is right for a row that is its whole group, by Sherman and Morrison's formula.
        inverse = np.linalg.inv(whole)
        leverage = ((terms @ inverse) * weighted).sum(axis=1)
        found = pulls @ inverse / np.maximum(1 - leverage, 1e-300)[:, None]
        order, sizes = np.argsort(groups, kind="stable"), np.bincount(groups)
        for end, size in zip(sizes.cumsum()[sizes > 1], sizes[sizes > 1], strict=True):
            rows = order[end - size : end]
            others = whole - weighted[rows].T @ terms[rows]
            found[rows] = np.linalg.solve(others, pulls[rows].sum(axis=0))
        return found


def _commonest(codes: Floats) -> list[float]:
    values, counts = np.unique(codes, return_counts=True)
    return values[np.argsort(-counts, kind="stable")[:_MOST_CATEGORIES]].tolist()


def _huber_weights(table: Floats, mass: Floats) -> Floats:
    """Weigh the rows so that none pulls the line harder than one whose error is `_FAR_ERROR`."""
    weights = mass / mass.sum()
    slight_penalty = 0.1 * table.shape[1] / len(table)
    for _ in range(_REWEIGHTINGS):
        slopes = _ridge((table.T * weights) @ table, slight_penalty)
        errors = abs(table[:, -1] - table[:, :-1] @ slopes)
        far = max(_FAR_ERROR * np.median(errors), 1e-12)
        weights = mass * far / np.maximum(errors, far)
        weights /= weights.sum()
    return weights


def _folds(sample: Sample) -> list[Ints]:
    """The rows of each fold. Whole groups are dealt out in the order of their responses."""
    groups = np.arange(sample.n) if sample.groups is None else sample.groups
    means = np.bincount(groups, sample.values) / np.maximum(np.bincount(groups), 1)
    fold = np.empty(len(means), np.uint8)
    fold[np.argsort(means)] = np.arange(len(means)) % _FOLDS
    of_rows = fold[groups]
    return [np.flatnonzero(of_rows == each) for each in range(min(_FOLDS, len(means)))]


def _penalties(n_terms: int, penalty: float) -> Floats:
    return np.diag(np.r_[1e-12, np.full(n_terms - 1, penalty)])  # the intercept is all but free


def _ridge(products: Floats, penalty: float) -> Floats:
    """Solve for the slopes, from one matrix or many of the products of terms and response."""
    of_terms = products[..., :-1, :-1] + _penalties(products.shape[-1] - 1, penalty)
    return np.asarray(np.linalg.solve(of_terms, products[..., :-1, -1:])[..., 0], np.float64)


def _squared_error(slopes: Floats, products: Floats) -> float:
    factors = np.concatenate([slopes, np.full((*slopes.shape[:-1], 1), -1.0)], axis=-1)
    error = np.einsum("...i,...ij,...j->...", factors, products, factors).sum()
    return max(float(error), 1e-15)  # below which it is rounding


def _bounds(y: Floats, fitted: Floats) -> tuple[float, float]:
    fitting = (each for each in _USUAL_RANGES if each[0] <= y.min() and y.max() <= each[1])
    low, high = next(fitting, (-math.inf, math.inf))
    low = y.min() if _stops_at_its_greatest(-y, -fitted) else low
    high = y.max() if _stops_at_its_greatest(y, fitted) else high
    return float(low), float(high)


def _stops_at_its_greatest(y: Floats, fitted: Floats) -> bool:
    """Whether the response has a ceiling: several rows are at it, or the line often passes it."""
    residuals = np.sort(y - fitted)
    beyond = len(y) - residuals.searchsorted(np.sort(y.max() - fitted), "right")
    return bool(np.count_nonzero(y == y.max()) > 1 or beyond.mean() > _ROWS_HELD_BACK)
