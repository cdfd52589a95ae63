"""What must not matter to a result, and what must move it one way only."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gerrykern as gk
from tests.samples import SHAPES, sample

SCORES = ["threshold", "expected_seats", "prob_fewer", "prob_same", "p_value", "effective_n"]
seeds = st.integers(0, 2**32 - 1)


def assert_same_scores(table, audited, key=lambda name: name, **options):
    other = gk.audit(table, **options)
    ours = audited.parties.assign(**{c: audited.parties[c].map(key) for c in ("election", "party")})
    both = ours.merge(other.parties, on=["election", "party"], suffixes=("", "_other"))
    assert len(both) == len(ours)
    for name in SCORES:
        np.testing.assert_allclose(both[name], both[f"{name}_other"], rtol=1e-6, atol=1e-7)
    assert other.elections.election.tolist() == audited.elections.election.map(key).tolist()
    assert other.elections.rank_p_value.tolist() == audited.elections.rank_p_value.tolist()


@pytest.mark.parametrize("seed", range(2))
def test_row_order(corpus, audited, seed):
    assert_same_scores(corpus.results.table.sample(frac=1, random_state=seed), audited)


def test_names(corpus, audited):
    def renamed(name):
        return f"ż {name[::-1]}!"

    table = corpus.results.table
    changed = {column: table[column].map(renamed) for column in ("election", "district", "party")}
    assert_same_scores(table.assign(**changed), audited, renamed)


@pytest.mark.parametrize("factor", [7, 1e6, 0.37])
def test_multiplying_all_votes(corpus, audited, factor):
    table = corpus.results.table
    assert_same_scores(table.assign(votes=table.votes * factor), audited)


@pytest.mark.parametrize("n_jobs", [1, 5])
def test_thread_count(corpus, audited, n_jobs):
    pd.testing.assert_frame_equal(
        gk.audit(corpus.results, n_jobs=n_jobs).parties, audited.parties, check_exact=True
    )


@given(seeds, st.sampled_from(SHAPES), st.floats(0.05, 20), st.sampled_from(["exact", "tree"]))
def test_a_cdf_never_decreases(seed, shape, scale, method):
    X, y = sample(shape, 200, seed)
    rng = np.random.default_rng(seed)
    y, point = y + rng.normal(0, 0.1, 200) * (seed % 2), X[:1] + rng.normal(0, 0.3, X.shape[1])
    model = gk.ConditionalCDF(seed % 199 + 1, scale, method=method).fit(X, y)
    cdf = model.cdf(point, np.sort(np.r_[y, -9, 9]))
    assert (np.diff(cdf) >= 0).all()
    assert (cdf[0], cdf[-1]) == (0, 1)
    assert (np.diff(model.quantile(point, np.linspace(0, 1, 50))) >= 0).all()


@given(st.integers(5, 30), st.integers(460, 540))
def test_with_votes_fixed_more_seats_never_look_less_favourable(audited, districts, mean):
    """Wins are by one vote and losses as deep as need be, or the other way round."""
    tables = []
    for won in range(1, districts):
        a = np.where(np.arange(districts) < won, 501.0, 499.0)
        gap = (mean - a.mean()) * districts
        free = (np.arange(districts) < won) == (gap > 0)
        a[free] += gap / free.sum()
        if a.min() > 1 and a.max() < 999:
            rows = {
                "district": np.tile(range(districts), 2),
                "party": np.repeat(["A", "B"], districts),
            }
            tables.append(pd.DataFrame(rows).assign(election=won, votes=1000 * np.r_[a, 1000 - a]))
    own = (
        audited.detector.audit(pd.concat(tables)).parties.query("party == 'A'").sort_values("seats")
    )
    assert np.ptp(own.vote_share) < 1e-12 < np.ptp(own.seats)
    assert (np.diff(own.prob_fewer + own.prob_same / 2) >= -1e-9).all()
    assert (np.diff(own.prob_more) <= 1e-9).all()
