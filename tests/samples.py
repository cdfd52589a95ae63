"""Made-up training data, in the shapes that break kernel code."""

import time

import numpy as np
import pandas as pd

SHAPES = ["plain", "ties", "constant", "isolated", "skewed", "one_column", "five_columns"]
#: Names that would do harm if they were taken for markup, a formula or a command.
HOSTILE = ["<b>x</script><img src=x onerror=alert(1)>", r"$\foo$", "[red]\x1b[2J", "=1+1"]


def sample(shape, n=300, seed=0):
    rng = np.random.default_rng(seed)
    v, t = rng.beta(1.2, 3.5, n), 0.5 - 0.3 * rng.beta(1.5, 3, n)
    if shape == "ties":
        v, t = v.round(1), np.where(rng.random(n) < 0.7, 0.5, t.round(2))
    elif shape == "constant":
        t[:] = 0.1
    elif shape == "isolated":
        v[0], t[1] = 40.0, -9.0
    elif shape == "skewed":
        v = np.where(rng.random(n) < 0.9, rng.lognormal(-6, 1, n), v)
    y = rng.binomial(15, 1 / (1 + np.exp(-14 * np.clip(v - t, -2, 2)))) / 15
    columns = {"one_column": [v], "five_columns": [v, t, *rng.normal(size=(3, n))]}
    return np.column_stack(columns.get(shape, [v, t])), y


def simulated_votes(n, districts=43, parties=9, absent=0.0, seed=0):
    """Votes of simulated elections, in which a share `absent` of the candidates did not stand."""
    rng = np.random.default_rng(seed)
    votes = rng.lognormal(0, 0.35, (n, districts, parties))
    votes *= rng.dirichlet(np.full(parties, 2.0), (n, 1))
    votes *= rng.uniform(3000, 6000, (n, districts, 1))
    return np.rint(votes) * (rng.random(votes.shape) >= absent)


def two_way(shares, name="Odd", cast=100):
    """A made-up election in which A has these percentages, and B the rest."""
    sizes = np.broadcast_to(cast, len(shares))
    rows = [
        (name, d, party, round(part * size))
        for d, (share, size) in enumerate(zip(shares, sizes, strict=True))
        for party, part in (("A", share), ("B", 100 - share))
    ]
    return pd.DataFrame(rows, columns=["election", "district", "party", "votes"])


def with_unopposed(table, n, party="A"):
    """The same election with n more districts, in which only one party stood."""
    districts = [f"{party} alone {i}" for i in range(n)]
    rows = {
        "election": table.election.iloc[0],
        "district": districts,
        "party": party,
        "votes": 9000,
    }
    return pd.concat([table, pd.DataFrame(rows)])


def with_gaps(seed, name="Gaps"):
    """A made-up election of four parties, which leave some districts to one or two of them."""
    rng, rows = np.random.default_rng(seed), []
    for d in range(rng.integers(8, 40)):
        votes = rng.gamma([9, 8, 3, 1]) * rng.integers(500, 1500) + 2
        stands = rng.random(4) < [0.8, 0.7, 0.5, 0.5]
        rows += [(name, f"d{d}", "ABCD"[p], round(votes[p])) for p in np.flatnonzero(stands)]
    return pd.DataFrame(rows, columns=["election", "district", "party", "votes"])


def wait_for_lines(path, n):
    deadline = time.monotonic() + 120
    while not path.exists() or path.read_bytes().count(b"\n") < n:
        assert time.monotonic() < deadline
        time.sleep(0.002)
