"""A reference that holds the same election under two names."""

import pandas as pd
import pytest

import gerrykern as gk
from tests.places import FIXTURES


def named(prefix, n=60, seed=0):
    table = gk.datasets.simulate(n, gerrymandered=0, random_state=seed).results.table
    return table.assign(election=prefix + table.election.astype(str))


def scores(audit):
    return audit.elections.set_index("election").sort_index()[["index", "rank_p_value", "p_value"]]


@pytest.fixture(scope="module")
def twice():
    other = named("b").sample(frac=1, random_state=0)
    return pd.concat([named("a"), other.assign(votes=other.votes * 2)])


def test_the_index_counts_each_once(twice, tmp_path):
    with pytest.warns(UserWarning, match="repeats 60 elections .*'bSimulated 01' has the same"):
        detector = gk.BiasDetector().fit(twice)
    once, new = gk.BiasDetector().fit(named("a")), named("new", 100, 1)
    assert detector.strata_.parties.tolist() == once.strata_.parties.tolist()
    assert len(detector.reference_index_) == 120
    ranks = [scores(each.audit(new)).rank_p_value for each in (detector, once)]
    assert abs(ranks[0] - ranks[1]).mean() < 0.03  # the thresholds still learn from both copies
    own = scores(detector.audit(twice))
    pd.testing.assert_frame_equal(own[:60].reset_index(drop=True), own[60:].reset_index(drop=True))
    detector.save(tmp_path / "twice.gkm")
    pd.testing.assert_frame_equal(
        scores(gk.BiasDetector.load(tmp_path / "twice.gkm").audit(twice)), own
    )


def test_a_saved_model_with_copies_opens():
    table = pd.read_csv(FIXTURES / "version-1-results.csv")
    detector = gk.BiasDetector.load(FIXTURES / "version-2.gkm")
    found = detector.audit(table.assign(election="Copy of " + table.election)).elections
    assert found["index"].tolist() == pytest.approx(
        detector.reference_index_[found.election].tolist()
    )


def test_the_margin_test_counts_each_once(twice):
    with pytest.warns(UserWarning, match="repeats .* elections.*Each counts once"):
        test = gk.MarginTest().fit(twice)
    once = gk.MarginTest().fit(named("a"))
    pd.testing.assert_frame_equal(test.table_.elections, once.table_.elections)
    pd.testing.assert_frame_equal(test.table_.parties, once.table_.parties)


def test_copies_alone_give_no_index():
    copies = pd.concat([named(prefix, 1) for prefix in "abc"])
    with pytest.raises(gk.InputError, match="only 1 different election"):
        gk.BiasDetector().fit(copies)
    with pytest.warns(UserWarning, match="There is no index"):
        assert gk.audit(copies).elections["index"].isna().all()
