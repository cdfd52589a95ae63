"""The leave-one-out means as one would first write them in Numba."""

import math

import numba
import numpy as np


@numba.njit(parallel=True)
def plain_means(X, h, y, rows):
    """The means at the first `rows` rows of `X` (n, 2), under bandwidths `h` (n, 2)."""
    means = np.empty(rows)
    for i in numba.prange(rows):
        total = weighted = 0.0
        for j in range(len(y)):
            if j != i:
                a, b = (X[i, 0] - X[j, 0]) / h[j, 0], (X[i, 1] - X[j, 1]) / h[j, 1]
                w = math.exp(-0.5 * (a * a + b * b)) / (h[j, 0] * h[j, 1])
                total += w
                weighted += w * y[j]
        means[i] = weighted / total
    return means
