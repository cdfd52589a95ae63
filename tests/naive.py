"""Slow, obvious versions of the mathematics. Nothing here imports the package."""

from functools import lru_cache
from statistics import NormalDist

import numpy as np
import pandas as pd


def radius(X, k):
    ks = np.broadcast_to(k, X.shape[1])
    return np.column_stack([_kth_distance(tuple(x), k) for x, k in zip(X.T, ks, strict=True)])


@lru_cache(4)  # many queries are put to one large reference
def _kth_distance(x, k):
    return np.sort(abs(np.subtract.outer(x, x)))[:, k].copy()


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
        h = scale * np.maximum(radius(X, k), np.broadcast_to(min_radius, len(varies))[varies] * sd)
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


def category_weights(codes, at, weight, is_ordered):
    """The factor (points, rows) that one column of categories gives each weight."""
    steps = abs(np.subtract.outer(at, codes))
    return weight ** (steps if is_ordered else steps > 0)


def line(X, y, weights, penalty):
    """A ridge regression on the standardized columns, as its height at every row."""
    terms = np.column_stack([np.ones(len(X)), (X - X.mean(axis=0)) / X.std(axis=0)])
    rows = np.vstack(
        [terms * np.sqrt(weights)[:, None], np.sqrt(penalty) * np.eye(len(terms.T))[1:]]
    )
    return terms @ np.linalg.lstsq(rows, np.r_[y * np.sqrt(weights), np.zeros(X.shape[1])])[0]


def density(w, y, widths, at):
    """The density of ``at[i]`` under line i of the shares `w`."""
    z = (at[:, None] - y) / widths
    return (w * np.exp(-z * z / 2) / widths).sum(axis=1) / np.sqrt(2 * np.pi)


def interval(left_out, w, y, coverage):
    """The ends under the shares `w`, from the shares that each row has when it is `left_out`."""
    tails = []
    for own, each in zip(y, left_out, strict=True):
        tail = min(each[y <= own].sum(), each[y >= own].sum())
        tails.append((2 * tail) ** (1 / (1 + 15 * each @ each)) / 2)
    level = sorted(tails)[int((1 - coverage) * (len(y) + 1) + 1e-9) - 1]
    ends, order = [], np.argsort(y)
    for each in w:
        tail = (2 * level) ** (1 + 15 * each @ each) / 2
        ends.append([y[way][np.argmax(each[way].cumsum() >= tail)] for way in (order, order[::-1])])
    return np.array(ends)


def criteria(X, y, k, scale, cv_weight=None, mass=1.0, groups=None, **options):
    """`mass` may be a factor for each row, or for each pair of rows."""
    n = len(y)
    log_w = log_weights(X, X, k, scale, own=True, **options) + np.log(mass)
    if groups is not None:
        log_w[(groups[:, None] == groups) & ~np.eye(n, dtype=bool)] = -np.inf
    inside = shares(log_w)
    others = shares(np.where(np.eye(n, dtype=bool), -np.inf, log_w))
    m = others @ y
    levels = np.unique(y)
    happened = y[:, None] <= levels[:-1]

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
        "crps": mean((others @ happened - happened) ** 2 @ np.diff(levels)),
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
    loads = np.array([(plans == d) @ population for d in range(k)])
    plans = plans[abs(loads / loads.mean() - 1).max(axis=0) <= tolerance + 1e-9]  # for speed
    return np.array(
        [plan for plan in plans if is_valid_plan(plan, population, edges, k, tolerance)]
    )


def tree_weight(members, edges, weights):
    """The sum, over the spanning trees of some precincts, of their edges' product (Kirchhoff)."""
    laplacian = np.zeros((len(members), len(members)))
    for (a, b), weight in zip(edges, weights, strict=True):
        if a in members and b in members:
            i, j = members.index(a), members.index(b)
            laplacian[[i, j, i, j], [i, j, j, i]] += weight * np.array([1, 1, -1, -1])
    return np.linalg.det(laplacian[1:, 1:])


def kruskal(n, edges):
    """The tree that takes the edges in their order, wherever they close no cycle."""
    group, tree = list(range(n)), []
    for a, b in edges:
        if group[a] != group[b]:
            group = [group[a] if g == group[b] else g for g in group]
            tree.append((a, b))
    return tree


def recom_split(population, edges, tolerance):
    """Cut Kruskal's tree at its last edge that gives two valid districts, if any does."""
    tree = kruskal(len(population), edges)
    for cut in reversed(tree):
        part = {cut[0]}
        for _ in tree:
            part |= {node for edge in tree if edge != cut and part & set(edge) for node in edge}
        if abs(2 * population[list(part)].sum() / population.sum() - 1) <= tolerance:
            return [int(node in part) for node in range(len(population))]
    return None


def phi(z):
    return NormalDist().cdf(z)


def margin_figures(table, party):
    """One party's lead, spread, residual and seats' parts. `table` is one election's candidates."""
    margins, cast, electors, votes, seats = [], [], [], 0, 0
    for _, race in table.groupby("district"):
        own = race[race.party == party]
        if len(own):
            margins.append(margin_of(race, party))
            cast.append(race.votes.sum())
            electors.append(own.electorate.item() if "electorate" in own else np.nan)
            votes, seats = votes + own.votes.item(), seats + own.won.item()
    c, v, spread = len(margins), votes / sum(cast), max(np.std(margins, ddof=1), 1e-4)
    z, z0, ze = (
        np.clip(np.average(margins, weights=w) / spread, -4, 4) for w in (cast, None, electors)
    )
    return {
        "contested": c,
        "lead": z,
        "spread": spread,
        "residual": (seats / c - phi(z)) / margin_unit(z, c),
        "seats_proportional": c * v,
        "seats_bonus": c * (phi(z) - v),
        "seats_size": c * (phi(z0) - phi(z)),
        "seats_distribution": seats - c * phi(z0),
        "seats_apportionment": c * (phi(z0) - phi(ze)),
        "seats_turnout": c * (phi(ze) - phi(z)),
    }


def margin_unit(z, c):
    return np.sqrt((phi(z) * phi(-z) + 0.01) * (1 / c + 0.01))


def margin_scores(known, z, c, seats, without=None):
    """A party's place among the `known` parties, less those of the election `without`."""
    X = np.column_stack([known.lead, np.log(known.contested)])
    log_w = log_weights(X, np.array([[z, np.log(c)]]), len(X) // 20, (1, 2), min_radius=0.15)
    w = shares(np.where(known.election == without, -np.inf, log_w))[0]
    cuts = [((j + 0.5) / c - phi(z)) / margin_unit(z, c) for j in range(c)]
    at_most = np.array([w[known.residual <= cut].sum() for cut in cuts] + [1])
    chance, j = np.diff(at_most, prepend=0), np.arange(c + 1)
    fewer, same, more = chance[j < seats].sum(), chance[j == seats].sum(), chance[j > seats].sum()
    n = 1 / (w**2).sum()
    tail = (n * (fewer + same / 2) + 0.5) / (n + 1)
    low, middle, high = (int(np.argmax(at_most >= q)) for q in (0.05, 0.5, 0.95))
    return {
        "usual_low": low,
        "usual_seats": middle,
        "usual_high": high,
        "prob_fewer": fewer,
        "prob_same": same,
        "prob_more": more,
        "effective_n": n,
        "p_value": min(tail, 1 - tail),
    }


def swing(table, party, points):
    """One election's candidates, with a party's share moved and its rivals' scaled to fit."""
    races = []
    for _, race in table.groupby("district"):
        total, own = race.votes.sum(), race.party == party
        votes = race.votes.astype(float)
        if own.any():
            before = votes[own].item() / total
            after = min(max(before + points / 100, 0), 1)
            votes = (votes * (1 - after) / (1 - before)).mask(own, after * total)
        leads = np.isclose(votes, votes.max(), rtol=1e-12, atol=0)
        races.append(race.assign(votes=votes, won=leads / leads.sum()))
    return pd.concat(races)


def margin_of(race, party):
    total = race.votes.sum()
    x = race.votes[race.party == party].item() / total
    r = race.votes[race.party != party].max() / total
    return x - r / (1 - x + r)


def edge_residual(table, party):
    """A party's residual in the closer election, and the seats in one unit of it."""
    races = [race for _, race in table.groupby("district") if party in set(race.party)]
    m, c = np.array([margin_of(race, party) for race in races]), len(races)
    mean = np.average(m, weights=[race.votes.sum() for race in races])
    spread = max(np.std(m, ddof=1), 1e-4)
    share = np.mean([phi((each - mean / 2) / (0.25 * spread)) for each in m])
    q = phi(mean / spread / 2 / np.sqrt(1 + 0.25**2))
    unit = np.sqrt((q * (1 - q) + 0.01) * (1 / c + 0.01))
    return (share - q) / unit, c * unit


def edge_scores(known, z, c, residual, seats_per_unit=1.0, without=None):
    """A party's edge among the `known` parties, less those of the election `without`."""
    X = np.column_stack([known.lead, np.log(known.contested)])
    log_w = log_weights(X, np.array([[z, np.log(c)]]), len(X) // 20, (1, 2), min_radius=0.15)
    w, others = shares(np.where(known.election == without, -np.inf, log_w))[0], known.edge_residual
    order = np.argsort(others.to_numpy())
    low, middle, high = (
        others.iloc[order[np.argmax(w[order].cumsum() >= q)]] for q in (0.05, 0.5, 0.95)
    )
    gap, n = (others - round(residual, 6)).round(6), 1 / (w**2).sum()
    rank = (n * (w[gap < 0].sum() + w[gap == 0].sum() / 2) + 0.5) / (n + 1)
    return {
        "edge": seats_per_unit * (residual - middle),
        "edge_low": seats_per_unit * (low - middle),
        "edge_high": seats_per_unit * (high - middle),
        "edge_rank": rank,
        "edge_p_value": min(rank, 1 - rank),
    }


def with_walkovers(table, unopposed, shift=0.0):
    """One election's candidates, with estimates in its walkovers, and how many those are.

    `table` has the contested districts, and `unopposed` the party that won each of the others.
    """
    weight = (table.groupby("party").votes.sum() / table.votes.sum()).sort_values(ascending=False)
    main, races = weight.index[weight >= 0.1].tolist(), dict(list(table.groupby("district")))
    winners = {district: party for district, party in unopposed.items() if party in main}
    for district, race in races.items():
        theirs = race[race.party.isin(main)]
        if len(theirs) == 1 and 3 * theirs.votes.item() >= 2 * race.votes.sum():
            winners[district] = theirs.party.item()
    real, n = [race for district, race in races.items() if district not in winners], 0
    for party in main if len(real) >= 3 else ():
        tops = [set(race.nlargest(2, "votes", keep="all").party) for race in real]
        meetings = {other: sum({party, other} <= top for top in tops) for other in main}
        del meetings[party]
        if not any(meetings.values()):
            continue
        rival = max(meetings, key=meetings.get)
        wins = [(race.won[race.party == party].sum(), race) for race in real]
        total = sum(won * margin_of(race, party) for won, race in wins if won)
        mean = 0.06 + (total + 2 * 0.13) / (sum(won for won, _ in wins) + 2) + shift
        size = 0.95 * np.median([race.votes.sum() for race in real])
        own = [district for district, winner in winners.items() if winner == party]
        for i, district in enumerate(own):
            m = np.clip(mean + 0.07 * NormalDist().inv_cdf((i + 0.5) / len(own)), 0.03, 0.45)
            votes = [(0.5 + m) * size, (0.5 - m) * size]
            rows = {"district": district, "party": [party, rival], "votes": votes, "won": [1, 0]}
            races[district] = pd.DataFrame(rows)
        n += len(own)
    return pd.concat(races.values()), n


def between_two_largest(table, swing):
    """The first's lead and both parties' seats, when a share of the votes moves to the second."""
    votes = table.pivot(index="district", columns="party", values="votes").astype(float)
    first, second = votes.sum().nlargest(2).index
    moved = swing * votes.sum(axis=1) * (votes[first].notna() & votes[second].notna())
    votes[first], votes[second] = votes[first] - moved, votes[second] + moved
    leads = votes.eq(votes.max(axis=1), axis=0)
    seats = leads.div(leads.sum(axis=1), axis=0).sum()
    return (
        (votes[first].sum() - votes[second].sum()) / table.votes.sum(),
        seats[first],
        seats[second],
    )


def with_absent_parties(votes, edges, district):
    """Where a party did not stand, replace its share by its neighbours' mean until that settles."""
    n = votes.sum(axis=1)
    real, estimated = votes / n.clip(1e-9)[:, None], np.zeros(votes.shape)
    touching = np.zeros((len(n), len(n)))
    for a, b in edges:
        touching[a, b] = touching[b, a] = bool(n[a] and n[b])
    for p, own in enumerate(votes.T):
        cast, won = (np.array([x[district == d].sum() for d in district]) for x in (n, own))
        absent = (won == 0) & (cast * own.sum() / n.sum() >= 20)
        for _ in range(20_000 * absent.any()):
            around = touching @ (real + estimated)[:, p] + 0.001 * own.sum() / n[~absent].sum()
            estimated[:, p] = absent * around / (touching.sum(axis=1) + 0.001)
    return n[:, None] * (estimated + real * (1 - estimated.sum(axis=1)).clip(0.01)[:, None])


def blended_votes(votes, edges, district):
    """The formulas of blending, as one regression with a row for each edge between districts."""
    n, k = votes.sum(axis=1), district.max() + 1
    raised = with_absent_parties(votes, edges, district) + 0.01 * n[:, None]
    x = np.array([row - np.average(row, weights=votes.sum(axis=0)) for row in np.log(raised + 0.5)])
    rows, steps = list(np.sqrt(5) * np.eye(k)), [np.zeros(votes.shape[1])] * k
    for a, b in edges:
        if district[a] != district[b] and n[a] and n[b]:
            root = np.sqrt(min(1, min(n[a], n[b]) / np.median(n[n > 0])))
            rows.append(root * (np.eye(k)[district[a]] - np.eye(k)[district[b]]))
            steps.append(root * (x[a] - x[b]))
    blended = raised * np.exp(-np.linalg.lstsq(rows, steps)[0][district])
    for _ in range(500):
        blended *= votes.sum(axis=0) / blended.sum(axis=0)
        blended[n > 0] *= (n[n > 0] / blended[n > 0].sum(axis=1))[:, None]
    return blended
