"""Slow, obvious versions of the mathematics. Nothing here imports the package."""

import numpy as np


def radius(X, k):
    ks = np.broadcast_to(k, X.shape[1])
    return np.column_stack(
        [np.sort(abs(x[:, None] - x))[:, k] for x, k in zip(X.T, ks, strict=True)]
    )


def log_weights(X, points, k, scale, bandwidth="per_column", min_radius=0.01, own=False):
    """Log weights, shape (points, rows). `own` says that the points are the rows themselves."""
    varies = np.ptp(X, axis=0) > 0
    scale = np.broadcast_to(scale, len(varies))[varies]
    k = np.broadcast_to(k, len(varies))[varies]
    X, points = X[:, varies], points[:, varies]
    sd = X.std(axis=0)

    def joint(at, position):
        distances = np.sqrt((((at[:, None] - X) / sd) ** 2).sum(axis=2))
        return np.maximum(np.sort(distances)[:, position], min_radius)

    if bandwidth == "per_column":
        h = scale * np.maximum(radius(X, k), min_radius * sd)
    elif bandwidth == "adaptive":
        h = scale * sd * joint(X, k[0])[:, None]
    elif bandwidth == "generalized":
        h = scale * sd * joint(points, k[0] if own else k[0] - 1)[:, None, None]
    else:
        h = scale
    return (-0.5 * ((points[:, None] - X) / h) ** 2 - np.log(h)).sum(axis=2)


def shares(log_w):
    w = np.exp(log_w - log_w.max(axis=1, keepdims=True))
    return w / w.sum(axis=1, keepdims=True)


def criteria(X, y, k, scale, cv_weight=None, **options):
    n = len(y)
    log_w = log_weights(X, X, k, scale, own=True, **options)
    inside = shares(log_w)
    m = shares(np.where(np.eye(n, dtype=bool), -np.inf, log_w)) @ y

    def mean(terms):
        return np.average(terms, weights=cv_weight)

    def xlog(a, b):
        return np.where(a > 0, a * np.log(np.where(a > 0, a, 1) / b), 0)

    clipped = np.clip(m, 1e-6, 1 - 1e-6)
    kl, eta = mean(xlog(y, clipped) + xlog(1 - y, 1 - clipped)), mean(np.diag(inside))
    penalty = (1 + eta) / (1 - eta - 2 / n) if 1 - eta - 2 / n > 0 else np.inf
    return {
        "kl_aicc": np.log(kl + 1e-12) + penalty,
        "kl": kl,
        "l1": mean(abs(y - m)),
        "l2": mean((y - m) ** 2),
        "aicc": np.log(mean((y - inside @ y) ** 2) + 1e-300) + penalty,
    }


def party_scores(parties, row, pool, k, scale, min_radius):
    """One party's row of an audit. `pool` marks its stratum among `parties`."""
    stratum, party = parties[pool], parties.iloc[row]
    columns = ["vote_share", "threshold"]
    point = party[columns].to_numpy(float)[None]
    log_w = log_weights(stratum[columns].to_numpy(), point, k, scale, min_radius=min_radius)
    w = shares(np.where(stratum.election == party.election, -np.inf, log_w))[0]
    gap = (stratum.seat_share.to_numpy() - party.seat_share).round(10)
    fewer, same, more = w[gap < 0].sum(), w[gap == 0].sum(), w[gap > 0].sum()
    n = 1 / (w**2).sum()
    tail = (n * (fewer + same / 2) + 0.5) / (n + 1)
    return {
        "expected_seats": w @ stratum.seat_share.to_numpy() * party.contested,
        "prob_fewer": fewer,
        "prob_same": same,
        "prob_more": more,
        "effective_n": n,
        "p_value": min(tail, 1 - tail),
    }


def is_connected(nodes, edges):
    nodes, reached = set(nodes), {min(nodes)}
    while True:
        more = {b for pair in edges for a, b in (pair, pair[::-1]) if a in reached and b in nodes}
        if more <= reached:
            return reached == nodes
        reached |= more


def is_valid_plan(plan, population, edges, k, tolerance):
    load = np.bincount(plan, population)
    if set(plan) != set(range(k)) or abs(load / load.mean() - 1).max() > tolerance + 1e-9:
        return False
    return all(is_connected(np.flatnonzero(plan == d).tolist(), edges.tolist()) for d in range(k))


def all_plans(population, edges, k, tolerance):
    """Every valid plan once, with districts numbered in order of appearance."""
    plans = [[0]]
    for _ in population[1:]:
        plans = [[*plan, d] for plan in plans for d in range(min(max(plan) + 2, k))]
    plans = np.array(plans)
    return np.array(
        [plan for plan in plans if is_valid_plan(plan, population, edges, k, tolerance)]
    )
