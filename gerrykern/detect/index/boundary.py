"""Learn one threshold curve: a cubic SVM's boundary, smoothed by a decreasing B-spline."""

import math
from itertools import product
from typing import Any

import numpy as np
from scipy.interpolate import BSpline
from scipy.optimize import nnls

from gerrykern.detect.index.competition import Competition, competition, threshold_bounds
from gerrykern.support.arrays import Bools, Floats

_DRAWN_DISTRICTS = 400  # enough for a curve alone, and few enough to yield to real races
_MOST_ROWS = 8000  # of a training set's close races: ample for ten coefficients
_POWERS = [(a, b) for a, b in product(range(4), repeat=2) if a + b <= 3]
_PENALTY = 100.0  # the SVM's C
_FOLDS = 4  # of the cross-validation that chooses the number of knots
_MOST_SOLVES = 40  # before the SVM's support vectors are taken not to settle
#: A race is close if the share lies between these multiples of the threshold's two bounds.
_CLOSE_BELOW, _CLOSE_ABOVE = 0.7, 1.3
_GOOD_ENOUGH = 5e-4  # in vote share: more knots must gain this much to be worth having


def learn_curve(
    n: int, real: Competition, won: Bools, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Knots and coefficients of t(φ) from φ = 1 to n - 1, for `real` races of at most n."""
    rows = _close_races(real, won)
    rows = rows[np.lexsort(rows.round(12).T)]  # so that the order of a file's rows cannot matter
    rows = rows[:: len(rows) // _MOST_ROWS + 1]
    rows = np.vstack([rows, _close_races(*_dirichlet_races(n, rng))])
    # Points follow the candidates, and then span the whole range, where they may be few.
    along = np.quantile(rows[:, 1], np.linspace(0.005, 0.995, 120))
    rivals = np.sort(np.r_[along, np.geomspace(1, n - 1, 42)[1:-1]])
    return _spline(rivals, _boundary(rows, rivals, n), n)


def _dirichlet_races(n: int, rng: np.random.Generator) -> tuple[Competition, Bools]:
    """Simulate districts from a symmetric Dirichlet law, from landslides to near ties."""
    count = min(_DRAWN_DISTRICTS, 100_000 // n)
    alpha = np.exp(rng.uniform(math.log(1 / n), math.log(10), (count, 1)))
    votes = rng.gamma(alpha, size=(count, n)) + 1e-300
    won = votes == votes.max(axis=1, keepdims=True)
    return competition(np.arange(count).repeat(n), votes.ravel()), won.ravel()


def _close_races(races: Competition, won: Bools) -> Floats:
    """Keep the rows (share, φ, won) near the bounds, since no other can be a support vector."""
    low, high = threshold_bounds(races.n, races.rivals)
    close = (races.share > _CLOSE_BELOW * low) & (races.share < _CLOSE_ABOVE * high)
    return np.column_stack([races.share[close], races.rivals[close], won[close]])


def _boundary(rows: Floats, rivals: Floats, n: int) -> Floats:
    """The share at which an SVM with the kernel (1 + x·x')³ starts to predict a win, at each φ."""

    seen = rows[:, :2].T
    centre, spread = seen.mean(axis=1, keepdims=True), seen.std(axis=1, keepdims=True)

    def monomials(points: Floats) -> Floats:
        u, v = (points - centre) / spread
        us, vs = (1.0, u, u * u, u * u * u), (1.0, v, v * v, v * v * v)
        weights = (math.sqrt(math.comb(3, a) * math.comb(3 - a, b)) for a, b in _POWERS)
        terms = [w * us[a] * vs[b] for w, (a, b) in zip(weights, _POWERS, strict=True)]
        return np.column_stack(np.broadcast_arrays(*terms))

    coefficients = _svm_coefficients(monomials(seen), 2 * rows[:, 2] - 1)
    # Only the stretch between the bounds is searched: a cubic has stray roots outside it.
    low, high = threshold_bounds(n, rivals)
    shares = np.linspace(low, high, 33, axis=1)
    margin = monomials(np.stack([shares.ravel(), rivals.repeat(33)])) @ coefficients
    margin = margin.reshape(shares.shape)
    start, end = margin[:, :-1], margin[:, 1:]
    losing = -(np.minimum(start, 0) + np.minimum(end, 0)) / (abs(start) + abs(end) + 1e-300)
    return low + (high - low) * losing.mean(axis=1)


def _svm_coefficients(X: Floats, side: Floats) -> Floats:
    """The coefficients of a squared-hinge SVM, for sides of -1 and 1.

    The loss is quadratic over the support vectors, so once those stay the same, one solve gives the
    optimum itself. They usually settle from a start at zero, and otherwise from liblinear's answer.
    That alone would not do: it stops near the optimum, at a point that rounding moves by 1e-6.
    """
    found = _solve_from(X, side, np.zeros(X.shape[1]))
    if found is not None:
        return found
    from sklearn.svm import LinearSVC

    svm = LinearSVC(C=_PENALTY, dual=False, fit_intercept=False, tol=1e-6, random_state=0)
    near = svm.fit(X, side).coef_[0]
    found = _solve_from(X, side, near)
    return near if found is None else found


def _solve_from(X: Floats, side: Floats, found: Any) -> Floats | None:
    """Solve again until the support vectors stay the same. Return None if they never do."""
    ridge = np.eye(X.shape[1]) / (2 * _PENALTY)
    support = side * (X @ found) < 1
    for _ in range(_MOST_SOLVES):
        inside = X[support]
        found = np.linalg.solve(inside.T @ inside + ridge, inside.T @ side[support])
        before, support = support, side * (X @ found) < 1
        if np.array_equal(before, support):
            return found
    return None


def _spline(rivals: Floats, shares: Floats, n: int) -> tuple[Floats, Floats]:
    """The decreasing cubic with the fewest interior knots that cross-validation allows."""
    folds = np.arange(len(rivals)) % _FOLDS == np.arange(_FOLDS)[:, None]
    options = []
    for interior in (0, 1, 2, 3, 5, 8, 12):
        knots = np.r_[[1.0] * 3, np.geomspace(1, n - 1, interior + 2), [n - 1.0] * 3]
        basis = BSpline.design_matrix(rivals, knots, 3).toarray()
        step_effects = _step_effects(basis)
        misses = [
            basis[held] @ _decreasing(step_effects[~held], shares[~held], n) - shares[held]
            for held in folds
        ]
        options.append((math.sqrt(np.mean(np.concatenate(misses) ** 2)), knots, basis))
        if options[0][0] <= _GOOD_ENOUGH:  # no other could gain enough
            break
    best = min(error for error, _, _ in options)
    _, knots, basis = next(option for option in options if option[0] <= best + _GOOD_ENOUGH)
    return knots, _decreasing(_step_effects(basis), shares, n)


def _step_effects(basis: Floats) -> Floats:
    """How each step down between two coefficients lowers the curve at each point."""
    return basis[:, ::-1].cumsum(axis=1)[:, ::-1][:, 1:]


def _decreasing(step_effects: Floats, shares: Floats, n: int) -> Floats:
    """Least-squares coefficients that fall strictly from 1/2 to 1/n, as the spline then does."""
    fall = 0.5 - 1 / n
    pin = 1e3  # a heavy extra equation makes the steps add up to the whole fall
    design = np.concatenate([step_effects, np.full((1, step_effects.shape[1]), pin)])
    steps = nnls(design, np.append(0.5 - shares, pin * fall))[0] + 1e-5 * fall
    return np.concatenate([[0.5], 0.5 - steps.cumsum()[:-1] * (fall / steps.sum()), [1 / n]])
